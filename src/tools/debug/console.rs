//! Where a debugger writes: a terminal, or the playground's page.

use std::io;

use crate::back::host::display::{Display, Viewer};
use crate::base::diagnostic::Diagnostic;

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Output,
    Log,
}

pub trait Console {
    /// What the program writes. No byte comes twice, however often the run is repeated.
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()>;
    /// A line of the debugger's own, which has no control character.
    fn say(&self, line: &str, stands_out: bool);
    fn show(&self, diagnostic: &Diagnostic);
    fn draw(&self, display: &Display);
    /// Who follows the display of a run that is about to start.
    fn viewer(&self) -> Option<Box<dyn Viewer + Send>> {
        None
    }
}
