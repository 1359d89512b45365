//! Cargo unifies the features of the packages that it builds together. So in a build of the whole workspace, this one
//! turns on the command's `libraries-beside`, and the libraries are built once. `cargo install` does not see it.
