//! The tilepass command.
