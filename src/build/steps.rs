//! The steps of a row: what each name means, and whether they lead from the row's operands to its result.

use super::declarations::{Declarations, split_words};
use super::file::Outcome;
use super::generic::{GENERICS, Generic, GenericRow};
use super::primitive::{PRIMITIVES, Primitive};
use super::statics::position;
use super::table::Value;
use super::types::{Pattern, of_signature};
use super::{Repr, Scalar};

pub enum Step<'s> {
    /// A primitive, and the member of its family.
    Primitive(Primitive, Scalar),
    Generic(&'static GenericRow),
    /// The name of a `FaultKind`, as a table spells it.
    Fault(&'s str),
    Prelude(&'s str),
}

pub fn read<'s>(step: &'s Value) -> Outcome<Step<'s>> {
    match step.text().split_once('.') {
        Some(("prelude", function)) => return Ok(Step::Prelude(function)),
        Some(("fault", kind)) => return Ok(Step::Fault(kind)),
        _ => {}
    }
    let public = PRIMITIVES.iter().filter(|row| row.primitive.is_public());
    let members = public.flat_map(|row| row.scalars.iter().map(|scalar| (row.primitive, *scalar)));
    let (names, mut steps): (Vec<String>, Vec<Step>) = members
        .map(|(primitive, scalar)| (primitive.full_name(scalar), Step::Primitive(primitive, scalar)))
        .chain(GENERICS.iter().map(|row| (row.name.to_string(), Step::Generic(row))))
        .unzip();
    Ok(steps.swap_remove(position(step, "primitive", step.text(), names.iter().map(String::as_str))?))
}

/// A constant `Step`, for any but a prelude's function.
pub fn rust(written: &Value, step: &Step, schema: &Declarations) -> Outcome<String> {
    Ok(match *step {
        Step::Primitive(primitive, scalar) => {
            let result = match (primitive.row().signature)(scalar).1 {
                Repr::Scalar(scalar) => format!("Scalar(Scalar::{scalar:?})"),
                Repr::Optional(scalar) => format!("Optional(Scalar::{scalar:?})"),
                _ => "Void".to_string(),
            };
            format!("Step::Primitive({}, Repr::{result})", primitive as u8)
        }
        Step::Generic(row) => format!("Step::Generic(Generic::{:?})", row.generic),
        Step::Fault(kind) => {
            let cases = schema.find("FaultKind").map_or(&[][..], |choice| &choice.cases);
            let names: Vec<String> = cases.iter().map(|case| split_words(&case.name, '-')).collect();
            let index = position(written, "fault", kind, names.iter().map(String::as_str))?;
            format!("Step::Fault(FaultKind::{})", cases[index].name)
        }
        Step::Prelude(function) => format!("Step::Prelude({function:?})"),
    })
}

fn listed(types: &[Pattern]) -> String {
    format!("({})", types.iter().map(Pattern::to_string).collect::<Vec<_>>().join(", "))
}

/// Follows the operands through the steps to the result. A prelude's function is checked with the prelude.
pub fn check(
    steps: &Value,
    mut operands: Vec<Pattern>,
    gives: Option<&Pattern>,
    optional: bool,
) -> Outcome<()> {
    let first = steps.items().first().map(read).transpose()?;
    if optional && !matches!(first, Some(Step::Primitive(primitive, _)) if primitive.takes_optionals()) {
        return Err(steps
            .mistake("this cannot take optional operands")
            .help("remove `optional`, or start with `eq`, `ne` or a `write`"));
    }
    let (nothing, mut bound) = (of_signature("nothing"), Vec::new());
    for (index, step) in steps.items().iter().enumerate() {
        let (takes, result) = match read(step)? {
            Step::Prelude(_) | Step::Fault(_) if steps.items().len() == 1 => return Ok(()),
            Step::Prelude(_) | Step::Fault(_) => {
                return Err(step
                    .mistake("a prelude's function or a fault must be the only step")
                    .help("move the other steps into the function"));
            }
            Step::Generic(row)
                if index > 0 || (row.generic == Generic::ByMember && steps.items().len() > 1) =>
            {
                return Err(step
                    .mistake("a generic operation must be the first step, and `any.by_member` the only one")
                    .help("move the steps into a function of the prelude"));
            }
            Step::Generic(row) => {
                (row.takes.iter().map(|text| of_signature(text)).collect(), of_signature(row.gives))
            }
            Step::Primitive(primitive, scalar) => {
                let (takes, result) = (primitive.row().signature)(scalar);
                let pattern = |repr: &Repr| of_signature(&repr.to_string());
                (takes.iter().map(pattern).collect::<Vec<_>>(), pattern(&result))
            }
        };
        if takes.len() != operands.len()
            || !takes.iter().zip(&operands).all(|(wanted, given)| wanted.takes(given, &mut bound))
        {
            return Err(step
                .mistake(format!(
                    "`{}` takes {}, but is given {}",
                    step.text(),
                    listed(&takes),
                    listed(&operands)
                ))
                .help("choose the primitive for the representation of the row's types"));
        }
        operands = vec![result];
    }
    let gives = gives.unwrap_or(&nothing);
    let is_kept = |only: &Pattern| {
        only == gives || (only.to_string(), gives.to_string()) == ("range".into(), "list<int>".into())
    };
    match &operands[..] {
        [only] if first.is_none() && !matches!(only, Pattern::Named(..)) && is_kept(only) => Ok(()),
        [only] if (first.is_some() || only.variables().is_empty()) && only.takes(gives, &mut bound) => Ok(()),
        _ => Err(steps
            .mistake(format!("this gives {}, but the row's result is {gives}", listed(&operands)))
            .help("change the row's result type, or add a primitive that converts, such as `bool.to_int`")),
    }
}
