//! `cargo xtask bench sharing`: the size and cost of the stream of changes, and the explorers' queries.

use super::sets::{BENCHMARK, Choice, Set};
use anyhow::{Context, Result, ensure};
use fiesta_map::query::{self, Sight};
use fiesta_map::{
    ChangeSender, Field, Frame, Frontiers, Isometry3, MapCopy, Point3, RangeData, Vector3, verify,
};
use std::hint::black_box;
use std::time::Instant;

const RADIUS: f64 = 0.4;

pub fn run(choice: &Choice) -> Result<()> {
    let mut streams = String::from(
        "| Set | Stream, % of the range data | kB a frame | kB a second | Update, ms | Encoding, ms | The copy, ms | Wrong voxels in merged halves |\n|---|--:|--:|--:|--:|--:|--:|--:|\n",
    );
    let mut queries = String::from(
        "| Set | Changed voxels | Frontiers | Frontiers anew | Inflated point | Inflated box | Box's state | Nearest free | View | Band |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n",
    );
    for source in choice.resolve(BENCHMARK)? {
        let set = source.load()?;
        let (row, field, [changed, frontiers]) = stream(&set)?;
        streams += &format!("| {} | {row} | {} |\n", set.name, merged_halves(&set)?);
        let micros =
            [changed, frontiers].into_iter().chain(ask(&set, &field)?).map(|seconds| seconds * 1e6);
        let cells: Vec<_> =
            micros.map(|it| format!("{it:.*}", if it < 10.0 { 2 } else { 0 })).collect();
        queries += &format!("| {} | {} |\n", set.name, cells.join(" | "));
    }
    println!("{streams}\n* At 15 images or 10 scans a second, since the frames have no times.\n");
    println!("Microseconds a call:\n\n{queries}");
    Ok(())
}

fn timed<T>(total: &mut f64, work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), black_box(work()));
    *total += start.elapsed().as_secs_f64();
    result
}

/// 2 bytes a pixel, or 12 a point.
fn range_bytes(frame: &Frame<'_>) -> usize {
    match frame.data() {
        RangeData::Depth(image) => 2 * image.width() * image.height(),
        RangeData::Cloud(cloud) => 12 * cloud.points().count(),
        _ => 0,
    }
}

/// A message for each frame. Also gives the last field, and the seconds a frame of the two queries
/// that follow the changes.
fn stream(set: &Set) -> Result<(String, Field, [f64; 2])> {
    let (mut mapper, mut sender, mut copy) =
        (set.builder().build()?, ChangeSender::new("bench"), MapCopy::new());
    let (mut last, mut frontiers, mut bytes, mut seconds) =
        (mapper.update(), Frontiers::new(), 0, [0.0; 5]);
    for frame in &set.frames {
        mapper.integrate(frame)?;
        let field = timed(&mut seconds[0], || mapper.update());
        let message = timed(&mut seconds[1], || sender.encode(&field, 0.0))?;
        timed(&mut seconds[2], || copy.receive(&message).map(|()| copy.update()))?;
        timed(&mut seconds[3], || field.changed_since(&last))?;
        timed(&mut seconds[4], || frontiers.update(&field));
        (last, bytes) = (field, bytes + message.len());
    }
    let copied = copy.update().context("the copy is empty")?;
    ensure!(copied.changed_since(&last)?.is_empty(), "the copy of {} differs", set.name);

    let count = set.frames.len() as f64;
    let share = 100.0 * bytes as f64 / set.frames.iter().map(range_bytes).sum::<usize>() as f64;
    let span =
        set.frames[0].time().zip(set.frames[set.frames.len() - 1].time()).map(|(a, b)| b - a);
    let (rate, mark) = match span.filter(|span| *span > 0.0) {
        Some(span) => ((count - 1.0) / span, ""),
        None => (if set.is_depth() { 15.0 } else { 10.0 }, "*"),
    };
    let (each, [update, encode, follow, changed, frontiers]) =
        (bytes as f64 / count / 1e3, seconds.map(|it| it / count));
    let times = [update, encode, follow].map(|it| format!("{:.2}", it * 1e3)).join(" | ");
    Ok((
        format!("{share:.2} | {each:.1} | {:.0}{mark} | {times}", each * rate),
        last,
        [changed, frontiers],
    ))
}

/// Two mappers take half of the frames each, and one copy follows both.
fn merged_halves(set: &Set) -> Result<u64> {
    let mut copy = MapCopy::new();
    for (name, frames) in
        ["first", "second"].into_iter().zip(set.frames.chunks(set.frames.len().div_ceil(2)))
    {
        let (mut mapper, mut sender) = (set.builder().build()?, ChangeSender::new(name));
        for frame in frames {
            mapper.integrate(frame)?;
            copy.receive(&sender.encode(&mapper.update(), 0.0)?)?;
            copy.update();
        }
    }
    let wrong = verify(&copy.update().context("the copy is empty")?).wrong_voxels;
    ensure!(wrong == 0, "the merged halves of {} have {wrong} wrong voxels", set.name);
    Ok(wrong)
}

/// Seconds a call, at places on the sensor's path and at obstacles. Boxes are 4 m each way.
fn ask(set: &Set, field: &Field) -> Result<[f64; 7]> {
    let (lattice, mut seconds) = (field.lattice(), [0.0; 7]);
    let path = set.frames.iter().map(|it| Point3::from(it.world_from_sensor().translation.vector));
    let obstacles: Vec<_> = field.occupied_voxels().map(|voxel| lattice.centre(voxel)).collect();
    let places: Vec<_> = path.step_by(set.frames.len().div_ceil(20)).collect();
    let sight = Sight::new(90.0, [-30.0, 30.0], 5.0)?;
    for (place, obstacle) in
        places.iter().zip(obstacles.iter().step_by((obstacles.len() / places.len()).max(1)).cycle())
    {
        let area = query::voxels_between(
            lattice,
            &(place - Vector3::repeat(2.0)),
            &(place + Vector3::repeat(2.0)),
        )?;
        let line =
            Vec::from_iter((0..1000).map(|step| place.lerp(obstacle, f64::from(step) / 1e3)));
        timed(&mut seconds[0], || Frontiers::new().update(field));
        timed(&mut seconds[1], || line.iter().filter(|it| field.is_inflated(it, RADIUS)).count());
        timed(&mut seconds[2], || query::inflated(field, &area, RADIUS))?;
        timed(&mut seconds[3], || query::box_state(field, &area));
        timed(&mut seconds[4], || query::nearest_free(field, obstacle, RADIUS, f64::INFINITY))?;
        timed(&mut seconds[5], || query::seen_from(field, &Isometry3::from(place.coords), &sight))?;
        timed(&mut seconds[6], || query::band_distance(field, &area))?;
    }
    seconds[1] /= 1e3;
    Ok(seconds.map(|total| total / places.len() as f64))
}
