//! Where the workers that run one bound shader log the bytes that it touches.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use thread_local::ThreadLocal;
use tilepass_texture::{Descriptor, ReadLogging, TouchLog, ViewKey, ViewKind};

/// Past this, logging the groups of each element could take too much memory.
const LARGEST_CONTESTED_VIEW: u64 = 256 << 20;

/// What is logged of one draw or dispatch.
#[derive(Default)]
pub struct ShaderTouches {
    /// Whether every range is logged, and not only the contested ones.
    logs_all: bool,
    /// The ranges through whose UAVs it is logged which thread groups touch each element.
    contested: Vec<u32>,
    /// Most draws read only constants and textures, and never need these.
    logs: OnceLock<Box<ThreadLocal<Mutex<TouchLog>>>>,
}

impl ShaderTouches {
    pub fn new(logs_all: bool, contested: Vec<u32>) -> ShaderTouches {
        ShaderTouches { logs_all, contested, logs: OnceLock::new() }
    }

    /// The key under which accesses through a descriptor of this range are logged, if they are.
    #[inline]
    pub(crate) fn key(&self, range: u32, descriptor: &Descriptor) -> Option<ViewKey> {
        let key = ViewKey { range, resource: descriptor.resource()?, kind: descriptor.view_kind()? };
        let needs_no_log = match descriptor {
            Descriptor::Texture(view) => {
                key.kind == ViewKind::ShaderResource && view.texture().read_logging() == ReadLogging::Views
            }
            _ => false,
        };
        (!needs_no_log && (self.logs_all || self.is_contested(range))).then_some(key)
    }

    #[inline]
    pub(crate) fn is_contested(&self, range: u32) -> bool {
        self.contested.contains(&range)
    }

    #[inline]
    pub(crate) fn logs_groups(&self, key: ViewKey, descriptor: &Descriptor) -> bool {
        let bytes = || match descriptor {
            Descriptor::Buffer(view) => view.region().len(),
            Descriptor::Texture(view) => view.texture().region().len(),
            _ => 0,
        };
        key.kind == ViewKind::UnorderedAccess && self.is_contested(key.range) && bytes() <= LARGEST_CONTESTED_VIEW
    }

    /// That of the calling thread.
    #[inline]
    pub(crate) fn log(&self) -> MutexGuard<'_, TouchLog> {
        self.logs.get_or_init(Box::default).get_or_default().lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What all the workers have logged since the last call.
    pub fn take(&self) -> TouchLog {
        let mut all = TouchLog::default();
        for log in self.logs.get().into_iter().flat_map(|logs| logs.iter()) {
            all.merge(std::mem::take(&mut log.lock().unwrap_or_else(PoisonError::into_inner)));
        }
        all
    }
}
