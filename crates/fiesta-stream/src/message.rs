//! The two kinds of message.

use crate::bytes::{Reader, put_number, put_part, put_signed};
use crate::coder::{Decoder, Encoder};
use crate::{Error, Layers, MOST_BLOCKS, MOST_ITEMS, envelope, limit};
use fiesta_core::{BlockIndex, Lattice, Track, UnknownSpace, Vector3, VoxelBox};
use std::time::Duration;

const WHOLE: u16 = 1;
const LAST: u16 = 2;
const REQUEST: u16 = 4;
const STALE: u16 = 8;

/// A place in one sender's stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub sender: String,
    /// Tells its runs apart. A later one has a greater number.
    pub run: u64,
    /// Counts a run's updates from 1.
    pub sequence: u64,
}

/// All that an update says beside its blocks.
#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    pub position: Position,
    /// Empty if the sender does not know it.
    pub frame: String,
    pub time: f64,
    pub lattice: Lattice,
    pub max_distance: f64,
    pub unknown: UnknownSpace,
    /// Of the whole map after this update.
    pub digest: u32,
    pub tracks: Vec<Track>,
    /// Whether no update follows.
    pub is_last: bool,
    /// Whether the sender's sensors have been silent for too long.
    pub is_stale: bool,
    /// Each sensor, and how old its newest data was.
    pub ages: Vec<(usize, Duration)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    pub head: Head,
    /// Whether it starts from an empty map, and not from the update before.
    pub is_whole: bool,
    /// Those that change, in ascending order.
    pub blocks: Vec<BlockIndex>,
    /// How they change. Only one who knows what they were can read it.
    pub(crate) coded: Vec<u8>,
}

impl Update {
    /// From each block's layers before and after, in ascending order. It adds to the head's digest.
    pub fn new(
        mut head: Head,
        is_whole: bool,
        steps: impl Iterator<Item = (BlockIndex, [Layers; 2])>,
    ) -> Self {
        let (mut blocks, mut coder) = (Vec::new(), Encoder::new());
        for (block, [before, after]) in steps.filter(|(_, [before, after])| before != after) {
            head.digest =
                head.digest.wrapping_sub(before.digest(block)).wrapping_add(after.digest(block));
            before.step(&after, &mut coder);
            blocks.push(block);
        }
        Self { head, is_whole, blocks, coded: coder.finish() }
    }

    /// The blocks' new layers, if they give the digest that the sender has.
    pub(crate) fn applied(
        &self,
        mut digest: u32,
        before: impl Fn(BlockIndex) -> Layers,
    ) -> Option<Vec<Layers>> {
        let mut coder = Decoder::new(&self.coded)?;
        let step = |block: &BlockIndex| {
            let before = before(*block);
            let after = before.step(&before, &mut coder);
            digest = digest.wrapping_sub(before.digest(*block)).wrapping_add(after.digest(*block));
            (!coder.has_overrun).then_some(after)
        };
        self.blocks.iter().map(step).collect::<Option<_>>().filter(|_| digest == self.head.digest)
    }
}

fn write_blocks(into: &mut Vec<u8>, blocks: &[BlockIndex]) -> Result<(), Error> {
    put_number(into, limit("blocks", blocks.len() as u64, MOST_BLOCKS)? as u64);
    let mut last = [0; 3];
    for at in blocks.iter().map(|block| block.to_array().map(i64::from)) {
        (0..3).for_each(|axis| put_signed(into, at[axis] - last[axis]));
        last = at;
    }
    Ok(())
}

/// `most` is the most blocks that the reader has room for.
fn read_blocks(from: &mut Reader<'_>, most: usize) -> Result<Vec<BlockIndex>, Error> {
    let all = VoxelBox::ADDRESSABLE;
    let span = i64::from(all.min().block().x)..=i64::from(all.max().block().x);
    let (mut blocks, mut at) = (Vec::new(), [0i64; 3]);
    for _ in 0..limit("blocks", from.number()?, most.min(MOST_BLOCKS))? {
        for coordinate in &mut at {
            *coordinate = coordinate.saturating_add(from.signed()?);
        }
        let block = BlockIndex::from(at.map(|it| it as i32));
        if !at.iter().all(|it| span.contains(it)) || blocks.last() >= Some(&block) {
            return Err(Error::Damaged("a block is out of reach or out of order"));
        }
        blocks.push(block);
    }
    Ok(blocks)
}

fn write_ages(into: &mut Vec<u8>, ages: &[(usize, Duration)]) -> Result<(), Error> {
    if !ages.is_empty() {
        put_number(into, limit("sensors", ages.len() as u64, MOST_ITEMS)? as u64);
    }
    for (sensor, age) in ages {
        put_number(into, *sensor as u64);
        put_number(into, age.as_micros().try_into().unwrap_or(u64::MAX));
    }
    Ok(())
}

