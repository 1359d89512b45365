//! Instructions that go through a descriptor.

use tilepass_texture::{AtomicOp, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DescriptorAccess {
    pub op: AccessOp,
    /// The binding range of the resource.
    pub range: u16,
    pub sampler_range: Option<u16>,
    /// A structured buffer's stride as the shader declares it.
    pub stride: u16,
    /// The roles that it has arguments for, as bits. The arguments are in the order of the bits.
    pub roles: u32,
    /// Whether it logs what is undefined, and has marks among its results.
    pub tracked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessOp {
    Sample(LodMode),
    Gather {
        channel: u8,
    },
    /// The clamped and the unclamped level of detail.
    QueryLod,
    Load,
    Store,
    LoadRaw {
        half: bool,
    },
    StoreRaw {
        half: bool,
    },
    /// Raw if it has a [`Role::ByteOffset`].
    Atomic(AtomicOp),
    Counter {
        increment: bool,
    },
    Dimensions,
    SampleCount,
    /// All ones if the read with the same arguments meets only mapped tiles, else zero.
    Status(ReadSort),
    /// The low and the high word of an acceleration structure's address.
    Address,
    /// The four words that [`AccessOp::WriteFeedback`] takes as its values.
    SampledLevel(LodMode),
    WriteFeedback,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReadSort {
    Sample(LodMode),
    Gather,
    Load,
    /// The components are bits.
    LoadRaw {
        half: bool,
        components: u8,
    },
}

/// How a sample finds its level of detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LodMode {
    /// From its quad, with [`Role::Level`] as a bias.
    Implicit,
    Level,
    Gradients,
}

/// What an argument is for. One that is absent counts as zero, unless the operation then does without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The index within the range.
    Descriptor,
    Sampler,
    Coordinate(usize),
    TexelOffset(usize),
    /// The element of a structured buffer.
    Element,
    ByteOffset,
    /// A level of detail, a bias, a mip level or a sample.
    Level,
    MinLod,
    Reference,
    Ddx(usize),
    Ddy(usize),
    Value(usize),
    Compare(usize),
    /// Which of the stored values are undefined, as bits.
    Undefined,
}

impl Role {
    pub const COUNT: usize = 27;

    /// Every role, in the order of [`Role::number`].
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Descriptor, Self::Sampler]
            .into_iter()
            .chain((0..4).map(Self::Coordinate))
            .chain((0..3).map(Self::TexelOffset))
            .chain([Self::Element, Self::ByteOffset, Self::Level, Self::MinLod, Self::Reference])
            .chain((0..3).map(Self::Ddx))
            .chain((0..3).map(Self::Ddy))
            .chain((0..4).map(Self::Value))
            .chain((0..2).map(Self::Compare))
            .chain([Self::Undefined])
    }

    #[inline]
    pub fn bit(self) -> u32 {
        1 << self.number()
    }

    #[inline]
    pub fn number(self) -> usize {
        match self {
            Self::Descriptor => 0,
            Self::Sampler => 1,
            Self::Coordinate(axis) => 2 + axis,
            Self::TexelOffset(axis) => 6 + axis,
            Self::Element => 9,
            Self::ByteOffset => 10,
            Self::Level => 11,
            Self::MinLod => 12,
            Self::Reference => 13,
            Self::Ddx(axis) => 14 + axis,
            Self::Ddy(axis) => 17 + axis,
            Self::Value(channel) => 20 + channel,
            Self::Compare(word) => 24 + word,
            Self::Undefined => 26,
        }
    }
}

impl DescriptorAccess {
    /// Where among the arguments a role is.
    #[inline]
    pub fn position(&self, role: Role) -> Option<usize> {
        (self.roles & role.bit() != 0).then(|| (self.roles & (role.bit() - 1)).count_ones() as usize)
    }

    /// A [`Kind::ConstantLoad`](super::Kind::ConstantLoad), with the same arguments, as an access.
    pub fn of_constant(range: u32) -> Self {
        Self {
            op: AccessOp::LoadRaw { half: false },
            range: range as u16,
            sampler_range: None,
            stride: 0,
            roles: Role::Descriptor.bit() | Role::ByteOffset.bit(),
            tracked: false,
        }
    }
}

impl AccessOp {
    pub fn writes(self) -> bool {
        matches!(
            self,
            Self::Store | Self::StoreRaw { .. } | Self::Atomic(_) | Self::Counter { .. } | Self::WriteFeedback
        )
    }

    /// Whether its results depend on the resource's contents.
    pub fn reads(self) -> bool {
        use AccessOp::*;
        matches!(self, Sample(_) | Gather { .. } | Load | LoadRaw { .. } | Atomic(_) | Counter { .. })
    }

    pub fn reads_quad(self) -> bool {
        use LodMode::Implicit;
        matches!(
            self,
            Self::Sample(Implicit)
                | Self::QueryLod
                | Self::SampledLevel(Implicit)
                | Self::Status(ReadSort::Sample(Implicit))
        )
    }

    pub fn width(self) -> Width {
        match self {
            Self::LoadRaw { half: true }
            | Self::StoreRaw { half: true }
            | Self::Status(ReadSort::LoadRaw { half: true, .. }) => Width::Bits16,
            _ => Width::Bits32,
        }
    }
}
