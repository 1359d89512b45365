//! The bytes of a frame, in all and by pass.

use std::collections::HashMap;

use tilepass_report::{Report, Step, Traffic};

/// Of the old run and of the new.
pub struct TrafficChanges<'a> {
    pub totals: [Traffic; 2],
    /// Each place in the program whose bytes have changed, the largest change first.
    pub passes: Vec<(&'a Step, [u64; 2])>,
}

impl<'a> TrafficChanges<'a> {
    pub fn between(reports: [&'a Report; 2]) -> TrafficChanges<'a> {
        let have_places = reports.iter().flat_map(|report| &report.timeline).all(|step| !step.place.is_empty());
        // Version 0.1 named no places.
        let key = |step: &'a Step| if have_places { (&step.place, None) } else { (&step.title, step.markers.as_ref()) };
        let mut passes = Vec::new();
        let mut indices = HashMap::new();
        for side in [1, 0] {
            for step in &reports[side].timeline {
                let index = *indices.entry(key(step)).or_insert_with(|| {
                    passes.push((step, [0u64; 2]));
                    passes.len() - 1
                });
                let bytes = &mut passes[index].1[side];
                *bytes = step.surfaces.iter().fold(*bytes, |sum, used| sum.saturating_add(used.traffic.total()));
            }
        }
        for (_, bytes) in &mut passes {
            *bytes = [0, 1].map(|side| bytes[side].div_ceil(reports[side].frames.max(1)));
        }
        passes.retain(|(_, [old, new])| old != new);
        passes.sort_by_key(|&(_, [old, new])| std::cmp::Reverse(old.abs_diff(new)));
        TrafficChanges { totals: reports.map(Report::traffic_per_frame), passes }
    }
}
