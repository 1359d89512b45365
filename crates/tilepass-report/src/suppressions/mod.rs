//! A team's known findings and its traffic budget, in a TOML file.

mod read;
mod write;

use crate::text::{add_line, grouped, matches_pattern, size};
use crate::{Budget, Finding, How, Instance, Kind, OriginKind, Report, Severity, Traffic};

/// The names of a budget's limits, in the order of [`amounts`].
const LIMITS: [&str; 4] = ["loaded", "stored", "resolved", "total"];

fn amounts(traffic: Traffic) -> [u64; 4] {
    [traffic.loaded, traffic.stored, traffic.resolved, traffic.total()]
}

/// Findings to be left out of the count, and the most bytes that a frame may move.
#[derive(Clone, Debug, Default)]
pub struct Suppressions {
    /// The file as it was read.
    text: String,
    entries: Vec<Suppression>,
    budget: Option<[Option<u64>; 4]>,
}

/// A finding matches if it agrees with every field that is given.
#[derive(Clone, Debug, Default, PartialEq)]
struct Suppression {
    line: usize,
    kind: Option<Kind>,
    how: Option<How>,
    origin: Option<OriginKind>,
    id: Option<u32>,
    resource: Option<String>,
    markers: Option<String>,
    rect: Option<[u32; 4]>,
}

impl Suppressions {
    /// Marks the findings that match, notes the entries that match none, and adds an error for each broken limit.
    pub fn apply(&self, report: &mut Report) {
        report.findings.retain(|finding| finding.kind != Kind::OverBudget);
        report.budget = self.budget.map(|[loaded, stored, resolved, total]| Budget { loaded, stored, resolved, total });
        let limits = LIMITS.into_iter().zip(self.budget.unwrap_or_default()).zip(amounts(report.traffic_per_frame()));
        for ((name, limit), amount) in limits {
            report.findings.extend(limit.filter(|&limit| amount > limit).map(|limit| over_budget(name, amount, limit)));
        }
        report.findings.iter_mut().for_each(|finding| finding.suppressed = self.matches(finding));
        let is_used = |entry: &Suppression| {
            report.findings.iter().any(|finding| finding.instances().any(|instance| entry.matches(finding, &instance)))
        };
        // A device does not look for these kinds when they are wholly suppressed.
        let is_skipped = |entry: &Suppression| entry.is_all_of(Kind::Race) || entry.is_all_of(Kind::ShaderFault);
        for entry in self.entries.iter().filter(|entry| !is_used(entry) && !is_skipped(entry)) {
            let note = format!("unused suppression: the entry on line {} matches no finding", entry.line);
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
        report.sort();
    }

    /// Whether one entry matches every finding of this kind.
    pub fn hide_all_of(&self, kind: Kind) -> bool {
        self.entries.iter().any(|entry| entry.is_all_of(kind))
    }

    /// A folded finding is suppressed only if each of its resources is.
    fn matches(&self, finding: &Finding) -> bool {
        finding.reason.is_some()
            || finding.instances().all(|instance| self.entries.iter().any(|entry| entry.matches(finding, &instance)))
    }
}

fn over_budget(name: &str, amount: u64, limit: u64) -> Finding {
    let mut message =
        format!("traffic over budget\n  {name}: {} bytes a frame, {} too many", grouped(amount), size(amount - limit));
    add_line(&mut message, "budget", &format!("{} bytes", grouped(limit)));
    add_line(&mut message, "fix", "find the new traffic in the timeline, or raise the budget");
    let mut finding = Finding::new(Kind::OverBudget, Severity::Error, message);
    finding.bytes = Some(amount - limit);
    finding.fingerprint = format!("budget-{name}");
    finding
}

impl Suppression {
    fn is_all_of(&self, kind: Kind) -> bool {
        *self == Suppression { line: self.line, kind: Some(kind), ..Suppression::default() }
    }

    fn matches(&self, finding: &Finding, instance: &Instance) -> bool {
        fn agrees<T: PartialEq>(wanted: Option<T>, found: Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        let fits =
            |pattern: &str, text: &Option<String>| text.as_ref().is_some_and(|text| matches_pattern(pattern, text));
        let names = |pattern: &String| fits(pattern, &instance.resource) || fits(pattern, &instance.former_resource);
        let is_under = |pattern: &String| {
            fits(pattern, &instance.markers) || fits(&format!("{}/*", pattern.trim_end_matches('/')), &instance.markers)
        };
        let holds = |[left, top, right, bottom]: [u32; 4]| {
            finding.rect.is_some_and(|rect| rect[0] >= left && rect[1] >= top && rect[2] <= right && rect[3] <= bottom)
        };
        // A shader fault with a former ID was a broken rule in version 0.1.
        let was_rule = self.kind == Some(Kind::Rule) && !finding.former_ids.is_empty();
        (was_rule || agrees(self.kind, Some(finding.kind)))
            && agrees(self.how, finding.how)
            && agrees(self.origin, finding.origin.as_ref().map(|origin| origin.kind))
            && self.id.is_none_or(|id| finding.id == Some(id) || finding.former_ids.contains(&id))
            && self.resource.as_ref().is_none_or(names)
            && self.markers.as_ref().is_none_or(is_under)
            && self.rect.is_none_or(holds)
    }
}
