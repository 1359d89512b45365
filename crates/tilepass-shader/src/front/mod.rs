//! The front ends. Each reads one language and emits IR through `build`, and knows nothing of how that is run.

mod build;
mod dxbc;
mod dxil;
mod lines;

pub use build::{Purpose, Translation};
pub use dxil::library::{LibraryCode, LibraryEntry};
pub use lines::DebugInfo;

use crate::container::{Container, signature, word_at};
use crate::error::{Result, corrupt};
use crate::{CompileOptions, Reflection, Stage};
use build::Builder;

/// The unoptimised IR of a container's code, with what the container declares.
pub fn translate(container: &Container, purpose: Purpose, options: CompileOptions) -> Result<Translation> {
    let code = [*b"DXIL", *b"SHEX", *b"SHDR"].into_iter().find_map(|name| Some((name, container.part(name)?)));
    let (name, code) = code.ok_or_else(|| corrupt!("the container holds no code"))?;
    let mut reflection = Reflection::of_version(word_at(code, 0)?)?;
    reflection.checksum = container.checksum();
    reflection.inputs = signature::inputs(container)?;
    reflection.outputs = signature::outputs(container)?;
    reflection.patch_constants =
        signature::patch_constants(container, matches!(reflection.stage, Stage::Hull | Stage::Mesh))?;
    reflection.wave_size = options.wave_size;
    reflection.root_signature = container.part(*b"RTS0").map(<[u8]>::to_vec);
    if name == *b"DXIL" {
        dxil::translate(code, reflection, Builder::new(purpose, options))
    } else {
        dxbc::translate(code, reflection, Builder::new(purpose, options))
    }
}
