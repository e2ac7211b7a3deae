//! What Bevy programmers do to obstacles. In each case a crate of 4 m stands between two ends that are 16 m apart.

use std::f32::consts::FRAC_PI_2;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{Obstacle, RouteSettings, Scene, Settings};

use super::Game;
use crate::support::{assert_close, project_file};

const START: Vec3 = Vec3::new(-8.0, 0.0, 0.0);

fn crate_at(x: f32, z: f32) -> (Obstacle, Transform) {
    (Obstacle::from(Cuboid::new(4.0, 4.0, 4.0)), Transform::from_xyz(x, 2.0, z))
}

fn request() -> RouteRequest {
    RouteRequest::between(START, -START, RouteSettings::new(0.3))
}

/// With the world and the agent.
fn yard() -> (Game, Entity, Entity) {
    let mut game = Game::new();
    let world = game.spawn(PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)));
    let agent = game.spawn(request());
    (game, world, agent)
}

impl Game {
    #[track_caller]
    fn goes_round(&mut self, agent: Entity) -> bool {
        self.settle();
        self.get::<CurrentRoute>(agent).path.as_ref().unwrap().length > 16.2
    }

    /// The distance to the solid from a place in a world that has no transform.
    pub(super) fn room_at(&mut self, world: Entity, place: Vec3) -> f64 {
        self.settle();
        self.get::<WorldPassages>(world).router().unwrap().clearance(from_bevy(place)).unwrap()
    }
}

#[test]
fn whatever_is_tilted_blocks_by_its_outline_from_above() {
    let ell = [(-2.0, -2.0), (2.0, -2.0), (2.0, 0.0), (0.0, 0.0), (0.0, 2.0), (-2.0, 2.0)].map(Vec2::from);
    let (turned, level) =
        (|angle| Transform::from_rotation(Quat::from_rotation_x(angle)), Transform::IDENTITY);
    let cube = || Obstacle::from(Cuboid::from_length(4.0));
    let sheet = Obstacle::try_from(&Rectangle::new(4.0, 4.0).mesh().build()).unwrap();
    // Each with how far it reaches along z, at x = -1.
    for (obstacle, transform, reach) in [
        (cube(), turned(0.05), 2.0 * (0.05f64.cos() + 0.05f64.sin())),
        (cube(), turned(FRAC_PI_2), 2.0),
        (cube(), turned(2.0 * FRAC_PI_2), 2.0),
        (cube(), level.with_scale(Vec3::new(1.0, 0.0, -1.5)), 3.0),
        (Cylinder::new(1.5, 6.0).into(), turned(FRAC_PI_2), 3.0),
        (Obstacle::from_xz(ell).with_height(3.0), turned(FRAC_PI_2), 3.0),
        (Capsule3d::new(1.0, 2.0).into(), turned(FRAC_PI_2).with_translation(Vec3::NEG_X), 2.0),
        (sheet, level, 0.0),
    ] {
        let (mut game, world, _) = yard();
        let entity =
            game.spawn((obstacle, Transform { translation: transform.translation + Vec3::Y, ..transform }));
        assert_close(game.room_at(world, Vec3::new(-1.0, 0.0, 5.0)), 5.0 - reach, 0.02);
        assert_eq!(game.get::<WorldPassages>(world).obstacle(0), Some(entity));
    }
}

#[test]
fn an_obstacle_whose_transform_goes_wrong_stays_where_it_was() {
    let (mut game, _, agent) = yard();
    let obstacle = game.spawn(crate_at(0.0, 0.0));
    game.settle();
    game.edit(obstacle).insert(Transform::from_xyz(f32::NAN, 0.0, 0.0));
    assert!(game.goes_round(agent));
    game.assert_error(obstacle, "finite");
}

#[test]
fn clones_are_obstacles_and_requests_of_their_own() {
    let (mut game, _, agent) = yard();
    let first = game.spawn(crate_at(0.0, 7.0));
    assert!(!game.goes_round(agent));
    let [copy, twin] = [first, agent].map(|entity| game.edit(entity).clone_and_spawn());
    game.edit(copy).insert(Transform::from_xyz(0.0, 2.0, 0.0));
    assert!(game.goes_round(agent) && game.goes_round(twin));
}

