//! Schedules, events, reflection, diagnostics and assets.

use bevy::diagnostic::DiagnosticsStore;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{Obstacle, RouteSettings};

use super::{Game, robot};
use crate::maps::outlines::{ragged_floor, trips_that_only_fit_the_pixels};
use crate::support::{Folder, Random, assert_saw};

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Think;

#[test]
fn the_planning_runs_in_the_schedule_that_the_app_chooses() {
    let mut game = Game(App::new());
    game.add_plugins((MinimalPlugins, PlanningPlugin::in_schedule(Think)));
    game.spawn(PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)));
    let (wall, robot) = (game.spawn(Obstacle::from(Cuboid::new(1.0, 2.0, 12.0))), game.spawn(robot(0.2)));
    (0..5).for_each(|_| game.update());
    assert!(!game.has::<InWorld>(robot));
    // As a fixed step can, it runs far less often than the frames.
    let seldom = |mut frame: Local<u32>| {
        *frame += 1;
        *frame % 5 == 1
    };
    game.add_systems(Update, (|world: &mut World| world.run_schedule(Think)).run_if(seldom));
    game.until(|game| game.has::<CurrentRoute>(robot));
    assert!(game.get::<CurrentRoute>(robot).points().count() > 2);
    game.edit(wall).despawn();
    game.until(|game| game.get::<CurrentRoute>(robot).points().count() == 2);
}

#[test]
fn an_entity_hears_of_its_own_answers_and_the_work_is_measured() {
    #[derive(Component)]
    struct Told;
    let (mut game, _, _) = Game::with_wall();
    game.add_plugins(PlanningDiagnosticsPlugin);
    let [listener, other] = [0.2, 1.0].map(|radius| game.spawn(robot(radius)));
    game.edit(listener).observe(|answer: On<RouteAnswered>, mut commands: Commands| {
        commands.entity(answer.request).insert(Told);
    });
    game.settle();
    assert!(game.has::<Told>(listener) && !game.has::<Told>(other));
    let latest = |path| game.world().resource::<DiagnosticsStore>().get(&path).unwrap().value().unwrap();
    assert!(
        latest(PlanningDiagnosticsPlugin::ROUTES) >= 1.0
            && latest(PlanningDiagnosticsPlugin::OUTDATED) == 0.0
    );
    assert!(
        latest(PlanningDiagnosticsPlugin::FRAME_TIME) > 0.0
            && latest(PlanningDiagnosticsPlugin::REBUILD_TIME) > 0.0
    );
}

#[test]
fn an_inspector_can_change_a_request() {
    let (mut game, _, wall) = Game::with_wall();
    let robot = game.spawn(robot(0.2));
    game.settle();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let reflected = |name| {
        registry.read().get_with_short_type_path(name).unwrap().data::<ReflectComponent>().unwrap().clone()
    };
    assert!(reflected("Obstacle").contains(game.world().entity(wall)));
    let mut entity = game.edit(robot);
    *reflected("RouteRequest")
        .reflect_mut(&mut entity)
        .unwrap()
        .path_mut::<f64>("settings.radius")
        .unwrap() = 1.0;
    game.settle();
    assert_eq!(game.narrowest(robot), [3.0]);
}

#[test]
fn a_world_follows_its_asset_and_requests_wait_for_it() {
    let (mut game, folder) = (Game::new(), Folder::new());
    let image = |gap: &str| {
        folder.write(
            "floor.pgm",
            format!("P2 5 3 255\n254 254 {gap} 254 254\n254 254 0 254 254\n254 254 254 254 254\n"),
        )
    };
    image("0");
    folder.write("floor.yaml", "image: floor.pgm\nresolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n");
    let file_path = folder.path("").display().to_string();
    game.add_plugins((AssetPlugin { file_path, ..default() }, PlanningAssetsPlugin));
    game.listen::<PlanningFailed>();
    let server = game.world().resource::<AssetServer>().clone();
    let flags = |settings: &mut PlanningSceneSettings| settings.flags = vec!["--unknown-is-free".into()];
    game.spawn(PlanningSceneRoot(server.load_builder().with_settings(flags).load("floor.yaml")));
    let ends = [0.5, 4.5].map(|x| Vec3::new(x, 0.0, -2.5));
    let robot = game.spawn(RouteRequest::between(ends[0], ends[1], RouteSettings::default()));
    game.settle();
    assert!(
        game.get::<CurrentRoute>(robot).points().count() > 2 && game.heard::<PlanningFailed>().is_empty()
    );
    image("205");
    server.reload("floor.yaml");
    game.until(|game| game.get::<CurrentRoute>(robot).points().count() == 2);

    folder.write("broken.ron", "(version: 1)");
    let broken = game.spawn(PlanningSceneRoot(server.load("broken.ron")));
    game.settle();
    game.assert_error(broken, "bounds");
}

#[test]
fn a_map_s_pixels_decide_what_fits_before_and_after_a_change() {
    let mut trips = 0;
    for seed in 0..6 {
        let mut random = Random::new(seed);
        let (map, mut game) = (ragged_floor(&mut random), Game::new());
        game.spawn(PlanningWorld::from_scene(&map));
        let request = |([start, goal], radius): ([ptopp::Position; 2], f64)| {
            game.spawn(RouteRequest::between(to_bevy(start), to_bevy(goal), RouteSettings::new(radius)))
        };
        let requests: Vec<_> =
            trips_that_only_fit_the_pixels(&map, &mut random).into_iter().map(request).collect();
        for _ in 0..2 {
            game.settle();
            assert!(
                requests.iter().all(|&request| game.get::<CurrentRoute>(request).keeps_radius),
                "seed {seed}"
            );
            game.spawn(crate::support::rect(0.0, 0.0, 0.01, 0.01));
        }
        trips += requests.len();
    }
    assert_saw(trips, 10, "trips");
}
