//! Turns a function into a program.

use rustc_hash::FxHashMap;

use super::allocate::{RowAllocation, allocate};
use super::hold::add_copies;
use super::{
    AluRun, BranchEdge, ConstantLoad, LoweredBlock, LoweredExit, Operand, Program, RowBorrows, RowId, RowOp,
    RuntimeCall, ScalarOp, Storage, Task,
};
use crate::ir::{
    self, Array, ArrayId, BlockId, DescriptorAccess, Function, Kind, OctetAccess, OctetAddress, Op, Value,
};
use crate::optimise::{
    PassObserver, Uniformity, cluster, find_uniform_loops, flatten, fuse, lift_sizes, merge_constants, merge_loads,
    optional_lookups, remove_dead_code, uniformity, use_octets,
};
use crate::usage::RangeUsage;
use crate::{InputSlot, Reflection};

/// What a block and a call count against the instruction limit, roughly by the time that they take.
const BLOCK_COST: u64 = 4;
const CALL_COST: u64 = 32;

/// The reflection's inputs must be sorted, and hold every input that the function reads.
pub fn lower(
    mut function: Function,
    reflection: &Reflection,
    usage: &[RangeUsage],
    inputs_have_marks: bool,
    after: PassObserver,
) -> Program {
    let inputs = &reflection.input_slots;
    let in_place = optional_lookups(&function, usage);
    let mut defining_blocks = function.defining_blocks();
    let mut classes = uniformity(&function, &defining_blocks, &in_place);
    if lift_sizes(&mut function, &classes, usage) {
        after("lifting sizes", &function);
        classes = uniformity(&function, &defining_blocks, &in_place);
    }
    if flatten(&mut function, &classes) {
        after("flattening", &function);
        defining_blocks = function.defining_blocks();
        classes = uniformity(&function, &defining_blocks, &in_place);
    }
    fuse(&mut function, &classes, &defining_blocks);
    after("fusing", &function);
    use_octets(&mut function, &mut classes, reflection);
    after("using octets", &function);
    merge_loads(&mut function, &mut classes, reflection.thread_group);
    merge_constants(&mut function, &mut classes);
    after("merging loads", &function);
    let used = remove_dead_code(&mut function);
    after("removing dead code", &function);
    cluster(&mut function, &classes);
    after("clustering reads", &function);
    find_uniform_loops(&mut function, &classes);
    add_copies(&mut function, &mut classes);
    after("adding copies", &function);
    let allocation = allocate(&function, &classes, inputs.len() * (1 + usize::from(inputs_have_marks)));

    let mut lowering = Lowering {
        function: &function,
        operands: vec![Operand::ZERO; classes.len()],
        program: Program { uniforms: vec![0], rows: allocation.row_count, ..Program::default() },
        allocation,
        run: AluRun::default(),
        operation_values: Vec::new(),
        touched: FxHashMap::default(),
    };
    for value in (1..classes.len()).filter(|&value| used.get(value).is_none_or(|&used| used)) {
        lowering.operands[value] = lowering.place(Value(value as u32), classes[value], inputs);
    }
    lowering.place_arrays();
    lowering.program.blocks = (0..function.blocks.len()).map(|block| lowering.block(block)).collect();
    lowering.program.constant_loads.sort_by_key(|load| load.range);
    lowering.program.operations = lowering.program.runs.iter().map(|run| run.size() as u64).sum();
    lowering.program
}

struct Lowering<'a> {
    function: &'a Function,
    allocation: RowAllocation,
    operands: Vec<Operand>,
    program: Program,
    /// The run that is being gathered, and the value that each of its operations defines.
    run: AluRun,
    operation_values: Vec<Value>,
    /// The arrays that it touches, and whether it writes each.
    touched: FxHashMap<ArrayId, bool>,
}

