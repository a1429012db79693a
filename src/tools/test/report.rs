//! The results as text for a person.

use std::fmt::Write;

use super::case::Case;
use super::implementation::Implementation;
use super::route::Route;
use super::{Plan, Status, Steps, Tested, Trial};
use crate::base::diagnostic::printable;

const RED: &str = "31";
const GREEN: &str = "32";
const YELLOW: &str = "33";
const CYAN: &str = "36";

/// The time limit, in seconds, unless the user gives one.
pub const USUAL_TIMEOUT: u64 = 20;

pub struct Report<'p> {
    pub plan: &'p Plan,
    pub colour: bool,
}

#[derive(Default)]
pub struct Totals {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    /// How many cases had no expectation.
    relied_on_didact: usize,
    steps: Option<Steps>,
}

impl Totals {
    pub fn add(&mut self, tested: &Tested) {
        self.relied_on_didact += usize::from(tested.relies_on_didact);
        for trial in &tested.trials {
            match &trial.status {
                Status::Passed(steps) => {
                    self.passed += 1;
                    if let Some(steps) = steps {
                        let total = self.steps.get_or_insert(Steps { tested: 0, optimized: 0 });
                        total.tested += steps.tested;
                        total.optimized += steps.optimized;
                    }
                }
                Status::Failed(_) => self.failed += 1,
                Status::Skipped(_) => self.skipped += 1,
            }
        }
    }
}

impl Report<'_> {
    fn paint(&self, colour: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{colour}m{text}\x1b[0m") } else { text.to_string() }
    }

    /// Nothing, for a case that simply passed.
    pub fn case(&self, tested: &Tested) -> String {
        let mut text = String::new();
        let mut line = |colour, word, rest: String| {
            let _ = writeln!(text, "{} {}", self.paint(colour, word), printable(rest.as_bytes()));
        };
        for path in &tested.blessed {
            line(YELLOW, if path.exists() { "WROTE" } else { "DELETED" }, path.display().to_string());
        }
        for Trial { route, status, .. } in &tested.trials {
            let (colour, word, remark) = match status {
                Status::Passed(None) => continue,
                Status::Passed(Some(steps)) => (CYAN, "STEPS", comparison(*steps)),
                Status::Skipped(reason) => (YELLOW, "SKIP", reason.clone()),
                Status::Failed(mismatch) => (RED, "FAIL", mismatch.reason.clone()),
            };
            let heading =
                format!("{}{} [{route}] {remark}", tested.case.path.display(), tested.case.run_label());
            let _ = writeln!(text, "{} {}", self.paint(colour, word), printable(heading.as_bytes()));
            if let Status::Failed(mismatch) = status {
                for detail in &mismatch.details {
                    let _ = writeln!(text, "  {}", self.detail(detail));
                }
                for note in &mismatch.notes {
                    let _ = writeln!(text, "  {note}");
                }
                let _ = writeln!(text, "  repeat: {}\n", repeat(self.plan, tested.case, *route));
            }
        }
        text
    }

    fn detail(&self, line: &str) -> String {
        match line.as_bytes().first() {
            Some(b'-') => self.paint(RED, line),
            Some(b'+') => self.paint(GREEN, line),
            Some(b'@') => self.paint(CYAN, line),
            _ => line.to_string(),
        }
    }

    pub fn closing(&self, totals: &Totals) -> String {
        let steps = totals
            .steps
            .map(|steps| format!("{} in all: {}\n", self.paint(CYAN, "STEPS"), comparison(steps)));
        let unpinned = match totals.relied_on_didact {
            0 => String::new(),
            1 => "1 case has no expectation, and was judged against didact's own result\n".to_string(),
            cases => {
                format!("{cases} cases have no expectation, and were judged against didact's own result\n")
            }
        };
        let counts = format!("{} passed, {} failed", totals.passed, totals.failed);
        format!(
            "{}{unpinned}{}\n",
            steps.unwrap_or_default(),
            self.paint(if totals.failed > 0 { RED } else { GREEN }, &counts)
        )
    }
}

pub fn comparison(Steps { tested, optimized }: Steps) -> String {
    let counts = format!("{tested} against {optimized} for didact -O");
    if optimized == 0 { counts } else { format!("{counts} ({:.2} times)", tested as f64 / optimized as f64) }
}

/// The shell command that tests one case on one route again.
pub fn repeat(plan: &Plan, case: &Case, route: Route) -> String {
    let mut words = vec!["didact", "test"];
    let implementation = plan.implementation.as_ref().map(Implementation::arguments);
    match &implementation {
        Some(arguments) => words.extend(arguments.iter().map(String::as_str)),
        // What the other routes are compared with belongs to this choice.
        None if plan.routes == super::route::Routes::All => words.extend(["--route", "all"]),
        None if route == Route::Machine => {}
        None => {
            words.extend(["--route", route.name()].into_iter().chain(route.is_optimized().then_some("-O")))
        }
    }
    words.extend(plan.flags.iter().map(String::as_str));
    let (seconds, path) = (plan.limits.time.as_secs_f64().to_string(), case.argument().display().to_string());
    if seconds != USUAL_TIMEOUT.to_string() {
        words.extend(["--timeout", &seconds]);
    }
    words.push(&path);
    printable(shell_words::join(words).as_bytes())
}
