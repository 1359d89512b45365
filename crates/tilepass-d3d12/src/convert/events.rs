//! The names that `BeginEvent` is given: plain strings, or what PIX's event runtime encodes.

use crate::com::{bytes, decode_narrow_bytes, decode_wide_bytes};

use std::ffi::c_void;

const WIDE_STRING: u32 = 0;
const NARROW_STRING: u32 = 1;
const PIX_BLOB: u32 = 2;
const PIX_BLOB_V2: u32 = 6_345_127;

/// The name of an event or marker as a call gives it. A null pointer is an empty name.
pub unsafe fn name_at(metadata: u32, data: *const c_void, size: u32) -> String {
    name(metadata, bytes(data, size as usize, "the event").unwrap_or_default())
}

fn name(metadata: u32, data: &[u8]) -> String {
    match metadata {
        WIDE_STRING => decode_wide_bytes(data),
        NARROW_STRING => decode_narrow_bytes(data),
        PIX_BLOB | PIX_BLOB_V2 => PixEvent(data).event().unwrap_or_else(|| "PIX event".into()),
        _ => format!("event of type {metadata}"),
    }
}

/// A PIX event is 64-bit words: a header, perhaps a colour and a context, a format string and its arguments.
struct PixEvent<'a>(&'a [u8]);

impl PixEvent<'_> {
    fn word(&mut self) -> Option<u64> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*word))
    }

    /// PIX packs wide characters in 16 bits on every platform.
    fn string(&mut self, is_narrow: bool) -> String {
        let unit = if is_narrow { 1 } else { 2 };
        let length = self.0.chunks(unit).take_while(|character| character.iter().any(|&byte| byte != 0)).count();
        let wide = || Vec::from_iter(self.0.as_chunks().0.iter().take(length).copied().map(u16::from_le_bytes));
        let text = if is_narrow { decode_narrow_bytes(self.0) } else { String::from_utf16_lossy(&wide()) };
        self.0 = self.0.get(((length + 1) * unit).next_multiple_of(8)..).unwrap_or_default();
        text
    }

    /// A string after a word that says how wide it is.
    fn described_string(&mut self) -> Option<String> {
        const IS_NARROW: u64 = 1 << 54;
        let is_narrow = self.word()? & IS_NARROW != 0;
        Some(self.string(is_narrow))
    }

    fn event(&mut self) -> Option<String> {
        // The second encoding keeps the event's size and traits in the header's low bits, where the first has zeros.
        const SIZE: u64 = 0x7f;
        const ON_CONTEXT: u64 = 0x1 << 12;
        const IS_NARROW: u64 = 0x2 << 12;
        const HAS_COLOUR: u64 = 0xf0 << 12;
        let header = self.word()?;
        let is_first_encoding = header & SIZE == 0;
        if is_first_encoding || header & HAS_COLOUR == HAS_COLOUR {
            self.word()?;
        }
        if !is_first_encoding && header & ON_CONTEXT != 0 {
            self.word()?;
        }
        let format = if is_first_encoding { self.described_string()? } else { self.string(header & IS_NARROW != 0) };
        Some(self.formatted(&format).unwrap_or(format))
    }

    /// Fills in `printf`'s conversions, without their widths and precisions.
    fn formatted(&mut self, format: &str) -> Option<String> {
        let mut text = String::new();
        let mut characters = format.chars();
        while let Some(character) = characters.next() {
            if character != '%' {
                text.push(character);
                continue;
            }
            text += &match characters.find(|&next| !"0123456789.-+ #hlzI".contains(next))? {
                '%' => "%".into(),
                's' | 'S' => self.described_string()?,
                'd' | 'i' => (self.word()? as i64).to_string(),
                'u' => self.word()?.to_string(),
                'f' | 'g' | 'e' => f64::from_bits(self.word()?).to_string(),
                _ => format!("{:x}", self.word()?),
            };
        }
        Some(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::declarations::WCHAR;

    fn words(words: &[u64]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_le_bytes()).collect()
    }

    #[test]
    fn each_encoding_gives_the_name() {
        let text = |text: &[u8; 8]| u64::from_le_bytes(*text);
        let narrow = 8 << 55 | 1 << 54;
        let wide: Vec<u8> = "Sky\0".chars().flat_map(|character| (character as WCHAR).to_ne_bytes()).collect();
        let cases = [
            (WIDE_STRING, wide, "Sky"),
            (NARROW_STRING, b"Sky".to_vec(), "Sky"),
            (PIX_BLOB, words(&[2 << 10, 0xff00ff, narrow, text(b"Shadows\0")]), "Shadows"),
            (PIX_BLOB, words(&[1 << 10, 0, narrow, text(b"%s %2d\0\0"), narrow, text(b"Mip\0\0\0\0\0"), 7]), "Mip 7"),
            (PIX_BLOB, words(&[3 | 1 << 7 | 0xf2 << 12, 0xff00ff, text(b"Bloom\0\0\0")]), "Bloom"),
            (PIX_BLOB, words(&[2 | 1 << 7 | 0x2 << 12, text(b"100%\0\0\0\0")]), "100%"),
            (PIX_BLOB_V2, words(&[4 | 1 << 7 | 0xf3 << 12, 0xff00ff, 0x1234, text(b"Fog\0\0\0\0\0")]), "Fog"),
            (PIX_BLOB_V2, words(&[3 | 1 << 7 | 0x31 << 12, 0x1234, text(b"S\0u\0n\0\0\0")]), "Sun"),
            (PIX_BLOB, vec![1, 2, 3], "PIX event"),
        ];
        for (metadata, data, expected) in cases {
            assert_eq!(name(metadata, &data), expected);
        }
    }
}
