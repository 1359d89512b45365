//! The numbers of the `dx.op` functions that we run.

use strum::FromRepr;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum DxOp {
    LoadInput = 4, StoreOutput, FAbs, Saturate, IsNan, IsInf, IsFinite, IsNormal, Cos, Sin, Tan, Acos, Asin, Atan,
    Hcos = 18, Hsin, Htan, Exp, Frc, Log, Sqrt, Rsqrt, RoundNe, RoundNi, RoundPi, RoundZ, Bfrev, CountBits,
    FirstBitLo = 32, FirstBitHi, FirstBitShi, FMax, FMin, IMax, IMin, UMax, UMin, IMul, UMul, UDiv, UAddc, USubb,
    FMad = 46, Fma, IMad, UMad, Msad, Ibfe, Ubfe, Bfi, Dot2, Dot3, Dot4, CreateHandle, CBufferLoad, CBufferLoadLegacy,
    Sample = 60, SampleBias, SampleLevel, SampleGrad, SampleCmp, SampleCmpLevelZero, TextureLoad, TextureStore,
    BufferLoad = 68, BufferStore, BufferUpdateCounter, CheckAccessFullyMapped, GetDimensions, TextureGather,
    TextureGatherCmp = 74, TextureSamplePosition, RenderTargetSamplePosition, RenderTargetSampleCount, AtomicBinOp,
    AtomicCompareExchange = 79, Barrier, CalculateLod, Discard, DerivCoarseX, DerivCoarseY, DerivFineX, DerivFineY,
    EvalSnapped = 87, EvalSampleIndex, EvalCentroid, SampleIndex, Coverage, InnerCoverage, ThreadId, GroupId, ThreadIdInGroup,
    FlattenedThreadIdInGroup = 96, EmitStream, CutStream, EmitThenCutStream, GsInstanceId, MakeDouble, SplitDouble,
    LoadOutputControlPoint = 103, LoadPatchConstant, DomainLocation, StorePatchConstant, OutputControlPointId,
    PrimitiveId = 108, WaveIsFirstLane = 110, WaveGetLaneIndex, WaveGetLaneCount, WaveAnyTrue, WaveAllTrue,
    WaveActiveAllEqual = 115, WaveActiveBallot, WaveReadLaneAt, WaveReadLaneFirst, WaveActiveOp, WaveActiveBit,
    WavePrefixOp = 121, QuadReadLaneAt, QuadOp, BitcastI16ToF16, BitcastF16ToI16, BitcastI32ToF32, BitcastF32ToI32,
    BitcastI64ToF64 = 128, BitcastF64ToI64, LegacyF32ToF16, LegacyF16ToF32, LegacyDoubleToFloat, LegacyDoubleToSint,
    LegacyDoubleToUint = 134, WaveAllBitCount, WavePrefixBitCount, AttributeAtVertex, ViewId, RawBufferLoad,
    RawBufferStore = 140, InstanceId, InstanceIndex, HitKind, RayFlags, DispatchRaysIndex, DispatchRaysDimensions,
    WorldRayOrigin = 147, WorldRayDirection, ObjectRayOrigin, ObjectRayDirection, ObjectToWorld, WorldToObject, RayTMin,
    RayTCurrent = 154, IgnoreHit, AcceptHitAndEndSearch, TraceRay, ReportHit, CallShader, CreateHandleForLib,
    PrimitiveIndex = 161,
    Dot2AddHalf = 162, Dot4AddI8Packed, Dot4AddU8Packed, WaveMatch, WaveMultiPrefixOp, WaveMultiPrefixBitCount,
    SetMeshOutputCounts = 168, EmitIndices, GetMeshPayload, StoreVertexOutput, StorePrimitiveOutput, DispatchMesh,
    WriteSamplerFeedback = 174, WriteSamplerFeedbackBias, WriteSamplerFeedbackLevel, WriteSamplerFeedbackGrad,
    AllocateRayQuery = 178, TraceRayInline, Proceed, Abort, CommitNonOpaqueTriangleHit, CommitProceduralPrimitiveHit,
    CommittedStatus = 184, CandidateType, CandidateObjectToWorld, CandidateWorldToObject, CommittedObjectToWorld,
    CommittedWorldToObject = 189, CandidateProceduralPrimitiveNonOpaque, CandidateTriangleFrontFace,
    CommittedTriangleFrontFace = 192, CandidateTriangleBarycentrics, CommittedTriangleBarycentrics, QueryRayFlags,
    QueryWorldRayOrigin = 196, QueryWorldRayDirection, QueryRayTMin, CandidateTriangleRayT, CommittedRayT,
    CandidateInstanceIndex = 201, CandidateInstanceId, CandidateGeometryIndex, CandidatePrimitiveIndex,
    CandidateObjectRayOrigin = 205, CandidateObjectRayDirection, CommittedInstanceIndex, CommittedInstanceId,
    CommittedGeometryIndex = 209, CommittedPrimitiveIndex, CommittedObjectRayOrigin, CommittedObjectRayDirection,
    GeometryIndex = 213, CandidateInstanceContribution, CommittedInstanceContribution,
    AnnotateHandle = 216, CreateHandleFromBinding, CreateHandleFromHeap, Unpack4x8, Pack4x8, IsHelperLane,
    QuadVote = 222, TextureGatherRaw, SampleCmpLevel, TextureStoreSample,
    BarrierByMemoryType = 244, BarrierByMemoryHandle,
    SampleCmpGrad = 254, SampleCmpBias, StartVertexLocation, StartInstanceLocation,
}

impl DxOp {
    pub fn is_wave_intrinsic(self) -> bool {
        use DxOp::*;
        let spans =
            [[WaveIsFirstLane, QuadOp], [WaveAllBitCount, WavePrefixBitCount], [WaveMatch, WaveMultiPrefixBitCount]];
        self == QuadVote || spans.into_iter().any(|[first, last]| (first as u32..=last as u32).contains(&(self as u32)))
    }

    /// Whether `undef` in this argument is an unset value. In the others it may only say that the argument is not needed.
    pub fn computes_with(self, position: usize) -> bool {
        use DxOp::*;
        match self {
            StoreOutput | StorePatchConstant => position == 3,
            BufferStore | RawBufferStore => (3..7).contains(&position),
            TextureStore | TextureStoreSample => (4..8).contains(&position),
            _ => self == Discard || (FAbs as u32..=Dot4 as u32).contains(&(self as u32)),
        }
    }
}

/// Names what an operation that we lack belongs to.
pub fn feature_of(number: u32) -> String {
    match number {
        109 => "the cycle counter".into(),
        238..=243 | 246..=253 => "work graphs".into(),
        _ => format!("DXIL operation {number}"),
    }
}
