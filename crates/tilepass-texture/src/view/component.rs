//! Which stored channel each result of a read comes from.

use crate::Format;

/// `D3D12_SHADER_COMPONENT_MAPPING`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    /// The first channel in memory.
    Red,
    /// The second channel.
    Green,
    /// The third channel.
    Blue,
    /// The fourth channel.
    Alpha,
    /// The constant 0.
    Zero,
    /// The constant 1.
    One,
}

impl Component {
    /// The channel in memory that it reads.
    pub fn channel(self) -> Option<usize> {
        Some(self as usize).filter(|&channel| channel < 4)
    }

    /// The bits that `Zero` or `One` gives in a view of this format.
    pub(crate) fn constant(self, format: Format) -> u32 {
        match self {
            Component::One if format.is_integer() => 1,
            Component::One => 1f32.to_bits(),
            _ => 0,
        }
    }
}

/// What each of a shader's four result channels reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComponentMapping(pub [Component; 4]);

impl ComponentMapping {
    /// `D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING`
    pub const IDENTITY: ComponentMapping =
        ComponentMapping([Component::Red, Component::Green, Component::Blue, Component::Alpha]);

    /// Decodes `Shader4ComponentMapping`.
    pub fn from_raw(raw: u32) -> Option<ComponentMapping> {
        use Component::*;
        let component =
            |index: u32| [Red, Green, Blue, Alpha, Zero, One].get((raw >> (3 * index) & 7) as usize).copied();
        Some(ComponentMapping([component(0)?, component(1)?, component(2)?, component(3)?]))
    }

    /// The result channels that read these stored channels.
    pub(crate) fn readers(self, stored: u8) -> u8 {
        let reads = |&result: &usize| self.0[result].channel().is_some_and(|channel| stored >> channel & 1 != 0);
        (0..4).filter(reads).fold(0, |readers, result| readers | 1 << result)
    }
}

impl Default for ComponentMapping {
    fn default() -> ComponentMapping {
        ComponentMapping::IDENTITY
    }
}