#[test]
fn an_obstacle_follows_its_parents_with_no_transform_plugin() {
    let (mut game, world, agent) = yard();
    game.spawn((crate_at(0.0, 7.0), ChildOf(world)));
    let grandparent = game.spawn(Transform::from_xyz(0.0, 0.0, 7.0));
    let parent = game.spawn(ChildOf(grandparent));
    let child = game.spawn((crate_at(0.0, 0.0), ChildOf(parent)));
    assert!(!game.goes_round(agent));
    game.edit(grandparent).insert(Transform::IDENTITY);
    assert!(game.goes_round(agent));
    game.edit(parent).insert(Transform::from_xyz(0.0, 0.0, -7.0));
    assert!(!game.goes_round(agent));
    game.edit(child).remove::<ChildOf>();
    assert!(game.goes_round(agent));
}

#[test]
fn a_disabled_obstacle_is_gone_until_it_is_enabled_wherever_it_has_moved() {
    let (mut game, _, agent) = yard();
    let obstacle = game.spawn(crate_at(0.0, 0.0));
    assert!(game.goes_round(agent));
    game.edit(obstacle).insert(Disabled);
    assert!(!game.goes_round(agent));
    game.edit(obstacle).remove::<Disabled>();
    assert!(game.goes_round(agent));
    game.edit(obstacle).insert((Disabled, Transform::from_xyz(0.0, 2.0, 7.0)));
    game.settle();
    game.edit(obstacle).remove::<Disabled>();
    assert!(!game.goes_round(agent));
}

#[test]
fn one_kind_of_request_can_take_the_place_of_the_other() {
    let (mut game, _, agent) = yard();
    let search = PlanRequest::new(START, -START, Settings::default());
    game.spawn(crate_at(0.0, 0.0));
    game.edit(agent).insert(search).remove::<RouteRequest>();
    game.until(|game| game.has::<BestPath>(agent));
    game.edit(agent).insert(request()).remove::<PlanRequest>();
    assert!(game.goes_round(agent) && !game.has::<BestPath>(agent));
}

#[test]
fn a_worlds_transform_carries_its_scene_and_its_answers() {
    let (mut game, scene) = (Game::new(), Scene::load(project_file("scenes/two-doors.ron")).unwrap());
    let pose = Transform::from_xyz(500.0, 3.0, -200.0).with_rotation(Quat::from_rotation_y(1.0));
    let world = game.spawn((PlanningWorld::from_scene(&scene), pose));
    let ([start, goal], settings) = ([scene.start, scene.goal].map(Option::unwrap), RouteSettings::new(0.1));
    let between =
        |pose: Transform| RouteRequest::between(pose * to_bevy(start), pose * to_bevy(goal), settings);
    let agent = game.spawn(between(pose));
    let expected = ptopp::Router::new(&scene).unwrap().route(start, goal, &settings).unwrap().path.unwrap();
    game.listen::<PassagesRebuilt>();
    for pose in [pose, Transform::from_xyz(-40.0, 0.0, 0.0)] {
        game.edit(world).insert(pose);
        game.edit(agent).insert(between(pose));
        game.settle();
        let route = game.get::<CurrentRoute>(agent);
        assert_close(route.path.as_ref().unwrap().length, expected.length, 1e-3);
        assert!(
            route
                .points()
                .zip(&expected.points)
                .all(|(found, &corner)| found.distance(pose * to_bevy(corner)) < 1e-2)
        );
        assert!(route.ahead_of(pose * to_bevy(start), 1e6).unwrap().distance(pose * to_bevy(goal)) < 1e-2);
    }
    assert_eq!(game.heard::<PassagesRebuilt>().len(), 1);
    game.edit(world).insert(Transform::from_scale(Vec3::ZERO));
    game.settle();
    game.assert_error(agent, "flattened");
}

#[derive(Component)]
struct Collider(f32);

#[derive(Component)]
struct Blocks(bool);

impl ObstacleSource for Blocks {
    type Shape = Collider;

    fn obstacle(&self, collider: &Collider) -> Option<Obstacle> {
        self.0.then(|| Sphere::new(collider.0).into())
    }
}

#[test]
fn obstacles_follow_the_apps_own_components() {
    let (mut game, world, agent) = yard();
    game.add_plugins(ObstacleSourcePlugin::<Blocks>::default());
    let ball = game.spawn(Collider(2.0));
    assert!(!game.goes_round(agent));
    game.edit(ball).insert(Blocks(true));
    assert!(game.goes_round(agent));
    game.edit(ball).get_mut::<Collider>().unwrap().0 = 3.0;
    assert_close(game.room_at(world, Vec3::X * 4.0), 1.0, 0.04);
    game.edit(ball).insert(Blocks(false));
    assert!(!game.goes_round(agent));
    game.edit(ball).insert(Blocks(true));
    game.settle();
    game.edit(ball).remove::<Collider>();
    assert!(!game.goes_round(agent));
}
