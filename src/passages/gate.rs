//! A narrowing between two solids.

use crate::geometry::Point;

/// Something that a path must go around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Solid {
    /// The obstacle with this index in the scene.
    Obstacle(usize),
    /// One of the world's four walls.
    Wall,
}

impl std::fmt::Display for Solid {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Obstacle(index) => write!(formatter, "obstacle {index}"),
            Self::Wall => formatter.write_str("the wall"),
        }
    }
}

/// A segment between two locally closest points of the solid, whose disc meets the solid nowhere else.
///
/// ```text
///  ######a . . . . . b######      seen from above; the disc has a-b as its diameter
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gate {
    /// One end.
    pub a: Point,
    /// The other end.
    pub b: Point,
    /// The distance from `a` to `b`.
    pub width: f64,
    /// The height of the tallest thing in the way; 0 for a ground gate.
    pub bottom: f64,
    /// The height of the lower side; infinite if both are unlimited.
    pub top: f64,
    /// What `a` and `b` are on. A doorway has the same obstacle twice.
    pub between: [Solid; 2],
    /// What a mid-air gate stands above.
    pub blocker: Option<Solid>,
}

impl Gate {
    /// Whether the gate reaches down to the ground.
    pub fn is_ground(&self) -> bool {
        self.bottom == 0.0
    }

    /// The gate between two ends, in a fixed order so that it does not depend on which was found first.
    pub(super) fn new(mut ends: [(Point, Solid); 2], bottom: Level, top: f64) -> Self {
        ends.sort_by(|one, other| one.0.total_cmp(&other.0));
        let [(a, on_a), (b, on_b)] = ends;
        Self {
            a,
            b,
            width: a.distance(b),
            bottom: bottom.height,
            top,
            between: [on_a, on_b],
            blocker: bottom.solid,
        }
    }

    pub(crate) fn ends(&self) -> [Point; 2] {
        [self.a, self.b]
    }

    pub(crate) fn middle(&self) -> Point {
        self.a.midpoint(self.b)
    }

    /// Takes in a gate that begins no lower, if it is at the same place and leaves no gap above this one.
    pub(super) fn extend_by(&mut self, upper: &Self, near: f64) -> bool {
        let is_at = |a: Point, b: Point| self.a.distance(a) <= near && self.b.distance(b) <= near;
        let is_reversed = is_at(upper.b, upper.a);
        let joins = upper.bottom <= self.top && (is_reversed || is_at(upper.a, upper.b));
        if joins && upper.top > self.top {
            let [on_a, on_b] = upper.between;
            (self.top, self.between) = (upper.top, if is_reversed { [on_b, on_a] } else { [on_a, on_b] });
        }
        joins
    }

    /// By place, then upward.
    pub(super) fn total_cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.a.total_cmp(&other.a).then(self.b.total_cmp(&other.b)).then(self.bottom.total_cmp(&other.bottom))
    }
}

/// A height, and the solid whose top it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Level {
    pub height: f64,
    pub solid: Option<Solid>,
}

impl Level {
    pub const GROUND: Self = Self { height: 0.0, solid: None };
    pub const WALL: Self = Self { height: f64::INFINITY, solid: Some(Solid::Wall) };

    pub fn higher(self, other: Self) -> Self {
        if other.height > self.height { other } else { self }
    }

    pub fn lower(self, other: Self) -> Self {
        if other.height < self.height { other } else { self }
    }
}
