//! The one `unsafe` hint that the benchmarks pay for.

/// Asks the processor to fetch the bytes round `value`, from `before` bytes ahead of it. It is
/// hidden because it has nothing to do with maps: it is here so that no other crate needs `unsafe`.
#[doc(hidden)]
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<T>(value: &T, before: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in (0..before + size_of::<T>() + 63).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address =
            std::ptr::from_ref(value).cast::<i8>().wrapping_sub(before).wrapping_add(line);
        // SAFETY: every x86-64 has the instruction, and it is only a hint, whatever the address.
        #[allow(unsafe_code, unused_unsafe)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(address)
        };
    }
}
