//! Breakpoints and watches: the reasons for a running program to pause.

use std::fmt;

use super::condition::Condition;
use super::path::Path;
use super::timeline::Timeline;
use crate::back::isa::{Process, Reading, Variable};
use crate::base::diagnostic::{closest, quote};

pub struct Point {
    pub number: u64,
    pub trigger: Trigger,
    pub condition: Option<Condition>,
}

pub enum Trigger {
    Line(usize),
    /// Labels, or the entries of the functions of one name.
    Label {
        name: String,
        addresses: Vec<usize>,
    },
    /// An instruction: the number that the user knows it by, and its address.
    Instruction {
        pc: usize,
        address: usize,
    },
    Watch(Watch),
}

impl Trigger {
    /// A breakpoint on the first line with code, from `wanted` on.
    pub fn line(timeline: &Timeline, wanted: usize) -> Result<Trigger, String> {
        if wanted == 0 {
            return Err("lines are counted from 1".to_string());
        }
        let spots = timeline.spots.iter().enumerate();
        let code = spots.filter(|(address, _)| !timeline.program.executable.is_label(*address));
        let line = code.filter_map(|(_, spot)| spot.line).filter(|line| *line >= wanted).min();
        line.map(Trigger::Line).ok_or_else(|| format!("there is no code on line {wanted} or after it"))
    }

    pub fn instruction(timeline: &Timeline, number: &str) -> Result<Trigger, String> {
        let pc: usize = number.trim().parse().map_err(|_| format!("{} is not an address", quote(number)))?;
        let (process, executable) = (&timeline.process, &timeline.program.executable);
        let is_written =
            |address: &usize| !timeline.program.is_assembly || timeline.spot(*address).line.is_some();
        let starts = (0..timeline.spots.len()).filter(is_written);
        let starts = starts.map(|address| (process.pc_of(address).unwrap_or(address), address));
        match starts.min_by_key(|(start, _)| start.abs_diff(pc)) {
            Some((start, mut address)) if start == pc => {
                while executable.is_label(address) {
                    address += 1;
                }
                Ok(Trigger::Instruction { pc, address })
            }
            Some((start, _)) => {
                Err(format!("no instruction starts at address {pc}; the nearest is at {start}"))
            }
            None => Err("the program has no instructions".to_string()),
        }
    }

    pub fn label(timeline: &Timeline, name: &str) -> Result<Trigger, String> {
        let executable = &timeline.program.executable;
        let named = executable
            .labels()
            .iter()
            .filter(|(label, _)| label == name || label.strip_prefix('.') == Some(name));
        let addresses: Vec<usize> = named
            .filter_map(|(_, address)| (*address..).find(|address| !executable.is_label(*address)))
            .collect();
        if !addresses.is_empty() {
            return Ok(Trigger::Label { name: name.to_string(), addresses });
        }
        let missing = match timeline.program.is_assembly {
            true => format!("there is no label {}", quote(name)),
            false => format!("the program calls no function {}", quote(name)),
        };
        Err(missing + &suggestion(name, executable.labels().iter().map(|(label, _)| label.as_str())))
    }
}

impl fmt::Display for Point {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Point { number, trigger, condition } = self;
        match trigger {
            Trigger::Line(line) => write!(formatter, "breakpoint {number} at line {line}"),
            Trigger::Label { name, .. } => write!(formatter, "breakpoint {number} at {}", quote(name)),
            Trigger::Instruction { pc, .. } => write!(formatter, "breakpoint {number} at address {pc}"),
            Trigger::Watch(watch) => write!(formatter, "watch {number} on {}", quote(&watch.path.text)),
        }?;
        condition.iter().try_for_each(|condition| write!(formatter, " if {condition}"))
    }
}

/// The end of a message about an unknown name.
pub fn suggestion<'n>(name: &str, known: impl IntoIterator<Item = &'n str>) -> String {
    closest(name, known).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

/// Follows one variable while it exists, and then whichever next has its name.
pub struct Watch {
    pub path: Path,
    variable: Option<Variable>,
    last: Reading,
}

impl Watch {
    pub fn new(path: Path, variable: Option<Variable>, process: &dyn Process<'_>) -> Watch {
        let last = variable.as_ref().map_or(Reading::Gone, |variable| path.read(variable, process));
        Watch { path, variable, last }
    }

    /// Looks again. If the value has changed, gives the old one and the new one.
    pub fn check(&mut self, process: &dyn Process<'_>) -> Option<(String, String)> {
        let read = |variable: &Option<Variable>| {
            variable.as_ref().map_or(Reading::Gone, |variable| self.path.read(variable, process))
        };
        let mut reading = read(&self.variable);
        if reading == Reading::Gone {
            let ended = self.variable.is_some();
            self.variable = process.resolve(process.depth(), process.address(), &self.path.name);
            reading = read(&self.variable);
            // To uncover another variable of the same name is not to change one.
            if ended {
                self.last = reading.clone();
            }
        }
        let old = std::mem::replace(&mut self.last, reading);
        match (&old, &self.last) {
            _ if old == self.last => None,
            (Reading::Value { text: old, .. }, Reading::Value { text, .. }) => {
                Some((old.clone(), text.clone()))
            }
            (_, Reading::Value { text, .. }) => Some(("no value".to_string(), text.clone())),
            _ => None,
        }
    }
}
