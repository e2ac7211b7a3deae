//! Scenes whose best path is known.

use ptopp::ObjectiveKind::{Gpw, Length, LengthMinusWidth, LengthMinusWidths, LengthOverWidth, Mpw};
use ptopp::Planner::{Cells, PrmStar, RrtStar};
use ptopp::{Obstacle, Rule, Settings, Status};

use super::{PLANNERS, SAMPLING, across, between, example, planned, solved, widths_by_brute_force, with};
use crate::support::{assert_close, passages, rect, room};

#[test]
fn the_region_rule_hides_a_gap_that_the_disc_rule_avoids() {
    let scene = example("hidden-gap");
    let sound = solved(&scene, &Settings::new(Cells, Mpw));
    assert_close(sound.narrowest(1)[0], 61.7518, 1e-4);
    assert_close(sound.length, 1122.501, 2e-3);

    let literal = solved(&scene, &with(Cells, Mpw, |run| run.rule = Some(Rule::Region)));
    assert_close(literal.narrowest(1)[0], 61.7518, 1e-4);
    let true_widths = widths_by_brute_force(&literal.points, passages(&scene).gates(), &scene);
    assert_close(true_widths.into_iter().fold(f64::INFINITY, f64::min), 26.9776, 1e-4);
}

#[test]
fn only_open_gates_let_a_path_duck_under() {
    let scene = example("duck-under");
    for planner in PLANNERS {
        assert_close(solved(&scene, &Settings::new(planner, Mpw)).narrowest(1)[0], 135.9876, 1e-4);
    }
    let open = solved(&scene, &with(PrmStar, Mpw, |run| run.open_gates = Some(true)));
    assert!(open.widths().iter().all(|&width| width > 136.0), "it claims more than is possible");
    assert!(
        widths_by_brute_force(&open.points, passages(&scene).gates(), &scene)
            .iter()
            .any(|&width| width < 135.0)
    );
}

#[test]
fn the_path_is_the_shortest_of_the_widest() {
    let scene = example("shortest-of-the-widest");
    let exact = solved(&scene, &Settings::new(Cells, Mpw));
    assert_close(exact.narrowest(1)[0], 51.5054, 1e-4);
    assert_close(exact.length, 1251.867, 2e-3);
    for planner in SAMPLING {
        let ours = solved(&scene, &Settings::new(planner, Mpw));
        assert_eq!(ours.narrowest(1), exact.narrowest(1));
        assert!(ours.length < 1.02 * exact.length, "{planner:?}: {}", ours.length);
    }
    let literal = with(PrmStar, Mpw, |run| (run.paper, run.rule) = (true, Some(Rule::Disc)));
    assert!(solved(&scene, &literal).length > 1446.39, "one label a node cannot do better");
}

#[test]
fn every_planner_finds_narrow_doors_and_goes_round_thin_walls() {
    let far_door =
        across([rect(48.0, 0.0, 52.0, 49.0), rect(48.0, 51.0, 52.0, 85.0), rect(48.0, 93.0, 52.0, 100.0)]);
    let slit = across([rect(49.0, 0.0, 51.0, 70.0), rect(49.0, 70.05, 51.0, 100.0)]);
    let foil = between(room([rect(50.0, 0.0, 50.001, 90.0)]), (11.0, 47.0, 0.0), (50.5, 40.0, 0.0));
    for planner in PLANNERS {
        for (scene, width) in [(&far_door, 8.0), (&slit, 0.05), (&foil, 10.0)] {
            assert_close(solved(scene, &Settings::new(planner, Mpw)).narrowest(1)[0], width, 1e-9);
        }
    }
}

#[test]
fn no_planner_samples_for_a_goal_that_is_cut_off() {
    let pinched = across([rect(40.0, 0.0, 50.0, 50.0), rect(50.0, 50.0, 60.0, 100.0)]);
    let mut too_tall = across([rect(40.0, 0.0, 50.0, 100.0).with_height(20.0)]);
    too_tall.altitude = Some((0.0, 20.0));
    for planner in PLANNERS {
        for scene in [&pinched, &too_tall] {
            let plan = planned(scene, &Settings::new(planner, Gpw));
            assert_eq!((plan.status, plan.samples, plan.path), (Status::Unreachable, 0, None));
        }
    }
}

#[test]
fn a_start_at_the_goal_is_a_path_of_no_length() {
    for planner in PLANNERS {
        for (start, apart) in [(11.0, 0.0), (11.0, 1e-9), (40.0, 0.0)] {
            let scene =
                between(room([rect(40.0, 40.0, 60.0, 60.0)]), (start, 47.0, 0.0), (start - apart, 47.0, 0.0));
            let path = solved(&scene, &Settings::new(planner, Gpw));
            assert_eq!(path.points, [scene.start.unwrap(), scene.goal.unwrap()]);
            assert!(path.crossings.is_empty());
        }
    }
}

#[test]
fn ends_may_lie_on_faces_and_corners() {
    let scene = between(room([rect(40.0, 40.0, 60.0, 60.0)]), (40.0, 45.0, 0.0), (60.0, 60.0, 0.0));
    assert_close(solved(&scene, &Settings::new(Cells, Length)).length, 35.0, 1e-3);
    for planner in SAMPLING {
        assert!((35.0..37.0).contains(&solved(&scene, &Settings::new(planner, Length)).length));
    }
}

