//! The reports of pytest and ctest.

use super::outcome::{Outcome, Verdict};
use anyhow::Result;
use std::path::Path;

/// No outcomes if the runner ended before it wrote its report.
pub fn read(path: &Path) -> Result<Vec<Outcome>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let text = std::fs::read_to_string(path)?;
    let document = roxmltree::Document::parse(&text)?;
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let outcomes = cases.map(|case| {
        let has = |tag| case.children().any(|child| child.has_tag_name(tag));
        let verdict = if has("failure") || has("error") {
            Verdict::Failed(case.children().filter_map(|child| child.text()).collect())
        } else if has("skipped") {
            Verdict::Skipped
        } else {
            Verdict::Passed
        };
        Outcome::new(case.attribute("name").unwrap_or_default(), verdict)
    });
    Ok(outcomes.collect())
}
