//! A frame with planted mistakes.

mod assets;
mod frame;
mod models;

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result};
pub use frame::{Declarations, Demo};
use tilepass::{Check, DeviceDesc};
use tilepass_report::Report;

const SIZE: [u32; 2] = [1280, 720];

/// Writes the frame into `folder` as it is meant and as a tiler shows it, and returns what the checker found.
pub fn render(folder: &Path) -> Result<Report> {
    let desc = DeviceDesc::default().with_check(Check::All).with_environment()?;
    let draw = |declarations, name: &str| -> Result<Report> {
        let (mut demo, file) = (Demo::new(&desc, SIZE)?, folder.join(name));
        demo.draw(declarations)?;
        write_png(&file, &demo.pixels()?).with_context(|| format!("cannot write {}", file.display()))?;
        Ok(demo.into_report())
    };
    draw(Declarations::Right, "right.png")?;
    draw(Declarations::Mistaken, "mistaken.png")
}

fn write_png(file: &Path, pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(file)?), SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
