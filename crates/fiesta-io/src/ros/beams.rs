//! The directions of an organised cloud's empty beams.
//!
//! A beam with nothing in range has +infinity for its coordinates (REP 117), which says nothing of
//! where it pointed. But it has the same place in every cloud, so its last return does.

use super::cloud::Timed;

#[derive(Default)]
pub(super) struct Beams {
    /// Zeros where there has been no return.
    returns: Vec<[f32; 3]>,
}

impl Beams {
    pub fn add_empty(&mut self, (cloud, mut times): Timed) -> Timed {
        if self.returns.len() != cloud.len() {
            self.returns = vec![[0.0; 3]; cloud.len()];
        }
        let mut empty = Vec::new();
        for (at, (point, last)) in cloud.points().zip(&mut self.returns).enumerate() {
            let point = point.map(|value| value as f32);
            if point.iter().map(|value| value.abs()).sum::<f32>().is_normal() {
                *last = point;
            } else if *last != [0.0; 3] && is_out_of_range(point, *last) {
                empty.push(*last);
                if let Some(times) = &mut times {
                    times.missing.push(times.values[at]);
                }
            }
        }
        (cloud.with_missing_directions(empty), times)
    }
}

/// Some simulators write the infinite range in each coordinate, and others multiply the direction
/// by it. Three times −infinity may be "too close" in either.
fn is_out_of_range(point: [f32; 3], direction: [f32; 3]) -> bool {
    let goes_along = |(value, along): (&f32, f32)| *value * along == f32::INFINITY;
    point == [f32::INFINITY; 3]
        || (point != [f32::NEG_INFINITY; 3] && point.iter().zip(direction).all(goes_along))
}
