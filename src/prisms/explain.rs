//! Why there is a gate between two obstacles, or is none.

use super::study::pair::{self, Body};
use crate::gate::{Gate, Solid};
use crate::geometry::{Point, polygon};
use crate::scene::Scene;

/// The narrowest place between two obstacles.
pub(crate) struct Gap {
    pub a: Point,
    pub b: Point,
    pub width: f64,
    /// The other solids that meet the disc with `a`-`b` as its diameter, tallest first.
    pub blockers: Vec<Solid>,
    /// Whether the two touch or overlap. `width` is then 0.
    pub touching: bool,
}

pub(crate) fn between(scene: &Scene, one: usize, other: usize) -> Gap {
    let bodies = Body::all(scene);
    let [a, b] = pair::closest_points(&bodies[one], &bodies[other], scene.bounds.rounding());
    let (width, centre) = (a.distance(b), a.midpoint(b));
    let (ours, theirs) = (&scene.obstacles[one], &scene.obstacles[other]);
    let touching = width <= scene.bounds.touching()
        || ours.covers(theirs.footprint[0])
        || theirs.covers(ours.footprint[0])
        || ours.rings().any(|ring| theirs.rings().any(|other| polygon::outline_gap(ring, other) == 0.0));
    let is_third = |body: &&Body| ![one, other].map(Solid::Obstacle).contains(&body.solid);
    let mut blockers: Vec<_> = bodies
        .iter()
        .filter(is_third)
        .filter(|body| body.meets_disc(centre, width / 2.0 + scene.bounds.rounding()))
        .collect();
    blockers.sort_by(|a, b| b.height.total_cmp(&a.height));
    let mut blockers: Vec<_> = blockers.into_iter().map(|body| body.solid).collect();
    blockers.dedup();
    Gap { a, b, width: if touching { 0.0 } else { width }, blockers, touching }
}

/// The paper's passage region of a gate. `None` unless the gate joins two different convex solids.
pub(crate) fn shadow_region(scene: &Scene, gate: &Gate) -> Option<Vec<Point>> {
    let body = |solid: Solid, end: Point| match solid {
        Solid::Obstacle(index) => Some(Body::obstacle(scene, index)).filter(Body::is_convex),
        Solid::Ground | Solid::Drop => None,
        Solid::Wall => {
            Body::walls(scene).into_iter().find(|wall| wall.meets_disc(end, scene.bounds.stand_off()))
        }
    };
    let (one, other) = (body(gate.between[0], gate.a)?, body(gate.between[1], gate.b)?);
    (one.solid != other.solid)
        .then(|| pair::shadow_region(&one, &other, gate.ends()))
        .filter(|region| region.len() >= 3)
}
