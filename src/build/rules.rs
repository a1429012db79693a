//! Reads `rules.toml`, and checks what the schema cannot: that its rows agree with one another and with
//! the primitives that they name. Afterwards every row maps well-typed operands to a well-typed result.

use toml::de::DeValue;

use super::declarations::{Declarations, Kind};
use super::file::{File, Outcome};
use super::primitive::{PRIMITIVES, Primitive};
use super::statics::position;
use super::table::{self, Reader, Value};
use super::tokens::Tokens;
use super::{Repr, Scalar};

/// The version of the folder format that this release reads.
const FORMAT: &str = "1";

/// The names in `back::TARGETS`, which the build script cannot see. A test keeps the two the same.
const MACHINES: &[&str] = &include!("../back/names.in");

/// The diagnostics after which the checker can still make a typed tree.
const ADJUSTABLE: &str = "Adjustable";

pub fn read<'f>(file: &'f File, schema: &Declarations) -> Outcome<Value<'f>> {
    let raw = table::parse(file)?;
    // The version comes first: a newer folder would otherwise fail on some key that is new in it.
    if let Some(format) = raw.get_ref().get("format")
        && format.get_ref().as_integer().is_none_or(|number| number.as_str() != FORMAT)
    {
        let mistake =
            file.at(format.span().start).mistake("this release of didact does not know this format");
        return Err(mistake.help(format!("write `format = {FORMAT}`, or use a newer didact")));
    }
    check_top_level(file, raw.get_ref(), schema)?;
    let rules = Reader { file, schema }.read(&raw, &Kind::Named("Rules".to_string()))?;
    check_header(&rules)?;
    check_levels(&rules, schema)?;
    Ok(rules)
}

/// Finds a list of the top level that is written below a `[table]`, where TOML makes it a key of that table.
fn check_top_level(file: &File, top: &DeValue, schema: &Declarations) -> Outcome<()> {
    let is_top_level = |key: &str| {
        schema.find("Rules").is_some_and(|rules| rules.fields.iter().any(|field| field.name == key))
    };
    let sections =
        top.as_table().into_iter().flat_map(|table| table.values()).flat_map(|value| {
            value.get_ref().as_array().map_or(std::slice::from_ref(value), |rows| &rows[..])
        });
    let mut entries = sections.filter_map(|section| section.get_ref().as_table()).flatten();
    match entries.find(|(key, value)| value.get_ref().is_array() && is_top_level(key.get_ref())) {
        Some((key, _)) => Err(file
            .at(key.span().start)
            .mistake(format!("`{}` belongs to the top level, but is inside a table", key.get_ref()))
            .help("move it above the first `[table]`")),
        None => Ok(()),
    }
}

fn check_levels(rules: &Value, schema: &Declarations) -> Outcome<()> {
    let problems = schema.find("Problem").into_iter().flat_map(|choice| &choice.cases);
    let adjustable: Vec<String> = problems
        .filter(|case| case.doc.contains(ADJUSTABLE))
        .map(|case| super::declarations::split_words(&case.name, '-'))
        .collect();
    for row in
        rules["diagnostics"].items().iter().filter(|row| matches!(row["level"].text(), "warning" | "allow"))
    {
        let kinds = row["kind"].items();
        if kinds.is_empty() || kinds.iter().any(|kind| !adjustable.iter().any(|name| name == kind.text())) {
            return Err(row
                .mistake("a program with this problem has no meaning, so it must stay an error")
                .help(format!("the level can be lowered for `{}`", adjustable.join("`, `"))));
        }
    }
    Ok(())
}

pub fn scalar(name: &str) -> Scalar {
    Scalar::ALL.into_iter().find(|scalar| scalar.name() == name).unwrap_or(Scalar::Int)
}

/// The primitive that a step names, and the member of its family.
pub fn primitive(step: &Value) -> Outcome<(Primitive, Scalar)> {
    let public = PRIMITIVES.iter().filter(|row| row.primitive != Primitive::Unwrap);
    let members: Vec<_> =
        public.flat_map(|row| row.scalars.iter().map(|scalar| (row.primitive, *scalar))).collect();
    let names: Vec<String> = members.iter().map(|(primitive, scalar)| primitive.full_name(*scalar)).collect();
    Ok(members[position(step, "primitive", step.text(), names.iter().map(String::as_str))?])
}

/// The representation of a type whose name has been resolved, or of no type.
fn repr(rules: &Value, name: &Value) -> Repr {
    let Some(row) = rules["types"].get(name.text().trim_start_matches('?')) else { return Repr::Void };
    let scalar = scalar(row["repr"].text());
    if name.text().starts_with('?') { Repr::Optional(scalar) } else { Repr::Scalar(scalar) }
}

pub fn check(rules: &Value, tokens: &Tokens) -> Outcome<()> {
    rules["types"].entries().iter().try_for_each(|(_, row)| check_type(rules, row))?;
    rules["literals"]
        .entries()
        .iter()
        .try_for_each(|(token, row)| check_literal(rules, tokens, token, row))?;
    for row in rules["conversions"].items() {
        let (from, to) = (repr(rules, &row["from"]), repr(rules, &row["to"]));
        if matches!(from, Repr::Optional(_)) || matches!(to, Repr::Optional(_)) {
            return Err(row
                .mistake("a conversion is between plain types")
                .help("drop the `?`: a value becomes optional by itself"));
        }
        check_steps(&row["does"], vec![from], to, false)?;
    }
    for row in rules["operators"].items().iter().chain(rules["builtins"].items()) {
        check_operation(rules, row)?;
    }
    let changes = rules["options"].entries().iter().flat_map(|(_, option)| [&option["on"], &option["off"]]);
    changes.chain([&rules["policy"]]).try_for_each(|policy| check_policy(rules, policy))
}

