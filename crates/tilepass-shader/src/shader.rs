//! A compiled shader, and the order of the passes that make it.

use std::sync::{Arc, OnceLock};

use md5::{Digest, Md5};
use tilepass_lanes::FloatMode;

use crate::container::Container;
use crate::error::{Result, corrupt, within_limit};
use crate::front::{DebugInfo, Purpose, Translation, translate};
use crate::inspect::{Depth, RangeSource, StageOutcome, Surroundings, instrument};
use crate::ir::{Function, IrFault, verify};
use crate::marks::{MarkSources, add_marks};
use crate::native::Executable;
use crate::optimise::{PassObserver, clean_up, optimise};
use crate::program::lower;
use crate::reflection::Reflection;
use crate::source::{InstructionPlace, SourceInstruction};
use crate::usage::{RangeUsage, describe, reads_before_writing};
use crate::{CompileOptions, limits};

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
    inspection: Option<Box<Inspection>>,
    /// Of a shader that has monitors.
    range_sources: Vec<RangeSource>,
    /// Names it: its checksum, unless that is a stand-in.
    hash: [u8; 4],
    debug_info: Option<DebugInfo>,
}

/// What a shader that looks for its own faults keeps beside its watching function.
#[derive(Debug)]
struct Inspection {
    surroundings: Surroundings,
    /// The optimised function, with no monitors.
    original: Function,
    /// Made when first needed.
    replay: OnceLock<Arc<Shader>>,
}

