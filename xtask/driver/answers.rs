//! Boiling a field's answers down to one number.

use fiesta_map::{BlockStates, Field, Sample};

/// A hash that costs little beside a query.
#[derive(Default)]
struct Digest(u64);

impl Digest {
    fn add(&mut self, words: impl IntoIterator<Item = u64>) {
        for word in words {
            self.0 = (self.0.rotate_left(23) ^ word ^ 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }

    fn index(&mut self, index: [i32; 3]) {
        self.add(index.map(|part| part as u64));
    }

    fn distance(&mut self, distance: Option<f32>) {
        self.add([distance.map_or(u64::MAX, |metres| metres.to_bits().into())]);
    }

    fn states(&mut self, states: BlockStates) {
        self.add(states.observed().planes().iter().copied());
        self.add(states.occupied().planes().iter().copied());
    }

    fn sample(&mut self, sample: Option<Sample>) {
        let Some(Sample { distance, gradient, state, .. }) = sample else { return self.add([0]) };
        self.add([distance, gradient.x, gradient.y, gradient.z].map(f64::to_bits));
        self.add([state as u64]);
    }

    /// As many bits as a double holds.
    fn number(&self) -> f64 {
        (self.0 >> 11) as f64
    }
}

pub fn of_samples(samples: &[Option<Sample>]) -> f64 {
    let mut digest = Digest::default();
    samples.iter().for_each(|sample| digest.sample(*sample));
    digest.number()
}

/// Of every observed block's states, and of its distances.
pub fn of_everything(field: &Field) -> [f64; 2] {
    let (mut map, mut distances) = <(Digest, Digest)>::default();
    for block in field.blocks() {
        map.index([block.x, block.y, block.z]);
        map.states(field.block_states(block));
        field.block_distances(block).into_iter().for_each(|metres| distances.distance(metres));
    }
    [map.number(), distances.number()]
}
