//! Numbers and text as bytes.

use crate::Error;

pub fn put_number(into: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        into.push(number as u8 | 0x80);
        number >>= 7;
    }
    into.push(number as u8);
}

pub fn put_signed(into: &mut Vec<u8>, number: i64) {
    put_number(into, ((number << 1) ^ (number >> 63)) as u64);
}

pub fn put_part(into: &mut Vec<u8>, part: &[u8]) {
    put_number(into, part.len() as u64);
    into.extend(part);
}

/// What is left to read.
pub struct Reader<'a>(pub &'a [u8]);

const SHORT: Error = Error::Damaged("its contents end early");

impl<'a> Reader<'a> {
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let (first, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(*first)
    }

    pub fn byte(&mut self) -> Result<u8, Error> {
        self.array().map(|[byte]| byte)
    }

    pub fn real(&mut self) -> Result<f64, Error> {
        self.array().map(f64::from_le_bytes)
    }

    pub fn number(&mut self) -> Result<u64, Error> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Error::Damaged("a number is too long"))
    }

    pub fn signed(&mut self) -> Result<i64, Error> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    pub fn part(&mut self) -> Result<Reader<'a>, Error> {
        let length = self.number()?.try_into().map_err(|_| SHORT)?;
        self.0.split_off(..length).map(Reader).ok_or(SHORT)
    }

    pub fn name(&mut self) -> Result<String, Error> {
        let name = self.part()?.0;
        crate::limit("bytes in a name", name.len() as u64, 255)?;
        str::from_utf8(name).map(Into::into).map_err(|_| Error::Damaged("a name is not UTF-8"))
    }
}
