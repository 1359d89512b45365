//! Resolves. Tiles and the stand-alone calls share the arithmetic, which does not care where its lanes came from.

use tilepass_lanes::{GROUP, Group, Level, Simd, U32, kernel};
use tilepass_texture::{Codec, Format, Mark, Numeric, Rect, Span, Surface, Volume};

use super::{Texel, interleave_words, separate_words, with_texel};
use crate::ResolveMode;
use crate::state::MAX_SAMPLES;

#[derive(Clone)]
pub struct ResolveOperation {
    pub mode: ResolveMode,
    /// The plane's format, which chooses the arithmetic. Its texels are the size of both surfaces'.
    pub format: Format,
    /// In the source.
    pub rect: Rect,
    pub destination: Surface,
    /// Where the rectangle's corner lands.
    pub to: [u32; 2],
}

impl ResolveOperation {
    /// The source pixels within `bounds` that land in the destination, and where they land.
    pub(crate) fn part(&self, bounds: Rect) -> (Rect, Rect) {
        let [x, y] = self.to;
        let room = [self.destination.width.saturating_sub(x), self.destination.height.saturating_sub(y)];
        let from =
            self.rect.intersection(Rect::at(self.rect.left, self.rect.top, room[0], room[1])).intersection(bounds);
        let corner = [x.saturating_add(from.left - self.rect.left), y.saturating_add(from.top - self.rect.top)];
        (from, Rect::at(corner[0], corner[1], from.width(), from.height()))
    }

    /// Resolves the part of the source that lies within `bounds`, from memory to memory.
    pub(crate) fn run(&self, level: Level, source: &Surface, bounds: Rect) {
        let (from, to) = self.part(bounds.intersection(source.rect()));
        if from.is_empty() {
            return;
        }
        if self.mode == ResolveMode::Decompress || source.samples == 1 {
            return self.destination.copy_from([to.left, to.top, 0], source, Volume::from(from));
        }
        resolve_rows(level, self, source, from, to);
        let Some(shadow) = self.destination.shadow() else { return };
        shadow.fill(to, Mark::DEFINED);
        source.shadow().into_iter().for_each(|marks| {
            marks.for_each_undefined(from, |undefined, mark| shadow.fill(self.part(undefined).1, mark));
        });
    }
}

/// The words of sixteen texels, for each sample.
pub(crate) type SampleWords = [[Group; 4]; MAX_SAMPLES];

#[derive(Clone, Copy)]
pub(crate) struct ResolveArithmetic {
    mode: ResolveMode,
    format: Format,
    samples: usize,
    words: usize,
    /// Every channel is an 8-bit UNORM, so all four can be averaged at once.
    is_bytes: bool,
}

impl ResolveArithmetic {
    pub fn new(resolve: &ResolveOperation, samples: usize) -> Self {
        let ResolveOperation { mode, format, .. } = *resolve;
        let fields = format.info().layout.fields;
        let is_bytes = format.numeric() == Numeric::Unorm && fields.iter().all(|field| matches!(field.bits, 0 | 8));
        Self { mode, format, samples, words: format.words(), is_bytes: is_bytes && mode == ResolveMode::Average }
    }

    /// The mean of 8-bit channels, with halves rounded up.
    #[inline(always)]
    fn mean_of_bytes<S: Simd>(&self, s: S, sample: impl Fn(usize) -> U32<S>) -> U32<S> {
        const EVEN_BYTES: u32 = 0x00ff_00ff;
        let half = s.u32(self.samples as u32 / 2 * 0x0001_0001);
        let mut even = half;
        let mut odd = half;
        let shift = self.samples.ilog2();
        for index in 0..self.samples {
            let texels = sample(index);
            even += texels & EVEN_BYTES;
            odd += (texels >> 8) & EVEN_BYTES;
        }
        ((even >> shift) & EVEN_BYTES) | (((odd >> shift) & EVEN_BYTES) << 8)
    }

