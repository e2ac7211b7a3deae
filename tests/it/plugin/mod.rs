//! The Bevy plugins, in an app with no window.

mod floors;
mod life_cycle;
mod obstacles;
mod services;
mod stops;
mod trajectories;
mod vehicles;
mod volumes;

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{ObjectiveKind, Obstacle, Planner, RandomField, RouteSettings, Scene, Settings, Solid, Status};

use crate::support::{assert_close, project_file};

const WEST: Vec3 = Vec3::new(-8.0, 0.0, 3.0);
const EAST: Vec3 = Vec3::new(8.0, 0.0, 3.0);

#[derive(Deref, DerefMut)]
struct Game(App);

/// Every message of a kind so far.
#[derive(Resource)]
struct Heard<M>(Vec<M>);

impl Game {
    fn new() -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, PlanningPlugin));
        Self(app)
    }

    /// A room, and a wall across it that leaves a gap of 1 at +z and one of 3 at -z.
    fn with_wall() -> (Self, Entity, Entity) {
        let mut game = Self::new();
        let world = game.spawn(PlanningWorld::new(Vec2::new(-10.0, -6.0), Vec2::new(10.0, 6.0)));
        let wall =
            game.spawn((Obstacle::from(Cuboid::new(1.0, 2.0, 8.0)), Transform::from_xyz(0.0, 1.0, 1.0)));
        (game, world, wall)
    }

    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    fn listen<M: Message + Clone>(&mut self) {
        let keep = |mut messages: MessageReader<M>, mut heard: ResMut<Heard<M>>| {
            heard.0.extend(messages.read().cloned())
        };
        self.insert_resource(Heard::<M>(Vec::new()))
            .add_systems(Update, keep.after(PlanningSystems::Publish));
    }

    fn heard<M: Message>(&self) -> &[M] {
        &self.world().resource::<Heard<M>>().0
    }

    fn has<C: Component>(&self, entity: Entity) -> bool {
        self.world().get::<C>(entity).is_some()
    }

    #[track_caller]
    fn get<C: Component>(&self, entity: Entity) -> &C {
        self.world()
            .get(entity)
            .unwrap_or_else(|| panic!("missing: {:?}", self.world().get::<PlanningError>(entity)))
    }

    fn edit(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world_mut().entity_mut(entity)
    }

    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        self.update();
        while !is_done(self) {
            assert!(began.elapsed() < Duration::from_secs(120), "it never happened");
            std::thread::sleep(Duration::from_millis(1));
            self.update();
        }
    }

    #[track_caller]
    fn settle(&mut self) {
        let mut statuses = self.world_mut().query::<(Entity, &PlanningStatus)>();
        let entities: Vec<_> = statuses.iter(self.world()).map(|(entity, _)| entity).collect();
        self.until(|game| {
            entities.iter().all(|&entity| *game.get::<PlanningStatus>(entity) != PlanningStatus::Outdated)
        });
    }

    fn narrowest(&self, request: Entity) -> Vec<f64> {
        self.get::<CurrentRoute>(request).path.as_ref().unwrap().narrowest(1)
    }

    #[track_caller]
    fn assert_error(&self, entity: Entity, word: &str) {
        let message = self.get::<PlanningError>(entity).message();
        assert!(message.contains(word), "{message}");
    }
}

fn robot(radius: f64) -> impl Bundle {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(0.0);
    (RouteRequest::to(EAST, settings), Transform::from_translation(WEST))
}

fn search(samples: usize) -> PlanRequest {
    let mut settings = Settings::new(Planner::RrtStar, ObjectiveKind::Mpw);
    settings.samples = Some(samples);
    PlanRequest::new(WEST, EAST, settings)
}

