//! `cargo xtask bench large`: what a question costs on the map of a long drive.

use super::driver::Tree;
use super::machine;
use super::program::{output_of, program};
use crate::workspace::{python, root};
use anyhow::{Result, ensure};
use fiesta_io::{MapItem, MapReader, write_map};
use fiesta_map::{Fusion, Mapper, Point3, SavedMap, Settings};
use fiesta_sim::{Sensor, Shape, World, pose_looking};
use rand::{RngExt, SeedableRng};
use std::path::Path;
use std::process::Command;

/// Metres from one scan to the next.
const STEP: f64 = 2.0;
const COPIES: i32 = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// Also ask the program of this commit, which is built for that.
    #[arg(long, value_name = "COMMIT")]
    against: Option<String>,
    /// A drive of 100 m, and not 2 km.
    #[arg(long)]
    quick: bool,
    /// Keep the maps and the page in this folder.
    #[arg(long, value_name = "FOLDER")]
    output: Option<std::path::PathBuf>,
}

/// A straight street with houses, parked cars and lamps, within reach of a place on it.
fn street(near: f64) -> World {
    let mut world = World::new([Shape::cuboid(
        [near - 99.0, -99.0, -1.0].into(),
        [near + 99.0, 99.0, 0.03].into(),
    )]);
    for lot in (near / 20.0) as i64 - 3..(near / 20.0) as i64 + 4 {
        let (x, mut random) = (20.0 * lot as f64, rand_pcg::Pcg64Mcg::seed_from_u64(lot as u64));
        for side in [-1.0, 1.0] {
            let [front, width, height, car] =
                [9.0..15.0, 10.0..17.0, 5.0..14.0, 0.0..14.0].map(|it| random.random_range(it));
            world.push(Shape::cuboid(
                [x, side * front, 0.0].into(),
                [x + width, side * 27.0, height].into(),
            ));
            world.push(Shape::cuboid(
                [x + car, side * 4.1, 0.0].into(),
                [x + car + 4.3, side * 5.9, 1.5].into(),
            ));
            world.push(Shape::cylinder([x + 19.0, side * 7.0, 0.0].into(), 0.1, 6.0));
        }
    }
    world
}

/// With a 64-beam lidar and the default settings.
fn drive(metres: f64, path: &Path) -> Result<()> {
    let lasers = Vec::from_iter((0..64).map(|laser| f64::from(laser) * 33.2 / 63.0 - 16.6));
    let (sensor, mut mapper) =
        (Sensor::lidar(&lasers, 1024).with_noise(0.015), Mapper::builder().build()?);
    for scan in 0..=(metres / STEP) as u32 {
        let (x, time) = (STEP * f64::from(scan), f64::from(scan) / 10.0);
        mapper.integrate(&sensor.observe(
            &street(x),
            &pose_looking(Point3::new(x, 0.0, 1.9), 0.0, 0.0),
            time,
        )?)?;
    }
    Ok(mapper.save(path)?)
}

/// The same occupancy under a rule that every version has.
fn for_any_version(from: &Path, to: &Path) -> Result<()> {
    let reader = MapReader::open(from)?;
    let mut settings = Settings::from_toml(reader.settings())?;
    settings.fusion = Some(Fusion::Surface);
    Ok(write_map(to, reader.lattice(), &settings.to_toml(), |file| {
        for item in reader {
            if let MapItem::Block(block, values) = item.map_err(std::io::Error::other)? {
                file.block(block, &values)?;
            }
        }
        Ok(())
    })?)
}

/// Copies of a map, end to end along x. No mapper could hold them, so the file is written directly.
fn lengthen(from: &Path, to: &Path) -> Result<()> {
    let (summary, reader) = (SavedMap::open(from)?.summary()?, MapReader::open(from)?);
    let [low, high] = summary.bounds.map(|it| [it.min(), it.max()]).unwrap_or_default();
    let length = high.block().x - low.block().x + 1;
    let corners =
        Some([low, high.offset([8 * length * (COPIES - 1), 0, 0])].map(|it| it.to_array()));
    let sums =
        (summary.observed_voxels * COPIES as u64, summary.occupied_voxels * COPIES as u64, corners);
    let sums = postcard::to_vec(&sums)?;
    Ok(write_map(to, reader.lattice(), reader.settings(), |file| {
        for copy in 0..COPIES {
            for item in MapReader::open(from).map_err(std::io::Error::other)? {
                match item.map_err(std::io::Error::other)? {
                    MapItem::Block(block, values) => {
                        file.block(block.offset([copy * length, 0, 0]), &values)?
                    }
                    MapItem::Section(tag, bytes) if copy == COPIES - 1 => {
                        file.section(tag, if &tag == b"sums" { &sums } else { &bytes })?
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    })?)
}

/// Seconds and megabytes.
fn measure(program: &Path, words: &str, folder: &Path) -> Result<[f64; 2]> {
    let mut command = Command::new(python());
    command.arg(root().join("xtask/peer/measure.py")).arg(std::path::absolute(program)?);
    let [seconds, bytes]: [f64; 2] =
        serde_json::from_str(&output_of(command.args(words.split(' ')).current_dir(folder))?)?;
    Ok([seconds, bytes / 1e6])
}

pub fn run(Arguments { against, quick, output }: Arguments) -> Result<()> {
    let (today, other) =
        (program()?, against.map(|commit| Tree::at(&commit)?.program()).transpose()?);
    let (scratch, metres) = (tempfile::tempdir()?, if quick { 100.0 } else { 2000.0 });
    let folder = output.as_deref().unwrap_or(scratch.path());
    std::fs::create_dir_all(folder)?;
    let [short, long, old] =
        ["drive", "long", "old"].map(|name| folder.join(name).with_extension("fiesta"));
    drive(metres, &short)?;
    lengthen(&short, &long)?;
    other.iter().try_for_each(|_| for_any_version(&short, &old))?;
    let blocks = SavedMap::open(&short)?.block_count();
    ensure!(
        SavedMap::open(&long)?.block_count() == blocks * COPIES as u64,
        "the long map is not whole"
    );

    println!(
        "{}; {metres} m, {blocks} blocks, a file of {} MB\n",
        machine::processor(),
        short.metadata()?.len() / 1_000_000
    );
    println!(
        "| Command | Seconds | MB | Ten times as long, s | MB | The other commit, s | MB | Share of its time |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let middle = metres / 2.0;
    let plan = format!("plan MAP --from {middle},0,1.5 --to {},1,1.5 -o plan.csv", middle + 20.0);
    for words in ["info MAP", &format!("query MAP --at {middle},3,1"), &plan] {
        let ask = |program: &Path, map| measure(program, &words.replace("MAP", map), folder);
        let ([seconds, peak], [more, higher]) =
            (ask(&today, "drive.fiesta")?, ask(&today, "long.fiesta")?);
        let theirs = other.as_deref().map(|program| ask(program, "old.fiesta")).transpose()?;
        let theirs = theirs.map_or("– | – | –".into(), |[time, size]| {
            format!("{time:.1} | {size:.0} | {:.1}%", 100.0 * seconds / time)
        });
        let name = words.split(' ').next().unwrap_or_default();
        println!("| `{name}` | {seconds:.2} | {peak:.0} | {more:.2} | {higher:.0} | {theirs} |");
    }
    let [seconds, peak] = measure(&today, "view drive.fiesta -o drive.html", folder)?;
    println!(
        "\n`view` takes {seconds:.0} s and {peak:.0} MB, for a page of {} MB.",
        folder.join("drive.html").metadata()?.len() / 1_000_000
    );
    Ok(())
}
