//! A start and a goal for a map that has none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use super::Prisms;
use super::cells::Regions;
use super::navmesh::Navmesh;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Mesh, Triangle};
use crate::geometry::{Bounds, Point, Position};
use crate::scene::{RouteSettings, Scene};

/// How many of the largest triangles are tried for a robot that drives, and how many rays are cast from each.
const PLACES: usize = 2000;
const DIRECTIONS: u32 = 8;

/// A point, and the triangle that it is in.
type Place = (Triangle, Point);

/// The middles of the free triangles, and which of them a robot gets between.
pub(crate) struct Candidates<'a> {
    navmesh: &'a Navmesh,
    robot: RouteSettings,
    parts: Regions,
    /// Each with the radius of its inscribed circle, the largest first.
    places: Vec<(Place, f64)>,
}

/// What only the 3D world knows.
pub(crate) struct Surroundings<'a> {
    /// Whether a face is an obstacle's, and not a drop or the end of the world.
    pub is_wall: &'a dyn Fn(Edge) -> bool,
    /// It is false inside a closed mesh.
    pub is_usable: &'a dyn Fn(Triangle, Point) -> bool,
}

fn inscribed_circle(mesh: &Mesh, triangle: Triangle) -> (Point, f64) {
    let [a, b, c] = mesh.corners(triangle);
    let (across_b, across_c) = (a.distance(c), a.distance(b));
    let perimeter = b.distance(c) + across_b + across_c;
    (a + ((b - a) * across_b + (c - a) * across_c) * perimeter.recip(), 2.0 * mesh.area(triangle) / perimeter)
}

/// Keeps the better places, if there are two.
fn prefer<T: Copy>(places: &mut Vec<T>, is_better: impl Fn(&T) -> bool) {
    let better: Vec<_> = places.iter().copied().filter(is_better).collect();
    if better.len() >= 2 {
        *places = better;
    }
}

impl<'a> Candidates<'a> {
    pub fn new(navmesh: &'a Navmesh, robot: RouteSettings) -> Self {
        let mesh = navmesh.mesh();
        let free = mesh.triangles().filter(|&triangle| navmesh.height(triangle) == 0.0);
        let circle = |triangle| {
            let (centre, radius) = inscribed_circle(mesh, triangle);
            ((triangle, centre), radius)
        };
        let mut places: Vec<_> = free.map(circle).collect();
        places.sort_by(|one, other| other.1.total_cmp(&one.1));
        let parts = Regions::flood(&navmesh.space, 0.0, |edge| Self::lets_through(navmesh, edge, &robot));
        Self { navmesh, robot, parts, places }
    }

    fn lets_through(navmesh: &Navmesh, edge: Edge, robot: &RouteSettings) -> bool {
        let least = robot.min_width.max(2.0 * navmesh.tolerances.circle(robot.radius));
        navmesh.space.gate_on(edge).is_none_or(|gate| navmesh.space.gates[gate as usize].width > least)
    }

    fn has_room(&self, (triangle, point): Place, wanted: f64) -> bool {
        self.navmesh.clearance_from(&Frame::at(point), triangle, 0.0, wanted) >= wanted
    }

    /// Keeps the places of the part whose triangles have the most area, each weighed as given.
    fn keep_best_part<T>(&self, places: &mut Vec<(Place, T)>, weight: impl Fn(&T) -> f64) -> Option<()> {
        let (mut scores, part) = (vec![0.0; self.parts.count], |place: &Place| self.parts.of(place.0));
        for (place, own) in places.iter() {
            scores[part(place)?] += self.navmesh.mesh().area(place.0) * weight(own);
        }
        let best = (0..scores.len()).max_by(|&one, &other| scores[one].total_cmp(&scores[other]))?;
        places.retain(|(place, _)| part(place) == Some(best));
        Some(())
    }

    /// Two open places far apart in the largest part. They are in `wanted` if they can be.
    fn in_the_open(mut self, wanted: Bounds) -> Option<[Point; 2]> {
        let mut places = std::mem::take(&mut self.places);
        self.keep_best_part(&mut places, |_| 1.0)?;
        let large = places.iter().take_while(|place| place.1 >= 0.3 * places[0].1).count();
        places.truncate(large.max(2));
        for wanted in [self.robot.radius, self.robot.clearance()] {
            prefer(&mut places, |&(place, inradius)| inradius >= wanted || self.has_room(place, wanted));
        }
        prefer(&mut places, |((_, at), _)| wanted.contains(*at));
        let farthest = |from: Point| {
            places.iter().map(|((_, at), _)| *at).max_by(|a, b| a.distance(from).total_cmp(&b.distance(from)))
        };
        let one = farthest(places.first()?.0.1)?;
        let other = farthest(one)?;
        Some(if one.x <= other.x { [one, other] } else { [other, one] })
    }

