//! Faults inside shaders. Each has a correct twin, and each exception a case that stays quiet.

mod descriptors;
mod groups;
mod places;
mod rig;
mod stages;
mod values;
