//! What a pass's declared accesses come to, once its neighbours are taken into account.

use std::sync::Arc;

use tilepass_texture::Format;

use crate::checking::{self, Begin, End};
use crate::command::{Attachment, Pass, ResolveRegion, Targets};
use crate::descriptor::TargetView;
use crate::list::{BeginningAccess, ClearValue, EndingAccess, LocalUsage};

/// One plane of a view.
#[derive(Clone)]
pub(super) struct Plane {
    pub view: Arc<TargetView>,
    pub index: u32,
}

impl Plane {
    pub fn new(view: &Arc<TargetView>, index: u32) -> Plane {
        Plane { view: view.clone(), index }
    }

    pub fn format(&self) -> Format {
        self.view.format.plane_format(self.index)
    }

    pub fn is_same(&self, other: &Plane) -> bool {
        self.index == other.index && self.view.covers_the_same(&other.view)
    }

    pub fn clear_texel(&self, value: &ClearValue) -> [u32; 4] {
        self.format().pack_clear_color(match self.index {
            0 if self.view.format.is_depth() => [value.depth.abs(); 4],
            0 => value.color,
            _ => [value.stencil.into(); 4],
        })
    }
}

/// How shaders reach a surface of a local pass.
#[derive(Clone, Copy)]
pub(super) struct Local {
    pub border: [u32; 2],
    pub is_written: bool,
}

/// How a pass really begins and ends on a plane.
pub(super) struct Access<'a> {
    pub plane: Plane,
    pub begin: Begin,
    /// What `Begin::Clear` writes.
    pub clear: [u32; 4],
    pub end: End,
    pub resolves: &'a [ResolveRegion],
    pub local: Option<Local>,
}

impl<'a> Access<'a> {
    /// Draws under `OMSetRenderTargets` load and store all that is bound.
    pub fn of_implicit_pass(targets: &Targets) -> Vec<Access<'a>> {
        let mut accesses: Vec<Access> = Vec::new();
        for plane in targets.planes().map(|(view, index)| Plane::new(view, index)) {
            if !accesses.iter().any(|known| known.plane.is_same(&plane)) {
                accesses.push(Access {
                    plane,
                    begin: Begin::Preserve,
                    clear: [0; 4],
                    end: End::Preserve,
                    resolves: &[],
                    local: None,
                });
            }
        }
        accesses
    }

    /// `previous` and `next` are the passes on either side, if no other work comes between.
    pub fn of_pass(previous: Option<&Pass>, pass: &'a Pass, next: Option<&Pass>) -> Vec<Access<'a>> {
        let access = |attachment: &'a Attachment| {
            let plane = Plane::new(&attachment.view, attachment.aspect.plane());
            let (begin, clear) = match &attachment.beginning {
                _ if previous.is_some_and(|previous| stays_on_tile(previous, pass, attachment)) => {
                    (Begin::OnTile, [0; 4])
                }
                BeginningAccess::Discard => (Begin::Discard, [0; 4]),
                BeginningAccess::Clear(value) => (Begin::Clear, plane.clear_texel(value)),
                _ => (Begin::Preserve, [0; 4]),
            };
            let (end, resolves) = match &attachment.ending {
                _ if next.is_some_and(|next| stays_on_tile(pass, next, attachment)) => (End::OnTile, &[][..]),
                EndingAccess::Discard => (End::Discard, &[][..]),
                EndingAccess::Resolve(resolve) => {
                    (End::Resolve { keeps_source: resolve.preserve_source }, &resolve.regions[..])
                }
                _ => (End::Preserve, &[][..]),
            };
            Access { plane, begin, clear, end, resolves, local: local_use(attachment) }
        };
        let is_first =
            |attachment: &&Attachment| find(pass, attachment).is_some_and(|first| std::ptr::eq(first, *attachment));
        pass.attachments.iter().filter(is_first).map(access).collect()
    }

    pub fn for_checker(&self) -> Option<checking::Attachment> {
        let Plane { view, index } = &self.plane;
        let resolve = |region: &ResolveRegion| {
            Some((region.destination.resource.texture.clone()?, region.destination.index, region.landing()))
        };
        Some(checking::Attachment {
            texture: view.resource.texture.clone()?,
            subresources: view.subresources(*index).indices(&view.resource.shape).collect(),
            depth_slices: if view.is_3d() { view.slices.clone() } else { 0..1 },
            begin: self.begin,
            end: self.end,
            read_only: view.is_read_only(*index),
            resolves: self.resolves.iter().filter_map(resolve).collect(),
        })
    }
}

/// The pass's use of the same surface, unless it has none or declares NO_ACCESS at both ends.
fn find<'a>(pass: &'a Pass, surface: &Attachment) -> Option<&'a Attachment> {
    let is_used = |attachment: &Attachment| {
        attachment.beginning != BeginningAccess::NoAccess || !matches!(attachment.ending, EndingAccess::NoAccess)
    };
    pass.attachments.iter().find(|attachment| attachment.is_same_surface(surface) && is_used(attachment))
}

fn stays_on_tile(first: &Pass, second: &Pass, surface: &Attachment) -> bool {
    find(first, surface).zip(find(second, surface)).is_some_and(|(before, after)| {
        first.suspends() && second.resumes() || before.ending.local().is_some() && after.beginning.local().is_some()
    })
}

fn local_use(attachment: &Attachment) -> Option<Local> {
    match (attachment.beginning.local(), attachment.ending.local()) {
        (Some((LocalUsage::Render, _)), _) => None,
        (Some((usage, border)), _) => Some(Local { border, is_written: usage == LocalUsage::Uav }),
        // A surface that is not bound can only have been filled through a UAV.
        (None, Some((_, border))) if attachment.slot.is_none() => Some(Local { border, is_written: true }),
        (None, _) => None,
    }
}
