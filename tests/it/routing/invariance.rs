//! The same question has the same answer: backwards, moved, scaled, with more margin, and from every command.

use ptopp::{
    Bounds, ObjectiveKind, Obstacle, Planner, Point, Position, Route, RouteSettings, Router, Scene, Settings,
    Status,
};

use super::{along, at, least_room, robot, room_at, routed, sky, world};
use crate::support::{Folder, Random, assert_close, assert_saw, project_file, rect, valid_route};
use crate::worlds::{anywhere, every_kind};

/// A change of unit and origin.
#[derive(Clone, Copy)]
struct Similarity(f64, Position);

impl Similarity {
    fn position(self, position: Position) -> Position {
        position * self.0 + self.1
    }

    fn router(self, scene: &Scene) -> Router {
        let point = |point: Point| self.position(point.at(0.0)).ground();
        let mut changed = scene.clone();
        changed.bounds = Bounds::new(point(scene.bounds.min), point(scene.bounds.max));
        changed.altitude = scene.altitude.map(|(floor, ceiling)| (floor * self.0, ceiling * self.0));
        for obstacle in &mut changed.obstacles {
            let corners = obstacle.footprint.iter_mut().chain(obstacle.holes.iter_mut().flatten());
            corners.for_each(|corner| *corner = point(*corner));
            obstacle.height = obstacle.height.map(|height| height * self.0);
        }
        Router::new(&changed).unwrap()
    }
}

#[test]
fn a_route_is_the_same_backwards_moved_and_scaled_and_more_margin_gives_no_less_room() {
    let changes =
        [Similarity(1.0, at(5e5, 5e6)), Similarity(1e-3, at(0.0, 0.0)), Similarity(1e3, at(0.0, 0.0))];
    let mut solved = [0, 0];
    for ((name, scene), seed) in every_kind(4).zip(0..) {
        let (router, mut random) = (Router::new(&scene).unwrap(), Random::new(seed));
        let others = changes.map(|change| (change, change.router(&scene)));
        for (radius, margin) in [(0.4, 0.0), (1.3, 1.3), (2.5, 0.5), (0.7, 4.0)] {
            let has_room = |&end: &Position| {
                room_at(&scene, end) > radius + 1e-3 && (!scene.is_spatial() || end.z > radius)
            };
            let mut end = || (0..200).map(|_| anywhere(&name, &scene, &mut random)).find(has_room);
            let Some((start, goal)) = end().zip(end()) else { continue };
            let (route, name) = (
                valid_route(&router, start, goal, &robot(radius, margin)),
                format!("{name}, {radius}, {start:?}, {goal:?}"),
            );
            assert_eq!(route.keeps_radius, route.status == Status::Solved, "{name}");
            let assert_same = |other: Route, scale: f64| {
                assert_eq!((other.status, other.keeps_radius), (route.status, route.keeps_radius), "{name}");
                let [ours, theirs] =
                    [&route, &other].map(|route| route.shortest.or(route.largest_radius).unwrap_or(0.0));
                let share = if scene.is_spatial() { 0.03 } else { 1e-4 };
                assert!((theirs / scale - ours).abs() <= share * ours + 1e-4, "{name}: {ours} and {theirs}");
            };
            assert_same(valid_route(&router, goal, start, &robot(radius, margin)), 1.0);
            for (change, other) in &others {
                let settings = robot(radius * change.0, margin * change.0);
                assert_same(
                    other.route(change.position(start), change.position(goal), &settings).unwrap(),
                    change.0,
                );
            }
            let wider = valid_route(&router, start, goal, &robot(radius, margin + 2.0));
            assert_eq!(wider.status, route.status, "{name}");
            let Some((path, wider)) = route.path.zip(wider.path) else { continue };
            assert!(
                wider.clearance >= 0.97 * path.clearance.min(radius + margin),
                "{name}: {} after {}",
                wider.clearance,
                path.clearance
            );
            solved[usize::from(scene.is_spatial())] += 1;
        }
    }
    assert_saw(solved[0].min(solved[1]), 40, "routes in the plane, and in the air");
}

