//! Things that have no track, and yet may be moving.
//!
//! It takes the map up to a second to make a track of what has just come into view, or has stood
//! and walks on. That is too long for a vehicle that is passing close by. So where voxels that were
//! free a moment ago are taken, the pilot puts a track of its own, which stands still and is very
//! uncertain. Noise takes voxels too, so it does this only while it knows of things that move.

use crate::{Point, Vector};
use fiesta_core::{BlockIndex, BlockMask, DistanceField, Track, VoxelBox};
use fiesta_track::ahead;
use hashbrown::HashMap;

/// For so many seconds after the last track, other things may move too.
const WARY_FOR: f64 = 10.0;
/// Voxels count within so many metres along each axis. The height leaves out the ground.
const REACH: [f64; 3] = [3.0, 3.0, 0.6];
/// And within at most so many voxels.
const MOST_REACH: i32 = 40;
/// A moment, in seconds.
const LATELY: f64 = 0.35;
/// Fewer voxels than this in a block are dust or noise.
const LEAST_VOXELS: usize = 5;
/// Metres from a track's box within which a voxel is part of it.
const BESIDE: f64 = 0.2;
/// The deviation of a suspect's velocity, in m/s. Its margin grows at a walking pace.
const SIGMA: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Suspects {
    last_track: Option<f64>,
    /// The free voxels round the vehicle in the last snapshots, each with its time.
    free: Vec<(HashMap<BlockIndex, BlockMask>, f64)>,
}

impl Suspects {
    /// Takes in a snapshot. Gives its tracks, and after them the suspects.
    pub fn tracks(&mut self, field: &dyn DistanceField, here: &Point, time: f64) -> Vec<Track> {
        let (mut tracks, lattice) = (field.tracks().to_vec(), field.lattice());
        if !tracks.is_empty() {
            self.last_track = Some(time);
        }
        // With slow snapshots, the one before is still lately.
        let newest = self.free.last().map_or(time, |(_, when)| *when);
        self.free.retain(|(_, when)| time - when < LATELY || *when == newest && *when < time);
        self.free.retain(|(_, when)| *when != time);
        if self.last_track.is_none_or(|when| time - when > WARY_FOR) {
            self.free.clear();
            return tracks;
        }
        let middle = lattice.voxel_at(here).unwrap_or_default();
        let reach =
            REACH.map(|metres| ((metres / lattice.voxel_size()) as i32).clamp(1, MOST_REACH));
        let area = VoxelBox::new(middle.offset(reach.map(|voxels| -voxels)), middle.offset(reach));
        let is_untracked = |point: &Point| {
            field.tracks().iter().all(|track| ahead::distance_to(track, point, 0.0) >= BESIDE)
        };
        let mut free = HashMap::new();
        for block in area.blocks() {
            let states = field.block_states(block);
            free.insert(block, states.free());
            let were_free = self.free.iter().filter_map(|(free, _)| free.get(&block));
            let were_free = were_free.fold(field.sightings(block), |all, free| all | *free);
            let taken = (were_free & states.occupied() & area.mask_in(block)).voxels(block);
            let centres: Vec<Point> =
                taken.map(|voxel| lattice.centre(voxel)).filter(is_untracked).collect();
            if centres.len() >= LEAST_VOXELS {
                tracks.push(suspect(&centres, lattice.voxel_size()));
            }
        }
        self.free.push((free, time));
        tracks
    }
}

/// The box round the centres of one or more voxels.
fn suspect(centres: &[Point], voxel_size: f64) -> Track {
    let low = centres.iter().fold(centres[0], |low, centre| low.inf(centre));
    let high = centres.iter().fold(centres[0], |high, centre| high.sup(centre));
    let size = (high - low).add_scalar(voxel_size);
    let mut track = Track::new(u64::MAX, low.lerp(&high, 0.5), size, Vector::zeros());
    track.velocity_sigma = SIGMA;
    track
}
