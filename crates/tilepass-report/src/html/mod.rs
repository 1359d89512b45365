//! One HTML file, with no script and nothing to fetch.

mod timeline;

use std::fmt::{self, Display, Write};

use crate::text::printable;
use crate::{Finding, Report};

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// One line of text that stays text, in an element or in a quoted attribute.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(c),
        })
    }
}

impl Report {
    /// One page, with the findings' pictures and a timeline.
    pub fn to_html(&self) -> String {
        let mut page = String::new();
        self.write_html(&mut page).expect("writing to a string cannot fail");
        page
    }

    fn write_html(&self, page: &mut String) -> fmt::Result {
        let title =
            self.program.as_ref().map_or("tilepass report".to_owned(), |program| format!("tilepass: {program}"));
        writeln!(page, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(page, "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">")?;
        writeln!(page, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(page, "<title>{}</title>\n<style>\n{}</style>", Text(&title), include_str!("style.css"))?;
        writeln!(page, "<header><h1>{}</h1>", Text(&title))?;
        writeln!(page, "<p>{}<br>{}</p></header>\n<main>", self.tally(), self.traffic_summary())?;
        if let Some(refusals) = self.refusal_summary() {
            writeln!(page, "<p class=\"note\"><b>refused:</b> {}</p>", Text(&refusals))?;
        }
        for note in &self.notes {
            writeln!(page, "<p class=\"note\">{}</p>", Text(note))?;
        }
        writeln!(page, "<h2>Findings</h2>")?;
        if self.unsuppressed().next().is_none() {
            writeln!(page, "<p>Nothing to report.</p>")?;
        }
        let small_advice = self.small_advice_summary();
        let is_folded = |finding: &Finding| small_advice.is_some() && self.is_small_advice(finding);
        self.write_findings(page, |finding| !finding.suppressed && !is_folded(finding))?;
        if let Some(summary) = &small_advice {
            writeln!(page, "<details><summary>Advice: {summary}</summary>")?;
            self.write_findings(page, |finding| !finding.suppressed && is_folded(finding))?;
            writeln!(page, "</details>")?;
        }
        if self.findings.iter().any(|finding| finding.suppressed) {
            writeln!(page, "<details><summary>Suppressed findings</summary>")?;
            self.write_findings(page, |finding| finding.suppressed)?;
            writeln!(page, "</details>")?;
        }
        timeline::write(page, self)?;
        writeln!(page, "</main>\n</html>")
    }

    fn write_findings(&self, page: &mut String, is_listed: impl Fn(&Finding) -> bool) -> fmt::Result {
        let mut listed = self.findings.iter().enumerate().filter(|(_, finding)| is_listed(finding));
        listed.try_for_each(|(index, finding)| write_finding(page, index, &self.headline_of(finding), finding))
    }
}

fn write_finding(page: &mut String, index: usize, headline: &str, finding: &Finding) -> fmt::Result {
    let severity = finding.severity;
    let headline = Text(headline);
    writeln!(page, "<article id=\"finding-{index}\" class=\"{severity}\"><div>")?;
    writeln!(page, "<h3><span class=\"badge {severity}\">{severity}</span> {headline}</h3><dl>")?;
    for line in finding.body(1).lines().skip(1) {
        match split_label(line) {
            Some((label, text)) => writeln!(page, "<dt>{}</dt><dd>{}</dd>", Text(label), Text(text))?,
            None => writeln!(page, "<dt></dt><dd class=\"subject\">{}</dd>", Text(line.trim()))?,
        }
    }
    writeln!(page, "</dl>")?;
    for (label, place) in finding.places().filter(|(_, place)| place.own_frames().nth(1).is_some()) {
        let whose = match label {
            "at" => "Call stack",
            "origin at" => "Call stack of the origin",
            _ => "Call stack of the other command",
        };
        writeln!(page, "<details><summary>{whose}</summary><ol>")?;
        place.own_frames().try_for_each(|frame| writeln!(page, "<li>{}", Text(&frame.to_string())))?;
        writeln!(page, "</ol></details>")?;
    }
    if let Some(step) = finding.place.as_ref().and_then(|place| place.step.as_ref()) {
        writeln!(page, "<a href=\"#step-{}\">Show in the timeline</a>", Text(step))?;
    }
    writeln!(page, "</div>")?;
    if let Some(picture) = &finding.picture {
        let alt = "The surface, with the undefined pixels that were read in red";
        writeln!(page, "<figure><img alt=\"{alt}\" src=\"data:image/png;base64,{}\">", Text(picture))?;
        writeln!(page, "<figcaption><i class=\"was-read\"></i>undefined and read <i class=\"unread\"></i>undefined")?;
        writeln!(page, "</figcaption></figure>")?;
    }
    writeln!(page, "</article>")
}

/// Takes apart a line that `add_line` made.
fn split_label(line: &str) -> Option<(&str, &str)> {
    let (label, text) = line.strip_prefix("  ")?.split_at_checked(crate::text::LABEL_WIDTH + 1)?;
    let is_label = label.ends_with("  ") && label.bytes().all(|byte| byte == b' ' || byte.is_ascii_lowercase());
    is_label.then_some((label.trim(), text))
}
