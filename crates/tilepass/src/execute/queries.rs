//! Open and ended queries. A result is stored only once the work that it counts has run.

use std::sync::Arc;

use tilepass_raster::{Counters, Statistic};

use crate::desc::QueryType;
use crate::device::DeviceCore;
use crate::objects::Query;

/// A query, and the counters of each stretch of work that it has been open for.
type CountedQuery<'a> = (&'a Query, Vec<Arc<Counters>>);

#[derive(Default)]
pub(super) struct OpenQueries<'a> {
    open: Vec<CountedQuery<'a>>,
    ended: Vec<CountedQuery<'a>>,
    /// Shared by the work since a query last began or ended.
    current: Option<Arc<Counters>>,
}

impl<'a> OpenQueries<'a> {
    pub fn begin(&mut self, query: &'a Query) {
        self.open.push((query, Vec::new()));
        self.current = None;
    }

    pub fn end(&mut self, query: &'a Query) {
        let open = self.open.iter().position(|(open, _)| open.is_same_slot(query));
        self.ended.push(open.map_or((query, Vec::new()), |open| self.open.remove(open)));
        self.current = None;
    }

    /// What the next draw or dispatch counts in.
    pub fn counters(&mut self) -> Option<Arc<Counters>> {
        if self.current.is_none() && !self.open.is_empty() {
            let counters = self.current.insert(Arc::default());
            self.open.iter_mut().for_each(|(_, stretches)| stretches.push(counters.clone()));
        }
        self.current.clone()
    }

    /// Stores the results of the queries that have ended. All work so far must have run.
    pub fn finish(&mut self, device: &DeviceCore) {
        for (query, stretches) in self.ended.drain(..) {
            let mut result = [0; 14];
            let mut add = |counts: &[u64]| result.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            match query.kind {
                QueryType::Timestamp => add(&[device.timestamp()]),
                QueryType::PipelineStatistics | QueryType::PipelineStatistics1 => {
                    stretches.iter().for_each(|counters| add(&counters.pipeline_statistics()))
                }
                QueryType::StreamOutputStatistics { stream } => {
                    stretches.iter().for_each(|counters| add(&counters.stream_statistics(stream.into())));
                }
                QueryType::Occlusion | QueryType::BinaryOcclusion => {
                    stretches.iter().for_each(|counters| add(&[counters.get(Statistic::SamplesPassed)]));
                }
            }
            query.finish(&result);
        }
    }
}
