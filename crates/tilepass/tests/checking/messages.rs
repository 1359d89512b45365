//! What a finding tells a person.

use crate::kit::*;

fn faulty_frame(gpu: &mut Gpu, scene: &Thing) {
    gpu.pass(&[(scene, CLEAR, STORE)], &[]);
    gpu.list.begin_event("Frame");
    gpu.list.begin_event("Particles");
    gpu.pass(&[(scene, FRESH, STORE)], &[fill(LEFT), fill(LEFT), glass(WHOLE), glass(WHOLE)]);
    gpu.list.end_event();
    gpu.list.end_event();
    gpu.submit();
}

fn after_frames(name: &str, frames: u32) -> Gpu {
    let mut gpu = Gpu::new(Undefined::Poison, "dxbc");
    let scene = gpu.make(name, COLOR);
    (0..frames).for_each(|_| faulty_frame(&mut gpu, &scene));
    gpu
}

#[test]
fn a_message_says_what_where_why_and_what_to_change() {
    let wanted = "\
undefined contents read by blending
  \"scene colour\", 3,540 pixels in (41,0)-(100,60)
  read       by draw 3 of pass 2 \"Frame/Particles\"
  undefined  since that pass began with DISCARD
  fix        begin with PRESERVE to keep what was drawn before, or with CLEAR";
    let gpu = after_frames("scene colour", 1);
    assert_eq!(gpu.device.report().findings[0].message, wanted);
    let messages = gpu.device.info_queue().messages();
    let errors: Vec<_> = messages.iter().filter(|message| message.severity == tilepass::Severity::Error).collect();
    assert_eq!(Vec::from_iter(errors.iter().map(|error| &error.description)), [&format!("undefined-read: {wanted}")]);
}

#[test]
fn a_finding_carries_the_stacks_of_the_reader_and_the_origin() {
    let finding = after_frames("scene", 1).finish().findings.remove(0);
    let reader = finding.place.unwrap();
    let origin = finding.origin.unwrap().place.unwrap();
    assert_eq!([reader.call.as_str(), &origin.call], ["DrawInstanced", "BeginRenderPass"]);
    for (place, file) in [(reader, "kit/draw.rs"), (origin, "kit/pass.rs")] {
        assert!(place.stack[0].file.as_ref().unwrap().ends_with(file), "{:?}", place.stack);
        let caller = place.stack.iter().find(|frame| frame.function.as_ref().unwrap().ends_with("faulty_frame"));
        assert_eq!(caller.unwrap().line, Some(9));
    }
}

#[test]
fn a_report_does_not_grow_with_the_frames() {
    let [few, many] = [3, 300].map(|frames| after_frames("scene", frames).finish());
    assert_eq!((many.findings.len(), many.timeline.len()), (few.findings.len(), 2));
    assert!(many.findings.iter().all(|finding| finding.occurrences == 300), "{many}");
}

#[test]
fn a_name_stays_on_its_line() {
    let name = "<b>\"a\\b\"\n\u{1b}[31m";
    let report = after_frames(name, 1).finish();
    assert_eq!(report.findings[0].resource.as_deref(), Some(name));
    assert!(report.to_string().contains(r#"  "<b>\"a\\b\"\n\u{1b}[31m", 3,540 pixels"#), "{report}");
}

#[test]
fn a_resource_with_no_name_is_described() {
    let report = after_frames("", 1).finish();
    assert_eq!(report.findings[0].resource.as_deref(), Some("100×60 RGBA8 target"));
}

fn picture_of(mut report: Report) -> Vec<[u8; 3]> {
    use base64::Engine;
    let picture = report.findings.remove(0).picture.unwrap();
    let file = std::io::Cursor::new(base64::prelude::BASE64_STANDARD.decode(picture).unwrap());
    let mut pixels = vec![[0; 3]; 100 * 60];
    png::Decoder::new(file).read_info().unwrap().next_frame(pixels.as_flattened_mut()).unwrap();
    pixels
}

#[test]
fn the_picture_shows_the_pixels_that_were_read() {
    let pixels = picture_of(after_frames("scene", 1).finish());
    assert!(pixels.iter().enumerate().all(|(index, &pixel)| (pixel == [255, 45, 45]) == (index % 100 >= 41)));
}

#[test]
fn the_picture_dims_what_is_defined_and_hatches_the_rest() {
    let formats = [Format::B8G8R8A8Unorm, Format::R16G16B16A16Float, Format::R32G32B32A32Float, Format::R8Unorm];
    for (format, dimmed_red) in formats.into_iter().zip([[170, 0, 0], [170, 0, 0], [170, 0, 0], [170; 3]]) {
        let pixels = picture_of(report_of(|gpu| {
            let half = gpu.half_drawn(ResourceDesc { format, ..COLOR });
            gpu.show(reading(PATCH, "ps_load", &half));
        }));
        let hatching = [[96, 88, 120], [64, 58, 84]];
        assert_eq!(
            [pixels[40], pixels[41], pixels[45], pixels[1041]],
            [dimmed_red, hatching[0], hatching[1], [255, 45, 45]]
        );
    }
}

#[test]
fn a_broken_rule_is_one_finding_with_its_id() {
    let report = report_of(|gpu| {
        let scene = gpu.make("scene", COLOR);
        (0..3).for_each(|_| gpu.pass(&[(&scene, BeginningAccess::NoAccess, STORE)], &[]));
    });
    let rules = report.findings.iter().filter(|finding| finding.kind == Kind::Rule);
    assert_eq!(
        Vec::from_iter(rules.map(|rule| (rule.severity, rule.id, rule.occurrences))),
        [(Severity::Error, Some(1213), 3)]
    );
}
