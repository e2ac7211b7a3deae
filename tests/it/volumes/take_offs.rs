//! A plan begins and ends on a surface as a route does, in a volume and over prisms.

use std::sync::Arc;

use ptopp::{
    FindingCode, ObjectiveKind, Planner, Position, Roadmap, RouteSettings, Router, Scene, Search, Settings,
    Status,
};

use super::{assert_within, block, hall, true_room, two_windows, vector};
use crate::support::{Folder, Random, assert_saw, passages, project_file, rect, valid_route};

/// A table to stand on, and a wall to go round. With `is_volume`, the table has no legs.
fn furnished(is_volume: bool, floor: f64) -> Scene {
    let table = if is_volume {
        block([1.0, 1.0, 0.8], [4.0, 5.0, 1.0])
    } else {
        rect(1.0, 1.0, 4.0, 5.0).with_height(1.0)
    };
    let mut scene = hall([table, rect(5.0, 0.0, 5.5, 4.0)]);
    scene.altitude = Some((floor, 4.0));
    scene
}

#[test]
fn every_planner_takes_off_and_lands_where_a_route_does() {
    let mut solved = 0;
    for (is_volume, floor) in [(true, 0.0), (true, 1.6), (false, 1.6)] {
        let mut scene = furnished(is_volume, floor);
        let (passages, mut random) = (Arc::new(passages(&scene)), Random::new(3));
        let (router, room) = (Router::from_passages(passages.clone()).unwrap(), true_room(&scene));
        for planner in [Planner::Cells, Planner::RrtStar, Planner::PrmStar, Planner::Rrg].repeat(3) {
            let start = Position::new(random.between(1.2, 3.8), random.between(1.2, 4.8), 1.0);
            let goal = Position::new(random.between(6.5, 9.0), random.between(1.0, 5.0), 0.0);
            let mut settings =
                Settings::new(planner, [ObjectiveKind::Mpw, ObjectiveKind::Clearance][solved % 2]);
            (settings.radius, settings.samples, settings.refine) =
                (random.between(0.05, 0.3), Some(1500), true);
            (scene.start, scene.goal) = (Some(start), Some(goal));
            let route =
                valid_route(&router, start, goal, &RouteSettings::new(settings.radius)).path.unwrap().points;
            let mut search = Search::new(&scene, passages.clone(), &settings).unwrap();
            search.run();
            let plan = search.plan().unwrap();
            for path in [plan.path.unwrap(), plan.refined.unwrap()] {
                let points = &path.points;
                assert_eq!(points[..2], route[..2]);
                assert_eq!(points[points.len() - 2..], route[route.len() - 2..]);
                assert!(path.clearance >= settings.radius - 1e-6, "{}", path.clearance);
                for pair in points[1..points.len() - 1].windows(2) {
                    let between = |step: u32| vector(pair[0]).lerp(vector(pair[1]), f64::from(step) / 100.0);
                    assert!((0..=100).all(|step| room(between(step)) >= settings.radius - 1e-6), "{pair:?}");
                }
            }
            assert_eq!(plan.optimum.unwrap().points[0], start);
            solved += 1;
        }
    }
    assert_saw(solved, 36, "plans");
}

#[test]
fn the_largest_radius_from_a_floor_is_that_of_the_window_or_of_the_take_off() {
    let mut scene = two_windows();
    for (y, largest) in [(3.0, 0.6), (0.25, 0.25)] {
        (scene.start, scene.goal) = (Some(Position::new(1.5, y, 0.0)), Some(Position::new(8.5, 3.0, 0.0)));
        let mut settings = Settings::new(Planner::Cells, ObjectiveKind::Length);
        settings.radius = 0.7;
        let plan = ptopp::plan(&scene, &settings).unwrap();
        assert_eq!((plan.status, plan.findings[0].code), (Status::Unreachable, FindingCode::RobotTooLarge));
        settings.radius = plan.largest_radius.unwrap();
        assert_within(settings.radius, largest, 0.01);
        assert_eq!(ptopp::plan(&scene, &settings).unwrap().status, Status::Solved);
    }
}

