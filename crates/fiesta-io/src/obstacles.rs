//! Finished maps from other tools.

use crate::cloud::{self, CloudFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::octomap::{Cube, Tree};
use crate::{FileKind, limits};
use fiesta_core::{BlockIndex, BlockMask, BlockStates, Key, Lattice, Message, Point3, VoxelBox};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A cloud in the world's frame, or an OctoMap, to be taken as it is with no rays cast.
///
/// The file is streamed, so memory follows the number of voxels and not of points.
#[derive(Clone, Debug)]
pub struct Obstacles {
    path: PathBuf,
    content: Content,
}

#[derive(Clone, Copy, Debug)]
enum Content {
    /// With how many points there are, and how many of those are finite.
    Cloud([u64; 2], Option<Bounds>),
    /// With how many voxels are free, and occupied.
    OctoMap(Lattice, [u64; 2], Option<VoxelBox>),
}

type Bounds = [Point3<f64>; 2];

impl Obstacles {
    /// Reads a PCD, PLY, KITTI `.bin`, XYZ, `.bt` or `.ot` file through once, to check it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let content = match FileKind::of(path)? {
            FileKind::Cloud => survey_cloud(path),
            FileKind::OctoMap => survey_tree(path),
            _ => Err(Error::new(ErrorKind::Options, "this is neither a cloud nor an OctoMap")
                .advising(
                    Message::from(Key::OBSTACLES)
                        + " takes one PCD, PLY, .bin, XYZ, .bt or .ot file",
                )),
        };
        Ok(Self { path: path.into(), content: content.map_err(|error| error.in_file(path))? })
    }

    /// An OctoMap's own voxel size; a cloud has none.
    pub fn voxel_size(&self) -> Option<f64> {
        match self.content {
            Content::Cloud(..) => None,
            Content::OctoMap(lattice, ..) => Some(lattice.voxel_size()),
        }
    }

    /// A cloud's finite points; 0 for an OctoMap.
    pub fn points(&self) -> u64 {
        if let Content::Cloud([_, finite], _) = self.content { finite } else { 0 }
    }

    /// Labels and values that describe the file to a person, to be shown in this order: its format,
    /// how many points or voxels it has, and their bounds.
    ///
    /// The words may change between releases, so a program should not parse them.
    pub fn facts(&self) -> Vec<(String, String)> {
        let (mut facts, bounds) = match self.content {
            Content::Cloud([all, finite], bounds) => {
                let format = CloudFormat::of(&self.path).name().into();
                (
                    vec![
                        ("format", format),
                        ("points", all.to_string()),
                        ("finite points", finite.to_string()),
                    ],
                    bounds,
                )
            }
            Content::OctoMap(lattice, [free, occupied], bounds) => {
                let facts = vec![
                    ("format", "OctoMap".into()),
                    ("voxel size", format!("{} m", lattice.voxel_size())),
                    ("free voxels", free.to_string()),
                    ("occupied voxels", occupied.to_string()),
                ];
                (facts, bounds.map(|voxels| corners(lattice, voxels)))
            }
        };
        let text = |point: Point3<f64>| format!("{:.3}, {:.3}, {:.3}", point.x, point.y, point.z);
        facts.extend(
            bounds.map(|[low, high]| ("bounds", format!("{} to {} m", text(low), text(high)))),
        );
        facts.into_iter().map(|(label, value)| (label.into(), value)).collect()
    }

    /// The observed blocks, ascending. Fails if there is none.
    ///
    /// A voxel with a cloud's point in it is occupied. An OctoMap's free space is kept; at another
    /// voxel size than its own, a voxel is occupied if it overlaps an occupied leaf, and else free
    /// if its centre is in a free one.
    pub fn blocks(&self, lattice: Lattice) -> Result<Vec<(BlockIndex, BlockStates)>> {
        self.fill(lattice).map_err(|error| error.in_file(&self.path))
    }

    fn fill(&self, lattice: Lattice) -> Result<Vec<(BlockIndex, BlockStates)>> {
        let mut blocks = Blocks::default();
        match self.content {
            Content::Cloud(..) => cloud::visit(&self.path, limits::CLOUD_POINTS, &mut |batch| {
                for point in batch.iter().filter(|point| is_finite(point)) {
                    let voxel =
                        lattice.voxel_at(&(*point).into()).ok_or_else(|| too_far(*point))?;
                    blocks.masks(voxel.block())?[1].insert(voxel.place());
                }
                Ok(())
            })?,
            Content::OctoMap(own, [free, occupied], _) => {
                let scale = own.voxel_size() / lattice.voxel_size();
                check_blocks(((free + occupied) as f64 * scale.powi(3) / 512.0) as u64)?;
                Tree::open(&self.path)?.visit(&mut |leaf, occupied| {
                    let Some(voxels) = resampled(leaf, scale, occupied)? else { return Ok(()) };
                    for block in voxels.blocks() {
                        blocks.masks(block)?[usize::from(occupied)] |= voxels.mask_in(block);
                    }
                    Ok(())
                })?;
            }
        }
        let states = |(block, [free, occupied]): (_, [BlockMask; 2])| {
            (block, BlockStates::new(free, occupied))
        };
        let mut blocks: Vec<_> = blocks.0.into_iter().map(states).collect();
        if blocks.is_empty() {
            return Err(Error::invalid("it holds no finite point and no voxel"));
        }
        blocks.sort_unstable_by_key(|(block, _)| *block);
        Ok(blocks)
    }
}

