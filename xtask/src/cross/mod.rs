//! `cargo xtask cross`: builds the programs and the C library for an onboard computer.

mod archive;
pub mod board;
mod check;
pub mod tools;

use crate::workspace::{self, root};
use anyhow::{Context, ensure};
use board::{Board, GLIBC};
use std::path::{Path, PathBuf};
use std::process::Command;

/// One package's part of the archive.
struct Product {
    package: &'static str,
    /// Its place in the archive. The last part is the name that cargo gives it.
    binary: &'static str,
    /// Folders of the project that go with it, and their places.
    folders: &'static [(&'static str, &'static str)],
}

const PRODUCTS: [Product; 3] = [
    Product { package: "fiesta-cli", binary: "bin/fiesta", folders: &[] },
    Product {
        package: "fiesta-ros2",
        binary: "bin/fiesta-ros2",
        folders: &[("crates/fiesta-ros2/ros", "ros")],
    },
    Product {
        package: "fiesta-c",
        binary: "lib/libfiesta_c.so",
        folders: &[
            ("crates/fiesta-c/include", "include"),
            ("crates/fiesta-c/cmake", "lib/cmake/fiesta"),
            ("crates/fiesta-ros1", "ros1/fiesta_ros"),
        ],
    },
];

impl Product {
    fn file_in(&self, built: &Path) -> PathBuf {
        built.join(Path::new(self.binary).file_name().unwrap_or_default())
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The computer to build for. Repeat it for several.
    #[arg(long = "for", value_name = "BOARD", default_value = "broadwell")]
    boards: Vec<Board>,
    /// Run the archived program's demo under qemu, and compare its map with this computer's.
    #[arg(long)]
    check: bool,
    /// A `fiesta` program for this computer to compare with, in place of a new build.
    #[arg(long, value_name = "PROGRAM", requires = "check")]
    native: Option<PathBuf>,
    /// Leave out the ROS 2 node and the C library, which take half of the time.
    #[arg(long)]
    program_only: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    tools::require(&arguments.boards, arguments.check)?;
    if let Some(native) = &arguments.native {
        ensure!(native.is_file(), "--native: {} is not a file", native.display());
    }
    let target_folder = workspace::target_folder()?;
    let products = if arguments.program_only { &PRODUCTS[..1] } else { &PRODUCTS[..] };
    for &board in &arguments.boards {
        let built = build(board, products, &target_folder)?;
        let archive = archive::write(board, products, &built, &target_folder.join("onboard"))?;
        println!("{}: {:.1} MB", archive.display(), archive.metadata()?.len() as f64 / 1e6);
        if arguments.check {
            let native =
                arguments.native.clone().map_or_else(|| build_native(&target_folder), Ok)?;
            check::same_results(board, &archive, &native)?;
        }
    }
    Ok(())
}

fn cargo(verb: &str, products: &[Product], target_folder: &Path) -> Command {
    let mut command = workspace::cargo();
    command.current_dir(root()).args([verb, "--release", "--target-dir"]).arg(target_folder);
    command.args(products.iter().flat_map(|product| ["--package", product.package]));
    command
}

/// Gives the folder that holds what was built.
fn build(board: Board, products: &[Product], target_folder: &Path) -> anyhow::Result<PathBuf> {
    let (major, minor) = GLIBC;
    workspace::run(
        cargo("zigbuild", products, target_folder)
            .args(["--target", &format!("{}.{major}.{minor}", board.triple())])
            // This outranks the user's own flags, where `target-cpu=native` would crash the drone.
            .env("CARGO_ENCODED_RUSTFLAGS", board.compiler_flags().join("\x1f")),
    )?;
    let built = target_folder.join(board.triple()).join("release");
    for product in products {
        let (file, name) = (product.file_in(&built), product.binary);
        let contents = std::fs::read(&file).with_context(|| file.display().to_string())?;
        let needed = newest_glibc(&contents).with_context(|| format!("{name} names no glibc"))?;
        ensure!(
            needed <= GLIBC,
            "{name} needs glibc {}.{}, not {major}.{minor}",
            needed.0,
            needed.1
        );
    }
    Ok(built)
}

fn build_native(target_folder: &Path) -> anyhow::Result<PathBuf> {
    workspace::run(&mut cargo("build", &PRODUCTS[..1], target_folder))?;
    Ok(target_folder.join("release/fiesta"))
}

/// The newest of the symbol versions, such as `GLIBC_2.17`, in a program's string tables.
fn newest_glibc(program: &[u8]) -> Option<(u32, u32)> {
    let version = |name: &[u8]| {
        let mut numbers = str::from_utf8(name.strip_prefix(b"GLIBC_")?).ok()?.split('.');
        Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
    };
    program.split(|&byte| byte == 0).filter_map(version).max()
}

#[test]
fn glibc_versions_compare_as_numbers() {
    assert_eq!(
        newest_glibc(b"\0GLIBC_2.3.4\0GLIBC_2.28\0GLIBC_PRIVATE\0GLIBC_2.9\0"),
        Some((2, 28))
    );
    assert_eq!(newest_glibc(b"\0libc.so.6\0"), None);
}
