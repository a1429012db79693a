//! What the files beside a case expect of it.

use std::{fmt, fs, io};

use super::case::Case;
use super::route::Route;
use super::{Judged, Mismatch};
use crate::back::machines::ifjcode::FAULT_EXITS;
use crate::base::diagnostic::{join, quote};
use crate::base::exit;
use crate::base::source::Source;

/// The contents of a `.exit` file.
#[derive(Clone, PartialEq, Eq)]
pub enum Verdict {
    /// The program passes the checks. It is not run.
    Accept,
    /// The program is refused.
    Reject,
    /// The program compiles, and stops with a run-time fault.
    Fault,
    /// Compiling or running ends with one of these codes.
    Codes(Vec<u8>),
}

impl Verdict {
    fn parse(text: &str) -> Option<Verdict> {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Some(Verdict::Codes(vec![0])),
            ["accept", ..] => Some(Verdict::Accept),
            ["reject", ..] => Some(Verdict::Reject),
            ["fault", ..] => Some(Verdict::Fault),
            ref codes => codes
                .iter()
                .map(|code| code.parse::<u8>().ok())
                .collect::<Option<Vec<u8>>>()
                .map(Verdict::Codes),
        }
    }

    pub fn runs(&self) -> bool {
        !matches!(self, Verdict::Accept | Verdict::Reject)
    }

    /// Whether didact may end with this code.
    pub fn allows(&self, code: i32) -> bool {
        let codes: &[u8] = match self {
            Verdict::Accept => &[0],
            Verdict::Reject => &[exit::REFUSED],
            Verdict::Fault => &[exit::FAULT, FAULT_EXITS[0], FAULT_EXITS[1]],
            Verdict::Codes(codes) => codes,
        };
        codes.iter().any(|allowed| i32::from(*allowed) == code)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&match self {
            Verdict::Accept => "accept".to_string(),
            Verdict::Reject => "reject".to_string(),
            Verdict::Fault => "fault".to_string(),
            Verdict::Codes(codes) => join(&codes.iter().map(u8::to_string).collect::<Vec<_>>(), "or"),
        })
    }
}

/// What is `None` is not compared.
pub struct Expectation {
    pub verdict: Verdict,
    pub output: Option<Vec<u8>>,
    pub errors: Option<Vec<u8>>,
    pub display: Option<Vec<u8>>,
    pub listing: Option<Vec<u8>>,
    /// Whether the case has no expectation file at all.
    pub is_bare: bool,
}

impl Expectation {
    pub fn of(case: &Case) -> Judged<Expectation> {
        let [exit, output, errors, display, listing] =
            ["exit", "out", "err", "ppm", "listing"].map(|extension| read(case, extension));
        let [exit, errors, display, listing] =
            [exit?, errors?, display?, listing?].map(|file| file.map(as_meant));
        let output = output?;
        let is_bare = [&exit, &output, &errors, &display, &listing].iter().all(|file| file.is_none());
        let exit = exit.unwrap_or_default();
        let verdict = Verdict::parse(&String::from_utf8_lossy(&exit)).ok_or_else(|| {
            let found = quote(exit.trim_ascii());
            Mismatch::new(format!("the .exit file holds {found}; write exit codes, reject, fault or accept"))
        })?;
        Ok(Expectation { verdict, output, errors, display, listing, is_bare })
    }
}

/// Why the case's `.skip` file excuses it from a route, if it does.
pub fn excuse(case: &Case, route: Route) -> Judged<Option<String>> {
    let text = String::from_utf8_lossy(&as_meant(read(case, "skip")?.unwrap_or_default())).into_owned();
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        match line.split_once(':').map(|(name, reason)| (name.trim(), reason.trim())) {
            Some((name, reason)) if Route::NAMES.contains(&name) && !reason.is_empty() => {
                if name == route.name() {
                    return Ok(Some(reason.to_string()));
                }
            }
            _ => {
                let (found, names) = (quote(line), join(&Route::NAMES, "or"));
                return Err(Mismatch::new(format!(
                    "the .skip file holds {found}; write {names}, a colon and a reason"
                )));
            }
        }
    }
    Ok(None)
}

/// A text without what an editor or a shell added in saving it: a byte-order mark, UTF-16, a CR on every line.
pub fn as_meant(bytes: Vec<u8>) -> Vec<u8> {
    let text = Source::new("", bytes).text;
    let lines = || text.split_inclusive(|byte| *byte == b'\n');
    if lines().any(|line| line.ends_with(b"\n") && !line.ends_with(b"\r\n")) {
        return text;
    }
    let parts: Vec<&[u8]> = lines()
        .flat_map(|line| line.strip_suffix(b"\r\n").map_or([line, b""], |body| [body, b"\n"]))
        .collect();
    parts.concat()
}

pub fn read(case: &Case, extension: &str) -> Judged<Option<Vec<u8>>> {
    let path = case.beside(extension);
    match fs::read(&path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Mismatch::of_file("read", &path, &error)),
    }
}
