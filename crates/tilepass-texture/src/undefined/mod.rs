//! What shaders do with undefined contents: their reads are logged, and their writes change marks.
//!
//! Loads, stores and samples know this module at two kinds of point, and do nothing more when checking is off:
//!
//! - A read tells a [`TexelLogger`] or a [`ByteLogger`] which texels or bytes it used. Those that are undefined go
//!   to the batch's [`Listener`] as a [`SuspectRead`].
//! - A write tells a [`TexelMarker`] or a [`ByteMarker`] the marks of the values that it stored.
//!
//! The shader executor finds out which suspect reads changed a result. Those are gathered in a [`ReadSet`].

mod byte_logger;
mod listener;
mod location_set;
mod mark_cache;
mod mark_caches;
mod markers;
mod read_set;
mod rect_merger;
mod squares;
mod suspect;
mod texel_logger;
mod views;

pub(crate) use byte_logger::ByteLogger;
use listener::SuspectRecorder;
pub use listener::{Listener, SuspectLog};
pub use location_set::LocationSet;
pub(crate) use markers::{ByteMarker, TexelMarker, stored_mark};
pub use read_set::{ReadKind, ReadSet, Reader};
pub(crate) use rect_merger::RectMerger;
pub(crate) use squares::Squares;
pub use suspect::{Cause, GroupLocations, SuspectRead};
pub(crate) use suspect::{LocationKind, PackedSquare};
pub(crate) use texel_logger::TexelLogger;
