//! A snapshot, and its queries.

use crate::pointers::{array, free, list, output, outputs, point, shared};
use crate::status::{FIESTA_MEMORY, Failure, fiesta_status, guard};
use fiesta_map::{Field, Point3, Sample, State, VoxelBox, VoxelIndex, clearance};
use std::mem::MaybeUninit;

/// The map as it was at one update. It never changes, and mapping goes on without waiting for it.
pub struct fiesta_field(pub(crate) Field);

/// What is known of a voxel.
pub type fiesta_state = u8;
/// Never observed, or forgotten.
pub const FIESTA_UNKNOWN: fiesta_state = 0;
/// Observed, and empty.
pub const FIESTA_FREE: fiesta_state = 1;
/// Observed, and filled.
pub const FIESTA_OCCUPIED: fiesta_state = 2;

pub(crate) fn state_of(number: fiesta_state) -> Result<State, Failure> {
    match number {
        FIESTA_UNKNOWN => Ok(State::Unknown),
        FIESTA_FREE => Ok(State::Free),
        FIESTA_OCCUPIED => Ok(State::Occupied),
        _ => Err(Failure::invalid(format!("`state` is {number}, but must be 0, 1 or 2"))),
    }
}

/// The field at a point.
#[repr(C)]
pub struct fiesta_sample {
    /// Signed, and trilinear between voxel centres.
    distance: f64,
    /// It points away from obstacles, and is not normalised.
    gradient: [f64; 3],
    /// Of the voxel that holds the point.
    state: fiesta_state,
    /// False, with NaN above, if the point is not finite or the wavefront engine has no answer.
    answered: bool,
}

/// A distance, and the point at which it is found.
#[repr(C)]
pub struct fiesta_contact {
    distance: f64,
    point: [f64; 3],
    /// False, with NaN above, if there is no obstacle within the limit.
    found: bool,
}

impl From<Option<(f64, Point3<f64>)>> for fiesta_contact {
    fn from(contact: Option<(f64, Point3<f64>)>) -> Self {
        let (distance, point) = contact.unwrap_or((f64::NAN, [f64::NAN; 3].into()));
        Self { distance, point: point.into(), found: contact.is_some() }
    }
}

/// Planners ask about one point at a time, so all that needs a batch's set-up is kept out of line.
impl fiesta_field {
    #[inline(always)]
    pub(crate) fn answer(&self, point: &Point3<f64>, sample: &Option<Sample>) -> fiesta_sample {
        let (distance, gradient, state) = match sample {
            Some(sample) => (sample.distance, sample.gradient.into(), sample.state),
            None => (f64::NAN, [f64::NAN; 3], self.state_alone(point)),
        };
        fiesta_sample { distance, gradient, state: state as u8, answered: sample.is_some() }
    }

    #[cold]
    fn state_alone(&self, point: &Point3<f64>) -> State {
        self.0.state_at(point)
    }

    #[inline(never)]
    fn sample_many(&self, points: &[Point3<f64>], samples: &mut [MaybeUninit<fiesta_sample>]) {
        /// Enough to hide a batch's set-up, and few enough to stay in the cache.
        const BATCH: usize = 1024;
        let mut found = Vec::new();
        for (points, samples) in points.chunks(BATCH).zip(samples.chunks_mut(BATCH)) {
            self.0.sample_batch(points, &mut found);
            for (sample, (point, found)) in samples.iter_mut().zip(points.iter().zip(&found)) {
                sample.write(self.answer(point, found));
            }
        }
    }

    #[inline(never)]
    unsafe fn write_box(
        &self,
        (lowest, shape): (VoxelIndex, &[usize; 3]),
        distances: *mut f32,
        states: *mut fiesta_state,
    ) -> Result<(), Failure> {
        let last = |axis: usize| {
            let step = i32::try_from(shape[axis]).ok().filter(|count| *count > 0);
            let last = step.and_then(|count| lowest.to_array()[axis].checked_add(count - 1));
            last.ok_or_else(|| Failure::invalid(format!("`shape` cannot be {shape:?}")))
        };
        let bounds = VoxelBox::new(lowest, VoxelIndex::new(last(0)?, last(1)?, last(2)?));
        let dense = clearance::dense_box(&self.0, bounds).map_err(|error| match error {
            clearance::DenseError::TooLarge(_) => Failure(FIESTA_MEMORY, error.to_string()),
            _ => Failure::invalid(error),
        })?;
        let count = dense.state.len();
        let places = unsafe { outputs("distances", distances, count) }?.iter_mut();
        let places = places.zip(unsafe { outputs("states", states, count) }?);
        for (places, (distance, state)) in places.zip(dense.distance.into_iter().zip(dense.state)) {
            places.0.write(distance);
            places.1.write(state as u8);
        }
        Ok(())
    }
}

/// A voxel's edge; NaN for a null field.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_voxel_size(field: *const fiesta_field) -> f64 {
    unsafe { field.as_ref() }.map_or(f64::NAN, |field| field.0.lattice().voxel_size())
}

