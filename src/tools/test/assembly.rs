//! Whether a machine takes a compiler's output, and where in that output a fault lies.

use std::path::Path;

use super::case::Case;
use super::didact::Didact;
use super::implementation::Compiler;
use super::mismatch::shown_line;
use super::{Judged, Mismatch};
use crate::back::{Target, vm};
use crate::base::diagnostic::render;
use crate::tools::files;

/// A language may have several machines, and its assembly does not say which one it is for.
/// Gives the last one that takes it. Without any, the machine is the VM.
pub fn machine_for(
    didact: &Didact,
    assembly: &Path,
    machines: &[&'static Target],
) -> Judged<&'static Target> {
    let (last, earlier) = machines.split_last().map_or((&vm::TARGET, machines), |(last, rest)| (*last, rest));
    let Err(refusal) = load(didact, assembly, last) else { return Ok(last) };
    earlier.iter().rev().copied().find(|machine| load(didact, assembly, machine).is_ok()).ok_or(refusal)
}

fn load(didact: &Didact, assembly: &Path, machine: &Target) -> Judged {
    let mut checked = didact.check_assembly(assembly, machine)?;
    let mut is_refused = checked.code != 0;
    if let Some(load) = machine.load_as_course {
        let (source, mut errors) = (files::read_source(assembly)?, Vec::new());
        if load(&source, &mut errors).is_none() {
            is_refused = true;
            checked.errors =
                errors.iter().flat_map(|error| render::text(error, &source, false).into_bytes()).collect();
        }
    }
    if is_refused {
        return Err(checked.mismatch(format!("the compiler's output is not valid {}", machine.title)));
    }
    Ok(())
}

/// Adds the likely causes of output that does not load.
pub fn with_advice(refusal: Mismatch, compiler: &Compiler, case: &Case) -> Mismatch {
    if case.machines.is_empty() {
        refusal.noting("help", "the language has no course machine; name what runs the output with --runner")
    } else if compiler.writes_a_file() {
        refusal
    } else {
        let help = "all of standard output is read as code; debugging text belongs on standard error, or the code in {out}";
        refusal.noting("help", help)
    }
}

/// Where didact's messages place a fault or the first error in an assembly file.
pub struct Site {
    /// `None` if it is at no instruction, as at the end of the code.
    pub line: Option<usize>,
    /// Whether the code loads, so that the debugger can open it.
    pub is_fault: bool,
}

impl Site {
    pub fn find(messages: &[u8], assembly: &Path) -> Option<Site> {
        let (messages, arrow) = (String::from_utf8_lossy(messages), format!("--> {}", assembly.display()));
        messages.lines().zip(messages.lines().skip(1)).find_map(|(heading, place)| {
            let (is_fault, position) = (heading.contains("fault["), place.trim_start().strip_prefix(&arrow)?);
            let line = position.split(':').nth(1).and_then(|line| line.parse().ok());
            (is_fault || heading.starts_with("error[")).then_some(Site { line, is_fault })
        })
    }

    /// The lines around it, with their numbers.
    pub fn excerpt(&self, assembly: &Path) -> Vec<String> {
        const BEFORE: usize = 5;
        const AFTER: usize = 2;
        let (Some(line), Ok(source)) = (self.line, files::read_source(assembly)) else { return Vec::new() };
        let lines = (1..).zip(source.lines()).take(line + AFTER).skip(line.saturating_sub(BEFORE + 1));
        let width = (line + AFTER).to_string().len();
        let shown =
            lines.filter(|(_, span)| (span.start as usize) < source.text.len()).map(|(number, span)| {
                let mark = if number == line { '>' } else { ' ' };
                format!("{mark} {number:>width$} | {}", shown_line(source.slice(span)))
            });
        [format!("the assembly around line {line}:")].into_iter().chain(shown).collect()
    }
}
