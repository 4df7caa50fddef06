//! Finds a folder's depth camera, and reads its images.

use super::frames::{DataSet, Frames};
use super::groups::Layout;
use super::listing::{Listing, name, names, stem};
use crate::camera::{CameraFile, CameraInfo, Developer};
use crate::depth_file::{Pixels, npy, png};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::peek::extension;
use crate::source::{Log, RecordingOptions};
use fiesta_core::{DepthImage, Intrinsics, Key, Message};
use std::path::{Path, PathBuf};

/// Redwood's scans, and Open3D's samples of them, come with no calibration but this one.
const PRIMESENSE: [f64; 4] = [525.0, 525.0, 319.5, 239.5];

pub(super) struct Camera {
    info: CameraInfo,
    developer: Developer,
    /// Of the first image.
    size: Option<[usize; 2]>,
    threads: usize,
    /// Images that have been decoded before their turn, by their numbers.
    ahead: Vec<(usize, Result<Pixels>)>,
}

impl Camera {
    pub fn find(
        root: &Path,
        frames: &Frames,
        options: &RecordingOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let pinhole =
            |numbers| CameraFile { info: CameraInfo::pinhole(numbers), units_per_metre: None };
        let found = match (options.intrinsics, &options.camera_file, &frames.sens) {
            (Some(Intrinsics { fx, fy, cx, cy, .. }), ..) => {
                // Replica keeps its scale with its camera.
                let file =
                    file_in(root, frames).ok().flatten().and_then(|it| CameraFile::read(&it).ok());
                CameraFile {
                    units_per_metre: file.and_then(|it| it.units_per_metre),
                    ..pinhole([fx, fy, cx, cy])
                }
            }
            (_, Some(file), _) => CameraFile::read(file)?,
            (.., Some(sens)) => pinhole(sens.camera),
            _ => match file_in(root, frames)? {
                Some(file) => {
                    log.note(format!("intrinsics from {}", file.display()));
                    CameraFile::read(&file)?
                }
                None => published(frames, options, log)?,
            },
        };
        let stated =
            found.units_per_metre.or(frames.sens.as_ref().map(|sens| sens.units_per_metre));
        let has_floats =
            frames.data_set == Some(DataSet::TartanAir(2)) || extension(&frames.files[0]) == "npy";
        let is_tum = frames.layout == Layout::Tum || frames.data_set == Some(DataSet::IclNuim);
        let usual = (!has_floats).then_some(if is_tum { 5000.0 } else { 1000.0 });
        if let (None, Some(scale)) = (options.depth_scale, stated.or(usual)) {
            let why = if stated.is_some() {
                "as the calibration says"
            } else {
                "as usual in this layout"
            };
            log.note(
                Message::from(format!("depth at {scale} units per metre, {why} ("))
                    + Key::DEPTH_SCALE
                    + ")",
            );
        }
        if found.info.camera(false)?.lens.is_some() {
            log.note(
                Message::from("undoing the calibration's distortion; for rectified images give ")
                    + Key::INTRINSICS.with("FX,FY,CX,CY"),
            );
        }
        let mut developer = Developer::default();
        developer.units_per_metre = options.depth_scale.or(stated).or(usual);
        developer.is_along_ray = options.depth_along_ray == Some(true);
        Ok(Self {
            info: found.info,
            developer,
            size: None,
            threads: options.threads,
            ahead: Vec::new(),
        })
    }

    fn pixels(&mut self, frames: &Frames, index: usize) -> Result<Pixels> {
        if let Some(at) = self.ahead.iter().position(|(number, _)| *number == index) {
            return self.ahead.swap_remove(at).1;
        }
        std::thread::scope(|scope| {
            let start = |number| {
                let read = move || (number, read_pixels(frames, number));
                std::thread::Builder::new().spawn_scoped(scope, read).ok()
            };
            let later = Vec::from_iter(
                (index..frames.files.len()).take(self.threads).skip(1).filter_map(start),
            );
            let own = read_pixels(frames, index);
            self.ahead = later.into_iter().filter_map(|thread| thread.join().ok()).collect();
            own
        })
    }

    pub fn read(
        &mut self,
        frames: &Frames,
        index: usize,
        log: &mut Log,
    ) -> Result<DepthImage<'static>> {
        let pixels = self.pixels(frames, index)?;
        let (width, height) = (pixels.width, pixels.height);
        let [first_width, first_height] = *self.size.get_or_insert([width, height]);
        if [width, height] != [first_width, first_height] {
            return Err(Error::invalid(format!(
                "this image is {width}×{height} and the first is {first_width}×{first_height}, \
                 so the intrinsics cannot fit both"
            )));
        }
        let image = self.developer.develop(&self.info, pixels)?;
        self.developer.doubt.take().into_iter().for_each(|doubt| log.warn(doubt));
        Ok(image)
    }
}

