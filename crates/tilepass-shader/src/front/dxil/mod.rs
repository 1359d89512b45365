//! The front end for shader models 6.0 to 6.6.
//!
//! The entry point is translated in place; a hull shader's is repeated for each control point, and followed by
//! its patch-constant function.

mod declarations;
mod flow;
mod intrinsics;
pub(super) mod lines;
mod llvm;
mod memory;
mod numbers;
mod values;

use rustc_hash::FxHashMap;

use self::declarations::EntryMetadata;
use self::llvm::{Body, Module, ValueId};
use self::values::Data;
use crate::Reflection;
use crate::container::word_at;
use crate::error::{Result, corrupt, unsupported};
use crate::front::build::{Builder, Purpose, StageInterface, Translation};
use crate::ir::ArrayId;

/// Where the header that locates the bitcode starts.
const BITCODE_HEADER: usize = 8;

/// Reads the contents of a `DXIL` or an `ILDB` part.
fn module_of(code: &[u8]) -> Result<Module> {
    let offset = word_at(code, BITCODE_HEADER + 8)? as usize;
    let size = word_at(code, BITCODE_HEADER + 12)? as usize;
    let bitcode = code.get(BITCODE_HEADER + offset..).and_then(|rest| rest.get(..size));
    Module::parse(bitcode.ok_or_else(|| corrupt!("the bitcode runs past the end of its part"))?)
}

pub fn translate(code: &[u8], mut reflection: Reflection, purpose: Purpose) -> Result<Translation> {
    let module = module_of(code)?;
    match reflection.model {
        (6, 0..=6) => {}
        (major @ 6.., minor) => return Err(unsupported!("shader model {major}.{minor}")),
        (major, minor) => return Err(corrupt!("DXIL has no shader model {major}.{minor}")),
    }
    let declarations = EntryMetadata::read(&module, &mut reflection)?;
    reflection.flags.keeps_denormals = module.has_attribute(b"fp32-denorm-mode\0preserve\0");
    let _mode = reflection.flags.float_mode();
    let main = declarations.main.map(|function| module.body_of(function)).transpose()?;
    let patch = declarations.patch_function.map(|function| module.body_of(function)).transpose()?;

    let mut builder = Builder::new(purpose);
    let mut interface = StageInterface::new(reflection, &mut builder);
    declarations.set_interpolation(&mut interface);
    let mut shader =
        ModuleTranslator { builder, interface, module: &module, declarations, arrays: FxHashMap::default() };
    shader.run(main.as_ref(), patch.as_ref())?;
    let ModuleTranslator { mut builder, interface, .. } = shader;
    let reflection = interface.finish(&mut builder);
    Ok(Translation { function: builder.finish()?, reflection })
}

/// What lasts for the whole translation.
struct ModuleTranslator<'a> {
    builder: Builder,
    interface: StageInterface,
    module: &'a Module,
    declarations: EntryMetadata,
    /// The array behind each global and each `alloca`.
    arrays: FxHashMap<ValueId, ArrayId>,
}

impl ModuleTranslator<'_> {
    fn run(&mut self, main: Option<&Body>, patch: Option<&Body>) -> Result<()> {
        let points = self.interface.reflection.tessellation.filter(|_| patch.is_some());
        match (main, patch) {
            (Some(main), _) => {
                for control_point in 0..points.map_or(1, |points| points.output_control_points) {
                    self.inline(main, control_point)?;
                }
            }
            (None, Some(_)) => self.interface.pass_control_points_through(&mut self.builder),
            (None, None) => return Err(corrupt!("the module has no entry point")),
        }
        // The two functions number their values alike.
        self.arrays.retain(|&value, _| value < self.module.values.len());
        patch.map_or(Ok(()), |patch| self.inline(patch, 0))
    }

    fn inline(&mut self, body: &Body, control_point: u32) -> Result<()> {
        let Self { builder, interface, module, declarations, arrays } = self;
        let values = vec![None; body.values];
        let inlined = &mut 0;
        let mut entry = FunctionTranslator {
            builder,
            interface,
            module,
            declarations,
            arrays,
            body,
            values,
            control_point,
            depth: 0,
            inlined,
        };
        entry.initialise_globals()?;
        entry.function().map(drop)
    }
}

/// Translates one function once.
struct FunctionTranslator<'a> {
    builder: &'a mut Builder,
    interface: &'a mut StageInterface,
    module: &'a Module,
    declarations: &'a mut EntryMetadata,
    arrays: &'a mut FxHashMap<ValueId, ArrayId>,
    body: &'a Body,
    values: Vec<Option<Data>>,
    control_point: u32,
    /// How many calls lead to it.
    depth: usize,
    /// The size of all the calls so far, which bounds the time that they take.
    inlined: &'a mut usize,
}
