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
