//! The scalars that enter and leave a shader. Each is one row of lanes.

/// One scalar that a shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum InputSlot {
    /// A component of the input signature. `vertex` is 0 in vertex and pixel shaders, and `interpolation`
    /// matters only in pixel shaders, whose clip distances and array indices arrive this way too.
    Attribute {
        vertex: u8,
        register: u8,
        component: u8,
        interpolation: Interpolation,
    },
    PatchConstant {
        register: u8,
        component: u8,
    },
    /// A component of a pixel shader's `SV_Position`; the fourth is clip-space w, not its reciprocal.
    Position {
        component: u8,
        location: Location,
    },
    VertexId,
    InstanceId,
    PrimitiveId,
    /// All ones for a front face, else zero.
    IsFrontFace,
    SampleIndex,
    Coverage,
    GsInstanceId,
    DomainLocation {
        component: u8,
    },
    /// Filled by the executor itself.
    Thread(ThreadSlot),
}

/// Where a compute thread stands in its dispatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ThreadSlot {
    GroupId { axis: u8 },
    GroupThreadId { axis: u8 },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Interpolation {
    /// `nointerpolation`: the bits of the leading vertex.
    #[default]
    Constant,
    Perspective(Location),
    NoPerspective(Location),
}

/// Where in the pixel an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Location {
    #[default]
    Centre,
    Centroid,
    Sample,
}

impl Interpolation {
    /// Decodes an interpolation mode, which DXBC and DXIL number alike.
    pub(crate) fn from_raw(mode: u32) -> Self {
        match mode {
            2 => Self::Perspective(Location::Centre),
            3 => Self::Perspective(Location::Centroid),
            4 => Self::NoPerspective(Location::Centre),
            5 => Self::NoPerspective(Location::Centroid),
            6 => Self::Perspective(Location::Sample),
            7 => Self::NoPerspective(Location::Sample),
            _ => Self::Constant,
        }
    }

    pub fn location(self) -> Location {
        match self {
            Self::Constant => Location::Centre,
            Self::Perspective(location) | Self::NoPerspective(location) => location,
        }
    }
}

/// One scalar that a shader writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum OutputSlot {
    /// A component of the output signature, `SV_Position` included. `vertex` is 0 but in hull shaders.
    Attribute {
        vertex: u8,
        register: u8,
        component: u8,
    },
    PatchConstant {
        register: u8,
        component: u8,
    },
    Target {
        index: u8,
        component: u8,
    },
    Depth(DepthBound),
    Coverage,
    StencilRef,
}

/// What a shader promises of the depth that it writes, against the rasterised depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DepthBound {
    Any,
    GreaterEqual,
    LessEqual,
}
