//! Emits a graph, keeping in registers the values that are needed soonest.
//!
//! Each node is emitted for several registers' worth of lanes, or ways, in turn. They are independent, so the processor overlaps
//! them, where one long chain of operations would leave it waiting.

use smallvec::SmallVec;

use super::emit::{Assembler, MemoryOperand, Register, RegisterOrMemory};
use super::pointers::{POINTERS, address_of_octet};
use super::schedule::schedule;
use crate::ir::OctetAddress;
use crate::native::graph::{Graph, Leaf, Node, NodeId};

/// A value that is read again within this many operations is worth a register.
const SOON: u32 = 4;

/// One way of one node.
#[derive(Clone, Copy, PartialEq, Eq)]
struct NodeWay {
    node: NodeId,
    way: usize,
}

/// What a pointer is computed from.
#[derive(Clone, Copy, PartialEq, Eq)]
struct PointedOctet {
    index: NodeWay,
    limit: u32,
    table: u32,
}

/// What some code keeps in memory for want of registers.
#[derive(Clone, Copy)]
pub struct Spills {
    pub slots: usize,
    /// The values that it stores there, for each of its operations.
    pub share: f32,
}

pub fn emit(graph: &Graph, ways: usize, assembler: &mut Assembler) -> Spills {
    let order: Vec<_> =
        schedule(graph, ways).into_iter().flat_map(|node| (0..ways).map(move |way| NodeWay { node, way })).collect();
    let mut emitter = Emitter {
        graph,
        ways,
        states: vec![ValueState::default(); graph.nodes.len() * ways],
        holders: vec![None; assembler.set.registers()],
        assembler,
        pinned: 0,
        pointers: POINTERS.map(|register| (register, None)),
        free_slots: Vec::new(),
        slots: 0,
        spilled: 0,
    };
    for (time, value) in order.iter().enumerate().rev() {
        for &node in graph.nodes[value.node as usize].args() {
            emitter.state(NodeWay { node, ..*value }).uses.push(time as u32);
        }
    }
    order.iter().for_each(|&value| emitter.operation(value));
    Spills { slots: emitter.slots, share: emitter.spilled as f32 / order.len().max(1) as f32 }
}

#[derive(Clone, Default)]
struct ValueState {
    register: Option<Register>,
    slot: Option<usize>,
    /// A leaf's row or scalar no longer holds it.
    is_overwritten: bool,
    /// When it will be read, latest first.
    uses: SmallVec<[u32; 4]>,
}

struct Emitter<'a> {
    graph: &'a Graph,
    assembler: &'a mut Assembler,
    ways: usize,
    states: Vec<ValueState>,
    holders: Vec<Option<NodeWay>>,
    /// The registers that the current operation reads, as bits.
    pinned: u32,
    /// What each register points at, from the one that was used longest ago.
    pointers: [(u8, Option<PointedOctet>); POINTERS.len()],
    free_slots: Vec<usize>,
    slots: usize,
    spilled: usize,
}

