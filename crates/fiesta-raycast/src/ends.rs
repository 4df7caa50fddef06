//! The distinct end voxels of a frame.

use crate::keys::{Keys, NARROW, PADDING};
use fearless_simd::prelude::*;
use fiesta_core::{BlockIndex, BlockMask, BlockTable};

/// Keys are added at most this many at a time.
pub(crate) const BATCH: usize = 1024;

/// The ends of one kind in one block, which is in the frame's local coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Group {
    pub block: BlockIndex,
    /// Twice its block's place in [`Ends::positions`], plus 1 if its rays hit.
    slot: u32,
}

impl Group {
    pub fn hits(&self) -> bool {
        self.slot % 2 == 1
    }
}

/// A group's voxels, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Voxels(BlockMask);

#[derive(Debug, Default)]
pub(crate) struct Ends {
    /// The first is empty, and stands for every group that has no end.
    groups: Vec<Group>,
    voxels: Vec<Voxels>,
    /// For each block, the positions of its two groups. With keys of one word it is a cube of all
    /// the blocks that they can name, of which the system backs only the parts that are touched.
    positions: Vec<[u32; 2]>,
    /// Blocks along the cube's edge; 0 for keys of two words.
    side: i32,
    /// With keys of two words, each block's place in `positions`.
    table: BlockTable,
    in_table: usize,
    /// Each word of each distinct key, and then padding.
    keys: [Vec<i32>; 2],
    count: usize,
    bias: i32,
    /// What the passes of [`add`](Self::add) hand on.
    between: Vec<[i32; BATCH + PADDING]>,
}

impl Ends {
    /// Removes all ends. The keys of the next have this bias, which is whole blocks.
    pub fn start(&mut self, bias: i32) {
        for group in self.groups.iter().skip(1) {
            self.positions[group.slot as usize / 2] = [0; 2];
        }
        self.groups.clear();
        self.groups.push(Group::default());
        self.voxels.clear();
        self.voxels.push(Voxels::default());
        self.table.clear();
        (self.in_table, self.count, self.bias) = (0, 0, bias);
        self.side = if 2 * bias + 8 < NARROW { bias / 4 + 1 } else { 0 };
        if self.positions.len() < self.side.pow(3) as usize {
            self.positions = vec![[0; 2]; self.side.pow(3) as usize];
        }
    }

    /// Whether keys of one word are enough.
    pub fn is_narrow(&self) -> bool {
        self.side > 0
    }

    pub fn bias(&self) -> i32 {
        self.bias
    }

    /// From position 1 on.
    pub fn groups(&self) -> &[Group] {
        &self.groups[1..]
    }

    /// The distinct keys, with padding after them, and how many they are.
    pub fn keys<const WORDS: usize>(&self) -> ([&[i32]; WORDS], usize) {
        (std::array::from_fn(|word| &self.keys[word][..]), self.count)
    }

    /// The positions of a block's groups: that of the rays that only clear, and that of the hits.
    #[inline(always)]
    pub fn find(&self, block: BlockIndex) -> [u32; 2] {
        let (shift, side) = (self.bias / 8, self.side as u32);
        let [x, y, z] = [block.x + shift, block.y + shift, block.z + shift].map(|at| at as u32);
        match x.max(y).max(z) < side {
            true => self.positions[((z * side + y) * side + x) as usize],
            false => self.table.get(block).map_or([0; 2], |place| self.positions[place]),
        }
    }

    /// The same for a group's own block.
    #[inline(always)]
    pub fn pair(&self, group: &Group) -> [u32; 2] {
        self.positions[group.slot as usize / 2]
    }

    /// Of the group at a position.
    #[inline(always)]
    pub fn voxels(&self, position: u32) -> &BlockMask {
        &self.voxels[position as usize].0
    }

