//! The one error of this crate.

use fiesta_core::{FrameError, Message};
use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read or write.
    Io,
    /// The content breaks its format's rules, or is ambiguous.
    Invalid,
    /// The file ends early.
    Truncated,
    /// A checksum does not match.
    Damaged,
    /// A later release wrote the file.
    NewerVersion,
    /// The format is not one that this build handles.
    Unsupported,
    /// A size is past one of the [`limits`](crate::limits).
    Limit,
    /// One frame's pose is no rigid transform. The frames after it can still be read.
    Pose,
    /// An option is missing, or does not fit the input.
    Options,
}

/// A failure, which prints as `file, place: cause; remedy`.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: Option<String>,
    cause: Message,
    remedy: Option<Message>,
}

impl Error {
    /// An error with no file, place or remedy yet.
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self::saying(kind, cause.to_string())
    }

    /// The same for a cause that may name options.
    pub(crate) fn saying(kind: ErrorKind, cause: impl Into<Message>) -> Self {
        let cause = cause.into();
        Self(Box::new(Details { kind, file: None, place: None, cause, remedy: None }))
    }

    /// A failure to read or write `file`.
    pub fn io(file: impl AsRef<Path>, error: std::io::Error) -> Self {
        Self::from(error).in_file(file)
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// Reads as "the file is cut short: `detail`".
    pub(crate) fn truncated(detail: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Truncated, format!("the file is cut short: {detail}"))
            .with_remedy("copy or write it again")
    }

    /// `what` needs a cargo feature that is off.
    #[allow(dead_code, reason = "a build with every feature lacks none")]
    pub(crate) fn needs_feature(what: &str, feature: &str) -> Self {
        Self::new(ErrorKind::Unsupported, format!("this build has no support for {what}"))
            .with_remedy(format!("turn on the `{feature}` feature of fiesta-io"))
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().into());
        self
    }

    /// Names the place in the file, such as `line 14`, unless one is named already.
    #[must_use]
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Says what the user can do about it.
    #[must_use]
    pub fn with_remedy(self, remedy: impl Into<String>) -> Self {
        self.advising(remedy.into())
    }

    /// The same for a remedy that may name options.
    #[must_use]
    pub(crate) fn advising(mut self, remedy: impl Into<Message>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file or folder at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where in the file.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        self.0.cause.as_str()
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.advice().map(Message::as_str)
    }

    pub(crate) fn advice(&self) -> Option<&Message> {
        self.0.remedy.as_ref()
    }

    /// All that it prints as, for an interface that spells options in its own way.
    pub fn message(&self) -> Message {
        let start = match (self.file().map(Path::display), self.place()) {
            (Some(file), Some(place)) => format!("{file}, {place}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(place)) => format!("{place}: "),
            (None, None) => String::new(),
        };
        let message = Message::from(start) + self.0.cause.clone();
        match self.advice() {
            Some(remedy) => message + "; " + remedy.clone(),
            None => message,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        let error = match error.downcast::<Self>() {
            Ok(ours) => return ours,
            Err(error) => error,
        };
        let (cause, remedy) = match error.kind() {
            UnexpectedEof => return Self::truncated("it ends where more should follow"),
            NotFound => ("there is no such file or folder", "check the path"),
            PermissionDenied => ("permission is denied", "check its owner and mode"),
            IsADirectory => ("this is a folder", "name a file"),
            StorageFull | QuotaExceeded => ("the disk is full", "free some space"),
            _ => return Self::new(ErrorKind::Io, error),
        };
        Self::new(ErrorKind::Io, cause).with_remedy(remedy)
    }
}

impl From<FrameError> for Error {
    fn from(error: FrameError) -> Self {
        match error {
            FrameError::Pose(_) => Self::new(ErrorKind::Pose, error),
            FrameError::Setting(error) => Self::saying(ErrorKind::Invalid, error.message()),
            _ => Self::invalid(error),
        }
    }
}

/// A piece of a file for a message: quoted, short, and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
