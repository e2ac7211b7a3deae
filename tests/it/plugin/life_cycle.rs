//! Whatever has happened to a world, and whenever, its answers are those of a fresh app.

use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{ObjectiveKind, Obstacle, Planner, RouteSettings, Settings};

use super::Game;
use crate::support::{Random, assert_saw};

fn yard() -> PlanningWorld {
    PlanningWorld::new(Vec2::splat(-30.0), Vec2::splat(30.0))
}

fn place(random: &mut Random) -> Vec3 {
    Vec3::new(random.between(-28.0, 28.0) as f32, 0.0, random.between(-28.0, 28.0) as f32)
}

fn route(random: &mut Random) -> RouteRequest {
    let mut request = RouteRequest::between(place(random), place(random), RouteSettings::new(0.3));
    request.keeps_way = false;
    request
}

/// A path's length and the widths of its gates, in thousandths.
type Figures = Option<Vec<i64>>;

fn figures(game: &Game, request: Entity) -> Figures {
    let world = game.world();
    let route = world.get::<CurrentRoute>(request).and_then(|route| route.path.as_ref());
    let path = route.or(world.get::<PlanResult>(request).and_then(|plan| plan.path.as_ref()))?;
    Some([path.length].into_iter().chain(path.widths()).map(|figure| (1e3 * figure).round() as i64).collect())
}

/// What a new app answers, with the obstacles that stand in `game`.
fn fresh(game: &mut Game, requests: &[Entity]) -> Vec<Figures> {
    let mut fresh = Game::new();
    fresh.spawn(yard());
    for (obstacle, transform) in game.world_mut().query::<(&Obstacle, &Transform)>().iter(game.world()) {
        fresh.spawn((obstacle.clone(), *transform));
    }
    let copy = |&request: &Entity| match game.world().get::<RouteRequest>(request) {
        Some(route) => fresh.spawn(route.clone()),
        None => fresh.spawn(game.get::<PlanRequest>(request).clone()),
    };
    let copies: Vec<_> = requests.iter().map(copy).collect();
    fresh.settle();
    copies.into_iter().map(|copy| figures(&fresh, copy)).collect()
}

fn toggle<C: Component + Default>(mut entity: EntityWorldMut) {
    if entity.take::<C>().is_none() {
        entity.insert(C::default());
    }
}

#[test]
fn a_request_that_is_ready_has_a_fresh_apps_answer_and_none_stays_outdated() {
    let mut compared = 0;
    for seed in 0..12 {
        let (mut game, random) = (Game::new(), &mut Random::new(seed));
        game.insert_resource(PlanningBudget(Duration::from_millis([0, 50][seed as usize % 2])));
        let world = game.spawn(yard());
        let (mut obstacles, mut requests) = (Vec::new(), vec![game.spawn(route(random))]);
        for _ in 0..120 {
            let pick = |among: &[Entity], random: &mut Random| among[random.below(among.len())];
            let (request, anything) =
                (pick(&requests, random), pick(&[&[world][..], &obstacles, &requests].concat(), random));
            let crate_here =
                (Obstacle::from(Cuboid::new(3.0, 2.0, 9.0)), Transform::from_translation(place(random)));
            match random.below(12) {
                0 | 1 => obstacles.push(game.spawn(crate_here)),
                2 | 3 if !obstacles.is_empty() => _ = game.edit(pick(&obstacles, random)).insert(crate_here),
                4 if !obstacles.is_empty() => {
                    game.edit(obstacles.swap_remove(random.below(obstacles.len()))).despawn()
                }
                5 => requests.push(game.spawn(route(random))),
                6 => _ = game.edit(request).insert(route(random)).remove::<PlanRequest>(),
                7 => {
                    let exact = Settings::new(Planner::Cells, ObjectiveKind::Length);
                    game.edit(request)
                        .insert(PlanRequest::new(place(random), place(random), exact))
                        .remove::<RouteRequest>();
                }
                8 if requests.len() > 1 => {
                    game.edit(requests.swap_remove(random.below(requests.len()))).despawn()
                }
                9 => toggle::<Paused>(game.edit(anything)),
                // With its only world disabled, a new request would have none.
                10 if anything != world || game.has::<WorldMembers>(world) => {
                    toggle::<Disabled>(game.edit(anything))
                }
                _ => _ = game.edit(world).remove::<(Paused, Disabled)>(),
            }
            if random.below(3) > 0 {
                game.update();
                let is_ready =
                    |request: &&Entity| *game.get::<PlanningStatus>(**request) == PlanningStatus::Ready;
                let ready: Vec<_> = requests.iter().filter(is_ready).copied().collect();
                let found: Vec<_> = ready.iter().map(|&request| figures(&game, request)).collect();
                assert_eq!(found, fresh(&mut game, &ready), "seed {seed}");
                compared += ready.len();
            }
        }
        for &entity in requests.iter().chain([&world]) {
            game.edit(entity).remove::<(Paused, Disabled)>();
        }
        game.settle();
        let found: Vec<_> = requests.iter().map(|&request| figures(&game, request)).collect();
        assert_eq!(found, fresh(&mut game, &requests), "seed {seed}");
    }
    assert_saw(compared, 200, "ready requests");
}

