//! Brings reads that do not depend on each other together. The arithmetic around them then forms few long runs, whose
//! values stay in registers.

use super::Uniformity;
use crate::ir::{Function, Instruction, Kind, Value};

/// The arguments and results of a cluster's reads must stay in the cache beside the texels.
const MOST_ROWS: usize = 18;

/// Some reads of a block, and the arithmetic that has come since the first.
#[derive(Default)]
struct ReadCluster {
    reads: Vec<Value>,
    arithmetic: Vec<Value>,
    rows: usize,
}

/// What a value is to the open cluster.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dependence {
    /// It has its place before the reads.
    Ready,
    /// It is arithmetic that could come before them.
    Independent,
    /// It is one of them, or follows from one.
    Dependent,
}

impl ReadCluster {
    fn close(&mut self, body: &mut Vec<Value>, dependences: &mut [Dependence]) {
        for value in self.reads.drain(..).chain(self.arithmetic.drain(..)) {
            dependences[value.index()] = Dependence::Ready;
            body.push(value);
        }
        self.rows = 0;
    }

    /// Places before the reads just the arithmetic that leads to `args`. The rest would only hold rows for longer.
    fn prepare(&mut self, function: &Function, args: &[Value], body: &mut Vec<Value>, dependences: &mut [Dependence]) {
        let mut needed = args.to_vec();
        while let Some(value) = needed.pop() {
            if std::mem::replace(&mut dependences[value.index()], Dependence::Ready) != Dependence::Ready {
                needed.extend(&function[value].args);
            }
        }
        body.extend(self.arithmetic.extract_if(.., |value| dependences[value.index()] == Dependence::Ready));
    }
}

pub fn cluster(function: &mut Function, classes: &[Uniformity]) {
    let mut dependences = vec![Dependence::Ready; function.instructions.len()];
    let mut open = ReadCluster::default();
    for block in 0..function.blocks.len() {
        let mut body = Vec::new();
        let old = std::mem::take(&mut function.blocks[block].body);
        for values in old.chunk_by(|_, &next| matches!(function[next].kind, Kind::Result(_))) {
            let Instruction { kind, args } = &function[values[0]];
            let is_dependent = args.iter().any(|arg| dependences[arg.index()] == Dependence::Dependent);
            let is_arithmetic = matches!(kind, Kind::Alu(_)) || classes[values[0].index()] != Uniformity::Varying;
            if is_arithmetic && !open.reads.is_empty() {
                dependences[values[0].index()] =
                    if is_dependent { Dependence::Dependent } else { Dependence::Independent };
                open.arithmetic.extend(values);
            } else if matches!(kind, Kind::Access(access) if !access.op.writes()) {
                let varying = args.iter().filter(|arg| classes[arg.index()] == Uniformity::Varying);
                let rows = varying.count() + values.len() - 1;
                if is_dependent || open.rows + rows > MOST_ROWS {
                    open.close(&mut body, &mut dependences);
                }
                open.prepare(function, args, &mut body, &mut dependences);
                open.rows += rows;
                open.reads.extend(values);
                values.iter().for_each(|value| dependences[value.index()] = Dependence::Dependent);
            } else {
                open.close(&mut body, &mut dependences);
                body.extend(values);
            }
        }
        open.close(&mut body, &mut dependences);
        function.blocks[block].body = body;
    }
}
