//! From the headers' structs and integers to the safe API's values.

pub mod barriers;
pub mod events;
pub mod passes;
mod pipeline_state;
pub mod pipelines;
pub mod rays;
pub mod resources;
pub mod root_signatures;
pub mod state_objects;
pub mod tiles;
pub mod view_checks;
pub mod views;

use crate::com::{ComResult, array, ensure, invalid};
use crate::declarations::*;
use tilepass::{CommandListType, CpuDescriptorHandle, Format, Rect, Rule, Volume};

pub fn value<T>(raw: i32, what: &str, decode: impl FnOnce(u32) -> Option<T>) -> ComResult<T> {
    decode(raw as u32).ok_or_else(|| invalid(format!("{raw} is no {what} that the device takes")))
}

pub fn flags<F: bitflags::Flags<Bits = u32>>(raw: u32, what: &str) -> ComResult<F> {
    F::from_bits(raw).ok_or_else(|| invalid(format!("{raw:#x} is no set of {what} that the device takes")))
}

pub fn format(raw: DXGI_FORMAT) -> ComResult<Format> {
    value(raw, "format", Format::from_raw)
}

pub fn list_type(raw: D3D12_COMMAND_LIST_TYPE) -> ComResult<CommandListType> {
    value(raw, "command list type", CommandListType::from_repr)
}

pub fn one_node(mask: u32) -> ComResult {
    let what = || format!("the mask is {mask:#x}, and there is one node");
    ensure(mask.count_ones() <= 1, Rule::SeveralNodes, what)?;
    ensure(mask <= 1, Rule::NodeMissing, what)
}

pub fn handle(raw: D3D12_CPU_DESCRIPTOR_HANDLE) -> CpuDescriptorHandle {
    CpuDescriptorHandle(raw.ptr as u64)
}

/// Rectangles that are cut to what they apply to, so that what lies left of or above it is dropped.
pub unsafe fn clipped_rects(rects: *const RECT, count: u32) -> ComResult<Vec<Rect>> {
    let clipped = |rect: &RECT| {
        let [left, top, right, bottom] = [rect.left, rect.top, rect.right, rect.bottom].map(|edge| edge.max(0) as u32);
        Rect { left, top, right, bottom }
    };
    Ok(array(rects, count, "rectangles")?.iter().map(clipped).collect())
}

/// A rectangle that must lie inside something. A negative edge becomes one too great for anything.
pub fn exact_rect(rect: &RECT) -> Rect {
    Rect::new(rect.left as u32, rect.top as u32, rect.right as u32, rect.bottom as u32)
}

pub fn volume(raw: &D3D12_BOX) -> Volume {
    Volume { rect: Rect::new(raw.left, raw.top, raw.right, raw.bottom), front: raw.front, back: raw.back }
}
