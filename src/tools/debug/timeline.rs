//! One run of a program, in which time goes both ways. A moment is a number of steps from the start.
//!
//! With the same input and seed a run always takes the same steps, so the way back to an earlier moment
//! is to run again that far. No machine has to undo anything.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::PAUSED;
use super::tape::Tape;
use crate::back::host::{Settings, Stop};
use crate::back::isa::Process;
use crate::pipeline::Loaded;

/// What one step has led to.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Arrival {
    /// The middle of a statement.
    Inside,
    /// A further statement of the same line.
    Statement,
    /// The start of a line, or of another pass through it. In assembly, any instruction.
    Line,
}

/// What the debugger knows of an address.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    /// The line of the statement that the instruction is part of.
    pub line: Option<usize>,
    pub starts_statement: bool,
}

pub struct Timeline {
    pub program: Loaded,
    pub process: Box<dyn Process<'static>>,
    pub tape: Rc<RefCell<Tape>>,
    /// By address.
    pub spots: Vec<Spot>,
    pub now: u64,
    /// Why the program cannot go on from here.
    pub end: Option<Stop>,
    /// The milliseconds for which the last step has asked to wait, if a viewer has handed that on.
    pub delay: Option<f64>,
    settings: Settings,
    max_steps: u64,
}

fn spots(program: &Loaded) -> Vec<Spot> {
    let (spans, line) = (program.executable.spans(), |span| program.source.line_of(span));
    if program.is_assembly {
        return spans.iter().map(|span| Spot { line: line(*span), starts_statement: true }).collect();
    }
    let (mut statements, mut current) = (program.executable.statements().iter().peekable(), None);
    let spot = |address| {
        let start = statements.next_if(|(start, _)| *start == address);
        current = start.map_or(current, |(_, span)| line(*span));
        Spot { line: current, starts_statement: start.is_some() && current.is_some() }
    };
    (0..spans.len()).map(spot).collect()
}

impl Timeline {
    pub fn new(
        program: Loaded,
        tape: Rc<RefCell<Tape>>,
        settings: Settings,
        max_steps: Option<u64>,
    ) -> Timeline {
        let process = Arc::clone(&program.executable).start(Tape::host(&tape, settings));
        let (spots, max_steps) = (spots(&program), max_steps.unwrap_or(u64::MAX));
        Timeline { program, process, tape, spots, now: 0, end: None, delay: None, settings, max_steps }
    }

    pub fn spot(&self, address: usize) -> Spot {
        self.spots.get(address).copied().unwrap_or(Spot { line: None, starts_statement: true })
    }

    /// Whether the next instruction is the first of a statement.
    pub fn is_between_statements(&self) -> bool {
        self.spot(self.process.address()).starts_statement
    }

    /// Takes so many steps, or fewer if the program ends or delays.
    pub fn run(&mut self, steps: u64) {
        self.delay = None;
        if self.end.is_none() {
            let (taken, result) = self.process.step(steps.min(self.max_steps - self.now));
            self.now += taken;
            match result.map_err(|stop| *stop) {
                Ok(()) => {}
                Err(Stop::Delay(milliseconds)) => self.delay = Some(milliseconds),
                Err(stop) => self.end = Some(stop),
            }
            if self.now == self.max_steps {
                self.end.get_or_insert(Stop::StepLimit);
            }
        }
    }

    /// Takes one step.
    pub fn step(&mut self) -> Arrival {
        if self.program.is_assembly {
            self.run(1);
            return Arrival::Line;
        }
        let (from, depth) = (self.process.address(), self.process.depth());
        self.run(1);
        let (to, new_depth) = (self.process.address(), self.process.depth());
        if !self.spot(to).starts_statement {
            return Arrival::Inside;
        }
        // A return carries on from the call, which is the instruction before.
        let from = if new_depth < depth { to - 1 } else { from };
        let carries_on = new_depth <= depth && from < to && self.spot(from).line == self.spot(to).line;
        if carries_on { Arrival::Statement } else { Arrival::Line }
    }

    /// If the last instruction gave up waiting for input, goes back to just before it, and says so.
    pub fn undo_paused_read(&mut self) -> bool {
        let paused = matches!(&self.end, Some(Stop::CannotRead(error)) if error.kind() == PAUSED);
        if paused {
            self.go_to(self.now - 1);
        }
        paused
    }

    /// Passes on the output that is waiting.
    pub fn flush(&mut self) {
        if let Err(stop) = self.process.host().flush() {
            self.end = Some(*stop);
        }
    }

    /// Goes to a moment that the run has been at before.
    pub fn go_to(&mut self, moment: u64) {
        self.process = Arc::clone(&self.program.executable).start(Tape::host(&self.tape, self.settings));
        (self.now, self.end) = (0, None);
        self.run(moment);
        while self.delay.is_some() {
            self.run(moment - self.now);
        }
    }

    /// Goes back by so many lines, or by instructions, but not before the moment `first`.
    pub fn back(&mut self, count: u64, by_line: bool, first: u64) {
        const FIRST_WINDOW: u64 = 4096;
        let present = self.now;
        if !by_line || self.program.is_assembly || count >= present {
            return self.go_to(present.saturating_sub(count).max(first));
        }
        // Only a stretch before the present is run slowly, to see where its lines start.
        // If it has too few, the search goes on in a longer stretch before that one.
        let (mut wanted, mut until, mut window) = (count as usize, present - 1, FIRST_WINDOW);
        while until > first {
            let (from, mut starts) = (until.saturating_sub(window).max(first), VecDeque::new());
            self.go_to(from);
            while self.now < until && self.end.is_none() {
                if self.step() == Arrival::Line {
                    starts.push_back(self.now);
                    starts.drain(..starts.len().saturating_sub(wanted));
                }
            }
            if starts.len() == wanted {
                return self.go_to(starts[0]);
            }
            (wanted, until, window) = (wanted - starts.len(), from, window.saturating_mul(8));
        }
        self.go_to(first);
    }
}
