//! C's pointers as references. Each function refuses what it can tell is wrong: a null or
//! misaligned pointer, or an impossible size. It is safe if the caller keeps the header's rules.

use crate::status::Failure;
use fiesta_map::Point3;
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::path::PathBuf;

#[inline]
fn check<T>(name: &str, pointer: *const T, count: usize) -> Result<(), Failure> {
    let fault = if pointer.is_null() {
        "is null"
    } else if !pointer.is_aligned() {
        "is not aligned for its type"
    } else if count > isize::MAX as usize / size_of::<T>() {
        "cannot be that large"
    } else {
        return Ok(());
    };
    Err(refusal(name, fault))
}

#[cold]
fn refusal(name: &str, fault: &str) -> Failure {
    Failure::invalid(format!("`{name}` {fault}"))
}

#[inline]
pub unsafe fn shared<'a, T>(name: &str, pointer: *const T) -> Result<&'a T, Failure> {
    check(name, pointer, 1).map(|()| unsafe { &*pointer })
}

pub unsafe fn unique<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T, Failure> {
    check(name, pointer, 1).map(|()| unsafe { &mut *pointer })
}

/// An empty array may be null.
#[inline]
pub unsafe fn array<'a, T>(name: &str, first: *const T, count: usize) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    check(name, first, count).map(|()| unsafe { std::slice::from_raw_parts(first, count) })
}

#[inline]
pub unsafe fn outputs<'a, T>(
    name: &str,
    first: *mut T,
    count: usize,
) -> Result<&'a mut [MaybeUninit<T>], Failure> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(name, first, count)?;
    Ok(unsafe { std::slice::from_raw_parts_mut(first.cast(), count) })
}

pub unsafe fn output<'a, T>(name: &str, place: *mut T) -> Result<&'a mut MaybeUninit<T>, Failure> {
    unsafe { unique(name, place.cast()) }
}

/// Counts the items, and writes the first `capacity` of them.
pub unsafe fn list<T>(
    name: &str,
    first: *mut T,
    capacity: usize,
    count: *mut usize,
    items: impl Iterator<Item = T>,
) -> Result<(), Failure> {
    let count = unsafe { output("count", count) }?.write(0);
    let mut places = unsafe { outputs(name, first, capacity) }?.iter_mut();
    for item in items {
        *count += 1;
        if let Some(place) = places.next() {
            place.write(item);
        }
    }
    Ok(())
}

pub unsafe fn point(name: &str, xyz: *const f64) -> Result<Point3<f64>, Failure> {
    unsafe { shared(name, xyz.cast::<[f64; 3]>()) }.map(|&xyz| xyz.into())
}

pub unsafe fn text<'a>(name: &str, first: *const c_char) -> Result<&'a str, Failure> {
    check(name, first, 1)?;
    let text = unsafe { CStr::from_ptr(first) }.to_str();
    text.map_err(|_| Failure::invalid(format!("`{name}` is not UTF-8")))
}

pub unsafe fn path(first: *const c_char) -> Result<PathBuf, Failure> {
    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        check("path", first, 1)?;
        Ok(std::ffi::OsStr::from_bytes(unsafe { CStr::from_ptr(first) }.to_bytes()).into())
    }
    #[cfg(not(unix))]
    unsafe { text("path", first) }.map(PathBuf::from)
}

/// Gives C a new handle, or null if `make` fails.
pub unsafe fn hand_over<T>(
    name: &str,
    handle: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Result<(), Failure> {
    let handle = unsafe { output(name, handle) }?.write(std::ptr::null_mut());
    *handle = Box::into_raw(Box::new(make()?));
    Ok(())
}

pub unsafe fn free<T>(handle: *mut T) {
    crate::status::guard(|| {
        if !handle.is_null() {
            drop(unsafe { Box::from_raw(handle) });
        }
        Ok(())
    });
}
