//! `cargo xtask bench cpp`: queries of one point through the C++ header, against the same in Rust.

use super::program::output_of;
use super::sets::Choice;
use super::{machine, speed};
use crate::workspace;
use anyhow::{Context, Result, bail, ensure};
use fiesta_map::{Field, Mapper, Point3, Vector3};
use rand::{RngExt, SeedableRng};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    sets: Choice,
    /// Each side runs this often, in turn.
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
    /// The folder of a release build of libfiesta_c [default: it is built].
    #[arg(long, value_name = "FOLDER")]
    library: Option<PathBuf>,
}

const QUERIES: usize = 100_000;
/// A side's time is that of its fastest pass over the points, so both have warm caches.
const PASSES: usize = 5;

/// Nanoseconds a call, of `sample` and of `voxel`.
#[derive(Clone, Copy)]
struct Round {
    rust: [f64; 2],
    cpp: [f64; 2],
}

pub fn run(arguments: Arguments) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [program, map, queries] =
        ["cpp_speed", "map.fiesta", "points"].map(|name| folder.path().join(name));
    compile(&program, &arguments.library.map_or_else(build_library, Ok)?)?;
    println!("{}\n", machine::processor());
    println!("| Set | Points | Calls | First (ns) | Second (ns) | Ratio | Target |");
    println!("|---|---|---|---|---|---|---|");
    for source in arguments.sets.resolve(&["kitchen"])? {
        let set = source.load()?;
        let mut mapper = set.builder().build()?;
        set.frames.iter().try_for_each(|frame| mapper.integrate(frame).map(drop))?;
        mapper.save(&map)?;
        let field = Mapper::load(&map)?.field();
        let lists = [
            ("along the path", speed::trajectory(&set, QUERIES)),
            ("scattered", scattered(&field)?),
        ];
        for (name, points) in lists {
            write_points(&queries, &points)?;
            let mut cpp = Command::new(&program);
            // Cargo puts its own folder there, which would win over `--library`.
            cpp.env_remove("LD_LIBRARY_PATH");
            cpp.arg(&map).arg(&queries).arg(PASSES.to_string());
            let rounds = (0..arguments.repeats).map(|_| round(&field, &points, &mut cpp));
            report(&format!("{} | {name}", set.name), &rounds.collect::<Result<Vec<_>>>()?);
        }
    }
    Ok(())
}

fn build_library() -> Result<PathBuf> {
    let mut cargo = workspace::cargo();
    cargo.current_dir(workspace::root()).args(["build", "--release", "--package", "fiesta-c"]);
    let target = workspace::target_folder()?;
    workspace::run(cargo.arg("--target-dir").arg(&target))?;
    Ok(target.join("release"))
}

/// With the flags of CMake's release build, and the shared library, as a user's program has them.
fn compile(program: &Path, library: &Path) -> Result<()> {
    let (root, library) = (workspace::root(), std::path::absolute(library)?);
    let mut compiler = Command::new(std::env::var_os("CXX").unwrap_or("c++".into()));
    compiler
        .args(["-O3", "-DNDEBUG", "-std=c++17", "-I"])
        .arg(root.join("crates/fiesta-c/include"));
    compiler.arg(root.join("xtask/peer/cpp_speed.cpp")).arg("-o").arg(program);
    compiler.arg(library.join(format!("{DLL_PREFIX}fiesta_c{DLL_SUFFIX}")));
    compiler.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(library);
    output_of(&mut compiler).map(drop).context("cannot build the C++ side")
}

/// As raw doubles, for a program in another language.
pub fn write_points(path: &Path, points: &[Point3<f64>]) -> Result<()> {
    let numbers: Vec<f64> = points.iter().flat_map(|&point| <[f64; 3]>::from(point)).collect();
    Ok(std::fs::write(path, bytemuck::cast_slice(&numbers))?)
}

/// Random points of the observed blocks.
fn scattered(field: &Field) -> Result<Vec<Point3<f64>>> {
    let (blocks, lattice) = (field.blocks(), field.lattice());
    ensure!(!blocks.is_empty(), "the map is empty");
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let point = |_| {
        let corner = lattice.corner(blocks[random.random_range(0..blocks.len())].origin());
        corner + Vector3::from_fn(|_, _| random.random_range(0.0..8.0)) * lattice.voxel_size()
    };
    Ok((0..QUERIES).map(point).collect())
}

fn round(field: &Field, points: &[Point3<f64>], cpp: &mut Command) -> Result<Round> {
    let sample = time(points, |point| {
        let sample = field.sample(point)?;
        Some(sample.distance + sample.gradient.sum() + f64::from(sample.state as u8))
    });
    let voxel = time(points, |point| {
        let voxel = field.voxel(field.lattice().voxel_at(point)?);
        Some(f64::from(voxel.distance?) + f64::from(voxel.state as u8))
    });
    let output = output_of(cpp)?;
    let theirs: Vec<f64> = output.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [their_sample, sample_sum, their_voxel, voxel_sum] = theirs[..] else {
        bail!("the C++ side printed {output:?}")
    };
    for (ours, theirs) in [(sample.1, sample_sum), (voxel.1, voxel_sum)] {
        ensure!((ours - theirs).abs() <= 1e-9 * ours.abs(), "the two sides' answers differ");
    }
    Ok(Round { rust: [sample.0, voxel.0], cpp: [their_sample, their_voxel] })
}

/// Nanoseconds a call, and the sum of the answers.
fn time(points: &[Point3<f64>], query: impl Fn(&Point3<f64>) -> Option<f64>) -> (f64, f64) {
    let (mut least, mut sum) = (f64::INFINITY, 0.0);
    for _ in 0..PASSES {
        let milliseconds;
        (sum, milliseconds) = speed::timed(|| points.iter().filter_map(&query).sum());
        least = least.min(milliseconds);
    }
    (least * 1e6 / points.len() as f64, sum)
}

/// The pair of times whose ratio is the median.
pub fn median_pair(mut pairs: Vec<[f64; 2]>) -> [f64; 2] {
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    pairs[pairs.len() / 2]
}

pub fn verdict(ratio: f64, target: Option<f64>) -> String {
    let word = |most| if ratio <= most { "met" } else { "**missed**" };
    target.map_or(String::new(), |most| format!("≤ {most} {}", word(most)))
}

fn report(label: &str, rounds: &[Round]) {
    let row = |calls: &str, pair: fn(&Round) -> [f64; 2], target: Option<f64>| {
        let [first, second] = median_pair(rounds.iter().map(pair).collect());
        let (ratio, verdict) = (first / second, verdict(first / second, target));
        println!("| {label} | {calls} | {first:.1} | {second:.1} | {ratio:.2} | {verdict} |");
    };
    row("C++ `sample` over Rust's", |it| [it.cpp[0], it.rust[0]], Some(1.3));
    row("C++ `voxel` over C++ `sample`", |it| [it.cpp[1], it.cpp[0]], Some(1.0));
    row("C++ `voxel` over Rust's", |it| [it.cpp[1], it.rust[1]], None);
}
