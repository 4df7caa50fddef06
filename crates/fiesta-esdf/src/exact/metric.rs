//! Between stored squares and signed metres.

use fiesta_core::{BlockMask, BlockStates, Lattice, SettingError, State, UnknownSpace};

/// The two classes of voxel. As a number, it picks from pairs of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Background = 0,
    Foreground = 1,
}

impl Class {
    pub const BOTH: [Self; 2] = [Self::Background, Self::Foreground];

    #[inline(always)]
    pub fn other(self) -> Self {
        Self::BOTH[self as usize ^ 1]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Metric {
    pub lattice: Lattice,
    pub max_distance: f64,
    pub unknown: UnknownSpace,
    /// The least square that reads as the maximum distance. Stored squares stop here.
    pub cap: u16,
}

impl Metric {
    pub fn new(
        lattice: Lattice,
        max_distance: f64,
        unknown: UnknownSpace,
    ) -> Result<Self, SettingError> {
        // The slack keeps 2 m at 0.1 m, which may divide to a little over 20, at 20 voxels.
        const SLACK: f64 = 1e-9;
        let size = lattice.voxel_size();
        let voxels = max_distance / size;
        if !(1.0 - SLACK..=255.0 + SLACK).contains(&voxels) {
            let expected = format!("from 1 to 255 voxels: {size} to {} m", (255.0 * size) as f32);
            return Err(SettingError::new("maximum distance", max_distance, expected));
        }
        Ok(Self {
            lattice,
            max_distance,
            unknown,
            cap: (voxels - 2.0 * SLACK).powi(2).ceil() as u16,
        })
    }

    #[inline(always)]
    pub fn foreground(&self, states: &BlockStates) -> BlockMask {
        match self.unknown {
            UnknownSpace::Free => states.occupied(),
            UnknownSpace::Obstacle => states.free(),
        }
    }

    pub fn obstacles(&self) -> Class {
        match self.unknown {
            UnknownSpace::Free => Class::Foreground,
            UnknownSpace::Obstacle => Class::Background,
        }
    }

    #[inline(always)]
    pub fn is_obstacle(&self, state: State) -> bool {
        match self.unknown {
            UnknownSpace::Free => state == State::Occupied,
            UnknownSpace::Obstacle => state != State::Free,
        }
    }

    #[inline(always)]
    pub fn class(&self, state: State) -> Class {
        if self.is_obstacle(state) { self.obstacles() } else { self.obstacles().other() }
    }

    #[inline(always)]
    pub fn sign(&self, state: State) -> f32 {
        if self.is_obstacle(state) { -1.0 } else { 1.0 }
    }

    #[inline(always)]
    pub fn length(&self, square: i32) -> f32 {
        let length = (square as f32).sqrt() * self.lattice.voxel_size() as f32;
        if square < self.cap.into() { length } else { self.max_distance as f32 }
    }

    #[inline(always)]
    pub fn metres(&self, square: u16, state: State) -> f32 {
        self.length(square.into()) * self.sign(state)
    }
}
