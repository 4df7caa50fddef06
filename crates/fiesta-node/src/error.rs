//! The one error of this crate.

use crate::spelling::spelled;
use fiesta_map::Message;
use std::fmt;

/// Why a node cannot start, or refuses a request. It prints as [`spelled`] has it.
#[derive(Clone, Debug)]
pub struct Error(Message);

impl Error {
    /// An error that says this.
    pub fn new(message: impl Into<Message>) -> Self {
        Self(message.into())
    }

    pub(crate) fn about(self, subject: impl Into<Message>) -> Self {
        Self(subject.into() + ": " + self.0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&spelled(&self.0))
    }
}

impl std::error::Error for Error {}

impl From<fiesta_map::Error> for Error {
    fn from(error: fiesta_map::Error) -> Self {
        Self(error.message())
    }
}

impl From<fiesta_map::io::Error> for Error {
    fn from(error: fiesta_map::io::Error) -> Self {
        Self(error.message())
    }
}
