//! Recording queries and predication.

use std::ops::Range;

use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use crate::command::{Command, Predicate};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{CommandListType, PredicationOp, QueryType};
use crate::device::{QueryHeap, Resource};
use crate::objects::{BufferRange, Query, ResolveQueries};

impl CommandList {
    /// Starts counting in query `index`. A timestamp has no beginning.
    pub fn begin_query(&mut self, heap: &QueryHeap, kind: QueryType, index: u32) {
        self.record(ListCall::new("BeginQuery").on_compute_lists(), |recorder| {
            let query = recorder.query(heap, kind, index)?;
            require!(kind != QueryType::Timestamp, Query, "a timestamp has no beginning");
            let is_open = recorder.open_queries.iter().any(|open| open.is_same_slot(&query));
            require!(!is_open, Query, "query {index} of {heap:?} has already begun");
            recorder.open_queries.push(query.clone());
            recorder.push(Command::BeginQuery(query));
            Ok(())
        });
    }

    /// Stops counting in query `index`, or takes a timestamp.
    pub fn end_query(&mut self, heap: &QueryHeap, kind: QueryType, index: u32) {
        self.record(ListCall::new("EndQuery").on_copy_lists(), |recorder| {
            let query = recorder.query(heap, kind, index)?;
            let begun =
                recorder.open_queries.extract_if(.., |open| open.is_same_slot(&query) && open.kind == kind).count();
            require!(
                begun > 0 || kind == QueryType::Timestamp,
                Query,
                "query {index} of {heap:?} has not begun as {kind:?}"
            );
            recorder.push(Command::EndQuery(query));
            Ok(())
        });
    }

    /// Writes the queries' results to a buffer, from `offset` on.
    pub fn resolve_query_data(
        &mut self,
        heap: &QueryHeap,
        kind: QueryType,
        queries: Range<u32>,
        destination: &Resource,
        offset: u64,
    ) {
        self.record(ListCall::new("ResolveQueryData").on_copy_lists().outside_passes(), |recorder| {
            let heap = heap.data().clone();
            let exist = heap.kind == kind.heap_type() && queries.start <= queries.end && queries.end <= heap.count;
            require!(exist, ResolveQueryData, "{} has no queries {queries:?} of type {kind:?}", heap.object);
            let size = 8 * (queries.len() * heap.kind.words()) as u64;
            let bytes = BufferRange::new(destination.data(), offset, size).filter(|_| offset.is_multiple_of(8));
            let destination = bytes
                .ok_or_else(|| breach!(ResolveQueryData, "{destination:?} has no {size} aligned bytes at {offset}"))?;
            recorder.push(Command::ResolveQueries(ResolveQueries { heap, queries, destination }));
            Ok(())
        });
    }

    /// The predicate is the 64 bits at an offset in a buffer; `None` turns predication off.
    pub fn set_predication(&mut self, predicate: Option<(&Resource, u64)>, op: PredicationOp) {
        self.record(ListCall::new("SetPredication").on_compute_lists(), |recorder| {
            let predicate = predicate.map(|(buffer, offset)| {
                let value = BufferRange::new(buffer.data(), offset, 8).filter(|_| offset.is_multiple_of(8));
                let value =
                    value.ok_or_else(|| breach!(SetPredication, "{buffer:?} has no 8 aligned bytes at {offset}"))?;
                Ok(Predicate { value, skips_if_zero: op == PredicationOp::EqualZero })
            });
            recorder.push(Command::SetPredication(predicate.transpose()?));
            Ok(())
        });
    }
}

impl ListRecorder {
    fn query(&self, heap: &QueryHeap, kind: QueryType, index: u32) -> RuleResult<Query> {
        let heap = heap.data().clone();
        let exists = heap.kind == kind.heap_type()
            && index < heap.count
            && !matches!(kind, QueryType::StreamOutputStatistics { stream: 4.. });
        require!(exists, Query, "{} has no query {index} of type {kind:?}", heap.object);
        let is_supported = match kind {
            QueryType::Timestamp => true,
            QueryType::PipelineStatistics | QueryType::PipelineStatistics1 => self.kind != CommandListType::Copy,
            _ => self.kind == CommandListType::Direct,
        };
        require!(is_supported, Query, "a {} list has no queries of type {kind:?}", self.kind);
        Ok(Query { heap, index, kind })
    }
}
