//! The texels that a batch's samples weigh, and their weights.

use bytemuck::Zeroable;
use tilepass_lanes::{F32, GROUPS, Group, I32, LaneMask, Row, Simd, U32, set_lanes};

use crate::Span;
use crate::memory::{OffsetRow, Offsets};
use crate::view::Addressing;

/// Some groups of a batch, a bit for each.
pub(super) type GroupSet = u16;

#[derive(Zeroable)]
pub(super) struct SamplePlan {
    pub levels: Levels,
    /// In each lane's mip level, and in the next coarser one.
    pub footprints: [Footprints; 2],
}

impl SamplePlan {
    /// The mip levels in which some lane has weight: 0 for the finer, and 1 for the coarser.
    #[inline(always)]
    pub fn mips(&self) -> impl Iterator<Item = (usize, &Footprints)> {
        self.footprints.iter().enumerate().filter(|(_, footprints)| footprints.groups != 0)
    }

    /// Visits each footprint, with those of the `mask`'s lanes that give weight to its mip level and depth slice.
    #[inline(always)]
    pub fn for_each_footprint<S: Simd>(&self, s: S, mask: &[u16], mut visit: impl FnMut(GroupFootprint, u16)) {
        for group in set_lanes(self.footprints[0].groups) {
            for (mip, footprints) in self.mips().filter(|(_, footprints)| footprints.groups >> group & 1 != 0) {
                let mut lanes = mask[group];
                if mip == 1 {
                    lanes &= has_fraction(s, &self.levels.lanes[group]);
                }
                for slice in 0..footprints.slice_count() {
                    if slice == 1 {
                        lanes &= has_fraction(s, &footprints.positions[2][group]);
                    }
                    visit(GroupFootprint { plan: self, mip, slice, group }, lanes);
                }
            }
        }
    }
}

/// The mip level of each lane.
#[derive(Zeroable)]
pub(super) struct Levels {
    /// With eight bits of fraction. Not set if the lanes share a level and have no fraction.
    pub lanes: Row,
    /// Whether the finer level of every active lane is `first`.
    pub is_shared: bool,
    pub first: u32,
    /// The groups in which some active lane has a fraction.
    pub coarser: GroupSet,
    /// The lanes that filter linearly within a level. Set only if minification and magnification differ in that.
    pub linear: LaneMask,
}

impl Levels {
    #[inline(always)]
    pub fn set_whole(&mut self, level: u32) {
        (self.is_shared, self.first, self.coarser) = (true, level, 0);
    }

    /// A group's levels, with their fractions.
    #[inline(always)]
    pub fn of<S: Simd>(&self, s: S, group: usize) -> U32<S> {
        if self.is_shared && self.coarser == 0 { s.u32(self.first << 8) } else { s.load(&self.lanes[group]) }
    }

    /// The finer levels for `mip` 0, and the coarser ones for 1.
    #[inline(always)]
    pub fn mips(&self, mip: usize) -> LaneMips<'_> {
        match self.is_shared {
            true => LaneMips::Shared(self.first + mip as u32),
            false => LaneMips::Each { levels: &self.lanes, rounding: 255 * mip as u32 },
        }
    }
}

/// One whole mip level for each lane.
#[derive(Clone, Copy)]
pub(super) enum LaneMips<'a> {
    Shared(u32),
    Each { levels: &'a Row, rounding: u32 },
}

impl LaneMips<'_> {
    #[inline(always)]
    pub fn of<S: Simd>(self, s: S, group: usize) -> U32<S> {
        match self {
            LaneMips::Shared(mip) => s.u32(mip),
            LaneMips::Each { levels, rounding } => (s.load(&levels[group]) + rounding) >> 8,
        }
    }

    /// Each lane's entry of a table that has one for each level.
    #[inline(always)]
    fn pick<S: Simd>(self, s: S, by_mip: &Group, group: usize) -> U32<S> {
        match self {
            LaneMips::Shared(mip) => s.u32(by_mip.0[mip as usize % 16]),
            LaneMips::Each { .. } => s.load(by_mip).permute(self.of(s, group)),
        }
    }

    /// The width or the height, or for `axis` 2 the number of depth or array slices.
    #[inline(always)]
    pub fn size<S: Simd>(self, s: S, addressing: &Addressing, axis: usize, group: usize) -> I32<S> {
        let sizes = &addressing.size[axis];
        match self {
            LaneMips::Each { .. } if axis < 2 && addressing.sizes_halve => {
                s.u32(sizes.0[0]).shr_each(self.of(s, group)).max(1).as_i32()
            }
            _ => self.pick(s, sizes, group).as_i32(),
        }
    }

    #[inline(always)]
    pub fn layout<S: Simd>(self, s: S, addressing: &Addressing, group: usize) -> MipLayout<S> {
        MipLayout {
            size: [
                self.size(s, addressing, 0, group),
                self.size(s, addressing, 1, group),
                self.size(s, addressing, 2, group),
            ],
            pitch: [
                s.u32(addressing.bytes),
                self.pick(s, &addressing.row_pitch, group),
                self.pick(s, &addressing.z_pitch, group),
            ],
            start: self.pick(s, &addressing.offset, group),
        }
    }

    /// The same, given the first group's. A loop keeps that in registers if all share it.
    #[inline(always)]
    pub fn layout_after<S: Simd>(self, first: MipLayout<S>, addressing: &Addressing, group: usize) -> MipLayout<S> {
        match self {
            LaneMips::Shared(_) => first,
            LaneMips::Each { .. } => self.layout(first.start.simd(), addressing, group),
        }
    }
}