    /// Leaves the result in place of the first sample. A pixel whose samples are all equal keeps their very bits,
    /// so it makes no difference whether a tile held them apart.
    #[inline(always)]
    pub fn resolve<S: Simd>(&self, s: S, texels: &mut SampleWords) {
        if self.is_bytes {
            let mean = self.mean_of_bytes(
                s,
                #[inline(always)]
                |sample| s.load(&texels[sample][0]),
            );
            return mean.store(&mut texels[0][0]);
        }
        let mut differs = s.mask(0);
        for sample in &texels[1..self.samples] {
            for word in 0..self.words {
                differs |= s.load(&sample[word]).ne(s.load(&texels[0][word]));
            }
        }
        if differs.any() {
            resolve_lanes(s.level(), self, differs.bits(), texels);
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(&self, so_far: Option<U32<S>>, value: U32<S>) -> U32<S> {
        let is_mean = self.mode == ResolveMode::Average && !self.format.is_integer();
        // Dividing first keeps the sum of large floats finite.
        let value = if is_mean { (value.as_f32() * (1.0 / self.samples as f32)).as_u32() } else { value };
        let Some(so_far) = so_far else { return value };
        match (self.mode, self.format.numeric()) {
            (ResolveMode::Min, Numeric::Uint) => so_far.min(value),
            (ResolveMode::Max, Numeric::Uint) => so_far.max(value),
            (ResolveMode::Min, Numeric::Sint) => so_far.as_i32().min(value.as_i32()).as_u32(),
            (ResolveMode::Max, Numeric::Sint) => so_far.as_i32().max(value.as_i32()).as_u32(),
            (ResolveMode::Min, _) => so_far.as_f32().min(value.as_f32()).as_u32(),
            (ResolveMode::Max, _) => so_far.as_f32().max(value.as_f32()).as_u32(),
            _ if is_mean => (so_far.as_f32() + value.as_f32()).as_u32(),
            _ => so_far,
        }
    }
}

#[kernel]
fn resolve_lanes<S: Simd>(s: S, arithmetic: &ResolveArithmetic, lanes: u16, texels: &mut SampleWords) {
    let codec = Codec::of(arithmetic.format);
    let mut channels = [s.u32(0); 4];
    for (channel, result) in channels.iter_mut().enumerate() {
        let word = codec.word_of(channel);
        for (index, sample) in texels[..arithmetic.samples].iter().enumerate() {
            let value = codec.unpack(channel, s.load(&sample[word]));
            *result = arithmetic.combine((index > 0).then_some(*result), value);
        }
    }
    for word in 0..arithmetic.words {
        codec.pack(word, &channels).store_where(s.mask(lanes), &mut texels[0][word]);
    }
}

#[kernel]
fn resolve_rows<S: Simd>(s: S, resolve: &ResolveOperation, source: &Surface, from: Rect, to: Rect) {
    let arithmetic = ResolveArithmetic::new(resolve, source.samples as usize);
    let bytes = source.format.bytes() as usize;
    let mut texels = [[Group::ZERO; 4]; MAX_SAMPLES];
    for (from_y, to_y) in from.rows().zip(to.rows()) {
        let start = source.offset(from.left, from_y, 0);
        let mut done = 0;
        let input = source.span();
        let pitch = source.image_pitch;
        let output = resolve.destination.row(to_y, 0).slice(to.left as usize * bytes, to.width() as usize * bytes);
        while arithmetic.is_bytes && done + size_of::<Group>() <= output.len() {
            let mean = arithmetic.mean_of_bytes(
                s,
                #[inline(always)]
                |sample| s.load_array(&input.load(start + sample * pitch + done)),
            );
            output.store(done, mean.to_array());
            done += size_of::<Group>();
        }
        let run = GROUP * bytes.max(4);
        while bytes.is_power_of_two() && done + run <= output.len() {
            let samples = SampleRuns { input, start: start + done, pitch };
            let output = output.slice(done, run);
            match bytes {
                1 | 2 | 4 => samples.resolve::<S, 1>(s, &arithmetic, &mut texels, output),
                8 => samples.resolve::<S, 2>(s, &arithmetic, &mut texels, output),
                _ => samples.resolve::<S, 4>(s, &arithmetic, &mut texels, output),
            }
            done += run;
        }
        for offset in (done..output.len()).step_by(GROUP * bytes) {
            let count = GROUP.min((output.len() - offset) / bytes);
            for sample in 0..arithmetic.samples {
                let input = input.slice(start + sample * pitch + offset, count * bytes);
                with_texel!(source.format, T => read_texels::<T>(input, &mut texels[sample]));
            }
            arithmetic.resolve(s, &mut texels);
            with_texel!(source.format, T => write_texels::<T>(&texels[0], output.slice(offset, count * bytes)));
        }
    }
}

/// Sixteen neighbouring texels of each sample in memory, or as many small ones as fill sixteen words.
struct SampleRuns<'a> {
    input: Span<'a>,
    start: usize,
    pitch: usize,
}

impl SampleRuns<'_> {
    /// One of the vectors that a sample's texels take up.
    #[inline(always)]
    fn load<S: Simd>(&self, s: S, sample: usize, index: usize) -> U32<S> {
        s.load_array(&self.input.load(self.start + sample * self.pitch + index * size_of::<Group>()))
    }

