//! `didact test`.

use std::num::NonZeroUsize;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use indicatif::{ProgressBar, ProgressStyle};

use super::implementation::{ImplementationArguments, own_program};
use super::input::{Switches, language_named};
use super::{Failure, Outcome, complain, files, wants_colour};
use crate::base::diagnostic::{count, printable};
use crate::base::exit;
use crate::front::language::{Dialect, Language};
use crate::tools::test::case::Case;
use crate::tools::test::child::Limits;
use crate::tools::test::keep::Keep;
use crate::tools::test::name_pattern::NamePattern;
use crate::tools::test::report::{Report, Totals, USUAL_TIMEOUT};
use crate::tools::test::route::{Route, Routes};
use crate::tools::test::search::Search;
use crate::tools::test::{self, Plan, junit};

/// Run golden cases, on didact or on your own compiler or interpreter
#[derive(clap::Args)]
#[command(after_help = "\
A case is a program, with optional files of the same stem beside it:
  .in       standard input; or .stdin or .input
  .out      exact standard output; or .stdout, .ref, .refoutput or .expected
  .exit     accepted exit codes (default 0), or reject, fault or accept; or .rc
  .ppm      the final display
  .err      exact standard error of didact
  .listing  exact output of `didact compile`
  .skip     lines of `ROUTE: reason`, for routes that the case cannot take
A number after the suffix (.in1, .ref1) makes one of several runs. A program in
in/ has files in ref/ too, and one alone in its folder has stdin, stdout and return.
A file named `flags` holds arguments for every case in or below its folder.
A program with no expectation is judged against didact's own result.

Examples:
  didact test cases
  didact test cases --filter loops --bless             record what didact does
  didact test cases --compiler ./mine                  source in, assembly out
  didact test cases --compiler './mine {} -o {out}' --steps --junit report.xml
  didact test cases --compiler ./mine --runner './machine {}' --keep failures
  didact test cases --interpreter './mine {}' --exit-in-name '_ERR{}'")]
#[command(group = clap::ArgGroup::new("yours").args(["compiler", "interpreter"]).conflicts_with_all(["bless", "route", "optimize"]))]
pub struct Arguments {
    /// Programs, and folders to search for them
    #[arg(value_name = "PATH", required = true, value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    implementation: ImplementationArguments,
    #[command(flatten)]
    suite: Suite,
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
    #[arg(long, conflicts_with_all = ["runner", "interpreter"])]
    steps: bool,
    /// Save each failing case's assembly and output in this folder
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    keep: Option<PathBuf>,
    /// Write the results as JUnit XML too
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// How many cases run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// How to read the cases. A `flags` file can say the same.
#[derive(clap::Args)]
struct Suite {
    /// Search folders for this language only, and take a named file for it whatever its extension
    #[arg(long, value_name = "LANGUAGE")]
    lang: Option<String>,
    #[command(flatten)]
    switches: Switches,
    /// Read the exit code from a case's path, where {} stands: '_ERR{}', 'comp-{}/'; may be given several times
    #[arg(long, value_name = "PATTERN", value_parser = |text: &str| NamePattern::parse(text).map(|_| text.to_string()))]
    exit_in_name: Vec<String>,
    /// The last line of an output file is the exit code, and any of 0 to 255 is a normal end
    #[arg(long)]
    out_ends_with_exit: bool,
    /// When the VM compiles to machine code, as for `didact run`
    #[arg(long, value_name = "WHEN", value_parser = |text: &str| super::run::parse_native(text).map(|_| text.to_string()))]
    native: Option<String>,
}

impl Suite {
    fn language(&self) -> Outcome<Option<&'static Language>> {
        let Some(name) = &self.lang else { return Ok(None) };
        Ok(Some(self.switches.apply(Dialect::new(language_named(name)?))?.language))
    }

    fn words(&self) -> Vec<String> {
        let options = [
            ("--lang", self.lang.as_slice()),
            ("--enable", &self.switches.enable),
            ("--disable", &self.switches.disable),
            ("--exit-in-name", &self.exit_in_name),
            ("--native", self.native.as_slice()),
        ];
        let mut words = Vec::new();
        for (name, value) in
            options.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value)))
        {
            if value.starts_with('-') {
                words.push(format!("{name}={value}"));
            } else {
                words.extend([name.to_string(), value.clone()]);
            }
        }
        words.extend(self.out_ends_with_exit.then(|| "--out-ends-with-exit".to_string()));
        words
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "write a positive number, such as 5 or 0.5".to_string())
}

