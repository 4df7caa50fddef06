//! The web page: its description, and how it is put together from the files in `web/`.

use crate::{Axis, Error, Flight, Up, colours, packing, up};
use base64::prelude::{BASE64_STANDARD, Engine};
use fiesta_core::{DistanceField, Mesh, Point3, Track, Vector3, VoxelIndex};
use serde_json::{Value, json};
use std::io::Write;

/// A browser needs about 2 kB a block while it unpacks, and refuses arrays much past 2 GB.
const MAX_BLOCKS: usize = 500_000;

/// More of a flight's positions are thinned.
const MAX_POSITIONS: usize = 20_000;

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        [$(($name, include_str!(concat!($folder, $name)))),*]
    };
}

/// Each module comes after those that it imports.
const MODULES: &[(&str, &str)] = &files!("../web/": "geometry.js", "scene.js", "outlook.js",
    "opening.js", "camera.js", "gestures.js", "gl.js", "voxels.js", "mesh.js", "slice.js", "paths.js", "tracks.js",
    "elements.js", "compass.js", "renderer.js", "picking.js", "panel.js", "timeline.js", "main.js");
const SHADERS: &[(&str, &str)] = &files!("../web/shaders/": "voxels.vert", "voxels.frag",
    "mesh.vert", "mesh.frag", "slice.vert", "slice.frag", "paths.vert", "paths.frag");

/// One HTML file that shows a map in 3D, with its moving things, a distance slice, and paths or a
/// flight on top.
///
/// Points that are not finite are left out.
#[derive(Clone)]
#[must_use]
pub struct Page<'a> {
    field: &'a dyn DistanceField,
    title: String,
    up: Up,
    slice_axis: Option<Axis>,
    slice_at: Option<f64>,
    sensor_path: Vec<Point3<f64>>,
    trajectories: Vec<Vec<Point3<f64>>>,
    start: Option<Point3<f64>>,
    goal: Option<Point3<f64>>,
    flight: Option<&'a Flight>,
    mesh: Option<&'a Mesh>,
    opens_with_mesh: bool,
}

impl<'a> Page<'a> {
    /// A page of the map alone.
    pub fn new(field: &'a dyn DistanceField) -> Self {
        Self {
            field,
            title: "Map".into(),
            up: Up::Z,
            slice_axis: None,
            slice_at: None,
            sensor_path: Vec::new(),
            trajectories: Vec::new(),
            start: None,
            goal: None,
            flight: None,
            mesh: None,
            opens_with_mesh: true,
        }
    }

    /// The heading. Any text is shown as it is.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Which way is up when the page opens. The default is +z.
    pub fn up(mut self, up: Up) -> Self {
        self.up = up;
        self
    }

    /// The axis that the slice is across when the page opens. The default is the up axis.
    pub fn axis(mut self, axis: Axis) -> Self {
        self.slice_axis = Some(axis);
        self
    }

    /// Where the slice is when the page opens, in metres along its axis.
    pub fn at(mut self, metres: f64) -> Self {
        self.slice_at = Some(metres);
        self
    }

    /// Where the sensor went.
    pub fn sensor_path(mut self, points: &[Point3<f64>]) -> Self {
        self.sensor_path = points.to_vec();
        self
    }

    /// Adds a planned trajectory.
    pub fn trajectory(mut self, points: &[Point3<f64>]) -> Self {
        self.trajectories.push(points.to_vec());
        self
    }

    /// Marks the start.
    pub fn start(mut self, point: Point3<f64>) -> Self {
        self.start = Some(point);
        self
    }

    /// Marks the goal.
    pub fn goal(mut self, point: Point3<f64>) -> Self {
        self.goal = Some(point);
        self
    }

    /// Adds a timeline that replays `flight`. The page's field is the map at the flight's end.
    pub fn flight(mut self, flight: &'a Flight) -> Self {
        self.flight = Some(flight);
        self
    }

    /// Adds a mesh of the obstacles, to be shown in place of their cubes.
    pub fn mesh(mut self, mesh: &'a Mesh) -> Self {
        self.mesh = Some(mesh);
        self
    }

    /// Whether a page with a mesh opens with that, and not with the cubes. By default it does.
    pub fn opens_with_mesh(mut self, on: bool) -> Self {
        self.opens_with_mesh = on;
        self
    }

