//! What a race's finding says: both sides, what they share, and what would order them.

use std::collections::BTreeSet;

use tilepass_check::{Race, RaceExtent, RaceSide, stage_names};
use tilepass_report::{How, Severity};
use tilepass_shader::{Shader, SourceInstruction};
use tilepass_texture::{ByteSet, ElementUse, GroupRace, Rect};

use super::history::PastTouch;
use super::host::UsedDescriptor;
use super::touch::{Agent, Touch, TouchPlace, all_bytes, subresources_with};
use crate::checker::{part_name, shader_place};
use crate::desc::BarrierAccess;
use crate::identity::Object;
use crate::objects::{ResourceData, ShaderView};

const OBSERVE_FIRST: &str = "signal a fence after that submission and wait for it first";

fn error(how: How, extent: RaceExtent, [earlier, later]: [RaceSide; 2], fix: String) -> Race {
    let former_ids = BTreeSet::new();
    Race { how, severity: Severity::Error, extent, earlier, later, shader: None, fix, former_ids, submission: 0 }
}

fn side_at(action: String, place: &TouchPlace) -> RaceSide {
    RaceSide { action, site: Some(place.site.clone()), draw: place.draw, step: place.step, queue: None }
}

fn side_with_no_place(action: String) -> RaceSide {
    RaceSide { action, site: None, draw: None, step: None, queue: None }
}

fn access_names(usage: BarrierAccess) -> String {
    let names: Vec<_> = usage.iter_names().map(|(name, _)| name).collect();
    if names.is_empty() { "COMMON".to_owned() } else { names.join(" | ") }
}

fn action(touch: &Touch) -> String {
    let verb = match touch.used {
        _ if matches!(touch.agent, Agent::Transition(_)) => return "given another layout".to_owned(),
        ElementUse::Read => "read",
        ElementUse::Write => "written",
        ElementUse::Atomic => "changed atomically",
    };
    if touch.usage.is_empty() { verb.to_owned() } else { format!("{verb} as {}", access_names(touch.usage)) }
}

fn sides(past: &PastTouch, later: &Touch, place: &TouchPlace) -> [RaceSide; 2] {
    let mut earlier = action(&past.touch);
    if past.touch.is_alias_of(later) {
        earlier += &format!(" through {}, which shares its memory,", past.touch.resource.object);
    }
    [side_at(earlier, &past.place), side_at(action(later), place)]
}

pub(super) fn extent(resource: &ResourceData, bytes: &ByteSet) -> RaceExtent {
    let Some(subresource) = subresources_with(resource, bytes).next() else {
        let start = resource.region.memory_offset();
        let bounds = bytes.bounds();
        return RaceExtent::Bytes { count: bytes.count(), range: bounds.start - start..bounds.end - start };
    };
    let surface = &resource.surfaces()[subresource as usize];
    let memory = all_bytes(surface);
    let size = u64::from(surface.format.bytes());
    let [block_width, block_height] = surface.format.block_size();
    let (pitch, rows) = (surface.row_pitch as u64, u64::from(surface.elements().height()));
    let mut bounds: Option<Rect> = None;
    // Each element once, though a run may hold only some of its bytes.
    let mut last_element = None;
    let mut count = 0;
    for run in bytes.intersection(&memory.clone().into()).runs() {
        let (start, end) = (run.start - memory.start, run.end - memory.start);
        for row in start / pitch..end.div_ceil(pitch) {
            let left = (start.saturating_sub(row * pitch) / size) as u32;
            let right = ((end - row * pitch).min(surface.row_bytes() as u64).div_ceil(size)) as u32;
            if left < right {
                let y = (row % rows) as u32;
                let texels =
                    Rect::new(left * block_width, y * block_height, right * block_width, (y + 1) * block_height);
                let is_repeated = last_element.replace((row, right - 1)) == Some((row, left));
                count += u64::from((right - left - u32::from(is_repeated)) * block_width * block_height);
                bounds = Some(bounds.map_or(texels, |bounds| bounds.union(texels)));
            }
        }
    }
    let Rect { left, top, right, bottom } = bounds.unwrap_or_default().intersection(surface.rect());
    RaceExtent::Texels {
        count: count.div_ceil(surface.samples.into()),
        rect: [left, top, right, bottom],
        subresource,
        part: part_name(&resource.shape, &[subresource]),
    }
}

/// The stages and the access of a barrier's side that covers the touch.
fn scope_names(touch: &Touch) -> [String; 2] {
    let stages = touch.stages.bits();
    let sync = match touch.agent {
        Agent::Transition(Some(after)) => stage_names(after.sync.stages().bits()),
        Agent::MergerOrCopier if touch.usage.is_empty() => "ALL".to_owned(),
        Agent::MergerOrCopier => "RESOLVE".to_owned(),
        Agent::Fetcher if touch.usage == BarrierAccess::VERTEX_BUFFER => "VERTEX_SHADING".to_owned(),
        _ => stage_names(stages),
    };
    [sync, access_names(touch.usage)]
}