#[test]
fn a_margin_that_there_is_no_room_for_costs_none_of_the_room_that_there_is() {
    let city = Scene::load(project_file("scenes/city-block.ron")).unwrap();
    let clearance = |scene: &Scene, [start, goal]: [Position; 2], settings| {
        routed(scene, start, goal, &settings).path.unwrap().clearance
    };
    // From the ground, since an end that hovers has no more clearance than its height.
    let ends = [city.start, city.goal].map(|end| end.unwrap().ground().at(0.0));
    for margin in [10.0, 17.0, 18.0, 40.0] {
        assert!(clearance(&city, ends, robot(1.0, margin)) > 10.7, "{margin}");
        let hovering =
            routed(&city, city.start.unwrap(), city.goal.unwrap(), &robot(1.0, margin)).path.unwrap();
        let from_buildings = least_room(&city, along(&hovering.points, 0.1));
        assert!(hovering.clearance == 3.0 && from_buildings > 10.7, "{margin}: {from_buildings}");
    }
    let low = Obstacle::new([(5.0, 9.0), (6.0, 7.0), (8.0, 11.0)]).with_height(3.0);
    let scene = sky(
        14.0,
        10.0,
        (0.0, 4.0),
        [low, Obstacle::new([(5.0, 4.0), (3.0, 6.0), (5.0, 1.0)]).with_height(4.0)],
    );
    for margin in [1.0, 1.5] {
        assert!(
            clearance(
                &scene,
                [Position::new(1.0, 4.0, 3.0), Position::new(13.0, 7.5, 3.5)],
                robot(0.125, margin)
            ) > 0.98
        );
    }
}

#[test]
fn a_margin_buys_no_room_past_the_detour() {
    // A ball just gets through between the two, over the lower one's corner. A larger one must climb over it.
    let scene =
        sky(9.0, 8.0, (0.0, 5.0), [rect(0.0, 0.0, 3.0, 3.0).with_height(3.0), rect(3.0, 4.0, 6.0, 8.0)]);
    for margin in [0.5, 0.625] {
        let mut settings = robot(0.5, margin);
        settings.detour = 0.05;
        let route = routed(&scene, Position::new(1.0, 4.5, 0.0), Position::new(4.5, 3.0, 0.0), &settings);
        assert!(route.path.unwrap().length <= 1.15 * route.shortest.unwrap(), "{margin}");
    }
}

#[test]
fn a_gap_of_exactly_the_robots_size_is_shut_to_route_and_to_plan() {
    let sides = || [rect(19.0, 0.0, 21.0, 13.0), rect(19.0, 17.0, 21.0, 30.0)];
    let low = |height| rect(18.0, 0.0, 22.0, 30.0).with_height(height);
    for (mut scene, z) in [
        (world(40.0, 30.0, sides()), 0.0),
        (sky(40.0, 30.0, (0.0, 10.0), sides()), 5.0),
        (sky(40.0, 30.0, (0.0, 10.0), sides().into_iter().chain([low(1.0)])), 5.0),
        (sky(40.0, 30.0, (0.0, 10.0), [low(8.0)]), 5.0),
    ] {
        let [start, goal] = [5.0, 35.0].map(|x| Position::new(x, 15.0, z));
        (scene.start, scene.goal) = (Some(start), Some(goal));
        for (radius, status) in [(2.0, Status::Unreachable), (1.999, Status::Solved)] {
            let mut run = Settings::new(Planner::Cells, ObjectiveKind::Length);
            run.radius = radius;
            assert_eq!(ptopp::plan(&scene, &run).unwrap().status, status);
            assert_eq!(
                routed(&scene, start, goal, &RouteSettings::new(radius)).status,
                status,
                "{}",
                scene.to_ron()
            );
        }
    }
}

#[test]
fn a_roof_exactly_a_radius_under_the_ceiling_is_flown_round() {
    let scene = sky(8.0, 14.0, (0.0, 3.0), [rect(2.5, 5.5, 5.5, 7.5).with_height(2.0)]);
    let route = routed(&scene, Position::new(1.75, 4.25, 1.5), at(6.75, 9.25), &robot(1.0, 0.0));
    assert!(route.keeps_radius, "{:?}", route.notes);
}

#[test]
fn a_least_width_shuts_a_gate_that_a_ball_would_overhang() {
    let roofs = [rect(18.0, 0.0, 22.0, 7.0), rect(18.0, 8.8, 22.0, 22.0)].map(|roof| roof.with_height(9.4));
    let (scene, mut settings) = (sky(40.0, 30.0, (1.0, 10.0), roofs), robot(1.0, 0.0));
    for (min_width, width) in [(0.0, 1.8), (1.9, 8.0), (2.0, 8.0)] {
        settings.min_width = min_width;
        let route = routed(&scene, Position::new(5.0, 8.0, 5.0), Position::new(35.0, 8.0, 5.0), &settings);
        assert_close(route.path.unwrap().narrowest(1)[0], width, 1e-9);
    }
}

