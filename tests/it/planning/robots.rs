//! Paths that a robot can follow: a radius, the clearance objective, and refinement.

use ptopp::ObjectiveKind::{Clearance, Gpw, Length, Mpw};
use ptopp::Planner::{Cells, RrtStar};
use ptopp::{Path, Settings, Status};

use super::{PLANNERS, SAMPLING, across, between, example, planned, queries, solved, with};
use crate::support::{assert_close, assert_saw, rect, room};

fn two_doors() -> ptopp::Scene {
    across([rect(48.0, 0.0, 52.0, 49.0), rect(48.0, 51.0, 52.0, 85.0), rect(48.0, 93.0, 52.0, 100.0)])
}

#[test]
fn a_robot_takes_the_nearest_door_that_it_fits() {
    for planner in PLANNERS {
        for (radius, door) in [(0.9, 2.0), (1.01, 8.0), (3.9, 8.0)] {
            let path = solved(&two_doors(), &with(planner, Length, |run| run.radius = radius));
            assert_eq!(path.narrowest(1), [door], "{planner:?}, radius {radius}");
            assert!(path.clearance >= radius);
        }
        let plan = planned(&two_doors(), &with(planner, Length, |run| run.radius = 4.5));
        assert_eq!((plan.status, plan.samples), (Status::Unreachable, 0));
        assert_close(plan.largest_radius.unwrap(), 4.0, 1e-3);
        assert!(plan.notes[0].contains("largest radius that fits is 3.999"), "{:?}", plan.notes);
    }
}

#[test]
fn an_end_with_no_room_is_named() {
    let scene = between(room([]), (50.0, 50.0, 0.0), (99.0, 50.0, 0.0));
    let plan = planned(&scene, &with(Cells, Length, |run| run.radius = 2.0));
    assert!(plan.notes[0].contains("the goal is too near"));
    assert_close(plan.largest_radius.unwrap(), 1.0, 1e-3);
    assert_eq!(planned(&scene, &with(RrtStar, Length, |run| run.radius = 500.0)).status, Status::Unreachable);
}

#[test]
fn a_path_keeps_the_radius_or_the_largest_that_fits_is_given() {
    let (mut kept, mut refused) = (0, 0);
    for (name, scene) in queries(5) {
        let run = |planner, radius| {
            planned(&scene, &with(planner, Gpw, |run| (run.radius, run.samples) = (radius, Some(300))))
        };
        let plan = run(Cells, 2.2);
        for path in plan.path.iter().chain(&run(RrtStar, 2.2).path) {
            assert!(path.clearance >= 2.2, "{name}: {}", path.clearance);
            kept += 1;
        }
        if let Some(largest) = plan.largest_radius.filter(|&largest| largest > 0.0) {
            assert!(run(Cells, largest).path.unwrap().clearance >= largest, "{name}");
            // The largest is found to within five stand-offs, which shows only in a very small one.
            let larger = (1.001 * largest).max(largest + 6e-7 * scene.bounds.min.distance(scene.bounds.max));
            assert_eq!(run(Cells, larger).status, Status::Unreachable, "{name}");
            refused += 1;
        }
    }
    assert_saw(kept, 21, "paths");
    assert_saw(refused, 6, "robots that were too large");
}

#[test]
fn the_most_clearance_is_half_the_widest_bottleneck() {
    let exact = solved(&two_doors(), &Settings::new(Cells, Clearance));
    assert_close(exact.clearance, 4.0, 1e-3);
    for planner in SAMPLING {
        let plan = planned(&two_doors(), &Settings::new(planner, Clearance));
        assert!((3.5..=4.0).contains(&plan.path.unwrap().clearance), "{planner:?}");
        assert_close(plan.optimum.unwrap().clearance.unwrap(), 4.0, 1e-3);
    }
    let scene = example("hidden-gap");
    let (widest, clearest) =
        (solved(&scene, &Settings::new(Cells, Mpw)), solved(&scene, &Settings::new(Cells, Clearance)));
    assert_close(clearest.clearance, widest.narrowest(1)[0] / 2.0, 1e-2);
}

#[test]
fn refining_keeps_the_gates_and_never_lowers_the_clearance() {
    let gates = |path: &Path| path.crossings.iter().map(|crossing| crossing.gate).collect::<Vec<_>>();
    let runs = [(Cells, 0.0), (RrtStar, 0.0), (Cells, 1.0)];
    let (mut paths, mut crossings, mut improved) = ([0; 3], 0, 0);
    for ((name, scene), (kind, (planner, radius))) in queries(3).zip(runs.into_iter().enumerate().cycle()) {
        let settings =
            with(planner, Gpw, |run| (run.refine, run.radius, run.samples) = (true, radius, Some(500)));
        let plan = planned(&scene, &settings);
        assert_eq!(plan.path.is_some(), plan.refined.is_some());
        let Some((path, refined)) = plan.path.zip(plan.refined) else { continue };
        assert_eq!(gates(&refined), gates(&path), "{name}");
        assert!(refined.clearance >= path.clearance - 1e-9, "{name}");
        assert_eq!(
            (refined.points.first(), refined.points.last()),
            (path.points.first(), path.points.last())
        );
        paths[kind] += 1;
        crossings += path.crossings.len();
        improved += usize::from(refined.clearance > path.clearance + 0.1);
    }
    paths.into_iter().for_each(|count| assert_saw(count, 5, "paths of one kind of run"));
    assert_saw(crossings, 30, "crossings");
    assert_saw(improved, 10, "paths that gained room");
}

#[test]
fn a_refined_path_is_smooth_and_near_the_middle_of_its_door() {
    let refined = planned(&two_doors(), &with(Cells, Mpw, |run| run.refine = true)).refined.unwrap();
    assert!(refined.clearance > 3.5, "{}", refined.clearance);
    let headings: Vec<_> =
        refined.points.windows(2).map(|pair| (pair[1].y - pair[0].y).atan2(pair[1].x - pair[0].x)).collect();
    let sharpest = headings.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    assert!(sharpest.to_degrees() < 25.0, "{}", sharpest.to_degrees());
}

#[test]
fn a_flight_repeats_no_waypoint() {
    for radius in [0.0, 0.5, 1.0] {
        let path = solved(&example("city-block"), &with(Cells, Gpw, |settings| settings.radius = radius));
        assert_saw(path.points.len(), 3, "waypoints");
        assert!(path.points.windows(2).all(|leg| leg[0].distance(leg[1]) > 1e-8), "{:?}", path.points);
    }
}
