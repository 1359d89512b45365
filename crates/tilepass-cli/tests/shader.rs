//! `tilepass shader`, on the shader crate's test shaders.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn test_shader(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tilepass-shader/tests/shaders").join(name)
}

fn run(file: &Path) -> Output {
    Command::new(env!("CARGO_BIN_EXE_tilepass")).arg("shader").arg(file).output().unwrap()
}

/// The declarations, the IR before optimising and the IR after it.
fn sections(name: &str) -> [String; 3] {
    let output = run(&test_shader(name));
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let (head, listings) = text.split_once("; before optimising").unwrap();
    let (before, after) = listings.split_once("; after optimising").unwrap();
    [head, before, after].map(str::to_owned)
}

#[test]
fn a_shader_is_listed_with_its_resources() {
    for name in ["vs_transform.dxbc", "vs_transform.dxil"] {
        let [head, _, after] = sections(name);
        assert!(head.starts_with("; Vertex shader") && head.contains("; range0: b0, space0"), "{head}");
        // A 4×4 matrix times a position, and the vertex's number as a float.
        assert_eq!(after.matches("ConstantLoad [range0]").count(), 16, "{after}");
        assert_eq!(after.matches("v0.x").count(), 4, "{after}");
        assert!(after.contains("UintToFloat VertexId"), "{after}");
    }
}

#[test]
fn a_short_counted_loop_is_shown_before_optimising_but_not_after() {
    let [_, before, after] = sections("cs_counted_loops.dxil").map(|text| text.matches("; a loop").count());
    assert!(after < before, "{before} loops became {after}");
}

#[test]
fn what_is_no_shader_is_a_usage_error_that_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let whole = fs::read(test_shader("vs_transform.dxil")).unwrap();
    fs::write(folder.path().join("cut"), &whole[..whole.len() / 2]).unwrap();
    fs::write(folder.path().join("empty"), "").unwrap();
    let cases = [
        (folder.path().join("missing"), "cannot read"),
        (folder.path().to_owned(), "cannot read"),
        (folder.path().join("empty"), "is not a compiled shader"),
        (test_shader("graphics.hlsl"), "is not a compiled shader"),
        (folder.path().join("cut"), "the shader is corrupt"),
    ];
    for (file, reason) in cases {
        let output = run(&file);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{message}");
        assert!(message.contains(reason) && message.contains(file.to_str().unwrap()), "{message}");
        assert!(output.stdout.is_empty());
    }
}
