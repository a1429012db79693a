//! The library's public face. Whatever is here must keep working for good, so it is small.

use std::fmt;
use std::io::{self, BufReader, Read, Write};
use std::sync::Arc;

use crate::back::Target;
use crate::back::host::{self, Host};
use crate::back::isa;
use crate::base::diagnostic::{self, render};
use crate::base::exit;
use crate::base::source::Source;
use crate::front::language::{self, Dialect, LANGUAGES};
use crate::pipeline::{self, Kind, Loaded, Settings};

/// A language, with its options set.
#[derive(Clone, Copy)]
pub struct Language(Dialect);

impl Language {
    /// Every language of this build, with its default options.
    pub fn all() -> impl Iterator<Item = Language> {
        LANGUAGES.iter().map(|language| Language(Dialect::new(language)))
    }

    /// The language with this name, as `didact list` shows it.
    pub fn named(name: &str) -> Result<Language, Error> {
        let language = language::Language::chosen(name).map_err(Error::usage)?;
        Ok(Language(Dialect::new(language)))
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.0.language.name
    }

    /// The language with an option switched on. `all` stands for every option.
    pub fn enable(self, option: &str) -> Result<Language, Error> {
        self.0.with_options(&[option.to_string()], &[]).map(Language).map_err(Error::usage)
    }

    /// The language with an option switched off. `all` stands for every option.
    pub fn disable(self, option: &str) -> Result<Language, Error> {
        self.0.with_options(&[], &[option.to_string()]).map(Language).map_err(Error::usage)
    }

    /// The errors and warnings of a program. `name` is what they call its file.
    pub fn check(&self, name: &str, source: impl AsRef<[u8]>) -> Vec<Diagnostic> {
        let checked = stage(name, source.as_ref(), |source, diagnostics| {
            pipeline::check(source, Kind::Source(self.0), Settings::default(), diagnostics)
        });
        checked.map_or_else(|error| error.diagnostics, |((), warnings)| warnings)
    }

    /// Compiles a program for didact's VM.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Program, Error> {
        Program::load(name, source.as_ref(), Kind::Source(self.0))
    }

    /// The optimised assembly of a program, for the named machine or else for the course's.
    pub fn translate(
        &self,
        name: &str,
        source: impl AsRef<[u8]>,
        machine: Option<&str>,
    ) -> Result<Vec<u8>, Error> {
        let settings = Settings {
            machine: machine.map(Target::chosen).transpose().map_err(Error::usage)?,
            optimize: true,
            ..Settings::default()
        };
        let ((text, _), _) = stage(name, source.as_ref(), |source, diagnostics| {
            pipeline::emit(source, Kind::Source(self.0), settings, diagnostics)
        })?;
        Ok(text)
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Language").field(&self.name()).finish()
    }
}

/// Runs a stage of the pipeline, and gives its result with its warnings.
fn stage<T>(
    name: &str,
    text: &[u8],
    work: impl FnOnce(&Arc<Source>, &mut Vec<diagnostic::Diagnostic>) -> Option<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let text = &text[..text.len().min(crate::base::source::MAX_SIZE + 1)];
    let (source, mut found) = (Arc::new(Source::new(name, text.to_vec())), Vec::new());
    let result = work(&source, &mut found);
    let diagnostics: Vec<Diagnostic> =
        found.iter().map(|diagnostic| Diagnostic::new(diagnostic, &source)).collect();
    match result {
        Some(result) => Ok((result, diagnostics)),
        None => {
            let message = diagnostics.iter().map(|diagnostic| diagnostic.rendered.as_str()).collect();
            Err(Error {
                exit_code: diagnostic::exit_code(&found).unwrap_or(exit::REFUSED),
                diagnostics,
                message,
            })
        }
    }
}

/// A program that is ready to run, any number of times and on any thread.
#[derive(Clone)]
pub struct Program {
    loaded: Loaded,
    warnings: Vec<Diagnostic>,
}

impl Program {
    /// Assembles a text for the named machine.
    pub fn assemble(machine: &str, name: &str, assembly: impl AsRef<[u8]>) -> Result<Program, Error> {
        Program::load(name, assembly.as_ref(), Kind::Assembly(Target::chosen(machine).map_err(Error::usage)?))
    }

    fn load(name: &str, text: &[u8], kind: Kind) -> Result<Program, Error> {
        let (loaded, warnings) = stage(name, text, |source, diagnostics| {
            pipeline::load(source, kind, Settings::default(), diagnostics)
        })?;
        Ok(Program { loaded, warnings })
    }

    /// The warnings that compiling it gave.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs it to its end. It does not wait at a delay, and its display has the default size.
    pub fn run(&self, input: impl Read, output: impl Write, limits: &Limits) -> Outcome {
        let Loaded { executable, source, is_assembly } = &self.loaded;
        let settings =
            host::Settings { max_memory: limits.max_memory, seed: limits.seed, ..host::Settings::default() };
        let mut process =
            Arc::clone(executable).start(Host::new(BufReader::new(input), output, io::sink(), settings));
        let (stop, _) = isa::run(
            &mut *process,
            source,
            isa::Watch { max_steps: limits.max_steps, ..isa::Watch::default() },
        );
        let (exit_code, fault) = isa::explain(&stop, &*process, source, *is_assembly);
        let display = process.host().display.rows().map(<[u32]>::to_vec).collect();
        Outcome { exit_code, fault: fault.map(|fault| Diagnostic::new(&fault, source)), display }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Program").field(&self.loaded.source.name).finish()
    }
}

/// What a run may use. Start from the default and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// How many instructions it may take; by default, any number.
    pub max_steps: Option<u64>,
    /// Its memory in bytes; by default, 1 GiB.
    pub max_memory: usize,
    /// The seed of its random numbers; by default, 0.
    pub seed: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_steps: None, max_memory: host::DEFAULT_MEMORY, seed: 0 }
    }
}

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What `didact run` would exit with.
    pub exit_code: u8,
    /// Why it stopped, unless it ended by itself.
    pub fault: Option<Diagnostic>,
    /// The display's rows of `0xRRGGBB` pixels, the top row first.
    pub display: Vec<Vec<u32>>,
}

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The program is refused.
    Error,
    /// The program is accepted.
    Warning,
    /// The program stopped while it ran.
    Fault,
}

/// An error, a warning or a run-time fault. It displays as the command line shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub level: Level,
    /// A stable name for the kind of problem, such as `undeclared-name`.
    pub kind: &'static str,
    /// One sentence, whose wording may change between releases.
    pub message: String,
    /// The line and the column, both counted from 1.
    pub position: Option<(usize, usize)>,
    rendered: String,
}

impl Diagnostic {
    fn new(inner: &diagnostic::Diagnostic, source: &Source) -> Diagnostic {
        let level = match inner.level {
            diagnostic::Level::Error => Level::Error,
            diagnostic::Level::Warning => Level::Warning,
            diagnostic::Level::Fault => Level::Fault,
        };
        let (position, rendered) = (source.position(inner.span), render::text(inner, source, false));
        Diagnostic { level, kind: inner.kind, message: inner.message.clone(), position, rendered }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.rendered)
    }
}

/// A refused program, or an unknown language, machine or option.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// What the command line would exit with.
    pub exit_code: u8,
    /// The program's errors and warnings, if it was the program that was wrong.
    pub diagnostics: Vec<Diagnostic>,
    message: String,
}

impl Error {
    fn usage(message: String) -> Error {
        Error { exit_code: exit::USAGE, diagnostics: Vec::new(), message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.message.trim_end())
    }
}

impl std::error::Error for Error {}
