//! Type-checks one action and translates it. In the Rust that comes out, `tree` is the builder and `at`
//! is the span of the alternative.

use super::value::{Origin, Ty, Typed};
use crate::build::declarations::{Declaration, Declarations, Field, Form, Kind};
use crate::build::file::{Outcome, Place};
use crate::build::grammar::Action;
use crate::build::table::Value;
use crate::build::words::{Sort, Word};

/// What an action can refer to.
pub struct Scope<'s, 'f> {
    ast: &'s Declarations,
    rules: &'s Value<'s>,
    bindings: Vec<(Option<Word<'f>>, Typed)>,
}

/// A record, or a case of a node.
struct Constructor<'s> {
    name: &'s str,
    owner: &'s Declaration,
    fields: &'s [Field],
}

impl std::fmt::Display for Constructor<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let fields: Vec<String> =
            self.fields.iter().map(|field| format!("{}: {}", field.name, field.kind)).collect();
        write!(out, "{}({})", self.name, fields.join(", "))
    }
}

impl<'s, 'f> Scope<'s, 'f> {
    pub fn new(ast: &'s Declarations, rules: &'s Value<'s>) -> Self {
        Scope { ast, rules, bindings: Vec::new() }
    }

    pub fn bind(&mut self, name: Option<Word<'f>>, value: Typed) -> Outcome<()> {
        if let Some(name) = name.filter(|name| self.lookup(name.text).is_some()) {
            return Err(name
                .place
                .mistake(format!("two symbols are named `{}`", name.text))
                .help("rename one"));
        }
        self.bindings.push((name, value));
        Ok(())
    }

    fn lookup(&self, name: &str) -> Option<&Typed> {
        self.bindings
            .iter()
            .find(|(word, _)| word.is_some_and(|word| word.text == name))
            .map(|(_, value)| value)
    }

    /// The value of an alternative without an action: its one chosen symbol.
    pub fn chosen(&self) -> Typed {
        match &self.bindings[..] {
            [(_, only)] => only.clone(),
            _ => Typed { ty: Ty::Opaque, code: String::new() },
        }
    }

    /// Copies each list that the code uses more than once, which Rust would otherwise see as moved.
    pub fn finish(&self, mut value: Typed) -> Typed {
        for (_, binding) in self.bindings.iter().filter(|(_, binding)| matches!(binding.ty, Ty::List(_))) {
            let marked = format!("({})", binding.code);
            if value.code.matches(&marked).count() > 1 {
                value.code = value
                    .code
                    .replace(&marked, &format!("List::empty().with_all(tree, {}.as_slice())", binding.code));
            }
        }
        value
    }

