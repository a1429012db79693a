//! Hints to the processor, for walks over more memory than its cache holds.

/// Starts to load what is at an address.
#[inline(always)]
pub fn fetch<T>(_address: *const T) {
    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has the instruction, and it cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Starts to load the cache lines at these distances above a node.
#[inline(always)]
pub fn fetch_lines<T>(node: *const T, lines: std::ops::Range<isize>) {
    lines.for_each(|line| fetch(node.wrapping_byte_offset(64 * line)));
}

/// Starts to load the nodes that were made soon after this one. An arena grows downwards, and a walk meets
/// statements in the order in which they were made, so those are the next to be needed.
#[inline(always)]
pub fn fetch_ahead<T>(node: &T) {
    fetch_lines(node, -31..-23);
}

pub const HUGE_PAGE: usize = 2 << 20;

/// Has another processor get so many bytes below an address from the system, which must clear each page before
/// its first use. For a large file, that is a fifth of the time of compiling.
pub fn prepare_below(_end: *const u8, _bytes: usize) {
    #[cfg(target_os = "linux")]
    {
        let (end, steps) = (_end.addr() / HUGE_PAGE * HUGE_PAGE, _bytes / HUGE_PAGE);
        let prepare = move || {
            for start in (2..=steps).map(|step| end - step * HUGE_PAGE) {
                #[allow(unsafe_code)]
                // SAFETY: this advice changes no memory's contents or permissions, whoever has it by then.
                unsafe {
                    libc::madvise(
                        std::ptr::without_provenance_mut(start),
                        HUGE_PAGE,
                        libc::MADV_POPULATE_WRITE,
                    )
                };
            }
        };
        if steps > 1 {
            _ = std::thread::Builder::new().spawn(prepare);
        }
    }
}
