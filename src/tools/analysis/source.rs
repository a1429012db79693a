//! Reads source. The diagnostics are of the text as it is; the index is of the nearest text that has a tree.

use bumpalo::Bump;

use super::{Colour, Word, as_source, mending};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;
use crate::front::check;
use crate::front::index::Index;
use crate::front::language::{Class, Dialect};
use crate::front::syntax::ast::Program;
use crate::front::syntax::context::SyntaxContext;
use crate::front::syntax::{self, Parsed};

pub fn read(source: &Source, dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) -> (Vec<Word>, Index) {
    let index = index_of(source, dialect, diagnostics, false);
    let index = index.or_else(|| mended_index(source, dialect)).unwrap_or_else(|| provided(dialect));
    (words(&source.text, dialect), index)
}

fn index_of(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
    any_shape: bool,
) -> Option<Index> {
    let arena = Bump::new();
    let tree = SyntaxContext::new(&arena, dialect, &source.text);
    let parsed = syntax::parse_any_shape(&tree, source, diagnostics)?;
    (any_shape || !parsed.is_misshapen).then(|| check::index(&tree, parsed, diagnostics))
}

fn mended_index(source: &Source, dialect: Dialect) -> Option<Index> {
    let mended = as_source(&mending::mend(&source.text, dialect));
    [&mended, source].into_iter().find_map(|source| index_of(source, dialect, &mut Vec::new(), true))
}

/// What a language declares for every program: its types, operators, built-ins and public prelude.
pub fn provided(dialect: Dialect) -> Index {
    let (arena, nothing) = (Bump::new(), as_source(b""));
    let (tree, program) = (SyntaxContext::new(&arena, dialect, &nothing.text), Program { body: &[] });
    let prelude = syntax::parse_prelude(&tree, &nothing).unwrap_or(program);
    let parsed = Parsed { program, prelude, damage: Default::default(), is_misshapen: false };
    check::index(&tree, parsed, &mut Vec::new())
}

pub fn words(text: &[u8], dialect: Dialect) -> Vec<Word> {
    let language = dialect.language;
    let rows = language.tokens.tokens;
    let colours: Vec<Colour> = (0..rows.len()).map(|row| Colour::of_row(language, row)).collect();
    let word = |syntax::Lexeme { span, row, .. }| match row {
        None => Some(Word { span, colour: Colour::Error, terminal: None, nesting: 0 }),
        Some(row) => (rows[row].class != Class::Space).then(|| Word {
            span,
            colour: colours[row],
            terminal: language.terminal_of[row],
            nesting: rows[row].deepening(),
        }),
    };
    syntax::lexemes(dialect, text).filter_map(word).collect()
}
