//! The commands that run the program, forwards and backwards, and say where it has paused.

use std::sync::atomic::{AtomicBool, Ordering};

use super::points::{Point, Trigger};
use super::timeline::Arrival;
use super::{Debugger, Reply, number};
use crate::back::host::Stop;
use crate::back::isa;

/// Set by Ctrl-C.
pub static PAUSE: AtomicBool = AtomicBool::new(false);

/// How many steps may pass before waiting output is shown, and Ctrl-C is noticed in a run with no points.
const SLICE: u64 = 1 << 16;

/// How far to run, unless something else pauses the program first.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Instruction,
    Line,
    /// The start of a line, with no more calls in progress than at the last one.
    OwnLine,
    /// Fewer calls in progress than this.
    Return(usize),
    End,
}

/// A run forwards. It is taken in slices, so that a page can draw and listen in between.
pub struct Motion {
    goal: Goal,
    /// How many times the goal is yet to be reached.
    count: u64,
    /// The calls that were in progress when it last was.
    depth: usize,
    /// The breakpoints whose labels have been passed since the last line.
    entered: Vec<u64>,
}

/// How far a slice has come.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// It should go on after so many milliseconds, if the program has asked for a delay, and otherwise at once.
    Running(Option<f64>),
    /// It can go on once there is more input.
    Starved,
    /// The program has paused or ended, and the debugger has said so.
    Still,
}

impl Debugger {
    pub fn step(&mut self, count: &str) -> Reply {
        self.begin(count, Goal::Line)
    }

    pub fn next(&mut self, count: &str) -> Reply {
        self.begin(count, Goal::OwnLine)
    }

    pub fn step_instruction(&mut self, count: &str) -> Reply {
        self.begin(count, Goal::Instruction)
    }

    pub fn finish(&mut self, _: &str) -> Reply {
        match self.selected().0 {
            0 if self.timeline.end.is_none() => {
                Err("no call is in progress; `continue` runs to the end".to_string())
            }
            depth => self.begin("", Goal::Return(depth)),
        }
    }

    pub fn resume(&mut self, _: &str) -> Reply {
        self.begin("", Goal::End)
    }

    pub fn restart(&mut self, _: &str) -> Reply {
        self.go_to_first_line();
        self.report();
        Ok(())
    }

    pub fn run(&mut self, _: &str) -> Reply {
        let mut entered = self.go_to_first_line();
        let hit = self.breakpoint(Arrival::Line, &mut entered);
        if hit.inspect(|message| self.say(message)).is_none() && self.timeline.end.is_none() {
            return self.resume("");
        }
        self.report();
        Ok(())
    }

    /// Goes to the last moment at which `continue` would have paused, or else to the start.
    pub fn resume_backwards(&mut self, _: &str) -> Reply {
        self.require_past()?;
        let (present, mut entered) = (self.timeline.now, self.rewind());
        let mut last = (self.first, Vec::from_iter(self.breakpoint(Arrival::Line, &mut entered)));
        // What a watch sees depends on all that came before, so the whole run is gone through.
        while !self.points.is_empty() && self.timeline.now + 1 < present && self.timeline.end.is_none() {
            if PAUSE.load(Ordering::Relaxed) {
                last = (present, vec!["paused, without going back".to_string()]);
                break;
            }
            let (from, arrival) = (self.timeline.process.address(), self.timeline.step());
            let reasons = self.reasons_to_pause(from, arrival, &mut entered);
            if !reasons.is_empty() {
                last = (self.timeline.now, reasons);
            }
        }
        let (moment, reasons) = last;
        self.timeline.go_to(moment);
        self.changes();
        if reasons.is_empty() {
            self.say("back at the start of the program");
        }
        reasons.iter().for_each(|reason| self.say(reason));
        self.report();
        Ok(())
    }

    pub fn back(&mut self, count: &str) -> Reply {
        self.go_back(count, true)
    }

    pub fn back_instruction(&mut self, count: &str) -> Reply {
        self.go_back(count, false)?;
        self.show_instruction();
        Ok(())
    }

    fn go_back(&mut self, count: &str, by_line: bool) -> Reply {
        let count = number(count, 1)?;
        self.require_past()?;
        self.timeline.back(count, by_line, self.first);
        self.changes();
        self.report();
        Ok(())
    }

    fn require_past(&self) -> Reply {
        if self.timeline.now > self.first {
            Ok(())
        } else {
            Err("this is the start of the program".to_string())
        }
    }

    /// Starts a run whose output is new.
    fn go_to_first_line(&mut self) -> Vec<u64> {
        self.timeline.tape.borrow_mut().shown = [0; 2];
        self.rewind()
    }

    /// Goes to the first line. Gives the breakpoints whose labels were passed on the way.
    fn rewind(&mut self) -> Vec<u64> {
        self.timeline.go_to(0);
        let mut entered = Vec::from_iter(self.labels_here());
        while self.timeline.end.is_none() && !self.timeline.is_between_statements() {
            self.timeline.step();
            entered.extend(self.labels_here());
        }
        self.first = self.timeline.now;
        self.changes();
        entered
    }

    fn begin(&mut self, count: &str, goal: Goal) -> Reply {
        let count = number(count, 1)?;
        if self.timeline.end.is_some() {
            return Err(
                "the program has ended; `back` steps backwards, and `restart` starts again".to_string()
            );
        }
        self.motion = Some(Motion { goal, count, depth: self.timeline.process.depth(), entered: Vec::new() });
        (self.frame, self.listed) = (0, None);
        Ok(())
    }

