//! Stream output (D3D11.3 functional spec, 14). Jobs gather it at the same time; it is written in order afterwards.

use std::sync::atomic::Ordering;

use tilepass_texture::Mark;

use super::assemble::Primitives;
use super::stage::StageOutputs;
use crate::Draw;
use crate::pipeline::StreamLayout;
use crate::prepare::PreparedDraw;

/// What one stream of one span sends to its buffers.
pub struct StreamedVertices {
    pub work: usize,
    stream: u8,
    primitives: usize,
    /// The vertices of each.
    size: usize,
    /// For each vertex, the words of one buffer after those of another.
    words: Vec<u32>,
}

fn layouts(draw: &Draw, stream: u8) -> impl Iterator<Item = &StreamLayout> + Clone {
    draw.pipeline.streams.iter().filter(move |layout| layout.stream == stream)
}

impl StreamedVertices {
    pub fn gather(
        work: usize,
        draw: &Draw,
        stream: u8,
        vertices: &StageOutputs,
        primitives: &Primitives,
    ) -> Option<Self> {
        layouts(draw, stream).next()?;
        let slots = layouts(draw, stream).flat_map(|layout| &layout.words);
        let words_of = |&vertex: &u32| slots.clone().map(move |&slot| vertices.get(vertex as usize, slot));
        let words = primitives.corners.iter().flat_map(words_of).collect();
        Some(Self { work, stream, primitives: primitives.len(), size: primitives.size, words })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    /// Writes as many whole primitives as every buffer of the stream has room for.
    pub fn write(&self, prepared: &PreparedDraw) {
        let draw = prepared.draw;
        let is_tainted = prepared.geometry_is_tainted.load(Ordering::Relaxed);
        let mark = if is_tainted { Mark::new(prepared.taint(), u8::MAX) } else { Mark::DEFINED };
        let target = |layout: &StreamLayout| {
            let target = draw.state.stream_targets[layout.buffer].as_ref()?;
            Some((target, target.filled_size.span().try_load::<u32>(0)? as usize))
        };
        let room = |layout: &StreamLayout| {
            let free = target(layout).map(|(target, filled)| (target.buffer.len() as usize).saturating_sub(filled));
            free.unwrap_or(0).checked_div(layout.stride as usize * self.size).unwrap_or(usize::MAX)
        };
        let layouts = layouts(draw, self.stream);
        let written = layouts.clone().map(room).fold(self.primitives, usize::min);
        let vertex_words = layouts.clone().map(|layout| layout.words.len()).sum::<usize>();
        let mut first_word = 0;
        for layout in layouts {
            let Some((target, filled)) = target(layout) else { break };
            for vertex in 0..written * self.size {
                let words = &self.words[vertex * vertex_words + first_word..];
                for word in (0..layout.words.len()).filter(|&word| layout.words[word].is_some()) {
                    let offset = filled + vertex * layout.stride as usize + 4 * word;
                    target.buffer.span().store(offset, words[word]);
                    target.buffer.set_mark(offset as u64..offset as u64 + 4, mark);
                }
            }
            target.filled_size.span().store(0, (filled + written * self.size * layout.stride as usize) as u32);
            first_word += layout.words.len();
        }
        if let Some(counters) = &draw.counters {
            counters.add_streamed(self.stream.into(), written as u64, self.primitives as u64);
        }
    }
}
