//! Writes the tables as Rust: their types from the schema, and each language's values as constants.
//! Names of types, options, conversions and primitives are resolved on the way.

use super::declarations::{Declaration, Declarations, Form, Kind, split_words};
use super::file::{File, Outcome};
use super::steps::{self, Step};
use super::table::{Data, Value};
use super::types;

pub fn types(schema: &Declarations) -> String {
    schema
        .0
        .iter()
        .map(
            |declared| {
                if declared.form == Form::Record { record_type(declared) } else { choice_type(declared) }
            },
        )
        .collect()
}

fn record_type(Declaration { name, doc, fields, .. }: &Declaration) -> String {
    let fields: String = fields
        .iter()
        .map(|field| format!("/// {}\npub r#{}: {},\n", field.doc, field.name, rust_type(&field.kind)))
        .collect();
    format!("/// {doc}\n#[derive(Clone, Copy, Debug)]\npub struct {name} {{\n{fields}}}\n")
}

fn choice_type(Declaration { name, doc, cases, .. }: &Declaration) -> String {
    let variants: String = cases.iter().map(|case| format!("/// {}\n{},\n", case.doc, case.name)).collect();
    let all: String = cases.iter().map(|case| format!("{name}::{}, ", case.name)).collect();
    let spellings: Vec<String> = cases.iter().map(|case| split_words(&case.name, '-')).collect();
    format!(
        "/// {doc}\n#[derive(Clone, Copy, Debug, PartialEq, Eq)]\npub enum {name} {{\n{variants}}}\n\
         impl {name} {{\npub const ALL: &[{name}] = &[{all}];\n\
         /// How a table spells it.\npub fn name(self) -> &'static str {{ {spellings:?}[self as usize] }}\n}}\n"
    )
}

fn rust_type(kind: &Kind) -> String {
    match kind {
        Kind::List(inner) => format!("&'static [{}]", rust_type(inner)),
        Kind::Map(inner) => format!("&'static [(&'static str, {})]", rust_type(inner)),
        Kind::Optional(inner) => format!("Option<{}>", rust_type(inner)),
        Kind::Named(name) => match name.as_str() {
            "Text" => "&'static str",
            "Integer" => "i64",
            "Byte" => "u8",
            "Flag" => "bool",
            "ConversionRef" => "usize",
            "PolicyChange" => "fn(&mut Policy)",
            other => other,
        }
        .to_string(),
    }
}

/// What the names in one language's tables can refer to.
pub struct Names<'n, 'f> {
    pub schema: &'n Declarations,
    pub rules: &'n Value<'f>,
    pub prelude: Option<&'n File>,
}

impl Names<'_, '_> {
    /// A constant expression for `value`, whose kind is the one named `name`.
    pub fn expression(&self, value: &Value, name: &str) -> Outcome<String> {
        let word = value.text();
        Ok(match (name, &value.data) {
            ("Byte", Data::Integer(number)) if !(1..=255).contains(number) => {
                return Err(value
                    .mistake(format!("{number} cannot be the exit code of an error"))
                    .help("use 1 to 255"));
            }
            (_, Data::Integer(number)) => number.to_string(),
            (_, Data::Flag(flag)) => flag.to_string(),
            ("Text", _) => format!("{word:?}"),
            ("TypeRef", _) => types::read(self.rules, value)?.rust(),
            ("OptionRef", _) => {
                let index =
                    position(value, "option", word.trim_start_matches('!'), self.rules["options"].keys())?;
                format!("OptionRef {{ index: {index}, on: {} }}", !word.starts_with('!'))
            }
            ("ConversionRef", _) => {
                let names = self.rules["conversions"].items().iter().map(|row| row["name"].text());
                position(value, "conversion", word, names)?.to_string()
            }
            ("Step", _) => self.step(value)?,
            ("PolicyChange", _) => {
                let changes =
                    self.fields(value, "Policy", |key, value| format!("_policy.r#{key} = {value}; "))?;
                format!("|_policy| {{ {changes}}}")
            }
            (_, Data::Table(_)) => format!(
                "{name} {{ {}}}\n",
                self.fields(value, name, |key, value| format!("r#{key}: {value}, "))?
            ),
            _ => {
                let mut cases = self.schema.find(name).into_iter().flat_map(|choice| &choice.cases);
                format!(
                    "{name}::{}",
                    cases.find(|case| split_words(&case.name, '-') == word).map_or("", |case| &case.name)
                )
            }
        })
    }

    fn fields(&self, value: &Value, record: &str, write: impl Fn(&str, String) -> String) -> Outcome<String> {
        let fields = self.schema.find(record).into_iter().flat_map(|record| &record.fields);
        let given = fields.filter_map(|field| Some((field, value.get(&field.name)?)));
        given.map(|(field, value)| Ok(write(&field.name, self.of_kind(value, &field.kind)?))).collect()
    }

    fn of_kind(&self, value: &Value, kind: &Kind) -> Outcome<String> {
        let slice = |items: Outcome<Vec<String>>| Ok(format!("&[{}]", items?.join(", ")));
        match kind {
            Kind::Named(name) => self.expression(value, name),
            Kind::Optional(_) if value.given().is_none() => Ok("None".to_string()),
            Kind::Optional(inner) => Ok(format!("Some({})", self.of_kind(value, inner)?)),
            Kind::List(inner) => slice(value.items().iter().map(|item| self.of_kind(item, inner)).collect()),
            Kind::Map(inner) => slice(
                value
                    .entries()
                    .iter()
                    .map(|(key, item)| Ok(format!("({key:?}, {})", self.of_kind(item, inner)?)))
                    .collect(),
            ),
        }
    }

    fn step(&self, value: &Value) -> Outcome<String> {
        let step = steps::read(value)?;
        if let Step::Prelude(function) = step
            && !self.prelude.is_some_and(|prelude| has_word(&prelude.text, function))
        {
            let extension = self.rules["extensions"].items().first().map_or("", Value::text);
            return Err(value.mistake(format!("the prelude has no function `{function}`")).help(format!(
                "declare it in the folder's file `prelude.{extension}`, written in the language itself"
            )));
        }
        steps::rust(value, &step, self.schema)
    }
}

/// Whether `word` occurs other than as a part of a longer name.
fn has_word(text: &str, word: &str) -> bool {
    let in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    text.match_indices(word)
        .any(|(at, _)| !text[..at].ends_with(in_name) && !text[at + word.len()..].starts_with(in_name))
}

/// The index of `word` among `names`.
pub fn position<'n>(
    value: &Value,
    what: &str,
    word: &str,
    names: impl Iterator<Item = &'n str>,
) -> Outcome<usize> {
    let names: Vec<&str> = names.collect();
    names.iter().position(|name| *name == word).ok_or_else(|| {
        value
            .mistake(format!("unknown {what} `{word}`"))
            .choices(word, names.iter().filter(|name| !name.is_empty()))
    })
}
