//! A shortest path seen from above, made of tangents and of arcs round corners, and the polyline that approximates it.

use std::f64::consts::PI;

use crate::geometry::Point;
use crate::geometry::mesh::Triangle;
use crate::path::Turn;

/// The greatest turn between the segments that approximate an arc. They are at most 0.25% longer than it.
pub(super) const ARC_STEP: f64 = PI / 18.0;
/// An arc of negligible radius becomes one vertex, unless it turns by more than this, which would put that far out.
const SHARPEST_CORNER: f64 = 0.9 * PI;
/// After this many halvings, the segments lie on the arc to within rounding.
const MOST_HALVINGS: u32 = 20;
/// A turn by a smaller angle is only rounding error.
const NO_TURN: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(crate) struct Bend {
    pub centre: Point,
    /// The radius: positive for a turn to the left, negative for one to the right.
    pub offset: f64,
    /// The headings before and after.
    pub headings: [Point; 2],
    /// A triangle between the centre and the arc's beginning.
    pub triangle: Triangle,
}

pub(crate) struct TangentPath {
    /// The index of the start that it begins at.
    pub first: usize,
    pub ends: [Point; 2],
    pub bends: Vec<Bend>,
    pub length: f64,
}

/// The angle between two unit vectors.
#[inline]
pub(crate) fn angle_between(one: Point, other: Point) -> f64 {
    // The series for an arc from its chord is good to 1e-6 for chords below 1/2. A larger angle is halved first.
    let (mut squared, mut chords) = ((one - other).length_squared(), 1.0);
    while squared >= 0.25 {
        (squared, chords) = (2.0 - (4.0 - squared).max(0.0).sqrt(), 2.0 * chords);
    }
    chords
        * squared.sqrt()
        * (1.0 + squared * (1.0 / 24.0 + squared * (3.0 / 640.0 + squared * (5.0 / 7168.0))))
}

impl Bend {
    pub fn arc(&self) -> Turn {
        Turn {
            centre: self.centre,
            ends: self.headings.map(|heading| self.point_at(heading)),
            is_left: self.offset > 0.0,
        }
    }

    fn point_at(&self, heading: Point) -> Point {
        self.centre - heading.left() * self.offset
    }

    /// Where the tangents with these headings meet.
    fn corner_between(&self, [one, other]: [Point; 2]) -> Point {
        self.point_at((one + other) * (1.0 + one.dot(other)).recip())
    }

    /// Adds vertices outside the arc between two headings, and bisects the arc wherever a segment fails `is_clear`.
    fn add_corners(
        &self,
        [one, other]: [Point; 2],
        halvings: u32,
        is_clear: &impl Fn([Point; 2]) -> bool,
        corners: &mut Vec<Point>,
    ) -> Option<()> {
        let corner = self.corner_between([one, other]);
        if is_clear([self.point_at(one), corner]) && is_clear([corner, self.point_at(other)]) {
            corners.push(corner);
            return Some(());
        }
        let (middle, halvings) = ((one + other).unit(), halvings.checked_sub(1)?);
        self.add_corners([one, middle], halvings, is_clear, corners)?;
        self.add_corners([middle, other], halvings, is_clear, corners)
    }
}

impl TangentPath {
    /// The path as a polyline that lies outside its arcs. Round a bend that `is_crowded`, each segment must pass
    /// `is_clear`; `None` if the arc itself does not. An arc with a radius up to `tiny` becomes a sharp corner.
    pub fn polyline(
        &self,
        tiny: f64,
        is_crowded: impl Fn(&Bend) -> bool,
        is_clear: impl Fn(&Bend, [Point; 2]) -> bool,
    ) -> Option<Vec<Point>> {
        let mut corners = Vec::with_capacity(2 + 3 * self.bends.len());
        corners.push(self.ends[0]);
        for bend in &self.bends {
            let [mut heading, last] = bend.headings;
            let step = if bend.offset.abs() <= tiny { SHARPEST_CORNER } else { ARC_STEP };
            let (turn, is_crowded) = (angle_between(heading, last), is_crowded(bend));
            let steps = (turn / step) as u32 + 1;
            for left in (0..steps).rev() {
                let next = if left == 0 {
                    last
                } else {
                    heading.turned((turn / f64::from(steps)).copysign(bend.offset))
                };
                bend.add_corners(
                    [heading, next],
                    MOST_HALVINGS,
                    &|side| !is_crowded || is_clear(bend, side),
                    &mut corners,
                )?;
                heading = next;
            }
        }
        corners.push(self.ends[1]);
        Some(without_straight_corners(corners))
    }
}

/// A path that grazes a row of corners has a bend at each, but does not turn there.
fn without_straight_corners(mut corners: Vec<Point>) -> Vec<Point> {
    let mut kept = 1;
    for next in 1..corners.len() {
        let is_straight = corners.get(next + 1).is_some_and(|&after| {
            let (before, after) = (corners[next] - corners[kept - 1], after - corners[next]);
            before.cross(after).abs() <= NO_TURN * before.dot(after)
        });
        if !is_straight {
            corners[kept] = corners[next];
            kept += 1;
        }
    }
    corners.truncate(kept);
    corners
}
