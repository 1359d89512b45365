//! Who waits for what, in words.

use std::sync::Arc;

use tilepass_report::text::add_line;
use tilepass_report::{Finding, Kind, Severity};

use super::progress::{PendingWork, QueueProgress};
use crate::debug::Rule;
use crate::identity::Object;
use crate::objects::FenceData;

/// The waits of the CPU that are listed for each device.
const LISTED_WAITS: usize = 8;

/// A line for each queue that has work, and for each fence that the CPU waits for.
pub(super) fn activities(queues: &[Arc<QueueProgress>]) -> Vec<String> {
    let mut lines: Vec<String> = queues.iter().filter_map(|queue| activity(queue, queues)).collect();
    for (index, queue) in queues.iter().enumerate() {
        if !queues[..index].iter().any(|earlier| Arc::ptr_eq(&earlier.fences, &queue.fences)) {
            let waits = queue.fences.all().into_iter().filter_map(|fence| Some((fence.awaited()?, fence)));
            lines.extend(waits.take(LISTED_WAITS).map(|(value, fence)| wait(&"the CPU", &fence, value, queues)));
        }
    }
    lines
}

fn activity(queue: &QueueProgress, queues: &[Arc<QueueProgress>]) -> Option<String> {
    if let Some((fence, value)) = queue.blocking_wait() {
        return Some(wait(&queue.object, &fence, value, queues));
    }
    let PendingWork::Run(lists) = queue.pending().front()?.clone() else { return None };
    let names: Vec<String> = lists.iter().map(Object::to_string).collect();
    Some(format!("{} runs {}", queue.object, names.join(", ")))
}

fn wait(waiter: &dyn std::fmt::Display, fence: &Arc<FenceData>, value: u64, queues: &[Arc<QueueProgress>]) -> String {
    let outlook = match queues.iter().find(|queue| queue.will_signal(fence, value)) {
        Some(queue) => format!("{} has yet to reach that Signal", queue.object),
        None => "no queue has been given that Signal".to_owned(),
    };
    format!("{waiter} waits for {} to go from {} to {value}, and {outlook}", fence.object, fence.value())
}

/// The queues that wait for signals that stand only behind each other's waits.
pub(super) fn deadlock(queues: &[Arc<QueueProgress>]) -> Option<Finding> {
    let mut stuck: Vec<_> = queues.iter().filter_map(|queue| Some((queue, queue.blocking_wait()?))).collect();
    loop {
        let is_stuck = |queue: &Arc<QueueProgress>| stuck.iter().any(|(other, _)| Arc::ptr_eq(other, queue));
        // A wait that no queue is to end may be meant for the CPU, or for a later call.
        let may_go_on = stuck.iter().position(|(_, (fence, value))| {
            let mut signallers = queues.iter().filter(|queue| queue.will_signal(fence, *value)).peekable();
            signallers.peek().is_none() || !signallers.all(is_stuck)
        });
        let Some(index) = may_go_on else { break };
        stuck.remove(index);
    }
    if stuck.is_empty() {
        return None;
    }
    let mut message = "deadlock: each Signal that would end one of these waits stands behind one of them".to_owned();
    for (queue, (fence, value)) in &stuck {
        add_line(&mut message, "wait", &wait(&queue.object, fence, *value, queues));
    }
    add_line(&mut message, "fix", "give a queue its Signal before its Wait, or wait for an earlier value");
    let mut finding = Finding::new(Kind::Rule, Severity::Error, message);
    finding.id = Some(Rule::DeviceHung.facts().id);
    finding.fingerprint = "deadlock".to_owned();
    Some(finding)
}
