//! Sorts boxes into a tree of sixteen children a node, by the binned surface area heuristic (Wald, 2007).
//!
//! Clustering from the bottom up, as the `obvhs` crate does, takes quadratic time on a row of equal boxes.

use std::ops::Range;

use tilepass_lanes::GROUP;

use crate::bounds::Aabb;
use crate::layout::{BoxNode, ChildLink};

const BINS: usize = 16;
/// A leaf is split further, while its node has room, down to this size.
const SMALL_LEAF: usize = GROUP / 2;

#[derive(Clone, Copy)]
pub struct BoxedPrimitive {
    pub aabb: Aabb,
    pub number: u32,
}

struct Cluster {
    primitives: Range<usize>,
    aabb: Aabb,
}

impl Cluster {
    fn of(all: &[BoxedPrimitive], primitives: Range<usize>) -> Self {
        Self { aabb: all[primitives.clone()].iter().fold(Aabb::EMPTY, |aabb, one| aabb.union(one.aabb)), primitives }
    }

    /// What is too large for a leaf goes first.
    fn urgency(&self) -> (bool, f64) {
        (self.primitives.len() > GROUP, self.aabb.half_area() * self.primitives.len() as f64)
    }
}

/// Puts the primitives in the order of the leaves. A node's children come after it. Their boxes are left empty.
pub fn arrange(all: &mut [BoxedPrimitive]) -> Vec<BoxNode> {
    let mut nodes = vec![BoxNode::EMPTY];
    let mut waiting = vec![(0, Cluster::of(all, 0..all.len()))];
    while let Some((node, whole)) = waiting.pop() {
        let mut children = vec![whole];
        while children.len() < GROUP
            && let Some(child) = most_urgent(&children)
        {
            let [first, second] = split(all, children[child].primitives.clone());
            children[child] = first;
            children.push(second);
        }
        for (slot, child) in children.into_iter().filter(|child| !child.primitives.is_empty()).enumerate() {
            nodes[node].children[slot] = if child.primitives.len() <= GROUP {
                ChildLink::to_leaf(child.primitives.start, child.primitives.len())
            } else {
                waiting.push((nodes.len(), child));
                nodes.push(BoxNode::EMPTY);
                ChildLink(nodes.len() as u32 - 1)
            };
        }
    }
    nodes
}

fn most_urgent(clusters: &[Cluster]) -> Option<usize> {
    let candidates = clusters.iter().enumerate().filter(|(_, cluster)| cluster.primitives.len() > SMALL_LEAF);
    let ranked = candidates.map(|(index, cluster)| (index, cluster.urgency()));
    ranked.reduce(|best, other| if other.1 > best.1 { other } else { best }).map(|(index, _)| index)
}

/// Neither part is empty.
fn split(all: &mut [BoxedPrimitive], range: Range<usize>) -> [Cluster; 2] {
    let own = &mut all[range.clone()];
    let centres = own.iter().map(|one| one.aabb.centre());
    let centres = centres.fold(Aabb::EMPTY, |aabb, centre| aabb.union(Aabb { min: centre, max: centre }));
    let size = centres.size();
    let axis = (0..3).fold(0, |longest, axis| if size[axis] > size[longest] { axis } else { longest });
    let scale = BINS as f32 / size[axis];
    let bin_of =
        |one: &BoxedPrimitive| (((one.aabb.centre()[axis] - centres.min[axis]) * scale) as usize).min(BINS - 1);

    let mut bins = [(Aabb::EMPTY, 0usize); BINS];
    for one in &*own {
        let (aabb, count) = &mut bins[bin_of(one)];
        *aabb = aabb.union(one.aabb);
        *count += 1;
    }
    let Some((boundary, [first, second])) = cheapest_boundary(&bins) else {
        let middle = range.start.midpoint(range.end);
        return [Cluster::of(all, range.start..middle), Cluster::of(all, middle..range.end)];
    };
    let mut before = 0;
    for index in 0..own.len() {
        let goes_first = bin_of(&own[index]) < boundary;
        own.swap(before, index);
        before += usize::from(goes_first);
    }
    let middle = range.start + before;
    [Cluster { primitives: range.start..middle, aabb: first }, Cluster { primitives: middle..range.end, aabb: second }]
}

/// The first bin of the second part, and the boxes of both parts. `None` if one bin has all.
fn cheapest_boundary(bins: &[(Aabb, usize); BINS]) -> Option<(usize, [Aabb; 2])> {
    let join = |(a, first): (Aabb, usize), (b, second): (Aabb, usize)| (a.union(b), first + second);
    let mut from = *bins;
    for bin in (0..BINS - 1).rev() {
        from[bin] = join(from[bin], from[bin + 1]);
    }
    let mut before = bins[0];
    let mut best = None;
    for boundary in 1..BINS {
        let after = from[boundary];
        let cost = before.0.half_area() * before.1 as f64 + after.0.half_area() * after.1 as f64;
        // Primitives with no area all cost nothing, and are best cut evenly.
        let rank = (cost, before.1.abs_diff(after.1));
        if before.1 > 0 && after.1 > 0 && best.is_none_or(|(least, _)| rank < least) {
            best = Some((rank, (boundary, [before.0, after.0])));
        }
        before = join(before, bins[boundary]);
    }
    best.map(|(_, boundary)| boundary)
}
