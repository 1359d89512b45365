//! The tile-based rasteriser of tilepass.
