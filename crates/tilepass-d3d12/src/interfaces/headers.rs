//! Compares our declarations with the C headers of the system: sizes, offsets and vtable slots.
//!
//! Those headers are older than the metadata, so what they do not declare is left out, and the test counts the rest.

use super::*;
use std::fmt::Write as _;
use std::io::Write;
use std::process::{Command, Stdio};

struct StructLayout {
    name: &'static str,
    size: usize,
    fields: Vec<(&'static str, usize)>,
}

macro_rules! layouts {
    ($($name:ident { $($field:ident)* })*) => {
        vec![$(StructLayout {
            name: stringify!($name),
            size: size_of::<$name>(),
            fields: vec![$((stringify!($field), std::mem::offset_of!($name, $field))),*],
        }),*]
    };
}

const INCLUDES: &str = "#define CINTERFACE\n#include <wsl/winadapter.h>\n#include <directx/d3d12.h>\n\
    #include <directx/d3d12sdklayers.h>\n#include <cstddef>\n";

/// Gives the compiler's output.
fn compile(source: &str, mode: &str) -> String {
    let flags = Command::new("pkg-config").args(["--cflags", "DirectX-Headers"]).output().unwrap().stdout;
    let mut command = Command::new("g++");
    command.args(["-std=c++20", "-x", "c++", mode, "-"]).args(String::from_utf8(flags).unwrap().split_whitespace());
    let mut compiler = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    compiler.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    let output = compiler.wait_with_output().unwrap();
    assert!(output.status.success(), "the compiler has said what differs");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs g++, pkg-config and directx-headers-dev"]
fn sizes_offsets_and_slots_are_the_headers() {
    let headers = compile(INCLUDES, "-E");
    let mut source = INCLUDES.to_owned();
    let mut compared = 0;
    let layouts: Vec<StructLayout> = include!("layouts.rs");
    for StructLayout { name, size, fields } in layouts {
        let name = name.replace("_Vtbl", "Vtbl");
        if !headers.contains(&format!("typedef struct {name}\n")) {
            continue;
        }
        writeln!(source, "static_assert(sizeof({name}) == {size});").unwrap();
        // The headers' unions have no names, and their vtables no base.
        for (field, offset) in fields.into_iter().filter(|(field, _)| !matches!(*field, "Anonymous" | "base")) {
            writeln!(source, "static_assert(offsetof({name}, {field}) == {offset});").unwrap();
            compared += 1;
        }
    }
    compile(&source, "-fsyntax-only");
    assert!(compared > 700, "only {compared} fields and slots were compared");
}
