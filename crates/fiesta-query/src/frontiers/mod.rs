//! Frontiers, kept up to date.
//!
//! A *piece* is a connected group of frontier voxels within one block. Pieces that touch are linked,
//! and a cluster is a connected set of them. An update makes the pieces of the changed blocks anew,
//! and walks the links of only the clusters that they touch.

use crate::masks;
use fiesta_core::{
    BlockIndex, BlockMask, BlockTable, DistanceField, Lattice, Point3, Vector3, VoxelBox,
    VoxelIndex, VoxelSet,
};
use hashbrown::HashMap;

/// Frontier voxels that touch by a face, an edge or a corner. A frontier voxel is free, and has an
/// unknown face neighbour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frontier {
    /// The mean of their centres. On a curved frontier it is not among them.
    pub centroid: Point3<f64>,
    /// The centre of one of them, near the centroid.
    pub goal: Point3<f64>,
    /// How many they are.
    pub voxels: u64,
    /// The smallest box round them.
    pub bounds: VoxelBox,
}

#[derive(Clone, Debug)]
struct Piece {
    block: BlockIndex,
    mask: BlockMask,
    bounds: VoxelBox,
    count: u32,
    /// Of the voxels' coordinates.
    sum: Vector3<i64>,
    middle: VoxelIndex,
    links: Vec<u32>,
    /// The first piece of its cluster.
    cluster: Option<u32>,
}

impl Piece {
    fn new(block: BlockIndex, mask: BlockMask) -> Option<Self> {
        let (bounds, mut count, mut sums) = (mask.bounds(block)?, 0, [0; 3]);
        for place in mask.places() {
            (count, sums) = (
                count + 1,
                [sums[0] + (place & 7), sums[1] + (place >> 3 & 7), sums[2] + (place >> 6)],
            );
        }
        let [xs, ys, zs] =
            sums.map(|sum| std::array::from_fn::<_, 8, _>(|at| (at * count).abs_diff(sum)));
        let off_centre =
            |place: usize| (xs[place & 7] + ys[place >> 3 & 7] + zs[place >> 6 & 7]) << 9 | place;
        let middle = block.voxel(mask.places().map(off_centre).min()? % 512);
        let origin = Vector3::from(block.origin().to_array().map(i64::from));
        let (count, sum) =
            (count as u32, origin * count as i64 + Vector3::from(sums.map(|sum| sum as i64)));
        Some(Self {
            block,
            mask,
            bounds,
            count,
            sum,
            middle,
            links: Vec::with_capacity(count.min(16) as usize),
            cluster: None,
        })
    }
}

/// The frontiers of a field that changes. It is hidden because it trusts its caller to name the
/// changes: `fiesta_map::Frontiers` does.
#[derive(Clone, Debug, Default)]
pub struct FrontierGraph {
    pieces: Vec<Piece>,
    unused: Vec<u32>,
    blocks: HashMap<BlockIndex, (BlockMask, Vec<u32>)>,
    clusters: HashMap<u32, (Frontier, Vec<u32>)>,
}

impl FrontierGraph {
    /// `changed` must hold each block in which a state differs from the last call's.
    pub fn update(&mut self, field: &dyn DistanceField, changed: &[BlockIndex]) {
        let beside = changed.iter().flat_map(|block| masks::FACES.map(|it| block.offset(it)));
        let mut blocks = BlockTable::default();
        for block in beside.chain(changed.iter().copied()) {
            blocks.get_or_insert(block, 0);
        }
        let (mut loose, mut fresh) = (Vec::new(), Vec::new());
        for (block, _) in blocks.iter() {
            let mask = masks::frontier(field, block);
            if mask != self.blocks.get(&block).map_or(BlockMask::EMPTY, |held| held.0) {
                self.remove(block, &mut loose);
                fresh.extend((!mask.is_empty()).then_some((block, mask)));
            }
        }
        fresh.into_iter().for_each(|(block, mask)| self.insert(block, mask, &mut loose));
        for seed in loose {
            let piece = &self.pieces[seed as usize];
            if piece.count > 0 && piece.cluster.is_none() {
                self.gather(seed, field.lattice());
            }
        }
    }

    /// The largest first, and equals in the order of their goals.
    pub fn clusters(&self) -> Vec<Frontier> {
        let mut all: Vec<_> = self.clusters.values().map(|(frontier, _)| *frontier).collect();
        all.sort_unstable_by(|a, b| {
            let by_goal = a.goal.iter().partial_cmp(b.goal.iter());
            b.voxels.cmp(&a.voxels).then(by_goal.unwrap_or(std::cmp::Ordering::Equal))
        });
        all
    }

