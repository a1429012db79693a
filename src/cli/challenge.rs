//! `didact challenge`.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;

use super::generate::{Programs, barren};
use super::implementation::{ImplementationArguments, own_program};
use super::test::parse_seconds;
use super::{Failure, Outcome, complain, files};
use crate::base::diagnostic::count;
use crate::base::exit;
use crate::front::on_large_stack;
use crate::tools::challenge::trial::Examiner;
use crate::tools::challenge::{self, Finding, Progress, Search, report};
use crate::tools::generate::sample::Folder;
use crate::tools::generate::{Limits, with_generator};
use crate::tools::test::child;

/// Search for small programs that your compiler or interpreter gets wrong
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact challenge --lang LANGUAGE --compiler ./mine
  didact challenge --lang LANGUAGE --compiler ./mine --kind all --enable funexp -o found
  didact challenge --lang LANGUAGE --compiler './mine {} -o {out}' --runner 'qemu-riscv64 {}'")]
#[command(group = clap::ArgGroup::new("subject").args(["compiler", "interpreter", "itself"]).required(true))]
pub struct Arguments {
    #[command(flatten)]
    programs: Programs,
    #[command(flatten)]
    implementation: ImplementationArguments,
    /// Test didact's own routes against one another, as the author of a language would
    #[arg(long)]
    itself: bool,
    /// How long to search [default: 60, or until --count]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time: Option<Duration>,
    /// Try so many programs. With the same seed, the findings are the same
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Stop at the first finding
    #[arg(long)]
    first: bool,
    /// The time for each compilation and each run
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    timeout: Duration,
    /// The folder for the findings
    #[arg(short, long, value_name = "DIR", default_value = "findings", value_hint = clap::ValueHint::DirPath)]
    output: PathBuf,
}

const ADVICE: &str = "\
help: a compiler reads standard input or the file {}, writes standard output or the file {out}, and exits with 0
help: name what runs its output with --runner, unless that is the course's assembly; for an interpreter use --interpreter";

/// It is drawn on standard error, and only if that is a terminal.
pub fn spinner() -> ProgressBar {
    let spinner = ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}

pub fn main(arguments: Arguments) -> Outcome {
    let Arguments { programs, count: wanted, output, .. } = arguments;
    let dialect = programs.dialect()?;
    let examiner = Examiner::new(
        dialect,
        own_program()?,
        arguments.implementation.implementation()?,
        child::Limits::new(arguments.timeout),
    );
    // A folder that cannot be used is known before the search.
    output.exists().then(|| Folder::open(&output, &dialect)).transpose()?;
    let (time, spinner) = (arguments.time.or(wanted.is_none().then_some(Duration::from_secs(60))), spinner());
    let progress = |progress: Progress| {
        spinner.set_message(match progress {
            Progress::Searching(tried, found) => {
                format!("{}, {}", count(tried as usize, "program"), count(found, "finding"))
            }
            Progress::Shrinking(sample) => format!("shrinking a finding: {}", count(sample.size(), "token")),
        });
    };
    let result = on_large_stack(|| {
        with_generator(dialect, programs.allow_open, Limits::GENERATED, |generator| {
            let (kind, seed, workers) = (programs.kind, programs.seed, programs.workers());
            Search {
                generator,
                examiner: &examiner,
                workers,
                kind,
                seed,
                count: wanted,
                time,
                stops_at_first: arguments.first,
                progress: &progress,
            }
            .run()
        })
    });
    spinner.finish_and_clear();
    let (findings, tried) = match result {
        challenge::Result::Searched(findings, tried) => (findings, tried),
        challenge::Result::Barren => return Err(barren(&dialect)),
        challenge::Result::Hopeless(failure) => {
            // A failure's message is one line: a line end in it would be shown as a picture.
            let exit = Failure::usage("not even the smallest program works:").report();
            complain(&format!("{}{ADVICE}\n", report::describe(&failure, 24)));
            return Ok(exit);
        }
    };
    let mut paths = Vec::new();
    for (finding, number) in findings.iter().zip(1..) {
        paths.push(
            Folder::open(&output, &dialect)?.add(&format!("finding-{number}"), &finding.failure.sample)?,
        );
    }
    let mut text = summary(&findings, &paths);
    text += &format!("{} in {}\n", count(findings.len(), "finding"), count(tried as usize, "program"));
    if let Some(implementation) = examiner.plan.implementation.as_ref().filter(|_| !findings.is_empty()) {
        let words = ["didact", "test", &output.display().to_string()]
            .map(String::from)
            .into_iter()
            .chain(implementation.arguments());
        text += &format!("to try them again: {}\n", shell_words::join(words));
    }
    let is_interrupted = examiner.plan.limits.is_interrupted();
    if is_interrupted {
        complain("interrupted\n");
    }
    match files::print(text.as_bytes()) {
        Err(failure) if failure.exit != 0 => Err(failure),
        _ if findings.is_empty() && is_interrupted => Ok(exit::INTERRUPTED),
        _ => Ok(u8::from(!findings.is_empty())),
    }
}

/// As many findings in full as a screen holds, and a line for each of the next few.
fn summary(findings: &[Finding], paths: &[PathBuf]) -> String {
    const SCREEN: usize = 50;
    const LISTED: usize = 8;
    let (mut text, mut listed) = (String::new(), 0);
    for (finding, path) in findings.iter().zip(paths) {
        let cause = finding.cause.as_ref().map_or(String::new(), |cause| format!(": {cause}"));
        let (heading, body) = (
            format!("{}{cause} ({} failed)\n", path.display(), finding.failures),
            report::describe(&finding.failure, 24),
        );
        if listed == 0 && text.lines().count() + body.lines().count() < SCREEN - LISTED - 3 {
            text += &format!("{heading}{body}\n");
        } else if listed < LISTED {
            (text, listed) = (text + &heading, listed + 1);
        }
    }
    text
}
