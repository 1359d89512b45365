//! What the last geometry stage leaves of each vertex for the rasteriser and the pixel shader.
//!
//! A vertex's record holds only the words that are read later, packed into quads so that one load serves four.

use tilepass_shader::{InputSlot, Interpolation, Reflection, SystemValue};

use super::{components, output_slot};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct VaryingWord {
    /// The register and component that it comes from.
    pub source: (u32, u32),
    pub class: InterpolationClass,
    /// The last stage's output slot, unless that never writes it.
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
    /// Where set-up must put the primitive's number, when the pixel shader reads it and no stage writes it.
    pub generated_primitive_id: Option<usize>,
    pub interpolated: Vec<Interpolated>,
}

impl Varyings {
    pub fn link(last: &Reflection, stream: u32, pixel: Option<&Reflection>) -> Self {
        let written = |wanted: SystemValue| {
            let outputs = last.outputs.iter().filter(move |out| out.system_value == wanted && out.stream == stream);
            outputs.flat_map(|output| components(output.mask).map(|component| (output.register, component)))
        };
        let position = written(SystemValue::Position).next();
        let mut varyings = Self {
            position: position
                .map(|(register, _)| [0, 1, 2, 3].map(|component| output_slot(last, register, component))),
            ..Self::default()
        };
        if let Some(pixel) = pixel {
            varyings.feed(pixel, last, written(SystemValue::PrimitiveId).next());
        }
        let mut words_of = |wanted, class| -> Vec<usize> {
            written(wanted).map(|source| varyings.word(last, source, class)).collect()
        };
        let clip_distances = words_of(SystemValue::ClipDistance, InterpolationClass::Perspective);
        let cull_distances = words_of(SystemValue::CullDistance, InterpolationClass::Perspective);
        let slice = words_of(SystemValue::RenderTargetArrayIndex, InterpolationClass::Flat).pop();
        let viewport = words_of(SystemValue::ViewportArrayIndex, InterpolationClass::Flat).pop();
        Self { clip_distances, cull_distances, slice, viewport, ..varyings }
    }

    /// The quads of one record.
    pub fn stride(&self) -> usize {
        self.words.len().div_ceil(4)
    }

    pub fn find(&self, source: (u32, u32), class: InterpolationClass) -> Option<usize> {
        self.words.iter().position(|word| word.source == source && word.class == class)
    }

    fn word(&mut self, last: &Reflection, source: (u32, u32), class: InterpolationClass) -> usize {
        self.find(source, class).unwrap_or_else(|| {
            self.words.push(VaryingWord { source, class, slot: output_slot(last, source.0, source.1) });
            self.words.len() - 1
        })
    }

    fn feed(&mut self, pixel: &Reflection, last: &Reflection, primitive_id: Option<(u32, u32)>) {
        const NOWHERE: (u32, u32) = (u32::MAX, 0);
        for (slot, input) in pixel.input_slots.iter().enumerate() {
            let (source, mode) = match *input {
                InputSlot::Attribute { register, component, interpolation, .. } => {
                    ((register.into(), component.into()), interpolation)
                }
                InputSlot::PrimitiveId => (primitive_id.unwrap_or(NOWHERE), Interpolation::Constant),
                _ => continue,
            };
            let word = self.word(last, source, mode.into());
            if source == NOWHERE {
                self.generated_primitive_id = Some(word);
            }
            self.route(word, mode, slot);
        }
        if pixel.flags.evaluates_attributes {
            for input in &pixel.inputs {
                for component in components(input.mask) {
                    self.word(last, (input.register, component), InterpolationClass::Perspective);
                    self.word(last, (input.register, component), InterpolationClass::NoPerspective);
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
