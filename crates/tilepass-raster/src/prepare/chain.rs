//! A chain's work, ready for all jobs and tiles.

use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;
use tilepass_shader::{BoundShader, DrawValues, Environment, ShaderFlags};
use tilepass_texture::ResourceId;

use super::derived_state::{DerivedState, DerivedStateKey, WrittenTarget};
use super::launches::MeshLaunches;
use crate::read_log::WorkHandle;
use crate::{Chain, Dispatch, Draw, Observer, Pass, Work};

/// What stays the same for all the work of a chain.
pub struct PreparedChain<'a> {
    pub chain: &'a Chain,
    pub observer: Option<&'a dyn Observer>,
    pub instruction_limit: u64,
    /// See [`Environment::long_batches`].
    pub long_batches: AtomicU64,
    states: Vec<DerivedState>,
    /// For each draw, the index of its state in `states`.
    states_of_draws: Vec<u32>,
}

/// One piece of a chain's work.
pub enum PreparedWork<'a> {
    Draw(PreparedDraw<'a>),
    Dispatch(&'a Dispatch, [u32; 2]),
}

impl<'a> PreparedChain<'a> {
    pub fn new(chain: &'a Chain, observer: Option<&'a dyn Observer>, instruction_limit: u64) -> Self {
        let mut states = Vec::new();
        let mut states_of_draws = Vec::new();
        let mut known = FxHashMap::default();
        for pass in &chain.passes {
            known.clear();
            for work in &pass.work {
                let Work::Draw(draw) = work else { continue };
                states_of_draws.push(*known.entry(DerivedStateKey::of(draw)).or_insert_with(|| {
                    states.push(DerivedState::new(&chain.attachments, pass, draw));
                    states.len() as u32 - 1
                }));
            }
        }
        Self { chain, observer, instruction_limit, long_batches: AtomicU64::new(0), states, states_of_draws }
    }

    /// All the work, each piece with the number of its pass.
    pub fn items(&self) -> Vec<(usize, PreparedWork<'_>)> {
        let mut items = Vec::with_capacity(self.chain.passes.iter().map(|pass| pass.work.len()).sum());
        let mut draws = 0;
        for (number, pass) in self.chain.passes.iter().enumerate() {
            for work in &pass.work {
                let item = match work {
                    Work::Draw(draw) => {
                        draws += 1;
                        PreparedWork::Draw(PreparedDraw {
                            prepared_chain: self,
                            state: &self.states[self.states_of_draws[draws - 1] as usize],
                            draw,
                            pass,
                            handle: self.handle(number, items.len()),
                            geometry_is_tainted: AtomicBool::new(false),
                            taint: OnceLock::new(),
                            launches: None,
                        })
                    }
                    Work::Dispatch { dispatch, origin } => PreparedWork::Dispatch(dispatch, *origin),
                };
                items.push((number, item));
            }
        }
        items
    }

    pub fn handle(&self, pass: usize, work: usize) -> WorkHandle<'a> {
        WorkHandle { observer: self.observer, pass, work }
    }
}

/// A draw in its pass. It dereferences to its [`DerivedState`].
pub struct PreparedDraw<'a> {
    prepared_chain: &'a PreparedChain<'a>,
    state: &'a DerivedState,
    pub draw: &'a Draw,
    pub pass: &'a Pass,
    pub handle: WorkHandle<'a>,
    /// A stage before the rasteriser used undefined data.
    pub geometry_is_tainted: AtomicBool,
    taint: OnceLock<u32>,
    /// Of a draw with a mesh shader, once its amplification shader has run.
    pub launches: Option<Box<MeshLaunches>>,
}

impl Deref for PreparedDraw<'_> {
    type Target = DerivedState;

    #[inline(always)]
    fn deref(&self) -> &DerivedState {
        self.state
    }
}

impl PreparedDraw<'_> {
    pub fn pixel_flags(&self) -> ShaderFlags {
        self.draw.pipeline.pixel_flags
    }

    pub fn resource_of(&self, target: &WrittenTarget) -> ResourceId {
        self.prepared_chain.chain.attachments[target.attachment].resource
    }

    /// The source of the marks on what this draw makes of undefined data.
    #[inline]
    pub fn taint(&self) -> u32 {
        *self.taint.get_or_init(|| self.handle.taint())
    }

    pub fn environment(&self, shader: &BoundShader) -> Environment<'_> {
        let can_taint = shader.tracks_marks() && shader.shader().reflection().flags.writes_uavs;
        Environment {
            sample_positions: self.pattern.positions(),
            taint: if can_taint { self.taint() } else { 0 },
            instruction_limit: self.prepared_chain.instruction_limit,
            long_batches: Some(&self.prepared_chain.long_batches),
            work: self.handle.work,
            draw: DrawValues {
                view_id: self.draw.view.into(),
                start_vertex: if self.draw.indices.is_some() {
                    self.draw.range.base_vertex as u32
                } else {
                    self.draw.range.first
                },
                start_instance: self.draw.range.first_instance,
            },
            ..Environment::default()
        }
    }
}
