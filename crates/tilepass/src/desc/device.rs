//! The description of a device.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use tilepass_report::{Kind, Report};

use super::capture::CaptureDesc;
use super::checking::{Check, FrameEnd, Undefined};
use super::gpu::GpuProfile;
use super::render_settings::RenderSettings;
use crate::debug::{Error, ErrorKind, Result};
use crate::limits;

/// How a device renders and checks. Start from [`DeviceDesc::default`], which checks nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceDesc {
    /// How much is checked.
    pub check: Check,
    /// `None` is poison when all is checked, and keeps the old contents otherwise.
    pub undefined: Option<Undefined>,
    /// Which of [`DeviceDesc::SKIPPABLE_KINDS`] are not looked for, though all is checked.
    pub skipped_kinds: Vec<Kind>,
    /// What ends a frame.
    pub frame_end: FrameEnd,
    /// How many frames are start-up, whose traffic does not count. Their faults are still found.
    pub skipped_frames: u64,
    /// The report of an earlier run of the program. When all is checked, the device acts as if its advice were followed.
    pub followed_advice: Option<Arc<Report>>,
    /// What its report keeps of the frames.
    pub capture: CaptureDesc,
    /// How it uses the CPU.
    pub render: RenderSettings,
    /// The most bytes of heaps and committed resources.
    pub memory_limit: u64,
    /// The GPU that it acts like.
    pub gpu: GpuProfile,
}

impl Default for DeviceDesc {
    fn default() -> DeviceDesc {
        DeviceDesc {
            check: Check::Off,
            undefined: None,
            skipped_kinds: Vec::new(),
            frame_end: FrameEnd::Present,
            skipped_frames: 0,
            followed_advice: None,
            capture: CaptureDesc::default(),
            render: RenderSettings::default(),
            memory_limit: limits::DEVICE_MEMORY,
            gpu: GpuProfile::default(),
        }
    }
}

impl DeviceDesc {
    /// The kinds of finding that take time to look for, and that no other finding depends on.
    pub const SKIPPABLE_KINDS: &[Kind] = &[Kind::Race, Kind::ShaderFault];

    pub(crate) fn looks_for(&self, kind: Kind) -> bool {
        self.check == Check::All && !self.skipped_kinds.contains(&kind)
    }

    /// The same, checking this much.
    pub fn with_check(self, check: Check) -> DeviceDesc {
        DeviceDesc { check, ..self }
    }

    /// Lets the `TILEPASS_` environment variables override it.
    pub fn with_environment(mut self) -> Result<DeviceDesc> {
        let invalid = |why| Error::new(ErrorKind::InvalidArgument, why);
        self.check = variable("TILEPASS_CHECK").map_err(invalid)?.unwrap_or(self.check);
        self.undefined = variable("TILEPASS_UNDEFINED").map_err(invalid)?.or(self.undefined);
        if let Some(words) = variable::<String>("TILEPASS_SKIP_KINDS").map_err(invalid)? {
            self.skipped_kinds = words.split(',').map(skippable_kind).collect::<Result<_, _>>().map_err(invalid)?;
        }
        self.frame_end = variable("TILEPASS_FRAME_END").map_err(invalid)?.unwrap_or(self.frame_end);
        self.skipped_frames = variable("TILEPASS_SKIP_FRAMES").map_err(invalid)?.unwrap_or(self.skipped_frames);
        if let Some(file) = variable::<String>("TILEPASS_FOLLOW_ADVICE").map_err(invalid)? {
            self.followed_advice = Some(read_report(&file).map_err(invalid)?);
        }
        if let Some(words) = variable::<String>("TILEPASS_CAPTURE").map_err(invalid)? {
            self.capture = CaptureDesc::from_words(&words).map_err(invalid)?;
        }
        self.capture.frame = variable("TILEPASS_CAPTURE_FRAME").map_err(invalid)?.or(self.capture.frame);
        self.render.read_environment().map_err(invalid)?;
        self.gpu = self.gpu.with_environment().map_err(invalid)?;
        Ok(self)
    }
}

pub(super) fn variable<T: FromStr<Err: Display>>(name: &str) -> Result<Option<T>, String> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty());
    value.map(|value| value.to_string_lossy().trim().parse().map_err(|why| format!("{name}: {why}"))).transpose()
}

fn skippable_kind(word: &str) -> Result<Kind, String> {
    let kind = DeviceDesc::SKIPPABLE_KINDS.iter().find(|kind| kind.word().eq_ignore_ascii_case(word.trim()));
    kind.copied().ok_or_else(|| format!("TILEPASS_SKIP_KINDS: {word:?} is not one of race, shader-fault"))
}

fn read_report(file: &str) -> Result<Arc<Report>, String> {
    let bytes = std::fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    Report::from_json(&bytes).map(Arc::new).map_err(|error| format!("{file}: {error}"))
}