#[test]
fn each_robot_takes_a_gap_that_it_fits_and_can_be_walked_there() {
    let (mut game, world, wall) = Game::with_wall();
    let [small, large, huge] = [0.2, 1.0, 1.6].map(|radius| game.spawn(robot(radius)));
    game.settle();
    assert_eq!([small, large].map(|robot| game.narrowest(robot)[0]), [1.0, 3.0]);
    assert!(game.get::<CurrentRoute>(small).points().any(|point| point.z > 5.0));
    assert_eq!(game.get::<CurrentRoute>(huge).status, Status::Unreachable);
    let (route, mut place, mut steps) = (game.get::<CurrentRoute>(large), WEST, 0.0);
    while place != EAST {
        (place, steps) = (route.ahead_of(place, 0.1).unwrap(), steps + 1.0);
        assert!(place.x.abs() > 0.5 || place.z < -3.99, "{place} is too near the wall");
    }
    assert_close(steps * 0.1, route.path.as_ref().unwrap().length, 0.11);
    let found = game.get::<WorldPassages>(world);
    assert!(
        found.passages().gates()[0].between.contains(&Solid::Obstacle(0)) && found.obstacle(0) == Some(wall)
    );
}

#[test]
fn routes_follow_obstacles_that_move_come_and_go_and_nothing_else() {
    let (mut game, _, wall) = Game::with_wall();
    game.listen::<PassagesRebuilt>();
    let robot = game.spawn(robot(0.2));
    game.settle();
    game.edit(wall).get_mut::<Transform>().unwrap().set_changed();
    let passer_by = game.spawn(search(10));
    game.settle();
    game.edit(passer_by).despawn();
    game.settle();
    assert_eq!(game.heard::<PassagesRebuilt>().len(), 1);

    game.edit(wall).insert(Transform::from_xyz(0.0, 1.0, 2.0));
    game.settle();
    assert_eq!(game.narrowest(robot), [4.0]);
    let plug = game.spawn(Obstacle::from_xz([Vec2::new(-1.0, -7.0), Vec2::new(1.0, -7.0), Vec2::ZERO]));
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(robot).status, Status::Unreachable);
    game.edit(plug).remove::<Obstacle>();
    game.settle();
    assert_eq!(game.narrowest(robot), [4.0]);
    game.edit(wall).despawn();
    game.settle();
    assert_eq!(game.get::<CurrentRoute>(robot).points().collect::<Vec<_>>(), [WEST, EAST]);
}

#[test]
fn a_transform_turns_scales_and_raises_an_obstacle_through_its_parent() {
    let mut game = Game::new();
    let world = game.spawn(PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)).with_altitude(0.0, 9.0));
    let parent = game.spawn(Transform::from_rotation(Quat::from_rotation_y(90f32.to_radians())));
    let pose = Transform::from_xyz(4.0, 3.0, 0.0).with_scale(Vec3::new(2.0, 3.0, 1.0));
    game.spawn((Obstacle::from(Cuboid::from_length(2.0)), pose, ChildOf(parent)));
    game.settle();
    let nearest = |game: &Game| {
        let gates = game.get::<WorldPassages>(world).passages().gates();
        gates.iter().min_by(|one, other| one.width.total_cmp(&other.width)).unwrap().clone()
    };
    let gate = nearest(&game);
    assert_close(gate.width, 4.0, 1e-5);
    assert_close(gate.top, 6.0, 1e-5);
    assert!(to_bevy(gate.a.at(0.0)).z < -5.9);
    game.edit(parent).get_mut::<Transform>().unwrap().translation.z = -1.0;
    game.until(|game| (nearest(game).width - 3.0).abs() < 1e-5);
}

