//! The form for terminals and logs.

use std::fmt::{self, Write};

use crate::text::{add_line, counted, grouped, printable, quoted, size};
use crate::{Finding, Frame, Place, Report, Severity};

/// Enough to get out of an engine's wrappers.
const SHOWN_FRAMES: usize = 3;

impl Report {
    /// The unsuppressed findings and a summary, with ANSI colours if `color`. `Display` gives the same without.
    pub fn to_terminal(&self, color: bool) -> String {
        let paint =
            |style: &str, text: &str| if color { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() };
        let mut text = String::new();
        for finding in self.unsuppressed() {
            let style = match finding.severity {
                Severity::Error => "1;31",
                Severity::Warning => "1;33",
                Severity::Advice => "1;36",
            };
            let (severity, headline) = (paint(style, finding.severity.word()), printable(finding.headline()));
            _ = writeln!(text, "{severity}: {}{}\n", paint("1", &headline), finding.body(SHOWN_FRAMES));
        }
        for note in &self.notes {
            _ = writeln!(text, "{}: {}\n", paint("1", "note"), printable(note));
        }
        _ = writeln!(text, "{}: {}", paint("1", "tilepass"), self.tally());
        if self.traffic.total() > 0 {
            _ = writeln!(text, "{}: {}", paint("1", "traffic"), self.traffic_summary());
        }
        text
    }

    /// `1 error, 0 warnings, 2 pieces of advice`.
    pub(crate) fn tally(&self) -> String {
        let count = |severity, noun| counted(self.count(severity) as u64, noun);
        let (errors, warnings) = (count(Severity::Error, "error"), count(Severity::Warning, "warning"));
        let tally = format!("{errors}, {warnings}, {} of advice", count(Severity::Advice, "piece"));
        match self.findings.len() - self.unsuppressed().count() {
            0 => tally,
            suppressed => format!("{tally}; {} suppressed", grouped(suppressed as u64)),
        }
    }

    pub(crate) fn traffic_summary(&self) -> String {
        let traffic = self.traffic_per_frame();
        let [loaded, stored, resolved] = [traffic.loaded, traffic.stored, traffic.resolved].map(size);
        let period =
            if self.frames > 1 { format!(" a frame, over {}", counted(self.frames, "frame")) } else { String::new() };
        format!("{loaded} loaded, {stored} stored, {resolved} resolved{period}")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_terminal(false))
    }
}

impl Finding {
    /// All that follows the headline, each line after a line break.
    pub(crate) fn body(&self, frames: usize) -> String {
        let mut body: String = self.message.lines().skip(1).map(|line| format!("\n{}", printable(line))).collect();
        if let Some(id) = self.id {
            add_line(&mut body, "id", &id.to_string());
        }
        if !self.reaches.is_empty() {
            add_line(
                &mut body,
                "reaches",
                &self.reaches.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", "),
            );
        }
        match self.occurrences {
            1 if self.severity == Severity::Advice => add_line(&mut body, "held", "the one time that the pass ran"),
            times if self.severity == Severity::Advice => {
                add_line(&mut body, "held", &format!("all {} that the pass ran", counted(times, "time")));
            }
            0 | 1 => {}
            times => add_line(&mut body, "seen", &counted(times, "time")),
        }
        for (label, place) in self.places() {
            for (index, frame) in place.own_frames().take(frames).enumerate() {
                add_line(&mut body, if index == 0 { label } else { "" }, &printable(&frame.to_string()));
            }
        }
        body
    }

    /// Its own place and that of its origin, each with its label.
    pub(crate) fn places(&self) -> impl Iterator<Item = (&'static str, &Place)> {
        let origin = self.origin.as_ref().and_then(|origin| origin.place.as_ref());
        [("at", self.place.as_ref()), ("origin at", origin)]
            .into_iter()
            .filter_map(|(label, place)| Some((label, place?)))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}{}", self.severity, printable(self.headline()), self.body(SHOWN_FRAMES))
    }
}

impl Place {
    /// The stack without the frames of system headers and standard libraries.
    pub(crate) fn own_frames(&self) -> impl Iterator<Item = &Frame> {
        let is_system =
            |file: &String| ["/usr/include/", "/usr/lib/", "/rustc/"].iter().any(|root| file.starts_with(root));
        self.stack.iter().filter(move |frame| !frame.file.as_ref().is_some_and(is_system))
    }
}
