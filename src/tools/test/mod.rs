//! Golden cases: finding them, running them and judging the results. `docs/testing.md` describes the format.
//!
//! Every compiler and every program runs as a child process, so nothing that a case does can end the run.

mod assembly;
mod bless;
pub mod case;
pub mod child;
pub mod command;
mod crash;
mod didact;
pub mod diff;
pub mod expectation;
pub mod flags;
pub mod implementation;
mod judge;
pub mod junit;
pub mod keep;
pub mod layout;
mod mismatch;
pub mod name_pattern;
pub mod report;
pub mod route;
pub mod search;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use case::Case;
use child::Limits;
use didact::Didact;
use implementation::{Compiler, Implementation};
use judge::Judge;
use keep::Keep;
pub use mismatch::{Judged, Mismatch};
use route::{Route, Routes};

use crate::base::exit;
use crate::tools::{Failure, files};

/// How the cases are to be run.
pub struct Plan {
    /// The `didact` program.
    pub didact: PathBuf,
    pub routes: Routes,
    pub optimize: bool,
    /// The user's, which takes the place of didact's.
    pub implementation: Option<Implementation>,
    /// The command line's words that a `flags` file could hold too.
    pub flags: Vec<String>,
    pub keep: Keep,
    pub bless: bool,
    pub count_steps: bool,
    pub limits: Limits,
}

impl Plan {
    /// The user's compiler, if there is one.
    pub fn compiler(&self) -> Option<&Compiler> {
        match &self.implementation {
            Some(Implementation::Compiler { compiler, .. }) => Some(compiler),
            _ => None,
        }
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::new(exit::NO_INPUT, format!("cannot read `{}`: {}", path.display(), files::reason(error)))
}

/// The instructions that were executed by the code under test, and by didact's optimised code.
#[derive(Clone, Copy)]
pub struct Steps {
    pub tested: u64,
    pub optimized: u64,
}

pub enum Status {
    Passed(Option<Steps>),
    Failed(Mismatch),
    /// With the reason why the case cannot be checked on this route.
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
    /// Whether it has no expectation, and was judged against didact's own result.
    pub relies_on_didact: bool,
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

/// Judges a case on the one route of the user's implementation, and keeps nothing.
pub fn judge_once(case: &Case, plan: &Plan) -> Judged {
    let didact = Didact::new(case, plan)?;
    let judge = Judge::new(&didact, plan)?;
    let judged = Route::all_of(case, plan).into_iter().try_for_each(|route| judge.judge(route).map(drop));
    // The scratch folder is about to go, so no message names it.
    let prefix = format!("{}{}", didact.scratch().display(), std::path::MAIN_SEPARATOR);
    judged.map_err(|mismatch| mismatch.without(&prefix))
}

fn test<'c>(case: &'c Case, plan: &Plan) -> Tested<'c> {
    let mut blessed = Vec::new();
    let didact = Didact::new(case, plan).and_then(|didact| {
        if plan.bless {
            bless::bless(&didact, &mut blessed)?;
        }
        Ok(didact)
    });
    let didact = didact.as_ref().map_err(Mismatch::clone);
    let mut relies_on_didact = false;
    let mut attempt = |route| {
        let didact = didact.clone()?;
        if let Some(reason) = expectation::excuse(case, route)? {
            return Ok(Status::Skipped(reason));
        }
        let judge = Judge::new(didact, plan)?;
        relies_on_didact = judge.relies_on_didact();
        judge.judge(route)
    };
    let scratch = didact.as_ref().ok().map(|didact| didact.scratch());
    let trial = |route| {
        let start = Instant::now();
        let status = attempt(route).unwrap_or_else(|mismatch| {
            // What an interrupt broke off is no failure, and is not reported.
            Status::Failed(if plan.limits.is_interrupted() {
                mismatch
            } else {
                plan.keep.complete(mismatch, case, route, scratch)
            })
        });
        Trial { route, status, time: start.elapsed() }
    };
    let trials = Route::all_of(case, plan).into_iter().map(trial).collect();
    Tested { case, blessed, relies_on_didact, trials }
}
