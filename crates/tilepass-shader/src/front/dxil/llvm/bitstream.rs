//! LLVM's bitstream container: nested blocks of records, each a list of numbers.
//!
//! Depth and the total of numbers are bounded, and no count in the stream is trusted with an allocation.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Result, corrupt, within_limit};

const MAGIC: &[u8] = b"BC\xc0\xde";
const BLOCK_INFO: u64 = 0;
const MAX_DEPTH: usize = 8;
/// A record can be all literals, so the input's size does not bound this.
const MAX_NUMBERS: usize = 1 << 24;

#[derive(Default)]
pub struct BitcodeBlock {
    pub id: u64,
    pub blocks: Vec<BitcodeBlock>,
    /// For each record, its length and then its code and operands.
    numbers: Vec<u64>,
}

#[derive(Clone, Copy)]
pub struct BitcodeRecord<'a> {
    pub code: u64,
    pub operands: &'a [u64],
}

impl BitcodeRecord<'_> {
    /// Takes the first operand.
    pub fn take(&mut self) -> Result<u64> {
        self.operands.split_off_first().copied().ok_or_else(|| corrupt!("a record of kind {} is too short", self.code))
    }
}

impl BitcodeBlock {
    pub fn records(&self) -> impl Iterator<Item = BitcodeRecord<'_>> {
        let mut rest = &self.numbers[..];
        std::iter::from_fn(move || {
            let length = *rest.split_off_first()? as usize;
            let (&code, operands) = rest.split_off(..length)?.split_first()?;
            Some(BitcodeRecord { code, operands })
        })
    }

    pub fn blocks_of(&self, id: u64) -> impl Iterator<Item = &BitcodeBlock> {
        self.blocks.iter().filter(move |block| block.id == id)
    }
}

/// Reads the first block. Inner blocks whose ids are not `wanted` are skipped.
pub fn read(bytes: &[u8], wanted: &[u64]) -> Result<BitcodeBlock> {
    let bytes = bytes.strip_prefix(MAGIC).ok_or_else(|| corrupt!("the module is not LLVM bitcode"))?;
    let mut reader = BitReader { bytes, position: 0, wanted, shared: FxHashMap::default(), numbers: 0 };
    let block = if reader.fixed(2)? == 1 { reader.block(0)? } else { None };
    block.ok_or_else(|| corrupt!("the bitcode does not start with a module"))
}

#[derive(Clone, Copy)]
enum OperandEncoding {
    Literal(u64),
    Fixed(u32),
    Variable(u32),
    /// Of the encoding that follows.
    Array,
    Char6,
    Blob,
}

type Abbreviation = Rc<[OperandEncoding]>;

struct BitReader<'a> {
    bytes: &'a [u8],
    /// In bits.
    position: usize,
    wanted: &'a [u64],
    /// The abbreviations that every block of an id starts with.
    shared: FxHashMap<u64, Vec<Abbreviation>>,
    numbers: usize,
}

