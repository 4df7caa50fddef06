//! The map at one moment, and the outputs that are made from it.

use crate::Values;
use crate::local::Local;
use crate::pulse::Pulse;
use crate::ranges::Vehicle;
use fiesta_map::io::live::{FloorPlan, storey};
use fiesta_map::{DistanceField, Field, Point3, State, Statistics, VoxelIndex};
use std::sync::Arc;
use std::time::Instant;

/// The map as one update left it. It never changes.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) field: Field,
    pub(crate) world_frame: String,
    pub(crate) time: f64,
    pub(crate) statistics: Arc<Statistics>,
    /// What has gone wrong in the last few seconds.
    pub(crate) problems: Vec<String>,
    pub(crate) slice_height: Option<f64>,
    pub(crate) band: Option<[f64; 2]>,
    /// That of the last grid that was published.
    pub(crate) band_in_force: Option<[f64; 2]>,
    /// Where the last frame was taken.
    pub(crate) sensor: Option<Point3<f64>>,
    /// As it then stood, if that is known.
    pub(crate) vehicle: Option<Vehicle>,
    pub(crate) pulse: Arc<Pulse>,
    pub(crate) updates: u64,
    pub(crate) values: Arc<Values>,
    /// What the outputs show, if not the whole map.
    pub(crate) local: Option<Arc<Local>>,
}

/// The field at a point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Signed metres, or NaN where the field has no distance.
    pub distance: f64,
    /// It points away from obstacles. It is NaN where the distance is.
    pub gradient: [f64; 3],
    /// That of the point's voxel.
    pub state: State,
}

/// A 2D map whose cells have the size of a voxel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grid {
    /// The least x and y of the first cell, in metres.
    pub corner: [f64; 2],
    /// Cells along x.
    pub width: u32,
    /// Cells along y.
    pub height: u32,
    /// Row by row, with x running fastest: 100 is occupied, 0 free and -1 unknown.
    pub cells: Vec<i8>,
}

/// How the mapping goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Whether frames have been mapped, and nothing has gone wrong lately.
    pub is_well: bool,
    /// Whether the map [is stale](Snapshot::is_stale). Then all is not well.
    pub is_stale: bool,
    /// The problems, if there are any.
    pub summary: String,
    /// Counts and timings, by name.
    pub values: Vec<(String, String)>,
}

impl Snapshot {
    /// The distances, states and tracks.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The coordinate frame of the map.
    pub fn world_frame(&self) -> &str {
        &self.world_frame
    }

    /// The time of the last frame in the map, in seconds; 0 before the first.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether, as of now, it has no frame from within the parameter `sensor_timeout`. Do not fly by
    /// it then.
    pub fn is_stale(&self) -> bool {
        self.pulse.is_stale(Instant::now())
    }

    /// An answer for each point, in their order.
    pub fn query(&self, points: &[Point3<f64>]) -> Vec<Answer> {
        let mut samples = Vec::new();
        self.field.sample_batch(points, &mut samples);
        let answers = points.iter().zip(samples).map(|(point, sample)| Answer {
            distance: sample.map_or(f64::NAN, |it| it.distance),
            gradient: sample.map_or([f64::NAN; 3], |it| it.gradient.into()),
            state: sample.map_or_else(|| self.field.state_at(point), |it| it.state),
        });
        answers.collect()
    }

    /// The centres of the occupied voxels.
    pub fn occupied(&self) -> impl Iterator<Item = [f32; 3]> {
        let occupied = |block| self.shown().block_states(block).occupied().voxels(block);
        self.shown().blocks().into_iter().flat_map(occupied).map(|voxel| self.centre(voxel))
    }

    /// The centre and then the distance of each observed voxel at the parameter `slice_height`.
    pub fn slice(&self) -> impl Iterator<Item = [f32; 4]> {
        let field = self.shown();
        let layer = field.lattice().voxel_at(&Point3::new(0.0, 0.0, self.slice_height()));
        let is_in_layer = move |voxel: &VoxelIndex| layer.is_some_and(|layer| layer.z == voxel.z);
        let blocks = field.blocks().into_iter();
        let blocks = blocks.filter(move |block| layer.is_some_and(|it| it.block().z == block.z));
        let voxels = blocks.flat_map(|block| field.block_states(block).observed().voxels(block));
        voxels.filter(is_in_layer).filter_map(|voxel| {
            let [x, y, z] = self.centre(voxel);
            Some([x, y, z, field.voxel(voxel).distance?])
        })
    }

