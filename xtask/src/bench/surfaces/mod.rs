//! `cargo xtask bench surfaces`: distances against true surfaces, and what `subvoxel` costs.

mod scene;

use super::machine;
use super::sets::{BENCHMARK, Choice};
use crate::workspace::{python, root};
use anyhow::{Context, Result, ensure};
use fiesta_map::{Field, Frame, MapperBuilder, Mesher, RangeData, Vector3};
use fiesta_sim::Sensor;
use scene::{KINDS, Probe, Scene, TILTS};
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

const VOXEL: f64 = 0.1;
/// Metres along a beam; for the camera, at a depth of 2 m.
const NOISE: f64 = 0.02;

#[derive(clap::Args)]
pub struct Arguments {
    /// Fewer frames, and one tilt.
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    choice: Choice,
}

type Answer = (f64, Vector3<f64>);

/// For one method and one kind of surface: the errors in metres, and the gradients' in degrees.
#[derive(Default)]
struct Errors(Vec<f64>, Vec<f64>);

impl Errors {
    fn add(&mut self, probe: &Probe, (distance, gradient): Answer) {
        self.0.push(distance - probe.distance);
        let cosine = gradient.try_normalize(0.0).map_or(0.0, |it| it.dot(&probe.gradient));
        self.1.push(cosine.clamp(-1.0, 1.0).acos().to_degrees());
    }

    fn cells(&self) -> String {
        let count = self.0.len() as f64;
        let rms = (self.0.iter().map(|it| it * it).sum::<f64>() / count).sqrt();
        let most = self.0.iter().copied().fold(f64::MIN, f64::max);
        let degrees = self.1.iter().sum::<f64>() / count;
        format!("{:.1} | {:.1} | {degrees:.1}", 100.0 * rms, 100.0 * most)
    }
}

pub fn run(Arguments { quick, choice }: Arguments) -> Result<()> {
    let lasers: Vec<_> = (0..32).map(|laser| f64::from(laser) * 45.0 / 31.0 - 22.5).collect();
    let sensors =
        [("lidar", Sensor::lidar(&lasers, 1024)), ("camera", Sensor::depth_camera(640, 480, 87.0))];
    let (tilts, count) = if quick { (&TILTS[1..2], 12) } else { (&TILTS[..], 60) };
    let mut costs = String::from(
        "| Set | A frame, ms | With `subvoxel` | Ratio | Memory, ratio | A first query, µs | A later one | Whole mesh, ms | Mesh after a frame |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|\n",
    );
    println!("{}\n", machine::processor());
    println!(
        "RMS error in cm, the most that a distance is too large in cm, and the gradient's mean error in degrees:\n"
    );
    println!(
        "| Sensor | Method | Planes | too large | ° | Sphere | too large | ° | Pole | too large | ° |"
    );
    println!("|---|---|{}", "--:|".repeat(9));
    for (name, sensor) in sensors {
        let mut errors: [[Errors; KINDS.len()]; 3] = Default::default();
        for (number, tilt) in tilts.iter().enumerate() {
            let (scene, builder) = (
                Scene::new(&sensor, NOISE, *tilt, count)?,
                MapperBuilder::default().voxel_size(VOXEL),
            );
            let field = map(&builder.clone().subvoxel(true), &scene.frames)?.0;
            let (surface, peer) = (field.surface()?, open3d(&scene)?);
            for (at, probe) in scene.probes.iter().enumerate() {
                for (method, sample) in [field.sample(&probe.point), surface.sample(&probe.point)]
                    .into_iter()
                    .enumerate()
                {
                    let sample = sample.context("no sample")?;
                    errors[method][probe.kind].add(probe, (sample.distance, sample.gradient));
                }
                peer.get(at).inspect(|answer| errors[2][probe.kind].add(probe, **answer));
            }
            if number == 0 {
                costs +=
                    &format!("| the room, {name} | {} |\n", cost(&builder, &scene.frames, quick)?);
            }
        }
        for (method, errors) in ["voxels", "`subvoxel`", "Open3D's TSDF"].iter().zip(errors) {
            if errors.iter().all(|it| !it.0.is_empty()) {
                println!("| {name} | {method} | {} |", errors.map(|it| it.cells()).join(" | "));
            }
        }
    }
    for source in choice.resolve(BENCHMARK)? {
        let set = source.load()?;
        costs += &format!("| {} | {} |\n", set.name, cost(&set.builder(), &set.frames, quick)?);
    }
    println!("\n{costs}");
    Ok(())
}

