//! A command that the user wrote. It is split into words once, before any file name is put in,
//! so a name stays within its word whatever characters it holds.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

/// Stands for the file that the command works on.
pub const FILE: &str = "{}";
/// Stands for the file that a compiler writes.
pub const PRODUCT: &str = "{out}";

#[derive(Clone)]
pub struct UserCommand {
    /// As the user wrote it.
    pub text: String,
    words: Vec<String>,
}

impl UserCommand {
    pub fn parse(text: &str) -> Result<UserCommand, String> {
        let words = split(text, cfg!(windows))?;
        let is_operator =
            |word: &&String| matches!(word.as_str(), "|" | "<" | ">" | "2>" | "2>&1" | "&&" | "||" | ";");
        if let Some(operator) = words.iter().find(is_operator) {
            return Err(format!("`{operator}` needs a shell: write sh -c '... \"$1\" ...' sh {FILE}"));
        }
        if words.is_empty() {
            return Err("the command is empty".to_string());
        }
        Ok(UserCommand { text: text.to_string(), words })
    }

    /// For a command that runs a program, whose standard input is the program's.
    pub fn parse_running(text: &str) -> Result<UserCommand, String> {
        match UserCommand::parse(text)? {
            command if command.mentions(PRODUCT) || !command.mentions(FILE) => {
                Err(format!("write {FILE} for the file to run; {PRODUCT} is for a compiler only"))
            }
            command => Ok(command),
        }
    }

    pub fn mentions(&self, mark: &str) -> bool {
        self.words.iter().any(|word| word.contains(mark))
    }

    /// The command with a path in the place of each mark. It runs in the user's own folder.
    pub fn with(&self, marks: &[(&str, &Path)]) -> Command {
        let mut command = Command::new(substitute(&self.words[0], marks));
        command.args(self.words[1..].iter().map(|word| substitute(word, marks)));
        command
    }
}

/// Splits as a POSIX shell does. Where backslashes separate folders, they escape nothing.
fn split(text: &str, keep_backslashes: bool) -> Result<Vec<String>, String> {
    // No argument can hold a NUL, so one can stand in for a backslash.
    let hidden = if keep_backslashes { text.replace('\\', "\0") } else { text.to_string() };
    let words = shell_words::split(&hidden).map_err(|error| error.to_string())?;
    Ok(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// One pass, so that braces in a file's name are not taken for a mark.
fn substitute(mut word: &str, marks: &[(&str, &Path)]) -> OsString {
    let mut result = OsString::new();
    loop {
        let first = marks.iter().filter_map(|(mark, path)| Some((word.find(mark)?, mark.len(), *path))).min();
        let Some((at, length, path)) = first else { break };
        result.push(&word[..at]);
        result.push(path);
        word = &word[at + length..];
    }
    result.push(word);
    result
}

#[test]
fn backslashes_are_kept_where_they_separate_folders() {
    let text = r#".\build\mine.exe "C:\My Files\" '\\host\x' {}"#;
    assert_eq!(split(text, true).unwrap(), [r".\build\mine.exe", r"C:\My Files\", r"\\host\x", "{}"]);
    assert_eq!(split(r"my\ compiler {}", false).unwrap(), ["my compiler", "{}"]);
}
