//! Saves a map halfway through a flight, and goes on from the file.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example save_and_resume
//! ```

use fiesta_map::Mapper;
use fiesta_sim::Tour;
use std::error::Error;
use std::fs;

fn main() -> Result<(), Box<dyn Error>> {
    let frames: Vec<_> = Tour::room().with_walker().frames().collect();
    let (before, after) = frames.split_at(frames.len() / 2);
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name);

    let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
    for frame in before {
        mapper.integrate(frame)?;
    }
    mapper.save(file("half.fiesta"))?;
    println!("Saved {} occupied voxels", mapper.statistics().occupied_voxels);

    // The file brings its settings. To query a map and no more, use `Mapper::load`.
    let mut resumed = Mapper::builder().resume(file("half.fiesta"))?;
    for frame in after {
        resumed.integrate(frame)?;
    }
    resumed.save(file("resumed.fiesta"))?;
    println!("Resumed, and ended with {}", resumed.statistics().occupied_voxels);

    for frame in after {
        mapper.integrate(frame)?;
    }
    mapper.save(file("unbroken.fiesta"))?;
    let same = fs::read(file("resumed.fiesta"))? == fs::read(file("unbroken.fiesta"))?;
    println!("The file is the same as that of an unbroken run: {same}");
    Ok(())
}
