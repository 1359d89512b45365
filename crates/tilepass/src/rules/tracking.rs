//! The state of each subresource as queues leave it, and whether it is active and initialised.
//!
//! Legacy states and enhanced layouts meet in COMMON. A use there promotes the subresource, as D3D12 says; a program
//! that uses layouts knows nothing of that, so each enhanced barrier takes the promotion back.

use super::uses::{Effect, Use};
use super::{Breach, Check, barriers, breach, require};
use crate::resource::{ResourceStates as S, *};
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// With the states that uses have promoted it to.
    Common(S),
    State(S),
    Layout(BarrierLayout),
}

impl From<S> for Mode {
    fn from(state: S) -> Mode {
        if state == S::COMMON { Mode::Common(state) } else { Mode::State(state) }
    }
}

impl From<BarrierLayout> for Mode {
    fn from(layout: BarrierLayout) -> Mode {
        if layout == BarrierLayout::Common { Mode::Common(S::COMMON) } else { Mode::Layout(layout) }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Mode::Common(S::COMMON) => f.write_str("COMMON"),
            Mode::Common(state) => write!(f, "{state}, promoted from COMMON"),
            Mode::State(state) => state.fmt(f),
            Mode::Layout(layout) => layout.fmt(f),
        }
    }
}

#[derive(Clone, Copy)]
struct Subresource {
    mode: Mode,
    /// Where the first half of a split barrier is taking it.
    splitting_to: Option<Mode>,
    is_initialised: bool,
}

pub(crate) struct Tracking {
    subresources: Vec<Subresource>,
    is_active: bool,
    needs_initialising: bool,
    /// Buffers and simultaneous-access textures are promoted to anything, and always decay.
    is_stateless: bool,
    fixed_states: Option<S>,
}

impl Tracking {
    pub fn new(desc: &ResourceDesc, heap: HeapType, initial: InitialState, holds_garbage: bool) -> Tracking {
        let is_stateless = desc.is_buffer() || desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        let mode = match initial {
            _ if is_stateless => Mode::Common(S::COMMON),
            InitialState::State(state) => state.into(),
            InitialState::Layout(layout) => layout.into(),
        };
        let needs_initialising = holds_garbage && desc.is_target() && !desc.is_buffer();
        let first = Subresource { mode, splitting_to: None, is_initialised: !needs_initialising };
        let subresources = vec![first; desc.subresource_count() as usize];
        Tracking {
            subresources,
            is_active: true,
            needs_initialising,
            is_stateless,
            fixed_states: barriers::fixed_states(heap),
        }
    }

    fn promotable(&self) -> S {
        if self.is_stateless {
            !(S::DEPTH_WRITE | S::DEPTH_READ)
        } else {
            S::ALL_SHADER_RESOURCE | S::COPY_DEST | S::COPY_SOURCE
        }
    }

    /// Checks a use, and notes what it changes.
    pub fn use_for(&mut self, used: &Use, report: &mut impl FnMut(Breach)) {
        let resource = used.resource;
        let mut report = |breach: Breach| report(breach.about(&resource.object));
        if !self.is_active {
            report(breach!(InactiveResource, "{} is inactive", resource.object));
        }
        for index in used.subresources.indices(&resource.shape) {
            if let Err(breach) = self.enter(resource, index, used.state) {
                report(breach);
            }
            let was_initialised = std::mem::replace(&mut self.subresources[index as usize].is_initialised, true);
            if !was_initialised && used.effect != Effect::Initialises {
                let mut breach = breach!(TargetNotInitialised, "{} has not been initialised", resource.describe(index));
                // A resolve or a copy into it reads nothing.
                breach.is_harmless = matches!(used.state, S::RESOLVE_DEST | S::COPY_DEST);
                report(breach);
            }
        }
    }

    fn enter(&mut self, resource: &ResourceData, index: u32, needed: S) -> Check {
        let (promotable, name) = (self.promotable(), || resource.describe(index));
        if let Some(fixed) = self.fixed_states {
            require!(
                fixed.contains(needed),
                WrongState,
                "{} is on a heap of type {:?}, and is used as {needed}",
                name(),
                resource.heap_type()
            );
            return Ok(());
        }
        let subresource = &mut self.subresources[index as usize];
        require!(subresource.splitting_to.is_none(), BarrierWhileSplit, "{} is used as {needed}", name());
        let is_allowed = match subresource.mode {
            Mode::Common(promoted) if promoted.contains(needed) => true,
            Mode::Common(promoted) => {
                let can_promote = promotable.contains(needed) && barriers::is_valid_combination(promoted | needed);
                subresource.mode = Mode::Common(if can_promote { promoted | needed } else { promoted });
                can_promote
            }
            Mode::State(state) => state.contains(needed) || (state, needed) == (S::DEPTH_WRITE, S::DEPTH_READ),
            Mode::Layout(layout) => {
                require!(
                    layout.allows().contains(needed),
                    WrongLayout,
                    "{} is in {layout}, and is used as {needed}",
                    name()
                );
                true
            }
        };
        require!(is_allowed, WrongState, "{} is in {}, and is used as {needed}", name(), subresource.mode);
        Ok(())
    }

