//! The arguments that name a file and say how to compile it, and the showing of its diagnostics.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::{Failure, Outcome, complain, files, wants_colour};
use crate::back::{TARGETS, Target};
use crate::base::diagnostic::{Diagnostic, exit_code, join, render};
use crate::base::exit;
use crate::base::source::Source;
use crate::front::language::{Dialect, LANGUAGES, Language};
use crate::pipeline::{Kind, Settings};

#[derive(Args, Clone)]
pub struct Input {
    /// A source or an assembly file, known by its extension; `-` is standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub choices: Choices,
    /// How diagnostics are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub message_format: MessageFormat,
}

/// What to take a file for.
#[derive(Args, Clone, Default)]
pub struct Choices {
    /// The language of a source file, if its extension does not say (see `didact list`)
    #[arg(long, value_name = "LANGUAGE")]
    pub lang: Option<String>,
    /// The machine to compile to; without --lang, also the machine of assembly with another extension
    #[arg(long)]
    pub machine: Option<String>,
    #[command(flatten)]
    pub switches: Switches,
    /// Optimise the assembly; `run` does so by itself on the VM
    #[arg(short = 'O', overrides_with = "optimize")]
    pub optimize: bool,
}

#[derive(Args, Clone, Default)]
pub struct Switches {
    /// Switch options of the language on; `all` stands for every one
    #[arg(long, value_name = "OPTIONS", value_delimiter = ',')]
    pub enable: Vec<String>,
    /// Switch options of the language off, after --enable
    #[arg(long, value_name = "OPTIONS", value_delimiter = ',')]
    pub disable: Vec<String>,
}

impl Switches {
    pub fn apply(&self, dialect: Dialect) -> Outcome<Dialect> {
        dialect.with_options(&self.enable, &self.disable).map_err(Failure::usage)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MessageFormat {
    /// For people
    Text,
    /// An object per line, for tools
    Json,
}

/// A file, read and recognised.
pub struct Job {
    pub source: Arc<Source>,
    pub kind: Kind,
    pub settings: Settings,
}

pub fn language_named(name: &str) -> Outcome<&'static Language> {
    Language::chosen(name).map_err(Failure::usage)
}

pub fn machine_named(name: &str) -> Outcome<&'static Target> {
    Target::chosen(name).map_err(Failure::usage)
}

impl Choices {
    pub fn dialect(&self, language: &'static Language) -> Outcome<Dialect> {
        self.switches.apply(Dialect::new(language))
    }

    /// What a file holds, going by its name alone, and how to compile it.
    pub fn recognise(&self, file: &Path) -> Outcome<(Kind, Settings)> {
        self.recognise_with(file, None)
    }

    fn recognise_with(&self, file: &Path, text: Option<&Source>) -> Outcome<(Kind, Settings)> {
        let machine = self.machine.as_deref().map(machine_named).transpose()?;
        let extension = file.extension().unwrap_or_default().to_string_lossy();
        let language = self
            .lang
            .as_deref()
            .map(language_named)
            .transpose()?
            .or_else(|| Language::with_extension(&extension));
        let target = || match text {
            Some(text) => Target::of_file(&extension, text),
            None => Target::with_extension(&extension),
        };
        let kind = match (language, machine.or_else(|| language.is_none().then(target)?)) {
            (Some(language), _) => Kind::Source(self.dialect(language)?),
            (None, Some(target)) => Kind::Assembly(target),
            (None, None) => {
                let sources = LANGUAGES.iter().flat_map(|language| language.rules.extensions.iter().copied());
                let mut known: Vec<String> = sources
                    .chain(TARGETS.iter().map(|target| target.extension))
                    .map(|known| format!(".{known}"))
                    .collect();
                known.dedup();
                let what = if files::is_stream(file) {
                    "standard input".to_string()
                } else {
                    format!("`{}`", file.display())
                };
                return Err(Failure::usage(format!(
                    "cannot tell what {what} holds: name its language with --lang or its machine with --machine, or use the extension {}",
                    join(&known, "or")
                )));
            }
        };
        Ok((kind, Settings { machine, optimize: self.optimize, ..Settings::default() }))
    }
}

impl Input {
    pub fn open(&self) -> Outcome<Job> {
        // A missing file is the likelier mistake, but standard input must not be waited for in vain.
        if files::is_stream(&self.file) {
            self.choices.recognise(&self.file)?;
        }
        let source = files::read_source(&self.file)?;
        let (kind, settings) = self.choices.recognise_with(&self.file, Some(&source))?;
        Ok(Job { source: Arc::new(source), kind, settings })
    }

    pub fn show(&self, diagnostics: &[Diagnostic], source: &Source) {
        for diagnostic in diagnostics {
            complain(&match self.message_format {
                MessageFormat::Text => render::text(diagnostic, source, wants_colour(&io::stderr())),
                MessageFormat::Json => render::json(diagnostic, source),
            });
        }
    }

    /// Runs a stage of the pipeline and shows its diagnostics. It fails if the stage gives nothing.
    pub fn stage<T>(
        &self,
        job: &Job,
        stage: impl FnOnce(&Arc<Source>, Kind, Settings, &mut Vec<Diagnostic>) -> Option<T>,
    ) -> Outcome<T> {
        let mut diagnostics = Vec::new();
        let result = stage(&job.source, job.kind, job.settings, &mut diagnostics);
        self.show(&diagnostics, &job.source);
        result.ok_or_else(|| Failure::silent(exit_code(&diagnostics).unwrap_or(exit::REFUSED)))
    }
}
