//! How old a snapshot's data is.

use crate::field::fiesta_field;
use crate::pointers::{list, shared};
use crate::status::{fiesta_status, guard};
use std::ffi::c_char;

/// How old one sensor's newest data in a snapshot is, by this computer's steady clock.
#[repr(C)]
pub struct fiesta_sensor_age {
    /// In a copy's snapshot, the name of the sender. Otherwise it is "".
    sender: [c_char; 256],
    /// The sensor's number.
    sensor: u64,
    /// Since its newest frame was mapped. In a copy, it leaves out the message's time on its way.
    seconds: f64,
}

/// Counts the sensors that have given a frame, and writes the first `capacity` of their ages as they
/// are now. A map that was loaded has none until its first frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_sensor_ages(
    field: *const fiesta_field,
    ages: *mut fiesta_sensor_age,
    capacity: usize,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let found = shared("field", field)?.0.sensor_ages().into_iter().map(|it| {
            let mut sender = [0; 256];
            sender[..255].iter_mut().zip(it.sender.bytes()).for_each(|(to, byte)| *to = byte as _);
            fiesta_sensor_age { sender, sensor: it.sensor as u64, seconds: it.age.as_secs_f64() }
        });
        list("ages", ages, capacity, count, found)
    })
}