    /// Takes the next slice of the run forwards that a command has begun, if there is one.
    pub fn go_on(&mut self) -> Progress {
        let Some(mut motion) = self.motion.take() else { return Progress::Still };
        let progress = self.advance(&mut motion);
        self.timeline.flush();
        if progress != Progress::Still {
            self.motion = Some(motion);
            return progress;
        }
        self.report();
        if motion.goal == Goal::Instruction {
            self.show_instruction();
        }
        progress
    }

    fn advance(&mut self, motion: &mut Motion) -> Progress {
        loop {
            let (from, wants_pause) = (self.timeline.process.address(), PAUSE.load(Ordering::Relaxed));
            let arrival = if motion.goal == Goal::End && self.points.is_empty() && !wants_pause {
                self.timeline.run(SLICE - self.timeline.now % SLICE);
                Arrival::Inside
            } else {
                self.timeline.step()
            };
            if self.timeline.undo_paused_read() {
                if !PAUSE.swap(false, Ordering::Relaxed) {
                    return Progress::Starved;
                }
                self.say("paused, while the program waits for input");
                return Progress::Still;
            }
            let end_of_slice = self.timeline.now.is_multiple_of(SLICE);

            let mut reasons = self.reasons_to_pause(from, arrival, &mut motion.entered);
            // A pause waits for the next statement, but not for ever.
            let can_pause = arrival >= Arrival::Statement || (wants_pause && end_of_slice);
            if can_pause && self.timeline.end.is_none() && PAUSE.swap(false, Ordering::Relaxed) {
                reasons.push("paused".to_string());
            }
            reasons.iter().for_each(|reason| self.say(reason));
            if self.has_reached(motion, arrival) {
                (motion.count, motion.depth) = (motion.count - 1, self.timeline.process.depth());
            }
            if self.timeline.end.is_some() || !reasons.is_empty() || motion.count == 0 {
                return Progress::Still;
            } else if end_of_slice || self.timeline.delay.is_some() {
                return Progress::Running(self.timeline.delay);
            }
        }
    }

    fn has_reached(&self, motion: &Motion, arrival: Arrival) -> bool {
        let depth = || self.timeline.process.depth();
        match motion.goal {
            Goal::Instruction => true,
            Goal::Line => arrival == Arrival::Line,
            Goal::OwnLine => arrival == Arrival::Line && depth() <= motion.depth,
            Goal::Return(from) => depth() < from && self.is_in_users_code(),
            Goal::End => false,
        }
    }

    fn is_in_users_code(&self) -> bool {
        self.timeline.program.is_assembly
            || self.timeline.spot(self.timeline.process.address()).line.is_some()
    }

    /// What the watches and breakpoints have to say after a step from the address `from`.
    fn reasons_to_pause(&mut self, from: usize, arrival: Arrival, entered: &mut Vec<u64>) -> Vec<String> {
        entered.extend(self.labels_here());
        let mut reasons = Vec::new();
        if self.timeline.end.is_some() || arrival >= Arrival::Statement {
            let line = self.timeline.spot(from).line;
            let culprit = || line.map(|line| format!(", by line {line}")).unwrap_or_default();
            reasons.extend(self.changes().into_iter().map(|change| change + &culprit()));
        }
        reasons.extend(self.breakpoint(arrival, entered));
        reasons
    }

    /// The breakpoints on a label of the next instruction. They take effect at the next line, which in a
    /// function is its first.
    fn labels_here(&self) -> impl Iterator<Item = u64> {
        let here = self.timeline.process.address();
        self.points.iter().filter_map(move |point| match &point.trigger {
            Trigger::Label { addresses, .. } if addresses.contains(&here) => Some(point.number),
            _ => None,
        })
    }

    /// The message of the first breakpoint that the program has just reached, and whose condition holds.
    fn breakpoint(&self, arrival: Arrival, entered: &mut Vec<u64>) -> Option<String> {
        let (process, starts_line) = (&*self.timeline.process, arrival == Arrival::Line);
        let entered = if starts_line { std::mem::take(entered) } else { Vec::new() };
        let mut reached = self.points.iter().filter(|point| match point.trigger {
            _ if self.timeline.end.is_some() => false,
            Trigger::Line(line) => starts_line && self.timeline.spot(process.address()).line == Some(line),
            Trigger::Instruction { address, .. } => address == process.address(),
            _ => entered.contains(&point.number),
        });
        reached.find_map(|point| match point.condition.as_ref().map(|condition| condition.holds(process)) {
            None | Some(Ok(true)) => Some(point.to_string()),
            Some(Ok(false)) => None,
            Some(Err(reason)) => Some(format!("{point}, which cannot be tested: {reason}")),
        })
    }

    /// Brings the watches up to date, and words what has changed.
    fn changes(&mut self) -> Vec<String> {
        let change = |Point { number, trigger, .. }: &mut Point| {
            let Trigger::Watch(watch) = trigger else { return None };
            let (old, new) = watch.check(&*self.timeline.process)?;
            Some(format!("watch {number}: {} changed from {old} to {new}", watch.path.text))
        };
        self.points.iter_mut().filter_map(change).collect()
    }

    /// Says where the program has paused, or why it has ended.
    fn report(&mut self) {
        self.timeline.flush();
        (self.frame, self.listed) = (0, None);
        let (program, process) = (&self.timeline.program, &*self.timeline.process);
        match &self.timeline.end {
            None => self.show_place(),
            Some(Stop::Exit(code)) => self.say(&format!("the program has ended with exit code {code}")),
            Some(stop) => {
                let (code, fault) = isa::explain(stop, process, &program.source, program.is_assembly);
                fault.inspect(|fault| self.console.show(fault));
                self.say(&format!(
                    "the program has stopped with exit code {code}; look around, or go `back`"
                ));
            }
        }
    }

    fn show_instruction(&mut self) {
        if self.timeline.end.is_none() && !self.timeline.program.is_assembly {
            self.say(&self.next_instruction());
        }
    }
}
