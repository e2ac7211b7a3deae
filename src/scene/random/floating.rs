//! The bodies of a floating field.

use super::{RandomField, Shape};
use crate::error::{Result, ensure};
use crate::geometry::random::Random;
use crate::geometry::vector::{Extent, Vector};
use crate::geometry::{Point, Position};
use crate::scene::{Body, Form, Obstacle, Scene};

impl RandomField {
    pub(super) fn validate_floating(&self, scene: &Scene) -> Result<()> {
        let (tilt, (low, high)) = (self.tilt.unwrap_or_default(), self.levels(scene));
        ensure!(scene.is_spatial(), "a floating field needs a scene with an altitude band");
        ensure!((0.0..=90.0).contains(&tilt), "the tilt must be from 0 to 90 degrees, not {tilt}");
        ensure!(
            !self.shapes.contains(&Shape::Ell),
            "the bodies of a floating field are convex, so none is an ell"
        );
        ensure!(low <= high, "the random heights, {:?}, are outside the altitude band", self.heights);
        Ok(())
    }

    /// The heights that a body's centre may have.
    fn levels(&self, scene: &Scene) -> (f64, f64) {
        (self.heights.0.max(scene.band().0), self.heights.1.min(scene.band().1))
    }

    pub(super) fn draw_body(&self, place: Point, random: &mut Random, scene: &Scene) -> Obstacle {
        let (round, tilt) = (self.rounding(), self.tilt.unwrap_or(90.0));
        let (side, z) = (random.between(self.sides), random.between(self.levels(scene)));
        let turn =
            [tilt, tilt, 180.0].map(|most| (10.0 * random.between((-most, most))).trunc() / 10.0 + 0.0);
        let form = match self.shapes[random.below(self.shapes.len())] {
            Shape::Square => Form::Box { size: [round(side); 3] },
            Shape::Rectangle => Form::Box { size: [1.0, 0.5, 0.25].map(|share| round(share * side)) },
            shape => {
                let edge = |&(u, v): &(f64, f64)| {
                    [-0.25, 0.25].map(|w| Position::new(round(u * side), round(v * side), round(w * side)))
                };
                Form::Hull(shape.outline().iter().flat_map(edge).collect())
            }
        };
        Obstacle::from_body(Body::new(form).at((round(place.x), round(place.y), round(z))).turned(turn))
    }
}

/// The faces of a box or a hull. Any other obstacle counts as the upright box around it.
fn faces(obstacle: &Obstacle, scene: &Scene) -> Vec<[Vector; 3]> {
    match obstacle.body() {
        Some(body @ Body { form: Form::Box { .. } | Form::Hull(_), .. }) => {
            body.triangles().into_iter().map(|face| face.map(Position::vector)).collect()
        }
        _ => {
            let (around, base) = (obstacle.extent(), obstacle.base.unwrap_or(scene.ground));
            let top = obstacle.height.unwrap_or(scene.band().1.max(base) + scene.bounds.diagonal());
            Extent { min: around.min.at(base).vector(), max: around.max.at(top).vector() }
                .triangles()
                .collect()
        }
    }
}

/// Whether the plane of one of the faces has all the points more than `gap` outside it.
fn separates(faces: &[[Vector; 3]], points: &[Vector], gap: f64) -> bool {
    faces.iter().any(|&[a, b, c]| {
        let normal = (b - a).cross(c - a).normalize();
        points.iter().all(|&point| (point - a).dot(normal) > gap)
    })
}

/// Two that only their edges keep apart count as near too.
pub(super) fn is_within(body: &Obstacle, gap: f64, other: &Obstacle, scene: &Scene) -> bool {
    let [one, other] = [body, other].map(|obstacle| faces(obstacle, scene));
    !separates(&one, other.as_flattened(), gap) && !separates(&other, one.as_flattened(), gap)
}

pub(super) fn is_clear_of(body: &Obstacle, end: Position, gap: f64, scene: &Scene) -> bool {
    separates(&faces(body, scene), &[end.vector()], gap)
}

#[cfg(test)]
mod tests {
    use parry3d_f64::math::Pose;
    use parry3d_f64::shape::ConvexPolyhedron;

    use super::*;

    #[test]
    fn floating_bodies_touch_nothing_keep_to_their_tilt_and_are_saved_as_their_seed() {
        let mut scene = Scene::paper_world(true);
        let field = RandomField {
            count: 70,
            sides: (60.0, 160.0),
            floating: true,
            tilt: Some(30.0),
            ..Default::default()
        };
        scene.scatter(&field).unwrap();
        let solid =
            |obstacle| ConvexPolyhedron::from_convex_hull(faces(obstacle, &scene).as_flattened()).unwrap();
        let solids: Vec<_> = scene.obstacles.iter().map(solid).collect();
        for (index, obstacle) in scene.obstacles.iter().enumerate() {
            let [roll, pitch, _] = obstacle.body().unwrap().turn;
            assert!(obstacle.base > Some(1.0) && roll.abs().max(pitch.abs()) <= 30.0);
            let meets = |other| {
                parry3d_f64::query::intersection_test(&Pose::IDENTITY, &solids[index], &Pose::IDENTITY, other)
            };
            assert!(solids[..index].iter().all(|other| !meets(other).unwrap().intersecting));
        }
        let text = scene.to_ron();
        assert!(scene.is_volume() && text.contains("version: 2") && !text.contains("obstacles"));
        assert_eq!(Scene::from_ron(&text).unwrap(), scene);
    }

    #[test]
    fn what_cannot_float_is_refused() {
        let floating = RandomField { floating: true, ..Default::default() };
        for (spatial, field, word) in [
            (false, floating.clone(), "altitude band"),
            (true, RandomField { tilt: Some(f64::NAN), ..floating.clone() }, "tilt"),
            (true, RandomField { tilt: Some(5.0), ..Default::default() }, "only a floating"),
            (true, RandomField { shapes: vec![Shape::Ell], ..floating.clone() }, "convex"),
            (true, RandomField { heights: (300.0, 400.0), ..floating }, "outside"),
        ] {
            assert!(Scene::paper_world(spatial).scatter(&field).unwrap_err().to_string().contains(word));
        }
    }
}