fn check_header(rules: &Value) -> Outcome<()> {
    const MOST_OPTIONS: usize = 64;
    let well_formed = |text: &str| {
        !text.is_empty() && text.chars().all(|letter| letter.is_ascii_lowercase() || letter.is_ascii_digit())
    };
    let extensions = &rules["extensions"];
    if extensions.items().is_empty()
        || !extensions.items().iter().all(|extension| well_formed(extension.text()))
    {
        return Err(extensions
            .mistake("a language needs extensions of lower-case letters and digits")
            .help("write `extensions = [\"toy\"]`"));
    }
    if rules["options"].entries().len() > MOST_OPTIONS || rules["options"].get("all").is_some() {
        return Err(rules["options"]
            .mistake("these options cannot all be switched")
            .help(format!("have at most {MOST_OPTIONS}, and name none `all`")));
    }
    rules["machines"].items().iter().try_for_each(|machine| {
        position(machine, "machine", machine.text(), MACHINES.iter().copied()).map(drop)
    })
}

fn check_type(rules: &Value, row: &Value) -> Outcome<()> {
    let own = Repr::Scalar(scalar(row["repr"].text()));
    let fits = |bound: &Value| i32::try_from(bound.integer()).is_ok();
    match row["range"].items() {
        [] => {}
        [low, high]
            if own == Repr::INT && fits(low) && fits(high) && low.integer() <= 0 && high.integer() > 0 => {}
        _ => {
            return Err(row["range"]
                .mistake("this type cannot have this range")
                .help("give an `int` type `range = [LOW, HIGH]`, within 32 bits and holding 0 and 1"));
        }
    }
    match row["settles_to"].given() {
        Some(other) if !matches!(repr(rules, other), Repr::Scalar(_)) => {
            Err(other.mistake("a type settles to a plain type").help("drop the `?`"))
        }
        _ => Ok(()),
    }
}

fn check_literal(rules: &Value, tokens: &Tokens, token: &str, row: &Value) -> Outcome<()> {
    position(row, "token", token, tokens.terminals.iter().map(|terminal| terminal.name.as_str()))?;
    let (possible, wanted): (&[Repr], _) = match row["read"].text() {
        "null" => (&[Repr::Void], "no `type`"),
        "true" | "false" => (&[Repr::BOOL], "a `type` whose repr is `bool`"),
        "decimal" | "hexadecimal" => {
            (&[Repr::INT, Repr::BIG, Repr::FLOAT], "a `type` whose repr is `int`, `big` or `float`")
        }
        _ => (&[Repr::TEXT], "a `type` whose repr is `text`"),
    };
    if possible.contains(&repr(rules, &row["type"])) {
        return Ok(());
    }
    Err(row
        .mistake(format!("`{}` cannot read this literal's type", row["read"].text()))
        .help(format!("give the row {wanted}")))
}

fn check_operation(rules: &Value, row: &Value) -> Outcome<()> {
    let takes: Vec<Repr> = row["takes"].items().iter().map(|name| repr(rules, name)).collect();
    let gives = repr(rules, &row["gives"]);
    if row["each"].flag() && (takes.len() != 1 || gives != Repr::Void) {
        return Err(row.mistake("`each` needs a row with one operand and no result").help("remove `each`"));
    }
    if row["does"].entries().is_empty() {
        return Err(row.mistake("this row names no operation").help("add `does = { NAME = \"PRIMITIVE\" }`"));
    }
    row["does"]
        .entries()
        .iter()
        .try_for_each(|(_, steps)| check_steps(steps, takes.clone(), gives, row["optional"].flag()))
}

/// Follows the operands through the steps to the result. A prelude's function is checked when it is used.
fn check_steps(steps: &Value, mut operands: Vec<Repr>, gives: Repr, optional: bool) -> Outcome<()> {
    let listed =
        |reprs: &[Repr]| format!("({})", reprs.iter().map(Repr::to_string).collect::<Vec<_>>().join(", "));
    let first = steps.items().first().and_then(|step| primitive(step).ok());
    if optional && !first.is_some_and(|(primitive, _)| primitive.takes_optionals()) {
        return Err(steps
            .mistake("this cannot take optional operands")
            .help("remove `optional`, or start with `eq`, `ne` or a `write`"));
    }
    for step in steps.items() {
        if step.text().starts_with("prelude.") {
            if steps.items().len() == 1 {
                return Ok(());
            }
            return Err(step
                .mistake("a prelude's function must be the only step")
                .help("move the other steps into the function"));
        }
        let (primitive, scalar) = primitive(step)?;
        let (takes, result) = (primitive.row().signature)(scalar);
        if takes != operands {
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
    if operands == [gives] {
        return Ok(());
    }
    Err(steps
        .mistake(format!("this gives {}, but the row's result is {gives}", listed(&operands)))
        .help("change the row's result type, or add a primitive that converts, such as `bool.to_int`"))
}

fn check_policy(rules: &Value, policy: &Value) -> Outcome<()> {
    let needs: [(&str, &[Repr], &str); 2] = [
        ("condition", &[Repr::BOOL], "`bool`"),
        ("integer", &[Repr::INT, Repr::BIG, Repr::FLOAT], "`int`, `big` or `float`"),
    ];
    for (key, possible, wanted) in needs {
        if let Some(name) = policy.get(key).filter(|name| !possible.contains(&repr(rules, name))) {
            return Err(name
                .mistake(format!("`{}` cannot be the policy `{key}`", name.text()))
                .help(format!("name a type whose repr is {wanted}")));
        }
    }
    Ok(())
}
