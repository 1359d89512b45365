//! Acceleration structures, and the search for what a ray hits.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it.
//!
//! A structure lies in the program's buffer and nowhere else, so it can be copied and overwritten like any bytes.
//! Nothing that is read from it is trusted. Each module uses only those before it:
//! `bounds → layout → inputs → hierarchy → structure → build, serialise → intersect → query`.

mod bounds;
mod build;
mod hierarchy;
mod inputs;
mod intersect;
mod layout;
mod query;
mod serialise;
mod structure;

pub use build::{BuildFault, BuildRequest, build, update};
pub use inputs::{BoxGeometry, BuildSource, Geometry, IndexSource, InstanceDesc, InstanceFlags, TriangleGeometry};
pub use layout::{MOST_PRIMITIVES, StructureHeader, StructureLevel, most_bytes};
pub use query::{Hit, HitSort, Ray, RayFlags, RayQuery, proceed_each};
pub use serialise::{DRIVER_IDENTIFIER, deserialise, deserialised_bytes, serialise, serialised_bytes};
pub use structure::{PlacedInstance, Structure, StructureFault, StructureSource};
