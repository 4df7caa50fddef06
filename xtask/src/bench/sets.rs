//! The frames that benchmarks run on: the benchmark sets, any recording, or a simulated scene.

use super::simulated;
use anyhow::{Context, Result, ensure};
use fiesta_core::{Frame, Intrinsics, Lattice, RangeData};
use fiesta_io::RecordingOptions;
use fiesta_map::{Mapper, MapperBuilder};
use fiesta_raycast::RayRules;
use std::path::{Path, PathBuf};

/// The folders in `$FIESTA_DATA/sequences` that the targets are stated on.
pub const BENCHMARK: &[&str] = &["kitchen", "crowd", "cabinet", "hall", "street"];
/// With them, the others that have many frames.
pub const REAL: &[&str] =
    &["kitchen", "crowd", "cabinet", "hall", "street", "kitti", "cars", "walkers"];
/// Single scans with their points' times.
pub const SWEEPS: &[&str] = &["spin0", "spin1", "spin2"];
const WITHOUT_DATA: &[&str] = &["room", "forest"];

#[derive(Clone, Default, clap::Args)]
pub struct Choice {
    /// Recordings; or kitchen, crowd, cabinet, hall, street, kitti, cars, walkers or spin0 to spin2
    /// in $FIESTA_DATA; or the simulated room, forest, lidar128, mid360, outdoor or handheld. A voxel size
    /// may follow, as in street@0.1. Without any: the real sets if FIESTA_DATA is set, else
    /// simulated ones.
    pub inputs: Vec<PathBuf>,
    /// Metres [default: 0.05 for depth images, 0.2 for real clouds, 0.1 for simulated ones].
    #[arg(long)]
    pub voxel: Option<f64>,
    /// Metres [default: 0.5 for depth images, 1 for clouds].
    #[arg(long)]
    pub min_range: Option<f64>,
    /// Metres [default: 5 for depth images, 30 for clouds, 20 for forest].
    #[arg(long)]
    pub max_range: Option<f64>,
    /// For a recording that lacks them.
    #[arg(long, value_name = "FX,FY,CX,CY", value_delimiter = ',')]
    pub intrinsics: Vec<f64>,
    /// Use only this many frames of each input.
    #[arg(long)]
    pub frames: Option<usize>,
}

impl Choice {
    pub fn resolve(&self, defaults: &[&str]) -> Result<Vec<Source>> {
        ensure!(
            matches!(self.intrinsics.len(), 0 | 4),
            "--intrinsics takes four numbers: FX,FY,CX,CY"
        );
        let defaults = if data_folder().is_some() { defaults } else { WITHOUT_DATA };
        let defaults: Vec<_> = defaults.iter().map(PathBuf::from).collect();
        let inputs = if self.inputs.is_empty() { &defaults } else { &self.inputs };
        inputs.iter().map(|input| self.source(input)).collect()
    }

    /// One input, such as `flight.mcap` or `street@0.1`.
    pub fn source(&self, input: &Path) -> Result<Source> {
        let data = data_folder();
        let name = input.file_name().unwrap_or(input.as_os_str()).to_string_lossy().into_owned();
        let sized = input.to_str().filter(|_| !input.exists()).and_then(|it| it.rsplit_once('@'));
        let (mut input, mut choice) = (input, self.clone());
        if let Some((rest, voxel)) = sized {
            let wrong = || format!("{name} is no file, and what follows its @ is no voxel size");
            (input, choice.voxel) = (Path::new(rest), Some(voxel.parse().with_context(wrong)?));
        }
        let mut source = Source { name, input: input.into(), path: Some(input.into()), choice };
        let is_real = |name| REAL.contains(&name) || SWEEPS.contains(&name);
        match input.to_str() {
            Some(name) if simulated::NAMES.contains(&name) => source.path = None,
            Some(name) if is_real(name) && (data.is_some() || !input.exists()) => {
                let data = data.with_context(|| {
                    format!("set FIESTA_DATA to the folder that holds sequences/{name}")
                })?;
                source.path = Some(data.join("sequences").join(name));
                if self.intrinsics.is_empty() {
                    source.choice.intrinsics = match name {
                        "crowd" => vec![542.822841, 542.57687, 315.59352, 237.756098],
                        "cabinet" => vec![535.4, 539.2, 320.1, 247.6],
                        _ => Vec::new(),
                    };
                }
            }
            _ => {}
        }
        Ok(source)
    }
}

pub fn data_folder() -> Option<PathBuf> {
    std::env::var_os("FIESTA_DATA").map(PathBuf::from)
}

/// One input, not yet read.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    /// As the user wrote it, without a voxel size.
    pub input: PathBuf,
    /// `None` if it is simulated.
    pub path: Option<PathBuf>,
    pub choice: Choice,
}

impl Source {
    /// The frames, one at a time.
    pub fn stream(&self) -> Result<impl Iterator<Item = Result<Frame<'static>>>> {
        let frames: Box<dyn Iterator<Item = Result<Frame<'static>>>> = match &self.path {
            Some(path) => {
                let mut options = RecordingOptions::new();
                if let [fx, fy, cx, cy] = self.choice.intrinsics[..] {
                    options = options.intrinsics(Intrinsics::new(fx, fy, cx, cy)?);
                }
                Box::new(options.open(path)?.map(|frame| Ok(frame?)))
            }
            None => simulated::frames(&self.input.to_string_lossy()),
        };
        Ok(frames.take(self.choice.frames.unwrap_or(usize::MAX)))
    }

    /// The settings, with only the first frame.
    pub fn load_first(&self) -> Result<Set> {
        let first =
            self.stream()?.next().with_context(|| format!("{} has no frame", self.name))??;
        let [voxel, min_range, max_range] = match first.data() {
            RangeData::Depth(_) => [0.05, 0.5, 5.0],
            _ if self.input == Path::new("forest") => [0.1, 0.5, 20.0],
            _ if self.path.is_none() => [0.1, 0.5, 30.0],
            _ => [0.2, 1.0, 30.0],
        };
        let set = Set {
            name: self.name.clone(),
            voxel: self.choice.voxel.unwrap_or(voxel),
            min_range: self.choice.min_range.unwrap_or(min_range),
            max_range: self.choice.max_range.unwrap_or(max_range),
            frames: vec![first],
        };
        set.builder().build()?;
        Ok(set)
    }

    /// Every frame, in memory, so that no timer includes reading.
    pub fn load(&self) -> Result<Set> {
        Ok(Set { frames: self.stream()?.collect::<Result<_>>()?, ..self.load_first()? })
    }
}

/// Frames with their settings, which are known to be valid.
pub struct Set {
    pub name: String,
    pub voxel: f64,
    pub min_range: f64,
    pub max_range: f64,
    pub frames: Vec<Frame<'static>>,
}

impl Set {
    pub fn lattice(&self) -> Lattice {
        Lattice::new(self.voxel).expect("checked on loading")
    }

    pub fn rules(&self) -> RayRules {
        RayRules::new(self.min_range, self.max_range).expect("checked on loading")
    }

    pub fn builder(&self) -> MapperBuilder {
        Mapper::builder().voxel_size(self.voxel).min_range(self.min_range).max_range(self.max_range)
    }

    /// The same with its first frames only.
    pub fn first(&self, count: usize) -> Self {
        let frames = self.frames.iter().take(count).cloned().collect();
        Self { name: self.name.clone(), frames, ..*self }
    }

    pub fn is_depth(&self) -> bool {
        matches!(self.frames[0].data(), RangeData::Depth(_))
    }
}
