//! What a reader has to say beside its frames.

use fiesta_core::Message;
use std::collections::BTreeMap;

/// Something that the user should hear, and that does not stop the reading.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A choice that was made for the user.
    Note(String),
    /// Something that may make the map wrong or incomplete.
    Warning(String),
}

impl std::fmt::Display for Notice {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Note(text) => write!(formatter, "note: {text}"),
            Self::Warning(text) => write!(formatter, "warning: {text}"),
        }
    }
}

/// A [`Notice`] for an interface that spells options in its own way. It prints as the notice does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    message: Message,
    is_warning: bool,
}

impl Remark {
    /// What it says.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// Whether the map may be wrong or incomplete. If not, it tells of a choice made for the user.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    pub(crate) fn notice(&self) -> Notice {
        let text = self.message.to_string();
        if self.is_warning { Notice::Warning(text) } else { Notice::Note(text) }
    }
}

impl std::fmt::Display for Remark {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.notice().fmt(formatter)
    }
}

/// A remark is made once, and there are at most this many.
const MOST_REMARKS: usize = 200;

#[derive(Debug, Default)]
pub(crate) struct Log {
    pub(crate) dropped: BTreeMap<String, u64>,
    remarks: Vec<Remark>,
    taken: usize,
}

impl Log {
    pub(crate) fn note(&mut self, message: impl Into<Message>) {
        self.add(Remark { message: message.into(), is_warning: false });
    }

    pub(crate) fn warn(&mut self, message: impl Into<Message>) {
        self.add(Remark { message: message.into(), is_warning: true });
    }

    pub(crate) fn drop_frame(&mut self, reason: impl Into<String>) {
        *self.dropped.entry(reason.into()).or_default() += 1;
    }

    pub(crate) fn take_remarks(&mut self) -> Vec<Remark> {
        self.remarks[std::mem::replace(&mut self.taken, self.remarks.len())..].to_vec()
    }

    fn add(&mut self, remark: Remark) {
        if self.remarks.len() < MOST_REMARKS && !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }
}
