//! What every object has: a number, a name, and whether the program or a queue still holds it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};

use parking_lot::RwLock;

#[derive(Debug)]
struct ObjectState {
    id: u64,
    kind: &'static str,
    /// What it is, for as long as it has no name.
    description: Option<Arc<str>>,
    name: RwLock<Option<Arc<str>>>,
    released: AtomicBool,
    in_flight: AtomicU32,
}

/// The identity of an object. It shows as `texture "shadow map"`; with no name, as its description or as `fence #12`.
#[derive(Clone, Debug)]
pub(crate) struct Object(Arc<ObjectState>);

impl Object {
    pub fn new(kind: &'static str) -> Object {
        Object::described(kind, None)
    }

    pub fn described(kind: &'static str, description: Option<Arc<str>>) -> Object {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Object(Arc::new(ObjectState {
            id,
            kind,
            description,
            name: RwLock::new(None),
            released: false.into(),
            in_flight: 0.into(),
        }))
    }

    /// Unique in the process, and never 0.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    pub fn name(&self) -> Option<Arc<str>> {
        self.0.name.read().clone()
    }

    pub fn description(&self) -> Option<&Arc<str>> {
        self.0.description.as_ref()
    }

    pub fn set_name(&self, name: &str) {
        *self.0.name.write() = (!name.is_empty()).then(|| name.into());
    }

    pub fn is_released(&self) -> bool {
        self.0.released.load(Ordering::Acquire)
    }

    pub fn mark_released(&self) {
        self.0.released.store(true, Ordering::Release);
    }

    /// Whether a queue has yet to finish work that uses the object.
    pub fn is_in_flight(&self) -> bool {
        self.0.in_flight.load(Ordering::Acquire) > 0
    }

    pub fn mark_in_flight(&self) -> InFlight {
        self.0.in_flight.fetch_add(1, Ordering::AcqRel);
        InFlight(self.clone())
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.name(), self.description()) {
            // `Debug` escapes control characters, so a name cannot steer a terminal.
            (Some(name), _) => write!(f, "{} {name:?}", self.0.kind),
            (None, Some(description)) => write!(f, "the unnamed {description}"),
            (None, None) => write!(f, "{} #{}", self.0.kind, self.0.id),
        }
    }
}

/// Counts an object as in flight for as long as it lives.
pub(crate) struct InFlight(Object);

impl Drop for InFlight {
    fn drop(&mut self) {
        self.0.0.in_flight.fetch_sub(1, Ordering::AcqRel);
    }
}
