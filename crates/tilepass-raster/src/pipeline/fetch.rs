//! Joins the input layout to the vertex shader.

use tilepass_shader::{InputSlot, Reflection};
use tilepass_texture::Format;

use super::components;
use crate::state::{InputElement, InputRate, MAX_VERTEX_BUFFERS};

/// An element of the input layout that the vertex shader reads.
pub struct Fetch {
    pub buffer: usize,
    pub offset: u32,
    pub format: Format,
    pub rate: InputRate,
    /// The shader's input slot for each channel. They rise, as a shader's slots are sorted.
    pub slots: [Option<usize>; 4],
}

pub fn link(layout: &[InputElement], vertex: &Reflection) -> Vec<Fetch> {
    let mut ends = [0u32; MAX_VERTEX_BUFFERS];
    let mut fetches = Vec::new();
    for element in layout {
        let Some(end) = ends.get_mut(element.slot as usize) else { continue };
        let bytes = element.format.bytes();
        let appended = end.checked_next_multiple_of(bytes.clamp(1, 4)).unwrap_or(u32::MAX);
        let offset = element.offset.unwrap_or(appended);
        *end = offset.saturating_add(bytes);

        let slots = slots_fed(element, vertex);
        if slots != [None; 4] {
            let buffer = element.slot as usize;
            fetches.push(Fetch { buffer, offset, format: element.format, rate: element.rate, slots });
        }
    }
    fetches
}

/// Whether no input of the vertex shader is left to read zero.
pub fn feeds_every_input(fetches: &[Fetch], vertex: &Reflection) -> bool {
    let is_fed = |(index, slot): (usize, &InputSlot)| {
        matches!(slot, InputSlot::VertexId | InputSlot::InstanceId)
            || fetches.iter().any(|fetch| fetch.slots.contains(&Some(index)))
    };
    vertex.input_slots.iter().enumerate().all(is_fed)
}

fn slots_fed(element: &InputElement, vertex: &Reflection) -> [Option<usize>; 4] {
    let mut slots = [None; 4];
    let input = vertex.inputs.iter().find(|input| {
        input.semantic.eq_ignore_ascii_case(&element.semantic) && input.semantic_index == element.semantic_index
    });
    let Some(input) = input else { return slots };
    for (slot, wanted) in slots.iter_mut().zip(components(input.mask)) {
        *slot = vertex.input_slots.iter().position(|slot| {
            matches!(*slot, InputSlot::Attribute { register, component, .. }
                if u32::from(register) == input.register && u32::from(component) == wanted)
        });
    }
    slots
}
