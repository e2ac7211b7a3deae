//! A start and a goal for a map that has none.

use super::Prisms;
use super::cells::Regions;
use crate::geometry::mesh::Triangle;
use crate::geometry::{Bounds, Point, Position};
use crate::scene::Scene;
use crate::space::Partition;

impl Prisms {
    /// Two open places far apart in the largest connected piece of free ground. In a spatial scene they are a tenth of
    /// the way up the band.
    pub(super) fn far_ends(&self, scene: &Scene) -> Option<[Position; 2]> {
        let mesh = &self.space.terrain.mesh;
        let pieces = Regions::flood(&self.space, 0.0, |_| true);
        let mut areas = vec![0.0; pieces.count];
        for triangle in mesh.triangles() {
            if let Some(piece) = pieces.of(triangle) {
                areas[piece] += mesh.area(triangle);
            }
        }
        let largest = (0..pieces.count).max_by(|&a, &b| areas[a].total_cmp(&areas[b]))?;
        let inscribed_circle = |triangle: Triangle| {
            let [a, b, c] = mesh.corners(triangle);
            let (across_b, across_c) = (a.distance(c), a.distance(b));
            let perimeter = b.distance(c) + across_b + across_c;
            (
                a + ((b - a) * across_b + (c - a) * across_c) * perimeter.recip(),
                2.0 * mesh.area(triangle) / perimeter,
            )
        };
        let mut circles: Vec<_> = mesh
            .triangles()
            .filter(|&triangle| pieces.of(triangle) == Some(largest))
            .map(inscribed_circle)
            .collect();
        circles.sort_by(|one, other| other.1.total_cmp(&one.1));
        let large = circles
            .iter()
            .take_while(|circle| circle.1 >= 0.3 * circles[0].1)
            .count()
            .max(2)
            .min(circles.len());
        circles.truncate(large);
        let ((floor, ceiling), robot) = (scene.band(), scene.route.unwrap_or_default());
        let z = floor + (ceiling - floor) / 10.0;
        let mut prefer = |is_better: &dyn Fn(Point, f64) -> bool| {
            let better: Vec<_> =
                circles.iter().copied().filter(|&(at, inradius)| is_better(at, inradius)).collect();
            if better.len() >= 2 {
                circles = better;
            }
        };
        for wanted in [robot.radius, robot.clearance()] {
            prefer(&|at, inradius| {
                inradius >= wanted || self.distances().along_below(at.at(z), at.at(z), wanted) >= wanted
            });
        }
        // On the ground, a path round the outside of everything shows little.
        let extent = Bounds::around(scene.obstacles.iter().flat_map(|obstacle| obstacle.extent().corners()));
        prefer(&|at, _| scene.is_spatial() || extent.contains(at));
        let farthest = |from: Point| {
            circles.iter().map(|circle| circle.0).max_by(|a, b| a.distance(from).total_cmp(&b.distance(from)))
        };
        let one = farthest(circles[0].0)?;
        let other = farthest(one)?;
        Some(if one.x <= other.x { [one, other] } else { [other, one] }.map(|end| end.at(z)))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Detection, Passages, RouteSettings, Scene};

    #[test]
    fn the_ends_have_room_for_the_robot_and_its_margin() {
        let mut scene = Scene::load("scenes/floor-plan.ron").unwrap();
        let passages = Passages::new(&scene, Detection::default()).unwrap();
        for radius in [0.2, 0.4, 0.6] {
            scene.route = Some(RouteSettings::new(radius));
            let (start, goal) = passages.suggest_ends(&scene).unwrap();
            assert!(
                [start, goal].iter().all(|&end| passages.distances().at(end) >= 2.0 * radius),
                "{radius}"
            );
        }
    }
}
