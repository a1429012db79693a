//! Tells a crash from an ordinary failure, where both end with an exit code.

use super::Judged;
use super::child::Finished;

const UNCAUGHT: &str = "an uncaught exception";
const PANIC: &str = "a panic";
const NOT_STARTED: &str = "its program was not found";

/// How run-time systems end a program that did not mean to end: the exit code, a part of standard error,
/// and the cause. A program that prints a trace and then chooses another code has not crashed.
const REPORTS: &[(i32, &str, &str)] = &[
    (1, "Traceback (most recent call last):", UNCAUGHT), // Python
    (2, ": can't open file '", NOT_STARTED),
    (1, "Exception in thread \"", UNCAUGHT), // the JVM
    (1, "Could not find or load main class", NOT_STARTED),
    (1, "Unable to access jarfile", NOT_STARTED),
    (1, "\nNode.js v", UNCAUGHT),
    (1, "<main>'", UNCAUGHT),                       // Ruby
    (1, "CallStack (from HasCallStack)", UNCAUGHT), // Haskell
    (1, "Non-exhaustive patterns in", UNCAUGHT),
    (2, "Fatal error: exception ", UNCAUGHT),   // OCaml
    (255, "Fatal error:  Uncaught ", UNCAUGHT), // PHP
    (101, " panicked at ", PANIC),              // Rust
    (2, "\ngoroutine ", PANIC),                 // Go
    (1, "ERROR: AddressSanitizer", "a sanitizer's report"),
    (1, "ERROR: LeakSanitizer", "a sanitizer's report"),
    (23, "ERROR: LeakSanitizer", "a sanitizer's report"),
];

/// Fails if the run-time system of a child reports that it crashed.
pub fn rule_out_reported(who: &str, finished: &Finished) -> Judged {
    let says = |text: &str| String::from_utf8_lossy(&finished.errors).contains(text);
    match REPORTS.iter().find(|(code, text, _)| *code == finished.code && says(text)) {
        Some((code, _, cause)) => Err(finished.mismatch(format!("{who} crashed: {cause} (exit {code})"))),
        None => Ok(()),
    }
}

/// Fails also on the codes by which a wrapping shell reports a crash.
pub fn rule_out(who: &str, finished: &Finished) -> Judged {
    let cause = match finished.code {
        126..=127 if cfg!(unix) => "a command it cannot run".to_string(),
        code @ 129..=192 if cfg!(unix) => signal_name(code - 128),
        _ => return rule_out_reported(who, finished),
    };
    Err(finished.mismatch(format!("{who} crashed: exit {}, which is a shell's for {cause}", finished.code)))
}

pub fn signal_name(signal: i32) -> String {
    match signal_hook::low_level::signal_name(signal) {
        Some(name) => format!("signal {signal} ({name})"),
        None => format!("signal {signal}"),
    }
}