    /// How many voxels are the end of a ray of either kind.
    pub fn rays(&self) -> usize {
        let pairs =
            self.groups().iter().filter(|group| !group.hits()).map(|group| self.pair(group));
        let both = |[clearing, hit]: [u32; 2]| (*self.voxels(clearing) & *self.voxels(hit)).count();
        self.count - pairs.filter(|&[_, hit]| hit != 0).map(both).sum::<usize>()
    }

    /// Adds the first `count` keys.
    #[inline(always)]
    pub fn add<S: Simd, const WORDS: usize>(
        &mut self,
        simd: S,
        keys: &[[i32; BATCH + PADDING]; WORDS],
        count: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || self.add_in_passes(simd, keys, count.min(BATCH)),
        );
    }

    /// Short passes, in none of which a load waits for the address of a store. Nor do they branch
    /// on whether a key is new, which cannot be predicted.
    #[inline(always)]
    fn add_in_passes<S: Simd, const WORDS: usize>(
        &mut self,
        simd: S,
        keys: &[[i32; BATCH + PADDING]; WORDS],
        count: usize,
    ) {
        let (lanes, words) = (S::i32s::LEN, keys.each_ref().map(|words| &words[..]));
        self.between.resize(5, [0; BATCH + PADDING]);
        let [slots, places, xs, ys, zs] = &mut self.between[..] else { return };
        for at in (0..count).step_by(lanes) {
            let keys = Keys::<S, WORDS>::load(simd, &words, at);
            let [x, y, z] = keys.voxels();
            ((x & 7) | (y & 7) << 3 | (z & 7) << 6).store_slice(&mut places[at..at + lanes]);
            let [x, y, z] = [x >> 3, y >> 3, z >> 3];
            ((((z * self.side + y) * self.side + x) << 1) + 1 + keys.clears().to_vector())
                .store_slice(&mut slots[at..at + lanes]);
            for (blocks, block) in [(&mut *xs, x), (&mut *ys, y), (&mut *zs, z)] {
                (block - self.bias / 8).store_slice(&mut blocks[at..at + lanes]);
            }
        }
        let block = |at: usize| BlockIndex::new(xs[at], ys[at], zs[at]);
        if WORDS > 1 {
            for (at, slot) in slots[..count].iter_mut().enumerate() {
                let place = self.table.get_or_insert(block(at), self.in_table);
                self.in_table += usize::from(place == self.in_table);
                *slot = 2 * place as i32 + (*slot & 1);
            }
            self.positions.resize(self.positions.len().max(self.in_table), [0; 2]);
        }
        let (positions, groups) = (self.positions.as_flattened_mut(), &mut self.groups);
        for (at, slot) in slots[..count].iter_mut().enumerate() {
            let position = &mut positions[*slot as usize];
            if *position == 0 {
                *position = groups.len() as u32;
                groups.push(Group { block: block(at), slot: *slot as u32 });
            }
            *slot = *position as i32;
        }
        self.voxels.resize(groups.len(), Voxels::default());
        let voxels = &mut self.voxels[..];
        for (place, &position) in places[..count].iter_mut().zip(&*slots) {
            // Neighbouring keys share a byte far less often than a word, so fewer wait for the last.
            let bytes: &mut [u8; 64] = bytemuck::cast_mut(&mut voxels[position as usize].0);
            let byte = &mut bytes
                [(*place as usize >> 3 & 63) ^ if cfg!(target_endian = "big") { 7 } else { 0 }];
            let before = std::mem::replace(byte, *byte | 1 << (*place & 7));
            *place = i32::from(*byte != before);
        }
        let mut new = 0;
        for (distinct, words) in self.keys.iter_mut().zip(keys) {
            if distinct.len() < self.count + BATCH + PADDING {
                distinct.resize(self.count + BATCH + PADDING, 0);
            }
            let distinct = &mut distinct[self.count..][..BATCH];
            new = 0;
            for (&word, &is_new) in words[..count].iter().zip(&*places) {
                distinct[new % BATCH] = word;
                new += is_new as usize;
            }
        }
        self.count += new;
    }
}
