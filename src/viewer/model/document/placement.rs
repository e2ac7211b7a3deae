//! Moving, lifting and tilting obstacles, whether they are prisms or bodies.

use crate::geometry::vector::{Matrix, turn_of};
use crate::geometry::{Point, Position, convex};
use crate::scene::surface::{prism_faces, vertical_span};
use crate::scene::{Body, Form, Obstacle, Scene, TriangleMesh};

/// Fewer sides than this are meant as a polygon.
const FEWEST_ROUND_SIDES: usize = 8;
/// Lengths that differ by less than this share are equal.
const ALIKE: f64 = 1e-6;

/// Whether the solid is drawn as it is, with its undersides, and not as prisms that are cut at the ceiling.
pub(in crate::viewer) fn has_bodies(scene: &Scene) -> bool {
    scene.is_volume() || scene.ground_robot.is_some()
}

fn middle(corners: &[Point]) -> Point {
    let sum = corners.iter().fold(Point::default(), |sum, &corner| sum + (corner - corners[0]));
    corners[0] + sum * (corners.len() as f64).recip()
}

fn are_alike(mut lengths: impl Iterator<Item = f64>) -> bool {
    lengths.next().is_some_and(|first| lengths.all(|length| (length - first).abs() <= ALIKE * first))
}

/// Whether it is a prism with no holes, whose corners lie on a circle about their middle.
fn is_inscribed(obstacle: &Obstacle) -> bool {
    let centre = middle(&obstacle.footprint);
    obstacle.body().is_none()
        && obstacle.holes.is_empty()
        && are_alike(obstacle.footprint.iter().map(|corner| corner.distance(centre)))
}

/// Whether it is an upright cylinder.
pub(in crate::viewer) fn is_round(obstacle: &Obstacle) -> bool {
    obstacle.footprint.len() >= FEWEST_ROUND_SIDES
        && is_inscribed(obstacle)
        && are_alike(obstacle.sides().map(|[from, to]| from.distance(to)))
}

/// Another body under the same name.
pub(in crate::viewer) fn with_body(obstacle: &Obstacle, body: Body) -> Obstacle {
    Obstacle { name: obstacle.name.clone(), ..Obstacle::from_body(body) }
}

pub(in crate::viewer) fn shifted(obstacle: &Obstacle, by: Point) -> Obstacle {
    match obstacle.body() {
        Some(body) => with_body(obstacle, body.clone().at(body.centre + by.at(0.0))),
        None => obstacle.reshaped(|corner| corner + by),
    }
}

/// A prism comes to rest on the ground; a body may sink into it.
pub(in crate::viewer) fn lifted(obstacle: &Obstacle, rise: f64, scene: &Scene) -> Obstacle {
    if let Some(body) = obstacle.body() {
        return with_body(obstacle, body.clone().at(body.centre + Position::new(0.0, 0.0, rise)));
    }
    let base = vertical_span(obstacle, scene).0;
    let rise = rise.max((scene.ground - base).min(0.0));
    // Without the noise of the sum, which the file would show.
    let raised = |z: f64| crate::figures::rounded(z + rise, 13);
    let base = Some(raised(base)).filter(|&base| base != scene.ground);
    Obstacle { base, height: obstacle.height.map(raised), ..obstacle.clone() }
}

/// Its angles are rounded to a millionth of a degree.
pub(in crate::viewer) fn rotated(body: &Body, pivot: Position, rotation: Matrix) -> Body {
    let centre = pivot + Position::of(rotation * (body.centre - pivot).vector());
    let turn = turn_of(rotation * body.rotation()).map(|degrees| (degrees * 1e6).round() / 1e6 + 0.0);
    body.clone().at(centre).turned(turn)
}

/// The obstacle as something that can tilt: a box, a cylinder, a hull or, if it is concave, a closed mesh.
pub(in crate::viewer) fn as_body(obstacle: &Obstacle, scene: &Scene) -> Option<Body> {
    if let Some(body) = obstacle.body() {
        return Some(body.clone());
    }
    let ((base, top), corners) = (vertical_span(obstacle, scene), &obstacle.footprint);
    let (centre, length) = (middle(corners).at(base.midpoint(top)), top - base);
    let vertices = || prism_faces(obstacle, (base, top)).into_flattened().into_iter().map(|at| at - centre);
    let (form, yaw) = match corners[..] {
        [a, b, c, _] if is_inscribed(obstacle) => {
            let yaw = (Point::new(1.0, 0.0).angle_to(b - a).to_degrees() * 1e6).round() / 1e6;
            (Form::Box { size: [a.distance(b), b.distance(c), length] }, yaw)
        }
        [a, b, ..] if is_round(obstacle) => {
            (Form::Cylinder { radius: a.midpoint(b).distance(centre.ground()), length }, 0.0)
        }
        _ if obstacle.holes.is_empty() && convex::is_convex(&obstacle.footprint) => {
            let edges = corners.iter().flat_map(|corner| [base, top].map(|z| corner.at(z) - centre));
            (Form::Hull(edges.collect()), 0.0)
        }
        _ => {
            let vertices: Vec<_> = vertices().collect();
            let triangles = (0..vertices.len() as u32).step_by(3).map(|at| [at, at + 1, at + 2]).collect();
            (Form::Mesh(TriangleMesh::new(vertices, triangles).ok()?), 0.0)
        }
    };
    Some(Body::new(form).at(centre).turned([0.0, 0.0, yaw]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prism_becomes_the_simplest_body_that_fills_its_place() {
        let scene = Scene::paper_world(true);
        let ell = [(0.0, 0.0), (4.0, 0.0), (4.0, 1.0), (1.0, 1.0), (1.0, 4.0), (0.0, 4.0)];
        for (prism, kind) in [
            (Obstacle::rectangle(Point::new(5.0, 6.0), Point::new(4.0, 2.0), 0.4), "Box"),
            (Obstacle::cylinder(Point::new(5.0, 6.0), 2.0, 24), "Cylinder"),
            (Obstacle::new([(0.0, 0.0), (4.0, 0.0), (3.0, 3.0), (0.0, 1.0)]), "Hull"),
            (Obstacle::new(ell), "Mesh"),
        ] {
            let prism = lifted(&prism.with_height(2.1), 0.2, &scene);
            assert_eq!((prism.base, prism.height), (Some(0.2), Some(2.3)));
            assert_eq!(lifted(&prism, -9.0, &scene).base, None);
            let body = as_body(&prism, &scene).unwrap();
            assert!(format!("{:?}", body.form).starts_with(kind), "{body:?}");
            let (around, extent) = (prism.extent(), body.extent());
            assert!(extent.min.distance(around.min.at(0.2).vector()) < 1e-6, "{kind}");
            assert!(extent.max.distance(around.max.at(2.3).vector()) < 1e-6, "{kind}");
        }
    }
}
