//! A field as a web page or an MCAP file, or a slice of it as PNG.

use crate::errors::{invalid, raise};
use fiesta_map::io::{ExportFormat, write_atomically};
use fiesta_map::{Field, Mapper, Point3, Preview, SettingError, Vector3};
use fiesta_view::{Axis, Error, Mcap, Page, SliceImage, Up};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use std::io::Write;
use std::path::Path;

/// Where the sensors had been at a snapshot, and which way their tops pointed.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Sensors {
    path: Vec<[f64; 3]>,
    up: [f64; 3],
}

impl Sensors {
    pub fn unknown() -> Self {
        Self { path: Vec::new(), up: [0.0, 0.0, 1.0] }
    }

    pub fn of(mapper: &Mapper) -> Self {
        Self::new(mapper.sensor_path(), mapper.up())
    }

    pub fn new(path: Vec<Point3<f64>>, up: Vector3<f64>) -> Self {
        Self { path: path.into_iter().map(Into::into).collect(), up: up.into() }
    }
}

#[derive(Clone, Copy)]
pub enum Picture {
    Page { wants_mesh: bool },
    Slice,
    Mcap,
}

impl Picture {
    /// `None` if the extension is that of another export.
    pub fn of(path: &Path, wants_mesh: bool) -> PyResult<Option<Self>> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Some(Self::Page { wants_mesh })),
            Some("mcap") => Ok(Some(Self::Mcap)),
            Some("png") => Ok(Some(Self::Slice)),
            _ if ExportFormat::of(path).is_ok() => Ok(None),
            _ => Err(invalid(format!(
                "{}: the extension names no export format; use .npz, .ply, .pcd, .bt, .pgm, .yaml, \
                 .obj, .glb, .mcap, .html or .png",
                path.display()
            ))),
        }
    }
}

pub fn axis(name: &str) -> PyResult<Axis> {
    match name {
        "x" => Ok(Axis::X),
        "y" => Ok(Axis::Y),
        "z" => Ok(Axis::Z),
        _ => Err(invalid(format!("axis is {name:?}, but must be \"x\", \"y\" or \"z\""))),
    }
}

/// How a field is shown.
pub struct Outlook<'a> {
    pub slice: Option<(Axis, f64)>,
    up: Up,
    title: &'a str,
    sensors: &'a Sensors,
}

impl<'a> Outlook<'a> {
    pub fn new(
        sensors: &'a Sensors,
        slice: Option<(String, f64)>,
        up: Option<String>,
        title: &'a str,
    ) -> PyResult<Self> {
        let slice = match slice {
            Some((_, at)) if !at.is_finite() => {
                return Err(invalid(format!(
                    "the slice is at {at}, but must be at a finite position"
                )));
            }
            Some((along, at)) => Some((axis(&along)?, at)),
            None => None,
        };
        let up = match up {
            Some(name) => name.parse().map_err(|error: SettingError| raise(error))?,
            None => Up::nearest(&sensors.up.into()),
        };
        Ok(Self { slice, up, title, sensors })
    }

    pub fn draw(&self, field: &Field, picture: Picture) -> PyResult<Vec<u8>> {
        let axis = self.slice.map_or(self.up.axis(), |(axis, _)| axis);
        let (at, mut bytes) = (self.slice.map(|(_, at)| at).into_iter(), Vec::new());
        let path: Vec<_> = self.sensors.path.iter().copied().map(Point3::from).collect();
        let outcome = match picture {
            Picture::Mcap => Mcap::new(std::io::Cursor::new(&mut bytes)).and_then(|log| {
                let log = at.fold(log.up(self.up).axis(axis).sensor_path(&path), Mcap::at);
                log.finish(0.0, field).map(drop)
            }),
            Picture::Page { wants_mesh } => {
                let coarse = field.preview_voxel_size();
                let Preview { field, mesh, opens_with_mesh, .. } =
                    field.preview(coarse, wants_mesh).map_err(raise)?;
                let note = coarse.map_or(String::new(), |size| format!(", coarsened to {size} m"));
                let page =
                    Page::new(&field).title(self.title.to_owned() + &note).sensor_path(&path);
                let page = mesh.iter().fold(page, Page::mesh).opens_with_mesh(opens_with_mesh);
                at.fold(page.up(self.up).axis(axis), Page::at).write(&mut bytes)
            }
            Picture::Slice => {
                let image = SliceImage::new(field).up(self.up).axis(axis);
                at.fold(image, SliceImage::at).write_png(&mut bytes)
            }
        };
        match outcome {
            Ok(()) => Ok(bytes),
            Err(error @ (Error::TooLarge { .. } | Error::TooManyPoints { .. })) => {
                Err(PyMemoryError::new_err(error.to_string()))
            }
            Err(error) => Err(invalid(error)),
        }
    }
}

pub fn save(bytes: &[u8], path: &Path) -> PyResult<()> {
    write_atomically(path, |file| file.write_all(bytes)).map_err(raise)
}