pub(super) fn within_submission(
    past: &PastTouch,
    later: &Touch,
    place: &TouchPlace,
    bytes: &ByteSet,
    is_enhanced: bool,
) -> Race {
    let earlier = &past.touch;
    let name = &later.resource.object;
    let [sync_before, access_before] = scope_names(earlier);
    let [sync_after, access_after] = scope_names(later);
    let before = format!("SyncBefore {sync_before} and AccessBefore {access_before}");
    let after = format!("SyncAfter {sync_after} and AccessAfter {access_after}");
    let are_uavs = [earlier, later].iter().all(|touch| touch.usage == BarrierAccess::UNORDERED_ACCESS);
    let fix = match (earlier.agent, later.agent) {
        (Agent::Transition(_), Agent::Transition(_)) => {
            "let the second's SyncBefore meet the first's SyncAfter".to_owned()
        }
        (_, Agent::Transition(_)) if earlier.is_alias_of(later) => {
            format!("give that barrier SyncBefore {sync_before}")
        }
        (_, Agent::Transition(_)) => format!("give that barrier {before}"),
        (Agent::Transition(_), _) => format!("give that barrier {after}"),
        _ if is_enhanced && earlier.is_alias_of(later) => {
            format!("put a global barrier between them, with {before}, {after}")
        }
        _ if is_enhanced => format!("put a barrier on {name} between them, with {before}, {after}"),
        _ if earlier.is_alias_of(later) => {
            format!("put an aliasing barrier from {} to {name} between them", earlier.resource.object)
        }
        _ if are_uavs => format!("put a UAV barrier on {name} between them"),
        _ => format!("put a transition of {name} between them"),
    };
    error(How::Barrier, extent(&later.resource, bytes), sides(past, later, place), fix)
}

pub(super) fn across_queues(
    past: &PastTouch,
    later: &Touch,
    place: &TouchPlace,
    bytes: &ByteSet,
    queues: [&Object; 2],
) -> Race {
    let mut sides = sides(past, later, place);
    sides.iter_mut().zip(queues).for_each(|(side, queue)| side.queue = Some(queue.to_string()));
    let [first, second] = queues;
    let fix =
        format!("have {first} Signal a fence after the first, and {second} Wait for that value before the second");
    error(How::Queue, extent(&later.resource, bytes), sides, fix)
}

pub(super) fn cpu_write(read: &Touch, place: &TouchPlace) -> Race {
    let write = side_with_no_place("changed by the CPU, before it had observed the end of that submission".to_owned());
    let fix = format!("{OBSERVE_FIRST}, or give each frame in flight its own bytes");
    error(How::CpuWrite, extent(&read.resource, &read.bytes), [side_at(action(read), place), write], fix)
}

pub(super) fn descriptor_write(used: &UsedDescriptor, now: Option<&ShaderView>) -> Race {
    let of = |view: Option<&ShaderView>| {
        view.and_then(|view| view.resource.as_ref())
            .map_or(String::new(), |resource| format!(" with a view of {}", resource.object))
    };
    let extent = RaceExtent::Described(format!("descriptor {} of {}", used.index, used.heap.object));
    let write = format!("overwritten{} by the CPU, before it had observed the end of that submission", of(now));
    let sides = [side_at(format!("used{}", of(Some(&used.view))), &used.place), side_with_no_place(write)];
    error(
        How::DescriptorWrite,
        extent,
        sides,
        format!("{OBSERVE_FIRST}, or give each frame in flight its own descriptors"),
    )
}

pub(super) fn cpu_read(write: &Touch, place: &TouchPlace, bytes: &ByteSet, map: &TouchPlace) -> Race {
    let sides = [side_at(action(write), place), side_at("mapped for reading and unmapped again".to_owned(), map)];
    Race {
        severity: Severity::Warning,
        ..error(How::CpuRead, extent(&write.resource, bytes), sides, OBSERVE_FIRST.to_owned())
    }
}

/// `counts` are the dispatch's groups.
pub(super) fn between_groups(
    resource: &ResourceData,
    race: &GroupRace,
    shader: &Shader,
    place: &TouchPlace,
    counts: [u32; 3],
) -> Race {
    let [width, height, _] = counts.map(|count| count.max(1));
    let [x, y, z] = [race.writer % width, race.writer / width % height, race.writer / width / height];
    let mut writer = shader_place(shader, SourceInstruction(race.instruction));
    writer.thread = format!("group ({x},{y},{z})");
    let sides = [
        side_at(format!("written through a UAV in {}", writer.thread), place),
        side_with_no_place("read through a UAV in another group, which may run before or after that one".to_owned()),
    ];
    let fix =
        "write to another resource than is read, or use two dispatches with a UAV barrier between them".to_owned();
    Race {
        severity: Severity::Warning,
        shader: Some(writer),
        ..error(How::UavRace, extent(resource, &race.bytes), sides, fix)
    }
}
