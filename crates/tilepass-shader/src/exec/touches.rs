//! Logs the bytes that an access touches, if its shader was bound to do so.

use tilepass_lanes::LaneMask;
use tilepass_texture::{Descriptor, ElementUse, NamedElements, OutputRows, TouchRecorder};

use super::access::{AccessArguments, find};
use super::machine::Machine;
use crate::ir::{AccessOp, Role};

impl<'a> AccessArguments<'a> {
    /// `None` unless it names its elements by integers.
    fn named_elements(&self, outputs: &OutputRows) -> Option<(ElementUse, NamedElements<'a>)> {
        let typed = |level| NamedElements::Typed { coordinates: self.each(Role::Coordinate), level };
        let raw = |size, has_component: &dyn Fn(usize) -> bool| NamedElements::Raw {
            address: self.address(),
            size,
            components: (0..4).map(|component| u8::from(has_component(component)) << component).sum(),
        };
        let size = self.access.op.width() as u32;
        let has_value = |component| self.optional(Role::Value(component)).is_some();
        Some(match self.access.op {
            AccessOp::Load => (ElementUse::Read, typed(self.get(Role::Level))),
            AccessOp::Store => (ElementUse::Write, typed(self.get(Role::Level))),
            AccessOp::LoadRaw { .. } => (ElementUse::Read, raw(size, &|component| outputs[component].is_some())),
            AccessOp::StoreRaw { .. } => (ElementUse::Write, raw(size, &has_value)),
            AccessOp::Atomic(_) if self.optional(Role::ByteOffset).is_some() => {
                (ElementUse::Atomic, raw(if has_value(1) { 8 } else { 4 }, &|component| component == 0))
            }
            AccessOp::Atomic(_) => (ElementUse::Atomic, typed(self.get(Role::Level))),
            _ => return None,
        })
    }

    /// Runs an access that is no sample, and logs what these lanes touch.
    pub(super) fn perform_logged<'o>(
        &self,
        level: tilepass_lanes::Level,
        lanes: &LaneMask,
        resource: &Descriptor,
        mut recorder: TouchRecorder,
        outputs: OutputRows<'o>,
        perform: impl FnOnce(OutputRows<'o>),
    ) {
        let touched = match (self.access.op, resource) {
            (AccessOp::Counter { .. }, Descriptor::Buffer(view)) if *lanes != LaneMask::default() => {
                view.counter().map(|counter| {
                    counter.touch_word(0, &mut recorder);
                    (ElementUse::Atomic, counter.region())
                })
            }
            _ => self
                .named_elements(&outputs)
                .and_then(|(used, elements)| Some((used, resource.touch(level, lanes, elements, &mut recorder)?))),
        };
        match touched {
            Some((used, region)) => recorder.around(used, region, || perform(outputs)),
            None => perform(outputs),
        }
    }
}

impl Machine<'_> {
    /// Logs a load of one word of a constant buffer for all lanes.
    #[inline(never)]
    pub fn touch_constant(&self, range: u32, [index, offset, _]: [u32; 3]) {
        let Some(touches) = &self.bound.touches else { return };
        let descriptor = find(self.bound, range as usize, index);
        if let (Some(key), Descriptor::Buffer(view)) = (touches.key(range, &descriptor), &*descriptor) {
            let mut log = touches.log();
            let mut recorder = log.recorder(key, None);
            view.touch_word(offset, &mut recorder);
            recorder.around(ElementUse::Read, view.region(), || {});
        }
    }
}
