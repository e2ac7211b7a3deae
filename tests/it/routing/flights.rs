//! Routes in space whose answers are known.

use ptopp::{ObjectiveKind, Planner, Position, RouteSettings, Scene, Settings};

use super::{along, least_room, robot, routed, sky};
use crate::support::{Random, assert_close, rect};

fn flight(scene: &Scene, start: [f64; 3], goal: [f64; 3], settings: &RouteSettings) -> ptopp::Route {
    let [start, goal] = [start, goal].map(|[x, y, z]| Position::new(x, y, z));
    routed(scene, start, goal, settings)
}

#[test]
fn a_clear_straight_line_is_the_answer() {
    let scene = sky(200.0, 100.0, (5.0, 120.0), [rect(90.0, 40.0, 110.0, 60.0).with_height(20.0)]);
    // The second passes the roof's edge with just its margin, on a slope.
    for (start, goal) in
        [([10.0, 50.0, 22.5], [190.0, 50.0, 22.5]), ([80.0, 50.0, 13.0], [120.0, 50.0, 53.0])]
    {
        assert_eq!(flight(&scene, start, goal, &RouteSettings::new(1.0)).path.unwrap().points.len(), 2);
    }
}

#[test]
fn a_tight_roof_is_listed_though_the_start_has_less_room() {
    let scene = sky(12.0, 7.0, (2.0, 5.0), [rect(9.0, 0.0, 10.0, 3.0).with_height(4.0)]);
    let route = flight(&scene, [10.454, 3.048, 4.5], [5.25, 4.25, 4.5], &robot(0.49, 0.99));
    assert!(route.notes[0].contains("is 1 below the ceiling"), "{:?}", route.notes);
    assert_eq!(
        route.tight_places().map(|place| (place.gate, place.width)).collect::<Vec<_>>(),
        [(None, 2.0)]
    );
}

#[test]
fn take_off_and_landing_are_vertical_and_the_rest_keeps_the_margin() {
    let towers =
        [rect(90.0, 40.0, 110.0, 60.0).with_height(60.0), rect(165.0, 35.0, 195.0, 65.0).with_height(12.0)];
    for (floor, cruise) in [(10.0, 10.0), (0.0, 2.0)] {
        let scene = sky(200.0, 100.0, (floor, 30.0), towers.clone());
        let path =
            flight(&scene, [10.0, 50.0, 0.0], [180.0, 50.0, 12.0], &RouteSettings::new(1.0)).path.unwrap();
        let flown = &path.points[1..path.points.len() - 1];
        assert_eq!(
            (flown[0], flown[flown.len() - 1]),
            (Position::new(10.0, 50.0, cruise), Position::new(180.0, 50.0, 14.0))
        );
        assert!(
            least_room(&scene, along(flown, 0.05)) > 1.999 && flown.iter().all(|point| point.z >= cruise)
        );
        assert_close(path.clearance, 2.0, 1e-3);
    }
}

#[test]
fn a_roof_near_the_ceiling_is_a_tight_place() {
    let wall = |end: f64| sky(100.0, 100.0, (0.0, 20.0), [rect(48.0, 0.0, 52.0, end).with_height(18.5)]);
    let over = flight(&wall(100.0), [10.0, 50.0, 15.0], [90.0, 50.0, 15.0], &RouteSettings::new(1.0));
    assert_close(over.path.as_ref().unwrap().clearance, 1.5, 0.01);
    assert!(over.tight_places().all(|place| place.gate.is_none()) && over.widths().len() == 1);
    assert!(over.notes[0].contains("1.5 below the ceiling"), "{:?}", over.notes);
    let round = flight(&wall(65.0), [10.0, 50.0, 15.0], [90.0, 50.0, 15.0], &RouteSettings::new(1.0));
    assert!(round.notes.is_empty() && round.path.unwrap().points.iter().all(|point| point.z == 15.0));
}

#[test]
fn a_ball_between_two_roofs_crosses_their_gate() {
    let roofs = [rect(18.0, 0.0, 22.0, 7.0).with_height(9.9), rect(18.0, 9.1, 22.0, 22.0).with_height(9.9)];
    let mut scene = sky(40.0, 30.0, (1.0, 10.0), roofs);
    (scene.start, scene.goal) = (Some(Position::new(5.0, 8.0, 5.0)), Some(Position::new(35.0, 8.0, 5.0)));
    for planner in [Planner::Cells, Planner::RrtStar, Planner::PrmStar, Planner::Rrg] {
        let mut run = Settings::new(planner, ObjectiveKind::Mpw);
        run.radius = 1.0;
        let path = ptopp::plan(&scene, &run).unwrap().path.unwrap();
        assert!(path.narrowest(1) == [8.0] && path.points.iter().any(|point| point.y > 22.0), "{planner:?}");
    }
}

