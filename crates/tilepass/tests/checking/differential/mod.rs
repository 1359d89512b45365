//! Random frames hold the checker to its meaning.

mod frame;
mod generate;
mod varying;

use self::frame::{Begin, Command, End, Frame, Plane};
use crate::kit::*;

const FILLINGS: [Undefined; 3] = [Undefined::Poison, Undefined::Keep, Undefined::Zero];

#[test]
fn if_undefined_contents_change_the_output_there_is_a_finding() {
    let mut changed = 0;
    let mut unchanged = 0;
    for seed in 0..120 {
        let frame = generate::frame(seed, false);
        let [(pixels, report), others @ ..] = FILLINGS.map(|filling| frame.run(filling));
        assert!(report.findings.iter().all(|finding| finding.kind != Kind::Rule), "seed {seed}: {report}");
        let differs = others.iter().any(|(other, _)| *other != pixels);
        let (rehearsed_pixels, rehearsed) = frame.run_after_rehearsal(Undefined::Poison);
        assert!(rehearsed_pixels == pixels, "seed {seed}: {frame:#?}");
        for report in others.iter().map(|(_, report)| report).chain([&report, &rehearsed]) {
            assert!(!differs || report.fails(Severity::Warning), "seed {seed}: no finding in {frame:#?}");
        }
        *if differs { &mut changed } else { &mut unchanged } += 1;
    }
    assert!(changed > 15 && unchanged > 15, "{changed} frames changed and {unchanged} did not");
}

#[test]
fn frames_built_to_be_correct_have_no_finding() {
    for seed in 0..120 {
        let frame = generate::frame(seed, true);
        let (pixels, report) = frame.run(Undefined::Poison);
        assert!(!report.fails(Severity::Warning), "seed {seed}: {report}{frame:#?}");
        assert!(frame.run(Undefined::Zero).0 == pixels, "seed {seed}: {frame:#?}");
    }
}

#[test]
fn following_advice_keeps_the_pixels_and_saves_what_it_promised() {
    let mut followed = Vec::new();
    for seed in 0..80 {
        let frame = generate::frame(seed, true);
        let (pixels, report) = frame.run(Undefined::Poison);
        for advice in &report.findings {
            let (new_pixels, new_report) = follow(frame.clone(), advice).run(Undefined::Poison);
            let moved = |report: &Report| report.traffic.loaded + report.traffic.stored;
            assert!(
                new_pixels == pixels && !new_report.fails(Severity::Warning),
                "seed {seed}: {advice}\n{new_report}{frame:#?}"
            );
            assert_eq!(
                moved(&report) - moved(&new_report),
                advice.bytes.unwrap() * advice.occurrences,
                "seed {seed}: {advice}\n{frame:#?}"
            );
            followed.push(advice.kind);
        }
    }
    for kind in [Kind::WastedLoad, Kind::WastedStore, Kind::LateResolve, Kind::ClearBeforePass, Kind::MergeablePasses] {
        assert!(followed.contains(&kind), "no frame had {kind}");
    }
}

fn follow(mut frame: Frame, advice: &report::Finding) -> Frame {
    let index = Frame::command_named(advice.place.as_ref().unwrap().markers.as_ref().unwrap());
    let plane = Plane::named(advice.resource.as_ref().unwrap(), advice.subresource.unwrap());
    let (before, [pass, after @ ..]) = frame.commands.split_at_mut(index) else { unreachable!() };
    let Command::Pass { accesses, .. } = pass else { panic!("advice on {pass:?}") };
    let (_, begin, end) = accesses.iter_mut().find(|access| access.0 == plane).unwrap();
    match advice.kind {
        Kind::WastedLoad => *begin = Begin::Discard,
        Kind::WastedStore => {
            *end = if let End::Resolve { to, .. } = *end { End::Resolve { to, keeps: false } } else { End::Discard }
        }
        Kind::LateResolve => {
            let call = after.iter_mut().find(|command| matches!(command, Command::Resolve { .. })).unwrap();
            let Command::Resolve { to } = std::mem::replace(call, Command::Nothing) else { unreachable!() };
            *end = End::Resolve { to, keeps: false };
        }
        Kind::ClearBeforePass => {
            let call = before
                .iter_mut()
                .rfind(|command| matches!(command, Command::Clear(cleared, ..) if *cleared == plane))
                .unwrap();
            let Command::Clear(_, color, _) = std::mem::replace(call, Command::Nothing) else { unreachable!() };
            *begin = Begin::Clear(color);
        }
        _ => {
            let Some(Command::Pass { accesses: first, .. }) = before.last_mut() else {
                panic!("no pass to merge with")
            };
            let subject = advice.message.lines().nth(1).unwrap();
            for ((plane, _, end), (_, begin, _)) in first.iter_mut().zip(accesses) {
                if subject.contains(&plane.description()) {
                    *end = End::OnTile;
                    *begin = Begin::OnTile;
                }
            }
        }
    }
    frame
}
