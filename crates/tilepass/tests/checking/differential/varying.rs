//! Advice is followed as a programmer would: by changing its place for every frame.

use std::sync::Arc;

use super::frame::{Begin, Command, End, Frame, Plane};
use super::generate;
use crate::kit::*;

#[test]
fn following_advice_keeps_the_picture_of_every_frame_however_the_frames_differ() {
    let mut followed = Vec::new();
    for seed in 0..100 {
        let frames = generate::varying_frames(seed);
        let (pictures, report) = Frame::run_all(&frames, Gpu::with(|_| {}));
        assert!(!report.fails(Severity::Warning), "seed {seed}: {report}");
        for advice in &report.findings {
            let (new_pictures, new_report) = Frame::run_all(&follow(&frames, advice), Gpu::with(|_| {}));
            let is_safe = new_pictures == pictures && !new_report.fails(Severity::Warning);
            assert!(is_safe, "seed {seed}: {advice}\n{new_report}{frames:#?}");
            followed.push(advice.kind);
        }
        let following = Gpu::with(|desc| desc.followed_advice = Some(Arc::new(report)));
        let (new_pictures, new_report) = Frame::run_all(&frames, following);
        assert!(new_pictures == pictures && !new_report.fails(Severity::Warning), "seed {seed}: {new_report}");
    }
    for kind in [Kind::WastedLoad, Kind::WastedStore, Kind::LateResolve, Kind::ClearBeforePass, Kind::MergeablePasses] {
        assert!(followed.contains(&kind), "no program had {kind}");
    }
}

fn follow(frames: &[Frame], advice: &report::Finding) -> Vec<Frame> {
    let index_of = |place: &report::Place| Frame::command_named(place.markers.as_ref().unwrap());
    let pass = index_of(advice.place.as_ref().unwrap());
    let plane = Plane::named(advice.resource.as_ref().unwrap(), advice.subresource.unwrap());
    let partner = advice.partner.as_ref().map(index_of);
    // The partner as it is in the frames in which it runs.
    let mut partners = frames.iter().filter_map(|frame| Some(frame.commands[partner?].clone()));
    let moved = partners.find(|command| !matches!(command, Command::Nothing));

    let mut frames = frames.to_vec();
    for Frame { commands, .. } in &mut frames {
        if let Some((_, begin, end)) = access_of(&mut commands[pass], plane) {
            match (advice.kind, &moved) {
                (Kind::WastedLoad, _) => *begin = Begin::Discard,
                (Kind::WastedStore, _) if let End::Resolve { keeps, .. } = end => *keeps = false,
                (Kind::WastedStore, _) => *end = End::Discard,
                (Kind::LateResolve, &Some(Command::Resolve { to })) => *end = End::Resolve { to, keeps: false },
                (Kind::ClearBeforePass, &Some(Command::Clear(_, color, _))) => *begin = Begin::Clear(color),
                (Kind::MergeablePasses, _) => *begin = Begin::OnTile,
                _ => panic!("{advice} has the partner {moved:?}"),
            }
        }
        match partner.map(|partner| &mut commands[partner]) {
            Some(before) if advice.kind == Kind::MergeablePasses => {
                access_of(before, plane).into_iter().for_each(|(.., end)| *end = End::OnTile);
            }
            Some(call) => *call = Command::Nothing,
            None => {}
        }
    }
    frames
}

fn access_of(command: &mut Command, plane: Plane) -> Option<&mut (Plane, Begin, End)> {
    let Command::Pass { accesses, .. } = command else { return None };
    accesses.iter_mut().find(|access| access.0 == plane)
}
