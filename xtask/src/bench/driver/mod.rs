//! The benchmarks' end of `xtask/driver`, a mapper in a process of its own.

mod build;
#[path = "../../../driver/wire.rs"]
mod wire;

pub use build::Tree;

use super::machine::peak_resident_bytes_of;
use super::sets::{Set, Source};
use anyhow::{Context, Result, anyhow};
use fiesta_map::{Mapper, Point3};
use std::io::{BufWriter, Write};
use std::process::{Child, Command, Stdio};
use tempfile::NamedTempFile;

/// A set with the program's own default ranges, and its frames in a file for drivers to read.
pub struct Workload {
    pub set: Set,
    file: NamedTempFile,
    /// Those that the user chose. Each tree takes its own defaults for the rest.
    settings: Vec<String>,
}

impl Workload {
    pub fn new(source: &Source, mut set: Set) -> Result<Self> {
        let mut file = NamedTempFile::new()?;
        let mut writer = BufWriter::new(&mut file);
        set.frames.iter().try_for_each(|frame| wire::put_frame(&mut writer, frame))?;
        writer.flush()?;
        drop(writer);

        let (min, max) = (source.choice.min_range, source.choice.max_range);
        let [least, most] = Mapper::builder().build()?.ranges_for(&set.frames[0]);
        (set.min_range, set.max_range) = (min.unwrap_or(least), max.unwrap_or(most));
        let settings = [("voxel", Some(set.voxel)), ("min-range", min), ("max-range", max)];
        let settings =
            settings.iter().filter_map(|&(key, value)| Some(format!("{key}={}", value?)));
        Ok(Self { set, file, settings: settings.collect() })
    }

    /// `program` is a driver, or an emulator that runs one.
    pub fn start(&self, mut program: Command, settings: &[&str]) -> Result<Driver> {
        program.arg(self.file.path()).args(&self.settings).args(settings);
        let child = program.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        Ok(Driver { child: child.with_context(|| format!("cannot start {program:?}"))? })
    }
}

pub struct Driver {
    pub child: Child,
}

impl Driver {
    /// Integrates, updates and takes a snapshot for each of the next frames. Gives for each the CPU
    /// time of integration and of the rest, and the wall time of both.
    pub fn map(&mut self, frames: usize) -> Result<Vec<[f64; 3]>> {
        Ok(self.exchange(&format!("map {frames}"), &[])?.as_chunks().0.into())
    }

    /// The CPU time that the last snapshot takes to sample the points, and a digest of its answers.
    pub fn ask(&mut self, points: &[Point3<f64>]) -> Result<[f64; 2]> {
        let rows = Vec::from_iter(points.iter().map(|point| [point.x, point.y, point.z]));
        Ok(self.exchange("ask", &rows)?[..].try_into()?)
    }

    /// The reply to any other command.
    pub fn tell<const N: usize>(&mut self, command: &str) -> Result<[f64; N]> {
        Ok(self.exchange(command, &[])?[..].try_into()?)
    }

    /// NaN where the system does not tell it.
    pub fn peak_resident_bytes(&self) -> f64 {
        peak_resident_bytes_of(self.child.id()).unwrap_or(f64::NAN)
    }

    fn exchange(&mut self, command: &str, rows: &[[f64; 3]]) -> Result<Vec<f64>> {
        let Child { stdin: Some(input), stdout: Some(output), .. } = &mut self.child else {
            return Err(anyhow!("no pipe to the driver"));
        };
        let sent = wire::put(input, command.as_bytes()).and_then(|()| wire::put(input, rows));
        let reply = sent.and_then(|()| wire::take(output));
        reply.map_err(|_| anyhow!("the driver stopped at `{command}`"))
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn frames_are_handed_over_whole() {
    use fiesta_sim::{Course, Sensor, pose_looking};
    let Course { world, start, .. } = Course::forest(1);
    let path = [0.0, 0.1].map(|time| (time, pose_looking(start, time, 0.0)));
    for sensor in [Sensor::vlp16(), Sensor::depth_camera(64, 48, 87.0)] {
        let (frame, mut bytes) = (sensor.sweep(&world, &path).unwrap(), Vec::new());
        wire::put_frame(&mut bytes, &frame).unwrap();
        let copy = wire::take_frame(&mut &bytes[..]).unwrap();
        assert_eq!((copy.time(), copy.sweep().is_some()), (frame.time(), frame.sweep().is_some()));
        let [original, copied] = [frame, copy].map(|frame| {
            let mut mapper = Mapper::builder().build().unwrap();
            mapper.integrate(&frame).unwrap();
            Vec::from_iter(mapper.update().occupied_voxels())
        });
        assert!(original.len() > 100 && original == copied);
    }
}
