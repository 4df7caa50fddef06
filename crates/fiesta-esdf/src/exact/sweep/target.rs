//! What a sweep is asked for, and how far it must look.

use fiesta_core::BlockIndex;

/// A tile to compute.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Target {
    pub block: BlockIndex,
    /// From 1 to [`LARGEST_LIMIT`](super::LARGEST_LIMIT). Its squares stop here.
    pub limit: u16,
    /// For the caller.
    pub owner: (usize, usize),
}

/// The longest whole distance whose square is below `limit`.
#[inline(always)]
pub(super) fn radius(limit: u16) -> usize {
    static RADII: [u8; 4096] = {
        let (mut radii, mut limit) = ([0; 4096], 1usize);
        while limit < 4096 {
            radii[limit] = (limit - 1).isqrt() as u8;
            limit += 1;
        }
        radii
    };
    RADII[usize::from(limit) % 4096].into()
}
