//! A program as a list of tokens, and its text, laid out as a person would.

use std::ops::Range;

use super::derivation::{Derivation, Node};
use super::spelling::Speller;
use crate::base::random::Random;
use crate::base::source::Span;
use crate::front::language::{Class, Dialect};
use crate::front::syntax::Scanner;
use crate::front::syntax::context::SyntaxContext;
use crate::tools::grammar::{Sort, Symbol, Term};

#[derive(Clone, PartialEq)]
pub struct Token {
    pub kind: u16,
    pub text: Vec<u8>,
    pub gap: Gap,
    /// What is written in its place, to make a mistake.
    pub wrong: Option<Vec<u8>>,
}

/// What stands before a token.
#[derive(Clone, PartialEq)]
pub enum Gap {
    Usual,
    Exactly(Vec<u8>),
    /// The usual, after a line of its own with this text.
    Below(Vec<u8>),
}

#[derive(Clone, PartialEq)]
pub struct Draft {
    pub tokens: Vec<Token>,
    /// What follows the last token.
    pub end: Vec<u8>,
    pub input: Vec<u8>,
}

/// The usual gap.
#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    None,
    Blank,
    /// A new line, so many levels in.
    Line(usize),
}

impl Token {
    pub fn new(kind: u16, text: impl Into<Vec<u8>>) -> Token {
        Token { kind, text: text.into(), gap: Gap::Usual, wrong: None }
    }
}

impl Draft {
    pub fn new(tokens: Vec<Token>) -> Draft {
        Draft { tokens, end: b"\n".to_vec(), input: Vec::new() }
    }

    /// A text as it is. Whatever is no token stays in the gaps.
    pub fn scan(dialect: Dialect, text: &[u8]) -> Draft {
        let (arena, mut done) = (bumpalo::Bump::new(), 0);
        let tree = SyntaxContext::new(&arena, dialect, text);
        let tokens = Scanner::new(&tree, text, 0).map(|token| match token.span.range() {
            span if span.is_empty() => Token::new(token.kind, ""),
            span => {
                let gap = text[std::mem::replace(&mut done, span.end)..span.start].to_vec();
                Token { gap: Gap::Exactly(gap), ..Token::new(token.kind, &text[span]) }
            }
        });
        Draft { tokens: tokens.collect(), end: text[done..].to_vec(), input: Vec::new() }
    }

    pub fn kinds(&self) -> Vec<u16> {
        self.tokens.iter().map(|token| token.kind).collect()
    }

    /// The same with other tokens in the place of some.
    pub fn replacing(&self, range: Range<usize>, tokens: &[Token]) -> Draft {
        let mut draft = self.clone();
        draft.tokens.splice(range, tokens.iter().cloned());
        draft
    }

    /// The text, and where each token is in it.
    pub fn print(&self, spaces: &[Space]) -> (Vec<u8>, Vec<Span>) {
        let (mut text, mut spans) = (Vec::new(), Vec::with_capacity(self.tokens.len()));
        for (token, space) in self.tokens.iter().zip(spaces) {
            let start_line = |text: &mut Vec<u8>, depth: usize| {
                text.extend((!text.is_empty()).then_some(b'\n'));
                text.extend(std::iter::repeat_n(b' ', 4 * depth));
            };
            match (&token.gap, *space) {
                _ if token.text.is_empty() => {}
                // A token that is left out must not indent its line.
                (Gap::Usual, Space::Blank) if text.ends_with(b" ") || text.ends_with(b"\n") => {}
                (Gap::Exactly(gap), _) => text.extend(gap),
                (Gap::Below(line), Space::Line(depth)) => {
                    start_line(&mut text, if line.is_empty() { 0 } else { depth });
                    text.extend(line);
                    start_line(&mut text, depth);
                }
                (_, Space::Line(depth)) => start_line(&mut text, depth),
                (_, Space::Blank) if !text.is_empty() => text.push(b' '),
                _ => {}
            }
            let start = text.len();
            text.extend(token.wrong.as_ref().unwrap_or(&token.text));
            spans.push(Span::new(start, text.len()));
        }
        text.extend(&self.end);
        (text, spans)
    }

