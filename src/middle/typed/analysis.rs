//! Facts about a whole program that the optimiser and the back ends share: who calls whom, how each
//! variable is used, and where it lies in its frame.

use super::{Expr, ExprKind, FunctionId, Place, Stmt, StmtKind, TypedProgram, VariableId, Visit, Walk};
use crate::base::cache::{fetch_ahead, fetch_lines};

/// How the reachable code uses one variable.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub loads: u32,
    pub stores: u32,
    /// A function other than its owner uses it.
    pub captured: bool,
    /// It is passed by reference.
    pub addressed: bool,
    /// Evaluating an expression can change it: a callee stores to it, or an `After` does.
    pub volatile: bool,
}

impl Usage {
    pub fn is_used(self) -> bool {
        self.loads > 0 || self.stores > 0 || self.addressed
    }
}

/// How one function is used.
#[derive(Clone, Default)]
pub struct Calls {
    /// The main program can get to it. Nothing else is known about a function that it cannot.
    pub reachable: bool,
    /// It can be called while it is running.
    pub recursive: bool,
    /// Two functions have the same number exactly when each can get to the other.
    pub component: usize,
    /// How many calls of it there are.
    pub sites: u32,
    /// One entry per call in its body.
    pub callees: Vec<FunctionId>,
    /// The number of nodes in its body.
    pub size: u32,
}

pub struct Analysis {
    variables: Vec<Usage>,
    functions: Vec<Calls>,
    /// The reachable functions. Unless they are recursive together, a callee comes before its caller.
    pub bottom_up: Vec<FunctionId>,
}

impl Analysis {
    pub fn of(program: &TypedProgram) -> Analysis {
        let mut analysis = Analysis {
            variables: vec![Usage::default(); program.variables.len()],
            functions: vec![Calls::default(); program.functions.len()],
            bottom_up: Vec::new(),
        };
        let mut pending = vec![FunctionId::MAIN];
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut analysis.functions[function.index()].reachable, true) {
                program[function].body.visit(&mut Survey {
                    program,
                    analysis: &mut analysis,
                    function,
                    in_expression: false,
                });
                pending.extend(&analysis.functions[function.index()].callees);
            }
        }
        analysis.find_cycles();
        analysis
    }

    pub fn usage(&self, variable: VariableId) -> Usage {
        self.variables[variable.index()]
    }

    pub fn calls(&self, function: FunctionId) -> &Calls {
        &self.functions[function.index()]
    }

    /// For each function, its variables that the reachable code uses.
    pub fn used_variables(&self, program: &TypedProgram) -> Vec<Vec<VariableId>> {
        let mut variables = vec![Vec::new(); program.functions.len()];
        for id in program.variable_ids().filter(|id| self.usage(*id).is_used()) {
            variables[program.owner(id).index()].push(id);
        }
        variables
    }

    fn find_cycles(&mut self) {
        let callees = |function: FunctionId| &self.functions[function.index()].callees[..];
        for (members, is_cycle) in components(self.functions.len(), [FunctionId::MAIN], callees) {
            let component = self.bottom_up.len();
            for member in members {
                self.functions[member.index()].recursive = is_cycle;
                self.functions[member.index()].component = component;
                self.bottom_up.push(member);
            }
        }
    }
}

/// The strongly connected components that can be reached from `roots`, callees first, each with whether it
/// is a cycle. This is Tarjan's algorithm, with a stack of its own for long chains of calls.
pub fn components<'g>(
    count: usize,
    roots: impl IntoIterator<Item = FunctionId>,
    callees: impl Fn(FunctionId) -> &'g [FunctionId],
) -> Vec<(Vec<FunctionId>, bool)> {
    const DONE: usize = usize::MAX;
    // The lowest position in `open` that each function is known to reach; `None` until it is visited.
    let (mut lowest, mut found) = (vec![None; count], Vec::new());
    for root in roots {
        if lowest[root.index()].is_some() {
            continue;
        }
        let (mut open, mut path) = (vec![root], vec![(root, 0, 0)]);
        lowest[root.index()] = Some(0);
        while let Some((function, position, next)) = path.pop() {
            if let Some(&callee) = callees(function).get(next) {
                if lowest[callee.index()].is_none() {
                    lowest[callee.index()] = Some(open.len());
                    path.extend([(function, position, next), (callee, open.len(), 0)]);
                    open.push(callee);
                } else {
                    lowest[function.index()] = lowest[function.index()].min(lowest[callee.index()]);
                    path.push((function, position, next + 1));
                }
            } else if lowest[function.index()] == Some(position) {
                let members = open.split_off(position);
                members.iter().for_each(|member| lowest[member.index()] = Some(DONE));
                let is_cycle = members.len() > 1 || callees(function).contains(&function);
                found.push((members, is_cycle));
            }
        }
    }
    found
}

