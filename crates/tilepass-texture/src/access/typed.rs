//! Loads and stores that convert by the view's format.

use tilepass_lanes::{Group, Mask, Simd, U32, kernel, quad_pattern, set_lanes};

use super::checking::{log_elements, log_load, logger_of_load, mark_elements, mark_image};
use super::image::{self, Image};

use crate::codec::{BlockCache, Codec, gather_words};
use crate::operand::{wanted, zero};
use crate::undefined::{ByteLogger, TexelMarker};
use crate::view::LaneTexels;
use crate::{
    Batch, BufferLayout, BufferView, ComponentMapping, Descriptor, Format, Input, Mark, OutputRows, Span, TextureView,
};

impl Descriptor {
    /// Loads from a texture or a typed buffer.
    ///
    /// `coordinates` are integers in the order of [`ViewDimension`](crate::ViewDimension), with any offset added;
    /// a buffer has one. `level` is the mip level, or the sample of a multisampled texture.
    pub fn load(&self, batch: &mut Batch, coordinates: [Input; 3], level: Input, mut outputs: OutputRows) {
        match (self, self.typed_buffer()) {
            (Descriptor::Texture(view), _) => match Image::named(view, &coordinates, level) {
                Some(image) => {
                    if batch.listener.is_listening() {
                        log_load(batch, view, image, &coordinates, &outputs);
                    }
                    image::load(batch.level, batch.mask, view.addressing(), image, &coordinates, &mut outputs);
                }
                None => load_texels(batch.level, batch, view, &coordinates, level, outputs),
            },
            (_, Some((view, format, mapping))) => {
                if let Some(logger) =
                    ByteLogger::new(&batch.listener, view, format.is_float()).filter(|_| view.any_undefined())
                {
                    let spoils = [1, 2, 4, 8].map(|stored| mapping.readers(stored) & wanted(&outputs));
                    log_elements(batch.level, batch, logger, view, format, coordinates[0], spoils);
                }
                load_elements(batch.level, batch.mask, view, format, mapping, coordinates[0], outputs);
            }
            _ => zero(outputs, batch.mask.len()),
        }
    }

    /// Stores to a texture or a typed buffer. `marks` has a [`Mark`] for each lane, whose bits are the
    /// undefined ones among `values`.
    pub fn store(&self, batch: &Batch, coordinates: [Input; 3], values: [Input; 4], marks: Option<&[Group]>) {
        self.store_sample(batch, coordinates, Input::ZERO, values, marks);
    }

    /// The same, to one sample of a multisampled texture.
    pub fn store_sample(
        &self,
        batch: &Batch,
        coordinates: [Input; 3],
        sample: Input,
        values: [Input; 4],
        marks: Option<&[Group]>,
    ) {
        match (self, self.typed_buffer()) {
            (Descriptor::Texture(view), _) if view.addressing().format.block_size() == [1, 1] => {
                store_texels(batch.level, batch.mask, view, &coordinates, sample, &values, marks);
            }
            (_, Some((view, format, _))) => {
                store_elements(batch.level, batch.mask, view, format, coordinates[0], &values);
                mark_elements(batch, view, format, coordinates[0], marks);
            }
            _ => {}
        }
    }

    pub(super) fn typed_buffer(&self) -> Option<(&BufferView, Format, ComponentMapping)> {
        let Descriptor::Buffer(view) = self else { return None };
        let BufferLayout::Typed { format, mapping } = view.layout() else { return None };
        (format.is_supported() && format.block_size() == [1, 1]).then_some((view, format, mapping))
    }
}

#[kernel]
fn load_texels<S: Simd>(
    s: S,
    batch: &mut Batch,
    view: &TextureView,
    coordinates: &[Input; 3],
    mip_or_sample: Input,
    mut outputs: OutputRows,
) {
    let addressing = view.addressing();
    let mut cache = BlockCache::default();
    let is_defined = !batch.listener.is_listening() || !view.needs_log();
    let mapping = addressing.mapping;
    let logger = logger_of_load(batch, view, is_defined.then_some(Mark::DEFINED), &outputs);
    for (group, &active) in batch.mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let texels = LaneTexels::named(s, view, coordinates, mip_or_sample, group, active);
        let texel = texels.words(s, addressing, &mut cache);
        write_results(addressing.codec, addressing.format, mapping, &texel, &mut outputs, group);
        if let Some(logger) = &logger {
            logger.log(&mut batch.listener, group, &texels);
        }
    }
}

#[kernel]
fn load_elements<S: Simd>(
    s: S,
    mask: &[u16],
    view: &BufferView,
    format: Format,
    mapping: ComponentMapping,
    index: Input,
    mut outputs: OutputRows,
) {
    let count = element_count(view, format);
    for group in 0..mask.len() {
        let index = index.group(s, group);
        let words = gather_words(view.region().span(), index * format.bytes(), format.words());
        write_results(Codec::of(format), format, mapping, &(words, index.lt(count)), &mut outputs, group);
    }
}