    /// `texels` is scratch space.
    #[inline(always)]
    fn resolve<S: Simd, const WORDS: usize>(
        &self,
        s: S,
        arithmetic: &ResolveArithmetic,
        texels: &mut SampleWords,
        output: Span,
    ) {
        let mut differences = s.u32(0);
        for sample in 1..arithmetic.samples {
            for index in 0..WORDS {
                differences |= self.load(s, sample, index) ^ self.load(s, 0, index);
            }
        }
        if differences.eq(0).all() {
            for index in 0..WORDS {
                output.store(index * size_of::<Group>(), self.load(s, 0, index).to_array());
            }
            return;
        }
        if WORDS == 1 {
            return output.store(0, self.resolve_words(s, arithmetic, texels).to_array());
        }
        for (sample, words) in texels[..arithmetic.samples].iter_mut().enumerate() {
            let separate = separate_words::<S, WORDS>([
                self.load(s, sample, 0),
                self.load(s, sample, 1 % WORDS),
                self.load(s, sample, 2 % WORDS),
                self.load(s, sample, 3 % WORDS),
            ]);
            for word in 0..WORDS {
                separate[word].store(&mut words[word]);
            }
        }
        arithmetic.resolve(s, texels);
        let [a, b, c, d] = &texels[0];
        let result = interleave_words::<S, WORDS>([s.load(a), s.load(b), s.load(c), s.load(d)]);
        for index in 0..WORDS {
            output.store(index * size_of::<Group>(), result[index].to_array());
        }
    }

    /// Each word holds one, two or four texels, which take turns.
    #[inline(always)]
    fn resolve_words<S: Simd>(&self, s: S, arithmetic: &ResolveArithmetic, texels: &mut SampleWords) -> U32<S> {
        let bits = 8 * arithmetic.format.bytes();
        let mut result = s.u32(0);
        for shift in (0..32).step_by(bits as usize) {
            for (sample, words) in texels[..arithmetic.samples].iter_mut().enumerate() {
                ((self.load(s, sample, 0) >> shift) & (u32::MAX >> (32 - bits))).store(&mut words[0]);
            }
            arithmetic.resolve(s, texels);
            result |= s.load(&texels[0][0]) << shift;
        }
        result
    }
}

#[inline(always)]
fn read_texels<T: Texel>(from: Span, words: &mut [Group; 4]) {
    let mut texels = from.try_load::<[T; GROUP]>(0).unwrap_or([T::zeroed(); GROUP]);
    if from.len() < size_of_val(&texels) {
        from.read(0, &mut texels[..from.len() / size_of::<T>()]);
    }
    for word in 0..T::WORDS {
        (0..GROUP).for_each(|lane| words[word].0[lane] = texels[lane].word(word));
    }
}

#[inline(always)]
fn write_texels<T: Texel>(words: &[Group; 4], to: Span) {
    let texels: [T; GROUP] = std::array::from_fn(|lane| T::from_words(|word| words[word].0[lane]));
    if to.len() == size_of_val(&texels) {
        to.store(0, texels)
    } else {
        to.write(0, &texels[..to.len() / size_of::<T>()])
    }
}
