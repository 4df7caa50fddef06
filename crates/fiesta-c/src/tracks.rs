//! Moving objects, and the collision queries for a time ahead.

use crate::field::fiesta_field;
use crate::pointers::{list, output, point, shared};
use crate::status::{fiesta_status, guard};
use fiesta_map::ahead;

/// A moving object: a box along the world's axes, with a velocity. Callers make arrays of it, so
/// its size and layout are fixed for good.
#[repr(C)]
pub struct fiesta_track {
    /// Stays the same while the object is followed, and is never given to another.
    id: u64,
    /// The box's centre at the snapshot's time.
    position: [f64; 3],
    /// The box's edges. It holds the side that was seen, so the object can be deeper.
    size: [f64; 3],
    /// Metres a second.
    velocity: [f64; 3],
    /// The standard deviation of each component of the velocity.
    velocity_sigma: f64,
    /// Seconds since its last sighting. For that long `position` is a prediction.
    unseen_for: f64,
}

// Whatever else is to be told of a track needs a function of its own, which takes the id.
const _: () = assert!(size_of::<fiesta_track>() == 96);

/// Where a flight comes nearest to a track.
#[repr(C)]
pub struct fiesta_encounter {
    /// The track's.
    id: u64,
    /// To its predicted box, less a margin for its uncertainty. It is 0 or less where they meet.
    distance: f64,
    /// After the snapshot.
    seconds: f64,
    /// False, with 0 and NaN above, if there is no track.
    found: bool,
}

/// Counts the tracks, and writes the first `capacity` of them, in ascending order of their ids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_tracks(
    field: *const fiesta_field,
    tracks: *mut fiesta_track,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let found = shared("field", field)?.0.tracks().iter().map(|track| fiesta_track {
            id: track.id,
            position: track.position.into(),
            size: track.size.into(),
            velocity: track.velocity.into(),
            velocity_sigma: track.velocity_sigma,
            unseen_for: track.unseen_for,
        });
        list("tracks", tracks, capacity, count, found)
    })
}

/// Whether a sphere that leaves `start` at `from` seconds after the snapshot, and reaches `end` at
/// `until`, touches no obstacle voxel and no track. With one point for both, it hovers. False if an
/// argument cannot be used; the times must be finite, with 0 <= from <= until.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_segment_is_free_ahead(
    field: *const fiesta_field,
    start: *const f64,
    end: *const f64,
    radius: f64,
    from: f64,
    until: f64,
) -> bool {
    let mut is_free = false;
    guard(|| unsafe {
        let (field, start, end) =
            (&shared("field", field)?.0, point("start", start)?, point("end", end)?);
        is_free = ahead::segment_is_free(field, &start, &end, radius, [from, until]);
        Ok(())
    });
    is_free
}

/// Finds where such a flight comes nearest to a track. Other obstacles are left out. Numbers that
/// cannot be used give a distance of 0 to the first track.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_nearest_track(
    field: *const fiesta_field,
    start: *const f64,
    end: *const f64,
    from: f64,
    until: f64,
    encounter: *mut fiesta_encounter,
) -> fiesta_status {
    guard(|| unsafe {
        let (start, end) = (point("start", start)?, point("end", end)?);
        let nearest = ahead::nearest_track(&shared("field", field)?.0, &start, &end, [from, until]);
        let (id, distance, seconds) =
            nearest.map_or((0, f64::NAN, f64::NAN), |it| (it.id, it.distance, it.seconds));
        let found = nearest.is_some();
        output("encounter", encounter)?.write(fiesta_encounter { id, distance, seconds, found });
        Ok(())
    })
}
