//! Emits a graph, keeping in registers the values that are needed soonest.
//!
//! Each node is emitted for several half groups, or ways, in turn. They are independent, so the processor overlaps
//! them, where one long chain of operations would leave it waiting.

use smallvec::SmallVec;

use super::emit::{Address, Assembler, MASK_SLOTS, REGISTERS, Register, Source};
use super::graph::{Graph, Leaf, Node, NodeId};

/// Four ways pay even when most of their values spill, but not without end.
const MAX_PRESSURE_FOR_FOUR_WAYS: usize = 16;

/// Emits a loop over the busy groups. Returns how many spill slots it needs.
pub fn emit_rows(graph: &Graph, assembler: &mut Assembler) -> usize {
    if graph.nodes.is_empty() {
        return 0;
    }
    let users = graph.users();
    let ways = if pressure(graph, &users) <= MAX_PRESSURE_FOR_FOUR_WAYS { 4 } else { 2 };
    let start = assembler.begin_loop(ways / 2);
    let slots = emit(graph, users, ways, assembler);
    assembler.end_loop(start);
    slots
}

/// Returns how many spill slots it needs.
pub fn emit_scalars(graph: &Graph, assembler: &mut Assembler) -> usize {
    emit(graph, graph.users(), 1, assembler)
}

fn emit(graph: &Graph, users: Vec<SmallVec<[NodeId; 4]>>, ways: usize, assembler: &mut Assembler) -> usize {
    let mut emitter = Emitter {
        graph,
        assembler,
        ways,
        places: vec![Place::default(); graph.nodes.len() * ways],
        users,
        now: 0,
        holders: [None; REGISTERS],
        pinned: 0,
        free_slots: Vec::new(),
        slots: MASK_SLOTS,
    };
    (0..graph.nodes.len()).for_each(|node| emitter.node(node as NodeId));
    emitter.slots
}

/// The most computed values that are alive at once.
fn pressure(graph: &Graph, users: &[SmallVec<[NodeId; 4]>]) -> usize {
    let mut changes = vec![0; graph.nodes.len()];
    for (id, node) in graph.nodes.iter().enumerate() {
        if let (Some(&last), false) = (users[id].first(), matches!(node, Node::Leaf(_))) {
            changes[id] += 1;
            changes[last as usize] -= 1;
        }
    }
    changes.iter().fold((0, 0), |(alive, most), change| (alive + change, most.max(alive + change))).1 as usize
}

/// One way of one node.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Value {
    node: NodeId,
    way: usize,
}

#[derive(Clone, Copy, Default)]
struct Place {
    register: Option<Register>,
    slot: Option<usize>,
    /// A leaf's row no longer holds it.
    is_overwritten: bool,
}

struct Emitter<'a> {
    graph: &'a Graph,
    assembler: &'a mut Assembler,
    ways: usize,
    places: Vec<Place>,
    /// Of each node, those from the current one on, latest first.
    users: Vec<SmallVec<[NodeId; 4]>>,
    /// The way that is being emitted.
    now: usize,
    holders: [Option<Value>; REGISTERS],
    /// The registers that the current instruction reads, as bits.
    pinned: u16,
    free_slots: Vec<usize>,
    slots: usize,
}

