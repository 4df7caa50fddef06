//! A snapshot's surface.

use crate::Returns;
use crate::element::Vector;
use crate::fit::Patch;
use fiesta_core::{BlockIndex, BlockMask, DistanceField};
use hashbrown::HashMap;
use std::sync::{Arc, OnceLock, RwLock};

/// With more groups than this, all are let go.
const MOST_GROUPS: usize = 1 << 13;

/// The blocks that may have elements, of 4³.
pub(crate) type Group = Arc<[Member]>;

pub(crate) struct Member {
    pub block: BlockIndex,
    /// The corners of a box round its obstacles and returns, counted from the group's origin.
    pub corners: [Vector; 2],
    patch: OnceLock<Arc<Patch>>,
}

/// A field with its returns. Blocks are fitted when they are first needed.
pub struct Surface {
    pub(crate) field: Arc<dyn DistanceField>,
    returns: Arc<Returns>,
    is_lasting: bool,
    groups: RwLock<HashMap<BlockIndex, Group>>,
}

impl Surface {
    /// An obstacle that has no returns counts as its whole cube.
    pub fn new(field: Arc<dyn DistanceField>, returns: Arc<Returns>) -> Self {
        Self { field, returns, is_lasting: false, groups: RwLock::default() }
    }

    /// The same without the sightings, for a mesh.
    pub fn lasting(self) -> Self {
        Self { is_lasting: true, groups: RwLock::default(), ..self }
    }

    /// Those that it was made with.
    pub fn returns(&self) -> &Arc<Returns> {
        &self.returns
    }

    /// Nobody waits for a lock, so a forked process cannot hang on one.
    pub(crate) fn group(&self, key: BlockIndex) -> Group {
        if let Some(group) = self.groups.try_read().ok().and_then(|it| it.get(&key).cloned()) {
            return group;
        }
        let member = |slot: i32| {
            let step = BlockIndex::new(slot & 3, slot >> 2 & 3, slot >> 4);
            let block = BlockIndex::new(4 * key.x, 4 * key.y, 4 * key.z).offset(step.to_array());
            let (states, returns) = (self.field.block_states(block), self.returns.get(block));
            let voxels = states.obstacles(self.field.unknown_space())
                | returns.map_or(BlockMask::EMPTY, |it| it.voxels);
            let bounds = voxels.bounds(step)?;
            let corners = [bounds.min(), bounds.max()]
                .map(|it| Vector::from(it.to_array().map(|at| at as f32)));
            Some(Member { block, corners, patch: OnceLock::new() })
        };
        let group = Group::from_iter((0..64).filter_map(member));
        if let Ok(mut groups) = self.groups.try_write() {
            if groups.len() >= MOST_GROUPS {
                groups.clear();
            }
            groups.insert(key, Arc::clone(&group));
        }
        group
    }

    pub(crate) fn fitted<'a>(&self, member: &'a Member) -> &'a Arc<Patch> {
        member.patch.get().unwrap_or_else(|| {
            let patch = Patch::fit(&*self.field, &self.returns, member.block, self.is_lasting);
            member.patch.get_or_init(|| patch.into())
        })
    }

    pub(crate) fn patch(&self, block: BlockIndex) -> Arc<Patch> {
        let group = self.group(BlockIndex::new(block.x >> 2, block.y >> 2, block.z >> 2));
        let member = group.iter().find(|member| member.block == block);
        member.map(|member| Arc::clone(self.fitted(member))).unwrap_or_default()
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Surface").field("returns", &self.returns).finish_non_exhaustive()
    }
}
