//! `didact check`.

use std::path::PathBuf;

use super::Outcome;
use super::input::{Choices, Input, MessageFormat};
use crate::pipeline;

/// Report every error of source or assembly files, and run nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact check FILE...                     the exit code is that of the first to fail
  didact check --enable all FILE           with every option of the language
  didact check --message-format json FILE  for an editor or a script")]
pub struct Arguments {
    /// Source or assembly files, known by their extensions; `-` is standard input
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    choices: Choices,
    /// How diagnostics are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    message_format: MessageFormat,
}

pub fn main(Arguments { files, choices, message_format }: Arguments) -> Outcome {
    let (mut code, mut said) = (None, None);
    for file in files {
        let input = Input { file, choices: choices.clone(), message_format };
        if let Err(failure) = input.open().and_then(|job| input.stage(&job, pipeline::check)) {
            code.get_or_insert(failure.exit);
            // A wrong flag is wrong for every file, and is said once.
            if failure.message != said {
                said.clone_from(&failure.message);
                failure.report();
            }
        }
    }
    Ok(code.unwrap_or(0))
}
