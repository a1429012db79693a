//! Which files belong to a program, in the layouts that test suites have.
//!
//! A file belongs to it by its stem (`x.out`), by its stem and the number of a run (`x.in2`), or by a bare
//! name (`stdout`) where the program has its folder to itself. A program below `in/` has files below `ref/` too.

use std::collections::{BTreeMap, HashMap};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

/// What a file says about a case.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Exit,
    Errors,
    Display,
    Listing,
    Skip,
}

impl Role {
    const ALL: [Role; 7] =
        [Role::Input, Role::Output, Role::Exit, Role::Errors, Role::Display, Role::Listing, Role::Skip];

    /// The best first. That one is the suffix of a golden case.
    fn suffixes(self) -> &'static [&'static str] {
        match self {
            Role::Input => &["in", "stdin", "input"],
            Role::Output => &["out", "stdout", "ref", "refoutput", "expected"],
            Role::Exit => &["exit", "rc"],
            Role::Errors => &["err"],
            Role::Display => &["ppm"],
            Role::Listing => &["listing"],
            Role::Skip => &["skip"],
        }
    }

    /// Its name in a folder that holds one case.
    fn bare_name(self) -> Option<&'static str> {
        match self {
            Role::Input => Some("stdin"),
            Role::Output => Some("stdout"),
            Role::Exit => Some("return"),
            _ => None,
        }
    }

    fn with_bare_name(name: &OsStr) -> Option<Role> {
        Role::ALL
            .into_iter()
            .find(|role| role.bare_name().is_some_and(|bare| name.eq_ignore_ascii_case(bare)))
    }
}

/// Whether the last word of a file's name is one that suites give to an input or an expectation.
pub fn looks_like_expectation(file: &Path) -> bool {
    const OTHER_WORDS: &str = "output outp exp expect ans answer result res correct gold golden stderr \
                               return ret retval retcode returncode exitcode ec status";
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut words = name.trim_end_matches(".txt").rsplit(|letter: char| !letter.is_ascii_alphabetic());
    let mut known = [Role::Input, Role::Output, Role::Exit, Role::Errors]
        .into_iter()
        .flat_map(|role| role.suffixes().iter().copied())
        .chain(OTHER_WORDS.split_whitespace());
    let last = words.find(|word| !word.is_empty());
    !name.starts_with('.') && known.any(|word| Some(word) == last)
}

/// The files of one run of a program.
#[derive(Clone, Default)]
pub struct Files {
    /// The number of the run, as the names spell it.
    pub number: Option<String>,
    found: [Option<PathBuf>; Role::ALL.len()],
}

impl Files {
    pub fn get(&self, role: Role) -> Option<&Path> {
        self.found[role as usize].as_deref()
    }

    pub fn all(&self) -> impl Iterator<Item = &Path> {
        Role::ALL.into_iter().filter_map(|role| self.get(role))
    }

    /// Whether its expectations are laid out as a golden case's.
    pub fn are_golden(&self, program: &Path) -> bool {
        let is_golden = |role| {
            self.get(role)
                .is_none_or(|file| file.as_os_str().eq_ignore_ascii_case(golden_path(program, role)))
        };
        self.number.is_none() && Role::ALL.into_iter().filter(|role| *role != Role::Input).all(is_golden)
    }
}

/// Where a golden case has a file.
pub fn golden_path(program: &Path, role: Role) -> PathBuf {
    let usual = program.with_extension(role.suffixes()[0]);
    if usual == program { program.with_added_extension(role.suffixes()[0]) } else { usual }
}

/// The names of the files in each folder that has been looked at, in order.
#[derive(Default)]
pub struct Folders(HashMap<PathBuf, Vec<OsString>>);

impl Folders {
    fn names(&mut self, folder: &Path) -> &[OsString] {
        self.0.entry(folder.to_path_buf()).or_insert_with(|| {
            let entries = fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
            let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
            let mut names: Vec<OsString> = files.map(|entry| entry.file_name()).collect();
            names.sort();
            names
        })
    }

