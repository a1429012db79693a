//! Runs didact's own commands for one case. A result on the case's own file is found at most once.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::case::Case;
use super::child::{self, Finished};
use super::expectation::{Verdict, is_refusal};
use super::{Judged, Mismatch, Plan, crash};
use crate::back::Target;
use crate::base::exit;

pub struct Didact<'d> {
    pub case: &'d Case,
    plan: &'d Plan,
    scratch: TempDir,
    direct: OnceCell<Judged<Ran>>,
    checked: OnceCell<Judged<Finished>>,
}

/// A program that has run.
pub struct Ran {
    pub finished: Finished,
    /// `None` if the program did not start, or did not run on didact.
    pub display: Option<Vec<u8>>,
}

impl<'d> Didact<'d> {
    pub fn new(case: &'d Case, plan: &'d Plan) -> Judged<Didact<'d>> {
        let scratch = tempfile::Builder::new().prefix("didact-test").tempdir();
        let scratch =
            scratch.map_err(|error| Mismatch::of_file("write in", &std::env::temp_dir(), &error))?;
        Ok(Didact { case, plan, scratch, direct: OnceCell::new(), checked: OnceCell::new() })
    }

    /// `didact run` on the case's own file.
    pub fn direct(&self) -> Judged<&Ran> {
        let run = || self.run(self.command_with_flags("run", None), self.case.file_name(), None);
        self.direct.get_or_init(run).as_ref().map_err(Mismatch::clone)
    }

    pub fn natively(&self, when: &str) -> Judged<Ran> {
        self.run(self.command_with_flags("run", None), self.case.file_name(), Some(when))
    }

    /// `didact check` on the case's own file.
    pub fn checked(&self) -> Judged<&Finished> {
        let check = || self.finish_on(&mut self.command_with_flags("check", None), self.case.file_name());
        self.checked.get_or_init(check).as_ref().map_err(Mismatch::clone)
    }

    /// The verdict that describes what didact does with the case.
    pub fn verdict(&self) -> Judged<Verdict> {
        let finished = &self.direct()?.finished;
        // A program may choose any code for itself, and didact then says nothing.
        Ok(match finished.code as u8 {
            code if finished.errors.is_empty() => Verdict::Codes(vec![code]),
            exit::USAGE | exit::NO_INPUT => return Err(finished.mismatch(format!("exit {}", finished.code))),
            exit::REFUSED if is_refusal(self.checked()?.code) => Verdict::Reject,
            exit::FAULT => Verdict::Fault,
            code => Verdict::Codes(vec![code]),
        })
    }

    pub fn compile(&self, machine: Option<&str>, optimize: bool) -> Judged<Finished> {
        let mut command = self.command_with_flags("compile", machine);
        command.args(&self.case.flags.compile).args(optimize.then_some("-O"));
        self.finish_on(&mut command, self.case.file_name())
    }

    pub fn check_assembly(&self, assembly: &Path, machine: &Target) -> Judged<Finished> {
        self.finish_on(self.command("check").args(["--machine", machine.name]), assembly)
    }

    pub fn run_assembly(&self, assembly: &Path, machine: &Target) -> Judged<Ran> {
        let mut command = self.command("run");
        let counts_already = self.case.flags.run.iter().any(|flag| flag == "--stats");
        command.args(["--machine", machine.name]);
        command.args((self.plan.count_steps && !counts_already).then_some("--stats"));
        self.run(command, assembly, None)
    }

    fn run(&self, mut command: Command, program: &Path, native: Option<&str>) -> Judged<Ran> {
        let screen = self.scratch_file("screen.ppm");
        let is_overruled = |flag: &&String| native.is_some() && flag.starts_with("--native");
        command.args(self.case.flags.run.iter().filter(|flag| !is_overruled(flag)));
        command
            .args(native.map(|when| format!("--native={when}")))
            .arg("--screen")
            .arg(&screen)
            .arg("--")
            .arg(program);
        let finished = self.finish("the program", &mut command, self.case.input())?;
        Ok(Ran { finished, display: fs::read(screen).ok() })
    }

    /// Messages name files as they are given, so didact runs in the case's folder. They are compared
    /// and searched, so they have no colour.
    fn command(&self, subcommand: &str) -> Command {
        let mut command = Command::new(&self.plan.didact);
        command.current_dir(self.case.folder()).env_remove("CLICOLOR_FORCE").arg(subcommand);
        command
    }

    fn command_with_flags(&self, subcommand: &str, machine: Option<&str>) -> Command {
        let (mut command, flags) = (self.command(subcommand), &self.case.flags);
        command.args(self.case.language.map(|language| format!("--lang={}", language.name)));
        command.args(&flags.common);
        command.args(machine.or(flags.machine.as_deref()).map(|name| format!("--machine={name}")));
        command
    }

    fn finish_on(&self, command: &mut Command, file: &Path) -> Judged<Finished> {
        self.finish("didact", command.arg("--").arg(file), None)
    }

    fn finish(&self, who: &str, command: &mut Command, input: Option<&Path>) -> Judged<Finished> {
        let finished = child::run(who, command, input, None, &self.plan.limits)?;
        crash::rule_out_reported("didact", &finished)?;
        Ok(finished)
    }

    /// The folder for the case's temporary files, which is deleted with this value.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// A path at which nothing is left from an earlier route.
    pub fn scratch_file(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.scratch().join(name);
        let _ = fs::remove_file(&path);
        path
    }
}
