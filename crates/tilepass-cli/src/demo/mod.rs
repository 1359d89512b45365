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
use tilepass_report::{Report, StepKind, text};

const SIZE: [u32; 2] = [1280, 720];

fn device_desc() -> Result<DeviceDesc> {
    let mut desc = DeviceDesc::default().with_check(Check::All);
    desc.capture.thumbnails = true;
    desc.capture.hashes = true;
    Ok(desc.with_environment()?)
}

/// Writes the frame into `folder` as it is meant and as a tiler shows it, and returns what the checker found.
pub fn render(folder: &Path) -> Result<Report> {
    let desc = device_desc()?;
    let draw = |declarations, name: &str| -> Result<Report> {
        let mut demo = Demo::new(&desc, SIZE)?;
        let file = folder.join(name);
        demo.draw(declarations)?;
        write_png(&file, &demo.pixels()?).with_context(|| format!("cannot write {}", file.display()))?;
        Ok(demo.into_report())
    };
    draw(Declarations::Right, "right.png")?;
    draw(Declarations::Mistaken, "mistaken.png")
}

/// Writes the frame into `folder` as it is meant and as it is if the CPU wins a race, and returns what the checker found.
pub fn render_race(folder: &Path) -> Result<Report> {
    let desc = device_desc()?;
    let save = |demo: &Demo, name: &str| -> Result<()> {
        let file = folder.join(name);
        write_png(&file, &demo.pixels()?).with_context(|| format!("cannot write {}", file.display()))
    };
    let mut demo = Demo::new(&desc, SIZE)?;
    demo.start(Declarations::Right)?;
    // The mistake: this belongs after the wait.
    demo.move_vertices()?;
    demo.wait()?;
    save(&demo, "right.png")?;

    let mut overtaken = Demo::new(&desc, SIZE)?;
    overtaken.move_vertices()?;
    overtaken.draw(Declarations::Right)?;
    save(&overtaken, "raced.png")?;
    Ok(demo.into_report())
}

/// The bytes that each pass moves between tile memory and main memory.
pub fn traffic_table(report: &Report) -> String {
    let row =
        |pass: &str, surface: &str, [a, b, c]: [String; 3]| format!("{pass:<10}{surface:<15}{a:>12}{b:>12}{c:>12}\n");
    let mut table = row("pass", "surface", ["loaded", "stored", "resolved"].map(String::from));
    for pass in report.timeline.iter().filter(|step| step.kind == StepKind::Pass) {
        for surface in &pass.surfaces {
            let bytes = [surface.traffic.loaded, surface.traffic.stored, surface.traffic.resolved].map(text::grouped);
            table += &row(pass.markers.as_deref().unwrap_or_default(), &surface.resource, bytes);
        }
    }
    table + "\n"
}

fn write_png(file: &Path, pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(file)?), SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
