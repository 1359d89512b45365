//! The captured frame, its thumbnails, and the hashes of what passes wrote.

use std::io::Read;

use base64::Engine;
use tilepass::report::{Capture, Picture, TexelEncoding};

use crate::kit::*;

fn captured(frame: impl FnOnce(&mut Gpu)) -> Report {
    let mut gpu = Gpu::with(|desc| {
        desc.capture.thumbnails = true;
        desc.capture.hashes = true;
        desc.frame_end = "readback=screen".parse().unwrap();
    });
    frame(&mut gpu);
    gpu.finish()
}

/// Each step, as `pass 2: scene > screen`.
fn outline(capture: &Capture) -> Vec<String> {
    let names = |resources: Vec<usize>| {
        let textures = resources.into_iter().map(|index| &capture.resources[index]).filter(|one| !one.is_buffer);
        textures.map(|one| one.name.as_str()).collect::<Vec<_>>().join(" ")
    };
    let line = |step: &report::CapturedStep| {
        let writes = step.writes.iter().map(|write| write.resource).collect();
        format!("{}: {} > {}", step.title, names(step.reads.clone()), names(writes))
    };
    capture.steps.iter().map(line).collect()
}

/// The channels of a texel that was taken, and its undefined bits, read as docs/report.md says.
fn texel(picture: &Picture, x: u32, y: u32) -> (Vec<f32>, u8) {
    let mut planes = Vec::new();
    let compressed = base64::prelude::BASE64_STANDARD.decode(&picture.texels).unwrap();
    flate2::read::ZlibDecoder::new(&compressed[..]).read_to_end(&mut planes).unwrap();
    let [columns, rows] = [picture.width, picture.height].map(|side| side.div_ceil(picture.stride));
    let index = (y / picture.stride * columns + x / picture.stride) as usize;
    let mut bytes: Vec<u8> = planes.chunks((columns * rows) as usize).map(|plane| plane[index]).collect();
    let undefined = bytes.pop().unwrap();
    let values = match picture.encoding {
        TexelEncoding::Unorm8 => bytes.into_iter().map(f32::from).collect(),
        _ => bytes.chunks(4).map(|word| f32::from_le_bytes(word.try_into().unwrap())).collect(),
    };
    (values, undefined)
}

fn two_passes(gpu: &mut Gpu, [scene, screen]: &[Thing; 2], color: [f32; 4]) {
    gpu.pass(&[(scene, CLEAR, STORE)], &[Draw { color, ..fill(PATCH) }, fill(LEFT)]);
    gpu.pass(&[(screen, FRESH, STORE)], &[reading(WHOLE, "ps_load", scene)]);
    gpu.read_back(screen);
}

#[test]
fn the_last_frame_is_listed_with_what_each_step_read_and_wrote() {
    let report = captured(|gpu| {
        let targets = ["scene", "screen"].map(|name| gpu.make(name, COLOR));
        two_passes(gpu, &targets, RED);
        two_passes(gpu, &targets, [0.0, 1.0, 0.2, 1.0]);
    });
    let capture = report.capture.unwrap();
    assert_eq!(capture.frame, 2);
    assert_eq!(outline(&capture), ["pass 1:  > scene", "pass 2: scene > screen", "CopyTextureRegion: screen > "]);
    assert_eq!(Vec::from_iter(capture.steps.iter().map(|step| step.work)), [2, 1, 0]);
    assert_eq!(texel(&capture.picture.unwrap(), 50, 20), (vec![0.0, 255.0, 51.0, 255.0], 0));
    assert_eq!(
        Vec::from_iter(report.hashes.iter().map(|step| step.captured)),
        [None, None, None, Some(0), Some(1), Some(2)]
    );
}

#[test]
fn a_frame_can_be_chosen_and_nothing_is_kept_unasked() {
    let run = |change: fn(&mut CaptureDesc)| {
        let mut gpu = Gpu::with(|desc| {
            change(&mut desc.capture);
            desc.frame_end = "readback=screen".parse().unwrap();
        });
        let targets = ["scene", "screen"].map(|name| gpu.make(name, COLOR));
        (0..3).for_each(|_| two_passes(&mut gpu, &targets, RED));
        gpu.finish()
    };
    let second = run(|capture| capture.frame = 2.try_into().ok()).capture.unwrap();
    assert_eq!((second.frame, second.steps.len()), (2, 3));
    assert!(second.steps.iter().flat_map(|step| &step.writes).all(|write| write.picture.is_none()));
    assert_eq!(run(|capture| capture.frame = 9.try_into().ok()).notes, ["frame 9 did not run, so none was captured"]);
    let plain = run(|_| {});
    assert!(plain.capture.is_none() && plain.hashes.is_empty());
}

