//! How much surface each rule keeps, and what it leaves behind.

use super::scenes::Scene;
use super::{RULES, returns};
use crate::bench::sets::Set;
use anyhow::Result;
use fiesta_map::{Field, Point3, State, VoxelBox, VoxelIndex};
use std::collections::{HashMap, HashSet};

pub fn print_heading() {
    println!("Each cell is plain / surface / dynamic.\n");
    println!("| Scene | Surface kept, % | Ghost voxels | Overstated, % | Occupied voxels |");
    println!("|---|---|---|---|---|");
}

pub fn score_scene(scene: &Scene) -> Result<()> {
    let set = scene.record()?;
    let gap = |point: &Point3<f64>| scene.lasting.distance(point, 0.0);
    let surface = hits(&set, |point| gap(point) < 0.05).into_keys().collect();
    let is_ghost = |voxel| gap(&set.lattice().centre(voxel)) > 1.5 * set.voxel;
    score(&set, &surface, Some(&is_ghost))
}

/// A recording has no truth. Its surface is taken to be what three frames or more have hit.
pub fn score_recording(set: &Set) -> Result<()> {
    let crowd = set.name == "crowd";
    // People are hit often too, but have left before the last ten frames.
    let since = if crowd { set.frames.len().saturating_sub(10) } else { 0 };
    let lasts = |frames: &[usize]| frames.len() >= 3 && frames[frames.len() - 1] >= since;
    let corner = |point: [f64; 3]| set.lattice().voxel_at(&point.into()).unwrap_or_default();
    let walkway = VoxelBox::new(corner([-0.999, -3.499, 0.901]), corner([0.399, -2.201, 1.699]));
    let is_ghost = |voxel| crowd && walkway.contains(voxel);
    let surface = hits(set, |_| true)
        .into_iter()
        .filter(|(voxel, frames)| lasts(frames) && !is_ghost(*voxel));
    score(set, &surface.map(|(voxel, _)| voxel).collect(), crowd.then_some(&is_ghost))
}

/// The frames in which each voxel holds a return that is in range and `counts`.
fn hits(set: &Set, counts: impl Fn(&Point3<f64>) -> bool) -> HashMap<VoxelIndex, Vec<usize>> {
    let (mut hits, lattice) = (HashMap::<_, Vec<_>>::new(), set.lattice());
    for (number, frame) in set.frames.iter().enumerate() {
        let in_range =
            returns(frame).filter(|it| (set.min_range..=set.max_range).contains(&it.coords.norm()));
        let points = in_range.map(|point| frame.world_from_sensor() * point).filter(&counts);
        let mut voxels: Vec<_> = points.filter_map(|point| lattice.voxel_at(&point)).collect();
        voxels.dedup();
        for voxel in voxels {
            let frames = hits.entry(voxel).or_default();
            if frames.last() != Some(&number) {
                frames.push(number);
            }
        }
    }
    hits
}

fn score(
    set: &Set,
    surface: &HashSet<VoxelIndex>,
    is_ghost: Option<&dyn Fn(VoxelIndex) -> bool>,
) -> Result<()> {
    let mut cells = [const { Vec::new() }; 4];
    for rule in RULES {
        let mut mapper = set.builder().fusion(rule).build()?;
        set.frames.iter().try_for_each(|frame| mapper.integrate(frame).map(drop))?;
        let field = mapper.update();
        let occupied: HashSet<_> = field.occupied_voxels().collect();
        // The same map, with the whole surface and nothing else for obstacles.
        occupied.iter().for_each(|&voxel| mapper.set_voxel(voxel, State::Free));
        surface.iter().for_each(|&voxel| mapper.set_voxel(voxel, State::Occupied));
        let kept = surface.intersection(&occupied).count() as f64 / surface.len() as f64;
        let ghosts = is_ghost.map(|is_ghost| occupied.iter().filter(|&&it| is_ghost(it)).count());
        cells[0].push(format!("{:.1}", 100.0 * kept));
        cells[1].push(ghosts.map_or("–".into(), |count| count.to_string()));
        cells[2].push(format!("{:.2}", 100.0 * overstated(&field, &mapper.update())));
        cells[3].push(occupied.len().to_string());
    }
    println!("| {} | {} |", set.name, cells.map(|cell| cell.join(" / ")).join(" | "));
    Ok(())
}

/// The share of the free voxels that read more than a voxel above the reference.
fn overstated(field: &Field, reference: &Field) -> f64 {
    let (mut free, mut over, voxel) = (0u64, 0u64, field.lattice().voxel_size() as f32);
    for block in field.blocks() {
        let (found, truth) = (field.block_distances(block), reference.block_distances(block));
        for place in field.block_states(block).free().places() {
            free += 1;
            // In a lost voxel the true clearance is 0, although the reference reads −1 voxel.
            over += u64::from(found[place] > truth[place].map(|it| it.max(0.0) + 1.001 * voxel));
        }
    }
    over as f64 / free as f64
}
