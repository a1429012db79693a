//! A program's input: lines that suit what it reads, of which it keeps those that it has read.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use crate::base::random::Random;
use crate::middle::typed::{Primitive, Scalar};

/// `reads` are the primitives that a program reads with, each with what it gives.
pub fn invent(reads: &[(Primitive, Scalar)], random: &mut Random) -> Vec<u8> {
    const INTEGERS: &[&str] = &["0", "1", "2", "3", "7", "-1", "-4", "42", "100", "1", "2"];
    const FLOATS: &[&str] = &["0.5", "-2.25", "3.0", "10.125", "4"];
    const WORDS: &[&str] = &["hello", "two words", "", "x", "true", "false", "12"];
    let is_read = |scalars: &[Scalar]| reads.iter().any(|(_, scalar)| scalars.contains(scalar));
    let lines = if is_read(&[Scalar::Int, Scalar::Big]) {
        INTEGERS
    } else if is_read(&[Scalar::Float]) {
        FLOATS
    } else {
        WORDS
    };
    let is_forgiving = reads.iter().all(|(primitive, _)| {
        matches!(primitive, Primitive::TryRead | Primitive::TryReadNumber | Primitive::ReadWholeLine)
    });
    let count = if reads.is_empty() {
        0
    } else if is_forgiving && random.one_in(4) {
        random.below(3)
    } else {
        40
    };
    let line = |_| if is_forgiving && random.one_in(6) { random.pick(WORDS) } else { random.pick(lines) };
    (0..count).filter_map(line).flat_map(|line| [line, "\n"]).collect::<String>().into()
}

/// Hands out a line at a time, and notes how far it has been asked for. That is past the end if the reader met it.
pub struct Lines<'l> {
    pub text: &'l [u8],
    pub position: usize,
    pub reached: &'l Cell<usize>,
}

impl BufRead for Lines<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let line =
            self.text[self.position..].split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default();
        self.reached.set(self.position + line.len().max(1));
        Ok(line)
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl Read for Lines<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
