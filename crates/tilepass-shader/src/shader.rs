//! A compiled shader, and the order of the passes that make it.

use std::sync::OnceLock;

use tilepass_lanes::FloatMode;

use crate::container::Container;
use crate::error::{Result, corrupt, within_limit};
use crate::front::{Translation, translate};
use crate::ir::{Function, IrFault, verify};
use crate::limits;
use crate::marks::{MarkSources, add_marks};
use crate::native::Executable;
use crate::optimise::{PassObserver, optimise};
use crate::program::lower;
use crate::reflection::Reflection;
use crate::usage::{RangeUsage, describe, reads_before_writing};

/// A compiled shader of any stage.
#[derive(Debug)]
pub struct Shader {
    reflection: Reflection,
    function: Function,
    usage: Vec<RangeUsage>,
    reads_before_writing: bool,
    plain: Executable,
    /// Made when first needed, one for each [`MarkSources`].
    tracked: [OnceLock<Executable>; 4],
}

impl Shader {
    /// Compiles a DXBC or DXIL container.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::compile(read(bytes)?, &mut |_, _| {})
    }

    /// [`Shader::parse`] for tests and fuzzing. It verifies the IR after every pass, and at once makes the programs
    /// that track marks, to verify those too.
    ///
    /// # Panics
    /// If the IR is ever invalid, which is a fault in this crate.
    pub fn parse_verified(bytes: &[u8]) -> Result<Self> {
        let mut check = |pass: &'static str, function: &Function| {
            if let Err(fault) = verify(function) {
                panic!("the IR is invalid after {pass}: {fault}\n{function}");
            }
        };
        let translation = read(bytes)?;
        // DXIL is in SSA form already, and its front end does not check that definitions dominate their uses.
        if translation.reflection.model.0 >= 6
            && let Err(fault @ IrFault::NotDominated { .. }) = verify(&translation.function)
        {
            return Err(corrupt!("{fault}"));
        }
        check("translating", &translation.function);
        let shader = Self::compile(translation, &mut check)?;
        for tracking in MarkSources::ALL {
            shader.tracked_program(tracking, &mut check);
        }
        Ok(shader)
    }

    pub(crate) fn compile(translation: Translation, after: PassObserver) -> Result<Self> {
        let _mode = translation.reflection.flags.float_mode();
        let Translation { mut function, mut reflection } = translation;
        optimise(&mut function, after);
        let usage = describe(&function, &mut reflection);
        let plain = lower(function.clone(), &reflection.input_slots, false, after);
        within_limit(plain.private_rows.start, limits::LIVE_VALUES, "values alive at once")?;
        Ok(Self {
            reads_before_writing: reads_before_writing(&function),
            reflection,
            function,
            usage,
            plain: Executable::new(plain),
            tracked: Default::default(),
        })
    }

    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }

    /// Makes native code now, for runs with and without marks. Otherwise that happens by itself, once the shader
    /// has run for long enough to repay it. Results are the same either way.
    pub fn compile_to_native(&self) {
        let trackings = [false, true].map(|inputs| Some(MarkSources { inputs, constants: false }));
        [None]
            .into_iter()
            .chain(trackings)
            .for_each(|tracking| self.program(tracking).compile(tilepass_lanes::Level::best()));
    }

    pub(crate) fn usage(&self) -> &[RangeUsage] {
        &self.usage
    }

    pub(crate) fn reads_before_writing(&self) -> bool {
        self.reads_before_writing
    }

    /// The optimised IR.
    pub(crate) fn function(&self) -> &Function {
        &self.function
    }

    #[inline]
    pub(crate) fn program(&self, tracking: Option<MarkSources>) -> &Executable {
        match tracking {
            Some(tracking) => self.tracked_program(tracking, &mut |_, _| {}),
            None => &self.plain,
        }
    }

    #[inline]
    fn tracked_program(&self, tracking: MarkSources, after: PassObserver) -> &Executable {
        self.tracked[usize::from(tracking.inputs) + 2 * usize::from(tracking.constants)].get_or_init(|| {
            let _mode = self.reflection.flags.float_mode();
            let mut function = self.function.clone();
            add_marks(&mut function, tracking);
            after("adding marks", &function);
            optimise(&mut function, after);
            Executable::new(lower(function, &self.reflection.input_slots, tracking.inputs, after))
        })
    }
}

/// Checks a container and translates its code.
pub(crate) fn read(bytes: &[u8]) -> Result<Translation> {
    // The front ends fold constants.
    let _mode = FloatMode::flush_denormals();
    let container = Container::parse(bytes)?;
    container.verify_checksum()?;
    translate(&container)
}
