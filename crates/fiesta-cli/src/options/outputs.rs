//! The files that a map is written to, each in the format that its extension names.

use super::{Format, PartFlags, page};
use crate::mapping::{Log, Recorder, Replay, Timeline};
use crate::maps::{MapArgument, Scene};
use crate::report::{self, Lines};
use crate::{console, output, usage};
use anyhow::Result;
use fiesta_io::{Export, ExportFormat};
use fiesta_map::{Field, Frame, Isometry3, Mapper, OutputSettings, Slice, Vector3};
use fiesta_view::{Axis, Mcap, Page, SliceImage, Up};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

/// Files that have been found writable.
pub struct Outputs {
    files: Vec<(PathBuf, Format)>,
    drawing: OutputSettings,
    title: String,
    recorder: Option<Recorder>,
    timeline: Timeline,
    replay: Option<Replay>,
    /// For each MCAP file, once a run has begun.
    logs: Vec<Log>,
    /// For a TUM file.
    pub poses: Vec<(f64, Isometry3<f64>)>,
}

/// What came of writing the outputs.
pub struct Written {
    pub paths: Vec<PathBuf>,
    pub failure: Option<anyhow::Error>,
}

impl Outputs {
    /// Checks what can be checked before there is a map. No output may replace `input`.
    pub fn new(paths: &[PathBuf], drawing: OutputSettings, input: Option<&Path>) -> Result<Self> {
        if let Some(path) = paths.iter().find(|path| matches!(Format::of(path), Ok(Format::Poses)))
        {
            return Err(usage(format!("{}: only `map` and `correct` write poses", path.display())));
        }
        Self::with_poses(paths, drawing, input)
    }

    /// The same, for a command that has poses to write.
    pub fn with_poses(
        paths: &[PathBuf],
        drawing: OutputSettings,
        input: Option<&Path>,
    ) -> Result<Self> {
        let title = input.map_or("Demo".into(), crate::maps::title_of);
        let input = input.and_then(|path| path.canonicalize().ok());
        let mut outputs = Self {
            files: Vec::new(),
            drawing,
            title,
            recorder: None,
            timeline: Timeline::default(),
            replay: None,
            logs: Vec::new(),
            poses: Vec::new(),
        };
        for path in paths {
            let format = match Format::of(path)? {
                Format::Export(ExportFormat::Ply) if outputs.drawing.mesh == Some(true) => {
                    Format::Mesh
                }
                format => format,
            };
            if input.is_some() && path.canonicalize().ok() == input {
                return Err(usage(format!(
                    "{}: this is the input; choose another name",
                    path.display()
                )));
            }
            output::check(path)?;
            if let Format::Export(format) = format {
                outputs.export(format)?.check(path)?;
            }
            if format == Format::Changes {
                outputs.recorder = Some(Recorder::new(path)?);
            }
            if format == Format::Page {
                outputs.replay = Some(Replay::default());
            }
            outputs.files.push((path.clone(), format));
        }
        outputs.warn_of_idle_flags();
        // The map itself goes first: every other output can be made from it later.
        outputs.files.sort_by_key(|(_, format)| *format != Format::Map);
        Ok(outputs)
    }

    /// Notes an update, if there was one, and then the frame that the mapper took after it.
    pub fn note(&mut self, mapper: &Mapper, update: Option<Field>, frame: Option<&Frame<'_>>) {
        if self.timeline.now().is_none() && frame.is_some() {
            let logs = self.files.iter().filter(|(_, format)| *format == Format::Mcap);
            self.logs =
                logs.map(|(path, _)| Log::new(path, |log| self.set_up(log, mapper.up()))).collect();
        }
        if let Some((field, time)) = update.as_ref().zip(self.timeline.now()) {
            self.replay.iter_mut().for_each(|replay| replay.note_update(time, field));
            self.logs.iter_mut().for_each(|log| log.note_update(time, field));
            if self.replay.take_if(|replay| replay.is_too_large()).is_some() {
                console::note(
                    "the map is too large to be replayed, so the page shows only its end",
                );
            }
        }
        if let Some(frame) = frame {
            let time = self.timeline.advance(frame.sensor(), frame.time());
            self.replay.iter_mut().for_each(|replay| replay.note_frame(time, frame));
            self.logs.iter_mut().for_each(|log| log.note_pose(time, frame.world_from_sensor()));
            if self.files.iter().any(|(_, format)| *format == Format::Poses) {
                let pose = mapper.last_pose().unwrap_or(*frame.world_from_sensor());
                self.poses.push((frame.time().unwrap_or(time), pose));
            }
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.note(update, frame.and_then(Frame::time));
        }
    }

    /// Which way is up, if the sensor's top has pointed this way; and the slice's axis and place.
    fn looks(&self, top: Vector3<f64>) -> (Up, Axis, Option<f64>) {
        let up = Up::nearest(&self.drawing.up.unwrap_or(top));
        let Slice { axis, at, .. } = self.drawing.slice.unwrap_or_default();
        (up, axis.unwrap_or(up.axis()), at)
    }

    fn set_up<W: Write + Seek>(&self, log: Mcap<W>, top: Vector3<f64>) -> Mcap<W> {
        let (up, axis, at) = self.looks(top);
        at.into_iter().fold(log.up(up).axis(axis), Mcap::at)
    }

