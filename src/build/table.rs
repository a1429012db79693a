//! Reads a TOML file against the schema. The value that comes out has every key of its record, each
//! of the right shape, with defaults filled in, and knows where it was written.

use std::fmt::Display;
use std::ops::Index;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::declarations::{Declaration, Declarations, Field, Form, Kind, split_words};
use super::file::{File, Mistake, Outcome, Place};

pub struct Value<'f> {
    pub data: Data<'f>,
    pub place: Place<'f>,
}

pub enum Data<'f> {
    Absent,
    Text(String),
    Integer(i64),
    Flag(bool),
    List(Vec<Value<'f>>),
    /// A record or a map, in the order in which it was written.
    Table(Vec<(String, Value<'f>)>),
}

impl<'f> Value<'f> {
    pub fn given(&self) -> Option<&Self> {
        (!matches!(self.data, Data::Absent)).then_some(self)
    }

    pub fn text(&self) -> &str {
        if let Data::Text(text) = &self.data { text } else { "" }
    }

    pub fn integer(&self) -> i64 {
        if let Data::Integer(number) = self.data { number } else { 0 }
    }

    pub fn flag(&self) -> bool {
        matches!(self.data, Data::Flag(true))
    }

    pub fn items(&self) -> &[Value<'f>] {
        if let Data::List(items) = &self.data { items } else { &[] }
    }

    pub fn entries(&self) -> &[(String, Value<'f>)] {
        if let Data::Table(entries) = &self.data { entries } else { &[] }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries().iter().map(|(key, _)| key.as_str())
    }

    pub fn get(&self, key: &str) -> Option<&Value<'f>> {
        self.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn mistake(&self, message: impl Display) -> Mistake {
        self.place.mistake(message)
    }
}

impl<'f> Index<&str> for Value<'f> {
    type Output = Value<'f>;

    fn index(&self, key: &str) -> &Value<'f> {
        self.get(key).expect("the schema gives the record this key")
    }
}

pub fn parse(file: &File) -> Outcome<Spanned<DeValue<'_>>> {
    let (table, errors) = DeTable::parse_recoverable(&file.text);
    if let Some((offset, error)) = errors
        .iter()
        .map(|error| (error.span().map_or(0, |span| span.start), error))
        .min_by_key(|(offset, _)| *offset)
    {
        let mistake = file.at(offset).mistake(format!("this is not TOML: {}", error.message()));
        return Err(
            mistake.help("check its quotes, commas and brackets; write a regex between single quotes")
        );
    }
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

pub struct Reader<'f, 's> {
    pub file: &'f File,
    pub schema: &'s Declarations,
}

impl<'f> Reader<'f, '_> {
    pub fn read(&self, raw: &Spanned<DeValue>, kind: &Kind) -> Outcome<Value<'f>> {
        let place = self.file.at(raw.span().start);
        let expected = |what: &str| {
            place
                .mistake(format!("expected {what} here, found {}", raw.get_ref().type_str()))
                .help("docs/grammar-reference.md gives each key's form")
        };
        let data = match (kind, raw.get_ref()) {
            (Kind::Optional(inner), _) => return self.read(raw, inner),
            (Kind::List(inner), DeValue::Array(items)) => {
                Data::List(items.iter().map(|item| self.read(item, inner)).collect::<Outcome<_>>()?)
            }
            (Kind::List(inner), _) => Data::List(vec![self.read(raw, inner)?]),
            (Kind::Map(inner), DeValue::Table(table)) => {
                let mut entries: Vec<_> = table.iter().collect();
                entries.sort_by_key(|(key, _)| key.span().start);
                let entry = |(key, value): (&Spanned<_>, _)| {
                    Ok((format!("{}", key.get_ref()), self.read(value, inner)?))
                };
                Data::Table(entries.into_iter().map(entry).collect::<Outcome<_>>()?)
            }
            (Kind::Map(_), _) => return Err(expected("a table")),
            (Kind::Named(name), value) => match (name.as_str(), self.record_named(name), value) {
                (_, Some(record), DeValue::Table(table)) => {
                    self.record(record, table, place, name == "PolicyChange")?
                }
                (_, Some(_), _) => return Err(expected("a table")),
                ("Flag", _, _) => Data::Flag(value.as_bool().ok_or_else(|| expected("`true` or `false`"))?),
                ("Integer" | "Byte", _, _) => {
                    let number = value
                        .as_integer()
                        .and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok());
                    Data::Integer(number.ok_or_else(|| expected("an integer"))?)
                }
                _ => self.word(name, value.as_str().ok_or_else(|| expected("a string"))?, place)?,
            },
        };
        Ok(Value { data, place })
    }

    fn record_named(&self, name: &str) -> Option<&Declaration> {
        self.schema
            .find(if name == "PolicyChange" { "Policy" } else { name })
            .filter(|found| found.form == Form::Record)
    }

    /// A string, which must be one of the cases if `kind` is a choice.
    fn word(&self, kind: &str, word: &str, place: Place) -> Outcome<Data<'f>> {
        let choices: Vec<String> = match self.schema.find(kind) {
            Some(choice) => choice.cases.iter().map(|case| split_words(&case.name, '-')).collect(),
            None => return Ok(Data::Text(word.to_string())),
        };
        if !choices.iter().any(|choice| choice == word) {
            return Err(place
                .mistake(format!("`{word}` is not one of this key's values"))
                .choices(word, choices));
        }
        Ok(Data::Text(word.to_string()))
    }

    /// A `partial` record keeps only the keys that were written.
    fn record(
        &self,
        record: &Declaration,
        table: &DeTable,
        place: Place<'f>,
        partial: bool,
    ) -> Outcome<Data<'f>> {
        let names = || record.fields.iter().map(|field| field.name.as_str());
        if let Some(key) = table.keys().find(|key| !names().any(|name| name == key.get_ref())) {
            let mistake = self.file.at(key.span().start).mistake(format!(
                "unknown key `{}` in a {}",
                key.get_ref(),
                record.name
            ));
            return Err(mistake.choices(key.get_ref(), names()));
        }
        let mut entries = Vec::new();
        for field in &record.fields {
            let value = match table.get(field.name.as_str()) {
                Some(raw) => self.read(raw, &field.kind)?,
                None if partial => continue,
                None => Value { data: default(field, place)?, place },
            };
            entries.push((field.name.clone(), value));
        }
        Ok(Data::Table(entries))
    }
}

fn default<'f>(field: &Field, place: Place) -> Outcome<Data<'f>> {
    Ok(match (&field.kind, &field.default) {
        (Kind::Named(name), default) if name == "Flag" => Data::Flag(default.as_deref() == Some("true")),
        (_, Some(word)) => Data::Text(word.clone()),
        (Kind::Optional(_), _) => Data::Absent,
        (Kind::List(_), _) => Data::List(Vec::new()),
        (Kind::Map(_), _) => Data::Table(Vec::new()),
        _ => {
            return Err(place
                .mistake(format!("the key `{}` is missing", field.name))
                .help(format!("add it: {}", field.doc)));
        }
    })
}
