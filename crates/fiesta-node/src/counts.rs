//! The map's observed and occupied voxels, counted by its changes.

use fiesta_map::{BlockIndex, Field};

#[derive(Default)]
pub struct Counts(Option<(Field, [u64; 2])>);

impl Counts {
    pub fn of(&mut self, field: &Field) -> [u64; 2] {
        let count = |field: &Field, blocks: &[BlockIndex]| {
            blocks.iter().map(|block| field.block_states(*block)).fold([0; 2], |sum, it| {
                [sum[0] + it.observed().count() as u64, sum[1] + it.occupied().count() as u64]
            })
        };
        let by_changes = self.0.take().and_then(|(last, counts)| {
            let blocks = Vec::from_iter(field.changed_since(&last).ok()?.blocks().map(|it| it.0));
            let (before, after) = (count(&last, &blocks), count(field, &blocks));
            Some([0, 1].map(|at| counts[at] - before[at] + after[at]))
        });
        let counts = by_changes.unwrap_or_else(|| count(field, &field.blocks()));
        self.0 = Some((field.clone(), counts));
        counts
    }
}
