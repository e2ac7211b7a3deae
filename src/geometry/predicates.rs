//! Predicates whose sign is exact.

use super::Point;

/// Positive if `point` is left of the line from `from` to `to`, negative if right, zero if on it.
#[inline]
pub(crate) fn side(from: Point, to: Point, point: Point) -> f64 {
    let (along, toward) = (to - from, point - from);
    let (plus, minus) = (along.x * toward.y, along.y * toward.x);
    let estimate = plus - minus;
    if estimate.abs() > 2.0 * f64::EPSILON * (plus.abs() + minus.abs()) {
        estimate
    } else {
        exact_side(from, to, point)
    }
}

#[cold]
fn exact_side(from: Point, to: Point, point: Point) -> f64 {
    let coord = |p: Point| robust::Coord { x: p.x, y: p.y };
    robust::orient2d(coord(from), coord(to), coord(point))
}

/// Whether `point` is inside the circle through a counter-clockwise triangle by more than rounding could explain.
#[inline]
pub(crate) fn is_surely_in_circle([a, b, c]: [Point; 3], point: Point) -> bool {
    let (a, b, c) = (a - point, b - point, c - point);
    let (mut sum, mut magnitude) = (0.0, 0.0);
    for (lifted, one, other) in [(a, b, c), (b, c, a), (c, a, b)] {
        sum += lifted.length_squared() * one.cross(other);
        magnitude += lifted.length_squared() * ((one.x * other.y).abs() + (one.y * other.x).abs());
    }
    sum > 8.0 * f64::EPSILON * magnitude
}

/// The share of the way along `path` at which it crosses `line`. A point on a line counts as left of it, so
/// a polyline with a corner on `line` crosses it once.
#[inline]
pub(crate) fn crossing(path: [Point; 2], line: [Point; 2]) -> Option<f64> {
    let (before, after) = (side(line[0], line[1], path[0]), side(line[0], line[1], path[1]));
    let straddles = || (side(path[0], path[1], line[0]) >= 0.0) != (side(path[0], path[1], line[1]) >= 0.0);
    ((before >= 0.0) != (after >= 0.0) && straddles()).then(|| before / (before - after))
}