impl Emitter<'_> {
    fn node(&mut self, id: NodeId) {
        let node = self.graph.nodes[id as usize];
        match node {
            Node::Store(place, _) => self.rescue(place),
            Node::Leaf(_) => return,
            _ if self.users[id as usize].is_empty() => return,
            _ => {}
        }
        for way in 0..self.ways {
            (self.now, self.pinned) = (way, 0);
            self.instruction(id, node);
        }
        for &arg in node.args() {
            self.users[arg as usize].pop();
            if self.users[arg as usize].is_empty() {
                let places = &mut self.places[arg as usize * self.ways..][..self.ways];
                self.free_slots.extend(places.iter_mut().filter_map(|place| place.slot.take()));
            }
        }
    }

    fn instruction(&mut self, id: NodeId, node: Node) {
        match node {
            Node::Leaf(_) => {}
            Node::Unary(op, arg) => {
                let (from, to) = (self.in_register(arg), self.result(id, node));
                self.assembler.unary(op, to, from);
            }
            Node::Binary(op, [mut first, mut second]) => {
                if op.is_commutative() && self.place(self.value(first)).register.is_none() {
                    (first, second) = (second, first);
                }
                let (first, second, to) = (self.in_register(first), self.source(second), self.result(id, node));
                self.assembler.binary(op, to, first, second);
            }
            Node::Select([mask, if_true, if_false]) => {
                let (mask, if_false, if_true) =
                    (self.in_register(mask), self.in_register(if_false), self.source(if_true));
                let to = self.result(id, node);
                self.assembler.select(to, mask, if_true, if_false);
            }
            Node::Store(place, arg) => {
                let (from, to) = (self.in_register(arg), self.assembler.address_of(place, self.now));
                self.assembler.store(to, from);
                self.release_args(id, node);
            }
        }
    }

    /// Takes out of a row or a scalar what is still needed of its old contents.
    fn rescue(&mut self, place: Leaf) {
        let old = self.graph.find(Node::Leaf(place)).filter(|&old| !self.users[old as usize].is_empty());
        let Some(old) = old else { return };
        for way in 0..self.ways {
            (self.now, self.pinned) = (way, 0);
            self.in_register(old);
            self.place(self.value(old)).is_overwritten = true;
        }
    }

    /// Whether all ways have the one value.
    fn is_shared(&self, node: NodeId) -> bool {
        matches!(self.graph.nodes[node as usize], Node::Leaf(Leaf::Uniform(_) | Leaf::Scalar(_) | Leaf::Constant(_)))
    }

    fn value(&self, node: NodeId) -> Value {
        Value { node, way: if self.is_shared(node) { 0 } else { self.now } }
    }

    fn place(&mut self, value: Value) -> &mut Place {
        &mut self.places[value.node as usize * self.ways + value.way]
    }

    fn address(&mut self, value: Value) -> Option<Address> {
        match (*self.place(value), self.graph.nodes[value.node as usize]) {
            (Place { slot: Some(slot), .. }, _) => Some(Address::of_spill(slot)),
            (Place { is_overwritten: false, .. }, Node::Leaf(leaf)) => Some(self.assembler.address_of(leaf, value.way)),
            _ => None,
        }
    }

    /// Leaves a value in memory, unless several ways want it and one load can serve them all.
    fn source(&mut self, node: NodeId) -> Source {
        let value = self.value(node);
        match (self.place(value).register, self.address(value)) {
            (None, Some(address)) if !self.is_shared(node) => Source::Memory(address),
            _ => Source::Register(self.in_register(node)),
        }
    }

    fn in_register(&mut self, node: NodeId) -> Register {
        let value = self.value(node);
        let register = self.place(value).register.unwrap_or_else(|| {
            let (address, register) = (self.address(value), self.take_register(value));
            self.assembler.load(register, address.expect("a value is in a register or in memory"));
            register
        });
        self.pinned |= 1 << register;
        register
    }

    fn result(&mut self, id: NodeId, node: Node) -> Register {
        self.release_args(id, node);
        self.take_register(self.value(id))
    }

    /// Frees the registers of the arguments that nothing after this instruction needs.
    fn release_args(&mut self, id: NodeId, node: Node) {
        for &arg in node.args() {
            if self.users[arg as usize][0] == id && (!self.is_shared(arg) || self.now == self.ways - 1) {
                let place = self.place(self.value(arg));
                if let Some(register) = place.register.take() {
                    self.holders[usize::from(register)] = None;
                }
            }
        }
    }

    fn take_register(&mut self, value: Value) -> Register {
        let next_use = |register: &usize| match self.holders[*register] {
            None => (NodeId::MAX, 0),
            Some(_) if self.pinned >> register & 1 != 0 => (0, 0),
            Some(held) => (self.users[held.node as usize].last().map_or(0, |&user| user + 1), held.way),
        };
        let register = (0..REGISTERS).max_by_key(next_use).unwrap_or(0);
        if let Some(evicted) = self.holders[register].replace(value) {
            self.spill(evicted, register as Register);
        }
        self.place(value).register = Some(register as Register);
        register as Register
    }

    fn spill(&mut self, value: Value, register: Register) {
        self.place(value).register = None;
        if self.address(value).is_none() {
            let slot = self.free_slots.pop().unwrap_or_else(|| {
                self.slots += 1;
                self.slots - 1
            });
            self.place(value).slot = Some(slot);
            self.assembler.store(Address::of_spill(slot), register);
        }
    }
}
