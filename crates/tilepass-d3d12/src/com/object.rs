//! A COM object: a Rust value behind one or more vtable pointers, with one count and one identity.

use super::{
    ComFailure, ComResult, E_NOINTERFACE, Epitaph, S_FALSE, graveyard, invalid, note_missing_interface,
    report_without_device, required,
};
use crate::declarations::GUID;
use std::ffi::c_void;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Weak};
use tilepass::Breach;

/// A pointer to any interface.
pub type Unknown = *mut c_void;

/// The most vtables that one class has.
const MAX_VTABLES: usize = 7;

/// A line of interfaces that each extend the one before, and so share a vtable.
pub struct InterfaceChain {
    pub vtable: *const (),
    pub offers: fn(u128) -> bool,
}

// SAFETY: `vtable` points to a static that is never written.
unsafe impl Sync for InterfaceChain {}

/// A class's vtables; `chains!` implements it. The first one gives the object its identity.
pub trait InterfaceChains {
    fn chains() -> &'static [InterfaceChain];
}

macro_rules! chains {
    ($class:ty: $($vtable:ident),+) => {
        impl $crate::com::InterfaceChains for $class {
            fn chains() -> &'static [$crate::com::InterfaceChain] {
                static CHAINS: &[$crate::com::InterfaceChain] = &[$({
                    static VTABLE: $vtable = $vtable::new::<$crate::com::Com<$class>>();
                    $crate::com::InterfaceChain { vtable: (&raw const VTABLE).cast(), offers: $vtable::offers }
                }),+];
                CHAINS
            }
        }
    };
}
pub(crate) use chains;

pub trait ComClass: InterfaceChains + Send + Sync + Sized + 'static {
    /// Says why a call on this object failed.
    fn report(&self, method: &'static str, breach: Breach) {
        report_without_device(method, &breach);
    }

    /// Reports the failure of a check that does not stop the method.
    fn note(&self, method: &'static str, checked: ComResult) {
        if let Some(breach) = checked.err().and_then(|failure| failure.breach()) {
            self.report(method, breach);
        }
    }

    /// Whether this object, and not just its class, answers to an interface of one of its chains.
    fn shows(&self, _chain: usize, _iid: u128) -> bool {
        true
    }

    /// The program has given up its last reference.
    fn released(&self) {}

    /// `None` if a stale pointer to the object need not be recognised.
    fn epitaph(&self) -> Option<Epitaph> {
        None
    }
}

/// What an interface pointer points to.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct InterfaceHeader {
    vtable: *const (),
    owner: *const (),
}

// SAFETY: both pointers are set once, and what they point to is `Send` and `Sync`.
unsafe impl Send for InterfaceHeader {}
// SAFETY: as above.
unsafe impl Sync for InterfaceHeader {}

impl InterfaceHeader {
    /// The object, or its address if it has been released.
    pub(super) unsafe fn owner<T>(&self) -> Result<&Com<T>, usize> {
        let object = self.owner.cast::<Com<T>>();
        if (*object).is_dropped.load(Ordering::Acquire) { Err(object.addr()) } else { Ok(&*object) }
    }
}

/// The program's references together hold one count of the `Arc`, so ours do not show in the count that it reads.
pub struct Com<T> {
    headers: [InterfaceHeader; MAX_VTABLES],
    references: AtomicU32,
    /// This and the headers are all that is read while the graveyard holds the memory.
    is_dropped: AtomicBool,
    bury: fn(&Self),
    this: Weak<Self>,
    value: T,
}

impl<T> Drop for Com<T> {
    fn drop(&mut self) {
        (self.bury)(self);
        self.is_dropped.store(true, Ordering::Release);
    }
}

impl<T> Deref for Com<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: ComClass> Com<T> {
    pub fn create(value: T) -> ComPtr<T> {
        let object = Arc::new_cyclic(|this: &Weak<Self>| {
            let vtable = |index| T::chains().get(index).map_or(std::ptr::null(), |chain: &InterfaceChain| chain.vtable);
            let headers =
                std::array::from_fn(|index| InterfaceHeader { vtable: vtable(index), owner: this.as_ptr().cast() });
            Com { headers, references: 0.into(), is_dropped: false.into(), bury: Self::bury, this: this.clone(), value }
        });
        object.reference()
    }