    fn warn_of_idle_flags(&self) {
        use {ExportFormat::*, Format::*};
        let none = |uses: fn(&Format) -> bool| !self.files.iter().any(|(_, format)| uses(format));
        if self.drawing.slice.is_some()
            && none(|at| matches!(at, Page | Picture | Mcap | Export(Ply | Pcd)))
        {
            console::warn("--slice has no effect: it is for .ply, .pcd, .html, .png and .mcap");
        }
        if self.drawing.band.is_some() && none(|at| matches!(at, Export(MapServer))) {
            console::warn("--band has no effect: it is for .pgm and .yaml");
        }
        if self.drawing.up.is_some() && none(|at| matches!(at, Page | Picture | Mcap)) {
            console::warn("--up has no effect: it is for .html, .png and .mcap");
        }
        if self.drawing.mesh == Some(true) && none(|at| matches!(at, Page | Mesh)) {
            console::warn("--mesh has no effect: it is for .ply and .html");
        }
    }

    fn export(&self, format: ExportFormat) -> Result<Export> {
        Ok(match (format, self.drawing.slice, self.drawing.band) {
            (ExportFormat::Ply | ExportFormat::Pcd, Some(Slice { axis, at, .. }), _) => {
                let at =
                    at.ok_or_else(|| usage("--slice needs metres for .ply and .pcd, as in z=1.5"))?;
                Export::new().slice(axis.unwrap_or(Axis::Z), at)
            }
            (ExportFormat::MapServer, _, Some([low, high])) => Export::new().band(low, high),
            _ => Export::new(),
        })
    }

    /// Writes each file, as of the mapper's last update. One that fails does not stop the others.
    pub fn write(mut self, mapper: &Mapper) -> Written {
        self.write_scene(&Scene::of(mapper))
    }

    /// Opens a saved map, and writes the part of it that the flags choose.
    pub fn convert(mut self, map: &MapArgument, part: &PartFlags) -> Result<Written> {
        let has = |wanted| self.files.iter().any(|(_, format)| *format == wanted);
        // Only a loaded map has the probabilities, which a whole one is to keep.
        let mut map = map.open(part.is_given() || !has(Format::Map))?;
        self.files.iter().try_for_each(|(path, format)| part.check_size(&map, path, *format))?;
        part.apply(&mut map, self.files.iter().all(|(_, format)| *format == Format::Page))?;
        let written = self.write_scene(&map.scene());
        Ok(Written { failure: map.check().err().or(written.failure), ..written })
    }

    fn write_scene(&mut self, scene: &Scene<'_>) -> Written {
        let mut written = Written { paths: Vec::new(), failure: None };
        for (path, format) in std::mem::take(&mut self.files) {
            match self.write_one(scene, &path, format) {
                Ok(()) => written.paths.push(path),
                Err(error) => written.failure.replace(error).iter().for_each(console::error),
            }
        }
        written
    }

    fn write_one(&mut self, scene: &Scene<'_>, path: &Path, format: Format) -> Result<()> {
        let field = scene.field.clone();
        let (up, axis, at) = self.looks(scene.up);
        match format {
            Format::Map => Ok(scene
                .mapper
                .map_or_else(|| field.to_mapper()?.save(path), |it| it.save(path))?),
            Format::Changes => output::write(path, |file| {
                self.recorder.iter().try_for_each(|it| it.write(&field, file))
            }),
            Format::Export(ExportFormat::MapServer) if self.drawing.band.is_none() => {
                let heights = Export::new().heights(&field);
                heights
                    .into_iter()
                    .fold(Export::new(), |it, [low, high]| it.band(low, high))
                    .write(&field, path)?;
                let [low, high] = heights.unwrap_or_default().map(report::tidy);
                console::note(format_args!(
                    "{} has the heights from {low} to {high} m, which leave out any floor and ceiling; choose others with --band",
                    path.display()
                ));
                if up.axis() != Axis::Z {
                    console::warn("a 2D map looks along z, which was not up for this sensor");
                }
                Ok(())
            }
            Format::Export(format) => Ok(self.export(format)?.write(&field, path)?),
            Format::Poses => output::write(path, |file| {
                for (time, Isometry3 { translation: at, rotation: turn }) in &self.poses {
                    writeln!(
                        file,
                        "{time:.6} {} {} {} {} {} {} {}",
                        at.x, at.y, at.z, turn.i, turn.j, turn.k, turn.w
                    )?;
                }
                Ok(())
            }),
            Format::Mesh => Ok(fiesta_io::write_mesh(&field.mesh()?, path)?),
            Format::Mcap => {
                let without_a_run = || {
                    Log::new(path, |log| self.set_up(log, scene.up).sensor_path(&scene.sensor_path))
                };
                let log = if self.logs.is_empty() { without_a_run() } else { self.logs.remove(0) };
                output::write(path, |file| {
                    log.write(self.timeline.now().unwrap_or(0.0), &field, file)
                })
            }
            Format::Page => {
                if let Some((replay, time)) = self.replay.as_mut().zip(self.timeline.now()) {
                    replay.note_update(time, &field);
                }
                let (flight, wants_mesh) = (
                    self.replay.as_ref().and_then(Replay::flight),
                    self.drawing.mesh == Some(true),
                );
                output::write(path, |file| {
                    page::write(
                        scene,
                        flight,
                        wants_mesh,
                        |page| {
                            at.into_iter().fold(page.title(&self.title).up(up).axis(axis), Page::at)
                        },
                        file,
                    )
                })
            }
            Format::Picture => {
                let image = SliceImage::new(&field).up(up).axis(axis);
                let image = at.into_iter().fold(image, SliceImage::at);
                output::write(path, |file| Ok(image.write_png(file)?))
            }
        }
    }
}

impl Written {
    pub fn names(&self) -> Vec<String> {
        self.paths.iter().map(|path| path.display().to_string()).collect()
    }

    pub fn describe(&self, lines: &mut Lines) {
        let size = |path: &Path| report::bytes(path.metadata().map_or(0, |found| found.len()));
        let files = self.paths.iter().map(|path| format!("{} ({})\n", path.display(), size(path)));
        lines.add("Wrote", files.collect::<String>());
    }
}
