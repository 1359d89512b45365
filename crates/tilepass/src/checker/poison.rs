//! What undefined contents look like.
//!
//! A discard only marks. The poison is painted before something next reads the memory, so a surface that is
//! discarded and then cleared, as most are, is never touched.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rangemap::RangeSet;
use tilepass_check::Journal;
use tilepass_raster::Fill;
use tilepass_report::OriginKind;
use tilepass_texture::{Format, Mark, Numeric, Rect, Surface};

use super::piece::ResourcePiece;
use super::resources::TrackedResource;
use super::state::{Checker, CheckerState};
use crate::access::ResourceAccess;
use crate::desc::Undefined;

/// As a float it is about -4.3e8, and as an index it is out of range.
const BUFFER_POISON: u8 = 0xcd;
/// Of a longer stretch that was never written the rest stays zero, so that a pool costs only the pages that are used.
const PAINTED_OF_UNTOUCHED: u64 = 4 << 20;

/// Paints from any thread.
#[derive(Clone)]
pub(crate) struct Painter(Arc<Mutex<CheckerState>>);

impl Painter {
    /// A shader is about to make this access.
    pub fn prepare(&self, access: &ResourceAccess) {
        self.0.lock().paint_for(access);
    }
}

impl Checker {
    pub(super) fn painter(&self) -> Painter {
        Painter(self.state.clone())
    }

    /// The packed elements of the even and the odd stripes of an undefined surface, unless it keeps its old contents.
    pub fn stripes(&self, surface: &Surface) -> Option<[[u32; 4]; 2]> {
        stripes(self.undefined?, surface.format)
    }
}

fn stripes(undefined: Undefined, format: Format) -> Option<[[u32; 4]; 2]> {
    const MAGENTA_AND_GREEN: [[f32; 4]; 2] = [[1.0, 0.0, 1.0, 1.0], [0.0, 1.0, 0.0, 1.0]];
    let format = super::picture::typed(format);
    match undefined {
        Undefined::Keep => None,
        Undefined::Zero => Some([[0; 4]; 2]),
        Undefined::Poison if format.block_size() != [1, 1] => Some([[0xf81f_f81f; 4], [0x07e0_07e0; 4]]),
        Undefined::Poison if matches!(format.numeric(), Numeric::Uint | Numeric::Sint) => {
            Some([0xa5a5_a5a5, 0x5a5a_5a5a].map(|bits| format.pack_bits([bits; 4])))
        }
        // Depth is the red channel, so it is far and near by turns.
        Undefined::Poison => Some(MAGENTA_AND_GREEN.map(|color| format.pack_clear_color(color))),
    }
}

impl CheckerState {
    /// A pass is about to replace all of the piece, with poison of its own if it discards.
    pub(super) fn forget_paint(&mut self, piece: &ResourcePiece) {
        if let Some(tracked) = self.resources.get_mut(&piece.resource) {
            piece.paint_units(true).for_each(|subresources| tracked.unpainted.remove(subresources));
            piece.subresources.iter().for_each(|subresource| _ = tracked.overdrawn.remove(subresource));
        }
    }

    /// The piece is about to be discarded, after which its marks no longer show where the poison is intact.
    pub(super) fn note_overdrawn(&mut self, piece: &ResourcePiece) {
        let Some(TrackedResource { data, overdrawn, .. }) = self.resources.get_mut(&piece.resource) else { return };
        for subresource in &piece.subresources {
            let Some(bounds) = overdrawn.get_mut(subresource) else { continue };
            for shadow in data.surfaces()[*subresource as usize].shadows() {
                let has_poison =
                    |mark: Mark| mark.bits() == shadow.bits() && painted_origin(&self.journal, mark).is_some();
                *bounds = bounds.union(shadow.bounds_of_others(has_poison));
            }
        }
    }

    pub(super) fn paint_for(&mut self, access: &ResourceAccess) {
        if self.resources.get(&access.resource.id()).is_some_and(|tracked| !tracked.unpainted.is_empty()) {
            self.paint(&ResourcePiece::of(access));
        }
    }

    /// Makes the undefined parts of the piece's subresources, or of its bytes, look as they should.
    pub(super) fn paint(&mut self, piece: &ResourcePiece) {
        let Some(tracked) = self.resources.get_mut(&piece.resource) else { return };
        let Some(undefined) = self.undefined.filter(|&undefined| undefined != Undefined::Keep) else { return };
        let mut due = RangeSet::new();
        for wanted in piece.paint_units(tracked.texture().is_some()) {
            due.extend(within(&tracked.unpainted, wanted.clone()));
            tracked.unpainted.remove(wanted);
        }
        if due.is_empty() {
            return;
        }
        let region = &tracked.data.region;
        let Some(texture) = &tracked.data.texture else {
            let byte = if undefined == Undefined::Zero { 0 } else { BUFFER_POISON };
            return region.for_each_undefined(piece.bytes.clone(), |Range { start, end }, mark| {
                let Some(origin) = painted_origin(&self.journal, mark) else { return };
                let last = if origin == OriginKind::NeverWritten { end.min(start + PAINTED_OF_UNTOUCHED) } else { end };
                for bytes in within(&due, start..last) {
                    region.clamped(bytes.start, bytes.end - bytes.start).span().fill(&[byte]);
                }
                tracked.unpainted.extend(within(&due, last..end));
            });
        };
        for subresource in due.into_iter().flatten().map(|subresource| subresource as u32) {
            let Some(surface) = texture.surface(subresource) else { continue };
            let Some(stripes) = stripes(undefined, surface.format) else { continue };
            let bounds = tracked.overdrawn.insert(subresource, Rect::default()).unwrap_or(surface.elements());
            let takes_paint = |mark| painted_origin(&self.journal, mark).is_some();
            (0..surface.depth).for_each(|z| paint_slice(&surface.slice(z), bounds, stripes, takes_paint));
        }
    }
}

/// `None` for a taint, which is the program's own result, and for aliased memory, which holds another resource.
fn painted_origin(journal: &Journal, mark: Mark) -> Option<OriginKind> {
    journal.origin_kind(mark.source()).filter(|&kind| kind != OriginKind::Aliasing)
}

/// The parts of `set` that lie in `bounds`.
fn within(set: &RangeSet<u64>, bounds: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let clip = |range: &Range<u64>, bounds: &Range<u64>| range.start.max(bounds.start)..range.end.min(bounds.end);
    set.overlapping(bounds.clone()).map(move |range| clip(range, &bounds)).filter(|range| !range.is_empty())
}

/// Pixels that are undefined only in part have been through a tile, which began with the poison.
fn paint_slice(slice: &Surface, bounds: Rect, stripes: [[u32; 4]; 2], takes_paint: impl Fn(Mark) -> bool) {
    let Some(shadow) = slice.shadow().filter(|_| !bounds.is_empty()) else { return };
    let paint = |rect: Rect, mark: Mark| {
        if mark.bits() == shadow.bits() && takes_paint(mark) && (slice.samples == 1 || shadow.uniform(rect).is_some()) {
            Fill(stripes).apply(slice, rect, rect.top);
        }
    };
    match shadow.uniform(bounds) {
        Some(mark) => paint(bounds, mark),
        None => shadow.for_each_undefined(bounds, paint),
    }
}
