//! Compiles a container, verifying its IR after each pass, and runs what comes of it.

use std::sync::Arc;

use tilepass_lanes::{FloatMode, Level, lanes_mut};
use tilepass_shader::container::{self, Container, FourCc};
use tilepass_shader::{Binding, BoundShader, Checking, Environment, Executor, Invocation, Library, Shader, Threads};

const CHECKSUM: std::ops::Range<usize> = 4..20;

/// Runs the bytes as they are, but for the checksum, which no mutation would get past.
pub fn run_container(bytes: &[u8]) {
    if let Ok(shader) = Shader::parse_verified(&unsigned(bytes)) {
        run_shader(shader, bytes.len().is_multiple_of(8));
    }
}

/// Reads a library's subobjects, and runs each of its exports.
pub fn run_library(bytes: &[u8]) -> libfuzzer_sys::Corpus {
    if !Container::parse(bytes).is_ok_and(|parsed| parsed.part(*b"RDAT").is_some()) {
        return libfuzzer_sys::Corpus::Reject;
    }
    if let Ok(library) = Library::parse(&unsigned(bytes)) {
        for export in library.exports() {
            std::hint::black_box(library.defines(export.name()));
            if let Ok(shader) = library.compile_verified(export) {
                run_shader(shader, bytes.len().is_multiple_of(8));
            }
        }
    }
    libfuzzer_sys::Corpus::Keep
}

fn unsigned(bytes: &[u8]) -> Vec<u8> {
    let mut unsigned = bytes.to_vec();
    unsigned.get_mut(CHECKSUM).unwrap_or_default().fill(0);
    unsigned
}

fn run_shader(shader: Shader, is_native: bool) {
    let shader = Arc::new(shader);
    if is_native {
        shader.compile_to_native();
    }
    for checking in [Checking::Off, Checking::ResourcesAndInputs] {
        let constants = Binding::Constants { words: (0..32).collect(), range: 0..32 };
        run(&BoundShader::new(shader.clone(), vec![constants; 2], checking));
    }
}

/// Keeps only inputs that are containers with code in one of these parts, so that the effort goes into that code.
pub fn run_code(bytes: &[u8], names: &[FourCc]) -> libfuzzer_sys::Corpus {
    let Ok(parsed) = Container::parse(bytes) else { return libfuzzer_sys::Corpus::Reject };
    if !parsed.parts().any(|(name, _)| names.contains(&name)) {
        return libfuzzer_sys::Corpus::Reject;
    }
    let is_kept = |(name, _): &(FourCc, &[u8])| names.contains(name) || name[1..3] == *b"SG" || name == b"PCSG";
    run_container(&container::write(&parsed.parts().filter(is_kept).take(8).collect::<Vec<_>>()));
    libfuzzer_sys::Corpus::Keep
}

fn run(bound: &BoundShader) {
    let _mode = FloatMode::flush_denormals();
    let mut executor = Executor::new(Level::best());
    let reflection = bound.shader().reflection();
    let environment = Environment { instruction_limit: 5_000, ..Environment::default() };
    if reflection.stage.has_groups() {
        let _ = executor.dispatch(bound, [2, 1, 1], Threads::Groups(0..2), &environment, &mut |_, _| {});
        return;
    }
    for row in executor.inputs(bound) {
        lanes_mut(row).iter_mut().zip(0..).for_each(|(word, lane)| *word = lane);
    }
    if executor.run(bound, &Invocation { environment, ..Invocation::of_lanes(20) }).is_ok() {
        let outputs = (0..reflection.output_slots.len()).map(|slot| executor.output(bound, slot).lane(19));
        std::hint::black_box((outputs.max(), executor.emitted(19).count()));
    }
}