/// The limit on distances; NaN for a null field. A reading of this means that much or more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_max_distance(field: *const fiesta_field) -> f64 {
    unsafe { field.as_ref() }.map_or(f64::NAN, |field| field.0.max_distance())
}

/// Writes a sample for each of `count` points. It is fastest when neighbours in the array are near
/// each other, as along a trajectory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_sample(
    field: *const fiesta_field,
    points: *const f64,
    count: usize,
    samples: *mut fiesta_sample,
) -> fiesta_status {
    guard(|| unsafe {
        let field = shared("field", field)?;
        // A point is `repr(C)`: three doubles.
        let points = array("points", points.cast::<Point3<f64>>(), count)?;
        match (points, outputs("samples", samples, count)?) {
            ([point], [sample]) => _ = sample.write(field.answer(point, &field.0.sample(point))),
            (points, samples) => field.sample_many(points, samples),
        }
        Ok(())
    })
}

/// Writes the distances at the centres, and the states, of a box of voxels. `lowest` is three
/// indices, each floor(position / voxel size), and `shape` three counts. The arrays are indexed
/// [x][y][z]. A distance is NaN where the engine has no answer. A box of one voxel is a single
/// look-up, fit for an inner loop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_dense_box(
    field: *const fiesta_field,
    lowest: *const i32,
    shape: *const usize,
    distances: *mut f32,
    states: *mut fiesta_state,
) -> fiesta_status {
    guard(|| unsafe {
        let lowest = VoxelIndex::from(*shared("lowest", lowest.cast::<[i32; 3]>())?);
        let shape = shared("shape", shape.cast::<[usize; 3]>())?;
        let field = shared("field", field)?;
        if !(matches!(shape, [1, 1, 1]) && VoxelBox::ADDRESSABLE.contains(lowest)) {
            return field.write_box((lowest, shape), distances, states);
        }
        let (distance, state) = (output("distances", distances)?, output("states", states)?);
        let voxel = field.0.voxel(lowest);
        distance.write(voxel.distance.unwrap_or(f32::NAN));
        state.write(voxel.state as u8);
        Ok(())
    })
}

/// Counts the occupied voxels, and writes the centres of the first `capacity` of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_occupied_points(
    field: *const fiesta_field,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let field = &shared("field", field)?.0;
        let centres = field.occupied_voxels().map(|voxel| field.lattice().centre(voxel).into());
        list("points", points.cast::<[f64; 3]>(), capacity, count, centres)
    })
}

/// The same for those that are sightings: there now, but not part of the lasting map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_sighted_points(
    field: *const fiesta_field,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let field = &shared("field", field)?.0;
        let centres = field.sighted_voxels().map(|voxel| field.lattice().centre(voxel).into());
        list("points", points.cast::<[f64; 3]>(), capacity, count, centres)
    })
}

/// Finds the centre of the obstacle nearest to the voxel at a point, within the maximum distance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_closest_obstacle(
    field: *const fiesta_field,
    position: *const f64,
    contact: *mut fiesta_contact,
) -> fiesta_status {
    guard(|| unsafe {
        let found = shared("field", field)?.0.closest_obstacle(&point("position", position)?);
        output("contact", contact)?.write(found.map(|it| (it.distance, it.centre)).into());
        Ok(())
    })
}

/// Whether a sphere can move straight from `start` to `end`, which may be one point, and touch no
/// part of any obstacle voxel. False if an argument cannot be used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_segment_is_free(
    field: *const fiesta_field,
    start: *const f64,
    end: *const f64,
    radius: f64,
) -> bool {
    let mut is_free = false;
    guard(|| unsafe {
        let (start, end) = (point("start", start)?, point("end", end)?);
        is_free = clearance::segment_is_free(&shared("field", field)?.0, &start, &end, radius);
        Ok(())
    });
    is_free
}

/// Finds where a segment comes nearest to an obstacle voxel, within `limit`, which may be INFINITY.
/// Numbers that cannot be used give a distance of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_segment_clearance(
    field: *const fiesta_field,
    start: *const f64,
    end: *const f64,
    limit: f64,
    contact: *mut fiesta_contact,
) -> fiesta_status {
    guard(|| unsafe {
        let (start, end) = (point("start", start)?, point("end", end)?);
        let found = clearance::segment_clearance(&shared("field", field)?.0, &start, &end, limit);
        output("contact", contact)?.write(found.map(|it| (it.distance, it.point)).into());
        Ok(())
    })
}

/// Finds where a ray first touches an obstacle voxel, within `max_range`, which may be INFINITY.
/// Numbers that cannot be used give a distance of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_cast_ray(
    field: *const fiesta_field,
    origin: *const f64,
    direction: *const f64,
    max_range: f64,
    contact: *mut fiesta_contact,
) -> fiesta_status {
    guard(|| unsafe {
        let (origin, direction) = (point("origin", origin)?, point("direction", direction)?.coords);
        let found = clearance::cast_ray(&shared("field", field)?.0, &origin, &direction, max_range);
        output("contact", contact)?.write(found.map(|it| (it.distance, it.point)).into());
        Ok(())
    })
}

/// Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_free(field: *mut fiesta_field) {
    unsafe { free(field) }
}
