//! `didact debug`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::input::Input;
use super::run::World;
use super::{Failure, Outcome, files, wants_colour};
use crate::back::host::{self, Stop};
use crate::base::exit;
use crate::pipeline;
use crate::tools::debug::{self, Debugger};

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
        None if typed => Box::new(io::stdin()),
        None => Box::new(io::empty()),
    };
    // Without the handler Ctrl-C ends the debugger, which still works.
    let _ = ctrlc::set_handler(debug::pause);
    let (source, colour) = (Arc::clone(&program.source), typed && wants_colour(&io::stdout()));
    let show_fault = Box::new(move |fault: &_| file.show(std::slice::from_ref(fault), &source));
    let mut debugger = Debugger::start(program, input, settings, world.max_steps, colour, show_fault);

    let mut editor = typed.then(DefaultEditor::new).transpose().map_err(unreadable)?;
    let mut script = host::Input::new(Box::new(io::BufReader::new(io::stdin())), host::DEFAULT_MEMORY);
    loop {
        if let Some(outcome) = debugger.outcome.take() {
            return outcome;
        }
        let line = editor.as_mut().map_or_else(|| scripted_line(&mut script), edited_line)?;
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

fn edited_line(editor: &mut DefaultEditor) -> Outcome<Option<String>> {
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
