//! The time that the diagnostics are stamped with.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

/// The system's, or the latest of `/clock`.
#[derive(Clone, Debug)]
pub struct Clock(Option<Arc<Mutex<f64>>>);

impl Clock {
    pub(super) fn new(is_simulated: bool) -> Self {
        Self(is_simulated.then(Arc::default))
    }

    pub(super) fn take(&self, message: &[u8]) {
        if let Some((latest, time)) = self.0.as_ref().zip(decode(message)) {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = time;
        }
    }

    pub fn now(&self) -> f64 {
        match &self.0 {
            None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(),
            Some(latest) => *latest.lock().unwrap_or_else(PoisonError::into_inner),
        }
    }
}

fn decode(message: &[u8]) -> Option<f64> {
    let (words, _) = message.as_chunks::<4>();
    let &[[0, is_little @ (0 | 1), ..], sec, nanosec, ..] = words else { return None };
    let read = if is_little == 1 { u32::from_le_bytes } else { u32::from_be_bytes };
    Some(f64::from(read(sec) as i32) + f64::from(read(nanosec)) / 1e9)
}
