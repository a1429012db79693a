//! The running machine as text: the course's trace and state report, and a best guess at the calls.

use super::state::{Csc488, UNDEFINED};
use super::table::{Instruction, Opcode};
use crate::back::host::Fallible;
use crate::back::isa::{Cpu, write_instruction};

/// A call, made by `PUSH back / PUSH routine / BR / back: SETD level`.
#[derive(Clone, Copy)]
pub struct Frame {
    /// What the display register points to. The return address is the next word.
    start: usize,
    level: usize,
    pub routine: usize,
    /// The address of the `BR`.
    pub site: usize,
}

pub fn word_text(word: i16) -> String {
    if word == UNDEFINED { "UNDEFINED".to_string() } else { word.to_string() }
}

fn spaced(words: &[i16]) -> String {
    words.iter().map(|word| format!("{word}  ")).collect()
}

impl Csc488 {
    fn stack(&self, height: u16) -> &[i16] {
        &self.memory[self.base.into()..][..height.into()]
    }

    /// The words that an instruction can take from the stack, and one more.
    pub fn stack_text(&self, height: u16) -> String {
        const SHOWN: usize = 3;
        let words = self.stack(height).iter().rev().take(SHOWN).map(|&word| word_text(word));
        let texts: Vec<String> =
            words.chain((usize::from(height) > SHOWN).then(|| "...".to_string())).collect();
        format!("stack, top first: [{}]", texts.join(", "))
    }

    /// The top words of the stack, deepest first, unless it is empty.
    pub fn stack_picture(&self, height: u16) -> Option<String> {
        let hidden = height.saturating_sub(8);
        let (low, high) = (self.base + hidden, self.base + height.checked_sub(1)?);
        Some(format!("memory[{low} .. {high}] = {}", spaced(&self.stack(height)[hidden.into()..])))
    }

    /// The display up to the highest register that was ever set.
    pub fn display_text(&self) -> Option<String> {
        let highest = self.ever_set.iter().rposition(|&set| set)?;
        Some(format!("display[0 .. {highest}] = {}", spaced(&self.display[..=highest])))
    }

    pub fn trace_line(&self, height: u16, instruction: Instruction) -> String {
        let mut text = format!("{}: ", self.pc);
        write_instruction::<Csc488>(instruction, &self.listing.symbols, &mut text);
        format!("{text:<20}{}", self.stack_picture(height).unwrap_or_default())
    }

    /// The frame that would start at an address, if the next word is the return address of a call.
    fn frame_at(&self, start: usize) -> Option<Frame> {
        const PUSH: i16 = Opcode::Push as i16;
        const BR: i16 = Opcode::Branch as i16;
        const SETD: i16 = Opcode::SetDisplay as i16;
        let back = usize::try_from(self.memory[start + 1]).ok()?;
        let &[PUSH, pushed, PUSH, routine @ (0..), BR, SETD, level @ 0..16] =
            self.words().get(back.checked_sub(5)?..back + 2)?
        else {
            return None;
        };
        let frame = Frame { start, level: level as usize, routine: routine as usize, site: back - 1 };
        (pushed as usize == back).then_some(frame)
    }

    /// The calls in progress, outermost first. The machine has no call instruction, so this looks
    /// for the usual frames, each of which holds the display entry that it replaced.
    pub fn frames(&self, height: u16) -> Vec<Frame> {
        let (mut display, mut frames) = (self.display, Vec::new());
        let starts = usize::from(self.base)..usize::from(self.base + height) - 1;
        for frame in starts.rev().filter_map(|start| self.frame_at(start)) {
            if display[frame.level] as usize == frame.start {
                display[frame.level] = self.memory[frame.start];
                frames.push(frame);
            }
        }
        frames.reverse();
        frames
    }

    /// The first words of the frame that is newest when `depth` calls are in progress, named as `ADDR` would.
    pub fn frame_words(&self, height: u16, depth: usize) -> Vec<(String, String)> {
        const SHOWN: usize = 64;
        let frames = self.frames(height);
        let own = frames.get(depth.wrapping_sub(1));
        let (start, level) = own.map_or((self.base.into(), 0), |frame| (frame.start, frame.level));
        let end = frames.get(depth).map_or(usize::from(self.base + height), |next| next.start);
        // The caller's `PUSH n / POPN`, after its `SETD`, tells the number of arguments.
        let arguments = match own.and_then(|frame| self.words().get(frame.site + 3..frame.site + 6)) {
            Some(&[push, count @ (0..), pop])
                if [push, pop] == [Opcode::Push as i16, Opcode::PopMany as i16] =>
            {
                count as usize
            }
            _ => 0,
        };
        let name = |address: usize| format!("ADDR {level} {}", address as isize - start as isize);
        let addresses = (start.saturating_sub(arguments)..end).take(SHOWN);
        addresses.map(|address| (name(address), word_text(self.memory[address]))).collect()
    }
}

impl Cpu<'_, '_, Csc488> {
    /// Logs the course's state report.
    pub fn report(&mut self, heading: &str) -> Fallible {
        let registers = format!("  pc = {}, msp = {}, mlp = {}", self.pc, self.msp(), self.limit());
        let display = self.display_text().map(|text| format!("\t{text}\n")).unwrap_or_default();
        let stack = self.stack_picture(self.hot).unwrap_or_default();
        self.host().log(&format!("\n{heading}\n{registers}\n{display}\t{stack}"))
    }
}
