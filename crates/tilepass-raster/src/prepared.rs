//! A chain's work, ready for all jobs and tiles.

use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;
use tilepass_shader::{BoundShader, Environment, ShaderFlags};

use crate::mode::{Mode, ModeKey};
use crate::undefined::Author;
use crate::{Chain, Dispatch, Draw, Observer, Pass, Work};

/// What stays the same for all the work of a chain.
pub struct Setting<'a> {
    pub chain: &'a Chain,
    pub observer: Option<&'a dyn Observer>,
    pub instruction_limit: u64,
    modes: Vec<Mode>,
    /// For each draw, which of them it has.
    modes_of_draws: Vec<u32>,
}

/// One piece of a chain's work.
pub enum Step<'a> {
    Draw(Prepared<'a>),
    Dispatch(&'a Dispatch, [u32; 2]),
}

impl<'a> Setting<'a> {
    pub fn new(chain: &'a Chain, observer: Option<&'a dyn Observer>, instruction_limit: u64) -> Self {
        let mut modes = Vec::new();
        let mut modes_of_draws = Vec::new();
        let mut known = FxHashMap::default();
        for pass in &chain.passes {
            known.clear();
            for work in &pass.work {
                let Work::Draw(draw) = work else { continue };
                modes_of_draws.push(*known.entry(ModeKey::of(draw)).or_insert_with(|| {
                    modes.push(Mode::new(&chain.attachments, pass, draw));
                    modes.len() as u32 - 1
                }));
            }
        }
        Self { chain, observer, instruction_limit, modes, modes_of_draws }
    }

    /// All the work, each piece with the number of its pass.
    pub fn steps(&self) -> Vec<(usize, Step<'_>)> {
        let mut steps = Vec::with_capacity(self.chain.passes.iter().map(|pass| pass.work.len()).sum());
        let mut draws = 0;
        for (number, pass) in self.chain.passes.iter().enumerate() {
            for work in &pass.work {
                let step = match work {
                    Work::Draw(draw) => {
                        draws += 1;
                        Step::Draw(Prepared {
                            setting: self,
                            mode: &self.modes[self.modes_of_draws[draws - 1] as usize],
                            draw,
                            pass,
                            author: self.author(number, steps.len()),
                            geometry_is_tainted: AtomicBool::new(false),
                            taint: OnceLock::new(),
                        })
                    }
                    Work::Dispatch { dispatch, origin } => Step::Dispatch(dispatch, *origin),
                };
                steps.push((number, step));
            }
        }
        steps
    }

    pub fn author(&self, pass: usize, work: usize) -> Author<'a> {
        Author { observer: self.observer, pass, work }
    }
}

/// A draw in its pass. It dereferences to its [`Mode`].
pub struct Prepared<'a> {
    setting: &'a Setting<'a>,
    mode: &'a Mode,
    pub draw: &'a Draw,
    pub pass: &'a Pass,
    pub author: Author<'a>,
    /// A stage before the rasteriser used undefined data.
    pub geometry_is_tainted: AtomicBool,
    taint: OnceLock<u32>,
}

impl Deref for Prepared<'_> {
    type Target = Mode;

    #[inline(always)]
    fn deref(&self) -> &Mode {
        self.mode
    }
}

impl Prepared<'_> {
    pub fn pixel_flags(&self) -> ShaderFlags {
        self.draw.pipeline.pixel_flags
    }

    /// The source of the marks on what this draw makes of undefined data.
    #[inline]
    pub fn taint(&self) -> u32 {
        *self.taint.get_or_init(|| self.author.taint())
    }

    pub fn environment(&self, shader: &BoundShader) -> Environment<'_> {
        let can_taint = shader.tracks_marks() && shader.shader().reflection().flags.writes_uavs;
        Environment {
            sample_positions: self.pattern.positions(),
            taint: if can_taint { self.taint() } else { 0 },
            instruction_limit: self.setting.instruction_limit,
            ..Environment::default()
        }
    }
}
