//! Orders a graph's operations so that others run while a division or a root is under way.
//!
//! The processor hides short delays by itself, but cannot see far enough ahead to keep its divider busy.

use std::collections::VecDeque;

use crate::native::graph::{Binary, Graph, Node, NodeId, Unary};

/// Operations come forward by no more than this, since each one that does holds registers.
const WINDOW: usize = 24;

/// How long the result of any other operation takes, in the time that it takes to issue an instruction.
const SHORT_DELAY: usize = 9;

/// How long an operation keeps the divider for one way, and how much longer its result takes, in the time that it
/// takes to issue an instruction.
fn divider_time(node: Node) -> Option<[usize; 2]> {
    match node {
        Node::Binary(Binary::DivF, _) => Some([10, 21]),
        Node::Unary(Unary::Sqrt, _) => Some([15, 27]),
        _ => None,
    }
}

pub fn uses_divider(graph: &Graph) -> bool {
    graph.nodes.iter().any(|&node| divider_time(node).is_some())
}

pub fn schedule(graph: &Graph, ways: usize) -> Vec<NodeId> {
    let mut waiting = VecDeque::from(graph.operations());
    // When each value is there; `None` until its operation has its place.
    let mut ready: Vec<_> = graph.nodes.iter().map(|node| matches!(node, Node::Leaf(_)).then_some(0)).collect();
    let mut order = Vec::with_capacity(waiting.len());
    let mut now = 0;
    let mut divider_free = 0;
    loop {
        let start_of = |(position, &id): (usize, &NodeId)| {
            let node = graph.nodes[id as usize];
            let earliest = if divider_time(node).is_some() { divider_free.max(now) } else { now };
            Some((
                node.args().iter().try_fold(earliest, |start, &arg| Some(start.max(ready[arg as usize]?)))?,
                position,
            ))
        };
        let Some((start, position)) = waiting.iter().enumerate().take(WINDOW).filter_map(start_of).min() else {
            return order;
        };
        let id = waiting.remove(position).unwrap_or_default();
        now = start + ways;
        ready[id as usize] = Some(match divider_time(graph.nodes[id as usize]) {
            Some([each, more]) => {
                divider_free = start + ways * each;
                divider_free + more
            }
            None => start + SHORT_DELAY,
        });
        order.push(id);
    }
}
