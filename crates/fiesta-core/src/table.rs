//! From blocks to their places in a list.

use crate::BlockIndex;
use hashbrown::HashMap;

const NONE: u32 = u32::MAX;
/// So many pages are remembered, by their coordinates: those in a box of 25 × 25 × 6 never clash.
const REMEMBERED: usize = 1 << 12;
/// A table of fewer pages is as fast without that.
const FEW: usize = 2;

/// A number for each of some blocks.
///
/// Neighbouring blocks share a page of 4³ numbers, so the look-ups of a frame, which go from block
/// to block, stay in the processor's cache.
#[derive(Clone, Debug, Default)]
pub struct BlockTable {
    /// Apart from the numbers, so that many share a cache line.
    pages: Vec<Page>,
    numbers: Vec<[u32; 64]>,
    positions: HashMap<BlockIndex, u32>,
    /// Guesses of `positions`, which spare most look-ups. A page is always at its guess, unless
    /// another has taken that; and where there is no guess, there is no page.
    guesses: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Page {
    key: BlockIndex,
    /// A bit for each of its numbers that is set.
    present: u64,
}

impl BlockTable {
    /// The block's number.
    #[inline(always)]
    pub fn get(&self, block: BlockIndex) -> Option<usize> {
        let (key, slot) = locate(block);
        let number = self.numbers[self.find(key)?][slot];
        (number != NONE).then_some(number as usize)
    }

    /// The block's number, which becomes `number` if it had none.
    #[inline(always)]
    pub fn get_or_insert(&mut self, block: BlockIndex, number: usize) -> usize {
        let (key, slot) = locate(block);
        let page = match self.find(key) {
            Some(page) => page,
            None => self.add(key.x, key.y, key.z),
        };
        self.pages[page].present |= 1 << slot;
        let stored = &mut self.numbers[page][slot];
        *stored = if *stored == NONE { number as u32 } else { *stored };
        *stored as usize
    }

    /// Takes the block's number away.
    pub fn remove(&mut self, block: BlockIndex) {
        let (key, slot) = locate(block);
        let Some(page) = self.find(key) else { return };
        self.numbers[page][slot] = NONE;
        self.pages[page].present &= !(1 << slot);
        if self.pages[page].present == 0 {
            self.positions.remove(&key);
            self.pages.swap_remove(page);
            self.numbers.swap_remove(page);
            if let Some(moved) = self.pages.get(page).map(|page| page.key) {
                self.note(moved, page);
            }
        }
    }

    /// Every block with its number, page by page, in an order that depends only on the table's
    /// history.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (BlockIndex, usize)> {
        (0..self.pages.len()).flat_map(|page| self.entries(page, u64::MAX))
    }

    /// Whether `test` holds for any block from `first` to `last`, along each axis, that has a number.
    #[inline(always)]
    pub fn any_in(
        &self,
        [first, last]: [BlockIndex; 2],
        mut test: impl FnMut(BlockIndex, usize) -> bool,
    ) -> bool {
        // The slots of a page that are within the range along an axis. `lowest` are those at 0.
        let along = |page: i32, first: i32, last: i32, (lowest, stride): (u64, i32)| {
            let (from, to) = ((first - page * 4).max(0), (last - page * 4).min(3));
            let steps = 1 | 1 << stride | 1 << (2 * stride) | 1u64 << (3 * stride);
            lowest * (steps >> ((3 - to + from) * stride) << (from * stride))
        };
        for z in first.z >> 2..(last.z >> 2) + 1 {
            let slab = along(z, first.z, last.z, (0xffff, 16));
            for y in first.y >> 2..(last.y >> 2) + 1 {
                let rows = slab & along(y, first.y, last.y, (0x000f_000f_000f_000f, 4));
                for x in first.x >> 2..(last.x >> 2) + 1 {
                    let Some(page) = self.find(BlockIndex::new(x, y, z)) else { continue };
                    let slots = rows & along(x, first.x, last.x, (0x1111_1111_1111_1111, 1));
                    for (block, number) in self.entries(page, slots) {
                        if test(block, number) {
                            return true;
                        }
                    }
                }
            }
        }
        false
    }

    /// Takes every number away, and keeps the memory.
    pub fn clear(&mut self) {
        self.pages.clear();
        self.numbers.clear();
        self.positions.clear();
        self.guesses.fill(NONE);
    }

    /// Bytes on the heap, as far as they depend on the blocks alone.
    pub fn memory_bytes(&self) -> usize {
        self.pages.len() * (size_of::<(Page, [u32; 64])>() + 2 * size_of::<(BlockIndex, u32)>())
    }

    #[inline(always)]
    fn entries(&self, page: usize, slots: u64) -> impl Iterator<Item = (BlockIndex, usize)> {
        let Page { key: BlockIndex { x, y, z }, present } = self.pages[page];
        let (mut slots, numbers) = (slots & present, &self.numbers[page]);
        std::iter::from_fn(move || {
            let at = std::num::NonZero::new(slots)?.trailing_zeros() as i32;
            slots &= slots - 1;
            let block = BlockIndex::new(x << 2 | at & 3, y << 2 | at >> 2 & 3, z << 2 | at >> 4);
            Some((block, numbers[at as usize] as usize))
        })
    }

    #[inline(always)]
    fn find(&self, key: BlockIndex) -> Option<usize> {
        match self.guesses.get(guess(key)) {
            Some(&NONE) => None,
            Some(&page) if self.pages.get(page as usize).is_some_and(|it| it.key == key) => {
                Some(page as usize)
            }
            None => self.pages.iter().position(|page| page.key == key),
            _ => self.look_up(key.x, key.y, key.z),
        }
    }

    /// A key would be passed in memory, and that would slow down the callers' usual path.
    #[inline(never)]
    fn look_up(&self, x: i32, y: i32, z: i32) -> Option<usize> {
        self.positions.get(&BlockIndex::new(x, y, z)).map(|&page| page as usize)
    }

    #[cold]
    fn add(&mut self, x: i32, y: i32, z: i32) -> usize {
        let key = BlockIndex::new(x, y, z);
        self.pages.push(Page { key, present: 0 });
        self.numbers.push([NONE; 64]);
        if self.guesses.is_empty() && self.pages.len() > FEW {
            self.guesses = vec![NONE; REMEMBERED];
            self.positions.iter().for_each(|(key, page)| self.guesses[guess(*key)] = *page);
        }
        self.note(key, self.pages.len() - 1);
        self.pages.len() - 1
    }

    fn note(&mut self, key: BlockIndex, page: usize) {
        self.positions.insert(key, page as u32);
        if let Some(guess) = self.guesses.get_mut(guess(key)) {
            *guess = page as u32;
        }
    }
}

#[inline(always)]
fn locate(BlockIndex { x, y, z }: BlockIndex) -> (BlockIndex, usize) {
    (BlockIndex::new(x >> 2, y >> 2, z >> 2), ((x & 3) | (y & 3) << 2 | (z & 3) << 4) as usize)
}

#[inline(always)]
fn guess(BlockIndex { x, y, z }: BlockIndex) -> usize {
    x.wrapping_add(y.wrapping_mul(25)).wrapping_add(z.wrapping_mul(625)) as usize % REMEMBERED
}
