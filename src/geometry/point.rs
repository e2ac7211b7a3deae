//! Points on the ground, positions in space, and upright rectangles.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

/// A point, or a vector, in the ground plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "(f64, f64)", into = "(f64, f64)")]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
pub struct Point {
    /// East.
    pub x: f64,
    /// North.
    pub y: f64,
}

impl Point {
    /// The point at `x`, `y`.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The distance to `other`.
    pub fn distance(self, other: Self) -> f64 {
        (other - self).length()
    }

    /// The position at height `z` above this point.
    pub const fn at(self, z: f64) -> Position {
        Position::new(self.x, self.y, z)
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub(crate) fn length_squared(self) -> f64 {
        self.dot(self)
    }

    pub(crate) fn length(self) -> f64 {
        self.length_squared().sqrt()
    }

    pub(crate) fn unit(self) -> Self {
        // Division makes it exact along an axis.
        let length = self.length();
        Self::new(self.x / length, self.y / length)
    }

    /// A quarter turn counter-clockwise.
    pub(crate) fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// Turned counter-clockwise. `libm` gives the same bits on every platform, so seeds keep their meaning.
    pub(crate) fn turned(self, radians: f64) -> Self {
        let (sin, cos) = libm::sincos(radians);
        self * cos + self.left() * sin
    }

    /// The counter-clockwise angle to `other`, from 0 up to a full turn.
    pub(crate) fn angle_to(self, other: Self) -> f64 {
        libm::atan2(self.cross(other), self.dot(other)).rem_euclid(std::f64::consts::TAU)
    }

    pub(crate) fn lerp(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    pub(crate) fn midpoint(self, other: Self) -> Self {
        (self + other) * 0.5
    }

    /// By `x`, then `y`.
    pub(crate) fn total_cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.x.total_cmp(&other.x).then(self.y.total_cmp(&other.y))
    }
}

/// A position, or a vector, in space. `z` is up, and 0 in a planar scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
pub struct Position {
    /// East.
    pub x: f64,
    /// North.
    pub y: f64,
    /// Height above the ground.
    pub z: f64,
}

impl Position {
    /// The position at `x`, `y`, `z`.
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The point on the ground below.
    pub const fn ground(self) -> Point {
        Point::new(self.x, self.y)
    }

    /// The distance to `other`.
    pub fn distance(self, other: Self) -> f64 {
        self.distance_squared(other).sqrt()
    }

    pub(crate) fn distance_squared(self, other: Self) -> f64 {
        let gap = other - self;
        gap.x * gap.x + gap.y * gap.y + gap.z * gap.z
    }

    pub(crate) fn lerp(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    pub(crate) fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }
}

macro_rules! vector_operators {
    ($vector:ident { $($axis:ident),* }) => {
        impl Add for $vector {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self { $($axis: self.$axis + other.$axis),* }
            }
        }
        impl Sub for $vector {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self { $($axis: self.$axis - other.$axis),* }
            }
        }
        impl Neg for $vector {
            type Output = Self;
            fn neg(self) -> Self {
                Self { $($axis: -self.$axis),* }
            }
        }
        impl Mul<f64> for $vector {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self { $($axis: self.$axis * factor),* }
            }
        }
    };
}

vector_operators!(Point { x, y });
vector_operators!(Position { x, y, z });

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y }
    }
}

impl From<Point> for (f64, f64) {
    fn from(point: Point) -> Self {
        (point.x, point.y)
    }
}

/// A rectangle with sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
pub struct Bounds {
    /// The corner with the least `x` and `y`.
    pub min: Point,
    /// The corner with the greatest `x` and `y`.
    pub max: Point,
}

impl Bounds {
    /// The rectangle from `min` to `max`.
    pub fn new(min: impl Into<Point>, max: impl Into<Point>) -> Self {
        Self { min: min.into(), max: max.into() }
    }

    /// The extent along each axis.
    pub fn size(&self) -> Point {
        self.max - self.min
    }

    /// Whether `point` is inside or on the border.
    pub fn contains(&self, point: Point) -> bool {
        (self.min.x..=self.max.x).contains(&point.x) && (self.min.y..=self.max.y).contains(&point.y)
    }

    /// The smallest rectangle that holds the points. With none it contains and meets nothing.
    pub(crate) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let far = Point::new(f64::INFINITY, f64::INFINITY);
        points.into_iter().fold(Self { min: far, max: -far }, |so_far, point| Self {
            min: Point::new(so_far.min.x.min(point.x), so_far.min.y.min(point.y)),
            max: Point::new(so_far.max.x.max(point.x), so_far.max.y.max(point.y)),
        })
    }

    pub(crate) fn centre(&self) -> Point {
        self.min.midpoint(self.max)
    }

    pub(crate) fn diagonal(&self) -> f64 {
        self.size().length()
    }

    /// Counter-clockwise from `min`.
    pub(crate) fn corners(&self) -> [Point; 4] {
        [self.min, Point::new(self.max.x, self.min.y), self.max, Point::new(self.min.x, self.max.y)]
    }

    pub(crate) fn grown(&self, margin: f64) -> Self {
        let margin = Point::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    /// The nearest point that the rectangle contains.
    pub(crate) fn clamp(&self, point: Point) -> Point {
        Point::new(point.x.clamp(self.min.x, self.max.x), point.y.clamp(self.min.y, self.max.y))
    }

    /// 0 inside.
    pub(crate) fn distance_squared(&self, point: Point) -> f64 {
        (self.clamp(point) - point).length_squared()
    }

    /// The distance from a point inside to the border.
    pub(crate) fn distance_to_border(&self, point: Point) -> f64 {
        let (low, high) = (point - self.min, self.max - point);
        low.x.min(low.y).min(high.x).min(high.y)
    }

    /// The rounding error to allow in a length computed from points in this rectangle.
    pub(crate) fn rounding(&self) -> f64 {
        let magnitude =
            [self.min.x, self.min.y, self.max.x, self.max.y].into_iter().map(f64::abs).fold(0.0, f64::max);
        1e-12 * self.diagonal() + 8.0 * f64::EPSILON * magnitude
    }

    /// Solids nearer to each other than this touch.
    pub(crate) fn touching(&self) -> f64 {
        (1e-10 * self.diagonal()).max(2.0 * self.rounding())
    }

    /// How far an exact path stands off a corner.
    pub(crate) fn stand_off(&self) -> f64 {
        (1e-7 * self.diagonal()).max(50.0 * self.touching())
    }
}
