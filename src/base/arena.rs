//! Arenas for the trees of a large file. The system must clear each page before its first use, and for such a
//! file that is a fifth of the time of compiling. An arena grows downwards.

use std::mem::MaybeUninit;

use bumpalo::Bump;

use super::source::MAX_SIZE;

const HUGE_PAGE: usize = 2 << 20;

/// Room for any likely tree of a text so long. One block is faster to fill than many, and its unused part takes no memory.
pub fn for_text(length: usize) -> Bump {
    let length = length.min(MAX_SIZE);
    let arena = Bump::try_with_capacity(16 * length).unwrap_or_default();
    if is_large(&arena) {
        // It skips to the edge of a huge page, so that it starts with a whole one.
        arena.alloc_slice_fill_copy(edge(&arena) % HUGE_PAGE, MaybeUninit::<u8>::uninit());
        // Either tree takes 7 to 10 times as much as ordinary code. Another processor gets those pages ready.
        let (end, pages) = (edge(&arena) / HUGE_PAGE * HUGE_PAGE, (8 * length).min(256 << 20) / HUGE_PAGE);
        let prepare = move || (1..=pages).for_each(|page| system::prepare(end - page * HUGE_PAGE, HUGE_PAGE));
        _ = std::thread::Builder::new().spawn(prepare);
    }
    arena
}

/// Gives the system back the pages that were made ready and not needed.
pub fn trim(arena: &Bump) {
    if is_large(arena) {
        system::release(arena);
    }
}

fn is_large(arena: &Bump) -> bool {
    cfg!(target_os = "linux") && arena.chunk_capacity() > 4 * HUGE_PAGE
}

/// The address below which the arena is unused.
fn edge(arena: &Bump) -> usize {
    std::ptr::from_mut(arena.alloc(0u8)).addr()
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod system {
    use std::ptr::without_provenance_mut;

    use super::{Bump, edge};

    pub fn prepare(start: usize, bytes: usize) {
        // SAFETY: this advice changes no memory's contents or permissions, whoever has it by then.
        unsafe { libc::madvise(without_provenance_mut(start), bytes, libc::MADV_POPULATE_WRITE) };
    }

    pub fn release(arena: &Bump) {
        const LARGEST_PAGE: usize = 64 << 10;
        let edge = edge(arena);
        let (start, end) =
            ((edge - arena.chunk_capacity()).next_multiple_of(LARGEST_PAGE), edge - edge % LARGEST_PAGE);
        // SAFETY: these whole pages belong to the arena and hold nothing. They read as zeroes if it comes to use them.
        unsafe {
            libc::madvise(without_provenance_mut(start), end.saturating_sub(start), libc::MADV_DONTNEED)
        };
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn prepare(_start: usize, _bytes: usize) {}
    pub fn release(_arena: &super::Bump) {}
}
