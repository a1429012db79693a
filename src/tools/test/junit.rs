//! The results as JUnit XML, which is well formed whatever a program printed or a file is called.

use std::fmt::Write;
use std::path::Component;

use super::case::Case;
use super::report::{self, Totals};
use super::{Plan, Status, Tested, Trial};
use crate::base::diagnostic::printable;

/// `interruption` describes a run that did not finish. It becomes an error, so that no reader takes the
/// cases that did finish for all of them.
pub fn xml(results: &[Tested], totals: &Totals, plan: &Plan, interruption: Option<&str>) -> String {
    let errors = usize::from(interruption.is_some());
    let Totals { passed, failed, skipped, .. } = totals;
    let seconds: f64 =
        results.iter().flat_map(|tested| &tested.trials).map(|trial| trial.time.as_secs_f64()).sum();
    let counts = format!(
        r#"tests="{}" failures="{failed}" errors="{errors}" skipped="{skipped}" time="{seconds:.3}""#,
        passed + failed + skipped + errors
    );
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let _ = writeln!(text, "<testsuites>\n  <testsuite name=\"didact\" {counts}>");
    for Tested { case, trials, .. } in results {
        for Trial { route, status, time } in trials {
            let body = match status {
                Status::Passed(None) => String::new(),
                Status::Passed(Some(steps)) => {
                    format!("<system-out>steps: {}</system-out>", report::comparison(*steps))
                }
                Status::Skipped(reason) => format!(r#"<skipped message="{}"/>"#, escape(reason)),
                Status::Failed(mismatch) => format!(
                    r#"<failure message="{}">{}repeat: {}</failure>"#,
                    escape(&mismatch.reason),
                    mismatch
                        .details
                        .iter()
                        .chain(&mismatch.notes)
                        .map(|line| escape(line) + "\n")
                        .collect::<String>(),
                    escape(&report::repeat(plan, case, *route))
                ),
            };
            let _ = writeln!(
                text,
                r#"    <testcase classname="{}" name="{}{} [{route}]" time="{:.3}">{body}</testcase>"#,
                escape(&class_name(case)),
                escape(&case.file_name().to_string_lossy()),
                case.run_label(),
                time.as_secs_f64()
            );
        }
    }
    if let Some(message) = interruption {
        let error = format!(r#"<error message="{}"/>"#, escape(message));
        let _ = writeln!(text, r#"    <testcase classname="didact" name="the whole run">{error}</testcase>"#);
    }
    text + "  </testsuite>\n</testsuites>\n"
}

/// The case's folder, without dots: readers take what follows the last one for the whole name.
fn class_name(case: &Case) -> String {
    let folders = case.folder().components().filter(|component| matches!(component, Component::Normal(_)));
    let names: Vec<String> =
        folders.map(|name| name.as_os_str().to_string_lossy().replace('.', "_")).collect();
    if names.is_empty() { "cases".to_string() } else { names.join("/") }
}

/// XML has no way to write the controls, U+FFFE or U+FFFF.
fn escape(line: &str) -> String {
    let line = printable(line.as_bytes()).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
