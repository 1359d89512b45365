//! The checker's side of a tile. Rendering calls it at these points, and none of them changes a pixel.
//!
//! | when | who listens |
//! | --- | --- |
//! | a plane begins, is touched, loaded, stored or spilled, or ends | its [`PlaneTracker`] |
//! | the rasteriser has run a plain depth test | [`SimpleTestChecker::on_tested`] |
//! | any other depth or stencil test has run | `DepthStencilTester::on_sample_tested` |
//! | a batch is shaded, tested late, merged into a target, or done | [`ShadingChecker`] |

mod alpha_blend;
mod bitmap;
mod depth_stencil;
mod landing;
mod merge;
mod shading;
mod tracker;
mod transfer;

pub use depth_stencil::SimpleTestChecker;
pub use landing::land_outputs;
pub use shading::ShadingChecker;
pub use tracker::{LoadUse, PlaneTracker};
use tracker::{PlaneAccessor, PlaneMarks, SampleAccess, make_detailed};
