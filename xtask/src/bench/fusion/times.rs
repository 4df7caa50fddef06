//! What a whole frame costs under each rule.

use super::RULES;
use crate::bench::machine;
use crate::bench::sets::Set;
use anyhow::Result;
use std::time::Instant;

pub fn print_heading() {
    println!("\nOne thread of {}, {}.", machine::processor(), machine::onboard_instructions());
    println!("Milliseconds a frame: integration + update, with the last snapshot still held.\n");
    println!("| Set | Plain | Surface | Dynamic | Dynamic over surface |\n|---|---|---|---|---|");
}

/// The rules take turns at each frame, so that a change in the machine's speed meets all of them.
/// Each frame counts with its fastest pass.
pub fn time(set: &Set, passes: usize) -> Result<()> {
    let mut fastest = RULES.map(|_| vec![[f64::INFINITY; 2]; set.frames.len()]);
    for pass in 0..passes {
        let builder = set.builder().instruction_set(machine::onboard_instructions());
        let mappers = RULES.iter().map(|rule| builder.clone().fusion(*rule).build());
        let mut mappers = mappers.collect::<Result<Vec<_>, _>>()?;
        let mut fields: Vec<_> = mappers.iter().map(|mapper| mapper.field()).collect();
        for (number, frame) in set.frames.iter().enumerate() {
            for rule in (0..RULES.len()).map(|turn| (turn + pass) % RULES.len()) {
                let start = Instant::now();
                mappers[rule].integrate(frame)?;
                let integrated = start.elapsed();
                fields[rule] = mappers[rule].update();
                let times = [integrated, start.elapsed() - integrated];
                for (fastest, time) in fastest[rule][number].iter_mut().zip(times) {
                    *fastest = fastest.min(time.as_secs_f64() * 1e3);
                }
            }
        }
    }
    let means = fastest.map(|frames| {
        [0, 1].map(|part| frames.iter().map(|it| it[part]).sum::<f64>() / frames.len() as f64)
    });
    let cells = means.map(|[integration, update]| format!("{integration:.2} + {update:.2}"));
    let [_, surface, dynamic] = means.map(|[integration, update]| integration + update);
    println!("| {} | {} | {:.2} |", set.name, cells.join(" | "), dynamic / surface);
    Ok(())
}
