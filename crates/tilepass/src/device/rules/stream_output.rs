//! A pipeline's stream output declaration.

use tilepass_raster::{StreamOutputEntry, StreamOutputState};
use tilepass_shader::Reflection;

use crate::debug::{RuleResult, breach, require};
use crate::limits;

const STREAMS: u32 = 4;
const MOST_STRIDE: u32 = 2048;
/// Of one vertex: the components that a stream writes, and the words that they span in a buffer.
const MOST_WORDS: u32 = 128;

/// `last` is the last stage before the rasteriser.
pub fn declaration(state: &StreamOutputState, last: &Reflection) -> RuleResult {
    for (number, entry) in state.entries.iter().enumerate() {
        let describe = || format!("entry {number} is {entry:?}");
        require!(entry.stream < STREAMS, StreamOutputStream, "{}", describe());
        let is_shared = state.entries.iter().any(|other| other.slot == entry.slot && other.stream != entry.stream);
        let exists = usize::from(entry.slot) < limits::STREAM_OUTPUT_BUFFERS;
        require!(exists && !is_shared, StreamOutputSlot, "{}", describe());
        let Some(semantic) = &entry.semantic else { continue };
        require!((1..=4).contains(&entry.component_count), StreamOutputComponentCount, "{}", describe());
        require!(end(entry) <= 4, StreamOutputComponents, "{}", describe());
        let output = last.outputs.iter().find(|output| {
            output.semantic.eq_ignore_ascii_case(semantic)
                && (output.semantic_index, output.stream) == (entry.semantic_index, entry.stream)
        });
        let output = output.ok_or_else(|| breach!(StreamOutput, "{}", describe()))?;
        require!(end(entry) <= output.mask.count_ones(), StreamOutputMask, "{}", describe());
    }
    for (slot, &stride) in (0..=u8::MAX).zip(&state.strides) {
        let bytes = 4 * words(state, |entry| entry.slot == slot);
        let fits = bytes == 0 || (bytes..=MOST_STRIDE).contains(&stride);
        require!(fits, StreamOutputStride, "slot {slot} gets {bytes} bytes, and has a stride of {stride}");
    }
    Ok(())
}

pub fn gaps(state: &StreamOutputState) -> RuleResult {
    for (number, entry) in state.entries.iter().enumerate().filter(|(_, entry)| entry.semantic.is_none()) {
        let is_valid = entry.start_component == 0 && entry.component_count > 0;
        require!(is_valid, StreamOutputGap, "entry {number} is {entry:?}");
    }
    Ok(())
}

pub fn distinct_components(state: &StreamOutputState) -> RuleResult {
    for (number, entry) in state.entries.iter().enumerate() {
        let Some(semantic) = &entry.semantic else { continue };
        let repeats = |earlier: &StreamOutputEntry| {
            earlier.semantic.as_ref().is_some_and(|other| other.eq_ignore_ascii_case(semantic))
                && (earlier.semantic_index, earlier.stream) == (entry.semantic_index, entry.stream)
                && u32::from(earlier.start_component) < end(entry)
                && u32::from(entry.start_component) < end(earlier)
        };
        require!(!state.entries[..number].iter().any(repeats), StreamOutputRepeated, "entry {number} is {entry:?}");
    }
    Ok(())
}

pub fn size(state: &StreamOutputState) -> RuleResult {
    for stream in 0..STREAMS {
        let written = words(state, |entry| entry.stream == stream && entry.semantic.is_some());
        require!(written <= MOST_WORDS, StreamOutputTooLarge, "stream {stream} writes {written} components");
    }
    for slot in 0..limits::STREAM_OUTPUT_BUFFERS {
        let spanned = words(state, |entry| usize::from(entry.slot) == slot);
        require!(spanned <= MOST_WORDS, StreamOutputTooLarge, "the entries of slot {slot} span {} bytes", 4 * spanned);
    }
    Ok(())
}

fn end(entry: &StreamOutputEntry) -> u32 {
    u32::from(entry.start_component) + u32::from(entry.component_count)
}

fn words(state: &StreamOutputState, counts: impl Fn(&StreamOutputEntry) -> bool) -> u32 {
    state.entries.iter().filter(|entry| counts(entry)).map(|entry| u32::from(entry.component_count)).sum()
}
