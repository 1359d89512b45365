//! The GPU whose habits and limits a device takes on.

use std::str::FromStr;

use strum::{EnumString, FromRepr};
use tilepass_shader::CompileOptions;
use tilepass_shader::limits::WAVE_SIZES;

use super::device::variable;
use crate::debug::{RuleResult, require};
use crate::limits;

/// `D3D_FEATURE_LEVEL`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, FromRepr, EnumString, strum::Display)]
#[repr(u32)]
#[non_exhaustive]
pub enum FeatureLevel {
    /// The least that D3D12 has.
    #[strum(to_string = "11_0", serialize = "11.0")]
    Level11_0 = 0xb000,
    /// Allows binding tier 3.
    #[strum(to_string = "11_1", serialize = "11.1")]
    Level11_1 = 0xb100,
    /// Adds reserved resources.
    #[strum(to_string = "12_0", serialize = "12.0")]
    Level12_0 = 0xc000,
    /// Adds conservative rasterisation and rasteriser-ordered views.
    #[strum(to_string = "12_1", serialize = "12.1")]
    Level12_1 = 0xc100,
    /// Adds mesh shaders, ray tracing, shading rates, sampler feedback and reserved 3D textures.
    #[strum(to_string = "12_2", serialize = "12.2")]
    Level12_2 = 0xc200,
}

/// Start from [`GpuProfile::default`], which has every feature, or parse one of [`GpuProfile::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuProfile {
    /// The lanes of a wave: a power of two from 4 to 128. `None` offers them all, and takes 16 unless a shader asks.
    pub wave_size: Option<u32>,
    /// The bits of `min16float` and the like: 16 or 32.
    pub min_precision: u32,
    /// The highest to offer. See [`GpuProfile::offered_level`].
    pub feature_level: FeatureLevel,
    /// From 1 to 3. See [`GpuProfile::offered_binding_tier`].
    pub binding_tier: u32,
    /// 1 or 2.
    pub heap_tier: u32,
}

const FULL: GpuProfile = GpuProfile {
    wave_size: None,
    min_precision: 32,
    feature_level: FeatureLevel::Level12_2,
    binding_tier: 3,
    heap_tier: 2,
};

const fn tiler(wave_size: u32) -> GpuProfile {
    GpuProfile { wave_size: Some(wave_size), min_precision: 16, ..FULL }
}

/// docs/gpus.md gives the source of each value.
const NAMED: [(&str, GpuProfile); 8] = [
    ("adreno", tiler(128)),
    ("mali-g71", tiler(4)),
    ("mali-g76", tiler(8)),
    ("mali-g77", tiler(16)),
    ("geforce", GpuProfile { wave_size: Some(32), ..FULL }),
    ("radeon-gcn", GpuProfile { wave_size: Some(64), ..FULL }),
    ("least-11_0", GpuProfile { feature_level: FeatureLevel::Level11_0, binding_tier: 1, heap_tier: 1, ..FULL }),
    ("least-12_0", GpuProfile { feature_level: FeatureLevel::Level12_0, binding_tier: 2, heap_tier: 1, ..FULL }),
];

impl Default for GpuProfile {
    fn default() -> GpuProfile {
        FULL
    }
}

impl FromStr for GpuProfile {
    type Err = String;

    fn from_str(text: &str) -> Result<GpuProfile, String> {
        let named = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        let names = || GpuProfile::names().collect::<Vec<_>>().join(", ");
        named.map(|&(_, profile)| profile).ok_or_else(|| format!("{text:?} is not one of {}", names()))
    }
}

impl GpuProfile {
    /// Of the profiles that can be parsed.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|&(name, _)| name)
    }

    /// The feature level, or the highest that the binding tier allows.
    pub fn offered_level(&self) -> FeatureLevel {
        self.feature_level.min(match self.binding_tier {
            1 => FeatureLevel::Level11_1,
            2 => FeatureLevel::Level12_1,
            _ => FeatureLevel::Level12_2,
        })
    }

    /// The binding tier, or the highest that the feature level allows.
    pub fn offered_binding_tier(&self) -> u32 {
        if self.feature_level == FeatureLevel::Level11_0 { self.binding_tier.min(2) } else { self.binding_tier }
    }

    /// Lets `TILEPASS_LIKE` replace it, and the variables for single values override that.
    pub(super) fn with_environment(self) -> Result<GpuProfile, String> {
        let named: GpuProfile = variable("TILEPASS_LIKE")?.unwrap_or(self);
        let level = variable::<String>("TILEPASS_FEATURE_LEVEL")?.map(|text| {
            text.parse().map_err(|_| format!("TILEPASS_FEATURE_LEVEL: {text:?} is not one of 11_0 to 12_2"))
        });
        let chosen = GpuProfile {
            wave_size: variable("TILEPASS_WAVE_SIZE")?.or(named.wave_size),
            min_precision: variable("TILEPASS_MIN_PRECISION")?.unwrap_or(named.min_precision),
            feature_level: level.transpose()?.unwrap_or(named.feature_level),
            binding_tier: variable("TILEPASS_BINDING_TIER")?.unwrap_or(named.binding_tier),
            heap_tier: variable("TILEPASS_HEAP_TIER")?.unwrap_or(named.heap_tier),
        };
        chosen.validate().map(|()| chosen)
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        let choices: [(&str, u32, &[u32]); 4] = [
            ("wave size", self.wave_size.unwrap_or(limits::WAVE_SIZE), &WAVE_SIZES),
            ("minimum precision", self.min_precision, &[16, 32]),
            ("binding tier", self.binding_tier, &[1, 2, 3]),
            ("heap tier", self.heap_tier, &[1, 2]),
        ];
        let wrong = choices.into_iter().find(|(_, value, allowed)| !allowed.contains(value));
        wrong.map_or(Ok(()), |(what, value, allowed)| Err(format!("the {what} is {value}, not one of {allowed:?}")))
    }

    pub(crate) fn compile_options(&self) -> CompileOptions {
        CompileOptions {
            wave_size: self.wave_size.unwrap_or(limits::WAVE_SIZE),
            has_one_wave_size: self.wave_size.is_some(),
            has_short_precision: self.min_precision == 16,
        }
    }

    pub(crate) fn offers(&self, needed: FeatureLevel, feature: &str) -> RuleResult {
        let level = self.offered_level();
        require!(level >= needed, FeatureWithdrawn, "feature level {level} has no {feature}");
        Ok(())
    }

    pub(crate) fn offers_ray_tracing(&self) -> RuleResult {
        self.offers(FeatureLevel::Level12_2, "ray tracing")
    }
}