    /// Adds comments and uncommon spacing. Where tokens usually touch, they still do.
    pub fn vary_layout(&mut self, spaces: &[Space], speller: &Speller, random: &mut Random) {
        let (rarity, is_free) = (random.between(6, 30), speller.language.tokens.layout.is_none());
        let is_wordy =
            |byte: Option<&u8>| byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        for (index, space) in spaces.iter().enumerate().skip(1) {
            let (before, token) = (&self.tokens[index - 1], &self.tokens[index]);
            let sides = [is_wordy(before.text.last()), is_wordy(token.text.first())];
            self.tokens[index].gap = match (space, random.below(rarity * 5)) {
                (Space::Line(_), 0..3) => Gap::Below(Vec::new()),
                (Space::Line(_), 3..12) if let Some((comment, _)) = speller.comment("main", random) => {
                    Gap::Below(comment)
                }
                (Space::Blank, 0..3)
                    if sides[0] != sides[1] && speller.stay_apart(&before.text, &token.text) =>
                {
                    Gap::Exactly(Vec::new())
                }
                (Space::Blank, 3) => Gap::Exactly(
                    random
                        .pick(&["  ", "\t", "\n        "][..2 + usize::from(is_free)])
                        .unwrap_or(" ")
                        .into(),
                ),
                (Space::Blank, 4) => match speller.comment("main", random) {
                    Some((comment, false)) => Gap::Exactly([b" ", &comment[..], b" "].concat()),
                    Some((comment, true)) if is_free => {
                        Gap::Exactly([b" ", &comment[..], b"\n        "].concat())
                    }
                    _ => continue,
                },
                _ => continue,
            };
        }
        match random.below(4) {
            0 => self.end.clear(),
            1 if let Some((comment, _)) = speller.comment("main", random) => {
                self.end = [b" ", &comment[..], &b"\n"[random.below(2)..]].concat();
            }
            _ => {}
        }
    }
}

/// The usual gap before each token.
pub fn spaces(draft: &Draft, nodes: &Derivation, speller: &Speller) -> Vec<Space> {
    let mut spacer =
        Spacer { tokens: &draft.tokens, nodes, speller, spaces: Vec::new(), follows_lines: false };
    spacer.spaces = (0..draft.tokens.len()).map(|index| spacer.between(index)).collect();
    if !nodes.is_empty() {
        spacer.node(&nodes[0], 0, 0);
    }
    spacer.follow_layout();
    spacer.spaces
}

struct Spacer<'s> {
    tokens: &'s [Token],
    nodes: &'s Derivation<'s>,
    speller: &'s Speller,
    spaces: Vec<Space>,
    /// Whether indented lines have just ended.
    follows_lines: bool,
}

