//! `tilepass diff`: what changed between the reports of two runs.

mod findings;
mod hashes;
mod pictures;
mod traffic;
mod wording;

use anyhow::{Result, ensure};
use tilepass_report::Severity;

use self::findings::FindingChanges;
use self::hashes::OutputChanges;
use self::pictures::PicturePair;
use self::traffic::TrafficChanges;
use self::wording::Markup;
use crate::arguments::DiffArguments;
use crate::outputs::{Stream, is_standard_output, save};

struct ReportDiff<'a> {
    findings: FindingChanges<'a>,
    traffic: TrafficChanges<'a>,
    /// `None` unless both reports have hashes.
    outputs: Option<OutputChanges<'a>>,
    pictures: Option<PicturePair<'a>>,
}

impl ReportDiff<'_> {
    fn new_errors(&self) -> usize {
        self.findings.new.iter().filter(|finding| finding.severity == Severity::Error).count()
    }

    fn has_differing_output(&self) -> bool {
        self.outputs.as_ref().is_some_and(|outputs| !outputs.differing.is_empty())
    }
}

pub fn run(arguments: &DiffArguments) -> Result<u8> {
    let DiffArguments { old, new, markdown, pictures: folder } = arguments;
    let reports = [&crate::read_report(old)?, &crate::read_report(new)?];
    if let Some(file) = markdown.as_ref().and_then(|file| dunce::canonicalize(file).ok()) {
        let is_read =
            [old, new].into_iter().any(|report| dunce::canonicalize(report).is_ok_and(|report| report == file));
        ensure!(!is_read, "--markdown would overwrite the report {}", file.display());
    }
    let outputs = OutputChanges::between(reports);
    let mut pictures = outputs.as_ref().and_then(|outputs| PicturePair::of_first(reports, &outputs.differing));
    if let Some((pictures, folder)) = pictures.as_mut().zip(folder.as_ref()) {
        pictures.save(folder)?;
    }
    let diff = ReportDiff {
        findings: FindingChanges::between(reports),
        traffic: TrafficChanges::between(reports),
        outputs,
        pictures,
    };

    let stream = if markdown.as_deref().is_some_and(is_standard_output) { Stream::Error } else { Stream::Output };
    stream.print(&diff.to_text(Markup::Plain))?;
    save(markdown, || diff.to_text(Markup::Markdown))?;
    Ok(u8::from(diff.new_errors() > 0 || diff.has_differing_output()))
}
