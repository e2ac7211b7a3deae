//! Keeps a flight above what is under it: a town's slopes, and the surface under an end that hovers low. Rising never
//! brings a path nearer to a prism, so it is found among the buildings alone, and then lifted.

use super::Air;
use crate::geometry::{Point, Position};
use crate::search::SLANT;
use crate::space::FreeSpace;

/// A point that is no further than this above the line between its neighbours is not a corner of the profile.
const STRAIGHT: f64 = 1e-9;

/// A place on a path's profile, which is the plot of its height against its distance along the ground.
/// It comes with its position, and whether that is a corner of the path.
type Sample = (Point, Position, bool);

impl Air {
    /// The same path seen from above, at the lowest heights that are no lower than its own, keep `wanted` and the band's
    /// floor above the ground, and never dip. From an end that has less under it, the path gains that at a slant.
    pub(super) fn over_surfaces(&self, mut points: Vec<Position>, wanted: f64) -> Vec<Position> {
        let length: f64 = points.array_windows().map(|[from, to]| from.ground().distance(to.ground())).sum();
        let mut is_low = false;
        // Each turn mends the front of the list, reverses it, and gives that end's height above the ground.
        let [at_start, at_goal] = [(); 2].map(|()| {
            let (end, ground) =
                (points[0], self.relief.as_ref().map_or(0.0, |relief| relief.at(points[0].ground())));
            let lacking = wanted - (end.z - self.airspace.surface_under(end).max(ground));
            let rise = lacking.min(self.ceiling - end.z).min(SLANT * length / 2.0);
            is_low |= rise > self.navmesh.tolerances.stepped() && add_slant(&mut points, rise);
            points.reverse();
            end.z - ground
        });
        if !is_low && self.relief.is_none() {
            return points;
        }
        let (mut profile, mut travelled) = (Vec::<Sample>::new(), 0.0);
        for &[from, to] in points.array_windows() {
            let on_slopes = self.relief.iter().flat_map(|relief| relief.along([from, to]));
            let on_flat =
                [from, to].into_iter().filter(|_| self.relief.is_none()).map(|at| (at, f64::NEG_INFINITY));
            for (place, ground) in on_slopes.chain(on_flat) {
                let distance = travelled + from.ground().distance(place.ground());
                let gained = (at_start + SLANT * distance).min(at_goal + SLANT * (length - distance));
                let z = place.z.max((ground + self.airspace.floor.max(wanted.min(gained))).min(self.ceiling));
                is_low |= z > place.z;
                profile.push((Point::new(distance, z), place, place == from || place == to));
            }
            travelled += from.ground().distance(to.ground());
        }
        if is_low { over_hull(&points, &profile) } else { points }
    }
}

/// Adds the corner at which a slant from the first point has gained `rise`, unless the path is that high there already.
/// Returns whether it did.
fn add_slant(points: &mut Vec<Position>, rise: f64) -> bool {
    let (z, mut left) = (points[0].z + rise, rise / SLANT);
    for (index, &[from, to]) in points.array_windows().enumerate() {
        let length = from.ground().distance(to.ground());
        if left < length {
            let own = from.lerp(to, left / length);
            if own.z < z {
                points.insert(index + 1, Position { z, ..own });
            }
            return own.z < z;
        }
        left -= length;
    }
    false
}

/// The path along the upper convex hull of its profile.
fn over_hull(points: &[Position], profile: &[Sample]) -> Vec<Position> {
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
