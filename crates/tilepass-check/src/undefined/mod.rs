//! From reads of marked contents to findings.
//!
//! A mark's source is an *origin*, or a *taint*: a value that some draw computed from an undefined one. Reading an
//! origin is a finding. Reading a taint is not: it only shows how far the findings behind that taint have reached.

mod wording;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tilepass_report::{Finding, How, Kind, OriginKind, Severity};

use crate::findings::{FindingClass, FindingId, Findings, Occurrence};
use crate::label::{Label, Namesakes};
use crate::site::{CallSite, key_of};
use crate::step::StepRun;

/// Beyond this many, sources of one kind share a number and lose their place.
const MAX_SOURCES: usize = 1 << 16;
/// The resources listed as reached by one finding.
const MAX_REACHED: usize = 16;

/// The number that marks carry. It fits in 24 bits.
pub type MarkSource = u32;

struct KnownOrigin {
    key: u64,
    kind: OriginKind,
    resource: Option<Label>,
    /// Its latest run.
    step: Option<StepRun>,
}

enum SourceMeaning {
    Origin(KnownOrigin),
    Taint { causes: Causes },
}

type Causes = SmallVec<[FindingId; 4]>;

/// The step that read, and the draw in it if it is a pass.
#[derive(Clone, Copy)]
pub struct ReadingCommand<'a> {
    pub step: &'a StepRun,
    /// With its index, from 0.
    pub draw: Option<(&'a Arc<CallSite>, usize)>,
}

/// The distinct texels or bytes that mattered.
#[derive(Clone, Debug)]
pub enum ReadExtent {
    Texels { count: u64, rect: [u32; 4], subresource: u32, part: String },
    Bytes { count: u64, range: [u64; 2] },
}

/// What one draw or call read of one resource in one way.
pub struct UndefinedRead {
    pub how: How,
    pub resource: Label,
    /// `None` for reads beyond a local border.
    pub source: Option<MarkSource>,
    pub has_float_format: bool,
    /// It says where an append goes. What that misplaces bears no mark, so the read is an error at once.
    pub is_counter: bool,
}

/// Gives a read's extent, and a picture as a PNG in base 64. It is asked only for a new finding.
pub type Evidence<'a> = &'a dyn Fn() -> (ReadExtent, Option<String>);

/// What the device has to do about a read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadEffect {
    /// The reader's taint has a cause that it did not have before, so it is news where its results have gone.
    pub has_new_cause: bool,
    /// Not every draw has its stack taken. `true` if a finding waits for this draw's, `false` if it has now got it.
    pub wants_stack: Option<bool>,
}

#[derive(Default)]
pub(crate) struct SourceTable {
    meanings: Vec<SourceMeaning>,
    by_key: FxHashMap<u64, MarkSource>,
}

impl SourceTable {
    pub fn origin(&mut self, kind: OriginKind, resource: Option<Label>, step: Option<&StepRun>) -> MarkSource {
        let key = key_of((kind, &resource, step.map(|step| step.key)));
        if self.is_full_for(key) && (resource.is_some() || step.is_some()) {
            return self.origin(kind, None, None);
        }
        let source = self.intern(key);
        self.meanings[source as usize] =
            SourceMeaning::Origin(KnownOrigin { key, kind, resource, step: step.cloned() });
        source
    }

    pub fn taint(&mut self, reader: ReadingCommand) -> MarkSource {
        let key = key_of((reader.step.key, reader.draw.map(|(_, index)| index as u64)));
        self.intern(if self.is_full_for(key) { 0 } else { key })
    }

    pub fn origin_kind(&self, source: MarkSource) -> Option<OriginKind> {
        match self.meanings.get(source as usize)? {
            SourceMeaning::Origin(origin) => Some(origin.kind),
            SourceMeaning::Taint { .. } => None,
        }
    }

    fn is_full_for(&self, key: u64) -> bool {
        self.meanings.len() >= MAX_SOURCES && !self.by_key.contains_key(&key)
    }

    fn intern(&mut self, key: u64) -> MarkSource {
        *self.by_key.entry(key).or_insert_with(|| {
            self.meanings.push(SourceMeaning::Taint { causes: Causes::new() });
            self.meanings.len() as MarkSource - 1
        })
    }

    pub fn needs_evidence(
        &self,
        findings: &Findings,
        namesakes: &Namesakes,
        step: &StepRun,
        read: &UndefinedRead,
    ) -> bool {
        let origin = match read.source.map(|source| self.meanings.get(source as usize)) {
            None => None,
            Some(Some(SourceMeaning::Origin(origin))) => Some(origin),
            Some(_) => return false,
        };
        let namesake = namesakes.known_number(&read.resource);
        namesake.is_none_or(|namesake| {
            findings.would_add(finding_key(step, read, namesake, origin), class_of(read, origin))
        })
    }