fn read_pixels(frames: &Frames, index: usize) -> Result<Pixels> {
    let file = &frames.files[index];
    if let Some(sens) = &frames.sens {
        return sens.depth(file, index);
    }
    limits::check("bytes in an image", std::fs::metadata(file)?.len(), limits::RECORD_BYTES)?;
    let bytes = std::fs::read(file)?;
    if extension(file) == "npy" {
        return npy::decode(&bytes);
    }
    if frames.data_set == Some(DataSet::TartanAir(2)) {
        return png::decode_floats(&bytes);
    }
    let (values, width, height) = png::decode(&bytes)?;
    Ok(Pixels { width, height, values: values.into() })
}

/// The file that holds the depth camera's calibration.
fn file_in(root: &Path, frames: &Frames) -> Result<Option<PathBuf>> {
    let mut listings = frames.around.clone();
    let folders = frames.around.iter().flat_map(|listing| &listing.folders);
    listings.extend(
        folders
            .filter(|it| name(it).starts_with("intrinsic"))
            .filter_map(|it| Listing::of(it).ok()),
    );
    let tables =
        || listings.iter().flat_map(Listing::texts).filter(|file| stem(file).contains("intrinsic"));
    let table = tables().find(|file| stem(file).contains("depth"));
    if let Some(table) = table.or_else(|| tables().find(|file| !stem(file).contains("colo"))) {
        return Ok(Some(table.clone()));
    }
    let is_camera = |file: &&PathBuf| {
        let has = |words: &[&str]| words.iter().any(|word| stem(file).contains(word));
        matches!(extension(file).as_str(), "json" | "yaml" | "yml")
            && has(&["intrinsic", "cam", "calib"])
            && !has(&["colo", "rgb", "traj"])
    };
    let mut found =
        Vec::from_iter(listings.iter().flat_map(|listing| &listing.files).filter(is_camera));
    let preferences: [fn(&PathBuf) -> bool; 2] =
        [|file| CameraFile::read(file).is_ok(), |file| stem(file).contains("depth")];
    for is_preferred in preferences {
        if found.iter().any(|file| is_preferred(file)) {
            found.retain(|file| is_preferred(file));
        }
    }
    if found.len() > 1 {
        let error = Error::new(
            ErrorKind::Options,
            format!("there are several calibrations: {}", names(&found)),
        );
        return Err(error.advising(Message::from("choose one with ") + Key::INTRINSICS));
    }
    // 3DMatch and Replica have one file for all of their sequences, above them.
    let above = ["../camera-intrinsics.txt", "../cam_params.json", "../../cam_params.json"]
        .map(|it| root.join(it));
    Ok(found.pop().cloned().or(above.into_iter().find(|file| file.is_file())))
}

/// The camera of a data set that states it only on its web page.
fn published(frames: &Frames, options: &RecordingOptions, log: &mut Log) -> Result<CameraFile> {
    let mut files = options.poses.iter().chain(frames.around.iter().flat_map(Listing::texts));
    let size = || {
        read_pixels(frames, 0)
            .map(|it| [it.width, it.height])
            .map_err(|it| it.in_file(&frames.files[0]))
    };
    let (whose, numbers, full_size) = match frames.data_set {
        Some(DataSet::IclNuim) => ("ICL-NUIM", [481.2, -480.0, 319.5, 239.5], [640, 480]),
        Some(DataSet::TartanAir(1)) => ("TartanAir", [320.0, 320.0, 320.0, 240.0], [640, 480]),
        Some(DataSet::TartanAir(_)) => ("TartanAir V2", [320.0, 320.0, 319.5, 319.5], [640, 640]),
        None if files.any(|file| extension(file) == "log") => ("Redwood", PRIMESENSE, [640, 480]),
        None => ("", [0.0; 4], [0; 2]),
    };
    let give = Message::from("give ") + Key::INTRINSICS.with("FX,FY,CX,CY");
    if whose.is_empty() || size()? != full_size {
        let error =
            Error::new(ErrorKind::Options, "the depth camera's intrinsics are not in the folder");
        return Err(error.advising(give + ", or add camera-intrinsics.txt"));
    }
    let [fx, fy, cx, cy] = numbers;
    let text =
        Message::from(format!("the intrinsics are taken to be {whose}'s, {fx},{fy},{cx},{cy}"));
    match frames.data_set {
        Some(_) => log.note(text),
        None => log.warn(text + "; for another camera, " + give),
    }
    Ok(CameraFile { info: CameraInfo::pinhole(numbers), units_per_metre: None })
}
