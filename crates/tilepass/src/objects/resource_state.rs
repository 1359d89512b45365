//! The state of each subresource as queues leave it, and whether it is active and initialised.
//!
//! `validate` checks and changes it.

use std::fmt;

use rangemap::RangeSet;

use crate::desc::{BarrierLayout, InitialState, ResourceDesc, ResourceFlags, ResourceStates as S};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TrackedState {
    /// With the states that uses have promoted it to.
    Common(S),
    State(S),
    Layout(BarrierLayout),
}

impl From<S> for TrackedState {
    fn from(state: S) -> TrackedState {
        if state == S::COMMON { TrackedState::Common(state) } else { TrackedState::State(state) }
    }
}

impl From<BarrierLayout> for TrackedState {
    fn from(layout: BarrierLayout) -> TrackedState {
        if layout == BarrierLayout::Common { TrackedState::Common(S::COMMON) } else { TrackedState::Layout(layout) }
    }
}

impl fmt::Display for TrackedState {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            TrackedState::Common(S::COMMON) => f.write_str("COMMON"),
            TrackedState::Common(state) => write!(f, "{state}, promoted from COMMON"),
            TrackedState::State(state) => state.fmt(f),
            TrackedState::Layout(layout) => layout.fmt(f),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SubresourceState {
    pub mode: TrackedState,
    /// Where the first half of a split barrier is taking it.
    pub splitting_to: Option<TrackedState>,
    pub is_initialised: bool,
}

pub(crate) struct ResourceTracking {
    pub subresources: Vec<SubresourceState>,
    /// False from when an aliasing barrier activates a resource that overlaps it, until it is activated or used.
    pub is_active: bool,
    pub needs_initialising: bool,
    /// Buffers and simultaneous-access textures are promoted to anything, and always decay.
    pub is_stateless: bool,
    pub fixed_states: Option<S>,
    /// It was made with a layout, or its last barrier was an enhanced one, so uses do not promote it.
    pub is_enhanced: bool,
    /// It is a back buffer, and not the current one.
    pub awaits_its_turn: bool,
    /// What has been read of a buffer since uses began to promote it.
    pub bytes_read: RangeSet<u64>,
    pub bytes_written: RangeSet<u64>,
}

impl ResourceTracking {
    pub fn new(
        desc: &ResourceDesc,
        fixed_states: Option<S>,
        initial: InitialState,
        holds_garbage: bool,
    ) -> ResourceTracking {
        let is_stateless = desc.is_buffer() || desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        let mode = match initial {
            _ if is_stateless => TrackedState::Common(S::COMMON),
            InitialState::State(state) => state.into(),
            InitialState::Layout(layout) => layout.into(),
        };
        let needs_initialising = holds_garbage && desc.is_target() && !desc.is_buffer();
        let first = SubresourceState { mode, splitting_to: None, is_initialised: !needs_initialising };
        let subresources = vec![first; desc.subresource_count() as usize];
        ResourceTracking {
            subresources,
            is_active: true,
            needs_initialising,
            is_stateless,
            fixed_states,
            is_enhanced: matches!(initial, InitialState::Layout(_)),
            awaits_its_turn: false,
            bytes_read: RangeSet::new(),
            bytes_written: RangeSet::new(),
        }
    }
}
