//! Places whose answer is known.

use std::f64::consts::FRAC_PI_2;

use ptopp::{FindingCode, GroundRobot, Position, Status};

use super::*;
use crate::floors::{block, wedge};
use crate::support::{Random, assert_refused, project_file};

fn codes(route: &Route) -> Vec<FindingCode> {
    route.findings.iter().map(|finding| finding.code).collect()
}

fn reversals(route: &Route) -> usize {
    route.driving.as_ref().unwrap().reversals
}

const ACROSS: [Pose; 2] = [[2.0, 1.0, 1.0], [8.0, 5.0, -2.0]];

#[test]
fn curves_in_the_open_have_the_lengths_of_reeds_and_shepp_and_of_dubins() {
    // By OMPL, for a turning radius of 2.
    let known = [
        ([6.0, 0.0, 0.0], [6.0, 6.0]),
        ([0.0, 3.0, 0.0], [6.3546, 15.5664]),
        ([0.0, 0.0, PI], [TAU, 14.6608]),
        ([-5.0, 1.0, 0.3], [5.1529, 16.5079]),
        ([3.0, 4.0, -2.0], [7.0913, 13.5244]),
        ([1.0, -1.0, 1.5], [3.4824, 12.7027]),
    ];
    let mut car = cart(Drive::Car).with_turning_radius(2.0);
    for ([x, y, yaw], lengths) in known {
        for (forward_only, expected) in [false, true].into_iter().zip(lengths) {
            (car.reverse_cost, car.forward_only) = (1.0, forward_only);
            let ends = [[20.0, 20.0, 0.0], [20.0 + x, 20.0 + y, yaw]].map(at);
            assert_close(
                length(&drive(&world((40.0, 40.0), []), &car, &ends, &settings(0.0, 0.0))),
                expected,
                1e-4,
            );
        }
    }
}

#[test]
fn reversing_is_chosen_by_its_cost() {
    // Straight back is 8, and forward only is 8 and a whole circle.
    let (ends, mut car) = ([[20.0, 10.0, 0.0], [12.0, 10.0, 0.0]].map(at), cart(Drive::Car));
    for (cost, expected) in [(1.0, 8.0), (1.7, 8.0), (5.0, 8.0 + TAU)] {
        car.reverse_cost = cost;
        assert_close(
            length(&drive(&world((30.0, 20.0), []), &car, &ends, &settings(0.0, 0.0))),
            expected,
            1e-9,
        );
    }
}

#[test]
fn an_end_with_no_heading_adds_no_motion() {
    let ends = [Stop::new((2.0, 2.0)), Stop::new((4.0, 2.7)), Stop::new((8.0, 4.1))];
    for vehicle in DRIVES.map(cart) {
        let open = world((10.0, 6.0), []);
        assert_eq!(drive(&open, &vehicle, &[ends[0], ends[2]], &settings(0.0, 0.0)).segments().len(), 1);
        assert_close(length(&drive(&open, &vehicle, &ends, &settings(0.0, 0.0))), 6.0_f64.hypot(2.1), 1e-3);
        assert_eq!(length(&drive(&open, &vehicle, &[at(ACROSS[0]); 2], &settings(0.0, 0.0))), 0.0);
    }
    // It fits in this aisle only along it.
    let aisle = world(
        (10.0, 10.0),
        [
            Obstacle::new([(0.0, 0.0), (10.0, 0.0), (10.0, 5.0), (0.0, 2.0)]),
            Obstacle::new([(0.0, 2.63), (10.0, 5.63), (10.0, 10.0), (0.0, 10.0)]),
        ],
    );
    let ends = [Stop::new((2.0, 2.915)), Stop::new((8.0, 4.715))];
    assert_close(
        length(&drive(&aisle, &cart(Drive::Car), &ends, &RouteSettings::default())),
        6.0_f64.hypot(1.8),
        1e-3,
    );
}

