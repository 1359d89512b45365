//! What a pass's declared accesses come to, once its neighbours are taken into account.

use std::sync::Arc;

use tilepass_check::{Begin, End};
use tilepass_texture::Format;

use super::resource_access::{Effect, ResourceAccess};
use crate::command::{PassAttachment, PassEnding, RenderPass, ResolveRegion, Targets};
use crate::desc::{BeginningAccess, ClearValue, LocalUsage};
use crate::objects::TargetView;

/// One plane of a view.
#[derive(Clone)]
pub(crate) struct ViewPlane {
    pub view: Arc<TargetView>,
    pub index: u32,
}

impl ViewPlane {
    pub fn new(view: &Arc<TargetView>, index: u32) -> ViewPlane {
        ViewPlane { view: view.clone(), index }
    }

    pub fn format(&self) -> Format {
        self.view.format.plane_format(self.index)
    }

    /// What a pass may do to it.
    pub fn access(&self) -> ResourceAccess<'_> {
        let effect = if self.is_read_only() { Effect::Read } else { Effect::Write };
        ResourceAccess::of_target(&self.view, self.index, self.view.rect(), effect)
    }

    pub fn is_read_only(&self) -> bool {
        self.view.is_read_only(self.index)
    }

    pub fn is_same(&self, other: &ViewPlane) -> bool {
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
pub(crate) struct LocalAccess {
    pub border: [u32; 2],
    pub is_written: bool,
}

/// How a pass really begins and ends on a plane.
pub(crate) struct PlaneAccess<'a> {
    pub plane: ViewPlane,
    pub begin: Begin,
    /// What `Begin::Clear` writes.
    pub clear: [u32; 4],
    pub end: End,
    pub resolves: &'a [ResolveRegion],
    pub local: Option<LocalAccess>,
}

impl<'a> PlaneAccess<'a> {
    /// Draws under `OMSetRenderTargets` load and store all that is bound.
    pub fn of_implicit_pass(targets: &Targets) -> Vec<PlaneAccess<'a>> {
        let mut accesses: Vec<PlaneAccess> = Vec::new();
        for plane in targets.planes().map(|(view, index)| ViewPlane::new(view, index)) {
            if !accesses.iter().any(|known| known.plane.is_same(&plane)) {
                accesses.push(PlaneAccess {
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
    pub fn of_pass(
        previous: Option<&RenderPass>,
        pass: &'a RenderPass,
        next: Option<&RenderPass>,
    ) -> Vec<PlaneAccess<'a>> {
        let access = |attachment: &'a PassAttachment| {
            let plane = ViewPlane::new(&attachment.view, attachment.aspect.plane());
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
                PassEnding::Discard => (End::Discard, &[][..]),
                PassEnding::Resolve(resolve) => {
                    (End::Resolve { keeps_source: resolve.preserve_source }, &resolve.regions[..])
                }
                _ => (End::Preserve, &[][..]),
            };
            PlaneAccess { plane, begin, clear, end, resolves, local: local_use(attachment) }
        };
        let is_first =
            |attachment: &&PassAttachment| find(pass, attachment).is_some_and(|first| std::ptr::eq(first, *attachment));
        pass.attachments.iter().filter(is_first).map(access).collect()
    }
}

/// The pass's use of the same surface, unless it has none or declares NO_ACCESS at both ends.
fn find<'a>(pass: &'a RenderPass, surface: &PassAttachment) -> Option<&'a PassAttachment> {
    let is_used = |attachment: &PassAttachment| {
        attachment.beginning != BeginningAccess::NoAccess || !matches!(attachment.ending, PassEnding::NoAccess)
    };
    pass.attachments.iter().find(|attachment| attachment.is_same_surface(surface) && is_used(attachment))
}

fn stays_on_tile(first: &RenderPass, second: &RenderPass, surface: &PassAttachment) -> bool {
    find(first, surface).zip(find(second, surface)).is_some_and(|(before, after)| {
        first.suspends() && second.resumes() || before.ending.local().is_some() && after.beginning.local().is_some()
    })
}

fn local_use(attachment: &PassAttachment) -> Option<LocalAccess> {
    match (attachment.beginning.local(), attachment.ending.local()) {
        (Some((LocalUsage::Render, _)), _) => None,
        (Some((usage, border)), _) => Some(LocalAccess { border, is_written: usage == LocalUsage::Uav }),
        // A surface that is not bound can only have been filled through a UAV.
        (None, Some((_, border))) if attachment.slot.is_none() => Some(LocalAccess { border, is_written: true }),
        (None, _) => None,
    }
}
