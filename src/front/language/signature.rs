//! The rows of a language's tables, in words for its users.

use super::{OperationRow, Rules, Step, TypeRef};
use crate::base::generic::GENERICS;
use crate::middle::typed::Primitive;

/// A type of a table, as messages write it.
pub fn type_name(rules: &Rules, ty: TypeRef) -> String {
    let listed = |types: &[TypeRef], between| {
        types.iter().map(|ty| type_name(rules, *ty)).collect::<Vec<_>>().join(between)
    };
    let around = |form: Option<&str>, usual, element: &TypeRef| {
        form.unwrap_or(usual).replacen('T', &type_name(rules, *element), 1)
    };
    match ty {
        TypeRef::Named(row) => {
            let (name, row) = rules.types[usize::from(row)];
            row.shown.unwrap_or(name).to_string()
        }
        TypeRef::Variable(letter) => char::from(letter).to_string(),
        TypeRef::Range => "range".to_string(),
        TypeRef::Optional(inner) => around(None, "?T", inner),
        TypeRef::List(element) => around(rules.texts.and_then(|texts| texts.list_type), "list of T", element),
        TypeRef::Array(element) => {
            around(rules.texts.and_then(|texts| texts.array_type), "array of T", element)
        }
        TypeRef::Flat(element) => around(None, "T[]", element),
        TypeRef::Union(members) => listed(members, " | "),
        TypeRef::Function(parts) => {
            let (parameters, result) = parts.split_at(parts.len().saturating_sub(1));
            format!("({}) {} {}", listed(parameters, ", "), arrow(rules), listed(result, ""))
        }
        TypeRef::Join(parts) => format!("the common type of {}", listed(parts, " and ")),
    }
}

fn arrow(rules: &Rules) -> &'static str {
    rules.texts.and_then(|texts| texts.arrow).unwrap_or("->")
}

/// `name(a, b) -> result`, with any number of lists of parameters.
pub fn of_function(rules: &Rules, name: &str, lists: &[Vec<String>], result: Option<&str>) -> String {
    let lists: String = lists.iter().map(|list| format!("({})", list.join(", "))).collect();
    let result = result.map(|result| format!(" {} {result}", arrow(rules))).unwrap_or_default();
    format!("{name}{lists}{result}")
}

/// The signature of a row. `form` is given the types of its operands.
fn of_row(rules: &Rules, row: &OperationRow, form: impl FnOnce(&[String]) -> String) -> String {
    let takes: Vec<String> = row.takes.iter().map(|ty| type_name(rules, *ty)).collect();
    of_function(rules, &form(&takes), &[], row.gives.map(|ty| type_name(rules, ty)).as_deref())
}

pub fn of_builtin(rules: &Rules, name: &str, row: &OperationRow) -> String {
    of_row(rules, row, |takes| format!("{name}({})", takes.join(", ")))
}

pub fn of_operator(rules: &Rules, name: &str, row: &OperationRow) -> String {
    of_row(rules, row, |takes| match takes {
        [left, right] => format!("{left} {name} {right}"),
        _ => format!("{name} {}", takes.join(", ")),
    })
}

pub fn of_member(rules: &Rules, name: &str, row: &OperationRow) -> String {
    of_row(rules, row, |takes| match (takes, name) {
        ([], _) => name.to_string(),
        ([receiver, rest @ ..], "()") => format!("{receiver}({})", rest.join(", ")),
        ([receiver, rest @ ..], "[]") => format!("{receiver}[{}]", rest.join(", ")),
        ([receiver], _) if !row.called => format!("{receiver}.{name}"),
        ([receiver, rest @ ..], _) => format!("{receiver}.{name}({})", rest.join(", ")),
    })
}

/// The sentence of a row's only step. Those of several steps would tell how it is done, and not what it does.
pub fn about(steps: &[Step]) -> String {
    let sentence = match *steps {
        [Step::Primitive(row, _)] => Some(Primitive::numbered(row).row().doc),
        [Step::Generic(generic)] => GENERICS.iter().find(|row| row.generic == generic).map(|row| row.doc),
        _ => None,
    };
    sentence.unwrap_or_default().trim().to_string()
}
