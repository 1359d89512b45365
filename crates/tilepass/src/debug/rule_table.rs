//! Every rule, with its `D3D12_MESSAGE_ID`. docs/rules.md is generated from this table.
//!
//! A row reads: name, ID, any former IDs in brackets, category, consequence, the rule, and the change that a message
//! suggests.

use super::breach::Consequence::{self, *};
use super::message::Category::{self, *};

/// One row of the table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RuleFacts {
    /// The heading that it stands under in the list of rules.
    pub section: &'static str,
    /// Its `D3D12_MESSAGE_ID`. Several rules may share one.
    pub id: u32,
    /// The IDs under which version 0.1 reported the same fault. Suppressions match those too.
    pub former_ids: &'static [u32],
    /// The category of its messages.
    pub category: Category,
    /// What follows when it is broken.
    pub consequence: Consequence,
    /// The rule, as a sentence.
    pub rule: &'static str,
    /// The change that its messages suggest.
    pub fix: &'static str,
}

macro_rules! rules {
    ($($section:literal { $(
        $name:ident $id:literal $([$($former:literal)*])? $category:ident $consequence:ident $rule:literal $fix:literal
    )* })*) => {
        /// Something that D3D12 demands of a program.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[doc = $rule] $name,)*)*
        }

        impl Rule {
            /// Every rule, in the order of the table.
            pub const ALL: &[Rule] = &[$($(Rule::$name,)*)*];

            /// Its row of the table.
            pub fn facts(self) -> &'static RuleFacts {
                const FACTS: &[RuleFacts] = &[$($(RuleFacts {
                    section: $section, id: $id, former_ids: &[$($($former),*)?],
                    category: $category, consequence: $consequence, rule: $rule, fix: $fix,
                },)*)*];
                &FACTS[self as usize]
            }
        }
    };
}

