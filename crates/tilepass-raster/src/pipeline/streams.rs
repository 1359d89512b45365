//! Joins the stream-output declaration to the last stage.

use tilepass_shader::Reflection;

use super::{LinkError, components, output_slot};
use crate::state::{StreamOutputEntry, StreamOutputState};

/// What one stream-output buffer gets of each vertex.
pub struct StreamLayout {
    pub buffer: usize,
    pub stream: u8,
    pub stride: u32,
    /// The output slot of each word; `None` leaves the word as it is.
    pub words: Vec<Option<usize>>,
}

pub fn link(state: &StreamOutputState, last: &Reflection) -> Result<Vec<StreamLayout>, LinkError> {
    let mut layouts: Vec<StreamLayout> = Vec::new();
    for (number, entry) in state.entries.iter().enumerate() {
        if entry.slot >= 4 || entry.stream >= 4 {
            return Err(LinkError::OutOfRange { entry: number });
        }
        let buffer = usize::from(entry.slot);
        let stream = entry.stream as u8;
        let words = words_of(number, entry, last)?;
        match layouts.iter_mut().find(|layout| layout.buffer == buffer) {
            Some(layout) if layout.stream != stream => return Err(LinkError::SharedSlot { slot: entry.slot }),
            Some(layout) => layout.words.extend(words),
            None => layouts.push(StreamLayout { buffer, stream, stride: 0, words }),
        }
    }
    for layout in &mut layouts {
        let bytes = 4 * layout.words.len() as u32;
        layout.stride = state.strides.get(layout.buffer).copied().unwrap_or(bytes);
        if layout.stride < bytes {
            return Err(LinkError::StrideTooSmall { slot: layout.buffer, bytes, stride: layout.stride });
        }
    }
    Ok(layouts)
}

fn words_of(number: usize, entry: &StreamOutputEntry, last: &Reflection) -> Result<Vec<Option<usize>>, LinkError> {
    let count = usize::from(entry.component_count);
    let Some(semantic) = &entry.semantic else { return Ok(vec![None; count]) };
    let output = last.outputs.iter().find(|output| {
        output.semantic.eq_ignore_ascii_case(semantic)
            && (output.semantic_index, output.stream) == (entry.semantic_index, entry.stream)
    });
    let output = output.ok_or_else(|| LinkError::MissingSemantic {
        semantic: semantic.clone(),
        index: entry.semantic_index,
        stream: entry.stream,
    })?;
    let chosen = components(output.mask).skip(entry.start_component.into()).take(count);
    let words: Vec<_> = chosen.map(|component| output_slot(last, output.register, component)).collect();
    if words.len() == count { Ok(words) } else { Err(LinkError::OutOfRange { entry: number }) }
}
