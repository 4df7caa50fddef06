//! Storage that grows without moving, and in which what is missing reads as blank.

use fiesta_core::{BlockIndex, BlockTable};

/// The number of no item.
pub(crate) const NONE: u32 = u32::MAX;
const CHUNK: usize = 64;

pub(crate) trait Blank: Copy + 'static {
    const BLANK: &'static Self;
}

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Chunk<T>([T; CHUNK]);

/// Numbered items.
#[derive(Clone, Debug)]
pub(crate) struct Arena<T> {
    chunks: Vec<Box<Chunk<T>>>,
    /// No number from this one on is in use.
    end: u32,
    released: Vec<u32>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { chunks: Vec::new(), end: 0, released: Vec::new() }
    }
}

impl<T: Blank> Arena<T> {
    #[inline(always)]
    pub fn get(&self, number: u32) -> &T {
        let number = number as usize;
        self.chunks.get(number / CHUNK).map_or(T::BLANK, |chunk| &chunk.0[number % CHUNK])
    }

    #[inline(always)]
    pub fn get_mut(&mut self, number: u32) -> &mut T {
        &mut self.chunks[number as usize / CHUNK].0[number as usize % CHUNK]
    }

    /// The number of a new, blank item.
    #[inline(always)]
    pub fn allocate(&mut self) -> u32 {
        let number = self.released.pop().unwrap_or(self.end);
        self.end += u32::from(number == self.end);
        if number as usize == self.chunks.len() * CHUNK {
            self.grow();
        }
        fiesta_core::prefetch(self.get(self.end + 4), 0);
        *self.get_mut(number) = *T::BLANK;
        number
    }

    #[cold]
    fn grow(&mut self) {
        self.chunks.push(Box::new(Chunk([*T::BLANK; CHUNK])));
    }

    pub fn release(&mut self, number: u32) {
        self.released.extend((number != NONE).then_some(number));
    }

    pub fn memory_bytes(&self) -> usize {
        self.chunks.len() * size_of::<Chunk<T>>()
            + self.chunks.capacity() * size_of::<usize>()
            + self.released.capacity() * size_of::<u32>()
    }
}

/// An item for each of some blocks.
#[derive(Clone, Debug)]
pub(crate) struct Layer<T> {
    numbers: BlockTable,
    pub items: Arena<T>,
}

impl<T> Default for Layer<T> {
    fn default() -> Self {
        Self { numbers: BlockTable::default(), items: Arena::default() }
    }
}

impl<T: Blank> Layer<T> {
    #[inline(always)]
    pub fn get(&self, block: BlockIndex) -> &T {
        self.items.get(self.number(block))
    }

    /// The number of the block's item, or [`NONE`].
    #[inline(always)]
    pub fn number(&self, block: BlockIndex) -> u32 {
        self.numbers.get(block).map_or(NONE, |number| number as u32)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, block: BlockIndex) -> Option<&mut T> {
        Some(self.items.get_mut(self.numbers.get(block)? as u32))
    }

    /// The block's item, which starts blank if it had none.
    #[inline(always)]
    pub fn entry(&mut self, block: BlockIndex) -> &mut T {
        let number = self.allocate(block);
        self.items.get_mut(number)
    }

    /// The same, for a caller that keeps the block's `number`, or [`NONE`].
    #[inline(always)]
    pub fn entry_at(&mut self, block: BlockIndex, number: &mut u32) -> &mut T {
        if *number == NONE {
            *number = self.allocate(block);
        }
        self.items.get_mut(*number)
    }

    #[inline(always)]
    fn allocate(&mut self, block: BlockIndex) -> u32 {
        let next = self.items.released.last().copied().unwrap_or(self.items.end);
        let number = self.numbers.get_or_insert(block, next as usize) as u32;
        if number == next {
            self.items.allocate();
        }
        number
    }

    pub fn remove(&mut self, block: BlockIndex) {
        if let Some(number) = self.numbers.get(block) {
            self.numbers.remove(block);
            self.items.release(number as u32);
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (BlockIndex, &T)> {
        self.numbers.iter().map(|(block, number)| (block, self.items.get(number as u32)))
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.items.end as usize - self.items.released.len()
    }

    pub fn memory_bytes(&self) -> usize {
        self.numbers.memory_bytes() + self.items.memory_bytes()
    }
}
