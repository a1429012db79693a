//! The patterns of the key `open.trees`, and where a syntax tree matches one.

use super::grammar::notation::file::File;
use super::grammar::notation::grammar::{Action, action};
use super::grammar::notation::words::{Sort, Words};
use super::spelling::matches_pattern;
use crate::base::outline::Outline;
use crate::base::source::Span;

pub enum Pattern {
    Anything,
    Nothing,
    Token(String),
    Either(Vec<Pattern>),
    Last(Box<Pattern>),
    Node(String, Vec<Pattern>),
}

impl Pattern {
    pub fn parse(text: &str) -> Pattern {
        let file = File { path: "rules.toml".into(), text: text.to_string() };
        let parsed = Words::new(&file, false).and_then(|mut words| action(&mut words));
        Pattern::of(&parsed.expect("the build has read this pattern"))
    }

    fn of(action: &Action) -> Pattern {
        match action {
            Action::List(_, items) => {
                Pattern::Either(items.iter().map(|(_, item)| Pattern::of(item)).collect())
            }
            Action::Word(word) if word.sort == Sort::Quoted => Pattern::Token(word.value()),
            Action::Word(word) if word.text == "_" => Pattern::Anything,
            Action::Word(word) if word.text == "None" => Pattern::Nothing,
            Action::Word(word) => Pattern::Node(word.value(), Vec::new()),
            Action::Call(word, parts) if word.text == "last" && parts.len() == 1 => {
                Pattern::Last(Box::new(Pattern::of(&parts[0])))
            }
            Action::Call(word, parts) => Pattern::Node(word.value(), parts.iter().map(Pattern::of).collect()),
        }
    }

    fn matches(&self, tree: &Outline) -> bool {
        match (self, tree) {
            (Pattern::Anything, _) | (Pattern::Nothing, Outline::Absent) => true,
            (Pattern::Either(choices), _) => choices.iter().any(|choice| choice.matches(tree)),
            (Pattern::Nothing, Outline::List(items)) => items.is_empty(),
            (Pattern::Last(pattern), Outline::List(items)) => {
                items.last().is_some_and(|last| pattern.matches(last))
            }
            (_, Outline::List(items)) => items.iter().any(|item| self.matches(item)),
            (Pattern::Token(wanted), Outline::Leaf(text)) => {
                wanted == text || wanted.len() > 1 && matches_pattern(wanted.as_bytes(), text.as_bytes())
            }
            (Pattern::Node(name, parts), Outline::Node { label, fields, .. }) => {
                name == label && parts.iter().zip(fields).all(|(part, (_, field))| part.matches(field))
            }
            _ => false,
        }
    }
}

/// Adds the span of each node that matches a pattern. A node without one takes that of the node around it.
pub fn find(patterns: &[Pattern], tree: &Outline, around: Span, found: &mut Vec<Span>) {
    match tree {
        Outline::List(items) => items.iter().for_each(|item| find(patterns, item, around, found)),
        Outline::Node { span, fields, .. } => {
            let span = span.unwrap_or(around);
            found.extend(patterns.iter().any(|pattern| pattern.matches(tree)).then_some(span));
            fields.iter().for_each(|(_, field)| find(patterns, field, span, found));
        }
        _ => {}
    }
}
