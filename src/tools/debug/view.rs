//! What the debugger sees, as plain data for a page to lay out.

use super::Debugger;
use super::points::{Point, Trigger};
use crate::back::host::Host;
use crate::back::isa;

pub struct View {
    pub line: Option<usize>,
    pub instruction: String,
    /// The innermost of `depth` frames, each with its function and its line.
    pub frames: Vec<(String, Option<usize>)>,
    pub depth: usize,
    /// The one that is selected.
    pub frame: usize,
    pub variables: Vec<(String, String)>,
    pub machine: Vec<String>,
    /// The lines that have one.
    pub breakpoints: Vec<usize>,
    pub can_go_back: bool,
}

impl Debugger {
    pub fn view(&self) -> View {
        const MOST_FRAMES: usize = 100;
        let line = |(_, address)| self.timeline.spot(address).line;
        let frame = |depth| (self.function_at(depth, |name| name), line(self.place_at(depth)));
        let breakpoint =
            |point: &Point| if let Trigger::Line(line) = point.trigger { Some(line) } else { None };
        let depth = self.outermost() + 1;
        View {
            line: line(self.selected()),
            instruction: self.next_instruction(),
            frames: self.depths().take(depth.min(MOST_FRAMES)).map(frame).collect(),
            depth,
            frame: self.frame,
            variables: self.variables(),
            machine: self.timeline.process.state(),
            breakpoints: self.points.iter().filter_map(breakpoint).collect(),
            can_go_back: self.timeline.now > self.first,
        }
    }

    /// Makes these the lines with a plain breakpoint, and says nothing of it. Those that stay keep their numbers.
    pub fn set_breakpoints(&mut self, lines: impl Iterator<Item = usize>) {
        let moved = |line| match Trigger::line(&self.timeline, line) {
            Ok(Trigger::Line(line)) => Some(line),
            _ => None,
        };
        let mut lines: std::collections::BTreeSet<usize> = lines.filter_map(moved).collect();
        self.points.retain(|point| match point.trigger {
            Trigger::Line(line) => lines.remove(&line) || point.condition.is_some(),
            _ => true,
        });
        for line in lines {
            self.points_made += 1;
            self.points.push(Point {
                number: self.points_made,
                trigger: Trigger::Line(line),
                condition: None,
            });
        }
    }

    pub fn steps(&self) -> u64 {
        self.timeline.now
    }

    pub fn host(&mut self) -> &mut Host<'static> {
        self.timeline.process.host()
    }

    /// `None` until the program has ended.
    pub fn exit_code(&self) -> Option<u8> {
        let (timeline, stop) = (&self.timeline, self.timeline.end.as_ref()?);
        Some(isa::explain(stop, &*timeline.process, &timeline.program.source, false).0)
    }
}