impl Spacer<'_> {
    /// What two tokens' own texts say.
    fn between(&self, index: usize) -> Space {
        let (Some(before), token) =
            (index.checked_sub(1).map(|index| &self.tokens[index]), &self.tokens[index])
        else {
            return Space::Line(0);
        };
        if self.speller.class(before.kind) == Class::Literal
            && !self.speller.stay_apart(&before.text, b" x")
            && self.speller.kind_of(&before.text).is_some()
        {
            // It would take in the rest of its line.
            return Space::Line(2);
        }
        let is_word = before.text.last().is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        let is_operand = matches!(self.speller.class(before.kind), Class::Name | Class::Literal)
            || matches!(&before.text[..], b")" | b"]");
        let starts_upper = before.text.first().is_some_and(u8::is_ascii_uppercase)
            && !self.speller.language.tokens.ignore_case;
        let touches = match (&before.text[..], &token.text[..]) {
            (b"(" | b"[" | b".", _) | (_, b")" | b"]" | b"," | b";" | b"." | b":") => true,
            (_, b"(") => is_operand || starts_upper || before.text.starts_with(b"@"),
            (_, b"[") => {
                is_operand
                    || is_word && self.tokens.get(index + 1).is_some_and(|next| next.text == b"]")
                    || starts_upper
            }
            _ => false,
        };
        if touches && self.speller.stay_apart(&before.text, &token.text) { Space::None } else { Space::Blank }
    }

    /// `line` is the depth of the line that the node starts on, and `items` that of the statements in its lists.
    fn node(&mut self, node: &Node, line: usize, mut items: usize) {
        let (production, is_list) = (node.production, node.sort == Sort::Statements);
        let is_prefix = matches!(&production.term, Term::Make(name, _) if ["Unary", "Signed", "Optional"].contains(&name.as_str()));
        let is_recursive = production.symbols.first() == Some(&Symbol::Rule(production.rule));
        for (position, &(start, child)) in node.children.iter().enumerate() {
            let is_token = matches!(production.symbols[position], Symbol::Token(_));
            let is_symbol = |index: usize| {
                self.tokens[index]
                    .text
                    .iter()
                    .all(|byte| byte.is_ascii_punctuation() && !b"(){}[];,_".contains(byte))
            };
            if position > 0
                && node.tokens.start < start
                && start < node.tokens.end
                && !self.tokens[start].text.is_empty()
            {
                let follows_token = matches!(production.symbols[position - 1], Symbol::Token(_));
                let joins = follows_token
                    && is_token
                    && (is_symbol(start) && is_symbol(start - 1)
                        || self.tokens[start - 1].text == b"]"
                            && self.tokens[start].text.first().is_some_and(u8::is_ascii_alphabetic));
                let is_signed =
                    is_prefix && start == node.tokens.start + 1 && is_symbol(start - 1) && !is_symbol(start);
                let is_subscript = self.tokens[start].text == b"[" && is_token && !follows_token;
                if (joins || is_signed || is_subscript)
                    && self.speller.stay_apart(&self.tokens[start - 1].text, &self.tokens[start].text)
                {
                    self.spaces[start] = Space::None;
                    if joins && self.tokens[start - 1].text == b":" {
                        self.spaces[start - 1] = Space::Blank;
                    }
                }
            }
            match child.map(|child| &self.nodes[child]) {
                Some(child) if is_list && child.sort == Sort::Statement => {
                    self.spaces[start] = Space::Line(items);
                    self.follows_lines = false;
                    self.node(child, items, items);
                    self.follows_lines = true;
                }
                Some(child) => self.node(child, line, items),
                None if is_token => {
                    let is_separator =
                        matches!(&self.tokens[start].text[..], b";" | b"," | b"." | b"" | b")");
                    if production.apart == Some(position) {
                        self.spaces[start] = Space::Line(line + 1);
                    } else if !is_separator && std::mem::take(&mut self.follows_lines) {
                        self.spaces[start] = Space::Line(line);
                    }
                    items = if is_list && is_recursive { items } else { line + 1 };
                }
                None => {}
            }
        }
    }

    /// Where line ends and indentation are tokens, they decide. Inside a mode of the scanner, tokens touch.
    fn follow_layout(&mut self) {
        let terminals = 0..self.speller.language.terminals.len() as u16;
        let indents = terminals.into_iter().any(|kind| self.speller.class(kind) == Class::Indent);
        let (mut depth, mut brackets, mut is_new_line, mut modes) = (0_usize, 0, false, vec!["main"]);
        let mut last_line = 0;
        for (token, space) in self.tokens.iter().zip(&mut self.spaces) {
            let row = self.speller.row(self.speller.language.terminals[usize::from(token.kind)].row);
            match row.class {
                Class::Indent => depth += 1,
                Class::Outdent => depth = depth.saturating_sub(1),
                Class::LineEnd => {}
                _ => {
                    *space = match (*space, std::mem::take(&mut is_new_line)) {
                        (_, true) if indents => Space::Line(depth),
                        (Space::Line(_), false) if indents && brackets > 0 => Space::Line(depth + 1),
                        (Space::Line(_), false) if indents => Space::Blank,
                        (Space::Line(own), _) => Space::Line(own),
                        (_, true) => Space::Line(last_line),
                        _ if modes.len() > 1 && (modes.last() != Some(&"main") || row.leaves) => Space::None,
                        (space, false) => space,
                    };
                    last_line = if let Space::Line(own) = *space { own } else { last_line };
                    brackets += i32::from(row.deepening());
                    modes.truncate(modes.len() - usize::from(row.leaves && modes.len() > 1));
                    modes.extend(row.enters);
                    continue;
                }
            }
            (is_new_line, *space) = (true, Space::None);
        }
    }
}
