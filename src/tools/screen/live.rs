//! The part of the terminal that is redrawn: the picture, and under it the latest printed lines.
//! Older lines move above the picture and scroll away as any output does, so none is lost.
//!
//! Every redraw ends with the cursor shown below that part and the colours reset. However the process
//! ends, only the echo of keys has to be restored.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthChar;

use super::blocks;
use crate::back::host::display::Display;
use crate::base::diagnostic::printable;
use crate::tools::colour::Palette;

const HIDE_CURSOR: &str = "\x1b[?25l";
const SHOW_CURSOR: &str = "\x1b[?25h";
const ERASE_REST_OF_LINE: &str = "\x1b[K";
const ERASE_BELOW: &str = "\x1b[J";

#[derive(Default)]
pub struct Live {
    /// Whether the program has drawn. Until then its output goes straight to the terminal.
    pub has_picture: bool,
    /// Whether anything has changed since the last redraw.
    pub stale: bool,
    palette: Palette,
    /// Output that has not been laid out, or whose line has not ended.
    fresh: Vec<u8>,
    /// The lines under the picture.
    latest: VecDeque<String>,
    /// How many lines the last redraw took.
    height: usize,
}

impl Live {
    /// `None` for a terminal that cannot move its cursor.
    pub fn new(palette: Palette) -> Option<Live> {
        std::env::var_os("TERM")
            .is_none_or(|name| name != "dumb")
            .then(|| Live { palette, ..Live::default() })
    }

    /// Takes the program's output, and says whether so much is waiting that a redraw is due.
    pub fn print(&mut self, bytes: &[u8]) -> bool {
        const MOST_WAITING: usize = 64 << 10;
        self.fresh.extend_from_slice(bytes);
        self.stale = true;
        self.fresh.len() > MOST_WAITING
    }

    /// The text that brings the terminal up to date.
    pub fn redraw(&mut self, display: &Display) -> String {
        const FEWEST_PRINTED_LINES: usize = 3;
        let (columns, lines) = blocks::room();
        let picture =
            blocks::lines(display, (columns, lines - FEWEST_PRINTED_LINES.min(lines / 4)), self.palette);
        let unfinished = self.lay_out(columns);
        let kept = (lines - picture.len()).saturating_sub(unfinished.iter().len());
        let older: Vec<String> = self.latest.drain(..self.latest.len().saturating_sub(kept)).collect();

        let mut text = format!("{HIDE_CURSOR}\r");
        if self.height > 0 {
            text += &format!("\x1b[{}A", self.height);
        }
        for line in older.iter().chain(&picture).chain(&self.latest).chain(&unfinished) {
            text.extend([line, ERASE_REST_OF_LINE, "\n"]);
        }
        self.height = picture.len() + self.latest.len() + unfinished.iter().len();
        self.stale = false;
        text + ERASE_BELOW + SHOW_CURSOR
    }

    /// Breaks the fresh output into lines that fit. Gives the last if the program has yet to end it.
    fn lay_out(&mut self, columns: usize) -> Option<String> {
        let (mut line, mut width) = (String::new(), 0);
        for piece in self.fresh.split_inclusive(|byte| *byte == b'\n') {
            let ended = piece.strip_suffix(b"\n");
            for character in printable(ended.unwrap_or(piece)).chars() {
                let extra = character.width().unwrap_or(0);
                if width + extra > columns {
                    self.latest.push_back(std::mem::take(&mut line));
                    width = 0;
                }
                line.push(character);
                width += extra;
            }
            if ended.is_some() {
                self.latest.push_back(std::mem::take(&mut line));
                width = 0;
            }
        }
        self.fresh = line.clone().into_bytes();
        Some(line).filter(|line| !line.is_empty())
    }
}
