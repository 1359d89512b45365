//! Recording copies and resolves.

use tilepass_raster::ResolveMode;
use tilepass_texture::{Format, Volume};

use super::bundles::BundleCall;
use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use super::rules::copies::{ByteCopyRules, CopyRole};
use crate::command::{Command, CopySide, CopyTexture, ResolveRegion};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{Footprint, GpuAddress, ResolveSubresource};
use crate::device::Resource;
use crate::objects::BufferRange;

/// `D3D12_TEXTURE_COPY_LOCATION`
#[derive(Clone, Copy, Debug)]
pub enum CopyLocation<'a> {
    /// A texture's subresource, by its index.
    Subresource(&'a Resource, u32),
    /// Texels that lie in a buffer.
    Footprint(&'a Resource, Footprint),
}

const fn copy_call(name: &'static str) -> ListCall {
    ListCall::new(name).on_copy_lists().outside_passes()
}

impl CommandList {
    /// Copies `size` bytes from offset `from` to offset `to`.
    pub fn copy_buffer_region(&mut self, destination: &Resource, to: u64, source: &Resource, from: u64, size: u64) {
        self.record(copy_call("CopyBufferRegion"), |recorder| {
            recorder.copy_bytes((destination, to), (source, from), size, &rules::copies::PLAIN)
        });
    }

    /// `AtomicCopyBufferUINT` and `AtomicCopyBufferUINT64`. Commands do not overlap here, so any copy is atomic.
    pub fn atomic_copy_buffer(&mut self, destination: &Resource, to: u64, source: &Resource, from: u64, size: u64) {
        self.record(copy_call("AtomicCopyBuffer"), |recorder| {
            recorder.note(|_| rules::copies::atomic_alignment([to, from], size));
            recorder.copy_bytes((destination, to), (source, from), size, &rules::copies::ATOMIC)
        });
    }

    /// Copies the box `from`, or all of the source, to the corner `to`.
    pub fn copy_texture_region(
        &mut self,
        destination: CopyLocation,
        to: [u32; 3],
        source: CopyLocation,
        from: Option<Volume>,
    ) {
        self.record(copy_call("CopyTextureRegion"), |recorder| {
            recorder.note(|_| rules::copies::footprint_form(destination, CopyRole::Destination));
            recorder.note(|_| rules::copies::footprint_form(source, CopyRole::Source));
            if let Some(copy) = rules::copies::texture_region(destination, to, source, from)? {
                recorder.note(|_| rules::copies::disjoint_texels(&copy));
                recorder.push(Command::CopyTexture(Box::new(copy)));
            }
            Ok(())
        });
    }

    /// Copies all of a resource to another of its shape.
    pub fn copy_resource(&mut self, destination: &Resource, source: &Resource) {
        self.record(copy_call("CopyResource"), |recorder| {
            rules::copies::whole_resources(destination.data(), source.data())?;
            if source.desc().is_buffer() {
                return recorder.copy_bytes((destination, 0), (source, 0), source.desc().width, &rules::copies::PLAIN);
            }
            for subresource in 0..source.desc().subresource_count() {
                let [destination, source] = [destination, source].map(|side| {
                    let surface = side.data().surfaces()[subresource as usize].clone();
                    CopySide { resource: side.data().clone(), subresource, surface }
                });
                let copy = CopyTexture { from: source.surface.volume(), to: [0; 3], destination, source };
                recorder.push(Command::CopyTexture(Box::new(copy)));
            }
            Ok(())
        });
    }

    /// Averages the samples of a subresource into one of the same size.
    pub fn resolve_subresource(
        &mut self,
        destination: &Resource,
        to: u32,
        source: &Resource,
        from: u32,
        format: Format,
    ) {
        self.record(ListCall::new("ResolveSubresource").outside_passes(), |recorder| {
            let region = rules::resolves::whole(destination.data(), to, source.data(), from, format)?;
            recorder.note(|_| rules::resolves::format_is_no_depth(source.data(), format));
            region.into_iter().for_each(|region| recorder.resolve(region));
            Ok(())
        });
    }

    /// Resolves a rectangle of a subresource, in any mode.
    pub fn resolve_subresource_region(
        &mut self,
        destination: &Resource,
        source: &Resource,
        part: &ResolveSubresource,
        format: Format,
        mode: ResolveMode,
    ) {
        self.record(ListCall::new("ResolveSubresourceRegion").outside_passes(), |recorder| {
            let region = rules::resolves::region(destination.data(), source.data(), part, format, mode)?;
            region.into_iter().for_each(|region| recorder.resolve(region));
            Ok(())
        });
    }

    /// Commands do not overlap here, so the three modes of `WriteBufferImmediate` are one.
    pub fn write_buffer_immediate(&mut self, address: GpuAddress, value: u32) {
        self.record_or_keep(
            ListCall::new("WriteBufferImmediate").on_copy_lists(),
            BundleCall::WriteImmediate(address, value),
        );
    }
}

impl ListRecorder {
    pub fn write_immediate(&mut self, address: GpuAddress, value: u32) -> RuleResult {
        require!(address.is_multiple_of(4), WriteBufferImmediateAlignment, "the address is {address:#x}");
        let destination = self.device.addresses.find(address, 4).filter(|bytes| bytes.size == 4);
        let destination =
            destination.ok_or_else(|| breach!(WriteBufferImmediate, "{address:#x} is no word of a buffer"))?;
        self.push(Command::WriteImmediate { destination, value });
        Ok(())
    }

    fn resolve(&mut self, region: ResolveRegion) {
        self.note(|_| rules::resolves::source_has_samples(&region));
        self.push(Command::Resolve(region));
    }

    fn copy_bytes(
        &mut self,
        destination: (&Resource, u64),
        source: (&Resource, u64),
        size: u64,
        call: &ByteCopyRules,
    ) -> RuleResult {
        let range = |(buffer, offset): (&Resource, u64), side| -> RuleResult<BufferRange> {
            call.range(buffer.data(), offset, size, side)
        };
        let destination = range(destination, CopyRole::Destination)?;
        let source = range(source, CopyRole::Source)?;
        self.note(|_| rules::copies::disjoint_bytes(&destination, &source));
        if size > 0 {
            self.push(Command::CopyBuffer { destination, source });
        }
        Ok(())
    }
}
