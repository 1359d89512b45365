//! The passes whose outputs differ.

use std::collections::HashMap;
use std::hash::Hash;

use tilepass_report::{HashedStep, OutputHash, Report};

/// One step of both runs.
pub struct DifferingStep<'a> {
    /// In the old run and in the new.
    pub steps: [&'a HashedStep; 2],
    pub outputs: Vec<[&'a OutputHash; 2]>,
}

#[derive(Default)]
pub struct OutputChanges<'a> {
    pub compared: u64,
    /// In the order in which they ran.
    pub differing: Vec<DifferingStep<'a>>,
    pub not_comparable: Vec<&'a HashedStep>,
    /// The steps that only the old run has, and only the new.
    pub unpaired: [u64; 2],
}

impl<'a> OutputChanges<'a> {
    pub fn between([old, new]: [&'a Report; 2]) -> Option<OutputChanges<'a>> {
        if old.hashes.is_empty() || new.hashes.is_empty() {
            return None;
        }
        let steps =
            pair_up([&old.hashes, &new.hashes], |step| (step.frame, &step.place), |step| (step.frame, &step.title));
        let unpaired = [old, new].map(|report| (report.hashes.len() - steps.len()) as u64);
        let mut changes = OutputChanges { unpaired, ..OutputChanges::default() };
        for [old, new] in steps {
            if old.is_not_comparable || new.is_not_comparable {
                changes.not_comparable.push(new);
                continue;
            }
            changes.compared += 1;
            // An output that one run discards is no difference.
            let mut outputs =
                pair_up([&old.outputs, &new.outputs], |output| (&output.resource, &output.part), |output| &output.part);
            outputs.retain(|[old, new]| old.hash != new.hash);
            if !outputs.is_empty() {
                changes.differing.push(DifferingStep { steps: [old, new], outputs });
            }
        }
        Some(changes)
    }
}

/// Pairs the items that agree in `identity`, each in its turn, and of the rest those that agree in `likeness`, so that
/// a new name hides no difference. The pairs are in the order of the new items.
fn pair_up<'a, T, I: Eq + Hash, L: Eq + Hash>(
    [old, new]: [&'a [T]; 2],
    identity: impl Fn(&'a T) -> I,
    likeness: impl Fn(&'a T) -> L,
) -> Vec<[&'a T; 2]> {
    let mut partners = vec![None; new.len()];
    let rest = find_partners(old.iter().collect(), new, &mut partners, identity);
    find_partners(rest, new, &mut partners, likeness);
    partners.into_iter().zip(new).filter_map(|(old, new)| Some([old?, new])).collect()
}

/// Returns the old items that are left.
fn find_partners<'a, T, K: Eq + Hash>(
    old: Vec<&'a T>,
    new: &'a [T],
    partners: &mut [Option<&'a T>],
    key: impl Fn(&'a T) -> K,
) -> Vec<&'a T> {
    let mut free = HashMap::<K, Vec<usize>>::new();
    for (index, item) in new.iter().enumerate().rev().filter(|(index, _)| partners[*index].is_none()) {
        free.entry(key(item)).or_default().push(index);
    }
    let is_left = |item: &&'a T| {
        let index = free.get_mut(&key(item)).and_then(Vec::pop);
        index.inspect(|&index| partners[index] = Some(item)).is_none()
    };
    old.into_iter().filter(is_left).collect()
}
