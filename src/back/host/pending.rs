//! Output that a program has printed, and that has not been passed on.
//!
//! A signal handler can take no lock and follow no reference, so the buffer can also publish where it is.
//! That costs the program one store for each thing that it prints.

use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};

/// Output is passed on once this much of it is waiting.
pub const BUFFER_SIZE: usize = 32 << 10;

static START: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static LENGTH: AtomicUsize = AtomicUsize::new(0);

/// The bytes of the published buffer. They stay valid only while its thread stands still.
#[cfg_attr(not(unix), allow(dead_code))]
pub fn published() -> *const [u8] {
    let length = LENGTH.load(Ordering::Acquire);
    ptr::slice_from_raw_parts(START.load(Ordering::Relaxed), length)
}

#[derive(Default)]
pub struct Pending {
    bytes: Vec<u8>,
    is_published: bool,
}

impl Pending {
    /// A process may publish one buffer. It gets all the room that it will need, so it never moves.
    pub fn publish(&mut self) {
        self.bytes.reserve_exact(2 * BUFFER_SIZE);
        START.store(self.bytes.as_mut_ptr(), Ordering::Relaxed);
        self.is_published = true;
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Takes fewer than [`BUFFER_SIZE`] bytes, and says whether the buffer must now be drained.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> bool {
        self.bytes.extend_from_slice(bytes);
        self.announce(self.bytes.len());
        self.bytes.len() >= BUFFER_SIZE
    }

    /// The bytes are withdrawn before `write` has them, so that none can be written twice.
    pub fn drain<T>(&mut self, write: impl FnOnce(&[u8]) -> T) -> T {
        self.announce(0);
        let result = write(&self.bytes);
        self.bytes.clear();
        result
    }

    #[inline]
    fn announce(&self, length: usize) {
        if self.is_published {
            LENGTH.store(length, Ordering::Release);
        }
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.announce(0);
    }
}