    fn constructors(&self) -> impl Iterator<Item = Constructor<'s>> {
        self.ast.0.iter().flat_map(|owner| {
            let record = (owner.form == Form::Record).then_some(Constructor {
                name: &owner.name,
                owner,
                fields: &owner.fields,
            });
            owner
                .cases
                .iter()
                .map(move |case| Constructor { name: &case.name, owner, fields: &case.fields })
                .chain(record)
        })
    }

    pub fn action(&self, action: &Action) -> Outcome<Typed> {
        match action {
            Action::Word(word) if word.sort == Sort::Quoted => Ok(Typed {
                ty: Ty::token(Origin::Made(word.value())),
                code: format!("tree.word({:?}, at)", word.value()),
            }),
            Action::Word(word) if word.text == "<>" => Ok(used(&self.chosen())),
            Action::Word(word) if word.text == "None" => {
                Ok(Typed { ty: Ty::Any.optional(), code: "None".to_string() })
            }
            Action::Word(word) => self
                .lookup(word.text)
                .map_or_else(|| self.construct(word, Vec::new()), |value| Ok(used(value))),
            Action::List(place, items) => self.list(*place, items),
            Action::Call(word, arguments) => self.call(word, arguments),
        }
    }

    fn list(&self, place: Place, items: &[(bool, Action)]) -> Outcome<Typed> {
        let (mut ty, mut code) = (Ty::Any.list(), "List::empty()".to_string());
        for (index, (spliced, action)) in items.iter().enumerate() {
            let item = self.action(action)?;
            let joined = match (&item.ty, spliced) {
                (Ty::List(inner) | Ty::Optional(inner), true) => ty.join(&inner.clone().list()),
                (_, true) => {
                    return Err(place
                        .mistake(format!("`..` needs a list or an optional value, not {}", item.ty))
                        .help("remove the `..`"));
                }
                _ => ty.join(&item.ty.clone().list()),
            };
            let mixed = || {
                place
                    .mistake(format!("a {ty} cannot hold {}", item.ty))
                    .help("items have one type; put `..` before a list or an optional value to splice it in")
            };
            ty = joined.ok_or_else(mixed)?;
            // A list that starts with another takes over its storage, so that a left-recursive rule is linear.
            code = match (spliced, &item.ty) {
                (true, Ty::List(_)) if index == 0 => item.code,
                (true, _) => format!("{code}.with_all(tree, {}.as_slice())", item.code),
                (false, _) => format!("{code}.with(tree, {})", item.code),
            };
        }
        Ok(Typed { ty, code })
    }

    fn call(&self, word: &Word, actions: &[Action]) -> Outcome<Typed> {
        if let ("needs", [options, value, exempt @ ..]) = (word.text, actions) {
            return self.needs(word, options, self.action(value)?, exempt);
        }
        let mut arguments = Vec::new();
        for action in actions {
            match action {
                Action::Word(all) if all.text == "<>" => {
                    arguments.extend(self.bindings.iter().map(|(_, value)| used(value)))
                }
                _ => arguments.push(self.action(action)?),
            }
        }
        let misused = |form: &str| {
            Err(word
                .place
                .mistake(format!("wrong arguments for `{}`", word.text))
                .help(format!("write `{form}`")))
        };
        match (word.text, &arguments[..], actions) {
            ("Some", [value], _) => {
                Ok(Typed { ty: value.ty.clone().optional(), code: format!("Some({})", value.code) })
            }
            ("Some", ..) => misused("Some(value)"),
            (
                "apart",
                [first @ Typed { ty: Ty::Token(_), .. }, second @ Typed { ty: Ty::Token(_), .. }, value],
                _,
            ) => Ok(Typed {
                ty: value.ty.clone(),
                code: format!("tree.apart({}, {}, {})", first.code, second.code, value.code),
            }),
            ("apart", ..) => misused("apart(token, token, value)"),
            ("needs", ..) => misused("needs(\"option\", value)"),
            (
                "spelt",
                [token @ Typed { ty: Ty::Token(_), .. }, wanted @ Typed { ty: Ty::Token(_), .. }, rest @ ..],
                _,
            ) if rest.len() <= 1 => {
                let value = rest.first().unwrap_or(token);
                Ok(Typed {
                    ty: value.ty.clone(),
                    code: format!("tree.spelt({}, {}, {})", token.code, wanted.code, value.code),
                })
            }
            ("spelt", ..) => misused("spelt(token, \"text\")` or `spelt(token, \"text\", value)"),
            _ => self.construct(word, arguments),
        }
    }

    /// `needs("option", value)`, where there may be a list of options, and constructors that need none.
    fn needs(&self, word: &Word, options: &Action, value: Typed, exempt: &[Action]) -> Outcome<Typed> {
        let misused = || {
            let forms =
                "write `needs(\"option\", value)`, or `needs([\"one\", \"other\"], node, Constructor)`";
            word.place.mistake("wrong arguments for `needs`").help(forms)
        };
        let index = |action: &Action| match action {
            Action::Word(option) if option.sort == Sort::Quoted => {
                let (name, options) = (option.value(), || self.rules["options"].keys());
                let unknown =
                    || option.place.mistake(format!("unknown option `{name}`")).choices(&name, options());
                options().position(|known| known == name).ok_or_else(unknown)
            }
            _ => Err(misused()),
        };
        let options = match options {
            Action::List(_, items) if !items.is_empty() => {
                items.iter().map(|(_, item)| index(item)).collect::<Outcome<_>>()?
            }
            only => vec![index(only)?],
        };
        let case = |action: &Action| {
            let is_meant = |known: &Constructor| {
                matches!((action, &value.ty), (Action::Word(name), Ty::Tree(node))
                    if known.name == name.text && known.owner.name == *node && known.owner.form == Form::Node)
            };
            let found = self.constructors().find(is_meant).ok_or_else(misused)?;
            Ok(format!("ast::{}Kind::{} {{ .. }}", found.owner.name, found.name))
        };
        let code = match exempt.iter().map(case).collect::<Outcome<Vec<_>>>()?.join(" | ").as_str() {
            "" => format!("tree.needs(&{options:?}, at, {})", value.code),
            cases => format!(
                "{{ let node = {}; if matches!(node.kind, {cases}) {{ node }} else {{ tree.needs(&{options:?}, node.span, node) }} }}",
                value.code
            ),
        };
        Ok(Typed { code, ..value })
    }

    fn construct(&self, word: &Word, arguments: Vec<Typed>) -> Outcome<Typed> {
        let Some(constructor) = self.constructors().find(|constructor| constructor.name == word.text) else {
            let bound = self.bindings.iter().filter_map(|(name, _)| name.map(|name| name.text));
            return Err(match word.text.starts_with(char::is_uppercase) {
                true => word
                    .place
                    .mistake(format!("there is no constructor `{}`", word.text))
                    .choices(word.text, self.constructors().map(|known| known.name)),
                false => word
                    .place
                    .mistake(format!("no symbol of this alternative is named `{}`", word.text))
                    .choices(word.text, bound),
            });
        };
        let wrong =
            |message: String| word.place.mistake(message).help(format!("the constructor is `{constructor}`"));
        if arguments.len() > constructor.fields.len() {
            return Err(wrong(format!("`{}` is given {} arguments", word.text, arguments.len())));
        }
        let mut fields = Vec::new();
        for (index, field) in constructor.fields.iter().enumerate() {
            let code = match (arguments.get(index), &field.kind) {
                (Some(argument), kind) => {
                    let wanted = Ty::of_field(kind, self.ast);
                    let mismatch = || {
                        wrong(format!(
                            "`{}` of `{}` is {wanted}, but is given {}",
                            field.name, word.text, argument.ty
                        ))
                    };
                    let fitted = argument.coerce(&wanted).ok_or_else(mismatch)?;
                    // A word that is a keyword only here and there can name a type of the program's.
                    let origins = argument.ty.origins();
                    let is_any_name = kind.core() == "TypeName"
                        && origins.iter().any(|origin| matches!(origin, Origin::Pattern(_)));
                    origins
                        .into_iter()
                        .filter(|_| !is_any_name)
                        .try_for_each(|origin| self.check_rule(word, kind.core(), origin))?;
                    if matches!(kind, Kind::List(_)) {
                        format!("{}.finish()", fitted.code)
                    } else {
                        fitted.code
                    }
                }
                (None, Kind::Optional(_)) => "None".to_string(),
                (None, Kind::List(_)) => "&[]".to_string(),
                (None, _) => return Err(wrong(format!("`{}` is not given its `{}`", word.text, field.name))),
            };
            fields.push(if constructor.owner.form == Form::Record {
                format!("{}: {code}", field.name)
            } else {
                code
            });
        }
        let (owner, name, fields) = (&constructor.owner.name, constructor.name, fields.join(", "));
        let is_outside =
            constructor.owner.form == Form::Node && self.ast.is_bulky(constructor.owner, constructor.fields);
        let fields = if is_outside { format!("tree.node(({fields},))") } else { fields };
        let make = match owner.as_str() {
            "Expr" => "expr",
            "Stmt" => "stmt",
            _ => "node",
        };
        let code = match constructor.owner.form {
            Form::Record => format!("ast::{owner} {{ {fields} }}"),
            _ if fields.is_empty() => {
                format!("tree.{make}(ast::{owner} {{ kind: ast::{owner}Kind::{name}, span: at }})")
            }
            _ => {
                format!("tree.{make}(ast::{owner} {{ kind: ast::{owner}Kind::{name}({fields}), span: at }})")
            }
        };
        Ok(Typed { ty: Ty::Tree(owner.clone()), code })
    }

    /// Checks that the rules give a meaning to a token that can reach a field of the given kind.
    fn check_rule(&self, constructor: &Word, kind: &str, origin: &Origin) -> Outcome<()> {
        let (Origin::Fixed(name) | Origin::Pattern(name) | Origin::Made(name)) = origin;
        let has_row = |table: &str, operands: Option<usize>| {
            let fits = |row: &&Value| operands.is_none_or(|count| row["takes"].items().len() == count);
            self.rules[table].items().iter().filter(fits).any(|row| row["does"].get(name).is_some())
        };
        let missing = |what: String, help: String| {
            Err(constructor.place.mistake(format!("{what} has no rule in rules.toml")).help(help))
        };
        let add_row =
            |table: &str| format!("add `{name:?} = \"PRIMITIVE\"` to the `does` of a row in `{table}`");
        let operands = if matches!(constructor.text, "Unary" | "Cast" | "Signed") { 1 } else { 2 };
        let in_levels = |row: &Value| {
            row["levels"].items().iter().flat_map(Value::items).any(|operator| operator.text() == name)
        };
        let groupings = self.rules["groupings"].items();
        let is_type = |(type_name, row): &(String, Value)| {
            type_name == name || row["aliases"].items().iter().any(|alias| alias.text() == name)
        };
        match (kind, origin) {
            ("LiteralToken", Origin::Made(_)) => Err(constructor
                .place
                .mistake("`Literal` takes a token, not a string")
                .help("write `Number(\"1\")`, `Text(\"a\")`, `True` or `Null`")),
            ("LiteralToken", _) if self.rules["literals"].get(name).is_none() => missing(
                format!("the literal `{name}`"),
                format!("add `{name} = {{ type = \"...\", read = \"...\" }}` to `literals`"),
            ),
            ("Name", Origin::Made(_)) if constructor.text == "Number" && name.parse::<f64>().is_err() => {
                Err(constructor
                    .place
                    .mistake(format!("`{name}` is not a number"))
                    .help("write decimal digits, as in `Number(\"1\")`"))
            }
            // What a regex token will hold is known only when a program is checked.
            (_, Origin::Pattern(_)) => Ok(()),
            ("Operator", _) if !has_row("operators", Some(operands)) => missing(
                format!("the operator `{name}` with {}", ["one operand", "two operands"][operands - 1]),
                add_row("operators"),
            ),
            ("Operator", _)
                if constructor.text == "Link"
                    && (groupings.is_empty() || !groupings.iter().all(in_levels)) =>
            {
                missing(
                    format!("the precedence of `{name}`"),
                    "add it to the `levels` of every row in `groupings`".to_string(),
                )
            }
            ("BuiltinName", _) if !has_row("builtins", None) => {
                missing(format!("the built-in `{name}`"), add_row("builtins"))
            }
            ("TypeName", _) if !self.rules["types"].entries().iter().any(is_type) => missing(
                format!("the type `{name}`"),
                format!("add `{name} = {{ repr = \"...\" }}` to `types`"),
            ),
            _ => Ok(()),
        }
    }
}

/// A use of a binding. The brackets let [`Scope::finish`] count the uses.
fn used(binding: &Typed) -> Typed {
    Typed { ty: binding.ty.clone(), code: format!("({})", binding.code) }
}
