//! What the fuzz targets share.

pub mod shaders;
pub mod structures;
