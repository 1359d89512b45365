//! The groups of a mesh shader that one draw runs, numbered through all the launches of its amplification shader.

use std::ops::Range;

pub struct MeshLaunch {
    pub groups: [u32; 3],
    pub payload: Box<[u32]>,
}

impl MeshLaunch {
    fn count(&self) -> u64 {
        self.groups.into_iter().map(u64::from).product()
    }
}

#[derive(Default)]
pub struct MeshLaunches {
    /// Each with the number of its first group.
    launches: Vec<(u64, MeshLaunch)>,
    pub groups: u64,
}

impl MeshLaunches {
    pub fn push(&mut self, launch: MeshLaunch) {
        let first = self.groups;
        self.groups += launch.count();
        self.launches.push((first, launch));
    }

    /// The launches that some groups belong to, each with those groups by its own numbers.
    pub fn parts(&self, groups: Range<u64>) -> impl Iterator<Item = (&MeshLaunch, Range<u64>)> {
        let start = self.launches.partition_point(|(first, launch)| first + launch.count() <= groups.start);
        let reached = self.launches[start..].iter().take_while(move |(first, _)| *first < groups.end);
        reached.map(move |(first, launch)| {
            (launch, groups.start.saturating_sub(*first)..launch.count().min(groups.end - first))
        })
    }
}
