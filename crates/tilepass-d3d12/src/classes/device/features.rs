//! `CheckFeatureSupport`. What is not named here is 0: unsupported.

use crate::com::*;
use crate::convert::{format, resources};
use crate::declarations::*;
use tilepass::FeatureLevel::*;
use tilepass::{DeviceDesc, FeatureLevel, Format, FormatSupport1, FormatSupport2, GpuProfile, HeapType, Rule, limits};

const HIGHEST_MODEL: D3D_SHADER_MODEL = D3D_SHADER_MODEL_6_8;
const RESOURCE_ADDRESS_BITS: u32 = limits::RESERVED_BYTES.ilog2();
const PROCESS_ADDRESS_BITS: u32 = 63;
const WIDEST_WAVE: u32 = limits::WAVE_SIZES[limits::WAVE_SIZES.len() - 1];
const TRUE: BOOL = 1;

pub fn supports_level(level: D3D_FEATURE_LEVEL) -> ComResult {
    if matches!(level, D3D_FEATURE_LEVEL_1_0_GENERIC | D3D_FEATURE_LEVEL_1_0_CORE) {
        return Ok(());
    }
    let level = FeatureLevel::from_repr(level as u32)
        .ok_or_else(|| invalid(format!("{level:#x} is no feature level of D3D12")))?;
    let desc = DeviceDesc::default().with_environment().map_err(|why| invalid(why.to_string()))?;
    if level > desc.gpu.offered_level() {
        // Programs try the levels from the highest down, so a refusal raises no message.
        note_refusal(&format!("feature level {level}"));
        return Err(ComFailure::Code(UNSUPPORTED));
    }
    Ok(())
}

/// The value if the chosen GPU has the level, and otherwise 0.
fn from_level<T: Default>(gpu: &GpuProfile, level: FeatureLevel, value: T) -> T {
    if gpu.offered_level() >= level { value } else { T::default() }
}

struct FeatureQuery {
    data: Unknown,
    size: u32,
}

impl FeatureQuery {
    unsafe fn data<'a, T>(&self) -> ComResult<&'a mut T> {
        if self.size as usize != size_of::<T>() {
            return Err(ComFailure::Invalid(
                Rule::FeatureDataSize,
                format!("the struct has {} bytes, not {}", size_of::<T>(), self.size),
            ));
        }
        output(self.data.cast(), "the answer")
    }
}

/// Answers the features whose structs have no inputs. A row reads: feature, struct, and the fields that are not 0.
macro_rules! constant_features {
    ($gpu:ident; $($feature:ident $data:ident { $($field:ident: $value:expr),* })*) => {
        #[allow(clippy::needless_update, reason = "some rows name every field")]
        unsafe fn constant($gpu: &GpuProfile, feature: D3D12_FEATURE, question: &FeatureQuery) -> ComResult {
            match feature {
                $($feature => *question.data()? = $data { $($field: $value,)* ..Default::default() },)*
                // Programs ask for the features of newer runtimes, and take this for a no.
                _ => return Err(ComFailure::Code(E_INVALIDARG)),
            }
            Ok(())
        }
    };
}

