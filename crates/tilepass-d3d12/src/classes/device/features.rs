//! `CheckFeatureSupport`. What is not named here is 0: unsupported.

use crate::com::*;
use crate::convert::{format, resources};
use crate::declarations::*;
use tilepass::{Format, FormatSupport1, HeapType, Rule, limits};

const HIGHEST_LEVEL: D3D_FEATURE_LEVEL = D3D_FEATURE_LEVEL_11_1;
const HIGHEST_MODEL: D3D_SHADER_MODEL = D3D_SHADER_MODEL_6_6;
const RESOURCE_ADDRESS_BITS: u32 = 32;
const PROCESS_ADDRESS_BITS: u32 = 63;
const TRUE: BOOL = 1;

pub fn supports_level(level: D3D_FEATURE_LEVEL) -> ComResult {
    // Programs try the levels from the highest down, so a refusal raises no message.
    let refuse = |name| {
        note_refusal(&format!("feature level {name}"));
        Err(ComFailure::Code(UNSUPPORTED))
    };
    match level {
        D3D_FEATURE_LEVEL_1_0_GENERIC | D3D_FEATURE_LEVEL_1_0_CORE | D3D_FEATURE_LEVEL_11_0 | HIGHEST_LEVEL => Ok(()),
        D3D_FEATURE_LEVEL_12_0 => refuse("12_0"),
        D3D_FEATURE_LEVEL_12_1 => refuse("12_1"),
        D3D_FEATURE_LEVEL_12_2 => refuse("12_2"),
        other => Err(invalid(format!("{other:#x} is no feature level of D3D12"))),
    }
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
    ($($feature:ident $data:ident { $($field:ident: $value:expr),* })*) => {
        #[allow(clippy::needless_update, reason = "some rows name every field")]
        unsafe fn constant(feature: D3D12_FEATURE, question: &FeatureQuery) -> ComResult {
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
    D3D12_FEATURE_D3D12_OPTIONS D3D12_FEATURE_DATA_D3D12_OPTIONS {
        DoublePrecisionFloatShaderOps: TRUE,
        OutputMergerLogicOp: TRUE,
        ResourceBindingTier: D3D12_RESOURCE_BINDING_TIER_3,
        PSSpecifiedStencilRefSupported: TRUE,
        TypedUAVLoadAdditionalFormats: TRUE,
        MaxGPUVirtualAddressBitsPerResource: RESOURCE_ADDRESS_BITS,
        VPAndRTArrayIndexFromAnyShaderFeedingRasterizerSupportedWithoutGSEmulation: TRUE,
        ResourceHeapTier: D3D12_RESOURCE_HEAP_TIER_2
    }
    D3D12_FEATURE_D3D12_OPTIONS1 D3D12_FEATURE_DATA_D3D12_OPTIONS1 {
        WaveOps: TRUE,
        WaveLaneCountMin: limits::WAVE_SIZE,
        WaveLaneCountMax: limits::WAVE_SIZE,
        TotalLaneCount: limits::WAVE_SIZE,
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
            | D3D12_COMMAND_LIST_SUPPORT_FLAG_COPY
    }
    D3D12_FEATURE_D3D12_OPTIONS4 D3D12_FEATURE_DATA_D3D12_OPTIONS4 {
        MSAA64KBAlignedTextureSupported: TRUE,
        Native16BitShaderOpsSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS5 D3D12_FEATURE_DATA_D3D12_OPTIONS5 {
        RenderPassesTier: D3D12_RENDER_PASS_TIER_2
    }
    D3D12_FEATURE_D3D12_OPTIONS6 D3D12_FEATURE_DATA_D3D12_OPTIONS6 {}
    D3D12_FEATURE_D3D12_OPTIONS7 D3D12_FEATURE_DATA_D3D12_OPTIONS7 {}
    D3D12_FEATURE_D3D12_OPTIONS8 D3D12_FEATURE_DATA_D3D12_OPTIONS8 {}
    D3D12_FEATURE_D3D12_OPTIONS9 D3D12_FEATURE_DATA_D3D12_OPTIONS9 {}
    D3D12_FEATURE_D3D12_OPTIONS10 D3D12_FEATURE_DATA_D3D12_OPTIONS10 {}
    D3D12_FEATURE_D3D12_OPTIONS11 D3D12_FEATURE_DATA_D3D12_OPTIONS11 {}
    D3D12_FEATURE_D3D12_OPTIONS12 D3D12_FEATURE_DATA_D3D12_OPTIONS12 {
        EnhancedBarriersSupported: TRUE,
        RelaxedFormatCastingSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS13 D3D12_FEATURE_DATA_D3D12_OPTIONS13 {
        TextureCopyBetweenDimensionsSupported: TRUE,
        AlphaBlendFactorSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS14 D3D12_FEATURE_DATA_D3D12_OPTIONS14 {
        IndependentFrontAndBackStencilRefMaskSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS15 D3D12_FEATURE_DATA_D3D12_OPTIONS15 {
        TriangleFanSupported: TRUE
    }
    D3D12_FEATURE_D3D12_OPTIONS16 D3D12_FEATURE_DATA_D3D12_OPTIONS16 {}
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
        MaxSamplerDescriptorHeapSize: limits::SHADER_VISIBLE_SAMPLERS,
        MaxSamplerDescriptorHeapSizeWithStaticSamplers: limits::SHADER_VISIBLE_SAMPLERS,
        MaxViewDescriptorHeapSize: limits::DESCRIPTORS_IN_HEAP
    }
    D3D12_FEATURE_D3D12_OPTIONS20 D3D12_FEATURE_DATA_D3D12_OPTIONS20 {}
    D3D12_FEATURE_D3D12_OPTIONS21 D3D12_FEATURE_DATA_D3D12_OPTIONS21 {
        ExecuteIndirectTier: D3D12_EXECUTE_INDIRECT_TIER_1_0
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

pub unsafe fn answer(feature: D3D12_FEATURE, data: Unknown, size: u32) -> ComResult {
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
                levels.iter().copied().filter(|&level| level <= HIGHEST_LEVEL).max().unwrap_or(0);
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
        D3D12_FEATURE_FORMAT_SUPPORT => format_support(question.data()?),
        D3D12_FEATURE_FORMAT_INFO => {
            let data: &mut D3D12_FEATURE_DATA_FORMAT_INFO = question.data()?;
            let known = format(data.Format).ok().filter(|&format| format != Format::R1Unorm);
            data.PlaneCount = known.map_or(0, |format| format.plane_count() as u8);
            answer_is(known.is_some(), E_INVALIDARG)
        }
        D3D12_FEATURE_MULTISAMPLE_QUALITY_LEVELS => {
            let data: &mut D3D12_FEATURE_DATA_MULTISAMPLE_QUALITY_LEVELS = question.data()?;
            let can_multisample = format(data.Format).is_ok_and(Format::can_multisample) && data.Flags == 0;
            data.NumQualityLevels =
                (data.SampleCount == 1 || (can_multisample && matches!(data.SampleCount, 2 | 4 | 8 | 16))).into();
            answer_is(data.SampleCount > 0, E_FAIL)
        }
        _ => constant(feature, &question),
    }
}

fn format_support(data: &mut D3D12_FEATURE_DATA_FORMAT_SUPPORT) -> ComResult {
    (data.Support1, data.Support2) =
        format(data.Format).map_or((0, 0), |format| (format.support1().bits(), format.support2().bits()));
    answer_is(data.Support1 != 0, E_FAIL)
}
