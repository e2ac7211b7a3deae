//! Ends in the air, in a volume and over prisms: what is under them counts, and they need no take-off.

use ptopp::{
    FindingCode, Format, GeoOrigin, Mission, ObjectiveKind, Planner, Position, Router, Scene, Settings,
    Status,
};

use super::{block, hall, robot, true_clearance};
use crate::support::{Folder, Random, assert_close, assert_refused, rect, valid_route};

const AWAY: Position = Position::new(9.0, 3.0, 2.0);

/// Something of this width across the hall at x = 2, with its top at z = 1. In a volume it has air under it.
fn with_top(width: f64, is_volume: bool) -> Scene {
    let [left, right] = [2.0 - width / 2.0, 2.0 + width / 2.0];
    let under = if is_volume {
        block([left, 0.0, 0.99], [right, 6.0, 1.0])
    } else {
        rect(left, 0.0, right, 6.0).with_height(1.0)
    };
    let mut scene = hall([under]);
    scene.geo_origin = Some(GeoOrigin::new(8.0, 47.0));
    scene
}

fn over_top(height: f64) -> Position {
    Position::new(2.0, 3.0, 1.0 + height)
}

#[test]
fn an_end_just_over_a_wire_or_a_table_does_not_keep_the_radius_for_any_question() {
    for (width, is_volume) in [(0.01, true), (2.0, true), (0.01, false), (2.0, false)] {
        let (mut scene, settings) = (with_top(width, is_volume), robot(0.3, 0.3));
        let router = Router::new(&scene).unwrap();
        for height in [0.001, 0.015, 0.29] {
            let low = over_top(height);
            for [start, goal] in [[low, AWAY], [AWAY, low], [low, low]] {
                let route = valid_route(&router, start, goal, &settings);
                let path = route.path.as_ref().unwrap();
                assert!(
                    !route.keeps_radius && route.findings[0].code == FindingCode::EndTooNear,
                    "{:?}",
                    route.notes
                );
                assert!(route.notes[0].ends_with("give it the height 1."), "{:?}", route.notes);
                assert_close(path.clearance, height, 1e-6);
                assert_close(true_clearance(&scene, path), height, 1e-6);
                assert!(Mission::new(&scene, &router, &route).is_err());
                assert!(!router.connects(start, goal, 0.3).unwrap());
            }
            assert_close(router.largest_radius(low, AWAY).unwrap().unwrap(), height, 1e-6);
            let mut run = Settings::new(Planner::Cells, ObjectiveKind::Length);
            (run.radius, scene.start, scene.goal) = (0.3, Some(low), Some(AWAY));
            assert_eq!(ptopp::plan(&scene, &run).unwrap().status, Status::Unreachable);
        }
        for standing in [over_top(0.0), over_top(0.3), Position::new(6.0, 3.0, 0.1)] {
            assert!(valid_route(&router, standing, AWAY, &settings).keeps_radius, "{standing:?}");
        }
    }
}

#[test]
fn the_tolerance_puts_a_goal_on_a_table_but_never_on_a_wire() {
    for is_volume in [true, false] {
        let mut settings = robot(0.3, 0.3);
        settings.tolerance = 0.5;
        let moved = |width, height| {
            let (scene, goal) = (with_top(width, is_volume), over_top(height));
            let route = valid_route(&Router::new(&scene).unwrap(), AWAY, goal, &settings);
            assert!(route.keeps_radius, "{:?}", route.notes);
            let path = route.path.unwrap();
            (path.points[path.points.len() - 1], true_clearance(&scene, &path))
        };
        for (width, height) in [(0.01, 0.015), (0.01, -0.002)] {
            assert!(moved(width, height).1 >= 0.3 - 1e-6, "{width} {height} {is_volume}");
        }
        [-0.002, 0.015].into_iter().for_each(|height| assert_close(moved(2.0, height).0.z, 1.0, 1e-6));
        let scene = with_top(2.0, is_volume);
        for stop in [over_top(0.015), Position::new(6.0, 3.0, 0.1)] {
            let route =
                Router::new(&scene).unwrap().route_via(AWAY, &[stop.into()], AWAY, &settings).unwrap();
            assert!(
                route.keeps_radius && true_clearance(&scene, &route.path.unwrap()) >= 0.3 - 1e-6,
                "{stop:?}"
            );
        }
    }
}