#[kernel]
fn store_texels<S: Simd>(
    s: S,
    mask: &[u16],
    view: &TextureView,
    coordinates: &[Input; 3],
    sample: Input,
    values: &[Input; 4],
    marks: Option<&[Group]>,
) {
    let addressing = view.addressing();
    let marker = TexelMarker::new(view, marks);
    let format = addressing.format;
    let span = addressing.region.span();
    let image = Image::named(view, coordinates, sample).filter(|_| addressing.window.is_none());
    let marks = marks.map_or(Input::ZERO, Input::Lanes);
    if let Some((image, marker)) = image.zip(marker) {
        mark_image(s.level(), mask, marker, image, coordinates, marks);
    }
    if let Some((image, shifts)) = image.zip(addressing.codec.rgba8_shifts()) {
        return image::store_rgba8(s.level(), mask, span, image, shifts, coordinates, values);
    }
    for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let words = pack_group(s, format, values, group);
        if let Some(image) = image {
            let (offsets, exists) = image.locate(coordinates[0].group(s, group), coordinates[1].group(s, group));
            scatter(span, format.bytes(), offsets, exists.bits() & active, &words);
            continue;
        }
        let mut texels = LaneTexels::named(s, view, coordinates, sample, group, active);
        texels.confine_to_window(s, addressing);
        if addressing.is_gatherable() {
            scatter(span, format.bytes(), texels.offsets(s, addressing), texels.valid, &words);
        } else {
            for lane in set_lanes(texels.valid) {
                store_texel(span, format.bytes(), texels.offset_of(addressing, lane), &words, lane);
            }
        }
        if let Some(marker) = marker {
            marker.set(texels.positions(s), texels.valid, marks.group(s, group));
        }
    }
}

#[kernel]
fn store_elements<S: Simd>(s: S, mask: &[u16], view: &BufferView, format: Format, index: Input, values: &[Input; 4]) {
    for (group, &active) in mask.iter().enumerate() {
        let index = index.group(s, group);
        let valid = active & index.lt(element_count(view, format)).bits();
        scatter(
            view.region().span(),
            format.bytes(),
            index * format.bytes(),
            valid,
            &pack_group(s, format, values, group),
        );
    }
}

/// The elements that 32-bit offsets reach.
pub(super) fn element_count(view: &BufferView, format: Format) -> u32 {
    view.element_count().min(u32::MAX / format.bytes())
}

#[inline(always)]
fn write_results<S: Simd>(
    codec: &Codec,
    format: Format,
    mapping: ComponentMapping,
    (words, valid): &([U32<S>; 4], Mask<S>),
    outputs: &mut OutputRows,
    group: usize,
) {
    for (output, component) in outputs.iter_mut().zip(mapping.0) {
        let Some(output) = output else { continue };
        match component.channel() {
            Some(channel) => codec.unpack(channel, valid.keep(words[codec.word_of(channel)])).store(&mut output[group]),
            None => output[group] = Group::splat(component.constant(format)),
        }
    }
}

#[inline(always)]
fn pack_group<S: Simd>(s: S, format: Format, [r, g, b, a]: &[Input; 4], group: usize) -> [Group; 4] {
    let values = [r.group(s, group), g.group(s, group), b.group(s, group), a.group(s, group)];
    let mut words = [Group::ZERO; 4];
    for word in 0..format.words() {
        Codec::of(format).pack(word, &values).store(&mut words[word]);
    }
    words
}

/// Writes the `valid` lanes' texels of `bytes` bytes each.
#[inline(always)]
pub(super) fn scatter<S: Simd>(span: Span, bytes: u32, offsets: U32<S>, valid: u16, words: &[Group]) {
    let s = offsets.simd();
    let lanes = offsets.to_array();
    // Neighbouring threads mostly write neighbouring words, which takes one store for each quad.
    let in_runs = offsets.eq(offsets.shuffle::<{ quad_pattern([0; 4]) }>() + ((s.lane_index() & 3) << 2));
    if bytes == 4 && valid & in_runs.bits() == u16::MAX {
        for quad in 0..4 {
            span.store(lanes[4 * quad] as usize, words[0].quads()[quad]);
        }
    } else {
        for lane in set_lanes(valid) {
            store_texel(span, bytes, lanes[lane] as usize, words, lane);
        }
    }
}

#[inline(always)]
fn store_texel(span: Span, bytes: u32, offset: usize, words: &[Group], lane: usize) {
    match bytes {
        1 => span.store(offset, words[0].0[lane] as u8),
        2 => span.store(offset, words[0].0[lane] as u16),
        4 => span.store(offset, words[0].0[lane]),
        8 => span.store(offset, [words[0].0[lane], words[1].0[lane]]),
        16 => span.store(offset, [words[0].0[lane], words[1].0[lane], words[2].0[lane], words[3].0[lane]]),
        _ => (0..bytes as usize / 4).for_each(|word| span.store(offset + 4 * word, words[word].0[lane])),
    }
}
