//! The texts of tokens, made by walks through the scanner's own DFA.
//!
//! A walk follows a script, such as `hello` or `2.5`, where the DFA lets it. Elsewhere it takes bytes that bring
//! it nearer to a token of its row. So quotes, prefixes and the marks of comments come by themselves.

use crate::base::random::Random;
use crate::front::language::{Class, Dfa, Dialect, Language, Reading, TokenRow};
use crate::front::syntax::Lexer;

const FAR: u8 = u8::MAX;

/// The bytes that a walk takes of itself.
fn printable() -> impl Iterator<Item = u8> + Clone {
    b' '..=b'~'
}

pub struct Speller {
    dialect: Dialect,
    pub language: &'static Language,
    /// By mode.
    lexers: Vec<Lexer>,
    /// By row, and by state of its mode: the fewest bytes that make a token of it. Empty for a row that is not used.
    distances: Vec<Vec<u8>>,
    /// By terminal.
    rows: Vec<Vec<usize>>,
}

impl Speller {
    pub fn new(dialect: Dialect) -> Speller {
        let language = dialect.language;
        let lexers = language.modes.iter().map(|dfa| Lexer::new(&dialect, dfa)).collect();
        let rows = vec![Vec::new(); language.terminals.len()];
        let mut speller = Speller { dialect, language, lexers, distances: Vec::new(), rows };
        for (index, row) in language.tokens.tokens.iter().enumerate() {
            let is_open = !row.literal.is_empty()
                && row.literal.iter().all(|text| speller.is_open_word(text.as_bytes()));
            let is_used = dialect.allows(row.option)
                && !is_open
                && (row.message.is_none() || row.class == Class::Error);
            speller.distances.push(if is_used && row.regex.is_some() {
                speller.distances_to(index)
            } else {
                Vec::new()
            });
            if let Some(kind) = language.terminal_of[index].filter(|_| is_used) {
                speller.rows[usize::from(kind)].push(index);
            }
        }
        speller
    }

    fn distances_to(&self, row: usize) -> Vec<u8> {
        let lexer = self.lexer(row);
        let states = 0..lexer.dfa.accepts.len() as u16;
        let mut distances: Vec<u8> =
            states.clone().map(|state| if lexer.accepted(state) == Some(row) { 0 } else { FAR }).collect();
        let mut bytes: Vec<u8> = printable().collect();
        bytes.sort_by_key(|byte| lexer.dfa.classes[usize::from(*byte)]);
        bytes.dedup_by_key(|byte| lexer.dfa.classes[usize::from(*byte)]);
        for distance in 0..FAR - 1 {
            let is_next = |state: &u16| {
                distances[usize::from(*state)] == FAR
                    && bytes
                        .iter()
                        .any(|byte| distances[usize::from(lexer.dfa.step(*state, *byte))] == distance)
            };
            let next: Vec<u16> = states.clone().filter(is_next).collect();
            next.iter().for_each(|state| distances[usize::from(*state)] = distance + 1);
            if next.is_empty() {
                break;
            }
        }
        distances
    }

