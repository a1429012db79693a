//! The command line. Each subcommand has a file; `input` holds what they share.

mod check;
mod compile;
mod completions;
#[cfg(test)]
mod coverage;
mod debug;
mod drop_in;
mod implementation;
mod input;
mod list;
mod man;
mod run;
mod show;
mod test;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::exit;
use crate::tools::{Failure, Outcome, complain, files};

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

/// The `didact` program. It is public only so that `main.rs` can call it.
pub fn main() -> ExitCode {
    if let Some(outcome) = drop_in::run_as_interpreter() {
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

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let setting = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
}
