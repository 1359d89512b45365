//! What becomes of each `D3D12_MESSAGE_ID`. Those that a rule has come from the table, and the rest from the lists here.

use std::collections::BTreeMap;
use std::fmt::Write;

use tilepass::Rule;

const DECLARATIONS: &str = include_str!("../../../tilepass-d3d12/src/declarations/types.rs");

/// A heading, what it means, and the IDs: numbers, ranges, and parts of names. The first that fits an ID has it.
const GROUPS: [(&str, &str, &str); 5] = [
    (
        "under another ID",
        "The fault is reported, but under a wider rule's ID, often 3.",
        "4-17 26 27 35-37 45 46 55 63 67 68 70 71 73-75 80 82-84 86 88 91 93 94 212 222 276 280 284 287 290 291 295 296 322
         341 346 506 519 520 522 530 531 536 542 604 623 625-627 649 630 632-639 642-644 647 658 659 699-703 705 713 715 717-720 737
         816 833-835 846-849 852-854 856 859-862 865-867 869 871 872 881 890 895 899 900 902 922 924 935-942 946 957 958 969 975
         990 1022 1027-1032 1091 1283 1313 1315 1322 1335 1341 1355 1358 1362 1363 1380 1417 1431",
    ),
    (
        "informational",
        "They note an event, or hint at speed, and name no fault.",
        "0 1 19 20 24 25 52 66 69 72 92 253 274 289 294 321 448 507 820 821 875 888 893 898 929-931 954 989 1008 1014-1016 1044
         956 1254 1290-1293 1318 1328 1346 1352 1356 1357 1361 1418 1424 1442 ^LIVE_ ^DESTROY_ ^CREATE_COMMAND ^CREATE_PIPELINE ^CREATE_RESOURCE
         ^CREATE_DESCRIPTORHEAP ^CREATE_ROOTSIGNATURE ^CREATE_LIBRARY ^CREATE_HEAP ^CREATE_MONITOREDFENCE ^CREATE_QUERYHEAP
         ^CREATE_FENCE ^CREATE_SHADERCACHESESSION",
    ),
    (
        "not applicable",
        "They concern a feature that the device reports it lacks, a limit that it does not have, or a driver.",
        "118-120 233 277 278 283 292 297 323 331-337 410-431 493 494 735 885 886 963-965 988 1000 1017 1026 1048 1066 1079 1086-1089 1093-1098
         1103-1105 1112 1157 1161 1195-1201 1216 1217 1220 1221 1230-1232 1236 1237 1243-1246 1248-1251 1253 1284 1286-1289 1294 1295
         1303-1308 1324-1327 1343-1345 1349 1353
         1354 1359 1360 1364-1371 1385 1386 1388 1415 1416 1421 VIDEO CRYPTO PROTECTED TILE RAYTRACING MESH AMPLIFICATION META_COMMAND
         SHADING_RATE SAMPLER_FEEDBACK STATE_OBJECT DIRECTSR LIFETIMETRACKER OWNEDOBJECT",
    ),
    (
        "undocumented",
        "They belong to calls that the public headers do not have.",
        "447 845 876 914-919 1127-1135 1144-1152 TRACKED_WORKLOAD TRACKEDWORKLOAD",
    ),
    ("not checked", "A program can break these and get no message.", "0-9999"),
];

fn names() -> BTreeMap<u32, &'static str> {
    let constants = DECLARATIONS.split("pub const D3D12_MESSAGE_ID_").skip(1).map(|constant| {
        let (name, rest) = constant.split_once(':').unwrap();
        (rest.split(['=', ';']).nth(1).unwrap().trim().parse().unwrap(), name)
    });
    constants.collect()
}

fn fits(pattern: &str, id: u32, name: &str) -> bool {
    let (first, last) = pattern.split_once('-').unwrap_or((pattern, pattern));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) => (first..=last).contains(&id),
        _ => format!("^{name}").contains(pattern),
    }
}

/// The last section of docs/rules.md.
pub fn section() -> String {
    let mut left = names();
    let all = left.len();
    for rule in Rule::ALL {
        left.remove(&rule.facts().id);
    }
    let mut table = format!("| checked | {} | A rule above has the ID. |\n", all - left.len());
    let mut lists = String::new();
    for (heading, meaning, patterns) in GROUPS {
        let is_in_group =
            |id: &u32, name: &mut &str| patterns.split_whitespace().any(|pattern| fits(pattern, *id, name));
        let group: Vec<String> = left.extract_if(.., is_in_group).map(|(id, name)| format!("{id} `{name}`")).collect();
        writeln!(table, "| {heading} | {} | {meaning} |", group.len()).unwrap();
        write!(lists, "\n<details><summary>{heading}</summary>\n\n{}\n\n</details>\n", group.join(",\n")).unwrap();
    }
    format!(
        "\n## Every message ID\n\nMicrosoft's metadata has {all}. Those that no rule has are sorted by their names, and \
         model-labelled.\n\n| status | IDs | meaning |\n| --- | --- | --- |\n{table}{lists}"
    )
}

#[test]
fn every_rule_has_an_id_of_microsofts() {
    let names = names();
    let unknown: Vec<_> = Rule::ALL.iter().filter(|rule| !names.contains_key(&rule.facts().id)).collect();
    assert!(unknown.is_empty(), "{unknown:?}");
}
