//! A message's header, checksum and compression.

use crate::{Error, limit};
use miniz_oxide::{deflate, inflate};

const MAGIC: [u8; 4] = *b"FCHG";
const VERSION: u16 = 1;
const MOST_BYTES: usize = 1 << 29;

pub const HEADER_BYTES: usize = 20;

/// Whether these are the first bytes of a message.
pub fn is_stream(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
}

fn word(header: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([header[at], header[at + 1], header[at + 2], header[at + 3]])
}

fn checksum(header: &[u8], packed: &[u8]) -> u32 {
    let mut sum = crc32fast::Hasher::new();
    sum.update(&header[..16]);
    sum.update(packed);
    sum.finalize()
}

/// The length of the message that starts with these bytes.
pub fn message_bytes(start: &[u8]) -> Result<usize, Error> {
    if !MAGIC.starts_with(&start[..start.len().min(4)]) {
        return Err(Error::Foreign);
    }
    let header = start.get(..HEADER_BYTES).ok_or(Error::Cut)?;
    match word(header, 4) as u16 {
        VERSION => Ok(HEADER_BYTES + limit("bytes", word(header, 8).into(), MOST_BYTES)?),
        other => Err(Error::Later(other)),
    }
}

pub fn seal(flags: u16, contents: &[u8]) -> Result<Vec<u8>, Error> {
    let plain = limit("bytes", contents.len() as u64, MOST_BYTES)?;
    let packed = deflate::compress_to_vec(contents, 2);
    let words = [u32::from(VERSION) | u32::from(flags) << 16, packed.len() as u32, plain as u32];
    let mut message = [&MAGIC, words.map(u32::to_le_bytes).as_flattened()].concat();
    message.extend(checksum(&message, &packed).to_le_bytes());
    message.extend(packed);
    Ok(message)
}

/// Takes the first message off `bytes`, and gives its flags and contents.
pub fn open(bytes: &mut &[u8]) -> Result<(u16, Vec<u8>), Error> {
    let message = bytes.split_off(..message_bytes(bytes)?).ok_or(Error::Cut)?;
    let (header, packed) = message.split_at(HEADER_BYTES);
    if checksum(header, packed) != word(header, 16) {
        return Err(Error::Damaged("its checksum is wrong"));
    }
    let plain = limit("bytes", word(header, 12).into(), MOST_BYTES)?;
    let contents = inflate::decompress_to_vec_with_limit(packed, plain).ok();
    let contents = contents.filter(|it| it.len() == plain);
    Ok(((word(header, 4) >> 16) as u16, contents.ok_or(Error::Damaged("it cannot be unpacked"))?))
}
