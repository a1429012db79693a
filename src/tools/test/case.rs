//! Finding cases. A case is a file whose extension is that of a language or of a machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::expectation::as_meant;
use crate::back::Target;
use crate::back::vm;
use crate::front::language::Language;

pub struct Case {
    pub path: PathBuf,
    pub is_source: bool,
    /// The machines that its assembly may be for, in the order in which `didact compile` tries them.
    pub machines: Vec<&'static Target>,
    pub flags: Flags,
}

/// The words of the `flags` files in and above a case's folder, sorted by the commands that take them.
#[derive(Default)]
pub struct Flags {
    pub machine: Option<String>,
    /// For every command that is given the case's own file.
    pub common: Vec<String>,
    /// For `compile` alone.
    pub compile: Vec<String>,
    /// For `run` alone, whichever file it runs.
    pub run: Vec<String>,
}

/// A path that cannot be read.
pub type Unreadable = (PathBuf, io::Error);

impl Flags {
    const RUN_SETTINGS: [&str; 4] = ["--size", "--seed", "--max-memory", "--max-steps"];

    fn of(file: &Path) -> Result<Flags, Unreadable> {
        let file = fs::canonicalize(file).map_err(|error| (file.to_path_buf(), error))?;
        let mut text = String::new();
        for flags in file.ancestors().skip(1).map(|folder| folder.join("flags")).filter(|path| path.is_file())
        {
            let bytes = fs::read(&flags).map_err(|error| (flags, error))?;
            text = format!("{} {text}", String::from_utf8_lossy(&as_meant(bytes)));
        }
        Ok(Flags::parse(&text))
    }

    /// A later setting replaces an earlier one. The seed is fixed, so that all routes draw the same numbers.
    fn parse(text: &str) -> Flags {
        let mut flags = Flags { run: vec!["--seed=0".to_string()], ..Flags::default() };
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            let (name, attached) =
                word.split_once('=').map_or((word, None), |(name, rest)| (name, Some(rest)));
            let mut value = || attached.or_else(|| words.next()).unwrap_or_default();
            match name {
                "--machine" => flags.machine = Some(value().to_string()),
                "--annotate" => flags.compile = vec![word.to_string()],
                "--trace" | "--stats" => flags.run.push(word.to_string()),
                _ if Flags::RUN_SETTINGS.contains(&name) => {
                    flags.run.retain(|earlier| !earlier.starts_with(name));
                    flags.run.push(format!("{name}={}", value()));
                }
                _ => flags.common.push(word.to_string()),
            }
        }
        flags
    }
}

impl Case {
    /// Gives `None` if the file is no program.
    fn at(path: PathBuf) -> Result<Option<Case>, Unreadable> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let language = Language::with_extension(&extension);
        let own = match (language, Target::with_extension(&extension)) {
            (Some(language), _) => {
                language.rules.machines.iter().filter_map(|name| Target::named(name)).collect()
            }
            (None, Some(machine)) => vec![machine],
            (None, None) => return Ok(None),
        };
        let flags = Flags::of(&path)?;
        let machines = flags.machine.as_deref().and_then(Target::named).map_or(own, |machine| vec![machine]);
        Ok(Some(Case { path, is_source: language.is_some(), machines, flags }))
    }

    /// The machine that takes the most programs.
    pub fn machine(&self) -> &'static Target {
        self.machines.last().copied().unwrap_or(&vm::TARGET)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
    }

    pub fn file_name(&self) -> &Path {
        Path::new(self.path.file_name().unwrap_or_default())
    }

    /// Its path, in a form that no command takes for an option.
    pub fn argument(&self) -> PathBuf {
        let looks_like_an_option = self.path.as_os_str().as_encoded_bytes().starts_with(b"-");
        if looks_like_an_option { Path::new(".").join(&self.path) } else { self.path.clone() }
    }

    /// The file of the same stem with this extension, in lower case unless only an upper-case one exists.
    pub fn beside(&self, extension: &str) -> PathBuf {
        let lower = self.path.with_extension(extension);
        let upper = self.path.with_extension(extension.to_ascii_uppercase());
        if !lower.exists() && upper.exists() { upper } else { lower }
    }
}

/// The cases in or below a path, in the order of their names. Links to folders are not followed.
pub fn find(path: &Path) -> Result<Vec<Case>, Unreadable> {
    let is_folder = fs::metadata(path).map_err(|error| (path.to_path_buf(), error))?.is_dir();
    let (mut cases, mut pending) = (Vec::new(), vec![(path.to_path_buf(), is_folder)]);
    while let Some((path, is_folder)) = pending.pop() {
        if is_folder {
            let entry = |entry: io::Result<fs::DirEntry>| {
                entry.and_then(|entry| Ok((entry.path(), entry.file_type()?.is_dir())))
            };
            let entries: io::Result<Vec<_>> = fs::read_dir(&path).and_then(|list| list.map(entry).collect());
            pending.extend(entries.map_err(|error| (path, error))?);
        } else if path.is_file() {
            cases.extend(Case::at(path)?);
        }
    }
    cases.sort_by(|one, other| one.path.cmp(&other.path));
    Ok(cases)
}

/// Keeps the first mention of each case.
pub fn drop_repeats(cases: &mut Vec<Case>) {
    let mut seen = HashSet::new();
    cases.retain(|case| seen.insert(std::path::absolute(&case.path).unwrap_or_else(|_| case.path.clone())));
}
