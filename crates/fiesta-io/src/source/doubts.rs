//! Signs in a single frame that it is not what it claims to be.

use fiesta_core::{DepthImage, Frame, Intrinsics, Key, Message, RangeData, Vector3};

/// Ends the advice for a recording that has no poses.
pub(crate) const POSE_MAKERS: &str = "; an odometry makes poses: KISS-ICP or FAST-LIO from a lidar, RTAB-Map or ORB-SLAM3 from a depth camera";

/// A calibration that was made for images of another size has its centre in the wrong place.
pub(crate) fn about_centre(camera: Intrinsics, [width, height]: [usize; 2]) -> Option<Message> {
    let Intrinsics { cx, cy, .. } = camera;
    let shares = [cx / width as f64, cy / height as f64];
    // A few pixels have no middle to speak of.
    (width.min(height) > 1 && shares.iter().any(|share| !(0.3..=0.7).contains(share))).then(|| {
        let finding = format!(
            "the principal point ({cx}, {cy}) is far from the middle of the {width}×{height} images"
        );
        Message::from(finding) + "; check " + Key::INTRINSICS
    })
}

/// A CameraInfo that is not in its images' coordinate frame may be another camera's.
pub(crate) fn about_other_frame(images: &str, [own, other]: [&str; 2]) -> Message {
    let finding = format!(
        "{images} is in `{own}`, but its CameraInfo is in `{other}`; if that is another camera's, give "
    );
    Message::from(finding) + Key::INTRINSICS.with("FX,FY,CX,CY")
}

/// `None` until a depth image has a return, and then the warning if there is one.
pub(crate) fn about_scale(frame: &Frame<'_>) -> Option<Option<Message>> {
    let RangeData::Depth(image) = frame.data() else { return Some(None) };
    let median = median_depth(image)?;
    Some((!(0.05..=100.0).contains(&median)).then(|| {
        let finding = format!(
            "the median depth in {} is {median:.4} m at {} units per metre, which is unlikely; check ",
            frame.name().unwrap_or("the first image"),
            image.units_per_metre(),
        );
        Message::from(finding) + Key::DEPTH_SCALE + " (1000 for millimetres, 1 for metres)"
    }))
}

/// Of a sample of the pixels.
fn median_depth(image: &DepthImage<'_>) -> Option<f64> {
    let sample = |size: usize| (0..size).step_by(size.div_ceil(64));
    let mut depths: Vec<f64> = sample(image.height())
        .flat_map(|row| sample(image.width()).filter_map(move |column| image.depth(column, row)))
        .collect();
    depths.sort_by(f64::total_cmp);
    depths.get(depths.len() / 2).copied()
}

/// Whether a coordinate frame is named like one that has x forward and z up.
pub(crate) fn is_body_name(frame: &str) -> bool {
    let frame = frame.to_lowercase();
    !frame.contains("optical") && ["link", "base", "body"].iter().any(|word| frame.contains(word))
}

/// Data whose axes are not those of `posed`, the coordinate frame that has its pose in a world
/// with z up. It must not have been turned by an option.
pub(crate) fn about_axes(frame: &Frame<'_>, posed: &str) -> Option<Message> {
    match frame.data() {
        RangeData::Depth(_) => {
            let looks_up = (frame.world_from_sensor().rotation * Vector3::z()).z > 0.7;
            (looks_up && is_body_name(posed)).then(|| {
                let finding = format!(
                    "the depth images are posed by `{posed}`, which is not named as an optical frame \
                     and has z pointing up, so the scene is mapped overhead; unless the camera does \
                     look up, use "
                );
                Message::from(finding) + Key::CAMERA_BODY_FRAME
            })
        }
        RangeData::Cloud(cloud) if posed.to_lowercase().contains("optical") => {
            let sample = cloud.points().step_by(cloud.len() / 1000 + 1);
            let returns = sample.filter(|point| point.iter().sum::<f64>().is_normal());
            let (all, behind) = returns
                .fold((0, 0), |(all, behind), [_, _, z]| (all + 1, behind + usize::from(z <= 0.0)));
            (all >= 20 && behind * 10 > all).then(|| {
                let finding = format!(
                    "the clouds are stamped with the optical frame `{posed}`, yet many of their points \
                     are behind that camera; if they have x forward, use "
                );
                Message::from(finding) + Key::POSE_AXES.with("optical")
            })
        }
        _ => None,
    }
}