/// An update that has none ends before their count.
fn read_ages(from: &mut Reader<'_>) -> Result<Vec<(usize, Duration)>, Error> {
    let count = if from.0.is_empty() { 0 } else { limit("sensors", from.number()?, MOST_ITEMS)? };
    (0..count)
        .map(|_| Ok((from.number()? as usize, Duration::from_micros(from.number()?))))
        .collect()
}

#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    Update(Update),
    /// What a copy has of each sender that it knows. Sequence 0 is nothing.
    Request(Vec<Position>),
}

impl Message {
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut contents = Vec::new();
        let flags = match self {
            Self::Update(Update { head, is_whole, blocks, coded }) => {
                head.write(&mut contents)?;
                write_blocks(&mut contents, blocks)?;
                put_part(&mut contents, coded);
                write_ages(&mut contents, &head.ages)?;
                (WHOLE * u16::from(*is_whole))
                    | (LAST * u16::from(head.is_last))
                    | (STALE * u16::from(head.is_stale))
            }
            Self::Request(positions) => {
                put_number(&mut contents, positions.len() as u64);
                positions.iter().for_each(|position| position.write(&mut contents));
                REQUEST
            }
        };
        envelope::seal(flags, &contents)
    }

    /// Takes the first message off `bytes`. What follows its known contents is for later releases.
    pub fn decode(bytes: &mut &[u8], most_blocks: usize) -> Result<Self, Error> {
        let (flags, contents) = envelope::open(bytes)?;
        let from = &mut Reader(&contents);
        if flags & REQUEST != 0 {
            let senders = 0..limit("senders", from.number()?, MOST_ITEMS)?;
            return senders
                .map(|_| Position::read(from))
                .collect::<Result<_, _>>()
                .map(Self::Request);
        }
        let mut head = Head::read(from, flags)?;
        let (blocks, coded) = (read_blocks(from, most_blocks)?, from.part()?.0.into());
        head.ages = read_ages(from)?;
        Ok(Self::Update(Update { head, is_whole: flags & WHOLE != 0, blocks, coded }))
    }
}

impl Position {
    fn write(&self, into: &mut Vec<u8>) {
        put_part(into, self.sender.as_bytes());
        put_number(into, self.run);
        put_number(into, self.sequence);
    }

    fn read(from: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(Self { sender: from.name()?, run: from.number()?, sequence: from.number()? })
    }
}

impl Head {
    fn write(&self, into: &mut Vec<u8>) -> Result<(), Error> {
        limit("bytes in a name", self.position.sender.len().max(self.frame.len()) as u64, 255)?;
        self.position.write(into);
        put_part(into, self.frame.as_bytes());
        let reals = [self.time, self.lattice.voxel_size(), self.max_distance];
        into.extend(reals.map(f64::to_le_bytes).as_flattened());
        into.push(u8::from(self.unknown == UnknownSpace::Obstacle));
        into.extend(self.digest.to_le_bytes());
        put_number(into, limit("tracks", self.tracks.len() as u64, MOST_ITEMS)? as u64);
        for track in &self.tracks {
            put_number(into, track.id);
            let vectors = track.position.iter().chain(&track.size).chain(&track.velocity);
            let reals = vectors.chain([&track.velocity_sigma, &track.unseen_for]);
            into.extend(reals.flat_map(|real| real.to_le_bytes()));
        }
        Ok(())
    }

    fn read(from: &mut Reader<'_>, flags: u16) -> Result<Self, Error> {
        let (position, frame) = (Position::read(from)?, from.name()?);
        let (time, size, max_distance) = (from.real()?, from.real()?, from.real()?);
        let lattice = Lattice::new(size).ok().filter(|_| time.is_finite() && max_distance > 0.0);
        let lattice = lattice.ok_or(Error::Damaged("its time or its lengths cannot be used"))?;
        let unknown = if from.byte()? == 0 { UnknownSpace::Free } else { UnknownSpace::Obstacle };
        let digest = u32::from_le_bytes(from.array()?);
        let tracks = (0..limit("tracks", from.number()?, MOST_ITEMS)?).map(|_| read_track(from));
        let tracks = tracks.collect::<Result<_, _>>()?;
        let (is_last, is_stale, ages) = (flags & LAST != 0, flags & STALE != 0, Vec::new());
        Ok(Self {
            position,
            frame,
            time,
            lattice,
            max_distance,
            unknown,
            digest,
            tracks,
            is_last,
            is_stale,
            ages,
        })
    }
}

fn read_track(from: &mut Reader<'_>) -> Result<Track, Error> {
    let (id, mut reals) = (from.number()?, [0.0; 11]);
    for real in &mut reals {
        *real = from.real()?;
    }
    let [position, size, velocity] =
        [0, 3, 6].map(|at| Vector3::from_row_slice(&reals[at..at + 3]));
    if !reals.iter().all(|real| real.abs() < 1e18) || size.min().min(reals[9]) < 0.0 {
        return Err(Error::Damaged("a track cannot be used"));
    }
    let mut track = Track::new(id, position.into(), size, velocity);
    (track.velocity_sigma, track.unseen_for) = (reals[9], reals[10]);
    Ok(track)
}
