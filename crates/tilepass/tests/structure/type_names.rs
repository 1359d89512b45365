//! A type's name means one thing in the whole workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::source::{Crate, names_after, workspace};

/// Modules whose names are Microsoft's.
const GENERATED: &[&str] = &["tilepass-d3d12::declarations"];

/// Names that may be declared more than once: the name, how often, and why.
const EXCEPTIONS: &[(&str, usize, &str)] = &[
    ("Bits", 3, "the register type of each SIMD back end"),
    ("EntryPoint", 2, "the calling convention of each architecture of the native tier"),
    ("Frame", 2, "version 0.1 exports both: a presented frame, and in `report` a frame of a call stack"),
    ("Result", 2, "a crate's alias for results with its own error"),
];

/// The modules that declare each name, for the names that have several.
fn repeated_names(crates: &[Crate]) -> BTreeMap<String, BTreeSet<String>> {
    let mut homes = BTreeMap::<_, BTreeSet<_>>::new();
    for source in crates {
        for module in &source.modules {
            let home = format!("{}::{}", source.name, module.path.join("::"));
            if GENERATED.iter().any(|generated| home.starts_with(generated)) {
                continue;
            }
            for name in names_after(&["struct", "enum", "union", "trait", "type"], module) {
                homes.entry(name).or_default().insert(home.clone());
            }
        }
    }
    homes.retain(|_, homes| homes.len() > 1);
    homes
}

#[test]
fn no_type_name_is_declared_twice() {
    let mut repeated = repeated_names(&workspace());
    let mut faults = Vec::new();
    for &(name, allowed, reason) in EXCEPTIONS {
        let homes = repeated.remove(name).unwrap_or_default();
        if homes.len() != allowed {
            faults.push(format!("{name} is allowed {allowed} times ({reason}), but its repeats are {homes:?}"));
        }
    }
    faults.extend(repeated.iter().map(|(name, homes)| format!("{name}: {homes:?}")));
    assert!(faults.is_empty(), "names with several meanings:\n{}", faults.join("\n"));
}

#[test]
fn repeats_are_found_in_macros_but_not_in_tests_or_associated_types() {
    let root = "
        mod a { struct Twice; enum Flags {} struct Once; impl Add for Once { type Output = u8; } }
        mod b { type Twice = u8; bitflags! { struct Flags: u8 {} } impl Add for Twice { type Output = u8; } }
        mod c { trait Op { type Output; } macro_rules! m { () => { impl Op for u8 { type Output = u8; } } } }
        #[cfg(test)] mod tests { struct Once; }";
    let repeated = repeated_names(&[Crate::parse("case", root, Path::new(""))]);
    assert_eq!(repeated.keys().collect::<Vec<_>>(), ["Flags", "Twice"]);
}
