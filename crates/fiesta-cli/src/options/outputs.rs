//! The files that a map is written to, each in the format that its extension names.

use super::PartFlags;
use crate::mapping::Recorder;
use crate::maps::{MapArgument, Scene};
use crate::report::{self, Lines};
use crate::{console, output, usage};
use anyhow::Result;
use fiesta_io::{Export, ExportFormat};
use fiesta_map::{Field, Mapper, OutputSettings, Slice};
use fiesta_view::{Axis, Page, SliceImage, Up};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Map,
    Changes,
    Page,
    Picture,
    Export(ExportFormat),
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(match extension.to_str() {
            Some("fiesta") => Self::Map,
            Some("changes") => Self::Changes,
            Some("html" | "htm") => Self::Page,
            Some("png") => Self::Picture,
            _ => Self::Export(ExportFormat::of(path).map_err(|_| {
                let known = ".fiesta, .changes, .npz, .ply, .pcd, .bt, .pgm, .yaml, .html or .png";
                usage(format!("{}: the extension names no format; use {known}", path.display()))
            })?),
        })
    }
}

/// Files that have been found writable.
pub struct Outputs {
    files: Vec<(PathBuf, Format)>,
    drawing: OutputSettings,
    title: String,
    recorder: Option<Recorder>,
}

/// What came of writing the outputs.
pub struct Written {
    pub paths: Vec<PathBuf>,
    pub failure: Option<anyhow::Error>,
}

impl Outputs {
    /// Checks what can be checked before there is a map. No output may replace `input`.
    pub fn new(paths: &[PathBuf], drawing: OutputSettings, input: Option<&Path>) -> Result<Self> {
        let title = input.map_or("Demo".into(), crate::maps::title_of);
        let input = input.and_then(|path| path.canonicalize().ok());
        let mut outputs = Self { files: Vec::new(), drawing, title, recorder: None };
        for path in paths {
            let format = Format::of(path)?;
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
            outputs.files.push((path.clone(), format));
        }
        outputs.warn_of_idle_flags();
        // The map itself goes first: every other output can be made from it later.
        outputs.files.sort_by_key(|(_, format)| *format != Format::Map);
        Ok(outputs)
    }

    /// Notes an update, if there was one, and then the time of the frame that followed it.
    pub fn note(&mut self, update: Option<Field>, time: Option<f64>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.note(update, time);
        }
    }

    fn warn_of_idle_flags(&self) {
        use {ExportFormat::*, Format::*};
        let none = |uses: fn(&Format) -> bool| !self.files.iter().any(|(_, format)| uses(format));
        if self.drawing.slice.is_some()
            && none(|at| matches!(at, Page | Picture | Export(Ply | Pcd)))
        {
            console::warn("--slice has no effect: it is for .ply, .pcd, .html and .png");
        }
        if self.drawing.band.is_some() && none(|at| matches!(at, Export(MapServer))) {
            console::warn("--band has no effect: it is for .pgm and .yaml");
        }
        if self.drawing.up.is_some() && none(|at| matches!(at, Page | Picture)) {
            console::warn("--up has no effect: it is for .html and .png");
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
    pub fn write(&self, mapper: &Mapper) -> Written {
        self.write_scene(&Scene::of(mapper))
    }

    /// Opens a saved map, and writes the part of it that the flags choose.
    pub fn convert(&self, map: &MapArgument, part: &PartFlags) -> Result<Written> {
        let has = |wanted| self.files.iter().any(|(_, format)| *format == wanted);
        // Only a loaded map has the probabilities, which a whole one is to keep.
        let mut map = map.open(part.is_given() || !has(Format::Map))?;
        part.apply(&mut map, self.files.iter().all(|(_, format)| *format == Format::Page))?;
        let written = self.write_scene(&map.scene());
        Ok(Written { failure: map.check().err().or(written.failure), ..written })
    }

    fn write_scene(&self, scene: &Scene<'_>) -> Written {
        let mut written = Written { paths: Vec::new(), failure: None };
        for (path, format) in &self.files {
            match self.write_one(scene, path, *format) {
                Ok(()) => written.paths.push(path.clone()),
                Err(error) => written.failure.replace(error).iter().for_each(console::error),
            }
        }
        written
    }

    fn write_one(&self, scene: &Scene<'_>, path: &Path, format: Format) -> Result<()> {
        let field = scene.field.clone();
        let up = Up::nearest(&self.drawing.up.unwrap_or(scene.up));
        let Slice { axis, at, .. } = self.drawing.slice.unwrap_or_default();
        let axis = axis.unwrap_or(up.axis());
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
            Format::Page => {
                let page = Page::new(&field).title(&self.title).sensor_path(&scene.sensor_path);
                let page = at.into_iter().fold(page.up(up).axis(axis), Page::at);
                output::write(path, |file| Ok(page.write(file)?))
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