#[test]
fn a_thumbnail_has_exact_values_even_of_a_target_that_is_discarded() {
    let report = captured(|gpu| {
        let scene = gpu.make("scene", FLOAT);
        let depth = gpu.make("depth", DEPTH);
        let at = |rect, depth| Draw { color: [8.0, 0.5, 0.0, 1.0], depth, ..depth_tested(rect, ComparisonFunc::Less) };
        gpu.pass(&[(&scene, FRESH, STORE), (&depth, CLEAR, DROP)], &[at(LEFT, 0.75), at(PATCH, 0.5)]);
    });
    let capture = report.capture.unwrap();
    let [scene, depth] = [0, 1].map(|index| capture.steps[0].writes[index].picture.as_ref().unwrap());
    assert_eq!(texel(scene, 3, 3), (vec![8.0, 0.5, 0.0, 1.0], 0));
    assert_eq!(texel(scene, 90, 50).1, 0b1111);
    assert_eq!((scene.range, scene.is_linear), ([0.0, 8.0], true));
    assert_eq!([(3, 3), (50, 20), (90, 50)].map(|(x, y)| texel(depth, x, y)), [0.75, 0.5, 1.0].map(|z| (vec![z], 0)));
    assert_eq!((depth.range, depth.is_linear), ([0.5, 0.75], false));
}

#[test]
fn thumbnails_shrink_to_keep_a_long_frame_small() {
    const PASSES: usize = 300;
    let report = captured(|gpu| {
        let scene = gpu.make("scene", FLOAT);
        (0..PASSES).for_each(|_| gpu.pass(&[(&scene, CLEAR, STORE)], &[]));
    });
    let steps = report.capture.unwrap().steps;
    // 300 of 100 by 60 texels, at 20 bytes each, are over 16 MiB. A quarter of that is not.
    let strides: Vec<_> = steps.iter().map(|step| step.writes[0].picture.as_ref().unwrap().stride).collect();
    assert_eq!(strides, [2; PASSES]);
    assert_eq!(texel(steps[0].writes[0].picture.as_ref().unwrap(), 98, 58), (RED.to_vec(), 0));
}

#[test]
fn a_pass_that_stays_on_the_tile_has_a_hash_of_its_own() {
    let hashes = |second_color| {
        let report = captured(|gpu| {
            let scene = gpu.make("scene", COLOR);
            let (stays, is_there) = local(LocalUsage::Render, 0);
            gpu.pass(&[(&scene, CLEAR, stays)], &[fill(LEFT)]);
            gpu.pass(&[(&scene, is_there, STORE)], &[Draw { color: second_color, ..fill(PATCH) }]);
        });
        [0, 1].map(|pass| report.hashes[pass].outputs[0].hash.clone())
    };
    let (red, blue) = (hashes(RED), hashes(GLASS));
    assert!(red[0] == blue[0] && red[1] != blue[1]);
}

#[test]
fn what_depends_on_an_open_order_is_not_comparable_until_it_is_replaced() {
    let report = captured(|gpu| {
        let [words, copy, zeros] = ["words", "copy", "zeros"].map(|name| gpu.make(name, BUFFER));
        let screen = gpu.make("screen", COLOR);
        // Sums are the same in any order.
        gpu.dispatch("cs_count_words", &words, None, [1, 1]);
        let call = |list: &mut CommandList| {
            list.set_root_unordered_access_view(BindPoint::Graphics, DESTINATION, words.resource.gpu_address());
            list.draw(0..4, 0..1);
        };
        gpu.implicit_pass(&screen, None, &[Draw { pixel_shader: "ps_store_words", call: Some(&call), ..fill(PATCH) }]);
        gpu.copy(&copy, &words);
        gpu.dispatch("cs_count_words", &copy, None, [1, 1]);
        gpu.copy(&copy, &zeros);
        gpu.dispatch("cs_count_words", &copy, None, [1, 1]);
    });
    assert_eq!(Vec::from_iter(report.hashes.iter().map(|step| step.is_not_comparable)), [false, true, true, false]);
}

#[test]
fn both_sides_of_a_race_name_their_steps() {
    let report = captured(|gpu| {
        let [words, other] = ["words", "other"].map(|name| gpu.make(name, BUFFER));
        for (marker, buffer, value) in [("first", &words, 1), ("between", &other, 2), ("then", &words, 3)] {
            gpu.list.begin_event(marker);
            gpu.store(buffer, 0, value);
            gpu.list.end_event();
        }
    });
    let (race, steps) = (&report.findings[0], &report.capture.as_ref().unwrap().steps);
    let sides = [&race.partner, &race.place].map(|side| side.as_ref().unwrap().step.as_ref().unwrap());
    assert_eq!(sides, [&steps[0].fingerprint, &steps[2].fingerprint]);
    assert!(report.to_html().contains(r#"data-steps="0 2" data-resources="0""#));
}
