//! A render pass, with its descriptors read.

use std::fmt;
use std::sync::Arc;

use super::draw::Targets;
use super::transfer::ResolveRegion;
use crate::desc::{BeginningAccess, LocalUsage, RenderPassFlags};
use crate::objects::TargetView;

pub(crate) struct RenderPass {
    /// Every surface that has a view, bound or not: the colours in the program's order, then depth, then stencil.
    /// Null views, colours that are NO_ACCESS at both ends, and the stencil of a format that has none are left out.
    pub attachments: Vec<PassAttachment>,
    /// What the pass's draws have bound.
    pub targets: Arc<Targets>,
    pub flags: RenderPassFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Aspect {
    #[strum(serialize = "colour")]
    Color,
    Depth,
    Stencil,
}

impl Aspect {
    pub fn plane(self) -> u32 {
        u32::from(self == Aspect::Stencil)
    }
}

/// One plane of a view, and how the pass begins and ends on it.
pub(crate) struct PassAttachment {
    pub view: Arc<TargetView>,
    pub aspect: Aspect,
    /// The slot that it is bound to, if it is bound; 0 for depth and stencil.
    pub slot: Option<usize>,
    /// A clear's depth is from 0 to 1. NO_ACCESS before a resolve has become `Preserve`.
    pub beginning: BeginningAccess,
    pub ending: PassEnding,
}

/// An ending access, with its resolve checked.
pub(crate) enum PassEnding {
    Discard,
    Preserve,
    Resolve(PassResolve),
    NoAccess,
    PreserveLocal { usage: LocalUsage, border: [u32; 2] },
}

impl PassEnding {
    pub fn local(&self) -> Option<(LocalUsage, [u32; 2])> {
        if let PassEnding::PreserveLocal { usage, border } = *self { Some((usage, border)) } else { None }
    }
}

pub(crate) struct PassResolve {
    /// Their sources are subresources of the attachment.
    pub regions: Vec<ResolveRegion>,
    pub preserve_source: bool,
}

impl fmt::Display for PassAttachment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.aspect {
            Aspect::Color => self.view.resource.object.fmt(f),
            aspect => write!(f, "the {aspect} of {}", self.view.resource.object),
        }
    }
}

impl PassAttachment {
    /// Whether either end is not NO_ACCESS.
    pub fn is_accessed(&self) -> bool {
        !matches!((self.beginning, &self.ending), (BeginningAccess::NoAccess, PassEnding::NoAccess))
    }

    /// Whether both are the same plane of the same subresources.
    pub fn is_same_surface(&self, other: &PassAttachment) -> bool {
        self.aspect == other.aspect && self.view.covers_the_same(&other.view)
    }
}

impl RenderPass {
    pub fn suspends(&self) -> bool {
        self.flags.contains(RenderPassFlags::SUSPENDING_PASS)
    }

    pub fn resumes(&self) -> bool {
        self.flags.contains(RenderPassFlags::RESUMING_PASS)
    }

    pub fn begins_local(&self) -> bool {
        self.attachments.iter().any(|attachment| attachment.beginning.local().is_some())
    }

    pub fn ends_local(&self) -> bool {
        self.attachments.iter().any(|attachment| attachment.ending.local().is_some())
    }

    /// The spec's local compute access, but for a pass whose only local beginnings are as targets.
    pub fn allows_dispatch(&self) -> bool {
        let mut usages = self.attachments.iter().filter_map(|attachment| attachment.beginning.local());
        if self.begins_local() { usages.any(|(usage, _)| usage != LocalUsage::Render) } else { self.ends_local() }
    }
}

impl RenderPassFlags {
    pub(crate) fn binds_read_only(self, aspect: Aspect) -> bool {
        self.contains(if aspect == Aspect::Stencil { Self::BIND_READ_ONLY_STENCIL } else { Self::BIND_READ_ONLY_DEPTH })
    }
}
