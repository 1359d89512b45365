//! How much is checked, and what undefined contents look like.

use std::fmt;
use std::str::FromStr;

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
