//! What the last geometry stage leaves of each vertex for the rasteriser and the pixel shader.
//!
//! A vertex's record holds only the words that are read later, packed into quads so that one load serves four.

use tilepass_shader::{
    BARYCENTRIC_REGISTER, InputSlot, Interpolation, OutputSlot, Reflection, SignatureElement, SystemValue, Wire,
};

use super::components;

/// How a word changes along an edge that the clipper cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterpolationClass {
    Perspective,
    NoPerspective,
    Flat,
}

impl From<Interpolation> for InterpolationClass {
    fn from(interpolation: Interpolation) -> Self {
        match interpolation {
            Interpolation::Constant => Self::Flat,
            Interpolation::Perspective(_) => Self::Perspective,
            Interpolation::NoPerspective(_) => Self::NoPerspective,
        }
    }
}

/// A word that set-up gives each primitive's own copies of its vertices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GeneratedWord {
    PrimitiveId,
    /// 1 at this vertex, and 0 at the others.
    Barycentric(u8),
    /// What another word holds at one of the vertices.
    AtVertex {
        vertex: u8,
        word: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum WordSource {
    Output(OutputSlot),
    Generated(GeneratedWord),
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct VaryingWord {
    source: WordSource,
    pub class: InterpolationClass,
    /// The last stage's output slot, unless that never writes it. A mesh shader's are its vertices' and then its
    /// primitives'.
    pub slot: Option<usize>,
}

/// The pixel shader's inputs of one interpolation mode.
pub struct Interpolated {
    pub mode: Interpolation,
    /// Quads of the record, each with the input slot that each of its words feeds.
    pub quads: Vec<(usize, [usize; 4])>,
}

/// Marks a word that feeds no input. It is out of range, so the bounds check on the slot also skips it.
const NO_SLOT: usize = usize::MAX;

/// Indices are of `words`.
#[derive(Default)]
pub struct Varyings {
    /// Output slots. Nothing is rasterised without them.
    pub position: Option<[Option<usize>; 4]>,
    pub words: Vec<VaryingWord>,
    pub clip_distances: Vec<usize>,
    pub cull_distances: Vec<usize>,
    pub slice: Option<usize>,
    pub viewport: Option<usize>,
    pub shading_rate: Option<usize>,
    pub generated: Vec<(usize, GeneratedWord)>,
    pub interpolated: Vec<Interpolated>,
    /// By the register and component of an input that the pixel shader may evaluate.
    evaluated: Vec<([u8; 2], usize)>,
}

/// The outputs of the last stage before the rasteriser.
#[derive(Clone, Copy)]
struct LastStage<'a> {
    reflection: &'a Reflection,
    stream: u32,
}

impl LastStage<'_> {
    /// Each element, with the slot of each of its components.
    fn elements(&self) -> impl Iterator<Item = (&SignatureElement, Vec<OutputSlot>)> {
        let of_primitives = self.reflection.patch_constants.iter().filter(|_| self.reflection.mesh.is_some());
        let all = self.reflection.outputs.iter().map(|one| (one, false)).chain(of_primitives.map(|one| (one, true)));
        all.filter(|(element, _)| element.stream == self.stream).map(|(element, is_of_primitive)| {
            let register = element.register as u8;
            let slot = |component: u32| match (is_of_primitive, component as u8) {
                (true, component) => OutputSlot::PatchConstant { register, component },
                (false, component) => OutputSlot::Attribute { vertex: 0, register, component },
            };
            (element, components(element.mask).map(slot).collect())
        })
    }

    fn written(&self, wanted: SystemValue) -> impl Iterator<Item = OutputSlot> {
        self.elements().filter(move |(element, _)| element.system_value == wanted).flat_map(|(_, slots)| slots)
    }

    fn number_of(&self, wanted: OutputSlot) -> Option<usize> {
        match &self.reflection.mesh {
            Some(mesh) => {
                mesh.vertex_outputs.iter().chain(&mesh.primitive_outputs).position(|(slot, _)| *slot == wanted)
            }
            None => self.reflection.output_slots.iter().position(|slot| *slot == wanted),
        }
    }

    /// What feeds one component of the pixel shader's input.
    fn source(&self, pixel: &Reflection, register: u8, component: u8) -> WordSource {
        if register == BARYCENTRIC_REGISTER {
            return WordSource::Generated(GeneratedWord::Barycentric(component));
        }
        if self.reflection.mesh.is_none() {
            return WordSource::Output(OutputSlot::Attribute { vertex: 0, register, component });
        }
        let by_semantic = || {
            let input = pixel.input_element(Wire { is_patch_constant: false, register, component })?;
            let (_, slots) = self.elements().find(|(output, _)| {
                output.semantic.eq_ignore_ascii_case(&input.semantic) && output.semantic_index == input.semantic_index
            })?;
            slots.get(components(input.mask).position(|own| own == component.into())?).copied()
        };
        by_semantic().map_or(WordSource::Nothing, WordSource::Output)
    }
}

