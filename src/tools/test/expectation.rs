//! What the files beside a case expect of it.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{fmt, fs, io};

use super::case::Case;
use super::layout::Role;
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
            Verdict::Reject => return is_refusal(code),
            Verdict::Fault => &[exit::FAULT, FAULT_EXITS[0], FAULT_EXITS[1]],
            Verdict::Codes(codes) => codes,
        };
        codes.iter().any(|allowed| i32::from(*allowed) == code)
    }

    /// The same, where a fault may also have a code that the case's language gives it.
    pub fn holds(&self, case: &Case, code: i32) -> bool {
        self.allows(code) || *self == Verdict::Fault && case.is_fault_code(code)
    }
}

/// Whether `didact check` or `didact compile` ends so because of the program. A course may have codes of its own.
pub fn is_refusal(code: i32) -> bool {
    ![0, exit::USAGE, exit::NO_INPUT, exit::FAULT, exit::NO_OUTPUT].map(i32::from).contains(&code)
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

/// What says that a result is the right one.
#[derive(Clone, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Name,
    Didact,
    /// Nothing gives an exit code, so it is 0.
    Default,
}

pub struct Expected<T> {
    pub value: T,
    pub origin: Origin,
}

impl<T> Expected<T> {
    pub fn from_didact(value: T) -> Expected<T> {
        Expected { value, origin: Origin::Didact }
    }

    /// Makes a mismatch with this expectation say where it came from.
    pub fn cited_in(&self, mismatch: Mismatch) -> Mismatch {
        let origin = match &self.origin {
            Origin::File(path) => &path.to_string_lossy(),
            Origin::Name => "the exit code in the case's name",
            Origin::Didact => "didact's own result",
            Origin::Default => "default, since no file gives an exit code",
        };
        mismatch.noting("expected by", origin)
    }

    fn mistake(&self, reason: String) -> Mismatch {
        self.cited_in(Mismatch::new(reason))
    }
}

/// What is `None` is not compared.
pub struct Expectation {
    pub verdict: Expected<Verdict>,
    pub output: Option<Expected<Vec<u8>>>,
    pub errors: Option<Expected<Vec<u8>>>,
    pub display: Option<Expected<Vec<u8>>>,
    pub listing: Option<Expected<Vec<u8>>>,
    /// Whether the exit code comes from the last line of the output file. It is then a program's own
    /// result, whichever code it is.
    pub ends_normally: bool,
}

impl Expectation {
    pub fn of(case: &Case) -> Judged<Expectation> {
        let mut expected = Expectation {
            verdict: verdict(case)?,
            output: read(case, Role::Output)?,
            errors: read_text(case, Role::Errors)?,
            display: read_text(case, Role::Display)?,
            listing: read_text(case, Role::Listing)?,
            ends_normally: false,
        };
        if let Some(output) = expected.output.as_mut().filter(|_| case.flags.out_ends_with_exit) {
            let code = take_exit_code(output)?;
            let other = &expected.verdict;
            if other.origin != Origin::Default && !(other.value.runs() && other.value.allows(code.into())) {
                let reason =
                    format!("the output file ends with exit {code}, but {} is expected too", other.value);
                return Err(other.cited_in(output.mistake(reason)));
            }
            expected.verdict = Expected { value: Verdict::Codes(vec![code]), origin: output.origin.clone() };
            expected.ends_normally = true;
        }
        Ok(expected)
    }

    /// Whether it expects nothing at all.
    pub fn is_bare(&self) -> bool {
        let files = [&self.output, &self.errors, &self.display, &self.listing];
        self.verdict.origin == Origin::Default && files.iter().all(|file| file.is_none())
    }

    /// A program's output as the output file has it. An exit code after it starts on a new line.
    pub fn as_recorded<'o>(&self, output: &'o [u8]) -> Cow<'o, [u8]> {
        match output.last() {
            Some(last) if self.ends_normally && *last != b'\n' => [output, b"\n"].concat().into(),
            _ => output.into(),
        }
    }
}

/// A file says more than a name, which may be that of a whole folder.
fn verdict(case: &Case) -> Judged<Expected<Verdict>> {
    let in_name =
        || case.exit_in_name().map(|digits| Expected { value: digits.into(), origin: Origin::Name });
    let Some(written) = read_text(case, Role::Exit)?.or_else(in_name) else {
        return Ok(Expected { value: Verdict::Codes(vec![0]), origin: Origin::Default });
    };
    let Some(value) = Verdict::parse(&String::from_utf8_lossy(&written.value)) else {
        let place = match &written.origin {
            Origin::File(path) => {
                path.extension().map_or("the file".into(), |suffix| format!("the .{} file", suffix.display()))
            }
            _ => "the name".to_string(),
        };
        let found = quote(written.value.trim_ascii());
        return Err(written.mistake(format!(
            "{place} holds {found}; write exit codes from 0 to 255, reject, fault or accept"
        )));
    };
    Ok(Expected { value, origin: written.origin })
}

/// Takes the last line off an output file.
fn take_exit_code(output: &mut Expected<Vec<u8>>) -> Judged<u8> {
    let mut text = as_meant(std::mem::take(&mut output.value));
    let start = text.trim_ascii_end().iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1);
    let last = text.split_off(start);
    output.value = text;
    String::from_utf8_lossy(&last).trim().parse().map_err(|_| {
        let found = quote(last.trim_ascii());
        output.mistake(format!("the output file ends with {found}, which is no exit code from 0 to 255"))
    })
}

/// Why the case's `.skip` file excuses it from a route, if it does.
pub fn excuse(case: &Case, route: Route) -> Judged<Option<String>> {
    let Some(file) = read_text(case, Role::Skip)? else { return Ok(None) };
    for line in String::from_utf8_lossy(&file.value).lines().filter(|line| !line.trim().is_empty()) {
        match line.split_once(':').map(|(name, reason)| (name.trim(), reason.trim())) {
            Some((name, reason)) if Route::NAMES.contains(&name) && !reason.is_empty() => {
                if name == route.name() {
                    return Ok(Some(reason.to_string()));
                }
            }
            _ => {
                let (found, names) = (quote(line), join(&Route::NAMES, "or"));
                return Err(file
                    .mistake(format!("the .skip file holds {found}; write {names}, a colon and a reason")));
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

pub fn read(case: &Case, role: Role) -> Judged<Option<Expected<Vec<u8>>>> {
    let Some(path) = case.file(role) else { return Ok(None) };
    match fs::read(&path) {
        Ok(value) => Ok(Some(Expected { value, origin: Origin::File(path) })),
        // A broken link is an expectation that cannot be read, and not the lack of one.
        Err(error) if error.kind() == io::ErrorKind::NotFound && !path.is_symlink() => Ok(None),
        Err(error) => Err(Mismatch::of_file("read", &path, &error)),
    }
}

fn read_text(case: &Case, role: Role) -> Judged<Option<Expected<Vec<u8>>>> {
    Ok(read(case, role)?.map(|file| Expected { value: as_meant(file.value), ..file }))
}
