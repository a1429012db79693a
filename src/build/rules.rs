//! Reads `rules.toml`, and checks what the schema cannot: that its rows agree with one another and with
//! the primitives that they name. Afterwards every row maps well-typed operands to a well-typed result.

use toml::de::DeValue;

use super::declarations::{Declarations, Kind};
use super::file::{File, Outcome};
use super::statics::position;
use super::steps;
use super::table::{self, Reader, Value};
use super::tokens::Tokens;
use super::types::{self, Pattern};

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

/// A type, if the key is given.
fn pattern(rules: &Value, written: &Value) -> Outcome<Option<Pattern>> {
    written.given().map(|written| types::read(rules, written)).transpose()
}

/// How a type is held, such as `int` or `?text`; `nothing` if the key is not given.
fn held(rules: &Value, written: &Value) -> Outcome<String> {
    Ok(pattern(rules, written)?.map_or("nothing".to_string(), |pattern| pattern.to_string()))
}

const SCALARS: [&str; 5] = ["int", "big", "float", "bool", "text"];

pub fn check(rules: &Value, tokens: &Tokens) -> Outcome<()> {
    rules["types"]
        .entries()
        .iter()
        .enumerate()
        .try_for_each(|(index, (_, row))| check_type(rules, index, row))?;
    rules["literals"]
        .entries()
        .iter()
        .try_for_each(|(token, row)| check_literal(rules, tokens, token, row))?;
    for row in rules["conversions"].items() {
        let (from, to) = (types::read(rules, &row["from"])?, types::read(rules, &row["to"])?);
        if [&from, &to].iter().any(|end| !SCALARS.contains(&end.to_string().as_str())) {
            return Err(row
                .mistake("a conversion is between plain types")
                .help("drop the `?`: a value becomes optional by itself"));
        }
        steps::check(&row["does"], vec![from], Some(&to), false)?;
    }
    for row in ["operators", "builtins", "members"].into_iter().flat_map(|table| rules[table].items()) {
        check_operation(rules, row)?;
    }
    if let Some(row) = rules["members"].items().iter().find(|row| row["takes"].items().is_empty()) {
        return Err(row.mistake("a member needs a receiver").help("put its type first in `takes`"));
    }
    let texts = rules["texts"].entries().iter().map(|(_, parts)| parts);
    if let Some(parts) = texts.into_iter().find(|parts| !matches!(parts.items().len(), 0 | 3)) {
        return Err(parts
            .mistake("this needs three texts")
            .help("write what comes before, between and after the parts"));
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

fn check_type(rules: &Value, index: usize, row: &Value) -> Outcome<()> {
    let own = row["repr"].text();
    if !SCALARS.contains(&own)
        && rules["types"].entries()[..index].iter().any(|(_, other)| other["repr"].text() == own)
    {
        return Err(row
            .mistake(format!("a language has at most one `{own}` type"))
            .help("give the first one `aliases`"));
    }
    if !row["text"].items().is_empty() {
        let own = Pattern::Named(index, own.to_string());
        steps::check(&row["text"], vec![own], Some(&types::of_signature("text")), false)?;
    }
    let fits = |bound: &Value| i32::try_from(bound.integer()).is_ok();
    match row["range"].items() {
        [] => {}
        [low, high]
            if own == "int" && fits(low) && fits(high) && low.integer() <= 0 && high.integer() > 0 => {}
        _ => {
            return Err(row["range"]
                .mistake("this type cannot have this range")
                .help("give an `int` type `range = [LOW, HIGH]`, within 32 bits and holding 0 and 1"));
        }
    }
    match row["settles_to"].given() {
        Some(other) if !SCALARS.contains(&held(rules, other)?.as_str()) => {
            Err(other.mistake("a type settles to a plain type").help("drop the `?`"))
        }
        _ => Ok(()),
    }
}

fn check_literal(rules: &Value, tokens: &Tokens, token: &str, row: &Value) -> Outcome<()> {
    position(row, "token", token, tokens.terminals.iter().map(|terminal| terminal.name.as_str()))?;
    if !matches!(row["trim"].items(), [] | [_, _])
        || row["trim"].items().iter().any(|count| count.integer() < 0)
    {
        return Err(row["trim"].mistake("this needs two counts of bytes").help("write `trim = [3, 3]`"));
    }
    let (possible, wanted): (&[&str], _) = match row["read"].text() {
        "null" => (&["nothing", "null"], "no `type`"),
        "true" | "false" => (&["bool"], "a `type` whose repr is `bool`"),
        "decimal" | "hexadecimal" => {
            (&["int", "big", "float"], "a `type` whose repr is `int`, `big` or `float`")
        }
        "c-integer" => (&["int"], "a `type` whose repr is `int`"),
        "c-float" => (&["float"], "a `type` whose repr is `float`"),
        _ => (&["text"], "a `type` whose repr is `text`"),
    };
    if possible.contains(&held(rules, &row["type"])?.as_str()) {
        return Ok(());
    }
    Err(row
        .mistake(format!("`{}` cannot read this literal's type", row["read"].text()))
        .help(format!("give the row {wanted}")))
}

fn check_operation(rules: &Value, row: &Value) -> Outcome<()> {
    let takes =
        row["takes"].items().iter().map(|name| types::read(rules, name)).collect::<Outcome<Vec<_>>>()?;
    let gives = pattern(rules, &row["gives"])?;
    let bound: Vec<char> = takes.iter().flat_map(Pattern::variables).collect();
    if let Some(free) = gives.iter().flat_map(Pattern::variables).find(|letter| !bound.contains(letter)) {
        return Err(row["gives"]
            .mistake(format!("unknown type `{free}`"))
            .help("a type variable in `gives` must be in `takes` too"));
    }
    if row["each"].flag() && (takes.len() != 1 || gives.is_some()) {
        return Err(row.mistake("`each` needs a row with one operand and no result").help("remove `each`"));
    }
    if row["does"].entries().is_empty() {
        return Err(row.mistake("this row names no operation").help("add `does = { NAME = \"PRIMITIVE\" }`"));
    }
    row["does"]
        .entries()
        .iter()
        .try_for_each(|(_, steps)| steps::check(steps, takes.clone(), gives.as_ref(), row["optional"].flag()))
}

fn check_policy(rules: &Value, policy: &Value) -> Outcome<()> {
    let needs: [(&str, &[&str], &str); 3] = [
        ("condition", &["bool"], "`bool`"),
        ("integer", &["int", "big", "float"], "`int`, `big` or `float`"),
        ("nothing", &["unit", "null"], "`unit` or `null`"),
    ];
    for (key, possible, wanted) in needs {
        if let Some(name) = policy.get(key).and_then(Value::given)
            && !possible.contains(&held(rules, name)?.as_str())
        {
            return Err(name
                .mistake(format!("`{}` cannot be the policy `{key}`", name.text()))
                .help(format!("name a type whose repr is {wanted}")));
        }
    }
    Ok(())
}
