//! Source text in, syntax tree out. The tree is shallow enough to recurse over, and has a `Broken`
//! statement wherever the parser recovered from an error.

pub mod ast;
pub mod context;
mod errors;
mod layout;
mod lexer;
mod scanner;
mod shape;

use ast::{Program, Walk};
use context::SyntaxContext;
pub use errors::Damage;
pub use lexer::{Lexer, Modes};
pub use scanner::Scanner;
pub use shape::MAX_DEPTH;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::language::Problem;

/// A parsed file.
pub struct Parsed<'a> {
    pub program: Program<'a>,
    pub prelude: Option<Program<'a>>,
    pub damage: Damage,
}

/// Gives `None` if the errors leave nothing that is worth checking.
pub fn parse<'a>(
    tree: &SyntaxContext<'a>,
    source: &'a Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Parsed<'a>> {
    let language = tree.dialect.language;
    let prelude = language.prelude.and_then(|(_, text)| {
        (language.parse)(tree, Scanner::new(tree, text.as_bytes(), tree.prelude_start()))
    });
    if let Some(error) = errors::report_prelude(tree, source) {
        diagnostics.push(error);
        return None;
    }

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
    // With a bracket missing, the scopes in the tree are not those that were meant.
    let misshapen = !damage.lines.is_empty() && (tree.unbalanced.get() || tree.cut_short.get());
    (!misshapen).then_some(Parsed { program, prelude, damage })
}
