//! docs/rules.md is generated from the rule table: `UPDATE_DOCS=1 cargo test -p tilepass --test rules`.

use std::fmt::Write;
use std::path::Path;
use tilepass::{Consequence, Rule};

const INTRODUCTION: &str = "\
<!-- Generated from crates/tilepass/src/debug/rule_table.rs by `UPDATE_DOCS=1 cargo test -p tilepass --test rules`. -->

# Rules

A broken rule gives a message in `ID3D12InfoQueue`, on standard error, and in the report of `tilepass run`. The ID is a
`D3D12_MESSAGE_ID`. No document maps conditions to IDs, so a rule takes the ID whose name fits its condition, and
several rules may share one. An ID in brackets is a former one, which a suppression may still name.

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

## What no rule reports

Microsoft's documents forbid these, or leave doubt. No rule reports them, mostly because engines ship them. Where one
makes a [race](races.md) or a [fault in a shader](shader-faults.md), that is still reported. What tilepass runs or
reports differently is in [compatibility.md](compatibility.md#differences-from-windows).

Enhanced barriers:

- A `SyncBefore` that lacks the last `SyncAfter`, and an `AccessBefore` or a use that the last `AccessAfter` does not name.
- With no barrier: a read after a shader's or a draw's write, which may have touched other bytes; a write after a read,
  or after a write of the same kind; and any two writes in a queue's own common layout.
- Also with no barrier: a copy or a resolve that reads what was written; a shader's read that reaches beyond what the
  last copy or clear wrote, or that follows a UAV clear through a UAV.
- An `AccessBefore` that lacks a write other than the last, or that is `ACCESS_NO_ACCESS` after a write.
- Work before or after a global barrier's `SYNC_NONE`, and a use after `ACCESS_NO_ACCESS` once any global barrier has come.
- Sync bits that the headers do not define, and a subresource range of 0xffffffff with a count of mips; it is all of them.
- An access, or `LAYOUT_DEPTH_STENCIL_READ`, that the resource's flags rule out; any access on a simultaneous-access
  texture, and its first layout; a resolve access on an UPLOAD or READBACK heap.
- A use before `SYNC_NONE`, if the resource was made with a state and has had no enhanced barrier yet.
- A shader resource, a copy source or a resolve source in `LAYOUT_DEPTH_STENCIL_READ`; `ACCESS_COMMON` beside
  `LAYOUT_UNDEFINED`; a COMPUTE list's barrier to or from `LAYOUT_DIRECT_QUEUE_GENERIC_READ_COMPUTE_QUEUE_ACCESSIBLE`; a
  COPY list's barrier to or from `LAYOUT_UNDEFINED`.
- The scopes and accesses of video, wherever they stand.
- A lone half of a split barrier on a buffer or a simultaneous-access texture, and what comes between the halves there.
- An enhanced barrier on a resource that was only promoted from COMMON, or from `LAYOUT_UNDEFINED` on a texture in any
  legacy state; a legacy barrier on a resource whose accesses were not flushed; a legacy UAV or aliasing barrier on a
  texture in any layout.
- A placed target that takes its memory back by enhanced barriers and is not initialised again. Its first use is checked.
- The discard flag beside a barrier that flushes, or changes the layout of, another resource in the same memory.
- The place and the `SyncAfter` of a barrier on data that is `DATA_STATIC_WHILE_SET_AT_EXECUTE`.
- What the debug layer only warns of: an `AccessBefore` of `ACCESS_COMMON`, and a count of no barriers.

Legacy barriers:

- A buffer in COMMON that is read and written in different bytes with no barrier, a copy within one buffer in
  COPY_DEST, and a copy within one subresource in COMMON.
- A COPY queue's use of a texture that is in a copy state and not COMMON.

Render passes:

- A pass with no surfaces, and a list that ends with a surface in NO_ACCESS.
- Neighbouring passes that name one surface by different descriptors.
- A `BIND_READ_ONLY` flag with a DISCARD beginning, or with a view that is not read-only unless it begins
  PRESERVE_LOCAL_SRV.
- A pipeline that has no format for a bound surface which it does not write or test, or for a bound colour target.
- An enhanced barrier for aliasing inside a pass, and the state of a resolve's destination when the pass suspends.
- In a local pass: a write beyond the border, a thread outside the viewport and the scissor rectangle that touches its
  own pixel, threads that talk through wave operations or atomics, and other UAVs whose results depend on the tiling.
- A suspending pass that is not the last of its list, or a resuming one that is not the first.

Binding:

- A root argument that is not set and that no shader uses; root constants that are set in part, are fewer than the shader
  declares, or are indexed by it.
- A null root descriptor, and a null descriptor of another dimension than the shader's or with impossible ranges.
- An array view for one texture or the reverse, and a view of one sample where the shader declares several.
- An index past a shader's array of descriptors, or past its range, that stays inside the heap; it finds a null descriptor.
- Ranges that alias in a shader compiled without `/res_may_alias`, and a range that is both `DESCRIPTORS_VOLATILE` and
  `DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS`.
- `GetGPUDescriptorHandleForHeapStart` on a heap that is not shader-visible; the handle is null.
- A view with an address of 0 and a size; it is null. A view's count of mips or slices that runs past the resource; it
  is cut.
- Ranges of different types that overlap in a table, and a range with an offset of its own after an unbounded one.
- A root parameter that is visible only to a stage which the flags deny, and a pipeline with no root signature in which
  only some shaders have one embedded.
- More than 2,032 static samplers in several root signatures together, and integer border colours below shader model 6.7.
- Root signature 1.1's promises, in a range of more than 256 descriptors, for data behind a volatile descriptor, against
  writes by shaders, draws, the CPU or another list, and between the recording of a bundle and `ExecuteBundle`.
- A table that stays set while only the heap of the other type changes, and a bundle that sets a table but no heap.
- A copy of descriptors onto themselves, an overlap in a copy of several ranges, and a UAV clear whose two handles hold
  different views.

Mesh shaders, views and shading rates:

- A mesh shader with more than 28 KiB of group-shared memory and payload.
- A vertex that passes 128 scalars only once its view-dependent ones are counted for each view.
- A coarse shading rate together with `ForcedSampleCount`.

Formats and copies:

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
