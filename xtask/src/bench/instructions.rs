//! `cargo xtask bench instructions`: a frame's instructions with NEON and with AVX2, under qemu.
//!
//! qemu logs each run of instructions once as it translates it, and again each time that it runs.

use super::driver::{Tree, Workload};
use super::sets::Choice;
use super::speed::rounded;
use crate::cross::{board::Board, tools};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;

const BOARDS: [Board; 2] = [Board::Broadwell, Board::Aarch64];

#[derive(clap::Args)]
#[command(after_help = "Takes 3 frames unless --frames is given, at the program's default ranges.")]
pub struct Arguments {
    #[command(flatten)]
    sets: Choice,
    /// Count unknown space as an obstacle.
    #[arg(long)]
    obstacle: bool,
    /// Where to write instructions.md.
    #[arg(short, long, default_value = "target/bench")]
    output: PathBuf,
}

pub fn run(Arguments { mut sets, obstacle, output }: Arguments) -> Result<()> {
    sets.frames = sets.frames.or(Some(3));
    let sources = sets.resolve(&["cabinet", "hall", "street"])?;
    tools::require(&BOARDS, true)?;
    std::fs::create_dir_all(&output).with_context(|| output.display().to_string())?;
    let [x86, arm] = BOARDS.map(|board| Tree::today().build(Some(board), false));
    let (x86, arm, setting) = (x86?, arm?, obstacle.then_some("unknown=obstacle"));

    let mut text = String::from(
        "Millions of instructions a frame. Both give the same map and distances.\n\n\
         | Set | Stage | AVX2 | NEON | NEON over AVX2 (×) |\n|---|---|---|---|---|\n",
    );
    for source in &sources {
        eprintln!("{}", source.name);
        let work = Workload::new(source, source.load()?)?;
        let (avx2, expected) = measure(&work, Board::Broadwell, &x86, setting)?;
        let (neon, found) = measure(&work, Board::Aarch64, &arm, setting)?;
        ensure!(found[0] == expected[0], "{}: NEON gives another map than AVX2", source.name);
        ensure!(found[1] == expected[1], "{}: NEON gives other distances than AVX2", source.name);
        for (number, stage) in ["integration", "update", "frame"].into_iter().enumerate() {
            let cells = [avx2[number], neon[number], neon[number] / avx2[number]].map(rounded);
            text += &format!("| {} | {stage} | {} |\n", source.name, cells.join(" | "));
        }
    }
    println!("{text}");
    Ok(std::fs::write(output.join("instructions.md"), text)?)
}

/// The millions of instructions for a frame's integration, its update and both; and the digests of
/// the map and the distances, which come from a run that is not slowed by a log.
fn measure(
    work: &Workload,
    board: Board,
    program: &Path,
    setting: Option<&str>,
) -> Result<([f64; 3], [f64; 2])> {
    let (frames, simd) = (work.set.frames.len(), format!("simd={}", board.simd()));
    let settings = Vec::from_iter(setting.into_iter().chain([simd.as_str()]));
    let mut unlogged = work.start(board.emulate(program), &settings)?;
    let digests = unlogged.map(frames).and_then(|_| unlogged.tell("digest"))?;

    let mut command = board.emulate(program);
    command.env("QEMU_LOG", "in_asm,exec,nochain,strace").stderr(Stdio::piped());
    let mut driver = work.start(command, &settings)?;
    let log = driver.child.stderr.take().context("no pipe from qemu")?;
    let counter = std::thread::spawn(|| count(BufReader::with_capacity(1 << 16, log)));
    driver.map(frames)?;
    drop(driver);
    let spans = counter.join().expect("no panic")?;
    ensure!(
        spans.len() == 2 * frames && !spans.contains(&0),
        "the log of {} lacks the instructions or the clock's readings",
        board.qemu()
    );
    let stage = |first| spans.iter().skip(first).step_by(2).sum::<u64>() as f64;
    Ok(([stage(0), stage(1), stage(0) + stage(1)].map(|all| all / 1e6 / frames as f64), digests))
}

/// The instructions between each pair of readings of the thread's clock.
fn count(mut log: impl BufRead) -> Result<Vec<u64>> {
    let (mut sizes, mut translated) = (HashMap::<Vec<u8>, u64>::new(), 0);
    let (mut total, mut readings, mut line) = (0, Vec::new(), Vec::new());
    while log.read_until(b'\n', &mut line)? > 0 {
        if line.starts_with(b"Trace") {
            // The address of its translation names a run, which first runs when it is translated.
            let name = line.split(|&byte| byte == b' ').nth(2).unwrap_or_default();
            if translated > 0 {
                sizes.insert(name.into(), std::mem::take(&mut translated));
            }
            total += sizes.get(name).unwrap_or(&0);
        } else {
            let text = String::from_utf8_lossy(&line);
            // The bytes of a long instruction go on in a line that has no mnemonic.
            let columns = text.split("  ").filter(|column| !column.trim().is_empty());
            if text.starts_with("0x") {
                translated += u64::from(columns.count() > 2);
            } else if text.starts_with("IN:") {
                translated = 0;
            } else if text.contains("CLOCK_THREAD_CPUTIME_ID") {
                readings.push(total);
            }
        }
        line.clear();
    }
    Ok(readings.as_chunks().0.iter().map(|[start, end]| end - start).collect())
}

#[test]
fn only_what_runs_between_two_readings_is_counted() {
    let log = "IN: main
0x4000:  48 b8 00 00 00 00 00 00  movabsq  $0, %rax
0x4008:  00 00
0x400a:  0f 05                    syscall

Trace 0: 0x7f00 [0/4000/0/0] main
7 clock_gettime(CLOCK_THREAD_CPUTIME_ID,0x1) = 0
IN: work
0x5000:  d65f03c0  ret

Trace 0: 0x7f40 [0/5000/0/0] work
7 clock_gettime(CLOCK_MONOTONIC,0x1) = 0
Trace 0: 0x7f40 [0/5000/0/0] work
Trace 0: 0x7f00 [0/4000/0/0] main
7 clock_gettime(CLOCK_THREAD_CPUTIME_ID,0x1) = 0
Trace 0: 0x7f40 [0/5000/0/0] work
";
    assert_eq!(count(log.as_bytes()).unwrap(), [4]);
}