    /// Two places that are a long drive apart, indoors if there is an indoors.
    pub fn for_a_drive(self, surroundings: &Surroundings) -> Option<[Place; 2]> {
        let mut places: Vec<_> = self.places.iter().map(|&(place, _)| place).take(PLACES).collect();
        // With a little to spare, since they are printed to a few digits.
        prefer(&mut places, |&place| self.has_room(place, 1.1 * self.robot.radius));
        prefer(&mut places, |&(triangle, point)| (surroundings.is_usable)(triangle, point));
        let mut rated: Vec<_> =
            places.into_iter().map(|place| (place, self.enclosure(place, surroundings))).collect();
        self.keep_best_part(&mut rated, |&enclosure| f64::from(1 + enclosure.pow(3)))?;
        let indoors = rated.iter().filter(|&&(_, enclosure)| enclosure + 1 >= DIRECTIONS);
        let area = |places: &mut dyn Iterator<Item = &(Place, u32)>| {
            places.map(|(place, _)| self.navmesh.mesh().area(place.0)).sum::<f64>()
        };
        // A nook in the open is no indoors.
        if 8.0 * area(&mut indoors.clone()) > area(&mut rated.iter()) {
            rated = indoors.copied().collect();
        }
        let mut places: Vec<_> = rated.into_iter().map(|(place, _)| place).collect();
        prefer(&mut places, |&place| self.has_room(place, 1.1 * self.robot.clearance()));
        let one = self.furthest(*places.first()?, &places);
        let other = self.furthest(one, &places);
        Some(if one.1.x <= other.1.x { [one, other] } else { [other, one] })
    }

    /// How many rays from a place end at a wall.
    fn enclosure(&self, (first, point): Place, surroundings: &Surroundings) -> u32 {
        let (mesh, reach) = (self.navmesh.mesh(), Point::new(self.navmesh.mesh().bounds.diagonal(), 0.0));
        let is_stopped = |turn: &u32| {
            let ray = [point, point + reach.turned(TAU * (f64::from(*turn) + 0.25) / f64::from(DIRECTIONS))];
            let mut last = first;
            mesh.walk(ray, first, None, |entry, _| {
                let is_free = self.navmesh.height(entry.triangle()) == 0.0;
                last = if is_free { entry.triangle() } else { last };
                is_free
            });
            let is_exit = |&edge: &Edge| {
                self.navmesh.height_beyond(edge) > 0.0
                    && crate::geometry::predicates::crossing(ray, mesh.segment(edge)).is_some()
            };
            last.edges().into_iter().find(is_exit).is_some_and(surroundings.is_wall)
        };
        (0..DIRECTIONS).filter(is_stopped).count() as u32
    }

    /// The one of the `places` that is furthest from another, by way of the triangles' middles.
    fn furthest(&self, from: Place, places: &[Place]) -> Place {
        let mesh = self.navmesh.mesh();
        let (mut distances, mut queue) = (mesh.per_triangle(None), BinaryHeap::from([Reverse((0, from.0))]));
        while let Some(Reverse((bits, triangle))) = queue.pop() {
            if distances[triangle].is_none() {
                distances[triangle] = Some(bits);
                let is_open = |&edge: &Edge| {
                    self.navmesh.height_beyond(edge) == 0.0
                        && Self::lets_through(self.navmesh, edge, &self.robot)
                };
                for next in triangle
                    .edges()
                    .into_iter()
                    .filter(is_open)
                    .filter_map(|edge| mesh.twin(edge))
                    .map(Edge::triangle)
                {
                    let step = inscribed_circle(mesh, triangle).0.distance(inscribed_circle(mesh, next).0);
                    queue.push(Reverse(((f64::from_bits(bits) + step).to_bits(), next)));
                }
            }
        }
        places.iter().copied().max_by_key(|place| distances[place.0]).unwrap_or(from)
    }
}

impl Prisms {
    /// Two places far apart that the scene's robot gets between. In a spatial scene they are a tenth of the way up the
    /// band.
    pub(super) fn far_ends(&self, scene: &Scene) -> Option<[Position; 2]> {
        let candidates = Candidates::new(self.navmesh(), scene.route.unwrap_or_default());
        if let Some((shapes, z)) = scene.shapes_of_plan() {
            let is_wall = |edge| {
                let owner = self
                    .navmesh()
                    .mesh()
                    .twin(edge)
                    .and_then(|twin| self.space.terrain.owner(twin.triangle()));
                owner.is_some_and(|index| !self.world.obstacles[index].is_drop())
            };
            let is_usable = |_, point: Point| !shapes.is_in_closed_mesh(point.at(z));
            let ends = candidates.for_a_drive(&Surroundings { is_wall: &is_wall, is_usable: &is_usable })?;
            return Some(ends.map(|(_, point)| point.at(0.0)));
        }
        // On the ground, a path round the outside of everything shows little.
        let extent = Bounds::around(scene.obstacles.iter().flat_map(|obstacle| obstacle.extent().corners()));
        let ((floor, ceiling), wanted) =
            (scene.band(), if scene.is_spatial() { scene.bounds } else { extent });
        Some(candidates.in_the_open(wanted)?.map(|end| end.at(floor + (ceiling - floor) / 10.0)))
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