#[test]
fn a_plank_gets_round_a_corner_only_if_it_is_short_enough() {
    // Between corridors that are 1 wide, one that is 0.4 wide may be 2√2 - 0.8 = 2.028 long.
    let (scene, ends) =
        (world((8.0, 8.0), [rect(0.0, 1.0, 7.0, 8.0)]), [[2.0, 0.5, 0.0], [7.5, 6.0, FRAC_PI_2]].map(at));
    for (half, status) in [(0.98, Status::Solved), (1.03, Status::NotFound)] {
        let mut plank = body(half, half, 0.4);
        plank.drive = Some(Drive::Omni);
        let route = drive(&scene, &plank, &ends, &RouteSettings::default());
        assert_eq!(route.status, status);
        let stuck = route.driving.as_ref().unwrap().closest.unwrap().at;
        assert!(
            status == Status::Solved
                || codes(&route) == [FindingCode::Stuck] && stuck.x > 6.0 && stuck.y < 2.0
        );
    }
}

#[test]
fn a_cart_backs_out_of_an_aisle_unless_it_has_no_reverse_gear() {
    let scene = world((12.0, 6.0), [rect(6.0, 0.0, 12.0, 2.6), rect(6.0, 3.4, 12.0, 6.0)]);
    let (ends, mut cart) = ([[10.5, 3.0, 0.0], [2.0, 3.0, PI]].map(at), cart(Drive::Differential));
    assert_eq!(reversals(&drive(&scene, &cart, &ends, &RouteSettings::default())), 1);
    cart.forward_only = true;
    let route = drive(&scene, &cart, &ends, &RouteSettings::default());
    assert!(route.status == Status::NotFound && route.notes[0].contains("no further from the start"));
}

#[test]
fn a_car_parks_in_a_bay_that_is_a_little_longer_than_it() {
    for (bay, most) in [(6.6, 2), (5.5, 12)] {
        let scene = world((24.0, 9.0), [rect(0.0, 0.0, 9.0, 2.2), rect(9.0 + bay, 0.0, 24.0, 2.2)]);
        let ends = [[4.0, 4.0, 0.0], [7.6 + bay / 2.0, 1.25, 0.0]].map(at);
        let route =
            drive(&scene, &body(0.9, 3.7, 1.9).with_turning_radius(3.0), &ends, &RouteSettings::default());
        assert!(length(&route) < 20.0 && (1..=most).contains(&reversals(&route)), "{}", reversals(&route));
    }
}

#[test]
fn a_body_with_a_notch_hooks_through_a_gate_that_is_narrower_than_it() {
    let mut hook = Vehicle::new(
        Footprint::new([(-0.1, -0.1), (1.0, -0.1), (1.0, 0.1), (0.1, 0.1), (0.1, 1.0), (-0.1, 1.0)]).unwrap(),
    );
    hook.drive = Some(Drive::Omni);
    assert!(hook.footprint.as_ref().unwrap().width() > 0.9);
    let ends = [[2.0, 3.0, 0.0], [8.0, 3.0, 0.0]].map(at);
    assert!(length(&drive(&rooms(0.75), &hook, &ends, &settings(0.0, 0.0))) < 10.0);
}

#[test]
fn a_pointed_body_may_end_part_of_the_way_through_a_gate_that_it_cannot_pass() {
    let wedge = Vehicle::new(Footprint::new([(-0.3, -0.5), (2.5, 0.0), (-0.3, 0.5)]).unwrap());
    let to = |x| {
        drive(&rooms(0.9), &wedge, &[[1.0, 3.45, 0.0], [x, 3.45, 0.0]].map(at), &settings(0.0, 0.0)).status
    };
    assert_eq!([to(4.89), to(7.0)], [Status::Solved, Status::Unreachable]);
}

/// A wall with a door of 0.7 on the straight way, and one of 2 beside it.
fn two_doors() -> Scene {
    world((20.0, 10.0), [rect(9.9, 0.0, 10.1, 4.65), rect(9.9, 5.35, 10.1, 7.0), rect(9.9, 9.0, 10.1, 10.0)])
}

const THROUGH: [Pose; 2] = [[2.0, 5.0, 0.0], [18.0, 5.0, 0.0]];

