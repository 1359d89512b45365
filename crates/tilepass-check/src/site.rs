//! Where a command was recorded, and what things are called.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use tilepass_report::Place;
use tilepass_report::text::quoted;

use crate::Stack;

/// What a resource is called: its name, or a description if it has none.
#[derive(Clone, Debug)]
pub enum Label {
    Name(Arc<str>),
    /// A swap chain's buffers take turns in one role, so all such labels are equal.
    BackBuffer(Arc<str>),
    Description(Arc<str>),
}

impl Label {
    pub fn text(&self) -> &str {
        let (Label::Name(text) | Label::BackBuffer(text) | Label::Description(text)) = self;
        text
    }

    fn identity(&self) -> Option<&str> {
        (!matches!(self, Label::BackBuffer(_))).then(|| self.text())
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Name(name) | Label::BackBuffer(name) => f.write_str(&quoted(name)),
            Label::Description(description) => f.write_str(description),
        }
    }
}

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
pub struct Site {
    /// The D3D12 method.
    pub call: &'static str,
    pub list: Option<Arc<str>>,
    pub markers: Option<Arc<str>>,
    pub pipeline: Option<Arc<str>>,
    pub stack: Stack,
}

impl Site {
    /// What tells this site from others in every frame. Markers often count frames, so their digits do not count.
    pub(crate) fn key(&self) -> u64 {
        key_of((self.call, self.markers.as_deref().map(WithoutDigits), &self.pipeline))
    }

    /// ` "Frame/Particles" in list "main"`, or as much of it as there is.
    pub(crate) fn whereabouts(&self) -> String {
        let markers = self.markers.as_deref().map(|markers| format!(" {}", quoted(markers)));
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

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.call, self.whereabouts())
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
