//! A run, a slice at a time. It is always the debugger's, which can take back a read that found no input.

use std::rc::Rc;

use serde_json::{Value, json};

use super::page::{Event, Page, Typed};
use super::{Answer, File, bytes, number, numbers};
use crate::back::host::{self, display::MAX_SIDE};
use crate::base::diagnostic::exit_code;
use crate::base::exit;
use crate::pipeline::{self, Settings};
use crate::tools::debug::view::View;
use crate::tools::debug::{self, Console, Debugger, Progress, Stream};

/// An answer comes after so many of the debugger's slices, or once so many bytes have been written.
const MOST_SLICES: usize = 8;
const MOST_WAITING: usize = 64 << 10;

pub struct Run {
    file: File,
    debugger: Debugger,
    /// Otherwise the code is optimised, and the debugger keeps quiet.
    is_debugged: bool,
    progress: Progress,
    page: Rc<Page>,
    typed: Typed,
    /// The bytes that the last state points at.
    lent: Vec<Vec<u8>>,
}

impl Run {
    /// A program with errors gives its one and only state instead.
    pub fn start(file: File, question: &Value) -> Result<Run, Value> {
        let (is_debugged, mut diagnostics) = (question["debug"] == true, Vec::new());
        let settings = Settings { debug: is_debugged, ..Settings::default() };
        let Some(program) = pipeline::load(&file.source, file.kind, settings, &mut diagnostics) else {
            let events = diagnostics
                .iter()
                .map(|own| json!({ "stream": "diagnostic", "diagnostic": file.diagnostic(own) }));
            let (events, code) = (Value::from_iter(events), exit_code(&diagnostics).unwrap_or(exit::REFUSED));
            return Err(
                json!({ "status": "refused", "wait": 0, "events": events, "steps": 0, "written": 0, "exitCode": code }),
            );
        };
        let (page, typed) = (Rc::new(Page::default()), Typed::default());
        diagnostics.iter().for_each(|warning| page.show(warning));
        typed.add(&bytes(&question["input"]), question["inputEnded"] == true);
        let (input, max_steps) = (Box::new(typed.clone()), question["maxSteps"].as_u64());
        let debugger = Debugger::new(program, input, world(question), max_steps, page.clone());
        let mut run =
            Run { file, debugger, is_debugged, progress: Progress::Still, page, typed, lent: Vec::new() };
        run.perform(if is_debugged { "restart" } else { "continue" });
        Ok(run)
    }

    /// With no name, it only gives the state.
    pub fn answer(&mut self, name: &str, question: &Value) -> Answer {
        match name {
            "" => {}
            "go" => self.go_on(),
            "input" => {
                self.typed.add(&bytes(&question["text"]), question["ended"] == true);
                self.go_on();
            }
            "command" => self.perform(question["line"].as_str().unwrap_or_default().trim()),
            "breakpoints" => self.debugger.set_breakpoints(numbers(&question["lines"])),
            "pause" => {
                debug::pause();
                self.go_on();
            }
            _ => return Err(format!("there is no question `{name}`")),
        }
        Ok(self.state())
    }

    fn perform(&mut self, line: &str) {
        let reply = if line.is_empty() { self.debugger.perform_again() } else { self.debugger.perform(line) };
        self.page.events.borrow_mut().extend(reply.err().map(Event::Refusal));
        self.go_on();
    }

    fn go_on(&mut self) {
        for _ in 0..MOST_SLICES {
            self.progress = self.debugger.go_on();
            if self.progress != Progress::Running(None) || self.page.waiting.get() >= MOST_WAITING {
                break;
            }
        }
    }

    fn state(&mut self) -> Value {
        self.lent.clear();
        self.page.waiting.set(0);
        let exit_code = self.debugger.exit_code();
        let (status, wait) = match self.progress {
            Progress::Running(delay) => ("running", delay.unwrap_or_default()),
            Progress::Starved => ("input", 0.0),
            Progress::Still => (if exit_code.is_some() { "ended" } else { "paused" }, 0.0),
        };
        let events =
            Value::from_iter(self.page.events.take().into_iter().filter_map(|event| self.event(event)));
        let mut state = json!({
            "status": status,
            // This is the longest that a browser's timer takes. What is no number waits for no time.
            "wait": wait.max(0.0).min(f64::from(i32::MAX)),
            "events": events,
            "steps": self.debugger.steps(),
            "written": self.debugger.host().written,
            "exitCode": exit_code,
        });
        let display = &self.debugger.host().display;
        if let Some(pixels) = self.page.canvas.fresh_pixels(display) {
            state["display"] =
                json!({ "width": display.width, "height": display.height, "pixels": self.lend(pixels) });
        }
        if self.is_debugged && status != "running" {
            state["view"] = view(self.debugger.view());
        }
        state
    }

    fn event(&mut self, event: Event) -> Option<Value> {
        Some(match event {
            Event::Written(stream, bytes) => {
                json!({ "stream": if stream == Stream::Log { "log" } else { "output" }, "bytes": self.lend(bytes) })
            }
            Event::Diagnostic(own) => {
                json!({ "stream": "diagnostic", "diagnostic": self.file.diagnostic(&own) })
            }
            _ if !self.is_debugged => return None,
            Event::Reply(text) => json!({ "stream": "reply", "text": text }),
            Event::Refusal(text) => json!({ "stream": "refusal", "text": text }),
        })
    }

    /// Where JavaScript can copy bytes from, until its next question.
    fn lend(&mut self, bytes: Vec<u8>) -> [usize; 2] {
        let place = [bytes.as_ptr().expose_provenance(), bytes.len()];
        self.lent.push(bytes);
        place
    }
}

fn world(question: &Value) -> host::Settings {
    let usual = host::Settings::default();
    let side =
        |index: usize| number(&question["size"][index]).map(|side| side.clamp(1, MAX_SIDE as usize) as u32);
    host::Settings {
        // Going back in time has two machines for a moment, and all addresses have 32 bits.
        max_memory: number(&question["maxMemory"]).unwrap_or(usual.max_memory).min(usual.max_memory),
        display_size: side(0).zip(side(1)).unwrap_or(usual.display_size),
        seed: question["seed"].as_u64().unwrap_or_default(),
        interactive: question["inputEnded"] != true,
        ..usual
    }
}

fn view(view: View) -> Value {
    let frames = view.frames.iter().map(|(name, line)| json!({ "name": name, "line": line }));
    json!({
        "line": view.line,
        "instruction": view.instruction,
        "frames": Value::from_iter(frames),
        "depth": view.depth,
        "frame": view.frame,
        "variables": view.variables,
        "machine": view.machine,
        "breakpoints": view.breakpoints,
        "canGoBack": view.can_go_back,
    })
}
