//! Ends, legs and stops, and what an unreachable route says.

use ptopp::{Obstacle, Position, RouteSettings, Router, Scene, Status, Stop};

use super::{along, at, least_room, robot, routed, sky, world};
use crate::support::{Folder, assert_close, assert_refused, json, rect};

fn up(x: f64, y: f64, z: f64) -> Position {
    Position::new(x, y, z)
}

fn tolerant(radius: f64, tolerance: f64) -> RouteSettings {
    let mut settings = robot(radius, 0.0);
    settings.tolerance = tolerance;
    settings
}

/// A wall across a world of 10 by 6, with a door of 0.5.
fn door() -> Vec<Obstacle> {
    vec![rect(4.0, 0.0, 4.2, 2.75), rect(4.0, 3.25, 4.2, 6.0)]
}

fn last(route: &ptopp::Route) -> Position {
    *route.path.as_ref().unwrap().points.last().unwrap()
}

#[test]
fn a_take_off_or_landing_that_the_robot_does_not_fit_is_said_so() {
    let blocks = [rect(90.0, 20.0, 100.0, 80.0), rect(101.0, 20.0, 110.0, 80.0)];
    let router =
        Router::new(&sky(200.0, 100.0, (20.0, 60.0), blocks.map(|block| block.with_height(15.0)))).unwrap();
    let (shaft, open, roof) = (at(100.5, 50.0), at(190.0, 50.0), up(95.0, 50.0, 15.0));
    for ([start, goal], leg) in [([shaft, open], "take-off"), ([open, shaft], "landing")] {
        let route = router.route(start, goal, &RouteSettings::new(2.0)).unwrap();
        assert!(!route.keeps_radius && route.notes[0].contains(leg), "{:?}", route.notes);
        assert_close(route.path.unwrap().clearance, 0.5, 1e-6);
        assert!(router.route(start, goal, &robot(0.5, 2.0)).unwrap().keeps_radius);
        assert!(!router.connects(start, goal, 2.0).unwrap());
        assert_close(router.largest_radius(start, goal).unwrap().unwrap(), 0.5, 1e-6);
    }
    assert!(router.route(roof, open, &RouteSettings::new(2.0)).unwrap().keeps_radius);
    // It hovers beside the roof's edge, and stands on nothing.
    assert!(!router.route(up(110.5, 50.0, 15.5), open, &RouteSettings::new(2.0)).unwrap().keeps_radius);
}

#[test]
fn a_cramped_end_on_the_ground_does_not_keep_the_radius() {
    let router = Router::new(&world(10.0, 6.0, door())).unwrap();
    for (x, keeps) in [(3.7, true), (3.71, false)] {
        for [start, goal] in [[at(x, 1.0), at(1.0, 5.0)], [at(1.0, 5.0), at(x, 1.0)], [at(x, 1.0); 2]] {
            let route = router.route(start, goal, &RouteSettings::new(0.3)).unwrap();
            assert_eq!(
                (route.status, route.keeps_radius, route.notes.is_empty()),
                (Status::Solved, keeps, keeps)
            );
        }
    }
}

#[test]
fn the_tolerance_finds_a_landing_place_on_the_ground_and_on_a_roof() {
    let blocks =
        [rect(90.0, 20.0, 110.0, 80.0).with_height(8.0), rect(90.0, 20.0, 100.0, 80.0).with_height(9.0)];
    let scene = sky(200.0, 100.0, (20.0, 60.0), blocks);
    for (goal, moved) in [(at(110.1, 50.0), at(112.0, 50.0)), (up(100.5, 50.0, 8.0), up(102.0, 50.0, 8.0))] {
        let route = routed(&scene, at(190.0, 50.0), goal, &tolerant(2.0, 1.95));
        assert!(route.keeps_radius && last(&route).distance(moved) < 0.02, "{:?}", last(&route));
    }
}

#[test]
fn the_tolerance_brings_back_a_goal_that_is_cut_off() {
    let yard = sky(60.0, 30.0, (1.0, 10.0), [rect(20.0, 0.0, 20.5, 30.0).with_height(50.0)]);
    let route = routed(&yard, up(5.0, 15.0, 5.0), up(22.0, 15.0, 5.0), &tolerant(0.5, 5.0));
    assert_close(last(&route).distance(up(19.5, 15.0, 5.0)), 0.0, 0.01);
    for (scene, z) in [(world(10.0, 6.0, door()), 0.0), (sky(10.0, 6.0, (0.0, 3.0), door()), 1.0)] {
        let route = routed(&scene, up(0.2, 1.0, z), up(4.6, 1.0, z), &tolerant(0.3, 1.0));
        assert_close(last(&route).distance(up(3.7, 1.0, z)), 0.0, 0.01);
    }
}

