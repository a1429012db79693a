//! A finding as its reader sees it: the program, what was expected, and what came.

use std::fmt::Write;

use super::shrink::Failure;
use crate::base::diagnostic::{count, printable};
use crate::tools::generate::sample::Ending;

/// The program and the mismatch, in at most about `room` lines.
pub fn describe(Failure { sample, mismatch }: &Failure, room: usize) -> String {
    let mut text = String::new();
    let mut section = |mark: &str, lines: Vec<String>, most: usize| {
        lines.iter().take(most).for_each(|line| _ = writeln!(text, "  {mark}{line}"));
        if lines.len() > most {
            let _ = writeln!(text, "  {mark}... {}", count(lines.len() - most, "more line"));
        }
    };
    let lines = |bytes: &[u8]| {
        bytes
            .strip_suffix(b"\n")
            .unwrap_or(bytes)
            .split(|byte| *byte == b'\n')
            .map(printable)
            .collect::<Vec<_>>()
    };
    section("| ", lines(&sample.text), room * 2 / 3);
    if !sample.draft.input.is_empty() {
        section("input: ", vec![printable(sample.draft.input.escape_ascii().to_string().as_bytes())], 1);
    }
    let kind = match sample.ending {
        Ending::Exits(_) => String::new(),
        Ending::Faults(kind, _) | Ending::Refused(kind, _) => format!(" ({kind})"),
    };
    section("", vec![format!("{}{kind}", mismatch.reason)], 1);
    let details = mismatch.details.iter().filter(|line| !line.starts_with("@ line")).cloned();
    section("", details.collect(), (room / 4).max(2));
    text
}