    pub fn row(&self, row: usize) -> &'static TokenRow {
        &self.language.tokens.tokens[row]
    }

    pub fn class(&self, kind: u16) -> Class {
        self.row(self.language.terminals[usize::from(kind)].row).class
    }

    pub fn main_lexer(&self) -> &Lexer {
        &self.lexers[0]
    }

    fn lexer(&self, row: usize) -> &Lexer {
        self.lexers.iter().find(|lexer| lexer.dfa.mode == self.row(row).mode).unwrap_or(&self.lexers[0])
    }

    /// The rows of a terminal that can be written.
    pub fn rows(&self, kind: u16) -> &[usize] {
        &self.rows[usize::from(kind)]
    }

    pub fn can_write(&self, kind: u16) -> bool {
        !self.rows(kind).is_empty()
    }

    /// The rows of a class that makes no terminal.
    pub fn rows_of(&self, class: Class, mode: &'static str) -> impl Iterator<Item = usize> {
        let rows = self.language.tokens.tokens.iter().enumerate();
        rows.filter(move |(_, row)| row.class == class && row.mode == mode && self.dialect.allows(row.option))
            .map(|(index, _)| index)
    }

    /// The terminal of the token that a whole text is, outside any mode.
    pub fn kind_of(&self, text: &[u8]) -> Option<u16> {
        let (row, _) = self.lexers[0].longest(text).filter(|(_, length)| *length == text.len())?;
        self.language.terminal_of[row]
    }

    /// Whether two texts are still two tokens when nothing is between them.
    pub fn stay_apart(&self, first: &[u8], second: &[u8]) -> bool {
        self.lexers[0].longest(&[first, second].concat()).is_some_and(|(_, length)| length == first.len())
    }

    /// Whether a token of this terminal can stand for a name, a keyword or an operator.
    pub fn spells(&self, kind: u16, text: &str) -> bool {
        let terminal = &self.language.terminals[usize::from(kind)];
        match self.row(terminal.row) {
            _ if terminal.fixed => terminal.name == text,
            TokenRow { marked: true, .. } => {
                self.kind_of(text.as_bytes()).is_some_and(|own| self.class(own) == Class::Name)
            }
            _ => self.kind_of(text.as_bytes()) == Some(kind) && !self.is_open(text.as_bytes()),
        }
    }

    fn open_spellings(&self) -> impl Iterator<Item = &'static [u8]> {
        self.dialect.avoided().into_iter().flat_map(|open| open.spellings).map(|text| text.as_bytes())
    }

    /// Whether the course leaves this spelling of a keyword or an operator open.
    pub fn is_open_word(&self, text: &[u8]) -> bool {
        self.open_spellings().any(|own| own == text)
    }

    /// The same for any other text.
    pub fn is_open(&self, text: &[u8]) -> bool {
        self.open_spellings().any(|pattern| matches_pattern(pattern, text))
    }

    pub fn is_open_token(&self, kind: u16, text: &[u8]) -> bool {
        if self.language.terminals[usize::from(kind)].fixed {
            self.is_open_word(text)
        } else {
            self.is_open(text)
        }
    }

    /// A token of a row, as near to the script as it can be.
    pub fn spell(&self, row: usize, script: &[u8], random: &mut Random) -> Option<Vec<u8>> {
        if let [usual, others @ ..] = self.row(row).literal {
            let other =
                random.pick(others).filter(|other| random.one_in(4) && !self.is_open_word(other.as_bytes()));
            return Some(other.unwrap_or(usual).into());
        }
        let mut walk = self.walk(row)?;
        for &byte in script {
            // A byte that has no place at all is left out.
            let (state, length) = (walk.state, walk.text.len());
            while !walk.take(byte) {
                if !walk.approach(random) {
                    walk.state = state;
                    walk.text.truncate(length);
                    break;
                }
            }
        }
        while walk.approach(random) {}
        Some(walk.text)
    }

    /// A token of a row that takes a random course through the DFA, for the forms that no script thinks of.
    pub fn wander(&self, row: usize, random: &mut Random) -> Option<Vec<u8>> {
        let Some(mut walk) = self.walk(row) else { return self.spell(row, b"", random) };
        for _ in 0..random.between(1, 5) {
            // Each state that can come next is as likely as any other, however few bytes lead to it.
            let mut states: Vec<u16> = printable()
                .map(|byte| walk.after(byte))
                .filter(|next| walk.distances[usize::from(*next)] != FAR)
                .collect();
            states.sort_unstable();
            states.dedup();
            let Some(next) = random.pick(&states) else { break };
            let byte = random.pick_from(printable().filter(|byte| walk.after(*byte) == next))?;
            walk.take(byte);
        }
        while walk.approach(random) {}
        Some(walk.text)
    }

    fn walk(&self, row: usize) -> Option<Walk<'_>> {
        let distances = &self.distances[row];
        (*distances.get(usize::from(Dfa::START))? != FAR).then(|| Walk {
            dfa: self.lexer(row).dfa,
            distances,
            state: Dfa::START,
            text: Vec::new(),
        })
    }

    /// The bytes that can follow a backslash in a literal, where that makes an escape.
    pub fn escapes(&self, kind: u16) -> Vec<u8> {
        let reading = self.language.literal(kind).map(|row| row.read);
        let can_have = |byte: &u8| {
            let mut texts = self
                .rows(kind)
                .iter()
                .filter_map(|row| self.spell(*row, &[b'a', b'\\', *byte], &mut Random::new(0, 0)));
            texts.any(|text| text.windows(3).any(|part| part == [b'a', b'\\', *byte]) && !self.is_open(&text))
        };
        printable()
            .filter(|_| matches!(reading, Some(Reading::Escaped | Reading::Unescaped | Reading::CString)))
            .filter(can_have)
            .collect()
    }

    /// A comment, and whether it ends only with its line.
    pub fn comment(&self, mode: &'static str, random: &mut Random) -> Option<(Vec<u8>, bool)> {
        const REMARKS: [&str; 8] =
            [" note ", " x = 1 ", "", "*", " a * b / c ", " \"so\" ", " it's done ", " two\n lines "];
        let is_start = |row: &usize| mode == "main" || self.row(*row).enters.is_some();
        let row = random.pick_from(self.rows_of(Class::Comment, mode).filter(is_start))?;
        let remark =
            random.pick(&REMARKS[..REMARKS.len() - usize::from(self.language.tokens.layout.is_some())])?;
        let mut text = self.spell(row, remark.as_bytes(), random)?;
        let Some(inner) = self.row(row).enters else {
            // The marks in a remark may have ended the comment, or have been taken for its start.
            let is_one = self.lexer(row).longest(&text) == Some((row, text.len()));
            let ends_line = !self.stay_apart(&text, b" x");
            return is_one.then(|| (text.trim_ascii_end().to_vec(), ends_line));
        };
        text.extend(remark.bytes().filter(|byte| *byte != b'*' && *byte != b'/'));
        text.extend(
            random
                .one_in(3)
                .then(|| self.comment(inner, random))
                .flatten()
                .into_iter()
                .flat_map(|(nested, _)| nested),
        );
        let end = self.rows_of(Class::Comment, inner).find(|row| self.row(*row).leaves)?;
        Some(([text, b" ".to_vec(), self.spell(end, b"", random)?].concat(), false))
    }
}