#[test]
fn only_the_routes_that_a_change_can_affect_are_answered_again() {
    let mut game = Game::new();
    let world = game.spawn(yard());
    // A wall along the middle, so that no gate joins the two halves.
    game.spawn(Obstacle::from(Cuboid::new(60.0, 2.0, 1.0)));
    let [north, south] = [-15.0, 15.0].map(|z| {
        let ends = [-20.0, 20.0].map(|x| Vec3::new(x, 0.0, z));
        let wall =
            game.spawn((Obstacle::from(Cuboid::new(1.0, 2.0, 12.0)), Transform::from_xyz(0.0, 0.0, z + 1.0)));
        (game.spawn(RouteRequest::between(ends[0], ends[1], RouteSettings::new(0.3))), wall)
    });
    game.settle();
    game.listen::<RouteAnswered>();
    game.update();
    let before = game.heard::<RouteAnswered>().len();
    game.edit(north.1).get_mut::<Transform>().unwrap().translation.z += 1.0;
    game.settle();
    game.edit(north.1).despawn();
    game.settle();
    let answered: Vec<_> =
        game.heard::<RouteAnswered>()[before..].iter().map(|answer| answer.request).collect();
    assert_eq!((answered, game.get::<CurrentRoute>(north.0).points().count()), (vec![north.0; 2], 2));
    let (kept, latest) = (game.get::<CurrentRoute>(south.0), game.get::<WorldPassages>(world));
    assert!(std::sync::Arc::ptr_eq(kept.router(), &latest.router().unwrap()));
    assert!(
        kept.path
            .iter()
            .flat_map(|path| &path.crossings)
            .all(|at| latest.passages().gates()[at.gate].width == at.width)
    );
}

#[test]
fn an_answer_that_comes_in_as_the_world_changes_is_not_replaced_by_the_one_before() {
    let mut game = Game::new();
    game.spawn(yard());
    game.spawn(Obstacle::from(Cuboid::new(60.0, 2.0, 1.0)));
    let far = game.spawn((Obstacle::from(Cuboid::new(1.0, 2.0, 1.0)), Transform::from_xyz(0.0, 0.0, -20.0)));
    let to = |x: f32| RouteRequest::between(Vec3::Z * 15.0, Vec3::new(x, 0.0, 15.0), RouteSettings::new(0.3));
    let request = game.spawn(to(1.0));
    for length in 2..12_i16 {
        game.settle();
        // With no time to wait, the answer is taken in the next frame, after the world's new passages.
        game.insert_resource(PlanningBudget(Duration::ZERO));
        game.edit(request).insert(to(length.into()));
        game.update();
        game.insert_resource(PlanningBudget(Duration::from_secs(10)));
        game.edit(far).get_mut::<Transform>().unwrap().translation.x += 1.0;
        game.settle();
        assert_eq!(figures(&game, request), Some(vec![1000 * i64::from(length)]));
    }
}

#[test]
fn a_paused_search_stands_still_and_goes_on_from_there() {
    let (mut game, _, _) = Game::with_wall();
    let search = game.spawn((super::search(10_000_000), SampleLimit(0)));
    game.settle();
    let held = game.get::<PlanSearch>(search).clone();
    game.edit(search).remove::<SampleLimit>();
    game.until(|game| game.get::<PlanProgress>(search).samples > 100);
    game.edit(search).insert(Paused);
    game.update();
    let samples = game.get::<PlanProgress>(search).samples;
    game.until(|_| held.graph().is_some());
    (0..20).for_each(|_| game.update());
    assert_eq!(game.get::<PlanProgress>(search).samples, samples);
    game.edit(search).remove::<Paused>();
    game.until(|game| game.get::<PlanProgress>(search).samples > samples);
}
