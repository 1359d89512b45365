//! Saving and comparing what the sides drew.

use std::fs::File;
use std::io::{BufReader, BufWriter};

use anyhow::{Context, Result, ensure};

/// The APIs leave filtering, snapping and the choice of mip level some freedom.
const TOLERANCE: u8 = 8;
const MOST_OUTLIERS: f64 = 0.01;

pub fn save(file: &str, [width, height]: [u32; 2], rows: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(file)?), width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    Ok(encoder.write_header()?.write_image_data(rows)?)
}

fn load(file: &str) -> Result<Vec<u8>> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(file)?)).read_info()?;
    let mut rows = vec![0; reader.output_buffer_size().context("the picture is too large")?];
    reader.next_frame(&mut rows)?;
    Ok(rows)
}

/// Fails unless the pictures are the same: to the bit if `exactly`, or else as far as two drivers can be.
pub fn compare(first: &str, second: &str, exactly: bool) -> Result<()> {
    let (a, b) = (load(first)?, load(second)?);
    let (tolerance, allowed) = if exactly { (0, 0.0) } else { (TOLERANCE, MOST_OUTLIERS) };
    let differs = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > tolerance);
    let outliers = a.chunks(4).zip(b.chunks(4)).filter(differs).count() as f64 / (a.len() / 4) as f64;
    ensure!(
        a.len() == b.len() && outliers <= allowed,
        "{first} and {second} differ in {:.2}% of their pixels",
        100.0 * outliers
    );
    Ok(())
}