#[test]
fn a_search_grows_to_its_limit_and_ends_with_the_librarys_result() {
    let (mut game, scene) = (Game::new(), Scene::load(project_file("scenes/hidden-gap.ron")).unwrap());
    game.listen::<PathImproved>();
    game.listen::<PlanFinished>();
    game.insert_resource(PlanningBudget(Duration::ZERO));
    game.spawn(PlanningWorld::from_scene(&scene));
    let ([start, goal], settings) =
        ([scene.start, scene.goal].map(|end| to_bevy(end.unwrap())), search(2000).settings);
    let request = game.spawn((PlanRequest::new(start, goal, settings.clone()), SampleLimit(40)));
    game.until(|game| game.has::<PlanProgress>(request) && game.get::<PlanProgress>(request).samples >= 40);
    (0..5).for_each(|_| game.update());
    assert_eq!(game.get::<PlanProgress>(request).samples, 40);
    assert!(game.get::<PlanSearch>(request).graph().unwrap().vertices.len() >= 40);

    game.edit(request).remove::<SampleLimit>();
    game.until(|game| game.has::<PlanResult>(request));
    let expected = ptopp::plan(&scene, &settings).unwrap().path.unwrap();
    assert_eq!(game.get::<PlanResult>(request).path.as_ref(), Some(&expected));
    assert_eq!(**game.get::<BestPath>(request), expected);
    assert_eq!(game.heard::<PathImproved>().last().unwrap().length, expected.length);
    assert!(matches!(game.heard(), [PlanFinished { status: Status::Solved, .. }]));
}

#[test]
fn a_random_field_is_the_librarys_and_is_replaced_and_removed() {
    let (mut game, mut field) = (Game::new(), RandomField::default());
    let mut scene = Scene::paper_world(true);
    let world = game.spawn((PlanningWorld::from_scene(&scene), field.clone()));
    let [start, goal] = [scene.start, scene.goal].map(|end| to_bevy(end.unwrap()));
    let request = game.spawn(PlanRequest::new(start, goal, search(100).settings));
    game.settle();
    let made = |game: &mut Game| -> Vec<Obstacle> {
        let mut generated = game.world_mut().query_filtered::<&Obstacle, With<Generated>>();
        generated.iter_many(game.world(), game.get::<WorldMembers>(world).iter()).cloned().collect()
    };
    scene.scatter(&field).unwrap();
    assert_eq!(made(&mut game), scene.obstacles);

    field.count = 5000;
    game.edit(world).insert(field.clone());
    game.settle();
    game.assert_error(world, "random obstacles fit");
    game.assert_error(request, "random obstacles fit");
    field.count = 7;
    game.edit(world).insert(field);
    game.settle();
    assert_eq!((made(&mut game).len(), *game.get::<PlanningStatus>(request)), (7, PlanningStatus::Ready));
    game.edit(world).remove::<RandomField>();
    game.settle();
    assert!(made(&mut game).is_empty() && game.get::<WorldPassages>(world).obstacle(0).is_none());
}

#[test]
fn what_is_not_valid_is_an_error_on_its_entity_until_it_is_put_right() {
    let mut alone = Game::new();
    let lost = alone.spawn(robot(0.2));
    alone.settle();
    alone.assert_error(lost, "no PlanningWorld");
    let flat = alone.spawn(PlanningWorld::new(Vec2::ZERO, Vec2::X));
    alone.settle();
    alone.assert_error(flat, "bounds");
    alone.assert_error(lost, "bounds");

    let (mut game, _, wall) = Game::with_wall();
    game.listen::<PlanningFailed>();
    let nowhere = RouteRequest::between(WEST, Vec3::NAN, RouteSettings::default());
    let faults = [
        (game.spawn(RouteRequest::between(WEST, Vec3::ZERO, RouteSettings::default())), "inside"),
        (game.spawn(nowhere), "finite"),
        (game.spawn(robot(-1.0)), "radius"),
        (game.spawn(search(0)), "samples"),
        (game.spawn((search(10), InWorld(wall))), "not a PlanningWorld"),
        (game.spawn(Obstacle::from_xz([Vec2::ZERO, Vec2::X])), "corners"),
        (game.spawn((Obstacle::from(Cuboid::default()), Transform::from_xyz(f32::NAN, 0.0, 0.0))), "finite"),
        (game.spawn(RandomField::default()), "PlanningWorld"),
    ];
    game.settle();
    for (entity, word) in faults {
        game.assert_error(entity, word);
    }
    assert_eq!(game.heard::<PlanningFailed>().len(), faults.len());
    game.edit(faults[2].0).insert(robot(0.2));
    game.edit(faults[3].0).insert(search(10));
    game.edit(faults[6].0).insert(Transform::from_xyz(5.0, 0.0, -3.0));
    game.settle();
    assert!([2, 3, 6].iter().all(|&at| !game.has::<PlanningError>(faults[at].0)));
}

