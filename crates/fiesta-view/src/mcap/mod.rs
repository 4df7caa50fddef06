//! A map or a run as an MCAP file, for Foxglove and Rerun.

mod messages;
mod protobuf;
mod schemas;

use crate::colours::{self, Colour};
use crate::{Axis, Error, Up, layer, up};
use ::mcap::records::MessageHeader;
use fiesta_core::{BlockIndex, DistanceField, Isometry3, Point3, Vector3};
use messages::Dot;
use protobuf::Message;
use std::io::{self, Seek, Write};

/// The map and its slice are written again after this many seconds, or after one for so many of
/// their points if that is longer.
const LEAST_PERIOD: f64 = 0.5;
const POINTS_PER_SECOND: f64 = 100_000.0;
/// The most occupied voxels that an [`Mcap`] takes. A cloud of more would take a viewer a gigabyte.
pub const MOST_POINTS: usize = 20_000_000;

const SIGHTING_COLOUR: Colour = [255, 64, 224];

/// Writes a map and what happens in it over time, in Foxglove's schemas.
///
/// Times are seconds, from 0 to 2³², and must not fall. `docs/viewer.md` lists the topics.
///
/// ```
/// # fn write(field: &dyn fiesta_core::DistanceField) -> Result<(), fiesta_view::Error> {
/// let file = std::io::BufWriter::new(std::fs::File::create("map.mcap")?);
/// fiesta_view::Mcap::new(file)?.finish(0.0, field)?;
/// # Ok(()) }
/// ```
pub struct Mcap<W: Write + Seek> {
    writer: mcap::Writer<W>,
    descriptors: Message,
    up: Up,
    slice_axis: Option<Axis>,
    slice_at: Option<f64>,
    path: Vec<Point3<f64>>,
    /// The time at which the map is next written.
    due: f64,
}

fn failed(error: mcap::McapError) -> Error {
    match error {
        mcap::McapError::Io(error) => error.into(),
        other => io::Error::other(other).into(),
    }
}

fn nanoseconds(time: f64) -> u64 {
    let time = time.clamp(0.0, u32::MAX.into());
    time as u64 * 1_000_000_000 + (time.fract() * 1e6).round() as u64 * 1000
}

impl<W: Write + Seek> Mcap<W> {
    /// Starts a file.
    pub fn new(writer: W) -> Result<Self, Error> {
        let options = mcap::WriteOptions::new().library("FIESTA").compression_threads(0);
        Ok(Self {
            writer: options.create(writer).map_err(failed)?,
            descriptors: schemas::descriptors(),
            up: Up::Z,
            slice_axis: None,
            slice_at: None,
            path: Vec::new(),
            due: f64::NEG_INFINITY,
        })
    }

    /// Which way is up, for the colours and the slice. The default is +z.
    #[must_use]
    pub fn up(self, up: Up) -> Self {
        Self { up, ..self }
    }

    /// The axis that the slice is across. The default is the up axis.
    #[must_use]
    pub fn axis(self, axis: Axis) -> Self {
        Self { slice_axis: Some(axis), ..self }
    }

    /// Where the slice is, in metres along its axis. By default it goes through the sensor, or else
    /// through the most free space.
    #[must_use]
    pub fn at(self, metres: f64) -> Self {
        Self { slice_at: Some(metres), ..self }
    }

    /// Where the sensor went before the first pose that is recorded.
    #[must_use]
    pub fn sensor_path(self, points: &[Point3<f64>]) -> Self {
        Self { path: points.to_vec(), ..self }
    }

    fn write(
        &mut self,
        (topic, schema): (&str, &str),
        time: u64,
        message: Message,
    ) -> Result<(), Error> {
        let (writer, name) = (&mut self.writer, format!("foxglove.{schema}"));
        let schema = writer.add_schema(&name, "protobuf", &self.descriptors.0).map_err(failed)?;
        let channel_id =
            writer.add_channel(schema, topic, "protobuf", &Default::default()).map_err(failed)?;
        let header = MessageHeader { channel_id, sequence: 0, log_time: time, publish_time: time };
        writer.write_to_known_channel(&header, &message.0).map_err(failed)
    }

    fn cloud(&mut self, [topic, value]: [&str; 2], time: u64, dots: &[Dot]) -> Result<(), Error> {
        self.write((topic, "PointCloud"), time, messages::cloud(time, value, dots))
    }

    /// Notes where the sensor is.
    pub fn record_pose(
        &mut self,
        time: f64,
        world_from_sensor: &Isometry3<f64>,
    ) -> Result<(), Error> {
        let time = nanoseconds(time);
        self.path.push(world_from_sensor.translation.vector.into());
        self.write(("/tf", "FrameTransform"), time, messages::transform(time, world_from_sensor))?;
        self.write(("/pose", "PoseInFrame"), time, messages::pose_in_frame(time, world_from_sensor))
    }