#[test]
fn a_flight_bends_over_a_wall_where_it_unfolds_to_a_straight_line() {
    let scene = sky(100.0, 100.0, (0.0, 50.0), [rect(13.0, 0.0, 14.0, 100.0).with_height(42.0)]);
    let path = flight(&scene, [3.0, 10.0, 2.0], [97.0, 90.0, 2.0], &robot(0.0, 0.0)).path.unwrap();
    let unfolded = (10f64.hypot(40.0) + 1.0 + 83f64.hypot(40.0)).hypot(80.0);
    assert_close(path.length, unfolded, 0.001 * unfolded);
}

#[test]
fn an_end_above_a_corner_sees_every_way_out() {
    let obstacles =
        [rect(40.0, 40.0, 60.0, 60.0).with_height(5.0), rect(25.0, 25.0, 75.0, 30.0).with_height(50.0)];
    let scene = sky(100.0, 100.0, (0.0, 20.0), obstacles);
    for (x, y) in [(40.0, 40.0), (60.0, 40.0), (60.0, 60.0), (40.0, 60.0), (50.0, 40.0), (40.0, 50.0)] {
        let length = |from, to| flight(&scene, from, to, &robot(0.5, 0.0)).path.unwrap().length;
        let beside = length([x + 0.001, y + 0.002, 15.0], [50.0, 10.0, 15.0]);
        assert_close(length([x, y, 15.0], [50.0, 10.0, 15.0]), beside, 0.01);
        assert_close(length([50.0, 10.0, 15.0], [x, y, 15.0]), beside, 0.01);
    }
}

#[test]
fn no_long_search_beats_a_flight_by_one_percent() {
    let (mut random, mut compared) = (Random::new(5), 0);
    for _ in 0..30 * std::env::var("PTOPP_TEST_SEEDS").map_or(1, |factor| factor.parse().unwrap()) {
        let mut wall = || {
            let ranges = [(15.0, 85.0), (0.0, 100.0), (1.5, 8.0), (5.0, 30.0), (10.0, 60.0)];
            let [x, y, width, depth, height] = ranges.map(|(low, high)| random.between(low, high));
            rect(x - width, y - depth, x + width, y + depth).with_height(height)
        };
        let mut scene = sky(100.0, 100.0, (1.0, 50.0), [(); 6].map(|()| wall()));
        let [start, goal] =
            [3.0, 97.0].map(|x| Position::new(x, random.between(5.0, 95.0), random.between(2.0, 20.0)));
        (scene.start, scene.goal) = (Some(start), Some(goal));
        let mut run = Settings::new(Planner::RrtStar, ObjectiveKind::Length);
        run.samples = Some(20_000);
        let Some(sampled) = ptopp::plan(&scene, &run).unwrap().path else { continue };
        let cells = ptopp::plan(&scene, &Settings::new(Planner::Cells, ObjectiveKind::Length)).unwrap().path;
        for path in [cells, routed(&scene, start, goal, &robot(0.0, 0.0)).path] {
            let excess = path.unwrap().length / sampled.length - 1.0;
            assert!(excess < 0.01, "{excess}\n{}", scene.to_ron());
        }
        compared += 1;
    }
    assert!(compared > 20);
}

#[test]
fn a_large_margin_sends_no_flight_far_out_and_back_from_an_end_that_hovers_by_a_wall() {
    let obstacles =
        [rect(40.1, 41.3, 46.1, 47.3).with_height(13.3), rect(37.15, 43.1, 37.25, 49.1).with_height(6.0)];
    let (scene, mut random) = (sky(62.0, 62.0, (0.0, 25.0), obstacles), crate::support::Random::new(1));
    for _ in 0..40 {
        let start =
            Position::new(random.between(37.6, 39.7), random.between(43.0, 49.0), random.between(0.4, 9.0));
        let route = routed(&scene, start, Position::new(43.58, 35.57, 0.36), &robot(0.3, 3.0));
        let (length, shortest) = (route.path.unwrap().length, route.shortest.unwrap());
        assert!(length <= 1.3 * shortest + 2.0 * 3.3, "{length} for {shortest} from {start:?}");
    }
}
