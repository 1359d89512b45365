//! What undefined contents look like.
//!
//! A discard only marks. The poison is painted before something next reads the memory, so a surface that is
//! discarded and then cleared, as most are, is never touched.

use std::sync::Arc;

use parking_lot::Mutex;
use tilepass_raster::Fill;
use tilepass_report::OriginKind;
use tilepass_texture::{Format, Mark, Numeric, Rect, ResourceId, Surface};

use super::piece::ResourcePiece;
use super::state::{Checker, CheckerState};
use crate::access::ResourceAccess;
use crate::desc::Undefined;

/// As a float it is about -4.3e8, and as an index it is out of range.
const BUFFER_POISON: u8 = 0xcd;

/// Paints from any thread.
#[derive(Clone)]
pub(crate) struct Painter(Arc<Mutex<CheckerState>>);

impl Painter {
    /// A shader is about to make this access.
    pub fn prepare(&self, access: &ResourceAccess) {
        self.0.lock().paint(access.resource.id(), access.subresource_indices());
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
            piece.subresources.iter().for_each(|subresource| _ = tracked.unpainted.remove(subresource));
        }
    }

    /// Makes the undefined parts of these subresources look as they should. A buffer is subresource 0.
    pub(super) fn paint(&mut self, id: ResourceId, subresources: impl IntoIterator<Item = u32>) {
        let Some(tracked) = self.resources.get_mut(&id).filter(|tracked| !tracked.unpainted.is_empty()) else { return };
        let Some(undefined) = self.undefined.filter(|&undefined| undefined != Undefined::Keep) else { return };
        // A taint is the program's own result, and aliased memory holds another resource's contents.
        let takes_paint =
            |mark: Mark| self.journal.origin_kind(mark.source()).is_some_and(|kind| kind != OriginKind::Aliasing);
        for subresource in subresources.into_iter().filter(|subresource| tracked.unpainted.remove(subresource)) {
            let region = &tracked.data.region;
            match &tracked.data.texture {
                None => region.for_each_undefined(0..region.len(), |bytes, mark| {
                    if takes_paint(mark) {
                        let byte = if undefined == Undefined::Zero { 0 } else { BUFFER_POISON };
                        region.clamped(bytes.start, bytes.end - bytes.start).span().fill(&[byte]);
                    }
                }),
                Some(texture) => {
                    let Some(surface) = texture.surface(subresource) else { continue };
                    let Some(stripes) = stripes(undefined, surface.format) else { continue };
                    (0..surface.depth).for_each(|z| paint_slice(&surface.slice(z), stripes, takes_paint));
                }
            }
        }
    }
}

/// Pixels that are undefined only in part have been through a tile, which began with the poison.
fn paint_slice(slice: &Surface, stripes: [[u32; 4]; 2], takes_paint: impl Fn(Mark) -> bool) {
    let Some(shadow) = slice.shadow() else { return };
    let paint = |rect: Rect, mark: Mark| {
        if mark.bits() == shadow.bits() && takes_paint(mark) && (slice.samples == 1 || shadow.uniform(rect).is_some()) {
            Fill(stripes).apply(slice, rect, rect.top);
        }
    };
    match shadow.uniform(slice.elements()) {
        Some(mark) => paint(slice.elements(), mark),
        None => shadow.for_each_undefined(slice.elements(), paint),
    }
}
