//! The time that the diagnostics are stamped with.

use crate::config::Config;
use crate::dds::{self, Node};
use anyhow::Result;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

pub enum Clock {
    System,
    Simulated(Arc<Mutex<f64>>),
}

impl Clock {
    pub fn start(node: &mut Node, config: &Config) -> Result<Self> {
        if !config.use_sim_time {
            return Ok(Self::System);
        }
        let (latest, topic) = (Arc::<Mutex<f64>>::default(), config.names.resolve("/clock")?);
        let clock = Self::Simulated(Arc::clone(&latest));
        node.subscribe(&topic, "rosgraph_msgs/Clock", dds::sensor_data(), move |message, _| {
            if let Some(time) = decode(&message) {
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = time;
            }
        })?;
        Ok(clock)
    }

    pub fn now(&self) -> f64 {
        match self {
            Self::System => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(),
            Self::Simulated(latest) => *latest.lock().unwrap_or_else(PoisonError::into_inner),
        }
    }
}

fn decode(message: &[u8]) -> Option<f64> {
    let (words, _) = message.as_chunks::<4>();
    let &[[0, is_little @ (0 | 1), ..], sec, nanosec, ..] = words else { return None };
    let read = if is_little == 1 { u32::from_le_bytes } else { u32::from_be_bytes };
    Some(f64::from(read(sec) as i32) + f64::from(read(nanosec)) / 1e9)
}
