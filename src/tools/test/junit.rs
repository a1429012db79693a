//! The results as JUnit XML, which is well formed whatever a program printed or a file is called.

use std::fmt::Write;

use super::report::{self, Totals};
use super::{Plan, Status, Tested, Trial};
use crate::base::diagnostic::printable;

pub fn xml(results: &[Tested], totals: &Totals, plan: &Plan) -> String {
    let Totals { passed, failed, skipped, .. } = totals;
    let seconds: f64 =
        results.iter().flat_map(|tested| &tested.trials).map(|trial| trial.time.as_secs_f64()).sum();
    let counts = format!(
        r#"tests="{}" failures="{failed}" errors="0" skipped="{skipped}" time="{seconds:.3}""#,
        passed + failed + skipped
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
                    mismatch.details.iter().map(|line| escape(line) + "\n").collect::<String>(),
                    escape(&report::repeat(plan, case, *route))
                ),
            };
            let _ = writeln!(
                text,
                r#"    <testcase classname="{}" name="{} [{route}]" time="{:.3}">{body}</testcase>"#,
                escape(&case.folder().to_string_lossy()),
                escape(&case.file_name().to_string_lossy()),
                time.as_secs_f64()
            );
        }
    }
    text + "  </testsuite>\n</testsuites>\n"
}

/// XML has no way to write the controls, U+FFFE or U+FFFF.
fn escape(line: &str) -> String {
    let line = printable(line.as_bytes()).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
