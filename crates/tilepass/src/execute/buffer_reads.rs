//! Reads of undefined indices and indirect arguments. No shader sees them, so they are found before the work runs.

use std::ops::Range;

use tilepass_texture::{ReadKind, ReadSet, Reader};

use crate::command::{DrawCommand, IndirectCommand};
use crate::objects::BufferRange;

fn note(reads: &mut ReadSet, reader: Reader, buffer: &BufferRange, within: Range<u64>) {
    buffer.region().for_each_undefined(within, |bytes, mark| {
        reads
            .locations(ReadKind::new(reader, buffer.resource.id(), mark))
            .add_bytes(buffer.offset + bytes.start..buffer.offset + bytes.end);
    });
}

pub(super) fn of_indices(draw: &DrawCommand) -> ReadSet {
    let mut reads = ReadSet::default();
    let call = draw.call;
    if let Some(indices) = draw.state.index_buffer.as_ref().filter(|_| call.indexed) {
        let size = indices.format.bytes() as u64;
        let first = u64::from(call.first);
        note(&mut reads, Reader::IndexBuffer, &indices.bytes, first * size..(first + u64::from(call.count)) * size);
    }
    reads
}

pub(super) fn of_arguments(indirect: &IndirectCommand) -> ReadSet {
    let mut reads = ReadSet::default();
    indirect.count.iter().for_each(|count| note(&mut reads, Reader::IndirectArgument, count, 0..4));
    if reads.is_empty() && indirect.arguments.region().any_undefined() {
        for start in (0..u64::from(indirect.count())).map(|command| command * u64::from(indirect.signature.stride)) {
            note(&mut reads, Reader::IndirectArgument, &indirect.arguments, start..start + indirect.signature.bytes());
        }
    }
    reads
}
