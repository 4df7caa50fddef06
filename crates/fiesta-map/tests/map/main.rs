//! The mapper as its users meet it.

mod agreement;
mod aligning;
mod clearance;
mod copies;
mod correcting;
mod determinism;
mod dynamic;
mod files;
mod filters;
mod forgetting;
mod large;
mod launch_files;
mod meshes;
mod moving_things;
mod pixels;
mod rays_and_numbers;
mod scenes;
mod settings;
mod skewed;
mod stamps;
mod subvoxel;
mod surfaces;
mod sweeps;
mod units;
mod unknown_space;
mod verification;

/// The folder of real recordings. With none, it says that the test is skipped.
#[expect(clippy::explicit_write, reason = "the test runner hides what `eprintln!` says")]
fn real_data() -> Option<std::path::PathBuf> {
    use std::io::Write;
    let folder = std::env::var_os("FIESTA_DATA");
    if folder.is_none() {
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        writeln!(std::io::stderr(), "skipped {test}: FIESTA_DATA is not set").unwrap();
    }
    folder.map(Into::into)
}
