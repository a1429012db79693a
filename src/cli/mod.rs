//! The command line. Each subcommand has a file; `input` holds what they share.

mod allocator;
mod challenge;
mod check;
mod compile;
mod completions;
#[cfg(test)]
mod coverage;
mod debug;
mod drop_in;
mod generate;
mod implementation;
mod input;
mod list;
mod lsp;
mod man;
mod run;
mod show;
mod shrink;
mod test;

use std::io;
use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand, ValueEnum};

use crate::base::exit;
use crate::tools::colour::wants_colour;
use crate::tools::{Failure, Outcome, complain, ending, files};
pub use allocator::Allocator;

/// Compiles and runs course languages and their machines.
#[derive(Parser)]
#[command(name = "didact", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` follows NO_COLOR and CLICOLOR_FORCE, and else asks for a terminal
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        overrides_with = "color",
        display_order = 900
    )]
    color: ColorChoice,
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
    Generate(generate::Arguments),
    Challenge(challenge::Arguments),
    Shrink(shrink::Arguments),
    Debug(debug::Arguments),
    Lsp(lsp::Arguments),
    List(list::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

/// The `didact` program. It is public only so that `main.rs` can call it.
pub fn main() -> ExitCode {
    ending::catch_panics_for_memory();
    if let Some(outcome) = drop_in::run_as_interpreter() {
        return outcome.unwrap_or_else(Failure::report).into();
    }
    let parsed = Arguments::try_parse();
    choose_colour(parsed.as_ref().map_or_else(|_| colour_among_words(), |arguments| arguments.color));
    let outcome = match parsed.map(|arguments| arguments.command) {
        Ok(Command::Run(arguments)) => run::main(arguments),
        Ok(Command::Check(arguments)) => check::main(arguments),
        Ok(Command::Compile(arguments)) => compile::main(arguments),
        Ok(Command::Show(arguments)) => show::main(arguments),
        Ok(Command::Test(arguments)) => test::main(arguments),
        Ok(Command::Generate(arguments)) => generate::main(arguments),
        Ok(Command::Challenge(arguments)) => challenge::main(arguments),
        Ok(Command::Shrink(arguments)) => shrink::main(arguments),
        Ok(Command::Debug(arguments)) => debug::main(arguments),
        Ok(Command::Lsp(arguments)) => lsp::main(arguments),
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

fn choose_colour(choice: ColorChoice) {
    match choice {
        ColorChoice::Auto => anstream::ColorChoice::Auto,
        ColorChoice::Always => anstream::ColorChoice::Always,
        ColorChoice::Never => anstream::ColorChoice::Never,
    }
    .write_global();
}

/// `--color` on a command line that asks for help or is wrong, of which clap gives no part.
fn colour_among_words() -> ColorChoice {
    let words: Vec<_> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let values = words.windows(2).filter_map(|pair| match pair[0].as_str() {
        "--color" => Some(pair[1].as_str()),
        _ => pair[1].strip_prefix("--color="),
    });
    values.rev().find_map(|value| ColorChoice::from_str(value, false).ok()).unwrap_or_default()
}
