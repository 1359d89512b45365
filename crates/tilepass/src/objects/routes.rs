//! Which parameter serves each of a shader's registers.

use std::ops::Range;
use std::sync::Arc;

use tilepass_shader::{BindingRange, RangeKind, RangeSource, Reflection, ResourceKind, Stage};
use tilepass_texture::Descriptor;

use super::root_signature::RootSignatureData;
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::{
    DescriptorHeapType, RangeType, RootParameter, RootParameterKind, RootSignatureDesc, RootSignatureFlags,
    ShaderVisibility, Volatility,
};

#[derive(Clone)]
pub(crate) enum Route {
    Unused,
    Constants { parameter: u32, words: Range<usize> },
    Root { parameter: u32 },
    Table { parameter: u32, offset: u32, count: u32, flags: Volatility },
    StaticSampler(Arc<Descriptor>),
    Heap(DescriptorHeapType),
}

impl Route {
    pub fn source(&self) -> RangeSource {
        match self {
            Route::Unused | Route::Constants { .. } | Route::StaticSampler(_) => RangeSource::Fixed,
            Route::Root { .. } => RangeSource::RootDescriptor,
            Route::Table { flags, .. } if !flags.contains(Volatility::DESCRIPTORS_VOLATILE) => {
                RangeSource::StaticDescriptors {
                    keeps_bounds_checks: flags.contains(Volatility::DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS),
                }
            }
            Route::Table { .. } | Route::Heap(_) => RangeSource::VolatileDescriptors,
        }
    }

    pub fn parameter(&self) -> Option<u32> {
        match *self {
            Route::Constants { parameter, .. } | Route::Root { parameter } | Route::Table { parameter, .. } => {
                Some(parameter)
            }
            Route::Unused | Route::StaticSampler(_) | Route::Heap(_) => None,
        }
    }
}

/// Consecutive registers that a root signature binds.
pub(crate) struct RegisterRange {
    pub kind: RangeType,
    pub space: u32,
    pub first: u32,
    pub last: u32,
    pub visibility: ShaderVisibility,
    /// Of the first register.
    route: Route,
}

impl RootSignatureDesc {
    pub(crate) fn registers(&self) -> Vec<RegisterRange> {
        let mut all = Vec::new();
        let mut add = |kind, space, first: u32, count: u32, visibility, route| {
            let last = if count == u32::MAX { count } else { first.saturating_add(count.saturating_sub(1)) };
            all.push(RegisterRange { kind, space, first, last, visibility, route });
        };
        for (parameter, RootParameter { kind, visibility }) in (0..).zip(&self.parameters) {
            match *kind {
                RootParameterKind::Table(ref ranges) => {
                    let mut next = 0;
                    for range in ranges {
                        let offset = range.offset.unwrap_or(next);
                        let count = range.count;
                        let route = Route::Table { parameter, offset, count, flags: range.flags };
                        add(range.kind, range.space, range.first_register, count, *visibility, route);
                        next = offset.saturating_add(count);
                    }
                }
                RootParameterKind::Constants { register, space, .. } => {
                    let route = Route::Constants { parameter, words: 0..0 };
                    add(RangeType::Cbv, space, register, 1, *visibility, route);
                }
                RootParameterKind::Descriptor { kind, register, space, .. } => {
                    add(kind, space, register, 1, *visibility, Route::Root { parameter });
                }
            }
        }
        for sampler in &self.static_samplers {
            let route = Route::StaticSampler(Arc::new(Descriptor::Sampler(sampler.with_border())));
            add(RangeType::Sampler, sampler.space, sampler.register, 1, sampler.visibility, route);
        }
        all
    }
}

impl RootSignatureData {
    pub fn routes(&self, shader: &Reflection) -> RuleResult<Vec<Route>> {
        shader
            .ranges
            .iter()
            .map(|range| if range.used { self.route(range, shader.stage) } else { Ok(Route::Unused) })
            .collect()
    }

    fn route(&self, range: &BindingRange, stage: Stage) -> RuleResult<Route> {
        let Some(kind) = RangeType::of(range.kind) else { return self.heap_route(range.kind) };
        let uncovered = |why: &str| {
            let register = kind.register(range.first_register, range.space);
            Breach::new(coverage_rule(stage), format!("{} {why} {register}", self.object))
        };
        if self.desc.flags.denies(stage) {
            return Err(uncovered("denies the stage all access, so also to"));
        }
        let last = range.first_register.saturating_add(range.count.map_or(0, |count| count.saturating_sub(1)));
        let covers = |bound: &&RegisterRange| {
            (bound.kind, bound.space) == (kind, range.space)
                && bound.visibility.shows(stage)
                && bound.first <= range.first_register
                && last <= bound.last
        };
        let bound = self.registers.iter().find(covers).ok_or_else(|| uncovered("does not wholly bind the range at"))?;
        let skipped = range.first_register - bound.first;
        let is_plain_buffer = kind == RangeType::Cbv
            || matches!(
                range.dimension,
                ResourceKind::RawBuffer | ResourceKind::StructuredBuffer { .. } | ResourceKind::AccelerationStructure
            );
        Ok(match bound.route {
            Route::Table { parameter, offset, count, flags } => {
                let count = range.count.unwrap_or(count - skipped);
                Route::Table { parameter, offset: offset.saturating_add(skipped), count, flags }
            }
            _ if range.count.is_none() => return Err(uncovered("has no table for the unbounded array at")),
            Route::Constants { parameter, .. } => {
                Route::Constants { parameter, words: self.constants(parameter).unwrap_or_default() }
            }
            Route::Root { .. } if !is_plain_buffer || range.uses_counter => {
                return Err(uncovered("has a root descriptor, which cannot be typed or have a counter, for"));
            }
            ref route => route.clone(),
        })
    }

    fn heap_route(&self, kind: RangeKind) -> RuleResult<Route> {
        let (heap, flag) = match kind {
            RangeKind::SamplerHeap => (DescriptorHeapType::Sampler, RootSignatureFlags::SAMPLER_HEAP_DIRECTLY_INDEXED),
            _ => (DescriptorHeapType::CbvSrvUav, RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED),
        };
        require!(
            self.desc.flags.contains(flag),
            RootSignatureFlags,
            "{} lacks {heap}_HEAP_DIRECTLY_INDEXED",
            self.object
        );
        Ok(Route::Heap(heap))
    }
}

fn coverage_rule(stage: Stage) -> Rule {
    match stage {
        Stage::Vertex => Rule::VertexShaderNotCovered,
        Stage::Hull => Rule::HullShaderNotCovered,
        Stage::Domain => Rule::DomainShaderNotCovered,
        Stage::Geometry => Rule::GeometryShaderNotCovered,
        Stage::Pixel => Rule::PixelShaderNotCovered,
        Stage::Compute => Rule::ComputeShaderNotCovered,
        Stage::Amplification => Rule::AmplificationShaderNotCovered,
        Stage::Mesh => Rule::MeshShaderNotCovered,
        _ => Rule::StateObject,
    }
}
