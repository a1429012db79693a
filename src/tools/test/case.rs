//! A case: one run of a program, with its files and its settings.

use std::path::{Path, PathBuf};

use super::flags::Flags;
use super::layout::{self, Files, Role};
use super::name_pattern::NamePattern;
use crate::back::{Target, vm};
use crate::front::language::Language;

pub struct Case {
    pub path: PathBuf,
    /// `None` for assembly.
    pub language: Option<&'static Language>,
    /// The machines that its assembly may be for, in the order in which `didact compile` tries them.
    pub machines: Vec<&'static Target>,
    pub flags: Flags,
    pub files: Files,
}

impl Case {
    /// The machine that takes the most programs. It is the VM for a language that has no course machine.
    pub fn machine(&self) -> &'static Target {
        self.machines.last().copied().unwrap_or(&vm::TARGET)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
    }

    pub fn file_name(&self) -> &Path {
        Path::new(self.path.file_name().unwrap_or_default())
    }

    /// What follows its name in a report, to tell the runs of one program apart.
    pub fn run_label(&self) -> String {
        self.files.number.as_ref().map(|number| format!(" #{number}")).unwrap_or_default()
    }

    pub fn argument(&self) -> PathBuf {
        as_argument(&self.path)
    }

    /// The file that has this role or, if there is none, the one that `--bless` would write.
    pub fn file(&self, role: Role) -> Option<PathBuf> {
        let golden = || self.files.number.is_none().then(|| layout::golden_path(&self.path, role));
        self.files.get(role).map(Path::to_path_buf).or_else(golden)
    }

    pub fn input(&self) -> Option<&Path> {
        self.files.get(Role::Input)
    }

    /// The digits that `--exit-in-name` finds.
    pub fn exit_in_name(&self) -> Option<String> {
        NamePattern::find(&self.flags.exit_in_name, &self.path)
    }

    /// Whether the course gives this exit code to some error in a program's text.
    pub fn is_refusal_code(&self, code: i32) -> bool {
        let rows = self.language.map_or(&[][..], |language| language.rules.diagnostics);
        rows.iter().any(|row| row.exit.map(i32::from) == Some(code))
    }

    /// Whether the course gives this exit code to some run-time fault.
    pub fn is_fault_code(&self, code: i32) -> bool {
        let rows = self.language.map_or(&[][..], |language| language.rules.faults);
        rows.iter().any(|row| i32::from(row.exit) == code)
    }
}

/// A path in a form that no command takes for an option.
pub fn as_argument(path: &Path) -> PathBuf {
    let looks_like_an_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    if looks_like_an_option { Path::new(".").join(path) } else { path.to_path_buf() }
}
