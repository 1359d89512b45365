//! SIMD types, run-time dispatch and the arithmetic of tilepass.
