//! One run of operations as the vector operations that any architecture has.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::OctetAddress;
use crate::program::RowId;

pub type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    AddF,
    SubF,
    MulF,
    DivF,
    MinF,
    MaxF,
    /// False if either is NaN.
    CompareF(FloatPredicate),
    Add,
    Sub,
    Mul,
    MinS,
    MaxS,
    MinU,
    MaxU,
    Eq,
    GtS,
    And,
    Or,
    Xor,
    Shl,
    ShrU,
    ShrS,
    /// With the pattern of `Backend::shuffle`.
    Shuffle(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatPredicate {
    Equal,
    Less,
    LessEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    NearestEven,
    Down,
    Up,
    TowardsZero,
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, AddF | MulF | Add | Mul | MinS | MaxS | MinU | MaxU | Eq | And | Or | Xor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Sqrt,
    Round(Rounding),
    RoundToHalf,
    ToFloat,
    Truncate,
    ToNearest,
    Shl(u8),
    ShrU(u8),
    ShrS(u8),
}

/// A value that is in memory when the run starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    Row(RowId),
    Uniform(u32),
    Scalar(u32),
    Constant(u32),
    /// The group's lane mask, in every lane.
    Running,
    /// Each lane's own bit of that mask.
    LaneBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Leaf(Leaf),
    Unary(Unary, NodeId),
    Binary(Binary, [NodeId; 2]),
    /// A mask, then the values for true and for false.
    Select([NodeId; 3]),
    /// To a row or a scalar.
    Store(Leaf, NodeId),
    /// From group memory, at an index.
    LoadOctets(OctetAddress, NodeId),
    /// To group memory: the index, the value and a mask of the lanes that write.
    StoreOctets(OctetAddress, [NodeId; 3]),
}

impl Node {
    pub fn args(&self) -> &[NodeId] {
        match self {
            Self::Leaf(_) => &[],
            Self::Unary(_, arg) | Self::Store(_, arg) | Self::LoadOctets(_, arg) => std::slice::from_ref(arg),
            Self::Binary(_, args) => args,
            Self::Select(args) | Self::StoreOctets(_, args) => args,
        }
    }
}

/// Nodes in running order.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Whether each node's lanes are all ones or zero.
    is_mask: Vec<bool>,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        let node = match node {
            Node::Binary(Binary::Eq, [mask, zero]) if self.is_mask[mask as usize] && self.is(zero, 0) => {
                Node::Binary(Binary::Xor, [mask, self.add(Node::Leaf(Leaf::Constant(u32::MAX)))])
            }
            other => other,
        };
        match node {
            Node::Binary(Binary::Xor, [arg, ones]) if self.is(ones, u32::MAX) && self.inverse_of(arg).is_some() => {
                self.inverse_of(arg).unwrap_or(arg)
            }
            Node::Binary(Binary::And, [ones, arg] | [arg, ones]) if self.is(ones, u32::MAX) => arg,
            Node::Select([mask, if_true, _]) if self.is(mask, u32::MAX) => if_true,
            Node::Select([mask, if_true, if_false]) => match self.inverse_of(mask) {
                Some(inverse) => self.share(Node::Select([inverse, if_false, if_true])),
                None => self.share(node),
            },
            Node::Store(..) | Node::StoreOctets(..) => self.push(node),
            _ => self.share(node),
        }
    }

    pub fn find(&self, node: Node) -> Option<NodeId> {
        self.known.get(&node).copied()
    }

    fn share(&mut self, node: Node) -> NodeId {
        self.find(node).unwrap_or_else(|| {
            self.known.insert(node, self.nodes.len() as NodeId);
            self.push(node)
        })
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.is_mask.push(match node {
            Node::Leaf(leaf) => leaf == Leaf::Constant(u32::MAX),
            Node::Binary(Binary::CompareF(_) | Binary::Eq | Binary::GtS, _) => true,
            Node::Binary(Binary::And | Binary::Or | Binary::Xor, args) => {
                args.iter().all(|&arg| self.is_mask[arg as usize])
            }
            _ => false,
        });
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }

    pub fn is(&self, node: NodeId, bits: u32) -> bool {
        self.nodes[node as usize] == Node::Leaf(Leaf::Constant(bits))
    }

    fn inverse_of(&self, node: NodeId) -> Option<NodeId> {
        match self.nodes[node as usize] {
            Node::Binary(Binary::Xor, [inverse, ones]) if self.is(ones, u32::MAX) => Some(inverse),
            _ => None,
        }
    }

    /// The last store to each destination and what those depend on, without the leaves.
    pub fn operations(&self) -> Vec<NodeId> {
        let mut operations = Vec::new();
        let mut is_used = vec![false; self.nodes.len()];
        let mut stored = FxHashSet::default();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            let is_needed = match node {
                Node::Leaf(_) => false,
                Node::Store(destination, _) => stored.insert(destination),
                Node::StoreOctets(..) => true,
                _ => is_used[id],
            };
            if is_needed {
                operations.push(id as NodeId);
                node.args().iter().for_each(|&arg| is_used[arg as usize] = true);
            }
        }
        operations.reverse();
        operations
    }
}
