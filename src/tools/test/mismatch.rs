//! How a case differs from what is expected of it, and what it left behind that shows why.

use std::io;
use std::path::{Path, PathBuf};

use super::child::Finished;
use crate::back::Target;
use crate::base::diagnostic::{count, printable};
use crate::tools::{Failure, files};

pub type Judged<T = ()> = Result<T, Mismatch>;

#[derive(Clone)]
pub struct Mismatch {
    /// One line.
    pub reason: String,
    /// A diff, or what the process wrote. The lines are safe to show.
    pub details: Vec<String>,
    /// Lines such as `input: x.in`, which follow the details. They are safe to show.
    pub notes: Vec<String>,
    pub evidence: Box<Evidence>,
}

/// It may be large and may name temporary files, so it is taken out when the trial ends.
#[derive(Clone, Default)]
pub struct Evidence {
    /// The process that went wrong.
    pub process: Option<Finished>,
    /// The compiler's output, and didact's machine for it unless something else runs it.
    pub code: Option<(PathBuf, Option<&'static Target>)>,
}

impl Mismatch {
    pub fn new(reason: impl Into<String>) -> Mismatch {
        Mismatch { reason: reason.into(), details: Vec::new(), notes: Vec::new(), evidence: Box::default() }
    }

    pub fn of_file(verb: &str, path: &Path, error: &io::Error) -> Mismatch {
        Mismatch::new(format!("cannot {verb} `{}`: {}", path.display(), files::reason(error)))
    }

    /// Makes this the cause of another mismatch.
    pub fn because(self, consequence: &str) -> Mismatch {
        Mismatch { reason: format!("{consequence}: {}", self.reason), ..self }
    }

    pub fn noting(mut self, label: &str, text: impl AsRef<str>) -> Mismatch {
        self.notes.push(format!("{label}: {}", printable(text.as_ref().as_bytes())));
        self
    }

    /// The same without a text, such as the name of a folder, in its details.
    pub fn without(self, text: &str) -> Mismatch {
        Mismatch { details: self.details.iter().map(|line| line.replace(text, "")).collect(), ..self }
    }

    pub fn of(mut self, process: &Finished) -> Mismatch {
        self.evidence.process = Some(process.clone());
        self
    }

    /// The first word on the code stands, since it comes from nearest to the run.
    pub fn with_code(mut self, path: &Path, machine: Option<&'static Target>) -> Mismatch {
        self.evidence.code.get_or_insert((path.to_path_buf(), machine));
        self
    }
}

impl From<Failure> for Mismatch {
    fn from(failure: Failure) -> Mismatch {
        Mismatch::new(failure.message.unwrap_or_default())
    }
}

impl Finished {
    /// A mismatch that shows the child's standard error or, if that is empty, its output.
    pub fn mismatch(&self, reason: String) -> Mismatch {
        if self.errors.trim_ascii().is_empty() {
            return self.mismatch_with_output(reason);
        }
        Mismatch { details: both_ends(&self.errors), ..Mismatch::new(reason) }.of(self)
    }

    /// A mismatch that shows both streams.
    pub fn mismatch_with_output(&self, reason: String) -> Mismatch {
        let mut details = Vec::new();
        for (heading, stream) in [("it had printed:", &self.output), ("on standard error:", &self.errors)] {
            if !stream.trim_ascii().is_empty() {
                details.push(heading.to_string());
                details.extend(both_ends(stream));
            }
        }
        Mismatch { details, ..Mismatch::new(reason) }.of(self)
    }
}

/// Some programs give the cause of a failure first and others last, so a long text loses its middle.
fn both_ends(text: &[u8]) -> Vec<String> {
    const FIRST: usize = 6;
    const LAST: usize = 10;
    let lines = || text.trim_ascii_end().split(|byte| *byte == b'\n');
    let show = |line| format!("  {}", shown_line(line));
    match lines().count().saturating_sub(FIRST + LAST) {
        0 | 1 => lines().map(show).collect(),
        hidden => {
            let gap = format!("  ... {} ...", count(hidden, "more line"));
            lines().take(FIRST).map(show).chain([gap]).chain(lines().skip(FIRST + hidden).map(show)).collect()
        }
    }
}

pub fn shown_line(line: &[u8]) -> String {
    const LONGEST: usize = 200;
    let dots = if line.len() > LONGEST { "..." } else { "" };
    printable(line[..line.len().min(LONGEST)].trim_ascii_end()) + dots
}
