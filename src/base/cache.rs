//! A hint to the processor, for walks over trees that are larger than its cache.

/// Starts to load the nodes that were made soon after this one. An arena grows downwards, and a walk meets
/// statements in the order in which they were made, so those are the next to be needed.
#[inline(always)]
pub fn fetch_ahead<T>(_node: &T) {
    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
    for line in 24..32 {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        #[allow(unsafe_code)]
        // SAFETY: every x86-64 processor has the instruction, and it cannot fault, whatever the address.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_node).cast::<i8>().wrapping_sub(64 * line));
        }
    }
}
