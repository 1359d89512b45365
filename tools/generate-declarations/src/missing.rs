//! The table of the interfaces that Windows has and the crate lacks.

use quote::ToTokens;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use windows_metadata::reader::{File, Index};

const FAMILIES: [&str; 3] = ["ID3D12", "IDXGI", "IDXCore"];
/// These belong to objects of Direct3D 11, so Windows refuses them too.
const NOT_OF_D3D12: [&str; 4] = ["IDXGIDevice", "IDXGIKeyedMutex", "IDXGIResource", "IDXGISurface"];

pub fn write(implemented: &BTreeSet<String>, path: &Path) {
    let starts_with_any = |name: &str, prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let index = Index::new(vec![File::new(windows_default::WIN32.to_vec()).unwrap()]);
    let missing: BTreeSet<&str> = index
        .iter()
        .map(|(_, name, _)| name)
        .filter(|name| starts_with_any(name, &FAMILIES) && !starts_with_any(name, &NOT_OF_D3D12))
        .filter(|name| !implemented.contains(*name))
        .collect();

    windows_bindgen::builder().output(path).flat().sys().filters(&missing).write();
    let mut table = format!("{}pub const MISSING_INTERFACES: &[(&str, GUID)] = &[\n", crate::HEADER);
    for item in syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap().items {
        if let syn::Item::Const(constant) = item
            && let Some(name) = constant.ident.to_string().strip_prefix("IID_").filter(|name| missing.contains(name))
        {
            table += &format!("    ({name:?}, {}),\n", constant.expr.to_token_stream());
        }
    }
    fs::write(path, table + "];\n").unwrap();
}
