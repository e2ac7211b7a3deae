//! Gates, the cells between them, and the places where a path crosses them. These are the same in every kind of space.

use serde::{Deserialize, Serialize};

use crate::geometry::{Point, Position};

/// Something that a path must go around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Solid {
    /// The obstacle with this index in the scene.
    Obstacle(usize),
    /// One of the world's four walls.
    Wall,
    /// The ground, which bounds gates only in a volume.
    Ground,
    /// Where a ground robot's floor ends, or falls by more than its step.
    Drop,
}

impl Solid {
    pub(crate) fn obstacle(self) -> Option<usize> {
        if let Self::Obstacle(index) = self { Some(index) } else { None }
    }
}

impl std::fmt::Display for Solid {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Obstacle(index) => write!(formatter, "obstacle {index}"),
            Self::Wall => formatter.write_str("the wall"),
            Self::Ground => formatter.write_str("the ground"),
            Self::Drop => formatter.write_str("a drop"),
        }
    }
}

/// A segment between two locally closest points of the solid, whose disc meets the solid nowhere else.
///
/// ```text
///  ######a . . . . . b######      seen from above; the disc has a-b as its diameter
/// ```
///
/// In a [volume](crate::Scene::is_volume) it is any opening that is wider on both sides, and has a [`Ring`]. Then `a`
/// and `b` are under the ends of the ring's level diameter, and `bottom` and `top` are the ring's.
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
    pub(crate) ring: Option<Box<Ring>>,
    pub(crate) floor: Option<Box<[f64; 3]>>,
}

/// Where a gate of a volume is: the middle of the largest ball that gets through it, and the way through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ring {
    /// The ball's centre. Its diameter is the gate's width.
    pub centre: Position,
    /// A unit vector through the opening. Which of the two directions it has is arbitrary.
    pub normal: Position,
}

impl Ring {
    /// Two unit vectors in its plane. The first is level.
    pub(crate) fn axes(&self) -> [Position; 2] {
        let level = self.normal.ground().left();
        let level = if level.length() > 1e-6 { level.unit() } else { Point::new(1.0, 0.0) }.at(0.0);
        [level, Position::of(self.normal.vector().cross(level.vector()))]
    }
}

impl Gate {
    /// Whether the gate reaches down to the ground.
    pub fn is_ground(&self) -> bool {
        self.bottom == 0.0 && self.ring.is_none()
    }

    /// `None` unless the scene is a volume.
    pub fn ring(&self) -> Option<Ring> {
        self.ring.as_deref().copied()
    }

    /// On a [ground robot's](crate::GroundRobot) floors, the z of the floor at `a`, in the middle and at `b`. Such a
    /// gate's `bottom` is 0 and its `top` infinite, as in the plane.
    pub fn floor(&self) -> Option<[f64; 3]> {
        self.floor.as_deref().copied()
    }

    pub(crate) fn of_ring(ring: Ring, width: f64, between: [Solid; 2]) -> Self {
        let [level, upward] = ring.axes().map(|axis| axis * (width / 2.0));
        let (a, b) = ((ring.centre - level).ground(), (ring.centre + level).ground());
        let (bottom, top) = (ring.centre.z - upward.z.abs(), ring.centre.z + upward.z.abs());
        Self { a, b, width, bottom, top, between, blocker: None, ring: Some(Box::new(ring)), floor: None }
    }

    /// The centre of its ring, or else its middle: on its floor, or at height `z`.
    pub(crate) fn centre(&self, z: f64) -> Position {
        self.ring().map_or(self.middle().at(self.floor().map_or(z, |floor| floor[1])), |ring| ring.centre)
    }

    /// The gate between two ends, in a fixed order so that it does not depend on which was found first.
    pub(crate) fn new(mut ends: [(Point, Solid); 2], bottom: Level, top: f64) -> Self {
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
            ring: None,
            floor: None,
        }
    }

    pub(crate) fn ends(&self) -> [Point; 2] {
        [self.a, self.b]
    }

    /// The fraction of a move at which it meets the line through the gate, which it is known to cross.
    pub(crate) fn share_along(&self, [from, to]: [Position; 2]) -> f64 {
        let [before, after] = [from, to].map(|end| (self.b - self.a).cross(end.ground() - self.a));
        if before == after { 0.5 } else { (before / (before - after)).clamp(0.0, 1.0) }
    }

    pub(crate) fn middle(&self) -> Point {
        self.a.midpoint(self.b)
    }

    /// Takes in a gate that begins no lower, if it is at the same place and leaves no gap above this one.
    pub(crate) fn extend_by(&mut self, upper: &Self, near: f64) -> bool {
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
    pub(crate) fn total_cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.a.total_cmp(&other.a).then(self.b.total_cmp(&other.b)).then(self.bottom.total_cmp(&other.bottom))
    }
}

/// A height, and the solid whose top it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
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

/// A piece of the ground: free ground between gates, or the part of a footprint that shows from above. In a
/// volume it is a piece of free space between gates, such as a room.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// Its area; 0 in a volume.
    pub area: f64,
    /// The indices of the ground gates around it, or in a volume of all.
    pub gates: Vec<usize>,
    /// The indices of the mid-air gates above it.
    pub virtual_sides: Vec<usize>,
}

/// A place where a path goes through a gate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crossing {
    /// The gate's index in [`Passages::gates`](crate::Passages::gates).
    pub gate: usize,
    /// The gate's width.
    pub width: f64,
    /// Where the path meets it.
    pub at: Position,
    /// How far along the path that is.
    pub distance: f64,
    /// The direction of the crossing: along the normal of the gate's [`Ring`], or if it has none, from right to left
    /// as seen from `a` toward `b`.
    #[serde(default)]
    pub is_forward: bool,
}

/// A place on a route with less clearance than the robot and its whole margin need.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TightPlace {
    /// The gate's index in [`Passages::gates`](crate::Passages::gates); `None` where a roof leaves too little clearance.
    pub gate: Option<usize>,
    /// The gate's width, or twice the clearance at the roof.
    pub width: f64,
    /// Where the path passes it, or with no path its middle.
    pub at: Position,
}
