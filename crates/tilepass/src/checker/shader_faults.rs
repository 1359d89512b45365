//! Puts the faults that inspected shaders found into words, and hands them to the journal.

use tilepass_check::FaultInShader;
use tilepass_report::text::{grouped, printable};
use tilepass_report::{How, OriginKind, Severity, ShaderPlace};
use tilepass_shader::{
    Boundary, FaultKind, OtherThread, RangeKind, ResourceKind, Shader, ShaderFault, SourceInstruction, ViewSort,
    WordUse, faults_of,
};

use super::pass::CheckedPass;
use crate::access::BindingRecord;
use crate::command::RecordedSite;
use crate::debug::Rule;
use crate::desc::RangeType;

/// The faults of all the stages of some work, each with its shader. The work must have run.
pub(crate) fn shader_faults(bindings: &BindingRecord) -> impl Iterator<Item = (&Shader, ShaderFault)> {
    let faults = faults_of(bindings.stages.iter().map(|stage| &*stage.shader));
    faults.into_iter().map(|(stage, fault)| (&**bindings.stages[stage].shader.shader(), fault))
}

/// An instruction as reports give it, with no thread.
pub(crate) fn shader_place(shader: &Shader, instruction: SourceInstruction) -> ShaderPlace {
    let located = shader.locate(instruction);
    let mut place = ShaderPlace::default();
    place.stage = format!("{:?}", located.stage).to_lowercase();
    place.entry_point = located.entry_point;
    place.hash = located.hash;
    place.instruction = located.instruction;
    place.file = located.line.as_ref().map(|line| line.file.to_string());
    place.line = located.line.map(|line| line.line);
    place
}

impl CheckedPass<'_> {
    /// `read_undefined` says that the same draw used undefined contents, whose garbage may be any index or number.
    pub fn shader_fault(
        &self,
        site: &RecordedSite,
        draw: usize,
        shader: &Shader,
        fault: ShaderFault,
        read_undefined: bool,
    ) {
        let checker = self.checker();
        if read_undefined && matches!(fault.kind, FaultKind::Nan { .. } | FaultKind::OutOfBounds { .. }) {
            return;
        }
        let mut worded = word(shader, fault);
        let known_site = site.or_unknown();
        let Some(command) = self.command(&known_site, draw) else { return };
        if worded.origin.is_some() || checker.finds_shader_faults {
            let wants_stack = checker.update(|state| {
                worded.resource = fault.resource.map(|id| state.label(id));
                state.journal.shader_fault(command, &worded)
            });
            wants_stack.into_iter().for_each(|is_wanted| checker.stack_sampling.want_stacks(site, is_wanted));
        }
    }
}

fn word(shader: &Shader, fault: ShaderFault) -> FaultInShader {
    let mut place = shader_place(shader, fault.instruction);
    place.thread = fault.thread.to_string();
    let error = |how, headline, what: String, why, fix| FaultInShader {
        how,
        origin: None,
        severity: Severity::Error,
        place,
        resource: None,
        former_id: None,
        headline,
        what,
        why,
        fix,
    };
    let warning = |fault| FaultInShader { severity: Severity::Warning, ..fault };
    let undefined = |origin, fault| FaultInShader { origin: Some(origin), ..fault };
    match fault.kind {
        FaultKind::GroupMemoryRace { word, own, other, is_within_wave } => {
            let race = error(
                How::GroupMemoryRace,
                "race in group-shared memory",
                format!("{} word {} of an array, and {}", verb(own), grouped(word.into()), other_side(shader, other)),
                "no barrier lies between them, so either may come first",
                "put GroupMemoryBarrierWithGroupSync() between the two, or use atomics for both",
            );
            let why = "both are in one wave, but only a barrier orders their accesses";
            if is_within_wave { warning(FaultInShader { why, ..race }) } else { race }
        }
        FaultKind::DivergentBarrier { arrived, threads } => error(
            How::DivergentBarrier,
            "group barrier that only some threads reach",
            format!("reached it, as one of {} out of {}", grouped(arrived.into()), grouped(threads.into())),
            "a GPU may hang here, or let the threads through too early",
            "move the barrier out of the branch or loop, and let no thread return before it",
        ),
        FaultKind::NonUniformIndex { range, indices: [own, others], other } => error(
            How::NonUniformIndex,
            "descriptor index that differs among threads",
            format!("took element {own} of {}, and {other} took element {others}", register(shader, range)),
            "a GPU may use one thread's descriptor for all that run with it",
            "wrap the index in NonUniformResourceIndex()",
        ),
        FaultKind::OutOfBounds { boundary, writes, at, size } => {
            let (headline, unit, why) = boundary_words(boundary);
            let verb = match boundary {
                Boundary::Heap => "used",
                _ if writes => "wrote",
                _ => "used what was read from",
            };
            let what = format!("{verb} {unit} {}, of {} that there are", grouped(at.into()), grouped(size.into()));
            let former_id = (boundary == Boundary::Heap).then(|| Rule::DescriptorPastHeap.facts().id);
            FaultInShader {
                former_id,
                ..error(How::OutOfBounds, headline, what, why, "test or clamp the index, or make room")
            }
        }
        FaultKind::WrongView { range, declared, found } => {
            let is_of_table = shader.reflection().ranges[range].kind != RangeKind::ResourceHeap;
            let was_rule = is_of_table && [declared, found].into_iter().any(is_texture);
            let wrong_view = error(
                How::WrongView,
                "descriptor of another sort than the shader declares",
                format!(
                    "found {} at {}, which it declares as {}",
                    sort(found),
                    register(shader, range),
                    sort(declared)
                ),
                "GPUs differ in what of the descriptor and what of the declaration they go by",
                "create the view that the shader declares, or correct the index or the table's offset",
            );
            FaultInShader { former_id: was_rule.then(|| Rule::DescriptorOfWrongKind.facts().id), ..wrong_view }
        }
        FaultKind::DivergentDerivative => warning(error(
            How::DivergentDerivative,
            "derivative in divergent control flow",
            "needs a neighbour in its quad that went another way".to_owned(),
            "the derivative is undefined, and with it any mip level that is chosen by it",
            "sample before the branch or loop, or take ddx and ddy there and use SampleGrad",
        )),
        FaultKind::Nan { .. } => warning(error(
            How::Nan,
            "NaN made by arithmetic, and written",
            "made a NaN from values that were not".to_owned(),
            "GPUs differ in where they make one, and it spreads through every filter and blend",
            "keep the operands of this division, root, logarithm, power or normalize in their range",
        )),
        FaultKind::UnwrittenGroupMemory { word } => {
            let read = error(
                How::Shader,
                "undefined group-shared memory read by a shader",
                format!("used word {} of an array, which no thread of its group had written", grouped(word.into())),
                "it holds what some earlier group left there",
                "write every word that is read, and put a barrier after the writes",
            );
            undefined(OriginKind::GroupMemory, read)
        }
        FaultKind::UnsetLocal => {
            let read = error(
                How::Shader,
                "unset value used by a shader",
                "used a local variable, or a part of one, that it had not set".to_owned(),
                "it holds what the register held before",
                "set the variable, and every channel of an output, on every path",
            );
            undefined(OriginKind::UnsetValue, read)
        }
        FaultKind::UnsetInput(wire) => {
            let element = shader.reflection().input_element(wire);
            let name = element.map_or("an input".into(), |element| {
                let channel = usize::from(wire.component).saturating_sub(element.mask.trailing_zeros() as usize);
                format!(
                    "{}{}.{}",
                    printable(&element.semantic),
                    element.semantic_index,
                    ['x', 'y', 'z', 'w'][channel % 4]
                )
            });
            let read = error(
                How::Shader,
                "unset output of the stage before used by a shader",
                format!("used {name}, which the stage before had not set"),
                "it holds what the register held before",
                "write that output on every path, in each of its channels",
            );
            undefined(OriginKind::UnsetValue, read)
        }
    }
}

