//! The `DXBC` container that holds shaders of either kind, and serialised root signatures.
//!
//! A container is a header with a checksum, a table of offsets, and parts named by four characters.

mod checksum;
pub(crate) mod signature;

use crate::error::{Result, corrupt, within_limit};
use crate::limits;

/// The name of a part, such as `*b"RTS0"`.
pub type FourCc = [u8; 4];

const MAGIC: FourCc = *b"DXBC";
const CHECKSUM: std::ops::Range<usize> = 4..20;
const HEADER_BYTES: usize = 32;
const PART_HEADER_BYTES: usize = 8;

/// A container whose parts all lie within its bytes.
#[derive(Clone, Debug)]
pub struct Container<'a> {
    bytes: &'a [u8],
    parts: Vec<(FourCc, &'a [u8])>,
}

impl<'a> Container<'a> {
    /// Finds the parts. The checksum is left to [`Container::verify_checksum`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        if bytes.len() < HEADER_BYTES {
            return Err(corrupt!("{} bytes are too few for a container", bytes.len()));
        }
        if bytes[..4] != MAGIC {
            return Err(corrupt!("the container does not start with \"DXBC\""));
        }
        let version = word_at(bytes, 20)?;
        if version != 1 {
            return Err(corrupt!("the container's version is {version:#x}, not 1"));
        }
        let size = word_at(bytes, 24)? as usize;
        within_limit(size, limits::CONTAINER_BYTES, "bytes")?;
        let bytes = bytes
            .get(..size)
            .ok_or_else(|| corrupt!("the container says it has {size} bytes, but {} were given", bytes.len()))?;
        let parts = (0..word_at(bytes, 28)? as usize)
            .map(|index| part_at(bytes, word_at(bytes, HEADER_BYTES + 4 * index)? as usize))
            .collect::<Result<_>>()?;
        Ok(Self { bytes, parts })
    }

    /// The contents of the first part called `name`.
    pub fn part(&self, name: FourCc) -> Option<&'a [u8]> {
        self.parts().find(|part| part.0 == name).map(|part| part.1)
    }

    /// Every part's name and contents, in order.
    pub fn parts(&self) -> impl Iterator<Item = (FourCc, &'a [u8])> {
        self.parts.iter().copied()
    }

    /// The checksum in the header.
    pub fn checksum(&self) -> [u8; 16] {
        std::array::from_fn(|index| self.bytes[CHECKSUM.start + index])
    }

    /// Checks the header's checksum against the contents. Compilers that cannot sign leave it zero, or
    /// fill it with ones (the "bypass" hash), and both pass.
    pub fn verify_checksum(&self) -> Result<()> {
        let stated = self.checksum();
        if stated == [0; 16] || stated == [1; 16] || stated == checksum::compute(&self.bytes[CHECKSUM.end..]) {
            Ok(())
        } else {
            Err(corrupt!("the container's checksum does not match its contents"))
        }
    }
}

/// Builds a container of `parts`, with its checksum.
pub fn write(parts: &[(FourCc, &[u8])]) -> Vec<u8> {
    let table_end = HEADER_BYTES + 4 * parts.len();
    let mut offsets = Vec::new();
    let mut body = Vec::new();
    for (name, contents) in parts {
        offsets.push((table_end + body.len()) as u32);
        body.extend(name);
        body.extend((contents.len() as u32).to_le_bytes());
        body.extend(*contents);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    let header = [1, (table_end + body.len()) as u32, parts.len() as u32];
    let mut signed: Vec<u8> = header.iter().chain(&offsets).flat_map(|word| word.to_le_bytes()).collect();
    signed.extend(body);
    [&MAGIC[..], &checksum::compute(&signed), &signed].concat()
}

fn part_at(bytes: &[u8], offset: usize) -> Result<(FourCc, &[u8])> {
    let name = word_at(bytes, offset)?.to_le_bytes();
    let size = word_at(bytes, offset + 4)? as usize;
    let contents = bytes[offset + PART_HEADER_BYTES..]
        .get(..size)
        .ok_or_else(|| corrupt!("part {} runs past the end of the container", name.escape_ascii()))?;
    Ok((name, contents))
}

/// The little-endian word at byte `offset`.
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> Result<u32> {
    let word = bytes.get(offset..).and_then(<[u8]>::first_chunk);
    word.map(|word| u32::from_le_bytes(*word)).ok_or_else(|| corrupt!("offset {offset} is past the end of its part"))
}
