//! Writing a file that accepts what a run found.

use std::fmt::Write;

use super::{LIMITS, Suppressions, amounts};
use crate::text::printable;
use crate::{Finding, Kind, Report};

/// A written budget is this many per cent above the traffic, so that a frame may vary a little.
const HEADROOM_PERCENT: u64 = 10;

impl Suppressions {
    /// The file as it was read, followed by an entry for each finding that it does not match, and by the report's
    /// traffic, with some headroom, as a budget if it has none.
    pub fn to_toml_accepting(&self, report: &Report) -> String {
        let mut added = String::new();
        if self.budget.is_none() {
            _ = writeln!(
                added,
                "\n# The most bytes that a frame may move: what it did, and {HEADROOM_PERCENT}% more.\n[budget]"
            );
            for (name, amount) in LIMITS.iter().zip(amounts(report.traffic_per_frame())).take(3) {
                let headroom = amount.saturating_mul(HEADROOM_PERCENT).div_ceil(100);
                _ = writeln!(added, "{name} = {}", amount.saturating_add(headroom));
            }
        }
        let mut written = Vec::new();
        for finding in
            report.findings.iter().filter(|finding| finding.kind != Kind::OverBudget && !self.matches(finding))
        {
            let fields = fields(finding);
            if !written.contains(&fields) {
                _ = write!(
                    added,
                    "\n# {}: {}\n[[suppress]]\n{fields}",
                    finding.severity,
                    printable(finding.headline())
                );
                written.push(fields);
            }
        }
        if self.text.is_empty() {
            return added.trim_start().to_owned();
        }
        if !self.text.ends_with('\n') && !added.is_empty() {
            added.insert(0, '\n');
        }
        self.text.clone() + &if self.text.contains("\r\n") { added.replace('\n', "\r\n") } else { added }
    }
}

fn fields(finding: &Finding) -> String {
    // One entry takes all the resources of a folded finding.
    let is_single = finding.others.is_empty();
    let resource = finding.resource.as_deref().filter(|_| is_single);
    let markers = finding.place.as_ref().and_then(|place| place.markers.as_deref()).filter(|_| is_single);
    let fields: [(&str, Option<toml::Value>); 6] = [
        ("kind", Some(finding.kind.word().into())),
        ("id", finding.id.map(Into::into)),
        ("how", finding.how.map(|how| how.word().into())),
        ("origin", finding.origin.as_ref().map(|origin| origin.kind.word().into())),
        ("resource", resource.map(|name| on_one_line(name).into())),
        ("markers", markers.map(|markers| any_numbers(&on_one_line(markers)).into())),
    ];
    fields.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", value?))).collect()
}

/// Editors change line breaks, so a pattern holds none.
fn on_one_line(name: &str) -> String {
    name.replace(['\r', '\n'], "*")
}

/// Markers often count frames.
fn any_numbers(markers: &str) -> String {
    let mut pattern: Vec<char> = markers.chars().map(|c| if c.is_ascii_digit() { '*' } else { c }).collect();
    pattern.dedup_by(|a, b| (*a, *b) == ('*', '*'));
    pattern.into_iter().collect()
}