    pub fn transition(
        &mut self,
        resource: &ResourceData,
        index: u32,
        before: S,
        after: S,
        split: BarrierSplit,
    ) -> Check {
        if self.fixed_states.is_some() {
            return Ok(());
        }
        let (mode, name) = (self.subresources[index as usize].mode, || resource.describe(index));
        self.go(resource, index, after.into(), split)?;
        let matches = match mode {
            Mode::Common(promoted) if promoted.intersects(S::WRITES) => promoted == before,
            // The barrier itself may promote it, and so may a read that a shader branched around.
            Mode::Common(_) => self.promotable().contains(before),
            Mode::State(state) => state == before,
            Mode::Layout(layout) => return Err(breach!(LegacyBarrierOnLayout, "{} is in {layout}", name())),
        };
        require!(matches, BeforeStateMismatch, "{} is in {mode}, not {before}", name());
        Ok(())
    }

    pub fn change_layout(
        &mut self,
        resource: &ResourceData,
        index: u32,
        layouts: [BarrierLayout; 2],
        split: BarrierSplit,
        discard: bool,
    ) -> Check {
        let [before, after] = layouts;
        let subresource = &mut self.subresources[index as usize];
        let (mode, name) = (subresource.mode, || resource.describe(index));
        subresource.is_initialised |= discard;
        self.is_active |= before == BarrierLayout::Undefined;
        let after = match after {
            // From UNDEFINED to UNDEFINED a barrier only orders accesses.
            BarrierLayout::Undefined if before == after && !matches!(mode, Mode::Common(_)) => mode,
            BarrierLayout::Undefined if before == after => Mode::Common(S::COMMON),
            _ if self.is_stateless => Mode::Common(S::COMMON),
            after => after.into(),
        };
        self.go(resource, index, after, split)?;
        let matches = match mode {
            _ if before == BarrierLayout::Undefined => true,
            Mode::Common(_) => before == BarrierLayout::Common || self.is_stateless,
            Mode::Layout(layout) => layout == before,
            Mode::State(state) => return Err(breach!(EnhancedBarrierOnState, "{} is in {state}", name())),
        };
        require!(matches, WrongLayout, "{} is in {mode}, not {before}", name());
        Ok(())
    }

    fn go(&mut self, resource: &ResourceData, index: u32, after: Mode, split: BarrierSplit) -> Check {
        let subresource = &mut self.subresources[index as usize];
        let begun =
            std::mem::replace(&mut subresource.splitting_to, (split == BarrierSplit::BeginOnly).then_some(after));
        if split != BarrierSplit::BeginOnly {
            subresource.mode = after;
        }
        if split == BarrierSplit::EndOnly {
            require!(
                begun == Some(after),
                BarrierEndWithoutBegin,
                "{} was not on its way to {after}",
                resource.describe(index)
            );
        } else {
            require!(begun.is_none(), BarrierWhileSplit, "{} gets another barrier", resource.describe(index));
        }
        Ok(())
    }

    pub fn buffer_barrier(&mut self, buffer: &ResourceData) -> Check {
        self.is_active = true;
        let mode = std::mem::replace(&mut self.subresources[0].mode, Mode::Common(S::COMMON));
        require!(matches!(mode, Mode::Common(_)), EnhancedBarrierOnState, "{} is in {mode}", buffer.object);
        Ok(())
    }

    pub fn present(&self, buffer: &ResourceData) -> Check {
        let mode = self.subresources[0].mode;
        require!(matches!(mode, Mode::Common(_)), PresentState(buffer), "{} is in {mode}", buffer.object);
        Ok(())
    }

    pub fn forget_promotions(&mut self) {
        let promoted = self.subresources.iter_mut().filter(|subresource| matches!(subresource.mode, Mode::Common(_)));
        promoted.for_each(|subresource| subresource.mode = Mode::Common(S::COMMON));
    }

    pub fn set_active(&mut self, is_active: bool) {
        self.is_active = is_active;
        if is_active && self.needs_initialising {
            self.subresources.iter_mut().for_each(|subresource| subresource.is_initialised = false);
        }
    }

    /// What the end of an `ExecuteCommandLists` does to a resource that it used.
    pub fn decay(&mut self, on_copy_queue: bool) {
        for subresource in self.subresources.iter_mut().filter(|subresource| subresource.splitting_to.is_none()) {
            let decays = match subresource.mode {
                Mode::Layout(_) => false,
                _ if self.is_stateless => true,
                Mode::Common(promoted) => on_copy_queue || !promoted.intersects(S::WRITES),
                Mode::State(state) => {
                    on_copy_queue && barriers::states_of_list(crate::list::CommandListType::Copy).contains(state)
                }
            };
            if decays {
                subresource.mode = Mode::Common(S::COMMON);
            }
        }
    }
}
