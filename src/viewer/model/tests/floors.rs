//! A robot that drives.

use super::*;
use crate::scene::{GroundRobot, ImportOptions, RouteSettings};
use crate::viewer::model::action::Action;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::floors::Reached;

#[test]
fn the_floors_in_reach_follow_the_start_and_the_radius() {
    let mut bench = Workbench::of(DECK);
    let reached = |bench: &Workbench| {
        [(13.0, 7.0, 0.0), (13.0, 7.0, 2.0), (5.0, 8.0, 0.7)].map(|at| {
            bench.get::<Reached>().has_cell(bench.get::<Scenery>().whole.cell_containing(at.into()).unwrap())
        })
    };
    assert_eq!(reached(&bench), [true, true, false]);
    assert_eq!(reached(bench.send(Edit::SetRoute(Some(RouteSettings::new(1.1))))), [true, false, false]);
    assert_eq!(reached(bench.send(Edit::MoveEnd(End::Start, (5.0, 8.0, 0.7).into()))), [false, false, true]);
}

#[test]
fn a_drone_s_ends_come_down_when_it_drives_and_one_undo_takes_that_back() {
    let flown =
        DECK.replace("ground_robot: (height: 1, max_slope: 20),", "").replace("(2, 6, 0)", "(13, 7, 1.4)");
    let mut bench = Workbench::of(&flown.replace("(13, 7, 2)", "(13, 7, 4.5)"));
    let before = bench.scene();
    bench.send(Edit::SetGroundRobot(Some(GroundRobot::new(1.0).with_max_slope(20.0))));
    assert_eq!([bench.scene().start, bench.scene().goal].map(|end| end.unwrap().z.round()), [0.0, 2.0]);
    assert!(bench.route().points.iter().any(|at| at.x < 3.0));
    assert!(bench.send(Action::Undo).scene() == before && !bench.is_modified());
    assert!(
        bench.send(Action::Redo).send(Edit::SetGroundRobot(None)).route().points.iter().all(|at| at.x > 8.0)
    );
}

#[test]
fn an_end_stays_on_a_floor_that_is_lifted() {
    let mut bench = Workbench::of(DECK);
    let higher = bench.scene().obstacles[0].clone().with_height(2.4);
    assert!(
        (bench.send(Edit::ReplaceObstacles(vec![(0, higher)])).scene().goal.unwrap().z - 2.4).abs() < 1e-6
    );
}

#[test]
fn a_world_with_one_level_floor_opens_in_3d_and_is_given_ends_on_that_floor() {
    let (_folder, file, mut bench) = on_disk(&STOREYS.replace("start: (2, 2, 1.5), goal: (2, 2, 4.5),", ""));
    let import = ImportOptions { robot_height: Some(0.5), ..default() };
    assert!(!crate::open(&file, &import).unwrap().scene.is_spatial());
    bench.send(Leave::Load(Source::File(file, Some(import.into()))));
    assert!(bench.scene().is_volume() && !bench.get::<Scenery>().floors.faces.is_empty());
    let route = bench.route();
    assert!(
        route.length > 1.0 && route.points.iter().all(|at| at.z == route.points[0].z) && !bench.is_modified()
    );
}
