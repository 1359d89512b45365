//! Finds the rectangles that whole groups of lanes fill, so that they can be dealt with a row at a time.

use tilepass_lanes::{GROUP, Group, Simd};

use super::PackedSquare;
use crate::Rect;

/// How far each lane's texel lies from the first one's, packed as in [`PackedSquare`].
const fn steps(width: u32, in_quads: bool) -> Group {
    let mut steps = [0; GROUP];
    let mut lane = 0;
    while lane < GROUP as u32 {
        let (x, y) = match in_quads {
            true => (lane / 4 * 2 % width + lane % 2, lane / 2 / width * 2 + lane / 2 % 2),
            false => (lane % width, lane / width),
        };
        steps[lane as usize] = x | y << PackedSquare::COORDINATE_BITS;
        lane += 1;
    }
    Group(steps)
}

/// The shapes that a group may have, indexed by `width / 4 - 1` and then by whether its lanes lie in quads, as pixels
/// do, or in rows, as threads do.
static LAYOUTS: [[Group; 2]; 4] =
    [[steps(4, false), steps(4, true)], [steps(8, false), steps(8, true)], [steps(8, false); 2], [steps(16, false); 2]];

/// Joins the rectangles of groups that have one key: first into columns or rows, and then those into larger ones.
#[derive(Default)]
pub(crate) struct RectMerger<K> {
    key: K,
    open: [Rect; 2],
}

impl<K: Copy + PartialEq> RectMerger<K> {
    /// Takes a group's texels, packed as in [`PackedSquare`], if they fill a rectangle. Each of them is later in one
    /// rectangle that is handed to `emit` with its key, here or in [`RectMerger::flush`]. Keys keep their order.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, s: S, key: K, texels: &[u32; GROUP], mut emit: impl FnMut(K, Rect)) -> bool {
        if self.key != key {
            self.flush(&mut emit);
            self.key = key;
        }
        let [left, top] = PackedSquare::position(texels[0]);
        let [right, bottom] = PackedSquare::position(texels[GROUP - 1]);
        let in_quads = texels[2].wrapping_sub(texels[0]) != 2;
        let layout = &LAYOUTS[right.wrapping_sub(left) as usize / 4 % 4][usize::from(in_quads)];
        // The two comparisons rule out a match in which one coordinate carried into the next.
        if !(s.load_array(texels) - texels[0]).eq(s.load(layout)).all() || right < left || bottom < top {
            return false;
        }
        let [small, large] = &mut self.open;
        let rect = Rect::new(left, top, right + 1, bottom + 1);
        if let Some(done) = join(small, rect).and_then(|done| join(large, done)) {
            emit(key, done);
        }
        true
    }

    pub fn flush(&mut self, mut emit: impl FnMut(K, Rect)) {
        let [small, mut large] = std::mem::take(&mut self.open);
        let done = if small.is_empty() { None } else { join(&mut large, small) };
        done.into_iter().chain(Some(large).filter(|large| !large.is_empty())).for_each(|rect| emit(self.key, rect));
    }
}

/// Grows `open` by a rectangle to its right or below it. Any other takes its place, and the old one is returned.
#[inline(always)]
fn join(open: &mut Rect, next: Rect) -> Option<Rect> {
    if (open.columns(), open.bottom) == (next.columns(), next.top) {
        open.bottom = next.bottom;
    } else if (open.rows(), open.right) == (next.rows(), next.left) {
        open.right = next.right;
    } else {
        return Some(std::mem::replace(open, next)).filter(|done| !done.is_empty());
    }
    None
}
