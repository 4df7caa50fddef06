//! The stream of changes, and the copy that follows it.

use crate::field::fiesta_field;
use crate::pointers::{self, array, free, hand_over, output, shared, text, unique};
use crate::settings::fiesta_settings;
use crate::status::{Failure, fiesta_status, guard};
use fiesta_map::{ChangeSender, MapCopy};
use std::ffi::c_char;
use std::time::Duration;

/// Turns a map's snapshots into messages for any number of copies. One thread at a time may use it.
pub struct fiesta_sender(ChangeSender, Vec<u8>);

/// The map of one or more senders. One thread at a time may use it.
pub struct fiesta_copy(MapCopy, Vec<u8>);

/// Bytes that a sender or a copy owns. They are valid until the next call on it.
#[repr(C)]
pub struct fiesta_bytes {
    data: *const u8,
    size: usize,
}

unsafe fn lend(held: &mut Vec<u8>, bytes: Vec<u8>, to: *mut fiesta_bytes) -> Result<(), Failure> {
    *held = bytes;
    unsafe { output("message", to) }?.write(fiesta_bytes { data: held.as_ptr(), size: held.len() });
    Ok(())
}

fn duration(seconds: f64) -> Result<Duration, Failure> {
    let found = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    (seconds >= 0.0).then_some(found).ok_or_else(|| Failure::invalid("`seconds` must be 0 or more"))
}

/// Each sender to a copy needs a name of its own. `frame` names the map's coordinate frame, or is "".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_sender_new(
    name: *const c_char,
    frame: *const c_char,
    sender: *mut *mut fiesta_sender,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("sender", sender, || {
            let mut sender = ChangeSender::new(text("name", name)?);
            sender.set_frame(text("frame", frame)?);
            Ok(fiesta_sender(sender, Vec::new()))
        })
    })
}

/// Makes it the sender of a live map: its copies are stale while the snapshot has no frame that was
/// mapped within so many seconds. The default is infinity, which suits a finished map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_sender_set_sensor_timeout(
    sender: *mut fiesta_sender,
    seconds: f64,
) -> fiesta_status {
    guard(|| unsafe {
        unique("sender", sender)?.0.set_sensor_timeout(duration(seconds)?);
        Ok(())
    })
}

/// Gives the message that leads from the last snapshot to this one, whose time is in seconds. Send
/// one at least every second, changed or not, unless `is_last` has ended the stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_sender_encode(
    sender: *mut fiesta_sender,
    field: *const fiesta_field,
    time: f64,
    is_last: bool,
    message: *mut fiesta_bytes,
) -> fiesta_status {
    guard(|| unsafe {
        let (fiesta_sender(sender, held), field) =
            (unique("sender", sender)?, &shared("field", field)?.0);
        output("message", message)?;
        lend(
            held,
            if is_last { sender.finish(field, time) } else { sender.encode(field, time) }?,
            message,
        )
    })
}

/// Gives what the copy that made a request lacks, which may be nothing. With a request of no bytes,
/// it gives the whole map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_sender_answer(
    sender: *mut fiesta_sender,
    request: *const u8,
    size: usize,
    message: *mut fiesta_bytes,
) -> fiesta_status {
    guard(|| unsafe {
        let (fiesta_sender(sender, held), request) =
            (unique("sender", sender)?, array("request", request, size)?);
        lend(
            held,
            if request.is_empty() { sender.whole() } else { sender.answer(request) }?,
            message,
        )
    })
}

/// Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_sender_free(sender: *mut fiesta_sender) {
    unsafe { free(sender) }
}

/// Settings may be null. Of them, max-distance, unknown, memory-limit, threads and simd apply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_new(
    settings: *const fiesta_settings,
    copy: *mut *mut fiesta_copy,
) -> fiesta_status {
    guard(|| unsafe {
        let settings = settings.as_ref().map(|it| it.0.clone()).unwrap_or_default();
        hand_over("copy", copy, || Ok(fiesta_copy(MapCopy::with_settings(&settings)?, Vec::new())))
    })
}

/// Sets for how many seconds a sender may be silent before the copy is stale. The default is 3.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_set_patience(
    copy: *mut fiesta_copy,
    seconds: f64,
) -> fiesta_status {
    guard(|| unsafe {
        unique("copy", copy)?.0.set_patience(duration(seconds)?);
        Ok(())
    })
}

/// Takes whole messages, end to end. They may come late, twice or not at all. After a failure, those
/// before the faulty one are kept, and the copy is stale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_receive(
    copy: *mut fiesta_copy,
    bytes: *const u8,
    size: usize,
) -> fiesta_status {
    guard(|| unsafe { Ok(unique("copy", copy)?.0.receive(array("bytes", bytes, size)?)?) })
}

/// Takes in a .changes file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_read(
    copy: *mut fiesta_copy,
    path: *const c_char,
) -> fiesta_status {
    guard(|| unsafe { Ok(unique("copy", copy)?.0.read(pointers::path(path)?)?) })
}

/// Whether its field may lack what a sender knows, or a sender's sensors are silent, so that it must
/// not be flown by. True for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_is_stale(copy: *const fiesta_copy) -> bool {
    unsafe { copy.as_ref() }.is_none_or(|copy| copy.0.is_stale())
}

/// Gives a short message that asks every sender for what the copy lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_request(
    copy: *mut fiesta_copy,
    message: *mut fiesta_bytes,
) -> fiesta_status {
    guard(|| unsafe {
        let fiesta_copy(copy, held) = unique("copy", copy)?;
        lend(held, copy.request(), message)
    })
}

/// Drops a sender that has gone for good, with all that only it has seen.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_forget(
    copy: *mut fiesta_copy,
    sender: *const c_char,
) -> fiesta_status {
    guard(|| unsafe {
        unique("copy", copy)?.0.forget(text("sender", sender)?);
        Ok(())
    })
}

/// Brings the distances up to date, and gives a snapshot, stale or not, which you must free. It is
/// null until some sender's whole map has come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_update(
    copy: *mut fiesta_copy,
    field: *mut *mut fiesta_field,
) -> fiesta_status {
    guard(|| unsafe {
        output("field", field)?.write(std::ptr::null_mut());
        let found = unique("copy", copy)?.0.update();
        found.map_or(Ok(()), |found| hand_over("field", field, || Ok(fiesta_field(found))))
    })
}

/// Null is allowed. Its fields stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_copy_free(copy: *mut fiesta_copy) {
    unsafe { free(copy) }
}
