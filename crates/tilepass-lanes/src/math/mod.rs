//! Transcendental functions, built from operations that round alike at every level.
