//! A SIMD back end that computes nothing, and records what it is asked for.
#![allow(unsafe_code)]

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use tilepass_lanes::{Backend, Simd, Token};

use super::graph::{Binary, FloatPredicate, Graph, Leaf, Node, NodeId, Rounding, Unary};
use crate::ir::Op;
use crate::program::{Operand, RowOp, ScalarOp};

thread_local! {
    /// A back end is a plain value, so what it records has to live elsewhere.
    static GRAPH: RefCell<Graph> = RefCell::default();
}

fn add(node: Node) -> NodeId {
    GRAPH.with_borrow_mut(|graph| graph.add(node))
}

/// With `is_whole`, all lanes of the batch are running.
pub fn trace_rows(operations: &[RowOp], is_whole: bool) -> Graph {
    let running_lanes = || if is_whole { Tracer.splat(u32::MAX) } else { running_lanes() };
    let mut written = TracedValues::default();
    for &operation in operations {
        match operation {
            RowOp::Alu { op, result, args, escapes } => {
                written.write(Leaf::Row(result), written.apply(op, args), escapes)
            }
            RowOp::Blend { result, source } => {
                let blended = Tracer.select(running_lanes(), written.read(source), written.read(Operand::Row(result)));
                written.write(Leaf::Row(result), blended, true);
            }
            RowOp::Load { address, result, index, escapes } => {
                written.write(Leaf::Row(result), add(Node::LoadOctets(address, written.read(index))), escapes)
            }
            RowOp::Store { address, index, value, exists } => {
                let exists = exists.map_or(Tracer.splat(u32::MAX), |exists| written.read(exists));
                let mask = Tracer.and(running_lanes(), exists);
                add(Node::StoreOctets(address, [written.read(index), written.read(value), mask]));
            }
        }
    }
    GRAPH.take()
}

fn running_lanes() -> NodeId {
    let [running, own] = [Leaf::Running, Leaf::LaneBit].map(|leaf| add(Node::Leaf(leaf)));
    Tracer.eq_i32(Tracer.and(running, own), own)
}

pub fn trace_scalars(operations: &[ScalarOp<Op>]) -> Graph {
    let mut written = TracedValues::default();
    operations.iter().for_each(|operation| {
        written.write(Leaf::Scalar(operation.result), written.apply(operation.kind, operation.args), true)
    });
    GRAPH.take()
}

/// What the operations so far have put in each row or scalar.
#[derive(Default)]
struct TracedValues(FxHashMap<Leaf, NodeId>);

impl TracedValues {
    fn read(&self, operand: Operand) -> NodeId {
        let leaf = match operand {
            Operand::ZERO => Leaf::Constant(0),
            Operand::Row(row) => Leaf::Row(row),
            Operand::Uniform(index) => Leaf::Uniform(index),
            Operand::Scalar(index) => Leaf::Scalar(index),
        };
        self.0.get(&leaf).copied().unwrap_or_else(|| add(Node::Leaf(leaf)))
    }

    fn apply(&self, op: Op, args: [Operand; 3]) -> NodeId {
        op.apply(args.map(|arg| Tracer.load_array(&[self.read(arg); 16]))).to_array()[0]
    }

    fn write(&mut self, destination: Leaf, value: NodeId, escapes: bool) {
        self.0.insert(destination, value);
        if escapes {
            add(Node::Store(destination, value));
        }
    }
}

/// Its lanes are the numbers of nodes.
#[derive(Clone, Copy)]
struct Tracer;

macro_rules! record {
    ($($name:ident($($argument:ident: $type:ty),*) = $node:expr;)*) => {$(
        fn $name(self $(, $argument: $type)*) -> NodeId {
            add($node)
        }
    )*};
}

macro_rules! binary {
    ($($name:ident = $op:expr;)*) => { record! { $($name(a: NodeId, b: NodeId) = Node::Binary($op, [a, b]);)* } };
}

macro_rules! unary {
    ($($name:ident = $op:expr;)*) => { record! { $($name(a: NodeId) = Node::Unary($op, a);)* } };
}

macro_rules! unused {
    ($($name:ident($($type:ty),*) -> $result:ty;)*) => {$(
        fn $name(self $(, _: $type)*) -> $result {
            unreachable!("no shader operation uses {}", stringify!($name))
        }
    )*};
}