#[test]
fn a_path_between_two_points_of_one_face_stands_off_it() {
    let scene = between(room([rect(40.0, 40.0, 60.0, 60.0)]), (40.0, 45.0, 0.0), (40.0, 55.0, 0.0));
    let path = solved(&scene, &Settings::new(Cells, Length));
    assert_close(path.length, 10.0, 1e-3);
    assert!(path.points.len() > 2 && path.points[1].x < 40.0);
    for (from, to) in (40..60).flat_map(|from| (40..60).map(move |to| (f64::from(from), f64::from(to)))) {
        let scene = between(scene.clone(), (40.0, from, 0.0), (40.0, to, 0.0));
        assert_close(solved(&scene, &Settings::new(Cells, Length)).length, (to - from).abs(), 1e-3);
    }
}

#[test]
fn a_flight_climbs_only_as_high_as_it_must() {
    let mut scene =
        between(room([rect(40.0, 0.0, 60.0, 100.0).with_height(35.0)]), (0.0, 50.0, 5.0), (100.0, 50.0, 5.0));
    scene.altitude = Some((0.0, 90.0));
    let path = solved(&scene, &Settings::new(Cells, Gpw));
    assert_close(path.length, 50.0 + 20.0 + 50.0, 1e-3);
    assert_close(path.points.iter().map(|point| point.z).fold(0.0, f64::max), 35.0, 1e-3);

    scene.obstacles[0] = rect(40.0, 45.0, 60.0, 59.0).with_height(80.0);
    let round = solved(&scene, &Settings::new(Cells, Length));
    assert_close(round.length, 2.0 * 40f64.hypot(5.0) + 20.0, 1e-3);
}

#[test]
fn with_no_wide_enough_path_the_one_with_fewest_violations_is_explained() {
    // Below, one door of 2. Above, two doors of 4 in a row.
    let scene = across([
        rect(40.0, 0.0, 60.0, 10.0),
        rect(40.0, 12.0, 60.0, 70.0),
        rect(40.0, 74.0, 42.0, 100.0),
        rect(58.0, 74.0, 60.0, 100.0),
    ]);
    for planner in PLANNERS {
        assert_eq!(solved(&scene, &Settings::new(planner, Mpw)).narrowest(2), [4.0, 4.0]);
        let plan = planned(&scene, &with(planner, Mpw, |run| run.min_width = 5.0));
        let path = plan.path.unwrap();
        assert_eq!((path.violations, path.narrowest(1), plan.widest_possible), (1, vec![2.0], Some(4.0)));
        assert!(
            plan.notes[0].contains("2 wide at (50, 11)") && plan.notes[0].contains("widest possible is 4")
        );
        assert_eq!(solved(&scene, &with(planner, Length, |run| run.min_width = 4.0)).violations, 0);
    }
}

#[test]
fn a_trade_off_takes_the_far_door_only_if_its_width_is_worth_the_way() {
    let scene =
        across([rect(48.0, 0.0, 52.0, 49.0), rect(48.0, 51.0, 52.0, 85.0), rect(48.0, 93.0, 52.0, 100.0)]);
    for planner in [Cells, RrtStar, PrmStar] {
        for objective in [LengthMinusWidth, LengthMinusWidths] {
            let door = |weight| {
                solved(&scene, &with(planner, objective, |run| (run.weight, run.k) = (weight, 1)))
                    .narrowest(1)
            };
            assert_eq!((door(0.1), door(20.0)), (vec![2.0], vec![8.0]), "{planner:?} {objective:?}");
        }
        let plan = planned(&scene, &Settings::new(planner, LengthOverWidth));
        assert!(plan.notes[0].contains("not order-preserving") && plan.optimum.is_none());
        assert_eq!(plan.path.unwrap().narrowest(1), [8.0]);
    }
}

#[test]
fn a_corner_or_rim_that_is_in_line_with_the_ends_only_up_to_rounding_is_in_the_way() {
    let spike = |base: f64| Obstacle::new([(1.0, 1.2), (1.2, base), (0.8, base)]);
    let planar = [0.2, 2.2].map(|base| between(room([spike(base)]), (0.3, 1.1, 0.0), (1.7, 1.3, 0.0)));
    let spatial = (1..8).map(|tenths| {
        let height = f64::from(tenths) / 10.0;
        let mut scene = room([rect(1.0, 0.0, 1.2, 100.0).with_height(height + 0.1)]);
        scene.altitude = Some((0.0, 2.0));
        between(scene, (0.3, 50.0, height), (1.7, 50.0, height + 0.2))
    });
    for scene in planar.into_iter().chain(spatial) {
        for (planner, objective) in
            PLANNERS.into_iter().flat_map(|planner| [(planner, Length), (planner, LengthOverWidth)])
        {
            assert!(solved(&scene, &Settings::new(planner, objective)).clearance > 1e-10);
        }
    }
}

#[test]
fn a_roof_at_the_ceiling_up_to_rounding_leaves_no_way_over() {
    let mut scene = across([rect(40.0, 0.0, 60.0, 100.0).with_height(0.3)]);
    scene.altitude = Some((0.0, 0.1 + 0.2));
    for planner in PLANNERS {
        assert_eq!(planned(&scene, &Settings::new(planner, Gpw)).status, Status::Unreachable);
    }
}
