//! The form for terminals and logs.

use std::fmt::{self, Write};

use crate::text::{add_line, counted, grouped, printable, quoted, size};
use crate::{Finding, Frame, Kind, Place, Report, Severity};

/// Enough to get out of an engine's wrappers.
const SHOWN_FRAMES: usize = 3;
/// Of the further resources of a folded finding.
const SHOWN_OTHERS: usize = 4;
/// Advice is small if it saves less than this in a frame, or less than a hundredth of the frame's traffic.
const SMALL_SAVING: u64 = 1024;
/// Where system headers and standard libraries are.
const SYSTEM_FOLDERS: [&str; 5] =
    ["/usr/include/", "/usr/lib/", "/usr/share/mingw", "/rustc/", r"C:\Program Files\Microsoft Visual Studio\"];

impl Report {
    /// The unsuppressed findings and a summary, with ANSI colours if `color`. `Display` gives the same without.
    pub fn to_terminal(&self, color: bool) -> String {
        let paint =
            |style: &str, text: &str| if color { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() };
        let mut text = String::new();
        if let Some(refusals) = self.refusal_summary() {
            _ = writeln!(text, "{}: {refusals}\n", paint("1;35", "refused"));
        }
        let label = |severity: Severity| match severity {
            Severity::Error => paint("1;31", severity.word()),
            Severity::Warning => paint("1;33", severity.word()),
            Severity::Advice => paint("1;36", severity.word()),
        };
        let small_advice = self.small_advice_summary();
        for finding in self.unsuppressed().filter(|finding| small_advice.is_none() || !self.is_small_advice(finding)) {
            let headline = paint("1", &printable(&self.headline_of(finding)));
            _ = writeln!(text, "{}: {headline}{}\n", label(finding.severity), finding.body(SHOWN_FRAMES));
        }
        if let Some(summary) = small_advice {
            _ = writeln!(text, "{}: {summary}; the JSON and HTML reports list them\n", label(Severity::Advice));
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

    /// Advice says what it saves in a frame, by which it is ranked.
    pub(crate) fn headline_of(&self, finding: &Finding) -> String {
        if finding.saves_traffic() {
            format!("{}, {} a frame", finding.headline(), size(self.saving_per_frame(finding)))
        } else {
            finding.headline().to_owned()
        }
    }

    pub(crate) fn refusal_summary(&self) -> Option<String> {
        let names: Vec<_> = self.refusals.iter().map(|refusal| printable(refusal)).collect();
        (!names.is_empty()).then(|| format!("the program asked for what tilepass does not have: {}", names.join("; ")))
    }

    pub(crate) fn is_small_advice(&self, finding: &Finding) -> bool {
        let least = SMALL_SAVING.max(self.traffic_per_frame().total() / 100);
        finding.saves_traffic() && self.saving_per_frame(finding) < least
    }

    /// The one line that stands for all the small advice, if there are several pieces.
    pub(crate) fn small_advice_summary(&self) -> Option<String> {
        let small = || self.unsuppressed().filter(|finding| self.is_small_advice(finding));
        let saving = small().map(|advice| self.saving_per_frame(advice)).fold(0, u64::saturating_add);
        let pieces = small().count() as u64;
        (pieces > 1).then(|| format!("{} would save {} a frame in all", counted(pieces, "small piece"), size(saving)))
    }

    /// `1 error, 0 warnings, 2 pieces of advice`.
    pub(crate) fn tally(&self) -> String {
        let count = |severity, noun| counted(self.count(severity) as u64, noun);
        let errors = count(Severity::Error, "error");
        let warnings = count(Severity::Warning, "warning");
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
    pub(crate) fn saves_traffic(&self) -> bool {
        self.severity == Severity::Advice && self.kind != Kind::WastedBarrier
    }

    /// All that follows the headline, each line after a line break.
    pub(crate) fn body(&self, frames: usize) -> String {
        let mut body: String = self.message.lines().skip(1).map(|line| format!("\n{}", printable(line))).collect();
        if let Some(id) = self.id {
            add_line(&mut body, "id", &id.to_string());
        }
        if !self.others.is_empty() {
            let shown = self.others.iter().take(SHOWN_OTHERS).filter_map(|other| other.resource.as_deref());
            let mut names = shown.map(quoted).collect::<Vec<_>>().join(", ");
            if self.others.len() > SHOWN_OTHERS {
                _ = write!(names, " and {} more", grouped((self.others.len() - SHOWN_OTHERS) as u64));
            }
            add_line(&mut body, "also", &names);
        }
        if let Some(reason) = &self.reason {
            add_line(&mut body, "reason", &printable(reason));
        }
        if !self.reaches.is_empty() {
            add_line(
                &mut body,
                "reaches",
                &self.reaches.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", "),
            );
        }
        let subject = if self.saves_traffic() { "pass" } else { "barrier" };
        match self.occurrences {
            1 if self.severity == Severity::Advice => {
                add_line(&mut body, "held", &format!("the one time that the {subject} ran"))
            }
            times if self.severity == Severity::Advice => {
                add_line(&mut body, "held", &format!("all {} that the {subject} ran", counted(times, "time")));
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

    /// Its own place and those of its origin and its partner, each with its label.
    pub(crate) fn places(&self) -> impl Iterator<Item = (&'static str, &Place)> {
        let origin = self.origin.as_ref().and_then(|origin| origin.place.as_ref());
        [("at", self.place.as_ref()), ("origin at", origin), ("and at", self.partner.as_ref())]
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
        let is_system = |file: &String| SYSTEM_FOLDERS.iter().any(|root| file.starts_with(root));
        self.stack.iter().filter(move |frame| !frame.file.as_ref().is_some_and(is_system))
    }
}
