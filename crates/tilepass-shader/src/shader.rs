use crate::container::{Container, signature};
use crate::error::Result;
use crate::reflection::Reflection;

/// A compiled shader of any stage.
#[derive(Debug)]
pub struct Shader {
    reflection: Reflection,
}

impl Shader {
    /// Compiles a DXBC or DXIL container.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let container = Container::parse(bytes)?;
        container.verify_checksum()?;
        let _ = (signature::inputs(&container)?, signature::outputs(&container)?);
        let _ = (signature::patch_constants(&container, true)?, crate::Interpolation::from_raw(0));
        Err(crate::error::unsupported!("an instruction stream"))
    }

    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }
}
