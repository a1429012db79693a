//! The command line. Each subcommand has a file; `input` and `files` hold what they share.

mod check;
mod compile;
mod completions;
mod debug;
pub(crate) mod files;
pub(crate) mod input;
mod list;
mod man;
mod run;
mod show;
mod test;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::diagnostic::printable;
use crate::exit;

/// Compiles and runs course languages and their machines.
#[derive(Parser)]
#[command(name = "didact", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  didact list                      name the languages and the machines
  didact run FILE                  run a source or an assembly file
  didact compile -O FILE -o OUT    write the course's assembly";

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Compile(compile::Arguments),
    Show(show::Arguments),
    Test(test::Arguments),
    Debug(debug::Arguments),
    List(list::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

/// Why a command ends early. The message, if there is one, has not been shown yet.
#[derive(Debug)]
pub(crate) struct Failure {
    pub exit: u8,
    pub message: Option<String>,
}

impl Failure {
    pub fn new(exit: u8, message: impl Into<String>) -> Failure {
        Failure { exit, message: Some(message.into()) }
    }

    pub fn usage(message: impl Into<String>) -> Failure {
        Failure::new(exit::USAGE, message)
    }

    pub fn silent(exit: u8) -> Failure {
        Failure { exit, message: None }
    }

    /// Shows the message, and gives the exit code.
    pub fn report(self) -> u8 {
        self.message.inspect(|message| complain(&format!("error: {}\n", printable(message.as_bytes()))));
        self.exit
    }
}

/// What a command gives: its exit code, unless it ends early.
pub(crate) type Outcome<T = u8> = Result<T, Failure>;

/// The `didact` program. It is public only so that `main.rs` can call it.
pub fn main() -> ExitCode {
    if let Some(outcome) = crate::machines::run_as_interpreter() {
        return outcome.unwrap_or_else(Failure::report).into();
    }
    let outcome = match Arguments::try_parse().map(|arguments| arguments.command) {
        Ok(Command::Run(arguments)) => run::main(arguments),
        Ok(Command::Check(arguments)) => check::main(arguments),
        Ok(Command::Compile(arguments)) => compile::main(arguments),
        Ok(Command::Show(arguments)) => show::main(arguments),
        Ok(Command::Test(arguments)) => test::main(arguments),
        Ok(Command::Debug(arguments)) => debug::main(arguments),
        Ok(Command::List(arguments)) => list::main(arguments),
        Ok(Command::Completions(arguments)) => completions::main(arguments),
        Ok(Command::Man(arguments)) => man::main(arguments),
        Err(error) if error.use_stderr() => {
            let _ = error.print();
            Ok(exit::USAGE)
        }
        Err(help) if wants_colour(&io::stdout()) => {
            help.print().map(|()| 0).map_err(|_| Failure::silent(exit::NO_OUTPUT))
        }
        Err(help) => files::print(help.to_string().as_bytes()).map(|()| 0),
    };
    outcome.unwrap_or_else(Failure::report).into()
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let setting = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
}
