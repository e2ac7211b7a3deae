//! Closed rings of corners. The last corner joins the first.

use super::predicates::side;
use super::{Bounds, Point, segment};

/// The sides of a ring, in order.
pub(crate) fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> + Clone + '_ {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Positive for a counter-clockwise ring.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    // Measured from a corner, since map coordinates would cancel.
    sides(ring).map(|[from, to]| (from - ring[0]).cross(to - ring[0])).sum::<f64>() / 2.0
}

/// The centre of area, or of the ring's extent if it has no area.
pub(crate) fn centroid(ring: &[Point]) -> Point {
    let area = signed_area(ring);
    if area == 0.0 {
        return Bounds::around(ring.iter().copied()).centre();
    }
    let moment = sides(ring).fold(Point::default(), |sum, [from, to]| {
        let (from, to) = (from - ring[0], to - ring[0]);
        sum + (from + to) * from.cross(to)
    });
    ring[0] + moment * (6.0 * area).recip()
}

/// Whether the ring winds around `point`. A point on the ring may fall either way.
pub(crate) fn contains(ring: &[Point], point: Point) -> bool {
    let winding = sides(ring).map(|[from, to]| match (from.y <= point.y, to.y <= point.y) {
        (true, false) => i32::from(side(from, to, point) > 0.0),
        (false, true) => -i32::from(side(from, to, point) < 0.0),
        _ => 0,
    });
    winding.sum::<i32>() != 0
}

/// The distance between the areas of two rings: 0 if they meet.
pub(crate) fn gap(one: &[Point], other: &[Point]) -> f64 {
    if contains(one, other[0]) || contains(other, one[0]) {
        return 0.0;
    }
    outline_gap(one, other)
}

/// The distance between the sides of two rings.
pub(crate) fn outline_gap(one: &[Point], other: &[Point]) -> f64 {
    sides(one).flat_map(|a| sides(other).map(move |b| segment::gap(a, b))).fold(f64::INFINITY, f64::min)
}

/// The part of the ring where `depth`, a linear function, is not negative. Windings there are kept.
pub(crate) fn clip(ring: &[Point], depth: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::with_capacity(ring.len() + 2);
    for [from, to] in sides(ring) {
        let (here, there) = (depth(from), depth(to));
        if here >= 0.0 {
            kept.push(from);
        }
        if here * there < 0.0 {
            // From the nearer end, which keeps precision when the other is very far away.
            let near_first = here.abs() <= there.abs();
            kept.push(if near_first {
                from.lerp(to, here / (here - there))
            } else {
                to.lerp(from, there / (there - here))
            });
        }
    }
    kept
}

/// Its part within a rectangle.
pub(crate) fn within(ring: &[Point], bounds: Bounds) -> std::borrow::Cow<'_, [Point]> {
    if ring.iter().all(|&corner| bounds.contains(corner)) {
        return ring.into();
    }
    let ring = clip(ring, |point| point.x - bounds.min.x);
    let ring = clip(&ring, |point| bounds.max.x - point.x);
    let ring = clip(&ring, |point| point.y - bounds.min.y);
    clip(&ring, |point| bounds.max.y - point.y).into()
}

/// The ring without a corner that repeats its predecessor, nor a last corner that repeats the first.
pub(crate) fn without_repeats(mut ring: Vec<Point>) -> Vec<Point> {
    ring.dedup();
    while ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring
}
