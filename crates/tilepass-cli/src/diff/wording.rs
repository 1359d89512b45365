//! A comparison in words, for a terminal or for a pull request.

use std::fmt::{self, Write};

use tilepass_report::text::{counted, grouped, printable, quoted, size};
use tilepass_report::{Finding, HashedStep, OutputHash};

use super::ReportDiff;
use super::hashes::OutputChanges;

/// Of each list. A pull request's comment holds 65,536 characters.
const LISTED: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Markup {
    Plain,
    Markdown,
}

impl Markup {
    fn heading(self, text: &str) -> String {
        if self == Markup::Markdown { format!("### {text}\n") } else { format!("{text}:") }
    }

    /// Only in a code span can a name make no link, markup or mention.
    fn verbatim(self, text: &str) -> String {
        let text = printable(text);
        if self == Markup::Plain {
            return text.into_owned();
        }
        let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
        format!("{fence} {text} {fence}")
    }

    fn step(self, title: &str, markers: Option<&str>) -> String {
        self.verbatim(&markers.map_or(title.to_owned(), |markers| format!("{title} {}", quoted(markers))))
    }

    fn hashed_step(self, step: &HashedStep) -> String {
        format!("{} of frame {}", self.step(&step.title, step.markers.as_deref()), grouped(step.frame))
    }

    fn output(self, output: &OutputHash) -> String {
        self.verbatim(format!("{} {}", quoted(&output.resource), output.part).trim_end())
    }
}

/// `+1.2 MB`.
fn change(old: u64, new: u64) -> String {
    format!("{}{}", if new < old { '-' } else { '+' }, size(old.abs_diff(new)))
}

fn write_rest(text: &mut String, count: usize) -> fmt::Result {
    if count > LISTED { writeln!(text, "and {} more\n", grouped((count - LISTED) as u64)) } else { Ok(()) }
}

impl ReportDiff<'_> {
    pub fn to_text(&self, markup: Markup) -> String {
        let mut text = String::new();
        self.write(&mut text, markup).expect("writing to a string cannot fail");
        text.trim_end().to_owned() + "\n"
    }

    fn write(&self, text: &mut String, markup: Markup) -> fmt::Result {
        let outputs = match &self.outputs {
            None => "outputs not compared",
            Some(_) if self.has_differing_output() => "outputs differ",
            Some(_) => "no output differs",
        };
        let level = if markup == Markup::Markdown { "## " } else { "" };
        writeln!(text, "{level}tilepass: {}, {outputs}\n", counted(self.new_errors() as u64, "new error"))?;
        writeln!(text, "{}", markup.heading("Outputs"))?;
        match &self.outputs {
            Some(outputs) => self.write_outputs(text, markup, outputs)?,
            None => writeln!(text, "- both runs need --hashes for that\n")?,
        }
        write_findings(text, markup, "New findings", &self.findings.new)?;
        write_findings(text, markup, "Findings that are gone", &self.findings.gone)?;
        self.write_traffic(text, markup)
    }

    fn write_outputs(&self, text: &mut String, markup: Markup, outputs: &OutputChanges) -> fmt::Result {
        let compared = counted(outputs.compared, "step");
        if let Some(first) = outputs.differing.first() {
            let names: Vec<_> = first.outputs.iter().map(|[_, new]| markup.output(new)).collect();
            writeln!(
                text,
                "- the first that differs is {}, in {}",
                markup.hashed_step(first.steps[1]),
                names.join(", ")
            )?;
        }
        writeln!(text, "- {compared} compared, {} different", grouped(outputs.differing.len() as u64))?;
        if let Some(first) = outputs.not_comparable.first() {
            let count = counted(outputs.not_comparable.len() as u64, "step");
            write!(text, "- {count} not comparable, from {} on:", markup.hashed_step(first))?;
            writeln!(text, " the output depends on an order that Direct3D 12 leaves open")?;
        }
        for (count, run) in outputs.unpaired.into_iter().zip(["old", "new"]).filter(|&(count, _)| count > 0) {
            writeln!(text, "- {} only in the {run} run", counted(count, "step"))?;
        }
        self.write_pictures(text, markup, outputs)?;
        writeln!(text)
    }

    fn write_pictures(&self, text: &mut String, markup: Markup, outputs: &OutputChanges) -> fmt::Result {
        let Some(first) = outputs.differing.first().map(|first| first.steps[1]) else { return Ok(()) };
        if !self.pictures.as_ref().is_some_and(|pictures| std::ptr::eq(pictures.step, first)) {
            writeln!(text, "- to see that step's targets, run both with --thumbnails --capture-frame {}", first.frame)?;
        }
        let Some(pictures) = &self.pictures else { return Ok(()) };
        let subject = format!("{} after {}", markup.output(pictures.output), markup.hashed_step(pictures.step));
        let Some(files) = &pictures.files else { return writeln!(text, "- --pictures FOLDER saves {subject}") };
        let [old, new] = files.each_ref().map(|file| printable(&file.to_string_lossy()).into_owned());
        if markup == Markup::Plain {
            return writeln!(text, "- {subject} is in {old} and {new}");
        }
        let [old, new] = [old, new].map(|file| file.replace('\\', "/").replace('<', "%3C").replace('>', "%3E"));
        writeln!(text, "- {subject}, old and new:\n\n![old](<{old}>) ![new](<{new}>)")
    }

    fn write_traffic(&self, text: &mut String, markup: Markup) -> fmt::Result {
        writeln!(text, "{}", markup.heading("Traffic of a frame"))?;
        let [old, new] = self.traffic.totals.map(|traffic| traffic.total());
        match old == new {
            true => writeln!(text, "- in all: {}, as before", size(new))?,
            false => writeln!(text, "- in all: {} to {}, {}", size(old), size(new), change(old, new))?,
        }
        for &(step, [old, new]) in self.traffic.passes.iter().take(LISTED) {
            let name = markup.step(&step.title, step.markers.as_deref());
            writeln!(text, "- {name}: {} to {}, {}", size(old), size(new), change(old, new))?;
        }
        writeln!(text)?;
        write_rest(text, self.traffic.passes.len())
    }
}

fn write_findings(text: &mut String, markup: Markup, heading: &str, findings: &[&Finding]) -> fmt::Result {
    if findings.is_empty() {
        return Ok(());
    }
    writeln!(text, "{}", markup.heading(heading))?;
    for finding in findings.iter().take(LISTED) {
        // In Markdown that makes a block of code, which no text can end.
        finding.to_string().lines().try_for_each(|line| writeln!(text, "    {line}"))?;
        writeln!(text)?;
    }
    write_rest(text, findings.len())
}
