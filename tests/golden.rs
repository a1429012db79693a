//! Every program under `testdata/` is a test, which `didact test` takes along all its routes.
//! So is every example, on the usual routes.
//! `DIDACT_BLESS=1` rewrites the expectations first.

use std::path::Path;
use std::process::Command;

use pretty_assertions::assert_eq;

fn golden(program: &Path) -> datatest_stable::Result<()> {
    take_along("all", program)
}

/// Some run for millions of steps, which is slow in a debug build.
fn example(program: &Path) -> datatest_stable::Result<()> {
    take_along("both", program)
}

fn take_along(routes: &str, program: &Path) -> datatest_stable::Result<()> {
    let bless = std::env::var_os("DIDACT_BLESS").is_some_and(|value| value == "1");
    let finished = Command::new(env!("CARGO_BIN_EXE_didact"))
        .args(["test", "--route", routes, "--timeout", "120"])
        .args(bless.then_some("--bless"))
        .arg(program)
        .output()?;
    assert_eq!(String::from_utf8_lossy(&finished.stderr), "");
    if !finished.status.success() {
        // The report holds a diff already, and its lines must stay lines.
        panic!("\n{}", String::from_utf8_lossy(&finished.stdout));
    }
    // With no expectation, a program would be compared only with itself.
    let pinned =
        ["out", "exit", "err", "ppm", "listing"].iter().any(|kind| program.with_extension(kind).exists());
    assert!(pinned, "nothing is expected of this program: run with DIDACT_BLESS=1, and read what it writes");
    Ok(())
}

// Whatever is not a companion file must be a program, so a misspelt extension fails instead of being passed over.
datatest_stable::harness! {
    { test = golden, root = "testdata", pattern = r"^(?!.*(\.(in|out|exit|err|ppm|listing|skip|md)|(^|/)(flags|\.[^/]*))$)" },
    { test = example, root = "examples", pattern = r"^(?!languages/|.*(\.(in|out|exit|err|ppm|skip|md)|(^|/)(flags|\.[^/]*))$)" },
}
