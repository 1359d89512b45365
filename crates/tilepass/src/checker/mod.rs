//! The device's side of the checker. It keeps the marks on resources, and tells a journal what the queues do.
//!
//! The raster and the shaders carry marks through a pass, and copies carry them between resources. Everything else
//! that changes a mark happens here, at the points of [`SubmissionChecker`].

mod aliasing;
mod calls;
mod capture;
mod folder;
mod following;
mod pass;
mod picture;
mod piece;
mod poison;
mod races;
mod reads;
mod resources;
mod saving;
mod shader_faults;
mod sites;
mod state;
mod submission;
mod texel_row;
mod tiles;

pub(crate) use self::folder::{StatusFile, UncheckedWork, has_report_folder};
pub use self::folder::{has_untold_loss, note_error, note_refusal};
pub(crate) use self::pass::CheckedPass;
pub(crate) use self::poison::Painter;
pub(crate) use self::resources::part_name;
pub(crate) use self::saving::save_open_reports;
pub(crate) use self::shader_faults::{shader_faults, shader_place};
pub(crate) use self::state::Checker;
pub(crate) use self::submission::SubmissionChecker;
