//! A flight seen from the side: the upper hull of what it must clear, over the distance along its track.

use crate::geometry::Point;

/// A height to clear, at a distance along the track.
#[derive(Clone, Copy, Default)]
pub(super) struct Hurdle {
    /// The distance and the height.
    pub at: Point,
    /// The height of the roof that makes it.
    pub roof: f64,
    /// The direction of that roof's edge, seen from above.
    pub edge: Point,
}

/// A corner of the hull, and the length of the flight to it.
#[derive(Clone, Copy)]
pub(super) struct Summit {
    pub hurdle: Hurdle,
    pub flown: f64,
}

impl Summit {
    pub fn start(z: f64) -> Self {
        Self { hurdle: Hurdle { at: Point::new(0.0, z), ..Hurdle::default() }, flown: 0.0 }
    }
}

/// The index of the summit from which the flight would go straight on to `next`, which lies beyond them all.
#[inline]
fn last_before(hull: &[Summit], next: Point) -> usize {
    let is_needed = |&place: &usize| {
        let (before, own) = (hull[place - 1].hurdle.at, hull[place].hurdle.at);
        let turn = (own - before).cross(next - before);
        turn < 0.0 || turn == 0.0 && own.y > next.y && own.y > before.y
    };
    (1..hull.len()).rev().find(is_needed).unwrap_or(0)
}

/// The summit from which the flight would go straight on to `next`.
#[inline]
pub(super) fn summit_before(hull: &[Summit], next: Point) -> &Summit {
    &hull[last_before(hull, next)]
}

/// The length of the flight that ends at `next`.
#[inline]
pub(super) fn length_to(hull: &[Summit], next: Point) -> f64 {
    let last = summit_before(hull, next);
    last.flown + last.hurdle.at.distance(next)
}

/// Adds a hurdle that lies beyond all the summits.
pub(super) fn extend(hull: &mut Vec<Summit>, hurdle: Hurdle) {
    hull.truncate(last_before(hull, hurdle.at) + 1);
    let last = hull[hull.len() - 1];
    if last.hurdle.at != hurdle.at {
        hull.push(Summit { hurdle, flown: last.flown + last.hurdle.at.distance(hurdle.at) });
    }
}

/// The height at a distance along the track, of a hull that goes on at least that far.
pub(super) fn height_at(hull: &[Summit], distance: f64) -> f64 {
    let next = hull.partition_point(|summit| summit.hurdle.at.x <= distance).clamp(1, hull.len());
    match (hull[next - 1].hurdle.at, hull.get(next).map(|summit| summit.hurdle.at)) {
        (before, Some(after)) => before.lerp(after, (distance - before.x) / (after.x - before.x)).y,
        (last, None) => last.y,
    }
}
