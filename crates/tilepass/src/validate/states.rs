//! The rules of resource states and layouts.
//!
//! Legacy states and enhanced layouts meet in COMMON. A use there promotes the subresource, as D3D12 says. With
//! enhanced barriers there is no promotion: any reads may go with one kind of write, until the next barrier.

use crate::access::{Certainty, Effect, ResourceAccess};
use crate::debug::{Breach, RuleResult, breach, require};
use crate::desc::{BarrierLayout, BarrierSplit, CommandListType, ResourceStates as S};
use crate::objects::{ResourceData, ResourceTracking, TrackedState};

impl ResourceTracking {
    fn promotable(&self) -> S {
        if self.is_stateless {
            !(S::DEPTH_WRITE | S::DEPTH_READ | S::RAYTRACING_ACCELERATION_STRUCTURE)
        } else {
            S::ALL_SHADER_RESOURCE | S::COPY_DEST | S::COPY_SOURCE
        }
    }

    /// Checks a use, and notes what it changes.
    pub fn use_for(&mut self, access: &ResourceAccess, queue: CommandListType, report: &mut impl FnMut(Breach)) {
        let resource = access.resource;
        let mut report = |breach: Breach| report(breach.about(&resource.object));
        if self.awaits_its_turn && access.effect != Effect::Read && queue == CommandListType::Direct {
            report(breach!(WrongBackBuffer, "{} is written, and is not the current one", resource.object));
        }
        if access.certainty == Certainty::Certain && !resource.heap.is_resident() {
            report(breach!(NotResident, "{} is used, and its memory is not resident", resource.object));
        }
        let needed = access.state();
        let is_apart = self.note_bytes(access, needed);
        for index in access.range.subresources.indices(&resource.shape) {
            if let Err(breach) =
                self.enter(resource, index, needed, is_apart).and_then(|()| self.suits_queue(resource, index, queue))
            {
                report(breach);
            }
            let was_initialised = std::mem::replace(&mut self.subresources[index as usize].is_initialised, true);
            if !was_initialised && !access.initialises() {
                let mut breach = breach!(TargetNotInitialised, "{} has not been initialised", resource.describe(index));
                // A resolve or a copy into it reads nothing.
                breach.is_harmless = access.effect == Effect::Transfer;
                report(breach);
            }
        }
    }

    /// Whether a use of a buffer in COMMON is apart from its earlier ones: a read from the writes, a write from the reads.
    fn note_bytes(&mut self, access: &ResourceAccess, needed: S) -> bool {
        let TrackedState::Common(promoted) = self.subresources[0].mode else { return false };
        if !access.resource.desc.is_buffer() || self.is_enhanced || self.fixed_states.is_some() {
            return false;
        }
        if promoted == S::COMMON {
            self.bytes_read.clear();
            self.bytes_written.clear();
        }
        let bytes = &access.range.bytes;
        let (own, opposite) = match needed.intersects(S::WRITES) {
            true => (&mut self.bytes_written, &self.bytes_read),
            false => (&mut self.bytes_read, &self.bytes_written),
        };
        if !bytes.is_empty() && own.get(&bytes.start).is_none_or(|known| known.end < bytes.end) {
            own.insert(bytes.clone());
        }
        !opposite.overlaps(bytes)
    }

