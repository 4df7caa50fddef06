//! The mean of the returns in each voxel that has some.

use fiesta_core::{BlockIndex, BlockMask};
use hashbrown::HashMap;
use std::sync::Arc;

/// A voxel's returns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Mean {
    /// Ten bits for each of x, y and z.
    pub place: u32,
    /// Their number over the square of their noise, with older ones faded.
    pub weight: f32,
    /// Three signed bytes for the mean direction to the sensor, in 127ths, and one for the noise, in
    /// 64ths of a voxel.
    pub view: u32,
}

impl Mean {
    const BYTES: usize = 12;

    /// Plain arithmetic, as in the other methods, which the compiler can do for many at once.
    #[inline(always)]
    pub fn new(place: [f32; 3], weight: f32, side: [f32; 3], noise: f32) -> Self {
        // Adding this leaves the nearest whole number in the low bits.
        let round = |value: f32| (value + (3 << 22) as f32).to_bits();
        let step = |at: f32| round(at * 1023.0) & 1023;
        let byte = |at: f32| round(at * 127.0) & 255;
        let noise = round(if noise < 3.9 { noise * 64.0 } else { 255.0 });
        Self {
            place: step(place[0]) | step(place[1]) << 10 | step(place[2]) << 20,
            weight,
            view: byte(side[0]) | byte(side[1]) << 8 | byte(side[2]) << 16 | noise << 24,
        }
    }

    /// From 0 to 1 across the voxel.
    #[inline(always)]
    pub fn place(&self) -> [f32; 3] {
        let along = |shift: u32| (self.place >> shift & 1023) as i32 as f32 * (1.0 / 1023.0);
        [along(0), along(10), along(20)]
    }

    #[inline(always)]
    pub fn side(&self) -> [f32; 3] {
        let along = |shift: u32| ((self.view << shift) as i32 >> 24) as f32 * (1.0 / 127.0);
        [along(24), along(16), along(8)]
    }

    /// The standard deviation along the rays, in voxels.
    #[inline(always)]
    pub fn noise(&self) -> f32 {
        (self.view >> 24) as i32 as f32 / 64.0
    }
}

/// Counts a mask's voxels that precede a place.
pub(crate) struct Ranks(BlockMask, [u16; 8]);

impl Ranks {
    #[inline]
    pub fn of(mask: BlockMask) -> Self {
        let mut starts = [0; 8];
        (1..8).for_each(|z| starts[z] = starts[z - 1] + mask.planes()[z - 1].count_ones() as u16);
        Self(mask, starts)
    }

    #[inline]
    pub fn before(&self, place: usize) -> usize {
        let lower = self.0.planes()[place >> 6 & 7] & !(u64::MAX << (place & 63));
        usize::from(self.1[place >> 6 & 7]) + lower.count_ones() as usize
    }
}

/// The returns of one block.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockReturns {
    pub(crate) voxels: BlockMask,
    /// The bits of each voxel's count of frames that have passed it since its last hit.
    pub(crate) misses: [BlockMask; 3],
    /// One for each of the voxels, in their order.
    pub(crate) means: Arc<[Mean]>,
}

impl BlockReturns {
    const HEAD: usize = 12 + 4 * 64;
    /// The most memory that a block's returns take.
    pub const MOST_BYTES: usize = Self::OVERHEAD + 512 * Mean::BYTES;
    const OVERHEAD: usize = size_of::<Self>() + 96;

    pub(crate) fn each(&self) -> impl Iterator<Item = (usize, &Mean)> {
        self.voxels.places().zip(self.means.iter())
    }

    /// A copy that also has these voxels, with no weight where they are new.
    pub(crate) fn with(&self, more: BlockMask) -> Self {
        let (voxels, new) = (self.voxels | more, more & !self.voxels);
        if new.is_empty() {
            return Self { voxels, misses: self.misses, means: self.means[..].into() };
        }
        let mut means: Arc<[Mean]> = std::iter::repeat_n(Mean::default(), voxels.count()).collect();
        let (to, ranks, mut from) = (Arc::make_mut(&mut means), Ranks::of(self.voxels), 0);
        for (gaps, end) in
            new.sparse_places().map(|it| ranks.before(it)).chain([self.means.len()]).enumerate()
        {
            to[from + gaps..end + gaps].copy_from_slice(&self.means[from..end]);
            from = end;
        }
        Self { voxels, misses: self.misses, means }
    }

    pub(crate) fn without(&self, gone: BlockMask) -> Self {
        let (mut means, ranks, mut from) =
            (Vec::with_capacity(self.means.len()), Ranks::of(self.voxels), 0);
        for end in (gone & self.voxels)
            .sparse_places()
            .map(|it| ranks.before(it))
            .chain([self.means.len()])
        {
            means.extend_from_slice(&self.means[from..end]);
            from = end + 1;
        }
        Self {
            voxels: self.voxels & !gone,
            misses: self.misses.map(|bits| bits & !gone),
            means: means.into(),
        }
    }

    /// Appends a record, as `docs/map-file.md` lays it out.
    pub fn write(&self, block: BlockIndex, to: &mut Vec<u8>) {
        to.extend(block.to_array().map(i32::to_le_bytes).as_flattened());
        for mask in [self.voxels].iter().chain(&self.misses) {
            to.extend(mask.planes().map(u64::to_le_bytes).as_flattened());
        }
        for mean in self.means.iter() {
            to.extend(
                [mean.place, mean.weight.to_bits(), mean.view].map(u32::to_le_bytes).as_flattened(),
            );
        }
    }

