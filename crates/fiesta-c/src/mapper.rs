//! Making, editing, updating and saving a map.

use crate::field::{fiesta_field, fiesta_state, state_of};
use crate::pointers::{self, array, free, hand_over, point, shared, unique};
use crate::settings::fiesta_settings;
use crate::status::{fiesta_status, guard};
use fiesta_map::{Mapper, MapperBuilder, Shape};
use std::ffi::c_char;

/// Builds an occupancy map from frames, and keeps its distance field.
pub struct fiesta_mapper(pub(crate) Mapper);

unsafe fn builder(settings: *const fiesta_settings) -> MapperBuilder {
    unsafe { settings.as_ref() }.map(|settings| settings.0.clone().into()).unwrap_or_default()
}

/// Makes an empty map. Null settings are the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_new(
    settings: *const fiesta_settings,
    mapper: *mut *mut fiesta_mapper,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("mapper", mapper, || Ok(fiesta_mapper(builder(settings).build()?)))
    })
}

/// Opens a saved map, perhaps with another engine, unknown or max-distance. Settings may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_load(
    path: *const c_char,
    settings: *const fiesta_settings,
    mapper: *mut *mut fiesta_mapper,
) -> fiesta_status {
    guard(|| unsafe {
        let load = || Ok(fiesta_mapper(builder(settings).load(pointers::path(path)?)?));
        hand_over("mapper", mapper, load)
    })
}

/// Opens a saved map to go on with it, and refuses settings that contradict it. They may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_resume(
    path: *const c_char,
    settings: *const fiesta_settings,
    mapper: *mut *mut fiesta_mapper,
) -> fiesta_status {
    guard(|| unsafe {
        let resume = || Ok(fiesta_mapper(builder(settings).resume(pointers::path(path)?)?));
        hand_over("mapper", mapper, resume)
    })
}

/// Writes a .fiesta file. An earlier one stays whole until the new one is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_save(
    mapper: *const fiesta_mapper,
    path: *const c_char,
) -> fiesta_status {
    guard(|| unsafe { Ok(shared("mapper", mapper)?.0.save(pointers::path(path)?)?) })
}

/// Gives a state to the voxels at `count` points of the world. It skips those that are not finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_set_points(
    mapper: *mut fiesta_mapper,
    points: *const f64,
    count: usize,
    state: fiesta_state,
) -> fiesta_status {
    guard(|| unsafe {
        let points = array("points", points.cast::<[f64; 3]>(), count)?.iter();
        unique("mapper", mapper)?.0.set_points(points.map(|&at| at.into()), state_of(state)?)?;
        Ok(())
    })
}

/// Gives a state to every voxel that the box between two opposite corners reaches into.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_set_box(
    mapper: *mut fiesta_mapper,
    corner: *const f64,
    opposite: *const f64,
    state: fiesta_state,
) -> fiesta_status {
    guard(|| unsafe {
        let shape = Shape::cuboid(point("corner", corner)?, point("opposite", opposite)?);
        Ok(unique("mapper", mapper)?.0.set_shape(&shape, state_of(state)?)?)
    })
}

/// Gives a state to every voxel that a sphere reaches into.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_set_sphere(
    mapper: *mut fiesta_mapper,
    centre: *const f64,
    radius: f64,
    state: fiesta_state,
) -> fiesta_status {
    guard(|| unsafe {
        let shape = Shape::sphere(point("centre", centre)?, radius);
        Ok(unique("mapper", mapper)?.0.set_shape(&shape, state_of(state)?)?)
    })
}

/// Leaves only the lasting map, from the next update until frames bring moving things back. It is
/// for a map to keep: a map to fly by needs its sightings and tracks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_drop_sightings(mapper: *mut fiesta_mapper) -> fiesta_status {
    guard(|| unsafe { unique("mapper", mapper) }.map(|mapper| mapper.0.drop_sightings()))
}

/// Brings the distances up to date, and gives a snapshot of them, which you must free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_update(
    mapper: *mut fiesta_mapper,
    field: *mut *mut fiesta_field,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("field", field, || Ok(fiesta_field(unique("mapper", mapper)?.0.update())))
    })
}

/// Null is allowed. Its fields stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_free(mapper: *mut fiesta_mapper) {
    unsafe { free(mapper) }
}
