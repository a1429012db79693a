//! Respells a program for the machine of the course's book edition. That machine has other words for three
//! tokens, and splits a name that starts with a keyword. What the program does stays the same.

use foldhash::HashSet;

use super::Edition;
use super::scanner::{Token, scan};
use crate::base::source::Span;

fn tokens(text: &[u8]) -> impl Iterator<Item = (Token, Span)> {
    let next =
        |end: u32| Some(scan(Edition::Exp2, text, end as usize)).filter(|(token, _)| *token != Token::End);
    std::iter::successors(next(0), move |(_, span)| next(span.end))
}

fn starts_with_keyword(name: &[u8]) -> bool {
    Edition::Exp2.rows().iter().any(|row| name.starts_with(row.mnemonic.as_bytes()))
}

pub fn respell(text: Vec<u8>) -> Vec<u8> {
    let names: HashSet<&[u8]> = tokens(&text)
        .filter(|(token, _)| *token == Token::Name)
        .map(|(_, span)| &text[span.range()])
        .collect();
    let (mut respelt, mut copied) = (Vec::with_capacity(text.len()), 0);
    for (token, span) in tokens(&text) {
        let word = match &text[span.range()] {
            b"<=" => b"=<".to_vec(),
            jump @ (b"jumpT" | b"jumpF") => jump.to_ascii_lowercase(),
            name if token == Token::Name && starts_with_keyword(name) => {
                let mut unused = name.to_vec();
                while names.contains(&unused[..]) {
                    unused.insert(0, b'_');
                }
                unused
            }
            _ => continue,
        };
        respelt.extend_from_slice(&text[copied..span.start as usize]);
        respelt.extend(word);
        copied = span.end as usize;
    }
    respelt.extend_from_slice(&text[copied..]);
    respelt
}
