//! `didact debug`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config};

use super::input::Input;
use super::run::World;
use super::{Failure, Outcome, files};
use crate::back::host::{self, Stop};
use crate::base::exit;
use crate::pipeline;
use crate::tools::debug::terminal::Terminal;
use crate::tools::debug::{self, Debugger, Keyboard, Progress, Vocabulary};

/// Step through source or assembly, forwards and backwards
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact debug FILE                        then type `help`
  didact debug --machine MACHINE FILE      step through the assembly that is made of FILE
  didact debug FILE --input IN < SCRIPT    take the commands from a file")]
pub struct Arguments {
    #[command(flatten)]
    program: Input,
    #[command(flatten)]
    world: World,
    /// The program's input; without it, the terminal, or nothing when commands come from a script
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    input: Option<PathBuf>,
}

pub fn main(arguments: Arguments) -> Outcome {
    let Arguments { program: file, world, input } = arguments;
    if files::is_stream(&file.file) || input.as_deref().is_some_and(files::is_stream) {
        return Err(Failure::usage(
            "standard input is for the debugger's commands, so name a file instead of `-`",
        ));
    }
    let mut job = file.open()?;
    job.settings.debug = true;
    let program = file.stage(&job, pipeline::load)?;

    let typed = io::stdin().is_terminal();
    let settings = world.settings(typed && input.is_none());
    let input: Box<dyn Read> = match input {
        Some(path) => Box::new(open(&path)?),
        None if typed => Box::new(Keyboard),
        None => Box::new(io::empty()),
    };
    // Without the handler Ctrl-C ends the debugger, which still works.
    let _ = ctrlc::set_handler(debug::pause);
    let source = Arc::clone(&program.source);
    let terminal =
        Rc::new(Terminal::new(move |diagnostic: &_| file.show(std::slice::from_ref(diagnostic), &source)));
    let mut debugger = Debugger::new(program, input, settings, world.max_steps, terminal.clone());
    debugger.perform("restart").map_err(Failure::usage)?;

    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = typed.then(|| Editor::with_config(config)).transpose().map_err(unreadable)?;
    let mut script = host::Input::new(Box::new(io::BufReader::new(io::stdin())), host::DEFAULT_MEMORY);
    loop {
        while debugger.go_on() != Progress::Still {}
        if let Some(failure) = terminal.failure.take() {
            return Err(failure);
        } else if debugger.has_quit {
            return Ok(0);
        }
        let line = match &mut editor {
            Some(editor) => edited_line(editor, debugger.vocabulary())?,
            None => scripted_line(&mut script)?,
        };
        let reply = match line.as_deref().map(str::trim) {
            None => return Ok(0),
            Some("") if typed => debugger.perform_again(),
            Some(line) if line.is_empty() || line.starts_with('#') => Ok(()),
            Some(line) => debugger.perform(line),
        };
        if let Err(message) = reply {
            Failure::usage(message).report();
        }
    }
}

fn open(path: &Path) -> Outcome<File> {
    let opened = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| {
        Failure::new(exit::NO_INPUT, format!("cannot read `{}`: {}", path.display(), files::reason(&error)))
    })
}

fn unreadable(error: impl std::fmt::Display) -> Failure {
    Failure::new(exit::NO_INPUT, format!("cannot read the commands: {error}"))
}

fn scripted_line(script: &mut host::Input) -> Outcome<Option<String>> {
    let line = script.line().map_err(|stop| match *stop {
        Stop::CannotRead(error) => unreadable(error),
        _ => unreadable("a line is too long"),
    })?;
    Ok(line.map(|line| String::from_utf8_lossy(&line).into_owned()))
}

type Editor = rustyline::Editor<Vocabulary, DefaultHistory>;

impl rustyline::completion::Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(Vocabulary::complete(self, &line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Vocabulary {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Vocabulary {}
impl rustyline::validate::Validator for Vocabulary {}
impl rustyline::Helper for Vocabulary {}

fn edited_line(editor: &mut Editor, vocabulary: Vocabulary) -> Outcome<Option<String>> {
    editor.set_helper(Some(vocabulary));
    loop {
        match editor.readline("(didact) ") {
            Ok(line) => {
                let _ = editor.add_history_entry(&line);
                return Ok(Some(line));
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => return Ok(None),
            Err(error) => return Err(unreadable(error)),
        }
    }
}
