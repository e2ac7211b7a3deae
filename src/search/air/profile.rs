//! A flight path's height profile: the upper convex hull of what it must clear, over the distance along the ground.
//!
//! ```text
//!   z        ●───────●
//!   │      ╱ ####  ○ ##╲         ● a constraint that is a vertex of the hull
//!   │    ╱   #### ## ##  ╲       ○ one that is not
//!   start    #### ## ##   goal
//! ```

use crate::geometry::Point;

/// A height to clear, at a distance along the path.
#[derive(Clone, Copy, Default)]
pub(super) struct Constraint {
    /// The distance and the height.
    pub at: Point,
    /// The height of the roof that makes it.
    pub roof: f64,
    /// The direction of that roof's edge, seen from above.
    pub edge: Point,
}

/// A vertex of the hull, and the length of the flight path up to it.
#[derive(Clone, Copy)]
pub(super) struct HullVertex {
    pub constraint: Constraint,
    pub length: f64,
}

impl HullVertex {
    pub fn start(z: f64) -> Self {
        Self { constraint: Constraint { at: Point::new(0.0, z), ..Constraint::default() }, length: 0.0 }
    }
}

/// The index of the last vertex that stays on the hull if `next` is added beyond them all.
#[inline]
fn last_before(hull: &[HullVertex], next: Point) -> usize {
    let is_needed = |&place: &usize| {
        let (before, own) = (hull[place - 1].constraint.at, hull[place].constraint.at);
        let turn = (own - before).cross(next - before);
        turn < 0.0 || turn == 0.0 && own.y > next.y && own.y > before.y
    };
    (1..hull.len()).rev().find(is_needed).unwrap_or(0)
}

/// The vertex from which the path would go straight to `next`.
#[inline]
pub(super) fn vertex_before(hull: &[HullVertex], next: Point) -> &HullVertex {
    &hull[last_before(hull, next)]
}

/// The length of the flight path if it ended at `next`.
#[inline]
pub(super) fn length_to(hull: &[HullVertex], next: Point) -> f64 {
    let last = vertex_before(hull, next);
    last.length + last.constraint.at.distance(next)
}

/// Adds a constraint beyond all the vertices, as in Andrew's monotone chain.
pub(super) fn extend(hull: &mut Vec<HullVertex>, constraint: Constraint) {
    hull.truncate(last_before(hull, constraint.at) + 1);
    let last = hull[hull.len() - 1];
    if last.constraint.at != constraint.at {
        hull.push(HullVertex {
            constraint,
            length: last.length + last.constraint.at.distance(constraint.at),
        });
    }
}

/// The height at a distance along the ground. Beyond the hull's end, the height of that end.
pub(super) fn height_at(hull: &[HullVertex], distance: f64) -> f64 {
    let next = hull.partition_point(|vertex| vertex.constraint.at.x <= distance).clamp(1, hull.len());
    match (hull[next - 1].constraint.at, hull.get(next).map(|vertex| vertex.constraint.at)) {
        (before, Some(after)) => before.lerp(after, (distance - before.x) / (after.x - before.x)).y,
        (last, None) => last.y,
    }
}
