//! The scanner's work: the tokens, and the DFA's moves that find them. Any text will do, errors and all.

use serde_json::{Value, json};

use super::{Format, Lines, Out, Places, Written, byte_name, json_lines, token_name};
use crate::base::diagnostic::{count, printable, quote, stray_character};
use crate::base::source::Source;
use crate::front::language::{Class, Dfa, Dialect, Language};
use crate::front::syntax::{Lexeme, Lexer, layout_tokens, lexemes};

/// The DFA reads a byte.
struct Move {
    byte: u8,
    from: u16,
    to: u16,
}

struct Scan<'s> {
    language: &'static Language,
    dialect: Dialect,
    /// By mode.
    lexers: Vec<Lexer>,
    source: &'s Source,
    places: Places<'s>,
}

impl<'s> Scan<'s> {
    fn new(source: &'s Source, dialect: Dialect) -> Scan<'s> {
        let lexers = dialect.language.modes.iter().map(|dfa| Lexer::new(&dialect, dfa)).collect();
        Scan { language: dialect.language, dialect, lexers, source, places: Places::new(source) }
    }

    fn lexemes(&self) -> impl Iterator<Item = Lexeme> {
        lexemes(self.dialect, &self.source.text)
    }

    /// Every lexeme but white space, and the tokens that a layout makes of that.
    fn tokens(&self) -> impl Iterator<Item = Lexeme> {
        let mut written = self.lexemes().filter(|lexeme| self.class(lexeme) != Class::Space).peekable();
        let mut made = layout_tokens(self.dialect, &self.source.text).into_iter().peekable();
        std::iter::from_fn(move || {
            let next =
                made.next_if(|(_, span)| written.peek().is_none_or(|lexeme| span.start <= lexeme.span.start));
            next.map(|(row, span)| Lexeme { span, row: Some(row), mode: 0 }).or_else(|| written.next())
        })
    }

    /// The moves from the start of a lexeme, up to the one that leads nowhere or to the end of the text.
    fn moves(&self, lexeme: &Lexeme) -> Vec<Move> {
        let step = |state: &mut u16, &byte: &u8| {
            let from = *state;
            *state = self.language.modes[lexeme.mode].step(from, byte);
            (from != Dfa::DEAD).then_some(Move { byte, from, to: *state })
        };
        self.source.text[lexeme.span.start as usize..].iter().scan(Dfa::START, step).collect()
    }

    /// How many of the bytes that were read are put back, and the last accepting state.
    fn roll_back(lexeme: &Lexeme, moves: &[Move]) -> Option<(usize, u16)> {
        let length = lexeme.span.range().len();
        lexeme.row.map(|_| (moves.len() - length, moves[length - 1].to))
    }

    fn accepts(&self, lexeme: &Lexeme, state: u16) -> Option<&'static str> {
        self.lexers[lexeme.mode].accepted(state).map(|row| token_name(self.language, row))
    }

    fn class(&self, lexeme: &Lexeme) -> Class {
        lexeme.row.map_or(Class::Error, |row| self.language.tokens.tokens[row].class)
    }

    fn name(&self, lexeme: &Lexeme) -> &'static str {
        lexeme.row.map_or(Class::Error.name(), |row| token_name(self.language, row))
    }

    fn message(&self, lexeme: &Lexeme) -> Option<String> {
        match lexeme.row {
            Some(row) => self.language.tokens.tokens[row].message.map(str::to_string),
            None => Some(stray_character(&self.source.text, lexeme.span.start as usize).message),
        }
    }

    fn remark(&self, lexeme: &Lexeme) -> String {
        self.message(lexeme).map(|message| format!("  ({message})")).unwrap_or_default()
    }

    fn json(&self, lexeme: &Lexeme) -> Value {
        json!({
            "token": self.name(lexeme),
            "class": self.class(lexeme).name(),
            "text": String::from_utf8_lossy(self.source.slice(lexeme.span)),
            "place": self.places.json(lexeme.span),
            "message": self.message(lexeme),
        })
    }
}

pub fn tokens(out: Out, source: &Source, dialect: Dialect, format: Format) -> Written {
    if format == Format::Json {
        let scan = Scan::new(source, dialect);
        return json_lines(out, scan.tokens().map(|lexeme| scan.json(&lexeme)));
    }
    lines(&mut |line, _| writeln!(out, "{line}"), source, dialect)
}

pub fn lines(each: Lines, source: &Source, dialect: Dialect) -> Written {
    let scan = Scan::new(source, dialect);
    let width =
        scan.language.terminals.iter().map(|terminal| terminal.name.len()).fold("comment".len(), usize::max);
    each(&format!("{:<8} {:<12} {:<width$}  text", "place", "class", "token"), None)?;
    scan.tokens().try_for_each(|lexeme| {
        let (place, class, name) =
            (scan.places.text(lexeme.span), scan.class(&lexeme).name(), scan.name(&lexeme));
        let text = printable(source.slice(lexeme.span));
        let line = format!("{place:<8} {class:<12} {name:<width$}  {text}{}", scan.remark(&lexeme));
        each(if text.is_empty() { line.trim_end() } else { &line }, Some(lexeme.span))
    })
}

pub fn scan(out: Out, source: &Source, dialect: Dialect, format: Format) -> Written {
    let scan = Scan::new(source, dialect);
    if format == Format::Json {
        return json_lines(out, scan.lexemes().map(|lexeme| moves_as_json(&scan, &lexeme)));
    }
    writeln!(out, "{:<8} {:<6} {:<12} accepts", "place", "read", "move")?;
    scan.lexemes().try_for_each(|lexeme| moves_as_text(out, &scan, &lexeme))
}

fn moves_as_text(out: Out, scan: &Scan, lexeme: &Lexeme) -> Written {
    let (moves, mut place) = (scan.moves(lexeme), scan.places.text(lexeme.span));
    for Move { byte, from, to } in &moves {
        let target = if *to == Dfa::DEAD { "stuck".to_string() } else { to.to_string() };
        let (read, step) = (format!("'{}'", byte_name(*byte)), format!("{from} -> {target}"));
        let line =
            format!("{place:<8} {read:<6} {step:<12} {}", scan.accepts(lexeme, *to).unwrap_or_default());
        writeln!(out, "{}", line.trim_end())?;
        place.clear();
    }
    let how = match Scan::roll_back(lexeme, &moves) {
        Some((0, state)) => format!("the text ends in state {state}"),
        Some((bytes, state)) => format!("roll back {} to state {state}", count(bytes, "character")),
        None => "no state accepted".to_string(),
    };
    let text = quote(scan.source.slice(lexeme.span));
    writeln!(out, "{place:<8} {how}: {} {text}{}", scan.class(lexeme).name(), scan.remark(lexeme))
}

fn moves_as_json(scan: &Scan, lexeme: &Lexeme) -> Value {
    let (moves, mut value) = (scan.moves(lexeme), scan.json(lexeme));
    let each = |Move { byte, from, to }: &Move| {
        let target = (*to != Dfa::DEAD).then_some(to);
        json!({ "byte": byte, "read": byte_name(*byte), "from": from, "to": target, "accepts": scan.accepts(lexeme, *to) })
    };
    value["moves"] = moves.iter().map(each).collect();
    value["roll_back"] = Scan::roll_back(lexeme, &moves)
        .map(|(bytes, state)| json!({ "bytes": bytes, "state": state }))
        .into();
    value
}
