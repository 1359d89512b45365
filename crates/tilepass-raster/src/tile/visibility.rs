//! Hidden-surface removal. Opaque draws first only claim samples; then each fragment is shaded where it still has any.

use tilepass_lanes::{Group, Level, kernel};

use super::coverage::Coverage;
use super::place::Place;
use super::rasterise::{Fragments, Sink};

/// The fragments of one draw from one chunk.
#[derive(Clone, Copy)]
pub struct Run {
    pub chunk: usize,
    pub work: usize,
    /// Where they start in the list.
    pub start: usize,
}

#[derive(Default)]
pub struct Visibility {
    /// What every waiting draw writes: the targets, as bits, and their sample count.
    pub targets: (u8, usize),
    pub runs: Vec<Run>,
    pub fragments: Fragments,
    /// The id of the last fragment to claim each sample. Ids only rise, so old ones need no clearing.
    owners: Vec<Group>,
    /// The id before that of the first waiting fragment.
    last_id: u32,
}

impl Visibility {
    /// Fragments that may wait. Shading them sooner only hides less.
    pub const ENOUGH: usize = 1 << 15;

    pub fn sink(&mut self, place: &Place, chunk: usize, work: usize) -> Sink<'_> {
        self.runs.push(Run { chunk, work, start: self.fragments.list.len() });
        self.owners.resize(self.owners.len().max(place.blocks() * self.targets.1), Group::ZERO);
        Sink::Owners { fragments: &mut self.fragments, owners: &mut self.owners, first_id: self.last_id + 1 }
    }

    /// Gives each waiting fragment the samples that it still owns as its coverage.
    pub fn settle(&mut self, level: Level) {
        match self.targets.1 {
            1 => settle::<1>(level, self),
            4 => settle::<4>(level, self),
            _ => settle::<0>(level, self),
        }
    }

    pub fn clear(&mut self) {
        self.last_id += self.fragments.list.len() as u32;
        if self.last_id > u32::MAX / 2 {
            (self.last_id, self.owners) = (0, Vec::new());
        }
        self.fragments.clear();
        self.runs.clear();
    }
}

kernel! {
    /// `N` is the sample count, or 0 for any.
    fn settle[const N: usize](s, visibility: &mut Visibility) {
        let (samples, fragments) = (if N == 0 { visibility.targets.1 } else { N }, &mut visibility.fragments);
        for index in 0..fragments.list.len() {
            let owners = &visibility.owners[fragments.list[index].block as usize * samples..][..samples];
            let mut coverage = Coverage::NONE;
            for sample in 0..samples {
                coverage.add(sample, s.load(&owners[sample]).eq(visibility.last_id + 1 + index as u32).bits());
            }
            fragments.push_coverage(&coverage, samples);
        }
    }
}
