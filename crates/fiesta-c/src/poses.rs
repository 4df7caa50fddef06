//! Correcting a map's poses, and aligning to a map.

use crate::field::fiesta_field;
use crate::frames::{cloud, fiesta_pose};
use crate::mapper::fiesta_mapper;
use crate::pointers::{array, output, shared, unique};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_map::query::{Alignment, Freedom};
use fiesta_map::{Correction, Frame, Isometry3, pose_from_matrix};

/// How points, or another map, lie in a map.
#[repr(C)]
pub struct fiesta_alignment {
    /// Takes them into the map.
    pose: fiesta_pose,
    /// The share of them that then lie where the map has been observed.
    overlap: f64,
    /// The share of those that lie at an obstacle, or right beside one.
    fit: f64,
    /// Whether they overlap and fit well enough to believe it.
    is_good: bool,
    /// How many motions the scene does not fix. They keep the guess.
    unfixed_count: usize,
    /// Each is a slide along the first three numbers, or a turn about the last three.
    unfixed: [[f64; 6]; 6],
}

impl From<Alignment> for fiesta_alignment {
    fn from(found: Alignment) -> Self {
        let mut unfixed = [[0.0; 6]; 6];
        for (row, freedom) in unfixed.iter_mut().zip(&found.unfixed) {
            match freedom {
                Freedom::Along(axis) => row[..3].copy_from_slice(axis.as_slice()),
                Freedom::About(axis) => row[3..].copy_from_slice(axis.as_slice()),
                _ => {}
            }
        }
        let Alignment { pose, overlap, fit, .. } = found;
        Self {
            pose: pose.into(),
            overlap,
            fit,
            is_good: found.is_good(),
            unfixed_count: found.unfixed.len(),
            unfixed,
        }
    }
}

unsafe fn pose(name: &str, pose: *const fiesta_pose) -> Result<Isometry3<f64>, Failure> {
    Ok(pose_from_matrix(&unsafe { shared(name, pose) }?.rows)?)
}

/// Starts to make the map that of `count` corrected poses, each with its time on the frames' clock.
/// It needs the setting keep-frames. Those of key frames are enough. `body_from_sensor` is null unless
/// they are of the body. Later frames must come in the corrected world, unless `is_anchored` leaves the
/// newest frame in place. It returns at once, and the result joins the map as frames come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_correct(
    mapper: *mut fiesta_mapper,
    times: *const f64,
    poses: *const fiesta_pose,
    count: usize,
    body_from_sensor: *const fiesta_pose,
    is_anchored: bool,
) -> fiesta_status {
    guard(|| unsafe {
        let path =
            array("times", times, count)?.iter().zip(array("poses", poses, count)?).enumerate();
        let path = path.map(|(number, (time, pose))| match pose_from_matrix(&pose.rows) {
            Ok(pose) => Ok((*time, pose)),
            Err(error) => Err(Failure::invalid(format!("pose {number}: {error}"))),
        });
        let mut correction =
            Correction::new(path.collect::<Result<Vec<_>, _>>()?).anchored(is_anchored);
        if !body_from_sensor.is_null() {
            correction = correction.body_from_sensor(pose("body_from_sensor", body_from_sensor)?);
        }
        Ok(unique("mapper", mapper)?.0.correct(&correction).map(drop)?)
    })
}

/// A correction in which the whole world jumps, as when a localiser starts again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_move_world(
    mapper: *mut fiesta_mapper,
    new_from_old: *const fiesta_pose,
) -> fiesta_status {
    guard(|| unsafe {
        Ok(unique("mapper", mapper)?
            .0
            .move_world(&pose("new_from_old", new_from_old)?)
            .map(drop)?)
    })
}

/// Whether a correction is under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_is_correcting(mapper: *const fiesta_mapper) -> bool {
    unsafe { mapper.as_ref() }.is_some_and(|mapper| mapper.0.is_correcting())
}

/// Waits for its end. Distances follow at the next update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_finish_correcting(
    mapper: *mut fiesta_mapper,
) -> fiesta_status {
    guard(|| unsafe { unique("mapper", mapper) }.map(|mapper| mapper.0.finish_correcting()))
}

/// Fits `count` points in a sensor's frame, each three floats and `point_bytes` apart (0: packed), to
/// the obstacles. The guess of world_from_sensor should be right to about ten voxels and a few degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_align(
    field: *const fiesta_field,
    xyz: *const f32,
    count: usize,
    point_bytes: usize,
    guess: *const fiesta_pose,
    alignment: *mut fiesta_alignment,
) -> fiesta_status {
    guard(|| unsafe {
        let frame = Frame::new(pose("guess", guess)?, cloud(xyz, count, point_bytes)?)?;
        output("alignment", alignment)?.write(shared("field", field)?.0.align(&frame).into());
        Ok(())
    })
}

/// Fits another map's obstacles. The guess of map_from_other should be right to about 1 m and 10 degrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_align_map(
    field: *const fiesta_field,
    other: *const fiesta_field,
    guess: *const fiesta_pose,
    alignment: *mut fiesta_alignment,
) -> fiesta_status {
    guard(|| unsafe {
        let found = shared("field", field)?
            .0
            .align_map(&shared("other", other)?.0, &pose("guess", guess)?)?;
        output("alignment", alignment)?.write(found.into());
        Ok(())
    })
}
