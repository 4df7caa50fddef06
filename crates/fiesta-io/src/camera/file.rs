//! Files that hold a camera's calibration.

use super::model::CameraInfo;
use super::named::Named;
use super::table;
use crate::error::{Error, Result};
use crate::limits;
use fiesta_core::Intrinsics;
use std::path::Path;

/// Reads a camera's pinhole model from
/// - a 3×3 camera matrix, which may be padded to 3×4 or 4×4;
/// - the four numbers fx, fy, cx and cy, which a header or a name on each line may put in any order;
/// - the YAML of ROS or OpenCV, or the JSON of Open3D or Replica.
///
/// Any distortion is left out. [`RecordingOptions::camera_file`](crate::RecordingOptions::camera_file)
/// takes that too.
pub fn read_intrinsics(path: impl AsRef<Path>) -> Result<Intrinsics> {
    let info = CameraFile::read(path.as_ref())?.info;
    let [fx, fy, cx, cy] = if info.raw[0] == 0.0 { info.rectified } else { info.raw };
    Intrinsics::new(fx, fy, cx, cy).map_err(|error| Error::invalid(error).in_file(path))
}

#[derive(Clone, Debug)]
pub(crate) struct CameraFile {
    pub info: CameraInfo,
    pub units_per_metre: Option<f64>,
}

impl CameraFile {
    pub fn read(path: &Path) -> Result<Self> {
        let found = Self::parse(path).map_err(|error| error.in_file(path))?;
        let [fx, fy, cx, cy] =
            if found.info.raw[0] == 0.0 { found.info.rectified } else { found.info.raw };
        Intrinsics::new(fx, fy, cx, cy).map_err(|error| Error::invalid(error).in_file(path))?;
        found.info.camera(false).map_err(|error| error.in_file(path))?;
        Ok(found)
    }

    fn parse(path: &Path) -> Result<Self> {
        limits::check("bytes of calibration", path.metadata()?.len(), limits::CAMERA_BYTES)?;
        let text = crate::text::read_lossy(path)?;
        if let Some(found) =
            Self::of(&Named::of_lines(&text)).ok().flatten().filter(|_| !is_nested(&text))
        {
            return Ok(found);
        }
        if !is_nested(&text) {
            let info = CameraInfo::pinhole(table::read(path)?);
            return Ok(Self { info, units_per_metre: None });
        }
        Self::of(&Named::of_yaml(without_title(&text).as_str())?)?.ok_or_else(|| {
            Error::invalid("it names no pinhole camera")
                .with_remedy("it needs camera_matrix, K or intrinsic_matrix, or fx, fy, cx and cy")
        })
    }

    fn of(named: &Named) -> Result<Option<Self>> {
        let mut info = CameraInfo::default();
        let parts = [
            ["fx", "camerafx", "focalx", "flx"],
            ["fy", "camerafy", "focaly", "fly"],
            ["cx", "cameracx", "centerx", "ppx"],
            ["cy", "cameracy", "centery", "ppy"],
        ];
        if let Some(values) = named.numbers(&["cameramatrix", "k", "intrinsicmatrix"])? {
            info.raw = match values[..] {
                // Open3D writes its matrix by columns.
                [fx, 0.0, 0.0, 0.0, fy, 0.0, cx, cy, 1.0] => [fx, fy, cx, cy],
                _ => table::pinhole(&values)?,
            };
        } else {
            for (value, names) in info.raw.iter_mut().zip(parts) {
                let Some(found) = named.number(&names)? else { return Ok(None) };
                *value = found;
            }
        }
        if let Some(&[fx, _, cx, tx, _, fy, cy, ty, _, _, _, _]) =
            named.numbers(&["projectionmatrix", "p"])?.as_deref()
        {
            (info.rectified, info.baseline) = ([fx, fy, cx, cy], [tx, ty]);
        }
        info.model = named.text(&["distortionmodel"])?.unwrap_or_default().to_lowercase();
        let lists = ["distortioncoefficients", "d", "distcoeffs", "distortion"];
        info.coefficients = named.numbers(&lists)?.unwrap_or_default();
        if info.coefficients.is_empty() {
            for name in ["k1", "k2", "p1", "p2", "k3"] {
                info.coefficients
                    .push(named.number(&[name, &format!("camera{name}")])?.unwrap_or(0.0));
            }
        }
        // A CameraInfo that `ros2 topic echo` printed has a width and a height for its region too.
        let size = |names| named.number(names).ok().flatten().map_or(0, |pixels| pixels as usize);
        info.size = [size(&["imagewidth", "width", "w"]), size(&["imageheight", "height", "h"])];
        let scale = named.number(&["scale", "pngdepthscale", "depthscale", "depthmapfactor"])?;
        // RealSense's tools give the metres in a unit.
        let units_per_metre = scale.map(|scale| if scale < 1.0 { scale.recip() } else { scale });
        Ok(Some(Self { info, units_per_metre }))
    }
}

/// Whether the text has a list or an object, as a table and plain `name: value` lines have not.
fn is_nested(text: &str) -> bool {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let opens = |line: &str| {
        let value = line.split_once(':').map(|(_, value)| value.trim_start());
        line.starts_with('{')
            || line.starts_with("- ")
            || value.is_some_and(|value| value.starts_with(['[', '{']))
    };
    lines.into_iter().any(opens)
}

/// With any words above the first name blanked out, so that lines keep their numbers.
fn without_title(text: &str) -> String {
    let mut has_begun = false;
    let lines = text.lines().map(|line| {
        has_begun |= line.contains([':', '{', '[']);
        if has_begun { line } else { "" }
    });
    Vec::from_iter(lines).join("\n")
}
