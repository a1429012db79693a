//! The patterns of the key `open.trees`, and where a syntax tree matches one.

use super::spelling::matches_pattern;
use crate::base::outline::Outline;
use crate::base::source::Span;
use crate::front::language::Dialect;
use crate::tools::grammar::notation::file::File;
use crate::tools::grammar::notation::grammar::{Action, action};
use crate::tools::grammar::notation::words::{Sort, Words};

pub enum Pattern {
    Anything,
    Nothing,
    Token(String),
    /// A token with the same text wherever the pattern has this.
    Same,
    Either(Vec<Pattern>),
    All(Vec<Pattern>),
    Not(Box<Pattern>),
    Inside(Box<Pattern>),
    Last(Box<Pattern>),
    Then(Box<Pattern>, Box<Pattern>),
    Node(String, Vec<Pattern>),
}

impl Pattern {
    pub fn parse(text: &str, dialect: &Dialect) -> Pattern {
        let file = File { path: "rules.toml".into(), text: text.to_string() };
        let parsed = Words::new(&file, false).and_then(|mut words| action(&mut words));
        Pattern::of(&parsed.expect("the build has read this pattern"), dialect)
    }

    fn of(action: &Action, dialect: &Dialect) -> Pattern {
        let of = |action| Pattern::of(action, dialect);
        let (word, parts) = match action {
            Action::List(_, items) => {
                return Pattern::Either(items.iter().map(|(_, item)| of(item)).collect());
            }
            Action::Word(word) if word.sort == Sort::Quoted => return Pattern::Token(word.value()),
            Action::Word(word) => (word.text, &[][..]),
            Action::Call(word, parts) => (word.text, &parts[..]),
        };
        match (word, parts) {
            ("_", _) => Pattern::Anything,
            ("None", _) => Pattern::Nothing,
            ("same", _) => Pattern::Same,
            ("all", _) => Pattern::All(parts.iter().map(of).collect()),
            ("not", [inner]) => Pattern::Not(Box::new(of(inner))),
            ("inside", [inner]) => Pattern::Inside(Box::new(of(inner))),
            ("last", [item]) => Pattern::Last(Box::new(of(item))),
            ("then", [first, later]) => Pattern::Then(Box::new(of(first)), Box::new(of(later))),
            ("without", [Action::Word(option), inner]) => {
                let index =
                    dialect.language.rules.options.iter().position(|(name, _)| *name == option.value());
                if index.is_some_and(|index| dialect.is_on(index)) {
                    Pattern::Either(Vec::new())
                } else {
                    of(inner)
                }
            }
            _ => Pattern::Node(word.to_string(), parts.iter().map(of).collect()),
        }
    }

    /// `same` is the text that [`Pattern::Same`] stands for.
    fn matches(&self, tree: &Outline, same: &str) -> bool {
        match (self, tree) {
            (Pattern::Anything, _) | (Pattern::Nothing, Outline::Absent) => true,
            (Pattern::Either(choices), _) => choices.iter().any(|choice| choice.matches(tree, same)),
            (Pattern::All(parts), _) => parts.iter().all(|part| part.matches(tree, same)),
            (Pattern::Not(inner), _) => !inner.matches(tree, same),
            (Pattern::Inside(inner), _) => {
                inner.matches(tree, same) || children(tree).any(|child| self.matches(child, same))
            }
            (Pattern::Nothing, Outline::List(items)) => items.is_empty(),
            (Pattern::Last(item), Outline::List(items)) => {
                items.last().is_some_and(|last| item.matches(last, same))
            }
            (Pattern::Then(first, later), Outline::List(items)) => {
                // The later one is sought first, as the earlier may be a search of every item.
                let end = items.iter().rposition(|item| later.matches(item, same)).unwrap_or(0);
                items[..end].iter().any(|item| first.matches(item, same))
            }
            (_, Outline::List(items)) => items.iter().any(|item| self.matches(item, same)),
            (Pattern::Same, Outline::Leaf(text)) => text == same,
            (Pattern::Token(wanted), Outline::Leaf(text)) => {
                wanted == text || wanted.len() > 1 && matches_pattern(wanted.as_bytes(), text.as_bytes())
            }
            (Pattern::Node(name, parts), Outline::Node { label, fields, .. }) => {
                name == label && parts.iter().zip(fields).all(|(part, (_, field))| part.matches(field, same))
            }
            _ => false,
        }
    }

    fn has_same(&self) -> bool {
        match self {
            Pattern::Same => true,
            Pattern::Either(parts) | Pattern::All(parts) | Pattern::Node(_, parts) => {
                parts.iter().any(Pattern::has_same)
            }
            Pattern::Not(inner) | Pattern::Inside(inner) | Pattern::Last(inner) => inner.has_same(),
            Pattern::Then(first, later) => first.has_same() || later.has_same(),
            Pattern::Anything | Pattern::Nothing | Pattern::Token(_) => false,
        }
    }

    /// Whether a node matches, with any of its tokens for [`Pattern::Same`].
    fn fits(&self, node: &Outline, label: &str) -> bool {
        match self {
            Pattern::Node(name, _) if name != label => false,
            _ if self.has_same() => {
                let mut texts = Vec::new();
                tokens(node, &mut texts);
                texts.into_iter().any(|text| self.matches(node, text))
            }
            _ => self.matches(node, ""),
        }
    }
}

fn children(tree: &Outline) -> impl Iterator<Item = &Outline> {
    let (items, fields) = match tree {
        Outline::List(items) => (&items[..], &[][..]),
        Outline::Node { fields, .. } => (&[][..], &fields[..]),
        _ => Default::default(),
    };
    items.iter().chain(fields.iter().map(|(_, field)| field))
}

/// Adds each text once.
fn tokens<'t>(tree: &'t Outline, texts: &mut Vec<&'t str>) {
    match tree {
        Outline::Leaf(text) if !texts.contains(&text.as_str()) => texts.push(text),
        _ => children(tree).for_each(|child| tokens(child, texts)),
    }
}

/// Adds the span of each node that matches a pattern. A node without one takes that of the node around it.
pub fn find(patterns: &[Pattern], tree: &Outline, mut around: Span, found: &mut Vec<Span>) {
    if let Outline::Node { span, label, .. } = tree {
        around = span.unwrap_or(around);
        found.extend(patterns.iter().any(|pattern| pattern.fits(tree, label)).then_some(around));
    }
    children(tree).for_each(|child| find(patterns, child, around, found));
}
