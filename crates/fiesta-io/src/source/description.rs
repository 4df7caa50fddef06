//! What a recording holds.

/// The sort of range data in a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RangeKind {
    /// Depth images.
    Depth,
    /// Point clouds or planar scans.
    Cloud,
}

/// What a recording holds, and how to map it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The container or layout, in words.
    pub format: String,
    /// The sort of range data that would be mapped.
    pub kind: Option<RangeKind>,
    /// How many frames would be read.
    pub frames: Option<u64>,
    /// The first and the last time, in seconds.
    pub time_span: Option<[f64; 2]>,
    /// Further labels and values, to be shown in this order.
    pub facts: Vec<(String, String)>,
    /// A bag's topics.
    pub topics: Vec<Topic>,
    /// A bag's tree of coordinate frames.
    pub links: Vec<FrameLink>,
    /// What `fiesta map` needs beside the path and the output, one argument each, not quoted.
    pub map_arguments: Vec<String>,
    /// Why it cannot be mapped as it stands, if so.
    pub problem: Option<String>,
}

/// A topic of a bag.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Topic {
    /// As the bag spells it.
    pub name: String,
    /// The type of its messages.
    pub message_type: String,
    /// How many messages it has.
    pub count: u64,
    /// The times of the first and the last, in seconds.
    pub time_span: Option<[f64; 2]>,
}

/// A link between two coordinate frames.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameLink {
    /// The frame nearer the root.
    pub parent: String,
    /// The frame that is posed in it.
    pub child: String,
    /// Whether the link holds for all time.
    pub is_static: bool,
}
