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

/// The share of the way along `path` at which it crosses `line`. A point on a line counts as left of it, so
/// a polyline with a corner on `line` crosses it once.
#[inline]
pub(crate) fn crossing(path: [Point; 2], line: [Point; 2]) -> Option<f64> {
    let [before, after] = path.map(|end| side(line[0], line[1], end));
    let straddles = || (side(path[0], path[1], line[0]) >= 0.0) != (side(path[0], path[1], line[1]) >= 0.0);
    ((before >= 0.0) != (after >= 0.0) && straddles()).then(|| before / (before - after))
}
