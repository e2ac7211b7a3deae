//! Full 3D, held to distances that parry finds from the bodies themselves.

mod commands;
mod hovering;
mod live_map;
mod openings;
mod planners;
mod proofs;
pub mod properties;
mod take_offs;
mod updates;

use parry3d_f64::math::{Matrix, Vector};
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::{Capsule, ConvexPolyhedron, Cuboid, Cylinder, Triangle};
use ptopp::{Body, Bounds, Form, Obstacle, Path, Position, Route, RouteSettings, Router, Scene};

use crate::support::{rect, valid_route};

/// From the corner `low` to the corner `high`.
pub fn block(low: [f64; 3], high: [f64; 3]) -> Obstacle {
    rect(low[0], low[1], high[0], high[1]).with_base(low[2]).with_height(high[2])
}

pub fn body(form: Form, centre: (f64, f64, f64), turn: [f64; 3]) -> Obstacle {
    Obstacle::from_body(Body::new(form).at(centre).turned(turn))
}

/// 10 by 6 by 4, with a start and a goal 7 apart.
fn hall(obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (10.0, 6.0)));
    (scene.altitude, scene.resolution) = (Some((0.0, 4.0)), Some(0.15));
    (scene.start, scene.goal) = (Some(Position::new(1.5, 3.0, 2.0)), Some(Position::new(8.5, 3.0, 2.0)));
    scene.obstacles.extend(obstacles);
    scene
}

/// A wall across the hall from `y[0]` to `y[3]`, with a hole from `y[1]` to `y[2]`, and from `z[0]` to `z[1]`.
fn pierced(y: [f64; 4], z: [f64; 2]) -> [Obstacle; 4] {
    [[y[0], 0.0, y[1], 9.0], [y[2], 0.0, y[3], 9.0], [y[1], 0.0, y[2], z[0]], [y[1], z[1], y[2], 9.0]]
        .map(|[left, bottom, right, top]| block([4.9, left, bottom], [5.1, right, top]))
}

/// One of 0.6 on the straight line, and one of 1.2 to the side.
fn two_windows() -> Scene {
    hall(
        pierced([0.0, 2.7, 3.3, 4.0], [1.7, 2.3])
            .into_iter()
            .chain(pierced([4.0, 4.3, 5.5, 6.0], [1.3, 2.7])),
    )
}

fn robot(radius: f64, margin: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(margin);
    settings
}

fn route(router: &Router, scene: &Scene, settings: &RouteSettings) -> Route {
    valid_route(router, scene.start.unwrap(), scene.goal.unwrap(), settings)
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

pub fn vector(at: Position) -> Vector {
    Vector::new(at.x, at.y, at.z)
}

/// The distance to a scene's solid, whose prisms must be upright blocks.
pub fn true_room(scene: &Scene) -> impl Fn(Vector) -> f64 + use<> {
    let solids: Vec<_> = scene.obstacles.iter().map(distance_to).collect();
    let (Bounds { min, max }, ground) = (scene.bounds, scene.ground);
    move |at| {
        let borders = [at.x - min.x, at.y - min.y, max.x - at.x, max.y - at.y, at.z - ground];
        solids.iter().map(|distance| distance(at)).chain(borders).fold(f64::INFINITY, f64::min)
    }
}

fn distance_to(obstacle: &Obstacle) -> Box<dyn Fn(Vector) -> f64> {
    let to_block = |low: Vector, high: Vector, at: Vector| at.distance(at.clamp(low, high));
    let Some(Body { form, centre, turn, .. }) = obstacle.body().cloned() else {
        let low = vector(obstacle.footprint[0].at(obstacle.base.unwrap_or(-1e9)));
        let high = vector(obstacle.footprint[2].at(obstacle.height.unwrap_or(1e9)));
        return Box::new(move |at| to_block(low, high, at));
    };
    let [roll, pitch, yaw] = turn.map(f64::to_radians);
    let turn = Matrix::from_rotation_z(yaw) * Matrix::from_rotation_y(pitch) * Matrix::from_rotation_x(roll);
    let of = |shape: Box<dyn PointQuery>| Box::new(move |at| shape.distance_to_local_point(at, true));
    let local: Box<dyn Fn(Vector) -> f64> = match form {
        Form::Box { size } => of(Box::new(Cuboid::new(Vector::from(size) / 2.0))),
        Form::Sphere { radius } => Box::new(move |at| at.length() - radius),
        Form::Capsule { radius, length } => of(Box::new(Capsule::new_z(length / 2.0, radius))),
        Form::Cylinder { radius, length } => {
            let along_y = of(Box::new(Cylinder::new(length / 2.0, radius)));
            Box::new(move |at| along_y(Vector::new(at.x, at.z, at.y)))
        }
        Form::Hull(points) => {
            let points: Vec<_> = points.into_iter().map(vector).collect();
            of(Box::new(ConvexPolyhedron::from_convex_hull(&points).unwrap()))
        }
        Form::Mesh(mesh) => Box::new(move |at| {
            let corners =
                mesh.triangles().iter().map(|ids| ids.map(|id| vector(mesh.vertices()[id as usize])));
            corners
                .map(|[a, b, c]| Triangle::new(a, b, c).distance_to_local_point(at, true))
                .fold(f64::MAX, f64::min)
        }),
        Form::Voxels(voxels) => Box::new(move |at| {
            let part = |block: &[u32]| {
                Vector::new(block[0].into(), block[1].into(), block[2].into()) * voxels.side()
            };
            let distance = |block: &[u32; 6]| to_block(part(block), part(block) + part(&block[3..]), at);
            voxels.blocks().iter().map(distance).fold(f64::MAX, f64::min)
        }),
        other => panic!("no distance to {other:?}"),
    };
    Box::new(move |at| local(turn.transpose() * (at - vector(centre))))
}

/// The least true distance along a path, at steps of 0.01.
fn true_clearance(scene: &Scene, path: &Path) -> f64 {
    let room = true_room(scene);
    let along = path.points.windows(2).flat_map(|pair| {
        let steps = (pair[0].distance(pair[1]) / 0.01).ceil().max(1.0);
        (0..=steps as u32).map(move |step| vector(pair[0]).lerp(vector(pair[1]), f64::from(step) / steps))
    });
    along.map(room).fold(f64::INFINITY, f64::min)
}
