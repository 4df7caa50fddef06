//! Messages in CDR.

struct Writer(Vec<u8>);

impl Writer {
    fn with_header(seconds: u32, frame: &str) -> Self {
        let mut writer = Self(vec![0, 1, 0, 0]);
        writer.words(&[seconds, 0]);
        writer.text(frame);
        writer
    }

    fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.0.resize(4 + (self.0.len() - 4).next_multiple_of(N), 0);
        self.0.extend(bytes);
    }

    fn words(&mut self, words: &[u32]) {
        words.iter().for_each(|word| self.put(word.to_le_bytes()));
    }

    fn pose(&mut self, position: [f64; 3]) {
        position
            .iter()
            .chain(&[0.0, 0.0, 0.0, 1.0])
            .for_each(|value| self.put(value.to_le_bytes()));
    }

    fn text(&mut self, text: &str) {
        self.words(&[text.len() as u32 + 1]);
        self.0.extend(text.bytes().chain([0]));
    }
}

/// A `PointCloud2` in the frame `lidar`.
pub fn cloud(seconds: u32, points: &[[f32; 3]]) -> Vec<u8> {
    const FLOAT32: u8 = 7;
    let (mut writer, count) = (Writer::with_header(seconds, "lidar"), points.len() as u32);
    writer.words(&[1, count, 3]);
    for (name, offset) in [("x", 0), ("y", 4), ("z", 8)] {
        writer.text(name);
        writer.words(&[offset]);
        writer.put([FLOAT32]);
        writer.words(&[1]);
    }
    writer.put([0]);
    writer.words(&[12, 12 * count, 12 * count]);
    points.iter().flatten().for_each(|value| writer.put(value.to_le_bytes()));
    writer.put([1]);
    writer.0
}

/// A `PoseStamped` in the frame `odom`, with no turn.
pub fn pose(seconds: u32, position: [f64; 3]) -> Vec<u8> {
    let mut writer = Writer::with_header(seconds, "odom");
    writer.pose(position);
    writer.0
}

/// A `Path` of poses with no turn, each at its seconds and its place along y.
pub fn path(frame: &str, poses: &[(u32, f64)]) -> Vec<u8> {
    let mut writer = Writer::with_header(0, frame);
    writer.words(&[poses.len() as u32]);
    for &(seconds, y) in poses {
        writer.words(&[seconds, 0]);
        writer.text(frame);
        writer.pose([0.0, y, 0.0]);
    }
    writer.0
}

/// A `TFMessage` that has `odom` so far along y in `map`, and `lidar` at the origin of `odom`.
pub fn tf(seconds: u32, y: f64) -> Vec<u8> {
    let mut writer = Writer(vec![0, 1, 0, 0, 2, 0, 0, 0]);
    for (parent, child, y) in [("map", "odom", y), ("odom", "lidar", 0.0)] {
        writer.words(&[seconds, 0]);
        writer.text(parent);
        writer.text(child);
        writer.pose([0.0, y, 0.0]);
    }
    writer.0
}

/// PX4's `VehicleOdometry` of a vehicle that faces east, so far to the north.
pub fn px4(seconds: u32, north: f32, resets: u8) -> Vec<u8> {
    let (mut writer, half) = (Writer(vec![0, 1, 0, 0]), std::f32::consts::FRAC_1_SQRT_2);
    (0..2).for_each(|_| writer.put((u64::from(seconds) * 1_000_000).to_le_bytes()));
    for numbers in [&[north, 0.0, 0.0, half, 0.0, 0.0, half][..], &[0.5; 15]] {
        writer.put([1]);
        numbers.iter().for_each(|value| writer.put(value.to_le_bytes()));
    }
    writer.0.extend([resets, 100]);
    writer.0
}
