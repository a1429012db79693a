//! Makes a failing program smaller, one edit of its derivation at a time. An edit stays if the program is still
//! fit to be a case, has the same verdict, and fails in the same way.

use foldhash::HashSet;

use super::simpler;
use super::trial::{Examiner, kind_of};
use super::workers::Workers;
use crate::tools::generate::Generator;
use crate::tools::generate::derivation::Derivation;
use crate::tools::generate::draft::{Draft, Gap};
use crate::tools::generate::sample::{Ending, Sample};
use crate::tools::test::Mismatch;

/// A program that the implementation gets wrong.
#[derive(Clone)]
pub struct Failure {
    pub sample: Sample,
    pub mismatch: Mismatch,
}

pub struct Shrinker<'s> {
    pub generator: &'s Generator<'s>,
    pub examiner: &'s Examiner,
    pub workers: Workers,
    /// Is told of each smaller program.
    pub progress: &'s (dyn Fn(&Sample) + Sync),
}

/// The smaller drafts that the edits at one place make. `None` is past the last place.
type Pass = fn(&Generator, &Draft, &Derivation, usize) -> Option<Vec<Draft>>;

const PASSES: [Pass; 8] = [
    simpler::layout,
    simpler::statements,
    simpler::parameters,
    simpler::variables,
    simpler::expressions,
    simpler::literals,
    simpler::input,
    simpler::names,
];

/// Every edit must lessen this, so shrinking ends.
fn weight(sample: &Sample) -> (usize, usize, usize, &[u8]) {
    let Draft { tokens, end, input } = &sample.draft;
    let gaps = tokens.iter().filter(|token| token.gap != Gap::Usual).count() + usize::from(end != b"\n");
    (sample.size(), gaps, sample.text.len() + input.len(), &sample.text)
}

impl Shrinker<'_> {
    /// After an interrupt, it gives what it has. `None` is a hang that turns out to have been a slow run.
    pub fn shrink(&self, failure: Failure) -> Option<Failure> {
        let limits = &self.examiner.plan.limits;
        if !failure.mismatch.reason.contains("timed out") {
            return Some(self.reduce(failure));
        }
        self.examiner.hurry();
        let smaller = self.reduce(failure.clone());
        limits.hurry(None);
        let confirm = |failure: &Failure| {
            let mismatch = self.examiner.examine(&failure.sample).err()?;
            Some(if limits.is_interrupted() {
                failure.clone()
            } else {
                Failure { mismatch, sample: failure.sample.clone() }
            })
        };
        confirm(&smaller).or_else(|| confirm(&failure)).inspect(|_| self.examiner.hurry())
    }

    fn reduce(&self, mut failure: Failure) -> Failure {
        let mut tried = HashSet::default();
        loop {
            let mut has_shrunk = false;
            for pass in PASSES {
                has_shrunk |= self.run(pass, &mut failure, &mut tried);
            }
            if !has_shrunk {
                return failure;
            }
        }
    }

    fn run(&self, pass: Pass, failure: &mut Failure, tried: &mut HashSet<(Vec<u8>, Vec<u8>)>) -> bool {
        let (kind, mut place, mut has_shrunk) = (kind_of(&failure.mismatch), 0, false);
        'smaller: loop {
            let (draft, mut waiting) = (failure.sample.draft.clone(), Vec::new());
            let nodes = self.generator.parse(&draft).unwrap_or_default();
            // Several candidates are examined at once, and the first in their order counts.
            for next in place.. {
                let drafts = pass(self.generator, &draft, &nodes, next)
                    .filter(|_| !self.examiner.plan.limits.is_interrupted());
                let is_last = drafts.is_none();
                let fit = drafts
                    .into_iter()
                    .flatten()
                    .filter_map(|draft| self.judged(draft, &failure.sample, nodes.is_empty()));
                waiting.extend(fit.map(|sample| (next, sample)));
                while waiting.len() >= self.workers.count || is_last && !waiting.is_empty() {
                    let mut batch: Vec<(usize, Sample)> =
                        waiting.drain(..self.workers.count.min(waiting.len())).collect();
                    batch.retain(|(_, sample)| !tried.contains(&key(sample)));
                    let results = self.workers.map(&batch, |(_, sample)| self.examiner.examine(sample));
                    for ((at, sample), result) in batch.into_iter().zip(results) {
                        tried.insert(key(&sample));
                        if let Some(mismatch) = result.err().filter(|mismatch| kind_of(mismatch) == kind) {
                            (self.progress)(&sample);
                            (*failure, place, has_shrunk) = (Failure { sample, mismatch }, at, true);
                            continue 'smaller;
                        }
                    }
                }
                if is_last {
                    return has_shrunk;
                }
            }
        }
    }

    /// The draft as a case, if it is smaller than `than` and like it.
    fn judged(&self, draft: Draft, than: &Sample, is_malformed: bool) -> Option<Sample> {
        let nodes = self.generator.parse(&draft).or(is_malformed.then(Vec::new))?;
        let sample = self.generator.judge_edited(draft, nodes, matches!(than.ending, Ending::Refused(..)))?;
        (sample.ending.is_like(than.ending) && weight(&sample) < weight(than)).then_some(sample)
    }
}

fn key(sample: &Sample) -> (Vec<u8>, Vec<u8>) {
    (sample.text.clone(), sample.draft.input.clone())
}
