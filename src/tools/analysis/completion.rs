//! What can be written at a place: the words that the parser would take there, and the names that it could mean.

use foldhash::HashSet;

use super::assembly::ends_statement;
use super::roles::VALUE;
use super::{Analysis, Colour};
use crate::back::Target;
use crate::base::source::Span;
use crate::front::index::{Declaration, Sort};
use crate::front::language::{Class, Dialect};
use crate::front::syntax::{lexemes, probe};
use crate::pipeline::Kind;

pub struct Completion {
    pub text: String,
    /// A keyword has none.
    pub sort: Option<Sort>,
    pub signature: String,
    pub about: String,
}

impl From<&Declaration> for Completion {
    fn from(Declaration { name, sort, signature, about, .. }: &Declaration) -> Completion {
        Completion {
            text: name.clone(),
            sort: Some(*sort),
            signature: signature.clone(),
            about: about.clone(),
        }
    }
}

impl Analysis {
    /// The part of a word that has been typed, and what can take its place, the likeliest first.
    pub fn completions(&self, offset: u32) -> (Span, Vec<Completion>) {
        let offset = offset.min(self.source.text.len() as u32);
        let Some(start) = self.start_of_word(offset) else {
            return (Span { start: offset, end: offset }, Vec::new());
        };
        let mut all = match self.kind {
            Kind::Source(dialect) => self.in_source(dialect, start),
            Kind::Assembly(target) => self.in_assembly(target, start),
        };
        let mut seen = HashSet::default();
        all.retain(|completion| seen.insert(completion.text.clone()));
        // The mark of an inserted name stays.
        let typed = self.words.get(self.words_before(start)).filter(|word| word.span.start < offset);
        (Span { start: typed.map_or(start, |word| self.letters(word).start), end: offset }, all)
    }

    /// `None` inside a comment or a literal.
    fn start_of_word(&self, offset: u32) -> Option<u32> {
        let Some(word) =
            self.words[..self.words_before(offset)].last().filter(|word| word.span.end >= offset)
        else {
            return Some(offset);
        };
        let typed = self.source.slice(Span { end: offset, ..word.span });
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        match word.colour {
            Colour::Comment | Colour::Number | Colour::String => None,
            // The start of a keyword can be a known mistake, and so can a string that is not closed yet.
            Colour::Error => {
                (!b"\"'".contains(&typed[0]) && typed[1..].iter().all(is_letter)).then_some(word.span.start)
            }
            Colour::Operator | Colour::Punctuation if !typed.iter().any(is_letter) => Some(offset),
            _ => Some(word.span.start),
        }
    }

    fn in_source(&self, dialect: Dialect, start: u32) -> Vec<Completion> {
        let (language, roles, declarations) =
            (dialect.language, self.roles(dialect), &self.index.declarations);
        // If an earlier error stops the parser, anything may come.
        let before = &self.source.text[..start as usize];
        let mut expected = probe::expected_after(dialect, before)
            .unwrap_or_else(|| (0..language.terminals.len() as u16).collect());
        // The layout ends the line before the cursor, as it would not before one of these words.
        let starts_line = before[before.trim_ascii_end().len()..].contains(&b'\n');
        let layout = language.tokens.layout.iter().filter(|_| starts_line);
        for word in layout.flat_map(|layout| layout.continues.iter().chain(layout.continues_block)) {
            let kind = language.terminals.iter().position(|own| own.name == *word);
            expected.extend(kind.filter(|_| probe::takes(dialect, before, word)).map(|kind| kind as u16));
        }
        let usable = expected.iter().map(|kind| usize::from(*kind)).filter(|kind| roles.is_used[*kind]);
        let (fixed, open): (Vec<_>, Vec<_>) =
            usable.map(|kind| &language.terminals[kind]).partition(|own| own.fixed);
        let is_name_row = |row: usize| language.tokens.tokens[row].class == Class::Name;
        // A table can have names that no program can write, for its grammar's sake.
        let can_be_written = |own: &Declaration| {
            own.is_in_file()
                || lexemes(dialect, own.name.as_bytes()).next().is_some_and(|first| {
                    first.span.range().len() == own.name.len() && first.row.is_some_and(is_name_row)
                })
        };
        let mut all = Vec::new();
        if open.iter().any(|terminal| is_name_row(terminal.row)) {
            let named = self.candidates(dialect, start, |_| true).into_iter().map(|id| &declarations[id]);
            all.extend(
                named.filter(|own| own.span.start != start && can_be_written(own)).map(Completion::from),
            );
            if self.role_at(dialect, start) & VALUE != 0 && !roles.builtin_prefix.is_empty() {
                let builtins =
                    declarations.iter().filter(|own| own.sort == Sort::Builtin && can_be_written(own));
                all.extend(builtins.map(|own| Completion {
                    text: format!("{}{}", roles.builtin_prefix, own.name),
                    ..own.into()
                }));
            }
        }
        for keyword in
            fixed.iter().filter(|own| own.name.ends_with(|last: char| last.is_ascii_alphanumeric()))
        {
            let provided = declarations.iter().find(|own| !own.is_in_file() && own.name == keyword.name);
            let plain = || Completion {
                text: keyword.name.to_string(),
                sort: None,
                signature: String::new(),
                about: String::new(),
            };
            all.push(provided.map_or_else(plain, Completion::from));
        }
        all
    }

    fn in_assembly(&self, target: &Target, start: u32) -> Vec<Completion> {
        let is_first =
            self.previous(self.words_before(start)).map(|index| &self.words[index]).is_none_or(|last| {
                self.text(last.span) == ":" || ends_statement(&self.source, &target.notation, last, start)
            });
        let wanted = if is_first { Sort::Instruction } else { Sort::Label };
        self.index.declarations.iter().filter(|own| own.sort == wanted).map(Completion::from).collect()
    }
}
