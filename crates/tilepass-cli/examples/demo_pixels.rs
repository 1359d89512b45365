//! Writes the demo's frame at a small size to standard output, as RGBA rows, for comparing one machine with another.

use std::io::{Write, stdout};

use tilepass::{Check, DeviceDesc};
use tilepass_cli::demo::{Declarations, Demo};

fn main() -> anyhow::Result<()> {
    let mut demo = Demo::new(&DeviceDesc::default().with_check(Check::All), [320, 180])?;
    for declarations in [Declarations::Right, Declarations::Mistaken] {
        demo.draw(declarations)?;
        stdout().write_all(&demo.pixels()?)?;
    }
    Ok(())
}