pub fn main(arguments: Arguments) -> Outcome {
    let plan = Plan {
        didact: own_program()?,
        routes: arguments.route,
        optimize: arguments.optimize,
        implementation: arguments.implementation.implementation()?,
        flags: arguments.suite.words(),
        keep: Keep::new(arguments.keep),
        bless: arguments.bless,
        count_steps: arguments.steps,
        limits: Limits::new(arguments.timeout),
    };
    let cases = select(&arguments.paths, &arguments.filter, &arguments.suite, &plan)?;
    prepare_outputs(&cases, &plan, arguments.junit.as_deref())?;
    let jobs = arguments.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);

    let report = Report { plan: &plan, colour: wants_colour(&io::stdout()) };
    let (bar, mut totals, mut results, mut printed) =
        (progress_bar(cases.len()), Totals::default(), Vec::new(), Ok(()));
    test::run(&cases, &plan, jobs, |tested| {
        let text = report.case(&tested);
        if !text.is_empty() && printed.is_ok() {
            printed = bar.suspend(|| files::print(text.as_bytes()));
        }
        totals.add(&tested);
        bar.set_message(format!("{} failed", totals.failed));
        bar.inc(1);
        results.push(tested);
    });
    bar.finish_and_clear();

    let mut code = u8::from(totals.failed > 0);
    let interruption = plan
        .limits
        .is_interrupted()
        .then(|| format!("interrupted after {} of {} cases", results.len(), cases.len()));
    if let Some(message) = &interruption {
        complain(&format!("{message}\n"));
        code = exit::INTERRUPTED;
    }
    let printed = printed.and_then(|()| files::print(report.closing(&totals).as_bytes()));
    if let Some(path) = &arguments.junit {
        files::write(path, junit::xml(&results, &totals, &plan, interruption.as_deref()).as_bytes())?;
    }
    match printed {
        // A reader that leaves early must not turn a failure into a success.
        Err(failure) if failure.exit != 0 => Err(failure),
        _ => Ok(code),
    }
}

/// Each path must hold a case, and some case must be left to test.
fn select(paths: &[PathBuf], filters: &[String], suite: &Suite, plan: &Plan) -> Outcome<Vec<Case>> {
    let mut search = Search::new(&plan.flags, suite.language()?);
    let fixed_output = plan.compiler().and_then(|compiler| compiler.fixed_output.as_deref());
    search.leave_out(plan.keep.folder.as_deref().into_iter().chain(fixed_output));
    for path in paths {
        if !search.add(path)? {
            let help =
                "`didact list` names the extensions of programs, and with --lang a named file may have any";
            return Err(Failure::usage(format!("no cases in `{}`; {help}", path.display())));
        }
    }
    if !suite.exit_in_name.is_empty() && search.cases.iter().all(|case| case.exit_in_name().is_none()) {
        return Err(Failure::usage("--exit-in-name finds a code in no case's path"));
    }
    let is_wanted = |path: &Path| {
        filters.is_empty() || filters.iter().any(|text| holds(&path.to_string_lossy(), text, MAIN_SEPARATOR))
    };
    warn_of_unused(search.unused().into_iter().filter(|file| is_wanted(file)).collect());
    let mut cases = search.cases;
    cases.retain(|case| is_wanted(&case.path));
    if cases.is_empty() {
        return Err(Failure::usage("no cases match the filter"));
    }
    cases.retain(|case| !Route::all_of(case, plan).is_empty());
    if cases.is_empty() {
        return Err(Failure::usage("no cases are source programs that can take this route"));
    }
    Ok(cases)
}

/// A `/` stands for the system's separator too, so that one command serves everywhere.
fn holds(path: &str, text: &str, separator: char) -> bool {
    path.replace(separator, "/").contains(&text.replace(separator, "/"))
}

fn warn_of_unused(files: Vec<&Path>) {
    const MOST: usize = 20;
    for file in files.iter().take(MOST) {
        let name = printable(file.as_os_str().as_encoded_bytes());
        complain(&format!("warning: `{name}` looks like an input or an expectation, but no case uses it\n"));
    }
    if files.len() > MOST {
        complain(&format!("warning: and {} like these\n", count(files.len() - MOST, "more file")));
    }
}

/// No output may replace a file of a case, and a folder that cannot be made is known before the run.
fn prepare_outputs(cases: &[Case], plan: &Plan, junit: Option<&Path>) -> Outcome<()> {
    if let Some(fixed) = plan.compiler().and_then(|compiler| compiler.fixed_output.as_deref()) {
        protect(cases, fixed)?;
    }
    junit.map_or(Ok(()), |junit| protect(cases, junit))?;
    let Some(folder) = &plan.keep.folder else { return Ok(()) };
    fs::create_dir_all(folder).map_err(|error| files::cannot_write(folder, &error))
}

fn protect(cases: &[Case], output: &Path) -> Outcome<()> {
    let mut inputs = cases.iter().flat_map(|case| case.files.all().chain([case.path.as_path()]));
    inputs.try_for_each(|input| files::protect_input(input, output))
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(cases: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} cases, {msg}");
    ProgressBar::new(cases as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
        .with_message("0 failed")
}

#[test]
fn a_filter_takes_either_separator_where_there_are_two() {
    assert!(holds(r"cases\loops\sum.parl", "loops/sum", '\\'));
    assert!(holds(r"cases/loops\sum.parl", r"cases\loops", '\\'));
    assert!(!holds(r"cases/loops\sum.parl", "loops/sum", '/'));
}
