//! Makes well-typed, terminating programs from a language's templates.
//!
//! A template is source text with holes between `«` and `»`:
//!
//! | Hole | Becomes |
//! |---|---|
//! | `int` (any type) | an expression of that type |
//! | `$int`, `=int` | a variable of that type; one that may be assigned |
//! | `+int`, `*int` | a new name for a constant; for a variable. It can be used after the next `;` hole |
//! | `#` | the template's newest name again |
//! | `(`, `)` | nothing, but opens or closes a scope |
//! | `statements`, `body` | some statements in a scope; the same as the body of a loop of at most four passes |
//! | `function` | the declaration of a function |
//! | `call int` | a call of a function with that result, which may be `void` |
//! | `again int`, `fuel` | a call of the current function with less fuel; the fuel that it has left |
//! | `result`, `in loop` | an expression for the current function to return; nothing, but only in a loop |

pub struct Templates {
    pub program: &'static str,
    /// Each type's forms. Those without holes are its leaves.
    pub expressions: &'static [(&'static str, &'static [&'static str])],
    pub statements: &'static [&'static str],
    /// The types of parameters and results, each with its spelling.
    pub types: &'static [(&'static str, &'static str)],
    /// A parameter, and what the body starts with for it. `NAME` and `TYPE` are filled in.
    pub parameter: [&'static str; 2],
    /// A function and a procedure. `NAME`, `PARAMETERS`, `TYPE` and `START` are filled in.
    pub function: [&'static str; 2],
}

#[derive(Clone)]
struct Variable {
    name: String,
    kind: &'static str,
    assignable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<&'static str>,
    result: &'static str,
    /// Roughly how many statements a call runs.
    cost: u64,
}

/// The function whose body is being made.
#[derive(Clone, Default)]
struct Context {
    function: Option<(Function, String)>,
    loops: u32,
    recursive_calls: u32,
    cost: u64,
}

pub struct Generator {
    templates: &'static Templates,
    state: u64,
    variables: Vec<Variable>,
    functions: Vec<Function>,
    context: Context,
    names: u32,
    statements_left: u32,
}

const MOST_COST: u64 = 1500;

impl Generator {
    pub fn new(templates: &'static Templates, seed: u64) -> Generator {
        let (variables, functions, context) = Default::default();
        Generator { templates, state: seed, variables, functions, context, names: 0, statements_left: 45 }
    }

    pub fn program(&mut self) -> String {
        self.expand(self.templates.program, 4)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ (self.state >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ (mixed >> 29)) >> 8) as usize % bound
    }

    fn pick<T>(&mut self, mut choices: Vec<T>) -> T {
        let index = self.below(choices.len());
        choices.swap_remove(index)
    }

    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn variables(&self, hole: &str) -> Vec<String> {
        let fitting = self
            .variables
            .iter()
            .filter(|variable| variable.kind == &hole[1..] && (variable.assignable || hole.starts_with('$')));
        fitting.map(|variable| variable.name.clone()).collect()
    }

    fn callees(&self, result: &str) -> Vec<Function> {
        let affordable = |function: &&Function| {
            self.context.cost + (function.cost << (2 * self.context.loops)) <= MOST_COST
        };
        self.functions
            .iter()
            .filter(|function| function.result == result)
            .filter(affordable)
            .cloned()
            .collect()
    }

    fn can_fill(&self, hole: &str, depth: u32) -> bool {
        let result = self.context.function.as_ref().map(|(function, _)| function.result);
        match hole.split_once(' ').unwrap_or((hole, "")) {
            _ if hole.starts_with(['$', '=']) => !self.variables(hole).is_empty(),
            ("call", kind) => depth > 0 && !self.callees(kind).is_empty(),
            ("again", kind) => {
                result == Some(kind) && self.context.loops == 0 && self.context.recursive_calls < 2
            }
            ("result", _) => result.is_some_and(|result| result != "void"),
            ("in", _) => self.context.loops > 0,
            ("body", _) => depth > 0 && self.context.loops < 3,
            ("#" | ";" | "(" | ")" | "fuel", _) => true,
            _ => depth > 0,
        }
    }

    fn choose(&mut self, templates: &[&'static str], depth: u32) -> &'static str {
        let possible = |template: &&str| {
            template.split(['«', '»']).skip(1).step_by(2).all(|hole| self.can_fill(hole, depth))
        };
        self.pick(templates.iter().copied().filter(possible).collect())
    }

    fn expression(&mut self, kind: &str, depth: u32) -> String {
        let (_, forms) = self
            .templates
            .expressions
            .iter()
            .find(|(name, _)| *name == kind)
            .unwrap_or_else(|| panic!("no hole `{kind}`"));
        let depth = if self.below(5) == 0 { 0 } else { depth };
        let template = self.choose(forms, depth);
        self.expand(template, depth)
    }

    fn statements(&mut self, depth: u32) -> String {
        let (mark, mut text) = ((self.variables.len(), self.functions.len()), String::new());
        for _ in 0..2 + self.below(depth as usize + 2) {
            self.statements_left = self.statements_left.saturating_sub(1);
            self.context.cost += 1 << (2 * self.context.loops);
            let flat: Vec<&str> = self
                .templates
                .statements
                .iter()
                .copied()
                .filter(|template| {
                    !["«statements»", "«body»", "«function»"].iter().any(|hole| template.contains(hole))
                })
                .collect();
            let template = self.choose(
                if depth == 0 || self.statements_left == 0 { &flat } else { self.templates.statements },
                depth.max(1),
            );
            text += &format!("\n{}", self.expand(template, depth.max(1)));
        }
        self.close(mark);
        text
    }

    fn close(&mut self, (variables, functions): (usize, usize)) {
        self.variables.truncate(variables);
        self.functions.truncate(functions);
    }

    fn call(&mut self, function: &Function, fuel: String, depth: u32) -> String {
        let arguments: String =
            function.parameters.iter().map(|kind| format!(", {}", self.expression(kind, depth))).collect();
        format!("{}({fuel}{arguments})", function.name)
    }

    fn function(&mut self, depth: u32) -> String {
        let Templates { types, parameter, function: [with_result, without], .. } = *self.templates;
        let (result, spelling) =
            if !without.is_empty() && self.below(4) == 0 { ("void", "") } else { self.pick(types.to_vec()) };
        let chosen: Vec<(&str, &str)> = (0..self.below(4)).map(|_| self.pick(types.to_vec())).collect();
        let mut function = Function {
            name: self.new_name(),
            parameters: chosen.iter().map(|(kind, _)| *kind).collect(),
            result,
            cost: 0,
        };
        let (mark, mut written, mut start) =
            ((self.variables.len(), self.functions.len()), Vec::new(), String::new());
        // The first parameter is the fuel, which every recursive call lessens.
        for (index, (kind, spelling)) in [types[0]].into_iter().chain(chosen).enumerate() {
            let name = self.new_name();
            written.push(parameter[0].replace("NAME", &name).replace("TYPE", spelling));
            start += &parameter[1].replace("NAME", &name);
            self.variables.push(Variable { name, kind, assignable: index > 0 && parameter[1].is_empty() });
        }
        let inner = Context {
            function: Some((function.clone(), self.variables[mark.0].name.clone())),
            ..Context::default()
        };
        let outer = std::mem::replace(&mut self.context, inner);
        let text = self.expand(if result == "void" { without } else { with_result }, depth);
        let inner = std::mem::replace(&mut self.context, outer);
        function.cost = (1 + inner.cost) * [1, 3, 7][inner.recursive_calls.min(2) as usize];
        self.close(mark);
        let text = text
            .replacen("NAME", &function.name, 1)
            .replacen("PARAMETERS", &written.join(", "), 1)
            .replacen("TYPE", spelling, 1)
            .replacen("START", &start, 1);
        self.functions.push(function);
        text
    }

    fn expand(&mut self, template: &'static str, depth: u32) -> String {
        let (mut text, mut newest, mut pending, mut scopes) =
            (String::new(), String::new(), Vec::new(), Vec::new());
        let inner = depth.saturating_sub(1);
        for (index, piece) in template.split(['«', '»']).enumerate() {
            match piece.split_once(' ').unwrap_or((piece, "")) {
                _ if index % 2 == 0 => text += piece,
                _ if piece.starts_with(['$', '=']) => text += &self.pick(self.variables(piece)),
                _ if piece.starts_with(['+', '*']) => {
                    newest = self.new_name();
                    pending.push(Variable {
                        name: newest.clone(),
                        kind: &piece[1..],
                        assignable: piece.starts_with('*'),
                    });
                    text += &newest;
                }
                ("#", _) => text += &newest,
                (";", _) => self.variables.append(&mut pending),
                ("(", _) => scopes.push((self.variables.len(), self.functions.len())),
                (")", _) => self.close(scopes.pop().unwrap()),
                ("in", _) => {}
                ("statements", _) => text += &self.statements(inner),
                ("body", _) => {
                    self.context.loops += 1;
                    text += &self.statements(inner);
                    self.context.loops -= 1;
                }
                ("function", _) => text += &self.function(inner.max(1)),
                ("call", kind) => {
                    // The budget may have been spent since the template was chosen.
                    let any = self
                        .functions
                        .iter()
                        .filter(|function| function.result == kind)
                        .min_by_key(|function| function.cost)
                        .cloned();
                    let (function, fuel) =
                        (self.pick(self.callees(kind).into_iter().chain(any).collect()), self.below(3));
                    self.context.cost += function.cost << (2 * self.context.loops);
                    text += &self.call(&function, fuel.to_string(), inner.min(1));
                }
                ("again" | "fuel" | "result", _) => {
                    let (function, fuel) = self.context.function.clone().unwrap();
                    self.context.recursive_calls += u32::from(piece.starts_with("again"));
                    text += &match piece {
                        "fuel" => fuel,
                        "result" => self.expression(function.result, 2),
                        _ => self.call(&function, format!("{fuel} - 1"), 1),
                    };
                }
                // An expression in a statement starts at full depth.
                _ => {
                    text += &self.expression(
                        piece,
                        if template.contains(';') || template.ends_with('\n') { 3 } else { inner },
                    )
                }
            }
        }
        text
    }
}
