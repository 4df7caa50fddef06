//! Parameters as a shell hands them over.

use std::collections::BTreeMap;

/// Parameters by name. A value is the text of a scalar, or of each item of a list.
pub type Values = BTreeMap<String, Vec<String>>;
