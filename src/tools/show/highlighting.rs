//! A TextMate grammar, from a language's tokens or a machine's notation.
//!
//! TextMate differs from the scanner in two ways. Its first pattern wins, not its longest, so the patterns are ordered
//! and none may stop inside a word. And it sees one line at a time, so a token of several lines needs an opener and
//! a closer, which the DFA gives.

use std::cmp::Reverse;
use std::collections::VecDeque;

use serde_json::{Map, Value, json};

use crate::back::Target;
use crate::front::index::Sort;
use crate::front::language::{Class, Dfa, Dialect, TokenRow};
use crate::tools::analysis::Colour;

const NOT_INSIDE_A_WORD: &str = r"(?!(?<=\w)\w)";

pub fn of_language(dialect: Dialect) -> Value {
    let language = dialect.language;
    let modes = language
        .modes
        .iter()
        .map(|dfa| (dfa.mode.to_string(), json!({ "patterns": patterns(dialect, dfa) })));
    json!({
        "name": language.rules.title,
        "scopeName": format!("source.didact.{}", language.name),
        "fileTypes": language.rules.extensions,
        "patterns": [{ "include": "#main" }],
        "configuration": configuration(dialect),
        "repository": Map::from_iter(modes),
    })
}

pub fn of_machine(target: &Target) -> Value {
    let notation = target.notation;
    let punctuation = escaped(&String::from_utf8_lossy(notation.punctuation));
    let comments = any_of(notation.comments.iter().copied());
    let (word, end) =
        (format!(r"(?:(?!{comments})[^\s{punctuation}])+"), format!(r"(?=[\s{punctuation}]|{comments}|$)"));
    let mut patterns = vec![json!({ "name": scope(Colour::Comment), "match": format!("(?:{comments}).*") })];
    let mut add = |colour, regex: String| patterns.push(json!({ "name": scope(colour), "match": regex }));
    if notation.strings {
        add(Colour::String, r#""[^"]*""#.to_string());
    }
    add(Colour::Number, r"[-+]?[0-9][\w.]*".to_string());
    match notation.label_mark {
        Some(mark) => add(Colour::Named(Sort::Label), escaped(&char::from(mark).to_string()) + &word),
        None => {
            add(Colour::Named(Sort::Label), format!(r"{word}(?=\s*:)"));
            add(Colour::Keyword, format!(r"\.{word}"));
        }
    }
    add(Colour::Keyword, format!("(?i:{}){end}", any_of(target.instructions().map(|row| row.mnemonic))));
    add(Colour::Name, word);
    json!({
        "name": target.title,
        "scopeName": format!("source.didact-assembly.{}", target.extension),
        "fileTypes": [target.extension],
        "configuration": { "comments": { "lineComment": notation.comments.first() } },
        "patterns": patterns,
    })
}

fn scope(colour: Colour) -> &'static str {
    match colour {
        Colour::Comment => "comment",
        Colour::Keyword => "keyword.control",
        Colour::Operator => "keyword.operator",
        Colour::Punctuation => "punctuation",
        Colour::Number => "constant.numeric",
        Colour::String => "string",
        Colour::Constant => "constant.language",
        Colour::Error => "invalid.illegal",
        Colour::Name => "variable.other",
        Colour::Named(Sort::Type) => "storage.type",
        Colour::Named(_) => "entity.name.function",
    }
}

fn escaped(text: &str) -> String {
    text.chars()
        .flat_map(|character| character.is_ascii_punctuation().then_some('\\').into_iter().chain([character]))
        .collect()
}

/// The longest first.
fn any_of<'t>(texts: impl Iterator<Item = &'t str>) -> String {
    let mut texts: Vec<&str> = texts.collect();
    texts.sort_by_key(|text| (Reverse(text.len()), *text));
    texts.dedup();
    texts.into_iter().map(escaped).collect::<Vec<_>>().join("|")
}