impl Varyings {
    pub fn link(last: &Reflection, stream: u32, pixel: Option<&Reflection>) -> Self {
        let last = LastStage { reflection: last, stream };
        let position: Vec<_> = last.written(SystemValue::Position).map(|slot| last.number_of(slot)).collect();
        let position = (!position.is_empty()).then(|| std::array::from_fn(|axis| *position.get(axis)?));
        let mut varyings = Self { position, ..Self::default() };
        if let Some(pixel) = pixel {
            varyings.feed(pixel, last);
        }
        let mut words_of = |wanted, class| -> Vec<usize> {
            last.written(wanted).map(|slot| varyings.word(last, WordSource::Output(slot), class)).collect()
        };
        let clip_distances = words_of(SystemValue::ClipDistance, InterpolationClass::Perspective);
        let cull_distances = words_of(SystemValue::CullDistance, InterpolationClass::Perspective);
        let slice = words_of(SystemValue::RenderTargetArrayIndex, InterpolationClass::Flat).pop();
        let viewport = words_of(SystemValue::ViewportArrayIndex, InterpolationClass::Flat).pop();
        let shading_rate = words_of(SystemValue::ShadingRate, InterpolationClass::Flat).pop();
        Self { clip_distances, cull_distances, slice, viewport, shading_rate, ..varyings }
    }

    /// The quads of one record.
    pub fn stride(&self) -> usize {
        self.words.len().div_ceil(4)
    }

    pub fn evaluated_word(&self, input: [u8; 2], class: InterpolationClass) -> Option<usize> {
        let mut words = self.evaluated.iter().filter(|(known, _)| *known == input).map(|&(_, word)| word);
        words.find(|&word| self.words[word].class == class)
    }

    fn word(&mut self, last: LastStage, source: WordSource, class: InterpolationClass) -> usize {
        self.words.iter().position(|word| word.source == source && word.class == class).unwrap_or_else(|| {
            let slot = if let WordSource::Output(slot) = source { last.number_of(slot) } else { None };
            if let WordSource::Generated(generated) = source {
                self.generated.push((self.words.len(), generated));
            }
            self.words.push(VaryingWord { source, class, slot });
            self.words.len() - 1
        })
    }

    fn feed(&mut self, pixel: &Reflection, last: LastStage) {
        for (slot, input) in pixel.input_slots.iter().enumerate() {
            let (source, mode) = match *input {
                InputSlot::Attribute { vertex: 0, register, component, interpolation } => {
                    match last.source(pixel, register, component) {
                        // A primitive's attribute is flat, whatever the pixel shader declares.
                        source @ WordSource::Output(OutputSlot::PatchConstant { .. }) => {
                            (source, Interpolation::Constant)
                        }
                        source => (source, interpolation),
                    }
                }
                InputSlot::Attribute { vertex, register, component, .. } => {
                    let word = self.word(last, last.source(pixel, register, component), InterpolationClass::Flat);
                    (WordSource::Generated(GeneratedWord::AtVertex { vertex, word }), Interpolation::Constant)
                }
                InputSlot::PrimitiveId => {
                    let written = last.written(SystemValue::PrimitiveId).next().map(WordSource::Output);
                    (written.unwrap_or(WordSource::Generated(GeneratedWord::PrimitiveId)), Interpolation::Constant)
                }
                _ => continue,
            };
            let word = self.word(last, source, mode.into());
            self.route(word, mode, slot);
        }
        for input in pixel.inputs.iter().filter(|_| pixel.flags.evaluates_attributes) {
            let is_barycentric = input.semantic.eq_ignore_ascii_case("SV_Barycentrics");
            let register = if is_barycentric { BARYCENTRIC_REGISTER } else { input.register as u8 };
            for component in components(input.mask).map(|component| component as u8) {
                for class in [InterpolationClass::Perspective, InterpolationClass::NoPerspective] {
                    let word = self.word(last, last.source(pixel, register, component), class);
                    self.evaluated.push(([register, component], word));
                }
            }
        }
    }

    fn route(&mut self, word: usize, mode: Interpolation, slot: usize) {
        let known = self.interpolated.iter().position(|inputs| inputs.mode == mode);
        let index = known.unwrap_or_else(|| {
            self.interpolated.push(Interpolated { mode, quads: Vec::new() });
            self.interpolated.len() - 1
        });
        let quads = &mut self.interpolated[index].quads;
        match quads.iter_mut().find(|(quad, slots)| *quad == word / 4 && slots[word % 4] == NO_SLOT) {
            Some((_, slots)) => slots[word % 4] = slot,
            None => quads.push((word / 4, std::array::from_fn(|lane| if lane == word % 4 { slot } else { NO_SLOT }))),
        }
    }
}
