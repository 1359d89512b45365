use std::sync::Arc;

use tilepass_lanes::{FloatMode, Level};
use tilepass_shader::container::{self, Container};
use tilepass_shader::*;

use crate::harness::shader_folder;

fn compiled_shaders() -> Vec<Vec<u8>> {
    let mut files: Vec<_> = shader_folder().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension != "hlsl"));
    files.sort();
    files.iter().map(|file| std::fs::read(file).unwrap()).collect()
}

/// The container with its code changed, and its checksum right again.
fn with_code(bytes: &[u8], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let container = Container::parse(bytes).unwrap();
    let mut parts: Vec<_> = container.parts().collect();
    let position = parts.iter().position(|(name, _)| matches!(name, b"SHEX" | b"SHDR" | b"DXIL")).unwrap();
    let mut code = parts[position].1.to_vec();
    change(&mut code);
    parts[position].1 = &code;
    container::write(&parts)
}

/// A `ps_5_0` of these tokens.
fn pixel_shader(tokens: &[u32]) -> Result<Shader, ShaderError> {
    let code: Vec<u8> =
        [0x50, tokens.len() as u32 + 2].iter().chain(tokens).flat_map(|word| word.to_le_bytes()).collect();
    Shader::parse_verified(&container::write(&[(*b"SHEX", &code)]))
}

#[test]
fn truncated_or_altered_containers_are_corrupt() {
    for bytes in compiled_shaders() {
        let mut altered = bytes.clone();
        *altered.last_mut().unwrap() ^= 1;
        let halved = with_code(&bytes, |code| code.truncate(code.len() / 2));
        for bad in [&bytes[..bytes.len() - 1], &bytes[..20], &altered, &halved] {
            assert!(matches!(Shader::parse_verified(bad), Err(ShaderError::Corrupt(_))));
        }
    }
}

#[test]
fn changed_code_is_refused_or_runs_to_an_end() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut executor = Executor::new(Level::best());
    let environment = Environment { instruction_limit: 10_000, ..Environment::default() };
    let _mode = FloatMode::flush_denormals();
    let mut refused = 0;
    let mut ran = 0;
    for bytes in compiled_shaders() {
        for _ in 0..100 {
            let changed = with_code(&bytes, |code| {
                let position = random.usize(..code.len());
                code[position] ^= 1 << random.u8(..8);
            });
            let Ok(shader) = Shader::parse_verified(&changed) else {
                refused += 1;
                continue;
            };
            let bound = BoundShader::new(Arc::new(shader), Vec::new(), Checking::ResourcesAndInputs);
            let outcome = match bound.shader().reflection().stage {
                Stage::Compute => {
                    executor.dispatch(&bound, [2, 1, 1], Threads::Groups(0..2), &environment, &mut |_, _| {})
                }
                _ => executor.run(&bound, &Invocation { environment, ..Invocation::of_lanes(20) }).map(drop),
            };
            ran += usize::from(outcome.is_ok());
        }
    }
    assert!(refused > 500 && ran > 500, "{refused} were refused and {ran} ran");
}

#[test]
fn nesting_is_limited() {
    const LOOP: u32 = 0x0100_0030;
    const END_LOOP: u32 = 0x0100_0016;
    let nested = |depth| pixel_shader(&[vec![LOOP; depth], vec![END_LOOP; depth]].concat());
    assert!(nested(limits::NESTING).is_ok());
    assert!(matches!(nested(limits::NESTING + 1), Err(ShaderError::TooLarge { limit: limits::NESTING, .. })));
    assert!(matches!(pixel_shader(&[LOOP]), Err(ShaderError::Corrupt(_))));
}

#[test]
fn recursion_is_refused() {
    const LABEL_0: [u32; 2] = [0x0010_a000, 0];
    let [call, label] = [0x0300_0004, 0x0300_002c].map(|opcode| [opcode, LABEL_0[0], LABEL_0[1]]);
    assert!(matches!(pixel_shader(&[call, label, call].concat()), Err(ShaderError::TooLarge { .. })));
}
