//! What reading a report and reading suppressions have in common.

use std::fmt;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use crate::text::printable;

/// Why a file could not be understood.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// Counted from 1.
    pub line: Option<usize>,
    /// What is wrong there.
    pub message: String,
}

impl ReadError {
    pub(crate) fn new(line: Option<usize>, message: impl Into<String>) -> ReadError {
        ReadError { line, message: message.into() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&printable(&self.message))
    }
}

impl std::error::Error for ReadError {}

/// The text of a file in UTF-8, or in what its byte-order mark says.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    // Version 1 of both formats allows UTF-16 with no mark, and such files must go on opening.
    let unmarked = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (text, _, is_malformed) = unmarked.decode(bytes);
    if is_malformed {
        let line = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).map(|index| index + 1);
        return Err(ReadError::new(line, "this is neither UTF-8 nor UTF-16; save the file as UTF-8"));
    }
    Ok(text.into_owned())
}
