//! Random programs of any language, made from its folder. `docs/challenge.md` describes what they are for.
//!
//! ```text
//! grammar -> ways -> writer -> draft -> judge -> sample
//!                                ^        |
//!                                +--------+  without the statements that it objects to
//! ```

mod behaviours;
pub mod derivation;
pub mod draft;
mod edits;
pub mod features;
mod input;
mod judge;
mod mistakes;
mod patterns;
pub mod sample;
mod spelling;
mod vocabulary;
mod ways;
mod writer;

use derivation::Parser;
use draft::Draft;
use features::Feature;
use patterns::Pattern;
use sample::{Ending, Sample};
use spelling::Speller;
use vocabulary::Vocabulary;
use ways::Ways;
use writer::Aims;

use crate::base::random::Random;
use crate::front::language::Dialect;
use crate::tools::grammar::Grammar;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    /// Programs that end normally
    Valid,
    /// Programs with one mistake
    Invalid,
    /// Both, and programs that end in a fault which the course defines
    All,
}

/// What a program may use as it is judged.
#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    pub memory: usize,
    pub output: usize,
}

impl Limits {
    pub const GENERATED: Limits = Limits { steps: 20_000, memory: 1 << 20, output: 2000 };
}

pub struct Generator<'g> {
    /// It is strict, unless what the course leaves open is wanted too.
    pub dialect: Dialect,
    /// A mistake must be the same in these: the dialect as it is, and with every option.
    other_readings: Vec<Dialect>,
    limits: Limits,
    pub speller: &'g Speller,
    ways: Ways<'g>,
    parser: Parser<'g>,
    vocabulary: Vocabulary,
    patterns: Vec<Pattern>,
}

/// Does some work with a generator. With `allows_open`, its programs may rest on what the course leaves open.
pub fn with_generator<T>(
    given: Dialect,
    allows_open: bool,
    limits: Limits,
    work: impl FnOnce(&Generator) -> T,
) -> T {
    let dialect = if allows_open { given } else { given.strict() };
    let (grammar, speller) = (Grammar::of(dialect), Speller::new(dialect));
    let ways = Ways::of(&grammar, dialect, &speller);
    work(&Generator {
        dialect,
        other_readings: [given].into_iter().chain(given.with_options(&["all".to_string()], &[])).collect(),
        limits,
        speller: &speller,
        parser: Parser::new(&grammar, dialect.language.terminals.len()),
        vocabulary: Vocabulary::of(dialect, &ways, &speller),
        patterns: dialect
            .avoided()
            .into_iter()
            .flat_map(|open| open.trees)
            .map(|text| Pattern::parse(text, &dialect))
            .collect(),
        ways,
    })
}

impl Generator<'_> {
    fn is_strict(&self) -> bool {
        self.dialect.avoids_row(true)
    }

    /// A program of about `size` statements that has none of the `avoided` features, if one can be found.
    /// It must run [on a large stack](crate::front::on_large_stack).
    pub fn program(
        &self,
        kind: Kind,
        size: usize,
        avoided: &[Feature],
        random: &mut Random,
    ) -> Option<Sample> {
        const TRIES: usize = 300;
        const TRIES_FOR_A_FAULT: usize = 30;
        const TRIES_FOR_A_FOCUS: usize = 10;
        let share = random.below(8);
        if kind == Kind::Invalid || kind == Kind::All && share < 3 {
            let wrong = (0..16).find_map(|_| {
                if random.one_in(2) {
                    return self.with_slip(size, avoided, random);
                }
                let [right, donor] = [size, 8].map(|size| self.program(Kind::Valid, size, avoided, random));
                self.with_mistake(&right?, &donor?, avoided, random)
            });
            return wrong.or_else(|| {
                (kind == Kind::All).then(|| self.program(Kind::Valid, size, avoided, random))?
            });
        }
        let wants_fault = kind == Kind::All && share == 3;
        let theme = random.next();
        (0..TRIES).find_map(|round| {
            // A focus that is hard to write would be rare if its first dead end were its last.
            let aims = Aims::new(&self.ways, theme ^ (round / TRIES_FOR_A_FOCUS) as u64, random.next(), None);
            self.attempt(size + round / 20, aims, wants_fault && round < TRIES_FOR_A_FAULT, avoided, random)
        })
    }

    fn draft(&self, size: usize, aims: Aims, random: &mut Random) -> Option<Draft> {
        writer::write(&self.dialect, &self.ways, self.speller, &self.vocabulary, size, aims, random)
            .map(Draft::new)
    }

    fn attempt(
        &self,
        size: usize,
        aims: Aims,
        wants_fault: bool,
        avoided: &[Feature],
        random: &mut Random,
    ) -> Option<Sample> {
        const REPAIRS: usize = 5;
        let mut draft = self.draft(size, aims, random)?;
        let mut nodes = self.parse(&draft)?;
        let written = draft.tokens.len();
        if random.one_in(3) {
            draft.vary_layout(&draft::spaces(&draft, &nodes, self.speller), self.speller, random);
        }
        for round in 0..REPAIRS {
            let objection = match self.judge(&draft, &nodes, false, Some(random)) {
                Ok(sample)
                    if wants_fault
                        && let Some(faulty) = self.with_bad_input(&sample, &nodes, avoided, random) =>
                {
                    return Some(faulty);
                }
                Ok(sample) => {
                    let is_unwanted = |feature: &Feature| {
                        avoided.contains(feature) || matches!(feature, Feature::Fault(_)) && !wants_fault
                    };
                    let unwanted: Vec<usize> = sample
                        .features
                        .iter()
                        .filter(|(feature, _)| is_unwanted(feature))
                        .map(|(_, at)| *at)
                        .collect();
                    if unwanted.is_empty() {
                        let shows = !sample.output.is_empty()
                            || sample.display.is_some()
                            || round == 0 && size > 2 && random.one_in(8);
                        return (if wants_fault {
                            matches!(sample.ending, Ending::Faults(..))
                        } else {
                            shows
                        })
                        .then_some(sample);
                    }
                    unwanted
                }
                Err(objection) => objection,
            };
            (draft, nodes) = self
                .without_statements(&draft, &nodes, objection)
                .filter(|(left, _)| left.tokens.len() * 3 > written)?;
        }
        None
    }
}
