//! `fiesta verify`.

use crate::Report;
use crate::maps::MapArgument;
use crate::report::{Lines, count};
use anyhow::anyhow;
use fiesta_map::{EngineKind, Mapper, Verification};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    map: MapArgument,
}

pub fn run(Arguments { map }: Arguments) -> anyhow::Result<Report> {
    let mapper = map.load()?;
    let found = mapper.verify();
    let mut lines = Lines::default();
    lines.add("Checked", format!("{} voxels", count(found.voxels)));
    lines.add("Wrong", format!("{} voxels", count(found.wrong_voxels)));
    lines.add("Overstated", format!("{} voxels", count(found.overstated_voxels)));
    lines.add("Unanswered", format!("{} voxels", count(found.unanswered_voxels)));
    lines
        .add("Error", format!("{:.4} voxels RMS, {:.4} at most", found.rms_error, found.max_error));
    Ok(Report::new(json!(found), lines).failing(judge(&mapper, &found)))
}

/// The paper's engine is approximate by design, so only the exact one can fail.
pub fn judge(mapper: &Mapper, found: &Verification) -> Option<anyhow::Error> {
    let exact = mapper.settings().engine != Some(EngineKind::Wavefront);
    (exact && found.wrong_voxels > 0).then(|| {
        let wrong = count(found.wrong_voxels);
        anyhow!(
            "{wrong} voxels are wrong, and the exact engine allows none; please report this map"
        )
    })
}
