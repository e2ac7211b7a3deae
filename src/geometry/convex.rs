//! Convex polygons, counter-clockwise. One may be as thin as a segment or a point, and one with no corners is empty.

use smallvec::SmallVec;

use super::predicates::side;
use super::{Bounds, Point, polygon};

/// A side is tiny if it is no longer than this share of its polygon's distance from the origin.
const TINY_SIDE: f64 = 1e-6;

pub(crate) type Convex = SmallVec<[Point; 4]>;

/// By Andrew's monotone chain.
pub(crate) fn hull(points: impl IntoIterator<Item = Point>) -> Convex {
    let mut points: SmallVec<[Point; 24]> = points.into_iter().collect();
    points.sort_unstable_by(Point::total_cmp);
    points.dedup();
    if points.len() < 3 {
        return Convex::from_slice(&points);
    }
    let mut hull = SmallVec::<[Point; 24]>::new();
    for _ in ["lower", "upper"] {
        let first = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[first..]
                && side(a, b, point) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    Convex::from_slice(&hull)
}

/// Whether a simple ring is such a polygon.
pub(crate) fn is_convex(ring: &[Point]) -> bool {
    hull(ring.iter().copied()).len() == ring.len()
}

/// Its Minkowski sum with a square that reaches `by` along each axis. Unlike a disc, that adds no arcs.
pub(crate) fn grown(corners: &[Point], by: f64) -> Convex {
    hull(corners.iter().flat_map(|&corner| Bounds::new(corner, corner).grown(by).corners()))
}

/// The part where `depth`, a linear function, is not negative.
pub(crate) fn clipped(corners: &[Point], depth: impl Fn(Point) -> f64) -> Convex {
    let mut kept = Convex::new();
    let Some(&last) = corners.last() else { return kept };
    let (mut from, mut here) = (last, depth(last));
    for &to in corners {
        let there = depth(to);
        if here * there < 0.0 {
            // From the same end whichever part is kept, so that both parts get the same corner.
            kept.push(match from.total_cmp(&to).is_lt() {
                true => from.lerp(to, here / (here - there)),
                false => to.lerp(from, there / (there - here)),
            });
        }
        if there >= 0.0 {
            kept.push(to);
        }
        (from, here) = (to, there);
    }
    // Rounding can turn a tiny side any way, and all that is beyond its line would then seem to be outside.
    let furthest = corners.iter().fold(0.0, |most, corner| corner.length_squared().max(most));
    let is_tiny = |[from, to]: [Point; 2]| (to - from).length_squared() <= TINY_SIDE.powi(2) * furthest;
    if polygon::sides(&kept).any(is_tiny) { hull(kept) } else { kept }
}

/// The part inside `other`, which has an area.
pub(crate) fn intersection(corners: &[Point], other: &[Point]) -> Convex {
    polygon::sides(other).fold(Convex::from_slice(corners), |kept, [from, to]| {
        let depth = |point: Point| (to - from).cross(point - from);
        if kept.iter().all(|&corner| depth(corner) >= 0.0) { kept } else { clipped(&kept, depth) }
    })
}

/// Whether all of `corners` is in `other`, or no further than `slack` beyond any of its sides.
pub(crate) fn is_within(corners: &[Point], other: &[Point], slack: f64) -> bool {
    polygon::sides(other).all(|[from, to]| {
        let least = -slack * from.distance(to);
        corners.iter().all(|&corner| (to - from).cross(corner - from) >= least)
    })
}

/// Whether one lies at least `gap` beyond a side of the other. With a negative gap, they may overlap by that much.
pub(crate) fn are_apart(one: &[Point], other: &[Point], gap: f64) -> bool {
    let is_beyond = |outline: &[Point], corners: &[Point]| {
        polygon::sides(outline).filter(|[from, to]| from != to).any(|[from, to]| {
            let most = -gap * from.distance(to);
            corners.iter().all(|&corner| (to - from).cross(corner - from) <= most)
        })
    };
    is_beyond(one, other) || is_beyond(other, one)
}

/// Whether it is nowhere much wider than `width`.
pub(crate) fn is_thin(corners: &[Point], width: f64) -> bool {
    corners.len() < 3
        || polygon::signed_area(corners) <= width * Bounds::around(corners.iter().copied()).diagonal()
}

/// The part of a segment that is inside, as the shares of its length at which that begins and ends.
pub(crate) fn span([from, to]: [Point; 2], corners: &[Point], slack: f64) -> Option<[f64; 2]> {
    let (mut first, mut last) = (0.0f64, 1.0f64);
    for [one, other] in polygon::sides(corners) {
        let along = other - one;
        let spare = slack * (along.x.abs() + along.y.abs());
        let (before, after) = (along.cross(from - one) + spare, along.cross(to - one) + spare);
        match (before < 0.0, after < 0.0) {
            (true, true) => return None,
            (true, false) => first = first.max(before / (before - after)),
            (false, true) => last = last.min(before / (before - after)),
            (false, false) => {}
        }
    }
    (first <= last).then_some([first, last])
}
