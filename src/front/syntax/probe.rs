//! Asks a language's parser which tokens it would take. It says so only on an error, so the place in question
//! is given a token that no grammar has.

use bumpalo::Bump;

use super::context::SyntaxContext;
use super::errors::Note;
use super::scanner::Scanner;
use crate::base::source::Span;
use crate::front::language::Dialect;

/// A place at which the parser cannot go on.
pub struct Obstacle {
    /// `None` at the end of the text.
    pub found: Option<Span>,
    /// The terminals that it would have taken.
    pub expected: Vec<u16>,
}

pub fn first_obstacle(dialect: Dialect, text: &[u8]) -> Option<Obstacle> {
    obstacles(dialect, text, false).into_iter().next()
}

/// The terminals that can follow a text, unless the parser gives up before its end.
pub fn expected_after(dialect: Dialect, text: &[u8]) -> Option<Vec<u16>> {
    let last = obstacles(dialect, text, true).pop()?;
    last.found.is_some_and(|found| found.end as usize > text.len()).then_some(last.expected)
}

/// Whether the parser takes a word after a text.
pub fn takes(dialect: Dialect, text: &[u8], word: &str) -> bool {
    let (longer, end) = ([text, word.as_bytes()].concat(), text.trim_ascii_end().len());
    let mut places = obstacles(dialect, &longer, false).into_iter().filter_map(|obstacle| obstacle.found);
    !places.any(|found| (end..longer.len()).contains(&(found.start as usize)))
}

fn obstacles(dialect: Dialect, text: &[u8], ends_in_cursor: bool) -> Vec<Obstacle> {
    let (arena, language) = (Bump::new(), dialect.language);
    let tree = SyntaxContext::new(&arena, dialect, text);
    let mut scanner = Scanner::new(&tree, text, 0);
    scanner.ends_in_cursor = ends_in_cursor;
    (language.parse)(&tree, scanner);
    let obstacle = |note| {
        let Note::Unexpected { found, terminal, expected, .. } = note else { return None };
        let wanted =
            (0..).zip(language.terminals).filter(|(_, own)| expected.iter().any(|name| name == own.written));
        Some(Obstacle { found: terminal.map(|_| found), expected: wanted.map(|(kind, _)| kind).collect() })
    };
    tree.notes.take().into_iter().filter_map(obstacle).collect()
}
