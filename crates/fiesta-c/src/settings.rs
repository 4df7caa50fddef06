//! Settings, by the keys that every interface shares.

use crate::pointers::{self, free, hand_over, text, unique};
use crate::status::{fiesta_status, guard};
use fiesta_map::{Config, Settings};
use std::ffi::c_char;

/// The settings of a mapper.
pub struct fiesta_settings(pub(crate) Settings);

/// Makes settings that are all at their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_settings_new(settings: *mut *mut fiesta_settings) -> fiesta_status {
    guard(|| unsafe {
        hand_over("settings", settings, || Ok(fiesta_settings(Settings::default())))
    })
}

/// Sets one as a flag of `fiesta map` does: "voxel" to "0.05", or "height-band" to "0,2".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_settings_set(
    settings: *mut fiesta_settings,
    key: *const c_char,
    value: *const c_char,
) -> fiesta_status {
    guard(|| unsafe {
        Ok(unique("settings", settings)?.0.set(text("key", key)?, text("value", value)?)?)
    })
}

/// Takes those that are not set yet from a settings file of `fiesta map`. Its options for
/// recordings and exports are left aside.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_settings_read(
    settings: *mut fiesta_settings,
    path: *const c_char,
) -> fiesta_status {
    guard(|| unsafe {
        let settings = &mut unique("settings", settings)?.0;
        let mut given = Config::default();
        given.settings = settings.clone();
        *settings = given.or(&Config::read(pointers::path(path)?)?).settings;
        Ok(())
    })
}

/// Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_settings_free(settings: *mut fiesta_settings) {
    unsafe { free(settings) }
}
