//! Which feature of a failing program is its cause. A feature is suspect as far as the programs that have it fail.

use foldhash::HashMap;

use crate::tools::generate::features::Feature;
use crate::tools::generate::sample::{Ending, Sample};

/// Programs that run and programs that are refused are counted apart, as the second cannot show most bugs.
#[derive(Default)]
pub struct Record {
    /// By feature, the programs of each sort with it that have passed.
    passes: HashMap<Feature, [u32; 2]>,
    /// The sort and the features of each program that has failed.
    failures: Vec<(usize, Vec<Feature>)>,
}

/// Findings that have one cause, by their numbers.
pub struct Group {
    pub cause: Option<Feature>,
    pub findings: Vec<usize>,
    /// How many of all the failures it explains.
    pub failures: usize,
}

impl Record {
    pub fn add(&mut self, sample: &Sample, has_passed: bool) {
        let (sort, features) =
            (usize::from(matches!(sample.ending, Ending::Refused(..))), sample.feature_set());
        if has_passed {
            features.into_iter().for_each(|feature| self.passes.entry(feature).or_default()[sort] += 1);
        } else {
            self.failures.push((sort, features));
        }
    }

    /// Groups shrunk programs, given by their sorted features. The most suspect feature is taken first, and the
    /// failures that it explains count against no other.
    pub fn group(&self, findings: &[Vec<Feature>]) -> Vec<Group> {
        /// Imagined passes, so that a feature which has hardly been seen is not blamed for that.
        const DOUBT: f64 = 4.0;
        let (mut left, mut groups): (Vec<usize>, _) = ((0..findings.len()).collect(), Vec::new());
        // The shrunk programs are no evidence, as shrinking brings in features of its own.
        let mut failures: Vec<_> = self.failures.iter().collect();
        let has = |features: &[Feature], feature: &Feature| features.binary_search(feature).is_ok();
        while !left.is_empty() {
            let mut suspects: Vec<Feature> =
                left.iter().flat_map(|finding| findings[*finding].iter().copied()).collect();
            suspects.sort_unstable();
            suspects.dedup();
            let suspicion = |feature: &Feature| {
                let passed = self.passes.get(feature).copied().unwrap_or_default();
                let among = |sort: usize| {
                    let failed =
                        failures.iter().filter(|(own, features)| *own == sort && has(features, feature));
                    let failed = failed.count() as f64;
                    failed / (failed + f64::from(passed[sort]) + DOUBT)
                };
                among(0).max(among(1))
            };
            let suspects: Vec<(Feature, f64)> =
                suspects.into_iter().map(|feature| (feature, suspicion(&feature))).collect();
            let worst = |finding: usize| {
                suspects
                    .iter()
                    .filter(|(feature, _)| has(&findings[finding], feature))
                    .map(|(_, own)| *own)
                    .fold(0.0, f64::max)
            };
            let worsts: Vec<f64> = left.iter().map(|finding| worst(*finding)).collect();
            // A feature accounts for a finding unless another of its features is far more suspect.
            let explained = |&(feature, own): &(Feature, f64)| -> Vec<usize> {
                left.iter()
                    .zip(&worsts)
                    .filter(|(finding, worst)| has(&findings[**finding], &feature) && own >= **worst / 3.0)
                    .map(|(finding, _)| *finding)
                    .collect()
            };
            let strength = |suspect: &(Feature, f64)| suspect.1 * (explained(suspect).len() as f64).sqrt();
            let best = suspects.iter().rev().max_by(|one, other| strength(one).total_cmp(&strength(other)));
            let (cause, members, before) = (
                best.map(|(feature, _)| *feature),
                best.map_or_else(|| left.clone(), explained),
                failures.len(),
            );
            failures.retain(|(_, features)| cause.is_some_and(|cause| !has(features, &cause)));
            left.retain(|finding| !members.contains(finding));
            groups.push(Group {
                cause,
                failures: (before - failures.len()).max(members.len()),
                findings: members,
            });
        }
        groups
    }
}
