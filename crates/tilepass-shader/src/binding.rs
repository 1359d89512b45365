//! A shader joined to its resources.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use tilepass_ray::StructureSource;
use tilepass_texture::Descriptor;

use crate::fault::{FaultSet, IndexSpan, ShaderFault};
use crate::ir::Kind;
use crate::looked_up::LookedUp;
use crate::marks::MarkSources;
use crate::native::Executable;
use crate::program::{Operand, Program, Storage};
use crate::{Misuse, Shader, ShaderTouches};

/// What one [`BindingRange`](crate::BindingRange) refers to.
#[derive(Clone, Default)]
pub enum Binding {
    /// Reads give zero and writes are dropped.
    #[default]
    Unbound,
    /// Root constants: the constant buffer is `words[range]`.
    Constants { words: Arc<[u32]>, range: std::ops::Range<usize> },
    /// The range's first register.
    One(Arc<Descriptor>),
    /// Descriptors that are looked up as the shader asks for them.
    Array(Arc<dyn DescriptorArray>),
}

/// One for each range of a shader.
pub type Bindings = SmallVec<[Binding; 3]>;

impl Binding {
    /// The word at a byte offset of the constant buffer `index` places into the range.
    #[inline]
    pub(crate) fn constant(&self, index: u32, offset: u32) -> u32 {
        match self {
            Self::Constants { words, range } if index == 0 => {
                words.get(range.clone()).and_then(|words| words.get(offset as usize / 4)).map_or(0, |&word| word)
            }
            Self::One(descriptor) if index == 0 => descriptor.word(offset),
            Self::Array(array) => array.get(index).map_or(0, |descriptor| descriptor.word(offset)),
            _ => 0,
        }
    }

    fn may_be_undefined(&self) -> bool {
        match self {
            Self::Unbound | Self::Constants { .. } => false,
            Self::One(descriptor) => descriptor.needs_log(),
            Self::Array(array) => array.may_be_undefined(),
        }
    }
}

/// A descriptor table or a whole heap.
pub trait DescriptorArray: Send + Sync {
    /// The descriptor `index` places after the range's first register; `None` acts as a null descriptor.
    fn get(&self, index: u32) -> Option<Arc<Descriptor>>;

    /// Whether some descriptor that [`DescriptorArray::get`] could return views undefined contents.
    /// Asked only when checking; a needless `true` costs time and nothing else.
    fn may_be_undefined(&self) -> bool;

    /// The descriptors from the range's first register to the end of its heap. Asked only by inspected shaders.
    fn room_in_heap(&self) -> u32 {
        u32::MAX
    }
}

/// How much of a draw's data may be undefined, and so what the executor tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Checking {
    #[default]
    Off,
    /// Track marks if a bound resource holds undefined contents.
    Resources,
    /// Always track marks: the caller fills [`Executor::input_marks`](crate::Executor::input_marks).
    ResourcesAndInputs,
}

/// A shader with the resources of one draw or dispatch, and the values that are the same for all of its lanes.
pub struct BoundShader {
    shader: Arc<Shader>,
    pub(crate) bindings: Bindings,
    pub(crate) looked_up: LookedUp,
    /// Present if runs log the bytes that they touch.
    pub touches: Option<ShaderTouches>,
    /// Without it, every ray misses.
    pub structures: Option<Arc<dyn StructureSource>>,
    pub(crate) tracking: Option<MarkSources>,
    /// Of the plain program, and then of the tracked one.
    uniforms: SmallVec<[u32; 24]>,
    /// Whether some thread has reached an instruction on each range. Empty unless that is recorded.
    used_ranges: SmallVec<[AtomicBool; 16]>,
    /// Made when there is first something to keep.
    notes: OnceLock<Box<InspectionNotes>>,
}

/// What the workers that run an inspected shader share.
#[derive(Default)]
pub(crate) struct InspectionNotes {
    found: Mutex<SharedFaults>,
    /// The least of each variant, by its draw or dispatch.
    misuses: Mutex<Vec<(usize, Misuse)>>,
    replay: OnceLock<Option<BoundShader>>,
    /// By range.
    may_change: OnceLock<Vec<bool>>,
}

#[derive(Default)]
pub(crate) struct SharedFaults {
    pub faults: FaultSet,
    /// By draw and monitor, the lowest and the highest index that was not marked as non-uniform.
    pub indices: FxHashMap<(usize, u32), IndexSpan>,
}

/// One of a bound shader's programs.
#[derive(Clone, Copy)]
pub(crate) struct ProgramVariant<'a> {
    pub program: &'a Executable,
    pub uniforms: &'a [u32],
}

