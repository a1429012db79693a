//! Takes one case along its routes, and compares what happens with what is expected.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::case::Case;
use super::child::{self, Finished};
use super::expectation::{self, Expectation, Verdict};
use super::route::{Route, Routes};
use super::{Judged, Mismatch, Plan, Status, Steps, diff};
use crate::back::Target;
use crate::back::vm;
use crate::base::exit;

pub struct Judge<'j> {
    pub case: &'j Case,
    plan: &'j Plan,
    scratch: TempDir,
    direct: OnceCell<Judged<Ran>>,
    checked: OnceCell<Judged<Finished>>,
}

/// A finished `didact run`.
pub struct Ran {
    pub finished: Finished,
    /// `None` if the program did not start.
    pub display: Option<Vec<u8>>,
}

impl<'j> Judge<'j> {
    pub fn new(case: &'j Case, plan: &'j Plan) -> Judged<Judge<'j>> {
        let scratch = tempfile::Builder::new().prefix("didact-test").tempdir();
        let scratch =
            scratch.map_err(|error| Mismatch::of_file("write in", &std::env::temp_dir(), &error))?;
        Ok(Judge { case, plan, scratch, direct: OnceCell::new(), checked: OnceCell::new() })
    }

    pub fn judge(&self, route: Route) -> Judged<Status> {
        if let Some(reason) = expectation::excuse(self.case, route)? {
            return Ok(Status::Skipped(reason));
        }
        let expected = self.expectation()?;
        match route {
            Route::Direct | Route::Machine => self.judge_directly(&expected).map(|()| None),
            Route::Course { .. } => self.judge_compiled(route, self.case.machine(), &expected),
            Route::Dvm { .. } => self.judge_compiled(route, &vm::TARGET, &expected),
        }
        .map(Status::Passed)
    }

    /// The case's files, with didact's own result where they are silent and the plan asks for that.
    fn expectation(&self) -> Judged<Expectation> {
        let mut expected = Expectation::of(self.case)?;
        if expected.is_bare {
            let finished = &self.direct()?.finished;
            if [exit::USAGE, exit::NO_INPUT].map(i32::from).contains(&finished.code) {
                return Err(finished.mismatch("didact has no result to compare with".to_string()));
            }
            expected.verdict = self.own_verdict()?;
        }
        // A program can write any bytes, so they are put down to the editor only if didact does not write them.
        let meant = expected.output.clone().map(expectation::as_meant);
        if meant != expected.output && expected.output.as_ref() != Some(&self.direct()?.finished.output) {
            expected.output = meant;
        }
        if expected.verdict.runs() && (expected.is_bare || self.plan.routes == Routes::All) {
            let own = self.direct()?;
            expected.output = expected.output.or_else(|| Some(own.finished.output.clone()));
            expected.display = expected.display.or_else(|| own.display.clone());
        }
        Ok(expected)
    }

    /// The verdict that describes what didact does with the case.
    pub fn own_verdict(&self) -> Judged<Verdict> {
        Ok(match self.direct()?.finished.code as u8 {
            exit::REFUSED if Verdict::Reject.allows(self.checked()?.code) => Verdict::Reject,
            exit::FAULT => Verdict::Fault,
            code => Verdict::Codes(vec![code]),
        })
    }

    fn judge_directly(&self, expected: &Expectation) -> Judged {
        let finished = if expected.verdict.runs() {
            expect_result(self.direct()?, expected)?;
            &self.direct()?.finished
        } else {
            expect_exit(self.checked()?, &expected.verdict)?;
            self.checked()?
        };
        diff::compare("standard error", expected.errors.as_deref(), &finished.errors)?;
        if !self.case.is_source && expected.listing.is_some() {
            diff::compare("the listing", expected.listing.as_deref(), &self.compile(None, false)?.output)?;
        }
        Ok(())
    }

    fn judge_compiled(
        &self,
        route: Route,
        machine: &Target,
        expected: &Expectation,
    ) -> Judged<Option<Steps>> {
        let assembly = self.scratch_file(&format!("program.{}", machine.extension));
        let forced = matches!(route, Route::Dvm { .. }).then_some(machine.name);
        let compiled = match &self.plan.compiler {
            Some(compiler) => compiler.compile(&self.case.argument(), &assembly, &self.plan.limits)?,
            None => self.compile(forced, route.is_optimized())?,
        };
        if compiled.code != 0 {
            return self.judge_refusal(&compiled, expected).map(|()| None);
        }
        if route == (Route::Course { optimize: false }) && self.plan.compiler.is_none() {
            diff::compare("the listing", expected.listing.as_deref(), &compiled.output)?;
        }
        if expected.verdict == Verdict::Reject {
            return Err(compiled.mismatch("it compiled, expected a refusal".to_string()));
        }
        let assembly =
            if forced.is_none() { self.for_its_machine(assembly, &compiled.output)? } else { assembly };
        write(&assembly, &compiled.output)?;
        if expected.verdict == Verdict::Accept {
            let checked = self.finish("didact", self.didact("check").arg(&assembly), None)?;
            return expect_exit(&checked, &expected.verdict).map(|()| None);
        }
        let ran = self.run_assembly(&assembly)?;
        expect_result(&ran, expected)?;
        // That didact's own code gives no count is no fault of the code under test.
        Ok(self.plan.count_steps.then(|| self.steps(&ran, &assembly)).flatten())
    }

    /// A language may have several machines, and its assembly does not say which one it is for.
    /// Gives the path with the extension of the last one that takes it.
    fn for_its_machine(&self, usual: PathBuf, assembly: &[u8]) -> Judged<PathBuf> {
        if self.case.machines.len() > 1 {
            for machine in self.case.machines.iter().rev() {
                let path = usual.with_extension(machine.extension);
                write(&path, assembly)?;
                if self.finish("didact", self.didact("check").arg(&path), None)?.code == 0 {
                    return Ok(path);
                }
            }
        }
        Ok(usual)
    }

    fn judge_refusal(&self, compiled: &Finished, expected: &Expectation) -> Judged {
        let (code, verdict) = (compiled.code, &expected.verdict);
        let is_right = match verdict {
            Verdict::Reject if self.plan.compiler.is_some() => true,
            Verdict::Fault => false,
            _ if expected.is_bare && self.checked()?.code == 0 => false,
            _ => verdict.allows(code),
        };
        if is_right {
            return Ok(());
        }
        Err(compiled.mismatch(format!("the compiler refused it with exit {code}, expected {verdict}")))
    }

    fn steps(&self, tested: &Ran, assembly: &Path) -> Option<Steps> {
        let count = |ran: &Ran| {
            String::from_utf8_lossy(&ran.finished.errors).trim_end().rsplit_once("steps: ")?.1.parse().ok()
        };
        let machine = Target::with_extension(assembly.extension()?.to_str()?)?;
        let compiled = self.compile(Some(machine.name), true).ok().filter(|compiled| compiled.code == 0)?;
        write(assembly, &compiled.output).ok()?;
        Some(Steps { tested: count(tested)?, optimized: count(&self.run_assembly(assembly).ok()?)? })
    }

    /// `didact run` on the case's own file.
    pub fn direct(&self) -> Judged<&Ran> {
        let run = || self.run(self.didact_with_flags("run", None), self.case.file_name());
        self.direct.get_or_init(run).as_ref().map_err(Mismatch::clone)
    }

    /// `didact check` on the case's own file.
    pub fn checked(&self) -> Judged<&Finished> {
        let check = || self.finish_on_case(&mut self.didact_with_flags("check", None));
        self.checked.get_or_init(check).as_ref().map_err(Mismatch::clone)
    }

    pub fn compile(&self, machine: Option<&str>, optimize: bool) -> Judged<Finished> {
        let mut command = self.didact_with_flags("compile", machine);
        self.finish_on_case(command.args(&self.case.flags.compile).args(optimize.then_some("-O")))
    }

    fn run_assembly(&self, assembly: &Path) -> Judged<Ran> {
        let mut command = self.didact("run");
        let counts_already = self.case.flags.run.iter().any(|flag| flag == "--stats");
        command.args((self.plan.count_steps && !counts_already).then_some("--stats"));
        self.run(command, assembly)
    }

    fn run(&self, mut command: Command, program: &Path) -> Judged<Ran> {
        let (screen, input) = (self.scratch_file("screen.ppm"), self.case.beside("in"));
        command.args(&self.case.flags.run).arg("--screen").arg(&screen).arg("--").arg(program);
        let finished = self.finish("the program", &mut command, input.exists().then_some(&input))?;
        Ok(Ran { finished, display: fs::read(screen).ok() })
    }

    /// Messages name files as they are given, so didact runs in the case's folder.
    fn didact(&self, subcommand: &str) -> Command {
        let mut command = Command::new(&self.plan.didact);
        command.current_dir(self.case.folder()).arg(subcommand);
        command
    }

    fn didact_with_flags(&self, subcommand: &str, machine: Option<&str>) -> Command {
        let (mut command, flags) = (self.didact(subcommand), &self.case.flags);
        command.args(&flags.common);
        command.args(machine.or(flags.machine.as_deref()).map(|name| format!("--machine={name}")));
        command
    }

    fn finish_on_case(&self, command: &mut Command) -> Judged<Finished> {
        self.finish("didact", command.arg("--").arg(self.case.file_name()), None)
    }

    fn finish(&self, who: &str, command: &mut Command, input: Option<&Path>) -> Judged<Finished> {
        const PANICKED: i32 = 101;
        let finished = child::run(who, command, input, None, &self.plan.limits)?;
        if finished.code == PANICKED {
            return Err(finished.mismatch("didact crashed".to_string()));
        }
        Ok(finished)
    }

    /// A path at which nothing is left from an earlier route.
    fn scratch_file(&self, name: &str) -> PathBuf {
        let path = self.scratch.path().join(name);
        let _ = fs::remove_file(&path);
        path
    }
}

fn write(path: &Path, bytes: &[u8]) -> Judged {
    fs::write(path, bytes).map_err(|error| Mismatch::of_file("write", path, &error))
}

fn expect_exit(finished: &Finished, verdict: &Verdict) -> Judged {
    if verdict.allows(finished.code) {
        return Ok(());
    }
    Err(finished.mismatch(format!("exit {}, expected {verdict}", finished.code)))
}

fn expect_result(ran: &Ran, expected: &Expectation) -> Judged {
    expect_exit(&ran.finished, &expected.verdict)?;
    diff::compare("the output", expected.output.as_deref(), &ran.finished.output)?;
    let Some(display) = &expected.display else { return Ok(()) };
    diff::compare_displays(display, ran.display.as_deref().unwrap_or_default())
}
