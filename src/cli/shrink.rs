//! `didact shrink`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::challenge::spinner;
use super::generate::workers;
use super::implementation::{ImplementationArguments, own_program};
use super::input::{Choices, Switches};
use super::test::parse_seconds;
use super::{Failure, Outcome, complain, files};
use crate::base::diagnostic::count;
use crate::base::exit;
use crate::front::language::Dialect;
use crate::front::{on_large_stack, within_size};
use crate::pipeline::Kind;
use crate::tools::challenge::report;
use crate::tools::challenge::shrink::{self, Shrinker};
use crate::tools::challenge::trial::Examiner;
use crate::tools::generate::draft::Draft;
use crate::tools::generate::sample::{self, Sample};
use crate::tools::generate::{Limits, with_generator};
use crate::tools::test::child;
use crate::tools::test::flags::Flags;

/// Make a program that your compiler or interpreter gets wrong as small as possible
#[derive(clap::Args)]
#[command(after_help = "\
The program's input is the file beside it that ends in .in, and a `flags` file counts as for `didact test`.

Examples:
  didact shrink BIG --compiler ./mine
  didact shrink BIG --compiler ./mine -o SMALL     with its .in, .out and .exit")]
#[command(group = clap::ArgGroup::new("subject").args(["compiler", "interpreter"]).required(true))]
pub struct Arguments {
    /// A source file
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    implementation: ImplementationArguments,
    /// The language of the file, if its extension does not say
    #[arg(long, value_name = "LANGUAGE")]
    lang: Option<String>,
    #[command(flatten)]
    switches: Switches,
    /// The time for each compilation and each run
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    timeout: Duration,
    /// How many programs are tried at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The file for the small program [default: standard output]
    #[arg(short, long, value_name = "OUT", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
}

/// A user's program may do far more than a generated one.
const LIMITS: Limits = Limits { steps: 200_000_000, memory: 1 << 30, output: 16 << 20 };

impl Arguments {
    /// The command line comes after the `flags` files.
    fn dialect(&self) -> Outcome<Dialect> {
        let folder =
            std::fs::canonicalize(&self.file).ok().and_then(|file| file.parent().map(Path::to_path_buf));
        let flags = folder.map(|folder| Flags::of(&folder, &[])).transpose()?.unwrap_or_default();
        let lang = self.lang.clone().or(flags.language.map(|language| language.name.to_string()));
        let choices = Choices {
            lang,
            switches: Switches { enable: flags.options("--enable"), disable: flags.options("--disable") },
            ..Choices::default()
        };
        match choices.recognise(&self.file)?.0 {
            Kind::Source(dialect) => self.switches.apply(dialect),
            Kind::Assembly(_) => Err(Failure::usage("only a source file can be shrunk")),
        }
    }
}

pub fn main(arguments: Arguments) -> Outcome {
    let (source, dialect) = (files::read_source(&arguments.file)?, arguments.dialect()?);
    let (file, output) = (&arguments.file, &arguments.output);
    let input = file.with_extension("in");
    for (input, output) in
        output.iter().flat_map(|output| [(file, output.clone()), (&input, output.with_extension("in"))])
    {
        files::protect_input(input, &output)?;
    }
    if !within_size(&source, &mut Vec::new()) {
        return Err(Failure::new(exit::REFUSED, format!("`{}` is too large", file.display())));
    }
    let lines = match std::fs::read(&input) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            let message = format!("cannot read `{}`: {}", input.display(), files::reason(&error));
            return Err(Failure::new(exit::NO_INPUT, message));
        }
        read => read.unwrap_or_default(),
    };
    let draft = Draft { input: lines, ..Draft::scan(dialect, &source.text) };
    let examiner = Examiner::new(
        dialect,
        own_program()?,
        arguments.implementation.implementation()?,
        child::Limits::new(arguments.timeout),
    );
    let spinner = spinner();
    let progress = |sample: &Sample| spinner.set_message(count(sample.size(), "token"));
    // A program that does not rest on what the course leaves open stays so.
    let attempt = |allows_open| {
        with_generator(dialect, allows_open, LIMITS, |generator| {
            let sample =
                generator.judge(&draft, &generator.parse(&draft).unwrap_or_default(), true, None).ok()?;
            let Err(mismatch) = examiner.examine(&sample) else {
                return Some(
                    Err("the program is handled rightly, so there is nothing to shrink".to_string()),
                );
            };
            if mismatch.reason.starts_with("cannot run") {
                return Some(Err(mismatch.reason));
            }
            let (size, shrinker) = (
                sample.size(),
                Shrinker {
                    generator,
                    examiner: &examiner,
                    workers: workers(arguments.jobs),
                    progress: &progress,
                },
            );
            let shrunk = shrinker.shrink(shrink::Failure { sample, mismatch });
            Some(
                shrunk
                    .map(|failure| (size, allows_open, failure))
                    .ok_or("the program timed out only once; raise --timeout".to_string()),
            )
        })
    };
    let result = on_large_stack(|| attempt(false).or_else(|| attempt(true)));
    spinner.finish_and_clear();
    let no_result = || {
        Err("didact has no result for the program: it runs for too long, or uses up its memory".to_string())
    };
    let (size, allowed_open, failure) = result.unwrap_or_else(no_result).map_err(Failure::usage)?;
    match output {
        Some(output) => failure.sample.save(output, files::write)?,
        None => files::print(&failure.sample.text)?,
    }
    complain(&format!(
        "from {size} to {}:\n{}",
        count(failure.sample.size(), "token"),
        report::describe(&failure, 24)
    ));
    if allowed_open && !matches!(failure.sample.ending, sample::Ending::Refused(..)) {
        complain(
            "note: the program rested on something that the course leaves open, and the small one may too\n",
        );
    }
    Ok(if examiner.plan.limits.is_interrupted() { exit::INTERRUPTED } else { 0 })
}
