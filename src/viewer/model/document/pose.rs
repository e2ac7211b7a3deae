//! An obstacle's place, turn and size: those of the box around it that is square to its first side.

use super::placement::{is_round, rotated, shifted, with_body};
use crate::geometry::vector::Matrix;
use crate::geometry::{Bounds, Point};
use crate::scene::Obstacle;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Pose {
    pub centre: Point,
    /// Counter-clockwise.
    pub radians: f64,
    pub size: Point,
}

impl Pose {
    /// The pose of one obstacle, or of several that are handled as one.
    pub fn of<'a>(obstacles: impl Iterator<Item = &'a Obstacle>) -> Option<Self> {
        let obstacles: Vec<_> = obstacles.collect();
        let corners: Vec<Point> =
            obstacles.iter().flat_map(|obstacle| &obstacle.footprint).copied().collect();
        let origin = *corners.first()?;
        let first_side = *corners.get(1)? - origin;
        let radians = if is_round(obstacles[0]) { 0.0 } else { Point::new(1.0, 0.0).angle_to(first_side) };
        let extent = Bounds::around(corners.iter().map(|&corner| (corner - origin).turned(-radians)));
        Some(Self { centre: origin + extent.centre().turned(radians), radians, size: extent.size() })
    }

    /// The point at these shares of the size from the centre; a corner is at a half of each.
    pub fn point(&self, shares: Point) -> Point {
        self.centre + Point::new(shares.x * self.size.x, shares.y * self.size.y).turned(self.radians)
    }

    fn shares(&self, point: Point) -> Point {
        let offset = (point - self.centre).turned(-self.radians);
        Point::new(offset.x / self.size.x, offset.y / self.size.y)
    }

    /// The pose with the corner at `shares` pulled to `target`, and the opposite one where it was.
    pub fn stretched(&self, shares: Point, target: Point, least: f64, keeps_shape: bool) -> Self {
        let anchor = self.point(-shares);
        let reach = (target - anchor).turned(-self.radians);
        let size = Point::new((2.0 * shares.x * reach.x).max(least), (2.0 * shares.y * reach.y).max(least));
        let size =
            if keeps_shape { self.size * (size.x / self.size.x).max(size.y / self.size.y) } else { size };
        Self { centre: Self { centre: anchor, size, ..*self }.point(shares), size, ..*self }
    }

    /// The obstacle as it would be if this pose were `other`. A body keeps its size.
    pub fn carry(&self, obstacle: &Obstacle, other: Self) -> Obstacle {
        // A plain move keeps sides exactly parallel to the axes.
        if (other.radians, other.size) == (self.radians, self.size) {
            return shifted(obstacle, other.centre - self.centre);
        }
        if let Some(body) = obstacle.body() {
            let turn = Matrix::from_rotation_z(other.radians - self.radians);
            return shifted(
                &with_body(obstacle, rotated(body, self.centre.at(0.0), turn)),
                other.centre - self.centre,
            );
        }
        obstacle.reshaped(|corner| other.point(self.shares(corner)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_box_gives_its_pose_back_and_stretches_from_the_opposite_corner() {
        let original = Obstacle::rectangle(Point::new(50.0, 20.0), Point::new(8.0, 2.0), 0.5);
        let pose = Pose::of([&original].into_iter()).unwrap();
        assert!(
            pose.centre.distance(Point::new(50.0, 20.0)) + pose.size.distance(Point::new(8.0, 2.0)) < 1e-9
        );
        assert!((pose.radians - 0.5).abs() < 1e-9);
        let target = Point::new(55.0, 30.0);
        let stretched = pose.carry(&original, pose.stretched(Point::new(0.5, 0.5), target, 0.1, false));
        assert!(stretched.footprint[0].distance(original.footprint[0]) < 1e-9);
        assert!(stretched.footprint[2].distance(target) < 1e-9);
    }
}
