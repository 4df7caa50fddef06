//! The map in another process: a sender, its stream of changes, and the copy that follows it.

mod copy;
mod file;
mod merged;
mod sender;

pub use copy::MapCopy;
pub use sender::ChangeSender;

use fiesta_io::ErrorKind;

fn refusal(error: fiesta_stream::Error) -> fiesta_io::Error {
    let kind = match error {
        fiesta_stream::Error::Cut => ErrorKind::Truncated,
        fiesta_stream::Error::Limit(..) => ErrorKind::Limit,
        fiesta_stream::Error::Foreign | fiesta_stream::Error::Later(_) => ErrorKind::Unsupported,
        fiesta_stream::Error::Damaged(_) => ErrorKind::Invalid,
    };
    fiesta_io::Error::new(kind, error)
}
