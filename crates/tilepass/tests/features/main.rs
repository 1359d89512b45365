//! The features above level 11_1, compared with their specifications and with arithmetic.

mod determinism;
mod feedback;
mod kit;
mod mesh;
mod profiles;
mod raster;
mod ray_linking;
mod ray_pipelines;
mod ray_scene;
mod reserved;
mod shader_models;
mod shading_rates;
mod structures;
mod undefined;
