//! Descriptors that shaders look up as they run.

use std::ops::Range;
use std::sync::Arc;

use tilepass_shader::{DescriptorArray, Shader};
use tilepass_texture::{Descriptor, ResourceId};

use crate::access::{BoundArgument, Certainty, IndexLog, LocalAccess, ShaderBinding};
use crate::checker::Painter;
use crate::objects::{DescriptorHeapData, HeapEntry};

/// Longer arrays are assumed to hold something undefined, since looking costs more than tracking.
const SCANNED_DESCRIPTORS: usize = 256;

pub(super) struct HeapArray {
    pub heap: Arc<DescriptorHeapData>,
    pub indices: Range<u32>,
    /// The shader, and the number of its range.
    pub shader: Arc<Shader>,
    pub range: usize,
    pub log: Option<Arc<IndexLog>>,
    pub painter: Option<Painter>,
    /// The local surfaces of the pass, if reads beyond their borders are reported.
    pub locals: LocalSurfaces,
}

pub(super) type LocalSurfaces = Arc<[(ResourceId, LocalAccess)]>;

impl HeapArray {
    fn binding<'a>(&'a self, index: u32, entry: &'a HeapEntry) -> ShaderBinding<'a> {
        let reflection = self.shader.reflection();
        let argument = BoundArgument::Descriptor { heap: &self.heap, index, entry };
        ShaderBinding {
            range: &reflection.ranges[self.range],
            stage: reflection.stage,
            argument,
            certainty: Certainty::OnlyBound,
        }
    }
}

impl DescriptorArray for HeapArray {
    fn get(&self, index: u32) -> Option<Arc<Descriptor>> {
        let index = self.indices.start.checked_add(index).filter(|index| self.indices.contains(index))?;
        let entry = self.heap.entry(index);
        let binding = self.binding(index, &entry);
        if let Some(log) = &self.log {
            // One entry stands for all that lie past the heap, so that the log stays bounded.
            log.note(index.min(self.heap.desc.count), || {
                if let Some(painter) = &self.painter {
                    binding.for_each_access(&mut |access| painter.prepare(&access));
                }
            });
        }
        binding.view().map(|view| with_border(&self.locals, &view.descriptor))
    }

    fn may_be_undefined(&self) -> bool {
        let needs_log =
            |index| self.binding(index, &self.heap.entry(index)).view().is_some_and(|view| view.descriptor.needs_log());
        let mut written = self.heap.written_part(self.indices.clone());
        !self.locals.is_empty() || written.len() > SCANNED_DESCRIPTORS || written.any(needs_log)
    }

    fn room_in_heap(&self) -> u32 {
        self.heap.desc.count.saturating_sub(self.indices.start)
    }
}

pub(super) fn local_access(locals: &[(ResourceId, LocalAccess)], resource: ResourceId) -> Option<LocalAccess> {
    locals.iter().find(|(local, _)| *local == resource).map(|&(_, access)| access)
}

/// A view of a local surface reports the reads beyond its border.
pub(super) fn with_border(locals: &[(ResourceId, LocalAccess)], descriptor: &Arc<Descriptor>) -> Arc<Descriptor> {
    match &**descriptor {
        Descriptor::Texture(view) if let Some(local) = local_access(locals, view.texture().id()) => {
            Arc::new(Descriptor::Texture(view.clone().with_local_border(local.border)))
        }
        _ => descriptor.clone(),
    }
}