impl Lowering<'_> {
    fn place(&mut self, value: Value, class: Uniformity, inputs: &[InputSlot]) -> Operand {
        let input_row = |slot, first| match inputs.binary_search(&slot) {
            Ok(position) => Operand::Row((first + position) as RowId),
            Err(_) => Operand::ZERO,
        };
        match (self.function[value].kind, class) {
            (Kind::Input(slot), _) => input_row(slot, 0),
            (Kind::InputMark(slot), _) => input_row(slot, inputs.len()),
            (_, Uniformity::Draw) => {
                self.program.uniforms.push(self.function.as_constant(value).unwrap_or(0));
                Operand::Uniform(self.program.uniforms.len() as u32 - 1)
            }
            (_, Uniformity::Batch) => {
                self.program.scalars += 1;
                Operand::Scalar(self.program.scalars as u32 - 1)
            }
            (_, Uniformity::Varying) => Operand::Row(self.allocation.rows[value.index()]),
        }
    }

    fn place_arrays(&mut self) {
        let program = &mut self.program;
        let first_private = program.rows;
        let take = |next: &mut usize, words: u32| {
            *next += words as usize;
            *next - words as usize..*next
        };
        for array in &self.function.arrays {
            program.arrays.push(match array {
                Array::Private { words } => Storage::Private(take(&mut program.rows, *words)),
                Array::Payload => Storage::Payload,
                Array::Shared { words } | Array::Staged { words } => {
                    Storage::Shared(take(&mut program.shared_words, *words))
                }
                Array::Table(words) => Storage::Table(words.clone()),
            });
        }
        program.octet_tables = self.function.octet_tables[..].into();
        program.private_rows = first_private..program.rows;
    }

    fn block(&mut self, id: BlockId) -> LoweredBlock {
        let block = &self.function.blocks[id];
        let mut tasks = Vec::new();
        // Scalars depend on no row, so they go first and leave the runs of operations unbroken.
        for &value in &block.body {
            let kind = self.function[value].kind;
            let args = self.three_args(value);
            match (self.operands[value.index()], kind) {
                (Operand::Uniform(result), _) => match (kind, self.constant_args(value)) {
                    (Kind::ConstantLoad(range), [Some(0), Some(offset)]) => {
                        self.program.constant_loads.push(ConstantLoad { range, offset, result })
                    }
                    _ => self.program.preamble.push(ScalarOp { kind, result, args }),
                },
                (Operand::Scalar(result), Kind::Alu(op)) => self.run.before.push(ScalarOp { kind: op, result, args }),
                (Operand::Scalar(result), _) => {
                    self.end_run(&mut tasks);
                    tasks.push(Task::ScalarLoad(ScalarOp { kind, result, args }));
                }
                (Operand::Row(_), _) => {}
            }
        }
        for &value in &block.body {
            if let Operand::Row(row) = self.operands[value.index()] {
                self.instruction(value, row, &mut tasks);
            }
        }
        let exit = match block.exit {
            ir::Exit::End => LoweredExit::End,
            ir::Exit::Jump(target) => LoweredExit::Jump(self.moves(id, target, &mut tasks)),
            ir::Exit::Barrier(target) => LoweredExit::Barrier(self.moves(id, target, &mut tasks)),
            ir::Exit::Branch(condition, targets) => {
                self.end_run(&mut tasks);
                let edges = targets.map(|target| {
                    let mut moves = Vec::new();
                    BranchEdge { target: self.moves(id, target, &mut moves), moves }
                });
                LoweredExit::Branch(self.operands[condition.index()], edges)
            }
        };
        self.end_run(&mut tasks);
        for task in &mut tasks {
            if let Task::Call(call) = task
                && let Kind::Access(access) = call.kind
            {
                call.borrows = RowBorrows::new(access, &call.args, call.values());
            }
        }
        let calls = tasks.iter().filter(|task| matches!(task, Task::Call(_))).count() as u64;
        let operations = block.body.len() + block.phis.len();
        LoweredBlock {
            tasks,
            exit,
            cost: BLOCK_COST + operations as u64 + CALL_COST * calls,
            ranges: self.ranges_of(block),
        }
    }

    fn ranges_of(&self, block: &ir::Block) -> Box<[u32]> {
        let mut ranges = Vec::new();
        for &value in &block.body {
            match self.function[value].kind {
                Kind::ConstantLoad(range) => ranges.push(range),
                Kind::Size { range, .. } => ranges.push(range.into()),
                Kind::Access(access) => {
                    ranges.extend(access.sampler_range.into_iter().chain([access.range]).map(u32::from))
                }
                _ => {}
            }
        }
        ranges.sort_unstable();
        ranges.dedup();
        ranges.into()
    }

    fn constant_args(&self, value: Value) -> [Option<u32>; 2] {
        [0, 1].map(|index| self.function.as_constant(*self.function[value].args.get(index)?))
    }

    fn three_args(&self, value: Value) -> [Operand; 3] {
        let args = &self.function[value].args;
        std::array::from_fn(|index| args.get(index).map_or(Operand::ZERO, |arg| self.operands[arg.index()]))
    }

    fn instruction(&mut self, value: Value, result: RowId, tasks: &mut Vec<Task>) {
        let args = self.function[value].args.iter().map(|arg| self.operands[arg.index()]);
        match self.function[value].kind {
            Kind::Alu(op) => {
                self.add_row_op(RowOp::Alu { op, result, args: self.three_args(value), escapes: true }, value);
            }
            Kind::Hold => self.add_row_op(RowOp::Blend { result, source: self.three_args(value)[0] }, value),
            Kind::LoadOctets(access) => {
                let (address, [index, ..]) = (self.touch(access, false, tasks), self.three_args(value));
                self.add_row_op(RowOp::Load { address, result, index, escapes: true }, value);
            }
            Kind::StoreOctets(access) => {
                let exists = args.clone().nth(2);
                let (address, [index, stored, _]) = (self.touch(access, true, tasks), self.three_args(value));
                self.add_row_op(RowOp::Store { address, index, value: stored, exists }, value);
            }
            Kind::Outputs => self.program.outputs = args.collect(),
            Kind::Result(index) => {
                if let Some(Task::Call(call)) = tasks.last_mut() {
                    call.results[usize::from(index)] = Some(result);
                }
            }
            kind => {
                self.program.exports_marks |= kind == Kind::Export;
                let mut call = RuntimeCall {
                    kind,
                    source: self.function.source(value),
                    args: args.collect(),
                    results: [None; 8],
                    borrows: RowBorrows::default(),
                };
                call.results[0] = kind.has_value().then_some(result);
                if let Kind::ConstantLoad(range) = kind {
                    call.kind = Kind::Access(DescriptorAccess::of_constant(range));
                }
                self.end_run(tasks);
                tasks.push(Task::Call(Box::new(call)));
            }
        }
    }

    /// Starts another run if the order of two accesses would matter.
    fn touch(&mut self, access: OctetAccess, writes: bool, tasks: &mut Vec<Task>) -> OctetAddress {
        let OctetAccess { array, address } = access;
        if self.touched.get(&array).is_some_and(|&is_written| is_written || writes) {
            self.end_run(tasks);
        }
        self.touched.insert(array, writes);
        let Storage::Shared(range) = &self.program.arrays[array as usize] else {
            unreachable!("only group memory is accessed by octets")
        };
        OctetAddress { offset: range.start as u32 + address.offset, ..address }
    }

    fn add_row_op(&mut self, operation: RowOp, value: Value) {
        self.run.operations.push(operation);
        self.operation_values.push(value);
    }

    /// Adds the moves of an edge to `tasks`, and returns its target.
    fn moves(&mut self, from: BlockId, to: BlockId, tasks: &mut Vec<Task>) -> BlockId {
        let around = self.function.blocks[to].in_loop.map(|around| self.function.loops[around]);
        let no_lane_waits = around.is_some_and(|around| around.first == to && around.is_uniform);
        for (phi, arg) in self.function.edge_moves(from, to).filter(|(phi, arg)| phi != arg) {
            let args @ [source, ..] = [self.operands[arg.index()], Operand::ZERO, Operand::ZERO];
            match self.operands[phi.index()] {
                Operand::Row(result) if no_lane_waits => {
                    self.add_row_op(RowOp::Alu { op: Op::Move, result, args, escapes: true }, phi)
                }
                Operand::Row(result) => self.add_row_op(RowOp::Blend { result, source }, phi),
                Operand::Scalar(result) | Operand::Uniform(result) => {
                    self.run.after.push(ScalarOp { kind: Op::Move, result, args });
                }
            }
        }
        self.end_run_at(self.allocation.exit_times[from], tasks);
        to
    }

    fn end_run(&mut self, tasks: &mut Vec<Task>) {
        self.end_run_at(0, tasks);
    }

    /// The run makes every read up to its last operation's, or up to the time `through` if that is later.
    fn end_run_at(&mut self, through: u32, tasks: &mut Vec<Task>) {
        let RowAllocation { lifetimes, times, .. } = &self.allocation;
        let is_phi = |value: Value| self.function[value].kind == Kind::Phi;
        let last_time = self.operation_values.iter().map(|value| times[value.index()]).max().unwrap_or(0).max(through);
        for (operation, value) in self.run.operations.iter_mut().zip(self.operation_values.drain(..)) {
            if let RowOp::Alu { escapes, .. } | RowOp::Load { escapes, .. } = operation {
                *escapes = is_phi(value) || lifetimes[value.index()].end > last_time;
            }
        }
        self.touched.clear();
        if self.run.size() != 0 {
            tasks.push(Task::Run(self.program.runs.len()));
            self.program.runs.push(std::mem::take(&mut self.run));
        }
    }
}
