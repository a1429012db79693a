//! Finds the cases in and below paths, and the files that look like expectations but belong to none.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::case::Case;
use super::flags::Flags;
use super::layout::{self, Folders};
use super::unreadable;
use crate::back::Target;
use crate::front::language::{LANGUAGES, Language};
use crate::tools::Outcome;

/// What a file holds.
#[derive(Clone, Copy)]
enum Program {
    Source(&'static Language),
    Assembly(&'static Target),
}

pub struct Search<'s> {
    /// The command line's words that a `flags` file could hold too.
    command_line: &'s [String],
    /// The language that the command line names.
    language: Option<&'static Language>,
    flags: HashMap<PathBuf, Flags>,
    folders: Folders,
    seen: HashSet<PathBuf>,
    /// What the run itself writes, by absolute paths.
    outputs: Vec<PathBuf>,
    /// The files that a case would be expected to use.
    suspects: Vec<PathBuf>,
    /// In the order of the paths, and of their names within each.
    pub cases: Vec<Case>,
}

impl<'s> Search<'s> {
    pub fn new(command_line: &'s [String], language: Option<&'static Language>) -> Search<'s> {
        Search {
            command_line,
            language,
            flags: HashMap::new(),
            folders: Folders::default(),
            seen: HashSet::new(),
            outputs: Vec::new(),
            suspects: Vec::new(),
            cases: Vec::new(),
        }
    }

    /// Files and folders that the run writes are no part of the suite, unless a path names them.
    pub fn leave_out<'p>(&mut self, outputs: impl Iterator<Item = &'p Path>) {
        self.outputs.extend(outputs.map(absolute));
    }

    /// Adds the cases in or below a path that are new, and tells whether it holds any at all.
    pub fn add(&mut self, path: &Path) -> Outcome<bool> {
        let is_named = !fs::metadata(path).map_err(|error| unreadable(path, &error))?.is_dir();
        let mut holds_a_case = false;
        for file in if is_named { vec![path.to_path_buf()] } else { files_below(path, &self.outputs)? } {
            match self.program(&file, is_named)? {
                Some(program) => {
                    holds_a_case = true;
                    self.add_runs(file, program)?;
                }
                None if self.is_stray(&file) => self.suspects.push(file),
                None => {}
            }
        }
        Ok(holds_a_case)
    }

    /// The one place that decides whether a file is a case, and in which language.
    fn program(&mut self, file: &Path, is_named: bool) -> Outcome<Option<Program>> {
        if !file.is_file() || !(is_named || has_program_extension(file)) {
            return Ok(None);
        }
        let extension = file.extension().unwrap_or_default().to_string_lossy();
        let is_among =
            |extensions: &[&str]| extensions.iter().any(|own| own.eq_ignore_ascii_case(&extension));
        let usual = Language::with_extension(&extension).filter(|usual| is_named || usual.rules.searched);
        let assembly = Target::with_extension(&extension).map(Program::Assembly);
        let asked = self.flags_of(file)?.language;
        Ok(match asked {
            Some(asked) if is_named || is_among(asked.rules.extensions) => Some(Program::Source(asked)),
            // On the command line a language narrows the search. In a `flags` file it describes the folder.
            _ if self.language.is_some() => None,
            asked => usual.map(|usual| Program::Source(asked.unwrap_or(usual))).or(assembly),
        })
    }

    fn flags_of(&mut self, file: &Path) -> Outcome<&Flags> {
        let mut folder = fs::canonicalize(file).map_err(|error| unreadable(file, &error))?;
        folder.pop();
        Ok(match self.flags.entry(folder) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let flags = Flags::of(new.key(), self.command_line)?;
                new.insert(flags)
            }
        })
    }

    fn add_runs(&mut self, path: PathBuf, program: Program) -> Outcome<()> {
        if !self.seen.insert(absolute(&path)) {
            return Ok(());
        }
        let flags = self.flags_of(&path)?.clone();
        let (language, own) = match program {
            Program::Source(language) => (
                Some(language),
                language.rules.machines.iter().filter_map(|name| Target::named(name)).collect(),
            ),
            Program::Assembly(machine) => (None, vec![machine]),
        };
        let machines = flags.machine.as_deref().and_then(Target::named).map_or(own, |machine| vec![machine]);
        let around = self.folders.around(&path);
        for files in layout::runs(&path, &around) {
            let (path, machines, flags) = (path.clone(), machines.clone(), flags.clone());
            self.cases.push(Case { path, language, machines, flags, files });
        }
        for file in around {
            let is_text = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
            let is_suspect = if file.file_stem() == path.file_stem() {
                (is_text || layout::looks_like_expectation(&file)) && !has_program_extension(&file)
            } else {
                self.is_stray(&file)
            };
            self.suspects.extend(is_suspect.then_some(file));
        }
        Ok(())
    }

    /// Whether a file looks like an expectation, and no program beside it has its stem.
    fn is_stray(&mut self, file: &Path) -> bool {
        let (folder, stem) = (file.parent().unwrap_or(file), file.file_stem().unwrap_or_default());
        let is_owner = |other: &PathBuf| other.file_stem() == Some(stem) && has_program_extension(other);
        layout::looks_like_expectation(file) && !self.folders.starting_with(folder, stem).iter().any(is_owner)
    }

    /// The files that look like an input or an expectation, and that no case reads.
    pub fn unused(&self) -> Vec<&Path> {
        let identity = |file: &Path| fs::canonicalize(file).unwrap_or_else(|_| file.to_path_buf());
        let used = self.cases.iter().flat_map(|case| case.files.all().chain([case.path.as_path()]));
        let mut known: HashSet<PathBuf> = used.map(identity).collect();
        self.suspects
            .iter()
            .map(PathBuf::as_path)
            .filter(|file| !self.outputs.contains(&absolute(file)) && known.insert(identity(file)))
            .collect()
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_path_buf())
}

fn has_program_extension(file: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    let mut sources = LANGUAGES.iter().flat_map(|language| language.rules.extensions);
    sources.any(|own| extension.eq_ignore_ascii_case(own))
        || Target::with_extension(&extension.to_string_lossy()).is_some()
}

/// In the order of their names. Links to folders are not followed.
fn files_below(folder: &Path, left_out: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let (mut files, mut pending) = (Vec::new(), vec![folder.to_path_buf()]);
    while let Some(folder) = pending.pop() {
        let mut list = || -> io::Result<()> {
            for entry in fs::read_dir(&folder)? {
                let entry = entry?;
                let kind = if entry.file_type()?.is_dir() { &mut pending } else { &mut files };
                kind.extend(Some(entry.path()).filter(|path| !left_out.contains(&absolute(path))));
            }
            Ok(())
        };
        list().map_err(|error| unreadable(&folder, &error))?;
    }
    files.sort();
    Ok(files)
}