#[test]
fn the_margin_the_detour_and_the_least_width_choose_the_door() {
    for vehicle in DRIVES.map(cart) {
        let route = |margin, detour, min_width| {
            let mut settings = settings(0.0, margin);
            (settings.detour, settings.min_width, settings.options) = (detour, min_width, true);
            drive(&two_doors(), &vehicle, &THROUGH.map(at), &settings)
        };
        let narrowest = |route: &Route| (route.path.as_ref().unwrap().narrowest(1)[0] * 10.0).round();
        let [bare, roomy, hurried, bound] =
            [route(0.0, 0.3, 0.0), route(0.3, 0.3, 0.0), route(0.3, 0.01, 0.0), route(0.0, 0.0, 1.0)];
        assert_eq!([&bare, &roomy, &hurried, &bound].map(narrowest), [7.0, 20.0, 7.0, 20.0]);
        assert!(roomy.path.as_ref().unwrap().clearance > 0.29 && codes(&roomy).is_empty());
        assert!(
            hurried.path.as_ref().unwrap().clearance > 0.045 && codes(&hurried) == [FindingCode::TightPlace]
        );
        assert_eq!(
            bare.options.iter().map(|option| option.narrowest.unwrap().round()).collect::<Vec<_>>(),
            [1.0, 2.0]
        );
        assert_eq!(codes(&route(0.0, 0.0, 2.5)), [FindingCode::BelowMinWidth]);
    }
}

#[test]
fn an_end_that_overlaps_is_refused_or_moved_and_one_that_is_too_near_is_flagged() {
    let (router, cart) = (Router::new(&rooms(1.0)).unwrap(), cart(Drive::Car));
    let ask = |start, goal, radius, tolerance| {
        let mut settings = RouteSettings::new(radius);
        settings.tolerance = tolerance;
        router.drive(&cart, at(start), &[], at(goal), &settings, None)
    };
    let (nose_in_wall, free) = ([4.2, 1.0, 0.0], ACROSS[1]);
    let refusal = ask(nose_in_wall, free, 0.0, 0.2).unwrap_err();
    assert!(
        refusal.code == FindingCode::EndInSolid
            && refusal.message.contains("start (4.2, 1)")
            && refusal.message.contains("solid at (4.9, ")
    );
    assert_eq!(ask(free, [11.0, 1.0, 0.0], 0.0, 0.0).unwrap_err().code, FindingCode::EndOutside);
    let moved = ask(free, nose_in_wall, 0.1, 1.0).unwrap();
    assert!(moved.keeps_radius && codes(&moved).contains(&FindingCode::EndMoved));
    // It is put 0.15 of a search step beyond its padding. A step is 0.6 of the padded width, or 0.45 turning radii.
    assert_close(
        moved.path.unwrap().points.last().unwrap().distance(Position::new(3.8 - 0.15 * 0.48, 1.0, 0.0)),
        0.0,
        2e-3,
    );
    let near = ask([3.85, 1.0, 0.0], free, 0.1, 0.0).unwrap();
    assert!(!near.keeps_radius && codes(&near).contains(&FindingCode::EndTooNear));
    assert_close(near.path.unwrap().clearance, 0.05, 1e-6);

    // A goal behind a door that is too narrow is brought to this side of it.
    let mut settings = settings(0.0, 0.0);
    settings.tolerance = 3.0;
    let short = Router::new(&rooms(0.5))
        .unwrap()
        .drive(&cart, at(ACROSS[0]), &[], at([6.0, 1.5, FRAC_PI_2]), &settings, None)
        .unwrap();
    assert_close(short.path.unwrap().points.last().unwrap().x, 4.6 - 0.15 * 0.45, 2e-3);
}

#[test]
fn a_body_that_is_too_near_at_its_start_still_gets_away() {
    let (car, settings) = (cart(Drive::Car), RouteSettings::new(0.15));
    // It stands along a wall, or in a door that its padding does not fit through.
    for (scene, start) in [(rooms(1.0), [1.5, 0.4, 0.0]), (rooms(0.8), [4.8, 3.4, 0.0])] {
        let (router, goal) = (Router::new(&scene).unwrap(), at([2.5, 4.0, FRAC_PI_2]));
        let route = router.drive(&car, at(start), &[], goal, &settings, None).unwrap();
        assert!(
            !route.keeps_radius && route.path.as_ref().is_some_and(|path| path.clearance > 0.049),
            "{:?}",
            route.notes
        );
    }
}

