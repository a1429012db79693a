//! The commands that look at a paused program. None of them changes it.

use super::path::Path;
use super::points::suggestion;
use super::timeline::Timeline;
use super::{Debugger, Reply, number};
use crate::back::isa::{Reading, Variable};
use crate::base::diagnostic::{printable, quote};
use crate::base::source::Span;

impl Debugger {
    /// How many calls lead to each frame, from the innermost. The routines that the compiler makes, which
    /// have no name, are no frames unless the program is in one.
    pub(super) fn depths(&self) -> impl Iterator<Item = usize> {
        let process = &self.timeline.process;
        let is_shown = |depth: &usize| {
            self.timeline.program.is_assembly
                || *depth == 0
                || *depth == process.depth()
                || !process.call(depth - 1).callee.is_empty()
        };
        (0..=process.depth()).rev().filter(is_shown)
    }

    /// For a frame, counted from the innermost: how many calls lead to it, and the address that it is at.
    fn frame_at(&self, frame: usize) -> (usize, usize) {
        self.place_at(self.depths().nth(frame).unwrap_or(0))
    }

    pub(super) fn place_at(&self, depth: usize) -> (usize, usize) {
        let process = &self.timeline.process;
        (depth, if depth == process.depth() { process.address() } else { process.call(depth).site })
    }

    pub fn selected(&self) -> (usize, usize) {
        self.frame_at(self.frame)
    }

    /// The number of the last frame. Where a program starts in a function, the code that calls it is not the user's.
    pub fn outermost(&self) -> usize {
        let depth = self.depths().count() - 1;
        let is_internal =
            !self.timeline.program.is_assembly && self.timeline.spot(self.frame_at(depth).1).line.is_none();
        depth.saturating_sub(usize::from(is_internal))
    }

    /// What runs under so many calls. `written` gives a function's name its form.
    pub(super) fn function_at(&self, depth: usize, written: fn(String) -> String) -> String {
        match depth.checked_sub(1) {
            Some(number) => match self.timeline.process.call(number).callee {
                name if name.is_empty() => "a routine that the compiler made".to_string(),
                name => written(name),
            },
            None => "the main program".to_string(),
        }
    }

    fn describe_frame(&self, (depth, address): (usize, usize)) -> String {
        let function = self.function_at(depth, quote);
        let Timeline { program, process, .. } = &self.timeline;
        let pc = if depth == process.depth() { process.pc() } else { process.pc_of(address) };
        let pc = pc.map(|pc| format!(", pc = {pc}")).unwrap_or_default();
        match self.timeline.spot(address).line {
            Some(line) => format!("{}:{line}, in {function}{pc}", program.source.name),
            None => format!("no line of {}, in {function}{pc}", program.source.name),
        }
    }

    pub fn show_place(&mut self) {
        self.say(&format!("at {}", self.describe_frame(self.selected())));
        match self.timeline.spot(self.selected().1).line {
            Some(line) => self.show_line(line, true),
            None if self.frame == 0 => self.say(&self.next_instruction()),
            None => {}
        }
    }

    fn show_line(&mut self, number: usize, current: bool) {
        const LONGEST: u32 = 200;
        let source = &self.timeline.program.source;
        let Span { start, end } = source.line(number);
        let text = printable(source.slice(Span { start, end: end.min(start + LONGEST) }));
        let (arrow, dots) =
            (if current { "=>" } else { "  " }, if end - start > LONGEST { "..." } else { "" });
        let line = format!("{arrow} {number:>4} | {}{text}{dots}", self.address_column(number));
        self.say_in(current, line.trim_end());
    }

    /// Where programs know addresses by number, that of the first instruction on a line.
    fn address_column(&self, line: usize) -> String {
        let Timeline { spots, process, .. } = &self.timeline;
        if process.pc().is_none() {
            return String::new();
        }
        let first = spots.iter().position(|spot| spot.line == Some(line));
        let pc = first.and_then(|address| process.pc_of(address)).map(|pc| pc.to_string());
        format!("{:>5} | ", pc.unwrap_or_default())
    }

