//! The binary's allocator: the system's, with two additions that safe Rust cannot make.
//!
//! - It tells [`ending`] when the system refuses memory, so that didact ends with a message and does not abort.
//! - On Linux, large blocks ask for huge pages. Page faults are otherwise a quarter of the time of
//!   compiling a large file.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::tools::ending;

/// It is public only so that `main.rs` can install it.
pub struct Allocator;

// SAFETY: every method passes its request on to `System` unchanged, and gives back what that gave.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has promised what `System` asks for.
        with_huge_pages(granted(unsafe { System.alloc(layout) }), layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        with_huge_pages(granted(unsafe { System.realloc(block, layout, size) }), size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        ending::memory_refused();
    }
    block
}

#[cfg(not(target_os = "linux"))]
#[inline]
fn with_huge_pages(block: *mut u8, _size: usize) -> *mut u8 {
    block
}

#[cfg(target_os = "linux")]
#[inline]
fn with_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4 << 10;
    if size >= 8 << 20 && !block.is_null() {
        let lead = block.addr() % PAGE;
        // SAFETY: this advice changes no memory's contents or permissions, and may fail without harm.
        unsafe { libc::madvise(block.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
    }
    block
}
