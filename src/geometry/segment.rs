//! Distances to straight segments in the plane.

use super::Point;
use super::predicates::crossing;

/// Where the perpendicular from `point` meets the segment's line: 0 at its first end, 1 at its second.
#[inline]
pub(crate) fn foot_share([from, to]: [Point; 2], point: Point) -> f64 {
    let along = to - from;
    let length_squared = along.length_squared();
    if length_squared > 0.0 { (point - from).dot(along) / length_squared } else { 0.0 }
}

/// The foot of that perpendicular. It is exact on a line along an axis, so round input gives round gates.
pub(crate) fn foot(line @ [from, to]: [Point; 2], point: Point) -> Point {
    match (from.x == to.x, from.y == to.y) {
        (true, _) => Point::new(from.x, point.y),
        (_, true) => Point::new(point.x, from.y),
        _ => from.lerp(to, foot_share(line, point)),
    }
}

/// The point of the segment nearest to `point`.
#[inline]
pub(crate) fn nearest(segment: [Point; 2], point: Point) -> Point {
    match foot_share(segment, point) {
        ..=0.0 => segment[0],
        1.0.. => segment[1],
        share => segment[0].lerp(segment[1], share),
    }
}

/// The distance from `point` to the segment.
pub(crate) fn distance(segment: [Point; 2], point: Point) -> f64 {
    nearest(segment, point).distance(point)
}

/// The distance between two segments.
pub(crate) fn gap(one: [Point; 2], other: [Point; 2]) -> f64 {
    if crossing(one, other).is_some() {
        return 0.0;
    }
    let ends_to = |ends: [Point; 2], segment| distance(segment, ends[0]).min(distance(segment, ends[1]));
    ends_to(one, other).min(ends_to(other, one))
}
