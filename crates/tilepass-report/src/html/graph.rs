//! The captured frame as a graph: a column for each step, a line for each resource, and a dot where they meet.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};

use super::markup::Text;
use super::trail::{LocatedFinding, resource_name, resources_of};
use crate::{Capture, CapturedStep};

/// In pixels. The style sheet has the first two as well.
const CELL: usize = 20;
const HEADING: usize = 130;
/// Room for the last slanted heading.
const OVERHANG: usize = 150;
const HEADING_CHARACTERS: usize = 26;

struct GraphLayout<'a> {
    capture: &'a Capture,
    /// The row of each resource that has one.
    rows: BTreeMap<usize, usize>,
    /// The step of each column.
    columns: Vec<usize>,
}

pub(super) fn write(page: &mut String, capture: &Capture, findings: &[LocatedFinding]) -> fmt::Result {
    let layout = GraphLayout::new(capture, findings);
    writeln!(page, "<section id=\"graph\"><h2>Graph</h2>")?;
    writeln!(page, "<p>Steps run from left to right. A full dot is a write, and a ring a read.</p>")?;
    write_trails(page, findings)?;
    writeln!(page, "<div class=\"scrolls graph\" tabindex=\"0\" role=\"group\" aria-label=\"The graph\"><ol>")?;
    for resource in layout.resources_by_row() {
        let name = Text(resource_name(capture, resource));
        writeln!(page, "<li data-resource=\"{resource}\" title=\"{name}\">{name}")?;
    }
    let [width, height] = [layout.columns.len() * CELL + OVERHANG, layout.rows.len() * CELL + HEADING];
    writeln!(page, "</ol><svg width=\"{width}\" height=\"{height}\">")?;
    layout.write_lines(page)?;
    (0..layout.columns.len()).try_for_each(|column| layout.write_column(page, column))?;
    writeln!(page, "</svg></div></section>")
}

/// The choice of the finding that is lit.
fn write_trails(page: &mut String, findings: &[LocatedFinding]) -> fmt::Result {
    let joined = |indices: &BTreeSet<usize>| indices.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    writeln!(page, "<p class=\"controls\" hidden><label>light up <select id=\"trail\"><option value=\"\">nothing")?;
    for LocatedFinding { finding, anchor, trail } in findings {
        let Some(trail) = trail else { continue };
        let [steps, resources] = [&trail.steps, &trail.resources].map(joined);
        write!(page, "<option value=\"{anchor}\" data-steps=\"{steps}\" data-resources=\"{resources}\">")?;
        let resource = finding.resource.as_deref().unwrap_or_default();
        writeln!(page, "{}: {} {}", finding.severity, Text(finding.headline()), Text(resource))?;
    }
    writeln!(page, "</select></label></p>")
}

fn middle(cell: usize) -> usize {
    cell * CELL + CELL / 2
}

impl<'a> GraphLayout<'a> {
    /// Meshes, materials and constants would crowd out the rest, so a resource needs a reason to be shown.
    fn new(capture: &'a Capture, findings: &[LocatedFinding]) -> GraphLayout<'a> {
        let trails = || findings.iter().flat_map(|located| &located.trail);
        let is_texture = |resource: usize| capture.resources.get(resource).is_some_and(|known| !known.is_buffer);
        let mut shown: BTreeSet<usize> = trails().flat_map(|trail| trail.resources.iter().copied()).collect();
        for step in &capture.steps {
            let written = step.writes.iter().map(|write| write.resource);
            shown.extend(written.filter(|&resource| step.work > 0 || is_texture(resource)));
        }
        let on_trails: BTreeSet<usize> = trails().flat_map(|trail| trail.steps.iter().copied()).collect();
        let mut layout = GraphLayout { capture, rows: BTreeMap::new(), columns: Vec::new() };
        for (index, step) in capture.steps.iter().enumerate() {
            let touched: Vec<_> = resources_of(step).filter(|resource| shown.contains(resource)).collect();
            if !touched.is_empty() || on_trails.contains(&index) {
                layout.columns.push(index);
            }
            for resource in touched {
                let next = layout.rows.len();
                layout.rows.entry(resource).or_insert(next);
            }
        }
        layout
    }

    fn resources_by_row(&self) -> Vec<usize> {
        let mut resources: Vec<_> = self.rows.keys().copied().collect();
        resources.sort_by_key(|resource| self.rows[resource]);
        resources
    }

    /// A line leads to each use of a resource from the one before.
    fn write_lines(&self, page: &mut String) -> fmt::Result {
        let mut last_columns = BTreeMap::new();
        for (column, &index) in self.columns.iter().enumerate() {
            for resource in resources_of(&self.capture.steps[index]).collect::<BTreeSet<_>>() {
                let Some(&row) = self.rows.get(&resource) else { continue };
                let Some(last) = last_columns.insert(resource, column) else { continue };
                write!(page, "<path data-resource=\"{resource}\" data-from=\"{}\"", self.columns[last])?;
                writeln!(
                    page,
                    " data-to=\"{index}\" d=\"M{} {}H{}\"/>",
                    middle(last),
                    HEADING + middle(row),
                    middle(column)
                )?;
            }
        }
        Ok(())
    }

    fn write_column(&self, page: &mut String, column: usize) -> fmt::Result {
        let index = self.columns[column];
        let step = &self.capture.steps[index];
        let x = middle(column);
        let name = heading(step);
        let short: String = name.chars().take(HEADING_CHARACTERS).collect();
        write!(page, "<a href=\"#run-{index}\" data-step=\"{index}\"><title>{}</title>", Text(&name))?;
        write!(page, "<text transform=\"translate({x} {}) rotate(-45)\">{}</text>", HEADING - 4, Text(&short))?;
        let mut dots = BTreeMap::new();
        dots.extend(step.reads.iter().map(|&resource| (resource, "read")));
        dots.extend(step.writes.iter().map(|write| (write.resource, "write")));
        let dots: Vec<_> = dots
            .into_iter()
            .filter_map(|(resource, class)| Some((resource, class, *self.rows.get(&resource)?)))
            .collect();
        let lowest = dots.iter().map(|&(.., row)| middle(row)).max().unwrap_or(0);
        write!(page, "<path class=\"column\" d=\"M{x} {HEADING}v{lowest}\"/>")?;
        for (resource, class, row) in dots {
            let y = HEADING + middle(row);
            write!(page, "<circle class=\"{class}\" data-resource=\"{resource}\" cx=\"{x}\" cy=\"{y}\" r=\"5\"/>")?;
        }
        writeln!(page, "</a>")
    }
}

/// `pass 2: Particles`, with the innermost marker.
fn heading(step: &CapturedStep) -> String {
    let marker = step.markers.as_deref().and_then(|markers| markers.rsplit('/').next()).filter(|name| !name.is_empty());
    marker.map_or(step.title.clone(), |marker| format!("{}: {marker}", step.title))
}
