//! Four boxes side by side in single precision, so that one vector instruction tests them all.
//!
//! Boxes are rounded outward and tests allow for their own rounding. So a test may pass a box that it need not, but
//! never misses one.

use wide::f32x4;

use crate::geometry::vector::{Extent, Vector};

/// The error of a test, as a share of the largest coordinate or distance in it. It takes a handful of operations.
const ERROR: f32 = 8.0 * f32::EPSILON;
/// Stands for zero where its inverse must be finite. The world's size is about 1.
const TINY: f32 = 1e-18;

/// Coordinates in which the bodies are near the origin and the world's size is about 1, where `f32` is at its best.
#[derive(Clone, Copy)]
pub(in crate::volume) struct Frame {
    origin: Vector,
    scale: f64,
}

impl Frame {
    pub fn new(origin: Vector, size: f64) -> Self {
        Self { origin, scale: size.recip() }
    }

    #[inline]
    pub(super) fn point(&self, point: Vector) -> [f32; 3] {
        ((point - self.origin) * self.scale).to_array().map(|part| part as f32)
    }

    /// A length, made long enough for a test whose own error is `slack`.
    #[inline]
    pub(super) fn reach(&self, reach: f64, slack: f32) -> f32 {
        (reach * self.scale) as f32 * (1.0 + ERROR) + slack
    }

    pub(super) fn node(&self, extent: Extent, child: Child) -> Node {
        let [min, max] = [extent.min, extent.max].map(|corner| self.point(corner));
        let [min, max] = [min, max].map(|[x, y, z]| f32x4::from_array([x, y, z, 0.0]));
        Node { min: min - min.abs() * ERROR - TINY, max: max + max.abs() * ERROR + TINY, child }
    }

    pub(super) fn extent(&self, node: Node) -> Extent {
        let corner = |corner: f32x4| {
            let [x, y, z, _] = corner.to_array().map(f64::from);
            self.origin + Vector::new(x, y, z) / self.scale
        };
        Extent { min: corner(node.min), max: corner(node.max) }
    }
}

/// What a box holds: an item, or a quad of smaller boxes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Child(u32);

impl Child {
    const IS_ITEM: u32 = 1 << 31;

    pub fn of_item(item: usize) -> Self {
        Self(item as u32 | Self::IS_ITEM)
    }

    pub fn of_quad(quad: usize) -> Self {
        Self(quad as u32)
    }

    #[inline]
    pub fn is_item(self) -> bool {
        self.0 >= Self::IS_ITEM
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 & !Self::IS_ITEM) as usize
    }
}

/// One box. The fourth number of a corner is not used.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub min: f32x4,
    pub max: f32x4,
    pub child: Child,
}

impl Node {
    pub const EMPTY: Self = Self { min: f32x4::INFINITY, max: f32x4::NEG_INFINITY, child: Child(0) };

    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self { min: self.min.fast_min(other.min), max: self.max.fast_max(other.max), ..self }
    }

    /// Half that of its surface.
    #[inline]
    pub fn area(self) -> f32 {
        let [x, y, z, _] = (self.max - self.min).to_array();
        x * y + y * z + z * x
    }
}

/// Up to four boxes, each in one lane of the vectors.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(in crate::volume) struct Quad {
    /// The lower sides along x, y and z, and then the upper ones.
    sides: [[f32x4; 3]; 2],
    pub(super) children: [Child; 4],
    count: u32,
}

impl Quad {
    pub(super) fn of(nodes: impl IntoIterator<Item = Node>) -> Self {
        let mut quad = Self::default();
        nodes.into_iter().for_each(|node| quad.push(node));
        quad
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node) {
        let lane = self.len();
        for (sides, corner) in self.sides.iter_mut().zip([node.min, node.max]) {
            sides.iter_mut().zip(corner.to_array()).for_each(|(side, part)| side.as_mut_array()[lane] = part);
        }
        (self.children[lane], self.count) = (node.child, self.count + 1);
    }

    #[inline]
    pub(super) fn node(&self, lane: usize) -> Node {
        let [min, max] = self.sides.each_ref().map(|sides| {
            f32x4::from_array([
                sides[0].as_array()[lane],
                sides[1].as_array()[lane],
                sides[2].as_array()[lane],
                0.0,
            ])
        });
        Node { min, max, child: self.children[lane] }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        (0..self.len()).map(|lane| self.node(lane))
    }

    /// The item of each box, or `None` for a box that holds several.
    pub fn items(&self) -> impl Iterator<Item = Option<usize>> {
        self.children[..self.len()].iter().map(|child| child.is_item().then_some(child.index()))
    }

    /// The boxes that a test has not ruled out. Not-a-number rules nothing out.
    #[inline]
    pub(super) fn all_but(&self, ruled_out: f32x4) -> Lanes {
        Lanes(!ruled_out.to_bitmask() & ((1 << self.count) - 1))
    }

    /// The squared distances from a box, which may be a point.
    #[inline]
    pub(super) fn squared_gaps(&self, [min, max]: &[[f32x4; 3]; 2]) -> f32x4 {
        let gap = |axis: usize| {
            (self.sides[0][axis] - max[axis]).fast_max(min[axis] - self.sides[1][axis]).fast_max(f32x4::ZERO)
        };
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }

    #[inline]
    pub(super) fn longest_sides(&self) -> f32x4 {
        let side = |axis: usize| self.sides[1][axis] - self.sides[0][axis];
        side(0).fast_max(side(1)).fast_max(side(2))
    }

    #[inline]
    pub(super) fn tops(&self) -> f32x4 {
        self.sides[1][2]
    }
}

/// Some lanes of a quad, as bits.
#[derive(Clone, Copy)]
pub(super) struct Lanes(u32);

impl Iterator for Lanes {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % 4)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// The error of a test that has these points in it.
#[inline]
pub(super) fn slack(points: [[f32; 3]; 2]) -> f32 {
    ERROR * points.as_flattened().iter().map(|part| part.abs()).sum::<f32>() + TINY
}

/// A segment, prepared for slab tests.
pub(super) struct Beam {
    from: [f32; 3],
    inverse_step: [f32x4; 3],
    /// Along each axis, the side by which it enters a box: 0 for the lower.
    entry: [usize; 3],
    pub slack: f32,
}

impl Beam {
    #[inline]
    pub fn new([from, to]: [[f32; 3]; 2]) -> Self {
        let step: [f32; 3] = std::array::from_fn(|axis| to[axis] - from[axis]);
        let step = step.map(|part| if part.abs() < TINY { TINY } else { part });
        let entry = step.map(|part| usize::from(part < 0.0));
        Self {
            from,
            inverse_step: step.map(|part| f32x4::splat(part.recip())),
            entry,
            slack: slack([from, to]),
        }
    }

    /// The shares of it at which it enters and leaves each box, grown by `reach`. On a miss, enter > leave.
    #[inline]
    pub fn clip(&self, quad: &Quad, reach: f32) -> [f32x4; 2] {
        let (mut enter, mut leave) = (f32x4::ZERO, f32x4::ONE);
        for axis in 0..3 {
            let (entry, inverse) = (self.entry[axis] % 2, self.inverse_step[axis]);
            let ahead = [reach, -reach][entry];
            enter = ((quad.sides[entry][axis] - (self.from[axis] + ahead)) * inverse).fast_max(enter);
            leave = ((quad.sides[1 - entry][axis] - (self.from[axis] - ahead)) * inverse).fast_min(leave);
        }
        [enter, leave]
    }
}
