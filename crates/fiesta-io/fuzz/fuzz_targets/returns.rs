#![no_main]
//! The input is the means of one block's first voxels, which are then measured to and meshed.

use fiesta_core::{BlockChange, BlockMask, ChangeSet, Lattice, State, UnknownSpace};
use fiesta_esdf::{Engine, ExactEngine};
use fiesta_surface::{BlockReturns, Returns, Surface};
use std::sync::Arc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    BlockReturns::read_all(bytes);
    let count = (bytes.len() / 12).min(512);
    let voxels: BlockMask = (0..count).collect();
    let mask = voxels.planes().map(u64::to_le_bytes);
    let record = [&[0; 12], mask.as_flattened(), &[0; 192], &bytes[..12 * count]].concat();
    let Some((block, means)) = BlockReturns::read_all(&record).and_then(|mut it| it.pop()) else {
        return;
    };
    let (mut returns, mut changes) = (Returns::default(), ChangeSet::new());
    returns.put(block, means);
    changes.record(block, &BlockChange::setting(voxels, State::Occupied));
    let (index, lattice) = (fiesta_index::HashIndex::new(), Lattice::new(0.1).unwrap());
    let mut engine = ExactEngine::new(index, lattice, 0.5, UnknownSpace::Free).unwrap();
    engine.update(&changes);
    let surface = Surface::new(Arc::new(engine.snapshot()), Arc::new(returns));
    assert!(surface.sample(&[0.2, -0.1, 0.0].into()).unwrap().distance.is_finite());
    assert!(surface.mesh(block).vertices.iter().all(|it| it.coords.norm() < 2.0));
});
