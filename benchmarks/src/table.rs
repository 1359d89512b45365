//! The results, as a Markdown table.

use crate::measure::{Side, Summary};
use crate::name_of;
use crate::scenes::{Family, SceneName};

pub struct Table<'a> {
    sides: &'a [Side],
    /// For each side, its ratio in each scene that counts in a mean.
    ratios: Vec<Vec<(Family, f64)>>,
}

impl Table<'_> {
    pub fn start(sides: &[Side]) -> Table<'_> {
        let ratio = match sides.iter().any(|side| side.is_peer()) {
            true => "speed as a multiple of the faster peer's",
            false => "time as a multiple of the first side's",
        };
        println!("Milliseconds, {ratio}, and peak memory.\n");
        print_row("scene", sides.iter().map(|&side| name_of(side)));
        print_row("---", sides.iter().map(|_| "---:".to_owned()));
        Table { sides, ratios: vec![Vec::new(); sides.len()] }
    }

    pub fn add(&mut self, scene: SceneName, results: &[Summary]) {
        let has_peers = self.sides.iter().any(|side| side.is_peer());
        let peers = results.iter().filter(|result| result.side.is_peer());
        let best = peers.map(|result| result.measurement.milliseconds).reduce(f64::min);
        let cells = self.sides.iter().zip(&mut self.ratios).map(|(side, ratios)| {
            let Some(summary) = results.iter().find(|result| result.side == *side) else { return "skipped".to_owned() };
            let result = summary.measurement;
            let speed = best.filter(|_| !side.is_peer()).map(|best| best / result.milliseconds);
            ratios.extend(scene.family().zip(speed));
            let ratio = match speed {
                Some(speed) => format!(" (**{speed:.1}×**)"),
                None if !has_peers && *side != self.sides[0] => format!(" ({:.2}×)", summary.beside_first),
                None => String::new(),
            };
            let decimals = if result.milliseconds < 10.0 { 2 } else { 1 };
            format!("{:.decimals$}{ratio}, {:.0} MB", result.milliseconds, result.peak_megabytes)
        });
        print_row(&name_of(scene), cells);
    }

    pub fn finish(self) {
        for (family, title) in [(Family::Basics, "mean of basics"), (Family::Effects, "mean of effects")] {
            let of_family = |ratios: &Vec<(Family, f64)>| {
                Vec::from_iter(ratios.iter().filter(|(own, _)| *own == family).map(|&(_, ratio)| ratio))
            };
            let mean = |ratios: Vec<f64>| match ratios.len() {
                0 => String::new(),
                count => format!("**{:.1}×**", ratios.iter().product::<f64>().powf(1.0 / count as f64)),
            };
            if self.ratios.iter().map(of_family).any(|ratios| ratios.len() > 1) {
                print_row(title, self.ratios.iter().map(of_family).map(mean));
            }
        }
    }
}

fn print_row(first: &str, cells: impl Iterator<Item = String>) {
    println!("| {first:14} |{}", cells.map(|cell| format!(" {cell:>26} |")).collect::<String>());
}
