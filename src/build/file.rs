//! A grammar file, and a mistake at a place in one.

use std::fmt;
use std::path::{Path, PathBuf};

pub type Outcome<T> = Result<T, Mistake>;

pub struct File {
    pub path: PathBuf,
    pub text: String,
}

impl File {
    /// Reads a file however an editor saved it. Its lines then end in LF.
    pub fn read(path: &Path) -> Outcome<File> {
        let bytes = std::fs::read(path).map_err(|error| {
            Mistake::in_path(path, format!("cannot read this file: {error}"))
                .help("a language's folder holds tokens.toml, syntax.lalrpop and rules.toml")
        })?;
        let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
            String::from_utf16_lossy(&rest.as_chunks().0.iter().map(|pair| unit(*pair)).collect::<Vec<_>>())
        };
        let text = match bytes.as_slice() {
            [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
        };
        Ok(File { path: path.to_path_buf(), text: text.replace("\r\n", "\n").replace('\r', "\n") })
    }

    pub fn at(&self, offset: usize) -> Place<'_> {
        Place { file: self, offset }
    }
}

#[derive(Clone, Copy)]
pub struct Place<'f> {
    pub file: &'f File,
    pub offset: usize,
}

impl Place<'_> {
    /// Counted from 1.
    pub fn line(self) -> usize {
        self.file.text.as_bytes()[..self.offset].iter().filter(|byte| **byte == b'\n').count() + 1
    }

    pub fn mistake(self, message: impl fmt::Display) -> Mistake {
        let line = self.line();
        let excerpt = self.file.text.lines().nth(line - 1).unwrap_or_default().trim();
        Mistake(format!("{}:{line}: {message}\n    {excerpt}", self.file.path.display()))
    }
}

#[derive(Debug)]
pub struct Mistake(String);

impl Mistake {
    pub fn in_path(path: &Path, message: impl fmt::Display) -> Mistake {
        Mistake(format!("{}: {message}", path.display()))
    }

    /// Adds what to do about it.
    pub fn help(self, help: impl fmt::Display) -> Mistake {
        Mistake(format!("{}\nhelp: {help}", self.0))
    }

    /// Adds the name that was probably meant or, if none is close, the ones that exist.
    pub fn choices(self, word: &str, choices: impl IntoIterator<Item = impl AsRef<str>>) -> Mistake {
        const MOST_LISTED: usize = 40;
        let choices: Vec<String> = choices.into_iter().map(|choice| choice.as_ref().to_string()).collect();
        let distance = |choice: &&String| strsim::osa_distance(word, choice);
        match choices.iter().min_by_key(distance) {
            Some(best) if distance(&best) <= word.len() / 3 => self.help(format!("did you mean `{best}`?")),
            Some(_) if choices.len() <= MOST_LISTED => {
                self.help(format!("use one of `{}`", choices.join("`, `")))
            }
            Some(_) => self.help("docs/grammar-reference.md lists them all"),
            None => self.help("none is declared yet"),
        }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}