/// `\xHH` is a byte to TextMate's engine too, and one above 127 is no valid text there.
fn for_characters(regex: &str) -> String {
    let (mut converted, mut rest) = (String::new(), regex);
    while let Some((before, after)) = rest.split_once('\\') {
        let is_byte = after
            .strip_prefix('x')
            .and_then(|digits| digits.get(..2))
            .filter(|digits| u8::from_str_radix(digits, 16).is_ok());
        let length = after.chars().next().map_or(0, char::len_utf8) + is_byte.map_or(0, str::len);
        converted += &match is_byte {
            Some(digits) if digits.eq_ignore_ascii_case("ff") => format!(r"{before}\x{{10FFFF}}"),
            Some(digits) => format!(r"{before}\x{{{digits}}}"),
            None => format!(r"{before}\{}", &after[..length]),
        };
        rest = &after[length..];
    }
    converted + rest
}

/// The patterns of one mode.
fn patterns(dialect: Dialect, dfa: &Dfa) -> Vec<Value> {
    let language = dialect.language;
    let rows = |mode: &'static str| {
        language
            .tokens
            .tokens
            .iter()
            .enumerate()
            .filter(move |(_, row)| row.mode == mode && dialect.allows(row.option))
    };
    let case = if language.tokens.ignore_case { "i" } else { "" };
    let bare = |row: &TokenRow| {
        format!("(?{case}:{})", row.regex.map_or_else(|| any_of(row.literal.iter().copied()), for_characters))
    };
    let regex = |row: &TokenRow| bare(row) + if row.mode == "main" { NOT_INSIDE_A_WORD } else { "" };
    let mut ranked = Vec::new();
    for (index, row) in
        rows(dfa.mode).filter(|(_, row)| !row.leaves && (row.regex.is_some() || !row.literal.is_empty()))
    {
        let name =
            if row.class == Class::Space { "meta.space" } else { scope(Colour::of_row(language, index)) };
        // A token that needs more characters goes first, as a float does before an integer.
        let length = row.literal.iter().map(|literal| literal.len()).max();
        let longest = Reverse(length.or_else(|| shortest_match(dfa, index).map(|text| text.len())));
        if let Some(mode) = row.enters {
            let closers = rows(mode).filter(|(_, row)| row.leaves).map(|(_, row)| regex(row));
            let end = closers.chain(row.one_line.then(|| "$".to_string())).collect::<Vec<_>>().join("|");
            let name = if mode == "main" { "meta.embedded" } else { name };
            let inside = json!([{ "include": format!("#{mode}") }]);
            ranked.push((
                (0, longest),
                json!({ "name": name, "begin": regex(row), "end": end, "patterns": inside }),
            ));
            continue;
        }
        let rank = match row.class {
            // In the main mode white space needs no pattern, and would hide a comment's indentation.
            Class::Space if row.mode == "main" => continue,
            Class::Comment => 1,
            Class::Literal if row.regex.is_some() => 2,
            Class::Error => 5,
            _ => 3 + u8::from(row.regex.is_some()),
        };
        if row.class == Class::Space || (row.mode == "main" && row.class != Class::Error) {
            // A gap in a string starts as an escape does.
            let ahead = if row.class == Class::Space { r"(?=\s)" } else { "" };
            ranked
                .extend(regions(dfa, index).iter().map(|region| ((0, longest), region.pattern(name, ahead))));
        }
        ranked.extend(row.regex.map(|_| ((rank, longest), json!({ "name": name, "match": regex(row) }))));
        for literal in row.literal {
            let spelling = regex(&TokenRow { literal: std::slice::from_ref(literal), ..*row });
            ranked.push(((rank, Reverse(Some(literal.len()))), json!({ "name": name, "match": spelling })));
        }
        // A word can follow a number at once.
        if row.class == Class::Literal && row.regex.is_some() && row.mode == "main" {
            ranked.push(((rank, longest), json!({ "name": name, "match": bare(row) })));
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, pattern)| pattern).collect()
}

/// A way in which a token can start and then go on over a line end.
struct Region {
    opener: String,
    closer: String,
    /// Whether the closer's last character can be repeated, and whether a backslash disarms the closer.
    repeats: bool,
    has_escapes: bool,
}

