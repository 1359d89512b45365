//! A shader of a pipeline, and the way from a list's root arguments to its resources.

use std::ops::Range;
use std::sync::Arc;

use tilepass_shader::{BindingRange, Shader};
use tilepass_texture::Descriptor;

use super::descriptor_heap::DescriptorHeapData;
use super::parts::BufferRange;
use super::root_arguments::{RootArgument, RootArguments};
use super::routes::Route;
use crate::desc::Volatility;

pub(crate) struct PipelineStage {
    pub shader: Arc<Shader>,
    /// One for each of the shader's ranges.
    pub routes: Vec<Route>,
}

/// What one of a shader's ranges finds in the root arguments.
pub(crate) enum BindingSource<'a> {
    /// The shader does not use it, or the program did not set it, or set it to a null address.
    Nothing,
    Constants(Range<usize>),
    StaticSampler(&'a Arc<Descriptor>),
    Root(&'a BufferRange),
    /// Descriptors of a heap: one, or an array that the shader indexes. They may reach past its end.
    Descriptors {
        heap: &'a Arc<DescriptorHeapData>,
        indices: Range<u32>,
        is_volatile: bool,
    },
}

impl BindingSource<'_> {
    /// The index in its heap of the range's first descriptor.
    pub fn first_index(&self) -> Option<u32> {
        if let BindingSource::Descriptors { indices, .. } = self { Some(indices.start) } else { None }
    }
}

impl PipelineStage {
    pub fn sources<'a>(
        &'a self,
        arguments: &'a RootArguments,
    ) -> impl Iterator<Item = (&'a BindingRange, BindingSource<'a>)> {
        let ranges = self.shader.reflection().ranges.iter();
        ranges.zip(&self.routes).map(|(range, route)| (range, source(route, arguments)))
    }
}

fn source<'a>(route: &'a Route, arguments: &'a RootArguments) -> BindingSource<'a> {
    match (route, route.parameter().map(|parameter| arguments.get(parameter))) {
        (Route::Constants { words, .. }, Some(RootArgument::Constants)) => BindingSource::Constants(words.clone()),
        (Route::Root { .. }, Some(RootArgument::View(Some(bytes)))) => BindingSource::Root(bytes),
        (Route::Table { offset, count, flags, .. }, Some(RootArgument::Table(start))) => {
            let first = start.index.saturating_add(*offset).min(u32::MAX - 1);
            let is_volatile = flags.contains(Volatility::DESCRIPTORS_VOLATILE);
            BindingSource::Descriptors { heap: &start.heap, indices: first..first.saturating_add(*count), is_volatile }
        }
        (Route::StaticSampler(sampler), _) => BindingSource::StaticSampler(sampler),
        (Route::Heap(kind), _) => match &arguments.heaps[*kind as usize] {
            Some(heap) => BindingSource::Descriptors { heap, indices: 0..u32::MAX, is_volatile: true },
            None => BindingSource::Nothing,
        },
        _ => BindingSource::Nothing,
    }
}