/// Each lane's mip level, along x, y and z.
#[derive(Clone, Copy)]
pub(super) struct MipLayout<S: Simd> {
    pub size: [I32<S>; 3],
    /// The bytes from one element to the next.
    pub pitch: [U32<S>; 3],
    pub start: U32<S>,
}

impl<S: Simd> MipLayout<S> {
    /// The offsets of the first texels along one axis, and the steps from them to the second ones.
    #[inline(always)]
    fn offsets_along(&self, axis: usize, position: I32<S>) -> (U32<S>, U32<S>) {
        let first = (position.as_u32() >> 8) * self.pitch[axis];
        (first, position.gt((self.size[axis] - 1) << 8).select((-first.as_i32()).as_u32(), self.pitch[axis]))
    }
}

/// For each lane, a square of four texels in one mip level, or in a volume two of them.
///
/// Its *corners* are the upper left, upper right, lower left and lower right texel. Unless a group lies at an edge,
/// a corner of no weight may be any bytes.
#[derive(Zeroable)]
pub(super) struct Footprints {
    /// The groups that have weight in the level. Nothing is set for the others.
    pub groups: GroupSet,
    /// Those that have only the offsets of their first texels. The others lie `steps` further, down and inwards.
    pub stepped: GroupSet,
    pub steps: [u32; 2],
    /// Those in which some right texel does not follow the left one in memory.
    pub apart: GroupSet,
    /// Those that may wrap round the image.
    pub at_seams: GroupSet,
    /// Those that leave it in another way. They have [`EdgeCorner`]s.
    pub at_edges: GroupSet,
    /// Those of them that meet a border or a cube's corner.
    pub irregular: GroupSet,
    /// Along x, y and z, whether the second texel may have weight.
    pub has_weight: [bool; 3],
    /// Whether there is more than one depth or array slice. If not, the positions in z are not set.
    pub has_z: bool,
    /// Along x, y and z, the first texel, with the weight of the second in eight bits below it.
    pub positions: [Row; 3],
    pub slices: [SliceFootprints; 2],
}

impl Footprints {
    #[inline(always)]
    pub fn slice_count(&self) -> usize {
        1 + usize::from(self.has_weight[2])
    }

    /// The weight of the second texel along an axis.
    #[inline(always)]
    pub fn weight<S: Simd>(&self, s: S, axis: usize, group: usize) -> F32<S> {
        fraction(s, &self.positions[axis][group])
    }

    /// The same along x, y and z.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, s: S, group: usize) -> [F32<S>; 3] {
        [self.weight(s, 0, group), self.weight(s, 1, group), self.weight(s, 2, group)]
    }

    /// Sets all offsets of a group whose first texels lie in the image. The second ones may wrap round.
    #[inline(always)]
    pub fn set_offsets<S: Simd>(&mut self, span: Span, layout: &MipLayout<S>, group: usize, is_3d: bool) {
        let s = layout.start.simd();
        let (x, across) = layout.offsets_along(0, s.load_i32(&self.positions[0][group]));
        let (y, down) = layout.offsets_along(1, s.load_i32(&self.positions[1][group]));
        let mut first = layout.start + x + y;
        if self.has_z {
            let (z, inwards) = layout.offsets_along(2, s.load_i32(&self.positions[2][group]));
            first += z;
            if is_3d {
                self.slices[1].set(span, group, first + inwards, down, Some(across));
            }
        }
        self.slices[0].set(span, group, first, down, Some(across));
    }

    /// Some of the `groups` inside the image in which the lanes of each quad share their texels.
    #[inline(always)]
    pub fn groups_of_shared_quads<S: Simd>(&self, s: S, span: Span, groups: GroupSet) -> GroupSet {
        /// A batch that starts with so many others is seldom worth more tests.
        const PATIENCE: usize = 2;
        let mut found = 0;
        for (tested, group) in set_lanes(groups & !self.at_edges & !self.at_seams).enumerate() {
            if tested == PATIENCE && found == 0 {
                break;
            }
            let offsets = self.firsts().within(span, group).load(s);
            found |= u16::from(offsets.eq(offsets.spread(0)).all()) << group;
        }
        found
    }

    /// The offsets of the upper left texels in the nearer slice.
    #[inline(always)]
    pub fn firsts(&self) -> &OffsetRow {
        &self.slices[0].left[0]
    }

    /// The bytes from those to a row, in the groups that are `stepped`.
    #[inline(always)]
    pub fn skip(&self, slice: usize, row: usize) -> u32 {
        row as u32 * self.steps[0] + slice as u32 * self.steps[1]
    }

    /// The offsets of the left texels in the upper or the lower row, and of the right ones if they lie apart.
    #[inline(always)]
    pub fn row<'a>(&'a self, span: Span<'a>, slice: usize, row: usize, group: usize) -> RowOffsets<'a> {
        if self.stepped >> group & 1 != 0 {
            return (self.firsts().after(span, self.skip(slice, row), group), None);
        }
        let SliceFootprints { left, right, .. } = &self.slices[slice];
        (left[row].within(span, group), (self.apart >> group & 1 != 0).then(|| right[row].within(span, group)))
    }
}

