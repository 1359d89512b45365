//! What the checker knows of each live resource.

use std::collections::BTreeSet;
use std::sync::Arc;

use tilepass_check::{Label, Source, Step, Surfaces};
use tilepass_report::OriginKind;
use tilepass_texture::{Mark, Region, ResourceId, Subresource, Surface, Texture, TextureDesc};

use super::aliasing::Tenancy;
use super::{Checker, State};
use crate::object::Object;

#[derive(Clone)]
pub(crate) enum Contents {
    Texture(Arc<Texture>),
    Buffer(Region),
}

/// The memory that a new resource lies in.
pub(crate) struct Placement {
    /// Its range of the heap, if it is placed.
    pub allocation: Option<Region>,
    pub cpu_visible: bool,
    pub displayable: bool,
    /// Its memory was not zeroed, or it is a placed target.
    pub never_written: bool,
}

pub(super) struct Tracked {
    object: Object,
    description: Arc<str>,
    is_back_buffer: bool,
    pub contents: Contents,
    /// The CPU's writes cannot be seen, so such memory is never left marked.
    pub is_cpu_visible: bool,
    /// `None` unless it is placed in a heap that only the GPU uses.
    pub tenancy: Option<Tenancy>,
    /// The subresources whose undefined parts have yet to get their poison. A buffer is subresource 0.
    pub unpainted: BTreeSet<u32>,
}

impl Tracked {
    pub fn label(&self) -> Label {
        let named = if self.is_back_buffer { Label::BackBuffer } else { Label::Name };
        self.object.name().map_or_else(|| Label::Description(self.description.clone()), named)
    }

    pub fn texture(&self) -> Option<&Arc<Texture>> {
        if let Contents::Texture(texture) = &self.contents { Some(texture) } else { None }
    }

    pub fn surface(&self, subresource: u32) -> Option<&Surface> {
        self.texture()?.surface(subresource)
    }

    pub fn set_whole_mark(&self, mark: Mark) {
        match &self.contents {
            Contents::Texture(texture) => texture.set_mark(mark),
            Contents::Buffer(region) => region.set_mark(0..region.len(), mark),
        }
    }

    pub fn needs_paint_all_over(&mut self) {
        self.unpainted.extend(0..self.texture().map_or(1, |texture| texture.desc().subresource_count()));
    }
}

impl Checker {
    pub fn created(&self, object: &Object, contents: Contents, placement: Placement) {
        self.track(|state| {
            let (id, description) = (ResourceId(object.id()), description(&contents).into());
            let (is_cpu_visible, unpainted) = (placement.cpu_visible, BTreeSet::new());
            let mut tracked = Tracked {
                object: object.clone(),
                is_back_buffer: placement.displayable,
                description,
                contents,
                is_cpu_visible,
                tenancy: None,
                unpainted,
            };
            match placement.allocation {
                _ if is_cpu_visible => {
                    if let Contents::Buffer(region) = &tracked.contents {
                        region.keep_memory_defined();
                    }
                }
                Some(allocation) => state.place(id, &mut tracked, allocation, placement.never_written),
                None if placement.never_written => {
                    tracked.set_whole_mark(state.origin(OriginKind::NeverWritten, None, None));
                    tracked.needs_paint_all_over();
                }
                None => {}
            }
            state.resources.insert(id, tracked);
        });
    }

    /// No queue will use the resource again.
    pub fn destroyed(&self, id: ResourceId) {
        self.track(|state| {
            if let Some(tenancy) = state.resources.remove(&id).and_then(|tracked| tracked.tenancy) {
                state.heaps.remove(id, &tenancy);
            }
            state.journal.ledger().destroy(id.0);
        });
    }
}

impl State {
    pub(super) fn label(&self, id: ResourceId) -> Label {
        self.resources.get(&id).map_or_else(|| Label::Description("a released resource".into()), Tracked::label)
    }

    pub(super) fn label_of(&self, object: &Object) -> Label {
        match (self.resources.get(&ResourceId(object.id())), object.name()) {
            (Some(tracked), _) => tracked.label(),
            (None, Some(name)) => Label::Name(name),
            (None, None) => Label::Description("an unnamed object".into()),
        }
    }

    /// The mark, with every bit undefined, of an origin.
    pub(super) fn origin(&mut self, kind: OriginKind, resource: Option<ResourceId>, step: Option<&Step>) -> Mark {
        let label = resource.map(|id| self.label(id));
        whole_mark(self.journal.origin(kind, label, step))
    }

    /// Subresources of a texture, as the ledger takes them.
    pub(super) fn surfaces(&self, texture: &Texture, subresources: Vec<u32>) -> Surfaces {
        let part = part_name(texture.desc(), &subresources);
        Surfaces { resource: texture.id().0, label: self.label(texture.id()), subresources, part }
    }
}

fn whole_mark(source: Source) -> Mark {
    Mark::new(source, u8::MAX)
}

fn description(contents: &Contents) -> String {
    match contents {
        Contents::Buffer(region) => format!("an unnamed buffer of {} bytes", region.len()),
        Contents::Texture(texture) => {
            let TextureDesc { format, width, height, samples, .. } = texture.desc();
            let samples = if *samples > 1 { format!(" {samples}x") } else { String::new() };
            format!("an unnamed {width}x{height} {format}{samples} texture")
        }
    }
}

/// `stencil, mip 1, slices 2-3`, leaving out what the texture has only one of. The subresources are in rising order.
pub(super) fn part_name(shape: &TextureDesc, subresources: &[u32]) -> String {
    let Some((&first, &last)) = subresources.first().zip(subresources.last()) else { return String::new() };
    if subresources.len() == shape.subresource_count() as usize {
        return String::new();
    }
    let (Subresource { mip, array_slice, plane }, last) = (shape.subresource(first), shape.subresource(last));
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
