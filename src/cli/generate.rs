//! `didact generate`, and the arguments that `challenge` shares with it.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::input::{Switches, language_named};
use super::{Failure, Outcome, complain, files};
use crate::base::diagnostic::count;
use crate::base::exit;
use crate::base::random::Random;
use crate::front::language::Dialect;
use crate::tools::challenge::workers::Workers;
use crate::tools::generate::features::Feature;
use crate::tools::generate::sample::{Ending, Folder};
use crate::tools::generate::{Generator, Kind, Limits, with_generator};

/// Write random programs with their right results, as golden cases
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact generate --lang LANGUAGE                      one program, on standard output
  didact generate --lang LANGUAGE --kind all -o cases  a hundred cases for `didact test`")]
pub struct Arguments {
    #[command(flatten)]
    programs: Programs,
    /// How many programs [default: 100]
    #[arg(long, value_name = "N", requires = "output")]
    count: Option<u64>,
    /// The folder for the cases
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
}

/// Which programs to make.
#[derive(clap::Args)]
pub struct Programs {
    /// The language (see `didact list`)
    #[arg(long, value_name = "LANGUAGE")]
    lang: String,
    #[command(flatten)]
    switches: Switches,
    /// Which programs
    #[arg(long, default_value = "valid")]
    pub kind: Kind,
    /// The same seed gives the same programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Let programs rest on what the course leaves open, and didact has chosen
    #[arg(long)]
    pub allow_open: bool,
    /// How many programs are worked on at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Programs {
    /// An option that is on by default only in didact starts off.
    pub fn dialect(&self) -> Outcome<Dialect> {
        let language = language_named(&self.lang)?;
        let own = language.rules.open.iter().flat_map(|open| open.own_defaults).filter(|_| !self.allow_open);
        let base =
            own.fold(Dialect::new(language), |dialect, option| dialect.switched(option.index, !option.on));
        self.switches.apply(base)
    }

    pub fn workers(&self) -> Workers {
        workers(self.jobs)
    }
}

pub fn workers(jobs: Option<NonZeroUsize>) -> Workers {
    Workers { count: jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from) }
}

pub fn barren(dialect: &Dialect) -> Failure {
    let title = dialect.language.rules.title;
    Failure::new(
        exit::FAULT,
        format!(
            "no such program of {title} was found; docs/challenge.md says what the generator needs of a language"
        ),
    )
}

pub fn main(Arguments { programs, count: wanted, output }: Arguments) -> Outcome {
    const BATCH: u64 = 512;
    let dialect = programs.dialect()?;
    let folder = output.as_deref().map(|path| Folder::open(path, &dialect)).transpose()?;
    with_generator(dialect, programs.allow_open, Limits::GENERATED, |generator| {
        let make = |number: &u64| {
            let mut random = Random::new(programs.seed, *number);
            generator
                .program(programs.kind, random.between(2, 11), &[], &mut random)
                .ok_or_else(|| barren(&dialect))
        };
        let Some(folder) = folder else {
            return programs
                .workers()
                .map(&[0], make)
                .into_iter()
                .try_for_each(|sample| files::print(&sample?.text))
                .map(|()| 0);
        };
        let (wanted, mut reached) = (wanted.unwrap_or(100), BTreeSet::new());
        for first in (0..wanted).step_by(BATCH as usize) {
            let save = |number: &u64| {
                let sample = make(number)?;
                let name = match sample.ending {
                    Ending::Exits(_) => "valid",
                    Ending::Faults(kind, _) | Ending::Refused(kind, _) => kind,
                };
                folder.add(&format!("{:04}-{name}", number + 1), &sample)?;
                Ok::<_, Failure>(sample.feature_set())
            };
            for features in
                programs.workers().map(&(first..wanted.min(first + BATCH)).collect::<Vec<_>>(), save)
            {
                reached.extend(features?);
            }
        }
        complain(&format!("wrote {}\n{}", count(wanted as usize, "case"), coverage(generator, &reached)));
        Ok(0)
    })
}

fn coverage(generator: &Generator, reached: &BTreeSet<Feature>) -> String {
    const MOST_MISSED: usize = 12;
    let targets = generator.targets();
    let share = |noun: &str, is_one: fn(&&Feature) -> bool| {
        let all = targets.iter().filter(is_one);
        format!(
            "{} of {}",
            all.clone().filter(|target| reached.contains(target)).count(),
            count(all.count(), noun)
        )
    };
    let mut text = format!(
        "coverage: {}, {}, {}\n",
        share("production", |target| matches!(target, Feature::Alternative(_))),
        share("operation", |target| matches!(target, Feature::Operation(_))),
        share("escape", |target| matches!(target, Feature::Escape(_))),
    );
    let missed: Vec<&Feature> = targets.iter().filter(|target| !reached.contains(target)).collect();
    text.extend(
        missed
            .iter()
            .take(MOST_MISSED)
            .map(|target| format!("  not reached: {}\n", generator.describe(**target))),
    );
    text.extend((missed.len() > MOST_MISSED).then(|| format!("  and {} more\n", missed.len() - MOST_MISSED)));
    let kinds: BTreeSet<&str> = reached
        .iter()
        .filter_map(|feature| {
            if let Feature::Mistake(kind, _) | Feature::Fault(kind) = feature { Some(*kind) } else { None }
        })
        .collect();
    text.extend(
        (!kinds.is_empty()).then(|| format!("mistakes and faults: {}\n", Vec::from_iter(kinds).join(", "))),
    );
    text
}