impl Emitter<'_> {
    fn operation(&mut self, value: NodeWay) {
        let arg = |node: NodeId| NodeWay { node, ..value };
        self.pinned = 0;
        match self.graph.nodes[value.node as usize] {
            Node::Leaf(_) => {}
            Node::Unary(op, from) => {
                let from = self.in_register(arg(from));
                let to = self.take_register(value, true);
                self.assembler.unary(op, to, from);
            }
            Node::Binary(op, args) => {
                let [mut first, mut second] = args.map(arg);
                if op.is_commutative() && self.state(first).register.is_none() {
                    std::mem::swap(&mut first, &mut second);
                }
                let first = self.in_register(first);
                let second = self.source(second);
                let to = self.take_register(value, true);
                self.assembler.binary(op, to, first, second);
            }
            Node::Select(args) => {
                let [mask, if_true, if_false] = args.map(arg);
                let mask = self.in_register(mask);
                let if_false = self.in_register(if_false);
                let if_true = self.source(if_true);
                let to = self.take_register(value, true);
                self.assembler.select(to, mask, if_true, if_false);
            }
            Node::Store(destination, from) => {
                self.rescue(destination, value.way);
                let from = self.in_register(arg(from));
                let to = self.assembler.address_of(destination, value.way);
                self.assembler.store(to, from);
                self.release_args(value);
            }
            Node::LoadOctets(address, index) => {
                let from = self.octet(address, arg(index));
                let to = self.take_register(value, true);
                self.assembler.load(to, from);
            }
            Node::StoreOctets(address, args) => {
                let [index, from, mask] = args.map(arg);
                let to = self.octet(address, index);
                let mut from = self.in_register(from);
                // Two ways may write the same words, so each reads them just before it does.
                if !self.graph.is(mask.node, u32::MAX) {
                    let mask = self.in_register(mask);
                    let blended = self.take_register(value, false);
                    self.assembler.load(blended, to);
                    self.assembler.select(blended, mask, RegisterOrMemory::Register(from), blended);
                    self.holders[usize::from(blended)] = None;
                    from = blended;
                }
                self.assembler.store(to, from);
                self.release_args(value);
            }
        }
        self.release_slots(value);
    }

    fn octet(&mut self, address: OctetAddress, index: NodeWay) -> MemoryOperand {
        let target = Some(PointedOctet { index, limit: address.limit, table: address.table });
        let position = self.pointers.iter().position(|&(_, held)| held == target);
        self.pointers[position.unwrap_or(0)..].rotate_left(1);
        let [.., (pointer, held)] = &mut self.pointers;
        let pointer = *pointer;
        if std::mem::replace(held, target) != target {
            let source = (address.limit != 0).then(|| match self.address(index) {
                Some(memory) => RegisterOrMemory::Memory(memory),
                None => RegisterOrMemory::Register(self.in_register(index)),
            });
            self.assembler.point_at_octet(pointer, address, source, index.way);
        }
        address_of_octet(pointer, address)
    }

    /// Takes out of a row or a scalar what is still needed of its old contents.
    fn rescue(&mut self, destination: Leaf, way: usize) {
        let old = self.graph.find(Node::Leaf(destination)).map(|node| NodeWay { node, way });
        if let Some(old) = old.filter(|&old| !self.state(old).uses.is_empty()) {
            self.in_register(old);
            self.state(old).is_overwritten = true;
        }
    }

    fn state(&mut self, value: NodeWay) -> &mut ValueState {
        let index = self.index(value);
        &mut self.states[index]
    }

    /// All ways share the state of a uniform value.
    fn index(&self, NodeWay { node, way }: NodeWay) -> usize {
        let is_uniform = matches!(
            self.graph.nodes[node as usize],
            Node::Leaf(Leaf::Uniform(_) | Leaf::Scalar(_) | Leaf::Constant(_))
        );
        node as usize * self.ways + if is_uniform { 0 } else { way }
    }

    fn address(&mut self, value: NodeWay) -> Option<MemoryOperand> {
        let node = self.graph.nodes[value.node as usize];
        match (&*self.state(value), node) {
            (&ValueState { slot: Some(slot), .. }, _) => Some(self.assembler.address_of_spill(slot)),
            (ValueState { is_overwritten: false, .. }, Node::Leaf(leaf)) => {
                Some(self.assembler.address_of(leaf, value.way))
            }
            _ => None,
        }
    }

    /// Leaves a value in memory if an instruction can read it there, unless one load can serve several.
    fn source(&mut self, value: NodeWay) -> RegisterOrMemory {
        let is_wanted_again = matches!(self.state(value).uses[..], [.., next, now] if next - now < SOON);
        match (self.state(value).register, self.address(value)) {
            (None, Some(address)) if self.assembler.reads_in_place(address) && !is_wanted_again => {
                RegisterOrMemory::Memory(address)
            }
            _ => RegisterOrMemory::Register(self.in_register(value)),
        }
    }

    fn in_register(&mut self, value: NodeWay) -> Register {
        let register = self.state(value).register.unwrap_or_else(|| {
            let address = self.address(value);
            let register = self.take_register(value, false);
            self.assembler.load(register, address.expect("a value is in a register or in memory"));
            register
        });
        self.pinned |= 1 << register;
        register
    }

    /// Frees the registers of the arguments that nothing after this operation needs.
    fn release_args(&mut self, user: NodeWay) {
        for &node in self.graph.nodes[user.node as usize].args() {
            let state = self.state(NodeWay { node, ..user });
            state.uses.pop();
            if let Some(register) = state.register.take_if(|_| state.uses.is_empty()) {
                self.holders[usize::from(register)] = None;
            }
        }
    }

    /// Slots go only after the operation, as a spill that makes room for its result must not land on an argument.
    fn release_slots(&mut self, user: NodeWay) {
        for &node in self.graph.nodes[user.node as usize].args() {
            let state = self.state(NodeWay { node, ..user });
            let slot = state.slot.take_if(|_| state.uses.is_empty());
            self.free_slots.extend(slot);
        }
    }

    /// The result of an operation may take the register of one of its arguments.
    fn take_register(&mut self, value: NodeWay, is_result: bool) -> Register {
        if is_result {
            self.release_args(value);
        }
        let next_use = |register: &usize| match self.holders[*register] {
            _ if self.pinned >> register & 1 != 0 => None,
            Some(held) => self.states[self.index(held)].uses.last().copied(),
            None => None,
        };
        let register =
            self.holders.iter().position(Option::is_none).or_else(|| (0..self.holders.len()).max_by_key(next_use));
        let register = register.unwrap_or(0) as Register;
        if let Some(evicted) = self.holders[usize::from(register)].replace(value) {
            self.spill(evicted, register);
        }
        self.state(value).register = Some(register);
        register
    }

    fn spill(&mut self, value: NodeWay, register: Register) {
        self.state(value).register = None;
        if self.address(value).is_none() {
            let slot = self.free_slots.pop().unwrap_or_else(|| {
                self.slots += 1;
                self.slots - 1
            });
            self.state(value).slot = Some(slot);
            self.spilled += 1;
            self.assembler.store(self.assembler.address_of_spill(slot), register);
        }
    }
}
