//! How a command ends early.

use std::io::{self, Write};

use super::colour::wants_colour;
use crate::base::diagnostic::printable;
use crate::base::exit;

/// Why a command ends early. The message, if there is one, has not been shown yet.
#[derive(Debug)]
pub struct Failure {
    pub exit: u8,
    pub message: Option<String>,
}

impl Failure {
    pub fn new(exit: u8, message: impl Into<String>) -> Failure {
        Failure { exit, message: Some(message.into()) }
    }

    pub fn usage(message: impl Into<String>) -> Failure {
        Failure::new(exit::USAGE, message)
    }

    pub fn silent(exit: u8) -> Failure {
        Failure { exit, message: None }
    }

    /// Shows the message, and gives the exit code.
    pub fn report(self) -> u8 {
        if let Some(message) = self.message {
            let heading = if wants_colour(&io::stderr()) { "\x1b[1;31merror\x1b[0m" } else { "error" };
            complain(&format!("{heading}: {}\n", printable(message.as_bytes())));
        }
        self.exit
    }
}

/// What a command gives: its exit code, unless it ends early.
pub type Outcome<T = u8> = Result<T, Failure>;

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
