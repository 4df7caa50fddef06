//! The queries of explorers, and of planners that work on voxels.

use crate::field::{fiesta_contact, fiesta_field, fiesta_state};
use crate::frames::fiesta_pose;
use crate::pointers::{free, hand_over, list, output, point, shared, unique};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_map::query::{self, Census, Sight};
use fiesta_map::{Field, Frontiers, Lattice, VoxelBox, VoxelSet};

/// How many voxels have each state.
#[repr(C)]
pub struct fiesta_census {
    unknown: u64,
    free: u64,
    occupied: u64,
    /// Occupied if any voxel is; else unknown if any is; else free.
    state: fiesta_state,
}

impl From<Census> for fiesta_census {
    fn from(census: Census) -> Self {
        let Census { unknown, free, occupied, .. } = census;
        Self { unknown, free, occupied, state: census.state() as u8 }
    }
}

/// A cluster of free voxels that have an unknown face neighbour. Its layout is fixed for good.
#[repr(C)]
pub struct fiesta_frontier {
    /// The mean of their centres.
    centroid: [f64; 3],
    /// The centre of one of them, near the centroid.
    goal: [f64; 3],
    /// The corners of the box round them.
    lowest: [f64; 3],
    highest: [f64; 3],
    voxels: u64,
}

/// The frontiers of a growing map. One thread at a time may use it.
pub struct fiesta_frontiers(Frontiers, Option<Lattice>);

unsafe fn area<'a>(
    field: *const fiesta_field,
    corner: *const f64,
    opposite: *const f64,
) -> Result<(&'a Field, VoxelBox), Failure> {
    let field = &unsafe { shared("field", field) }?.0;
    let (corner, opposite) = unsafe { (point("corner", corner)?, point("opposite", opposite)?) };
    Ok((field, query::voxels_between(field.lattice(), &corner, &opposite)?))
}

unsafe fn centres(
    (voxels, lattice): (VoxelSet, Option<Lattice>),
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> Result<(), Failure> {
    let centres = voxels.voxels().filter_map(|it| Some(<[f64; 3]>::from(lattice?.centre(it))));
    unsafe { list("points", points.cast(), capacity, count, centres) }
}

/// Whether a point is within `radius` of an obstacle's cube. True if an argument cannot be used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_is_inflated(
    field: *const fiesta_field,
    at: *const f64,
    radius: f64,
) -> bool {
    let mut is_inflated = true;
    guard(|| unsafe {
        is_inflated = shared("field", field)?.0.is_inflated(&point("at", at)?, radius);
        Ok(())
    });
    is_inflated
}

/// Counts the voxels of a box whose centres are inflated, and writes the first `capacity` centres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_inflated_points(
    field: *const fiesta_field,
    corner: *const f64,
    opposite: *const f64,
    radius: f64,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let (field, area) = area(field, corner, opposite)?;
        centres(
            (query::inflated(field, &area, radius)?, Some(field.lattice())),
            points,
            capacity,
            count,
        )
    })
}

/// Counts the voxels from the one at `corner` to the one at `opposite`, by their states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_box_state(
    field: *const fiesta_field,
    corner: *const f64,
    opposite: *const f64,
    census: *mut fiesta_census,
) -> fiesta_status {
    guard(|| unsafe {
        let (field, area) = area(field, corner, opposite)?;
        output("census", census)?.write(query::box_state(field, &area).into());
        Ok(())
    })
}

/// Finds `at` itself if a sphere is free there, or else the nearest such centre of a voxel, up to
/// `within` away. The place has always been seen to be free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_nearest_free(
    field: *const fiesta_field,
    at: *const f64,
    radius: f64,
    within: f64,
    contact: *mut fiesta_contact,
) -> fiesta_status {
    guard(|| unsafe {
        let at = point("at", at)?;
        let found = query::nearest_free(&shared("field", field)?.0, &at, radius, within)?;
        output("contact", contact)?.write(found.map(|it| ((it - at).norm(), it)).into());
        Ok(())
    })
}

/// Counts the voxels whose states differ from an earlier snapshot's, and writes the first `capacity`
/// centres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_changed_points(
    field: *const fiesta_field,
    earlier: *const fiesta_field,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let field = &shared("field", field)?.0;
        let changed = field.changed_since(&shared("earlier", earlier)?.0)?;
        centres((changed, Some(field.lattice())), points, capacity, count)
    })
}

