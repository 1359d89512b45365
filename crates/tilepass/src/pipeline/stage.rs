//! A shader of a pipeline, and the way from a list's root arguments to its resources.

use super::{IndexLog, RangeId};
use crate::descriptor::{DescriptorHeapData, Entry, ShaderView};
use crate::limits;
use crate::resource::BufferRange;
use crate::root_signature::{RootArgument, RootArguments, Route};
use std::ops::Range;
use std::sync::Arc;
use tilepass_shader::{Binding, BindingRange, Bindings, DescriptorArray, RangeKind, Shader};
use tilepass_texture::{BufferLayout, BufferView, Descriptor, ViewKind};

/// Longer arrays are assumed to hold something undefined, since looking costs more than tracking.
const SCANNED_DESCRIPTORS: usize = 256;

pub(crate) struct PipelineStage {
    pub shader: Arc<Shader>,
    /// One for each of the shader's ranges.
    pub routes: Vec<Route>,
}

/// What one of a shader's ranges finds in the root arguments.
pub(crate) enum Source<'a> {
    /// The shader does not use it, or the program did not set it, or set it to a null address.
    Nothing,
    Constants(Range<usize>),
    StaticSampler(&'a Arc<Descriptor>),
    Root(&'a BufferRange),
    /// Descriptors of a heap: one, or an array that the shader indexes. They may reach past its end.
    Descriptors(&'a Arc<DescriptorHeapData>, Range<u32>),
}

impl PipelineStage {
    /// One binding for each of the shader's ranges.
    pub fn bindings(&self, arguments: &RootArguments) -> Bindings {
        let binding = |(number, (range, source)): (usize, (&BindingRange, Source))| match source {
            Source::Nothing => Binding::Unbound,
            Source::Constants(range) => Binding::Constants { words: arguments.words.clone(), range },
            Source::StaticSampler(sampler) => Binding::One(sampler.clone()),
            Source::Root(bytes) => Binding::One(Arc::new(root_descriptor(bytes, range.kind))),
            Source::Descriptors(heap, indices) if indices.len() == 1 => match heap.entry(indices.start) {
                Entry::Shader(view) if fits(&view, range.kind) => Binding::One(view.descriptor.clone()),
                _ => Binding::Unbound,
            },
            Source::Descriptors(heap, indices) => {
                let log =
                    arguments.indexed.clone().map(|log| (log, RangeId::new(self.shader.reflection().stage, number)));
                Binding::Array(Arc::new(HeapArray { heap: heap.clone(), indices, kind: range.kind, log }))
            }
        };
        self.sources(arguments).enumerate().map(binding).collect()
    }

    pub fn sources<'a>(&'a self, arguments: &'a RootArguments) -> impl Iterator<Item = (&'a BindingRange, Source<'a>)> {
        let ranges = self.shader.reflection().ranges.iter();
        ranges.zip(&self.routes).map(|(range, route)| (range, source(route, arguments)))
    }
}

fn source<'a>(route: &'a Route, arguments: &'a RootArguments) -> Source<'a> {
    match (route, route.parameter().map(|parameter| arguments.get(parameter))) {
        (Route::Constants { words, .. }, Some(RootArgument::Constants)) => Source::Constants(words.clone()),
        (Route::Root { .. }, Some(RootArgument::View(Some(bytes)))) => Source::Root(bytes),
        (Route::Table { offset, count, .. }, Some(RootArgument::Table(start))) => {
            let first = start.index.saturating_add(*offset).min(u32::MAX - 1);
            Source::Descriptors(&start.heap, first..first.saturating_add(*count))
        }
        (Route::StaticSampler(sampler), _) => Source::StaticSampler(sampler),
        (Route::Heap(kind), _) => match &arguments.heaps[*kind as usize] {
            Some(heap) => Source::Descriptors(heap, 0..u32::MAX),
            None => Source::Nothing,
        },
        _ => Source::Nothing,
    }
}

fn root_descriptor(bytes: &BufferRange, kind: RangeKind) -> Descriptor {
    let (kind, size) = match kind {
        RangeKind::Cbv => (ViewKind::ConstantBuffer, bytes.size.min(limits::CONSTANT_BUFFER_BYTES.into())),
        RangeKind::Uav => (ViewKind::UnorderedAccess, bytes.size),
        _ => (ViewKind::ShaderResource, bytes.size),
    };
    let (resource, range) = (&bytes.resource, bytes.offset..bytes.offset + size);
    Descriptor::Buffer(BufferView::new(kind, BufferLayout::Raw, resource.id(), &resource.region, range))
}

fn fits(view: &ShaderView, kind: RangeKind) -> bool {
    view.kind == kind || matches!(kind, RangeKind::ResourceHeap | RangeKind::SamplerHeap)
}

fn views(entries: &[Entry], count: usize, kind: RangeKind) -> impl Iterator<Item = &ShaderView> {
    entries.iter().take(count).filter_map(move |entry| match entry {
        Entry::Shader(view) if fits(view, kind) => Some(&**view),
        _ => None,
    })
}

struct HeapArray {
    heap: Arc<DescriptorHeapData>,
    indices: Range<u32>,
    kind: RangeKind,
    log: Option<(Arc<IndexLog>, RangeId)>,
}

impl DescriptorArray for HeapArray {
    fn get(&self, index: u32) -> Option<Arc<Descriptor>> {
        let index = self.indices.start.checked_add(index).filter(|index| self.indices.contains(index))?;
        if let Some((log, range)) = &self.log {
            // One entry stands for all that lie past the heap, so that the log stays bounded.
            log.note(*range, index.min(self.heap.desc.count));
        }
        self.heap.with_entries(index, |entries| views(entries, 1, self.kind).next().map(|view| view.descriptor.clone()))
    }

    fn may_be_undefined(&self) -> bool {
        self.heap.with_entries(self.indices.start, |entries| {
            let count = entries.len().min(self.indices.len());
            count > SCANNED_DESCRIPTORS || views(entries, count, self.kind).any(|view| view.descriptor.needs_log())
        })
    }
}
