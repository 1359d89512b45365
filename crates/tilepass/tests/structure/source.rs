//! The workspace's source, parsed, without its unit tests.

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Ident, Item};

pub struct Module {
    /// The names from the crate's root down to this module. Empty for the root.
    pub path: Vec<String>,
    /// All items but the modules inside it.
    pub items: Vec<Item>,
}

pub struct Crate {
    pub name: String,
    pub modules: Vec<Module>,
}

impl Crate {
    /// A crate from the text of its root. The files of its modules are looked for in `folder`.
    pub fn parse(name: &str, root: &str, folder: &Path) -> Self {
        let mut parsed = Self { name: name.to_owned(), modules: Vec::new() };
        parsed.add(Vec::new(), syn::parse_file(root).unwrap().items, folder);
        parsed
    }

    fn add(&mut self, path: Vec<String>, items: Vec<Item>, folder: &Path) {
        let mut own_items = Vec::new();
        for item in items.into_iter().filter(|item| !is_for_tests(item)) {
            let Item::Mod(module) = item else {
                own_items.push(item);
                continue;
            };
            let name = module.ident.to_string();
            let items = module.content.map_or_else(|| read_module(folder, &name), |(_, items)| items);
            self.add([&path[..], std::slice::from_ref(&name)].concat(), items, &folder.join(&name));
        }
        self.modules.push(Module { path, items: own_items });
    }
}

fn is_for_tests(item: &Item) -> bool {
    let attributes = |input: ParseStream| {
        let attributes = Attribute::parse_outer(input)?;
        input.parse::<TokenStream>()?;
        Ok(attributes)
    };
    let is_cfg_test = |attribute: &Attribute| {
        attribute.path().is_ident("cfg") && attribute.parse_args::<Ident>().is_ok_and(|condition| condition == "test")
    };
    attributes.parse2(item.to_token_stream()).unwrap().iter().any(is_cfg_test)
}

fn read_module(folder: &Path, name: &str) -> Vec<Item> {
    let text = read_first([folder.join(format!("{name}.rs")), folder.join(name).join("mod.rs")]);
    syn::parse_file(&text).unwrap().items
}

fn read_first(files: [PathBuf; 2]) -> String {
    files.iter().find_map(|file| fs::read_to_string(file).ok()).unwrap_or_else(|| panic!("cannot read {files:?}"))
}

/// Every crate in `crates/`.
pub fn workspace() -> Vec<Crate> {
    // Cargo runs a test in the folder of its package.
    let crates = Path::new("..");
    let mut folders: Vec<_> = fs::read_dir(crates).unwrap().map(|entry| entry.unwrap().path()).collect();
    folders.retain(|folder| folder.join("Cargo.toml").exists());
    folders.sort();
    let parse = |folder: &PathBuf| {
        let source = folder.join("src");
        let root = read_first([source.join("lib.rs"), source.join("main.rs")]);
        Crate::parse(folder.file_name().unwrap().to_str().unwrap(), &root, &source)
    };
    folders.iter().map(parse).collect()
}

/// The names that follow one of `keywords` in a module, inside macros too, but not inside an `impl` or a `trait`.
pub fn names_after(keywords: &[&str], module: &Module) -> Vec<String> {
    let mut names = Vec::new();
    for item in &module.items {
        scan_names(keywords, item.to_token_stream(), &mut names);
    }
    names
}

fn scan_names(keywords: &[&str], tokens: TokenStream, names: &mut Vec<String>) {
    let mut after_keyword = false;
    let mut skips_next_body = false;
    for token in tokens {
        match &token {
            TokenTree::Group(body) if skips_next_body && body.delimiter() == Delimiter::Brace => {
                skips_next_body = false
            }
            TokenTree::Group(group) => scan_names(keywords, group.stream(), names),
            TokenTree::Ident(name) if after_keyword => names.push(name.to_string()),
            TokenTree::Ident(word) => skips_next_body |= word == "impl" || word == "trait",
            _ => {}
        }
        after_keyword = matches!(&token, TokenTree::Ident(word) if keywords.iter().any(|keyword| word == keyword));
    }
}