/// The last field, the seconds for a frame with its update, and the map's bytes.
fn map(builder: &MapperBuilder, frames: &[Frame<'_>]) -> Result<(Field, f64, usize)> {
    let (mut mapper, start) = (builder.build()?, Instant::now());
    for frame in frames {
        mapper.integrate(frame)?;
        black_box(mapper.update());
    }
    Ok((mapper.field(), start.elapsed().as_secs_f64() / frames.len() as f64, mapper.memory_bytes()))
}

fn cost(builder: &MapperBuilder, frames: &[Frame<'_>], quick: bool) -> Result<String> {
    let (builders, mut seconds, mut bytes) =
        ([false, true].map(|on| builder.clone().subvoxel(on)), [f64::MAX; 2], [0; 2]);
    for side in (0..if quick { 2 } else { 10 }).map(|round| round % 2) {
        let (_, time, size) = map(&builders[side], frames)?;
        (seconds[side], bytes[side]) = (seconds[side].min(time), size);
    }
    let (mut mapper, mut mesher) = (builders[1].build()?, Mesher::new());
    let (last, earlier) = frames.split_last().context("no frame")?;
    earlier.iter().try_for_each(|frame| mapper.integrate(frame).map(drop))?;
    let mut mesh = |field: Field| {
        let start = Instant::now();
        black_box(mesher.update(&field));
        start.elapsed().as_secs_f64() * 1e3
    };
    let whole = mesh(mapper.update());
    mapper.integrate(last)?;
    let (again, field) = (mesh(mapper.update()), mapper.field());
    // Along the sensor's path, as a planner would ask.
    let path = mapper.sensor_path();
    let between = |pair: &[fiesta_map::Point3<f64>]| {
        [0.0, 0.25, 0.5, 0.75].map(|it| pair[0].lerp(&pair[1], it))
    };
    let (points, surface) = (Vec::from_iter(path.windows(2).flat_map(between)), field.surface()?);
    let [first, later] = [(); 2].map(|()| {
        let start = Instant::now();
        points.iter().for_each(|point| _ = black_box(surface.sample(point)));
        start.elapsed().as_secs_f64() * 1e6 / points.len() as f64
    });
    let ([off, on], memory) = (seconds.map(|it| it * 1e3), bytes[1] as f64 / bytes[0] as f64);
    Ok(format!(
        "{off:.2} | {on:.2} | {:.2} | {memory:.2} | {first:.0} | {later:.0} | {whole:.0} | {again:.0}",
        on / off
    ))
}

/// The answers of Open3D's mesh. There are none for clouds, which it cannot take, or if it is missing.
fn open3d(scene: &Scene) -> Result<Vec<Answer>> {
    let mut numbers = vec![scene.probes.len() as f64];
    numbers.extend(scene.probes.iter().flat_map(|probe| <[f64; 3]>::from(probe.point)));
    let mut pixels = Vec::new();
    for frame in &scene.frames {
        let RangeData::Depth(image) = frame.data() else { return Ok(Vec::new()) };
        let (camera, width, height) = (image.intrinsics(), image.width(), image.height());
        numbers.extend([width as f64, height as f64, camera.fx, camera.fy, camera.cx, camera.cy]);
        numbers.extend(frame.world_from_sensor().to_matrix().transpose().as_slice());
        pixels.extend(
            (0..width * height).map(|at| image.depth(at % width, at / width).unwrap_or(0.0) as f32),
        );
    }
    let is_installed = Command::new(python()).args(["-c", "import open3d"]).output();
    if !is_installed.is_ok_and(|it| it.status.success()) {
        eprintln!("Open3D is left out: `pip install open3d`");
        return Ok(Vec::new());
    }
    let scratch = tempfile::tempdir()?;
    std::fs::write(scratch.path().join("numbers"), bytemuck::cast_slice(&numbers))?;
    std::fs::write(scratch.path().join("pixels"), bytemuck::cast_slice(&pixels))?;
    let mut command = Command::new(python());
    command
        .arg(root().join("xtask/peer/open3d_peer.py"))
        .arg(VOXEL.to_string())
        .arg(scratch.path());
    super::program::output_of(&mut command)?;
    let closest: Vec<[f64; 3]> =
        bytemuck::pod_collect_to_vec(&std::fs::read(scratch.path().join("closest"))?);
    ensure!(closest.len() == scene.probes.len(), "Open3D did not answer every probe");
    let steps =
        scene.probes.iter().zip(closest).map(|(probe, on)| probe.point.coords - Vector3::from(on));
    Ok(steps.map(|step| (step.norm(), step)).collect())
}
