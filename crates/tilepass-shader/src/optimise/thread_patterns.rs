//! Finds how an index differs between the threads of a group, from how it is made of their ids.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Uniformity;
use crate::ir::{BlockId, Function, Instruction, Kind, OCTET, OctetPattern, Op, Value};
use crate::packing::{Packing, ThreadIds};
use crate::{InputSlot, ThreadSlot};

/// How many instructions back an index is traced, and how many are traced in all.
const MOST_DEPTH: u32 = 16;
const MOST_VALUES: usize = 2048;

/// A value in each thread of a group, in the order of their lanes.
#[derive(Clone)]
pub struct ThreadValues {
    pub values: Rc<[u32]>,
    /// If not, each octet has some unknown number added.
    pub is_exact: bool,
}

impl ThreadValues {
    pub fn pattern(&self) -> Option<OctetPattern> {
        let steps_by = |step: u32| {
            self.values.chunks(OCTET).all(|octet| octet.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == step))
        };
        [(0, OctetPattern::Same), (1, OctetPattern::Consecutive)]
            .into_iter()
            .find_map(|(step, pattern)| steps_by(step).then_some(pattern))
    }
}

pub struct ThreadPatterns {
    packing: Packing,
    ids: ThreadIds,
    defining_blocks: Vec<BlockId>,
    known: FxHashMap<Value, Option<ThreadValues>>,
}

impl ThreadPatterns {
    /// No octet of the `packing` may hold threads of two groups.
    pub fn new(function: &Function, packing: Packing) -> Self {
        let defining_blocks = function.defining_blocks();
        Self { packing, ids: ThreadIds::default(), defining_blocks, known: FxHashMap::default() }
    }

    /// What the block `user` sees of a value, in its idle lanes too.
    pub fn of(
        &mut self,
        function: &Function,
        classes: &[Uniformity],
        value: Value,
        user: BlockId,
    ) -> Option<ThreadValues> {
        self.trace(function, classes, value, user, MOST_DEPTH)
    }

    fn trace(
        &mut self,
        function: &Function,
        classes: &[Uniformity],
        value: Value,
        user: BlockId,
        depth: u32,
    ) -> Option<ThreadValues> {
        let (&class, &block) = classes.get(value.index()).zip(self.defining_blocks.get(value.index()))?;
        // Outside its loop a value is a copy that only the running lanes made.
        if class != Uniformity::Draw && function.leaves_loop(block, user) {
            return None;
        }
        if let Some(known) = self.known.get(&value) {
            return known.clone();
        }
        if depth == 0 || self.known.len() >= MOST_VALUES {
            return None;
        }
        let Instruction { kind, args } = &function[value];
        let found = match *kind {
            Kind::Constant(bits) => Some(self.all(bits, true)),
            Kind::Input(InputSlot::Thread(ThreadSlot::GroupThreadId { axis })) => {
                Some(ThreadValues { values: self.ids.along(self.packing, axis).into(), is_exact: true })
            }
            Kind::Input(InputSlot::Thread(ThreadSlot::GroupId { .. })) => Some(self.all(0, false)),
            _ if class != Uniformity::Varying => Some(self.all(0, false)),
            Kind::Alu(op) if !op.reads_quad() => {
                let scales = matches!(op, Op::Shl | Op::Mul) && function.as_constant(args[1]).is_some();
                let args: Option<Vec<_>> =
                    args.iter().map(|&arg| self.trace(function, classes, arg, block, depth - 1)).collect();
                args.and_then(|args| self.apply(op, &args, scales || matches!(op, Op::Add | Op::Sub)))
            }
            _ => None,
        };
        self.known.insert(value, found.clone());
        found
    }

    /// An operation that `is_linear` turns what is added to its arguments into something added to its result.
    fn apply(&self, op: Op, args: &[ThreadValues], is_linear: bool) -> Option<ThreadValues> {
        let is_exact = args.iter().all(|arg| arg.is_exact);
        if !is_exact && !is_linear {
            return args.iter().all(|arg| arg.pattern() == Some(OctetPattern::Same)).then(|| self.all(0, false));
        }
        let in_thread = |thread| op.evaluate([0, 1, 2].map(|arg| args.get(arg).map_or(0, |arg| arg.values[thread])));
        Some(ThreadValues { values: (0..self.packing.threads).map(in_thread).collect(), is_exact })
    }

    fn all(&self, bits: u32, is_exact: bool) -> ThreadValues {
        ThreadValues { values: vec![bits; self.packing.threads].into(), is_exact }
    }
}
