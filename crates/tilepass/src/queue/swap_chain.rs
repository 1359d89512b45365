//! Swap chains. Where a presented frame goes is up to the caller.

use std::io;
use std::io::BufWriter;
use std::path::Path;

use tilepass_texture::{Format, FormatSupport1};

use super::command_queue::CommandQueue;
use super::thread::QueueWork;
use crate::checker::UncheckedWork;
use crate::debug::{Result, require};
use crate::desc::{HeapFlags, HeapType, ResourceDesc, ResourceStates};
use crate::device::{Device, Resource};
use crate::objects::ResourceData;

/// `IDXGISwapChain`, in the flip model.
pub struct SwapChain {
    buffers: Vec<Resource>,
    current: usize,
    discards: bool,
}

impl Device {
    /// `count` buffers that start in COMMON. If it `discards`, a buffer is undefined once it has been presented.
    pub fn create_swap_chain(&self, buffer: &ResourceDesc, count: u32, discards: bool) -> Result<SwapChain> {
        self.core.create("CreateSwapChain", || {
            let format = buffer.format;
            let samples = buffer.samples;
            let is_shown = format.support1().contains(FormatSupport1::DISPLAY) && samples == 1;
            require!(is_shown, SwapChain, "the buffers are {format} with {samples} samples");
            require!((2..=16).contains(&count), SwapChain, "there are {count} buffers");
            Ok(())
        })?;
        let create = |index| {
            let made = self.create_committed_resource(
                HeapType::Default,
                HeapFlags::ALLOW_DISPLAY,
                buffer,
                ResourceStates::COMMON,
            );
            made.inspect(|made| {
                made.data().object.set_name(&format!("back buffer {index}"));
                made.data().tracking.lock().awaits_its_turn = index != 0;
            })
        };
        Ok(SwapChain { buffers: (0..count).map(create).collect::<Result<_>>()?, current: 0, discards })
    }
}

impl SwapChain {
    /// By index. They are named `back buffer 0` and so on.
    pub fn buffers(&self) -> &[Resource] {
        &self.buffers
    }

    /// The buffer that the next `present` shows.
    pub fn current_index(&self) -> usize {
        self.current
    }

    /// Calls `show` on the queue's thread, once the work so far is done.
    pub fn present(&mut self, queue: &CommandQueue, show: impl FnOnce(Frame) + Send + 'static) -> Result<()> {
        let buffer = self.buffers[self.current].data().clone();
        let discards = self.discards;
        let site = queue.device.checker.present_site();
        self.current = (self.current + 1) % self.buffers.len();
        let next = self.buffers[self.current].data().clone();
        let info = queue.next_submission();
        let unchecked = queue.device.checks_rules().then(UncheckedWork::begin);
        let presenter = queue.object.clone();
        queue.thread.send(QueueWork::Call(Box::new(move |device| {
            device.note(&"Present", || buffer.tracking.lock().present(&buffer));
            device.races.iter().for_each(|races| races.present(&device.checker, &presenter, info, &site, &buffer));
            buffer.tracking.lock().awaits_its_turn = true;
            next.tracking.lock().awaits_its_turn = false;
            let checker = device.checker.for_submission(info);
            checker.present(&site, &buffer, discards, || show(Frame(&buffer)));
            checker.finish();
            drop(unchecked);
        })));
        queue.device.alive()
    }
}

/// A back buffer while it is presented.
pub struct Frame<'a>(&'a ResourceData);

impl Frame<'_> {
    /// Width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.0.shape.width, self.0.shape.height]
    }

    /// Red, green and blue in sRGB, row by row.
    pub fn pixels(&self) -> Vec<[u8; 3]> {
        let surface = &self.0.surfaces()[0];
        let format = self.0.desc.format;
        let mut pixels = Vec::with_capacity(surface.rect().area() as usize);
        for row in (0..surface.height).map(|y| surface.row(y, 0).to_vec()) {
            pixels.extend(row.chunks_exact(format.bytes() as usize).map(|texel| displayed(format, texel)));
        }
        pixels
    }

    /// Writes [`pixels`](Self::pixels) to a file.
    pub fn save_png(&self, path: &Path) -> io::Result<()> {
        let [width, height] = self.size();
        let mut encoder = png::Encoder::new(BufWriter::new(std::fs::File::create(path)?), width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels().as_flattened())?;
        Ok(writer.finish()?)
    }
}

/// A float buffer holds linear light; the others hold what the display shows.
fn displayed(format: Format, texel: &[u8]) -> [u8; 3] {
    let word = |index: usize| texel.as_chunks().0.get(index).copied().map_or(0, u32::from_le_bytes);
    let [red, green, blue, _] = match format.family() {
        Format::R8G8B8A8Typeless => return [texel[0], texel[1], texel[2]],
        Format::B8G8R8A8Typeless => return [texel[2], texel[1], texel[0]],
        Format::R10G10B10A2Typeless => return [2, 12, 22].map(|shift| (word(0) >> shift) as u8),
        _ => Format::R8G8B8A8UnormSrgb.pack_texel(format.unpack_texel([0, 1, 2, 3].map(word)))[0].to_le_bytes(),
    };
    [red, green, blue]
}
