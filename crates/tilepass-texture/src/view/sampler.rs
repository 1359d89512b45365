//! Sampler state.

/// `D3D12_FILTER_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FilterType {
    /// Takes the nearest texel or mip level.
    Point,
    /// Blends the two nearest.
    Linear,
}

/// `D3D12_FILTER_REDUCTION_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    /// The weighted mean of the texels.
    Standard,
    /// The weighted mean of the texels' comparisons with a reference.
    Comparison,
    /// The least of the texels that have weight.
    Minimum,
    /// The greatest of the texels that have weight.
    Maximum,
}

/// A `D3D12_FILTER`, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Filter {
    /// The filter within a mip level when the texture is minified.
    pub min: FilterType,
    /// The filter when the texture is magnified.
    pub mag: FilterType,
    /// The filter between mip levels.
    pub mip: FilterType,
    /// Whether several probes are taken along the line of anisotropy.
    pub anisotropic: bool,
    /// How the texels are combined.
    pub reduction: Reduction,
}

impl Filter {
    /// `D3D12_FILTER_MIN_MAG_MIP_POINT`
    pub const MIN_MAG_MIP_POINT: Filter = Filter::uniform(FilterType::Point);
    /// `D3D12_FILTER_MIN_MAG_MIP_LINEAR`
    pub const MIN_MAG_MIP_LINEAR: Filter = Filter::uniform(FilterType::Linear);
    /// `D3D12_FILTER_MIN_MAG_LINEAR_MIP_POINT`
    pub const MIN_MAG_LINEAR_MIP_POINT: Filter = Filter { mip: FilterType::Point, ..Filter::MIN_MAG_MIP_LINEAR };
    /// `D3D12_FILTER_ANISOTROPIC`
    pub const ANISOTROPIC: Filter = Filter { anisotropic: true, ..Filter::MIN_MAG_MIP_LINEAR };

    const fn uniform(filter: FilterType) -> Filter {
        Filter { min: filter, mag: filter, mip: filter, anisotropic: false, reduction: Reduction::Standard }
    }

    /// The filter that has this `D3D12_FILTER` value, if there is one.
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

    /// Its `D3D12_FILTER` value.
    pub fn to_raw(self) -> u32 {
        let types = (self.min as u32) << 4 | (self.mag as u32) << 2 | self.mip as u32;
        (self.reduction as u32) << 7 | u32::from(self.anisotropic) << 6 | types
    }
}

/// `D3D12_TEXTURE_ADDRESS_MODE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum AddressMode {
    /// Repeats the texture.
    Wrap = 1,
    /// Repeats the texture, flipped every other time.
    Mirror = 2,
    /// Repeats the texels at the edge.
    Clamp = 3,
    /// Gives the border colour outside the texture.
    Border = 4,
    /// Mirrors about zero, then clamps.
    MirrorOnce = 5,
}

impl AddressMode {
    /// The mode that has this `D3D12_TEXTURE_ADDRESS_MODE` value, if there is one.
    pub fn from_raw(raw: u32) -> Option<AddressMode> {
        use AddressMode::*;
        [Wrap, Mirror, Clamp, Border, MirrorOnce].into_iter().find(|&mode| mode as u32 == raw)
    }
}

/// `D3D12_COMPARISON_FUNC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum ComparisonFunc {
    /// Always fails.
    Never = 1,
    /// Passes if the new value is less than the stored one.
    Less = 2,
    /// Passes if the two are equal.
    Equal = 3,
    /// Passes if the new value is less than the stored one, or equal.
    LessEqual = 4,
    /// Passes if the new value is greater than the stored one.
    Greater = 5,
    /// Passes if the two differ.
    NotEqual = 6,
    /// Passes if the new value is greater than the stored one, or equal.
    GreaterEqual = 7,
    /// Always passes.
    Always = 8,
}

impl ComparisonFunc {
    /// The function that has this `D3D12_COMPARISON_FUNC` value, if there is one.
    pub fn from_raw(raw: u32) -> Option<ComparisonFunc> {
        use ComparisonFunc::*;
        [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always].into_iter().find(|&f| f as u32 == raw)
    }
}

/// `D3D12_SAMPLER_DESC2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    /// How texels are chosen and combined.
    pub filter: Filter,
    /// For u, v and w.
    pub address: [AddressMode; 3],
    /// Added to the level of detail.
    pub mip_lod_bias: f32,
    /// The most probes of an anisotropic filter, from 1 to 16.
    pub max_anisotropy: u32,
    /// How a comparing sample tests its reference against each texel.
    pub comparison: ComparisonFunc,
    /// What [`AddressMode::Border`] gives. For an integer format, the integers' bits.
    pub border_color: [f32; 4],
    /// The least level of detail.
    pub min_lod: f32,
    /// The greatest level of detail.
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
