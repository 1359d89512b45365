//! The COM boundary of tilepass.