    /// The heights of the parameter `band`, seen from above. With nothing in the band, or more
    /// cells than a 2D map may have, it is empty.
    pub fn grid(&self) -> Grid {
        let Ok(plan) = FloorPlan::of(self.shown(), self.band()) else {
            return Grid { corner: [0.0; 2], width: 0, height: 0, cells: Vec::new() };
        };
        let [width, height, _] = plan.band.shape();
        let corner = self.field.lattice().corner(plan.band.min());
        let percent = |state| match state {
            State::Unknown => -1,
            State::Free => 0,
            State::Occupied => 100,
        };
        Grid {
            corner: [corner.x, corner.y],
            width: width as u32,
            height: height as u32,
            cells: plan.cells.into_iter().map(percent).collect(),
        }
    }

    /// They are renewed every `publish_period`, so they may lag the field.
    pub fn diagnostics(&self) -> Diagnostics {
        let statistics = &self.statistics;
        let mut values = vec![("voxel".into(), self.field.lattice().voxel_size().to_string())];
        let counts = [
            ("frames", statistics.frames),
            ("points", statistics.points),
            ("observed_voxels", statistics.observed_voxels),
            ("occupied_voxels", statistics.occupied_voxels),
            ("sighted_voxels", statistics.sighted_voxels),
            ("tracks", statistics.tracks),
            ("map_bytes", statistics.map_bytes),
        ];
        values.extend(counts.map(|(key, count)| (key.into(), count.to_string())));
        for (reason, count) in &statistics.frames_dropped {
            values.push((format!("frames_dropped.{reason}"), count.to_string()));
        }
        for (stage, timing) in
            [("integrate_ms", statistics.integrate_ms), ("update_ms", statistics.update_ms)]
        {
            let figures = [("mean", timing.mean), ("p99", timing.p99), ("max", timing.max)];
            values.extend(
                figures.map(|(key, figure)| (format!("{stage}.{key}"), format!("{figure:.3}"))),
            );
        }
        let now = Instant::now();
        values.extend(self.pulse.ages(now).map(|(topic, age)| {
            (format!("sensor_age.{topic}"), format!("{:.3}", age.as_secs_f64()))
        }));
        let is_stale = self.pulse.is_stale(now);
        let problems =
            Vec::from_iter(self.pulse.trouble(now).into_iter().chain(self.problems.clone()));
        let (is_well, summary) = match &problems[..] {
            [] if is_stale || statistics.frames == 0 => {
                (false, "no frame with a pose has come yet".into())
            }
            [] => (true, "mapping".into()),
            problems => (false, problems.join(". ")),
        };
        Diagnostics { is_well, is_stale, summary, values }
    }

    /// Every parameter that has a value, with the defaults that the data has decided so far.
    pub fn values(&self) -> Values {
        let mut values = Values::clone(&self.values);
        let texts = |numbers: &[f64]| numbers.iter().map(|it| format!("{it:?}")).collect();
        values.insert("world_frame".into(), vec![self.world_frame.clone()]);
        values.entry("slice_height".into()).or_insert(texts(&[self.slice_height()]));
        values.extend(self.band.or(self.band_in_force).map(|band| ("band".into(), texts(&band))));
        values
    }

    pub(crate) fn shown(&self) -> &dyn DistanceField {
        self.local.as_ref().map_or(&self.field, |local| &**local)
    }

    fn slice_height(&self) -> f64 {
        self.slice_height.unwrap_or(self.sensor.unwrap_or_default().z)
    }

    /// By default from above the floor up to a person's height or past the sensor, whichever is
    /// higher, but not into the ceiling.
    pub(crate) fn band(&self) -> [f64; 2] {
        self.band.unwrap_or_else(|| {
            let ([low, high], sensor) =
                (storey(self.shown()).unwrap_or_default(), self.sensor.unwrap_or_default());
            [low, high.min((low + 1.8).max(sensor.z + 0.5))]
        })
    }

    fn centre(&self, voxel: VoxelIndex) -> [f32; 3] {
        self.field.lattice().centre(voxel).cast::<f32>().into()
    }
}
