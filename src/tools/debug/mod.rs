//! The debugger, for a program on any machine. Takes commands as lines of text, and answers on a
//! [`Console`]. A bad command changes nothing, and no control character of a file is written raw.
//!
//! | File | Job |
//! |---|---|
//! | `commands`, `completion` | the table of commands, and what Tab makes of it |
//! | `motion`, `inspect` | the commands that run the program, and those that look at it |
//! | `points`, `condition` | breakpoints and watches, and the `if` of a breakpoint |
//! | `timeline`, `tape` | a run that can go backwards, and its recorded input and output |
//! | `console`, `view` | where it writes, and what it sees as plain data, for a page |
//! | `terminal`, `keyboard` | the standard streams as a console, and as input for which Ctrl-C ends the wait |

mod commands;
mod completion;
mod condition;
mod console;
mod inspect;
mod keyboard;
mod motion;
mod path;
mod points;
mod tape;
#[cfg(not(target_family = "wasm"))]
pub mod terminal;
mod timeline;
#[cfg(target_family = "wasm")]
pub mod view;

use std::io::Read;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use crate::back::host::Settings;
use crate::base::diagnostic::{printable, quote};
use crate::pipeline::Loaded;
pub use completion::Vocabulary;
use condition::Condition;
pub use console::{Console, Stream};
pub use keyboard::{Keyboard, PAUSED};
use motion::Motion;
pub use motion::Progress;
use points::{Point, Trigger, Watch};
use tape::Tape;
use timeline::Timeline;

/// What a command gives: nothing, or why it cannot be done.
type Reply = Result<(), String>;

pub struct Debugger {
    timeline: Timeline,
    /// The moment at which the program's first line starts.
    first: u64,
    points: Vec<Point>,
    points_made: u64,
    /// The frame that names are looked up in, counted from the innermost.
    frame: usize,
    /// The line at which `list` goes on.
    listed: Option<usize>,
    /// What an empty line stands for.
    again: String,
    /// The run forwards that is under way.
    motion: Option<Motion>,
    console: Rc<dyn Console>,
    pub has_quit: bool,
}

/// Pauses the running program at its next statement. Any thread may call it.
pub fn pause() {
    motion::PAUSE.store(true, Ordering::Relaxed);
}

/// A command's count, which is at least 1.
fn number(text: &str, default: u64) -> Result<u64, String> {
    let number = if text.is_empty() { Some(default) } else { text.parse().ok().filter(|number| *number > 0) };
    number.ok_or_else(|| format!("expected a whole number from 1 up, found {}", quote(text)))
}

impl Debugger {
    /// The program is before its first instruction. The command `restart` takes it to its first line.
    pub fn new(
        program: Loaded,
        input: Box<dyn Read>,
        settings: Settings,
        max_steps: Option<u64>,
        console: Rc<dyn Console>,
    ) -> Debugger {
        Debugger {
            timeline: Timeline::new(program, Tape::new(input, Rc::clone(&console)), settings, max_steps),
            first: 0,
            points: Vec::new(),
            points_made: 0,
            frame: 0,
            listed: None,
            again: String::new(),
            motion: None,
            console,
            has_quit: false,
        }
    }

    /// Carries out a line, which is neither blank nor a comment. A run forwards is only begun: see [`Self::go_on`].
    pub fn perform(&mut self, line: &str) -> Reply {
        motion::PAUSE.store(false, Ordering::Relaxed);
        self.again.clear();
        self.motion = None;
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command = commands::named(word)?;
        command.perform(self, argument.trim())?;
        if command.repeats {
            // A listing goes on from where it stopped.
            self.again = if self.listed.is_some() { word } else { line }.to_string();
        }
        Ok(())
    }

    /// Carries out the last line again, if it was a move.
    pub fn perform_again(&mut self) -> Reply {
        match self.again.clone().as_str() {
            "" => Ok(()),
            line => self.perform(line),
        }
    }

    fn quit(&mut self, _: &str) -> Reply {
        self.has_quit = true;
        Ok(())
    }

