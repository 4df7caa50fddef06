//! The one `unsafe` hint that the benchmarks pay for.

/// Asks the processor to fetch the bytes round `value`, from `before` bytes ahead of it.
#[inline(always)]
pub fn prefetch<T>(value: &T, before: usize) {
    // The last line is asked for only if the value's alignment lets it reach into one more.
    let slack = if size_of::<T>() > align_of::<T>() && align_of::<T>() < 64 { 63 } else { 0 };
    for line in (0..before + size_of::<T>() + slack).step_by(64) {
        fetch(std::ptr::from_ref(value).cast::<i8>().wrapping_sub(before).wrapping_add(line));
    }
}

#[inline(always)]
#[allow(unsafe_code, unused_unsafe, unused_variables)]
fn fetch(address: *const i8) {
    // SAFETY: every x86-64 has the instruction, and it is only a hint, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address)
    };
    // SAFETY: the same holds on every 64-bit Arm.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags))
    };
}
