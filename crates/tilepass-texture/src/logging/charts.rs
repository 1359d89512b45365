//! The charts that one worker keeps.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::chart::Chart;
use crate::view::Addressing;
use crate::{TextureView, ViewKind};

/// A worker starts its charts afresh when they take more.
const MAX_BYTES: usize = 8 << 20;

struct Entry {
    view: Weak<Addressing>,
    /// The texture's count when the chart was started.
    mark_changes: u64,
    /// What the chart took when it was last opened.
    bytes: usize,
    chart: Chart,
}

#[derive(Default)]
pub(super) struct Charts {
    entries: Vec<Entry>,
    /// By the address of the view's addressing, which its entry keeps from being used again.
    index: FxHashMap<usize, usize>,
    bytes: usize,
}

impl Charts {
    /// The number of the view's chart, unless it can have none. It holds until the next call.
    pub fn open(&mut self, view: &TextureView) -> Option<usize> {
        let addressing = view.shared_addressing();
        let is_plain = addressing.samples == 1 && addressing.window.is_none() && view.local_border().is_none();
        // What shaders write changes too often.
        if !is_plain || view.desc().kind != ViewKind::ShaderResource {
            return None;
        }
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        let address = Arc::as_ptr(addressing) as usize;
        let mark_changes = view.texture().mark_changes();
        let number = match self.index.get(&address) {
            Some(&number) => number,
            None => {
                let chart = Chart::new(addressing, MAX_BYTES / 2)?;
                self.add(address, Entry { view: Arc::downgrade(addressing), mark_changes, bytes: 0, chart })
            }
        };
        let entry = &mut self.entries[number];
        if std::mem::replace(&mut entry.mark_changes, mark_changes) != mark_changes {
            entry.chart = Chart::new(addressing, MAX_BYTES / 2)?;
        }
        let bytes = entry.chart.heap_bytes();
        self.bytes = self.bytes + bytes - std::mem::replace(&mut entry.bytes, bytes);
        Some(number)
    }

    /// Takes the place of a chart whose view is gone, if there is one.
    fn add(&mut self, address: usize, entry: Entry) -> usize {
        let number = self.entries.iter().position(|entry| entry.view.strong_count() == 0).unwrap_or(self.entries.len());
        if let Some(gone) = self.entries.get_mut(number) {
            self.index.remove(&(gone.view.as_ptr() as usize));
            self.bytes -= std::mem::replace(gone, entry).bytes;
        } else {
            self.entries.push(entry);
        }
        self.index.insert(address, number);
        number
    }

    #[inline(always)]
    pub fn get(&mut self, number: usize) -> &mut Chart {
        &mut self.entries[number].chart
    }
}
