//! What a finding says of where it is, and when it is looked for.

use tilepass::report::{ShaderPlace, Suppressions};
use tilepass_shader::container::{self, Container};

use super::rig::*;
use crate::kit::*;

fn place(report: &Report) -> &ShaderPlace {
    report.findings[0].shader.as_ref().unwrap_or_else(|| panic!("{report}"))
}

#[track_caller]
fn assert_line(report: &Report, entry_point: &str, line: u32) {
    let ShaderPlace { entry_point: name, file, line: found, .. } = place(report);
    assert_eq!((name.as_deref(), *found), (Some(entry_point), Some(line)), "{report}");
    assert!(file.as_ref().unwrap().ends_with("located.hlsl"), "{report}");
    assert!(report.findings[0].message.contains(&format!("located.hlsl:{line}")), "{report}");
}

#[test]
fn embedded_debug_information_gives_the_line_inside_an_inlined_function() {
    for report in (Run { x: 0.5, y: 2.0, ..run("vs_half ps_located", 0, 0) }).reports(|_| {}) {
        assert_line(&report, "ps_located", 8);
        assert_eq!(place(&report).thread, "pixel (0,0)");
        assert!(report.to_sarif(".".as_ref()).contains(r#""startLine": 8"#));
    }
}

#[test]
fn a_race_between_groups_names_the_store() {
    for report in (Run { count: 3, ..run("cs_located_blur", 1, 0) }).reports(|_| {}) {
        assert_eq!(summaries(&report), ["warning uav-race result"]);
        assert_line(&report, "cs_located_blur", 30);
        assert_eq!(place(&report).thread, "group (1,0,0)");
    }
}

fn race_in(shader: Vec<u8>) -> Report {
    let mut gpu = Gpu::with(|_| {});
    run("cs_located", 0, 1).submit(&mut gpu, &[shader]);
    gpu.finish()
}

#[test]
fn a_pdb_beside_the_program_gives_the_lines_of_both_sides() {
    let read = |name| std::fs::read(shader_path(name)).unwrap();
    let dxbc = read("cs_located.dxbc");
    let dxbc = Container::parse(&dxbc).unwrap();
    let name = [b"\0\0\x12\0", &b"out\\fxc_shader.pdb\0"[..]].concat();
    let parts: Vec<_> = dxbc.parts().filter(|part| part.0 != *b"SPDB").chain([(*b"ILDN", &name[..])]).collect();
    let forms = [
        (container::write(&parts), "fxc_shader.pdb", dxbc.part(*b"SPDB").unwrap().to_vec()),
        (read("cs_located.dxil"), "cs_located.pdb", read("cs_located.pdb")),
    ];
    for (shader, name, pdb) in forms {
        let path = std::env::current_exe().unwrap().with_file_name(name);
        std::fs::write(&path, &pdb).unwrap();
        let located = race_in(shader.clone());
        std::fs::write(&path, &pdb[..pdb.len() / 3]).unwrap();
        let with_broken_pdb = race_in(shader);
        std::fs::remove_file(path).unwrap();

        assert_line(&located, "cs_located", 22);
        assert!(located.findings[0].message.contains("located.hlsl:21"), "{located}");
        assert_eq!(place(&with_broken_pdb).line, None);
        assert_eq!(place(&with_broken_pdb).instruction, place(&located).instruction);
    }
}

#[test]
fn a_finding_names_the_first_thread_on_any_number_of_workers() {
    let cases = [
        (Run { count: 300, ..run("cs_scatter", 0, 0) }, "thread (0,0,0) of group (16,0,0)"),
        (Run { x: 20.0, y: 7.0, count: 2, ..run("vs_half ps_root", 0, 0) }, "pixel (7,0)"),
        (run("vs_gather ps_extra", SOURCE_WORDS - 2, 1), "vertex 2 of instance 0"),
    ];
    for (faulty, thread) in cases {
        let [alone, shared] = [1, 4].map(|threads| faulty.reports(|desc| desc.render.threads = threads));
        for (alone, shared) in alone.iter().zip(&shared) {
            let [alone, shared] =
                [alone, shared].map(|report| report.findings.iter().find(|each| each.shader.is_some()).unwrap());
            assert_eq!(alone.shader.as_ref().unwrap().thread, thread);
            assert_eq!((&alone.message, &alone.fingerprint), (&shared.message, &shared.fingerprint));
        }
    }
}

#[test]
fn a_fault_that_repeats_is_one_finding_and_goes_to_the_info_queue() {
    let mut gpu = Gpu::with(|_| {});
    for _ in 0..3 {
        run("cs_swap", 0, 1).submit(&mut gpu, &[std::fs::read(shader_path("cs_swap.dxil")).unwrap()]);
    }
    let messages = gpu.device.info_queue().messages();
    assert_eq!(messages.iter().filter(|message| message.description.starts_with("shader-fault: race")).count(), 3);
    let mut report = gpu.finish();
    assert_eq!((summaries(&report).len(), report.findings[0].occurrences), (1, 3));
    assert_eq!(place(&report).entry_point.as_deref(), Some("cs_swap"));
    let file = b"[[suppress]]\nkind = 'shader-fault'\nhow = 'group-memory-race'";
    Suppressions::from_toml(file).unwrap().apply(&mut report);
    assert!(!report.fails(Severity::Warning));
}

#[test]
fn skipping_shader_faults_keeps_undefined_values_and_rules_alone_keep_neither() {
    let cases = [
        (run("cs_wide_swap", 0, 0), 0),
        (run("cs_cube", 1, 0), 0),
        (run("cs_slots", 32, 33), 1),
        (run("cs_local", 4, 4), 1),
    ];
    for (faulty, left) in cases {
        for report in faulty.reports(|desc| desc.skipped_kinds = vec![Kind::ShaderFault]) {
            assert_eq!(summaries(&report).len(), left, "{report}");
        }
        for report in faulty.reports(|desc| desc.check = Check::Rules) {
            assert!(report.findings.iter().all(|finding| finding.kind == Kind::Rule), "{report}");
        }
    }
}
