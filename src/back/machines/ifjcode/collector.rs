//! The garbage collector. It marks what the variables and the data stack lead to, and frees the other
//! strings and arrays, cycles too. Arrays wait in a list for their turn, so a chain of any length is safe.

use super::state::Ifjcode;
use super::value::{Type, Value};

struct Marks {
    buffers: Vec<bool>,
    arrays: Vec<bool>,
    /// The marked arrays whose elements have not been looked at.
    waiting: Vec<u32>,
    values_seen: usize,
}

impl Marks {
    fn mark(&mut self, value: Value) {
        self.values_seen += 1;
        match value.kind {
            Type::STRING => self.buffers[value.buffer() as usize] = true,
            Type::ARRAY if !self.arrays[value.handle() as usize] => {
                self.arrays[value.handle() as usize] = true;
                self.waiting.push(value.handle());
            }
            _ => {}
        }
    }
}

impl Ifjcode {
    /// `height` is that of the data stack.
    #[cold]
    #[inline(never)]
    pub fn collect(&mut self, height: usize) {
        let (buffers, arrays) = (self.buffers.no_marks(), self.arrays.no_marks());
        let mut marks = Marks { buffers, arrays, waiting: Vec::new(), values_seen: 0 };
        self.frames.all().for_each(|(_, _, value)| marks.mark(value));
        self.stack[..height].iter().for_each(|&value| marks.mark(value));
        while let Some(array) = marks.waiting.pop() {
            self.arrays.get(array).iter().for_each(|&value| marks.mark(value));
        }
        let work = marks.values_seen + marks.buffers.len() + marks.arrays.len();
        self.buffers.sweep(&mut self.budget, &marks.buffers, work);
        self.arrays.sweep(&mut self.budget, &marks.arrays, work);
    }
}
