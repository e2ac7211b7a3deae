//! Planar routes whose answers can be worked out by hand.

use std::f64::consts::FRAC_PI_2;

use ptopp::{Position, RouteSettings, Router, Scene, Status};

use super::{along, at, least_room, robot, routed, world};
use crate::support::{assert_close, assert_refused, rect};

/// A wall across a world of 20 by 10, with a door of 0.5 in the middle and one of 1.5 above it.
fn two_doors() -> Scene {
    world(20.0, 10.0, [rect(10.0, 0.0, 10.2, 4.75), rect(10.0, 5.25, 10.2, 7.0), rect(10.0, 8.5, 10.2, 10.0)])
}

fn room_between(scene: &Scene, points: &[Position], low: f64, high: f64) -> f64 {
    least_room(scene, along(points, 0.005).into_iter().filter(|position| (low..=high).contains(&position.x)))
}

#[test]
fn a_router_can_be_shared_between_threads() {
    let router = Router::new(&two_doors()).unwrap();
    let length = |radius| {
        router.route(at(1.0, 5.0), at(19.0, 5.0), &RouteSettings::new(radius)).unwrap().path.unwrap().length
    };
    let lengths = std::thread::scope(|scope| {
        [0.1, 0.5].map(|radius| scope.spawn(move || length(radius))).map(|run| run.join().unwrap())
    });
    assert_eq!(lengths, [18.0, length(0.5)]);
}

#[test]
fn a_disc_goes_round_a_corner_on_an_arc() {
    let scene = world(20.0, 20.0, [rect(0.0, 10.0, 10.0, 20.0)]);
    let route = routed(&scene, at(3.0, 8.0), at(12.0, 17.0), &robot(2.0, 0.0));
    assert_close(route.shortest.unwrap(), 14.0 + 2.0 * FRAC_PI_2, 1e-6);
    assert_close(route.path.unwrap().length, 14.0 + 2.0 * FRAC_PI_2, 0.01);
}

#[test]
fn the_detour_decides_between_a_tight_door_and_a_wide_one() {
    let (mut settings, ends) = (RouteSettings::new(0.2), [at(8.0, 5.0), at(12.0, 5.0)]);
    let near = routed(&two_doors(), ends[0], ends[1], &settings);
    assert_eq!((near.widths(), near.tight_places().count()), (vec![0.5], 1));
    assert!(
        near.notes[0].contains("0.5 wide") && near.notes[0].contains("A way with the whole margin"),
        "{:?}",
        near.notes
    );
    settings.detour = 1.0;
    let far = routed(&two_doors(), ends[0], ends[1], &settings);
    assert_eq!((far.widths(), far.notes.len()), (vec![1.5], 0));
    assert_close(far.path.unwrap().clearance, 0.4, 1e-6);
}

#[test]
fn what_is_left_of_the_detour_is_spent_after_a_door_that_must_be_taken() {
    let mut scene = two_doors();
    scene.obstacles.extend([rect(3.0, 0.0, 3.2, 4.78), rect(3.0, 5.22, 3.2, 10.0)]);
    let route = routed(&scene, at(1.0, 5.0), at(19.0, 5.0), &RouteSettings::new(0.2));
    assert_eq!(route.tight_places().count(), 1);
    assert!(
        route.widths().contains(&1.5) && route.notes[0].ends_with("No way is wider."),
        "{:?}",
        route.notes
    );
}

#[test]
fn a_door_that_the_robot_only_just_fits_is_taken_through_its_middle() {
    let scene = world(20.0, 10.0, [rect(10.0, 0.0, 10.2, 4.75), rect(10.0, 5.25, 10.2, 10.0)]);
    for margin in [0.0, 0.3] {
        let path = routed(&scene, at(9.0, 1.0), at(11.0, 1.0), &robot(0.249_999, margin)).path.unwrap();
        assert!(least_room(&scene, along(&path.points, 0.001)) >= 0.249_999 - 1e-7);
    }
    let refused = routed(&scene, at(9.0, 1.0), at(11.0, 1.0), &robot(0.26, 0.0));
    assert_eq!(refused.status, Status::Unreachable);
    assert_close(refused.largest_radius.unwrap(), 0.25, 1e-6);
}

