//! What the checker says of whole frames. Counts, rectangles and bytes are worked out by hand.

mod advice;
mod blending;
mod capturing;
mod differential;
mod frames;
mod kit;
mod limits;
mod messages;
mod origins;
mod places;
mod presenting;
mod quiet;
mod races;
mod readers;
mod repeats;
mod shader_faults;
mod suppressing;
mod traffic;
mod unused_descriptors;
