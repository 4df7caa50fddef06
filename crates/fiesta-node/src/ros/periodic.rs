//! The outputs that come every `publish_period`.

use super::wire::Writer;
use super::{Dialect, Output, Wires, markers, mesh, messages};
use crate::local::{Local, Register};
use crate::parameters::Looks;
use crate::{Handle, Parameters, Snapshot};
use fiesta_map::{DistanceField, Frontiers, Mesher, Vector3};
use std::sync::Arc;

pub struct Periodic {
    name: String,
    dialect: Dialect,
    radius: f64,
    looks: Looks,
    register: Register,
    frontiers: Frontiers,
    mesher: Mesher,
    /// Why some outputs were empty the last time.
    problems: Vec<String>,
}

impl Periodic {
    pub fn new(name: &str, parameters: &Parameters) -> Self {
        Self {
            name: name.into(),
            dialect: parameters.dialect,
            radius: parameters.publish_radius,
            looks: parameters.looks,
            register: Register::default(),
            frontiers: Frontiers::new(),
            mesher: Mesher::new(),
            problems: Vec::new(),
        }
    }

    pub fn publish(&mut self, handle: &Handle, wires: &dyn Wires) {
        let mut map = handle.snapshot();
        let mut report = map.diagnostics();
        if !self.problems.is_empty() {
            let earlier = (!report.is_well).then_some(report.summary);
            report.summary =
                Vec::from_iter(earlier.into_iter().chain(self.problems.clone())).join(". ");
            report.is_well = false;
        }
        wires.publish(
            Output::Diagnostics,
            messages::diagnostics(self.dialect, (&self.name, wires.now()), &report),
        );

        let is_wanted = |output: &Output| match output {
            Output::Tracks | Output::Ranges | Output::Changes | Output::Diagnostics => false,
            Output::OriginalOccupied | Output::OriginalSlice | Output::OriginalText
                if !self.looks.is_on =>
            {
                false
            }
            _ => wires.subscribers(*output) > 0,
        };
        let wanted: Vec<_> = Output::all(self.dialect).iter().copied().filter(is_wanted).collect();
        // What nobody hears holds no old snapshot.
        if !wanted.contains(&Output::Frontiers) {
            self.frontiers = Frontiers::new();
        }
        if !wanted.contains(&Output::Mesh) {
            self.mesher = Mesher::new();
        }
        let told = std::mem::take(&mut self.problems);
        if map.time() > 0.0 && map.vehicle.is_none() && wires.subscribers(Output::Ranges) > 0 {
            self.problems.push("there are no ranges, because tf does not place body_frame".into());
        }
        if wanted.is_empty() {
            self.register = Register::default();
        } else {
            self.publish_maps(&mut map, &wanted, handle, wires);
        }
        self.problems.iter().filter(|it| !told.contains(it)).for_each(|it| wires.warn(it));
    }

    fn publish_maps(
        &mut self,
        map: &mut Snapshot,
        wanted: &[Output],
        handle: &Handle,
        wires: &dyn Wires,
    ) {
        self.register.update(map.field());
        map.local = Some(self.around(map, Vector3::repeat(self.radius)));
        if wanted.contains(&Output::Grid) {
            let band = map.band();
            handle.change(|latest| latest.band_in_force = Some(band));
        }
        for &output in wanted {
            wires.publish(output, self.message(output, map));
        }
    }

    fn around(&self, map: &Snapshot, radii: Vector3<f64>) -> Arc<Local> {
        Arc::new(self.register.around(map.field(), map.sensor.unwrap_or_default(), radii))
    }

    fn note_if(&mut self, is_empty: bool, map: &Snapshot, problem: &str) {
        if is_empty && !map.shown().blocks().is_empty() {
            self.problems.push(problem.into());
        }
    }

    fn message(&mut self, output: Output, map: &Snapshot) -> Vec<u8> {
        let mut to = Writer::new(self.dialect);
        to.header(map.time(), map.world_frame());
        match output {
            Output::Occupied => messages::cloud(to, ["x", "y", "z"], map.occupied()),
            Output::Slice => {
                let problem = "the slice is empty, because nothing has been seen at slice_height";
                self.note_if(map.slice().next().is_none(), map, problem);
                messages::cloud(to, ["x", "y", "z", "distance"], map.slice())
            }
            Output::Grid => {
                let (grid, problem) = (
                    map.grid(),
                    "the grid is empty: band misses the map, or publish_radius is too large",
                );
                self.note_if(grid.cells.iter().all(|cell| *cell < 0), map, problem);
                messages::grid(to, map, grid)
            }
            Output::Octomap => {
                let tree = fiesta_map::io::live::octree(map.shown());
                let tree = tree.inspect_err(|error| self.problems.push(error.cause().into()));
                messages::octomap(to, map.field().lattice().voxel_size(), &tree.unwrap_or_default())
            }
            Output::Frontiers => {
                self.frontiers.update(map.field());
                let is_near = |bounds| {
                    map.local.as_ref().is_none_or(|it| it.area().intersection(&bounds).is_some())
                };
                let near = self.frontiers.clusters().into_iter().filter(|it| is_near(it.bounds));
                let rows = near.map(|it| {
                    [it.goal.x, it.goal.y, it.goal.z, it.voxels as f64].map(|it| it as f32)
                });
                messages::cloud(to, ["x", "y", "z", "voxels"], rows)
            }
            Output::Mesh => mesh::message(&mut self.mesher, self.dialect, map),
            _ => self.as_the_original(output, map.clone()),
        }
    }

    fn as_the_original(&self, output: Output, mut map: Snapshot) -> Vec<u8> {
        let Looks { radii, heights: [low, high], farthest, .. } = self.looks;
        if let Some(radii) = radii {
            map.local = Some(self.around(&map, radii.into()));
        }
        match output {
            Output::OriginalOccupied => {
                let points: Vec<_> =
                    map.occupied().filter(|it| (low..=high).contains(&it[2].into())).collect();
                let mut to = Writer::new(Dialect::Ros1);
                to.header(map.time(), markers::ORIGINAL_FRAME);
                messages::plain_cloud(to, &points)
            }
            Output::OriginalSlice => markers::slice(&map, map.slice(), farthest),
            _ => markers::text(&map),
        }
    }
}
