//! Matches the rows of a folder's table `slips` against the words around an error. A slip is often no token of the
//! language at all, so this cuts the text up by itself: names and numbers, strings, and single marks.

use super::syntax::is_respelling;
use crate::base::diagnostic::{Diagnostic, Suggestion};
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Dialect, Problem, SlipRow};

/// The words of a longer line are looked at only this near to the error, in bytes.
const REACH: u32 = 200;

/// Each variable of a pattern with the part of the text that it stands for.
type Captures<'p> = Vec<(&'p str, Span)>;

fn words(text: &[u8], base: usize) -> Vec<Span> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let (mut words, mut at) = (Vec::new(), 0);
    while let Some(first) = text.get(at) {
        let rest = &text[at + 1..];
        let more = match first {
            b'"' => rest.iter().position(|byte| *byte == b'"').map_or(0, |last| last + 1),
            _ if is_letter(first) => rest.iter().take_while(|byte| is_letter(byte)).count(),
            _ => 0,
        };
        words.extend((!first.is_ascii_whitespace()).then(|| Span::new(base + at, base + at + 1 + more)));
        at += 1 + more;
    }
    words
}

struct Line<'l> {
    source: &'l Source,
    words: Vec<Span>,
    dialect: Dialect,
    /// Whether the error is at the file's first token.
    starts_code: bool,
}

impl Line<'_> {
    fn is_same(&self, one: &[u8], other: &[u8]) -> bool {
        one == other || self.dialect.language.tokens.ignore_case && one.eq_ignore_ascii_case(other)
    }

    fn is_keyword(&self, word: &[u8]) -> bool {
        let rows = self.dialect.language.tokens.tokens.iter();
        let rows = rows.filter(|row| {
            matches!(row.class, Class::Keyword | Class::Operator) && self.dialect.allows(row.option)
        });
        rows.flat_map(|row| row.literal).any(|keyword| self.is_same(keyword.as_bytes(), word))
    }

    /// Where a match of a pattern's items ends that starts at a word.
    fn matches<'p>(&self, items: &[&'p str], at: usize, captures: &mut Captures<'p>) -> Option<usize> {
        let Some((item, rest)) = items.split_first() else { return Some(at) };
        let text = |at: usize| self.words.get(at).map_or(&[][..], |word| self.source.slice(*word));
        let ends = match (*item, text(at).first()) {
            ("^", _) if at == 0 || matches!(text(at - 1), b";" | b"{" | b"}") => at..at + 1,
            ("^^", _) if at == 0 && self.starts_code => at..at + 1,
            ("$", None) => at..at + 1,
            ("^" | "^^" | "$", _) | (_, None) => return None,
            ("$text", Some(first)) => at + 1..at + 1 + usize::from(*first == b'"'),
            _ if item.starts_with("$$") => at + 1..self.words.len() + 1,
            ("$number", Some(first)) => at + 1..at + 1 + usize::from(first.is_ascii_digit()),
            (_, Some(first)) if item.starts_with('$') => {
                let is_word = first.is_ascii_alphanumeric() || *first == b'_';
                at + 1..at + 1 + usize::from(is_word && (*item == "$type" || !self.is_keyword(text(at))))
            }
            _ => {
                let own = words(item.as_bytes(), 0);
                let same = |(word, at): (&Span, usize)| {
                    let word = &item.as_bytes()[word.range()];
                    self.is_same(word, text(at))
                };
                at + own.len()..at + own.len() + usize::from(own.iter().zip(at..).all(same))
            }
        };
        let count = captures.len();
        ends.into_iter().find_map(|end| {
            captures.truncate(count);
            captures.extend(
                (item.starts_with('$') && end > at).then(|| (*item, self.words[at].to(self.words[end - 1]))),
            );
            self.matches(rest, end, captures)
        })
    }

    /// A row's help and fix, if it has a match that covers a place.
    fn advice(&self, row: &SlipRow, place: Span) -> Option<(String, Option<Suggestion>)> {
        let items: Vec<&str> = row.wrong.split_whitespace().collect();
        (0..self.words.len()).take_while(|first| self.words[*first].start <= place.start).find_map(|first| {
            let mut captures = Vec::new();
            let end = self.matches(&items, first, &mut captures).filter(|end| *end > first)?;
            let span = self.words[first].to(self.words[end - 1]);
            let fix = row.right.map(|right| Suggestion::replace(span, &self.filled(right, &captures)));
            (place.start < span.end || place == Span { start: span.end, ..span })
                .then(|| (self.filled(row.help, &captures), fix))
        })
    }

    fn filled(&self, template: &str, captures: &Captures) -> String {
        let mut captures = captures.clone();
        captures.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        let fill = |text: String, (name, span): &(&str, Span)| {
            text.replace(name, &String::from_utf8_lossy(self.source.slice(*span)))
        };
        captures.iter().fold(template.to_string(), fill)
    }
}

/// Gives an error the help of the first row whose pattern covers its place, unless a keyword is only misspelt.
pub fn explain(source: &Source, dialect: Dialect, first_token: Option<Span>, error: &mut Diagnostic) {
    let respells = |(span, word): &(Span, String)| {
        word.starts_with(char::is_alphabetic)
            && is_respelling(&String::from_utf8_lossy(source.slice(*span)), word)
    };
    let is_misspelt = error.suggestions.first().is_some_and(|first| first.edits.iter().all(respells));
    let applies = |row: &&SlipRow| {
        let syntactic = [Problem::BadCharacter, Problem::BadToken, Problem::SyntaxError];
        let kinds = if row.kind.is_empty() { &syntactic[..] } else { row.kind };
        dialect.allows(row.option) && kinds.iter().any(|own| own.name() == error.kind)
    };
    let search = |place: Span, to_line_end: bool| {
        let whole = source.line(source.line_of(place)?);
        let near = Span {
            start: whole.start.max(place.start.saturating_sub(REACH)),
            end: whole.end.min(place.start + REACH),
        };
        let words = words(source.slice(near), near.start as usize);
        let line = Line { source, words, dialect, starts_code: first_token == Some(place) };
        let mut rows = dialect.language.rules.slips.iter().filter(applies);
        rows.find_map(|row| line.advice(row, place).filter(|_| !to_line_end || row.wrong.ends_with(" $")))
    };
    // What goes wrong at the end of a line may trip the parser only on the next.
    let before = source.text[..(error.span.start as usize).min(source.text.len())].trim_ascii_end().len();
    let on_line_before = || {
        search(Span::new(before, before), true)
            .filter(|_| source.line_of(Span::new(before, before)) < source.line_of(error.span))
    };
    let Some((help, suggestion)) = search(error.span, false).or_else(on_line_before).filter(|_| !is_misspelt)
    else {
        return;
    };
    error.notes.retain(|note| !note.contains("`--lang"));
    // An option that allows it is worth knowing of too.
    error.notes.extend(error.help.replace(help).filter(|earlier| earlier.contains("--enable")));
    error.suggestions = suggestion.into_iter().collect();
}
