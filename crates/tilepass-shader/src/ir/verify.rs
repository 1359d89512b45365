//! Checks what every pass may assume of a function, and must leave true.

#[cfg(test)]
mod tests;

use thiserror::Error;

use super::dominators::Dominators;
use super::{BlockId, Exit, Function, Instruction, Kind, Value, WaveOp};

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum IrFault {
    #[error("block{0} goes to a block that does not exist, or twice to the same")]
    BadTarget(BlockId),
    #[error("the predecessors of block{0} are not the blocks that go to it")]
    WrongPredecessors(BlockId),
    #[error("block{0} is out of running order")]
    OutOfOrder(BlockId),
    #[error("block{0} does not agree with the table of loops")]
    WrongLoop(BlockId),
    #[error("{0} does not exist, stands twice, or stands where its kind may not")]
    Misplaced(Value),
    #[error("{0} has the wrong number of arguments")]
    WrongArity(Value),
    #[error("{0} names an array that does not exist")]
    NoSuchArray(Value),
    #[error("{0} does not directly follow an instruction that has such a result")]
    StrayResult(Value),
    #[error("block{block} uses {value}, which has no value or is in no block")]
    Undefined { value: Value, block: BlockId },
    #[error("block{block} uses {value}, which is not defined on every path to that use")]
    NotDominated { value: Value, block: BlockId },
}

/// A block, and a count of the instructions before a point in it. All phis stand at 0.
type ProgramPoint = (BlockId, usize);

pub fn verify(function: &Function) -> Result<(), IrFault> {
    check_edges(function)?;
    check_loops(function)?;
    let definitions = find_definitions(function)?;
    let verifier = Verifier { function, definitions, dominators: Dominators::new(&function.blocks) };
    (0..function.blocks.len()).try_for_each(|block| verifier.check_block(block))
}

fn require(holds: bool, fault: IrFault) -> Result<(), IrFault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_edges(function: &Function) -> Result<(), IrFault> {
    let mut sources = vec![Vec::new(); function.blocks.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        require(!matches!(block.exit, Exit::Branch(_, [a, b]) if a == b), IrFault::BadTarget(id))?;
        for &target in block.exit.targets() {
            sources.get_mut(target).ok_or(IrFault::BadTarget(id))?.push(id);
        }
    }
    for (id, block) in function.blocks.iter().enumerate() {
        let mut stated = block.predecessors.to_vec();
        stated.sort_unstable();
        require(stated == sources[id], IrFault::WrongPredecessors(id))?;
        let is_in_order = stated.first().map_or(id == 0, |&earliest| earliest < id);
        require(is_in_order, IrFault::OutOfOrder(id))?;
    }
    Ok(())
}

fn check_loops(function: &Function) -> Result<(), IrFault> {
    let mut innermost = vec![None; function.blocks.len()];
    // A loop comes after the loops around it, so it overwrites them.
    for (index, each) in function.loops.iter().enumerate() {
        let fault = IrFault::WrongLoop(each.first);
        let members = innermost.get_mut(each.first..=each.last).ok_or(fault)?;
        require(members.iter().all(|&around| around == each.parent), fault)?;
        members.fill(Some(index));
    }
    for (id, block) in function.blocks.iter().enumerate() {
        require(block.in_loop == innermost[id], IrFault::WrongLoop(id))?;
        for &target in block.exit.targets().iter().filter(|&&target| target <= id && !function.irreducible) {
            let around = block.in_loop.map(|index| function.loops[index]);
            require(around.is_some_and(|around| around.first == target && around.last == id), IrFault::WrongLoop(id))?;
        }
    }
    Ok(())
}

fn find_definitions(function: &Function) -> Result<Vec<Option<ProgramPoint>>, IrFault> {
    let mut definitions = vec![None; function.instructions.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        let phis = block.phis.iter().map(|&phi| (phi, 0));
        for (value, position) in phis.chain(block.body.iter().copied().zip(1..)) {
            let fault = IrFault::Misplaced(value);
            let kind = function.instructions.get(value.index()).ok_or(fault)?.kind;
            require(!kind.is_leaf() && (kind == Kind::Phi) == (position == 0), fault)?;
            require(definitions[value.index()].replace((id, position)).is_none(), fault)?;
        }
    }
    Ok(definitions)
}

