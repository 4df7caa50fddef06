//! A saved map that is read as far as its questions need.

use crate::field::fiesta_field;
use crate::pointers::{self, free, hand_over, shared};
use crate::settings::fiesta_settings;
use crate::status::{fiesta_status, guard};
use fiesta_map::SavedMap;
use std::ffi::c_char;

/// A map file, open for questions. However large it is, it opens at once.
pub struct fiesta_saved_map(SavedMap);

/// Opens a saved map, perhaps with another unknown or max-distance. Settings may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_saved_map_open(
    path: *const c_char,
    settings: *const fiesta_settings,
    map: *mut *mut fiesta_saved_map,
) -> fiesta_status {
    guard(|| unsafe {
        let settings = settings.as_ref().map(|settings| settings.0.clone()).unwrap_or_default();
        hand_over("map", map, || {
            Ok(fiesta_saved_map(SavedMap::with_settings(pointers::path(path)?, &settings)?))
        })
    })
}

/// A snapshot that reads the file as it is asked, and may outlive the map. A damaged part reads as
/// occupied, so call fiesta_saved_map_check before you use an answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_saved_map_field(
    map: *const fiesta_saved_map,
    field: *mut *mut fiesta_field,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("field", field, || Ok(fiesta_field(shared("map", map)?.0.field())))
    })
}

/// FIESTA_FILE if any part that a query has read so far is damaged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_saved_map_check(map: *const fiesta_saved_map) -> fiesta_status {
    guard(|| unsafe { Ok(shared("map", map)?.0.check()?) })
}

/// Frees a saved map. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_saved_map_free(map: *mut fiesta_saved_map) {
    unsafe { free(map) }
}
