//! The standard streams as the debugger's console.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};

use super::{Console, Stream};
use crate::back::host::display::Display;
use crate::base::diagnostic::{Diagnostic, Level};
use crate::tools::colour::Palette;
use crate::tools::screen::blocks;
use crate::tools::{Failure, files};

pub struct Terminal<Show> {
    palette: Palette,
    /// Writes a diagnostic in the form that the user has chosen.
    show: Show,
    /// Whether the program's output so far stops in the middle of a line.
    mid_line: Cell<bool>,
    /// Why standard output takes no more.
    pub failure: RefCell<Option<Failure>>,
}

impl<Show> Terminal<Show> {
    pub fn new(show: Show) -> Self {
        Terminal {
            palette: Palette::of(&io::stdout()),
            show,
            mid_line: Cell::new(false),
            failure: None.into(),
        }
    }

    /// Writes after the program's output so far, on a line of its own.
    fn write_line(&self, line: &str) {
        let start = if self.mid_line.take() { "\n" } else { "" };
        if let Err(failure) = files::print(format!("{start}{line}\n").as_bytes()) {
            self.failure.replace(Some(failure));
        }
    }
}

impl<Show: Fn(&Diagnostic)> Console for Terminal<Show> {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if stream == Stream::Log {
            return io::stderr().write_all(bytes);
        }
        self.mid_line.set(!bytes.ends_with(b"\n"));
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    }

    fn say(&self, line: &str, stands_out: bool) {
        match stands_out && self.palette != Palette::None {
            true => self.write_line(&format!("\x1b[1m{line}\x1b[0m")),
            false => self.write_line(line),
        }
    }

    fn show(&self, diagnostic: &Diagnostic) {
        if diagnostic.level == Level::Fault && self.mid_line.take() {
            self.write_line("");
        }
        (self.show)(diagnostic);
    }

    fn draw(&self, display: &Display) {
        blocks::lines(display, blocks::room(), self.palette).iter().for_each(|line| self.write_line(line));
    }
}
