//! Sampler state.

/// `D3D12_FILTER_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FilterType {
    Point,
    Linear,
}

/// `D3D12_FILTER_REDUCTION_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    Standard,
    Comparison,
    Minimum,
    Maximum,
}

/// A `D3D12_FILTER`, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Filter {
    pub min: FilterType,
    pub mag: FilterType,
    pub mip: FilterType,
    pub anisotropic: bool,
    pub reduction: Reduction,
}

impl Filter {
    pub const MIN_MAG_MIP_POINT: Filter = Filter::uniform(FilterType::Point);
    pub const MIN_MAG_MIP_LINEAR: Filter = Filter::uniform(FilterType::Linear);
    pub const MIN_MAG_LINEAR_MIP_POINT: Filter = Filter { mip: FilterType::Point, ..Filter::MIN_MAG_MIP_LINEAR };
    pub const ANISOTROPIC: Filter = Filter { anisotropic: true, ..Filter::MIN_MAG_MIP_LINEAR };

    const fn uniform(filter: FilterType) -> Filter {
        Filter { min: filter, mag: filter, mip: filter, anisotropic: false, reduction: Reduction::Standard }
    }

    pub fn from_raw(raw: u32) -> Option<Filter> {
        let filter = |shift: u32| [FilterType::Point, FilterType::Linear].get((raw >> shift & 3) as usize).copied();
        let reductions = [Reduction::Standard, Reduction::Comparison, Reduction::Minimum, Reduction::Maximum];
        let min = filter(4)?;
        let mag = filter(2)?;
        let mip = filter(0)?;
        let anisotropic = raw & 0x40 != 0;
        let reduction = *reductions.get((raw >> 7) as usize)?;
        let is_linear = min == FilterType::Linear && mag == FilterType::Linear;
        (is_linear || !anisotropic).then_some(Filter { min, mag, mip, anisotropic, reduction })
    }

    pub fn to_raw(self) -> u32 {
        let types = (self.min as u32) << 4 | (self.mag as u32) << 2 | self.mip as u32;
        (self.reduction as u32) << 7 | u32::from(self.anisotropic) << 6 | types
    }
}

/// `D3D12_TEXTURE_ADDRESS_MODE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum AddressMode {
    Wrap = 1,
    Mirror = 2,
    Clamp = 3,
    Border = 4,
    MirrorOnce = 5,
}

impl AddressMode {
    pub fn from_raw(raw: u32) -> Option<AddressMode> {
        use AddressMode::*;
        [Wrap, Mirror, Clamp, Border, MirrorOnce].into_iter().find(|&mode| mode as u32 == raw)
    }
}

/// `D3D12_COMPARISON_FUNC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum ComparisonFunc {
    Never = 1,
    Less = 2,
    Equal = 3,
    LessEqual = 4,
    Greater = 5,
    NotEqual = 6,
    GreaterEqual = 7,
    Always = 8,
}

impl ComparisonFunc {
    pub fn from_raw(raw: u32) -> Option<ComparisonFunc> {
        use ComparisonFunc::*;
        [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always].into_iter().find(|&f| f as u32 == raw)
    }
}

/// `D3D12_SAMPLER_DESC2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub filter: Filter,
    /// For u, v and w.
    pub address: [AddressMode; 3],
    pub mip_lod_bias: f32,
    pub max_anisotropy: u32,
    pub comparison: ComparisonFunc,
    /// For an integer format, the integers' bits.
    pub border_color: [f32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
}

impl Sampler {
    /// Trilinear, and clamped at the edges.
    pub const DEFAULT: Sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Clamp);

    /// A sampler that uses every mip level, with one address mode for all axes.
    pub const fn new(filter: Filter, address: AddressMode) -> Sampler {
        Sampler {
            filter,
            address: [address; 3],
            mip_lod_bias: 0.0,
            max_anisotropy: 1,
            comparison: ComparisonFunc::Never,
            border_color: [0.0; 4],
            min_lod: 0.0,
            max_lod: f32::MAX,
        }
    }
}

impl Default for Sampler {
    fn default() -> Sampler {
        Sampler::DEFAULT
    }
}
