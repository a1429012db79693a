//! Splits a text into tokens, always taking the longest. It never fails: what is no token becomes
//! [`Token::Stray`] or [`Token::UnclosedString`], and the assembler reports it.

use super::Edition;
use super::integer::Operator;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    /// A mnemonic, as the first row that has it.
    Keyword(usize),
    Name,
    Number,
    String,
    Operator(Operator),
    Not,
    /// `%rvx`.
    ResultRegister,
    /// `%tsx`.
    StackRegister,
    /// One of `(`, `)`, `[`, `]`, `:` and `;`.
    Punctuation(u8),
    UnclosedString,
    Stray,
    End,
}

/// The row of the first instruction that a word is the mnemonic of.
pub fn keyword(edition: Edition, word: &[u8]) -> Option<usize> {
    let word = match word {
        b"jumpt" => b"jumpT",
        b"jumpf" => b"jumpF",
        _ => word,
    };
    edition.rows().iter().position(|row| row.mnemonic.as_bytes() == word)
}

/// The first token at or after `start`.
pub fn scan(edition: Edition, text: &[u8], mut start: usize) -> (Token, Span) {
    let run = |text: &[u8], within: fn(&u8) -> bool| text.iter().take_while(|byte| within(byte)).count();
    loop {
        start += match &text[start..] {
            [b' ' | b'\t' | b'\n', ..] | [b'\r', b'\n', ..] => 1,
            comment @ [b'#', ..] => run(comment, |&byte| byte != b'\n'),
            _ => break,
        };
    }
    let rest = &text[start..];
    let (token, length) = match rest {
        [] => (Token::End, 0),
        [b'0'..=b'9', ..] => (Token::Number, run(rest, u8::is_ascii_digit)),
        [b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'$', ..] => {
            let length = run(rest, |&byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$');
            (keyword(edition, &rest[..length]).map_or(Token::Name, Token::Keyword), length)
        }
        [b'+', ..] => (Token::Operator(Operator::Add), 1),
        [b'-', ..] => (Token::Operator(Operator::Subtract), 1),
        [b'*', ..] => (Token::Operator(Operator::Multiply), 1),
        [b'/', ..] => (Token::Operator(Operator::Divide), 1),
        [b'=', b'=', ..] => (Token::Operator(Operator::Equal), 2),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Operator(Operator::AtMost), 2),
        [b'!', ..] => (Token::Not, 1),
        [byte @ (b'(' | b')' | b':' | b';'), ..] => (Token::Punctuation(*byte), 1),
        _ if edition == Edition::Exp1 => (Token::Stray, 1),
        [byte @ (b'[' | b']'), ..] => (Token::Punctuation(*byte), 1),
        [b'%', b'r', b'v', b'x', ..] => (Token::ResultRegister, 4),
        [b'%', b't', b's', b'x', ..] => (Token::StackRegister, 4),
        [b'"', body @ ..] => match run(body, |&byte| byte != b'"' && byte != b'\n') {
            length if body.get(length) == Some(&b'"') => (Token::String, length + 2),
            _ => (Token::UnclosedString, 1),
        },
        _ => (Token::Stray, 1),
    };
    (token, Span::new(start, start + length))
}
