//! The arguments that name a user's implementation of a language.

use std::path::PathBuf;

use super::{Failure, Outcome, files};
use crate::base::exit;
use crate::tools::test::command::UserCommand;
use crate::tools::test::implementation::{Compiler, Implementation};

#[derive(clap::Args)]
pub struct ImplementationArguments {
    /// Your compiler. It reads standard input or the file {}, and writes standard output or the file {out}
    #[arg(long, value_name = "COMMAND", value_parser = UserCommand::parse)]
    compiler: Option<UserCommand>,
    /// The file that the compiler always writes, if it takes no {out}
    #[arg(long, value_name = "FILE", requires = "compiler", value_hint = clap::ValueHint::FilePath)]
    compiler_output: Option<PathBuf>,
    /// Run the compiler's output {} with this command, and not on didact's machine
    #[arg(long, value_name = "COMMAND", requires = "compiler", value_parser = UserCommand::parse_running)]
    runner: Option<UserCommand>,
    /// Your interpreter. It runs the source file {}, with the case's input on standard input
    #[arg(long, value_name = "COMMAND", value_parser = UserCommand::parse_running)]
    #[arg(conflicts_with_all = ["compiler", "compiler_output", "runner"])]
    interpreter: Option<UserCommand>,
}

impl ImplementationArguments {
    /// `None` if they name none.
    pub fn implementation(self) -> Outcome<Option<Implementation>> {
        let Some(command) = self.compiler else {
            return Ok(self.interpreter.map(Implementation::Interpreter));
        };
        let compiler = Compiler::new(command, self.compiler_output).map_err(Failure::usage)?;
        Ok(Some(Implementation::Compiler { compiler, runner: self.runner }))
    }
}

/// The `didact` program, which runs what a compiler writes.
pub fn own_program() -> Outcome<PathBuf> {
    std::env::current_exe().map_err(|error| {
        Failure::new(exit::NO_INPUT, format!("cannot find didact's own program: {}", files::reason(&error)))
    })
}
