//! `didact lsp`.

use std::io::{self, BufReader, BufWriter};

use super::{Failure, Outcome};
use crate::base::exit;
use crate::front::on_large_stack;
use crate::tools::lsp;

/// Serve an editor, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact lsp        the command to give an editor as its language server")]
pub struct Arguments {
    /// Changes nothing; some editors add it
    #[arg(long)]
    stdio: bool,
}

/// The protocol asks for the exit code 1 if the editor leaves without a shutdown.
pub fn main(_: Arguments) -> Outcome {
    match on_large_stack(|| lsp::serve(BufReader::new(io::stdin()), BufWriter::new(io::stdout().lock()))) {
        Ok(was_shut_down) => Ok(u8::from(!was_shut_down)),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(1),
        Err(error) => Err(Failure::new(exit::NO_OUTPUT, format!("cannot answer the editor: {error}"))),
    }
}
