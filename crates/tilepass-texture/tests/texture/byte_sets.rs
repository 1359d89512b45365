//! Sets of bytes and snapshots, against plain sets.

use std::collections::BTreeSet;

use fastrand::Rng;
use tilepass_texture::{ByteSet, Region, Snapshot};

const BYTES: u64 = 700;

/// Writes to some bytes of a new region, at random or by a stride. Returns them as the snapshot finds them, and plainly.
fn random_writes(rng: &mut Rng) -> (ByteSet, BTreeSet<u64>) {
    let region = Region::allocate(BYTES).unwrap().clamped(rng.u64(..70), BYTES);
    let start = region.memory_offset();
    let watched = ByteSet::from(start..start + region.len());
    let snapshot = Snapshot::take(&region, &watched);
    let mut written = BTreeSet::new();
    for _ in 0..rng.usize(..4) {
        let first = rng.u64(..region.len());
        written.extend((first..rng.u64(first..=region.len())).step_by(rng.usize(1..9)));
    }
    written.iter().for_each(|&byte| region.span().store(byte as usize, rng.u8(1..)));
    (snapshot.changed(), written.into_iter().map(|byte| start + byte).collect())
}

#[track_caller]
fn assert_holds(set: &ByteSet, bytes: &BTreeSet<u64>) {
    assert_eq!(set.runs().flatten().collect::<Vec<_>>(), Vec::from_iter(bytes.iter().copied()));
    assert_eq!(set.count(), bytes.len() as u64);
    assert_eq!(set.bounds(), bytes.first().zip(bytes.last()).map_or(0..0, |(&first, &last)| first..last + 1));
}

#[test]
fn byte_sets_agree_with_plain_sets() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let (a, plain_a) = random_writes(&mut rng);
        let (b, plain_b) = random_writes(&mut rng);
        assert_holds(&a, &plain_a);
        assert_holds(&a.intersection(&b), &(&plain_a & &plain_b));
        assert_holds(&b.runs().chain(a.runs()).collect(), &(&plain_a | &plain_b));
        assert_eq!(a.meets(&b), !plain_a.is_disjoint(&plain_b));
        assert_eq!(a.contains(&b), plain_a.is_superset(&plain_b));
    }
}
