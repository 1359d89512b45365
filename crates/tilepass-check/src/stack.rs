//! Call stacks. Addresses are taken when a command is recorded, and turned into lines only for a finding.

use std::ffi::c_void;

use tilepass_report::Frame;

/// Room for our own frames and a good many of the program's.
const CAPTURED: usize = 40;
const REPORTED: usize = 12;

/// The crates that stand between the program's call and the capture.
const OUR_CRATES: [&str; 6] =
    ["backtrace::", "tilepass::", "tilepass_check::", "tilepass_d3d12::", "d3d12::", "dxgi::"];
const RUNTIME: [&str; 7] = ["std::", "void std::", "core::", "alloc::", "__rust", "__libc_start", "_start"];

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

    /// The program's frames, from its call of the device up to `main`.
    pub(crate) fn frames(&self) -> Vec<Frame> {
        let belongs_to = |frame: &Frame, prefixes: &[&str]| {
            let function = frame.function.as_deref().map(|function| function.trim_start_matches(['<', '&']));
            function.is_none_or(|function| prefixes.iter().any(|prefix| function.starts_with(prefix)))
        };
        let mut frames = Vec::new();
        let all = self.0.iter().flat_map(|&address| resolve(address)).filter(|frame| !belongs_to(frame, &RUNTIME));
        for frame in all.skip_while(|frame| belongs_to(frame, &OUR_CRATES)).take(REPORTED) {
            let is_main = frame.function.as_deref().is_some_and(|name| name == "main" || name.ends_with("::main"));
            frames.push(frame);
            if is_main {
                break;
            }
        }
        frames
    }
}

/// One frame for each function that was inlined at the address.
fn resolve(address: usize) -> Vec<Frame> {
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