impl Region {
    fn pattern(&self, name: &str, ahead: &str) -> Value {
        let end = escaped(&self.closer) + if self.repeats { "+" } else { "" };
        let inside = Value::from_iter(self.has_escapes.then(|| json!({ "match": r"\\." })));
        json!({ "name": name, "begin": escaped(&self.opener) + ahead, "end": end, "patterns": inside })
    }
}

fn regions(dfa: &Dfa, row: usize) -> Vec<Region> {
    let accepts = |state: u16| dfa.accepts[usize::from(state)].contains(&(row as u16));
    let after = |state: u16, text: &str| text.bytes().fold(state, |state, byte| dfa.step(state, byte));
    let closer = |state: u16| shortest_texts(dfa, dfa.step(state, b'\n'), accepts).into_iter().next();
    let is_inside = |state: u16| !accepts(state) && closer(state).is_some_and(|closer| !closer.is_empty());
    let openers = shortest_texts(dfa, Dfa::START, |state| accepts(state) || is_inside(state));
    let region = |opener: String| {
        let inside = Some(after(Dfa::START, &opener)).filter(|state| is_inside(*state))?;
        let closer = closer(inside)?;
        let repeats = accepts(after(after(inside, &closer), &closer[closer.len() - 1..]));
        let has_escapes = !accepts(after(inside, &format!("\\{closer}")));
        Some(Region { opener, closer, repeats, has_escapes })
    };
    openers.into_iter().filter_map(region).collect()
}

/// What an editor needs to comment a line out and to match brackets.
pub fn configuration(dialect: Dialect) -> Value {
    let (rows, dfa) = (dialect.language.tokens.tokens, &dialect.language.modes[0]);
    let comments = rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.class == Class::Comment && row.mode == "main" && dialect.allows(row.option));
    let mut marks = Map::new();
    for (index, row) in comments {
        let closer = rows.iter().find(|own| own.leaves && Some(own.mode) == row.enters);
        let shortest = shortest_match(dfa, index);
        let (key, mark) = match (closer.and_then(|own| own.literal.first()), regions(dfa, index).first()) {
            (Some(closer), _) => ("blockComment", json!([shortest, closer])),
            (_, Some(region)) => ("blockComment", json!([region.opener, region.closer])),
            _ => ("lineComment", json!(shortest)),
        };
        marks.entry(key).or_insert(mark);
    }
    let has =
        |pair: &&[&str; 2]| rows.iter().any(|row| row.nesting.is_some() && row.literal.contains(&pair[0]));
    let brackets: Vec<_> = [["(", ")"], ["[", "]"], ["{", "}"]].iter().filter(has).collect();
    json!({ "comments": marks, "brackets": brackets, "autoClosingPairs": brackets })
}

fn shortest_match(dfa: &Dfa, row: usize) -> Option<String> {
    let accepts = |state: u16| dfa.accepts[usize::from(state)].contains(&(row as u16));
    shortest_texts(dfa, Dfa::START, accepts).into_iter().next()
}

/// For each state that is a goal, the shortest printable text that leads there and passes no other.
fn shortest_texts(dfa: &Dfa, from: u16, is_goal: impl Fn(u16) -> bool) -> Vec<String> {
    let (mut seen, mut found) = (vec![false; dfa.accepts.len()], Vec::new());
    let mut queue = VecDeque::from([(from, String::new())]);
    while let Some((state, text)) = queue.pop_front() {
        if state == Dfa::DEAD || std::mem::replace(&mut seen[usize::from(state)], true) {
            continue;
        } else if is_goal(state) {
            found.push(text);
        } else {
            let steps = (b' '..=b'~')
                .map(|byte| (dfa.step(state, byte), byte))
                .filter(|(next, _)| !seen[usize::from(*next)]);
            queue.extend(steps.map(|(next, byte)| (next, format!("{text}{}", char::from(byte)))));
        }
    }
    found
}