    pub fn read(
        &mut self,
        findings: &mut Findings,
        namesakes: &mut Namesakes,
        reader: ReadingCommand,
        read: &UndefinedRead,
        evidence: Evidence,
    ) -> ReadEffect {
        let leaves_device = matches!(read.how, How::Readback | How::Present);
        let mut effect = ReadEffect::default();
        let mut record = |findings: &mut Findings, origin: Option<&KnownOrigin>| {
            let key = finding_key(reader.step, read, namesakes.number(&read.resource), origin);
            let make = || new_finding(reader, read, evidence, origin);
            let (id, occurrence) = findings.occur(key, class_of(read, origin), Some(reader.step.serial), make);
            effect.wants_stack = follow_stack(findings, id, occurrence, reader);
            [id]
        };
        let causes = match read.source.map(|source| (source, self.meanings.get(source as usize))) {
            None => Causes::from_iter(record(findings, None)),
            Some((_, Some(SourceMeaning::Origin(origin)))) => Causes::from_iter(record(findings, Some(origin))),
            Some((source, Some(SourceMeaning::Taint { causes }))) => {
                self.reach(findings, source, &read.resource);
                if leaves_device {
                    causes.iter().for_each(|&cause| escalate(findings, cause, read));
                }
                Causes::from_slice(causes)
            }
            Some((_, None)) => Causes::new(),
        };
        let taint = (!leaves_device).then(|| self.taint(reader) as usize);
        if let Some(SourceMeaning::Taint { causes: known }) = taint.map(|taint| &mut self.meanings[taint]) {
            for cause in causes {
                if !known.contains(&cause) {
                    known.push(cause);
                    effect.has_new_cause = true;
                }
            }
        }
        effect
    }

    /// Notes that a resource holds marks of `source`.
    pub fn reach(&self, findings: &mut Findings, source: MarkSource, resource: &Label) {
        let Some(SourceMeaning::Taint { causes }) = self.meanings.get(source as usize) else { return };
        for &cause in causes {
            let Finding { resource: own, reaches, .. } = findings.get(cause);
            if reaches.len() < MAX_REACHED && own.iter().chain(reaches).all(|known| **known != *resource.text) {
                findings.revise(cause).reaches.push(resource.text());
            }
        }
    }
}

fn finding_key(step: &StepRun, read: &UndefinedRead, namesake: usize, origin: Option<&KnownOrigin>) -> u64 {
    key_of((read.how, &read.resource, namesake as u64, origin.map(|origin| origin.key), step.key))
}

/// With no origin it is a read beyond a local border.
fn class_of(read: &UndefinedRead, origin: Option<&KnownOrigin>) -> FindingClass {
    let may_be_harmless = origin.is_some()
        && !read.is_counter
        && matches!(read.how, How::Readback | How::Srv | How::Uav | How::RateImage);
    FindingClass {
        kind: if origin.is_some() { Kind::UndefinedRead } else { Kind::LocalReadOutOfRange },
        severity: if may_be_harmless { Severity::Warning } else { Severity::Error },
        id: None,
        how: Some(read.how),
        origin: origin.map(|origin| origin.kind),
        is_denied: false,
    }
}

/// Gives a finding the stack of its first reader as soon as that has one. Returns [`ReadEffect::wants_stack`].
pub(crate) fn follow_stack(
    findings: &mut Findings,
    id: FindingId,
    occurrence: Occurrence,
    reader: ReadingCommand,
) -> Option<bool> {
    let (site, _) = reader.draw?;
    let lacks_stack = findings.lacks_stack(id);
    match occurrence {
        Occurrence::First => {
            *lacks_stack = site.stack.is_empty();
            lacks_stack.then_some(true)
        }
        Occurrence::Another if *lacks_stack => {
            *lacks_stack = site.stack.is_empty();
            if !site.stack.is_empty()
                && let Some(place) = &mut findings.revise(id).place
            {
                place.call = site.call.to_owned();
                place.stack = site.stack.frames();
            }
            Some(site.stack.is_empty())
        }
        _ => None,
    }
}

fn new_finding(
    reader: ReadingCommand,
    read: &UndefinedRead,
    evidence: Evidence,
    origin: Option<&KnownOrigin>,
) -> Finding {
    let (extent, picture) = evidence();
    let message = match origin {
        None => wording::beyond_border(reader, read, &extent),
        Some(origin) => wording::undefined_read(reader, read, &extent, origin),
    };
    let class = class_of(read, origin);
    let mut finding = Finding::new(class.kind, class.severity, message);
    finding.how = Some(read.how);
    finding.resource = Some(read.resource.text());
    finding.former_resource = read.resource.former_text();
    finding.picture = picture;
    finding.place = Some(place_of(reader));
    finding.origin = origin.map(|origin| {
        let mut reported = tilepass_report::Origin::new(origin.kind);
        reported.resource = origin.resource.as_ref().map(Label::text);
        reported.place = origin.step.as_ref().map(StepRun::place);
        reported
    });
    match extent {
        ReadExtent::Texels { count, rect, subresource, .. } => {
            finding.count = Some(count);
            finding.rect = Some(rect);
            finding.subresource = Some(subresource);
        }
        ReadExtent::Bytes { count, range } => (finding.count, finding.byte_range) = (Some(count), Some(range)),
    }
    finding
}

/// The draw's place; with the call and stack of its pass if its own stack was not taken.
pub(crate) fn place_of(ReadingCommand { step, draw }: ReadingCommand) -> tilepass_report::Place {
    let Some((site, index)) = draw else { return step.place() };
    let mut place = step.place_of(site);
    place.draw = Some(index as u64 + 1);
    if site.stack.is_empty() {
        place.call = step.site.call.to_owned();
        place.stack = step.site.stack.frames();
    }
    place
}

/// A shader's read is an error once what it computed has left the device.
fn escalate(findings: &mut Findings, cause: FindingId, exit: &UndefinedRead) {
    if findings.get(cause).severity == Severity::Warning {
        let finding = findings.aggravate(cause);
        finding.severity = Severity::Error;
        wording::add_effect(&mut finding.message, exit);
        findings.announce(cause, true);
    }
}
