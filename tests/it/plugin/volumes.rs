//! Worlds in which an obstacle is just where its transform puts it.

use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{Obstacle, RouteSettings, Router, Scene, Status};

use super::Game;
use crate::support::{assert_close, project_file};

fn hall() -> PlanningWorld {
    PlanningWorld::volume(Vec3::new(-10.0, -1.0, -10.0), Vec3::new(10.0, 12.0, 10.0))
}

#[test]
fn a_beam_is_flown_under_only_in_a_volume() {
    let flat = PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)).with_altitude(0.0, 12.0);
    let lengths = [hall(), flat].map(|world| {
        let mut game = Game::new();
        game.spawn(world);
        game.spawn((Obstacle::from(Cuboid::new(1.0, 4.0, 20.0)), Transform::from_xyz(0.0, 6.0, 0.0)));
        let drone = game.spawn(RouteRequest::between(
            Vec3::new(-8.0, 2.0, 0.0),
            Vec3::new(8.0, 2.0, 0.0),
            RouteSettings::new(0.3),
        ));
        game.settle();
        game.get::<CurrentRoute>(drone).path.as_ref().unwrap().length
    });
    assert!(lengths[0] < 16.01 && lengths[1] > 20.0, "{lengths:?}");
}

#[test]
fn every_shape_is_where_its_transform_puts_it() {
    let ell = [(-2.0, -2.0), (2.0, -2.0), (2.0, 0.0), (0.0, 0.0), (0.0, 2.0), (-2.0, 2.0)].map(Vec2::from);
    let cube = Cuboid::from_length(2.0);
    let (even, uneven) = (Vec3::splat(1.5), Vec3::new(1.0, 1.5, -0.5));
    // Each with a place in its own frame that is 1 from it along y, before scaling.
    for (obstacle, scale, place) in [
        (Obstacle::from(cube), uneven, Vec3::Y * 2.0),
        (Obstacle::from(cube), even, Vec3::NEG_Y * 2.0),
        (Sphere::new(1.0).into(), even, Vec3::Y * 2.0),
        (Sphere::new(1.0).into(), uneven, Vec3::Y * 2.0),
        (Capsule3d::new(0.5, 1.0).into(), even, Vec3::Y * 2.0),
        (Cylinder::new(1.0, 2.0).into(), uneven, Vec3::NEG_Y * 2.0),
        (Obstacle::from_xz(ell).with_height(0.5), even, Vec3::new(-1.0, -1.0, 1.0)),
        (Obstacle::try_from(&cube.mesh().build()).unwrap(), uneven, Vec3::Y * 2.0),
    ] {
        let mut game = Game::new();
        let world = game.spawn(hall());
        let pose = Transform {
            translation: Vec3::new(1.0, 6.0, -1.0),
            rotation: Quat::from_euler(EulerRot::XYZ, 0.7, 0.4, 2.0),
            scale,
        };
        game.spawn((obstacle, pose));
        assert_close(game.room_at(world, pose * place), 1.5, 0.02);
    }
}

#[test]
fn a_world_from_a_scene_is_that_scene_whole() {
    let (mut game, scene) = (Game::new(), Scene::load(project_file("tests/data/version-2.ron")).unwrap());
    let world = game.spawn(PlanningWorld::from_scene(&scene));
    game.settle();
    let expected = Router::new(&scene).unwrap();
    assert_eq!(game.get::<WorldPassages>(world).passages().gates(), expected.passages().gates());
    let found = game.get::<PlanningWorld>(world);
    assert_eq!((found.is_volume, found.ground, found.resolution), (true, scene.ground, scene.resolution));
}

#[test]
fn a_mesh_is_an_obstacle_and_its_edits_are_followed() {
    let mut game = Game::new();
    game.add_plugins(AssetPlugin::default()).init_asset::<Mesh>();
    let world = game.spawn(hall());
    let mesh = game.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::from_length(2.0));
    game.spawn((MeshObstacle, Mesh3d(mesh.clone()), Transform::from_xyz(0.0, 5.0, 0.0)));
    let lost = game.spawn(MeshObstacle);
    assert_close(game.room_at(world, Vec3::Y * 8.0), 2.0, 1e-6);
    game.assert_error(lost, "Mesh3d");
    game.world_mut().resource_mut::<Assets<Mesh>>().insert(&mesh, Cuboid::from_length(4.0).into()).unwrap();
    game.update();
    assert_close(game.room_at(world, Vec3::Y * 8.0), 1.0, 1e-6);
}

#[test]
fn a_request_that_runs_out_of_time_is_not_unreachable() {
    let mut game = Game::new();
    game.listen::<RouteAnswered>();
    game.spawn(hall());
    game.spawn((Obstacle::from(Cuboid::from_length(4.0)), Transform::from_xyz(0.0, 5.0, 0.0)));
    let mut settings = RouteSettings::new(0.3);
    settings.time_limit = Some(1e-9);
    let drone =
        game.spawn(RouteRequest::between(Vec3::new(-8.0, 5.0, 0.0), Vec3::new(8.0, 5.0, 0.0), settings));
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(drone).status, Status::NotFound);
    assert!(*game.get::<PlanningStatus>(drone) == PlanningStatus::Ready && !game.has::<PlanningError>(drone));
    game.edit(drone).get_mut::<RouteRequest>().unwrap().settings.time_limit = Some(f64::INFINITY);
    game.settle();
    let heard: Vec<_> = game.heard::<RouteAnswered>().iter().map(|answer| answer.status).collect();
    assert_eq!(heard, [Status::NotFound, Status::Solved]);
}

#[test]
fn an_updated_volume_has_the_gates_of_one_that_is_prepared_afresh() {
    let mut scene = Scene::new(ptopp::Bounds::new((0.0, 0.0), (12.0, 4.0)));
    (scene.altitude, scene.resolution) = (Some((0.0, 4.0)), Some(0.3));
    let beam = |x: f64, base: f64| crate::volumes::block([x, 0.0, base], [x + 0.5, 4.0, 4.0]);
    scene.obstacles = vec![beam(3.0, 1.0), beam(6.0, 1.5), beam(9.0, 2.0)];
    let mut game = Game::new();
    let world = game.spawn(PlanningWorld::from_scene(&scene));
    game.settle();
    let found = game.get::<WorldPassages>(world).clone();
    assert!(!found.passages().gates().is_empty());
    // As an editor deletes the first of a list: each entity takes the next one's obstacle.
    scene.obstacles.remove(0);
    for (index, obstacle) in scene.obstacles.iter().enumerate() {
        game.edit(found.obstacle(index).unwrap()).insert(obstacle.clone());
    }
    game.edit(found.obstacle(2).unwrap()).despawn();
    game.settle();
    assert_eq!(game.get::<WorldPassages>(world).passages().gates(), crate::support::passages(&scene).gates());
}