    /// Notes the moving things, which are in these blocks. Now and then it also notes the rest.
    pub fn record_sighted(
        &mut self,
        time: f64,
        field: &dyn DistanceField,
        blocks: &[BlockIndex],
    ) -> Result<(), Error> {
        let (stamp, lattice) = (nanoseconds(time), field.lattice());
        let up = Vector3::ith(up::number(self.up.axis()), self.up.sign().into());
        let dot = |at: Point3<f64>, colour| (at, at.coords.dot(&up) as f32, colour);
        let sighted = blocks.iter().flat_map(|block| field.sightings(*block).voxels(*block));
        let sighted = Vec::from_iter(sighted.map(|it| dot(lattice.centre(it), SIGHTING_COLOUR)));
        self.cloud(["/moving", "height"], stamp, &sighted)?;
        self.write(("/tracks", "SceneUpdate"), stamp, messages::tracks(stamp, field.tracks(), up))?;
        let outlines = messages::outlines(field.tracks(), lattice.voxel_size() / 2.0);
        self.cloud(["/track_outlines", "id"], stamp, &outlines)?;
        if time < self.due {
            return Ok(());
        }
        let blocks = field.blocks();
        let lasting =
            |block: &BlockIndex| field.block_states(*block).occupied() & !field.sightings(*block);
        let count = blocks.iter().map(|block| lasting(block).count()).sum();
        if count > MOST_POINTS {
            return Err(Error::TooManyPoints { points: count, limit: MOST_POINTS });
        }
        let voxels = blocks.iter().flat_map(|block| lasting(block).voxels(*block));
        let mut map = Vec::from_iter(voxels.map(|it| dot(lattice.centre(it), [0; 3])));
        colour_by_height(&mut map);
        self.cloud(["/map", "height"], stamp, &map)?;
        let slice = self.slice(field);
        self.cloud(["/slice", "distance"], stamp, &slice)?;
        let path = Vec::from_iter(self.path.iter().map(|at| dot(*at, [255; 3])));
        self.due = time
            + LEAST_PERIOD.max((map.len() + slice.len() + path.len()) as f64 / POINTS_PER_SECOND);
        self.cloud(["/path", "height"], stamp, &path)
    }

    /// Notes the moving things. The lasting map and its slice are noted at most twice a second, and
    /// less often as they grow.
    pub fn record_map(&mut self, time: f64, field: &dyn DistanceField) -> Result<(), Error> {
        self.record_sighted(time, field, &field.blocks())
    }

    /// Notes all of the last map, and ends the file.
    pub fn finish(mut self, time: f64, field: &dyn DistanceField) -> Result<W, Error> {
        self.due = f64::NEG_INFINITY;
        self.record_map(time, field)?;
        self.writer.finish().map_err(failed)?;
        let mut writer = self.writer.into_inner();
        writer.flush()?;
        Ok(writer)
    }

    fn slice(&self, field: &dyn DistanceField) -> Vec<Dot> {
        let (axis, lattice) =
            (up::number(self.slice_axis.unwrap_or(self.up.axis())), field.lattice());
        let at = self.slice_at.or(self.path.last().map(|sensor| sensor[axis]));
        let level = at.map_or_else(
            || layer::widest(field, axis),
            |at| (at / lattice.voxel_size()).floor() as i32,
        );
        let farthest = field.max_distance().min(255.0 * lattice.voxel_size());
        let dot = |(voxel, distance): (_, f32)| {
            let share = f64::from(distance) / farthest;
            let colour = if distance > 0.0 {
                colours::outside(share.min(1.0))
            } else {
                colours::inside((-share).min(1.0))
            };
            (lattice.centre(voxel), distance, colour)
        };
        layer::observed_in(field, axis, level).into_iter().map(dot).collect()
    }
}

/// The colours span all but the lowest and the highest few.
fn colour_by_height(dots: &mut [Dot]) {
    let mut heights = Vec::from_iter(dots.iter().step_by(dots.len() / 10_000 + 1).map(|dot| dot.1));
    heights.sort_unstable_by(f32::total_cmp);
    let [low, high] =
        [2, 99].map(|percent| heights.get(heights.len() * percent / 100).copied().unwrap_or(0.0));
    for (_, height, colour) in dots {
        *colour =
            colours::height(((*height - low) / (high - low).max(1e-6)).clamp(0.0, 1.0).into());
    }
}

impl<W: Write + Seek> std::fmt::Debug for Mcap<W> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Mcap").finish_non_exhaustive()
    }
}