#[test]
fn stops_with_no_heading_along_a_route_add_no_loop() {
    let (scene, mut random) = (world((40.0, 40.0), []), Random::new(3));
    for forward_only in [true, false].repeat(10) {
        let mut car = cart(Drive::Car);
        car.forward_only = forward_only;
        let mut pose = [20.0, 20.0, random.between(-PI, PI)];
        let mut ends = vec![at(pose), Stop::new((20.0, 20.0))];
        for _ in 0..6 {
            pose = moved(pose, [1.5, 0.0, random.between(-1.0, 1.0)]);
            ends.push(Stop::new((pose[0], pose[1])));
        }
        ends.push(at(pose));
        let route = drive(&scene, &car, &ends, &RouteSettings::default());
        assert!(length(&route) < 9.05 && reversals(&route) == 0, "{}", length(&route));
    }
}

#[test]
fn a_margin_that_nothing_could_keep_still_keeps_the_body_off_the_corners() {
    let scene = world((20.0, 10.0), [rect(9.0, 0.0, 11.0, 6.0)]);
    for vehicle in DRIVES.map(cart) {
        let route = drive(&scene, &vehicle, &THROUGH.map(at), &settings(0.0, 100.0));
        assert!(route.path.unwrap().clearance > 0.3);
    }
}

#[test]
fn a_new_route_keeps_to_the_old_one_until_that_is_blocked() {
    let post = |y: f64| world((20.0, 10.0), [rect(9.0, y - 1.0, 11.0, y + 1.0)]);
    let side =
        |route: &Route| route.path.as_ref().unwrap().points.iter().map(|at| at.y - 5.0).sum::<f64>().signum();
    for vehicle in DRIVES.map(cart) {
        let (settings, [start, goal]) = (RouteSettings::default(), THROUGH.map(at));
        let first = drive(&post(4.8), &vehicle, &[start, goal], &settings);
        let again = |scene: &Scene, start| {
            let route = Router::new(scene)
                .unwrap()
                .drive(&vehicle, start, &[], goal, &settings, Some(&first))
                .unwrap();
            assert_drives(scene, &vehicle, &[start, goal], &route);
            route
        };
        // The other side has become a little shorter, and the vehicle has drifted.
        let (changed, drifted) = (world((20.0, 10.0), [rect(9.0, 4.5, 11.0, 5.8)]), at([2.5, 5.0, 0.0]));
        assert_eq!(
            [side(&first), side(&drive(&changed, &vehicle, &[drifted, goal], &settings))],
            [1.0, -1.0]
        );
        assert_eq!([side(&again(&changed, drifted)), side(&again(&post(5.6), start))], [1.0, -1.0]);
        let wide = vehicle.clone().with_turning_radius(3.0);
        let other = Router::new(&post(4.8)).unwrap().drive(&wide, start, &[], goal, &settings, Some(&first));
        assert_drives(&post(4.8), &wide, &[start, goal], &other.unwrap());
        let pose = first.poses(Some(0.1)).unwrap()[30];
        let onward = again(&post(4.8), Stop::from(pose.position).facing(pose.yaw));
        assert_close(length(&onward), length(&first) - pose.distance, 1e-3);
    }
}

#[test]
fn a_time_limit_that_has_passed_is_not_a_verdict() {
    let mut settings = RouteSettings::default();
    settings.time_limit = Some(1e-9);
    let route = drive(&rooms(0.8), &cart(Drive::Car), &ACROSS.map(at), &settings);
    assert_eq!((route.status, route.findings[0].code), (Status::NotFound, FindingCode::OutOfTime));
}

