//! Every change to the cells.

use super::codes::{Codes, LOWEST, SPELT};
use super::{Cells, Detail, LogOdds, Plane, Spot};
use crate::UNKNOWN;
use crate::layer::{Arena, NONE};
use fearless_simd::{dispatch, i8x64, mask8x64, prelude::*};
use fiesta_core::{BlockIndex, BlockMarks, BlockMask, Marks};

/// Where the values are, if the cells keep only the states.
pub(crate) trait Elsewhere {
    fn read(&self, block: BlockIndex) -> LogOdds;
    /// Stores the values of `voxels`.
    fn write(&mut self, block: BlockIndex, voxels: &BlockMask, values: &LogOdds);
}

/// The cells, to change. It does not name the index, so the kernels are compiled once, with this
/// crate's optimisation. The voxels that it is given must be within the bounds, and the caller
/// records the changes.
pub(crate) struct Editor<'a> {
    pub cells: &'a mut Cells,
    pub elsewhere: Option<&'a mut dyn Elsewhere>,
}

/// One block, with its bytes.
struct Open<'a> {
    codes: &'a mut Codes,
    lapped: &'a BlockMask,
    detail: &'a mut Detail,
    planes: &'a mut Arena<Plane>,
    copy: Option<&'a mut LogOdds>,
}

impl Open<'_> {
    #[inline(always)]
    fn plane(&mut self, z: usize) -> (&Codes, &mut u64, &mut Plane) {
        let plane = match &mut self.copy {
            Some(values) => &mut values.as_chunks_mut().0[z],
            None => {
                if self.detail.planes[z] == NONE {
                    self.detail.planes[z] = self.planes.allocate();
                }
                self.planes.get_mut(self.detail.planes[z])
            }
        };
        (self.codes, &mut self.detail.occupied.planes_mut()[z], plane)
    }
}

