//! What each word of a text is, for an editor to colour it by.

use super::Analysis;
use crate::base::source::Span;
use crate::front::index::Sort;
use crate::front::language::{Class, Language, Reading};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Comment,
    Keyword,
    Operator,
    Punctuation,
    Number,
    String,
    /// A literal that is a word, such as a boolean.
    Constant,
    Error,
    /// A name whose meaning is not known.
    Name,
    Named(Sort),
}

pub struct Coloured {
    pub span: Span,
    pub colour: Colour,
    pub is_declaration: bool,
    /// Whether it names something that the language declares.
    pub is_provided: bool,
}

impl Colour {
    /// The colour of a row of `tokens.toml`.
    pub fn of_row(language: &Language, index: usize) -> Colour {
        use Reading::*;
        let (row, rules) = (&language.tokens.tokens[index], &language.rules);
        let reading =
            language.terminal_of[index].and_then(|kind| language.literal(kind)).map(|literal| literal.read);
        let is = |name: &str| row.literal.first() == Some(&name);
        match (row.class, reading) {
            (Class::Comment, _) => Colour::Comment,
            (Class::Error, _) => Colour::Error,
            (Class::Operator, _) => Colour::Operator,
            (Class::Name, _) => Colour::Name,
            (_, Some(Decimal | Hexadecimal | CInteger | CFloat)) if row.mode == "main" => Colour::Number,
            (_, Some(True | False | Null | LineFeed)) => Colour::Constant,
            (Class::Literal, _) => Colour::String,
            (Class::Keyword, _)
                if rules
                    .types
                    .iter()
                    .any(|(name, ty)| is(name) || ty.aliases.iter().any(|alias| is(alias))) =>
            {
                Colour::Named(Sort::Type)
            }
            (Class::Keyword, _) => Colour::Keyword,
            _ => Colour::Punctuation,
        }
    }
}

impl Analysis {
    /// In the order of the text. A word can have several lines.
    pub fn colours(&self) -> impl Iterator<Item = Coloured> {
        self.words.iter().map(|word| {
            let meant = self.mention_in(word.span).map(|id| &self.index.declarations[id]);
            let meant = meant
                .filter(|own| word.colour == Colour::Name || own.is_in_file() || own.sort == Sort::Builtin);
            Coloured {
                span: word.span,
                colour: meant.map_or(word.colour, |own| Colour::Named(own.sort)),
                is_declaration: meant.is_some_and(|own| word.span.to(own.span) == word.span),
                is_provided: meant.is_some_and(|own| !own.is_in_file()),
            }
        })
    }
}