impl BitReader<'_> {
    /// `width` is at most 32.
    fn fixed(&mut self, width: u32) -> Result<u64> {
        let start = self.position;
        self.position += width as usize;
        if self.position > 8 * self.bytes.len() {
            return Err(corrupt!("the bitcode ends too early"));
        }
        let rest = &self.bytes[start / 8..];
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        Ok(word >> (start % 8) & ((1 << width) - 1))
    }

    /// Chunks of `width` bits, each with a top bit that says whether another follows.
    fn variable(&mut self, width: u32) -> Result<u64> {
        let more = 1 << (width - 1);
        let mut value = 0;
        for shift in (0..64).step_by(width as usize - 1) {
            let chunk = self.fixed(width)?;
            value |= (chunk & (more - 1)) << shift;
            if chunk & more == 0 {
                return Ok(value);
            }
        }
        Err(corrupt!("a number in the bitcode has more than 64 bits"))
    }

    fn align(&mut self) {
        self.position = self.position.next_multiple_of(32);
    }

    fn count(&mut self, numbers: usize) -> Result<()> {
        self.numbers += numbers;
        within_limit(self.numbers, MAX_NUMBERS, "numbers in its bitcode")
    }

    fn block(&mut self, depth: usize) -> Result<Option<BitcodeBlock>> {
        within_limit(depth, MAX_DEPTH, "levels of bitcode blocks")?;
        let id = self.variable(8)?;
        let width = self.variable(4)?;
        self.align();
        let words = self.fixed(32)? as usize;
        if id != BLOCK_INFO && !self.wanted.contains(&id) {
            self.position += 32 * words;
            return Ok(None);
        }
        if !(2..=32).contains(&width) {
            return Err(corrupt!("a bitcode block's codes are {width} bits wide"));
        }
        let mut block = BitcodeBlock { id, ..BitcodeBlock::default() };
        let mut abbreviations = self.shared.get(&id).cloned().unwrap_or_default();
        self.count(abbreviations.len() + size_of::<BitcodeBlock>())?;
        let mut described = 0;
        loop {
            match self.fixed(width as u32)? {
                0 => break,
                1 => block.blocks.extend(self.block(depth + 1)?),
                2 => {
                    let abbreviation = self.abbreviation()?;
                    let list =
                        if id == BLOCK_INFO { self.shared.entry(described).or_default() } else { &mut abbreviations };
                    list.push(abbreviation);
                }
                code => {
                    let start = self.record(code, &abbreviations, &mut block.numbers)?;
                    if let (BLOCK_INFO, &[1, block_id, ..]) = (id, &block.numbers[start..]) {
                        described = block_id;
                    }
                }
            }
        }
        self.align();
        Ok(Some(block))
    }

    fn abbreviation(&mut self) -> Result<Abbreviation> {
        (0..self.variable(5)?).map(|_| self.encoding()).collect()
    }

    fn encoding(&mut self) -> Result<OperandEncoding> {
        self.count(2)?;
        if self.fixed(1)? == 1 {
            return Ok(OperandEncoding::Literal(self.variable(8)?));
        }
        let kind = self.fixed(3)?;
        Ok(match (kind, if kind <= 2 { self.variable(5)? } else { 0 }) {
            (1 | 2, 0) => OperandEncoding::Literal(0),
            (1, width @ 1..=32) => OperandEncoding::Fixed(width as u32),
            (2, width @ 2..=32) => OperandEncoding::Variable(width as u32),
            (3, _) => OperandEncoding::Array,
            (4, _) => OperandEncoding::Char6,
            (5, _) => OperandEncoding::Blob,
            _ => return Err(corrupt!("an abbreviation has an unknown encoding")),
        })
    }

    /// Appends a record, and returns where its code is.
    fn record(&mut self, code: u64, abbreviations: &[Abbreviation], numbers: &mut Vec<u64>) -> Result<usize> {
        const UNABBREVIATED: [OperandEncoding; 3] =
            [OperandEncoding::Variable(6), OperandEncoding::Array, OperandEncoding::Variable(6)];
        let mut encodings = match code.checked_sub(4) {
            None => &UNABBREVIATED[..],
            Some(index) => {
                abbreviations.get(index as usize).ok_or_else(|| corrupt!("there is no abbreviation {code}"))?
            }
        }
        .iter();
        numbers.push(0);
        let start = numbers.len();
        while let Some(&encoding) = encodings.next() {
            let (count, element) = match encoding {
                OperandEncoding::Array => {
                    (self.variable(6)?, encodings.next().copied().unwrap_or(OperandEncoding::Array))
                }
                OperandEncoding::Blob => (self.variable(6)?, OperandEncoding::Fixed(8)),
                scalar => (1, scalar),
            };
            let is_blob = matches!(encoding, OperandEncoding::Blob);
            self.count(count.min(u32::MAX.into()) as usize)?;
            is_blob.then(|| self.align());
            for _ in 0..count {
                numbers.push(self.scalar(element)?);
            }
            is_blob.then(|| self.align());
        }
        numbers[start - 1] = (numbers.len() - start) as u64;
        self.count(1).and(Ok(start))
    }

    fn scalar(&mut self, encoding: OperandEncoding) -> Result<u64> {
        const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
        match encoding {
            OperandEncoding::Literal(value) => Ok(value),
            OperandEncoding::Fixed(width) => self.fixed(width),
            OperandEncoding::Variable(width) => self.variable(width),
            OperandEncoding::Char6 => Ok(CHAR6[self.fixed(6)? as usize].into()),
            OperandEncoding::Array | OperandEncoding::Blob => {
                Err(corrupt!("an abbreviation's array has no scalar element"))
            }
        }
    }
}
