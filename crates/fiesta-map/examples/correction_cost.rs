//! Measures what kept frames cost on a recording, and how near a corrected map is to the true one.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example correction_cost FOLDER DRIFTING.txt CORRECTED.txt [LAPS]
//! ```
//!
//! Each further lap maps the same scans 100 m higher up, so that they show new space. Times are of
//! one thread, and the best of three.

use fiesta_map::{
    Correction, DistanceField, Field, Frame, Isometry3, Mapper, RecordingOptions, State, VoxelBox,
};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [folder, drifting, corrected, rest @ ..] = &arguments[..] else {
        return Err("give a folder, and two files of poses".into());
    };
    let laps = rest.first().map_or(Ok(1), |laps| laps.parse())?;
    let (drifting, corrected) = (read(folder, drifting, laps)?, read(folder, corrected, laps)?);
    let key_poses =
        corrected.iter().map(|it| (it.time().unwrap_or_default(), *it.world_from_sensor()));
    let correction = Correction::new(key_poses);

    let ([mut plain, mut keeping, mut correcting], mut last) = ([f64::INFINITY; 3], None);
    for _ in 0..3 {
        plain = plain.min(map(&drifting, false)?.1);
        let (mut mapper, seconds) = map(&drifting, true)?;
        let started = Instant::now();
        let report = mapper.correct(&correction)?;
        mapper.finish_correcting();
        let field = mapper.update();
        (keeping, correcting) =
            (keeping.min(seconds), correcting.min(started.elapsed().as_secs_f64()));
        last = Some((report, field, mapper.memory_bytes()));
    }
    let ((report, field, bytes), truth) =
        (last.ok_or("nothing was run")?, map(&corrected, false)?.0);
    let (frame, kept) = (plain / drifting.len() as f64, report.kept_frames);
    println!(
        "A frame takes {:.2} ms, and {:.2} times that when frames are kept.",
        1e3 * frame,
        keeping / plain
    );
    let times = bytes as f64 / truth.memory_bytes() as f64;
    println!("{kept} of {} frames are kept, with {times:.2} times the memory.", drifting.len());
    println!(
        "Correcting takes {:.2} times as long as mapping so many frames.",
        correcting / (frame * kept as f64)
    );
    let [extra, lost] = [astray(&field, &truth.field()), astray(&truth.field(), &field)];
    println!(
        "Over a voxel's diagonal from the other map's: {extra:.2}% of its obstacles, {lost:.2}% of the true ones."
    );

    // The sensor goes back the way it came: in a map that is being corrected, and in the true one.
    let (mut mapper, mut waits) = (map(&drifting, true)?.0, Vec::new());
    let started = Instant::now();
    mapper.correct(&correction)?;
    let call = started.elapsed().as_secs_f64();
    let back = || corrected.iter().rev().map(|it| it.clone().with_time(f64::NAN));
    for live in back() {
        waits.extend(mapper.is_correcting().then(|| take(&mut mapper, &live)).transpose()?);
    }
    let mut usual = map(&corrected, true)?.0;
    for (wait, live) in waits.iter_mut().zip(back()) {
        *wait /= take(&mut usual, &live)?.max(frame);
    }
    waits.sort_by(f64::total_cmp);
    let [median, high, most] =
        [50, 99, 100].map(|percent| waits[(waits.len() - 1) * percent / 100]);
    println!(
        "The call takes {:.1} frames' time. The {} frames meanwhile take {median:.2} times their usual time,",
        call / frame,
        waits.len()
    );
    println!("{high:.2} at the 99th percentile, and {most:.2} at most.");
    Ok(())
}

fn read(folder: &str, poses: &str, laps: u32) -> Result<Vec<Frame<'static>>> {
    let recording = RecordingOptions::new().poses(poses).max_pose_gap(100.0).open(folder)?;
    let (frames, mut all) = (recording.collect::<std::result::Result<Vec<_>, _>>()?, Vec::new());
    let time = |frame: &Frame<'_>| frame.time().unwrap_or_default();
    let span = frames.last().map_or(0.0, |last| time(last) - time(&frames[0]) + 1.0);
    for (lap, frame) in (0..laps).flat_map(|lap| frames.iter().map(move |it| (f64::from(lap), it)))
    {
        let pose = Isometry3::translation(0.0, 0.0, 100.0 * lap) * frame.world_from_sensor();
        all.push(Frame::new(pose, frame.data().clone())?.with_time(time(frame) + lap * span));
    }
    Ok(all)
}

/// With the seconds that it took.
fn map(frames: &[Frame<'_>], keeps: bool) -> Result<(Mapper, f64)> {
    let mut mapper = Mapper::builder().voxel_size(0.1).keep_frames(keeps).build()?;
    let seconds = frames.iter().map(|frame| take(&mut mapper, frame)).sum::<Result<_>>()?;
    Ok((mapper, seconds))
}

fn take(mapper: &mut Mapper, frame: &Frame<'_>) -> Result<f64> {
    let started = Instant::now();
    mapper.integrate(frame)?;
    mapper.update();
    Ok(started.elapsed().as_secs_f64())
}

/// The percentage of a map's obstacles with none of the other's beside them.
fn astray(one: &Field, other: &Field) -> f64 {
    let is_alone = |voxel: &_| {
        VoxelBox::new(*voxel, *voxel).grown(1).voxels().all(|it| other.state(it) != State::Occupied)
    };
    100.0 * one.occupied_voxels().filter(is_alone).count() as f64
        / one.occupied_voxels().count() as f64
}
