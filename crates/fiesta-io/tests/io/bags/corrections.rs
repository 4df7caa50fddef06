//! Paths of corrected poses.

use super::*;

impl Bag {
    fn path(&mut self, topic: &str, frame: &str, count: u32) -> &mut Self {
        self.add(topic, "nav_msgs/Path", 10.0 + f64::from(count), |fields| {
            fields.header(0.0, frame).words(&[count]);
            times(10.0, count)
                .fold(fields, |fields, time| fields.header(time, "").pose(&robot(time)))
        })
    }
}

#[test]
fn the_last_path_is_read_into_the_world_and_the_mounting_is_known() {
    let fixed = Isometry3::translation(5.0, 0.0, 0.0);
    for wire in [Wire::Ros1, Wire::Cdr] {
        let mut bag = Bag::new(wire);
        bag.fix(["map", "odom"], fixed).fix(["base_link", "lidar"], mounting());
        bag.drive(["odom", "base_link"], 4).scans("/points", "lidar", 3);
        bag.path("/slam/corrections", "odom", 2)
            .path("/slam/corrections", "odom", 3)
            .path("/plan", "base_link", 3)
            .sort();
        bag.with_file(|file| {
            let mut recording = options().world_frame("map").open(file).unwrap();
            let path = recording.corrections(None).unwrap().unwrap();
            assert_eq!(path.len(), 3);
            assert!(path.iter().all(|(time, pose)| {
                (pose.to_matrix() - (fixed * robot(*time)).to_matrix()).norm() < 1e-6
            }));
            for (topic, cause) in [
                ("plan", "in the frame `base_link`"),
                ("/points", "it has /slam/corrections, /plan"),
            ] {
                let error = recording.corrections(Some(topic)).unwrap_err().to_string();
                assert!(error.contains(cause), "{error}");
            }
            recording.next().unwrap().unwrap();
            assert!((recording.mounting(0).to_matrix() - mounting().to_matrix()).norm() < 1e-9);
        });
    }
}