    fn suits_queue(&self, resource: &ResourceData, index: u32, queue: CommandListType) -> RuleResult {
        let mode = self.subresources[index as usize].mode;
        let what = || format!("{} is in {mode}, and is used on a {queue} queue", resource.describe(index));
        match mode {
            // Only a barrier on this queue can have given a buffer its state, and that has been checked.
            TrackedState::State(state) if !self.is_stateless => {
                // Windows keeps other reads beside NON_PIXEL_SHADER_RESOURCE in a layout that a compute queue can use.
                let is_shared =
                    queue == CommandListType::Compute && state & S::ALL_SHADER_RESOURCE == S::NON_PIXEL_SHADER_RESOURCE;
                let is_supported = queue.states().contains(state) || is_shared;
                require!(is_supported || queue != CommandListType::Copy, StateOnCopyQueue, "{}", what());
                require!(is_supported, StateOnWrongQueue, "{}", what());
            }
            TrackedState::Layout(layout) => {
                require!(queue.supports(layout), LayoutOnWrongQueue, "{}", what());
            }
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, resource: &ResourceData, index: u32, needed: S, is_apart: bool) -> RuleResult {
        let promotable = self.promotable();
        let name = || resource.describe(index);
        if let Some(fixed) = self.fixed_states {
            require!(
                !resource.holds_structures || fixed.contains(needed),
                WrongState,
                "{} holds acceleration structures, and is used as {needed}",
                name()
            );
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
            TrackedState::Common(promoted) if promoted.contains(needed) => true,
            TrackedState::Common(promoted) => {
                // A copy within one subresource needs both copy states, which only a common layout gives.
                let is_self_copy = needed == S::COPY_SOURCE | S::COPY_DEST;
                // A program of enhanced barriers needs none for other bytes, so it cannot be told from a legacy one.
                let needs_no_barrier = is_apart && !(promoted | needed).is_valid_combination();
                let counts_only_writes = self.is_enhanced || is_self_copy || needs_no_barrier;
                let next = if counts_only_writes { (promoted | needed) & S::WRITES } else { promoted | needed };
                let can_promote = promotable.contains(needed) && next.is_valid_combination();
                subresource.mode = TrackedState::Common(if can_promote { next } else { promoted });
                can_promote
            }
            TrackedState::State(state) => state.contains(needed) || (state, needed) == (S::DEPTH_WRITE, S::DEPTH_READ),
            TrackedState::Layout(layout) => {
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
    ) -> RuleResult {
        if self.fixed_states.is_some() {
            return Ok(());
        }
        self.is_enhanced = false;
        let mode = self.subresources[index as usize].mode;
        let name = || resource.describe(index);
        self.go(resource, index, after.into(), split)?;
        let matches = match mode {
            TrackedState::Common(promoted) if promoted.intersects(S::WRITES) => promoted == before,
            // The barrier itself may promote it, and so may a read that a shader branched around.
            TrackedState::Common(_) => self.promotable().contains(before),
            TrackedState::State(state) => state == before,
            TrackedState::Layout(layout) => return Err(breach!(LegacyBarrierOnLayout, "{} is in {layout}", name())),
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
    ) -> RuleResult {
        let [before, after] = layouts;
        self.is_enhanced = true;
        let subresource = &mut self.subresources[index as usize];
        let mode = subresource.mode;
        let name = || resource.describe(index);
        subresource.is_initialised |= discard;
        self.is_active |= before == BarrierLayout::Undefined;
        let after = match after {
            // From UNDEFINED to UNDEFINED a barrier only orders accesses.
            BarrierLayout::Undefined if before == after && !matches!(mode, TrackedState::Common(_)) => mode,
            BarrierLayout::Undefined if before == after => TrackedState::Common(S::COMMON),
            _ if self.is_stateless => TrackedState::Common(S::COMMON),
            after => after.into(),
        };
        self.go(resource, index, after, split)?;
        let matches = match mode {
            _ if before == BarrierLayout::Undefined => true,
            TrackedState::Common(_) => before == BarrierLayout::Common || self.is_stateless,
            TrackedState::Layout(layout) => layout == before,
            TrackedState::State(state) => return Err(breach!(EnhancedBarrierOnState, "{} is in {state}", name())),
        };
        require!(matches, WrongLayout, "{} is in {mode}, not {before}", name());
        Ok(())
    }

    fn go(&mut self, resource: &ResourceData, index: u32, after: TrackedState, split: BarrierSplit) -> RuleResult {
        let subresource = &mut self.subresources[index as usize];
        let begun =
            std::mem::replace(&mut subresource.splitting_to, (split == BarrierSplit::BeginOnly).then_some(after));
        if split != BarrierSplit::BeginOnly {
            subresource.mode = after;
        }
        if split == BarrierSplit::EndOnly {
            let name = || resource.describe(index);
            let begun =
                begun.ok_or_else(|| breach!(BarrierEndWithoutBegin, "{} was not on its way to {after}", name()))?;
            require!(begun == after, BarrierHalvesDiffer, "{} was on its way to {begun}, not {after}", name());
        } else {
            require!(begun.is_none(), BarrierWhileSplit, "{} gets another barrier", resource.describe(index));
        }
        Ok(())
    }

    pub fn buffer_barrier(&mut self, buffer: &ResourceData) -> RuleResult {
        self.is_active = true;
        self.is_enhanced = true;
        let mode = std::mem::replace(&mut self.subresources[0].mode, TrackedState::Common(S::COMMON));
        require!(matches!(mode, TrackedState::Common(_)), EnhancedBarrierOnState, "{} is in {mode}", buffer.object);
        Ok(())
    }

    pub fn present(&self, buffer: &ResourceData) -> RuleResult {
        let mode = self.subresources[0].mode;
        require!(matches!(mode, TrackedState::Common(_)), PresentState(buffer), "{} is in {mode}", buffer.object);
        Ok(())
    }

    pub fn forget_promotions(&mut self) {
        let promoted =
            self.subresources.iter_mut().filter(|subresource| matches!(subresource.mode, TrackedState::Common(_)));
        promoted.for_each(|subresource| subresource.mode = TrackedState::Common(S::COMMON));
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
                TrackedState::Layout(_) => false,
                _ if self.is_stateless => true,
                TrackedState::Common(promoted) => self.is_enhanced || on_copy_queue || !promoted.intersects(S::WRITES),
                TrackedState::State(state) => on_copy_queue && CommandListType::Copy.states().contains(state),
            };
            if decays {
                subresource.mode = TrackedState::Common(S::COMMON);
            }
        }
    }
}
