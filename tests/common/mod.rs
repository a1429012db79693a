//! Running the `didact` program in a temporary folder.

// Each test program uses a part of this.
#![allow(dead_code)]

pub mod editor;
#[cfg(unix)]
pub mod terminal;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

pub const DIDACT: &str = env!("CARGO_BIN_EXE_didact");

pub struct Folder(tempfile::TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl From<Output> for Ran {
    fn from(finished: Output) -> Ran {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: finished.status.code(), output: text(&finished.stdout), errors: text(&finished.stderr) }
    }
}

/// Tests that run in the background start with Ctrl-C ignored, which didact would inherit and respect.
/// A handler is not inherited.
fn heed_ctrl_c() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let always = std::sync::Arc::new(true.into());
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    });
}

impl Folder {
    /// A new folder that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// `None` if there is no such file.
    pub fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.path(name)).ok()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        heed_ctrl_c();
        let mut command = Command::new(DIDACT);
        command.args(arguments).current_dir(&self.0).env("TERM", "xterm");
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLORTERM", "WT_SESSION"] {
            command.env_remove(name);
        }
        command
    }

    /// Runs didact with nothing on its standard input.
    pub fn didact(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}

/// Asserts the exit code, and that each part is in one of the two streams.
#[track_caller]
pub fn expect(ran: &Ran, code: i32, parts: &[&str]) {
    assert_eq!(ran.code, Some(code), "{ran:#?}");
    for part in parts {
        assert!(ran.output.contains(part) || ran.errors.contains(part), "no `{part}` in {ran:#?}");
    }
}
