//! Reads the one notation in which the trees (`*.nodes`) and the tables' keys (`tables.schema`) are declared.

use super::file::{File, Outcome};
use super::words::{Sort, Words};

/// The kinds of field that hold a token.
pub const TOKENS: [&str; 5] = ["Name", "Operator", "BuiltinName", "TypeName", "LiteralToken"];

pub struct Declarations(pub Vec<Declaration>);

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// A product: it has all its fields.
    Record,
    /// A sum whose cases have no fields.
    Choice,
    /// A sum in a tree. Its own fields are those that all its cases have, besides a span.
    Node,
}

pub struct Declaration {
    pub form: Form,
    pub name: String,
    pub doc: String,
    pub fields: Vec<Field>,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    pub doc: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub doc: String,
    pub kind: Kind,
    pub default: Option<String>,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Named(String),
    List(Box<Kind>),
    Map(Box<Kind>),
    Optional(Box<Kind>),
}

impl Kind {
    /// The name inside all the brackets.
    pub fn core(&self) -> &str {
        match self {
            Kind::Named(name) => name,
            Kind::List(inner) | Kind::Map(inner) | Kind::Optional(inner) => inner.core(),
        }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Kind::Named(name) => write!(out, "{name}"),
            Kind::List(inner) => write!(out, "[{inner}]"),
            Kind::Map(inner) => write!(out, "{{{inner}}}"),
            Kind::Optional(inner) => write!(out, "{inner}?"),
        }
    }
}

impl Declarations {
    /// Whether a case keeps its fields outside its node, as a tuple. Every node takes as much memory as the largest
    /// case, and a large program has millions.
    pub fn is_bulky(&self, node: &Declaration, fields: &[Field]) -> bool {
        node.fields.iter().chain(fields).map(|field| self.bytes(&field.kind)).sum::<usize>() > 30
    }

    /// Whether a record has a field of half a word, which packing lets a node's tag fill up.
    pub fn is_ragged(&self, record: &Declaration) -> bool {
        record.fields.iter().any(|field| self.bytes(&field.kind) == 4)
    }

    /// A rough size.
    fn bytes(&self, kind: &Kind) -> usize {
        match (kind, self.find(kind.core())) {
            (Kind::List(_) | Kind::Map(_), _) => 16,
            (_, Some(node)) if node.form == Form::Node => 8,
            (Kind::Optional(inner), _) => self.bytes(inner) + 2,
            (_, Some(record)) => record.fields.iter().map(|field| self.bytes(&field.kind)).sum(),
            (Kind::Named(name), None) if TOKENS.contains(&name.as_str()) => 14,
            _ => 4,
        }
    }

    pub fn parse(file: &File) -> Outcome<Declarations> {
        let mut words = Words::new(file, true)?;
        let mut declarations = Vec::new();
        while words.peek().sort != Sort::End {
            declarations.push(declaration(&mut words)?);
        }
        Ok(Declarations(declarations))
    }

    pub fn find(&self, name: &str) -> Option<&Declaration> {
        self.0.iter().find(|declaration| declaration.name == name)
    }
}

fn declaration(words: &mut Words) -> Outcome<Declaration> {
    let doc = doc(words);
    let forms = [("record", Form::Record), ("choice", Form::Choice), ("node", Form::Node)];
    let Some((_, form)) = forms.into_iter().find(|(word, _)| words.eat(word)) else {
        return Err(words.unexpected("`record`, `choice` or `node`"));
    };
    let name = words.identifier("a name")?.value();
    let (mut fields, mut cases) = (bracketed_fields(words)?, Vec::new());
    words.expect("{")?;
    while !words.eat("}") {
        match form {
            Form::Record => fields.push(field(words)?),
            _ => cases.push(case(words)?),
        }
    }
    Ok(Declaration { form, name, doc, fields, cases })
}

fn case(words: &mut Words) -> Outcome<Case> {
    Ok(Case { doc: doc(words), name: words.identifier("a case")?.value(), fields: bracketed_fields(words)? })
}

fn bracketed_fields(words: &mut Words) -> Outcome<Vec<Field>> {
    if words.eat("(") { words.list(")", field) } else { Ok(Vec::new()) }
}

fn field(words: &mut Words) -> Outcome<Field> {
    let (doc, name) = (doc(words), words.identifier("a field")?.value());
    words.expect(":")?;
    Ok(Field { name, doc, kind: kind(words)?, default: words.eat("=").then(|| words.take().value()) })
}

fn kind(words: &mut Words) -> Outcome<Kind> {
    let plain = if words.eat("[") {
        Kind::List(enclosed_kind(words, "]")?)
    } else if words.eat("{") {
        Kind::Map(enclosed_kind(words, "}")?)
    } else {
        Kind::Named(words.identifier("a type")?.value())
    };
    Ok(if words.eat("?") { Kind::Optional(Box::new(plain)) } else { plain })
}

fn enclosed_kind(words: &mut Words, close: &str) -> Outcome<Box<Kind>> {
    let inner = kind(words)?;
    words.expect(close)?;
    Ok(Box::new(inner))
}

fn doc(words: &mut Words) -> String {
    let mut lines = Vec::new();
    while words.peek().sort == Sort::Doc {
        lines.push(words.take().text.trim_start_matches('/').trim());
    }
    lines.join(" ")
}

/// `BadToken` as `bad-token` or `bad_token`.
pub fn split_words(name: &str, separator: char) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !text.is_empty() {
            text.push(separator);
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}
