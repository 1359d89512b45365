//! The front end for shader models 6.0 to 6.8.
//!
//! The entry point is translated in place; a hull shader's is repeated for each control point, and followed by
//! its patch-constant function.

mod declarations;
mod flow;
mod intrinsics;
pub(super) mod library;
pub(super) mod lines;
mod llvm;
mod memory;
mod numbers;
mod values;
mod vectors;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use self::declarations::EntryMetadata;
use self::intrinsics::MeshState;
use self::llvm::{Body, Module, ValueId};
use self::values::Data;
use crate::Reflection;
use crate::container::word_at;
use crate::error::{Result, corrupt, unsupported};
use crate::front::build::{Builder, StageInterface, Translation};
use crate::ir::{ArrayId, BlockId};

/// Where the header that locates the bitcode starts.
const BITCODE_HEADER: usize = 8;

/// Reads the contents of a `DXIL` or an `ILDB` part.
fn module_of(code: &[u8]) -> Result<Module> {
    let offset = word_at(code, BITCODE_HEADER + 8)? as usize;
    let size = word_at(code, BITCODE_HEADER + 12)? as usize;
    let bitcode = code.get(BITCODE_HEADER + offset..).and_then(|rest| rest.get(..size));
    Module::parse(bitcode.ok_or_else(|| corrupt!("the bitcode runs past the end of its part"))?)
}

fn check_model(model: (u8, u8)) -> Result<()> {
    match model {
        (6, 0..=8) => Ok(()),
        (major @ 6.., minor) => Err(unsupported!("shader model {major}.{minor}")),
        (major, minor) => Err(corrupt!("DXIL has no shader model {major}.{minor}")),
    }
}

pub fn translate(code: &[u8], mut reflection: Reflection, builder: Builder) -> Result<Translation> {
    let module = module_of(code)?;
    check_model(reflection.model)?;
    let entry = module.named("dx.entryPoints");
    let mut declarations = EntryMetadata::of_module(&module, &mut reflection)?;
    declarations.read_entry(entry, &mut reflection)?;
    declarations::read_wave_size(entry, builder.options, &mut reflection)?;
    translate_entry(&[ModuleScope::new(&module, declarations, FxHashMap::default())], reflection, builder)
}

/// The entry point is that of the first module. The others are libraries whose functions it may call.
fn translate_entry(scopes: &[ModuleScope], mut reflection: Reflection, mut builder: Builder) -> Result<Translation> {
    let ModuleScope { module, declarations, .. } = &scopes[0];
    reflection.flags.keeps_denormals = module.has_attribute(b"fp32-denorm-mode\0preserve\0");
    reflection.flags.waves_include_helpers = module.has_attribute(b"waveops-include-helper-lanes\0");
    let _mode = reflection.flags.float_mode();
    let main = declarations.main.map(|function| module.body_of(function)).transpose()?;
    let patch = declarations.patch_function.map(|function| module.body_of(function)).transpose()?;
    let mut interface = StageInterface::new(reflection, &mut builder);
    declarations.set_interpolation(&mut interface);
    let mesh = MeshState::declare(&mut builder, &mut interface.reflection)?;
    let end = interface.reflection.stage.is_ray_tracing().then(|| builder.block());
    let shader = ShaderState { inlined: 0, queries: 0, end, mesh };
    let mut translator = EntryTranslator { builder, interface, shader, scopes };
    translator.run(main.as_ref(), patch.as_ref())?;
    let EntryTranslator { mut builder, interface, .. } = translator;
    let reflection = interface.finish(&mut builder);
    Ok(Translation { function: builder.finish()?, reflection })
}

/// A module, with what its values stand for in one shader.
struct ModuleScope<'a> {
    module: &'a Module,
    declarations: EntryMetadata,
    /// For each function that it calls and does not define, the number of the scope that does, and the function there.
    imports: FxHashMap<ValueId, std::result::Result<(usize, ValueId), String>>,
    /// The array behind each global.
    globals: RefCell<FxHashMap<ValueId, ArrayId>>,
}

impl<'a> ModuleScope<'a> {
    fn new(
        module: &'a Module,
        declarations: EntryMetadata,
        imports: FxHashMap<ValueId, std::result::Result<(usize, ValueId), String>>,
    ) -> Self {
        Self { module, declarations, imports, globals: RefCell::default() }
    }
}

/// What all the functions of a shader share.
struct ShaderState {
    /// The size of all the calls so far, which bounds the time that they take.
    inlined: usize,
    /// The ray queries so far.
    queries: u32,
    /// Where a ray-tracing shader goes when it ends early.
    end: Option<BlockId>,
    mesh: Option<MeshState>,
}

struct EntryTranslator<'a> {
    builder: Builder,
    interface: StageInterface,
    shader: ShaderState,
    scopes: &'a [ModuleScope<'a>],
}

impl<'a> EntryTranslator<'a> {
    fn run(&mut self, main: Option<&Body>, patch: Option<&Body>) -> Result<()> {
        let points = self.interface.reflection.tessellation.filter(|_| patch.is_some());
        match (main, patch) {
            (Some(main), _) => {
                let allocas = &mut FxHashMap::default();
                for control_point in 0..points.map_or(1, |points| points.output_control_points) {
                    self.inline(main, control_point, allocas)?;
                }
            }
            (None, Some(_)) => self.interface.pass_control_points_through(&mut self.builder),
            (None, None) => return Err(corrupt!("the module has no entry point")),
        }
        patch.map_or(Ok(()), |patch| self.inline(patch, 0, &mut FxHashMap::default()))
    }

    fn inline(&mut self, body: &Body, control_point: u32, arrays: &mut FxHashMap<ValueId, ArrayId>) -> Result<()> {
        self.shader.inlined = 0;
        for scope in self.scopes {
            self.function(scope, body, control_point, &mut scope.globals.borrow_mut()).initialise_globals()?;
        }
        let own = &self.scopes[0];
        arrays.extend(own.globals.borrow().iter());
        let mut entry = self.function(own, body, control_point, arrays);
        let payload = entry.receive_parameters()?;
        entry.function()?;
        entry.hand_back(payload);
        Ok(())
    }

    fn function<'f>(
        &'f mut self,
        scope: &'f ModuleScope<'f>,
        body: &'f Body,
        control_point: u32,
        arrays: &'f mut FxHashMap<ValueId, ArrayId>,
    ) -> FunctionTranslator<'f> {
        let Self { builder, interface, shader, scopes } = self;
        let ModuleScope { module, declarations, .. } = scope;
        let values = vec![None; body.values];
        FunctionTranslator {
            builder,
            interface,
            shader,
            scopes,
            scope,
            module,
            declarations,
            arrays,
            body,
            values,
            control_point,
            depth: 0,
        }
    }
}

/// Translates one function once.
struct FunctionTranslator<'a> {
    builder: &'a mut Builder,
    interface: &'a mut StageInterface,
    shader: &'a mut ShaderState,
    scopes: &'a [ModuleScope<'a>],
    /// The function's own, with two of its parts.
    scope: &'a ModuleScope<'a>,
    module: &'a Module,
    declarations: &'a EntryMetadata,
    /// The array behind each global and each `alloca`.
    arrays: &'a mut FxHashMap<ValueId, ArrayId>,
    body: &'a Body,
    values: Vec<Option<Data>>,
    control_point: u32,
    /// How many calls lead to it.
    depth: usize,
}
