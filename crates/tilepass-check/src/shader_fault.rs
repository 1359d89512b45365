//! From what inspected shaders found to findings.

use tilepass_report::text::{add_line, quoted};
use tilepass_report::{Finding, How, Kind, Origin, OriginKind, Severity, ShaderPlace};

use crate::findings::{FindingClass, Findings};
use crate::label::Label;
use crate::site::key_of;
use crate::undefined::{ReadingCommand, follow_stack, place_of};

/// What a shader did wrong in one draw or dispatch.
pub struct FaultInShader {
    pub how: How,
    /// For a read of an undefined value.
    pub origin: Option<OriginKind>,
    pub severity: Severity,
    pub place: ShaderPlace,
    pub resource: Option<Label>,
    /// The rule that version 0.1 took it for.
    pub former_id: Option<u32>,
    pub headline: &'static str,
    /// What the thread did, with the numbers.
    pub what: String,
    pub why: &'static str,
    pub fix: &'static str,
}

/// Returns [`ReadEffect::wants_stack`](crate::ReadEffect::wants_stack).
pub(crate) fn note(findings: &mut Findings, command: ReadingCommand, fault: &FaultInShader) -> Option<bool> {
    let FaultInShader { how, origin, severity, headline, .. } = *fault;
    let kind = if origin.is_some() { Kind::UndefinedRead } else { Kind::ShaderFault };
    let class = FindingClass { kind, severity, id: None, how: Some(how), origin, is_denied: false };
    // The other faults lie in the shader alone, whatever is bound to it and wherever it runs.
    let resource = fault.resource.as_ref().filter(|_| matches!(how, How::OutOfBounds | How::WrongView));
    let key = key_of((class, &fault.place.hash, headline, resource));
    let make = || {
        let mut finding = Finding::new(kind, severity, message(command, fault));
        finding.how = Some(how);
        finding.origin = origin.map(Origin::new);
        finding.former_ids.extend(fault.former_id);
        finding.resource = fault.resource.as_ref().map(Label::text);
        finding.former_resource = fault.resource.as_ref().and_then(Label::former_text);
        finding.place = Some(place_of(command));
        finding.shader = Some(fault.place.clone());
        finding
    };
    let (id, occurrence) = findings.occur(key, class, Some(command.step.serial), make);
    follow_stack(findings, id, occurrence, command)
}

fn message(command: ReadingCommand, fault: &FaultInShader) -> String {
    let subject = fault.resource.as_ref().map(|resource| format!("{resource}: ")).unwrap_or_default();
    let mut message = format!("{}\n  {subject}{} {}", fault.headline, fault.place.thread, fault.what);
    add_line(&mut message, "shader", &fault.place.to_string());
    let site = command.draw.map_or(&command.step.site, |(site, _)| site);
    let mut within = match command.draw {
        Some((_, index)) => format!("draw {} of {}{}", index + 1, command.step.title(), site.markers_and_list()),
        None => command.step.description(),
    };
    if let Some(pipeline) = &site.pipeline {
        within += &format!(", with pipeline {}", quoted(pipeline));
    }
    add_line(&mut message, "in", &within);
    add_line(&mut message, "why", fault.why);
    add_line(&mut message, "fix", fault.fix);
    message
}
