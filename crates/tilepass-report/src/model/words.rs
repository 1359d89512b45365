//! The closed vocabularies of a report.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! words {
    ($($(#[$meta:meta])* $name:ident { $($(#[$attribute:meta])* $variant:ident $word:literal $meaning:literal,)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum $name {
            $($(#[$attribute])* #[doc = $meaning] #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// Every word of the vocabulary.
            pub const ALL: &[$name] = &[$($name::$variant),*];

            /// Its spelling in reports.
            pub fn word(self) -> &'static str {
                match self {
                    $($name::$variant => $word,)*
                }
            }

            /// A sentence that explains it.
            pub fn meaning(self) -> &'static str {
                match self {
                    $($name::$variant => $meaning,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.word())
            }
        }
    )*};
}

words! {
    /// Gravest first.
    Severity {
        Error "error" "The program is wrong.",
        Warning "warning" "The program may be wrong.",
        Advice "advice" "The program could move fewer bytes, or wait less.",
    }

    /// What sort of fault or advice a finding is.
    #[non_exhaustive]
    Kind {
        UndefinedRead "undefined-read" "An undefined value can change a result.",
        LocalReadOutOfRange "local-read-out-of-range" "A PRESERVE_LOCAL surface was read beyond its declared border.",
        Rule "rule" "A rule of Direct3D 12 was broken.",
        OverBudget "over-budget" "The passes moved more bytes than the traffic budget allows.",
        WastedLoad "wasted-load" "A pass loaded a surface, then wholly overwrote it without reading it.",
        WastedStore "wasted-store" "A surface was stored, then cleared, discarded, overwritten or destroyed unread.",
        LateResolve "late-resolve" "A pass stored samples only for a later resolve call to read them.",
        ClearBeforePass "clear-before-pass" "A pass loaded what a clear call had just written.",
        MergeablePasses "mergeable-passes" "Two passes in a row stored and reloaded the same surfaces.",
        Race "race" "Two accesses to the same memory, one of them a write, are not ordered.",
        ShaderFault "shader-fault" "A shader did something whose result differs between GPUs.",
        WastedBarrier "wasted-barrier" "A barrier ordered nothing, or held back far more work than it had to.",
    }

    /// What read the undefined value, or what sort of race or shader fault it is.
    #[non_exhaustive]
    How {
        Blend "blend" "Blending, or a logic operation.",
        DepthTest "depth-test" "The depth test, or the depth bounds test.",
        StencilTest "stencil-test" "The stencil test, or a stencil operation.",
        Srv "srv" "A shader, through a shader resource view.",
        Uav "uav" "A shader, through an unordered access view.",
        Cbv "cbv" "A shader, through a constant buffer view.",
        Vbv "vbv" "The input assembler, from a vertex buffer.",
        Ibv "ibv" "The input assembler, from an index buffer.",
        IndirectArg "indirect-arg" "ExecuteIndirect, or predication.",
        BuildInput "build-input" "The build of an acceleration structure, from its geometry or instances.",
        RateImage "rate-image" "The rasteriser, from a shading-rate image.",
        Readback "readback" "A copy or resolve into memory that the CPU reads.",
        Present "present" "A swap chain.",
        Shader "shader" "A shader, from a value of its own.",
        Barrier "barrier" "Two commands of one submission have no barrier between them that is wide enough.",
        Queue "queue" "Two queues have no fence between them.",
        CpuWrite "cpu-write" "The CPU changed mapped bytes that work in flight reads.",
        DescriptorWrite "descriptor-write" "The CPU changed a descriptor that work in flight uses.",
        CpuRead "cpu-read" "The CPU mapped and unmapped bytes that work in flight writes.",
        GroupMemoryRace "group-memory-race" "Two threads touched one group-shared word with no barrier between.",
        UavRace "uav-race" "One group of a dispatch read what another group writes.",
        DivergentBarrier "divergent-barrier" "Only some threads of a group reached a group barrier.",
        NonUniformIndex "non-uniform-index" "A descriptor index differs among threads and is not marked NonUniformResourceIndex.",
        OutOfBounds "out-of-bounds" "An access went past an end where Direct3D 12 defines no result.",
        WrongView "wrong-view" "A descriptor is not the sort that the shader declared.",
        DivergentDerivative "divergent-derivative" "A derivative needs a pixel of its quad that went another way.",
        Nan "nan" "Arithmetic made a NaN, and it was written.",
    }

    /// What made contents undefined.
    #[non_exhaustive]
    OriginKind {
        BeginDiscard "begin-discard" "A pass began with DISCARD and did not write it.",
        EndDiscard "end-discard" "A pass ended with DISCARD.",
        ResolveSource "resolve-source" "A pass resolved it without PreserveResolveSource.",
        DiscardResource "discard-resource" "DiscardResource, or a barrier that discards.",
        Aliasing "aliasing" "An overlapping resource was initialised or written.",
        NeverWritten "never-written" "Its memory was not zeroed, or it is a placed target that was not initialised.",
        Present "present" "A flip-discard swap chain presented it.",
        GroupMemory "group-memory" "No thread of the group wrote the group-shared word.",
        UnsetValue "unset-value" "A local was never set, or the stage before did not write the output.",
    }

    /// How a picture holds the value of one channel.
    #[non_exhaustive]
    #[derive(Default)]
    TexelEncoding {
        #[default]
        Unorm8 "unorm8" "One byte, of which 255 stands for 1.",
        Float32 "float32" "The four bytes of a float.",
        Uint32 "uint32" "The four bytes of an unsigned integer.",
        Sint32 "sint32" "The four bytes of a signed integer.",
    }

    /// What a step of the timeline is.
    #[non_exhaustive]
    StepKind {
        Pass "pass" "From BeginRenderPass to EndRenderPass.",
        ImplicitPass "implicit-pass" "Draws under OMSetRenderTargets.",
        Call "call" "A command outside a pass.",
    }
}
