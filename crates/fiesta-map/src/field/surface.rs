//! The surface within the obstacle voxels: distances to it, and meshes of it.

use crate::{BlockIndex, Field, Key, Mesh, Message, Point3, Sample, SettingError, VoxelBox};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most occupied voxels that [`Field::mesh`] takes. More would need several gigabytes.
pub const MOST_MESHED_VOXELS: usize = 10_000_000;

/// The true surface of a snapshot, from [`Field::surface`].
///
/// It is an estimate, good to about a centimetre where the sensor has seen the surface well. The
/// guarantees of the voxel field do not cover it, so check collisions with [`clearance`](crate::clearance).
#[derive(Clone, Debug)]
pub struct Surface(pub(crate) Arc<fiesta_surface::Surface>);

impl Surface {
    /// The distance to the surface, and a unit gradient, which is 0 at the maximum distance. `None`
    /// where the field has no sample.
    ///
    /// The distance is negative just behind the surface. An obstacle that no return has hit, such
    /// as a declared one, counts as its voxels' cubes; so does unknown space, if it is an obstacle.
    pub fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        self.0.sample(point)
    }
}

impl Field {
    /// The surface within the voxels. Fails unless the map was made with
    /// [`subvoxel`](crate::MapperBuilder::subvoxel).
    pub fn surface(&self) -> Result<&Surface, SettingError> {
        self.own_surface().ok_or_else(|| {
            let expected = Message::from("on when the map is made, to measure to its surface");
            SettingError::of(Key::new("subvoxel"), "off", expected)
        })
    }

    /// A mesh of the obstacles: of their [surface](Self::surface), or else of their voxels, smoothed.
    /// Fails for more than ten million occupied voxels. A [`Mesher`] follows a map that changes.
    pub fn mesh(&self) -> Result<Mesh, SettingError> {
        self.mesh_of(self.to_be_meshed())
    }

    /// The same without the sightings.
    #[cfg(feature = "io")]
    pub(super) fn lasting_mesh(&self) -> Result<Mesh, SettingError> {
        self.mesh_of(self.to_be_meshed().lasting())
    }

    fn mesh_of(&self, surface: fiesta_surface::Surface) -> Result<Mesh, SettingError> {
        let blocks = self.blocks();
        let voxels: usize = blocks.iter().map(|it| self.block_states(*it).occupied().count()).sum();
        if voxels > MOST_MESHED_VOXELS {
            let expected =
                format!("at most {MOST_MESHED_VOXELS} for a mesh: crop or coarsen the map");
            return Err(SettingError::new("the number of occupied voxels", voxels, expected));
        }
        Ok(fiesta_surface::weld(blocks.into_iter().map(|block| surface.mesh(block))))
    }

    /// The query's surface would be that of the whole map, where this is a part.
    fn to_be_meshed(&self) -> fiesta_surface::Surface {
        fiesta_surface::Surface::new(
            Arc::new(self.clone()),
            self.returns().cloned().unwrap_or_default(),
        )
    }
}

/// Keeps the [mesh](Field::mesh) of a map that changes, in a piece for each block of 8³ voxels.
///
/// ```
/// use fiesta_map::{Mapper, Mesher, State, VoxelIndex};
///
/// let (mut mapper, mut mesher) = (Mapper::builder().build()?, Mesher::new());
/// mapper.set_voxel(VoxelIndex::new(3, 3, 3), State::Occupied);
/// for block in mesher.update(&mapper.update()) {
///     let piece = mesher.piece(block); // replaces the last one; `None` if it has gone
///     assert_eq!(piece.unwrap().triangles.len(), 12);
/// }
/// assert!(mesher.update(&mapper.update()).is_empty());
/// # Ok::<(), fiesta_map::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Mesher {
    /// With the box that was meshed.
    last: Option<(Field, VoxelBox)>,
    pieces: BTreeMap<BlockIndex, Mesh>,
}

impl Mesher {
    /// With no piece.
    pub fn new() -> Self {
        Self::default()
    }

    /// Meshes again the blocks near what has changed since the last call. Gives those whose pieces
    /// now differ, in ascending order. It keeps the snapshot until the next call.
    pub fn update(&mut self, field: &Field) -> Vec<BlockIndex> {
        self.update_within(field, VoxelBox::ADDRESSABLE)
    }

    /// The same, with pieces only for the blocks that reach into a box, such as one round the robot.
    pub fn update_within(&mut self, field: &Field, area: VoxelBox) -> Vec<BlockIndex> {
        let holds = |area: &VoxelBox, block: BlockIndex| !area.mask_in(block).is_empty();
        let mut blocks = match self.last.replace((field.clone(), area)) {
            Some((last, meshed)) if field.follows(&last) => {
                let mut touched = field.blocks_touched_since(&last);
                if let Some((own, earlier)) = field.returns().zip(last.returns()) {
                    touched.extend(own.touched_since(earlier));
                }
                let round =
                    |it: BlockIndex| VoxelBox::new(it.origin(), it.origin()).grown(8).blocks();
                let mut due: hashbrown::HashSet<_> = touched.into_iter().flat_map(round).collect();
                if meshed != area {
                    let new = crate::occupancy::outside(area, &meshed);
                    match new.iter().map(VoxelBox::volume).sum::<u128>() < 1 << 30 {
                        true => due.extend(new.iter().flat_map(VoxelBox::blocks)),
                        false => due.extend(field.blocks()),
                    }
                    due.extend(self.pieces.keys().filter(|it| !holds(&area, **it)));
                }
                due.into_iter().collect()
            }
            _ => [field.blocks(), self.pieces.keys().copied().collect()].concat(),
        };
        blocks.sort_unstable();
        blocks.dedup();
        let surface = field.to_be_meshed();
        blocks.retain(|block| {
            let is_wanted =
                holds(&area, *block) && !field.block_states(*block).observed().is_empty();
            match is_wanted.then(|| surface.mesh(*block)).filter(|it| !it.triangles.is_empty()) {
                Some(piece) if self.pieces.get(block) == Some(&piece) => false,
                Some(piece) => {
                    self.pieces.insert(*block, piece);
                    true
                }
                None => self.pieces.remove(block).is_some(),
            }
        });
        blocks
    }

    /// A block's piece, if it has a triangle. Neighbouring pieces meet exactly.
    pub fn piece(&self, block: BlockIndex) -> Option<&Mesh> {
        self.pieces.get(&block)
    }

    /// Every piece, in ascending order of the blocks.
    pub fn pieces(&self) -> impl Iterator<Item = (BlockIndex, &Mesh)> {
        self.pieces.iter().map(|(block, piece)| (*block, piece))
    }

    /// All the pieces as one.
    pub fn mesh(&self) -> Mesh {
        fiesta_surface::weld(self.pieces.values())
    }
}
