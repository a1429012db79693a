//! Golden cases: finding them, running them and judging the results. `docs/testing.md` describes the format.
//!
//! Every compiler and every program runs as a child process, so nothing that a case does can end the run.

mod bless;
pub mod case;
pub mod child;
pub mod compiler;
mod diff;
pub mod expectation;
mod judge;
pub mod junit;
pub mod report;
pub mod route;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use case::Case;
use child::Limits;
use compiler::Compiler;
use judge::Judge;
use route::{Route, Routes};

use crate::tools::files;

/// How the cases are to be run.
pub struct Plan {
    /// The `didact` program.
    pub didact: PathBuf,
    pub routes: Routes,
    pub optimize: bool,
    /// The user's compiler, which takes the place of `didact compile`.
    pub compiler: Option<Compiler>,
    pub bless: bool,
    pub count_steps: bool,
    pub limits: Limits,
}

/// How a case differs from what is expected of it.
#[derive(Clone)]
pub struct Mismatch {
    /// One line.
    pub reason: String,
    /// A diff, or what the process wrote to standard error. The lines are safe to show.
    pub details: Vec<String>,
}

impl Mismatch {
    fn new(reason: impl Into<String>) -> Mismatch {
        Mismatch { reason: reason.into(), details: Vec::new() }
    }

    fn of_file(verb: &str, path: &Path, error: &io::Error) -> Mismatch {
        Mismatch::new(format!("cannot {verb} `{}`: {}", path.display(), files::reason(error)))
    }
}

type Judged<T = ()> = Result<T, Mismatch>;

/// The instructions that were executed by the code under test, and by didact's optimised code.
#[derive(Clone, Copy)]
pub struct Steps {
    pub tested: u64,
    pub optimized: u64,
}

pub enum Status {
    Passed(Option<Steps>),
    Failed(Mismatch),
    /// With the reason that the case's `.skip` file gives.
    Skipped(String),
}

/// The result of one case on one route.
pub struct Trial {
    pub route: Route,
    pub status: Status,
    pub time: Duration,
}

/// The results of one case.
pub struct Tested<'c> {
    pub case: &'c Case,
    /// The expectation files that `--bless` changed.
    pub blessed: Vec<PathBuf>,
    pub trials: Vec<Trial>,
}

/// Tests the cases on `jobs` threads, and hands the results to `each` in the order of the cases.
/// After an interrupt, those that had not finished are left out.
pub fn run<'c>(cases: &'c [Case], plan: &Plan, jobs: usize, mut each: impl FnMut(Tested<'c>)) {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        for sender in vec![sender; jobs.clamp(1, cases.len().max(1))] {
            let next = &next;
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(tested) = cases.get(index).map(|case| test(case, plan)) else { break };
                    if plan.limits.is_interrupted() || sender.send((index, tested)).is_err() {
                        break;
                    }
                }
            });
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, tested) in receiver {
            early.insert(index, tested);
            while let Some(tested) = early.remove(&due) {
                each(tested);
                due += 1;
            }
        }
        early.into_values().for_each(each);
    });
}

fn test<'c>(case: &'c Case, plan: &Plan) -> Tested<'c> {
    let mut blessed = Vec::new();
    let judge = Judge::new(case, plan).and_then(|judge| {
        if plan.bless {
            bless::bless(&judge, &mut blessed)?;
        }
        Ok(judge)
    });
    let trial = |route| {
        let start = Instant::now();
        let status = judge.as_ref().map_err(Mismatch::clone).and_then(|judge| judge.judge(route));
        Trial { route, status: status.unwrap_or_else(Status::Failed), time: start.elapsed() }
    };
    Tested { case, blessed, trials: Route::all_of(case, plan).into_iter().map(trial).collect() }
}
