//! Where a rigid body is in the plane, and the steady motions that move it.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::Point;

/// The same angle, from -π to π.
#[inline]
pub(crate) fn wrapped(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { angle - TAU * (angle / TAU + 0.5_f64.copysign(angle)).trunc() }
}

/// The unit vector at this angle from the x axis.
#[inline]
pub(crate) fn direction(angle: f64) -> Point {
    let (sin, cos) = libm::sincos(angle);
    Point::new(cos, sin)
}

/// The angle of a vector from the x axis.
#[inline]
pub(crate) fn bearing(vector: Point) -> f64 {
    libm::atan2(vector.y, vector.x)
}

/// A vector, turned by the angle of a unit vector.
#[inline]
pub(crate) fn rotated(vector: Point, by: Point) -> Point {
    vector * by.x + vector.left() * by.y
}

/// A body's place and heading. Its own frame has x forward and y to the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stance {
    pub at: Point,
    pub yaw: f64,
    /// The direction of `yaw`.
    pub heading: Point,
}

/// A steady motion: a line, an arc or a turn on the spot. It is the body's velocity in its own frame, times the duration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Twist {
    /// How far the origin goes forward and to the left. Its length is that of the line or arc.
    pub travel: Point,
    /// In radians, to the left.
    pub turn: f64,
}

impl Stance {
    pub fn new(at: Point, yaw: f64) -> Self {
        Self { at, yaw: wrapped(yaw), heading: direction(yaw) }
    }

    /// From the world's frame to the body's.
    #[inline]
    pub fn local(&self, point: Point) -> Point {
        let offset = point - self.at;
        Point::new(self.heading.dot(offset), self.heading.cross(offset))
    }

    /// From the body's frame to the world's.
    #[inline]
    pub fn world(&self, point: Point) -> Point {
        self.at + rotated(point, self.heading)
    }

    /// `relative` is a stance in this one's frame.
    #[inline]
    pub fn then(&self, relative: &Self) -> Self {
        let (yaw, heading) = (wrapped(self.yaw + relative.yaw), rotated(relative.heading, self.heading));
        Self { at: self.world(relative.at), yaw, heading }
    }

    #[inline]
    pub fn after(&self, twist: Twist) -> Self {
        self.then(&twist.end())
    }

    /// The one steady motion to another stance that turns by at most half a turn.
    pub fn twist_to(&self, other: &Self) -> Twist {
        let (chord, turn) = (self.local(other.at), wrapped(other.yaw - self.yaw));
        let half = direction(-turn / 2.0);
        let stretch = if turn == 0.0 { 1.0 } else { -turn / 2.0 / half.y };
        Twist { travel: rotated(chord, half) * stretch, turn }
    }
}

impl Twist {
    /// Along the heading; backward if `length` is negative.
    #[inline]
    pub fn rolling(length: f64, turn: f64) -> Self {
        Self { travel: Point::new(length, 0.0), turn }
    }

    /// A negative `share` undoes it.
    #[inline]
    pub fn scaled(self, share: f64) -> Self {
        Self { travel: self.travel * share, turn: self.turn * share }
    }

    #[inline]
    pub fn length(self) -> f64 {
        if self.travel.y == 0.0 { self.travel.x.abs() } else { self.travel.length() }
    }

    /// How far a point of the body travels.
    #[inline]
    pub fn travel_of(self, point: Point) -> f64 {
        (self.travel + point.left() * self.turn).length()
    }

    /// Where it ends, in the frame of where it begins.
    #[inline]
    pub fn end(self) -> Stance {
        if self.turn == 0.0 {
            return Stance { at: self.travel, yaw: 0.0, heading: Point::new(1.0, 0.0) };
        }
        let half = direction(self.turn / 2.0);
        let at = rotated(self.travel, half) * (2.0 * half.y / self.turn);
        Stance { at, yaw: self.turn, heading: rotated(half, half) }
    }

    /// The point that stays where it is, in the frame of where it begins. It must turn.
    #[inline]
    pub fn pivot(self) -> Point {
        self.travel.left() * (1.0 / self.turn)
    }

    /// 1 forward, -1 backward, and 0 on the spot or straight sideways.
    #[inline]
    pub fn gear(self) -> i8 {
        i8::from(self.travel.x > 0.0) - i8::from(self.travel.x < 0.0)
    }

    /// Whether `next` goes on in the same way, so that the two are one motion.
    #[inline]
    pub fn is_continued_by(self, next: Self) -> bool {
        let [one, other] = [self, next].map(|twist| [twist.travel.x, twist.travel.y, twist.turn]);
        let are_in_ratio = |a: usize, b: usize| {
            let (left, right) = (one[a] * other[b], one[b] * other[a]);
            (left - right).abs() <= 1e-12 * left.abs()
        };
        self.travel.dot(next.travel) + self.turn * next.turn > 0.0
            && are_in_ratio(0, 2)
            && are_in_ratio(0, 1)
            && are_in_ratio(1, 2)
    }

    /// This and a motion that [continues](Self::is_continued_by) it.
    pub fn with(self, next: Self) -> Self {
        Self { travel: self.travel + next.travel, turn: self.turn + next.turn }
    }
}
