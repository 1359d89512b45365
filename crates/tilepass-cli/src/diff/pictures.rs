//! What an output that differs looks like in both runs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tilepass_report::{HashedStep, OutputHash, Picture, Report};

use super::hashes::DifferingStep;

pub struct PicturePair<'a> {
    /// As the new run has them.
    pub step: &'a HashedStep,
    pub output: &'a OutputHash,
    /// The old and the new.
    pictures: [&'a Picture; 2],
    /// Once they are saved.
    pub files: Option<[PathBuf; 2]>,
}

impl<'a> PicturePair<'a> {
    /// Of the first output that both reports have a picture of.
    pub fn of_first(reports: [&'a Report; 2], differing: &[DifferingStep<'a>]) -> Option<PicturePair<'a>> {
        let mut outputs = differing.iter().flat_map(|one| one.outputs.iter().map(|outputs| (one.steps, *outputs)));
        outputs.find_map(|(steps, outputs)| {
            let [old, new] = [0, 1].map(|side| picture_of(reports[side], steps[side], outputs[side]));
            Some(PicturePair { step: steps[1], output: outputs[1], pictures: [old?, new?], files: None })
        })
    }

    pub fn save(&mut self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let files = ["old.png", "new.png"].map(|name| folder.join(name));
        for (file, picture) in files.iter().zip(self.pictures) {
            let png = BASE64_STANDARD.decode(&picture.png).context("a report's picture is damaged")?;
            fs::write(file, png).with_context(|| format!("cannot write {}", file.display()))?;
        }
        self.files = Some(files);
        Ok(())
    }
}

fn picture_of<'a>(report: &'a Report, step: &HashedStep, output: &OutputHash) -> Option<&'a Picture> {
    let capture = report.capture.as_ref()?;
    let captured = capture.steps.get(step.captured?)?;
    if captured.leaves_device {
        let last_exit = capture.steps.iter().rposition(|step| step.leaves_device);
        return capture.picture.as_ref().filter(|_| last_exit == step.captured);
    }
    // Two outputs may share a name.
    let is_namesake = |other: &&OutputHash| (&other.resource, &other.part) == (&output.resource, &output.part);
    let turn = step.outputs.iter().filter(is_namesake).position(|other| std::ptr::eq(other, output))?;
    let mut writes = captured.writes.iter().filter(|write| {
        write.part == output.part
            && capture.resources.get(write.resource).is_some_and(|own| own.name == output.resource)
    });
    writes.nth(turn)?.picture.as_ref()
}
