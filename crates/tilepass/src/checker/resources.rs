//! What the checker knows of each live resource.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rangemap::RangeSet;
use rustc_hash::FxHashMap;
use tilepass_check::{Label, LabelForm, StepRun, Surfaces};
use tilepass_report::OriginKind;
use tilepass_texture::{Mark, Rect, ResourceId, Subresource, Texture, TextureDesc};

use super::aliasing::Tenancy;
use super::state::{Checker, CheckerState};
use crate::desc::{Check, ResourceDesc};
use crate::identity::Object;
use crate::objects::ResourceData;

pub(super) struct TrackedResource {
    pub data: Arc<ResourceData>,
    /// As reports of version 0.1 described it.
    former_description: Arc<str>,
    first_submission: u64,
    /// `None` unless it is placed in a heap that only the GPU uses.
    pub tenancy: Option<Tenancy>,
    /// What has yet to get its poison where it is undefined: a texture's subresources, or a buffer's bytes.
    pub unpainted: RangeSet<u64>,
    /// For each subresource that has been painted, the bounds of what may have lost its poison since. A texture that
    /// is discarded again and again, and drawn on only in part, is painted again only there.
    pub overdrawn: FxHashMap<u32, Rect>,
    /// The subresources whose clear the followed advice has moved into a later pass.
    pub postponed_clears: BTreeSet<u32>,
}

impl TrackedResource {
    fn label(&self) -> Label {
        let mut label = label_of_object(&self.data.object);
        label.first_submission = self.first_submission;
        match label.form {
            LabelForm::Description => label.former_text = Some(self.former_description.clone()),
            _ if self.data.is_back_buffer() => return Label::new(LabelForm::BackBuffer, label.text),
            _ => {}
        }
        label
    }

    pub fn texture(&self) -> Option<&Arc<Texture>> {
        self.data.texture.as_ref()
    }

    pub fn set_whole_mark(&self, mark: Mark) {
        match self.texture() {
            Some(texture) => texture.set_mark(mark),
            None => self.data.region.set_mark(0..self.data.region.len(), mark),
        }
    }

    pub fn needs_paint_all_over(&mut self) {
        let is_texture = self.texture().is_some();
        let end = if is_texture { self.data.shape.subresource_count().into() } else { self.data.region.len() };
        self.unpainted.insert(0..end.max(1));
    }
}

impl Checker {
    pub fn created(&self, data: &Arc<ResourceData>) {
        self.track(|state| {
            let mut tracked = TrackedResource {
                data: data.clone(),
                former_description: former_description(data).into(),
                first_submission: self.submissions.load(Relaxed) + 1,
                tenancy: None,
                unpainted: RangeSet::new(),
                overdrawn: FxHashMap::default(),
                postponed_clears: BTreeSet::new(),
            };
            let is_placed_target = data.is_placed && data.desc.is_target() && !data.desc.is_buffer();
            let is_never_written = data.is_not_zeroed() || is_placed_target;
            if data.heap_type().is_cpu_visible() {
                if data.desc.is_buffer() {
                    data.region.keep_memory_defined();
                }
            } else if data.is_placed {
                state.place(data.id(), &mut tracked, data.region.clone(), is_never_written);
            } else if is_never_written {
                tracked.set_whole_mark(state.origin(OriginKind::NeverWritten, None, None));
                tracked.needs_paint_all_over();
            }
            state.resources.insert(data.id(), tracked);
        });
    }

    /// No queue will use the resource again.
    pub fn destroyed(&self, id: ResourceId) {
        if self.check == Check::Off && !self.tracks() {
            return;
        }
        self.update(|state| {
            if let Some(tenancy) = state.resources.remove(&id).and_then(|tracked| tracked.tenancy) {
                state.heaps.remove(id, &tenancy);
            }
            state.journal.destroy(id.0);
        });
    }
}

impl CheckerState {
    pub(super) fn texture(&self, id: ResourceId) -> Option<&Arc<Texture>> {
        self.resources.get(&id)?.texture()
    }

    /// The CPU's writes cannot be seen, so such memory is never left marked.
    pub(super) fn is_cpu_visible(&self, id: ResourceId) -> bool {
        self.resources.get(&id).is_some_and(|tracked| tracked.data.heap_type().is_cpu_visible())
    }

    pub(super) fn label(&self, id: ResourceId) -> Label {
        self.resources
            .get(&id)
            .map_or_else(|| Label::new(LabelForm::Description, "a released resource"), TrackedResource::label)
    }

    pub(super) fn label_of(&self, object: &Object) -> Label {
        self.resources.get(&ResourceId(object.id())).map_or_else(|| label_of_object(object), TrackedResource::label)
    }

    /// The mark, with every bit undefined, of an origin.
    pub(super) fn origin(&mut self, kind: OriginKind, resource: Option<ResourceId>, step: Option<&StepRun>) -> Mark {
        let label = resource.map(|id| self.label(id));
        Mark::new(self.journal.origin(kind, label, step), u8::MAX)
    }

    /// Subresources of a texture, as the ledger takes them.
    pub(super) fn surfaces(&self, texture: &ResourceData, subresources: Vec<u32>) -> Surfaces {
        let part = part_name(&texture.shape, &subresources);
        Surfaces { resource: texture.id().0, label: self.label(texture.id()), subresources, part }
    }
}

fn label_of_object(object: &Object) -> Label {
    const UNNAMED: &str = "an unnamed object";
    let label = match (object.name(), object.description()) {
        (Some(name), _) => Label::new(LabelForm::Name, name),
        (None, Some(description)) => {
            Label { former_text: Some(UNNAMED.into()), ..Label::new(LabelForm::Description, description.clone()) }
        }
        (None, None) => Label::new(LabelForm::Description, UNNAMED),
    };
    // Only resources have descriptions.
    let is_live_resource = object.description().is_some() && !object.is_released();
    Label { resource: is_live_resource.then(|| object.id()), ..label }
}

fn former_description(resource: &ResourceData) -> String {
    let ResourceDesc { format, width, height, samples, .. } = resource.desc;
    if resource.desc.is_buffer() {
        return format!("an unnamed buffer of {width} bytes");
    }
    let samples = if samples > 1 { format!(" {samples}x") } else { String::new() };
    format!("an unnamed {width}x{height} {format}{samples} texture")
}

/// `stencil, mip 1, slices 2-3`, leaving out what the texture has only one of. The subresources are in rising order.
pub(crate) fn part_name(shape: &TextureDesc, subresources: &[u32]) -> String {
    let Some((&first, &last)) = subresources.first().zip(subresources.last()) else { return String::new() };
    if subresources.len() == shape.subresource_count() as usize {
        return String::new();
    }
    let Subresource { mip, array_slice, plane } = shape.subresource(first);
    let last = shape.subresource(last);
    let span = |noun: &str, first: u32, last: u32| match first == last {
        true => format!("{noun} {first}"),
        false => format!("{noun}s {first}-{last}"),
    };
    let parts = [
        (shape.format.has_stencil() && plane == last.plane).then(|| ["depth", "stencil"][plane as usize].to_owned()),
        (shape.mip_levels > 1).then(|| span("mip", mip, last.mip)),
        (shape.array_size > 1).then(|| span("slice", array_slice, last.array_slice)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
