//! What each table measures on one set.

use super::sides::{EVERYWHERE, Repeats, Run, Sides, race};
use crate::bench::driver::Driver;
use crate::bench::speed::{headline, mean, percentile, queries};
use anyhow::{Context, Result, ensure};
use fiesta_map::Mapper;

fn gains([then, today]: &[Run; 2]) -> Vec<f64> {
    let times = |run: &Run| [mean(&run.integration), mean(&run.update), run.mean_frame()];
    let (then, today) = (times(then), times(today));
    [then, today, [0, 1, 2].map(|stage| then[stage] / today[stage])].concat()
}

pub fn frame(sides: &Sides<'_>) -> Result<Repeats> {
    Ok(sides.defaults()?.iter().map(gains).collect())
}

pub fn with_setting(sides: &Sides<'_>, setting: &str, most_frames: usize) -> Result<Repeats> {
    sides.repeat(|_| {
        Ok(gains(&race(&mut sides.both(&[setting, EVERYWHERE])?, sides.frames(most_frames))?))
    })
}

pub fn tail(sides: &Sides<'_>) -> Result<Repeats> {
    let tail = |run: &Run| {
        let p99 = percentile(&run.frame[1..], 99);
        [p99, p99 / mean(&run.frame[1..])]
    };
    Ok(sides.defaults()?.iter().map(|runs| runs.iter().flat_map(tail).collect()).collect())
}

pub fn memory(sides: &Sides<'_>) -> Result<Repeats> {
    let sizes = |then: f64, today: f64| [then / 1e6, today / 1e6, today / then];
    let both = |[then, today]: &[Run; 2]| {
        [sizes(then.map_bytes, today.map_bytes), sizes(then.resident_bytes, today.resident_bytes)]
    };
    Ok(sides.defaults()?.iter().map(|runs| both(runs).concat()).collect())
}

pub fn threads(sides: &Sides<'_>) -> Result<Repeats> {
    let frames = sides.frames(60);
    let start = || sides.start([(sides.today, &[]), (sides.today, &["threads=2"])]);
    sides.repeat(|repeat| {
        let (mut drivers, mut rates) = (start()?, [0.0; 2]);
        for side in [repeat % 2, 1 - repeat % 2] {
            let [time] = drivers[side].tell(&format!("stream {frames}"))?;
            rates[side] = 1e3 * frames as f64 / time;
        }
        if repeat == 0 {
            let [one, two] = drivers.each_mut().map(|driver| driver.tell::<2>("digest"));
            ensure!(one? == two?, "two threads give another map or other distances than one");
        }
        let waits = race(&mut start()?, frames)?.map(|run| mean(&run.wall));
        Ok([rates, waits].iter().flat_map(|&[one, two]| [one, two, two / one]).collect())
    })
}

pub fn deskew(sides: &Sides<'_>) -> Result<Repeats> {
    if sides.work.set.frames[0].sweep().is_none() {
        return Ok(Vec::new());
    }
    sides.repeat(|_| {
        let settings: [&[&str]; 3] = [&["deskew=off"], &["deskew=on"], &[]];
        let mut drivers = sides.start(settings.map(|settings| (sides.today, settings)))?;
        let runs = race(&mut drivers, sides.frames(60))?;
        ensure!(drivers[1].tell("deskewed")? != [0.0], "no frame was de-skewed");
        let [off, on, auto] = runs.each_ref().map(Run::mean_frame);
        Ok(vec![off, on, on / off, auto / off, runs[1].frame[0] / runs[0].frame[0]])
    })
}

/// Today's map of the first frames, in this process.
fn mapped(sides: &Sides<'_>, frames: usize) -> Result<Mapper> {
    let mut mapper = headline(&sides.work.set).build()?;
    for frame in &sides.work.set.frames[..frames] {
        mapper.integrate(frame)?;
    }
    mapper.update();
    Ok(mapper)
}

pub fn scattered(sides: &Sides<'_>) -> Result<Repeats> {
    let mapper = mapped(sides, sides.frames(usize::MAX))?;
    let bounds = mapper.field().observed_bounds().context("no return is in range")?;
    let Some(dense) = queries::DenseArray::of(&mapper.field(), bounds) else {
        eprintln!("{} is too large for a dense array", sides.work.set.name);
        return Ok(Vec::new());
    };
    sides.repeat(|_| {
        let [ours, plain] = queries::scattered(&mapper, &dense, sides.quick);
        Ok(vec![ours, plain, ours / plain])
    })
}

pub fn unobserved(sides: &Sides<'_>) -> Result<Repeats> {
    let frames = sides.frames(if sides.work.set.is_depth() { 100 } else { 6 });
    let field = mapped(sides, frames)?.field();
    let blocks = queries::beside_the_map(&field);
    ensure!(!blocks.is_empty(), "no return is in range");
    let points = queries::points_in(field.lattice(), &blocks, blocks.len().min(5000));
    sides.repeat(|_| {
        let mut drivers = sides.both(&[])?;
        race(&mut drivers, frames)?;
        let [then, today] = drivers.each_mut().map(|driver| driver.ask(&points));
        let [then, today] = [then?, today?].map(|[time, _]| time * 1e6 / points.len() as f64);
        Ok(vec![then, today, then / today])
    })
}

/// What follows each frame, by the driver's names for it.
pub fn after_frames(sides: &Sides<'_>, tasks: &[&str]) -> Result<Repeats> {
    let (frames, mut settings) =
        (sides.frames(if sides.work.set.is_depth() { 50 } else { 12 }), Vec::new());
    settings.extend(tasks.contains(&"surface").then_some("subvoxel=true"));
    sides.repeat(|_| {
        let (mut drivers, mut times) = (sides.both(&settings)?, vec![[0.0; 2]; tasks.len()]);
        for side in (0..frames).flat_map(|frame| [frame % 2, 1 - frame % 2]) {
            let [integration, update, _] = drivers[side].map(1)?[0];
            for (task, times) in tasks.iter().zip(&mut times) {
                let [time] = drivers[side].tell(&format!("do {task}"))?;
                times[side] += (time + if *task == "copy" { integration + update } else { 0.0 })
                    / frames as f64;
            }
        }
        Ok(times.into_iter().flat_map(|[then, today]| [today, then / today]).collect())
    })
}

/// Nothing is timed, so both run at once.
pub fn verify(sides: &Sides<'_>) -> Result<Repeats> {
    let frames = sides.frames(usize::MAX);
    let check = |mut driver: Driver| driver.map(frames).and_then(|_| driver.tell("verify"));
    let [whole, near] = sides.start([(sides.today, &[EVERYWHERE]), (sides.today, &[])])?;
    let (whole, near) = std::thread::scope(|scope| {
        let other = scope.spawn(|| check(whole));
        let near = check(near);
        (other.join().expect("no panic"), near)
    });
    let ([voxels, wrong], [_, wrong_near]) = (whole?, near?);
    ensure!(
        wrong + wrong_near == 0.0,
        "{wrong} voxels are wrong with distances everywhere, and {wrong_near} on demand"
    );
    Ok(vec![vec![voxels, wrong, wrong_near]])
}
