//! The descriptors that a draw has looked up in its arrays, kept so that the next batch takes no lock.

use std::sync::{Arc, OnceLock};

use tilepass_texture::Descriptor;

const SLOTS: usize = 64;

/// A range and an index in it, with what was found there.
type KeptDescriptor = ([u32; 2], Option<Arc<Descriptor>>);

/// Each slot keeps the first descriptor that comes to it.
#[derive(Default)]
pub struct LookedUp(OnceLock<Box<[OnceLock<KeptDescriptor>; SLOTS]>>);

impl LookedUp {
    /// `None` if another descriptor has the slot.
    #[inline]
    pub fn get(
        &self,
        [range, index]: [u32; 2],
        look_up: impl FnOnce() -> Option<Arc<Descriptor>>,
    ) -> Option<Option<&Descriptor>> {
        let slots = self.0.get_or_init(|| Box::new([const { OnceLock::new() }; SLOTS]));
        // Ranges start far apart, since their first indices are the likeliest.
        let slot = &slots[(index as usize).wrapping_add(25 * range as usize) % SLOTS];
        let (key, descriptor) = slot.get_or_init(|| ([range, index], look_up()));
        (*key == [range, index]).then_some(descriptor.as_deref())
    }
}
