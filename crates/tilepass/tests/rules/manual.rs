//! docs/rules.md is generated from the rule table: `UPDATE_DOCS=1 cargo test -p tilepass --test rules`.

use std::fmt::Write;
use std::path::Path;
use tilepass::{Consequence, Rule};

const INTRODUCTION: &str = "\
<!-- Generated from crates/tilepass/src/debug/rule_table.rs by `UPDATE_DOCS=1 cargo test -p tilepass --test rules`. -->

# Rules

A broken rule gives a message in `ID3D12InfoQueue`, on standard error, and in the report of `tilepass run`. The ID is a
`D3D12_MESSAGE_ID`. No document maps conditions to IDs, so each is matched by its name, and several rules may share one.

| effect | meaning | reported with checking off |
| --- | --- | --- |
| warning | engines do it and drivers run it as meant, and so does tilepass | no |
| error | the program goes on with what it most plainly meant | no |
| ignored | the call, or the part of it that is wrong, does nothing | yes |
| fails | the call returns an error; on a list, `Close` returns it | yes |
| removes the list | `Close` fails and the list never runs | yes |
| removes the device | queues stop, and every fence reads `UINT64_MAX` | yes |

States, layouts, initialisation, descriptors and the order of passes are checked when a queue runs the list, so wait for
a fence before you read those messages. One submission reports each rule once for each resource.
";

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for section in Rule::ALL.chunk_by(|a, b| a.facts().section == b.facts().section) {
        write!(
            page,
            "\n## {}\n\n| ID | category | effect | rule | fix |\n| --- | --- | --- | --- | --- |\n",
            section[0].facts().section
        )
        .unwrap();
        for facts in section.iter().map(|rule| rule.facts()) {
            let effect = match facts.consequence {
                Consequence::RemovesList => "removes the list".into(),
                Consequence::RemovesDevice => "removes the device".into(),
                one_word => format!("{one_word:?}").to_lowercase(),
            };
            writeln!(page, "| {} | {:?} | {effect} | {} | {} |", facts.id, facts.category, facts.rule, facts.fix)
                .unwrap();
        }
    }
    page
}

#[test]
fn the_page_of_rules_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/rules.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page(),
        "docs/rules.md is out of date; its first line says how to write it"
    );
}
