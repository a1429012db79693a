//! Takes one case along a route, and compares what happens with what is expected.

use std::fs;
use std::path::{Path, PathBuf};

use super::case::Case;
use super::child::Finished;
use super::command::UserCommand;
use super::didact::{Didact, Ran};
use super::expectation::{self, Expectation, Expected, Origin, Verdict, is_refusal};
use super::implementation::{self, Compiler, Implementation};
use super::route::{Route, Routes};
use super::{Judged, Mismatch, Plan, Status, Steps, assembly, crash, diff};
use crate::back::{Target, vm};

const PASSED: Status = Status::Passed(None);

pub struct Judge<'j> {
    case: &'j Case,
    plan: &'j Plan,
    didact: &'j Didact<'j>,
    expected: Expectation,
}

impl<'j> Judge<'j> {
    /// Reads the case's files, and takes didact's own result where they are silent and the plan asks for that.
    pub fn new(didact: &'j Didact<'j>, plan: &'j Plan) -> Judged<Judge<'j>> {
        let no_result = |mismatch: Mismatch| mismatch.because("didact has no result to compare with");
        let mut expected = Expectation::of(didact.case)?;
        if plan.implementation.is_some() {
            // These are didact's own words.
            (expected.errors, expected.listing) = (None, None);
        }
        let is_bare = expected.is_bare();
        if is_bare {
            expected.verdict = Expected::from_didact(didact.verdict().map_err(no_result)?);
        }
        // A program can write any bytes, so they are put down to the editor only if didact does not write them.
        if let Some(Expected { value, .. }) = &mut expected.output {
            let meant = expectation::as_meant(value.clone());
            if meant != *value && !didact.direct().is_ok_and(|own| own.finished.output == *value) {
                *value = meant;
            }
        }
        if expected.verdict.value.runs() && (is_bare || plan.routes == Routes::All) {
            let own = didact.direct()?;
            expected.output.get_or_insert_with(|| Expected::from_didact(own.finished.output.clone()));
            expected.display = expected.display.or_else(|| own.display.clone().map(Expected::from_didact));
        }
        Ok(Judge { case: didact.case, plan, didact, expected })
    }

    /// Whether nothing but didact says what is right.
    pub fn relies_on_didact(&self) -> bool {
        self.expected.verdict.origin == Origin::Didact
    }

    pub fn judge(&self, route: Route) -> Judged<Status> {
        match (&self.plan.implementation, route) {
            (Some(Implementation::Compiler { compiler, runner }), _) => {
                self.compiler(compiler, runner.as_ref())
            }
            (Some(Implementation::Interpreter(interpreter)), _) => self.interpreter(interpreter),
            (None, Route::Course { .. } | Route::Dvm { .. }) => self.own_compiler(route),
            (None, Route::Native { when }) => self.natively(when).map(|()| PASSED),
            (None, _) => self.directly().map(|()| PASSED),
        }
    }

    fn verdict(&self) -> &Verdict {
        &self.expected.verdict.value
    }

    fn directly(&self) -> Judged {
        let finished = if self.verdict().runs() {
            self.expect_result(self.didact.direct()?)?;
            &self.didact.direct()?.finished
        } else {
            self.expect_exit(self.didact.checked()?)?;
            self.didact.checked()?
        };
        compare("standard error", &self.expected.errors, &finished.errors)
            .map_err(|wrong| wrong.of(finished))?;
        if self.case.language.is_none() && self.expected.listing.is_some() {
            compare("the listing", &self.expected.listing, &self.didact.compile(None, false)?.output)?;
        }
        Ok(())
    }

    /// Machine code must match the interpreter even in the words of a fault.
    fn natively(&self, when: &str) -> Judged {
        if !self.verdict().runs() {
            return Ok(());
        }
        let (ran, usual) = (self.didact.natively(when)?, &self.didact.direct()?.finished.errors);
        self.expect_result(&ran)?;
        diff::compare("standard error", usual, &ran.finished.errors).map_err(|wrong| wrong.of(&ran.finished))
    }

    fn own_compiler(&self, route: Route) -> Judged<Status> {
        let is_dvm = matches!(route, Route::Dvm { .. });
        let machines = if is_dvm { &[&vm::TARGET][..] } else { &self.case.machines };
        let compiled = self.didact.compile(is_dvm.then_some(vm::TARGET.name), route.is_optimized())?;
        if compiled.code != 0 {
            let lacks_a_machine = self.relies_on_didact() && self.didact.checked()?.code == 0;
            let allowed = *self.verdict() != Verdict::Fault && self.verdict().allows(compiled.code);
            return self.refusal(&compiled, allowed && !lacks_a_machine);
        }
        let product = self.product(None, machines);
        write(&product, &compiled.output)?;
        let judge = || {
            if route == (Route::Course { optimize: false }) {
                compare("the listing", &self.expected.listing, &compiled.output)?;
            }
            if *self.verdict() == Verdict::Reject {
                return Err(self.not_refused(&compiled));
            }
            match machines {
                [machine] if self.verdict().runs() => self.on_machine(&product, machine),
                _ => self.on_machine(&product, assembly::machine_for(self.didact, &product, machines)?),
            }
        };
        judge().map_err(|mismatch| mismatch.with_code(&product, machines.last().copied()))
    }

    fn compiler(&self, compiler: &Compiler, runner: Option<&UserCommand>) -> Judged<Status> {
        let machines = &self.case.machines;
        let product = self.product(compiler.fixed_output.as_deref().filter(|_| runner.is_some()), machines);
        let compiled = compiler.compile(&self.case.argument(), &product, &self.plan.limits)?;
        if compiled.code != 0 {
            let allowed = match self.verdict() {
                Verdict::Reject => true,
                Verdict::Accept | Verdict::Fault => false,
                codes => codes.allows(compiled.code) && self.means_refusal(compiled.code)?,
            };
            return self.refusal(&compiled, allowed);
        }
        let judge = || match runner {
            _ if self.must_be_refused()? => Err(self.not_refused(&compiled)),
            Some(_) if !self.verdict().runs() => Ok(PASSED),
            Some(runner) => {
                implementation::make_executable(&product);
                self.on_runner(runner, &product)
            }
            None => {
                let machine = assembly::machine_for(self.didact, &product, machines);
                let machine =
                    machine.map_err(|refusal| assembly::with_advice(refusal, compiler, self.case))?;
                self.on_machine(&product, machine)
            }
        };
        judge().map_err(|mismatch| {
            let wrote_nothing = !compiler.writes_a_file() && compiled.output.trim_ascii().is_empty();
            let help =
                "the compiler printed nothing; if it writes a file, name it with {out} or --compiler-output";
            let mismatch = if wrote_nothing { mismatch.noting("help", help) } else { mismatch };
            mismatch.with_code(&product, runner.is_none().then(|| self.case.machine()))
        })
    }

    fn interpreter(&self, interpreter: &UserCommand) -> Judged<Status> {
        if *self.verdict() == Verdict::Accept {
            return Ok(Status::Skipped(
                "an interpreter cannot check a program without running it".to_string(),
            ));
        }
        self.on_runner(interpreter, &self.case.argument())
    }

    /// Where compiled code goes. Tools know a file by its extension, so it gets the likeliest one.
    fn product(&self, named_like: Option<&Path>, machines: &[&Target]) -> PathBuf {
        let usual = machines.last().map_or("", |machine| machine.extension);
        let extension = named_like.and_then(Path::extension).unwrap_or(usual.as_ref());
        self.didact.scratch_file(Path::new("program").with_extension(extension))
    }

    /// Whether an expected exit code is the compiler's to give, and not the running program's.
    fn means_refusal(&self, code: i32) -> Judged<bool> {
        if code == 0 || self.expected.ends_normally || !matches!(self.verdict(), Verdict::Codes(_)) {
            return Ok(false);
        }
        // The course's numbers come first, since the suite may be in a dialect that didact was not told of.
        let checked = self.didact.checked()?.code;
        if self.case.is_refusal_code(code) {
            return Ok(checked != 0 || !self.didact.direct().is_ok_and(|own| own.finished.code == code));
        }
        let prints = self.expected.output.as_ref().is_some_and(|output| !output.value.is_empty());
        Ok(is_refusal(checked) && (checked == code || !prints && !self.case.is_fault_code(code)))
    }

    fn must_be_refused(&self) -> Judged<bool> {
        match self.verdict() {
            Verdict::Codes(codes) => {
                codes.iter().try_fold(true, |all, code| Ok(all && self.means_refusal((*code).into())?))
            }
            verdict => Ok(*verdict == Verdict::Reject),
        }
    }

    fn refusal(&self, compiled: &Finished, is_right: bool) -> Judged<Status> {
        if is_right {
            return Ok(PASSED);
        }
        let (code, verdict) = (compiled.code, self.verdict());
        let when = if verdict.runs() && verdict.allows(code) { " from the running program" } else { "" };
        Err(self.wrong_end(
            compiled,
            format!("the compiler refused it with exit {code}, expected {verdict}{when}"),
        ))
    }

    fn not_refused(&self, compiled: &Finished) -> Mismatch {
        let how = match self.verdict() {
            Verdict::Reject => String::new(),
            codes => format!(" with exit {codes}"),
        };
        self.wrong_end(compiled, format!("it compiled, expected a refusal{how}"))
    }

    fn on_machine(&self, assembly: &Path, machine: &'static Target) -> Judged<Status> {
        if !self.verdict().runs() {
            return Ok(PASSED);
        }
        let ran = self.didact.run_assembly(assembly, machine)?;
        self.expect_result(&ran)
            .and_then(|()| self.expect_no_late_refusal(&ran.finished))
            .map_err(|mismatch| mismatch.with_code(assembly, Some(machine)))?;
        // That didact's own code gives no count is no fault of the code under test.
        Ok(Status::Passed(self.plan.count_steps.then(|| self.steps(&ran, assembly, machine)).flatten()))
    }

    fn on_runner(&self, runner: &UserCommand, program: &Path) -> Judged<Status> {
        let finished = implementation::execute(runner, program, self.case.input(), &self.plan.limits)?;
        let (code, verdict) = (finished.code, self.verdict());
        if self.expected.ends_normally || matches!(verdict, Verdict::Codes(_)) && verdict.allows(code) {
            crash::rule_out_reported("the program", &finished)?;
        } else {
            crash::rule_out("the program", &finished)
                .map_err(|crash| self.expected.verdict.cited_in(crash))?;
        }
        let numbered = self.numbered_fault();
        match numbered.as_ref().unwrap_or(verdict) {
            Verdict::Fault | Verdict::Reject if code != 0 => {}
            codes @ Verdict::Codes(_) if codes.allows(code) => self.expect_no_late_refusal(&finished)?,
            verdict => return Err(self.wrong_end(&finished, format!("exit {code}, expected {verdict}"))),
        }
        // What an interpreter prints as it refuses a program is not the program's output.
        if *verdict != Verdict::Reject && !self.means_refusal(code)? {
            self.expect_output(&finished)?;
        }
        let draws =
            |display: &Expected<Vec<u8>>| display.origin != Origin::Didact || !diff::is_blank(&display.value);
        if self.expected.display.as_ref().is_some_and(draws) {
            return Ok(Status::Skipped("the display can be seen only on didact's machines".to_string()));
        }
        Ok(PASSED)
    }

    /// The course's code for the fault that is expected, if it has one.
    fn numbered_fault(&self) -> Option<Verdict> {
        let numbers_any = self.case.language.is_some_and(|language| !language.rules.faults.is_empty());
        let own = (numbers_any && *self.verdict() == Verdict::Fault).then(|| self.didact.direct().ok())??;
        self.case.is_fault_code(own.finished.code).then(|| Verdict::Codes(vec![own.finished.code as u8]))
    }

    fn expect_no_late_refusal(&self, finished: &Finished) -> Judged {
        if self.plan.compiler().is_some() && self.means_refusal(finished.code)? {
            let reason =
                format!("exit {} came from the running program, not from the compiler", finished.code);
            return Err(self.wrong_end(finished, reason));
        }
        Ok(())
    }

    fn steps(&self, tested: &Ran, assembly: &Path, machine: &Target) -> Option<Steps> {
        let count = |ran: &Ran| {
            String::from_utf8_lossy(&ran.finished.errors).trim_end().rsplit_once("steps: ")?.1.parse().ok()
        };
        let compiled = self.didact.compile(Some(machine.name), true).ok().filter(|own| own.code == 0)?;
        write(assembly, &compiled.output).ok()?;
        let optimized = count(&self.didact.run_assembly(assembly, machine).ok()?)?;
        Some(Steps { tested: count(tested)?, optimized })
    }

    fn wrong_end(&self, finished: &Finished, reason: String) -> Mismatch {
        self.expected.verdict.cited_in(finished.mismatch(reason))
    }

    fn expect_exit(&self, finished: &Finished) -> Judged {
        if self.verdict().holds(self.case, finished.code) {
            return Ok(());
        }
        Err(self.wrong_end(finished, format!("exit {}, expected {}", finished.code, self.verdict())))
    }

    fn expect_output(&self, finished: &Finished) -> Judged {
        let output = self.expected.as_recorded(&finished.output);
        compare("the output", &self.expected.output, &output).map_err(|mismatch| mismatch.of(finished))
    }

    fn expect_result(&self, ran: &Ran) -> Judged {
        self.expect_exit(&ran.finished)?;
        self.expect_output(&ran.finished)?;
        let Some(display) = &self.expected.display else { return Ok(()) };
        diff::compare_displays(&display.value, ran.display.as_deref().unwrap_or_default())
            .map_err(|mismatch| display.cited_in(mismatch.of(&ran.finished)))
    }
}

fn write(path: &Path, bytes: &[u8]) -> Judged {
    fs::write(path, bytes).map_err(|error| Mismatch::of_file("write", path, &error))
}

fn compare(what: &str, expected: &Option<Expected<Vec<u8>>>, actual: &[u8]) -> Judged {
    let Some(expected) = expected else { return Ok(()) };
    diff::compare(what, &expected.value, actual).map_err(|mismatch| expected.cited_in(mismatch))
}
