//! didact beside its peers: whole processes, taking turns, in one run. `docs/performance.md` gives the method.
//!
//! `cargo bench` runs every part; `cargo bench -- vm fib` runs the part `vm` on the programs named like `fib`.

mod compiling;
mod editing;
mod heap;
mod measure;
mod planted;
mod running;

use std::path::Path;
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
}

type Part = fn(&Selection) -> Result<(), String>;

const PARTS: [(&str, Part); 10] = [
    ("vm", running::vm),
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
        PARTS.into_iter().filter(|(name, _)| parts.is_empty() || parts.iter().any(|part| part == name))
    {
        if let Err(message) = part(&selection) {
            eprintln!("{name}: {message}");
            outcome = ExitCode::FAILURE;
        }
    }
    outcome
}