    /// The breakpoint that a line number, a label, a function's name or an address stands for.
    fn trigger_at(&self, place: &str) -> Result<Trigger, String> {
        match (place.parse(), place.strip_prefix('*')) {
            (Ok(line), _) => Trigger::line(&self.timeline, line),
            // A label may start with a star too.
            (_, Some(number)) => Trigger::label(&self.timeline, place)
                .or_else(|_| Trigger::instruction(&self.timeline, number)),
            _ => Trigger::label(&self.timeline, place),
        }
    }

    fn line_named(&self, place: &str) -> Result<usize, String> {
        if let Ok(line) = place.parse() {
            return Ok(line);
        }
        let address = match self.trigger_at(place)? {
            Trigger::Label { addresses, .. } => addresses[0],
            Trigger::Instruction { address, .. } => address,
            _ => unreachable!("it is no number"),
        };
        let line = self.timeline.spots.iter().skip(address).find_map(|spot| spot.line);
        line.ok_or_else(|| format!("no code follows {}", quote(place)))
    }

    fn add_breakpoint(&mut self, text: &str) -> Reply {
        let padded = format!(" {text} ");
        let (place, condition) = match padded.split_once(" if ") {
            Some((place, condition)) => (place.trim(), Some(Condition::parse(condition)?)),
            None => (text, None),
        };
        for path in condition.as_ref().map_or(Ok(Vec::new()), Condition::paths)? {
            self.require_mention(&path.name)?;
        }
        let trigger = match (place, self.timeline.spot(self.selected().1).line) {
            ("", here) => {
                Trigger::Line(here.ok_or("the program is at no line; name a line, a label or a function")?)
            }
            _ => self.trigger_at(place)?,
        };
        let note = match (&trigger, place.parse::<usize>()) {
            (Trigger::Line(line), Ok(wanted)) if *line != wanted => {
                format!(", because line {wanted} has no code")
            }
            _ => String::new(),
        };
        self.add_point(trigger, condition, &note);
        Ok(())
    }

    /// A variable may be declared further on, but then the source at least mentions it.
    fn require_mention(&self, name: &str) -> Reply {
        let program = &self.timeline.program;
        let mut words = program.source.text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
        match program.is_assembly || words.any(|word| word == name.as_bytes()) {
            true => Ok(()),
            false => Err(self.unknown_variable(name)),
        }
    }

    fn add_watch(&mut self, text: &str) -> Reply {
        let (path, variable) = self.find(text)?;
        if variable.is_none() {
            self.require_mention(&path.name)?;
        }
        let note = if variable.is_none() { ", which has no value here yet" } else { "" };
        self.add_point(Trigger::Watch(Watch::new(path, variable, &*self.timeline.process)), None, note);
        Ok(())
    }

    fn add_point(&mut self, trigger: Trigger, condition: Option<Condition>, note: &str) {
        self.points_made += 1;
        let point = Point { number: self.points_made, trigger, condition };
        self.say(&format!("set {point}{note}"));
        self.points.push(point);
    }

    fn list_points(&mut self, _: &str) -> Reply {
        let lines: Vec<String> = self.points.iter().map(Point::to_string).collect();
        if lines.is_empty() {
            self.say("there are no breakpoints or watches");
        }
        lines.iter().for_each(|line| self.say(line));
        Ok(())
    }

    fn delete(&mut self, which: &str) -> Reply {
        let wanted = (!which.is_empty()).then(|| number(which, 0)).transpose()?;
        let deleted: Vec<Point> =
            self.points.extract_if(.., |point| wanted.is_none_or(|number| number == point.number)).collect();
        deleted.iter().for_each(|point| self.say(&format!("deleted {point}")));
        match wanted {
            Some(number) if deleted.is_empty() => Err(format!("there is no breakpoint or watch {number}")),
            _ => Ok(()),
        }
    }

    fn say(&mut self, text: &str) {
        self.say_in(false, text);
    }

    /// Writes after the program's output so far.
    fn say_in(&mut self, stands_out: bool, text: &str) {
        self.timeline.flush();
        self.console.say(&printable(text.as_bytes()), stands_out);
    }
}
