//! What becomes of each `D3D12_MESSAGE_ID`. Those that a rule has come from the table, and the rest from the lists here.

use std::collections::BTreeMap;
use std::fmt::Write;

use Status::*;
use tilepass::Rule;

const DECLARATIONS: &str = include_str!("../../../tilepass-d3d12/src/declarations/types.rs");

#[derive(Clone, Copy, PartialEq)]
enum Status {
    NotChecked,
    Informational,
    NotApplicable,
    Undocumented,
}

impl Status {
    fn name(self) -> &'static str {
        match self {
            NotChecked => "not checked",
            Informational => "informational",
            NotApplicable => "not applicable",
            Undocumented => "undocumented",
        }
    }
}

// A rule has each of these IDs, and yet they do not count as checked.
const OTHER_FAULT: &str = "1272 1338";
const OUT_OF_MEMORY: &str = "603 633 642";
const ONLY_IMPLIED: &str = "29 39 310 343 669 670 823 827-829 890 895 969 1020 1022 1283";

/// A status, the reason for it, and the IDs: numbers, ranges, and parts of names. The first that fits an ID has it.
const GROUPS: [(Status, &str, &str); 17] = [
    (NotChecked, "A rule has the ID, but for another fault than the one that it names.", OTHER_FAULT),
    (Informational, "A rule has the ID, which only repeats `E_OUTOFMEMORY`.", OUT_OF_MEMORY),
    (Undocumented, "A rule has the ID, but the documents that we found only imply its condition.", ONLY_IMPLIED),
    (
        NotChecked,
        "A program can break these and get no message.",
        "18 663 665 671 1006 1046 1080-1082 1104 1196 1198 1231 1273 1321",
    ),
    (
        NotChecked,
        "With all checks on, the fault is reported as a shader fault or an undefined read, without this ID.",
        "664 961 1005 1387",
    ),
    (NotChecked, "Left quiet on purpose: later documents allow it, or it does no harm.", "529 1315"),
    (
        NotChecked,
        "The fault is reported, but under a wider rule's ID.",
        "4-17 63 91 212 222 506 604 901 904 924 946 974 990 1047 1236 1237 1242 1248 1250 1253 1255 1259 1263 1267 1355
         1423",
    ),
    (
        NotChecked,
        "GPU-based validation's IDs. The fault is reported under the ID that the debug layer has for it on the CPU.",
        "935-942 958 1358",
    ),
    (
        Informational,
        "They note what an object or a call did, or repeat an HRESULT.",
        "0 1 19 20 24 25 52 66 69 72 92 274 289 294 321 507 557-569 632 833 834 888 903 966 970 971 1014-1016 1044
         1115 1122 1266 1279 1280 1285 1290-1293 1346 1442 ^LIVE_ ^DESTROY_",
    ),
    (
        Informational,
        "They point out a use that the documents allow and define, such as a read of a vertex buffer that is not set.",
        "202 209 210 245 253 448 679 680 745 818 875 893 898 925-927 954 1254 1262 1316 1317 1328 1329 1352 1357 1361
         1418 1424",
    ),
    (
        Informational,
        "They hint at speed or style, or at a fault that the layer cannot be sure of.",
        "609 820 821 929-931 956 989 1008 1013 1154 1277 1318 1356 1378 1414",
    ),
    (
        NotApplicable,
        "They concern a feature that the device reports it lacks.",
        "118-120 902 988 1024 1025 1066 1067 1086-1089 1097 1098 1112 1220 1221 1243 1286-1289 1303-1308 1326 1327 1344
         1345 1370 1382 1385 1386 1388 1415 1416 1421 VIDEO CRYPTO PROTECTED META_COMMAND DIRECTSR LIFETIMETRACKER
         OWNEDOBJECT",
    ),
    (
        NotApplicable,
        "They concern a limit that the device does not have, or Direct3D 10 or 11.",
        "76 79 81 277 278 283 292 297 323 331-337 410-431 735 965 1000 1017 1026 1048 1079 1093 1095 1157 1224 1232
         1234 1274 1275 1324 1325 1343 1349 1353 1354 1359 1360 1364 1365",
    ),
    (
        NotApplicable,
        "They concern a driver or the system.",
        "233 234 885 886 963 964 1103 1105 1216 1217 1284 1294 1295 1320 1330",
    ),
    (
        Undocumented,
        "They belong to calls that the public headers do not have.",
        "447 845 876 914-919 1119-1121 1125 1127-1135 1144-1152 1199 TRACKED_WORKLOAD TRACKEDWORKLOAD",
    ),
    (
        Undocumented,
        "The name suggests a condition, but no document that we found forbids it.",
        "89 97 98 239 240 536 740 905 906 923 955 1009 1037 1040 1043 1094 1136 1230 1251 1322 1347 1383 1384",
    ),
    (
        Undocumented,
        "Neither the name nor a document that we found gives the condition.",
        "285 286 532 533 610 674 824 825 912 934 1078 1140-1143 1197 1200 1201 1222 1249",
    ),
];