struct Walk<'w> {
    dfa: &'static Dfa,
    distances: &'w [u8],
    state: u16,
    text: Vec<u8>,
}

impl Walk<'_> {
    fn after(&self, byte: u8) -> u16 {
        self.dfa.step(self.state, byte)
    }

    fn take(&mut self, byte: u8) -> bool {
        let is_possible = self.distances[usize::from(self.after(byte))] != FAR;
        if is_possible {
            self.state = self.after(byte);
            self.text.push(byte);
        }
        is_possible
    }

    /// Takes a byte that leads nearer to the token, unless that is complete. Letters and digits are preferred.
    fn approach(&mut self, random: &mut Random) -> bool {
        let distance = self.distances[usize::from(self.state)];
        let nearer = printable()
            .filter(|byte| distance > 0 && self.distances[usize::from(self.after(*byte))] < distance);
        let byte = random
            .pick_from(nearer.clone().filter(|byte| byte.is_ascii_alphanumeric() || b" !".contains(byte)));
        byte.or_else(|| random.pick_from(nearer)).is_some_and(|byte| self.take(byte))
    }
}

/// `*` stands for anything, and `#` for a digit.
pub fn matches_pattern(pattern: &[u8], text: &[u8]) -> bool {
    match (pattern, text) {
        ([b'*', rest @ ..], _) => (0..=text.len()).any(|skipped| matches_pattern(rest, &text[skipped..])),
        ([wanted, rest @ ..], [byte, others @ ..]) => {
            (wanted == byte || *wanted == b'#' && byte.is_ascii_digit()) && matches_pattern(rest, others)
        }
        _ => pattern.is_empty() && text.is_empty(),
    }
}