#[test]
fn the_margin_is_kept_wherever_there_is_room_for_it() {
    let corridor = world(30.0, 30.0, [rect(0.0, 1.0, 29.0, 30.0)]);
    let path = routed(&corridor, at(0.5, 0.5), at(29.5, 29.5), &RouteSettings::new(0.3)).path.unwrap();
    assert!(room_between(&corridor, &path.points, 0.0, 30.0) > 0.49);

    let doors =
        world(20.0, 10.0, [rect(5.0, 0.0, 5.2, 4.0), rect(5.0, 4.5, 5.2, 10.0), rect(15.0, 2.0, 15.2, 10.0)]);
    let path = routed(&doors, at(1.0, 1.0), at(19.0, 9.0), &robot(0.2, 0.4)).path.unwrap();
    assert!(
        room_between(&doors, &path.points, 4.0, 6.0) > 0.245
            && room_between(&doors, &path.points, 7.0, 20.0) > 0.595
    );
}

#[test]
fn the_margin_is_regained_at_a_slant_and_a_hop_stays_short() {
    let (hall, settings) = (world(20.0, 10.0, []), robot(0.2, 0.4));
    let path = routed(&hall, at(1.0, 0.25), at(19.0, 0.25), &settings).path.unwrap();
    assert!(room_between(&hall, &path.points, 2.2, 17.8) > 0.595);
    assert_close((path.points[1].y - 0.25) / (path.points[1].x - 1.0), 1.0 / 3.0, 0.03);
    assert!(routed(&hall, at(5.0, 0.25), at(5.5, 0.25), &settings).path.unwrap().length < 0.53);
    assert_eq!(routed(&hall, at(5.0, 0.25), at(5.0, 0.25), &settings).path.unwrap().length, 0.0);
}

#[test]
fn the_tolerance_moves_an_end_to_the_nearest_place_that_the_robot_reaches() {
    // The goal is in the wall, and nearer to the side that cannot be reached.
    let (scene, mut settings) = (world(10.0, 4.0, [rect(5.0, 0.0, 5.2, 4.0)]), RouteSettings::new(0.2));
    let router = Router::new(&scene).unwrap();
    assert_refused(
        router.route(at(1.0, 2.0), at(5.15, 2.0), &settings),
        &["goal (5.15, 2)", "inside obstacle 0"],
    );
    settings.tolerance = 0.5;
    for goal in [at(5.15, 2.0), at(5.25, 2.0), at(4.9, 2.0)] {
        let route = router.route(at(1.0, 2.0), goal, &settings).unwrap();
        assert_close(route.path.unwrap().points.last().unwrap().distance(at(4.8, 2.0)), 0.0, 1e-6);
        assert!(route.notes[0].contains("(4.8, 2)"), "{:?}", route.notes);
    }
    assert_eq!(router.route(at(1.0, 2.0), at(8.0, 2.0), &settings).unwrap().status, Status::Unreachable);
}

#[test]
fn a_robot_that_replans_keeps_to_its_side_of_a_pillar_until_that_is_clearly_worse() {
    let pillar = |top: f64| world(20.0, 20.0, [rect(9.0, 9.0, 11.0, top)]);
    let (router, settings, goal) =
        (Router::new(&pillar(11.0)).unwrap(), RouteSettings::new(0.2), at(18.0, 10.0));
    let is_above =
        |route: &ptopp::Route| route.path.as_ref().unwrap().points.iter().any(|point| point.y > 11.0);
    let first = router.route(at(2.0, 10.1), goal, &settings).unwrap();
    assert!(is_above(&first) && !is_above(&router.route(at(2.1, 9.8), goal, &settings).unwrap()));
    assert!(is_above(&router.reroute(at(2.1, 9.8), goal, &settings, &first).unwrap()));
    for (top, stays) in [(11.3, true), (17.0, false), (20.0, false)] {
        let again =
            Router::new(&pillar(top)).unwrap().reroute(at(2.1, 9.8), goal, &settings, &first).unwrap();
        assert_eq!(is_above(&again), stays, "{top}");
    }
}

