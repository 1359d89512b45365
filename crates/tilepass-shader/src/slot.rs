//! The scalars that enter and leave a shader. Each is one row of lanes.

use std::fmt;

/// One scalar that a shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum InputSlot {
    /// A component of the input signature. In a pixel shader `vertex` is that of `GetAttributeAtVertex`. `interpolation`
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
        location: PixelLocation,
    },
    VertexId,
    InstanceId,
    PrimitiveId,
    /// All ones for a front face, else zero.
    IsFrontFace,
    SampleIndex,
    Coverage,
    InnerCoverage,
    ShadingRate,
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
    Perspective(PixelLocation),
    NoPerspective(PixelLocation),
}

/// Where in the pixel an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum PixelLocation {
    #[default]
    Centre,
    Centroid,
    Sample,
}

impl Interpolation {
    /// Decodes an interpolation mode, which DXBC and DXIL number alike.
    pub(crate) fn from_raw(mode: u32) -> Self {
        match mode {
            2 => Self::Perspective(PixelLocation::Centre),
            3 => Self::Perspective(PixelLocation::Centroid),
            4 => Self::NoPerspective(PixelLocation::Centre),
            5 => Self::NoPerspective(PixelLocation::Centroid),
            6 => Self::Perspective(PixelLocation::Sample),
            7 => Self::NoPerspective(PixelLocation::Sample),
            _ => Self::Constant,
        }
    }

    pub fn location(self) -> PixelLocation {
        match self {
            Self::Constant => PixelLocation::Centre,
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
    CullPrimitive,
}

/// What a shader promises of the depth that it writes, against the rasterised depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DepthBound {
    Any,
    GreaterEqual,
    LessEqual,
}

/// A component that one stage hands to the next, of whichever vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire {
    pub is_patch_constant: bool,
    pub register: u8,
    pub component: u8,
}

impl InputSlot {
    pub(crate) fn wire(self) -> Option<Wire> {
        match self {
            Self::Attribute { register, component, .. } => Some(Wire { is_patch_constant: false, register, component }),
            Self::PatchConstant { register, component } => Some(Wire { is_patch_constant: true, register, component }),
            _ => None,
        }
    }
}

impl OutputSlot {
    pub(crate) fn wire(self) -> Option<Wire> {
        match self {
            Self::Attribute { register, component, .. } => Some(Wire { is_patch_constant: false, register, component }),
            Self::PatchConstant { register, component } => Some(Wire { is_patch_constant: true, register, component }),
            _ => None,
        }
    }
}

fn component_letter(component: u8) -> char {
    ['x', 'y', 'z', 'w'][usize::from(component % 4)]
}

/// A register as DXBC's assembly spells it: `v1.x`, or `v[2][1].x` for a vertex other than the first.
fn write_register(f: &mut fmt::Formatter<'_>, file: &str, vertex: u8, register: u8, component: u8) -> fmt::Result {
    match vertex {
        0 => write!(f, "{file}{register}.{}", component_letter(component)),
        _ => write!(f, "{file}[{vertex}][{register}].{}", component_letter(component)),
    }
}

impl fmt::Display for InputSlot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, component) = match *self {
            Self::Attribute { vertex, register, component, .. } => {
                return write_register(f, "v", vertex, register, component);
            }
            Self::PatchConstant { register, component } => return write_register(f, "patch", 0, register, component),
            Self::Position { component, .. } => ("Position", component),
            Self::DomainLocation { component } => ("DomainLocation", component),
            Self::Thread(ThreadSlot::GroupId { axis }) => ("GroupId", axis),
            Self::Thread(ThreadSlot::GroupThreadId { axis }) => ("GroupThreadId", axis),
            scalar => return write!(f, "{scalar:?}"),
        };
        write!(f, "{name}.{}", component_letter(component))
    }
}

impl fmt::Display for OutputSlot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Attribute { vertex, register, component } => write_register(f, "o", vertex, register, component),
            Self::PatchConstant { register, component } => write_register(f, "patch", 0, register, component),
            Self::Target { index, component } => write_register(f, "Target", 0, index, component),
            scalar => write!(f, "{scalar:?}"),
        }
    }
}
