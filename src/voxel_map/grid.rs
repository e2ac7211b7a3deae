//! Which voxels a point, a box or a ray is in.

use std::array::from_fn;

use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::limits;
use crate::scene::ensure_numbers;

/// A box's face within this share of a voxel from a voxel's face is on it. So 0.3 is three voxels of 0.1.
const SNAP: f64 = 1e-6;
/// A voxel's least side, in rounding errors of the map's coordinates.
const LEAST_SIDE_IN_ROUNDINGS: f64 = 1e4;

/// The place of a voxel, or of a chunk, along x, y and z.
pub(super) type Index = [u32; 3];

/// The indices from `first` up to `end`, which is left out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub first: Index,
    pub end: Index,
}

impl Span {
    pub fn size(self) -> [u32; 3] {
        from_fn(|axis| self.end[axis].saturating_sub(self.first[axis]))
    }

    pub fn count(self) -> u64 {
        self.size().into_iter().map(u64::from).product()
    }

    pub fn contains(self, index: Index) -> bool {
        (0..3).all(|axis| (self.first[axis]..self.end[axis]).contains(&index[axis]))
    }

    pub fn within(self, other: Self) -> Self {
        Self {
            first: from_fn(|axis| self.first[axis].max(other.first[axis])),
            end: from_fn(|axis| self.end[axis].min(other.end[axis])),
        }
    }

    pub fn indices(self) -> impl Iterator<Item = Index> {
        let along = move |axis: usize| self.first[axis]..self.end[axis];
        along(2).flat_map(move |k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub extent: Extent,
    pub side: f64,
    pub voxels: Span,
}

impl Grid {
    pub fn new(min: Position, max: Position, side: f64) -> Result<Self> {
        ensure_numbers("the map's box", [min, max].into_iter().flat_map(Position::to_array))?;
        ensure_numbers("a voxel's side", [side])?;
        let extent = Extent { min: min.vector(), max: max.vector() };
        ensure!(
            extent.min.cmplt(extent.max).all(),
            "the map's max must be greater than its min in x, y and z"
        );
        ensure!(side > 0.0, "a voxel's side must be above 0, not {side}");
        let counts = (extent.size() / side - SNAP).ceil().max(Vector::ONE);
        let (most, limit) = (counts.max_element(), limits::VOXELS_A_SIDE);
        ensure!(
            most <= f64::from(limit),
            "the map has {most:.3e} voxels along a side; the limit is {limit}, so give larger voxels or a smaller box"
        );
        let rounding = f64::EPSILON * extent.min.abs().max(extent.max.abs()).max_element();
        ensure!(
            side >= limits::SMALLEST_SIDE.max(LEAST_SIDE_IN_ROUNDINGS * rounding),
            "a voxel's side of {side} is too small to compute with at these coordinates"
        );
        let voxels = Span { first: [0; 3], end: counts.to_array().map(|count| count as u32) };
        Ok(Self { extent, side, voxels })
    }

    /// The map's faces are part of it.
    pub fn contains(&self, point: Vector) -> bool {
        self.extent.meets(Extent { min: point, max: point })
    }

    /// `None` outside the map.
    pub fn voxel_at(&self, point: Vector) -> Option<Index> {
        self.contains(point).then(|| self.nearest_voxel(self.in_voxels(point)))
    }

    /// Those that a box reaches into; `None` if there are none.
    pub fn voxels_in(&self, extent: Extent) -> Option<Span> {
        let [min, max] = [extent.min, extent.max].map(|corner| self.in_voxels(corner));
        let top = self.in_voxels(self.extent.max);
        // A flat box on a face of the map takes the layer there. One that only touches the map from outside takes none.
        let is_inside =
            (max.cmpgt(Vector::splat(SNAP)) & min.cmplt(top - SNAP)) | (max - min).cmple(Vector::splat(SNAP));
        (self.extent.meets(extent) && is_inside.all()).then(|| {
            let (first, last) = (self.nearest_voxel(min + SNAP), self.nearest_voxel(max - SNAP));
            Span { first, end: from_fn(|axis| last[axis].max(first[axis]) + 1) }
        })
    }

    /// Those that a segment passes through, in order. Each shares a face with the one before.
    pub fn voxels_along(&self, segment: [Vector; 2]) -> impl Iterator<Item = Index> {
        let inside = self.clipped(segment).map(|ends| ends.map(|end| self.in_voxels(end)));
        let [from, to] = inside.unwrap_or_default();
        let (first, last) = (self.nearest_voxel(from), self.nearest_voxel(to));
        // Only an axis that is not yet at the last voxel is stepped along, so the walk ends there despite any rounding.
        std::iter::successors(inside.map(|_| first), move |&(mut voxel)| {
            let is_rising = |axis: usize| first[axis] < last[axis];
            let share_at_exit = |axis: usize| {
                (f64::from(voxel[axis] + u32::from(is_rising(axis))) - from[axis]) / (to[axis] - from[axis])
            };
            let exits =
                (0..3).filter(|&axis| voxel[axis] != last[axis]).map(|axis| (axis, share_at_exit(axis)));
            let (axis, _) = exits.min_by(|one, other| one.1.total_cmp(&other.1))?;
            voxel[axis] = if is_rising(axis) { voxel[axis] + 1 } else { voxel[axis] - 1 };
            Some(voxel)
        })
    }

    /// The part of a segment that is within the map.
    fn clipped(&self, [from, to]: [Vector; 2]) -> Option<[Vector; 2]> {
        let (Extent { min, max }, mut enters, mut leaves) = (self.extent, 0.0_f64, 1.0_f64);
        for axis in (0..3).filter(|&axis| from[axis] != to[axis]) {
            let [one, other] = [min, max].map(|face| (face[axis] - from[axis]) / (to[axis] - from[axis]));
            (enters, leaves) = (enters.max(one.min(other)), leaves.min(one.max(other)));
        }
        // The boxes settle it along an axis that the segment does not move on.
        (enters < leaves && self.extent.meets(Extent::around([from, to])))
            .then(|| [enters, leaves].map(|share| if share == 1.0 { to } else { from + (to - from) * share }))
    }

    fn in_voxels(&self, point: Vector) -> Vector {
        (point - self.extent.min) / self.side
    }

    fn nearest_voxel(&self, in_voxels: Vector) -> Index {
        from_fn(|axis| (in_voxels[axis] as u32).min(self.voxels.end[axis] - 1))
    }
}