#[test]
fn a_start_that_jitters_does_not_change_its_way() {
    let doors = vec![rect(9.9, 0.0, 10.1, 1.7), rect(9.9, 2.3, 10.1, 6.0), rect(9.9, 8.0, 10.1, 10.0)];
    // Before a wall's middle, and where the wide door is just at the detour's limit.
    for (obstacles, [x, y], goal) in
        [(vec![rect(9.9, 3.0, 10.1, 7.0)], [8.0, 5.0], at(18.0, 5.0)), (doors, [4.62, 2.0], at(15.0, 2.0))]
    {
        for scene in [world(20.0, 10.0, obstacles.clone()), super::sky(20.0, 10.0, (0.0, 3.0), obstacles)] {
            let (router, settings, mut random) =
                (Router::new(&scene).unwrap(), RouteSettings::new(0.25), crate::support::Random::new(1));
            let [mut start, goal] =
                [at(x, y), goal].map(|end| Position { z: f64::from(u8::from(scene.is_spatial())), ..end });
            let is_above = |route: &ptopp::Route| {
                along(&route.path.as_ref().unwrap().points, 0.1)
                    .iter()
                    .find(|point| point.x > 10.0)
                    .unwrap()
                    .y
                    > 5.0
            };
            let mut route = router.route(start, goal, &settings).unwrap();
            let (first, mut fresh_flips) = (is_above(&route), 0);
            for _ in 0..60 {
                [start.x, start.y] = [x, y].map(|middle| middle + random.between(-0.08, 0.08));
                fresh_flips += usize::from(is_above(&router.route(start, goal, &settings).unwrap()) != first);
                route = router.reroute(start, goal, &settings, &route).unwrap();
                assert_eq!(is_above(&route), first, "from {start:?}");
            }
            assert!(fresh_flips > 5, "{fresh_flips}");
        }
    }
}

#[test]
fn bad_numbers_are_refused_by_their_fields_names() {
    let (router, inside) = (Router::new(&two_doors()).unwrap(), at(1.0, 1.0));
    assert_refused(router.route(inside, inside, &robot(0.2, -1.0)), &["margin", "-1"]);
    assert_refused(router.route(inside, inside, &robot(f64::NAN, 1.0)), &["radius", "NaN"]);
    assert_refused(router.route(at(f64::NAN, 1.0), inside, &robot(0.2, 0.0)), &["start", "NaN"]);
    assert_refused(router.route(inside, at(21.0, 1.0), &robot(0.2, 0.0)), &["goal", "outside"]);
    assert_refused(router.route(inside, Position::new(1.0, 1.0, 2.0), &robot(0.2, 0.0)), &["goal", "planar"]);
    assert_refused(router.nearest_fit(inside, f64::INFINITY), &["radius"]);
    assert_eq!(router.nearest_fit(inside, 4.99).unwrap().map(|fit| fit.x.round()), Some(5.0));
    assert_eq!(router.nearest_fit(inside, 1e9).unwrap(), None);
    for huge in [robot(1e12, 0.0), robot(0.2, 1e12)] {
        assert_eq!(router.route(inside, at(19.0, 5.0), &huge).unwrap().path.is_some(), huge.radius < 1.0);
    }
}

#[test]
fn a_door_as_wide_as_the_robot_and_its_margin_is_not_tight() {
    let scene =
        world(8.0, 6.0, [rect(3.9, 0.0, 4.1, 2.8), rect(3.9, 3.2, 4.1, 3.6), rect(3.9, 4.6, 4.1, 6.0)]);
    for goal in [at(7.0, 3.0), at(7.0, 2.0)] {
        let route = routed(&scene, at(1.0, 3.0), goal, &robot(0.1, 0.1));
        assert_eq!((route.tight_places().count(), route.notes.len()), (0, 0));
        let path = route.path.unwrap();
        assert_close(path.narrowest(1)[0], 0.4, 1e-9);
        assert_close(path.clearance, 0.2, 1e-6);
        assert!(path.points.len() < 30, "{}", path.points.len());
    }
}

#[test]
fn an_end_on_a_corner_is_not_reached_through_its_obstacle() {
    let wedge = ptopp::Obstacle::new([(30.0, 25.0), (45.0, 40.0), (30.0, 40.0)]);
    let scene = world(100.0, 100.0, [wedge, rect(45.0, 5.0, 60.0, 10.0)]);
    let (open, corner) = (at(35.0, 70.0), at(45.0, 5.0));
    for [start, goal] in [[open, corner], [corner, open]] {
        let path = routed(&scene, start, goal, &robot(0.0, 0.0)).path.unwrap();
        assert_close(path.length, 35.0 + 1000f64.sqrt(), 1e-4);
        assert!(least_room(&scene, along(&path.points, 0.1)) >= 0.0, "{:?}", path.points);
    }
}
