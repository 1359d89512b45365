//! Call stacks. Addresses are taken when a command is recorded, and turned into lines only for a finding.

#[cfg(windows)]
mod windows;

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::{Mutex, PoisonError};

use tilepass_report::Frame;

/// Room for our own frames and a good many of the program's.
const CAPTURED: usize = 40;
const REPORTED: usize = 12;

/// The crates that stand between the program's call and the capture.
const OUR_CRATES: [&str; 5] = ["tilepass", "tilepass_check", "tilepass_d3d12", "d3d12", "dxgi"];
/// How the functions of language runtimes begin.
const RUNTIME: [&str; 6] = ["std::", "void std::", "core::", "alloc::", "__", "_dl_"];
/// Where a process or a thread starts, below the program's own code.
const STARTS: [&str; 3] = ["_start", "mainCRTStartup", "WinMainCRTStartup"];
const MAINS: [&str; 4] = ["main", "wmain", "WinMain", "wWinMain"];

/// What a return address stands for.
#[derive(Clone)]
enum StackEntry {
    /// One frame for each function that was inlined there.
    Frames(Vec<Frame>),
    /// It lies in one of our DLLs.
    #[cfg(windows)]
    Ours,
}

/// Return addresses, innermost first. It is empty if none were taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stack(Box<[usize]>);

impl Stack {
    pub fn capture() -> Stack {
        let mut addresses = Vec::with_capacity(CAPTURED);
        backtrace::trace(|frame| {
            addresses.push(frame.ip() as usize);
            addresses.len() < CAPTURED
        });
        Stack(addresses.into())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many of the innermost calls two stacks have in common.
    pub(crate) fn shared_depth(&self, other: &Stack) -> usize {
        self.0.iter().zip(&other.0).take_while(|(own, other)| own == other).count()
    }

    /// The program's frames, from its call of the device up to `main`.
    pub fn frames(&self) -> Vec<Frame> {
        let mut frames = Vec::new();
        'stack: for &address in &self.0 {
            match resolve(address) {
                #[cfg(windows)]
                StackEntry::Ours => frames.clear(),
                StackEntry::Frames(inlined) => {
                    for frame in inlined.into_iter().filter(|frame| !is_runtime(frame)) {
                        if is_main(&frame) {
                            frames.push(frame);
                            break 'stack;
                        }
                        if is_ours(&frame) { frames.clear() } else { frames.push(frame) }
                    }
                }
            }
        }
        frames.truncate(REPORTED);
        frames
    }
}

fn function_of(frame: &Frame) -> Option<&str> {
    frame.function.as_deref().map(|function| function.trim_start_matches(['<', '&']))
}

fn is_main(frame: &Frame) -> bool {
    frame.function.as_deref().is_some_and(|name| MAINS.contains(&name) || name.ends_with("::main"))
}

fn is_runtime(frame: &Frame) -> bool {
    frame.file.as_deref().is_some_and(|file| file.starts_with("/rustc/"))
        || function_of(frame)
            .is_none_or(|function| RUNTIME.iter().chain(&STARTS).any(|prefix| function.starts_with(prefix)))
}

/// Line tables give a function's file but not its crate, and a symbol table its crate but not its file.
fn is_ours(frame: &Frame) -> bool {
    let package = match frame.file.as_deref() {
        Some(file) if !file.ends_with(".rs") => None,
        Some(file) => file.rsplit(['/', '\\']).skip_while(|&folder| folder != "src").nth(1),
        None => function_of(frame).and_then(|function| function.split("::").next()),
    };
    let unversioned = package.map(|name| name.trim_end_matches(concat!("-", env!("CARGO_PKG_VERSION"))));
    unversioned.is_some_and(|name| OUR_CRATES.contains(&name.replace('-', "_").as_str()))
}

fn resolve(address: usize) -> StackEntry {
    static KNOWN: Mutex<BTreeMap<usize, StackEntry>> = Mutex::new(BTreeMap::new());
    #[cfg(windows)]
    let look_up = || windows::look_up(address);
    #[cfg(not(windows))]
    let look_up = || StackEntry::Frames(frames_in_image(address));
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner).entry(address).or_insert_with(look_up).clone()
}

/// From DWARF, or a symbol table.
fn frames_in_image(address: usize) -> Vec<Frame> {
    let mut frames = Vec::new();
    backtrace::resolve(address as *mut c_void, |symbol| {
        let function = symbol.name().map(|name| without_parameters(&format!("{name:#}")).to_owned());
        let file = symbol.filename().map(|file| file.to_string_lossy().into_owned());
        frames.push(Frame::new(function, file, symbol.lineno().filter(|&line| line != 0)));
    });
    frames
}

/// Drops the parameter list of a C++ function, which can run to several lines.
fn without_parameters(function: &str) -> &str {
    let Some(inside) = function.strip_suffix(" const").unwrap_or(function).strip_suffix(')') else { return function };
    let mut depth = 1;
    let opening = inside.rfind(|c| {
        depth += i32::from(c == ')') - i32::from(c == '(');
        depth == 0
    });
    opening.map_or(function, |opening| &function[..opening])
}

#[cfg(test)]
mod tests {
    use super::without_parameters;

    #[test]
    fn parameter_lists_are_dropped() {
        assert_eq!(without_parameters("draw(Draw const&, void (*)(int))"), "draw");
        assert_eq!(
            without_parameters("(anonymous namespace)::Pass::operator()() const"),
            "(anonymous namespace)::Pass::operator()"
        );
        assert_eq!(without_parameters("game::frame::{{closure}}"), "game::frame::{{closure}}");
    }
}