struct Verifier<'a> {
    function: &'a Function,
    /// `None` for a value that is in no block.
    definitions: Vec<Option<ProgramPoint>>,
    dominators: Dominators,
}

impl Verifier<'_> {
    fn check_block(&self, id: BlockId) -> Result<(), IrFault> {
        let block = &self.function.blocks[id];
        for &phi in &block.phis {
            let args = &self.function[phi].args;
            require(args.len() == block.predecessors.len(), IrFault::WrongArity(phi))?;
            for (&arg, &from) in args.iter().zip(&block.predecessors) {
                self.check_use(arg, (from, usize::MAX))?;
            }
        }
        // The instruction whose results may come next.
        let mut producer = None;
        for (&value, position) in block.body.iter().zip(1..) {
            let Instruction { kind, args } = &self.function[value];
            require(takes_arguments(*kind, args.len()), IrFault::WrongArity(value))?;
            if let Kind::Load(array) | Kind::Store(array) | Kind::Atomic(array, _) = *kind {
                require((array as usize) < self.function.arrays.len(), IrFault::NoSuchArray(value))?;
            }
            if let Kind::Result(index) = *kind {
                let exists = producer == Some(args[0]) && index < result_count(self.function[args[0]].kind);
                require(exists, IrFault::StrayResult(value))?;
            } else {
                producer = Some(value);
                args.iter().try_for_each(|&arg| self.check_use(arg, (id, position)))?;
            }
        }
        block.exit.condition().map_or(Ok(()), |condition| self.check_use(condition, (id, usize::MAX)))
    }

    fn check_use(&self, value: Value, (block, position): ProgramPoint) -> Result<(), IrFault> {
        let undefined = IrFault::Undefined { value, block };
        let kind = self.function.instructions.get(value.index()).ok_or(undefined)?.kind;
        if kind.is_leaf() {
            return Ok(());
        }
        let (home, defined_at) = self.definitions[value.index()].filter(|_| kind.has_value()).ok_or(undefined)?;
        let comes_first = if home == block { defined_at < position } else { self.dominators.dominates(home, block) };
        require(comes_first, IrFault::NotDominated { value, block })
    }
}

fn takes_arguments(kind: Kind, count: usize) -> bool {
    match kind {
        Kind::Constant(_) | Kind::Unset | Kind::Input(_) | Kind::InputMark(_) => count == 0,
        Kind::SampleCount | Kind::IsHelperLane | Kind::Cut { .. } | Kind::Wave(WaveOp::LaneIndex) => count == 0,
        Kind::Hold | Kind::Result(_) | Kind::Load(_) | Kind::Discard | Kind::Reach | Kind::Export => count == 1,
        Kind::Wave(WaveOp::Ballot { .. } | WaveOp::Match { .. }) => count == 1,
        Kind::DrawValue(_) => count == 0,
        Kind::LoadOctets(_) | Kind::Size { .. } => count == 1,
        Kind::StoreOctets(_) => matches!(count, 2 | 3),
        Kind::CheckMeshWrite => count == 3,
        Kind::LoadSeveral(_) => (2..=9).contains(&count),
        Kind::Ray(op) => count == op.arity(),
        Kind::ConstantLoad(_) | Kind::Store(_) | Kind::Wave(WaveOp::ReadLane) => count == 2,
        Kind::Wave(WaveOp::Reduce(_)) => count == 8,
        Kind::Alu(op) => count == op.arity(),
        Kind::Wide(_) => matches!(count, 2 | 4 | 6),
        Kind::Access(access) => count == access.roles.count_ones() as usize,
        Kind::Atomic(..) => matches!(count, 3 | 5),
        Kind::Evaluate { .. } => matches!(count, 0 | 2),
        Kind::SamplePosition { .. } => matches!(count, 1 | 2),
        Kind::Monitor(monitor) => count == monitor.arity(),
        Kind::Phi | Kind::Emit { .. } | Kind::Outputs => true,
    }
}

fn result_count(kind: Kind) -> u8 {
    match kind {
        Kind::Access(access) if access.tracked => 8,
        Kind::LoadSeveral(_) => 8,
        Kind::Access(_) | Kind::Monitor(_) => 4,
        _ if kind.has_results() => 2,
        _ => 0,
    }
}
