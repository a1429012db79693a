//! Makes a text that the parser cannot get through into one that it can, for the sake of the names in the rest of it.
//! No offset moves: a line that is in the way is blanked, and what is missing at the end is added there.

use super::source::words;
use super::{Colour, Word};
use crate::front::language::{Class, Dialect, Nesting};
use crate::front::syntax::probe::{Obstacle, first_obstacle};

/// Each round costs a run of the parser.
const MOST_ROUNDS: usize = 8;

pub fn mend(original: &[u8], dialect: Dialect) -> Vec<u8> {
    let (mut text, mut words) = (original.to_vec(), words(original, dialect));
    words.retain(|word| word.colour != Colour::Comment);
    for _ in 0..MOST_ROUNDS {
        let Some(Obstacle { found, expected }) = first_obstacle(dialect, &text) else { break };
        let before =
            found.map_or(words.len(), |found| words.partition_point(|word| word.span.start < found.start));
        let last_line = line_around(&text, &words, before.saturating_sub(1));
        let is_past_the_end = before == words.len();
        let blamed = match ending(dialect, &expected) {
            _ if is_unfinished(&words[last_line.clone()]) => last_line,
            Some(ending) if is_past_the_end => {
                text.extend(format!("\n{ending}").bytes());
                continue;
            }
            // The end of a line or of a block is met after the line that it finds wanting.
            _ if is_past_the_end || found.is_some_and(|found| found.range().is_empty()) => last_line,
            _ => line_around(&text, &words, before),
        };
        text.truncate(original.len());
        for word in words.drain(blamed) {
            text[word.span.range()].fill(b' ');
        }
    }
    text
}

/// The words on the line of one of them.
fn line_around(text: &[u8], words: &[Word], index: usize) -> std::ops::Range<usize> {
    let starts_line = |next: &usize| {
        !(1..words.len()).contains(next)
            || text[words[next - 1].span.end as usize..words[*next].span.start as usize].contains(&b'\n')
    };
    (0..=index).rev().find(starts_line).unwrap_or(0)
        ..(index + 1..words.len()).find(starts_line).unwrap_or(words.len())
}

/// Whether a line opens a bracket that it does not close, other than with its last word.
fn is_unfinished(line: &[Word]) -> bool {
    let open = line.iter().fold(0, |open, word| (open + i32::from(word.nesting)).max(0));
    open > line.last().map_or(0, |last| i32::from(last.nesting.max(0)))
}

/// The expected token that brings the end nearest: a closer, or else the only mark that will do.
fn ending(dialect: Dialect, expected: &[u16]) -> Option<&'static str> {
    let language = dialect.language;
    let terminals = expected.iter().map(|kind| &language.terminals[usize::from(*kind)]);
    let mut fixed = terminals.filter(|own| own.fixed).map(|own| (own.name, &language.tokens.tokens[own.row]));
    let marks: Vec<&str> = fixed
        .clone()
        .filter(|(_, row)| row.class == Class::Punctuation && row.nesting.is_none())
        .map(|own| own.0)
        .collect();
    let closer = fixed.find(|(_, row)| row.nesting == Some(Nesting::Close)).map(|own| own.0);
    closer.or(marks.first().copied().filter(|_| marks.len() == 1))
}