    /// Writes the page. A map of more than 500,000 blocks is refused before anything is written.
    pub fn write(&self, mut writer: impl Write) -> Result<(), Error> {
        let blocks = self.field.blocks();
        if blocks.len() > MAX_BLOCKS {
            return Err(Error::TooLarge { blocks: blocks.len(), limit: MAX_BLOCKS });
        }
        // The page counts from a block of the map, so its `f32`s hold UTM coordinates too.
        let origin = blocks.get(blocks.len() / 2).map(|block| block.origin()).unwrap_or_default();
        let packed = packing::pack(self.field, &blocks, origin, (self.flight, self.mesh))?;
        // With no `<` left in it, no text can end its script element.
        let description =
            self.describe(origin, blocks.len(), packed.codes).to_string().replace('<', "\\u003c");

        let template = include_str!("../web/page.html");
        let (head, tail) = template.split_once("</body>").expect("the template has a body");
        let style = concat!("<style>\n", include_str!("../web/page.css"), "</style>");
        writer.write_all(head.replace("<!-- style -->", style).as_bytes())?;
        let mut element =
            |attributes: &str, text: &str| writeln!(writer, "<script {attributes}>{text}</script>");
        element(r#"type="application/json" id="description""#, &description)?;
        element(r#"type="text/plain" id="arrays""#, &BASE64_STANDARD.encode(packed.bytes))?;
        for (name, source) in SHADERS {
            element(&format!(r#"type="text/plain" id="{name}""#), source)?;
        }
        element(r#"type="module""#, &script())?;
        write!(writer, "</body>{tail}")?;
        Ok(writer.flush()?)
    }

    /// The `Description` of `web/scene.js`. Points are in voxels from `origin`.
    fn describe(&self, origin: VoxelIndex, blocks: usize, codes: usize) -> Value {
        let lattice = self.field.lattice();
        let local = |point: &Point3<f64>| {
            let voxels = (point - lattice.corner(origin)) / lattice.voxel_size();
            let rounded = [voxels.x, voxels.y, voxels.z].map(|value| (value * 1e2).round() / 1e2);
            rounded.iter().all(|value| value.is_finite()).then_some(rounded)
        };
        let path = |points: &[Point3<f64>]| points.iter().filter_map(local).collect::<Vec<_>>();
        let ramp = |colour: fn(f64) -> colours::Colour| {
            (0..64).map(|step| colour(f64::from(step) / 63.0)).collect::<Vec<_>>()
        };
        let track = |track: &Track| {
            let voxels = |metres: Vector3<f64>| local(&(lattice.corner(origin) + metres));
            Some(json!({
                "id": track.id, "centre": local(&track.position)?, "size": voxels(track.size)?,
                "velocity": voxels(track.velocity)?, "seen": track.unseen_for == 0.0,
            }))
        };
        let tracks = |tracks: &[Track]| tracks.iter().filter_map(track).collect::<Vec<_>>();
        let start = self.flight.and_then(|flight| flight.period).map_or(0.0, |[first, _]| first);
        let earlier_tracks: Vec<_> = (self.flight.iter().flat_map(|flight| &flight.tracks))
            .map(|(time, then)| json!({ "time": time - start, "tracks": tracks(then) }))
            .collect();
        let flight = self.flight.and_then(|flight| {
            let [first, last] = flight.period?;
            let (times, points): (Vec<_>, Vec<_>) = (flight.positions.iter())
                .step_by(flight.positions.len() / MAX_POSITIONS + 1)
                .filter_map(|(time, point)| Some((time - first, local(point)?)))
                .unzip();
            let plans: Vec<_> = (flight.plans.iter())
                .map(|(time, points)| json!({ "time": time - first, "points": path(points) }))
                .collect();
            Some(json!({
                "duration": last - first, "times": times, "points": points, "plans": plans,
            }))
        });
        json!({
            "title": self.title,
            "voxelSize": lattice.voxel_size(),
            "origin": origin.to_array(),
            "up": self.up.to_string(),
            "sliceAxis": self.slice_axis.map(up::number),
            "sliceAt": self.slice_at,
            "blocks": blocks,
            "codes": codes,
            "spans": self.flight.map_or(0, |flight| flight.spans.len()),
            "vertices": self.mesh.map_or(0, |mesh| mesh.vertices.len()),
            "triangles": self.mesh.map_or(0, |mesh| mesh.triangles.len()),
            "opensWithMesh": self.opens_with_mesh,
            "ramps": [ramp(colours::outside), ramp(colours::inside), ramp(colours::height)],
            "sensorPath": path(&self.sensor_path),
            "trajectories": self.trajectories.iter().map(|points| path(points)).collect::<Vec<_>>(),
            "start": self.start.as_ref().and_then(local),
            "goal": self.goal.as_ref().and_then(local),
            "flight": flight,
            "tracks": tracks(self.field.tracks()),
            "earlierTracks": earlier_tracks,
        })
    }
}

impl std::fmt::Debug for Page<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Page").field("title", &self.title).finish_non_exhaustive()
    }
}

/// The modules as one, since a page opened from disk cannot import. For that, each `import` is one
/// line, and no two modules declare the same name.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|(_, source)| source.lines());
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}
