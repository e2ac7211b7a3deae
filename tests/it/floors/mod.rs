//! Ground robots on floors, ramps and stairs.

pub mod buildings;
mod commands;
mod known_answers;
mod properties;

use ptopp::{
    Body, Form, GroundRobot, ImportOptions, Opened, Position, Route, RouteSettings, Router, Scene, Stop,
    TriangleMesh,
};

/// The box between two corners.
pub fn block(min: [f64; 3], max: [f64; 3]) -> Body {
    wedge(min, max, 0.0)
}

/// The same with its top higher by `rise` at the greater x.
pub fn wedge(min: [f64; 3], max: [f64; 3], rise: f64) -> Body {
    let corner = |bits: usize| {
        let [x, y, z] = std::array::from_fn(|axis| [min, max][bits >> axis & 1][axis]);
        Position::new(x, y, z + if bits & 5 == 5 { rise } else { 0.0 })
    };
    Body::new(Form::Hull((0..8).map(corner).collect()))
}

/// One mesh of the bodies' surfaces, in single precision as a file has it.
pub fn as_mesh(bodies: &[Body]) -> Body {
    let single =
        |at: Position| Position::new((at.x as f32).into(), (at.y as f32).into(), (at.z as f32).into());
    let corners: Vec<_> = bodies.iter().flat_map(Body::triangles).flatten().map(single).collect();
    let triangles = (0..corners.len() as u32 / 3).map(|index| [0, 1, 2].map(|corner| 3 * index + corner));
    Body::new(Form::Mesh(TriangleMesh::new(corners, triangles.collect()).unwrap()))
}

/// The whole 3D scene, with no plane under it.
pub fn world(bodies: &[Body], robot: GroundRobot) -> Scene {
    let mut scene = Opened::from_bodies(bodies.to_vec(), None, &ImportOptions::default()).unwrap().scene;
    scene.ground_robot = Some(robot);
    scene
}

pub fn bare(radius: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(0.0);
    settings
}

/// Between ends that have no height.
#[track_caller]
pub fn drive(router: &Router, start: (f64, f64), goal: (f64, f64), radius: f64) -> Route {
    let route = router.try_route_from(Stop::new(start), &[], Stop::new(goal), &bare(radius), None).unwrap();
    route.assert_valid(router);
    route
}

pub fn length_from_above(points: &[Position]) -> f64 {
    points.windows(2).map(|pair| pair[0].ground().distance(pair[1].ground())).sum()
}
