//! One mapper in a process of its own, which maps and answers queries when a benchmark tells it to.
//!
//! This source is built against each tree that is compared. Without its features it uses only the
//! first release's API. The arguments are a file of frames, and settings as `key=value`. Each
//! command on standard input gets a record of numbers on standard output. Times are milliseconds.

mod answers;
#[cfg(feature = "horizon")]
mod tasks;
mod wire;

use fiesta_map::{EngineKind, Fusion, InstructionSet, Mapper, MapperBuilder, UnknownSpace};
use std::io::Write;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> std::process::ExitCode {
    serve().map_or_else(
        |error| {
            eprintln!("driver: {error}");
            std::process::ExitCode::FAILURE
        },
        |()| std::process::ExitCode::SUCCESS,
    )
}

fn serve() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let mut frames = std::fs::File::open(arguments.next().ok_or("no file of frames is named")?)?;
    let mut mapper = arguments.try_fold(Mapper::builder().threads(1), with_setting)?.build()?;
    let mut field = mapper.update();
    #[cfg(feature = "horizon")]
    let mut tasks = tasks::Tasks::default();
    let (mut input, mut output) = (std::io::stdin().lock(), std::io::stdout().lock());
    while let Ok(command) = wire::take::<u8>(&mut input) {
        let (rows, mut reply) = (wire::take::<[f64; 3]>(&mut input)?, Vec::new());
        let command = String::from_utf8(command)?;
        match command.split_once(' ').unwrap_or((&command, "")) {
            ("map", count) => {
                for _ in 0..count.parse()? {
                    let (frame, start) = (wire::take_frame(&mut frames)?, Instant::now());
                    let (outcome, integration) = timed(|| mapper.integrate(&frame));
                    // The old snapshot lives through the update, and dropping it is timed too.
                    let ((), update) = timed(|| field = mapper.update());
                    outcome?;
                    reply.extend([integration, update, start.elapsed().as_secs_f64() * 1e3]);
                }
            }
            #[cfg(feature = "horizon")]
            ("stream", count) => {
                let all = (0..count.parse()?).map(|_: usize| wire::take_frame(&mut frames));
                let (all, start) = (all.collect::<Result<Vec<_>>>()?, Instant::now());
                for frame in &all {
                    let (newer, outcome) = mapper.update_while_integrating(frame);
                    field = newer.unwrap_or(field);
                    outcome?;
                }
                field = mapper.update();
                reply.push(start.elapsed().as_secs_f64() * 1e3);
            }
            ("ask", _) => {
                let (points, mut samples) =
                    (Vec::from_iter(rows.into_iter().map(Into::into)), Vec::new());
                let ask = || timed(|| field.sample_batch(&points, &mut samples)).1;
                let time = std::thread::scope(|scope| scope.spawn(ask).join());
                reply
                    .extend([time.map_err(|_| "a query panicked")?, answers::of_samples(&samples)]);
            }
            #[cfg(feature = "horizon")]
            ("do", task) => {
                let sensor = mapper.sensor_path().pop().unwrap_or_default();
                let (outcome, time) = timed(|| tasks.run(task, &field, sensor));
                reply.push(outcome.map(|()| time)?);
            }
            ("digest", _) => reply.extend(answers::of_everything(&field)),
            ("bytes", _) => reply.push(mapper.statistics().map_bytes as f64),
            #[cfg(feature = "sweeps")]
            ("deskewed", _) => reply.push(mapper.statistics().frames_deskewed as f64),
            ("verify", _) => {
                let found = fiesta_map::verify(&field);
                reply.extend([found.voxels as f64, found.wrong_voxels as f64]);
            }
            _ => return Err(format!("this build has no command `{command}`").into()),
        }
        wire::put(&mut output, &reply)?;
        output.flush()?;
    }
    Ok(())
}

fn with_setting(builder: MapperBuilder, setting: String) -> Result<MapperBuilder> {
    Ok(match setting.split_once('=').unwrap_or_default() {
        ("voxel", metres) => builder.voxel_size(metres.parse()?),
        ("min-range", metres) => builder.min_range(metres.parse()?),
        ("max-range", metres) => builder.max_range(metres.parse()?),
        ("threads", count) => builder.threads(count.parse()?),
        ("simd", name) => {
            let mut sets = InstructionSet::available().into_iter();
            let set = sets.find(|set| set.to_string().eq_ignore_ascii_case(name));
            builder.instruction_set(set.ok_or(format!("this processor lacks {name}"))?)
        }
        ("unknown", "obstacle") => builder.unknown_space(UnknownSpace::Obstacle),
        ("engine", "wavefront") => builder.engine(EngineKind::Wavefront),
        ("fusion", "plain") => builder.fusion(Fusion::Plain),
        ("fusion", "surface") => builder.fusion(Fusion::Surface),
        #[cfg(feature = "sweeps")]
        ("deskew", "on") => builder.deskew(fiesta_map::Deskew::On),
        #[cfg(feature = "sweeps")]
        ("deskew", "off") => builder.deskew(fiesta_map::Deskew::Off),
        #[cfg(feature = "horizon")]
        ("subvoxel", "true") => builder.subvoxel(true),
        #[cfg(feature = "distances")]
        ("distances", "everywhere") => builder.distances(fiesta_map::Distances::Everywhere),
        #[cfg(not(feature = "distances"))]
        ("distances", "everywhere") => builder,
        ("unknown", "free") => builder,
        _ => return Err(format!("this build has no setting `{setting}`").into()),
    })
}

/// By this thread's CPU time. `bench instructions` counts between the two readings of that clock.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = cpu_time::ThreadTime::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64() * 1e3)
}
