//! A lock that a forked child does not hang on.
//!
//! A child has only the thread that forked. It must wait neither for a lock that another thread
//! held, nor for a value's own threads, and it must leave alone the files that its parent has open.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::process;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, TryLockError};

/// A value that may pass to a forked child.
pub trait Inherit: Send + Sized {
    /// Its class in Python.
    const NAME: &str;

    /// An equal value with threads and files of its own, unless this one has none.
    fn replacement(&self) -> PyResult<Option<Self>>;
}

/// Makes calls from several threads take turns.
pub struct Guarded<T> {
    /// With the process that it belongs to. It is `None` only while it is being dropped.
    value: Mutex<Option<(T, u32)>>,
    /// The last process in which the lock was seen to be free. It changes only under the GIL.
    user: AtomicU32,
}

impl<T: Inherit> Guarded<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(Some((value, process::id()))), user: process::id().into() }
    }

    /// Runs `work` without the GIL.
    pub fn with<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> PyResult<R> + Send,
    ) -> PyResult<R> {
        let here = process::id();
        if self.user.load(Relaxed) != here {
            if matches!(self.value.try_lock(), Err(TryLockError::WouldBlock)) {
                return Err(PyRuntimeError::new_err(format!(
                    "another thread was using this {} when the process forked, so the child has \
                     it half-changed: fork between its calls, or make a new one in the child",
                    T::NAME
                )));
            }
            self.user.store(here, Relaxed);
        }
        py.detach(|| {
            let mut guard = self.value.lock().ok();
            let Some((value, owner)) = guard.as_deref_mut().and_then(Option::as_mut) else {
                return Err(PyRuntimeError::new_err("an earlier call failed half-way"));
            };
            if *owner != here {
                if let Some(replacement) = value.replacement()? {
                    std::mem::forget(std::mem::replace(value, replacement));
                }
                *owner = here;
            }
            work(value)
        })
    }
}

impl<T> Drop for Guarded<T> {
    /// Dropping the parent's value would signal its threads, and delete its temporary files.
    fn drop(&mut self) {
        let value = self.value.get_mut().unwrap_or_else(PoisonError::into_inner);
        std::mem::forget(value.take_if(|(_, owner)| *owner != process::id()));
    }
}
