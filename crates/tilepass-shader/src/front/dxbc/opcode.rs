//! The numbers of instructions and of register files.

use strum::FromRepr;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, FromRepr)]
#[repr(u32)]
pub enum Opcode {
    Add = 0, And, Break, Breakc, Call,
    Callc = 5, Case, Continue, Continuec, Cut,
    Default = 10, DerivRtx, DerivRty, Discard, Div,
    Dp2 = 15, Dp3, Dp4, Else, Emit,
    EmitThenCut = 20, EndIf, EndLoop, EndSwitch, Eq,
    Exp = 25, Frc, Ftoi, Ftou, Ge,
    Iadd = 30, If, Ieq, Ige, Ilt,
    Imad = 35, Imax, Imin, Imul, Ine,
    Ineg = 40, Ishl, Ishr, Itof, Label,
    Ld = 45, LdMs, Log, Loop, Lt,
    Mad = 50, Min, Max, CustomData, Mov,
    Movc = 55, Mul, Ne, Nop, Not,
    Or = 60, ResInfo, Ret, Retc, RoundNe,
    RoundNi = 65, RoundPi, RoundZ, Rsq, Sample,
    SampleC = 70, SampleCLz, SampleL, SampleD, SampleB,
    Sqrt = 75, Switch, SinCos, Udiv, Ult,
    Uge = 80, Umul, Umad, Umax, Umin,
    Ushr = 85, Utof, Xor, DclResource, DclConstantBuffer,
    DclSampler = 90, DclIndexRange, DclOutputTopology, DclInputPrimitive, DclMaxOutputVertexCount,
    DclInput = 95, DclInputSgv, DclInputSiv, DclInputPs, DclInputPsSgv,
    DclInputPsSiv = 100, DclOutput, DclOutputSgv, DclOutputSiv, DclTemps,
    DclIndexableTemp = 105, DclGlobalFlags, Lod = 108, Gather4,
    SamplePos = 110, SampleInfo, HsDecls = 113, HsControlPointPhase,
    HsForkPhase = 115, HsJoinPhase, EmitStream, CutStream, EmitThenCutStream,
    InterfaceCall = 120, BufInfo, DerivRtxCoarse, DerivRtxFine, DerivRtyCoarse,
    DerivRtyFine = 125, Gather4C, Gather4Po, Gather4PoC, Rcp,
    F32ToF16 = 130, F16ToF32, Uaddc, Usubb, CountBits,
    FirstBitHi = 135, FirstBitLo, FirstBitShi, Ubfe, Ibfe,
    Bfi = 140, Bfrev, Swapc, DclStream, DclFunctionBody,
    DclFunctionTable = 145, DclInterface, DclInputControlPointCount, DclOutputControlPointCount, DclTessDomain,
    DclTessPartitioning = 150, DclTessOutputPrimitive, DclHsMaxTessFactor, DclHsForkPhaseInstanceCount,
    DclHsJoinPhaseInstanceCount,
    DclThreadGroup = 155, DclUavTyped, DclUavRaw, DclUavStructured, DclTgsmRaw,
    DclTgsmStructured = 160, DclResourceRaw, DclResourceStructured, LdUavTyped, StoreUavTyped,
    LdRaw = 165, StoreRaw, LdStructured, StoreStructured, AtomicAnd,
    AtomicOr = 170, AtomicXor, AtomicCmpStore, AtomicIadd, AtomicImax,
    AtomicImin = 175, AtomicUmax, AtomicUmin, ImmAtomicAlloc, ImmAtomicConsume,
    ImmAtomicIadd = 180, ImmAtomicAnd, ImmAtomicOr, ImmAtomicXor, ImmAtomicExch,
    ImmAtomicCmpExch = 185, ImmAtomicImax, ImmAtomicImin, ImmAtomicUmax, ImmAtomicUmin,
    Sync = 190, Dadd, Dmax, Dmin, Dmul,
    Deq = 195, Dge, Dlt, Dne, Dmov,
    Dmovc = 200, Dtof, Ftod, EvalSnapped, EvalSampleIndex,
    EvalCentroid = 205, DclGsInstanceCount, Abort, DebugBreak,
    Ddiv = 210, Dfma, Drcp, Msad, Dtoi,
    Dtou = 215, Itod, Utod, Gather4Feedback = 219,
    Gather4CFeedback = 220, Gather4PoFeedback, Gather4PoCFeedback, LdFeedback, LdMsFeedback,
    LdUavTypedFeedback = 225, LdRawFeedback, LdStructuredFeedback, SampleLFeedback, SampleCLzFeedback,
    SampleClampFeedback = 230, SampleBClampFeedback, SampleDClampFeedback, SampleCClampFeedback,
    CheckAccessFullyMapped,
}

impl Opcode {
    pub fn is_declaration(self) -> bool {
        use Opcode::*;
        (DclResource..=DclGlobalFlags).contains(&self)
            || (DclStream..=DclResourceStructured).contains(&self)
            || matches!(self, CustomData | DclGsInstanceCount | HsDecls)
    }

    pub fn starts_phase(self) -> bool {
        matches!(self, Self::HsControlPointPhase | Self::HsForkPhase | Self::HsJoinPhase)
    }

    pub fn starts_routine(self) -> bool {
        self == Self::Label || self.starts_phase()
    }

    /// The plain form of an instruction that also reports whether its texels were mapped, and whether its last
    /// operand is a least level of detail.
    pub fn without_feedback(self) -> Option<(Self, bool)> {
        use Opcode::*;
        let plain = match self {
            Gather4Feedback => Gather4,
            Gather4CFeedback => Gather4C,
            Gather4PoFeedback => Gather4Po,
            Gather4PoCFeedback => Gather4PoC,
            LdFeedback => Ld,
            LdMsFeedback => LdMs,
            LdUavTypedFeedback => LdUavTyped,
            LdRawFeedback => LdRaw,
            LdStructuredFeedback => LdStructured,
            SampleLFeedback => SampleL,
            SampleCLzFeedback => SampleCLz,
            SampleClampFeedback => Sample,
            SampleBClampFeedback => SampleB,
            SampleDClampFeedback => SampleD,
            SampleCClampFeedback => SampleC,
            _ => return None,
        };
        Some((plain, self >= SampleClampFeedback))
    }
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, FromRepr)]
#[repr(u32)]
pub enum RegisterFile {
    Temp = 0, Input, Output, IndexableTemp, Immediate32,
    Immediate64 = 5, Sampler, Resource, ConstantBuffer, ImmediateConstantBuffer,
    Label = 10, PrimitiveId, OutputDepth, Null, Rasterizer,
    OutputCoverage = 15, Stream, FunctionBody, FunctionTable, Interface,
    FunctionInput = 20, FunctionOutput, OutputControlPointId, ForkInstanceId, JoinInstanceId,
    InputControlPoint = 25, OutputControlPoint, PatchConstant, DomainPoint, This,
    Uav = 30, GroupShared, ThreadId, GroupId, ThreadIdInGroup,
    InputCoverage = 35, ThreadIndexInGroup, GsInstanceId, OutputDepthGreaterEqual, OutputDepthLessEqual,
    CycleCounter = 40, OutputStencilRef, InnerCoverage,
}
