//! Races, as findings.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use tilepass_report::text::{add_line, counted, grouped, printable, quoted};
use tilepass_report::{Finding, How, Kind, Place, Severity, ShaderPlace};

use crate::findings::{FindingClass, Findings};
use crate::label::Label;
use crate::site::{CallSite, fingerprint, key_of};

/// One of the two accesses.
#[derive(Clone, Debug)]
pub struct RaceSide {
    /// What happened to the resource, such as `written through a UAV`.
    pub action: String,
    /// `None` for the CPU, and for another group of the same dispatch.
    pub site: Option<Arc<CallSite>>,
    /// The numbers of its pass in its list, and of its draw in that pass.
    pub draw: Option<[u32; 2]>,
    /// The key of its pass or call.
    pub step: Option<u64>,
    /// Its queue, if the other side's differs.
    pub queue: Option<String>,
}

/// What both sides touch.
#[derive(Clone, Debug)]
pub enum RaceExtent {
    Bytes {
        count: u64,
        range: Range<u64>,
    },
    /// Of the lowest subresource concerned, whose name `part` is if the texture has several.
    Texels {
        count: u64,
        rect: [u32; 4],
        subresource: u32,
        part: String,
    },
    /// A descriptor, as `descriptor 7 of the heap`.
    Described(String),
}

#[derive(Clone, Debug)]
pub struct Race {
    pub how: How,
    pub severity: Severity,
    pub extent: RaceExtent,
    pub earlier: RaceSide,
    pub later: RaceSide,
    /// Of a race between groups, the instruction that wrote.
    pub shader: Option<ShaderPlace>,
    pub fix: String,
    /// Those of the rules that it is reported in place of.
    pub former_ids: BTreeSet<u32>,
    /// The number of the submission in which it counts once.
    pub submission: u64,
}

impl RaceSide {
    fn text(&self) -> String {
        let mut text = printable(&self.action).into_owned();
        if let Some(site) = &self.site {
            text += &match self.draw {
                Some([pass, draw]) => format!(" by draw {draw} of pass {pass}{}", site.markers_and_list()),
                None => format!(" by {site}"),
            };
            text.extend(site.pipeline.as_deref().map(|pipeline| format!(", with pipeline {}", quoted(pipeline))));
        }
        text.extend(self.queue.as_deref().map(|queue| format!(", on {}", printable(queue))));
        text
    }

    fn place(&self) -> Option<Place> {
        let mut place = self.site.as_ref()?.place();
        place.draw = self.draw.map(|[_, draw]| draw.into());
        place.step = self.step.map(fingerprint);
        Some(place)
    }
}

impl Race {
    fn kind(&self) -> Kind {
        if self.how == How::UavRace { Kind::ShaderFault } else { Kind::Race }
    }

    fn headline(&self) -> &'static str {
        match self.how {
            How::Barrier => "race between two commands that no barrier orders",
            How::Queue => "race between two queues that no fence orders",
            How::CpuWrite => "mapped memory changed while work that reads it was in flight",
            How::DescriptorWrite => "a descriptor changed while work that uses it was in flight",
            How::CpuRead => "mapped memory read before the work that writes it was known to have ended",
            _ => "race between the thread groups of one dispatch",
        }
    }

    fn finding(&self, resource: &Label) -> Finding {
        let subject = match &self.extent {
            RaceExtent::Bytes { count, range } => {
                let [start, end] = [range.start, range.end].map(grouped);
                format!("{resource}, {} from offset {start} to {end}", counted(*count, "byte"))
            }
            RaceExtent::Texels { count, rect: [left, top, right, bottom], part, .. } => {
                let part = if part.is_empty() { String::new() } else { format!(" ({part})") };
                format!("{resource}{part}, {} in ({left},{top})-({right},{bottom})", counted(*count, "texel"))
            }
            RaceExtent::Described(what) => printable(what).into_owned(),
        };
        let mut message = format!("{}\n  {subject}", self.headline());
        add_line(&mut message, "first", &self.earlier.text());
        add_line(&mut message, "then", &self.later.text());
        self.shader.iter().for_each(|shader| add_line(&mut message, "shader", &shader.to_string()));
        add_line(&mut message, "fix", &printable(&self.fix));
        let mut finding = Finding::new(self.kind(), self.severity, message);
        finding.how = Some(self.how);
        finding.former_ids.extend(&self.former_ids);
        finding.shader = self.shader.clone();
        finding.resource = Some(resource.text());
        match &self.extent {
            RaceExtent::Bytes { count, range } => {
                finding.count = Some(*count);
                finding.byte_range = Some([range.start, range.end]);
            }
            RaceExtent::Texels { count, rect, subresource, .. } => {
                finding.count = Some(*count);
                finding.rect = Some(*rect);
                finding.subresource = Some(*subresource);
            }
            RaceExtent::Described(_) => {}
        }
        let mut places = [&self.later, &self.earlier].into_iter().filter_map(RaceSide::place);
        finding.place = places.next();
        finding.partner = places.next();
        finding
    }

    /// `namesake` tells the resource from others with its label.
    pub(crate) fn note(&self, findings: &mut Findings, resource: &Label, namesake: usize) {
        let sites = [&self.earlier, &self.later].map(|side| side.site.as_ref().map(|site| site.key()));
        let key = key_of((self.how.word(), self.severity.word(), resource, namesake as u64, sites));
        let class = FindingClass {
            kind: self.kind(),
            severity: self.severity,
            id: None,
            how: Some(self.how),
            origin: None,
            is_denied: false,
        };
        findings.occur(key, class, Some(self.submission), || self.finding(resource));
    }
}
