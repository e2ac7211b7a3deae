//! An end that is shut in is named, with what shuts it in.

use ptopp::{
    Body, FindingCode, Form, ObjectiveKind, Obstacle, Planner, Position, Scene, Settings, TriangleMesh,
};

use super::{at, robot, routed, sky, world};
use crate::support::rect;

fn named(name: &str, mut obstacle: Obstacle) -> Obstacle {
    obstacle.name = Some(name.into());
    obstacle
}

/// Walls round the square from 2 to 8, with a pillar in it that is nearer to (4, 5) than they are.
fn vault() -> [Obstacle; 2] {
    let mut walls = named("vault", rect(1.8, 1.8, 8.2, 8.2));
    walls.holes.push(rect(2.0, 2.0, 8.0, 8.0).footprint);
    [named("pillar", rect(4.3, 4.0, 4.8, 6.0)), walls]
}

/// The same as a closed mesh, which has no inside.
fn mesh_vault() -> Obstacle {
    let corners = (0..8).map(|bits| {
        let along = |bit: u32, low: f64, high: f64| if bits >> bit & 1 == 0 { low } else { high };
        Position::new(along(0, 2.0, 8.0), along(1, 2.0, 8.0), along(2, -0.1, 3.0))
    });
    let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let triangles = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    named(
        "vault",
        Obstacle::from_body(Body::new(Form::Mesh(TriangleMesh::new(corners.collect(), triangles).unwrap()))),
    )
}

fn why(scene: &Scene, start: Position, goal: Position) -> [String; 2] {
    let (route, mut scene) = (routed(scene, start, goal, &robot(0.1, 0.1)), scene.clone());
    let mut run = Settings::new(Planner::Cells, ObjectiveKind::Length);
    (scene.start, scene.goal, run.radius) = (Some(start), Some(goal), 0.1);
    [route.findings[0].clone(), ptopp::plan(&scene, &run).unwrap().findings[0].clone()].map(|finding| {
        assert_eq!(finding.code, FindingCode::CutOff);
        finding.message
    })
}

#[test]
fn the_end_that_is_shut_in_is_named_with_its_walls_and_not_its_furniture() {
    let mut walled = world(30.0, 10.0, vault());
    walled.obstacles.push(rect(-1.0, -1.0, 31.0, 11.0));
    walled.obstacles[2].holes.push(rect(1.0, 1.0, 29.0, 9.0).footprint);
    let [pillar, _] = vault();
    let scenes = [
        world(30.0, 10.0, vault()),
        walled,
        sky(30.0, 10.0, (0.0, 5.0), vault()),
        sky(30.0, 10.0, (0.0, 5.0), [pillar, mesh_vault()]),
    ];
    for scene in scenes {
        let [inside, outside] = [at(4.0, 5.0), at(20.0, 5.0)];
        for (which, ends) in [("start", [inside, outside]), ("goal", [outside, inside])] {
            for words in why(&scene, ends[0], ends[1]) {
                assert!(
                    words.ends_with(&format!("The {which} is shut in by obstacle 1 (vault).")),
                    "{words}"
                );
            }
        }
    }
}

#[test]
fn neither_end_is_shut_in_by_a_wall_across_the_world() {
    for words in why(&world(30.0, 10.0, [rect(9.0, 0.0, 9.1, 10.0)]), at(4.0, 5.0), at(20.0, 5.0)) {
        assert!(words.ends_with("cut the goal off from the start."), "{words}");
    }
}

#[test]
fn an_end_between_two_ceilings_is_shut_in_rather_than_one_in_the_hall_below() {
    let [_, walls] = vault();
    let ceiling = |z: f64| rect(1.8, 1.8, 8.2, 8.2).with_base(z).with_height(z + 0.1);
    let scene = sky(10.0, 10.0, (0.0, 5.0), [walls, ceiling(3.0), ceiling(3.6)]);
    for words in why(&scene, Position::new(5.0, 5.0, 1.0), Position::new(2.5, 2.5, 3.35)) {
        assert!(words.contains("The goal is shut in"), "{words}");
    }
}