    /// Reads records, of which there is at least one, and whose blocks ascend.
    pub fn read_all(mut bytes: &[u8]) -> Option<Vec<(BlockIndex, Arc<Self>)>> {
        let mut all = Vec::new();
        while !bytes.is_empty() {
            let head = bytes.split_off(..Self::HEAD)?;
            let words = head[..12].as_chunks().0;
            let block = BlockIndex::from([0, 1, 2].map(|at| i32::from_le_bytes(words[at])));
            let words = head[12..].as_chunks().0;
            let [voxels, misses @ ..] = [0, 8, 16, 24].map(|first| {
                BlockMask::from_planes(std::array::from_fn(|z| {
                    u64::from_le_bytes(words[first + z])
                }))
            });
            let mean = |bytes: &[u8; Mean::BYTES]| {
                let [place, weight, view] =
                    [0, 1, 2].map(|at| u32::from_le_bytes(bytes.as_chunks().0[at]));
                let weight = f32::from_bits(weight);
                (1e-20..=1e20).contains(&weight).then_some(Mean { place, weight, view })
            };
            let means = bytes.split_off(..voxels.count() * Mean::BYTES)?.as_chunks().0;
            let means = means.iter().map(mean).collect::<Option<_>>()?;
            all.push((block, Arc::new(Self { voxels, misses, means })));
        }
        let is_near = |at: &i32| at.unsigned_abs() <= 125_000_000;
        let is_sound = all.is_sorted_by(|a, b| a.0 < b.0)
            && all.iter().all(|it| it.0.to_array().iter().all(is_near));
        (is_sound && !all.is_empty()).then_some(all)
    }
}

type Region = HashMap<BlockIndex, Arc<BlockReturns>>;
type Reader = dyn Fn(BlockIndex) -> Option<Arc<BlockReturns>> + Send + Sync;

/// The returns of a map. A clone shares them, and is not changed by later frames.
#[derive(Clone, Default)]
pub struct Returns {
    /// Of 16³ blocks each.
    regions: HashMap<BlockIndex, Arc<Region>>,
    /// Stands in for the regions, in a map that is not loaded.
    reader: Option<Arc<Reader>>,
    bytes: usize,
}

fn region_of(block: BlockIndex) -> BlockIndex {
    BlockIndex::new(block.x >> 4, block.y >> 4, block.z >> 4)
}

impl Returns {
    /// Those that a function gives.
    pub fn read_by(
        reader: impl Fn(BlockIndex) -> Option<Arc<BlockReturns>> + Send + Sync + 'static,
    ) -> Self {
        Self { reader: Some(Arc::new(reader)), ..Self::default() }
    }

    /// A block's, if it has any.
    pub fn get(&self, block: BlockIndex) -> Option<Arc<BlockReturns>> {
        self.reader.as_ref().map_or_else(|| self.held(block).cloned(), |read| read(block))
    }

    pub(crate) fn held(&self, block: BlockIndex) -> Option<&Arc<BlockReturns>> {
        self.regions.get(&region_of(block))?.get(&block)
    }

    /// Replaces a block's.
    pub fn put(&mut self, block: BlockIndex, returns: Arc<BlockReturns>) {
        let size = |it: &BlockReturns| BlockReturns::OVERHEAD + it.means.len() * Mean::BYTES;
        let region = Arc::make_mut(self.regions.entry(region_of(block)).or_default());
        let old = if returns.voxels.is_empty() {
            region.remove(&block)
        } else {
            self.bytes += size(&returns);
            region.insert(block, returns)
        };
        self.bytes -= old.map_or(0, |old| size(&old));
        if region.is_empty() {
            self.regions.remove(&region_of(block));
        }
    }

    /// Drops those of some voxels.
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(old) = self.held(block).filter(|old| !(old.voxels & voxels).is_empty()) {
            self.put(block, Arc::new(old.without(voxels)));
        }
    }

    /// The blocks that are held, in ascending order.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        let mut blocks = Vec::from_iter(self.regions.values().flat_map(|it| it.keys().copied()));
        blocks.sort_unstable();
        blocks
    }

    /// Blocks among which are all held ones whose means differ, some of them twice.
    pub fn touched_since(&self, earlier: &Self) -> Vec<BlockIndex> {
        let mut blocks = Vec::new();
        for (one, other) in [(self, earlier), (earlier, self)] {
            for (key, region) in &one.regions {
                let theirs = other.regions.get(key);
                if theirs.is_none_or(|theirs| !Arc::ptr_eq(region, theirs)) {
                    let differs = |(block, own): &(&BlockIndex, &Arc<BlockReturns>)| {
                        let theirs = theirs.and_then(|theirs| theirs.get(*block));
                        theirs.is_none_or(|theirs| !Arc::ptr_eq(&own.means, &theirs.means))
                    };
                    blocks.extend(region.iter().filter(differs).map(|(block, _)| *block));
                }
            }
        }
        blocks
    }

    /// Bytes on the heap, as far as they depend on the returns alone.
    pub fn memory_bytes(&self) -> usize {
        self.bytes
    }
}

impl std::fmt::Debug for Returns {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Returns").field("bytes", &self.bytes).finish_non_exhaustive()
    }
}
