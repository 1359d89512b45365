//! A DXIL library: the shaders and subobjects that a state object takes from it.

mod subobjects;

pub use subobjects::{HitGroupNames, LibrarySubobject, SubobjectValue};
use tilepass_lanes::FloatMode;

use crate::container::Container;
use crate::error::{Result, corrupt};
use crate::front::{LibraryCode, LibraryEntry, Translation};
use crate::{CompileOptions, Shader, Stage};

pub struct Library {
    code: LibraryCode,
    checksum: [u8; 16],
    exports: Vec<LibraryExport>,
    subobjects: Vec<LibrarySubobject>,
}

/// A ray-tracing shader.
pub struct LibraryExport(LibraryEntry);

/// `\x01?name@…` is `name`.
fn unmangled(name: &str) -> &str {
    name.strip_prefix("\x01?").and_then(|rest| rest.split('@').next()).unwrap_or(name)
}

impl LibraryExport {
    pub fn name(&self) -> &str {
        unmangled(&self.0.mangled_name)
    }

    pub fn mangled_name(&self) -> &str {
        &self.0.mangled_name
    }

    pub fn stage(&self) -> Stage {
        self.0.stage
    }
}

impl Library {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let container = Container::parse(bytes)?;
        container.verify_checksum()?;
        let code =
            LibraryCode::parse(container.part(*b"DXIL").ok_or_else(|| corrupt!("the container holds no DXIL"))?)?;
        let exports = code.entries()?.into_iter().map(LibraryExport).collect();
        let subobjects = container.part(*b"RDAT").map_or(Ok(Vec::new()), subobjects::read)?;
        Ok(Self { code, checksum: container.checksum(), exports, subobjects })
    }

    pub fn exports(&self) -> &[LibraryExport] {
        &self.exports
    }

    pub fn subobjects(&self) -> &[LibrarySubobject] {
        &self.subobjects
    }

    /// Whether it has a function of this name, mangled or not, be that a shader or not.
    pub fn defines(&self, name: &str) -> bool {
        self.code.functions().any(|own| own == name || unmangled(own) == name)
    }

    fn translate(&self, export: &LibraryExport, linked: &[&Self], options: CompileOptions) -> Result<Translation> {
        let _mode = FloatMode::flush_denormals();
        let linked: Vec<_> = linked.iter().map(|library| &library.code).collect();
        let mut translation = self.code.translate(&export.0, &linked, options)?;
        translation.reflection.checksum = self.checksum;
        translation.reflection.entry_point = Some(export.name().to_owned());
        Ok(translation)
    }

    /// Functions that the library only declares are taken from `linked`.
    pub fn compile(&self, export: &LibraryExport, linked: &[&Self], options: CompileOptions) -> Result<Shader> {
        Shader::compile(self.translate(export, linked, options)?, &mut |_, _| {})
    }

    /// [`Library::compile`] for tests and fuzzing, as [`Shader::parse_verified`] is.
    pub fn compile_verified(&self, export: &LibraryExport) -> Result<Shader> {
        Shader::compile_verified(self.translate(export, &[], CompileOptions::default())?)
    }
}
