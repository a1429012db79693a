//! The machine's memory and registers, and the steps that the instructions are made of.
//!
//! The original checks `msp` before each instruction. Here the instruction that moves `msp` checks it,
//! after its other effects and faults. Programs cannot tell, and the message points at the culprit.

use std::sync::Arc;

use crate::back::host::{Fallible, Stop, division_by_zero, fault};
use crate::back::isa::{Core, Cpu, Flow, Listing};

pub const MEMORY_SIZE: usize = 16384;
pub const DISPLAY_SIZE: usize = 16;
pub const UNDEFINED: i16 = i16::MIN;
/// What a display register holds until it is set.
pub const UNSET: i16 = -i16::MAX;

/// How far below address 0 the operands of an instruction can lie.
const MARGIN: usize = 2;

/// The machine's [`MEMORY_SIZE`] words, with so much unused room around them that a stack word needs
/// neither a check nor a wrapping index. The Rust compiler can then tell the words apart, and keeps
/// those of a fused handler in registers.
pub struct Memory(Box<[i16; MARGIN + (1 << 17)]>);

impl std::ops::Deref for Memory {
    type Target = [i16];

    #[inline(always)]
    fn deref(&self) -> &[i16] {
        &self.0[MARGIN..]
    }
}

impl std::ops::DerefMut for Memory {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [i16] {
        &mut self.0[MARGIN..]
    }
}

pub struct Csc488 {
    pub memory: Memory,
    pub display: [i16; DISPLAY_SIZE],
    /// Which display registers `SETD` has written, for the state report.
    pub ever_set: [bool; DISPLAY_SIZE],
    pub base: u16,
    /// The most words that the stack can hold between instructions.
    pub room: u16,
    /// Current only after a jump and in [`super::fetch::cycle`]. Elsewhere the slot tells the address.
    pub pc: usize,
    /// The slot that runs each address.
    pub slots: Box<[u16; MEMORY_SIZE]>,
    pub tracing: bool,
    /// The operand of the `ILIMIT` in force, and how many instructions have run since.
    pub instruction_limit: Option<(i16, i16)>,
    pub listing: Arc<Listing<Csc488>>,
}

/// Comes zeroed from the allocator, so the part that is never used costs nothing.
fn zeroed<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().unwrap_or_else(|_| unreachable!("the vector has N items"))
}

impl Csc488 {
    pub fn new(listing: Arc<Listing<Csc488>>) -> Csc488 {
        let image = &listing.symbols;
        let mut memory = Memory(zeroed());
        memory[..MEMORY_SIZE].fill(UNDEFINED);
        memory[..image.words.len()].copy_from_slice(&image.words);
        let mut slots: Box<[u16; MEMORY_SIZE]> = zeroed();
        image.items.iter().zip(1..).for_each(|(item, slot)| slots[item.address] = slot);
        Csc488 {
            memory,
            display: [UNSET; DISPLAY_SIZE],
            ever_set: [false; DISPLAY_SIZE],
            base: image.base as u16,
            room: (image.limit() - image.base - 1) as u16,
            pc: image.entry,
            slots,
            tracing: false,
            instruction_limit: None,
            listing,
        }
    }

    pub fn words(&self) -> &[i16] {
        &self.memory[..MEMORY_SIZE]
    }

    /// The stack limit, `mlp`.
    #[inline(always)]
    pub fn limit(&self) -> u16 {
        self.base + self.room + 1
    }
}

impl Cpu<'_, '_, Csc488> {
    #[inline(always)]
    pub fn msp(&self) -> u16 {
        self.base.wrapping_add(self.hot)
    }

    /// The word at `msp - depth`; the top is at depth 1, and the deepest at [`MARGIN`].
    /// Under an empty stack lies the program.
    #[inline(always)]
    pub fn at_depth(&mut self, depth: usize) -> &mut i16 {
        let index = MARGIN - depth + usize::from(self.base) + usize::from(self.hot);
        &mut self.memory.0[index]
    }

    #[inline(always)]
    pub fn top(&mut self) -> i16 {
        *self.at_depth(1)
    }

    /// The top two words, the top last.
    #[inline(always)]
    pub fn top_two(&mut self) -> (i16, i16) {
        (*self.at_depth(2), *self.at_depth(1))
    }

