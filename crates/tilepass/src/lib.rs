//! A Direct3D 12 device that runs on the CPU as a tile-based GPU and checks render passes.
