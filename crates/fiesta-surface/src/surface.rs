//! A snapshot's surface.

use crate::Returns;
use crate::fit::Patch;
use fiesta_core::{BlockIndex, DistanceField};
use hashbrown::HashMap;
use std::sync::{Arc, RwLock};

/// With more fitted blocks than this, all are let go.
const MOST_PATCHES: usize = 1 << 16;

/// A field with its returns. Blocks are fitted when they are first needed.
pub struct Surface {
    pub(crate) field: Arc<dyn DistanceField>,
    returns: Arc<Returns>,
    is_lasting: bool,
    patches: RwLock<HashMap<BlockIndex, Arc<Patch>>>,
}

impl Surface {
    /// An obstacle that has no returns counts as its whole cube.
    pub fn new(field: Arc<dyn DistanceField>, returns: Arc<Returns>) -> Self {
        Self { field, returns, is_lasting: false, patches: RwLock::default() }
    }

    /// The same without the sightings, for a mesh.
    pub fn lasting(self) -> Self {
        Self { is_lasting: true, patches: RwLock::default(), ..self }
    }

    /// Those that it was made with.
    pub fn returns(&self) -> &Arc<Returns> {
        &self.returns
    }

    /// Nobody waits for the lock, so a forked process cannot hang on it.
    pub(crate) fn patch(&self, block: BlockIndex) -> Arc<Patch> {
        if let Some(patch) = self.patches.try_read().ok().and_then(|it| it.get(&block).cloned()) {
            return patch;
        }
        let patch = Arc::new(Patch::fit(&*self.field, &self.returns, block, self.is_lasting));
        if let Ok(mut patches) = self.patches.try_write() {
            if patches.len() >= MOST_PATCHES {
                patches.clear();
            }
            patches.insert(block, Arc::clone(&patch));
        }
        patch
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Surface").field("returns", &self.returns).finish_non_exhaustive()
    }
}