pub(super) type RowOffsets<'a> = (Offsets<'a>, Option<Offsets<'a>>);

/// Where the texels of one depth slice lie.
#[derive(Zeroable)]
pub(super) struct SliceFootprints {
    /// In the upper and the lower row.
    pub left: [OffsetRow; 2],
    /// Set for the groups that lie apart.
    pub right: [OffsetRow; 2],
    /// Set for the groups that lie at edges.
    pub edges: [[EdgeCorner; 4]; GROUPS],
}

impl SliceFootprints {
    /// Sets a group's offsets from those of its first texels, and the steps down and across.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, span: Span, group: usize, first: U32<S>, down: U32<S>, across: Option<U32<S>>) {
        self.left[0].set(span, group, first);
        self.left[1].set(span, group, first + down);
        if let Some(across) = across {
            self.right[0].set(span, group, first + across);
            self.right[1].set(span, group, first + across + down);
        }
    }
}

/// One corner of a group's footprints. A corner of no weight repeats one that has some.
#[derive(Zeroable)]
pub(super) struct EdgeCorner {
    /// x, and y in the high half.
    pub texel: Group,
    pub z: Group,
    /// The lanes in which the border takes the texel's place.
    pub border: u16,
    /// The lanes in which it lies beyond a corner of a cube, where there is no texel.
    pub missing: u16,
}

/// The squares of one group in one mip level and depth slice.
#[derive(Clone, Copy)]
pub(super) struct GroupFootprint<'a> {
    pub plan: &'a SamplePlan,
    pub mip: usize,
    pub slice: usize,
    pub group: usize,
}

impl<'a> GroupFootprint<'a> {
    #[inline(always)]
    fn all(self) -> &'a Footprints {
        &self.plan.footprints[self.mip % 2]
    }

    #[inline(always)]
    pub fn edges(self) -> Option<&'a [EdgeCorner; 4]> {
        (self.all().at_edges >> self.group & 1 != 0).then(|| &self.all().slices[self.slice % 2].edges[self.group])
    }

    #[inline(always)]
    pub fn position<S: Simd>(self, s: S, axis: usize) -> U32<S> {
        s.load(&self.all().positions[axis][self.group])
    }

    /// The lanes in which a corner is a texel.
    #[inline(always)]
    pub fn lanes_with_texel(self, corner: usize) -> u16 {
        self.edges().map_or(u16::MAX, |edges| !(edges[corner % 4].border | edges[corner % 4].missing))
    }

    /// The lanes in which a corner is a texel and has weight.
    #[inline(always)]
    pub fn lanes_with_weight<S: Simd>(self, s: S, corner: usize) -> u16 {
        let mut lanes = self.lanes_with_texel(corner);
        for axis in set_lanes(corner as u16 & 3) {
            lanes &= has_fraction(s, &self.all().positions[axis % 2][self.group]);
        }
        lanes
    }

    /// A corner's x with its y in the high half, and its mip level in four bits with its z above them.
    #[inline(always)]
    pub fn corner<S: Simd>(self, s: S, addressing: &Addressing, corner: usize) -> [U32<S>; 2] {
        let mip = self.plan.levels.mips(self.mip).of(s, self.group);
        if let Some(edges) = self.edges() {
            return [s.load(&edges[corner % 4].texel), s.load(&edges[corner % 4].z) << 4 | mip];
        }
        let x = self.texel(s, addressing, 0, corner & 1 != 0);
        let y = self.texel(s, addressing, 1, corner & 2 != 0);
        let z = if self.all().has_z { self.texel(s, addressing, 2, self.slice != 0) } else { s.u32(0) };
        [x | y << 16, z << 4 | mip]
    }

    /// The second texel is the first again if it has no weight.
    #[inline(always)]
    fn texel<S: Simd>(self, s: S, addressing: &Addressing, axis: usize, is_second: bool) -> U32<S> {
        if !is_second {
            return self.position(s, axis) >> 8;
        }
        let texel = (self.position(s, axis) + 255) >> 8;
        texel.as_i32().lt(self.plan.levels.mips(self.mip).size(s, addressing, axis, self.group)).keep(texel)
    }
}

/// The low eight bits as a fraction.
#[inline(always)]
pub(super) fn fraction<S: Simd>(s: S, fixed: &Group) -> F32<S> {
    (s.load_i32(fixed) & 255).to_f32() * (1.0 / 256.0)
}

#[inline(always)]
fn has_fraction<S: Simd>(s: S, fixed: &Group) -> u16 {
    (s.load_i32(fixed) & 255).gt(0).bits()
}
