//! Failures as a status and a message.

use fiesta_map::Error;
use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// FIESTA_OK, or the kind of failure. Later releases may add kinds.
pub type fiesta_status = i32;
/// Done.
pub const FIESTA_OK: fiesta_status = 0;
/// An argument, a setting or a pose cannot be used. Nothing has changed.
pub const FIESTA_INVALID: fiesta_status = 1;
/// A file cannot be read or written, or is damaged. Nothing has changed.
pub const FIESTA_FILE: fiesta_status = 2;
/// The map or the result would take too much memory. Nothing has changed.
pub const FIESTA_MEMORY: fiesta_status = 3;
/// A fault in the library. Free the handle, and do not use it again.
pub const FIESTA_INTERNAL: fiesta_status = 4;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub struct Failure(pub fiesta_status, pub String);

impl Failure {
    pub fn invalid(cause: impl ToString) -> Self {
        Self(FIESTA_INVALID, cause.to_string())
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error {
            Error::Io(_) => FIESTA_FILE,
            _ if error.concerns_memory() => FIESTA_MEMORY,
            _ => FIESTA_INVALID,
        };
        let as_key = |key: fiesta_map::Key, value: Option<&str>| match value {
            Some(value) => format!("{:?} set to {value:?}", key.name()),
            None => format!("{:?}", key.name()),
        };
        Self(status, error.message().spelled(as_key))
    }
}

/// Runs the body of a C function, and lets no panic out.
#[inline]
pub fn guard(body: impl FnOnce() -> Result<(), Failure>) -> fiesta_status {
    let status = catch_unwind(AssertUnwindSafe(|| body().map_or_else(record, |()| FIESTA_OK)));
    status.unwrap_or_else(record_panic)
}

#[cold]
fn record_panic(panic: Box<dyn Any + Send>) -> fiesta_status {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
    record(Failure(FIESTA_INTERNAL, format!("a fault in the library: {text}")))
}

#[cold]
fn record(Failure(status, message): Failure) -> fiesta_status {
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    // A thread that is ending has nowhere to keep it.
    LAST_ERROR.try_with(|last| last.replace(message)).ok();
    status
}

/// Why this thread's latest failed call failed, in UTF-8. It is valid until the thread's next
/// failure, and empty before the first.
#[unsafe(no_mangle)]
pub extern "C" fn fiesta_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn fiesta_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[test]
fn a_panic_becomes_a_status_with_its_message() {
    assert_eq!(guard(|| panic!("out of {}", "order")), FIESTA_INTERNAL);
    assert!(LAST_ERROR.with_borrow(|last| last.to_str().unwrap().ends_with("out of order")));
}
