//! A team's known findings and its traffic budget, in a TOML file.

mod read;
mod write;

use wildcard::WildcardBuilder;

use crate::text::{add_line, grouped, size};
use crate::{Finding, How, Kind, OriginKind, Report, Severity, Traffic};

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
    entries: Vec<Entry>,
    budget: Option<[Option<u64>; 4]>,
}

/// A finding matches if it agrees with every field that is given.
#[derive(Clone, Debug, Default, PartialEq)]
struct Entry {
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
        let limits = LIMITS.into_iter().zip(self.budget.unwrap_or_default()).zip(amounts(report.traffic_per_frame()));
        for ((name, limit), amount) in limits {
            report.findings.extend(limit.filter(|&limit| amount > limit).map(|limit| over_budget(name, amount, limit)));
        }
        report.findings.iter_mut().for_each(|finding| finding.suppressed = self.matches(finding));
        for entry in self.entries.iter().filter(|entry| !report.findings.iter().any(|finding| entry.matches(finding))) {
            let note = format!("unused suppression: the entry on line {} matches no finding", entry.line);
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
        report.sort();
    }

    fn matches(&self, finding: &Finding) -> bool {
        self.entries.iter().any(|entry| entry.matches(finding))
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

impl Entry {
    fn matches(&self, finding: &Finding) -> bool {
        fn agrees<T: PartialEq>(wanted: Option<T>, found: Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        let markers = finding.place.as_ref().and_then(|place| place.markers.as_deref());
        let is_under =
            |pattern: &String| fits(pattern, markers) || fits(&format!("{}/*", pattern.trim_end_matches('/')), markers);
        let holds = |[left, top, right, bottom]: [u32; 4]| {
            finding.rect.is_some_and(|rect| rect[0] >= left && rect[1] >= top && rect[2] <= right && rect[3] <= bottom)
        };
        agrees(self.kind, Some(finding.kind))
            && agrees(self.how, finding.how)
            && agrees(self.origin, finding.origin.as_ref().map(|origin| origin.kind))
            && agrees(self.id, finding.id)
            && self.resource.as_ref().is_none_or(|pattern| fits(pattern, finding.resource.as_deref()))
            && self.markers.as_ref().is_none_or(is_under)
            && self.rect.is_none_or(holds)
    }
}

/// `*` stands for any text, and letter case does not count. Names often hold backslashes, so there is no escape.
fn fits(pattern: &str, text: Option<&str>) -> bool {
    let pattern = pattern.to_lowercase();
    let wildcard = WildcardBuilder::new(pattern.as_bytes()).without_one_metasymbol().without_escape().build();
    text.zip(wildcard.ok()).is_some_and(|(text, wildcard)| wildcard.is_match(text.to_lowercase().as_bytes()))
}
