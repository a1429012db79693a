//! didact beside its peers: whole processes, taking turns, in one run. `docs/performance.md` gives the method.
//!
//! `cargo bench` runs every part; `cargo bench -- gcc fib` runs the part `gcc` on the programs named like `fib`.

mod compiling;
mod editing;
mod heap;
mod measure;
mod peers;
mod planted;
mod running;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// What the command line asks for.
pub struct Selection {
    pub didact: String,
    /// Parts of the names of programs; none stands for all.
    programs: Vec<String>,
    pub scratch: tempfile::TempDir,
}

impl Selection {
    pub fn has(&self, program: &str) -> bool {
        self.programs.is_empty() || self.programs.iter().any(|part| program.contains(part))
    }

    /// The selected files of a folder with their names, in the order of their extensions.
    pub fn files(&self, folder: &str, extensions: &[&str]) -> Vec<(String, PathBuf)> {
        let entries = std::fs::read_dir(Path::new(ROOT).join(folder)).into_iter().flatten().flatten();
        let mut files: Vec<_> =
            entries.map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path())).collect();
        let rank = |file: &Path| {
            extensions.iter().position(|extension| file.extension().is_some_and(|own| own == *extension))
        };
        files.retain(|(name, file)| rank(file).is_some() && self.has(name));
        files.sort_by_key(|(name, file)| (rank(file), name.clone()));
        files
    }
}

type Part = fn(&Selection) -> Result<(), String>;

const PARTS: &[(&str, Part)] = &[
    ("interpreter", peers::interpreter),
    ("luajit", peers::luajit),
    ("gcc", peers::gcc),
    ("sysy", peers::sysy),
    ("python", peers::python),
    ("machines", running::machines),
    ("heap", heap::heap),
    ("start", running::start_up),
    ("compile", compiling::against_luac),
    ("growth", compiling::growth),
    ("edit", editing::edits),
    ("steps", running::steps),
    ("generate", planted::generation),
    ("planted", planted::planted),
];

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn main() -> ExitCode {
    if let [_, flag, words @ ..] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == planted::FLAG
    {
        return planted::misbehave(words);
    }
    let words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let (parts, programs): (Vec<String>, Vec<String>) =
        words.partition(|word| PARTS.iter().any(|(name, _)| name == word));
    let didact = std::env::var("DIDACT").unwrap_or_else(|_| env!("CARGO_BIN_EXE_didact").to_string());
    let scratch = tempfile::tempdir_in(Path::new(env!("CARGO_TARGET_TMPDIR")))
        .expect("a folder for generated programs");
    let selection = Selection { didact, programs, scratch };
    let mut outcome = ExitCode::SUCCESS;
    for (name, part) in
        PARTS.iter().filter(|(name, _)| parts.is_empty() || parts.iter().any(|part| part == name))
    {
        if let Err(message) = part(&selection) {
            eprintln!("{name}: {message}");
            outcome = ExitCode::FAILURE;
        }
    }
    outcome
}
