//! JUnit XML, which most CI systems show: a test case for each finding.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use tilepass_report::text::printable;
use tilepass_report::{Finding, Report, Severity};

type XmlWriter = Writer<Vec<u8>>;

/// A finding that is at least as grave as `failing` fails, and a suppressed one is skipped.
pub fn to_junit(report: &Report, failing: Severity) -> String {
    let mut writer = Writer::new_with_indent(Vec::new(), ' ', 2);
    write_suite(&mut writer, report, failing).expect("writing to memory cannot fail");
    let xml = String::from_utf8_lossy(writer.get_ref());
    // XML cannot hold these two, even escaped.
    xml.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}") + "\n"
}

fn write_suite(writer: &mut XmlWriter, report: &Report, failing: Severity) -> io::Result<()> {
    let failures = report.unsuppressed().filter(|finding| finding.severity <= failing).count();
    let skipped = report.findings.len() - report.unsuppressed().count();
    let counts = [("tests", report.findings.len() + 1), ("failures", failures), ("errors", 0), ("skipped", skipped)];
    let counts = counts.map(|(name, count)| (name, count.to_string()));
    let name = format!("tilepass {}", printable(report.program.as_deref().unwrap_or("report")));
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer.create_element("testsuites").write_inner_content(|writer| {
        let suite = writer.create_element("testsuite").with_attribute(("name", name.as_str()));
        suite.with_attributes(counts.iter().map(|(name, count)| (*name, count.as_str()))).write_inner_content(
            |writer| {
                write_run(writer, report)?;
                report.findings.iter().try_for_each(|finding| write_case(writer, finding, failing))
            },
        )?;
        Ok(())
    })?;
    Ok(())
}

/// A suite with no case counts as a failure in some systems.
fn write_run(writer: &mut XmlWriter, report: &Report) -> io::Result<()> {
    let refusals = report.refusals.iter().map(|refusal| format!("refused: {}\n", printable(refusal)));
    let remarks: String = refusals.chain(report.notes.iter().map(|note| format!("{}\n", printable(note)))).collect();
    let case = writer.create_element("testcase").with_attributes([("classname", "tilepass"), ("name", "the run")]);
    case.write_inner_content(|writer| write_output(writer, &remarks)).map(drop)
}

fn write_output(writer: &mut XmlWriter, text: &str) -> io::Result<()> {
    writer.create_element("system-out").write_text_content(BytesText::new(text)).map(drop)
}

fn write_case(writer: &mut XmlWriter, finding: &Finding, failing: Severity) -> io::Result<()> {
    let class = format!("tilepass.{}", finding.kind);
    let headline = printable(finding.headline());
    // Systems join cases of one name, and follow them from run to run by it.
    let name = [finding.headline(), finding.resource.as_deref().unwrap_or_default(), &finding.fingerprint];
    let name = name.into_iter().filter(|part| !part.is_empty()).map(printable).collect::<Vec<_>>().join(" - ");
    let case = writer.create_element("testcase").with_attributes([("classname", class.as_str()), ("name", &name)]);
    let text = finding.to_string();
    let content = |writer: &mut XmlWriter| {
        if finding.suppressed {
            writer.create_element("skipped").with_attribute(("message", "suppressed")).write_empty().map(drop)
        } else if finding.severity <= failing {
            let attributes = [("type", finding.severity.word()), ("message", &headline)];
            writer
                .create_element("failure")
                .with_attributes(attributes)
                .write_text_content(BytesText::new(&text))
                .map(drop)
        } else {
            write_output(writer, &text)
        }
    };
    case.write_inner_content(content).map(drop)
}
