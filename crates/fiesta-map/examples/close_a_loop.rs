//! Maps a simulated room with poses that drift, and then corrects the map as a SLAM system would.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example close_a_loop [FOLDER]
//! ```
//!
//! With a folder, it saves the map there before and after.

use fiesta_map::{Correction, Error, Field, Frame, Isometry3, Mapper, Vector3};
use fiesta_sim::{Sensor, Tour};

fn main() -> Result<(), Error> {
    let tour = Tour::room().with_sensor(Sensor::vlp16());
    let mut mapper = Mapper::builder().voxel_size(0.1).keep_frames(true).build()?;
    let mut key_poses = Vec::new();
    for (number, frame) in tour.frames().enumerate() {
        let (time, truth) = (frame.time().unwrap_or_default(), *frame.world_from_sensor());
        let drift =
            Isometry3::new(Vector3::new(0.08, 0.05, 0.0) * time, Vector3::z() * 0.03 * time);
        mapper.integrate(&Frame::new(drift * truth, frame.data().clone())?.with_time(time))?;
        if number % 5 == 0 {
            key_poses.push((time, truth));
        }
    }
    let report = |mapper: &mut Mapper, name: &str| {
        println!(
            "{name}: {} obstacles are over 0.2 m from any surface",
            astray(&mapper.update(), &tour)
        );
        std::env::args()
            .nth(1)
            .map_or(Ok(()), |folder| mapper.save(format!("{folder}/{name}.fiesta")))
    };
    report(&mut mapper, "before")?;

    let corrected = mapper.correct(&Correction::new(key_poses))?;
    println!(
        "{} kept frames move, by up to {:.2} m",
        corrected.moved_frames, corrected.largest_shift
    );
    // A robot would go on mapping here, and the result would join the map with its frames.
    mapper.finish_correcting();
    report(&mut mapper, "after")
}

fn astray(field: &Field, tour: &Tour) -> usize {
    use fiesta_map::DistanceField;
    let centres = field.occupied_voxels().map(|voxel| field.lattice().centre(voxel));
    // The visitor has left by the end, but may not have been seen to.
    centres
        .filter(|at| [2.0, 9.0].iter().all(|time| tour.world().distance(at, *time).abs() > 0.2))
        .count()
}
