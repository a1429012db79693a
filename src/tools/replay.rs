//! Finds the place in the source of a fault on a course machine.
//!
//! Such a machine has no instruction for a failed check, so compiled code exits with the fault's code or does
//! something else that is sure to fault, and its text keeps no spans. But a program does the same on every
//! machine. So it is run again on the VM, with the same input and seed, and the VM tells what failed and
//! where. A run that ends in any other way pays only for a copy of its input.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::back::host::{self, Host, Stop};
use crate::back::isa::{self, Process};
use crate::base::diagnostic::{Diagnostic, quote};
use crate::base::source::{Source, Span};
use crate::pipeline::{self, Kind, Loaded, Settings};

/// A run that reads this much is not repeated.
const MOST_INPUT: usize = 64 << 20;

/// A limit belongs to one machine: another would meet it elsewhere, or not at all.
fn is_the_programs_fault(stop: &Stop) -> bool {
    matches!(stop, Stop::Fault(fault) if !matches!(fault.kind, "stack-overflow" | "memory-limit"))
}

/// What it takes to repeat a run.
pub struct Replay {
    source: Arc<Source>,
    kind: Kind,
    input: Rc<RefCell<Vec<u8>>>,
    started: Instant,
}

struct Recorder<R> {
    reader: R,
    copy: Rc<RefCell<Vec<u8>>>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (length, mut copy) = (self.reader.read(buffer)?, self.copy.borrow_mut());
        if copy.len() < MOST_INPUT {
            copy.extend_from_slice(&buffer[..length]);
        }
        Ok(length)
    }
}

impl Replay {
    pub fn new(source: &Arc<Source>, kind: Kind) -> Replay {
        Replay { source: Arc::clone(source), kind, input: Rc::default(), started: Instant::now() }
    }

    /// The input that the first run must read.
    pub fn record<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Recorder { reader, copy: Rc::clone(&self.input) }
    }

    /// Turns a fault in `compiled`, which has stopped `process`, into one in the source.
    pub fn in_source(
        &self,
        stop: &Stop,
        mut fault: Diagnostic,
        process: &mut dyn Process<'_>,
        compiled: &Loaded,
    ) -> Diagnostic {
        let can_repeat = is_the_programs_fault(stop);
        if let Some(found) = can_repeat.then(|| self.fault_on_vm(process.host())).flatten() {
            return Diagnostic { exit: fault.exit, ..found };
        }
        // What is left to say is where the machine was, in the text that `didact compile` writes.
        let place = compiled.source.line_of(std::mem::replace(&mut fault.span, Span::NOWHERE));
        let place = place
            .map(|line| format!("at {}, line {line} of the compiled code", quote(process.instruction())));
        fault.notes.splice(0..0, place);
        fault
    }

    /// The fault that compiled code has reported by exiting with the language's code for it, if it has.
    /// A program may also choose that code itself, and then the VM does not fault.
    pub fn behind_exit(&self, stop: &Stop, first: &Host) -> Option<Diagnostic> {
        let (&Stop::Exit(code), Kind::Source(dialect)) = (stop, self.kind) else { return None };
        if !dialect.language.rules.faults.iter().any(|row| row.exit == code) {
            return None;
        }
        self.fault_on_vm(first).filter(|fault| fault.exit == code)
    }

    /// `None` unless the VM faults too, and after as much output.
    fn fault_on_vm(&self, first: &Host) -> Option<Diagnostic> {
        const SLICE: u64 = 1 << 22;
        // Where a language leaves a result open the two runs may part, and this one need never end.
        let deadline = Instant::now() + 20 * self.started.elapsed() + Duration::from_secs(1);
        let input = self.input.borrow();
        if input.len() >= MOST_INPUT {
            return None;
        }
        let program = pipeline::load(&self.source, self.kind, Settings::default(), &mut Vec::new())?;
        let settings = host::Settings { interactive: false, ..first.settings };
        let mut process = program.executable.start(Host::new(&input[..], io::sink(), io::sink(), settings));
        let stop = loop {
            match process.step(SLICE).1 {
                Err(stop) => break stop,
                Ok(()) if Instant::now() > deadline || process.host().written > first.written => return None,
                Ok(()) => {}
            }
        };
        process.host().flush().ok()?;
        let agrees = process.host().written == first.written && is_the_programs_fault(&stop);
        isa::explain(&stop, &*process, &self.source, false).1.filter(|_| agrees)
    }
}
