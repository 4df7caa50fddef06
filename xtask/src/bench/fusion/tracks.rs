//! The tracks: their velocities against the truth, and how many there are where nothing moves.

use super::labels::Labels;
use crate::bench::sets::Source;
use anyhow::Result;
use fiesta_map::{Mapper, Point3, Track, Vector3, ahead};
use fiesta_sim::{Sensor, Shape, pose_looking};
use std::collections::{BTreeMap, BTreeSet};

/// A track stands for an object whose middle is within this many metres of its box.
const NEAR: f64 = 0.5;

fn track_at(tracks: &[Track], point: &Point3<f64>) -> Option<Track> {
    let away = |track: &Track| ahead::distance_to(track, point, 0.0);
    tracks.iter().copied().filter(|it| away(it) <= NEAR).min_by(|a, b| away(a).total_cmp(&away(b)))
}

/// Walkers who come into a room that a hovering sensor has watched for 3 s, at the default settings.
pub fn walkers() -> Result<()> {
    println!("\n| Sensor | Walkers | Tracked after 1 s | Mean error, m/s | Largest error, m/s |");
    println!("|---|--:|--:|--:|--:|");
    for (name, sensor) in [
        ("16 beams", Sensor::vlp16().with_noise(0.01)),
        ("planar", Sensor::lidar(&[0.0], 720).with_noise(0.01)),
        ("camera", Sensor::depth_camera(160, 120, 87.0).with_noise(0.005)),
    ] {
        let mut errors = Vec::new();
        for (speed, eighth) in
            [0.5, 1.0, 1.5].into_iter().flat_map(|it| (0..8).map(move |n| (it, n)))
        {
            let (sin, cos) = (f64::from(eighth) * std::f64::consts::FRAC_PI_4 + 0.1).sin_cos();
            errors.push(walker_error(&sensor, Vector3::new(cos, sin, 0.0) * speed)?);
        }
        let tracked: Vec<f64> = errors.iter().flatten().copied().collect();
        let mean = tracked.iter().sum::<f64>() / tracked.len() as f64;
        let largest = tracked.iter().copied().fold(0.0, f64::max);
        println!("| {name} | {} | {} | {mean:.2} | {largest:.2} |", errors.len(), tracked.len());
    }
    Ok(())
}

fn walker_error(sensor: &Sensor, velocity: Vector3<f64>) -> Result<Option<f64>> {
    let (mut world, mut mapper) =
        (super::scenes::room(), Mapper::builder().max_range(8.0).build()?);
    let feet = |time: f64| Point3::new(2.0, -0.5, 0.0) + velocity * (time - 3.5);
    world.push(Shape::cylinder(feet(0.0), 0.25, 1.8).moving(velocity).during(2.95..9.0));
    for time in (0..=40).map(|number| f64::from(number) / 10.0) {
        let drift = Vector3::new((1.7 * time).sin(), (2.3 * time).cos(), (2.9 * time).sin()) * 0.02;
        let pose = pose_looking(Point3::new(-1.37, -0.21, 1.07) + drift, 0.0, 0.0);
        mapper.integrate(&sensor.observe(&world, &pose, time)?)?;
    }
    let track = track_at(mapper.update().tracks(), &(feet(4.0) + Vector3::z()));
    Ok(track.map(|track| (track.velocity - velocity).norm()))
}

/// The labels' own velocity is the slope of a line through the means of an object's points.
pub fn labelled<'a>(sources: impl Iterator<Item = &'a Source>) -> Result<()> {
    for (number, source) in sources.enumerate() {
        if number == 0 {
            println!(
                "\n| Set | Object | Frames tracked | Ids | Labels' velocity, m/s | Last track's, m/s | Error, m/s |"
            );
            println!("|---|--:|--:|--:|---|---|--:|");
        }
        let set = source.load()?;
        let (labels, mut mapper) = (Labels::read(source, &set)?, set.builder().build()?);
        let (mut objects, mut others) = (BTreeMap::<u32, Vec<_>>::new(), 0);
        for (frame, points) in set.frames.iter().zip(&labels.0) {
            mapper.integrate(frame)?;
            let (field, mut used) = (mapper.update(), BTreeSet::new());
            for object in points.iter().filter_map(|it| it.mover).collect::<BTreeSet<_>>() {
                let own = || points.iter().filter(|it| it.mover == Some(object));
                let mean =
                    own().map(|it| it.point.coords).sum::<Vector3<f64>>() / own().count() as f64;
                let track = track_at(field.tracks(), &mean.into());
                used.extend(track.map(|track| track.id));
                objects.entry(object).or_default().push((frame.time().unwrap_or(0.0), mean, track));
            }
            others += field.tracks().len() - used.len();
        }
        for (object, seen) in objects.iter().filter(|(_, seen)| 2 * seen.len() > set.frames.len()) {
            let middle = seen.iter().map(|it| it.0).sum::<f64>() / seen.len() as f64;
            let truth = seen.iter().map(|it| it.1 * (it.0 - middle)).sum::<Vector3<f64>>()
                / seen.iter().map(|it| (it.0 - middle).powi(2)).sum::<f64>();
            let tracks: Vec<_> = seen.iter().filter_map(|it| it.2).collect();
            let ids = tracks.iter().map(|track| track.id).collect::<BTreeSet<_>>().len();
            let text = |it: Vector3<f64>| format!("{:.2}, {:.2}, {:.2}", it.x, it.y, it.z);
            let last = tracks.last().map_or("– | –".into(), |track| {
                format!("{} | {:.2}", text(track.velocity), (track.velocity - truth).norm())
            });
            let frames = format!("{} of {}", tracks.len(), seen.len());
            println!("| {} | {object} | {frames} | {ids} | {} | {last} |", set.name, text(truth));
        }
        let others = others as f64 / set.frames.len() as f64;
        println!("| {} | other tracks | {others:.2} a frame | | | | |", set.name);
    }
    Ok(())
}

/// Where nothing moves, every track is a false one.
pub fn counts<'a>(sources: impl Iterator<Item = &'a Source>) -> Result<()> {
    for (number, source) in sources.enumerate() {
        if number == 0 {
            println!(
                "\n| Set | Tracks a frame | Ids | Sighted voxels a frame |\n|---|--:|--:|--:|"
            );
        }
        let set = source.load()?;
        let (mut mapper, mut ids, mut sighted) = (set.builder().build()?, Vec::new(), 0);
        for frame in &set.frames {
            mapper.integrate(frame)?;
            let field = mapper.update();
            ids.extend(field.tracks().iter().map(|track| track.id));
            sighted += field.blocks().iter().map(|it| field.sightings(*it).count()).sum::<usize>();
        }
        let (frames, distinct) = (set.frames.len() as f64, BTreeSet::from_iter(&ids).len());
        let [tracks, sighted] = [ids.len(), sighted].map(|count| count as f64 / frames);
        println!("| {} | {tracks:.2} | {distinct} | {sighted:.0} |", set.name);
    }
    Ok(())
}
