use smallvec::smallvec;

use super::{IrFault, verify};
use crate::InputSlot;
use crate::ir::{Block, Exit, Function, Kind, Loop, Op, Value};

const INPUT: Value = Value(1);
const LEFT: Value = Value(2);
const RIGHT: Value = Value(3);
const PHI: Value = Value(4);
const SUM: Value = Value(5);
const OUTPUTS: Value = Value(6);

/// Two branches that meet in a block which loops on itself.
fn diamond_and_loop() -> Function {
    let mut function = Function::default();
    function.leaf(Kind::Input(InputSlot::VertexId));
    function.create(Kind::Alu(Op::Sqrt), &[INPUT]);
    function.create(Kind::Alu(Op::Mul), &[INPUT, INPUT]);
    function.create(Kind::Phi, &[LEFT, RIGHT, SUM]);
    function.create(Kind::Alu(Op::Add), &[PHI, Value::ZERO]);
    function.create(Kind::Outputs, &[SUM]);
    let block = |predecessors: &[usize], body: &[Value], exit| Block {
        predecessors: predecessors.into(),
        body: body.into(),
        exit,
        ..Block::default()
    };
    function.blocks = vec![
        block(&[], &[], Exit::Branch(INPUT, [1, 2])),
        block(&[0], &[LEFT], Exit::Jump(3)),
        block(&[0], &[RIGHT], Exit::Jump(3)),
        Block { phis: vec![PHI], in_loop: Some(0), ..block(&[1, 2, 3], &[SUM], Exit::Branch(SUM, [3, 4])) },
        block(&[3], &[OUTPUTS], Exit::End),
    ];
    function.loops = vec![Loop { first: 3, last: 3, parent: None, is_uniform: false }];
    function
}

#[test]
fn a_valid_function_passes_and_prints() {
    let text = "\
block0:
    Branch VertexId, block1, block2
block1:
    %2 = Sqrt VertexId
    Jump block3
block2:
    %3 = Mul VertexId, VertexId
    Jump block3
block3: ; a loop, up to block3
    %4 = Phi block1: %2, block2: %3, block3: %5
    %5 = Add %4, 0
    Branch %5, block3, block4
block4:
    Outputs %5
    End
";
    assert_eq!(verify(&diamond_and_loop()), Ok(()));
    assert_eq!(diamond_and_loop().to_string(), text);
}

#[test]
fn each_kind_of_damage_is_found() {
    use IrFault::*;
    type Damage = fn(&mut Function);
    let cases: [(Damage, IrFault); 16] = [
        (|f| f.blocks[1].exit = Exit::Jump(9), BadTarget(1)),
        (|f| f.blocks[0].exit = Exit::Branch(INPUT, [1, 1]), BadTarget(0)),
        (|f| f.blocks[4].predecessors = smallvec![2], WrongPredecessors(4)),
        (|f| f.blocks.push(Block::default()), OutOfOrder(5)),
        (|f| f.loops.clear(), WrongLoop(3)),
        (|f| f.blocks[2].body.push(LEFT), Misplaced(LEFT)),
        (|f| f.blocks[0].body.push(Value(99)), Misplaced(Value(99))),
        (|f| f[LEFT].kind = Kind::Phi, Misplaced(LEFT)),
        (|f| f[LEFT].args.push(INPUT), WrongArity(LEFT)),
        (|f| f[PHI].args.truncate(2), WrongArity(PHI)),
        (|f| f[LEFT].kind = Kind::Load(0), NoSuchArray(LEFT)),
        (|f| f[LEFT].kind = Kind::Result(0), StrayResult(LEFT)),
        (|f| f.blocks[1].body.clear(), Undefined { value: LEFT, block: 1 }),
        (|f| f[SUM].args[1] = LEFT, NotDominated { value: LEFT, block: 3 }),
        (|f| f[SUM].args[1] = SUM, NotDominated { value: SUM, block: 3 }),
        (|f| f[PHI].args.swap(0, 1), NotDominated { value: RIGHT, block: 1 }),
    ];
    for (damage, fault) in cases {
        let mut function = diamond_and_loop();
        damage(&mut function);
        assert_eq!(verify(&function), Err(fault), "\n{function}");
        assert!(function.to_string().starts_with("block0:"));
    }
}
