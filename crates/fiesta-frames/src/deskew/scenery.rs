//! Which reading makes a cloud agree with an earlier one. It needs no pattern, so it serves any
//! lidar, but it shows nothing until the sensor's heading or speed has changed between the two.

use super::sample::{Return, Sample, hash};

/// In metres.
const CELL: f64 = 0.2;
/// For how many frames an earlier cloud serves.
const LIFE: u8 = 10;

/// The cells that an earlier cloud hit.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Scenery {
    /// Sorted hashes, for each of the [`readings`].
    cells: [Vec<u32>; 2],
    age: u8,
}

impl Scenery {
    pub fn of(sample: &Sample) -> Self {
        let mut cells = [Vec::new(), Vec::new()];
        for one in &sample.returns {
            cells.iter_mut().zip(readings(sample, one)).for_each(|(all, cell)| all.push(cell));
        }
        for cells in &mut cells {
            cells.sort_unstable();
            cells.dedup();
        }
        Self { cells, age: 0 }
    }

    /// Counts a frame, and says whether it is time for a newer cloud.
    pub fn grow_older(&mut self) -> bool {
        self.age = self.age.saturating_add(1);
        self.age >= LIFE
    }

    /// 1 if the cloud is de-skewed already, −1 if it is raw, and 0 if it does not show.
    pub fn vote(&self, sample: &Sample) -> i32 {
        let (mut as_raw, mut as_done) = (0, 0);
        for one in &sample.returns {
            let cells = readings(sample, one);
            let [raw, done] = [0, 1].map(|at| self.cells[at].binary_search(&cells[at]).is_ok());
            as_raw += usize::from(raw && !done);
            as_done += usize::from(done && !raw);
        }
        // By a third, and by far more than chance.
        let beats = |one: usize, other: usize| {
            3 * one > 4 * other && (one - other).pow(2) > 25 * (one + other)
        };
        i32::from(beats(as_done, as_raw)) - i32::from(beats(as_raw, as_done))
    }
}

/// A return's cell if the cloud is raw, and if it is de-skewed already.
fn readings(sample: &Sample, one: &Return) -> [u32; 2] {
    [&sample.poses[one.part()], &sample.reference].map(|pose| {
        let place: [f64; 3] = (pose * one.point).into();
        (hash(place.map(|metres| (metres / CELL).floor() as i64 as u64)) >> 32) as u32
    })
}
