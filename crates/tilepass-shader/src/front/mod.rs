//! The front ends. Each reads one language and emits IR through `build`, and knows nothing of how that is run.

mod build;
mod dxbc;
mod dxil;
mod lines;

pub use build::{Purpose, Translation};
pub use lines::DebugInfo;

use crate::container::{Container, signature, word_at};
use crate::error::{Result, corrupt};
use crate::{Reflection, Stage};

/// The unoptimised IR of a container's code, with what the container declares.
pub fn translate(container: &Container, purpose: Purpose) -> Result<Translation> {
    let code = [*b"DXIL", *b"SHEX", *b"SHDR"].into_iter().find_map(|name| Some((name, container.part(name)?)));
    let (name, code) = code.ok_or_else(|| corrupt!("the container holds no code"))?;
    let mut reflection = Reflection::of_version(word_at(code, 0)?)?;
    reflection.checksum = container.checksum();
    reflection.inputs = signature::inputs(container)?;
    reflection.outputs = signature::outputs(container)?;
    reflection.patch_constants = signature::patch_constants(container, reflection.stage == Stage::Hull)?;
    reflection.root_signature = container.part(*b"RTS0").map(<[u8]>::to_vec);
    if name == *b"DXIL" {
        dxil::translate(code, reflection, purpose)
    } else {
        dxbc::translate(code, reflection, purpose)
    }
}