#[test]
fn an_unreachable_route_names_the_gate_and_the_largest_radius() {
    let obstacles = || door().into_iter().chain([rect(1.0, 0.5, 2.0, 1.5)]);
    for (scene, z) in [(world(10.0, 6.0, obstacles()), 0.0), (sky(10.0, 6.0, (0.0, 3.0), obstacles()), 1.0)] {
        let router = Router::new(&scene).unwrap();
        // In the open, too near a wall, and in the solid.
        for x in [3.0, 2.1, 1.95] {
            let route = router.route(up(x, 1.0, z), up(8.0, 1.0, z), &tolerant(0.3, 0.5)).unwrap();
            assert_close(route.largest_radius.unwrap(), 0.25, 1e-3);
            let place = route.tight_places().next().unwrap();
            assert_eq!(
                (router.passages().gates()[place.gate.unwrap()].width, place.at.ground()),
                (0.5, (4.1, 3.0).into())
            );
            assert!(!route.keeps_radius && route.notes[0].contains("gate at (4.1, 3"), "{:?}", route.notes);
            let picture = ptopp::Format::Svg.route_text(&scene, &router, &route).unwrap();
            assert!(picture.contains("too narrow: 0.5 wide"));
        }
    }
    let wall = sky(40.0, 30.0, (0.0, 10.0), [rect(19.0, 0.0, 21.0, 30.0).with_height(9.0)]);
    let route = routed(&wall, at(5.0, 15.0), at(35.0, 15.0), &RouteSettings::new(2.0));
    assert_close(route.largest_radius.unwrap(), 1.0, 2e-3);
    assert!(route.tight_places().all(|place| place.gate.is_none() && (18.0..22.0).contains(&place.at.x)));
    assert_eq!((route.tight_places().count(), route.widths().len()), (1, 0));
}

#[test]
fn an_end_exactly_a_radius_from_a_face_is_reached() {
    let block = [rect(0.0, 5.0, 3.0, 7.0)];
    for (scene, z) in [(world(15.0, 8.0, block.clone()), 0.0), (sky(15.0, 8.0, (0.0, 5.0), block), 3.0)] {
        for (x, margin) in [2.999, 2.9, 2.5, 1.0].into_iter().flat_map(|x| [(x, 0.0), (x, 1.0)]) {
            let ends = [up(4.25, 5.75, z), up(x, 4.0, z)];
            for [start, goal] in [ends, [ends[1], ends[0]]] {
                assert!(routed(&scene, start, goal, &robot(1.0, margin)).keeps_radius, "{start:?} {goal:?}");
            }
        }
    }
}

#[test]
fn a_start_that_is_the_goal_goes_nowhere() {
    for scene in [world(10.0, 6.0, door()), sky(10.0, 6.0, (2.0, 3.0), door())] {
        for (place, keeps) in [(at(2.0, 2.0), true), (at(3.9, 1.0), false)] {
            let route = routed(&scene, place, place, &tolerant(0.3, 1.0));
            assert_eq!((route.keeps_radius, route.path.unwrap().points), (keeps, vec![place; 2]));
        }
    }
}

#[test]
fn the_yaw_along_a_face_is_the_direction_of_travel() {
    let route = routed(
        &world(20.0, 10.0, [rect(10.0, 0.0, 10.1, 8.0)]),
        at(10.0, 1.0),
        at(10.0, 4.0),
        &robot(0.0, 0.0),
    );
    for pose in [None, Some(1.0)].into_iter().flat_map(|spacing| route.poses(spacing).unwrap()) {
        assert_close(pose.yaw, std::f64::consts::FRAC_PI_2, 1e-4);
    }
}

#[test]
fn there_is_no_clearance_inside_an_obstacle() {
    let obstacles = [rect(2.0, 2.0, 8.0, 8.0), rect(12.0, 2.0, 18.0, 8.0).with_height(6.0)];
    let router = Router::new(&sky(20.0, 10.0, (0.0, 9.0), obstacles)).unwrap();
    let clearances =
        [up(5.0, 5.0, 4.0), up(15.0, 5.0, 4.0), up(15.0, 5.0, 7.0)].map(|at| router.clearance(at).unwrap());
    assert_eq!(clearances[..2], [0.0; 2]);
    assert_close(clearances[2], 1.0, 1e-9);
    assert_eq!([5.0, 10.0, 15.0].map(|x| router.surface_at((x, 5.0).into()).z), [0.0, 0.0, 6.0]);
}

#[test]
fn an_end_with_no_height_stands_on_the_roof() {
    let folder = Folder::new();
    folder.write(
        "map.ron",
        sky(20.0, 10.0, (0.0, 9.0), [rect(12.0, 2.0, 18.0, 8.0).with_height(6.0)]).to_ron(),
    );
    folder.write("trips.csv", "sx,sy,gx,gy\n3,5,15,5\n");
    for ends in ["--start 3,5 --goal 15,5", "--queries trips.csv"] {
        let answer = json(&folder.succeeds(&format!("route map.ron {ends} --radius 0.5 --json")).out);
        assert!(
            answer["keeps_radius"] == true && answer["path"].as_array().unwrap().last().unwrap()[2] == 6.0
        );
    }
    folder.refuses("route map.ron --start 3,5 --goal 15,5,0", &["inside obstacle 0"]);
}

