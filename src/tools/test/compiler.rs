//! The user's compiler. Its command is split into words once, before any file name is put in,
//! so a name stays within its word whatever characters it holds.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::child::{self, Finished, Limits};
use super::{Judged, Mismatch};

const SOURCE: &str = "{}";
const PRODUCT: &str = "{out}";

#[derive(Clone)]
pub struct Compiler {
    /// As the user wrote it.
    pub command: String,
    words: Vec<String>,
}

impl Compiler {
    pub fn parse(command: &str) -> Result<Compiler, String> {
        let words = shell_words::split(command).map_err(|error| error.to_string())?;
        let is_operator =
            |word: &&String| matches!(word.as_str(), "|" | "<" | ">" | "2>" | "2>&1" | "&&" | "||" | ";");
        if let Some(operator) = words.iter().find(is_operator) {
            return Err(format!("`{operator}` needs a shell: write sh -c '... \"$1\" ...' sh {SOURCE}"));
        }
        if words.is_empty() {
            return Err("the command is empty".to_string());
        }
        Ok(Compiler { command: command.to_string(), words })
    }

    /// Runs in the user's own folder. If it succeeds, the result's `output` is the assembly.
    pub(super) fn compile(&self, source: &Path, product: &Path, limits: &Limits) -> Judged<Finished> {
        let mentions = |mark| self.words.iter().any(|word| word.contains(mark));
        let mut command = Command::new(substitute(&self.words[0], source, product));
        command.args(self.words[1..].iter().map(|word| substitute(word, source, product)));
        let input = (!mentions(SOURCE)).then_some(source);
        let mut finished = child::run("the compiler", &mut command, input, Some(product), limits)?;
        if finished.code == 0 && mentions(PRODUCT) {
            if !product.is_file() {
                return Err(finished.mismatch(format!("the compiler succeeded, but did not write {PRODUCT}")));
            }
            finished.output =
                fs::read(product).map_err(|error| Mismatch::of_file("read", product, &error))?;
        }
        Ok(finished)
    }
}

/// One pass, so that braces in a file's name are not taken for a mark.
fn substitute(mut word: &str, source: &Path, product: &Path) -> OsString {
    let mut result = OsString::new();
    loop {
        let marks = [(SOURCE, source), (PRODUCT, product)];
        let first = marks.iter().filter_map(|(mark, path)| Some((word.find(mark)?, mark.len(), *path))).min();
        let Some((at, length, path)) = first else { break };
        result.push(&word[..at]);
        result.push(path);
        word = &word[at + length..];
    }
    result.push(word);
    result
}