/// Each block's free and occupied voxels.
#[derive(Default)]
struct Blocks(HashMap<BlockIndex, [BlockMask; 2]>);

impl Blocks {
    fn masks(&mut self, block: BlockIndex) -> Result<&mut [BlockMask; 2]> {
        check_blocks(self.0.len() as u64)?;
        Ok(self.0.entry(block).or_default())
    }
}

fn check_blocks(count: u64) -> Result<()> {
    limits::check("blocks of imported voxels", count, limits::IMPORT_BLOCKS)
        .map_err(|error| error.advising(Message::from("use a larger ") + Key::VOXEL))
}

fn too_far(point: [f64; 3]) -> Error {
    let cause = format!("the point {point:?} is past the limit of 10⁹ voxels from the origin");
    Error::new(ErrorKind::Limit, cause)
        .advising(Message::from("remove it, or use a larger ") + Key::VOXEL)
}

fn is_finite(point: &[f64; 3]) -> bool {
    point.iter().all(|value| value.is_finite())
}

fn corners(lattice: Lattice, voxels: VoxelBox) -> Bounds {
    [lattice.corner(voxels.min()), lattice.corner(voxels.max().offset([1; 3]))]
}

/// The voxels that a leaf claims, where one of its own is `scale` of them long.
fn resampled(leaf: Cube, scale: f64, occupied: bool) -> Result<Option<VoxelBox>> {
    // The margin keeps rounding from making a shared face count as an overlap.
    let margin = if occupied { 1e-6 * scale.min(1.0) } else { 0.5 };
    let lowest = leaf.lowest.to_array().map(f64::from);
    let low = lowest.map(|at| (at * scale + margin).floor());
    let high = lowest.map(|at| ((at + f64::from(leaf.side)) * scale - margin).floor());
    if let Some(far) =
        [low, high].into_iter().find(|corner| corner.iter().any(|value| value.abs() >= 1e9))
    {
        return Err(too_far(far));
    }
    let [min, max] = [low, high].map(|corner| corner.map(|value| value as i32).into());
    Ok((0..3).all(|axis| low[axis] <= high[axis]).then(|| VoxelBox::new(min, max)))
}

fn survey_cloud(path: &Path) -> Result<Content> {
    let (mut counts, mut bounds) = ([0; 2], None::<Bounds>);
    cloud::visit(path, limits::CLOUD_POINTS, &mut |batch| {
        counts[0] += batch.len() as u64;
        for point in batch.iter().filter(|point| is_finite(point)).map(|point| Point3::from(*point))
        {
            counts[1] += 1;
            let [low, high] = bounds.unwrap_or([point; 2]);
            bounds = Some([low.inf(&point), high.sup(&point)]);
        }
        Ok(())
    })?;
    Ok(Content::Cloud(counts, bounds))
}

fn survey_tree(path: &Path) -> Result<Content> {
    let (tree, mut counts, mut bounds) = (Tree::open(path)?, [0; 2], None::<VoxelBox>);
    let lattice = tree.lattice;
    tree.visit(&mut |leaf, occupied| {
        let voxels = leaf.voxels();
        counts[usize::from(occupied)] += voxels.volume() as u64;
        bounds = Some(bounds.unwrap_or(voxels).union(&voxels));
        Ok(())
    })?;
    Ok(Content::OctoMap(lattice, counts, bounds))
}
