//! No cycle joins the top-level modules of a crate.
//!
//! Paths are found among tokens, so those inside macros count. A method call names no module and is not seen.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree};

use crate::source::{Crate, Module, names_after, workspace};

/// For each top-level module, the others that it uses, each with one example.
type Graph = BTreeMap<String, BTreeMap<String, String>>;

/// The names that a `use` brings in. A glob is `*`.
fn imported_names(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => imported_names(&path.tree),
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(rename) => vec![rename.rename.to_string()],
        UseTree::Glob(_) => vec!["*".to_owned()],
        UseTree::Group(group) => group.items.iter().flat_map(imported_names).collect(),
    }
}

/// The top-level module behind each name that can follow `crate::`.
fn root_names(source: &Crate) -> BTreeMap<String, String> {
    let tops: BTreeSet<_> = source.modules.iter().filter_map(|module| module.path.first().cloned()).collect();
    let root = source.modules.iter().find(|module| module.path.is_empty()).unwrap();
    let mut homes = BTreeMap::new();
    for item in &root.items {
        let Item::Use(item) = item else { continue };
        let UseTree::Path(mut path) = item.tree.clone() else { continue };
        if let (true, UseTree::Path(inner)) = (path.ident == "crate" || path.ident == "self", &*path.tree) {
            path = inner.clone();
        }
        let Some(top) = tops.get(&path.ident.to_string()) else { continue };
        for name in imported_names(&path.tree) {
            if name != "*" {
                homes.insert(name, top.clone());
                continue;
            }
            let keywords = ["struct", "enum", "trait", "type", "fn", "const", "static"];
            for module in source.modules.iter().filter(|module| module.path.first() == Some(top)) {
                for name in names_after(&keywords, module) {
                    homes.entry(name).or_insert_with(|| top.clone());
                }
            }
        }
    }
    homes.extend(tops.iter().map(|top| (top.clone(), top.clone())));
    homes
}

/// Collects the first segment of each path that starts at the crate's root, as seen `depth` modules below it.
fn scan_paths(tokens: TokenStream, depth: usize, names: &mut Vec<String>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is_prefix = |at: usize, word: &str| match tokens.get(at..at + 3) {
        Some([TokenTree::Ident(first), TokenTree::Punct(a), TokenTree::Punct(b)]) => {
            first == word && a.as_char() == ':' && b.as_char() == ':'
        }
        _ => false,
    };
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            scan_paths(group.stream(), depth, names);
        }
        let rest = if is_prefix(at, "crate") {
            at + 3
        } else if (0..depth).all(|level| is_prefix(at + 3 * level, "super")) {
            at + 3 * depth
        } else {
            continue;
        };
        match tokens.get(rest) {
            Some(TokenTree::Group(list)) if list.delimiter() == Delimiter::Brace => {
                let list: Vec<_> = list.stream().into_iter().map(|token| token.to_string()).collect();
                names.extend(list.split(|token| token == ",").filter_map(|path| path.first().cloned()));
            }
            Some(name) => names.push(name.to_string()),
            None => {}
        }
    }
}

fn names_used_by(module: &Module) -> Vec<String> {
    let mut names = Vec::new();
    for item in &module.items {
        scan_paths(item.to_token_stream(), module.path.len(), &mut names);
    }
    names
}

fn graph(source: &Crate) -> Graph {
    let homes = root_names(source);
    let mut graph = Graph::new();
    for module in &source.modules {
        let Some(top) = module.path.first() else { continue };
        let uses = graph.entry(top.clone()).or_default();
        for used in names_used_by(module) {
            for (name, home) in homes.iter().filter(|&(name, home)| (used == "*" || used == *name) && home != top) {
                uses.entry(home.clone()).or_insert_with(|| format!("{} uses {name}", module.path.join("::")));
            }
        }
    }
    graph
}

/// The examples along the shortest way from `start` back to itself.
fn shortest_cycle<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut queue = VecDeque::from([(start, Vec::new())]);
    while let Some((module, way)) = queue.pop_front() {
        for (next, example) in &graph[module] {
            let way = [&way[..], &[example.as_str()]].concat();
            if next == start {
                return Some(way);
            }
            if seen.insert(next) {
                queue.push_back((next, way));
            }
        }
    }
    None
}

fn cycles(source: &Crate) -> BTreeSet<String> {
    let graph = graph(source);
    let describe = |mut way: Vec<&str>| {
        way.sort_unstable();
        format!("{}: {}", source.name, way.join("; "))
    };
    graph.keys().filter_map(|start| shortest_cycle(&graph, start)).map(describe).collect()
}

#[test]
fn top_level_modules_form_no_cycle() {
    let found: Vec<_> = workspace().iter().flat_map(cycles).collect();
    assert!(found.is_empty(), "cycles between modules:\n{}", found.join("\n"));
}

#[test]
fn a_cycle_is_found_however_its_path_is_spelled() {
    let cases = [
        ("use crate::a::A;", true),
        ("use crate::{Other, a::{self, A}};", true),
        ("use crate::Renamed;", true),
        ("use crate::Globbed;", true),
        ("use super::*;", true),
        ("mod inner { fn f() { super::super::a::f() } }", true),
        ("fn f() { assert!(crate::a::f()) }", true),
        ("macro_rules! m { () => { $crate::a::A } }", true),
        ("mod a {} mod inner { use super::a; }", false),
        ("#[cfg(test)] mod tests { use crate::a::A; }", false),
        ("pub(crate) struct B;", false),
    ];
    for (b, is_cycle) in cases {
        let a = "use crate::b::B; pub struct A; pub struct Globbed;";
        let root = format!("mod a {{ {a} }} mod b {{ {b} }} pub use a::A as Renamed; pub use a::*;");
        assert_eq!(!cycles(&Crate::parse("case", &root, Path::new(""))).is_empty(), is_cycle, "{b}");
    }
}
