//! The heights between a map's floor and its ceiling.

use fiesta_core::DistanceField;
use std::collections::BTreeMap;

/// Counts for one layer of voxels.
#[derive(Clone, Copy, Default)]
struct Layer {
    free: u64,
    /// Obstacles with a free voxel right above them, and right below.
    faces: [u64; 2],
}

/// From just above the floor to just below the ceiling, in metres. Where the map shows no floor or
/// no ceiling, it reaches the map's own end. `None` for an empty map.
pub fn storey(field: &dyn DistanceField) -> Option<[f64; 2]> {
    let (bounds, mut layers) = (field.observed_bounds()?, BTreeMap::<i32, Layer>::new());
    for block in field.blocks() {
        let states = field.block_states(block);
        let (free, occupied) = (*states.free().planes(), *states.occupied().planes());
        let beyond = |step: i32, plane: usize, own: u64| match own {
            0 => 0,
            _ => field.block_states(block.offset([0, 0, step])).free().planes()[plane],
        };
        for z in (0..8).filter(|z| free[*z] | occupied[*z] != 0) {
            let above = if z < 7 { free[z + 1] } else { beyond(1, 0, occupied[z]) };
            let below = if z > 0 { free[z - 1] } else { beyond(-1, 7, occupied[z]) };
            let layer = layers.entry(block.origin().z + z as i32).or_default();
            layer.free += u64::from(free[z].count_ones());
            for (count, beside) in layer.faces.iter_mut().zip([above, below]) {
                *count += u64::from((occupied[z] & beside).count_ones());
            }
        }
    }
    let upwards = Vec::from_iter(layers.iter().map(|(z, layer)| (*z, layer.free, layer.faces[0])));
    let downwards =
        Vec::from_iter(layers.iter().rev().map(|(z, layer)| (*z, layer.free, layer.faces[1])));
    let low = slab(&upwards).map_or(bounds.min().z, |top| top + 1);
    let high = slab(&downwards).map_or(bounds.max().z, |bottom| bottom - 1);
    let [low, high] = if low <= high { [low, high] } else { [bounds.min().z, bounds.max().z] };
    Some([low, high + 1].map(|face| f64::from(face) * field.lattice().voxel_size()))
}

/// The innermost layer of the first slab, going into the map. A slab has far more faces turned
/// inwards than the layers of walls do, and little free space behind it, unlike a table.
fn slab(layers: &[(i32, u64, u64)]) -> Option<i32> {
    let (all_free, widest) =
        layers.iter().fold((0, 0), |(sum, most), it| (sum + it.1, it.1.max(most)));
    let mut behind = 0;
    let outer = layers.iter().take_while(|(_, free, _)| {
        let is_outer = behind * 5 <= all_free;
        behind += free;
        is_outer
    });
    let outer = &layers[..outer.count()];
    let mut usual = Vec::from_iter(layers[outer.len()..].iter().map(|(.., faces)| *faces));
    usual.sort_unstable();
    let least = (2 * usual.get(usual.len() / 2)?).max(widest / 50).max(4);
    let most = outer.iter().map(|(.., faces)| *faces).max().filter(|most| *most >= least)?;
    let first = outer.iter().position(|(.., faces)| *faces >= (most / 3).max(least))?;
    // A floor that slopes, or that is measured with noise, spreads over several layers.
    let (mut peak, mut last) = (0, first);
    for (at, (.., faces)) in layers.iter().enumerate().skip(first) {
        peak = peak.max(*faces);
        if *faces < (peak / 8).max(least) || at >= outer.len() + 2 {
            break;
        }
        last = at;
    }
    Some(layers[last].0)
}