// SAFETY: the type is private, and is given only to the operations of `ir/op.rs`, none of which reads memory by lanes.
unsafe impl Backend for Tracer {
    type Bits = NodeId;
    type Truth = NodeId;

    fn read(self, lanes: &[u32; 16]) -> NodeId {
        lanes[0]
    }

    fn array(self, a: NodeId) -> [u32; 16] {
        [a; 16]
    }

    fn mask_to_lanes(self, mask: NodeId) -> NodeId {
        mask
    }

    fn shuffle<const PATTERN: i32>(self, a: NodeId, b: NodeId) -> NodeId {
        add(Node::Binary(Binary::Shuffle(PATTERN as u8), [a, b]))
    }

    fn round_to_halves(self, a: NodeId) -> Option<NodeId> {
        Some(add(Node::Unary(Unary::RoundToHalf, a)))
    }

    record! {
        splat(value: u32) = Node::Leaf(Leaf::Constant(value));
        shl(a: NodeId, count: u32) = Node::Unary(Unary::Shl(count as u8 & 31), a);
        shr(a: NodeId, count: u32) = Node::Unary(Unary::ShrU(count as u8 & 31), a);
        sar(a: NodeId, count: u32) = Node::Unary(Unary::ShrS(count as u8 & 31), a);
        mask_not(a: NodeId) = Node::Binary(Binary::Xor, [a, Tracer.splat(u32::MAX)]);
        select(mask: NodeId, a: NodeId, b: NodeId) = Node::Select([mask, a, b]);
    }

    binary! {
        add_f32 = Binary::AddF;
        sub_f32 = Binary::SubF;
        mul_f32 = Binary::MulF;
        div_f32 = Binary::DivF;
        min_f32 = Binary::MinF;
        max_f32 = Binary::MaxF;
        eq_f32 = Binary::CompareF(FloatPredicate::Equal);
        lt_f32 = Binary::CompareF(FloatPredicate::Less);
        le_f32 = Binary::CompareF(FloatPredicate::LessEqual);
        add_i32 = Binary::Add;
        sub_i32 = Binary::Sub;
        mul_i32 = Binary::Mul;
        min_i32 = Binary::MinS;
        max_i32 = Binary::MaxS;
        min_u32 = Binary::MinU;
        max_u32 = Binary::MaxU;
        eq_i32 = Binary::Eq;
        gt_i32 = Binary::GtS;
        and = Binary::And;
        or = Binary::Or;
        xor = Binary::Xor;
        mask_and = Binary::And;
        mask_or = Binary::Or;
        mask_xor = Binary::Xor;
        shl_each = Binary::Shl;
        shr_each = Binary::ShrU;
        sar_each = Binary::ShrS;
    }

    unary! {
        sqrt_f32 = Unary::Sqrt;
        round_f32 = Unary::Round(Rounding::NearestEven);
        floor_f32 = Unary::Round(Rounding::Down);
        ceil_f32 = Unary::Round(Rounding::Up);
        trunc_f32 = Unary::Round(Rounding::TowardsZero);
        i32_to_f32 = Unary::ToFloat;
        f32_to_i32_trunc = Unary::Truncate;
        f32_to_i32_round = Unary::ToNearest;
    }

    unused! {
        token() -> Token;
        read_quads([&[u32; 4]; 4]) -> NodeId;
        mul_low_u16(NodeId, NodeId) -> NodeId;
        mul_high_u16(NodeId, NodeId) -> NodeId;
        add_u16(NodeId, NodeId) -> NodeId;
        sub_u16(NodeId, NodeId) -> NodeId;
        saturating_sub_u16(NodeId, NodeId) -> NodeId;
        pack_bytes(NodeId, NodeId, NodeId, NodeId) -> NodeId;
        permute(NodeId, NodeId) -> NodeId;
        swap_middle_pairs(NodeId) -> NodeId;
        mask_of_bits(u16) -> NodeId;
        mask_to_bits(NodeId) -> u16;
    }

    unsafe fn gather(self, _: *const u8, _: NodeId) -> NodeId {
        unreachable!("no shader operation gathers")
    }
}
