//! What the checker says of whole frames. Counts, rectangles and bytes are worked out by hand.

mod advice;
mod blending;
mod differential;
mod kit;
mod messages;
mod origins;
mod presenting;
mod quiet;
mod readers;
mod repeats;
mod traffic;
