use std::sync::OnceLock;

use tilepass_lanes::FloatMode;

use crate::build::Translation;
use crate::container::{Container, signature};
use crate::error::{Result, corrupt, within_limit};
use crate::ir::Function;
use crate::marks::{Tracking, add_marks};
use crate::optimise::optimise;
use crate::program::{Program, lower};
use crate::reflection::Reflection;
use crate::usage::{RangeUsage, describe, reads_before_writing};
use crate::{dxbc, dxil, limits};

/// A compiled shader of any stage.
#[derive(Debug)]
pub struct Shader {
    reflection: Reflection,
    function: Function,
    usage: Vec<RangeUsage>,
    reads_before_writing: bool,
    plain: Program,
    /// Made when first needed, one for each [`Tracking`].
    tracked: [OnceLock<Program>; 4],
}

impl Shader {
    /// Compiles a DXBC or DXIL container.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let _mode = FloatMode::flush_denormals();
        let container = Container::parse(bytes)?;
        container.verify_checksum()?;
        let Translation { mut function, mut reflection } = translate(&container)?;
        optimise(&mut function);
        let usage = describe(&function, &mut reflection);
        let plain = lower(function.clone(), &reflection.input_slots, false);
        within_limit(plain.private_rows.start, limits::LIVE_VALUES, "values alive at once")?;
        Ok(Self {
            reads_before_writing: reads_before_writing(&function),
            reflection,
            function,
            usage,
            plain,
            tracked: Default::default(),
        })
    }

    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }

    /// Makes native code now, for runs with and without marks. Otherwise that happens by itself, once the shader
    /// has run for long enough to repay it. Results are the same either way.
    pub fn compile_to_native(&self) {
        let trackings = [false, true].map(|inputs| Some(Tracking { inputs, constants: false }));
        [None].into_iter().chain(trackings).for_each(|tracking| self.program(tracking).compile());
    }

    pub(crate) fn usage(&self) -> &[RangeUsage] {
        &self.usage
    }

    pub(crate) fn reads_before_writing(&self) -> bool {
        self.reads_before_writing
    }

    #[inline]
    pub(crate) fn program(&self, tracking: Option<Tracking>) -> &Program {
        let Some(tracking) = tracking else { return &self.plain };
        self.tracked[usize::from(tracking.inputs) + 2 * usize::from(tracking.constants)].get_or_init(|| {
            let _mode = FloatMode::flush_denormals();
            let mut function = self.function.clone();
            add_marks(&mut function, tracking);
            optimise(&mut function);
            lower(function, &self.reflection.input_slots, tracking.inputs)
        })
    }
}

fn translate(container: &Container) -> Result<Translation> {
    let code = [*b"DXIL", *b"SHEX", *b"SHDR"].into_iter().find_map(|name| Some((name, container.part(name)?)));
    let (name, code) = code.ok_or_else(|| corrupt!("the container holds no code"))?;
    let mut reflection = Reflection::of_version(crate::container::word_at(code, 0)?)?;
    reflection.checksum = container.checksum();
    reflection.inputs = signature::inputs(container)?;
    reflection.outputs = signature::outputs(container)?;
    reflection.patch_constants = signature::patch_constants(container, reflection.stage == crate::Stage::Hull)?;
    reflection.root_signature = container.part(*b"RTS0").map(<[u8]>::to_vec);
    if name == *b"DXIL" { dxil::translate(code, reflection) } else { dxbc::translate(code, reflection) }
}
