//! The search for programs that an implementation gets wrong. It goes in rounds of a fixed number of programs,
//! so a seed gives the same findings on any number of cores.

mod blame;
pub mod report;
pub mod shrink;
mod simpler;
pub mod trial;
pub mod workers;

use std::time::{Duration, Instant};

use blame::Record;
use shrink::{Failure, Shrinker};
use trial::Examiner;
use workers::Workers;

use crate::base::random::Random;
use crate::tools::generate::features::Feature;
use crate::tools::generate::sample::Sample;
use crate::tools::generate::{Generator, Kind};

pub struct Search<'s> {
    pub generator: &'s Generator<'s>,
    pub examiner: &'s Examiner,
    pub workers: Workers,
    pub kind: Kind,
    pub seed: u64,
    /// It ends with the first of these.
    pub count: Option<u64>,
    pub time: Option<Duration>,
    pub stops_at_first: bool,
    pub progress: &'s (dyn Fn(Progress) + Sync),
}

pub enum Progress<'p> {
    /// The programs and the findings so far.
    Searching(u64, usize),
    Shrinking(&'p Sample),
}

pub struct Finding {
    pub failure: Failure,
    /// The likeliest cause, in words.
    pub cause: Option<String>,
    /// How many programs have failed for it.
    pub failures: usize,
}

pub enum Result {
    /// The findings, the shortest first, and how many programs were tried.
    Searched(Vec<Finding>, u64),
    /// Nothing passes. This is the smallest program.
    Hopeless(Box<Failure>),
    /// The generator finds no program of this language.
    Barren,
}

/// The size of a program, by its number. They start at one statement, and small ones keep coming.
pub fn size_of(number: u64, random: &mut Random) -> usize {
    const LARGEST: u64 = 20;
    random.between(1, (1 + number / 24).min(LARGEST) as usize)
}

impl Search<'_> {
    pub fn run(&self) -> Result {
        const FIRST_ROUND: u64 = 8;
        const LARGEST_ROUND: u64 = 64;
        /// One program in so many may have what is known to fail, which shows if that was blamed wrongly.
        const PROBES: u64 = 4;
        let (start, limits) = (Instant::now(), &self.examiner.plan.limits);
        let is_over = || limits.is_interrupted() || self.time.is_some_and(|time| start.elapsed() >= time);
        let (mut record, mut shrunk, mut features) = (Record::default(), Vec::<Failure>::new(), Vec::new());
        let (mut next, mut tried, mut passed, mut causes) = (0, 0, 0, Vec::<Feature>::new());
        let has_enough = |shrunk: &[Failure]| (self.stops_at_first || is_over()) && !shrunk.is_empty();
        while !is_over() && !has_enough(&shrunk) && self.count.is_none_or(|count| next < count) {
            let end = (next + next.clamp(FIRST_ROUND, LARGEST_ROUND)).min(self.count.unwrap_or(u64::MAX));
            let numbers: Vec<u64> = (std::mem::replace(&mut next, end)..end).collect();
            let examined = self.workers.map(&numbers, |number| {
                let mut random = Random::new(self.seed, *number);
                let (size, avoided) =
                    (size_of(*number, &mut random), if number % PROBES == 0 { &[][..] } else { &causes });
                let kind =
                    if *number < FIRST_ROUND && self.kind == Kind::All { Kind::Valid } else { self.kind };
                let sample =
                    (!is_over()).then(|| self.generator.program(kind, size, avoided, &mut random))??;
                let result = self.examiner.examine(&sample);
                (!limits.is_interrupted()).then_some((sample, result))
            });
            let mut failures = Vec::new();
            for (sample, result) in examined.into_iter().flatten() {
                record.add(&sample, result.is_ok());
                (tried, passed) = (tried + 1, passed + u64::from(result.is_ok()));
                failures.extend(result.err().map(|mismatch| Failure { sample, mismatch }));
            }
            failures.sort_by_key(|failure| failure.sample.size());
            if passed == 0 && !limits.is_interrupted() {
                match failures.first() {
                    None if !is_over() => return Result::Barren,
                    Some(smallest) if let Some(failure) = self.hopeless(smallest) => {
                        return Result::Hopeless(Box::new(failure));
                    }
                    _ => {}
                }
            }
            causes = record.group(&features).iter().filter_map(|group| group.cause).collect();
            for failure in failures {
                if failure.sample.has_any(&causes) || has_enough(&shrunk) {
                    continue;
                }
                let Some(failure) = self.shrink(failure) else { continue };
                features.push(failure.sample.feature_set());
                shrunk.push(failure);
                causes = record.group(&features).iter().filter_map(|group| group.cause).collect();
            }
            (self.progress)(Progress::Searching(tried, causes.len()));
        }
        let finding = |group: blame::Group| {
            let smallest = group
                .findings
                .iter()
                .map(|finding| &shrunk[*finding])
                .min_by_key(|failure| failure.sample.size())?;
            Some(Finding {
                failure: smallest.clone(),
                cause: group.cause.map(|cause| self.generator.describe(cause)),
                failures: group.failures,
            })
        };
        let mut findings: Vec<Finding> = record.group(&features).into_iter().filter_map(finding).collect();
        findings.sort_by_key(|finding| finding.failure.sample.size());
        Result::Searched(findings, tried)
    }

    fn shrink(&self, failure: Failure) -> Option<Failure> {
        let progress = |sample: &Sample| (self.progress)(Progress::Shrinking(sample));
        Shrinker {
            generator: self.generator,
            examiner: self.examiner,
            workers: self.workers,
            progress: &progress,
        }
        .shrink(failure)
    }

    /// The smallest program's failure, if it fails even with nothing in it.
    fn hopeless(&self, smallest: &Failure) -> Option<Failure> {
        let failure = self.shrink(smallest.clone())?;
        (self.kind != Kind::Invalid && failure.sample.output.is_empty()
            || failure.mismatch.reason.starts_with("cannot run"))
        .then_some(failure)
    }
}
