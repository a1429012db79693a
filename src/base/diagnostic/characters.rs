//! Characters that a terminal must not see raw, and characters that only look like ASCII.

use super::{Diagnostic, Suggestion};
use crate::base::source::Span;

/// What word processors and PDFs put in the place of ASCII: the character, its name, and what was meant.
const LOOK_ALIKES: &[(char, &str, &str)] = &[
    ('\u{00A0}', "a non-breaking space", " "),
    ('\u{00AD}', "a soft hyphen", "-"),
    ('\u{00D7}', "a multiplication sign", "*"),
    ('\u{00F7}', "a division sign", "/"),
    ('\u{037E}', "a Greek question mark", ";"),
    ('\u{2002}', "an en space", " "),
    ('\u{2003}', "an em space", " "),
    ('\u{2009}', "a thin space", " "),
    ('\u{200B}', "a zero-width space", ""),
    ('\u{2010}', "a typographic hyphen", "-"),
    ('\u{2011}', "a non-breaking hyphen", "-"),
    ('\u{2012}', "a figure dash", "-"),
    ('\u{2013}', "an en dash", "-"),
    ('\u{2014}', "an em dash", "-"),
    ('\u{2018}', "a curly opening quote", "'"),
    ('\u{2019}', "a curly closing quote", "'"),
    ('\u{201C}', "a curly opening quote", "\""),
    ('\u{201D}', "a curly closing quote", "\""),
    ('\u{201E}', "a low opening quote", "\""),
    ('\u{2026}', "an ellipsis", "..."),
    ('\u{202F}', "a narrow non-breaking space", " "),
    ('\u{2044}', "a fraction slash", "/"),
    ('\u{2192}', "an arrow", "->"),
    ('\u{2212}', "a typographic minus sign", "-"),
    ('\u{2217}', "an asterisk operator", "*"),
    ('\u{2260}', "a not-equal sign", "!="),
    ('\u{2264}', "a less-or-equal sign", "<="),
    ('\u{2265}', "a greater-or-equal sign", ">="),
    ('\u{3000}', "an ideographic space", " "),
    ('\u{FB00}', "a ligature", "ff"),
    ('\u{FB01}', "a ligature", "fi"),
    ('\u{FB02}', "a ligature", "fl"),
    ('\u{FEFF}', "a byte-order mark", ""),
    ('\u{FF1B}', "a full-width semicolon", ";"),
];

/// The error for the character at `text[at]`, which starts no token. Its span covers the whole character.
pub fn stray_character(text: &[u8], at: usize) -> Diagnostic {
    let window = &text[at..text.len().min(at + 4)];
    let error = |length: usize, message: String| {
        Diagnostic::error("bad-character", Span::new(at, at + length), message)
    };
    let Some(character) = window.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) else {
        return error(1, format!("the byte 0x{:02X} is not allowed here", window[0]))
            .with_help("the file seems to use a legacy code page; retype this character in plain ASCII");
    };
    let (length, code) = (character.len_utf8(), u32::from(character));
    match LOOK_ALIKES.iter().find(|row| row.0 == character) {
        Some((_, name, meant)) => {
            let error = error(length, format!("{name} (U+{code:04X}) is not allowed here"));
            let suggestion = Suggestion::replace(error.span, meant);
            error.with_help(&suggestion.message).with_suggestion(suggestion)
        }
        None if is_unsafe(character) => {
            error(length, format!("the control character U+{code:04X} is not allowed here"))
        }
        None if character.is_ascii() => error(length, format!("`{character}` is not allowed here")),
        None => error(length, format!("`{character}` (U+{code:04X}) is not allowed here")),
    }
}

/// Whether a terminal would act on the character: the controls, and the marks that reverse text.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text in a form that is safe to show: tabs become four spaces, and controls become pictures.
pub fn printable(text: &[u8]) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in String::from_utf8_lossy(text).chars() {
        match character {
            '\t' => shown.push_str("    "),
            '\0'..='\x1F' => shown.extend(char::from_u32(0x2400 + u32::from(character))),
            _ if is_unsafe(character) => shown.push(char::REPLACEMENT_CHARACTER),
            _ => shown.push(character),
        }
    }
    shown
}

/// The text between backquotes, cut short if it is long.
pub fn quote(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 60;
    match text.as_ref() {
        text if text.len() > LONGEST => format!("`{}...`", printable(&text[..LONGEST])),
        text => format!("`{}`", printable(text)),
    }
}
