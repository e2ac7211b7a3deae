//! Flights over a town on slopes. Rising never brings a path nearer to a prism, so it is found among the buildings
//! alone, and then lifted over the ground.

use crate::geometry::{Point, Position};
use crate::scene::Relief;

/// A point that is no further than this above the line between its neighbours is not a corner of the profile.
const STRAIGHT: f64 = 1e-9;

/// The same path seen from above, at the lowest heights that are no lower than its own, are `least` above the ground,
/// and never dip. That is the upper convex hull of its profile, the plot of height against distance.
pub(super) fn lifted(relief: &Relief, points: Vec<Position>, least: f64, ceiling: f64) -> Vec<Position> {
    let (mut profile, mut travelled, mut is_low) = (Vec::new(), 0.0, false);
    for &[from, to] in points.array_windows() {
        for (place, ground) in relief.along([from, to]) {
            let z = place.z.max((ground + least).min(ceiling));
            is_low |= z > place.z;
            let is_corner = place == from || place == to;
            profile.push((
                Point::new(travelled + from.ground().distance(place.ground()), z),
                place,
                is_corner,
            ));
        }
        travelled += from.ground().distance(to.ground());
    }
    if !is_low {
        return points;
    }
    let mut hull: Vec<usize> = Vec::new();
    for (index, &(next, ..)) in profile.iter().enumerate() {
        let is_under = |&[a, b]: &[usize; 2]| {
            let [a, b] = [profile[a].0, profile[b].0];
            (b - a).cross(next - a) >= -STRAIGHT * (next.x - a.x)
        };
        while hull.last_chunk().is_some_and(is_under) {
            hull.pop();
        }
        hull.push(index);
    }
    let mut lifted = vec![points[0], profile[0].1.ground().at(profile[0].0.y)];
    for &[first, last] in hull.array_windows() {
        let (from, to) = (profile[first].0, profile[last].0);
        let corners = profile[first + 1..last].iter().filter(|(.., is_corner)| *is_corner && to.x > from.x);
        lifted.extend(corners.map(|(at, place, _)| {
            place.ground().at(from.lerp(to, (at.x - from.x) / (to.x - from.x)).y.max(at.y))
        }));
        lifted.push(profile[last].1.ground().at(to.y));
    }
    lifted.extend(points.last());
    lifted.dedup();
    lifted
}
