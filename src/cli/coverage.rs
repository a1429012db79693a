//! Tests that the golden cases reach every instruction and every diagnostic.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::Path;
use std::sync::Arc;

use clap::Parser;
use pretty_assertions::assert_eq;

use crate::back::TARGETS;
use crate::back::Target;
use crate::back::host::{self, Host};
use crate::back::vm;
use crate::cli::input::Choices;
use crate::front::language::{FaultKind, Problem};
use crate::pipeline::{self, Settings};
use crate::tools::files;
use crate::tools::test::case::Case;
use crate::tools::test::expectation::{self, Expectation};
use crate::tools::test::layout::Role;
use crate::tools::test::route::Route;
use crate::tools::test::search::Search;

/// Stepping is slow, and a case that loops for longer is about a limit.
const MOST_STEPS: usize = 20_000;

fn cases() -> Vec<Case> {
    let mut search = Search::new(&[], None);
    search.add(Path::new("testdata")).unwrap();
    search.cases
}

fn beside(case: &Case, role: Role) -> Vec<u8> {
    expectation::read(case, role).ok().flatten().map(|file| file.value).unwrap_or_default()
}

/// The rows of a machine's table that a case executes.
fn executed_rows(case: &Case, machine: &'static Target) -> HashSet<usize> {
    #[derive(Parser)]
    #[command(no_binary_name = true, ignore_errors = true)]
    struct Flags {
        #[command(flatten)]
        choices: Choices,
    }
    let mut rows = HashSet::new();
    let lang = case.language.map(|language| language.name.to_string());
    let choices = Choices { lang, ..Flags::parse_from(&case.flags.common).choices };
    let Ok((kind, settings)) = choices.recognise(&case.path) else {
        return rows;
    };
    let source = Arc::new(files::read_source(&case.path).unwrap());
    let settings = Settings { machine: Some(machine), ..settings };
    let Some(program) = pipeline::load(&source, kind, settings, &mut Vec::new()) else { return rows };
    let input = beside(case, Role::Input);
    let limits = host::Settings { max_memory: 16 << 20, ..host::Settings::default() };
    let mut process = program.executable.start(Host::new(&input[..], io::sink(), io::sink(), limits));
    for _ in 0..MOST_STEPS {
        rows.insert(process.row());
        if process.step(1).1.is_err() {
            break;
        }
    }
    rows
}

#[test]
fn every_instruction_is_executed() {
    let mut unreached: BTreeSet<(&str, usize)> = BTreeSet::new();
    for target in TARGETS {
        let rows = target.rows.iter().enumerate().filter(|(_, row)| !row.mnemonic.is_empty());
        unreached.extend(rows.map(|(row, _)| (target.name, row)));
    }
    for case in cases()
        .iter()
        .filter(|case| Expectation::of(case).is_ok_and(|expected| expected.verdict.value.runs()))
    {
        let mut machines = Vec::new();
        if matches!(expectation::excuse(case, Route::Course { optimize: false }), Ok(None)) {
            machines.push(case.machine());
        }
        if case.language.is_some() && case.flags.machine.is_none() {
            machines.push(&vm::TARGET);
        }
        for machine in machines {
            if unreached.iter().any(|(name, _)| *name == machine.name) {
                executed_rows(case, machine)
                    .into_iter()
                    .for_each(|row| _ = unreached.remove(&(machine.name, row)));
            }
        }
    }
    let describe = |(name, row): (&str, usize)| {
        let row = &Target::named(name).unwrap().rows[row];
        format!("{name}: {} {:?}", row.mnemonic, row.operands)
    };
    assert_eq!(
        unreached.into_iter().map(describe).collect::<Vec<_>>(),
        [""; 0],
        "no golden case executes these"
    );
}

#[test]
fn every_problem_and_failure_is_pinned() {
    let errors: String = cases()
        .iter()
        .map(|case| String::from_utf8_lossy(&beside(case, Role::Errors)).into_owned())
        .collect();
    let is_pinned = |levels: &[&str], kind: &str| {
        levels
            .iter()
            .any(|level| [']', ','].iter().any(|end| errors.contains(&format!("{level}[{kind}{end}"))))
    };
    let problems = Problem::ALL
        .iter()
        .map(|problem| problem.name())
        .filter(|kind| !is_pinned(&["error", "warning"], kind));
    let failures =
        FaultKind::ALL.iter().map(|failure| failure.name()).filter(|kind| !is_pinned(&["fault"], kind));
    assert_eq!(problems.chain(failures).collect::<Vec<_>>(), [""; 0], "no .err file has these");
}
