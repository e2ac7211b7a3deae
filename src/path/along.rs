//! Places on a path, by how far along it they are.

use super::Path;
use crate::geometry::Position;

impl Path {
    pub(crate) fn position_at(&self, distance: f64) -> Position {
        position_at(&self.points, distance)
    }

    pub(crate) fn distance_to_nearest(&self, position: Position) -> f64 {
        distance_to_nearest(&self.points, position)
    }
}

/// Before a path's start that is the start, and past its goal the goal.
pub(crate) fn position_at(points: &[Position], mut distance: f64) -> Position {
    for pair in points.windows(2) {
        let length = pair[0].distance(pair[1]);
        if distance < length && length > 0.0 {
            return pair[0].lerp(pair[1], distance.max(0.0) / length);
        }
        distance -= length;
    }
    points.last().copied().unwrap_or_default()
}

/// How far along a path is its point nearest to `position`.
pub(crate) fn distance_to_nearest(points: &[Position], position: Position) -> f64 {
    let (mut travelled, mut nearest) = (0.0, (f64::INFINITY, 0.0));
    for pair in points.windows(2) {
        let (side, offset, length) = (pair[1] - pair[0], position - pair[0], pair[0].distance(pair[1]));
        if length > 0.0 {
            let along =
                ((side.ground().dot(offset.ground()) + side.z * offset.z) / length).clamp(0.0, length);
            let gap = position.distance_squared(pair[0].lerp(pair[1], along / length));
            if gap <= nearest.0 {
                nearest = (gap, travelled + along);
            }
        }
        travelled += length;
    }
    nearest.1
}