rules! {
    "Inside a pass" {
        PassOnWrongList 1170 Execution RemovesList
            "Passes are recorded on DIRECT lists only." "Record the pass on a DIRECT list."
        NestedPass 1204 Execution RemovesList
            "Passes do not nest." "Call EndRenderPass first."
        EndWithoutBegin 1205 Execution RemovesList
            "EndRenderPass needs an open pass." "Remove the call, or add the BeginRenderPass that it belongs to."
        CloseInsidePass 1206 Execution RemovesList
            "A list is not closed inside a pass." "End the pass first; suspend it to go on in another list."
        CallInsidePass 1203 Execution RemovesList
            "Clears, copies, discards, resolves, ClearState, OMSetRenderTargets, ResolveQueryData, \
             SetProtectedResourceSession and, but for local passes, Dispatch are not allowed inside a pass."
            "Move the call out of the pass, or use a beginning or ending access."
        BarrierInsidePass 1202 Execution Error
            "Inside a pass no barrier makes a bound target readable, and there is no aliasing or UAV barrier."
            "Move the barrier out of the pass."
        ReadOfPassOutput 1170 Execution Error
            "Nothing written in a pass is read by a later draw of it, but through blending and the depth and \
             stencil tests."
            "Read it in a later pass; PRESERVE_LOCAL_SRV keeps a target on the tile for that."
        MismatchedNoAccess 1213 Execution Error
            "NO_ACCESS at one end needs NO_ACCESS at the other, unless that end is local or suspends or resumes."
            "Use NO_ACCESS at both ends or at neither."
        DrawOnNoAccessPlane 1213 Execution Warning
            "A draw does not test or write a NO_ACCESS plane."
            "Give the plane real accesses, or turn its test off in the pipeline."
        UavWritesWithoutFlag 1170 Execution Warning
            "UAV writes in a pass that is not local need ALLOW_UAV_WRITES."
            "Add D3D12_RENDER_PASS_FLAG_ALLOW_UAV_WRITES."
        ReadOnlyViewWithoutFlag 1170 Execution Warning
            "A read-only depth or stencil view needs BIND_READ_ONLY_DEPTH or BIND_READ_ONLY_STENCIL."
            "Add the flag to BeginRenderPass."
        DrawWithoutTargetsAfterPass 1170 Execution Warning
            "EndRenderPass unbinds the targets."
            "Draw inside the pass, or call OMSetRenderTargets after it."
    }
    "Suspend and resume" {
        WorkWhileSuspended 1207 Execution Error
            "No GPU work comes between a suspending pass and the pass that resumes it."
            "Move the work before the first part or after the last."
        MismatchedResume 1208 Execution RemovesList
            "Within one list, a suspended pass is resumed with the same views, and before another suspends."
            "Add RESUMING_PASS and repeat the views, or remove SUSPENDING_PASS."
        ResumeWithoutSuspend 1209 Execution Error
            "A resuming pass follows a suspending one in the same ExecuteCommandLists."
            "Execute both parts in one call, in order, or remove RESUMING_PASS."
        SuspendNeverResumed 1210 Execution Error
            "A suspending pass is resumed in the same ExecuteCommandLists."
            "Execute both parts in one call, in order, or remove SUSPENDING_PASS."
    }
    "Local passes" {
        ListEndsOnTile 1372 Execution Error
            "A list does not end with a surface in a local state, unless it suspends."
            "End with PRESERVE, or suspend the pass."
        ListStartsOnTile 1373 Execution Error
            "A list's first pass does not begin in a local state, unless it resumes."
            "Begin with PRESERVE, or resume a suspended pass."
        LocalAccessNotMatched 1374 Execution Error
            "A PRESERVE_LOCAL ending is matched by the same beginning in the next pass."
            "Use the same PRESERVE_LOCAL type on both sides."
        LocalBordersDiffer 1375 Execution Error
            "Matching local accesses have the same AdditionalWidth and AdditionalHeight."
            "Use the same border on both sides."
        LocalRenderWithBorder 1376 Execution Error
            "PRESERVE_LOCAL_RENDER has no border." "Set AdditionalWidth and AdditionalHeight to 0."
        LocalDepthStencil 1377 Execution Error
            "A depth or stencil plane that begins PRESERVE_LOCAL_SRV is bound only if its view is read-only and the \
             pass has the BIND_READ_ONLY flag; it has both or neither."
            "Use a read-only view with the flag to test against the plane, or an ordinary view without it."
        WorkBetweenLocalPasses 1374 Execution Error
            "Only state setting and transition barriers come between local passes."
            "Move the work before the first pass or after the last."
        LocalDispatchCooperates 1170 Execution Error
            "A Dispatch in a local pass uses no group-shared memory and no barrier."
            "Dispatch outside the pass, or make the threads independent."
    }
    "Resolves" {
        ResolveSubresourceIndex 877 ResourceManipulation Ignored
            "A resolve's subresources exist." "Pass indices below the resources' subresource counts."
        ResolveFormat 878 ResourceManipulation Ignored
            "A resolve's format is a typed one of the resources' family that the mode can work on: AVERAGE takes no \
             integers or stencil."
            "Pass a typed format of the family; use MIN or MAX for integers."
        ResolveDepthFormat 878 ResourceManipulation Error
            "ResolveSubresource takes no depth-stencil format."
            "Pass the format of the depth plane, such as R32_FLOAT, or call ResolveSubresourceRegion."
        ResolveMismatch 879 ResourceManipulation Ignored
            "Source and destination are of one format family and plane, and ResolveSubresource needs equal sizes."
            "Make the resources alike, or use a rectangle."
        ResolveSampleCount 880 ResourceManipulation Ignored
            "DECOMPRESS keeps the sample count; the other modes go from several samples to one."
            "Change the mode or the sample counts."
        ResolveNullDestination 947 ResourceManipulation Ignored
            "A resolve has a destination." "Pass the destination."
        ResolveDestination 948 ResourceManipulation Ignored
            "A resolve's destination is a 2D texture." "Resolve into a 2D texture."
        ResolveNullSource 949 ResourceManipulation Ignored
            "A resolve has a source." "Pass the source."
        ResolveSource 950 ResourceManipulation Ignored
            "A resolve's source is a 2D texture." "Resolve from a 2D texture."
        ResolveRectangle 1050 ResourceManipulation Ignored
            "A resolve's rectangle lies inside the source and, at its offset, inside the destination."
            "Shrink or move the rectangle."
        PassCannotResolve 1214 Execution Ignored
            "A pass resolves only subresources of the view, and of the plane, that the ending access belongs to."
            "Name the view's own resource and subresources as the source."
    }
    "Discards" {
        DiscardOnWrongList 932 Execution RemovesList
            "DiscardResource is not supported on COPY lists and bundles." "Discard on a DIRECT list."
        DiscardWithoutUav 538 Execution Error
            "A COMPUTE list discards only resources with ALLOW_UNORDERED_ACCESS." "Discard on a DIRECT list."
        DiscardRange 995 ResourceManipulation Ignored
            "The discarded subresources exist." "Correct FirstSubresource and NumSubresources."
        DiscardRectanglesOverMips 996 ResourceManipulation Ignored
            "Rectangles are not discarded over several mips." "Discard one mip a call."
        DiscardRectanglesNot2D 997 ResourceManipulation Ignored
            "Only 2D textures are discarded by rectangle." "Pass no rectangles."
    }
    "Initialisation and aliasing" {
        TargetNotInitialised 1422 Execution Error
            "Each subresource of a target that is placed, or made with CREATE_NOT_ZEROED, is initialised before any \
             other use, and again after each aliasing barrier that activates it."
            "First clear, discard or copy over the whole subresource, or begin a pass with CLEAR or DISCARD."
        InactiveResource 607 Execution Warning
            "A placed resource is not used after an aliasing barrier has activated one that overlaps it, until \
            another activates it or names no resource, or the submission ends."
            "Activate it again with an aliasing barrier."
        NotResident 608 Execution Error
            "A queue uses only memory that is resident."
            "Call MakeResident on the heap or the committed resource first."
        EvictedInFlight 960 Execution Error
            "A resource is not evicted while a queue uses it." "Wait for a fence before Evict."
    }
    "Resource states" {
        WrongState 538 Execution Error
            "Each subresource is in a state that allows its use, or can be promoted to one."
            "Add a transition barrier before the use."
        StateOnWrongQueue 538 Execution Error
            "A COMPUTE queue uses only textures whose state it supports." "Make the transition on a DIRECT list first."
        StateOnCopyQueue 1431 [538] Execution Error
            "A COPY queue uses only textures that are in COMMON or a copy state."
            "Move the texture to COMMON on a DIRECT list first."
        PresentState 538 Execution Error
            "A back buffer is in PRESENT when it is presented." "Add a transition barrier at the end of the frame."
        WrongBackBuffer 907 Execution Error
            "A list writes only the current back buffer of a swap chain."
            "Take the index from GetCurrentBackBufferIndex after each Present."
        BeforeStateMismatch 527 ResourceManipulation Error
            "A transition's StateBefore is the state that the subresource is in."
            "Correct StateBefore, or add the barrier that is missing before this one."
        BarrierType 519 [3] ResourceManipulation Fails
            "A barrier is a transition, an aliasing barrier or a UAV barrier." "Correct Type."
        BarrierNullResource 520 [3] ResourceManipulation Fails
            "A transition names a resource." "Give pResource."
        BarrierReservedBits 522 [3] ResourceManipulation Fails
            "A transition's states have only the bits of states that the device supports." "Correct the states."
        BarrierFlags 530 [3] ResourceManipulation Fails
            "A transition's flags are ones that the headers define." "Correct Flags."
        BarrierBothHalves 531 [3] ResourceManipulation Fails
            "A transition is not both BEGIN_ONLY and END_ONLY." "Pass no flag for a whole barrier."
        BarrierSubresource 521 ResourceManipulation Ignored
            "A transition's subresource exists." "Pass an index below the subresource count."
        BarrierNeedsFlag 523 ResourceManipulation Error
            "A resource enters only the states that its flags allow." "Create the resource with the flag."
        BarrierDeniedState 524 ResourceManipulation Error
            "A resource with DENY_SHADER_RESOURCE enters no shader resource state."
            "Leave those states out, or create the resource without the flag."
        UavBarrierNeedsFlag 528 ResourceManipulation Error
            "A UAV barrier's resource has ALLOW_UNORDERED_ACCESS." "Leave the barrier out."
        BarrierChangesNothing 525 ResourceManipulation Error
            "A transition's two states differ." "Leave the barrier out."
        BarrierStateCombination 526 ResourceManipulation Error
            "A write state is combined with no other state." "Use one write state, or only read states."
        BarrierEndWithoutBegin 534 ResourceManipulation Error
            "An END_ONLY barrier ends a BEGIN_ONLY one." "Add the matching BEGIN_ONLY barrier, or remove the flag."
        BarrierHalvesDiffer 957 [534] ResourceManipulation Error
            "The halves of a split barrier go to the same state or layout and, within a submission, have the same \
             accesses."
            "Give both the same values."
        BarrierWhileSplit 535 ResourceManipulation Error
            "A subresource is left alone between the halves of a split barrier." "Add the END_ONLY barrier first."
        BarrierOnWrongList 537 ResourceManipulation Error
            "A list transitions only between states that its type supports."
            "Record the barrier on a DIRECT list."
        BarrierOnFixedHeap 741 ResourceManipulation Ignored
            "Resources on UPLOAD and READBACK heaps do not leave the heap's states." "Leave the barrier out."
    }
    "Enhanced barriers" {
        BarrierValues 1331 ResourceManipulation Error
            "SYNC_NONE goes with NO_ACCESS, NO_ACCESS with no other access, LAYOUT_UNDEFINED on one side with \
            NO_ACCESS on that side, and the discard flag with a LayoutBefore of UNDEFINED. A global barrier is not \
            split."
            "Correct the barrier's values."
        BarrierGroupType 1335 [3] ResourceManipulation Fails
            "A barrier group is of global, texture or buffer barriers." "Correct Type."
        BarrierLayoutValue 1341 [3] ResourceManipulation Fails
            "A barrier's layouts are ones that the headers define, and not those of video." "Correct the layout."
        BarrierAccessBits 1417 ResourceManipulation Error
            "A barrier's accesses have only bits that the headers define." "Correct the accesses."
        TextureBarrierFlags 1436 ResourceManipulation Error
            "A texture barrier's only flag is DISCARD." "Correct Flags."
        BarrierAccess 1332 ResourceManipulation Error
            "A barrier's accesses suit its layouts, its resource and its list." "Correct the accesses."
        BarrierSync 1333 ResourceManipulation Error
            "A barrier's sync scopes cover its accesses and suit its list." "Correct the sync scopes."
        AccessBeforeOmitsWrite 1332 ResourceManipulation Error
            "A barrier's AccessBefore holds the write that came before it in the submission."
            "Add the access to AccessBefore, and its stage to SyncBefore."
        UseAfterNoAccess 1332 ResourceManipulation Error
            "After a barrier to NO_ACCESS, a subresource is not used until another barrier or the end of the \
            submission."
            "Name the use in AccessAfter, or add a barrier from NO_ACCESS."
        ReadWithoutBarrier 1332 [538] ResourceManipulation Error
            "A barrier comes between a copy, resolve or clear and a draw or dispatch that reads what it wrote."
            "Add a barrier from the write's access to the read's."
        UseBeforeSyncNone 1333 ResourceManipulation Error
            "A SyncBefore of NONE is on a subresource that the submission has not used or given a barrier."
            "Name the earlier work in SyncBefore."
        UseAfterSyncNone 1333 ResourceManipulation Error
            "After a SyncAfter of NONE, the submission does not use the subresource or give it a barrier."
            "Name the later work in SyncAfter."
        WrongLayout 1334 ResourceManipulation Error
            "Each subresource is in the layout that a barrier starts from, or in one that allows its use; a list uses \
             only layouts that its type supports."
            "Correct the layout, or add the texture barrier that is missing."
        LayoutOnWrongQueue 1334 ResourceManipulation Error
            "A queue uses only textures whose layout its type supports."
            "First move the texture to a layout that both queues have; a COPY queue takes LAYOUT_COMMON."
        BarrierRange 1336 ResourceManipulation Ignored
            "A texture barrier's subresources exist." "Correct the subresource range."
        BufferBarrierRange 1340 ResourceManipulation Error
            "A buffer barrier covers the whole buffer." "Pass an Offset of 0 and a Size of UINT64_MAX."
        BarrierDimension 1337 ResourceManipulation Ignored
            "Texture barriers name textures, and buffer barriers buffers." "Use the other type of barrier."
        LegacyBarrierOnLayout 1350 ResourceManipulation Error
            "A texture goes from enhanced to legacy barriers through LAYOUT_COMMON."
            "First move it to D3D12_BARRIER_LAYOUT_COMMON."
        EnhancedBarrierOnState 1351 ResourceManipulation Error
            "A resource goes from legacy to enhanced barriers through STATE_COMMON."
            "First move it to D3D12_RESOURCE_STATE_COMMON."
    }
    "Draws and dispatches" {
        PipelineNotSet 1045 Execution Ignored
            "A draw or dispatch has a pipeline." "Call SetPipelineState first."
        PipelineOfWrongKind 951 Execution Ignored
            "A draw has a pipeline with a vertex shader, DispatchMesh one with a mesh shader, and Dispatch a compute one."
            "Set the right pipeline."
        DrawWithoutRootSignature 200 Execution Error
            "A draw has a root signature." "Call SetGraphicsRootSignature first."
        DrawRootSignatureMismatch 201 Execution Error
            "A draw's root signature is its pipeline's." "Set the root signature that the pipeline was made with."
        DispatchWithoutRootSignature 952 Execution Error
            "A dispatch has a root signature." "Call SetComputeRootSignature first."
        DispatchRootSignatureMismatch 953 Execution Error
            "A dispatch's root signature is its pipeline's." "Set the root signature that the pipeline was made with."
        TableNotSet 991 Execution Error
            "Each descriptor table that a shader uses is set." "Set the table after the root signature and the heaps."
        RootConstantsNotSet 709 Execution Error
            "Root constants that a shader uses are set." "Set the constants after the root signature."
        RootCbvNotSet 992 Execution Error
            "Each root CBV that a shader uses is set." "Set the view after the root signature."
        RootSrvNotSet 993 Execution Error
            "Each root SRV that a shader uses is set." "Set the view after the root signature."
        RootUavNotSet 994 Execution Error
            "Each root UAV that a shader uses is set." "Set the view after the root signature."
        IndexedHeapNotSet 1419 Execution Error
            "A heap that a shader indexes directly is set." "Call SetDescriptorHeaps first."
        HeapSetAfterSignature 1419 Execution Error
            "A heap that a shader indexes directly is set before the root signature."
            "Call SetDescriptorHeaps first."
        HeapChangedAfterSignature 1420 Execution Error
            "A heap that a shader indexes directly is the one that was set when the root signature was."
            "Set the root signature again after SetDescriptorHeaps."
        TopologyNotSet 219 Execution Ignored
            "A draw has a topology." "Call IASetPrimitiveTopology first."
        TopologyMismatch 611 Execution Ignored
            "A draw's topology is of the type that its pipeline takes." "Change the topology or the pipeline."
        ViewportNotSet 695 Execution Warning
            "A draw that rasterises has a viewport and a scissor rectangle."
            "Call RSSetViewports and RSSetScissorRects on this list."
        TargetFormatMismatch 613 Execution Error
            "Each bound target that the pipeline writes has the pipeline's format." "Match RTVFormats to the views."
        TargetSamplesMismatch 614 Execution Error
            "Bound targets have the pipeline's sample count." "Match SampleDesc to the targets."
        DrawOnMixedSamples 614 [616] Execution Ignored
            "The targets of a draw have one sample count." "Bind targets that are alike."
        DepthFormatMismatch 615 Execution Error
            "A bound depth-stencil view that the pipeline uses has the pipeline's format."
            "Match DSVFormat to the view."
        DepthViewNotSet 615 Execution Error
            "A pipeline with a DSVFormat and a depth or stencil test has a depth-stencil view bound."
            "Bind a view, or use a pipeline whose DSVFormat is UNKNOWN."
        DepthSamplesMismatch 616 Execution Error
            "A bound depth-stencil view has the pipeline's sample count." "Match SampleDesc to the view."
        IndexBufferNotSet 211 Execution Warning
            "An indexed draw has an index buffer." "Call IASetIndexBuffer first."
        IndexBufferTooSmall 213 Execution Warning
            "An indexed draw stays inside its index buffer." "Draw fewer indices, or widen the view."
        VertexStrideUnaligned 221 Execution Error
            "A vertex buffer's stride keeps its elements at multiples of 4, or of their size if that is less."
            "Pad the vertex."
        VertexBufferUnaligned 1348 Execution Error
            "A vertex buffer's address keeps its elements at multiples of 4, or of their size if that is less."
            "Move the vertices."
        OversizedDispatch 1296 Execution Ignored
            "A dispatch has at most 65,535 groups in each dimension." "Split the dispatch."
        ExecuteIndirect 744 Execution Ignored
            "ExecuteIndirect's arguments and count are aligned and lie inside buffers."
            "Correct the offsets, or the greatest command count."
    }
    "Setting state" {
        SetDescriptorHeaps 554 StateSetting Ignored
            "At most one heap of each shader-visible type is set." "Set only shader-visible heaps, one of a type."
        SetTable 708 StateSetting Error
            "A table is set on a table parameter, and points into the heap that is set."
            "Set the root signature and the heap first, and check the index."
        SetRootConstants 709 StateSetting Ignored
            "Root constants are set on a constants parameter, and fit it."
            "Set the root signature first, and check the index and the count."
        BundleConstantsWithoutSignature 709 StateSetting Error
            "A bundle sets the root signature before it sets root constants, or any other root argument."
            "Set the caller's root signature in the bundle too; the inherited arguments stay."
        SetRootCbv 710 StateSetting Error
            "A root CBV is set on a CBV parameter, at a multiple of 256 inside a buffer."
            "Set the root signature first, and check the index and the address."
        SetRootSrv 711 StateSetting Error
            "A root SRV is set on an SRV parameter, at a multiple of 4 inside a buffer."
            "Set the root signature first, and check the index and the address."
        SetRootUav 712 StateSetting Error
            "A root UAV is set on a UAV parameter, at a multiple of 4 inside a buffer."
            "Set the root signature first, and check the index and the address."
        SetIndexBuffer 725 StateSetting Error
            "An index buffer view is aligned, and inside a buffer." "Correct the view."
        SetIndexFormat 715 [725] StateSetting Error
            "An index buffer view is R16_UINT or R32_UINT." "Correct Format."
        SetVertexBuffers 726 StateSetting Error
            "Vertex buffer views lie inside buffers." "Correct the views."
        SetVertexSlots 713 [726] StateSetting Error
            "Vertex buffer views take slots below 32." "Correct StartSlot or NumViews."
        SetStreamOutput 727 StateSetting Error
            "Stream output views lie inside buffers." "Correct the views."
        SetStreamOutputSlots 717 [727] StateSetting Error
            "Stream output views take slots below 4, and each that has a size has a place for its filled size."
            "Correct the slots, or give BufferFilledSizeLocation."
        SetTargets 728 StateSetting Error
            "The targets that are bound together have one sample count." "Correct the targets."
        SetTooManyTargets 908 [728] StateSetting Error
            "At most 8 targets are bound." "Pass fewer."
        SetViewports 1338 StateSetting Ignored
            "At most 16 viewports and scissor rectangles are set." "Pass fewer."
        SetSamplePositions 1049 StateSetting Ignored
            "Sample positions are given for 1, 2, 4, 8 or 16 samples of one pixel, each from -8 to 7."
            "Correct the counts or the positions."
        SetPredication 734 StateSetting Ignored
            "A predicate is 8 aligned bytes of a buffer." "Correct the offset."
    }
    "Descriptors" {
        DescriptorHandle 646 Execution Ignored
            "A descriptor handle points at a descriptor of a live heap of the right type."
            "Compute the handle from the heap's start and GetDescriptorHandleIncrementSize."
        DescriptorUninitialised 646 Execution Error
            "A descriptor is written before it is used." "Create a view in it, or a null descriptor."
        DescriptorPastHeap 646 Execution Error
            "The descriptors that a shader uses lie inside the heap."
            "Correct the table's start or the index, or make the heap larger."
        DescriptorOfWrongKind 1023 Execution Error
            "A descriptor is of the kind and dimension that the shader declares."
            "Create the view that the shader expects, or correct the table's offset."
        DescriptorOfReleasedResource 1042 Execution Error
            "A descriptor's resource is alive when the descriptor is used."
            "Keep the resource until the queue has finished, or rewrite the descriptor."
        StaticDescriptorChanged 1001 Execution Error
            "A descriptor without DESCRIPTORS_VOLATILE stays as it is from when its table is set until the list has \
            run for the last time."
            "Write it before the table is set, use another slot, or add the flag to its range."
        StaticDataChanged 1002 Execution Error
            "What a DATA_STATIC descriptor views is not written once it has been set."
            "Write it in an earlier submission, or use DATA_VOLATILE."
        DataChangedWhileSet 1003 Execution Error
            "After a write to what a DATA_STATIC_WHILE_SET_AT_EXECUTE descriptor views, it is set again before it is \
            used. That flag is version 1.1's default for SRVs and CBVs."
            "Set the table or root descriptor after the write, or use DATA_VOLATILE."
        BundleInheritsStaticTable 1004 Execution Error
            "A bundle itself sets each table of static descriptors that it uses."
            "Set the table in the bundle, or use DESCRIPTORS_VOLATILE."
        ConstantBufferView 650 StateCreation Error
            "A constant buffer view starts and ends on multiples of 256, and holds at most 64 KiB."
            "Correct the address or the size."
        ConstantBufferRange 649 [650] StateCreation Error
            "A constant buffer view lies inside a buffer." "Correct the address or the size."
        SrvDescription 27 [3 31] StateCreation Error
            "An SRV has a resource or a description, whose dimension, mapping and flags the headers define. A raw \
             view is R32_TYPELESS, and only a view with no format has a stride."
            "Correct the view's description."
        SrvUnknownFormat 26 [28] StateCreation Error
            "An SRV's format is a DXGI_FORMAT." "Correct Format."
        SrvFormat 28 StateCreation Error
            "An SRV's format is a typed one that its resource can be read as." "Use a format of the resource's family."
        SrvDepthFormat 28 StateCreation Error
            "An SRV does not have a depth-stencil format."
            "Use the format of a plane, such as R32_FLOAT or R24_UNORM_X8_TYPELESS."
        SrvCast 28 StateCreation Error
            "An SRV of a typed texture does not cast between FLOAT and other formats, or between SNORM and UNORM."
            "Create the texture typeless."
        SrvNotListed 28 StateCreation Error
            "An SRV of a resource with castable formats has one of those, or the resource's own."
            "Add the format to pCastableFormats."
        BlockViewRange 31 StateCreation Error
            "An SRV that shows compressed blocks as texels has one mip and one slice."
            "Make a view for each subresource."
        SrvRange 31 StateCreation Error
            "An SRV's dimension and range fit its resource." "Correct the view's description."
        SrvPlane 30 StateCreation Error
            "An SRV's PlaneSlice is 1 for stencil, and otherwise 0." "Correct PlaneSlice."
        SrvVideoPlane 29 StateCreation Error
            "An SRV of a video format has the PlaneSlice 1 for chroma, and otherwise 0." "Correct PlaneSlice."
        SrvResource 32 StateCreation Error
            "An SRV's resource does not have DENY_SHADER_RESOURCE." "Create the resource without the flag."
        UavDescription 341 [345] StateCreation Error
            "A UAV has a resource or a description, whose dimension the headers define. Only a view with no format \
             has a stride."
            "Correct the view's description."
        UavFlags 354 StateCreation Error
            "A buffer UAV's only flag is RAW, which goes with R32_TYPELESS." "Correct Flags or Format."
        UavUnknownFormat 346 [342] StateCreation Error
            "A UAV's format is a DXGI_FORMAT." "Correct Format."
        UavFormat 342 StateCreation Error
            "A UAV's format is a typed one that its resource can be written as." "Use a format of the resource's family."
        UavCast 342 StateCreation Error
            "A UAV of a typed texture does not cast between FLOAT and other formats, or between SNORM and UNORM."
            "Create the texture typeless."
        UavNotListed 342 StateCreation Error
            "A UAV of a resource with castable formats has one of those, or the resource's own."
            "Add the format to pCastableFormats."
        UavRange 345 StateCreation Error
            "A UAV's dimension and range fit its resource." "Correct the view's description."
        UavPlane 344 StateCreation Error
            "A UAV's PlaneSlice is 0." "Correct PlaneSlice."
        UavVideoPlane 343 StateCreation Error
            "A UAV of a video format has the PlaneSlice 1 for chroma, and otherwise 0." "Correct PlaneSlice."
        UavResource 340 StateCreation Error
            "A UAV's resource has ALLOW_UNORDERED_ACCESS." "Create the resource with the flag."
        UavCounter 652 StateCreation Error
            "A counter belongs to a structured buffer, and lies inside a buffer at a multiple of 4,096. With no \
             counter the offset is 0."
            "Correct the counter's offset."
        RtvDescription 37 [41] StateCreation Error
            "An RTV has a resource or a description, whose dimension the headers define."
            "Correct the view's description."
        RtvUnknownFormat 35 [38] StateCreation Error
            "An RTV's format is a DXGI_FORMAT." "Correct Format."
        RtvNotRenderable 36 [38] StateCreation Error
            "An RTV's format can be rendered to." "CheckFeatureSupport lists what each format can do."
        RtvFormat 38 StateCreation Error
            "An RTV's format is a typed one that its resource can be viewed as."
            "Use a format of the resource's family."
        RtvCast 38 StateCreation Error
            "An RTV of a typed texture does not cast between FLOAT and other formats, or between SNORM and UNORM."
            "Create the texture typeless."
        RtvNotListed 38 StateCreation Error
            "An RTV of a resource with castable formats has one of those, or the resource's own."
            "Add the format to pCastableFormats."
        RtvRange 41 StateCreation Error
            "An RTV's dimension and range fit its resource." "Correct the view's description."
        RtvPlane 40 StateCreation Error
            "An RTV's PlaneSlice is 0." "Correct PlaneSlice."
        RtvVideoPlane 39 StateCreation Error
            "An RTV of a video format has the PlaneSlice 1 for chroma, and otherwise 0." "Correct PlaneSlice."
        RtvResource 42 StateCreation Error
            "An RTV's resource has ALLOW_RENDER_TARGET." "Create the resource with the flag."
        DsvDescription 46 [48] StateCreation Error
            "A DSV has a resource or a description, whose dimension the headers define."
            "Correct the view's description."
        DsvFlags 276 [3] StateCreation Error
            "A DSV's flags are READ_ONLY_DEPTH and READ_ONLY_STENCIL." "Correct Flags."
        DsvUnknownFormat 45 [47] StateCreation Error
            "A DSV's format is a DXGI_FORMAT." "Correct Format."
        DsvFormat 47 StateCreation Error
            "A DSV's format is the depth format of its resource's family." "Use that format."
        DsvCast 47 StateCreation Error
            "A DSV of a typed texture does not cast between FLOAT and other formats, or between SNORM and UNORM."
            "Create the texture typeless."
        DsvNotListed 47 StateCreation Error
            "A DSV of a resource with castable formats has one of those, or the resource's own."
            "Add the format to pCastableFormats."
        DsvRange 48 StateCreation Error
            "A DSV's dimension and range fit its resource." "Correct the view's description."
        DsvResource 49 StateCreation Error
            "A DSV's resource has ALLOW_DEPTH_STENCIL." "Create the resource with the flag."
        Sampler 742 StateCreation Error
            "A sampler's anisotropy is at most 16, and its levels of detail are numbers." "Correct the description."
        CopyDescriptors 653 ResourceManipulation Ignored
            "Descriptors are copied between ranges of equal total size that lie inside their heaps."
            "Correct the ranges."
        CopyDescriptorsOverlap 653 ResourceManipulation Error
            "A range of descriptors is not copied onto a part of itself." "Copy through another heap."
        CopyFromShaderVisibleHeap 654 ResourceManipulation Error
            "Descriptors are not copied out of a shader-visible heap."
            "Keep the originals in a heap that is not shader-visible."
    }
    "Copies, clears and queries" {
        CopyBufferDimension 840 ResourceManipulation Ignored
            "CopyBufferRegion copies to a buffer." "Use CopyTextureRegion for textures."
        CopyBufferSourceDimension 843 [840] ResourceManipulation Ignored
            "CopyBufferRegion copies from a buffer." "Use CopyTextureRegion for textures."
        CopyBufferNullDestination 839 [3] ResourceManipulation Fails
            "CopyBufferRegion has a destination." "Pass the destination."
        CopyBufferNullSource 842 [3] ResourceManipulation Fails
            "CopyBufferRegion has a source." "Pass the source."
        CopyBufferDestinationRange 841 ResourceManipulation Ignored
            "A buffer copy stays inside its destination." "Correct the offset or the size."
        CopyBufferSourceRange 844 ResourceManipulation Ignored
            "A buffer copy stays inside its source." "Correct the offset or the size."
        AtomicCopyAlignment 1033 ResourceManipulation Error
            "An atomic copy's offsets are multiples of its size." "Correct the offsets."
        AtomicCopyNullDestination 1027 [3] ResourceManipulation Fails
            "An atomic copy has a destination." "Pass the destination."
        AtomicCopyNullSource 1030 [3] ResourceManipulation Fails
            "An atomic copy has a source." "Pass the source."
        AtomicCopyDimension 1028 [840] ResourceManipulation Ignored
            "An atomic copy's destination is a buffer." "Pass a buffer."
        AtomicCopySourceDimension 1031 [840] ResourceManipulation Ignored
            "An atomic copy's source is a buffer." "Pass a buffer."
        AtomicCopyDestinationRange 1029 [841] ResourceManipulation Ignored
            "An atomic copy stays inside its destination." "Correct the offset."
        AtomicCopySourceRange 1032 [844] ResourceManipulation Ignored
            "An atomic copy stays inside its source." "Correct the offset."
        DependentResourcesNull 1034 ResourceManipulation Error
            "An atomic copy with dependencies has an array of their resources." "Give ppDependentResources."
        DependentRangesNull 1035 ResourceManipulation Error
            "An atomic copy with dependencies has an array of their ranges." "Give pDependentSubresourceRanges."
        DependentResource 1036 ResourceManipulation Error
            "Each dependency of an atomic copy is a resource." "Correct ppDependentResources."
        DependentSubresource 1038 ResourceManipulation Error
            "The subresource that a dependency names exists." "Correct Subresource."
        DependentRange 1039 ResourceManipulation Error
            "A dependency's range lies inside its buffer." "Correct Range."
        CopyDestination 850 ResourceManipulation Ignored
            "A texture copy's destination subresource exists." "Correct SubresourceIndex."
        CopySource 863 ResourceManipulation Ignored
            "A texture copy's source subresource exists." "Correct SubresourceIndex."
        CopyDestinationNull 846 [850] ResourceManipulation Ignored
            "CopyTextureRegion has a destination." "Pass the destination."
        CopySourceNull 859 [863] ResourceManipulation Ignored
            "CopyTextureRegion has a source." "Pass the source."
        CopyDestinationType 847 [850] ResourceManipulation Ignored
            "A texture copy's destination is a subresource index or a placed footprint." "Correct Type."
        CopySourceType 860 [863] ResourceManipulation Ignored
            "A texture copy's source is a subresource index or a placed footprint." "Correct Type."
        CopyDestinationResource 849 [850] ResourceManipulation Ignored
            "A texture copy's destination names a resource." "Give pResource."
        CopySourceResource 862 [863] ResourceManipulation Ignored
            "A texture copy's source names a resource." "Give pResource."
        CopyDestinationDimension 848 [850] ResourceManipulation Ignored
            "A destination that is a subresource is of a texture, and one that is a footprint is in a buffer."
            "Correct Type or pResource."
        CopySourceDimension 861 [863] ResourceManipulation Ignored
            "A source that is a subresource is of a texture, and one that is a footprint is in a buffer."
            "Correct Type or pResource."
        CopyDestinationUnknownFormat 852 [850] ResourceManipulation Ignored
            "A destination footprint's format is a DXGI_FORMAT." "Take it from GetCopyableFootprints."
        CopySourceUnknownFormat 865 [863] ResourceManipulation Ignored
            "A source footprint's format is a DXGI_FORMAT." "Take it from GetCopyableFootprints."
        CopyDestinationFormat 853 [850] ResourceManipulation Ignored
            "A destination footprint's format is one that a texture can have." "Take it from GetCopyableFootprints."
        CopySourceFormat 866 [863] ResourceManipulation Ignored
            "A source footprint's format is one that a texture can have." "Take it from GetCopyableFootprints."
        CopyDestinationPlaneFormat 857 ResourceManipulation Error
            "A destination footprint has the format of one plane, and not of depth and stencil together."
            "Use R32_TYPELESS for depth, and R8_TYPELESS for stencil."
        CopySourcePlaneFormat 870 ResourceManipulation Error
            "A source footprint has the format of one plane, and not of depth and stencil together."
            "Use R32_TYPELESS for depth, and R8_TYPELESS for stencil."
        CopyDestinationSize 854 [850] ResourceManipulation Ignored
            "A destination footprint has a width, a height and a depth within the limits."
            "Take it from GetCopyableFootprints."
        CopySourceSize 867 [863] ResourceManipulation Ignored
            "A source footprint has a width, a height and a depth within the limits."
            "Take it from GetCopyableFootprints."
        CopyDestinationRowsOverlap 855 [850] ResourceManipulation Ignored
            "A destination footprint's row pitch holds a row." "Take it from GetCopyableFootprints."
        CopySourceRowsOverlap 868 [863] ResourceManipulation Ignored
            "A source footprint's row pitch holds a row." "Take it from GetCopyableFootprints."
        CopyDestinationPlacement 856 [850] ResourceManipulation Ignored
            "A destination footprint lies inside its buffer." "Correct the offset, or make the buffer larger."
        CopySourcePlacement 869 [863] ResourceManipulation Ignored
            "A source footprint lies inside its buffer." "Correct the offset, or make the buffer larger."
        CopyDestinationOffset 851 ResourceManipulation Error
            "A destination footprint starts at a multiple of 512." "Take it from GetCopyableFootprints."
        CopySourceOffset 864 ResourceManipulation Error
            "A source footprint starts at a multiple of 512." "Take it from GetCopyableFootprints."
        CopyDestinationPitch 855 ResourceManipulation Error
            "A destination footprint's row pitch is a multiple of 256." "Take it from GetCopyableFootprints."
        CopySourcePitch 868 ResourceManipulation Error
            "A source footprint's row pitch is a multiple of 256." "Take it from GetCopyableFootprints."
        CopyDestinationRegion 858 ResourceManipulation Ignored
            "A texture copy lands inside its destination." "Correct the position or the box."
        CopyDestinationCorner 872 [858] ResourceManipulation Ignored
            "A texture copy lands on the corner of a block." "Correct DstX and DstY."
        CopySourceBox 873 ResourceManipulation Ignored
            "A texture copy's box is whole blocks." "Correct the box."
        CopySourceRegion 871 [873] ResourceManipulation Ignored
            "A texture copy's box lies inside its source." "Correct the box."
        CopyFormats 874 ResourceManipulation Ignored
            "A texture copy's two sides have compatible formats and one sample count."
            "Copy within a format family; resolve to change the sample count."
        CopyOntoItself 998 ResourceManipulation Error
            "A copy's source and destination do not overlap." "Copy through another resource."
        CopyResource 944 ResourceManipulation Ignored
            "CopyResource copies between two resources of one shape and of compatible formats."
            "Make the resources alike, or copy regions."
        CopyNullDestination 943 [3] ResourceManipulation Fails
            "CopyResource has a destination." "Pass the destination."
        CopyNullSource 945 [3] ResourceManipulation Fails
            "CopyResource has a source." "Pass the source."
        WriteBufferImmediate 1090 ResourceManipulation Ignored
            "WriteBufferImmediate writes inside buffers." "Correct the address."
        WriteBufferImmediateAlignment 1092 [1090] ResourceManipulation Ignored
            "WriteBufferImmediate writes at multiples of 4." "Correct the address."
        WriteBufferImmediateMode 1091 [3] ResourceManipulation Fails
            "WriteBufferImmediate's modes are ones that the headers define." "Correct pModes."
        ClearDepthStencil 135 ResourceManipulation Error
            "A clear does not write a read-only plane." "Clear through a view that is not read-only."
        ClearUav 1314 ResourceManipulation Ignored
            "A UAV clear's descriptor is a UAV." "Create the view first."
        ClearUavResource 1215 [1314] ResourceManipulation Ignored
            "A UAV clear's descriptor views the resource that is passed with it." "Pass matching arguments."
        ClearUavHandles 1314 ResourceManipulation Error
            "A UAV clear's CPU handle is in a heap that is not shader-visible, and its GPU handle in the heap that is \
            set."
            "Create the view in one heap of each sort, and call SetDescriptorHeaps first."
        ClearStructuredAsFloat 1156 ResourceManipulation Error
            "A structured buffer is not cleared with floats." "Clear through a raw or typed view."
        Query 731 Execution Ignored
            "A query is inside its heap and of its type; it ends after it begins, and a timestamp only ends."
            "Correct the query's index or type, or pair the calls."
        QueryLeftOpen 732 Execution Error
            "A query ends in the list where it began." "Call EndQuery before Close."
        ResolveQueryData 733 Execution Ignored
            "Resolved queries are inside their heap, and land at a multiple of 8 inside a buffer."
            "Correct the range or the offset."
        QueryNeverEnded 1319 Execution Error
            "A query has ended at least once before it is resolved." "Resolve only the queries that have run."
    }
    "Lists, allocators and queues" {
        ListIsClosed 547 Execution Fails
            "A closed list takes no calls but Reset." "Reset the list first."
        ListIsOpen 544 Execution Fails
            "A list is closed before it is reset." "Close the list first."
        ListType 1155 [3] StateCreation Fails
            "A list is DIRECT, COMPUTE, COPY or a bundle." "Correct the type."
        AllocatorMissing 1313 [3] StateCreation Fails
            "CreateCommandList is given an allocator." "Pass one, or call CreateCommandList1."
        CallOnWrongList 932 Execution RemovesList
            "COMPUTE and COPY lists take no graphics calls." "Record the call on a DIRECT list."
        ComputeCallOnCopyList 933 [932] Execution RemovesList
            "A COPY list takes no compute calls." "Record the call on a DIRECT or COMPUTE list."
        CallOnBundle 546 Execution RemovesList
            "A bundle holds only draws, dispatches and the state that it may set."
            "Record the call on the list that executes the bundle."
        ExecuteBundle 692 Execution Ignored
            "A bundle has been closed without error before it is executed." "Close the bundle first."
        ExecuteBundleType 694 [692] Execution Ignored
            "ExecuteBundle takes a bundle." "Pass a list of type BUNDLE."
        BundleHeapMismatch 693 Execution Error
            "A bundle sets the descriptor heaps that its caller has set." "Set the same heaps on both."
        AllocatorType 549 Execution Fails
            "A list's allocator is of the list's type." "Use an allocator of that type."
        AllocatorContention 540 Execution Fails
            "One list at a time records into an allocator." "Close the other list, or use another allocator."
        AllocatorResetWhileRecording 543 Execution Fails
            "An allocator is not reset while a list records into it." "Close the list first."
        AllocatorResetInFlight 552 Execution Error
            "An allocator is not reset while a queue runs its lists." "Wait for a fence first."
        ListOutlivesAllocator 541 Execution Error
            "A list is not executed after its allocator was reset." "Record the list again."
        BundleOutlivesAllocator 542 [541] Execution Error
            "A list is not executed after the allocator of a bundle in it was reset."
            "Record the bundle and the list again."
        ListAlreadyInFlight 553 Execution Error
            "A list is not executed again until its last execution has finished."
            "Wait for a fence first, or record a second list."
        ExecuteWrongType 836 Execution RemovesDevice
            "A queue executes lists of its own type." "Use a queue of the list's type."
        ExecuteBundleOnQueue 835 [836] Execution RemovesDevice
            "A queue executes no bundle." "Call ExecuteBundle on a DIRECT list."
        ExecuteOpenList 837 Execution RemovesDevice
            "A list is closed before it is executed." "Call Close first."
        ExecuteFailedList 838 Execution Ignored
            "A list whose Close failed is not executed." "Check Close's result, and fix the earlier error."
    }
    "Lifetimes" {
        ReleasedInFlight 921 Execution Error
            "An object is not released while a queue uses it." "Wait for a fence before the last Release."
        ReleasedBeforeExecution 921 Execution Error
            "What a list uses is alive when the list is executed." "Keep the object until the queue has finished."
        CallOnReleased 2 [3] Miscellaneous Fails
            "No method of an object is called after its last Release." "Keep a reference for as long as it is used."
        ReleasedArgument 959 [3] Miscellaneous Fails
            "An object is not passed to a call after its last Release." "Keep a reference for as long as it is used."
        LiveObjects 255 StateCreation Warning
            "No object is alive when the program calls ReportLiveDeviceObjects." "Release them."
    }
    "Pipelines" {
        ShaderBytecode 622 StateCreation Fails
            "A shader that has a length has an address." "Pass the compiler's output with its exact size."
        VertexShaderBytecode 67 [622] StateCreation Fails
            "VS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        VertexShaderType 68 [622] StateCreation Fails
            "VS is a vertex shader." "Compile it with the stage's profile."
        HullShaderBytecode 290 [622] StateCreation Fails
            "HS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        HullShaderType 291 [622] StateCreation Fails
            "HS is a hull shader." "Compile it with the stage's profile."
        DomainShaderBytecode 295 [622] StateCreation Fails
            "DS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        DomainShaderType 296 [622] StateCreation Fails
            "DS is a domain shader." "Compile it with the stage's profile."
        GeometryShaderBytecode 70 [622] StateCreation Fails
            "GS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        GeometryShaderType 71 [622] StateCreation Fails
            "GS is a geometry shader." "Compile it with the stage's profile."
        StreamingShaderBytecode 73 [622] StateCreation Fails
            "With stream output, GS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        StreamingShaderType 74 [622] StateCreation Fails
            "With stream output, GS is a geometry shader." "Compile it with the stage's profile."
        PixelShaderBytecode 93 [622] StateCreation Fails
            "PS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        PixelShaderType 94 [622] StateCreation Fails
            "PS is a pixel shader." "Compile it with the stage's profile."
        ComputeShaderBytecode 322 [622] StateCreation Fails
            "CS is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        ComputeShaderType 881 [622] StateCreation Fails
            "CS is a compute shader." "Compile it with the stage's profile."
        PipelineStages 657 StateCreation Fails
            "A graphics pipeline has a vertex shader or a mesh shader." "Give VS or MS."
        StreamStages 1022 [657] StateCreation Fails
            "A pipeline stream has a vertex, a mesh or a compute shader." "Give it exactly one of them."
        PipelineFlags 922 [1381] StateCreation Fails
            "A pipeline's flags are ones that the headers define." "Correct Flags."
        TessellationStages 667 [657] StateCreation Fails
            "Hull and domain shaders come together." "Add the shader."
        PipelineTopology 673 StateCreation Fails
            "A pipeline has a topology type, which is PATCH only if a shader takes patches."
            "Correct PrimitiveTopologyType."
        TessellationTopology 668 [673] StateCreation Fails
            "A pipeline that tessellates has the topology type PATCH." "Correct PrimitiveTopologyType."
        GeometryInput 681 [673] StateCreation Fails
            "A geometry shader takes primitives of the topology type, or those that the tessellator makes."
            "Correct the shader's input or PrimitiveTopologyType."
        ControlPointCount 669 StateCreation Error
            "A domain shader takes as many control points as the hull shader gives."
            "Match the OutputPatch to outputcontrolpoints."
        TessellatorDomain 670 StateCreation Error
            "Hull and domain shaders declare one domain." "Give both the same domain attribute."
        Linkage 660 StateCreation Fails
            "Each input of a stage is in the register where the stage before has that output."
            "Declare the same semantics in the same order in both shaders."
        LinkageSemantic 666 [660] StateCreation Fails
            "Each input of a stage is an output of the stage before." "Add the output, or remove the input."
        LinkageMask 662 [660] StateCreation Fails
            "The components that a stage reads of an input are among those of the output." "Give both the same size."
        PatchLinkage 659 [660] StateCreation Fails
            "A domain shader's control points and patch constants are those that the hull shader gives."
            "Declare the same structs in both."
        LinkageType 661 StateCreation Error
            "An input has the component type of the output that feeds it." "Give both the same type."
        PositionMissing 682 StateCreation Error
            "What goes to the rasteriser has an SV_Position."
            "Add the output, or turn off the pixel shader and the depth and stencil tests."
        InputLayout 54 StateCreation Fails
            "An input element has a format." "Correct Format."
        InputFormat 55 [54] StateCreation Fails
            "An input element's format is one that vertex buffers can have."
            "CheckFeatureSupport lists what each format can do."
        InputElementCount 53 [54 3] StateCreation Fails
            "An input layout has at most 32 elements." "Pass fewer."
        InputSlot 56 [54] StateCreation Fails
            "An input element's slot is below 32." "Correct InputSlot."
        InputAlignment 61 [54] StateCreation Fails
            "An input element's offset is a multiple of 4, or of its size if that is less."
            "Correct AlignedByteOffset."
        InputSemanticRepeated 62 [54] StateCreation Fails
            "No two input elements have the same semantic and index." "Correct SemanticIndex."
        InputSlotClass 57 [54 3] StateCreation Fails
            "An input element is per vertex or per instance." "Correct InputSlotClass."
        InputSlotClassesDiffer 59 StateCreation Error
            "The elements of one slot are all per vertex or all per instance." "Give each class a slot of its own."
        InputStepRatesDiffer 60 StateCreation Error
            "The elements of one slot have one step rate." "Give each rate a slot of its own."
        InputStepRate 58 StateCreation Fails
            "An input element that is per vertex has a step rate of 0." "Correct InstanceDataStepRate."
        InputSemanticNull 64 [54 3] StateCreation Fails
            "An input element has a semantic." "Give SemanticName."
        InputElementMissing 65 StateCreation Fails
            "Each input of a vertex shader is in the input layout." "Add the element."
        InputLayoutMissing 658 [65] StateCreation Fails
            "A vertex shader that has inputs has an input layout." "Give InputLayout."
        StreamOutput 87 StateCreation Fails
            "A stream output entry names an output of the last geometry stage."
            "Correct the semantic, its index or the stream."
        StreamOutputEntryCount 75 [87 3] StateCreation Fails
            "A stream output declaration has at most 512 entries." "Pass fewer."
        StreamOutputStrideCount 287 [87 3] StateCreation Fails
            "A stream output declaration has at most 4 strides." "Pass fewer."
        StreamOutputRasterized 280 [87 3] StateCreation Fails
            "RasterizedStream is below 4, or NO_RASTERIZED_STREAM." "Correct the value."
        StreamOutputStream 284 [87] StateCreation Fails
            "A stream output entry's stream is below 4." "Correct Stream."
        StreamOutputSlot 80 [87] StateCreation Fails
            "A stream output entry's slot is below 4, and gets the entries of one stream only." "Correct OutputSlot."
        StreamOutputComponentCount 82 [87] StateCreation Fails
            "A stream output entry that is no gap has 1 to 4 components." "Correct ComponentCount."
        StreamOutputComponents 83 [87] StateCreation Fails
            "A stream output entry ends at the fourth component or before." "Correct StartComponent."
        StreamOutputMask 88 [87] StateCreation Fails
            "A stream output entry takes only components that its output has."
            "Correct StartComponent or ComponentCount."
        StreamOutputStride 86 [87] StateCreation Fails
            "A stream output stride holds its slot's entries, and is at most 2,048 bytes." "Correct pBufferStrides."
        StreamOutputGap 84 StateCreation Error
            "A gap in stream output starts at component 0 and is not empty." "Correct the entry."
        StreamOutputRepeated 85 StateCreation Error
            "No component of a stream is written twice." "Remove the second entry."
        StreamOutputTooLarge 90 StateCreation Error
            "A stream writes at most 128 components of a vertex, within 512 bytes of each buffer."
            "Write less, or use more streams."
        FillMode 95 [3] StateCreation Fails
            "FillMode is WIREFRAME or SOLID." "Correct the value."
        CullMode 96 [3] StateCreation Fails
            "CullMode is NONE, FRONT or BACK." "Correct the value."
        LineMode 1379 [3] StateCreation Fails
            "LineRasterizationMode is one that the headers define." "Correct the value."
        ConservativeMode 647 [1381] StateCreation Fails
            "ConservativeRaster is OFF or ON." "Correct the value."
        DepthWriteMask 100 StateCreation Fails
            "With the depth test on, DepthWriteMask is ZERO or ALL." "Correct the value."
        DepthFunc 101 [3] StateCreation Fails
            "With the depth test on, DepthFunc is a comparison." "Correct the value."
        FrontStencilFailOp 102 [3] StateCreation Fails
            "With the stencil test on, FrontFace.StencilFailOp is a D3D12_STENCIL_OP." "Correct the value."
        FrontStencilDepthFailOp 103 [3] StateCreation Fails
            "With the stencil test on, FrontFace.StencilDepthFailOp is a D3D12_STENCIL_OP." "Correct the value."
        FrontStencilPassOp 104 [3] StateCreation Fails
            "With the stencil test on, FrontFace.StencilPassOp is a D3D12_STENCIL_OP." "Correct the value."
        FrontStencilFunc 105 [3] StateCreation Fails
            "With the stencil test on, FrontFace.StencilFunc is a comparison." "Correct the value."
        BackStencilFailOp 106 [3] StateCreation Fails
            "With the stencil test on, BackFace.StencilFailOp is a D3D12_STENCIL_OP." "Correct the value."
        BackStencilDepthFailOp 107 [3] StateCreation Fails
            "With the stencil test on, BackFace.StencilDepthFailOp is a D3D12_STENCIL_OP." "Correct the value."
        BackStencilPassOp 108 [3] StateCreation Fails
            "With the stencil test on, BackFace.StencilPassOp is a D3D12_STENCIL_OP." "Correct the value."
        BackStencilFunc 109 [3] StateCreation Fails
            "With the stencil test on, BackFace.StencilFunc is a comparison." "Correct the value."
        StripCut 684 [3] StateCreation Fails
            "IBStripCutValue is one that the headers define." "Correct the value."
        TargetFormats 655 StateCreation Fails
            "A pipeline's target formats past NumRenderTargets are UNKNOWN."
            "Correct RTVFormats or NumRenderTargets."
        TargetCount 656 [655] StateCreation Fails
            "A pipeline has at most 8 targets." "Correct NumRenderTargets."
        TargetNotRenderable 655 StateCreation Error
            "A pipeline's target formats can be rendered to." "Correct RTVFormats."
        OutputType 677 StateCreation Warning
            "A pixel shader writes integers to integer targets, and floats to the others."
            "Correct the output's type or RTVFormats."
        PipelineSamples 685 StateCreation Fails
            "A pipeline has 1, 2, 4, 8 or 16 samples." "Correct SampleDesc."
        ForcedSampleCount 401 [685] StateCreation Fails
            "A forced sample count is 0, 1, 2, 4, 8 or 16." "Correct ForcedSampleCount."
        ForcedSamplesInUse 672 [685] StateCreation Fails
            "A pipeline that forces a sample count has no depth or stencil test, no depth output and no shading by \
            sample, and forces more than one only on targets of one."
            "Set ForcedSampleCount to 0."
        BlendState 676 StateCreation Fails
            "A target that blends has a format that is not an integer one." "Correct the blend state or the format."
        SourceBlend 111 [676] StateCreation Fails
            "With blending on, SrcBlend is a D3D12_BLEND." "Correct the value."
        DestinationBlend 112 [676] StateCreation Fails
            "With blending on, DestBlend is a D3D12_BLEND." "Correct the value."
        BlendOperation 113 [676] StateCreation Fails
            "With blending on, BlendOp is a D3D12_BLEND_OP." "Correct the value."
        SourceBlendAlpha 114 [676] StateCreation Fails
            "With blending on, SrcBlendAlpha is a D3D12_BLEND." "Correct the value."
        DestinationBlendAlpha 115 [676] StateCreation Fails
            "With blending on, DestBlendAlpha is a D3D12_BLEND." "Correct the value."
        BlendOperationAlpha 116 [676] StateCreation Fails
            "With blending on, BlendOpAlpha is a D3D12_BLEND_OP." "Correct the value."
        WriteMask 117 StateCreation Error
            "A target's write mask has only the bits of the four channels." "Use D3D12_COLOR_WRITE_ENABLE_ALL."
        DualSourceTargets 675 [676] StateCreation Fails
            "Dual-source blending has one target." "Remove the other targets."
        LogicOperation 403 [676] StateCreation Fails
            "A logic operation is one that the headers define, and goes with neither blending nor independent \
            blending."
            "Correct the blend state."
        LogicOperationFormat 678 StateCreation Error
            "A logic operation works on UINT targets." "Use a UINT format and view, or turn the operation off."
        SourceAlphaIsColor 114 StateCreation Error
            "SrcBlendAlpha is not a factor that ends in _COLOR." "Use the factor that ends in _ALPHA."
        DestinationAlphaIsColor 115 StateCreation Error
            "DestBlendAlpha is not a factor that ends in _COLOR." "Use the factor that ends in _ALPHA."
        RootSignatureMissing 691 StateCreation Fails
            "A graphics pipeline has a root signature, given or embedded in a shader." "Pass a root signature."
        ComputeRootSignatureMissing 883 [691] StateCreation Fails
            "A compute pipeline has a root signature, given or embedded in its shader." "Pass a root signature."
        EmbeddedRootSignaturesDiffer 1435 StateCreation Fails
            "With no root signature given, those that are embedded in a pipeline's shaders are the same."
            "Pass a root signature, or compile the shaders with one."
        SubobjectRepeated 1018 [3] StateCreation Fails
            "A pipeline stream has at most one subobject of each sort." "Remove the second."
        SubobjectUnknown 1019 [3] StateCreation Fails
            "Each subobject of a pipeline stream is of a type that the headers define."
            "Correct the type, or the alignment of the one before."
        StreamCutShort 1021 [3] StateCreation Fails
            "A pipeline stream holds whole subobjects." "Correct SizeInBytes."
        StreamEmpty 1020 [657] StateCreation Fails
            "A pipeline stream is not empty." "Correct SizeInBytes."
        CachedPipelineMismatch 887 StateCreation Fails
            "A cached pipeline comes with the description that it was made from."
            "Pass the same description, or no cached blob."
        CachedPipelineDamaged 884 StateCreation Fails
            "A cached pipeline is whole." "Pass what GetCachedBlob gave with its exact size."
        LibraryDamaged 962 [3] StateCreation Fails
            "A pipeline library is whole." "Pass what Serialize gave with its exact size."
        LibraryName 969 [3] StateCreation Fails
            "A pipeline is stored under a name." "Give pName."
        LibraryMismatch 972 [3] StateCreation Fails
            "A pipeline is loaded from a library with the description that it was stored with."
            "Pass the same description, or store it under another name."
        LibraryTooLarge 973 [3] StateCreation Fails
            "A pipeline library is serialised into enough memory." "Take the size from GetSerializedSize."
        RootSignatureFlags 683 StateCreation Fails
            "A root signature has the flags for the input layout, stream output and heap indexing that a pipeline uses."
            "Add the flag to the root signature."
        VertexShaderNotCovered 688 StateCreation Fails
            "A root signature shows the vertex shader each register that it uses." "Add the register, visible to the stage."
        HullShaderNotCovered 686 StateCreation Fails
            "A root signature shows the hull shader each register that it uses." "Add the register, visible to the stage."
        DomainShaderNotCovered 687 StateCreation Fails
            "A root signature shows the domain shader each register that it uses." "Add the register, visible to the stage."
        GeometryShaderNotCovered 689 StateCreation Fails
            "A root signature shows the geometry shader each register that it uses."
            "Add the register, visible to the stage."
        PixelShaderNotCovered 690 StateCreation Fails
            "A root signature shows the pixel shader each register that it uses." "Add the register, visible to the stage."
        ComputeShaderNotCovered 882 StateCreation Fails
            "A root signature shows the compute shader each register that it uses." "Add the register."
        RootSignatureBlob 697 StateCreation Fails
            "A serialised root signature is whole and well-formed." "Pass the serialiser's output with its exact size."
        RootSignatureNotInBlob 696 [697] StateCreation Fails
            "A blob that a root signature is made from holds one."
            "Give the shader a RootSignature attribute, or pass the serialiser's output."
        RootSignature 698 StateCreation Fails
            "A root signature costs at most 64 words, binds no register twice, and keeps samplers in tables of their own."
            "Correct the description."
    }
    "Creation and mapping" {
        HeapProperties 628 StateCreation Fails
            "Only a CUSTOM heap names its CPU page property and memory pool, and the pool is L0."
            "Correct the heap properties."
        CommittedHeapProperties 638 [628] StateCreation Fails
            "The same holds of a committed resource's heap." "Correct the heap properties."
        HeapType 625 [628] StateCreation Fails
            "A heap's type is a D3D12_HEAP_TYPE." "Correct Type."
        HeapPage 626 [628] StateCreation Fails
            "A heap's CPU page property is a D3D12_CPU_PAGE_PROPERTY." "Correct CPUPageProperty."
        HeapPool 627 [628] StateCreation Fails
            "A heap's memory pool is a D3D12_MEMORY_POOL." "Correct MemoryPoolPreference."
        HeapUnsupported 1362 [628] StateCreation Fails
            "A heap's type is GPU_UPLOAD only if GPUUploadHeapSupported is reported." "Use an UPLOAD heap."
        CommittedHeapType 635 [628] StateCreation Fails
            "A committed resource's heap type is a D3D12_HEAP_TYPE." "Correct Type."
        CommittedHeapPage 636 [628] StateCreation Fails
            "A committed resource's heap CPU page property is a D3D12_CPU_PAGE_PROPERTY." "Correct CPUPageProperty."
        CommittedHeapPool 637 [628] StateCreation Fails
            "A committed resource's heap memory pool is a D3D12_MEMORY_POOL." "Correct MemoryPoolPreference."
        CommittedHeapUnsupported 1363 [628] StateCreation Fails
            "A committed resource's heap type is GPU_UPLOAD only if GPUUploadHeapSupported is reported."
            "Use an UPLOAD heap."
        HeapNull 623 [3] StateCreation Fails
            "CreateHeap is given a description." "Give pDesc."
        CommittedHeapNull 634 [3] StateCreation Fails
            "CreateCommittedResource is given heap properties." "Give pHeapProperties."
        CustomHeapTypeUnknown 643 [628] StateGetting Fails
            "GetCustomHeapProperties is given a D3D12_HEAP_TYPE." "Correct the type."
        CustomHeapType 644 [628] StateGetting Fails
            "GetCustomHeapProperties is given DEFAULT, UPLOAD or READBACK." "Correct the type."
        HeapDescription 624 StateCreation Fails
            "A heap has a size." "Correct SizeInBytes."
        HeapAlignment 629 [624] StateCreation Fails
            "A heap's alignment is 0, 64 KiB or 4 MiB." "Correct Alignment."
        HeapFlags 631 [624] StateCreation Fails
            "A heap's flags allow some kind of resource, and not display." "Correct the flags."
        HeapFlagsUnknown 630 [624] StateCreation Fails
            "A heap's flags are ones that the headers define and the device supports." "Correct the flags."
        SharedHeap 913 [624] StateCreation Fails
            "A heap that the CPU can see is not shared." "Share a DEFAULT heap."
        CommittedHeapFlags 640 [624] StateCreation Fails
            "Only a 2D texture is committed with ALLOW_DISPLAY." "Correct the flags."
        CommittedHeapFlagsUnknown 639 [624] StateCreation Fails
            "A committed resource's heap flags are ones that the headers define and the device supports."
            "Correct the flags."
        SharedResource 911 [624] StateCreation Fails
            "A resource that the CPU can see is not shared." "Share a resource on a DEFAULT heap."
        SharedHandle 1041 [3] StateCreation Fails
            "CreateSharedHandle is given a heap, a resource or a fence that was made with the SHARED flag."
            "Create the object with the flag."
        ResourceNull 700 [3] StateCreation Fails
            "A resource is made from a description." "Give pDesc."
        PlacementNull 701 [3] StateCreation Fails
            "A placed resource is given a heap." "Give pHeap."
        AllocationDescriptionsNull 702 [3] StateGetting Fails
            "GetResourceAllocationInfo is given its descriptions." "Give pResourceDescs."
        ResourceDimensionUnknown 718 [597] StateCreation Fails
            "A resource's dimension is a D3D12_RESOURCE_DIMENSION." "Correct Dimension."
        ResourceDimensionMissing 720 [597] StateCreation Fails
            "A resource is a buffer or a texture." "Give Dimension."
        ResourceDimensions 597 StateCreation Fails
            "A resource's sizes suit its dimension and format, within D3D12's limits." "Correct the sizes."
        ResourceMipLevels 722 [597] StateCreation Fails
            "A buffer or a video texture has one mip, and any other texture at most 15." "Correct MipLevels."
        ResourceFormatUnknown 737 [738] StateCreation Fails
            "A resource's format is a DXGI_FORMAT." "Correct Format."
        ResourceFormat 738 StateCreation Fails
            "A buffer has no format, and a texture has one that the device supports for its dimension and flags."
            "Choose another format; CheckFeatureSupport lists what each can do."
        CastableFormatsNull 1342 [3] StateCreation Fails
            "A count of castable formats comes with an array of them." "Give pCastableFormats."
        CastableFormat 1371 [1381] StateCreation Fails
            "A castable format has texels or blocks of the size of the resource's and one plane, and is compressed \
             only if the resource is."
            "Remove the format from the list."
        ResourceSamples 723 StateCreation Fails
            "Only 2D targets and UAVs with one mip have several samples: 2, 4, 8 or 16." "Correct SampleDesc."
        ResourceLayout 724 StateCreation Fails
            "A buffer's layout is ROW_MAJOR, and a texture's is UNKNOWN or 64KB_UNDEFINED_SWIZZLE." "Correct Layout."
        ResourceLayoutUnknown 719 [724] StateCreation Fails
            "A resource's layout is a D3D12_TEXTURE_LAYOUT." "Correct Layout."
        ResourceAlignment 721 StateCreation Fails
            "A resource's alignment is one that its kind and size allow." "Pass 0."
        SmallAlignment 1380 [721] StateCreation Fails
            "Only a texture that is no target, and whose first mip fits 64 KiB, has the alignment of 4 KiB."
            "Ask GetResourceAllocationInfo first, or pass 0."
        ResourceFlags 599 StateCreation Fails
            "A resource's flags suit each other, its dimension and its heap." "Correct the flags."
        ResourceClearValue 815 StateCreation Fails
            "Only a target has an optimised clear value." "Pass no clear value."
        ClearValueFormatUnknown 816 [815] StateCreation Fails
            "An optimised clear value's format is a DXGI_FORMAT." "Correct Format."
        ClearValueFormat 817 [815] StateCreation Fails
            "An optimised clear value has a format that its resource can be viewed as."
            "Pass the format of the view that clears it."
        InitialState 602 StateCreation Fails
            "A resource's first state or layout suits its flags and its heap." "Start in COMMON."
        Placement 641 StateCreation Fails
            "A resource is of a kind that its heap takes, and lies aligned inside it."
            "Take the size and alignment from GetResourceAllocationInfo, and check the heap's type and flags."
        FootprintRange 739 StateGetting Fails
            "GetCopyableFootprints is asked for subresources that exist." "Correct the range."
        Map 822 ResourceManipulation Fails
            "Only resources on heaps that the CPU can see are mapped." "Use an UPLOAD, READBACK or CUSTOM heap."
        MapSubresource 826 [822] ResourceManipulation Fails
            "What is mapped exists." "Pass an index below the subresource count."
        MapAddress 832 [822] ResourceManipulation Fails
            "Mapping a texture gives no address."
            "Pass no pointer, and use WriteToSubresource or ReadFromSubresource."
        MapRange 828 ResourceManipulation Error
            "The range that Map is given lies inside the buffer." "Correct pReadRange."
        UnmapHeap 823 ResourceManipulation Error
            "Only resources on heaps that the CPU can see are unmapped." "Leave the call out."
        UnmapSubresource 827 ResourceManipulation Error
            "What is unmapped exists." "Pass the index that Map was given."
        UnmapRange 829 ResourceManipulation Error
            "The range that Unmap is given lies inside the buffer." "Correct pWrittenRange."
        UnmapWithoutMap 310 ResourceManipulation Error
            "Each Unmap undoes a Map." "Pair the calls."
        SubresourceAccess 891 ResourceManipulation Fails
            "WriteToSubresource takes whole blocks inside the subresource." "Correct the box."
        WriteHeap 889 [891] ResourceManipulation Fails
            "WriteToSubresource writes a texture that the CPU can see." "Use a CUSTOM heap."
        WriteResource 890 [891] ResourceManipulation Fails
            "WriteToSubresource writes a texture with one sample." "Use Map for a buffer, and a draw for samples."
        WriteSubresource 892 [891] ResourceManipulation Fails
            "WriteToSubresource writes a subresource that exists." "Correct the index."
        ReadBox 896 [891] ResourceManipulation Fails
            "ReadFromSubresource takes whole blocks inside the subresource." "Correct the box."
        ReadHeap 894 [891] ResourceManipulation Fails
            "ReadFromSubresource reads a texture that the CPU can see." "Use a CUSTOM heap."
        ReadResource 895 [891] ResourceManipulation Fails
            "ReadFromSubresource reads a texture with one sample." "Use Map for a buffer, and resolve samples first."
        ReadSubresource 897 [891] ResourceManipulation Fails
            "ReadFromSubresource reads a subresource that exists." "Correct the index."
        DescriptorHeap 645 StateCreation Fails
            "A descriptor heap is not empty or past its limit, and only CBV/SRV/UAV and sampler heaps are shader-visible."
            "Correct the description."
        QueryHeap 729 StateCreation Fails
            "A query heap is not empty." "Correct the count."
        CommandSignature 743 StateCreation Fails
            "A command signature ends in its one draw or dispatch, fits its stride, and has a root signature if it sets \
             root arguments."
            "Correct the description."
        SwapChain 3 StateCreation Fails
            "A swap chain is made on a DIRECT queue, flips between 2 to 16 single-sampled buffers of a display format \
            that is not sRGB, and is resized only once the program has released them."
            "Correct the call; an sRGB view can show a UNORM buffer."
        QueueType 909 StateCreation Fails
            "A queue is DIRECT, COMPUTE or COPY." "Correct the type."
        QueueFlags 910 StateCreation Error
            "A queue's flags are ones that the headers define." "Correct Flags."
        QueuePriority 920 StateCreation Error
            "A queue's priority is NORMAL, HIGH or GLOBAL_REALTIME." "Correct Priority."
        FenceFlags 1007 [3] StateCreation Fails
            "A fence's flags are ones that the headers define." "Correct the flags."
    }
    "The chosen GPU" {
        FeatureWithdrawn 1381 Miscellaneous Fails
            "A program uses only the features of the level that was chosen for the device."
            "Ask CheckFeatureSupport first, and take another path."
        BindingTier 699 StateCreation Fails
            "A root signature's tables stay within the binding tier." "Bind fewer descriptors at once."
        HeapTier 631 StateCreation Fails
            "At heap tier 1, a heap allows only buffers, only targets, or only other textures."
            "Give the heap one of the ALLOW_ONLY flags."
        WaveSizeUnsupported 322 StateCreation Warning
            "A shader's WaveSize allows the size that was chosen for the device."
            "Choose the shader by WaveLaneCountMin and WaveLaneCountMax."
    }
    "Reserved resources" {
        ReservedDescription 724 StateCreation Fails
            "A reserved resource is a buffer, or a 2D or 3D texture of layout 64KB_UNDEFINED_SWIZZLE whose format can \
             be tiled. An array has no packed mips."
            "Correct the description."
        UpdateTileMappings 493 Execution Ignored
            "UpdateTileMappings names tiles that a reserved resource has, and as many that lie in a heap which allows \
             the resource."
            "Correct the regions or the ranges."
        CopyTileMappings 494 Execution Ignored
            "CopyTileMappings names tiles that both reserved resources have." "Correct the regions."
        CopyTiles 3 Execution Ignored
            "CopyTiles names tiles that a reserved resource has, none of a packed mip, and a buffer with room for them."
            "Correct the region or the offset."
    }
    "Coverage, views and shading rates" {
        ConservativeTopology 647 StateCreation Fails
            "Conservative rasterisation is for solid triangles." "Turn it off in this pipeline."
        ViewInstancing 1096 StateCreation Fails
            "A pipeline has at most 4 views, each with a viewport and a slice that can exist." "Correct the views."
        DepthBiasNotDynamic 1366 Execution Ignored
            "RSSetDepthBias needs a pipeline with DYNAMIC_DEPTH_BIAS." "Give the pipeline the flag."
        DepthBiasWithoutPipeline 1367 Execution Ignored
            "RSSetDepthBias follows the setting of a pipeline." "Set the pipeline first."
        StripCutNotDynamic 1368 Execution Ignored
            "IASetIndexBufferStripCutValue needs a pipeline with DYNAMIC_INDEX_BUFFER_STRIP_CUT."
            "Give the pipeline the flag."
        StripCutWithoutPipeline 1369 Execution Ignored
            "IASetIndexBufferStripCutValue follows the setting of a pipeline." "Set the pipeline first."
        ShadingRateValue 1233 Execution RemovesList
            "A shading rate is one that the headers define." "Correct the rate."
        ShadingRateCombinerValue 1235 Execution RemovesList
            "A shading rate's combiners are ones that the headers define." "Correct the combiners."
        RateImageDimension 1339 Execution Ignored
            "A shading-rate image is a 2D texture." "Create it as one."
        RateImageFormat 1238 Execution Ignored
            "A shading-rate image has the format R8_UINT." "Create it with that format."
        RateImageSlices 1239 Execution Ignored
            "A shading-rate image has one array slice." "Create it with one."
        RateImageMips 1240 Execution Ignored
            "A shading-rate image has one mip." "Create it with one."
        RateImageSamples 1241 Execution Ignored
            "A shading-rate image has one sample." "Create it with one."
    }
    "Mesh shaders" {
        MeshShaderBytecode 1265 StateCreation Fails
            "MS is a mesh shader that is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        AmplificationShaderBytecode 1278 StateCreation Fails
            "AS is an amplification shader that is whole, well-formed, and within the device's features and limits."
            "Pass the compiler's output with its exact size."
        MeshShaderNotCovered 1245 StateCreation Fails
            "The root signature binds each register that the mesh shader uses." "Add the range, or widen its visibility."
        AmplificationShaderNotCovered 1244 StateCreation Fails
            "The root signature binds each register that the amplification shader uses."
            "Add the range, or widen its visibility."
        MeshStages 1022 StateCreation Fails
            "A pipeline with a mesh shader has no vertex, hull, domain or geometry shader, input layout or stream \
             output, and only such a pipeline has an amplification shader."
            "Leave them out."
        MeshPayload 1276 StateCreation Fails
            "A mesh shader takes a payload of the size that its amplification shader gives." "Use one struct in both."
        MeshTopology 1323 StateCreation Error
            "A pipeline's topology type is that of its mesh shader's primitives." "Correct PrimitiveTopologyType."
        OversizedMeshDispatch 1296 Execution Ignored
            "DispatchMesh, on a list or in a shader, has at most 65,535 groups in each dimension and 4,194,304 in all."
            "Split the dispatch."
        MeshOutput 1272 Execution Error
            "A mesh shader's counts stay within what it declares, and what it writes and indexes within its counts."
            "Clamp the counts, and test each index against them."
    }
    "Sampler feedback" {
        FeedbackRegionOnTexture 1252 StateCreation Fails
            "Only a resource of a feedback format has a mip region." "Correct the format, or zero the region."
        FeedbackRegion 1256 StateCreation Fails
            "Each side of a feedback map's mip region is a power of two, from 4 to half the texture's."
            "Correct SamplerFeedbackMipRegion."
        FeedbackDimension 1257 StateCreation Fails
            "A feedback map is a 2D texture." "Correct Dimension."
        FeedbackSamples 1258 StateCreation Fails
            "A feedback map has one sample." "Correct SampleDesc."
        FeedbackLayout 1260 StateCreation Fails
            "A feedback map's layout is UNKNOWN." "Correct Layout."
        FeedbackFlags 1261 StateCreation Fails
            "A feedback map has ALLOW_UNORDERED_ACCESS, and is no target." "Correct the flags."
        FeedbackViewFormat 1264 StateCreation Error
            "CreateSamplerFeedbackUnorderedAccessView is given a feedback map." "Pass the paired texture first."
        FeedbackPairing 1271 StateCreation Error
            "A feedback map has the size, mips and slices of its paired texture." "Take them from that texture."
        TranscodeFormat 1268 ResourceManipulation Ignored
            "Feedback is transcoded between a feedback map and a 2D texture of R8_UINT, or a buffer for a min-mip map \
             of one slice, with room for every region."
            "Correct the other resource."
        TranscodeMips 1269 ResourceManipulation Ignored
            "Decoded feedback has one mip for a min-mip map, and otherwise as many as the map." "Correct MipLevels."
        TranscodeSlices 1270 ResourceManipulation Ignored
            "Decoded feedback has as many slices as the map." "Correct DepthOrArraySize."
    }
    "Acceleration structures" {
        PrebuildInputs 1162 Execution Fails
            "The inputs of a structure are of one sort, have formats and flags that builds take, and hold at most \
             33,554,432 primitives."
            "Correct the inputs."
        BuildInputs 1158 Execution Ignored
            "A build's inputs are valid, and its addresses are aligned and lie in buffers with room for what it reads \
             and writes."
            "Size the buffers by GetRaytracingAccelerationStructurePrebuildInfo, and correct the addresses."
        BuildContents 1158 Execution Error
            "A triangle's indices are below VertexCount, and an instance's address is 0 or that of a bottom-level \
             structure."
            "Correct the count or the address, and build bottom-level structures first."
        StructureUpdate 1158 Execution Error
            "An update's source was built with ALLOW_UPDATE, from as many primitives and with the same ones active."
            "Build it anew."
        PostbuildInfo 1159 Execution Ignored
            "Postbuild information is of structures that have been built, and goes to aligned bytes of a buffer."
            "Correct the addresses."
        CopyStructure 1160 Execution Ignored
            "A copy's source is a structure, built with ALLOW_COMPACTION if it is compacted, or what this device has \
             serialised. Its destination is aligned, has room, and lies apart from it."
            "Correct the addresses, and size the buffer by the postbuild information."
        StructureBarrier 526 ResourceManipulation Error
            "No buffer goes into or out of the state RAYTRACING_ACCELERATION_STRUCTURE."
            "Create the buffer in that state, and order its uses with UAV barriers."
        StructureMissing 1161 Execution Error
            "A ray meets only structures of the right level that have been built, and whose memory has been neither \
             released nor written since."
            "Keep each structure for as long as one refers to it, and build that anew when it moves."
        StructureOutdated 1161 Execution Error
            "A top-level structure is built or updated after the bottom-level ones that it refers to."
            "Update it after them."
    }
    "Ray-tracing pipelines" {
        StateObject 1194 StateCreation Fails
            "A state object's libraries are well-formed, its names are distinct and all found, and each shader has one \
             subobject of each kind that it needs, which fits it."
            "Correct the subobjects."
        AddToStateObject 1246 StateCreation Fails
            "AddToStateObject joins two ray-tracing pipelines that have ALLOW_STATE_OBJECT_ADDITIONS."
            "Give both the flag."
        ShaderIdentifier 1195 Execution Warning
            "GetShaderIdentifier names a ray generation, miss or callable shader, or a hit group." "Correct the name."
        LocalSignatureAsGlobal 698 StateCreation Fails
            "A local root signature is used only as the LOCAL_ROOT_SIGNATURE of a state object."
            "Create this one without the flag."
        DispatchRays 1161 Execution Ignored
            "DispatchRays has a ray-tracing pipeline, at most 1,073,741,824 threads, and tables that are aligned and lie \
             in buffers."
            "Call SetPipelineState1, and correct the description."
        ShaderRecord 1161 Execution Error
            "Each record that is reached lies in its table, and holds zeros or the identifier that this pipeline gave \
             for that table and sort of geometry."
            "Correct the indices, and fill the table again whenever the pipeline is made anew."
        RayRecursion 1161 Execution Error
            "TraceRay nests no deeper than MaxTraceRecursionDepth, and with CallShader no deeper than 64."
            "Count the depth in the payload, or declare a greater one."
    }
    "The device" {
        OutOfMemory 603 StateCreation Fails
            "A buffer or a descriptor heap is no larger than the device can address." "Make a smaller one."
        HeapOutOfMemory 633 [603] StateCreation Fails
            "Heaps stay within the device's memory." "Release some, or make smaller ones."
        CommittedOutOfMemory 642 [603] StateCreation Fails
            "Committed resources stay within the device's memory." "Release some, or make smaller ones."
        MakeResidentObjects 703 [3] Execution Fails
            "MakeResident is given as many objects as it is told." "Correct ppObjects."
        EvictObjects 705 [3] Execution Fails
            "Evict is given as many objects as it is told." "Correct ppObjects."
        PriorityObjects 999 [3] Execution Fails
            "SetResidencyPriority is given as many objects as it is told." "Correct ppObjects."
        ResidencyFlags 1111 Execution Error
            "EnqueueMakeResident's only flag is DENY_OVERBUDGET." "Correct the flags."
        SeveralNodes 899 [3] StateCreation Fails
            "An object belongs to one node." "Pass a node mask of 0."
        NodeMissing 900 [3] StateCreation Fails
            "A node mask names only nodes that exist." "Pass a node mask of 0."
        FenceWaitFlags 975 [3] Execution Fails
            "A wait on several fences is for ALL or for ANY." "Correct the flags."
        BackgroundProcessing 1223 Miscellaneous Error
            "SetBackgroundProcessingMode is given a mode and an action that the headers define, and an event only if \
             it commits results."
            "Correct the arguments."
        ShaderCacheDescription 1283 [3] StateCreation Fails
            "A shader cache has an identifier, a mode and flags that the headers define, and files of at most 1 GiB."
            "Correct the description."
        PrivateDataSize 21 Miscellaneous Error
            "Private data that is null has a size of 0." "Pass 0 to remove the data."
        DeviceHung 232 Execution RemovesDevice
            "A draw or a dispatch ends within the limits of work." "Look for an endless loop, or a count that is garbage."
        InvalidArgument 3 Miscellaneous Fails
            "Pointers that a call needs are not null, objects are of the right kind, and enums, flags and sizes are \
             ones that the headers define."
            "Correct the argument."
                HeapOfReserved 901 ResourceManipulation Fails
            "GetHeapProperties is not called on a reserved resource. The report has a warning, since it does no harm."
            "Note which resources are reserved when they are made."
FeatureDataSize 318 [3] Miscellaneous Fails
            "CheckFeatureSupport is given the size of the feature's struct." "Pass that struct, and its size."
        NotImplemented 1381 Miscellaneous Fails
            "A program uses only what CheckFeatureSupport reports." "See docs/compatibility.md for what works."
        InternalError 234 Miscellaneous Fails
            "tilepass itself does not fail." "Please report this as a fault in tilepass."
    }
}