impl BoundShader {
    /// Takes one binding for each of the shader's ranges. Constant buffers are read now, so earlier work that
    /// writes them must have finished.
    pub fn new(shader: Arc<Shader>, bindings: impl Into<Bindings>, checking: Checking) -> Self {
        let mut bindings = bindings.into();
        if bindings.len() != shader.usage().len() {
            bindings.resize(shader.usage().len(), Binding::Unbound);
        }
        for (binding, usage) in bindings.iter_mut().zip(shader.usage()) {
            // A shader with monitors must find out if even the first lies past the heap.
            if let (Binding::Array(array), false) = (&binding, usage.indexed)
                && (shader.range_sources().is_empty() || array.room_in_heap() > 0)
            {
                *binding = array.get(0).map_or(Binding::Unbound, Binding::One);
            }
        }
        let tracking = tracking(&shader, &bindings, checking);
        let mut uniforms = SmallVec::new();
        for program in [None].into_iter().chain(tracking.map(Some)).map(|tracking| shader.program(tracking)) {
            let first = uniforms.len();
            uniforms.extend_from_slice(&program.uniforms);
            run_preamble(&shader, program, &bindings, &mut uniforms[first..]);
        }
        Self {
            shader,
            bindings,
            looked_up: LookedUp::default(),
            touches: None,
            structures: None,
            tracking,
            uniforms,
            used_ranges: SmallVec::new(),
            notes: OnceLock::new(),
        }
    }

    /// Has runs record which ranges they use, for [`BoundShader::has_used`].
    pub fn recording_use(mut self) -> Self {
        self.used_ranges.resize_with(self.bindings.len(), AtomicBool::default);
        self
    }

    /// Whether some thread has run an instruction on this one of the shader's ranges.
    pub fn has_used(&self, range: usize) -> bool {
        self.used_ranges.get(range).is_some_and(|is_used| is_used.load(Relaxed))
    }

    #[inline]
    pub(crate) fn note_use(&self, ranges: &[u32]) {
        if self.used_ranges.is_empty() {
            return;
        }
        for &range in ranges {
            // Workers share the flags, so a store is made only once.
            if !self.has_used(range as usize) {
                self.used_ranges[range as usize].store(true, Relaxed);
            }
        }
    }

    /// The offsets of the words of a range's first constant buffer that were read ahead of the draw.
    pub fn constants_read(&self, range: u32) -> impl Iterator<Item = u32> {
        let ProgramVariant { program, uniforms } = self.variant(false);
        let value = |operand| if let Operand::Uniform(index) = operand { uniforms[index as usize] } else { 0 };
        let fixed = program.constant_loads.iter().filter(move |load| load.range == range).map(|load| load.offset);
        let computed = program.preamble.iter().filter(move |operation| {
            matches!(operation.kind, Kind::ConstantLoad(own) if own == range) && value(operation.args[0]) == 0
        });
        fixed.chain(computed.map(move |operation| value(operation.args[1])))
    }

    pub fn shader(&self) -> &Arc<Shader> {
        &self.shader
    }

    fn notes(&self) -> &InspectionNotes {
        self.notes.get_or_init(Box::default)
    }

    pub(crate) fn shared_faults(&self) -> MutexGuard<'_, SharedFaults> {
        self.notes().found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether [`BoundShader::faults`] may have any.
    pub(crate) fn has_notes(&self) -> bool {
        self.notes.get().is_some()
    }

    pub(crate) fn faults(&self) -> Vec<ShaderFault> {
        let SharedFaults { faults, indices } = &mut *self.shared_faults();
        for (&(work, _), span) in indices.iter().filter(|(_, span)| span.lowest.index != span.highest.index) {
            faults.add(span.fault(work));
        }
        faults.iter().collect()
    }

    /// `work` is the number of the draw or dispatch.
    #[cold]
    pub fn note_misuse(&self, work: usize, misuse: Misuse) {
        let mut known = self.notes().misuses.lock().unwrap_or_else(PoisonError::into_inner);
        match known.iter_mut().find(|(_, other)| std::mem::discriminant(other) == std::mem::discriminant(&misuse)) {
            Some(other) => *other = (*other).min((work, misuse)),
            None => known.push((work, misuse)),
        }
    }

    /// Those noted since the last call, in order.
    #[inline]
    pub fn take_misuses(&self) -> Vec<(usize, Misuse)> {
        let Some(notes) = self.notes.get() else { return Vec::new() };
        let mut misuses = std::mem::take(&mut *notes.misuses.lock().unwrap_or_else(PoisonError::into_inner));
        misuses.sort_unstable();
        misuses
    }