#[test]
fn a_mission_lands_under_a_goal_in_the_air_only_on_what_bears_it_and_says_so() {
    for is_volume in [true, false] {
        for ends in [[over_top(1.0), AWAY], [AWAY, over_top(1.0)]] {
            let mission = |width| {
                let scene = with_top(width, is_volume);
                let router = Router::new(&scene).unwrap();
                Mission::new(&scene, &router, &valid_route(&router, ends[0], ends[1], &robot(0.3, 0.3)))
            };
            assert_refused(mission(0.01), &["in the air over obstacle 0", "too narrow"]);
            let on_table = mission(2.0).unwrap();
            assert!(on_table.findings.iter().any(|finding| finding.code == FindingCode::AssumedSurface));
            assert!(on_table.text(Format::Plan).is_ok());
        }
    }
}

#[test]
fn a_low_hover_gains_its_margin_at_a_slant() {
    let mut random = Random::new(5);
    for is_volume in [true, false] {
        let mut scene = with_top(2.0, is_volume);
        scene.obstacles.push(rect(3.0, 0.0, 10.0, 1.5).with_height(1.0));
        let router = Router::new(&scene).unwrap();
        for (y, surface) in [(4.0, 0.0), (0.75, 1.0)].repeat(6) {
            let [start, goal] = [4.0, 9.0].map(|x| Position::new(x, y, surface + random.between(0.3, 0.58)));
            let route = valid_route(&router, start, goal, &robot(0.3, 0.3));
            let path = route.path.unwrap();
            for leg in path.points.windows(2) {
                assert!(
                    (leg[1].z - leg[0].z).abs() <= 0.5 * leg[0].ground().distance(leg[1].ground()),
                    "{:?}",
                    path.points
                );
            }
            let poses = path.poses(Some(0.1)).unwrap();
            assert!(
                poses.iter().all(
                    |pose| (pose.position.x - 6.5).abs() > 1.0 || pose.position.z >= surface + 0.97 * 0.6
                ),
                "{:?}",
                path.points
            );
            assert!(route.keeps_radius);
            assert_close(route.shortest.unwrap(), start.distance(goal), 1e-9);
            assert_close(path.clearance, start.z.min(goal.z) - surface, 0.005);
        }
    }
}

#[test]
fn only_a_path_that_nothing_could_shorten_is_as_short_as_any() {
    let folder = Folder::new();
    folder.write("map.ron", with_top(2.0, true).to_ron());
    for (z, is_claimed) in [(2.0, true), (0.55, false), (0.0, false)] {
        let summary =
            folder.succeeds(&format!("route map.ron --start 4,3,{z} --goal 9,3,{z} --radius 0.3")).out;
        assert_eq!(summary.contains("as short as any"), is_claimed, "{summary}");
    }
}

#[test]
fn the_height_that_a_note_gives_stands_on_a_mesh_however_it_is_wound_or_tilted() {
    let mut random = Random::new(2);
    for triangle in [[0, 1, 2], [0, 2, 1]].repeat(8) {
        let corners = [(-2.0, -2.0), (2.0, -2.0), (0.0, 2.0)]
            .map(|(x, y)| Position::new(x, y, random.between(-0.1, 0.1)));
        let sheet = ptopp::Form::Mesh(ptopp::TriangleMesh::new(corners.into(), vec![triangle]).unwrap());
        let router = Router::new(&hall([super::body(sheet, (2.5, 3.0, 1.0), [0.0; 3])])).unwrap();
        let low = valid_route(&router, AWAY, over_top(0.15), &robot(0.3, 0.3));
        let height = low.notes[0].rsplit(' ').next().unwrap().trim_end_matches('.');
        let standing =
            valid_route(&router, AWAY, over_top(0.0).ground().at(height.parse().unwrap()), &robot(0.3, 0.3));
        assert!(standing.keeps_radius && height.len() <= 9, "{height}: {:?}", standing.notes);
    }
}
