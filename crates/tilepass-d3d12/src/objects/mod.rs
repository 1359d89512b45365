//! What the classes have in common: the device, its children, and the state that the device keeps for them.

mod child;
mod debug;
mod device;
mod fence;
mod private_data;
mod sharing;

pub(crate) use child::child;
pub use child::{Child, ChildValue, object, optional, optional_resource, resource};
pub use debug::{DebugController, DeviceSettings, GLOBAL_SETTINGS, SharedSettings};
pub use device::{DeviceObject, current_device, disconnect_program, independent_device, open_device, report_leaks};
pub use fence::{FenceObject, set_event_when};
pub use private_data::{HasPrivateData, PrivateData};
