//! The report of tilepass: its data model and its forms.