struct Survey<'s, 'a> {
    program: &'s TypedProgram<'a>,
    analysis: &'s mut Analysis,
    function: FunctionId,
    in_expression: bool,
}

impl Survey<'_, '_> {
    fn used(&mut self, variable: VariableId) -> &mut Usage {
        let usage = &mut self.analysis.variables[variable.index()];
        usage.captured |= self.program.owner(variable) != self.function;
        usage
    }
}

impl<'a> Visit<'a> for Survey<'_, 'a> {
    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        self.analysis.functions[self.function.index()].size += 1;
        match node.kind {
            ExprKind::Load(place) => self.used(place.variable).loads += 1,
            ExprKind::Address(place) => {
                let usage = self.used(place.variable);
                (usage.addressed, usage.volatile) = (true, true);
            }
            ExprKind::Call(callee, _) => {
                self.analysis.functions[callee.index()].sites += 1;
                self.analysis.functions[self.function.index()].callees.push(callee);
            }
            _ => {}
        }
        let outside = std::mem::replace(&mut self.in_expression, true);
        if !outside {
            // A pass that rebuilds a statement leaves its unchanged expressions where they were.
            fetch_ahead(node);
        }
        node.visit_children(self);
        self.in_expression = outside;
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        // A callee mostly stands before its caller, so the survey of a large program goes backwards through it.
        fetch_lines(node, 32..40);
        self.analysis.functions[self.function.index()].size += 1;
        if let StmtKind::Store(Place { variable, .. }, _) | StmtKind::Fill(variable, _) = node.kind {
            let hidden = self.in_expression
                || self.program.owner(variable) != self.function
                || self.program[variable].by_reference;
            let usage = self.used(variable);
            usage.stores += 1;
            usage.volatile |= hidden;
        }
        node.visit_children(self);
    }
}

/// Where variables lie in their functions' frames, in words. The parameters come first, in order.
/// Scopes that are not inside one another share their words.
pub struct Layout {
    offsets: Vec<u64>,
    frames: Vec<u64>,
}

impl Layout {
    /// Gives room to the parameters, and to each variable that is `wanted`.
    pub fn of(program: &TypedProgram, wanted: impl Fn(VariableId) -> bool) -> Layout {
        let mut offsets: Vec<Option<u64>> = vec![None; program.variables.len()];
        let mut ends = vec![0; program.scopes.len()];
        // A variable that starts as zero must stay so until its first store, so it shares with none.
        let home = |id: VariableId| {
            if program[id].starts_zero { program[program.owner(id)].scope } else { program[id].scope }
        };
        let parameters = program.functions.iter().flat_map(|function| function.parameters.iter().copied());
        for id in parameters.chain(program.variable_ids().filter(|id| wanted(*id))) {
            offsets[id.index()].get_or_insert_with(|| {
                let (end, variable) = (&mut ends[home(id).index()], &program[id]);
                std::mem::replace(
                    end,
                    *end + if variable.by_reference { 1 } else { u64::from(variable.repr.words()) },
                )
            });
        }
        let (mut starts, mut frames) = (vec![0; ends.len()], vec![0; program.functions.len()]);
        for (index, scope) in program.scopes.iter().enumerate() {
            starts[index] = scope.parent.map_or(0, |parent| ends[parent.index()]);
            ends[index] += starts[index];
            frames[scope.function.index()] = ends[index].max(frames[scope.function.index()]);
        }
        let offsets = program
            .variable_ids()
            .map(|id| starts[home(id).index()] + offsets[id.index()].unwrap_or(0))
            .collect();
        Layout { offsets, frames }
    }

    pub fn offset(&self, variable: VariableId) -> u64 {
        self.offsets[variable.index()]
    }

    /// The words that a function's parameters and variables take.
    pub fn frame(&self, function: FunctionId) -> u64 {
        self.frames[function.index()]
    }
}