    /// The files in a folder whose names are the stem, a dot and more.
    pub fn starting_with(&mut self, folder: &Path, stem: &OsStr) -> Vec<PathBuf> {
        let (names, start) = (self.names(folder), [stem.as_encoded_bytes(), b"."].concat());
        let first = names.partition_point(|name| name.as_encoded_bytes() < &start[..]);
        let fitting = names[first..].iter().take_while(|name| name.as_encoded_bytes().starts_with(&start));
        fitting.map(|name| folder.join(name)).collect()
    }

    /// The files that may belong to a program, the nearest first.
    pub fn around(&mut self, program: &Path) -> Vec<PathBuf> {
        let (folder, stem) = (program.parent().unwrap_or(program), program.file_stem().unwrap_or_default());
        let mut files = self.starting_with(folder, stem);
        for other in reference_folders(folder).into_iter().flatten() {
            files.extend(self.starting_with(&other, stem));
        }
        let names = self.names(folder);
        let is_alike = |name: &&OsString| {
            Path::new(name).extension() == program.extension() && Role::with_bare_name(name).is_none()
        };
        if names.iter().filter(is_alike).nth(1).is_none() {
            let others = names.iter().map(|name| folder.join(name));
            files.extend(others.filter(|file| !is_of_stem(file, stem)));
        }
        files.retain(|file| file.file_name() != program.file_name());
        files
    }
}

fn is_of_stem(file: &Path, stem: &OsStr) -> bool {
    file.extension().is_some() && file.file_stem() == Some(stem)
}

/// For a folder in or below `in/`: its counterpart below `ref/`, and the folder that holds both.
fn reference_folders(folder: &Path) -> Option<[PathBuf; 2]> {
    let of = |folder: &Path| {
        folder.ancestors().filter(|above| above.ends_with("in")).find_map(|inputs| {
            let (references, below) = (inputs.with_file_name("ref"), folder.strip_prefix(inputs).ok()?);
            references.is_dir().then(|| [references.join(below), inputs.with_file_name("").join(below)])
        })
    };
    of(folder).or_else(|| of(&fs::canonicalize(folder.join(".")).ok()?))
}

/// Sorts the files around a program into its runs. There is at least one.
pub fn runs(program: &Path, around: &[PathBuf]) -> Vec<Files> {
    let stem = program.file_stem().unwrap_or_default();
    let mut claims = Vec::new();
    for file in around {
        if let Some(role) = file.file_name().and_then(Role::with_bare_name) {
            claims.push(((usize::MAX, false), role, String::new(), file));
        } else if is_of_stem(file, stem) {
            let extension = file.extension().unwrap_or_default().to_string_lossy();
            let word = extension.trim_end_matches(|last: char| last.is_ascii_digit());
            claims.extend(Role::ALL.into_iter().find_map(|role| {
                let rank = role.suffixes().iter().position(|suffix| suffix.eq_ignore_ascii_case(word))?;
                Some(((rank, word != role.suffixes()[rank]), role, extension[word.len()..].to_string(), file))
            }));
        }
    }
    claims.sort_by_key(|(rank, ..)| *rank);

    // The length comes first so that run 10 follows run 9.
    let mut runs: BTreeMap<(usize, String), Files> = BTreeMap::new();
    for (_, role, number, file) in claims {
        let run = runs.entry((number.len(), number.clone())).or_default();
        run.number = Some(number).filter(|number| !number.is_empty());
        run.found[role as usize].get_or_insert_with(|| file.clone());
    }
    // Files without a number make a run if they have its input or output. If not, they hold for every run.
    let plain = runs.remove(&(0, String::new())).unwrap_or_default();
    let is_a_run = runs.is_empty() || plain.get(Role::Input).or(plain.get(Role::Output)).is_some();
    for role in Role::ALL.into_iter().filter(|role| !is_a_run || *role == Role::Skip) {
        for run in runs.values_mut().filter(|run| run.get(role).is_none()) {
            run.found[role as usize] = plain.found[role as usize].clone();
        }
    }
    is_a_run.then_some(plain).into_iter().chain(runs.into_values()).collect()
}
