//! Worlds with a ground robot.

use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{GroundRobot, ObjectiveKind, Obstacle, Planner, RouteSettings, Router, Scene, Settings, Status};

use super::Game;
use crate::support::project_file;

const UNDER_DECK: Vec3 = Vec3::new(6.0, 0.0, -3.0);
const ON_DECK: Vec3 = Vec3::new(6.0, 2.0, -3.0);

fn hall() -> PlanningWorld {
    PlanningWorld::volume(Vec3::new(-10.0, 0.0, -6.0), Vec3::new(10.0, 6.0, 6.0))
}

/// A deck from x = 2 to 8, and ten steps up to it along z = 3. It gives the world and the last step.
fn with_deck() -> (Game, Entity, Entity) {
    let mut game = Game::new();
    let world = game.spawn(hall().with_ground_robot(GroundRobot::new(1.0).with_step_height(0.25)));
    game.spawn((Obstacle::from(Cuboid::new(6.0, 0.2, 10.0)), Transform::from_xyz(5.0, 1.9, 0.0)));
    let steps = (1..=10u8).map(f32::from).map(|step| {
        let place = Transform::from_xyz(0.5 * step - 3.25, 0.1 * step, 3.0);
        game.spawn((Obstacle::from(Cuboid::new(0.5, 0.2 * step, 2.0)), place))
    });
    let last = steps.collect::<Vec<_>>()[9];
    (game, world, last)
}

fn climb(radius: f64) -> RouteRequest {
    RouteRequest::between(UNDER_DECK, ON_DECK, RouteSettings::new(radius))
}

#[track_caller]
fn assert_on_floors(points: impl Iterator<Item = Vec3>) {
    let points: Vec<_> = points.collect();
    assert!(points[0].distance(UNDER_DECK) < 0.01 && points[points.len() - 1].distance(ON_DECK) < 0.01);
    for at in points.iter().filter(|at| at.y > 0.01 && at.y < 1.99) {
        let stairs = 0.4 * (at.x + 3.0);
        assert!((at.z - 3.0).abs() < 1.0 && (at.y - stairs).abs() < 0.25, "{at} is not on the stairs");
    }
    assert!(points.iter().any(|at| (0.5..1.5).contains(&at.y)), "{points:?}");
}

#[test]
fn an_agent_walks_from_under_a_deck_up_the_stairs_if_it_fits_them() {
    let (mut game, ..) = with_deck();
    let [small, large] = [0.3, 1.1].map(|radius| game.spawn(climb(radius)));
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(large).status, Status::Unreachable);
    let route = game.get::<CurrentRoute>(small);
    assert_on_floors(route.points());
    let walk = std::iter::successors(Some(UNDER_DECK), |&at| route.ahead_of(at, 0.1));
    assert_on_floors(walk.take(500));
}

#[test]
fn a_plan_lies_on_the_floors() {
    let (mut game, ..) = with_deck();
    let search = game.spawn(PlanRequest::new(
        UNDER_DECK,
        ON_DECK,
        Settings::new(Planner::Cells, ObjectiveKind::Length),
    ));
    game.until(|game| game.has::<PlanResult>(search) || game.has::<PlanningError>(search));
    assert_on_floors(game.get::<BestPath>(search).points());
}

#[test]
fn a_route_follows_the_obstacles_and_the_robot() {
    let (mut game, world, last_step) = with_deck();
    let agent = game.spawn(climb(0.3));
    game.settle();
    game.edit(last_step).despawn();
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(agent).status, Status::Unreachable);
    game.spawn((Obstacle::from(Cuboid::new(0.5, 1.85, 2.0)), Transform::from_xyz(1.75, 0.925, 3.0)));
    game.settle();
    assert_on_floors(game.get::<CurrentRoute>(agent).points());

    let mut set_robot = |robot| {
        game.edit(world).get_mut::<PlanningWorld>().unwrap().ground_robot = robot;
        game.settle();
        game.get::<CurrentRoute>(agent).clone()
    };
    assert_eq!(set_robot(Some(GroundRobot::new(1.0))).status, Status::Unreachable);
    assert!(set_robot(None).points().all(|at| at.x > 0.0), "a drone has no use for the stairs");
}

#[test]
fn a_bottomless_world_has_no_floor_but_its_obstacles() {
    let (mut game, world, _) = with_deck();
    let agent = game.spawn(climb(0.3));
    game.settle();
    game.edit(world).get_mut::<PlanningWorld>().unwrap().bottomless = true;
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(agent).points().map(|at| at.y.round()).reduce(f32::min), Some(2.0));
}

#[test]
fn a_scene_keeps_its_robot_in_a_world_that_is_moved() {
    let (mut game, scene) = (Game::new(), Scene::load(project_file("scenes/storeys.ron")).unwrap());
    let (start, goal, settings) = (scene.start.unwrap(), scene.goal.unwrap(), scene.route.unwrap());
    let shift = Vec3::new(4.0, -8.0, 2.0);
    game.spawn((PlanningWorld::from_scene(&scene), Transform::from_translation(shift)));
    let agent = game.spawn(RouteRequest::between(to_bevy(start) + shift, to_bevy(goal) + shift, settings));
    game.settle();
    let route = game.get::<CurrentRoute>(agent);
    assert_eq!(route.path, Router::new(&scene).unwrap().route(start, goal, &settings).unwrap().path);
    assert!(route.points().last().unwrap().distance(to_bevy(goal) + shift) < 1e-4);
}

#[test]
fn a_robot_that_cannot_be_is_an_error_on_its_world() {
    let flat = PlanningWorld::new(Vec2::ZERO, Vec2::ONE).with_ground_robot(GroundRobot::new(1.0));
    for (world, words) in
        [(flat, "heights"), (hall().with_ground_robot(GroundRobot::new(f64::NAN)), "robot_height")]
    {
        let mut game = Game::new();
        let world = game.spawn(world);
        game.settle();
        game.assert_error(world, words);
    }
}