#[test]
fn a_climb_or_a_descent_beside_a_wall_regains_the_margin() {
    let scene = sky(200.0, 100.0, (10.0, 60.0), [rect(90.0, 0.0, 110.0, 100.0).with_height(40.0)]);
    for [from, to] in [[88.5, 190.0], [190.0, 88.5], [88.5, 111.2]] {
        let path = routed(&scene, at(from, 50.0), at(to, 50.0), &robot(1.0, 2.0)).path.unwrap();
        let room = least_room(&scene, along(&path.points, 0.05).into_iter().filter(|point| point.z > 17.0));
        assert!(room > 2.94, "{room}");
    }
}

#[test]
fn only_an_exact_search_is_called_as_short_as_any() {
    let (folder, wall) = (Folder::new(), [rect(9.0, 0.0, 11.0, 8.0).with_height(3.0)]);
    for (scene, is_claimed) in
        [(world(20.0, 10.0, wall.clone()), true), (sky(20.0, 10.0, (0.0, 9.0), wall), false)]
    {
        folder.write("map.ron", scene.to_ron());
        let summary = folder.succeeds("route map.ron --start 2,2 --goal 18,2 --radius 0.5 --margin 0").out;
        assert_eq!(summary.contains("as short as any"), is_claimed, "{summary}");
    }
}

#[test]
fn no_corner_of_a_zigzag_turns_by_more_than_ten_degrees() {
    let scene =
        world(12.0, 6.0, [rect(3.0, 0.0, 3.2, 4.8), rect(4.6, 1.1, 4.8, 6.0), rect(6.0, 0.0, 9.0, 4.9)]);
    for radius in [0.3, 0.45, 0.54] {
        let poses =
            routed(&scene, at(1.0, 1.0), at(11.0, 5.0), &RouteSettings::new(radius)).poses(None).unwrap();
        for pair in poses.windows(2) {
            assert!((pair[1].yaw - pair[0].yaw).cos() >= 10.001f64.to_radians().cos(), "{radius}: {pair:?}");
        }
    }
}

#[test]
fn a_wall_too_thin_for_the_mesh_still_stands() {
    let thin = 1e-6;
    let arm = [
        (990.0, 0.0),
        (1000.0 + thin, 0.0),
        (1000.0 + thin, 1500.0),
        (1000.0, 1500.0),
        (1000.0, 10.0),
        (990.0, 10.0),
    ];
    let mut yard = rect(1000.0, 50.0, 1200.0, 150.0);
    yard.holes.push(rect(1000.0 + thin, 50.0 + thin, 1200.0 - thin, 150.0 - thin).footprint);
    for (wall, length) in [
        (rect(1000.0, 0.0, 1000.0 + thin, 1500.0), Some(2807.0)),
        (Obstacle::new(arm), Some(2807.0)),
        (yard, None),
    ] {
        for scene in [world(2000.0, 2000.0, [wall.clone()]), sky(2000.0, 2000.0, (0.0, 9.0), [wall])] {
            let route = routed(&scene, at(900.0, 100.0), at(1100.0, 100.0), &robot(0.0, 0.0));
            assert_eq!(route.path.map(|path| path.length.round()), length);
        }
    }
}

#[test]
fn a_flight_that_must_rise_straight_up_beside_a_roof_rises_for_its_margin_too() {
    let post = rect(15.5, 7.5, 16.5, 8.5).with_height(2.0);
    let (scene, radius) = (sky(17.0, 10.0, (2.0, 3.0), [post]), 0.5f64.sqrt());
    // The end is exactly a radius from the roof's edge, and exactly 1 from the walls.
    let ends = [Position::new(15.5, 1.5, 2.0), Position::new(16.0, 9.0, 2.5)];
    let points = routed(&scene, ends[1], ends[0], &robot(radius, radius)).path.unwrap().points;
    assert_eq!(points[1].ground(), points[0].ground());
    let room = least_room(&scene, along(&points[1..], 0.01));
    assert!(room > 0.99, "{room} along {points:?}");
}

#[test]
fn a_margin_never_costs_a_flight_its_radius_where_it_overhangs_a_narrow_gate() {
    let obstacles = [
        Obstacle::new([(7.0, 7.0), (10.0, 6.0), (8.0, 9.0)]).with_height(1.0),
        Obstacle::new([(6.0, 2.0), (9.0, 2.0), (8.0, 5.0)]).with_height(6.0),
    ];
    let (scene, mut settings) = (sky(13.0, 8.0, (0.0, 4.0), obstacles), robot(1.0, 0.25));
    settings.detour = 0.0;
    let route = routed(&scene, at(11.25, 3.25), at(5.5, 7.0), &settings);
    assert!(route.keeps_radius, "{:?}", route.notes);
}
