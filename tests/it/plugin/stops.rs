//! Agents that follow a route with stops.

use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{Obstacle, RouteSettings};

use super::{EAST, Game, WEST};
use crate::support::assert_close;

#[test]
fn a_route_passes_its_stops() {
    let (mut game, stop) = (Game::with_wall().0, Vec3::new(-3.0, 0.0, -4.0));
    let request = game.spawn(RouteRequest::between(WEST, EAST, RouteSettings::new(0.2)).via(stop));
    game.settle();
    let route = game.get::<CurrentRoute>(request);
    assert_eq!(route.points().nth(route.stops[0]), Some(stop));
}

/// Out to the east, half way back, out again, and home: every part lies on another.
const ERRANDS: [Vec3; 3] = [Vec3::new(-2.0, 0.0, 3.0), Vec3::new(-5.0, 0.0, 3.0), Vec3::new(-3.0, 0.0, 3.0)];

fn with_errands(request: RouteRequest) -> (Game, Entity) {
    let mut game = Game::with_wall().0;
    let agent =
        game.spawn((ERRANDS.into_iter().fold(request, RouteRequest::via), Transform::from_translation(WEST)));
    game.settle();
    (game, agent)
}

#[test]
fn an_agent_passes_every_stop_of_a_route_that_comes_back_on_itself() {
    for (radius, step) in [(0.2, 0.07), (0.0, 0.07), (0.2, 1.3), (0.2, 50.0)] {
        let (game, agent) = with_errands(RouteRequest::to(WEST, RouteSettings::new(radius)));
        let (route, mut places) = (game.get::<CurrentRoute>(agent), vec![WEST]);
        let copy = route.clone();
        for _ in 0..300 {
            let place = places[places.len() - 1];
            places.push(route.ahead_of(place, step).unwrap());
        }
        let mut rest = places.iter();
        assert!(ERRANDS.iter().all(|stop| rest.any(|place| place == stop)), "{radius} {step}");
        assert_close(places.windows(2).map(|pair| f64::from(pair[0].distance(pair[1]))).sum(), 16.0, 1e-3);
        assert_eq!((places[300], route.stops_passed(), copy.stops_passed()), (WEST, 3, 0));
    }
}

#[test]
fn an_agent_that_only_steers_towards_a_point_far_ahead_still_reaches_each_stop() {
    let (game, agent) = with_errands(RouteRequest::to(WEST, RouteSettings::new(0.2)));
    let (route, mut place, mut nearest) = (game.get::<CurrentRoute>(agent), WEST, [f32::INFINITY; 3]);
    for _ in 0..1000 {
        if let Some(stop) = ERRANDS.get(route.stops_passed()) {
            nearest[route.stops_passed()] = place.distance(*stop);
        }
        place = place.lerp(route.ahead_of(place, 2.0).unwrap(), 0.05);
    }
    assert!(nearest.iter().all(|&gap| gap <= 0.4) && place.distance(WEST) < 0.01, "{nearest:?} {place}");
}

#[test]
fn a_new_answer_does_not_send_an_agent_back_to_a_stop_but_a_new_request_does() {
    let robot = RouteSettings::new(0.2);
    for request in [RouteRequest::to(WEST, robot), RouteRequest::between(WEST, WEST, robot)] {
        let (mut game, agent) = with_errands(request);
        let mut place = WEST;
        while game.get::<CurrentRoute>(agent).stops_passed() < 2 {
            place = game.get::<CurrentRoute>(agent).ahead_of(place, 0.1).unwrap();
        }
        game.edit(agent).insert(Transform::from_translation(place));
        let before = game.get::<CurrentRoute>(agent).path.clone();
        game.spawn((Obstacle::from(Cuboid::new(0.2, 2.0, 0.2)), Transform::from_xyz(-4.0, 1.0, 3.1)));
        game.settle();
        let (route, mut east) = (game.get::<CurrentRoute>(agent), place.x);
        assert!(route.path != before && route.stops_passed() == 2);
        for _ in 0..200 {
            place = route.ahead_of(place, 0.1).unwrap();
            east = east.max(place.x);
        }
        assert_eq!((place, east, route.stops_passed()), (WEST, ERRANDS[2].x, 3));
        game.edit(agent).insert(Paused).get_mut::<RouteRequest>().unwrap().set_changed();
        game.update();
        assert_eq!(game.get::<CurrentRoute>(agent).stops_passed(), 0);
        game.edit(agent).remove::<Paused>();
        game.settle();
        assert_eq!(game.get::<CurrentRoute>(agent).stops_passed(), 0);
    }
}

#[test]
fn a_stop_on_the_way_holds_up_no_agent_however_loosely_it_follows() {
    let (mut game, goal) = (Game::with_wall().0, Vec3::new(-3.0, 0.0, -4.0));
    let request = RouteRequest::between(WEST, goal, RouteSettings::default());
    let agent = game.spawn(request.via(Vec3::new(-3.5, 0.0, 3.0)).via(Vec3::new(-3.0, 0.0, 0.0)));
    game.settle();
    let (route, mut place) = (game.get::<CurrentRoute>(agent), WEST + Vec3::new(0.0, 1.0, 0.3));
    for _ in 0..1000 {
        // It rides above the route, and does not move for a target that is near.
        let offset = (route.ahead_of(place, 2.0).unwrap() - place).with_y(0.0);
        place += if offset.length() > 0.5 { 0.05 * offset } else { Vec3::ZERO };
    }
    assert!(route.stops_passed() == 2 && place.with_y(0.0).distance(goal) <= 0.5, "{place}");
}
