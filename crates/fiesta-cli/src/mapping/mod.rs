//! Running frames through a mapper, and reporting on it.

mod feed;
mod interrupt;
mod recorder;
mod run;
mod summary;

pub use feed::Feed;
pub use interrupt::Interrupt;
pub use recorder::Recorder;
pub use run::{Log, Replay, Timeline};
pub use summary::{announce, describe_correction, summarise};

/// The cores to use by default. Past eight, a frame has too little work to share.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8))
}