    /// The cluster that holds a voxel; empty if none does.
    pub fn cluster_at(&self, voxel: VoxelIndex) -> VoxelSet {
        let piece = |id: &u32| &self.pieces[*id as usize];
        let held = self.blocks.get(&voxel.block()).into_iter().flat_map(|held| &held.1);
        let first = held.map(piece).find(|it| it.mask.contains(voxel.place()));
        let members = first.and_then(|it| self.clusters.get(&it.cluster?)).map(|it| &it.1);
        members.into_iter().flatten().map(piece).map(|it| (it.block, it.mask)).collect()
    }

    /// Breaks up the cluster of a piece.
    fn loosen(&mut self, id: u32, loose: &mut Vec<u32>) {
        let cluster = self.pieces[id as usize].cluster;
        if let Some((_, members)) = cluster.and_then(|first| self.clusters.remove(&first)) {
            members.iter().for_each(|id| self.pieces[*id as usize].cluster = None);
            loose.extend(members);
        }
    }

    fn remove(&mut self, block: BlockIndex, loose: &mut Vec<u32>) {
        for id in self.blocks.remove(&block).into_iter().flat_map(|held| held.1) {
            self.loosen(id, loose);
            for other in std::mem::take(&mut self.pieces[id as usize].links) {
                self.pieces[other as usize].links.retain(|link| *link != id);
            }
            self.pieces[id as usize].count = 0;
            self.unused.push(id);
        }
    }

    fn insert(&mut self, block: BlockIndex, mask: BlockMask, loose: &mut Vec<u32>) {
        let mut ids = Vec::new();
        for piece in masks::groups(mask).filter_map(|group| Piece::new(block, group)) {
            ids.push(self.unused.pop().unwrap_or(self.pieces.len() as u32));
            match self.pieces.get_mut(ids[ids.len() - 1] as usize) {
                Some(place) => *place = piece,
                None => self.pieces.push(piece),
            }
        }
        let mut pairs = Vec::with_capacity(32);
        // The block itself is not in the table yet.
        for offset in (0..27).map(|it| [it % 3 - 1, it / 3 % 3 - 1, it / 9 - 1]) {
            let reached = masks::touched(mask, offset);
            let held =
                (!reached.is_empty()).then(|| self.blocks.get(&block.offset(offset))).flatten();
            let Some((all, others)) = held.filter(|held| !(held.0 & reached).is_empty()) else {
                continue;
            };
            if let ([id], [other]) = (&ids[..], &others[..]) {
                pairs.push((*id, *other));
                continue;
            }
            for &id in &ids {
                let touched = masks::touched(self.pieces[id as usize].mask, offset) & *all;
                let meets = |it: &&u32| !(self.pieces[**it as usize].mask & touched).is_empty();
                if !touched.is_empty() {
                    pairs.extend(others.iter().filter(meets).map(|other| (id, *other)));
                }
            }
        }
        for (id, other) in pairs {
            self.loosen(other, loose);
            self.pieces[id as usize].links.push(other);
            self.pieces[other as usize].links.push(id);
        }
        loose.extend(&ids);
        self.blocks.insert(block, (mask, ids));
    }

    fn gather(&mut self, seed: u32, lattice: Lattice) {
        self.pieces[seed as usize].cluster = Some(seed);
        let (mut members, mut next) = (vec![seed], 0);
        let (mut voxels, mut sum) = (0, Vector3::<i64>::zeros());
        let Piece { mut bounds, middle, .. } = self.pieces[seed as usize];
        while let Some(&id) = members.get(next) {
            let piece = &self.pieces[id as usize];
            (voxels, sum) = (voxels + u64::from(piece.count), sum + piece.sum);
            (bounds, next) = (bounds.union(&piece.bounds), next + 1);
            for link in 0..piece.links.len() {
                let other = self.pieces[id as usize].links[link];
                if self.pieces[other as usize].cluster.replace(seed).is_none() {
                    members.push(other);
                }
            }
        }
        let mean = sum.map(|total| total as f64 / voxels as f64 + 0.5);
        let holder = VoxelIndex::from([0, 1, 2].map(|axis| mean[axis].floor() as i32));
        let middles = members.iter().map(|id| self.pieces[*id as usize].middle);
        let goal = middles.min_by_key(|it| (it.squared_distance(holder), *it)).unwrap_or(middle);
        let (centroid, goal) = ((mean * lattice.voxel_size()).into(), lattice.centre(goal));
        self.clusters.insert(seed, (Frontier { centroid, goal, voxels, bounds }, members));
    }
}
