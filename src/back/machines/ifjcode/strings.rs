//! Strings. A string is a prefix of a buffer on the heap, and the bytes in a shared buffer never change.
//! A string that reaches to the end of its buffer is therefore extended in place, unseen by the
//! shorter strings that share it, and appending in a loop takes linear time.

use super::state::Ifjcode;
use super::value::{Type, Value};
use crate::back::host::Fallible;
use crate::back::host::memory::{OBJECT_OVERHEAD, Object};

impl Object for Vec<u8> {
    fn bytes(&self) -> usize {
        self.capacity()
    }
}

/// The buffers that every program starts with: each single byte, then each type's name.
pub fn standard_buffers() -> Vec<Vec<u8>> {
    (0..=u8::MAX).map(|byte| vec![byte]).chain(Type::ALL.map(|kind| kind.name().into())).collect()
}

#[inline(always)]
pub fn character(byte: u8) -> Value {
    Value::string(byte.into(), 1)
}

#[inline(always)]
pub fn type_name(kind: Type) -> Value {
    Value::string(256 + kind.number(), kind.name().len())
}

/// In the methods that allocate, `height` is that of the data stack, and every string operand is
/// still in its variable or on the stack, where the collector finds it.
impl Ifjcode {
    #[inline(always)]
    pub fn bytes(&self, string: Value) -> &[u8] {
        &self.buffers.get(string.buffer())[..string.length()]
    }

    #[inline(never)]
    pub fn compare_strings(&self, a: Value, b: Value) -> std::cmp::Ordering {
        self.bytes(a).cmp(self.bytes(b))
    }

    /// Notes that a second value may now refer to the buffer of `string`.
    #[inline(always)]
    pub fn share(&mut self, string: Value) {
        if self.unshared == Some(string.buffer()) {
            self.unshared = None;
        }
    }

    fn check_length(&self, length: usize) -> Fallible {
        u32::try_from(length).map(drop).map_err(|_| self.budget.exhausted())
    }

    /// An empty buffer that has been paid for.
    fn new_buffer(&mut self, height: usize, capacity: usize) -> Fallible<Vec<u8>> {
        let bytes = capacity + OBJECT_OVERHEAD;
        if self.buffers.is_due(&self.budget, bytes) {
            self.collect(height);
        }
        self.buffers.charge(&mut self.budget, bytes)?;
        Ok(Vec::with_capacity(capacity))
    }

    pub fn new_string(&mut self, height: usize, bytes: &[u8]) -> Fallible<Value> {
        self.check_length(bytes.len())?;
        let mut buffer = self.new_buffer(height, bytes.len())?;
        buffer.extend_from_slice(bytes);
        Ok(Value::string(self.buffers.insert(buffer), bytes.len()))
    }

    /// The buffer that starts with `a` followed by `b`. A whole word is returned in a CPU register.
    #[inline(never)]
    pub fn join(&mut self, height: usize, a: Value, b: Value) -> Fallible<usize> {
        const SMALLEST_BUFFER: usize = 24;
        self.share(a);
        self.share(b);
        if a.length() == 0 || b.length() == 0 {
            return Ok(if a.length() == 0 { b.buffer() } else { a.buffer() } as usize);
        }
        let length = a.length() + b.length();
        self.check_length(length)?;
        let open = self.buffers.get_mut(a.buffer()).filter(|buffer| buffer.len() == a.length());
        let spare = open.map(|buffer| buffer.capacity() - buffer.len());
        if spare.is_some_and(|spare| spare >= b.length()) && a.buffer() != b.buffer() {
            self.extend(a, b);
            return Ok(a.buffer() as usize);
        }
        // A string that has outgrown its buffer is likely to grow again.
        let capacity = if spare.is_some() { length.max(a.length() * 3 / 2) } else { length };
        let mut buffer = self.new_buffer(height, capacity.max(SMALLEST_BUFFER))?;
        buffer.extend_from_slice(self.bytes(a));
        buffer.extend_from_slice(self.bytes(b));
        Ok(self.buffers.insert(buffer) as usize)
    }

    /// Appends `b` to the buffer of `a`, which is another one and has room for it.
    fn extend(&mut self, a: Value, b: Value) {
        let mut buffer = self.buffers.get_mut(a.buffer()).map(std::mem::take).unwrap_or_default();
        match self.bytes(b) {
            &[byte] => buffer.push(byte),
            bytes => buffer.extend_from_slice(bytes),
        }
        if let Some(place) = self.buffers.get_mut(a.buffer()) {
            *place = buffer;
        }
    }

    /// `string` with `byte` at `index`. The first of a series of changes makes a copy, and the rest reuse it.
    pub fn replace_byte(&mut self, height: usize, string: Value, index: usize, byte: u8) -> Fallible<Value> {
        if self.unshared == Some(string.buffer())
            && let Some(buffer) = self.buffers.get_mut(string.buffer())
        {
            buffer[index] = byte;
            return Ok(string);
        }
        let mut buffer = self.new_buffer(height, string.length())?;
        buffer.extend_from_slice(self.bytes(string));
        buffer[index] = byte;
        Ok(Value::string(*self.unshared.insert(self.buffers.insert(buffer)), string.length()))
    }
}
