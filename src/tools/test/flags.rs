//! The settings of a case: the words of the `flags` files in and above its folder, then those of the command line.

use std::fs;
use std::path::{Path, PathBuf};

use super::expectation::as_meant;
use super::name_pattern::NamePattern;
use super::unreadable;
use crate::front::language::Language;
use crate::tools::{Failure, Outcome};

/// The words, sorted by the commands that take them. A later setting replaces an earlier one.
#[derive(Clone, Default)]
pub struct Flags {
    /// The `flags` files that were read, the outermost first.
    pub files: Vec<PathBuf>,
    pub language: Option<&'static Language>,
    pub machine: Option<String>,
    pub exit_in_name: Vec<NamePattern>,
    pub out_ends_with_exit: bool,
    /// For every command that is given the case's own file.
    pub common: Vec<String>,
    /// For `compile` alone.
    pub compile: Vec<String>,
    /// For `run` alone, whichever file it runs.
    pub run: Vec<String>,
}

impl Flags {
    const RUN_SETTINGS: [&str; 5] = ["--size", "--seed", "--max-memory", "--max-steps", "--native"];

    /// `folder` is canonical. The seed is fixed, so that all routes draw the same numbers.
    pub fn of(folder: &Path, command_line: &[String]) -> Outcome<Flags> {
        let mut flags = Flags { run: vec!["--seed=0".to_string()], ..Flags::default() };
        let here = fs::canonicalize(".").unwrap_or_default();
        let files = folder.ancestors().map(|folder| folder.join("flags")).filter(|path| path.is_file());
        for file in files.collect::<Vec<_>>().iter().rev() {
            let file = file.strip_prefix(&here).unwrap_or(file);
            let bytes = as_meant(fs::read(file).map_err(|error| unreadable(file, &error))?);
            let text = String::from_utf8_lossy(&bytes);
            let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
            flags
                .add(lines.flat_map(str::split_whitespace))
                .map_err(|mistake| Failure::usage(format!("in `{}`: {mistake}", file.display())))?;
            flags.files.push(file.to_path_buf());
        }
        flags.add(command_line.iter().map(String::as_str)).map_err(Failure::usage)?;
        Ok(flags)
    }

    /// The options that `--enable` or `--disable` names.
    pub fn options(&self, flag: &str) -> Vec<String> {
        let words = self.common.iter().flat_map(|word| word.splitn(2, '='));
        let values = words.clone().zip(words.skip(1)).filter(|(name, _)| *name == flag);
        values.flat_map(|(_, value)| value.split(',')).map(str::to_string).collect()
    }

    fn add<'w>(&mut self, mut words: impl Iterator<Item = &'w str>) -> Result<(), String> {
        while let Some(word) = words.next() {
            let (name, attached) =
                word.split_once('=').map_or((word, None), |(name, rest)| (name, Some(rest)));
            let mut value = || attached.or_else(|| words.next()).ok_or(format!("`{name}` needs a value"));
            match name {
                "--lang" => self.language = Some(Language::chosen(value()?)?),
                "--machine" => self.machine = Some(value()?.to_string()),
                "--exit-in-name" => self.exit_in_name.push(NamePattern::parse(value()?)?),
                "--out-ends-with-exit" => self.out_ends_with_exit = true,
                "--annotate" => self.compile = vec![word.to_string()],
                "--trace" | "--stats" => self.run.push(word.to_string()),
                _ if Flags::RUN_SETTINGS.contains(&name) => {
                    self.run.retain(|earlier| !earlier.starts_with(name));
                    self.run.push(format!("{name}={}", value()?));
                }
                _ => self.common.push(word.to_string()),
            }
        }
        Ok(())
    }
}
