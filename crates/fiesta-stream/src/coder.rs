//! A binary arithmetic coder, whose odds adapt to each context.
//!
//! A general compressor cannot use what the reader already has, and makes a lidar's stream half as
//! large again. The arithmetic is part of the format.

/// Codes in either direction, so that one walk over a block serves both.
pub trait Coder {
    /// Writes `bit` and gives it back; or reads a bit, and gives that.
    fn code(&mut self, context: usize, bit: bool) -> bool;
}

pub const CONTEXTS: usize = 2048;

struct Interval {
    low: u32,
    high: u32,
    /// Of a 1, in 65,536ths; and how many bits the context has had, up to 30.
    odds: Box<[(u16, u8); CONTEXTS]>,
}

impl Interval {
    fn new() -> Self {
        Self { low: 0, high: u32::MAX, odds: Box::new([(1 << 15, 0); CONTEXTS]) }
    }

    /// The last value that stands for a 1.
    #[inline(always)]
    fn split(&self, context: usize) -> u32 {
        let odds = u64::from(self.odds[context % CONTEXTS].0);
        self.low + ((u64::from(self.high - self.low) * odds) >> 16) as u32
    }

    /// Keeps a bit's part, and gives `settled` each leading byte that can change no more.
    #[inline(always)]
    fn narrow(&mut self, context: usize, split: u32, bit: bool, mut settled: impl FnMut(u8)) {
        let (odds, count) = &mut self.odds[context % CONTEXTS];
        let shift = (*count + 2).ilog2();
        *odds = if bit { *odds + (!*odds >> shift) } else { *odds - (*odds >> shift) };
        *count = (*count + 1).min(30);
        (self.low, self.high) = if bit { (self.low, split) } else { (split + 1, self.high) };
        while (self.low ^ self.high) >> 24 == 0 {
            settled((self.low >> 24) as u8);
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
        }
    }
}

pub struct Encoder(Interval, Vec<u8>);

impl Encoder {
    pub fn new() -> Self {
        Self(Interval::new(), Vec::new())
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.1.extend(self.0.low.to_be_bytes());
        self.1
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn code(&mut self, context: usize, bit: bool) -> bool {
        self.0.narrow(context, self.0.split(context), bit, |byte| self.1.push(byte));
        bit
    }
}

pub struct Decoder<'a> {
    interval: Interval,
    value: u32,
    rest: &'a [u8],
    pub has_overrun: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (first, rest) = bytes.split_first_chunk()?;
        Some(Self {
            interval: Interval::new(),
            value: u32::from_be_bytes(*first),
            rest,
            has_overrun: false,
        })
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, context: usize, _: bool) -> bool {
        let split = self.interval.split(context);
        let bit = self.value <= split;
        self.interval.narrow(context, split, bit, |_| {
            self.has_overrun |= self.rest.is_empty();
            self.value =
                self.value << 8 | u32::from(self.rest.split_off_first().copied().unwrap_or(0));
        });
        bit
    }
}
