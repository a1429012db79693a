//! Gives one program to the implementation under test, and says how it fails.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::back::host::{self, Host, Native};
use crate::back::{Target, isa, vm};
use crate::base::diagnostic::exit_code;
use crate::base::exit;
use crate::base::source::Source;
use crate::front::language::Dialect;
use crate::pipeline::{self, Kind, Loaded, Settings};
use crate::tools::files;
use crate::tools::generate::sample::{self, Ending, Sample};
use crate::tools::test::child::Limits;
use crate::tools::test::implementation::Implementation;
use crate::tools::test::keep::Keep;
use crate::tools::test::route::Routes;
use crate::tools::test::search::Search;
use crate::tools::test::{self, Judged, Mismatch, Plan, diff};

pub struct Examiner {
    dialect: Dialect,
    /// Without an implementation in it, didact's own routes are tested.
    pub plan: Plan,
    /// The longest that a program has taken to pass, in milliseconds.
    slowest: AtomicU64,
}

impl Examiner {
    pub fn new(
        dialect: Dialect,
        didact: PathBuf,
        implementation: Option<Implementation>,
        limits: Limits,
    ) -> Examiner {
        let (flags, keep) = (sample::flags(&dialect), Keep::new(None));
        let plan = Plan {
            didact,
            routes: Routes::Both,
            optimize: false,
            implementation,
            flags,
            keep,
            bless: false,
            count_steps: false,
            limits,
        };
        Examiner { dialect, plan, slowest: AtomicU64::new(0) }
    }

    /// Waiting out every hang would be slow, so for now a program may take only a few times as long as others have.
    pub fn hurry(&self) {
        self.plan.limits.hurry(Some(Duration::from_millis(300 + 4 * self.slowest.load(Ordering::Relaxed))));
    }

    /// The case is judged by the test runner, so `didact test` will say the same of it.
    pub fn examine(&self, sample: &Sample) -> Judged {
        if self.plan.implementation.is_none() {
            return self.examine_didact(sample);
        }
        let folder = tempfile::Builder::new().prefix("didact-challenge").tempdir();
        let folder = folder.map_err(|error| Mismatch::of_file("write in", &std::env::temp_dir(), &error))?;
        let program = folder.path().join("program").with_extension(self.dialect.language.rules.extensions[0]);
        sample.save(&program, |path, bytes| {
            std::fs::write(path, bytes).map_err(|error| files::cannot_write(path, &error))
        })?;
        let mut search = Search::new(&self.plan.flags, Some(self.dialect.language));
        search.add(&program)?;
        let start = Instant::now();
        let judged = search.cases.iter().try_for_each(|case| test::judge_once(case, &self.plan));
        if judged.is_ok() {
            self.slowest.fetch_max(start.elapsed().as_millis() as u64, Ordering::Relaxed);
        }
        // The folder is about to go, so no message names it.
        let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
        judged.map_err(|mismatch| mismatch.without(&prefix))
    }

    /// Every route of didact's own, without leaving the process.
    fn examine_didact(&self, sample: &Sample) -> Judged {
        let (source, kind) =
            (Arc::new(Source::new("program", sample.text.clone())), Kind::Source(self.dialect));
        let refused = |errors: &[_]| match (sample.ending, exit_code(errors)) {
            (Ending::Refused(_, expected), Some(code)) if code == expected => Ok(()),
            _ => Err(Mismatch::new(format!(
                "it was refused: {}",
                errors.first().map_or("", |error| &error.message)
            ))),
        };
        let mut errors = Vec::new();
        let Some(direct) = pipeline::load(&source, kind, Settings::default(), &mut errors) else {
            return refused(&errors);
        };
        compare(sample, &direct, Native::Never).map_err(|mismatch| mismatch.because("vm"))?;
        // Compiling to machine code takes longer than all the other routes together, so one program in four has it.
        if let Some(native) = [Native::ALWAYS, Native::After(2)].get(sample.text.len() % 8) {
            compare(sample, &direct, *native).map_err(|mismatch| mismatch.because("vm --native"))?;
        }
        let has_course = !self.dialect.language.rules.machines.is_empty();
        for (name, machine) in [("dvm", Some(&vm::TARGET)), ("course", None::<&Target>)]
            .into_iter()
            .take(1 + usize::from(has_course))
        {
            for optimize in [false, true] {
                let settings = Settings { machine, optimize, ..Settings::default() };
                let route = |errors: &mut Vec<_>| {
                    let (text, target) = pipeline::emit(&source, kind, settings, errors)?;
                    let load = |text, errors: &mut Vec<_>| {
                        pipeline::load(
                            &Arc::new(Source::new("code", text)),
                            Kind::Assembly(target),
                            settings,
                            errors,
                        )
                    };
                    let loaded = load(text, errors)?;
                    // Now and then the code goes through the disassembler too.
                    if sample.text.len().is_multiple_of(8) {
                        load(loaded.executable.disassemble(), errors)
                    } else {
                        Some(loaded)
                    }
                };
                errors.clear();
                let judged = route(&mut errors)
                    .map_or_else(|| refused(&errors), |loaded| compare(sample, &loaded, Native::Never));
                judged.map_err(|mismatch| {
                    mismatch.because(&format!("{name}{}", if optimize { " -O" } else { "" }))
                })?;
            }
        }
        Ok(())
    }
}

fn compare(sample: &Sample, loaded: &Loaded, native: Native) -> Judged {
    const MOST_STEPS: u64 = 100_000_000;
    let run = |max_steps| {
        let mut output = Vec::new();
        let host = Host::new(
            &sample.draft.input[..],
            &mut output,
            std::io::sink(),
            host::Settings { native, ..host::Settings::default() },
        );
        let mut process = Arc::clone(&loaded.executable).start(host);
        let (stop, _) =
            isa::run(&mut *process, &loaded.source, isa::Watch { max_steps, ..isa::Watch::default() });
        let (code, display) = (
            isa::explain(&stop, &*process, &loaded.source, false).0,
            Sample::picture(&process.host().display),
        );
        drop(process);
        (code, output, display)
    };
    // Counting steps turns the fused instructions off, so a program that is known to end runs again without.
    let counted = run(Some(MOST_STEPS));
    let (code, output, display) = if counted.0 == exit::STEP_LIMIT { counted } else { run(None) };
    match sample.ending {
        Ending::Exits(expected) | Ending::Faults(_, expected) if code == expected => {}
        _ => return Err(Mismatch::new(format!("exit {code}, expected {}", sample.verdict()))),
    }
    diff::compare("the output", &sample.output, &output)?;
    diff::compare_displays(
        sample.display.as_deref().unwrap_or_default(),
        display.as_deref().unwrap_or_default(),
    )
}

/// What stays the same about a failure while its program shrinks: its words, without the numbers that
/// depend on the program.
pub fn kind_of(mismatch: &Mismatch) -> String {
    let reason = mismatch.reason.split(", expected").next().unwrap_or_default();
    let keeps_numbers = reason.contains("refused") || reason.contains("crashed");
    reason
        .chars()
        .filter(|letter| keeps_numbers || !letter.is_ascii_digit() && *letter != '.')
        .collect::<String>()
        .replace("pixels", "pixel")
}