#[test]
fn two_worlds_keep_to_themselves() {
    let (mut game, walled, _) = Game::with_wall();
    game.settle();
    let empty = game.spawn(PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)));
    let [near, far] = [empty, walled].map(|world| game.spawn((robot(1.0), InWorld(world))));
    let undecided = game.spawn(robot(1.0));
    game.settle();
    assert_eq!((game.get::<CurrentRoute>(near).points().count(), game.narrowest(far)), (2, vec![3.0]));
    game.assert_error(undecided, "several worlds");
}

#[test]
fn a_paused_world_does_no_work_until_it_is_resumed() {
    let (mut game, world, wall) = Game::with_wall();
    let (robot, search) = (game.spawn(robot(1.0)), game.spawn(search(300)));
    game.until(|game| game.has::<PlanResult>(search) && game.has::<CurrentRoute>(robot));
    game.edit(world).insert(Paused);
    game.edit(wall).insert(Transform::from_xyz(0.0, 1.0, 2.0));
    (0..20).for_each(|_| game.update());
    assert!(
        [world, robot, search]
            .iter()
            .all(|&entity| *game.get::<PlanningStatus>(entity) == PlanningStatus::Outdated)
    );
    assert_eq!(game.narrowest(robot), [3.0]);
    game.edit(world).remove::<Paused>();
    game.settle();
    game.until(|game| game.has::<PlanResult>(search));
    assert_eq!((game.narrowest(robot), game.get::<BestPath>(search).narrowest(1)), (vec![4.0], vec![4.0]));
}

#[test]
fn removing_a_request_or_despawning_its_world_ends_its_work_and_frees_it() {
    let (mut game, world, wall) = Game::with_wall();
    let [dropped, kept] = [(); 2].map(|()| game.spawn(search(10_000_000)));
    let robot = game.spawn(robot(0.2));
    game.until(|game| game.has::<BestPath>(dropped) && game.has::<CurrentRoute>(robot));
    game.edit(dropped).remove::<PlanRequest>();
    game.edit(robot).remove::<RouteRequest>();
    game.update();
    assert!(
        !game.has::<PlanSearch>(dropped)
            && !game.has::<BestPath>(dropped)
            && !game.has::<CurrentRoute>(robot)
    );

    let passages = Arc::downgrade(game.get::<WorldPassages>(world).passages());
    game.insert_resource(PlanningBudget(Duration::ZERO));
    game.edit(wall).insert(Transform::from_xyz(0.0, 1.0, 2.0));
    game.edit(robot).insert(self::robot(0.3));
    game.update();
    game.edit(world).despawn();
    game.until(|_| passages.strong_count() == 0);
    assert!([wall, kept, robot].iter().all(|&entity| game.world().get_entity(entity).is_err()));
}

#[test]
fn every_agent_is_answered_in_a_world_that_never_stops_moving() {
    let (mut game, _, wall) = Game::with_wall();
    game.listen::<RouteAnswered>();
    game.insert_resource(PlanningBudget(Duration::ZERO));
    let shake = move |mut transforms: Query<&mut Transform>| {
        transforms.get_mut(wall).unwrap().translation.x = 0.1 - transforms.get(wall).unwrap().translation.x
    };
    game.add_systems(Update, shake.before(PlanningSystems::Generate));
    let robots: Vec<_> = (0..300).map(|_| game.spawn(robot(0.2))).collect();
    let answers = |game: &Game, robot| {
        game.heard::<RouteAnswered>().iter().filter(|answer| answer.request == robot).count()
    };
    game.until(|game| robots.iter().all(|&robot| answers(game, robot) >= 2));
}
