//! The rules that results name: one for each kind of finding, and one for each message ID that was raised.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::message;
use crate::text::{printable, split_label};
use crate::{Finding, Kind, Report};

pub(super) fn id_of(finding: &Finding) -> String {
    message_id(finding).map_or(finding.kind.word().to_owned(), |id| format!("rule/{id}"))
}

/// ID 0 stands for none.
fn message_id(finding: &Finding) -> Option<u32> {
    finding.id.filter(|&id| finding.kind == Kind::Rule && id != 0)
}

pub(super) fn all(report: &Report) -> Vec<Value> {
    let mut by_id = BTreeMap::<u32, Vec<&Finding>>::new();
    for finding in report.unsuppressed() {
        message_id(finding).into_iter().for_each(|id| by_id.entry(id).or_default().push(finding));
    }
    let of_kinds = Kind::ALL.iter().map(|&kind| rule(kind.word(), kind.meaning(), kind.meaning(), help(kind)));
    let of_ids = by_id.into_iter().map(|(id, findings)| {
        // Several of our rules may share an ID.
        let statements = lines_labelled("rule", &findings).unwrap_or(Kind::Rule.meaning().to_owned());
        let fixes = lines_labelled("fix", &findings).unwrap_or(help(Kind::Rule).to_owned());
        rule(&format!("rule/{id}"), &format!("Direct3D 12 message {id}"), &statements, &fixes)
    });
    of_kinds.chain(of_ids).collect()
}

fn rule(id: &str, summary: &str, description: &str, help: &str) -> Value {
    json!({
        "id": id,
        "shortDescription": message(summary),
        "fullDescription": message(description),
        "help": message(&format!("{description}\n\n{help}")),
    })
}

/// Each text that has this label in the findings' messages, once.
fn lines_labelled(label: &str, findings: &[&Finding]) -> Option<String> {
    let lines = findings.iter().flat_map(|finding| finding.message.lines()).filter_map(split_label);
    let mut texts: Vec<_> = lines.filter(|(own, _)| *own == label).map(|(_, text)| printable(text)).collect();
    texts.sort_unstable();
    texts.dedup();
    (!texts.is_empty()).then(|| texts.join(" "))
}

fn help(kind: Kind) -> &'static str {
    match kind {
        Kind::UndefinedRead => {
            "A desktop GPU often still holds the old contents, and a tiler shows garbage. Preserve or clear them where \
             they became undefined, or write them before they are read."
        }
        Kind::LocalReadOutOfRange => {
            "Widen AdditionalWidth and AdditionalHeight, or use PRESERVE and read from memory."
        }
        Kind::Rule => "The result says which rule, and what to change.",
        Kind::OverBudget => "Find the new traffic with `tilepass diff`, or raise the budget.",
        Kind::WastedLoad => "Begin the pass with DISCARD or CLEAR.",
        Kind::WastedStore => "End the pass with DISCARD.",
        Kind::LateResolve => "End the pass with RESOLVE, so that the samples never leave the tile.",
        Kind::ClearBeforePass => "Begin the pass with CLEAR, and remove the call.",
        Kind::MergeablePasses => "Make them one pass, or keep the surfaces on the tile with PRESERVE_LOCAL.",
        Kind::Race => "Which comes first differs between GPUs. Add the barrier or the fence that the result names.",
        Kind::ShaderFault => "The result names the instruction and a thread. Compile with -Zi to get the line of HLSL.",
        Kind::WastedBarrier => "A tiler cannot overlap the work on either side. Remove it, or narrow its sync scopes.",
    }
}
