//! Splits voxels into groups that lie close together.

use fiesta_core::{BlockIndex, BlockMask, VoxelBox, VoxelIndex, VoxelSet};

/// The voxels in one small cube of a block, which are taken to belong together.
struct Piece {
    block: BlockIndex,
    voxels: BlockMask,
    bounds: VoxelBox,
    gap: i32,
}

/// The groups, in an order that depends on the voxels alone. `gap` gives the most steps between
/// neighbours in one group at a place, which is `least_gap` or more.
pub(crate) fn split(
    voxels: &VoxelSet,
    least_gap: u16,
    gap: impl Fn(VoxelIndex) -> u16,
) -> Vec<VoxelSet> {
    let mut pieces = pieces(voxels, least_gap, gap);
    pieces.sort_by_cached_key(|piece| piece.bounds.min().x);
    let mut parents: Vec<usize> = (0..pieces.len()).collect();
    // The sweep along x meets the pieces of the scene's whole width, so it reads as little as it can.
    let ends = |piece: &Piece| (piece.bounds.min(), piece.bounds.max());
    let xs: Vec<_> = pieces.iter().map(|it| it.bounds.min().x).collect();
    let across: Vec<_> =
        pieces.iter().map(ends).map(|(min, max)| [min.y, min.z, -max.y, -max.z]).collect();
    for (one, piece) in pieces.iter().enumerate() {
        let (min, max) = ends(piece);
        let most = [max.y, max.z, -min.y, -min.z].map(|it| it + piece.gap);
        let mut own = root(&mut parents, one);
        for (other, (near, &x)) in (one + 1..).zip(across[one + 1..].iter().zip(&xs[one + 1..])) {
            if x > max.x + piece.gap {
                break;
            }
            if (0..4).fold(true, |all, at| all & (near[at] <= most[at])) {
                let other = root(&mut parents, other);
                parents[own.max(other)] = own.min(other);
                own = own.min(other);
            }
        }
    }
    let mut members: Vec<_> = (0..pieces.len()).map(|at| (root(&mut parents, at), at)).collect();
    members.sort_unstable();
    let groups =
        members.chunk_by(|a, b| a.0 == b.0).map(|it| it.iter().map(|&(_, at)| &pieces[at]));
    groups.map(|group| group.map(|piece| (piece.block, piece.voxels)).collect()).collect()
}

fn pieces(voxels: &VoxelSet, least_gap: u16, gap: impl Fn(VoxelIndex) -> u16) -> Vec<Piece> {
    let side = match least_gap {
        ..3 => 2,
        3..6 => 4,
        _ => 8,
    };
    let mut pieces = Vec::with_capacity(2 * voxels.blocks().len());
    for (block, mut left) in voxels.blocks() {
        while let Some(place) = left.places().next() {
            let corner = block.voxel(place & ((8 - side) * 0o111));
            let cube = VoxelBox::new(corner, corner.offset([side as i32 - 1; 3]));
            let voxels = left & cube.mask_in(block);
            left ^= voxels;
            let bounds = voxels.bounds(block).unwrap_or(cube);
            pieces.push(Piece { block, voxels, bounds, gap: gap(bounds.min()).into() });
        }
    }
    pieces
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}
