//! The tiles that a snapshot's queries have computed for blocks that were never observed.
//!
//! A planner asks about the same few blocks many times. Each place is written once, so readers
//! share the tiles without locks, and the memory is bounded and goes with the snapshot.

use super::tile::Tile;
use fiesta_core::BlockIndex;
use std::sync::OnceLock;

const PLACE_BITS: u32 = 8;
/// The places that a block may take.
const CHOICES: usize = 4;

type Place = OnceLock<(BlockIndex, Box<Tile>)>;

/// It allocates nothing until a query needs it.
#[derive(Default)]
pub(super) struct Unobserved(OnceLock<Vec<Place>>);

impl Unobserved {
    /// The block's tile, made if need be. `None` if other blocks have taken its places.
    pub fn tile(&self, block: BlockIndex, make: impl Fn() -> Tile) -> Option<&Tile> {
        let places = self.0.get_or_init(|| vec![Place::new(); (1 << PLACE_BITS) + CHOICES]);
        let mix = |hash: u32, at: i32| hash.wrapping_add(at as u32).wrapping_mul(0x9e37_79b1);
        let first = block.to_array().into_iter().fold(0, mix) >> (32 - PLACE_BITS);
        places[first as usize..][..CHOICES].iter().find_map(|place| {
            let (holder, tile) = place.get_or_init(|| (block, Box::new(make())));
            (*holder == block).then_some(&**tile)
        })
    }
}