    /// As [`Self::top_two`], for the instructions that would not go on to fault if they read below address 0.
    #[inline(always)]
    pub fn top_two_in_memory(&mut self) -> Fallible<(i16, i16)> {
        if self.hot == 0 && self.base == 1 { Err(self.fail(underflow)) } else { Ok(self.top_two()) }
    }

    #[inline(always)]
    pub fn push(&mut self, word: i16) -> Fallible {
        if self.hot >= self.room {
            return Err(self.fail(overflow));
        }
        *self.at_depth(0) = word;
        self.hot += 1;
        Ok(())
    }

    #[inline(always)]
    pub fn discard(&mut self, words: u16) -> Fallible {
        if self.hot < words {
            return Err(self.fail(underflow));
        }
        self.hot -= words;
        Ok(())
    }

    /// Moves `msp` up or down.
    #[inline(always)]
    pub fn shift(&mut self, words: i32) -> Fallible {
        let height = i32::from(self.hot) + words;
        if height as u32 > u32::from(self.room) {
            return Err(self.fail(move |core| if height < 0 { underflow(core) } else { overflow(core) }));
        }
        self.hot = height as u16;
        Ok(())
    }

    /// Replaces the top two words.
    #[inline(always)]
    pub fn combine(&mut self, result: i16) -> Fallible {
        self.discard(1)?;
        *self.at_depth(1) = result;
        Ok(())
    }

    /// Replaces the top two words by the result of `operation`, which gives `None` if it has no 16-bit
    /// result.
    #[inline(always)]
    pub fn arithmetic(&mut self, sign: char, operation: impl FnOnce(i16, i16) -> Option<i16>) -> Fallible {
        let (x, y) = self.top_two();
        match operation(x, y) {
            Some(result) if result != UNDEFINED => self.combine(result),
            _ => Err(self.fail(move |core| no_result(core, sign))),
        }
    }

    /// The index of a display register.
    #[inline(always)]
    pub fn level(&mut self, level: i16) -> Fallible<usize> {
        if (level as usize) < DISPLAY_SIZE {
            return Ok(level as usize);
        }
        Err(self.fail(move |_| {
            fault("bad-level", format!("there is no display register {level}: they are 0 to 15"))
        }))
    }

    /// The address as an index, if it lies between `lowest` and the end of memory.
    #[inline(always)]
    pub fn reach(&mut self, address: i16, lowest: u16) -> Fallible<usize> {
        if address as u16 >= lowest && usize::from(address as u16) < MEMORY_SIZE {
            return Ok(usize::from(address as u16));
        }
        Err(self.fail(move |_| {
            let last = MEMORY_SIZE - 1;
            fault(
                "bad-address",
                format!(
                    "the address {address} is outside {lowest}..{last}, which this instruction can reach"
                ),
            )
        }))
    }

    /// Pops `words` and jumps.
    #[inline(always)]
    pub fn branch(&mut self, target: i16, words: u16) -> Fallible<Flow<Csc488>> {
        let address = usize::from(target as u16);
        let Some(&slot) = self.slots.get(address) else {
            return Err(self.fail(move |_| pc_outside_memory(target)));
        };
        self.discard(words)?;
        self.pc = address;
        Ok(self.jump(slot.into()))
    }
}

fn underflow(_core: &Core<'_, Csc488>) -> Box<Stop> {
    fault("stack-underflow", "the instruction pops more words than the stack holds")
}

fn overflow(core: &Core<'_, Csc488>) -> Box<Stop> {
    fault("stack-overflow", format!("the stack is full: it has room for {} words", core.machine.room))
}

fn no_result(core: &Core<'_, Csc488>, sign: char) -> Box<Stop> {
    let msp = core.machine.base + core.hot;
    let [x, y] = [2, 1].map(|depth| core.machine.memory[usize::from(msp.wrapping_sub(depth))]);
    if sign == '/' && y == 0 { division_by_zero() } else { out_of_range(&format!("{x} {sign} {y}")) }
}

pub fn out_of_range(what: &str) -> Box<Stop> {
    fault("overflow", format!("{what} is outside the range of integers, -32767..32767"))
}

pub fn pc_outside_memory(address: i16) -> Box<Stop> {
    fault("bad-address", format!("the program goes to address {address}, which is outside memory"))
}
