//! Where a command was recorded.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use tilepass_report::Place;
use tilepass_report::text::quoted;

use crate::stack::Stack;

/// The events that are open on a command list.
#[derive(Clone, Debug, Default)]
pub struct Markers {
    /// The path of each open event.
    paths: Vec<Arc<str>>,
    /// Events beyond `MAX_DEPTH`, as a program that never ends its events has them.
    unlisted: usize,
}

impl Markers {
    const MAX_DEPTH: usize = 32;

    pub fn push(&mut self, name: &str) {
        match self.paths.last() {
            _ if self.paths.len() == Markers::MAX_DEPTH => self.unlisted += 1,
            Some(path) => self.paths.push(format!("{path}/{name}").into()),
            None => self.paths.push(name.into()),
        }
    }

    pub fn pop(&mut self) {
        match self.unlisted {
            0 => drop(self.paths.pop()),
            _ => self.unlisted -= 1,
        }
    }

    pub fn path(&self) -> Option<Arc<str>> {
        self.paths.last().cloned()
    }
}

/// Where a command was recorded.
#[derive(Clone, Debug, Default)]
pub struct CallSite {
    /// The D3D12 method.
    pub call: &'static str,
    pub list: Option<Arc<str>>,
    pub markers: Option<Arc<str>>,
    pub pipeline: Option<Arc<str>>,
    pub stack: Stack,
}

impl CallSite {
    /// What tells this site from others in every frame. Markers often count frames, so their digits do not count.
    pub(crate) fn key(&self) -> u64 {
        key_of((self.call, self.markers.as_deref().map(WithoutDigits), &self.pipeline))
    }

    /// ` "Frame/Particles" in list "main"`, or as much of it as there is.
    pub(crate) fn markers_and_list(&self) -> String {
        let markers = self
            .markers
            .as_deref()
            .filter(|markers| !markers.is_empty())
            .map(|markers| format!(" {}", quoted(markers)));
        let list = self.list.as_deref().map(|list| format!(" in list {}", quoted(list)));
        markers.unwrap_or_default() + &list.unwrap_or_default()
    }

    pub(crate) fn place(&self) -> Place {
        let mut place = Place::default();
        place.call = self.call.to_owned();
        place.list = self.list.as_deref().map(str::to_owned);
        place.markers = self.markers.as_deref().map(str::to_owned);
        place.pipeline = self.pipeline.as_deref().map(str::to_owned);
        place.stack = self.stack.frames();
        place
    }
}

impl fmt::Display for CallSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.call, self.markers_and_list())
    }
}

/// Text that hashes the same whatever numbers stand in it.
pub(crate) struct WithoutDigits<'a>(pub &'a str);

impl Hash for WithoutDigits<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.bytes().filter(|byte| !byte.is_ascii_digit()).for_each(|byte| state.write_u8(byte));
    }
}

/// A hash that is the same in every process.
pub(crate) fn key_of(parts: impl Hash) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    parts.hash(&mut hasher);
    hasher.finish()
}

pub(crate) fn fingerprint(key: u64) -> String {
    format!("{key:016x}")
}