impl Editor<'_> {
    /// Calls `work` for each marked block, with the marks that are within the bounds. Neighbours
    /// come together, so that this pass and those that follow its order find them in the cache.
    #[inline(always)]
    pub fn each_marked(
        &mut self,
        marks: &Marks,
        mut work: impl FnMut(&mut Self, Spot, &BlockMarks, BlockMask),
    ) {
        let (all, mut visits) = (marks.blocks(), std::mem::take(&mut self.cells.visits));
        let distinct = self.cells.plan_visits(marks, &mut visits);
        for (at, &(spot, position)) in visits.iter().enumerate() {
            if let Some((far, position)) = self.cells.ahead(&visits, at + 12) {
                fiesta_core::prefetch(&all[*position as usize].hit, 0);
                fiesta_core::prefetch(&all[*position as usize].passed, 0);
                self.cells.prefetch_states(far);
                self.cells.prefetch_values(&visits[at + 5].0);
            }
            let spot = if at < distinct { spot } else { self.cells.find(spot.block) };
            let marks = &all[position as usize];
            let marked = self.cells.clip(spot.block, marks.hit | marks.passed);
            work(self, spot, marks, marked);
        }
        self.cells.visits = visits;
    }

    /// Gives a miss to those of the voxels whose misses are counted. Returns the voxels that were
    /// unknown, and those that the caller must [`step`](Self::step).
    #[inline(always)]
    pub fn count_misses(&mut self, spot: &mut Spot, voxels: BlockMask) -> [BlockMask; 2] {
        if voxels.is_empty() {
            return [BlockMask::EMPTY; 2];
        }
        let codes = self.cells.codes.entry_at(spot.block, &mut spot.codes);
        let unknown = voxels & !codes.observed();
        if !self.cells.ladder.is_used {
            return [unknown, voxels];
        }
        let spelt = voxels & codes.spelt();
        let lowest = voxels & codes.lowest();
        codes.count_miss(voxels);
        if self.cells.ladder.has_laps && !lowest.is_empty() {
            let lapped = self.cells.laps.entry(spot.block);
            codes.set_all(lowest & !*lapped, 1);
            *lapped |= lowest;
        }
        [unknown, spelt]
    }

    /// Gives a hit to those of the voxels that are in `hit`, and a miss to the others. A miss gives
    /// an unknown voxel the value `first`.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        spot: &mut Spot,
        [voxels, hit]: [&BlockMask; 2],
        first: i8,
    ) {
        let (model, ladder) = (self.cells.model, self.cells.ladder);
        let (up, down) = (i8x64::splat(simd, model.hit), i8x64::splat(simd, model.miss));
        let first = i8x64::splat(simd, first);
        self.open(
            spot,
            voxels,
            #[inline(always)]
            |open| {
                let counted = *voxels & open.codes.observed() & !open.codes.spelt();
                let (mut levels, lapped) = (voxels.levels(), open.lapped);
                while levels != 0 {
                    let z = levels.trailing_zeros() as usize & 7;
                    levels &= levels - 1;
                    let (voxels, (codes, occupied, plane)) = (voxels.planes()[z], open.plane(z));
                    let mut counted = counted.planes()[z];
                    while counted != 0 {
                        let at = counted.trailing_zeros() as usize & 63;
                        plane[at] = ladder.value(codes.get(z << 6 | at), lapped, z << 6 | at);
                        counted &= counted - 1;
                    }
                    let before = i8x64::from_slice(simd, plane);
                    let hit = mask8x64::from_bitmask(simd, hit.planes()[z]);
                    let stepped = before.saturating_add(hit.select(up, down));
                    let after = before.simd_eq(UNKNOWN).select(hit.select(up, first), stepped);
                    let after = after.max(model.min).min(model.max);
                    mask8x64::from_bitmask(simd, voxels).select(after, before).store_slice(plane);
                    let above = after.simd_gt(model.threshold).to_bitmask();
                    *occupied = *occupied & !voxels | above & voxels;
                }
                open.codes.set_all(*voxels, SPELT);
            },
        );
    }

    /// Gives each voxel the value that `change` makes of its place and its value. That must not be
    /// unknown.
    #[inline(always)]
    pub fn change(
        &mut self,
        spot: &mut Spot,
        voxels: &BlockMask,
        mut change: impl FnMut(usize, i8) -> i8,
    ) {
        if voxels.is_empty() {
            return;
        }
        let (model, ladder) = (self.cells.model, self.cells.ladder);
        self.open(
            spot,
            voxels,
            #[inline(always)]
            |open| {
                let lapped = open.lapped;
                for place in voxels.sparse_places() {
                    let (at, (codes, occupied, plane)) = (place & 63, open.plane(place >> 6 & 7));
                    let code = codes.get(place);
                    let value = change(
                        place,
                        [ladder.value(code, lapped, place), plane[at]][usize::from(code == SPELT)],
                    );
                    *occupied = *occupied & !(1 << at) | u64::from(value > model.threshold) << at;
                    plane[at] = value;
                }
                open.codes.set_all(*voxels, SPELT);
            },
        );
    }

    /// Gives voxels any values, unknown too.
    pub fn write(&mut self, block: BlockIndex, voxels: &BlockMask, values: &LogOdds) {
        if voxels.is_empty() {
            return;
        }
        let (states, ladder) = (self.cells.states_of(values), self.cells.ladder);
        let (codes, mut lapped) =
            (self.cells.codes.entry(block), *self.cells.laps.get(block) & !*voxels);
        dispatch!(self.cells.level, simd => for (z, plane) in values.as_chunks::<64>().0.iter().enumerate() {
            let (plane, voxels) = (i8x64::from_slice(simd, plane), voxels.planes()[z]);
            codes.set(z, voxels, 0);
            codes.set(z, voxels & states.observed().planes()[z], SPELT);
            for lap in ladder.laps().filter(|_| ladder.is_used) {
                for code in 1..=LOWEST {
                    let voxels = voxels & plane.simd_eq(ladder.values[lap + code]).to_bitmask();
                    codes.set(z, voxels, code);
                    lapped.planes_mut()[z] |= if lap > 0 { voxels } else { 0 };
                }
            }
        });
        match lapped.is_empty() {
            true => self.cells.laps.remove(block),
            false => *self.cells.laps.entry(block) = lapped,
        }
        let (spelt, is_empty) = (codes.spelt().levels(), codes.observed().is_empty());
        if spelt != 0 || self.cells.details.get_mut(block).is_some() {
            self.open(&mut self.cells.find(block), voxels, |open| {
                open.detail.occupied &= !*voxels;
                open.detail.occupied |= *voxels & states.occupied();
                for (z, values) in values.as_chunks::<64>().0.iter().enumerate() {
                    if spelt >> z & 1 != 0 || open.copy.is_some() {
                        let (chosen, plane) = (voxels.planes()[z], open.plane(z).2);
                        for (at, (into, &value)) in plane.iter_mut().zip(values).enumerate() {
                            *into = if chosen >> at & 1 != 0 { value } else { *into };
                        }
                    } else {
                        open.planes.release(std::mem::replace(&mut open.detail.planes[z], NONE));
                    }
                }
            });
        }
        if spelt == 0 {
            self.cells.details.remove(block);
        }
        if is_empty {
            self.cells.codes.remove(block);
        }
    }

    /// Lets `work` change the values of `voxels`.
    #[inline(always)]
    fn open(&mut self, spot: &mut Spot, voxels: &BlockMask, work: impl FnOnce(&mut Open<'_>)) {
        let (Cells { codes, laps, details, planes, .. }, block) = (&mut *self.cells, spot.block);
        let codes = codes.entry_at(block, &mut spot.codes);
        let detail = details.entry_at(block, &mut spot.detail);
        let mut values;
        let mut open = Open { codes, lapped: laps.get(block), detail, planes, copy: None };
        if let Some(elsewhere) = &self.elsewhere {
            values = elsewhere.read(block);
            open.copy = Some(&mut values);
        }
        work(&mut open);
        if let (Some(elsewhere), Some(values)) = (&mut self.elsewhere, open.copy) {
            elsewhere.write(block, voxels, values);
        }
    }
}
