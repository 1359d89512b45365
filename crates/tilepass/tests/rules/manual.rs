//! docs/rules.md is generated from the rule table: `UPDATE_DOCS=1 cargo test -p tilepass --test rules`.

use std::fmt::Write;
use std::path::Path;
use tilepass::{Consequence, Rule};

const INTRODUCTION: &str = "\
<!-- Generated from crates/tilepass/src/debug/rule_table.rs by `UPDATE_DOCS=1 cargo test -p tilepass --test rules`. -->

# Rules

A broken rule gives a message in `ID3D12InfoQueue`, on standard error, and in the report of `tilepass run`. The ID is a
`D3D12_MESSAGE_ID`. No document maps conditions to IDs, so each is matched by its name, and several rules may share one.
An ID in brackets is a former one, which a suppression may still name.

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

Where Microsoft's documents leave doubt, or engines ship what they forbid, these stay quiet:

- With enhanced barriers, a `SyncBefore` that lacks the last `SyncAfter`, a use that the last `AccessAfter` does not name,
  and a read with no barrier after a shader's or a draw's write, which may have touched other bytes.
- A shader resource, a copy source or a resolve source in `LAYOUT_DEPTH_STENCIL_READ`, and a COPY queue's use of a
  texture that is in a legacy copy state and not COMMON.
- Root signature 1.1's promises, in a range of more than 256 descriptors, for data behind a volatile descriptor, and
  against writes by shaders, draws, the CPU or another list.
- Root constants that a shader indexes.
- `ACCESS_COMMON` beside `LAYOUT_UNDEFINED`, and the halves of a split barrier on a buffer or a simultaneous-access texture.
- A view's count of mips or slices that runs past the resource; it is cut.
- A list that ends with a surface in NO_ACCESS.
- With legacy barriers, a buffer in COMMON that is read and written with no barrier, in different bytes.
- A pipeline with no root signature in which only some shaders have one embedded, and a root parameter that is visible
  only to a stage which the flags deny.
- With castable formats, a view in the family of a typeless format, whether that is listed or the resource's own.
- A copy of part of a depth-stencil or multisampled subresource, and `WriteToSubresource` or `ReadFromSubresource` on a
  depth-stencil texture.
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
            let former: Vec<String> = facts.former_ids.iter().map(u32::to_string).collect();
            let former = if former.is_empty() { String::new() } else { format!(" ({})", former.join(", ")) };
            writeln!(
                page,
                "| {}{former} | {:?} | {effect} | {} | {} |",
                facts.id, facts.category, facts.rule, facts.fix
            )
            .unwrap();
        }
    }
    page + &crate::message_ids::section()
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
