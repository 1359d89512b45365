//! Passes that share tile memory.

use tilepass_texture::{Format, ReadSet, Rect, ResourceId, Surface};

use crate::{Dispatch, Draw, Fill, MAX_TARGETS, ResolveOperation};

/// Passes that run on each tile without going through memory.
///
/// Every attachment is loaded before the first pass and stored after the last, so no pass may reach an attachment's
/// memory, or a resolve's destination, in any other way.
#[derive(Default)]
pub struct Chain {
    pub attachments: Vec<Attachment>,
    pub passes: Vec<Pass>,
}

/// One plane of a render target or depth-stencil view. Its marks come from its surfaces, whatever `load` is.
#[derive(Clone)]
pub struct Attachment {
    pub resource: ResourceId,
    /// The plane's format, as the view sees it.
    pub format: Format,
    /// Each slice's subresource and memory. There is at least one, and all have one size.
    pub slices: Vec<(u32, Surface)>,
    pub load: Load,
    /// Each with the slice that it reads.
    pub resolves: Vec<(usize, ResolveOperation)>,
    pub store: bool,
    /// Whether to find out if anything that is loaded gets read or survives. See [`ChainOutcome::load_needed`].
    pub track_load: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Load {
    Memory,
    Fill(Fill),
}

/// Attachments are named by their index in the chain.
#[derive(Default)]
pub struct Pass {
    pub targets: [Option<usize>; MAX_TARGETS],
    pub depth: Option<usize>,
    pub stencil: Option<usize>,
    pub read_only_depth: bool,
    pub read_only_stencil: bool,
    /// Attachments of one slice that shaders reach, at their own pixel, through a view; and whether they write it.
    pub windows: Vec<(usize, bool)>,
    pub work: Vec<Work>,
}

pub enum Work {
    Draw(Draw),
    /// Thread (x, y) runs on the tile that holds the pixel `origin` + (x, y).
    Dispatch {
        dispatch: Dispatch,
        origin: [u32; 2],
    },
}

/// What the checker learns from a chain.
#[derive(Default)]
pub struct ChainOutcome {
    /// In order, each with its index among the work of all the passes.
    pub reads: Vec<(usize, ReadSet)>,
    /// For each attachment, false if its load was tracked and proved needless.
    pub load_needed: Vec<bool>,
}

impl Attachment {
    pub fn rect(&self) -> Rect {
        self.slices[0].1.rect()
    }

    pub fn samples(&self) -> usize {
        self.slices[0].1.samples as usize
    }
}

impl Pass {
    /// The attachments that are bound to the output merger.
    pub fn bound(&self) -> impl Iterator<Item = usize> {
        self.targets.into_iter().chain([self.depth, self.stencil]).flatten()
    }
}