/// Counts the voxels that a sensor would see, if all that is unknown were empty. It looks along its
/// x, with z up. `width` is its field of view, and `lowest` and `highest` its elevations, in degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_seen_from(
    field: *const fiesta_field,
    world_from_sensor: *const fiesta_pose,
    width: f64,
    lowest: f64,
    highest: f64,
    range: f64,
    census: *mut fiesta_census,
) -> fiesta_status {
    guard(|| unsafe {
        let pose =
            fiesta_map::pose_from_matrix(&shared("world_from_sensor", world_from_sensor)?.rows)?;
        let sight = Sight::new(width, [lowest, highest], range)?;
        output("census", census)?
            .write(query::seen_from(&shared("field", field)?.0, &pose, &sight)?.into());
        Ok(())
    })
}

/// For each column of a box, the signed distance in the plane to the nearest column that has an
/// obstacle between the box's heights. It writes the cells along x and y to `shape`, and the first
/// `capacity` cells, of which [x][y] is at x * shape[1] + y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_band_distance(
    field: *const fiesta_field,
    corner: *const f64,
    opposite: *const f64,
    distances: *mut f32,
    states: *mut fiesta_state,
    capacity: usize,
    shape: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let (field, area) = area(field, corner, opposite)?;
        let band = query::band_distance(field, &area)?;
        output("shape", shape.cast::<[usize; 2]>())?.write(band.shape);
        list("distances", distances, capacity, &mut 0, band.distance.into_iter())?;
        list("states", states, capacity, &mut 0, band.state.into_iter().map(|it| it as u8))
    })
}

/// Writes the lowest and then the highest corner of the observed voxels: six numbers, which are NaN
/// if there are none. It walks the whole map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_observed_bounds(
    field: *const fiesta_field,
    corners: *mut f64,
) -> fiesta_status {
    guard(|| unsafe {
        let field = &shared("field", field)?.0;
        let voxels = field.observed_bounds().map(|it| [it.min(), it.max().offset([1; 3])]);
        let found =
            voxels.map_or([[f64::NAN; 3]; 2], |it| it.map(|it| field.lattice().corner(it).into()));
        output("corners", corners.cast::<[[f64; 3]; 2]>())?.write(found);
        Ok(())
    })
}

/// Makes those of an empty map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_frontiers_new(
    frontiers: *mut *mut fiesta_frontiers,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("frontiers", frontiers, || Ok(fiesta_frontiers(Frontiers::new(), None)))
    })
}

/// Makes them those of this snapshot, at a cost that follows the change since the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_frontiers_update(
    frontiers: *mut fiesta_frontiers,
    field: *const fiesta_field,
) -> fiesta_status {
    guard(|| unsafe {
        let (frontiers, field) = (unique("frontiers", frontiers)?, &shared("field", field)?.0);
        frontiers.0.update(field);
        frontiers.1 = Some(field.lattice());
        Ok(())
    })
}

/// Counts the clusters, and writes the first `capacity` of them, the largest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_frontiers_clusters(
    frontiers: *const fiesta_frontiers,
    clusters: *mut fiesta_frontier,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let fiesta_frontiers(frontiers, lattice) = shared("frontiers", frontiers)?;
        let found = frontiers.clusters().into_iter().filter_map(|it| {
            Some(fiesta_frontier {
                centroid: it.centroid.into(),
                goal: it.goal.into(),
                lowest: (*lattice)?.corner(it.bounds.min()).into(),
                highest: (*lattice)?.corner(it.bounds.max().offset([1; 3])).into(),
                voxels: it.voxels,
            })
        });
        list("clusters", clusters, capacity, count, found)
    })
}

/// Counts the voxels of the cluster at a point, such as its goal, and writes the first `capacity`
/// centres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_frontiers_points(
    frontiers: *const fiesta_frontiers,
    at: *const f64,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let fiesta_frontiers(frontiers, lattice) = shared("frontiers", frontiers)?;
        centres((frontiers.voxels_at(&point("at", at)?), *lattice), points, capacity, count)
    })
}

/// Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_frontiers_free(frontiers: *mut fiesta_frontiers) {
    unsafe { free(frontiers) }
}
