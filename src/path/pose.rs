//! A path as poses for a controller to follow.

use super::Path;
use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::limits;

/// A place on a path, and the way that the path goes there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The place.
    pub position: Position,
    /// How far along the path it is.
    pub distance: f64,
    /// The heading, in radians counter-clockwise from the x axis. A vertical leg has that of the leg beside it.
    pub yaw: f64,
}

impl Path {
    /// A pose at each corner, or else poses evenly spaced from end to end, as far apart as `spacing` allows.
    ///
    /// # Errors
    /// If `spacing` is not above 0, or would make more than ten million poses.
    pub fn poses(&self, spacing: Option<f64>) -> Result<Vec<Pose>> {
        let yaw_of = |leg: &[Position]| {
            let along = leg[1].ground() - leg[0].ground();
            (along.length() > 0.0).then(|| libm::atan2(along.y, along.x))
        };
        let (mut distance, mut yaw) = (0.0, self.points.windows(2).find_map(yaw_of).unwrap_or_default());
        let at_corner = |(place, &position): (usize, &Position)| {
            distance += self.points[place.saturating_sub(1)].distance(position);
            yaw = self.points.get(place..place + 2).and_then(yaw_of).unwrap_or(yaw);
            Pose { position, distance, yaw }
        };
        let corners: Vec<_> = self.points.iter().enumerate().map(at_corner).collect();
        let Some((spacing, &last)) = spacing.zip(corners.last()) else { return Ok(corners) };
        ensure!(spacing > 0.0, "the spacing must be above 0, not {spacing}");
        let steps = (last.distance / spacing).ceil();
        ensure!(
            steps <= limits::POSES as f64,
            "a spacing of {spacing} makes more than {} poses",
            limits::POSES
        );
        let spaced = (0..steps as usize).map(|step| {
            let distance = last.distance * step as f64 / steps;
            let next = corners.partition_point(|corner| corner.distance <= distance);
            let (before, after) = (corners[next - 1], corners[next]);
            let share = (distance - before.distance) / (after.distance - before.distance);
            Pose { position: before.position.lerp(after.position, share), distance, yaw: before.yaw }
        });
        Ok(spaced.chain([last]).collect())
    }
}
