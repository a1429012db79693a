//! `didact test`.

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Failure, Outcome, complain, files, wants_colour};
use crate::base::exit;
use crate::tools::test::case::{self, Case};
use crate::tools::test::child::Limits;
use crate::tools::test::compiler::Compiler;
use crate::tools::test::report::{Report, Totals, USUAL_TIMEOUT};
use crate::tools::test::route::{Route, Routes};
use crate::tools::test::{self, Plan, junit};

/// Run golden cases, on didact or on your own compiler
#[derive(clap::Args)]
#[command(after_help = "\
A case is a program, with optional files of the same stem beside it:
  .in       standard input
  .out      exact standard output
  .exit     accepted exit codes (default 0), or reject, fault or accept
  .ppm      the final display
  .err      exact standard error of didact
  .listing  exact output of `didact compile`
  .skip     lines of `ROUTE: reason`, for routes that the case cannot take
A file named `flags` holds arguments for every case in or below its folder.
A program with no expectation is judged against didact's own result.

Examples:
  didact test cases
  didact test cases --filter loops --bless             record what didact does
  didact test cases --compiler ./mine                  source in, assembly out
  didact test cases --compiler './mine {} -o {out}' --steps --junit report.xml")]
pub struct Arguments {
    /// Programs, and folders to search for them
    #[arg(value_name = "PATH", required = true, value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Test this compiler. It reads standard input or the file {}, and writes standard output or the file {out}
    #[arg(long, value_name = "COMMAND", value_parser = Compiler::parse, conflicts_with_all = ["bless", "route", "optimize"])]
    compiler: Option<Compiler>,
    /// How source cases are run
    #[arg(long, default_value = "both")]
    route: Routes,
    /// Compile with -O; listings are then not compared
    #[arg(short = 'O')]
    optimize: bool,
    /// Only the cases whose path contains this text; may be given several times
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// The time for each compilation and each run
    #[arg(long, value_name = "SECONDS", default_value = USUAL_TIMEOUT.to_string(), value_parser = parse_seconds)]
    timeout: Duration,
    /// Rewrite the expectations from didact's result, then test
    #[arg(long)]
    bless: bool,
    /// Compare the executed steps with those of didact's -O code
    #[arg(long)]
    steps: bool,
    /// Write the results as JUnit XML too
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// How many cases run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "write a positive number, such as 5 or 0.5".to_string())
}

pub fn main(arguments: Arguments) -> Outcome {
    let didact = std::env::current_exe().map_err(|error| {
        Failure::new(exit::NO_INPUT, format!("cannot find didact's own program: {}", files::reason(&error)))
    })?;
    let plan = Plan {
        didact,
        routes: if arguments.compiler.is_some() { Routes::Course } else { arguments.route },
        optimize: arguments.optimize,
        compiler: arguments.compiler,
        bless: arguments.bless,
        count_steps: arguments.steps,
        limits: Limits::new(arguments.timeout),
    };
    let cases = select(&arguments.paths, &arguments.filter, &plan)?;
    if let Some(junit) = &arguments.junit {
        cases.iter().try_for_each(|case| files::protect_input(&case.path, junit))?;
    }
    let jobs = arguments.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);

    let report = Report { plan: &plan, colour: wants_colour(&io::stdout()) };
    let (bar, mut totals, mut results, mut printed) =
        (progress_bar(cases.len()), Totals::default(), Vec::new(), Ok(()));
    test::run(&cases, &plan, jobs, |tested| {
        let text = report.case(&tested);
        if !text.is_empty() && printed.is_ok() {
            printed = bar.suspend(|| files::print(text.as_bytes()));
        }
        totals.add(&tested.trials);
        bar.set_message(format!("{} failed", totals.failed));
        bar.inc(1);
        results.push(tested);
    });
    bar.finish_and_clear();

    let mut code = u8::from(totals.failed > 0);
    if plan.limits.is_interrupted() {
        complain(&format!("interrupted after {} of {} cases\n", results.len(), cases.len()));
        code = exit::INTERRUPTED;
    }
    let printed = printed.and_then(|()| files::print(report.closing(&totals).as_bytes()));
    if let Some(path) = &arguments.junit {
        files::write(path, junit::xml(&results, &totals, &plan).as_bytes())?;
    }
    match printed {
        // A reader that leaves early must not turn a failure into a success.
        Err(failure) if failure.exit != 0 => Err(failure),
        _ => Ok(code),
    }
}

/// Each path must hold a case, and some case must be left to test.
fn select(paths: &[PathBuf], filters: &[String], plan: &Plan) -> Outcome<Vec<Case>> {
    let mut cases = Vec::new();
    for path in paths {
        let found = case::find(path).map_err(|(path, error)| {
            Failure::new(
                exit::NO_INPUT,
                format!("cannot read `{}`: {}", path.display(), files::reason(&error)),
            )
        })?;
        if found.is_empty() {
            let path = path.display();
            return Err(Failure::usage(format!(
                "no cases in `{path}`; `didact list` names the extensions of programs"
            )));
        }
        cases.extend(found);
    }
    case::drop_repeats(&mut cases);
    cases.retain(|case| {
        filters.is_empty() || filters.iter().any(|text| case.path.to_string_lossy().contains(text))
    });
    if cases.is_empty() {
        return Err(Failure::usage("no cases match the filter"));
    }
    cases.retain(|case| !Route::all_of(case, plan).is_empty());
    if cases.is_empty() {
        return Err(Failure::usage("no cases are source programs that can take this route"));
    }
    Ok(cases)
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(cases: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} cases, {msg}");
    ProgressBar::new(cases as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
        .with_message("0 failed")
}
