//! Writes a message's fields in order, for either ROS.

/// How messages are serialised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Ros1,
    Ros2,
}

pub struct Writer {
    pub dialect: Dialect,
    bytes: Vec<u8>,
}

impl Writer {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, bytes: Vec::new() }
    }

    pub fn finish(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// CDR aligns each number to its size.
    fn number<const N: usize>(&mut self, bytes: [u8; N]) -> &mut Self {
        if self.dialect == Dialect::Ros2 {
            self.bytes.resize(self.bytes.len().next_multiple_of(N), 0);
        }
        self.bytes.extend(bytes);
        self
    }

    pub fn byte(&mut self, value: impl Into<u8>) -> &mut Self {
        self.number([value.into()])
    }

    /// A `uint32`, or the length of a list.
    pub fn count(&mut self, value: usize) -> &mut Self {
        self.number((value as u32).to_le_bytes())
    }

    pub fn singles(&mut self, values: &[f32]) -> &mut Self {
        values.iter().fold(self, |writer, value| writer.number(value.to_le_bytes()))
    }

    pub fn doubles(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |writer, value| writer.number(value.to_le_bytes()))
    }

    pub fn data(&mut self, data: &[u8]) -> &mut Self {
        self.count(data.len()).bytes.extend(data);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        match self.dialect {
            Dialect::Ros1 => self.data(text.as_bytes()),
            Dialect::Ros2 => self.data(&[text.as_bytes(), &[0]].concat()),
        }
    }

    pub fn time(&mut self, seconds: f64) -> &mut Self {
        let nanoseconds = (seconds.rem_euclid(1.0) * 1e9).min(999_999_999.0);
        self.number((seconds.floor() as i32).to_le_bytes()).count(nanoseconds as usize)
    }

    pub fn header(&mut self, seconds: f64, frame: &str) -> &mut Self {
        if self.dialect == Dialect::Ros1 {
            self.count(0);
        }
        self.time(seconds).text(frame)
    }

    /// A pose that is not turned.
    pub fn place(&mut self, position: [f64; 3]) -> &mut Self {
        self.doubles(&position).doubles(&[0.0, 0.0, 0.0, 1.0])
    }
}
