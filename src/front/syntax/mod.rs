//! Source text in, syntax tree out. The tree is shallow enough to recurse over, and has a `Broken`
//! statement wherever the parser recovered from an error.

mod advice;
pub mod ast;
pub mod context;
pub mod driver;
mod errors;
mod layout;
mod lexer;
pub mod probe;
mod repair;
mod scanner;
mod shape;

use ast::{Program, Walk};
use context::SyntaxContext;
pub use errors::Damage;
pub use lexer::{Lexeme, Lexer, lexemes};
pub use repair::is_respelling;
pub use scanner::Scanner;
pub use shape::MAX_DEPTH;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::language::{Dialect, Problem};

/// A parsed file.
pub struct Parsed<'a> {
    pub program: Program<'a>,
    pub prelude: Program<'a>,
    pub damage: Damage,
    /// With a bracket missing, the scopes in the tree are not those that were meant.
    pub is_misshapen: bool,
}

/// The language's prelude, which is empty if it has none, or its first error.
pub fn parse_prelude<'a>(tree: &SyntaxContext<'a>, source: &Source) -> Result<Program<'a>, Box<Diagnostic>> {
    let language = tree.dialect.language;
    let prelude = language.prelude.and_then(|(_, text)| {
        (language.parse)(tree, Scanner::new(tree, text.as_bytes(), tree.prelude_start()))
    });
    errors::report_prelude(tree, source)
        .map_or(Ok(prelude.unwrap_or(Program { body: &[] })), |error| Err(Box::new(error)))
}

/// The tokens that the layout adds to a text, each with its row.
pub fn layout_tokens(dialect: Dialect, text: &[u8]) -> Vec<(usize, Span)> {
    let arena = bumpalo::Bump::new();
    let (tree, has_layout) =
        (SyntaxContext::new(&arena, dialect, text), dialect.language.tokens.layout.is_some());
    let made =
        Scanner::new(&tree, text, 0).take_while(|_| has_layout).filter(|token| token.span.range().is_empty());
    made.map(|token| (dialect.language.terminals[usize::from(token.kind)].row, token.span)).collect()
}

pub fn first_token(dialect: Dialect, text: &[u8]) -> Option<Span> {
    let arena = bumpalo::Bump::new();
    Scanner::new(&SyntaxContext::new(&arena, dialect, text), text, 0).next().map(|token| token.span)
}

/// Gives `None` if the errors leave nothing that is worth checking.
pub fn parse<'a>(
    tree: &SyntaxContext<'a>,
    source: &'a Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Parsed<'a>> {
    parse_any_shape(tree, source, diagnostics).filter(|parsed| !parsed.is_misshapen)
}

/// As [`parse`], but gives a misshapen tree too.
pub fn parse_any_shape<'a>(
    tree: &SyntaxContext<'a>,
    source: &'a Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Parsed<'a>> {
    let language = tree.dialect.language;
    let prelude = parse_prelude(tree, source).map_err(|error| diagnostics.push(*error)).ok()?;

    let program = (language.parse)(tree, Scanner::new(tree, &source.text, 0));
    let damage = errors::report(tree, source, diagnostics);
    let program = program?;

    let mut depth = shape::Depth::default();
    program.visit(&mut depth);
    if let Some(span) = depth.too_deep {
        let message = format!("this is more than {MAX_DEPTH} operators or statements deep");
        diagnostics.push(
            tree.dialect
                .diagnostic(Problem::TooDeep, Span { start: span.end.saturating_sub(1), ..span }, message)
                .with_help("split it into several statements"),
        );
        return None;
    }
    let is_misshapen = !damage.lines.is_empty() && (tree.unbalanced.get() || tree.cut_short.get());
    Some(Parsed { program, prelude, damage, is_misshapen })
}