constant_features! {
    gpu;
    D3D12_FEATURE_D3D12_OPTIONS D3D12_FEATURE_DATA_D3D12_OPTIONS {
        DoublePrecisionFloatShaderOps: TRUE,
        OutputMergerLogicOp: TRUE,
        MinPrecisionSupport: if gpu.min_precision == 16 { D3D12_SHADER_MIN_PRECISION_SUPPORT_16_BIT } else { 0 },
        TiledResourcesTier: from_level(gpu, Level12_0, D3D12_TILED_RESOURCES_TIER_2)
            .max(from_level(gpu, Level12_2, D3D12_TILED_RESOURCES_TIER_3)),
        ResourceBindingTier: gpu.offered_binding_tier() as _,
        ROVsSupported: from_level(gpu, Level12_1, TRUE),
        ConservativeRasterizationTier: from_level(gpu, Level12_1, D3D12_CONSERVATIVE_RASTERIZATION_TIER_3),
        PSSpecifiedStencilRefSupported: TRUE,
        TypedUAVLoadAdditionalFormats: TRUE,
        MaxGPUVirtualAddressBitsPerResource: RESOURCE_ADDRESS_BITS,
        VPAndRTArrayIndexFromAnyShaderFeedingRasterizerSupportedWithoutGSEmulation: TRUE,
        ResourceHeapTier: gpu.heap_tier as _
    }
    D3D12_FEATURE_D3D12_OPTIONS1 D3D12_FEATURE_DATA_D3D12_OPTIONS1 {
        WaveOps: TRUE,
        WaveLaneCountMin: gpu.wave_size.unwrap_or(limits::WAVE_SIZES[0]),
        WaveLaneCountMax: gpu.wave_size.unwrap_or(WIDEST_WAVE),
        TotalLaneCount: WIDEST_WAVE,
        ExpandedComputeResourceStates: TRUE,
        Int64ShaderOps: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS2 D3D12_FEATURE_DATA_D3D12_OPTIONS2 {
        DepthBoundsTestSupported: TRUE,
        ProgrammableSamplePositionsTier: D3D12_PROGRAMMABLE_SAMPLE_POSITIONS_TIER_1
    }
    D3D12_FEATURE_D3D12_OPTIONS3 D3D12_FEATURE_DATA_D3D12_OPTIONS3 {
        CopyQueueTimestampQueriesSupported: TRUE,
        CastingFullyTypedFormatSupported: TRUE,
        WriteBufferImmediateSupportFlags: D3D12_COMMAND_LIST_SUPPORT_FLAG_DIRECT
            | D3D12_COMMAND_LIST_SUPPORT_FLAG_COMPUTE
            | D3D12_COMMAND_LIST_SUPPORT_FLAG_BUNDLE
            | D3D12_COMMAND_LIST_SUPPORT_FLAG_COPY,
        ViewInstancingTier: D3D12_VIEW_INSTANCING_TIER_1,
        BarycentricsSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS4 D3D12_FEATURE_DATA_D3D12_OPTIONS4 {
        MSAA64KBAlignedTextureSupported: TRUE,
        Native16BitShaderOpsSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS5 D3D12_FEATURE_DATA_D3D12_OPTIONS5 {
        SRVOnlyTiledResourceTier3: from_level(gpu, Level12_2, TRUE),
        RenderPassesTier: D3D12_RENDER_PASS_TIER_2,
        RaytracingTier: from_level(gpu, Level12_2, D3D12_RAYTRACING_TIER_1_1)
    }
    D3D12_FEATURE_D3D12_OPTIONS6 D3D12_FEATURE_DATA_D3D12_OPTIONS6 {
        AdditionalShadingRatesSupported: from_level(gpu, Level12_2, TRUE),
        PerPrimitiveShadingRateSupportedWithViewportIndexing: from_level(gpu, Level12_2, TRUE),
        VariableShadingRateTier: from_level(gpu, Level12_2, D3D12_VARIABLE_SHADING_RATE_TIER_2),
        ShadingRateImageTileSize: from_level(gpu, Level12_2, limits::SHADING_RATE_TILE)
    }
    D3D12_FEATURE_D3D12_OPTIONS7 D3D12_FEATURE_DATA_D3D12_OPTIONS7 {
        MeshShaderTier: from_level(gpu, Level12_2, D3D12_MESH_SHADER_TIER_1),
        SamplerFeedbackTier: from_level(gpu, Level12_2, D3D12_SAMPLER_FEEDBACK_TIER_0_9)
    }
    D3D12_FEATURE_D3D12_OPTIONS8 D3D12_FEATURE_DATA_D3D12_OPTIONS8 {
        UnalignedBlockTexturesSupported: from_level(gpu, Level12_2, TRUE)
    }
    D3D12_FEATURE_D3D12_OPTIONS9 D3D12_FEATURE_DATA_D3D12_OPTIONS9 {
        AtomicInt64OnTypedResourceSupported: TRUE,
        AtomicInt64OnGroupSharedSupported: TRUE,
        DerivativesInMeshAndAmplificationShadersSupported: from_level(gpu, Level12_2, TRUE),
        MeshShaderPipelineStatsSupported: from_level(gpu, Level12_2, TRUE),
        MeshShaderSupportsFullRangeRenderTargetArrayIndex: from_level(gpu, Level12_2, TRUE)
    }
    D3D12_FEATURE_D3D12_OPTIONS10 D3D12_FEATURE_DATA_D3D12_OPTIONS10 {
        VariableRateShadingSumCombinerSupported: from_level(gpu, Level12_2, TRUE),
        MeshShaderPerPrimitiveShadingRateSupported: from_level(gpu, Level12_2, TRUE)
    }
    D3D12_FEATURE_D3D12_OPTIONS11 D3D12_FEATURE_DATA_D3D12_OPTIONS11 {
        AtomicInt64OnDescriptorHeapResourceSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS12 D3D12_FEATURE_DATA_D3D12_OPTIONS12 {
        EnhancedBarriersSupported: TRUE,
        RelaxedFormatCastingSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS13 D3D12_FEATURE_DATA_D3D12_OPTIONS13 {
        TextureCopyBetweenDimensionsSupported: TRUE,
        AlphaBlendFactorSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS14 D3D12_FEATURE_DATA_D3D12_OPTIONS14 {
        AdvancedTextureOpsSupported: TRUE,
        WriteableMSAATexturesSupported: TRUE,
        IndependentFrontAndBackStencilRefMaskSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS15 D3D12_FEATURE_DATA_D3D12_OPTIONS15 {
        TriangleFanSupported: TRUE,
        DynamicIndexBufferStripCutSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS16 D3D12_FEATURE_DATA_D3D12_OPTIONS16 { DynamicDepthBiasSupported: TRUE }
    D3D12_FEATURE_D3D12_OPTIONS17 D3D12_FEATURE_DATA_D3D12_OPTIONS17 {}
    D3D12_FEATURE_D3D12_OPTIONS18 D3D12_FEATURE_DATA_D3D12_OPTIONS18 {
        RenderPassesValid: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS19 D3D12_FEATURE_DATA_D3D12_OPTIONS19 {
        MismatchingOutputDimensionsSupported: TRUE,
        SupportedSampleCountsWithNoOutputs: 1 | 2 | 4 | 8 | 16,
        PointSamplingAddressesNeverRoundUp: TRUE,
        RasterizerDesc2Supported: TRUE,
        NarrowQuadrilateralLinesSupported: TRUE,
        AnisoFilterWithPointMipSupported: TRUE,
        MaxSamplerDescriptorHeapSize: limits::SHADER_VISIBLE_SAMPLERS,
        MaxSamplerDescriptorHeapSizeWithStaticSamplers: limits::SHADER_VISIBLE_SAMPLERS,
        MaxViewDescriptorHeapSize: limits::DESCRIPTORS_IN_HEAP
    }
    D3D12_FEATURE_D3D12_OPTIONS20 D3D12_FEATURE_DATA_D3D12_OPTIONS20 {}
    D3D12_FEATURE_D3D12_OPTIONS21 D3D12_FEATURE_DATA_D3D12_OPTIONS21 {
        ExecuteIndirectTier: D3D12_EXECUTE_INDIRECT_TIER_1_1,
        SampleCmpGradientAndBiasSupported: TRUE,
        ExtendedCommandInfoSupported: TRUE
    }
    D3D12_FEATURE_GPU_VIRTUAL_ADDRESS_SUPPORT D3D12_FEATURE_DATA_GPU_VIRTUAL_ADDRESS_SUPPORT {
        MaxGPUVirtualAddressBitsPerResource: RESOURCE_ADDRESS_BITS,
        MaxGPUVirtualAddressBitsPerProcess: PROCESS_ADDRESS_BITS
    }
    D3D12_FEATURE_SHADER_CACHE D3D12_FEATURE_DATA_SHADER_CACHE {
        SupportFlags: D3D12_SHADER_CACHE_SUPPORT_SINGLE_PSO | D3D12_SHADER_CACHE_SUPPORT_LIBRARY
    }
    D3D12_FEATURE_BYTECODE_BYPASS_HASH_SUPPORTED D3D12_FEATURE_DATA_BYTECODE_BYPASS_HASH_SUPPORTED { Supported: TRUE }
    D3D12_FEATURE_PREDICATION D3D12_FEATURE_DATA_PREDICATION { Supported: TRUE }
    D3D12_FEATURE_HARDWARE_COPY D3D12_FEATURE_DATA_HARDWARE_COPY {}
    D3D12_FEATURE_D3D12_TIGHT_ALIGNMENT D3D12_FEATURE_DATA_TIGHT_ALIGNMENT {}
    D3D12_FEATURE_APPLICATION_SPECIFIC_DRIVER_STATE D3D12_FEATURE_DATA_APPLICATION_SPECIFIC_DRIVER_STATE {}
    D3D12_FEATURE_EXISTING_HEAPS D3D12_FEATURE_DATA_EXISTING_HEAPS {}
    D3D12_FEATURE_CROSS_NODE D3D12_FEATURE_DATA_CROSS_NODE {}
    D3D12_FEATURE_DISPLAYABLE D3D12_FEATURE_DATA_DISPLAYABLE {}
    D3D12_FEATURE_SERIALIZATION D3D12_FEATURE_DATA_SERIALIZATION {}
    D3D12_FEATURE_PROTECTED_RESOURCE_SESSION_SUPPORT D3D12_FEATURE_DATA_PROTECTED_RESOURCE_SESSION_SUPPORT {}
    D3D12_FEATURE_PROTECTED_RESOURCE_SESSION_TYPE_COUNT D3D12_FEATURE_DATA_PROTECTED_RESOURCE_SESSION_TYPE_COUNT {}
}

/// A query that fails is an answer, not a mistake, so it raises no message.
fn answer_is(is_yes: bool, otherwise: HRESULT) -> ComResult {
    if is_yes { Ok(()) } else { Err(ComFailure::Code(otherwise)) }
}

pub unsafe fn answer(gpu: &GpuProfile, feature: D3D12_FEATURE, data: Unknown, size: u32) -> ComResult {
    let question = FeatureQuery { data, size };
    match feature {
        D3D12_FEATURE_ARCHITECTURE => {
            let data: &mut D3D12_FEATURE_DATA_ARCHITECTURE = question.data()?;
            data.TileBasedRenderer = TRUE;
            data.UMA = TRUE;
            data.CacheCoherentUMA = 0;
            answer_is(data.NodeIndex == 0, E_INVALIDARG)
        }
        D3D12_FEATURE_ARCHITECTURE1 => {
            let data: &mut D3D12_FEATURE_DATA_ARCHITECTURE1 = question.data()?;
            data.TileBasedRenderer = TRUE;
            data.UMA = TRUE;
            data.CacheCoherentUMA = 0;
            data.IsolatedMMU = TRUE;
            answer_is(data.NodeIndex == 0, E_INVALIDARG)
        }
        D3D12_FEATURE_FEATURE_LEVELS => {
            let data: &mut D3D12_FEATURE_DATA_FEATURE_LEVELS = question.data()?;
            let levels = array(data.pFeatureLevelsRequested, data.NumFeatureLevels, "feature levels")?;
            data.MaxSupportedFeatureLevel =
                levels.iter().copied().filter(|&level| level <= gpu.offered_level() as _).max().unwrap_or(0);
            answer_is(!levels.is_empty(), E_INVALIDARG)
        }
        D3D12_FEATURE_SHADER_MODEL => {
            let model = &mut question.data::<D3D12_FEATURE_DATA_SHADER_MODEL>()?.HighestShaderModel;
            answer_is(
                matches!(*model, D3D_SHADER_MODEL_5_1 | D3D_SHADER_MODEL_6_0..=D3D_SHADER_MODEL_6_9),
                E_INVALIDARG,
            )?;
            *model = HIGHEST_MODEL.min(*model);
            Ok(())
        }
        D3D12_FEATURE_ROOT_SIGNATURE => {
            let version = &question.data::<D3D12_FEATURE_DATA_ROOT_SIGNATURE>()?.HighestVersion;
            answer_is((D3D_ROOT_SIGNATURE_VERSION_1_0..=D3D_ROOT_SIGNATURE_VERSION_1_2).contains(version), E_INVALIDARG)
        }
        D3D12_FEATURE_COMMAND_QUEUE_PRIORITY => {
            let data: &mut D3D12_FEATURE_DATA_COMMAND_QUEUE_PRIORITY = question.data()?;
            data.PriorityForTypeIsSupported = (data.Priority <= D3D12_COMMAND_QUEUE_PRIORITY_HIGH as u32).into();
            Ok(())
        }
        D3D12_FEATURE_PLACED_RESOURCE_SUPPORT_INFO => {
            let data: &mut D3D12_FEATURE_DATA_PLACED_RESOURCE_SUPPORT_INFO = question.data()?;
            let kind = resources::heap_type(&data.DestHeapProperties, &resources::OF_HEAP);
            let needed = match data.Dimension {
                D3D12_RESOURCE_DIMENSION_TEXTURE1D => FormatSupport1::TEXTURE1D,
                D3D12_RESOURCE_DIMENSION_TEXTURE2D => FormatSupport1::TEXTURE2D,
                D3D12_RESOURCE_DIMENSION_TEXTURE3D => FormatSupport1::TEXTURE3D,
                _ => FormatSupport1::BUFFER,
            };
            let suits_heap = kind.is_ok_and(|kind| {
                needed == FormatSupport1::BUFFER || !matches!(kind, HeapType::Upload | HeapType::Readback)
            });
            data.Supported =
                (suits_heap && format(data.Format).is_ok_and(|format| format.support1().contains(needed))).into();
            Ok(())
        }
        D3D12_FEATURE_FORMAT_SUPPORT => format_support(gpu, question.data()?),
        D3D12_FEATURE_FORMAT_INFO => {
            let data: &mut D3D12_FEATURE_DATA_FORMAT_INFO = question.data()?;
            let known = format(data.Format).ok().filter(|&format| format != Format::R1Unorm);
            data.PlaneCount = known.map_or(0, |format| format.plane_count() as u8);
            answer_is(known.is_some(), E_INVALIDARG)
        }
        D3D12_FEATURE_MULTISAMPLE_QUALITY_LEVELS => {
            let data: &mut D3D12_FEATURE_DATA_MULTISAMPLE_QUALITY_LEVELS = question.data()?;
            let is_tiled = data.Flags == D3D12_MULTISAMPLE_QUALITY_LEVELS_FLAG_TILED_RESOURCE;
            let suits_flags =
                |format| data.Flags == 0 || is_tiled && support2(gpu, format).contains(FormatSupport2::TILED);
            let can_multisample =
                format(data.Format).is_ok_and(|format| format.can_multisample() && suits_flags(format));
            data.NumQualityLevels =
                (data.SampleCount == 1 || (can_multisample && matches!(data.SampleCount, 2 | 4 | 8 | 16))).into();
            answer_is(data.SampleCount > 0, E_FAIL)
        }
        _ => constant(gpu, feature, &question),
    }
}

fn support2(gpu: &GpuProfile, format: Format) -> FormatSupport2 {
    let mut support = format.support2();
    for (level, added) in [(Level12_0, FormatSupport2::TILED), (Level12_2, FormatSupport2::SAMPLER_FEEDBACK)] {
        if gpu.offered_level() < level {
            support -= added;
        }
    }
    support
}

fn format_support(gpu: &GpuProfile, data: &mut D3D12_FEATURE_DATA_FORMAT_SUPPORT) -> ComResult {
    (data.Support1, data.Support2) =
        format(data.Format).map_or((0, 0), |format| (format.support1().bits(), support2(gpu, format).bits()));
    answer_is(data.Support1 != 0, E_FAIL)
}
