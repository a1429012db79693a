//! `didact compile`.

use std::path::PathBuf;

use super::input::Input;
use super::{Outcome, files};
use crate::pipeline;

/// Write the course's assembly, or VM code, for a source file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact compile -O FILE -o OUT
  didact compile --annotate FILE                   with the source lines as comments
  didact compile --machine vm FILE -o FILE.dvm
  didact compile --lang LANGUAGE - < FILE > OUT    as a filter")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Put each source line in a comment above its code
    #[arg(long)]
    annotate: bool,
}

pub fn main(Arguments { input, output, annotate }: Arguments) -> Outcome {
    files::protect_input(&input.file, &output)?;
    let mut job = input.open()?;
    job.settings.annotate = annotate;
    let (text, _) = input.stage(&job, pipeline::emit)?;
    files::write(&output, &text).map(|()| 0)
}