    fn bury(&self) {
        if let Some(epitaph) = self.value.epitaph() {
            graveyard::bury(self.this.as_ptr().addr(), self.this.clone(), epitaph);
        }
    }

    /// One more reference that shows in the count.
    pub fn reference(&self) -> ComPtr<T> {
        self.add_ref();
        ComPtr(self.keep())
    }

    /// A reference to an object that the program may be releasing on another thread.
    pub fn reference_if_alive(object: &Weak<Self>) -> Option<ComPtr<T>> {
        let object = object.upgrade()?;
        let count = |count| (count > 0).then_some(count + 1);
        object.references.fetch_update(Ordering::AcqRel, Ordering::Acquire, count).ok()?;
        Some(ComPtr(object))
    }

    /// Keeps the object alive without showing in the count.
    pub fn keep(&self) -> Arc<Self> {
        self.this.upgrade().expect("an object that is being used is alive")
    }

    pub fn downgrade(&self) -> Weak<Self> {
        self.this.clone()
    }

    /// Whether there is more than one counted reference.
    pub fn is_shared(&self) -> bool {
        self.references.load(Ordering::Acquire) > 1
    }

    fn interface_pointer(&self, index: usize) -> Unknown {
        std::ptr::from_ref(&self.headers[index]).cast_mut().cast()
    }

    pub(super) fn add_ref(&self) -> u32 {
        let before = self.references.fetch_add(1, Ordering::AcqRel);
        if before == 0 {
            std::mem::forget(self.keep());
        }
        before + 1
    }

    pub(super) unsafe fn release(header: *const InterfaceHeader) -> u32 {
        let object: *const Self = (*header).owner.cast();
        let before = (*object).references.fetch_update(Ordering::AcqRel, Ordering::Acquire, |n| n.checked_sub(1));
        if before == Ok(1) {
            // This takes back the count that `add_ref` forgot.
            Arc::from_raw(object).value.released();
        }
        before.map_or(0, |before| before - 1)
    }

    /// QueryInterface. With no `out` it only says that it could have been done, as D3D12's creation calls do.
    pub unsafe fn query(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        let Some(out) = out.as_mut() else { return Err(ComFailure::Code(S_FALSE)) };
        *out = std::ptr::null_mut();
        let iid = required(iid, "the interface ID")?.value();
        let mut chains = T::chains().iter().enumerate();
        let found = chains.find(|(index, chain)| (chain.offers)(iid) && self.value.shows(*index, iid));
        let Some((index, _)) = found else {
            note_missing_interface(iid);
            return Err(ComFailure::Code(E_NOINTERFACE));
        };
        *out = self.interface_pointer(index);
        self.add_ref();
        Ok(())
    }

    /// What an interface pointer points to, if its object is of this class.
    unsafe fn header<'a>(pointer: Unknown) -> Option<&'a InterfaceHeader> {
        // Only the first word is known to exist: the object may be anyone's.
        let vtable = *pointer.cast::<*const ()>().as_ref()?;
        T::chains().iter().any(|chain| chain.vtable == vtable).then(|| &*pointer.cast::<InterfaceHeader>())
    }

    pub unsafe fn optional<'a>(pointer: Unknown, what: &str) -> ComResult<Option<&'a Self>> {
        if pointer.is_null() {
            return Ok(None);
        }
        let header = Self::header(pointer).ok_or_else(|| invalid(format!("{what} is an object of another kind")))?;
        header.owner().map(Some).map_err(|address| ComFailure::Released(graveyard::describe(address, what)))
    }

    pub unsafe fn required<'a>(pointer: Unknown, what: &str) -> ComResult<&'a Self> {
        Self::optional(pointer, what)?.ok_or_else(|| invalid(format!("{what} is null")))
    }
}

/// A counted reference to one of our objects.
pub struct ComPtr<T: ComClass>(Arc<Com<T>>);

impl<T: ComClass> Deref for ComPtr<T> {
    type Target = Com<T>;
    fn deref(&self) -> &Com<T> {
        &self.0
    }
}

impl<T: ComClass> Drop for ComPtr<T> {
    fn drop(&mut self) {
        // SAFETY: this reference owns one count, and its `Arc` keeps the header alive through the call.
        unsafe { Com::<T>::release(&self.0.headers[0]) };
    }
}