fn names() -> BTreeMap<u32, &'static str> {
    let constants = DECLARATIONS.split("pub const D3D12_MESSAGE_ID_").skip(1).map(|constant| {
        let (name, rest) = constant.split_once(':').unwrap();
        (rest.split(['=', ';']).nth(1).unwrap().trim().parse().unwrap(), name)
    });
    constants.collect()
}

fn fits(patterns: &str, id: u32, name: &str) -> bool {
    patterns.split_whitespace().any(|pattern| {
        let (first, last) = pattern.split_once('-').unwrap_or((pattern, pattern));
        match (first.parse(), last.parse()) {
            (Ok(first), Ok(last)) => (first..=last).contains(&id),
            _ => format!("^{name}").contains(pattern),
        }
    })
}

fn is_checked(id: u32, name: &str) -> bool {
    // No program can break the rule that tilepass itself does not fail.
    let has_rule = Rule::ALL.iter().any(|&rule| rule.facts().id == id && rule != Rule::InternalError);
    has_rule && ![OTHER_FAULT, OUT_OF_MEMORY, ONLY_IMPLIED].iter().any(|patterns| fits(patterns, id, name))
}

/// The IDs of each group, with their names. Every ID that is not checked is in one.
fn grouped() -> [Vec<String>; GROUPS.len()] {
    let mut left = names();
    left.retain(|id, name| !is_checked(*id, name));
    let groups = GROUPS.map(|(_, _, patterns)| {
        let is_in_group = |id: &u32, name: &mut &str| fits(patterns, *id, name);
        left.extract_if(.., is_in_group).map(|(id, name)| format!("{id} `{}`", name.trim())).collect()
    });
    assert!(left.is_empty(), "these are in no group: {left:?}");
    groups
}

/// The IDs that are checked, and those whose condition is documented.
fn coverage() -> [usize; 2] {
    let groups = grouped();
    let checked = names().len() - groups.iter().map(Vec::len).sum::<usize>();
    let missed = groups.iter().zip(GROUPS).filter(|(_, (status, ..))| *status == NotChecked);
    [checked, checked + missed.map(|(ids, _)| ids.len()).sum::<usize>()]
}

/// The last section of docs/rules.md.
pub fn section() -> String {
    let all = names().len();
    let [checked, documented] = coverage();
    let percent = 100.0 * checked as f64 / documented as f64;
    let mut table = format!(
        "| checked | {checked} | A rule above has the ID, and a document or a header states its condition. |\n"
    );
    let mut lists = String::new();
    for (ids, (status, reason, _)) in grouped().iter().zip(GROUPS) {
        let status = status.name();
        writeln!(table, "| {status} | {} | {reason} |", ids.len()).unwrap();
        write!(lists, "\n<details><summary>{status}. {reason}</summary>\n\n{}\n\n</details>\n", ids.join(",\n"))
            .unwrap();
    }
    format!(
        "\n## Every message ID\n\nMicrosoft's metadata has {all}. Of the {documented} that name a fault which a document \
         states and a program can commit\nhere, **{checked} are checked ({percent:.1}%)**. An ID counts only if a rule \
         raises that very ID. Each has a test that\nbreaks it and a twin that keeps it.\n\nThe statuses are model-labelled, from the IDs' names and from searches of DirectX-Specs, the \
         Direct3D 11.3 functional\nspec, the programming guide and some pages of the API reference. A condition that is \
         stated elsewhere may have been missed.\n\n| status | IDs | why |\n| --- | --- | --- |\n{table}{lists}"
    )
}

#[test]
fn most_documented_ids_are_checked() {
    let [checked, documented] = coverage();
    assert!(100 * checked >= 85 * documented, "{checked} of {documented}");
}

#[test]
fn every_rule_has_an_id_of_microsofts() {
    let names = names();
    let unknown: Vec<_> = Rule::ALL.iter().filter(|rule| !names.contains_key(&rule.facts().id)).collect();
    assert!(unknown.is_empty(), "{unknown:?}");
}
