//! The way from a file to something that runs.
//!
//! ```text
//! source -> syntax tree -> typed tree -> optimised tree -+-> VM code ---------> the VM
//!                                                        +-> course assembly -> course machine
//! ```

use std::sync::Arc;

use crate::back::isa::Executable;
use crate::back::vm::codegen;
use crate::back::{Target, emit, vm};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::language::Dialect;
use crate::front::{with_typed_tree, within_size};
use crate::middle::optimize;
use crate::middle::typed::TypedProgram;

/// What a file holds.
#[derive(Clone, Copy)]
#[allow(clippy::large_enum_variant)] // A command has one or two of these.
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
    /// See [`emit::Options`].
    pub annotate_fully: bool,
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
        let Settings { optimize, annotate, annotate_fully, .. } = settings;
        let options = emit::Options { optimize, annotate: annotate.then_some(source), annotate_fully };
        let attempt = |target, program| Ok((emit_for(target, program, options)?, target));
        let earlier = targets.into_iter().map(|target| attempt(target, program.clone())).find(Result::is_ok);
        let emitted: emit::Emitted<_> = earlier.unwrap_or_else(|| attempt(last, program));
        emitted.map_err(|lack| Box::new(lack.diagnostic(last.name)))
    })
}

fn emit_for(target: &Target, program: TypedProgram, options: emit::Options) -> emit::Emitted<Vec<u8>> {
    if options.optimize {
        let mut optimized = program.clone();
        optimize::optimize(&mut optimized, target.is_vm());
        // Inlining can make a program too large for a small machine, which must not refuse it for that.
        if let Ok(text) = (target.emit)(optimized, &options) {
            return Ok(text);
        }
    }
    (target.emit)(program, &options)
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
            // The brackets say that there is no such file, as in `<stdin>`.
            let assembly = Arc::new(Source::new(format!("<{} as {}>", source.name, target.name), text));
            let mut complaints = Vec::new();
            let executable = (target.load)(&assembly, &mut complaints);
            diagnostics.extend(complaints.into_iter().filter(Diagnostic::is_error).map(|error| Diagnostic {
                span: Span::NOWHERE,
                related: Vec::new(),
                suggestions: Vec::new(),
                ..error
            }));
            Some(Loaded { executable: executable?, source: assembly, is_assembly: true })
        }
    }
}
