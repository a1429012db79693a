//! `didact check`.

use super::Outcome;
use super::input::Input;
use crate::pipeline;

/// Report every error of a source or an assembly file, and run nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact check FILE
  didact check --enable all FILE           with every option of the language
  didact check --message-format json FILE  for an editor or a script")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

pub fn main(Arguments { input }: Arguments) -> Outcome {
    input.stage(&input.open()?, pipeline::check).map(|()| 0)
}
