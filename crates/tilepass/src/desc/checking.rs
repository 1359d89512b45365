//! How much is checked, what undefined contents look like, and what a frame is.

use std::fmt;
use std::str::FromStr;

use crate::debug::Result;

/// How much a device checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Check {
    /// Only the breaches that make a call fail are reported.
    #[default]
    Off,
    /// The rules of D3D12.
    Rules,
    /// The rules, reads of undefined contents, and traffic.
    All,
}

/// What undefined contents look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// Magenta and green stripes, and depth that fails and passes in stripes.
    Poison,
    /// What was there before, as on a desktop GPU.
    Keep,
    /// All bits clear.
    Zero,
}

macro_rules! spelt {
    ($type:ident: $($variant:ident $word:literal),*) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(match self { $($type::$variant => $word),* })
            }
        }

        impl FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<$type, String> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($word => Ok($type::$variant),)*
                    _ => Err(format!("{text:?} is not one of {}", [$($word),*].join(", "))),
                }
            }
        }
    };
}

spelt!(Check: Off "off", Rules "rules", All "all");
spelt!(Undefined: Poison "poison", Keep "keep", Zero "zero");

/// What ends a frame. Traffic, budgets and the ranking of advice are by the frame.
///
/// A name is a pattern in which `*` stands for any text, and letter case does not count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameEnd {
    /// A swap chain's `Present`.
    #[default]
    Present,
    /// A submission that holds a marker or an event of this name, or such a marker or event on a queue.
    Marker(String),
    /// A submission that writes the resource of this name.
    Write(String),
    /// A submission that copies the resource of this name to memory that the CPU reads.
    Readback(String),
}

impl FrameEnd {
    pub(crate) fn is_marker(&self, name: &str) -> bool {
        matches!(self, FrameEnd::Marker(pattern) if tilepass_report::text::matches_pattern(pattern, name))
    }
}

impl fmt::Display for FrameEnd {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            FrameEnd::Present => f.write_str("present"),
            FrameEnd::Marker(name) => write!(f, "marker={name}"),
            FrameEnd::Write(name) => write!(f, "write={name}"),
            FrameEnd::Readback(name) => write!(f, "readback={name}"),
        }
    }
}

impl FromStr for FrameEnd {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<FrameEnd, String> {
        let (kind, name) = text.split_once('=').unwrap_or((text, ""));
        match (kind.trim().to_ascii_lowercase().as_str(), name.trim()) {
            ("present", "") => Ok(FrameEnd::Present),
            ("marker", name) if !name.is_empty() => Ok(FrameEnd::Marker(name.to_owned())),
            ("write", name) if !name.is_empty() => Ok(FrameEnd::Write(name.to_owned())),
            ("readback", name) if !name.is_empty() => Ok(FrameEnd::Readback(name.to_owned())),
            _ => Err(format!("{text:?} is not one of present, marker=NAME, write=NAME, readback=NAME")),
        }
    }
}