#[test]
fn a_roadmap_takes_off_too() {
    let mut settings = Settings::new(Planner::PrmStar, ObjectiveKind::Length);
    (settings.radius, settings.samples) = (0.2, Some(1500));
    let [start, goal] = [Position::new(2.0, 2.0, 1.0), Position::new(8.0, 2.0, 0.0)];
    for is_volume in [true, false] {
        let roadmap = Roadmap::new(&furnished(is_volume, 1.6), &settings).unwrap();
        let points = roadmap.plan(start, goal, &settings).unwrap().path.unwrap().points;
        assert_eq!(points[..2], [start, Position::new(2.0, 2.0, 1.6)]);
    }
}

#[test]
fn the_house_is_planned_and_compare_says_why_a_run_solved_nothing() {
    let folder = Folder::new();
    folder.write("house.ron", std::fs::read(project_file("scenes/house.ron")).unwrap());
    let radius = Scene::load(folder.path("house.ron")).unwrap().route.unwrap().radius;
    folder.succeeds(&format!("plan house.ron --planner rrt-star --radius {radius}"));
    let ran = folder.run("compare house.ron --planners cells --trials 2 --radius 5");
    assert!(ran.status == 1 && ran.out.contains("solved nothing. No path keeps 5 from"), "{}", ran.out);
}

#[test]
fn a_crossing_is_forward_along_the_ring_s_normal() {
    let scene = two_windows();
    let (router, start, goal) = (Router::new(&scene).unwrap(), scene.start.unwrap(), scene.goal.unwrap());
    for ([from, to], is_east) in [([start, goal], true), ([goal, start], false)] {
        let crossing = valid_route(&router, from, to, &RouteSettings::new(0.1)).path.unwrap().crossings[0];
        let normal = router.passages().gates()[crossing.gate].ring().unwrap().normal;
        assert_eq!(crossing.is_forward, (normal.x > 0.0) == is_east);
    }
}

#[test]
fn a_point_takes_off_straight_up_or_says_why_it_cannot() {
    let settings = Settings::new(Planner::Cells, ObjectiveKind::Length);
    for is_volume in [true, false] {
        let mut scene = furnished(is_volume, 0.5);
        let (start, table) = (Position::new(8.0, 2.0, 0.0), Position::new(2.0, 2.0, 1.0));
        (scene.start, scene.goal) = (Some(start), Some(table));
        assert_eq!(
            ptopp::plan(&scene, &settings).unwrap().path.unwrap().points[..2],
            [start, start.ground().at(0.5)]
        );
        scene.goal = scene.start;
        assert_eq!(ptopp::plan(&scene, &settings).unwrap().path.unwrap().points, [start; 2]);
        (scene.start, scene.goal) = (Some(Position::new(5.5, 2.0, 0.0)), Some(table));
        assert_eq!(ptopp::plan(&scene, &settings).unwrap().findings[0].code, FindingCode::EndTooNear);
    }
}

#[test]
fn a_points_route_takes_off_straight_up_and_from_under_a_table_goes_round_it() {
    let (scene, goal) = (furnished(true, 1.6), Position::new(8.0, 2.0, 0.0));
    let (router, room) = (Router::new(&scene).unwrap(), true_room(&scene));
    for x in [4.5, 2.0] {
        let start = Position::new(x, 2.0, 0.0);
        let path = valid_route(&router, start, goal, &RouteSettings::default()).path.unwrap();
        assert_eq!(
            [path.points[1].ground(), path.points[path.points.len() - 2].ground()],
            [start, goal].map(Position::ground)
        );
        let poses = path.poses(Some(0.01)).unwrap();
        assert!(poses[1..poses.len() - 1].iter().all(|pose| room(vector(pose.position)) > 0.0));
    }
}
