//! The way from a file to something that runs.
//!
//! ```text
//! source -> syntax tree -> typed tree -> optimised tree -+-> VM code ---------> the VM
//!                                                        +-> course assembly -> course machine
//! ```

use std::sync::Arc;

use bumpalo::Bump;

use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::isa::Executable;
use crate::language::Dialect;
use crate::machines::{Target, emit};
use crate::source::{MAX_SIZE, Source, Span};
use crate::syntax::builder::Builder;
use crate::typed::Program;
use crate::{check, codegen, hints, optimize, syntax, vm};

/// What a file holds.
#[derive(Clone, Copy)]
pub enum Kind {
    Source(Dialect),
    Assembly(&'static Target),
}

/// How to compile source.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// Without one, [`emit`] takes the language's own machine and [`load`] takes the VM.
    pub machine: Option<&'static Target>,
    pub optimize: bool,
    pub annotate: bool,
    /// Code for the VM is optimised unless this is set. It then knows its variables by name.
    pub debug: bool,
}

/// A program that is ready to run.
#[derive(Clone)]
pub struct Loaded {
    pub executable: Arc<dyn Executable>,
    /// The text that its spans are in: the user's file, or the assembly that was made of it.
    pub source: Arc<Source>,
    pub is_assembly: bool,
}

/// Runs the front end, and then `back_end` on the typed tree if there was no error.
pub fn with_typed_tree<T: Send>(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
    back_end: impl FnOnce(Program) -> Result<T, Box<Diagnostic>> + Send,
) -> Option<T> {
    /// A text this short makes a tree that any thread's stack can take, unless frames have a debug build's size.
    const SHORT: usize = 200;
    let work = || {
        // The trees take about this much, and one large block is faster to fill than many.
        let arena = Bump::with_capacity((16 * source.text.len()).min(256 << 20));
        let program = front_end(&arena, source, dialect, diagnostics);
        hints::add(source, dialect, diagnostics);
        back_end(program?).map_err(|error| diagnostics.push(*error)).ok()
    };
    if source.text.len() < SHORT && !cfg!(debug_assertions) && dialect.language.prelude.is_none() {
        work()
    } else {
        on_large_stack(work)
    }
}

/// Must run [on a large stack](on_large_stack).
pub fn front_end<'a>(
    arena: &'a Bump,
    source: &'a Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program<'a>> {
    let tree = Builder::new(arena, dialect, &source.text);
    let parsed = within_size(source, diagnostics).then(|| syntax::parse(&tree, source, diagnostics))?;
    let program = parsed.and_then(|parsed| check::check(&tree, parsed, diagnostics));
    drop_excess_errors(diagnostics);
    program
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
    if cfg!(fuzzing) {
        // A sanitizer takes longer to prepare a large stack than a short input takes to compile.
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

/// Finds every error of a file.
pub fn check(
    source: &Arc<Source>,
    kind: Kind,
    settings: Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<()> {
    match (kind, settings.machine) {
        (Kind::Source(dialect), None) => with_typed_tree(source, dialect, diagnostics, |_| Ok(())),
        _ => load(source, kind, settings, diagnostics).map(drop),
    }
}

/// The assembly for a source file, with its machine. Assembly comes back in its canonical form.
pub fn emit(
    source: &Arc<Source>,
    kind: Kind,
    settings: Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Vec<u8>, &'static Target)> {
    let dialect = match kind {
        Kind::Source(dialect) => dialect,
        Kind::Assembly(target) => {
            return Some((load(source, kind, settings, diagnostics)?.executable.disassemble(), target));
        }
    };
    let own = dialect.language.rules.machines.iter().filter_map(|name| Target::named(name));
    let mut targets: Vec<&Target> = settings.machine.map_or_else(|| own.collect(), |target| vec![target]);
    let last = targets.pop().unwrap_or(&vm::TARGET);
    with_typed_tree(source, dialect, diagnostics, |program| {
        let attempt = |target| {
            Ok((emit_for(target, &program, settings.optimize, settings.annotate.then_some(source))?, target))
        };
        let emitted: emit::Emitted<_> =
            targets.into_iter().map(attempt).find(Result::is_ok).unwrap_or_else(|| attempt(last));
        emitted.map_err(|lack| Box::new(lack.diagnostic(last.name)))
    })
}

fn emit_for(
    target: &Target,
    program: &Program,
    optimize: bool,
    annotate: Option<&Source>,
) -> emit::Emitted<Vec<u8>> {
    let options = emit::Options { optimize, annotate };
    if optimize {
        let mut optimized = program.clone();
        optimize::optimize(&mut optimized, target.is_vm());
        // Inlining can make a program too large for a small machine, which must not refuse it for that.
        if let Ok(text) = (target.emit)(optimized, &options) {
            return Ok(text);
        }
    }
    (target.emit)(program.clone(), &options)
}

/// Makes a file ready to run: assembly on its machine, and source on the VM or through a course machine.
pub fn load(
    source: &Arc<Source>,
    kind: Kind,
    settings: Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Loaded> {
    match kind {
        Kind::Assembly(target) => {
            let executable =
                within_size(source, diagnostics).then(|| (target.load)(source, diagnostics))??;
            Some(Loaded { executable, source: Arc::clone(source), is_assembly: true })
        }
        Kind::Source(dialect) if settings.machine.is_none_or(Target::is_vm) => {
            let listing = with_typed_tree(source, dialect, diagnostics, |mut program| {
                if !settings.debug {
                    optimize::optimize(&mut program, true);
                }
                codegen::generate(&program, settings.debug)
                    .map_err(|lack| Box::new(lack.diagnostic(vm::TARGET.name)))
            });
            Some(Loaded { executable: Arc::new(listing?), source: Arc::clone(source), is_assembly: false })
        }
        Kind::Source(_) => {
            let (text, target) = emit(source, kind, settings, diagnostics)?;
            let assembly = Arc::new(Source::new(format!("{}.{}", source.name, target.extension), text));
            let mut complaints = Vec::new();
            let executable = (target.load)(&assembly, &mut complaints);
            diagnostics.extend(complaints.into_iter().filter(Diagnostic::is_error).map(|error| Diagnostic {
                span: Span::NOWHERE,
                related: Vec::new(),
                ..error
            }));
            Some(Loaded { executable: executable?, source: assembly, is_assembly: true })
        }
    }
}
