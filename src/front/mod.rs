//! The front end: source text in, typed tree out, led by a language's tables.

pub mod check;
pub mod hints;
pub mod index;
pub mod language;
mod slips;
pub mod syntax;

use bumpalo::Bump;

use crate::base::arena;
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::base::source::{MAX_SIZE, Source, Span};
use crate::middle::typed::TypedProgram;
use language::Dialect;
use syntax::context::SyntaxContext;

/// Runs the front end, and then `back_end` on the typed tree if there was no error.
pub fn with_typed_tree<T: Send>(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
    back_end: impl FnOnce(TypedProgram) -> Result<T, Box<Diagnostic>> + Send,
) -> Option<T> {
    /// A text this short makes a tree that any thread's stack can take, unless frames have a debug build's size.
    const SHORT: usize = 200;
    let work = || {
        let arena = arena::for_text(source.text.len());
        let program = analyse(&arena, source, dialect, diagnostics);
        hints::add(source, dialect, diagnostics);
        back_end(program?).map_err(|error| diagnostics.push(*error)).ok()
    };
    if source.text.len() < SHORT && !cfg!(debug_assertions) { work() } else { on_large_stack(work) }
}

/// Must run [on a large stack](on_large_stack).
pub fn analyse<'a>(
    arena: &'a Bump,
    source: &'a Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<TypedProgram<'a>> {
    let (nodes, mut tree) =
        (arena::for_text(source.text.len()), SyntaxContext::new(arena, dialect, &source.text));
    #[allow(unsafe_code)]
    // SAFETY: the checker gives both trees one lifetime, but the syntax tree is freed here, before the back end
    // needs memory. Nothing that is returned can lead to it: the typed tree's types cannot name its nodes.
    unsafe {
        tree.nodes = &*std::ptr::from_ref(&nodes);
    }
    let parsed = within_size(source, diagnostics).then(|| syntax::parse(&tree, source, diagnostics))?;
    arena::trim(&nodes);
    let program = parsed.and_then(|parsed| check::check(&tree, parsed, diagnostics));
    drop_excess_errors(diagnostics);
    program
}

/// Checks all of a language's prelude, and every row that names a function of it. The diagnostics' spans
/// are in the source that comes with them.
pub fn check_prelude(dialect: Dialect) -> Option<(Source, Vec<Diagnostic>)> {
    let (path, text) = dialect.language.prelude?;
    let mut diagnostics = Vec::new();
    on_large_stack(|| {
        let (arena, nothing) = (Bump::new(), Source::new(path, Vec::new()));
        let tree = SyntaxContext::new(&arena, dialect, &nothing.text);
        let prelude = syntax::parse_prelude(&tree, &nothing).map_err(|error| diagnostics.push(*error));
        prelude.map(|prelude| check::check_prelude(&tree, prelude, &mut diagnostics)).unwrap_or_default();
    });
    // The prelude follows the source, one byte after its end.
    let spans = diagnostics.iter_mut().flat_map(|diagnostic| {
        let edits = diagnostic.suggestions.iter_mut().flat_map(|suggestion| &mut suggestion.edits);
        diagnostic.related.iter_mut().chain(edits).map(|(span, _)| span).chain([&mut diagnostic.span])
    });
    for span in spans.filter(|span| **span != Span::NOWHERE) {
        *span = Span { start: span.start.saturating_sub(1), end: span.end.saturating_sub(1) };
    }
    Some((Source::new(path, text.as_bytes().to_vec()), diagnostics))
}

pub fn drop_excess_errors(diagnostics: &mut Vec<Diagnostic>) {
    let mut errors = diagnostics.iter().enumerate().filter(|(_, diagnostic)| diagnostic.is_error());
    if let Some((excess, _)) = errors.nth(MAX_ERRORS) {
        diagnostics.truncate(excess);
        diagnostics.push(Diagnostic::warning(
            "too-many-errors",
            Span::NOWHERE,
            format!("only the first {MAX_ERRORS} errors are shown"),
        ));
    }
}

/// The passes recurse over trees of up to [`syntax::MAX_DEPTH`] levels, whatever thread the caller is on.
/// Only the part of the stack that is used takes memory.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    const BYTES_PER_LEVEL: usize = 16 << 10;
    // A sanitizer takes longer to prepare a large stack than a short input takes to compile, and a browser has no other.
    if cfg!(any(fuzzing, target_family = "wasm")) {
        return work();
    }
    let mut work = Some(work);
    // Under a tight limit on address space, a smaller stack still serves all but the deepest programs.
    for bytes in (0..8).map(|halvings| (syntax::MAX_DEPTH * BYTES_PER_LEVEL) >> halvings) {
        let outcome = std::thread::scope(|scope| {
            let worker = std::thread::Builder::new()
                .stack_size(bytes)
                .spawn_scoped(scope, || work.take().map(|work| work()));
            worker.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        if let Some(outcome) = outcome {
            return outcome;
        }
    }
    work.expect("no thread has taken the work")()
}

pub fn within_size(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> bool {
    if source.size > MAX_SIZE {
        diagnostics.push(Diagnostic::error(
            "too-large",
            Span::NOWHERE,
            format!("a file can have at most {} MiB", MAX_SIZE >> 20),
        ));
    }
    source.size <= MAX_SIZE
}