impl Shader {
    /// Compiles a DXBC or DXIL container.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_with(bytes, CompileOptions::default())
    }

    /// The same, for a GPU with other habits.
    pub fn parse_with(bytes: &[u8], options: CompileOptions) -> Result<Self> {
        Self::compile(read(bytes, Purpose::Running, options)?, &mut |_, _| {})
    }

    /// [`Shader::parse`] for tests and fuzzing. It verifies the IR after every pass, and at once makes the programs
    /// that track marks and that look for faults, to verify those too.
    ///
    /// # Panics
    /// If the IR is ever invalid, which is a fault in this crate.
    pub fn parse_verified(bytes: &[u8]) -> Result<Self> {
        let options = CompileOptions::default();
        let shader = Self::compile_verified(read(bytes, Purpose::Running, options)?)?;
        if let Ok((inspected, _)) =
            Self::inspecting(bytes, options, Surroundings::most_demanding(&shader.reflection), &mut assert_valid)
        {
            inspected.tracked_program(MarkSources { inputs: true, constants: true }, &mut assert_valid);
            inspected.replaying_with(&mut assert_valid);
        }
        Ok(shader)
    }

    pub(crate) fn compile_verified(translation: Translation) -> Result<Self> {
        // DXIL is in SSA form already, and its front end does not check that definitions dominate their uses.
        if translation.reflection.model.0 >= 6
            && let Err(fault @ IrFault::NotDominated { .. }) = verify(&translation.function)
        {
            return Err(corrupt!("{fault}"));
        }
        assert_valid("translating", &translation.function);
        let shader = Self::compile(translation, &mut assert_valid)?;
        for tracking in MarkSources::ALL {
            shader.tracked_program(tracking, &mut assert_valid);
        }
        Ok(shader)
    }

    pub(crate) fn compile(translation: Translation, after: PassObserver) -> Result<Self> {
        let _mode = translation.reflection.flags.float_mode();
        let Translation { mut function, mut reflection } = translation;
        optimise(&mut function, after);
        let usage = describe(&function, &mut reflection);
        Self::of_function(function, reflection, usage, after).within_limits()
    }

    /// Compiles a container so that it looks for its own faults as it runs.
    pub(crate) fn inspecting(
        bytes: &[u8],
        options: CompileOptions,
        surroundings: Surroundings,
        after: PassObserver,
    ) -> Result<(Self, StageOutcome)> {
        let Translation { mut function, mut reflection } = read(bytes, Purpose::Inspecting, options)?;
        let _mode = reflection.flags.float_mode();
        optimise(&mut function, after);
        let usage = describe(&function, &mut reflection);
        let original = function.clone();
        let outcome = instrument(&mut function, &mut reflection, &surroundings, Depth::Watching);
        after("adding monitors", &function);
        clean_up(&mut function, after);
        let range_sources = surroundings.ranges.clone();
        let inspection = Some(Box::new(Inspection { surroundings, original, replay: OnceLock::new() }));
        Ok((
            Self {
                inspection,
                range_sources,
                ..Self::of_function(function, reflection, usage, after).within_limits()?
            },
            outcome,
        ))
    }

    fn of_function(function: Function, reflection: Reflection, usage: Vec<RangeUsage>, after: PassObserver) -> Self {
        Self {
            plain: Executable::new(lower(function.clone(), &reflection, &usage, false, after)),
            reads_before_writing: reads_before_writing(&function),
            hash: std::array::from_fn(|index| reflection.checksum[index]),
            reflection,
            function,
            usage,
            tracked: Default::default(),
            inspection: None,
            range_sources: Vec::new(),
            debug_info: None,
        }
    }

    fn within_limits(self) -> Result<Self> {
        within_limit(self.plain.private_rows.start, limits::LIVE_VALUES, "values alive at once").map(|()| self)
    }

    /// Keeps what [`Shader::locate`] needs of the container that it was compiled from.
    pub fn with_debug_info(mut self, bytes: &[u8]) -> Self {
        if self.reflection.checksum.iter().all(|&byte| byte <= 1) {
            let digest = Md5::digest(bytes);
            self.hash = std::array::from_fn(|index| digest[index]);
        }
        Self { debug_info: DebugInfo::of(bytes), ..self }
    }

    /// The first call reads the debug information, which may lie in a file.
    pub fn locate(&self, instruction: SourceInstruction) -> InstructionPlace {
        let table = self.debug_info.as_ref().map(DebugInfo::table);
        InstructionPlace {
            stage: self.reflection.stage,
            entry_point: self.reflection.entry_point.clone().or_else(|| table?.entry_point.clone()),
            hash: format!("{:08x}", u32::from_be_bytes(self.hash)),
            instruction: instruction.number(),
            line: table.and_then(|table| table.lines.get(&instruction).cloned()),
        }
    }

    /// Whether it looks for its own faults.
    #[inline]
    pub fn is_inspected(&self) -> bool {
        self.inspection.is_some()
    }

    /// Whether it looks only for undefined values.
    pub(crate) fn skips_faults(&self) -> bool {
        self.inspection.as_ref().is_some_and(|inspection| inspection.surroundings.skips_faults)
    }

    /// Empty unless it has monitors.
    pub(crate) fn range_sources(&self) -> &[RangeSource] {
        &self.range_sources
    }

    /// The shader that replays this one's batches, if it is inspected.
    pub(crate) fn replaying(&self) -> Option<&Arc<Shader>> {
        self.replaying_with(&mut |_, _| {})
    }

    fn replaying_with(&self, after: PassObserver) -> Option<&Arc<Shader>> {
        let Inspection { surroundings, original, replay } = self.inspection.as_deref()?;
        Some(replay.get_or_init(|| {
            let _mode = self.reflection.flags.float_mode();
            let mut function = original.clone();
            let mut reflection = self.reflection.clone();
            instrument(&mut function, &mut reflection, surroundings, Depth::Replaying);
            after("adding blames", &function);
            clean_up(&mut function, after);
            let range_sources = self.range_sources.clone();
            Arc::new(Self { range_sources, ..Self::of_function(function, reflection, self.usage.clone(), after) })
        }))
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
            Executable::new(lower(function, &self.reflection, &self.usage, tracking.inputs, after))
        })
    }
}

fn assert_valid(pass: &'static str, function: &Function) {
    if let Err(fault) = verify(function) {
        panic!("the IR is invalid after {pass}: {fault}\n{function}");
    }
}

/// Checks a container and translates its code.
pub(crate) fn read(bytes: &[u8], purpose: Purpose, options: CompileOptions) -> Result<Translation> {
    // The front ends fold constants.
    let _mode = FloatMode::flush_denormals();
    let container = Container::parse(bytes)?;
    container.verify_checksum()?;
    translate(&container, purpose, options)
}
