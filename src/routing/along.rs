//! Places on a path, by how far along it they are.

use super::Path;
use crate::geometry::Position;

impl Path {
    /// Before its start that is the start, and past its goal the goal.
    pub(crate) fn position_at(&self, mut distance: f64) -> Position {
        for pair in self.points.windows(2) {
            let length = pair[0].distance(pair[1]);
            if distance < length && length > 0.0 {
                return pair[0].lerp(pair[1], distance.max(0.0) / length);
            }
            distance -= length;
        }
        self.points.last().copied().unwrap_or_default()
    }

    /// How far along it is its point nearest to `position`.
    pub(crate) fn distance_to_nearest(&self, position: Position) -> f64 {
        let (mut travelled, mut nearest) = (0.0, (f64::INFINITY, 0.0));
        for pair in self.points.windows(2) {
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
}
