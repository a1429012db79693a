//! `didact check`.

use std::path::PathBuf;

use super::Outcome;
use super::input::{Choices, Input, MessageFormat, language_named};
use crate::base::diagnostic::exit_code;
use crate::front;
use crate::pipeline;

/// Report every error of source or assembly files, and run nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact check FILE...                     the exit code is that of the first to fail
  didact check --enable all FILE           with every option of the language
  didact check --message-format json FILE  for an editor or a script
  didact check --lang LANGUAGE --prelude   after changing a grammar folder")]
pub struct Arguments {
    /// Source or assembly files, known by their extensions; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "prelude", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Check the prelude of the language that --lang names, and the rows that use it
    #[arg(long, requires = "lang", conflicts_with = "files")]
    prelude: bool,
    #[command(flatten)]
    choices: Choices,
    /// How diagnostics are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    message_format: MessageFormat,
}

pub fn main(Arguments { files, prelude, choices, message_format }: Arguments) -> Outcome {
    if prelude {
        let dialect = choices.dialect(language_named(choices.lang.as_deref().unwrap_or_default())?)?;
        let Some((source, diagnostics)) = front::check_prelude(dialect) else { return Ok(0) };
        Input { file: source.name.clone().into(), choices, message_format }.show(&diagnostics, &source);
        return Ok(exit_code(&diagnostics).unwrap_or(0));
    }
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