#[test]
fn stops_are_passed_in_order_with_the_margin() {
    let scene = world(20.0, 10.0, [rect(10.0, 0.0, 10.1, 8.0)]);
    let (router, mut settings) = (Router::new(&scene).unwrap(), RouteSettings::new(0.3));
    let via = |stops: &[Stop], settings: &RouteSettings| {
        router.route_via(at(2.0, 2.0), stops, at(2.0, 8.0), settings)
    };
    settings.options = true;
    let route = via(&[Stop::new((15.0, 2.0)), Stop::new((8.0, 5.0))], &settings).unwrap();
    let path = route.path.as_ref().unwrap();
    assert_eq!(
        route.stops.iter().map(|&index| path.points[index]).collect::<Vec<_>>(),
        [at(15.0, 2.0), at(8.0, 5.0)]
    );
    assert!(route.keeps_radius && least_room(&scene, along(&path.points, 0.01)) > 0.599);
    assert_close(route.options[0].length, route.shortest.unwrap(), 1e-9);

    let cramped = via(&[Stop::new((9.9, 2.0))], &settings).unwrap();
    assert!(!cramped.keeps_radius && cramped.notes[0].contains("1st stop"), "{:?}", cramped.notes);
    assert_refused(
        via(&[Stop::new((5.0, 5.0)), Stop::new((10.05, 2.0))], &settings),
        &["2nd stop", "inside"],
    );
    let large = via(&[Stop::new((15.0, 2.0))], &RouteSettings::new(1.5)).unwrap();
    assert_close(large.largest_radius.unwrap(), 1.0, 1e-6);
}

#[test]
fn a_stop_with_no_height_is_passed_in_flight() {
    let walls = [40.0, 70.0].map(|x| rect(x, 0.0, x + 5.0, 100.0).with_height(30.0));
    let router = Router::new(&sky(120.0, 100.0, (10.0, 60.0), walls)).unwrap();
    let via = |stop| router.route_via(at(5.0, 50.0), &[stop], at(115.0, 50.0), &RouteSettings::new(1.0));
    let height = |stop| {
        let route = via(stop).unwrap();
        assert!(route.keeps_radius);
        route.path.unwrap().points[route.stops[0]].z
    };
    // Over a wall, and between the two, where there is no need to come down.
    for x in [42.0, 58.0] {
        assert_close(height(Stop::new((x, 70.0))), 32.0, 0.5);
    }
    assert_eq!(height(up(58.0, 70.0, 12.0).into()), 12.0);
    assert_refused(via(up(58.0, 70.0, 5.0).into()), &["1st stop", "band"]);
}

#[test]
fn stops_are_saved_with_the_scene_and_given_by_flags() {
    let (folder, mut scene) = (Folder::new(), sky(20.0, 10.0, (1.0, 9.0), []));
    (scene.start, scene.goal) = (Some(up(2.0, 2.0, 2.0)), Some(up(2.0, 8.0, 2.0)));
    scene.stops = vec![Stop::new((15.0, 2.0)), up(8.0, 5.0, 6.0).into()];
    assert!(scene.to_ron().contains("version: 2") && Scene::from_ron(&scene.to_ron()).unwrap() == scene);
    folder.write("map.ron", scene.to_ron());
    let stops = |flags: &str| {
        let answer = json(&folder.succeeds(&format!("route map.ron --json {flags}")).out);
        let x =
            |index: &serde_json::Value| answer["path"][index.as_u64().unwrap() as usize][0].as_f64().unwrap();
        answer["stops"].as_array().unwrap().iter().map(x).collect::<Vec<_>>()
    };
    assert_eq!((stops(""), stops("--via 9,9 --via 4,4,4 --via 6,6")), (vec![15.0, 8.0], vec![9.0, 4.0, 6.0]));
    folder.write("trips.csv", "2,2,2,2,8,2\n");
    for line in ["route map.ron --queries trips.csv --json", "plan map.ron --planner cells --json"] {
        let notes = json(&folder.succeeds(line).out)["notes"].to_string();
        assert_eq!(notes.matches("not pass the scene's stops").count(), 1, "{line}: {notes}");
    }
    folder.refuses("route map.ron --via-lonlat 8,47", &["--via-lonlat", "geo_origin"]);
    folder.refuses("route map.ron --via 9,9 --queries map.ron", &["--via", "--queries"]);
}

#[test]
fn the_pixels_of_a_map_decide_what_fits() {
    let stairs = (0..400).map(|cell| if cell % 20 < cell / 40 { 100 } else { 0 }).collect();
    let scene = ptopp::OccupancyGrid::new(20, stairs, 0.5).open(&Default::default()).unwrap().scene;
    let (router, under_a_step, open) = (Router::new(&scene).unwrap(), at(2.1, 4.9), at(8.0, 2.0));
    assert!(super::room_at(&scene, under_a_step) < 0.1);
    assert_close(router.clearance(under_a_step).unwrap(), 0.1, 1e-9);
    assert!(router.connects(under_a_step, open, 0.09).unwrap());
    assert!(router.route(under_a_step, open, &RouteSettings::new(0.09)).unwrap().keeps_radius);
}
