//! Recording barriers, legacy and enhanced.

use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::command::{Barrier, Command};
use crate::debug::RuleResult;
use crate::desc::{
    BarrierLayout, BarrierScope, BarrierSplit, BarrierSync, ResourceFlags, ResourceStates, Subresources,
};
use crate::device::Resource;

/// `D3D12_RESOURCE_BARRIER`
#[derive(Clone, Copy, Debug)]
pub enum ResourceBarrier<'a> {
    /// Changes the state of subresources.
    Transition {
        /// The resource whose state changes.
        resource: &'a Resource,
        /// `None` is all of them.
        subresource: Option<u32>,
        /// The state that it is in.
        before: ResourceStates,
        /// The state that it goes to.
        after: ResourceStates,
        /// Whether it is one half of a barrier.
        split: BarrierSplit,
    },
    /// Hands a heap's memory from one placed resource to another.
    Aliasing {
        /// The resource that had the memory; `None` is any.
        before: Option<&'a Resource>,
        /// The resource that takes it; `None` is any.
        after: Option<&'a Resource>,
    },
    /// Orders the UAV accesses to a resource; `None` is all resources.
    Uav(Option<&'a Resource>),
}

impl<'a> ResourceBarrier<'a> {
    /// A transition of the whole resource.
    pub fn transition(resource: &'a Resource, before: ResourceStates, after: ResourceStates) -> Self {
        ResourceBarrier::Transition { resource, subresource: None, before, after, split: BarrierSplit::Whole }
    }
}

/// The subresources of a texture barrier.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum SubresourceRange {
    /// Every subresource.
    #[default]
    All,
    /// One, by its index.
    Index(u32),
    /// Ranges of mips, slices and planes.
    Ranges(Subresources),
}

/// `D3D12_TEXTURE_BARRIER`
#[derive(Clone, Debug)]
pub struct TextureBarrier<'a> {
    /// The texture.
    pub resource: &'a Resource,
    /// The part of it that the barrier covers.
    pub subresources: SubresourceRange,
    /// What must finish first.
    pub before: BarrierScope,
    /// What must wait.
    pub after: BarrierScope,
    /// The layout that it is in.
    pub layout_before: BarrierLayout,
    /// The layout that it goes to.
    pub layout_after: BarrierLayout,
    /// `D3D12_TEXTURE_BARRIER_FLAG_DISCARD`, which initialises a placed target.
    pub discard: bool,
}

/// One barrier of a `D3D12_BARRIER_GROUP`.
#[derive(Clone, Debug)]
pub enum EnhancedBarrier<'a> {
    /// `D3D12_GLOBAL_BARRIER`
    Global {
        /// What must finish first.
        before: BarrierScope,
        /// What must wait.
        after: BarrierScope,
    },
    /// `D3D12_BUFFER_BARRIER`
    Buffer {
        /// The buffer, all of which it covers.
        resource: &'a Resource,
        /// What must finish first.
        before: BarrierScope,
        /// What must wait.
        after: BarrierScope,
    },
    /// `D3D12_TEXTURE_BARRIER`
    Texture(TextureBarrier<'a>),
}

impl EnhancedBarrier<'_> {
    pub(crate) fn scopes(&self) -> [BarrierScope; 2] {
        match *self {
            Self::Global { before, after }
            | Self::Buffer { before, after, .. }
            | Self::Texture(TextureBarrier { before, after, .. }) => [before, after],
        }
    }
}

impl CommandList {
    /// Records legacy barriers, in order.
    pub fn resource_barrier(&mut self, barriers: &[ResourceBarrier]) {
        for barrier in barriers {
            self.record(ListCall::new("ResourceBarrier").on_copy_lists(), |recorder| recorder.legacy_barrier(*barrier));
        }
    }

    /// `Barrier`
    pub fn enhanced_barrier(&mut self, barriers: &[EnhancedBarrier]) {
        for barrier in barriers {
            self.record(ListCall::new("Barrier").on_copy_lists(), |recorder| recorder.enhanced_barrier(barrier));
        }
    }
}

impl ListRecorder {
    fn legacy_barrier(&mut self, barrier: ResourceBarrier) -> RuleResult {
        if let ResourceBarrier::Uav(Some(resource)) = barrier {
            self.note(|_| rules::barriers::uav(resource.data()));
        }
        let barrier = match barrier {
            ResourceBarrier::Transition { resource, subresource, before, after, split } => {
                let resource = resource.data().clone();
                let subresources = rules::barriers::transition_subresources(&resource, subresource)?;
                rules::barriers::heap_allows_transition(&resource, after)?;
                self.note(|recorder| rules::barriers::transition(&resource, before, after, recorder.kind));
                Barrier::Transition { resource, subresources, before, after, split }
            }
            ResourceBarrier::Aliasing { after, .. } => {
                Barrier::Aliasing { after: after.map(|after| after.data().clone()) }
            }
            ResourceBarrier::Uav(resource) => Barrier::Uav { resource: resource.map(|named| named.data().clone()) },
        };
        if let Some(pass) = &self.open_pass {
            self.note(|_| rules::passes::barrier(pass, &barrier));
        }
        self.push(Command::Barrier(barrier));
        Ok(())
    }

    fn enhanced_barrier(&mut self, barrier: &EnhancedBarrier) -> RuleResult {
        let recorded = match barrier {
            EnhancedBarrier::Global { .. } => Barrier::Global { scopes: barrier.scopes() },
            EnhancedBarrier::Buffer { resource, .. } => {
                rules::enhanced::dimension(resource.data(), true)?;
                Barrier::Buffer { resource: resource.data().clone(), scopes: barrier.scopes() }
            }
            EnhancedBarrier::Texture(texture) => {
                let resource = texture.resource.data().clone();
                rules::enhanced::dimension(&resource, false)?;
                let subresources = rules::enhanced::subresources(&resource, &texture.subresources)?;
                let split = match [texture.before, texture.after].map(|scope| scope.sync.contains(BarrierSync::SPLIT)) {
                    // It has no layout to be on its way to, so a half that is left alone does nothing.
                    _ if resource.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS) => BarrierSplit::Whole,
                    [true, _] => BarrierSplit::EndOnly,
                    [_, true] => BarrierSplit::BeginOnly,
                    _ => BarrierSplit::Whole,
                };
                let before = texture.layout_before;
                let after = texture.layout_after;
                let discard = texture.discard;
                Barrier::Texture { resource, subresources, before, after, split, discard, scopes: barrier.scopes() }
            }
        };
        self.note(|recorder| rules::enhanced::barrier(barrier, recorder.kind));
        if let Some(pass) = &self.open_pass {
            self.note(|_| rules::passes::enhanced_barrier(pass, barrier, &recorded));
        }
        self.push(Command::Barrier(recorded));
        Ok(())
    }
}
