//! The touches of what commands themselves name. Those of their shaders are in `shaders`.

use tilepass_texture::{ByteSet, Rect, Snapshot, Volume};

use super::touch::{Agent, Touch, bytes_of, rows_of};
use super::vertices;
use crate::access;
use crate::access::{AccessRange, Effect, ResourceAccess};
use crate::command::{Command, CopyTexture, DrawCommand, IndirectCommand};
use crate::desc::{BarrierAccess, BarrierSync, CommandListType, ResourceFlags};
use crate::objects::ResourceData;

/// A larger write counts as changing all its bytes, since comparing takes as much memory again.
const LARGEST_COMPARED: u64 = 16 << 20;

/// It has no states, so nothing but exact texels tells whether two uses meet.
fn is_simultaneous(resource: &ResourceData) -> bool {
    resource.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS)
}

/// Of any command but a draw, a `Dispatch` or a barrier. Earlier work that writes indirect arguments must have run.
pub(crate) fn touches_of_command(command: &Command, call: &str, list: CommandListType) -> Vec<Touch> {
    let mut touches = Vec::new();
    access::for_each_access(command, list, &mut |access| {
        let is_read = access.effect == Effect::Read;
        touches.push(match command {
            // Its purpose is to read what the CPU may be writing.
            Command::CopyBuffer { .. } if is_read && call == "AtomicCopyBuffer" => return,
            Command::BeginPass(_) if access.effect == Effect::Write && is_simultaneous(access.resource) => return,
            Command::BeginPass(_) | Command::ClearTarget(_) | Command::ClearDepthStencil(_) => {
                Touch::of_access(&access, Agent::OutputMerger)
            }
            Command::EndPass(_) => {
                let stages = BarrierSync::RESOLVE | BarrierSync::RENDER_TARGET | BarrierSync::DEPTH_STENCIL;
                Touch { stages, ..Touch::of_access(&access, Agent::MergerOrCopier) }
            }
            Command::Discard(_) => {
                let any = ResourceAccess { stage: BarrierSync::ALL, usage: BarrierAccess::empty(), ..access };
                Touch::of_access(&any, Agent::MergerOrCopier)
            }
            Command::ClearUav(_) => Touch::of_access(&access, Agent::UavClear),
            Command::Indirect(indirect) => Touch::of_access(&arguments_read(indirect, access), Agent::Fetcher),
            Command::SetPredication(_) => Touch::of_access(&access, Agent::Fetcher),
            Command::DispatchRays(_) => Touch { is_vague: true, ..Touch::of_access(&access, Agent::Fetcher) },
            Command::Structure(structure) => {
                Touch::of_access(&access, Agent::Builder { is_scratch: structure.uses[touches.len()].is_scratch })
            }
            Command::CopyTexture(copy) => Touch::new(&access, Agent::Copier, copied_bytes(copy, &access)),
            _ => Touch::of_access(&access, Agent::Copier),
        });
    });
    touches
}

/// Only the commands that run are read.
fn arguments_read<'a>(indirect: &IndirectCommand, access: ResourceAccess<'a>) -> ResourceAccess<'a> {
    let arguments = &indirect.arguments;
    if access.resource.id() != arguments.resource.id() || access.range.bytes != arguments.range() {
        return access;
    }
    let signature = &indirect.signature;
    let last = u64::from(indirect.count()).checked_sub(1);
    let len = last.map_or(0, |last| last * u64::from(signature.stride) + signature.bytes());
    ResourceAccess { range: AccessRange::bytes(arguments.offset..arguments.offset + len), ..access }
}

/// A footprint's rows leave gaps in its buffer, which other copies may use.
fn copied_bytes(copy: &CopyTexture, access: &ResourceAccess) -> ByteSet {
    let is_source = access.effect == Effect::Read;
    match &access.resource.texture {
        None if is_source => rows_of(&copy.source.surface, copy.from).collect(),
        None => rows_of(&copy.destination.surface, copy.landing()).collect(),
        Some(texture) => {
            if !is_source && access.range.volume.is_some() {
                texture.expect_partial_writes();
            }
            bytes_of(access.resource, &access.range)
        }
    }
}

/// Of a draw's fixed-function units, but for its [`simultaneous_targets`]. Earlier work that writes its indices must
/// have run.
pub(crate) fn touches_of_draw(draw: &DrawCommand) -> Vec<Touch> {
    let mut touches = Vec::new();
    vertices::add_fetches(draw, &mut touches);
    touches.extend(
        access::rate_image(draw).map(|read| Touch { is_vague: true, ..Touch::of_access(&read, Agent::Fetcher) }),
    );
    access::for_each_buffer(draw, &mut |access| {
        if access.usage == BarrierAccess::STREAM_OUTPUT {
            touches.push(Touch { is_vague: true, ..Touch::of_access(&access, Agent::OutputMerger) });
        }
    });
    access::for_each_target(draw, &mut |access| {
        if !is_simultaneous(access.resource) {
            touches.push(Touch::of_access(&access, Agent::OutputMerger));
        }
    });
    touches
}

/// The bytes that a draw may write of simultaneous-access targets. They count only once they are measured.
pub(crate) fn simultaneous_targets(draw: &DrawCommand) -> Vec<Touch> {
    let mut touches = Vec::new();
    access::for_each_target(draw, &mut |mut access| {
        if is_simultaneous(access.resource) {
            let rect = draw.state.scissors.iter().copied().reduce(Rect::union).unwrap_or_default();
            let slices = access.range.volume.map_or(0..u32::MAX, |volume| volume.front..volume.back);
            access.range.volume = Some(Volume { rect, front: slices.start, back: slices.end });
            touches.push(Touch::of_access(&access, Agent::OutputMerger));
        }
    });
    touches
}

/// Runs the work, and finds what its writes change. The output merger's writes are cut down to that.
pub(crate) fn measure_changes<T>(touches: &mut [Touch], work: impl FnOnce() -> T) -> T {
    let is_measured = |touch: &Touch| {
        touch.writes() && touch.agent != Agent::MergerOrCopier && touch.bytes.count() <= LARGEST_COMPARED
    };
    let snapshots =
        touches.iter().map(|touch| is_measured(touch).then(|| Snapshot::take(&touch.resource.region, &touch.bytes)));
    let snapshots: Vec<_> = snapshots.collect();
    let result = work();
    let changes: Vec<_> = snapshots.into_iter().map(|snapshot| Some(snapshot?.changed())).collect();
    for (touch, changed) in touches.iter_mut().zip(changes) {
        let Some(changed) = changed else { continue };
        if touch.agent == Agent::OutputMerger {
            touch.bytes = changed.clone();
        }
        touch.changed = changed;
    }
    result
}

impl Touch {
    pub fn byte_count(&self) -> u64 {
        self.bytes.count()
    }
}
