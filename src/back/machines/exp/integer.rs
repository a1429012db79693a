//! Integers and their operators. An integer is one word: the number itself if it fits in 63 bits,
//! and otherwise the handle of a big integer on the heap. No number has both forms.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::back::host::memory::Object;
use crate::back::host::{Fallible, big};
use crate::base::number::div_floor;

/// Twice a small number, or twice a handle plus one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(i64);

impl Word {
    pub const ZERO: Word = Word(0);

    #[inline(always)]
    pub fn small(number: i64) -> Option<Word> {
        number.checked_mul(2).map(Word)
    }

    /// The word for a number, unless it needs the heap.
    pub fn fitting(number: &IBig) -> Option<Word> {
        i64::try_from(number).ok().and_then(Word::small)
    }

    #[inline(always)]
    pub fn address(address: usize) -> Word {
        Word(2 * address as i64)
    }

    pub fn big(handle: u32) -> Word {
        Word(2 * i64::from(handle) + 1)
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }

    #[inline(always)]
    pub fn handle(self) -> Option<u32> {
        (self.0 & 1 == 1).then_some((self.0 >> 1) as u32)
    }
}

impl Object for IBig {
    fn bytes(&self) -> usize {
        self.bit_len() / 8
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Equal,
    AtMost,
}

impl Operator {
    pub fn spelling(self) -> &'static str {
        ["+", "-", "*", "/", "==", "<="][self as usize]
    }

    /// The result, if it and both operands are small and nothing goes wrong.
    #[inline(always)]
    pub fn on_words(self, Word(a): Word, Word(b): Word) -> Option<Word> {
        if (a | b) & 1 != 0 {
            return None;
        }
        match self {
            Operator::Add => a.checked_add(b).map(Word),
            Operator::Subtract => a.checked_sub(b).map(Word),
            Operator::Multiply => a.checked_mul(b >> 1).map(Word),
            Operator::Divide if b == 0 => None,
            Operator::Divide => Word::small(div_floor(a >> 1, b >> 1)),
            Operator::Equal => Word::small((a == b).into()),
            Operator::AtMost => Word::small((a <= b).into()),
        }
    }

    pub fn on_integers(self, a: &IBig, b: &IBig) -> Fallible<IBig> {
        Ok(match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => big::divide_floor(a, b)?.0,
            Operator::Equal => u8::from(a == b).into(),
            Operator::AtMost => u8::from(a <= b).into(),
        })
    }
}