    /// The shader that replays this one's batches, with the same resources.
    pub(crate) fn replaying(&self) -> Option<&BoundShader> {
        let bind = || {
            let bound = Self::new(self.shader.replaying()?.clone(), self.bindings.clone(), Checking::Off);
            Some(Self { structures: self.structures.clone(), ..bound })
        };
        self.notes().replay.get_or_init(bind).as_ref()
    }

    /// Whether the shader's own writes may change what it reads through a range.
    pub(crate) fn may_change(&self, range: usize) -> bool {
        let ranges = self.shader.reflection().ranges.iter().zip(&self.bindings);
        let written = ranges.clone().filter(|(range, _)| range.written || range.uses_counter);
        let may_overlap = |a: &Binding, b: &Binding| match (a, b) {
            (Binding::One(a), Binding::One(b)) => a.resource() == b.resource(),
            _ => true,
        };
        let find = || ranges.map(|(_, read)| written.clone().any(|(_, binding)| may_overlap(read, binding))).collect();
        self.notes().may_change.get_or_init(find)[range]
    }

    /// Whether runs carry marks, so that [`Executor::marks`](crate::Executor::marks) may have something to say.
    pub fn tracks_marks(&self) -> bool {
        self.tracking.is_some()
    }

    #[inline]
    pub(crate) fn variant(&self, tracked: bool) -> ProgramVariant<'_> {
        let (plain, with_marks) = self.uniforms.split_at(self.shader.program(None).uniforms.len());
        match self.tracking {
            Some(tracking) if tracked => {
                ProgramVariant { program: self.shader.program(Some(tracking)), uniforms: with_marks }
            }
            _ => ProgramVariant { program: self.shader.program(None), uniforms: plain },
        }
    }

    /// Whether a batch may start in the plain program, and start again with marks if it meets something undefined.
    #[inline]
    pub(crate) fn can_try_without_marks(&self) -> bool {
        self.tracking == Some(MarkSources { inputs: false, constants: false }) && self.shader.reads_before_writing()
    }
}

fn tracking(shader: &Shader, bindings: &[Binding], checking: Checking) -> Option<MarkSources> {
    if checking == Checking::Off {
        return None;
    }
    let inputs = checking == Checking::ResourcesAndInputs;
    let mut any = inputs;
    let mut constants = false;
    for ((binding, range), usage) in bindings.iter().zip(&shader.reflection().ranges).zip(shader.usage()) {
        if (range.read || range.uses_counter) && binding.may_be_undefined() {
            any = true;
            constants |= usage.constants;
        }
    }
    any.then_some(MarkSources { inputs, constants })
}

fn run_preamble(shader: &Shader, program: &Program, bindings: &[Binding], uniforms: &mut [u32]) {
    for loads in program.constant_loads.chunk_by(|a, b| a.range == b.range) {
        match &bindings[loads[0].range as usize] {
            Binding::Constants { words, range } => {
                let words = words.get(range.clone()).unwrap_or_default();
                loads.iter().for_each(|load| {
                    uniforms[load.result as usize] = words.get(load.offset as usize / 4).map_or(0, |&word| word)
                });
            }
            binding => loads.iter().for_each(|load| uniforms[load.result as usize] = binding.constant(0, load.offset)),
        }
    }
    let mut mode = None;
    for operation in &program.preamble {
        if matches!(operation.kind, Kind::Alu(_)) {
            mode.get_or_insert_with(|| shader.reflection().flags.float_mode());
        }
        let args =
            operation.args.map(|arg| if let Operand::Uniform(index) = arg { uniforms[index as usize] } else { 0 });
        uniforms[operation.result as usize] = evaluate_scalar(operation.kind, args, program, bindings);
    }
}

/// The value of a pure instruction.
#[inline]
pub(crate) fn evaluate_scalar(kind: Kind, args: [u32; 3], program: &Program, bindings: &[Binding]) -> u32 {
    match kind {
        Kind::Alu(op) => op.evaluate(args),
        Kind::ConstantLoad(range) => bindings[range as usize].constant(args[0], args[1]),
        Kind::Size { range, component } => match &bindings[usize::from(range)] {
            Binding::One(descriptor) => descriptor.dimensions(args[0])[usize::from(component)],
            _ => 0,
        },
        Kind::Load(array) => match &program.arrays[array as usize] {
            Storage::Table(words) => words.get(args[0] as usize).map_or(0, |&word| word),
            Storage::Private(_) | Storage::Shared(_) | Storage::Payload => unreachable!("only tables are pure"),
        },
        _ => unreachable!("{kind:?} is not pure"),
    }
}