fn verb(usage: WordUse) -> &'static str {
    match usage {
        WordUse::Read => "reads",
        WordUse::Write => "writes",
        WordUse::Atomic => "does an atomic on",
    }
}

fn other_side(shader: &Shader, other: OtherThread) -> String {
    let place = shader_place(shader, other.instruction);
    let line = place.file.zip(place.line).map(|(file, line)| format!(" ({}:{line})", printable(&file)));
    format!(
        "{} {} it at instruction {}{}",
        other.thread,
        verb(other.usage),
        place.instruction,
        line.unwrap_or_default()
    )
}

/// The headline, the unit, and why it matters.
fn boundary_words(boundary: Boundary) -> (&'static str, &'static str, &'static str) {
    match boundary {
        Boundary::RootDescriptor => (
            "access past the resource of a root descriptor",
            "byte",
            "a root descriptor has no size, so this reaches other memory or removes the device",
        ),
        Boundary::StaticView => (
            "access past the view of a static descriptor",
            "byte",
            "a driver may drop its bounds checks, unless it is DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS",
        ),
        Boundary::Heap => {
            ("descriptor past the end of its heap", "descriptor", "a GPU takes other memory for a descriptor")
        }
        Boundary::GroupArray => (
            "access past a group-shared array",
            "word",
            "a read gives garbage, and a write may spoil all of the group's memory",
        ),
        Boundary::LocalArray => {
            ("access past a local array", "word", "a read gives garbage, and a write may spoil other variables")
        }
    }
}

fn register(shader: &Shader, range: usize) -> String {
    let range = &shader.reflection().ranges[range];
    RangeType::of(range.kind).map_or("the heap".to_owned(), |kind| kind.register(range.first_register, range.space))
}

fn is_texture(sort: ViewSort) -> bool {
    use ResourceKind::*;
    let (ViewSort::Srv(shape) | ViewSort::Uav(shape)) = sort else { return false };
    !matches!(shape, None | TypedBuffer | RawBuffer | StructuredBuffer { .. } | AccelerationStructure)
}

fn sort(sort: ViewSort) -> String {
    let (class, shape) = match sort {
        ViewSort::Constants => return "a constant buffer".to_owned(),
        ViewSort::Srv(shape) => ("an SRV of ", shape),
        ViewSort::Uav(shape) => ("a UAV of ", shape),
    };
    match shape {
        ResourceKind::TypedBuffer => format!("{class}a typed buffer"),
        ResourceKind::RawBuffer => format!("{class}a raw buffer"),
        ResourceKind::StructuredBuffer { stride } => format!("{class}a structured buffer of stride {stride}"),
        texture => format!("{class}a {}", format!("{texture:?}").replace("Ms", "MS")),
    }
}