    pub fn next_instruction(&self) -> String {
        let process = &self.timeline.process;
        let place =
            process.pc().map_or(format!("instruction {}", process.address()), |pc| format!("pc = {pc}"));
        let text = format!("{place}: {}    {}", process.instruction(), process.operands().join(", "));
        text.trim_end().to_string()
    }

    pub fn list(&mut self, place: &str) -> Reply {
        const SHOWN: usize = 10;
        let source = &self.timeline.program.source;
        let last = source.lines().count() - usize::from(source.text.ends_with(b"\n"));
        let current = self.timeline.spot(self.selected().1).line;
        let centre = match place {
            "" => current.unwrap_or(last),
            _ => self.line_named(place)?,
        };
        let first =
            self.listed.filter(|_| place.is_empty()).unwrap_or(centre.saturating_sub(SHOWN / 2).max(1));
        if first.max(centre) > last {
            return Err(format!("the file ends at line {last}"));
        }
        (first..=last).take(SHOWN).for_each(|line| self.show_line(line, Some(line) == current));
        self.listed = Some(first + SHOWN);
        Ok(())
    }

    pub fn backtrace(&mut self, count: &str) -> Reply {
        const SHOWN: u64 = 20;
        let (frames, shown) = (self.outermost() + 1, number(count, SHOWN)? as usize);
        for (frame, depth) in self.depths().take(frames.min(shown)).enumerate().collect::<Vec<_>>() {
            self.say(&format!("#{frame} {}", self.describe_frame(self.place_at(depth))));
        }
        if frames > shown {
            self.say(&format!("... and {} more; `backtrace {frames}` shows all", frames - shown));
        }
        Ok(())
    }

    pub fn select_frame(&mut self, frame: &str) -> Reply {
        match frame {
            "" => self.select(Some(self.frame)),
            _ => self.select(Some(
                frame.parse().map_err(|_| format!("{} is not a frame's number", quote(frame)))?,
            )),
        }
    }

    pub fn up(&mut self, count: &str) -> Reply {
        self.select(self.frame.checked_add(number(count, 1)? as usize))
    }

    pub fn down(&mut self, count: &str) -> Reply {
        self.select(self.frame.checked_sub(number(count, 1)? as usize))
    }

    fn select(&mut self, frame: Option<usize>) -> Reply {
        let outermost = self.outermost();
        self.frame = frame
            .filter(|frame| *frame <= outermost)
            .ok_or(format!("the frames go from 0 to {outermost}"))?;
        self.listed = None;
        self.show_place();
        Ok(())
    }

    /// What a name, with any subscripts, means in the selected frame.
    pub fn find(&self, text: &str) -> Result<(Path, Option<Variable>), String> {
        Path::find(text, &*self.timeline.process, self.selected())
    }

    pub fn variables(&self) -> Vec<(String, String)> {
        let (depth, address) = self.selected();
        self.timeline.process.variables(depth, address)
    }

    pub fn unknown_variable(&self, name: &str) -> String {
        let hint = suggestion(name, self.variables().iter().map(|(name, _)| name.as_str()));
        let hint = if hint.is_empty() { "; `locals` lists those that do" } else { &hint };
        format!("no variable {} has a value here{hint}", quote(name))
    }

    pub fn print(&mut self, text: &str) -> Reply {
        let (path, variable) = self.find(text)?;
        let variable = variable.ok_or_else(|| self.unknown_variable(&path.name))?;
        match path.read(&variable, &*self.timeline.process) {
            Reading::Value { text: value, .. } => self.say(&format!("{text} = {value}")),
            _ => self.say(&format!("{text} has no value yet")),
        }
        Ok(())
    }

    pub fn locals(&mut self, _: &str) -> Reply {
        let variables = self.variables();
        if variables.is_empty() {
            self.say("no variable has a value here");
        }
        variables.iter().for_each(|(name, value)| self.say(&format!("{name} = {value}")));
        Ok(())
    }

    pub fn state(&mut self, _: &str) -> Reply {
        self.say(&format!("steps: {}", self.timeline.now));
        self.say(&self.next_instruction());
        self.timeline.process.state().iter().for_each(|line| self.say(line.trim_end()));
        Ok(())
    }

    pub fn screen(&mut self, _: &str) -> Reply {
        self.timeline.flush();
        self.console.draw(&self.timeline.process.host().display);
        Ok(())
    }
}
