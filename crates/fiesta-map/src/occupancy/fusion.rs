//! Fusing a frame's marks, by the map's rule.

use super::{Occupancy, Rule};
use crate::{Frame, Vector3};
use fiesta_core::Marks;
use fiesta_track::Optics;

/// All that a fusion rule may need to know of a frame, beside its marks.
#[derive(Clone, Copy)]
pub(crate) struct Observation<'a> {
    pub frame: &'a Frame<'a>,
    pub optics: Optics,
    /// The map's time; and the same, running on while the frames' stamps stand still.
    pub seconds: f64,
    pub running_seconds: f64,
    /// Where the sensors' tops have pointed on average.
    pub up: Vector3<f64>,
}

impl Occupancy {
    /// Takes in a frame for which there is [room](Self::make_room).
    pub fn fuse(&mut self, &Observation { frame, seconds, .. }: &Observation<'_>, marks: &Marks) {
        if self.dynamic().is_some() {
            // An obstacle that stands for a hit beside it must not expire in that frame.
            self.expired = self.forget_expired(seconds);
        }
        let Self { rule, grid, changes, .. } = self;
        match rule {
            Rule::Plain => grid.fuse(marks, changes),
            Rule::Surface(rule) => {
                rule.fuse(grid, marks, (frame.sensor(), frame.world_from_sensor()), changes);
            }
            Rule::Dynamic(rule) => rule.fuse(grid, changes, marks),
        }
    }

    /// Under `dynamic`, decides which obstacles come and go with the frame that has just been fused.
    pub fn follow_what_moves(&mut self, observation: &Observation<'_>, marks: &Marks) {
        if let Rule::Dynamic(rule) = &mut self.rule {
            let emptied = rule.follow(&mut self.grid, &mut self.changes, observation, marks);
            let expired = std::mem::take(&mut self.expired);
            emptied.into_iter().chain(expired).for_each(|block| self.recount(block));
        }
    }
}