#[test]
fn a_vehicle_drives_up_a_ramp_to_the_floor_above_its_start() {
    let deck = [
        block([0.0, 0.0, -0.2], [20.0, 10.0, 0.0]),
        wedge([4.0, 0.0, -0.1], [14.0, 2.0, 0.0], 2.0),
        block([14.0, 0.0, 1.8], [20.0, 10.0, 2.0]),
    ];
    let router =
        Router::new(&crate::floors::world(&deck, GroundRobot::new(1.0).with_max_slope(20.0))).unwrap();
    for vehicle in DRIVES.map(cart) {
        let [below, above] = [0.0, 2.0].map(|z| Stop::from(Position::new(17.0, 7.0, z)).facing(FRAC_PI_2));
        let route = router.drive(&vehicle, below, &[], above, &RouteSettings::new(0.05), None).unwrap();
        route.assert_valid(&router);
        assert!(route.keeps_radius && (28.0..40.0).contains(&length(&route)), "{}", length(&route));
        let poses = route.poses(Some(0.1)).unwrap();
        assert!(poses.array_windows().all(|[from, to]| (from.position.z - to.position.z).abs() < 0.12));
        // On the ramp, no corner hangs over its side.
        let on_ramp: Vec<_> = poses.iter().filter(|pose| (0.4..1.7).contains(&pose.position.z)).collect();
        let corners = on_ramp.iter().flat_map(|pose| vehicle.outline(pose.position.ground(), pose.yaw, 0.0));
        assert!(on_ramp.len() > 50 && corners.into_iter().all(|corner| (0.05..1.95).contains(&corner.y)));
        assert!(on_ramp.iter().all(|pose| (pose.position.z - (pose.position.x - 4.0) / 5.0).abs() < 0.02));
        assert_close(poses[poses.len() - 1].position.z, 2.0, 1e-6);
        // An option's length is from above, so it leaves out what the slope adds.
        let mut bare = settings(0.05, 0.0);
        bare.options = true;
        let route = router.drive(&vehicle, below, &[], above, &bare, None).unwrap();
        assert_close(length(&route) - route.options[0].length, 10_f64.hypot(2.0) - 10.0, 0.03);
    }
}

#[test]
fn what_cannot_be_driven_is_refused_by_name() {
    let ring =
        |count: u32| (0..count).map(move |corner| (TAU * f64::from(corner) / f64::from(count)).sin_cos());
    assert_refused(
        Footprint::new([(0.0, 0.0), (1.0, 1.0), (1.0, 0.0), (0.0, 1.0)]),
        &["footprint", "crosses"],
    );
    assert_refused(Footprint::new([(0.0, 0.0), (1.0, 1.0), (2.0, 2.0)]), &["footprint", "no area"]);
    assert_refused(
        Footprint::new([(0.0, 0.0), (2.0, 0.0), (1.0, 0.0), (1.0, 1.0)]),
        &["footprint", "touches"],
    );
    assert_refused(Footprint::new([(0.0, 0.0), (1.0, f64::NAN), (0.0, 1.0)]), &["footprint"]);
    assert_refused(Footprint::new(ring(3000)), &["3000 corners", "256"]);
    for text in ["", "[]", "1x0", "2x", "[[1,2],[3]]", "[[0,0],[1,0],[0,1]", "[[0,0,0],[1,0,0],[0,1,0]]"] {
        assert_refused(text.parse::<Footprint>(), &["footprint"]);
    }
    let round = Vehicle::new(Footprint::new(ring(256).map(|(x, y)| (0.4 * x, 0.3 * y))).unwrap());
    assert!(drive(&rooms(0.7), &round, &ACROSS.map(at), &settings(0.0, 0.0)).keeps_radius);

    let ask = |scene: &Scene, vehicle: &Vehicle, yaw| {
        let [start, goal] =
            [scene.start, scene.goal].map(|end| Stop::from(end.unwrap_or(Position::new(2.0, 2.0, 0.0))));
        Router::new(scene)?
            .drive(vehicle, start, &[], goal.facing(yaw), &RouteSettings::default(), None)
            .map_err(Into::into)
    };
    let (mut wrong, flown) = (cart(Drive::Car), Scene::load(project_file("scenes/city-block.ron")).unwrap());
    assert_refused(ask(&flown, &wrong, 0.0), &["footprint", "flown"]);
    assert_refused(ask(&rooms(1.0), &wrong, f64::NAN), &["goal's yaw"]);
    wrong.reverse_cost = 0.5;
    assert_refused(ask(&rooms(1.0), &wrong, 0.0), &["reverse cost"]);
    wrong.turning_radius = None;
    assert_refused(ask(&rooms(1.0), &wrong, 0.0), &["turning radius"]);
    assert_refused(ask(&rooms(1.0), &cart(Drive::Car).with_turning_radius(0.0), 0.0), &["turning radius"]);
}
