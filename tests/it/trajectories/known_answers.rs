//! Trajectories whose time or shape is known.

use ptopp::{Drive, Scene, Stop};

use super::*;
use crate::routing::{at, robot, room_at, sky, world};
use crate::support::{assert_close, assert_refused, rect};
use crate::vehicles;

fn flown(scene: &Scene, [start, goal]: [Position; 2], stops: &[Stop], limits: &TrajectorySettings) -> Route {
    let router = Router::new(scene).unwrap();
    timed(&router, &router.route_via(start, stops, goal, &robot(0.2, 0.1)).unwrap(), limits, "")
}

fn duration(route: &Route) -> f64 {
    route.trajectory.as_ref().unwrap().duration()
}

#[test]
fn a_straight_run_of_any_length_is_within_two_percent_of_the_least_time() {
    for length in [1e-3_f64, 0.1, 1.0, 4.0 / 3.0, 10.0, 5000.0] {
        let least = if length < 4.0 / 3.0 { 2.0 * (length / 3.0).sqrt() } else { length / 2.0 + 2.0 / 3.0 };
        let route =
            flown(&world(length + 2.0, 2.0, []), [at(1.0, 1.0), at(1.0 + length, 1.0)], &[], &usual());
        assert!((1.0..1.02).contains(&(duration(&route) / least)), "{length}: {}", duration(&route));
    }
    let mut gentle = usual();
    gentle.max_jerk = Some(6.0);
    let route = flown(&world(12.0, 2.0, []), [at(1.0, 1.0), at(11.0, 1.0)], &[], &gentle);
    assert!((1.0..1.01).contains(&(duration(&route) / (10.0 / 2.0 + 2.0 / 3.0 + 3.0 / 6.0))));
}

#[test]
fn corners_cost_little_more_than_a_straight_run_of_the_same_length() {
    let walls = (0..4).map(|wall| {
        rect(
            1.5 * f64::from(wall + 1),
            f64::from(wall % 2),
            1.5 * f64::from(wall + 1) + 0.1,
            f64::from(2 + wall % 2),
        )
    });
    for (scene, goal, most) in [
        (world(6.0, 6.0, [rect(0.0, 1.0, 5.0, 6.0)]), at(5.5, 5.5), 1.04),
        (world(6.0, 2.1, [rect(0.0, 1.0, 5.0, 1.1)]), at(0.5, 1.6), 1.14),
        (world(8.0, 3.0, walls), at(7.5, 2.5), 1.23),
    ] {
        let route = flown(&scene, [at(0.5, 0.5), goal], &[], &usual());
        let straight = route.path.as_ref().unwrap().length / 2.0 + 2.0 / 3.0;
        assert!(duration(&route) < most * straight, "{} for {straight}", duration(&route));
    }
}

#[test]
fn a_tight_door_takes_the_margin_only_there() {
    let scene =
        world(20.0, 8.0, [rect(5.0, 0.0, 5.2, 1.79), rect(5.0, 2.21, 5.2, 8.0), rect(12.0, 0.0, 13.0, 5.0)]);
    let route = flown(&scene, [at(1.0, 2.0), at(19.0, 1.0)], &[], &usual());
    let trajectory = route.trajectory.unwrap();
    assert!((0.205 - 1e-6..=0.21).contains(&trajectory.clearance), "{}", trajectory.clearance);
    for state in sampled(&trajectory, 2000).iter().filter(|state| (state.position.x - 5.1).abs() > 0.5) {
        assert!(room_at(&scene, state.position) >= 0.25 - 1e-6, "{state:?}");
    }
}

#[test]
fn a_stop_is_passed_at_speed_in_a_thin_band_and_at_the_floor_or_the_ceiling() {
    for (band, z) in [((3.0, 3.001), 3.0), ((2.0, 5.0), 2.0), ((2.0, 5.0), 5.0)] {
        let stop = Position::new(7.0, 4.5, z);
        let route = flown(&sky(14.0, 6.0, band, []), [at(2.0, 3.0), at(12.0, 3.0)], &[stop.into()], &usual());
        let states = sampled(route.trajectory.as_ref().unwrap(), 1000);
        assert!(
            states.iter().any(|state| state.position.distance(stop) < 0.02 && state.speed() > 1.5),
            "{band:?}"
        );
        let is_cruising = |state: &&RobotState| 2.0 < state.position.x && state.position.x < 12.0 - 1e-9;
        assert!(
            states
                .iter()
                .filter(is_cruising)
                .all(|state| (band.0 - 1e-6..=band.1 + 1e-6).contains(&state.position.z))
        );
    }
}

#[test]
fn a_robot_that_begins_toward_a_wall_turns_back_brakes_near_it_or_is_told_that_it_cannot() {
    let (router, mut limits) = (Router::new(&world(14.0, 6.0, [])).unwrap(), usual());
    limits.start_velocity = Some(at(-2.0, 0.0));
    // It takes two thirds to stop, and the radius is 0.2.
    let from = |x: f64| router.route(at(x, 3.0), at(12.0, 3.0), &robot(0.2, 0.3)).unwrap();
    let roomy = timed(&router, &from(3.0), &limits, "roomy");
    // It doubles back, which its heading cannot follow at once.
    assert!(roomy.findings.len() == 1 && has(&roomy, FindingCode::Slides));
    assert!(duration(&roomy) < 1.03 * (2.0 / 3.0 + (9.0 + 2.0 / 3.0) / 2.0 + 2.0 / 3.0));
    let near = timed(&router, &from(0.95), &limits, "near");
    assert!(has(&near, FindingCode::BrakesNear) && near.trajectory.unwrap().clearance >= 0.2 - 1e-6);
    let crashing = router.with_trajectory(&from(0.85), &limits).unwrap();
    assert!(
        crashing.trajectory.is_none() && crashing.path.is_some() && has(&crashing, FindingCode::NoTrajectory)
    );
    assert!(router.with_trajectory(&crashing, &usual()).unwrap().findings.is_empty());
    limits.start_velocity = Some(at(2.1, 0.0));
    assert!(router.with_trajectory(&from(3.0), &limits).unwrap().notes[0].contains("over its limit"));
}

#[test]
fn a_start_that_is_the_goal_takes_no_time_unless_the_robot_is_moving() {
    let (scene, mut limits, ends) = (world(14.0, 6.0, []), usual(), [at(5.0, 3.0); 2]);
    assert_eq!(flown(&scene, ends, &[], &limits).trajectory.unwrap().states().len(), 1);
    limits.start_velocity = Some(at(1.5, 0.0));
    let least = 0.5 + 2.0 * (0.375_f64 / 3.0).sqrt();
    assert!((1.0..1.12).contains(&(duration(&flown(&scene, ends, &[], &limits)) / least)));
}

#[test]
fn a_heading_follows_the_travel_or_is_held_and_a_disc_that_lags_is_said_to_slide() {
    let (scene, ends, mut limits) =
        (world(6.0, 6.0, [rect(0.0, 1.0, 5.0, 6.0)]), [at(0.5, 0.5), at(5.5, 5.5)], usual());
    let states = sampled(&flown(&scene, ends, &[], &limits).trajectory.unwrap(), 100);
    assert!(
        states[1..100]
            .iter()
            .all(|state| (state.yaw - state.velocity.y.atan2(state.velocity.x)).abs() < 1e-9)
    );
    assert!(states[0].yaw.abs() < 0.3 && (states[100].yaw - PI / 2.0).abs() < 0.3);
    limits.max_yaw_rate = Some(0.2);
    assert!(has(&flown(&scene, ends, &[], &limits), FindingCode::Slides));
    limits.hold_yaw = Some(1.0);
    assert!(flown(&scene, ends, &[], &limits).trajectory.unwrap().states().all(|state| state.yaw == 1.0));
}

#[test]
fn a_vehicle_halts_to_change_gear_and_may_begin_on_the_move_only_along_its_route() {
    let (router, car, mut limits) =
        (Router::new(&world(30.0, 20.0, [])).unwrap(), vehicles::cart(Drive::Car), usual());
    let drive = |goal| {
        router
            .drive(&car, vehicles::at([10.0, 10.0, 0.0]), &[], vehicles::at(goal), &robot(0.0, 0.0), None)
            .unwrap()
    };
    let ahead = drive([20.0, 10.0, 0.0]);
    assert_close(duration(&timed(&router, &ahead, &limits, "")), 5.0 + 2.0 / 3.0, 1e-9);
    let turning = timed(&router, &drive([10.0, 10.5, PI]), &limits, "");
    let states = sampled(turning.trajectory.as_ref().unwrap(), 1000);
    let rolls = |state: &RobotState| state.velocity.x * state.yaw.cos() + state.velocity.y * state.yaw.sin();
    let changes = states.array_windows().filter(|[one, next]| rolls(one) * rolls(next) < 0.0).count();
    assert!(changes > 0 && changes == turning.driving.unwrap().reversals);

    limits.start_velocity = Some(at(2.0, 0.0));
    assert_close(duration(&timed(&router, &ahead, &limits, "")), 5.0 + 1.0 / 3.0, 1e-9);
    assert!(
        router.with_trajectory(&drive([10.5, 10.0, 0.0]), &limits).unwrap().notes[0].contains("too fast")
    );
    limits.start_velocity = Some(at(1.0, 1.0));
    assert!(router.with_trajectory(&ahead, &limits).unwrap().notes[0].contains("not moving the way"));
    limits.hold_yaw = Some(0.0);
    assert_refused(router.with_trajectory(&ahead, &limits), &["cannot be held"]);
}

#[test]
fn limits_that_are_not_valid_and_a_route_of_another_world_are_refused() {
    let router = Router::new(&world(14.0, 6.0, [])).unwrap();
    let route = router.route(at(2.0, 3.0), at(12.0, 3.0), &robot(0.2, 0.1)).unwrap();
    for (speed, accel, word) in [
        (0.0, 1.0, "max_speed"),
        (1.0, f64::NAN, "max_accel"),
        (f64::INFINITY, 1.0, "max_speed"),
        (-1.0, 1.0, "max_speed"),
        (1e-6, 1.0, "states"),
        (1.0, 1e-8, "states"),
    ] {
        assert_refused(router.with_trajectory(&route, &TrajectorySettings::new(speed, accel)), &[word]);
    }
    let mut rising = usual();
    rising.start_velocity = Some(Position::new(0.0, 0.0, 1.0));
    assert_refused(router.with_trajectory(&route, &rising), &["on the ground"]);
    let blocked = router.updated(&[rect(6.0, 2.0, 7.0, 4.0)], &[]).unwrap();
    let of_point = router.route(at(2.0, 3.0), at(12.0, 3.0), &robot(0.0, 0.0)).unwrap();
    let ends = [2.0, 12.0].map(|x| vehicles::at([x, 3.0, 0.0]));
    let of_car =
        router.drive(&vehicles::cart(Drive::Car), ends[0], &[], ends[1], &robot(0.0, 0.0), None).unwrap();
    for stale in [&route, &of_point, &of_car] {
        assert_refused(blocked.with_trajectory(stale, &usual()), &["not clear"]);
    }
}

#[test]
fn the_gradient_of_the_clearance_is_its_slope_in_each_kind_of_space() {
    let bodies = crate::floors::buildings::building(1);
    let on_floors = crate::floors::world(&bodies, crate::floors::buildings::robot());
    let prisms = crate::worlds::every_kind(1).take(6).map(|(_, scene)| scene);
    for scene in prisms.chain([crate::volumes::properties::rubble(0, 7), on_floors]) {
        let (router, mut random, mut seen) = (Router::new(&scene).unwrap(), Random::new(2), 0);
        let (bounds, (floor, ceiling)) = (scene.bounds, scene.altitude.unwrap_or_default());
        for _ in 0..60 {
            let [x, y, z] = [(bounds.min.x, bounds.max.x), (bounds.min.y, bounds.max.y), (floor, ceiling)];
            let at =
                Position::new(random.between(x.0, x.1), random.between(y.0, y.1), random.between(z.0, z.1));
            let (clearance, gradient) =
                (router.clearance(at).unwrap(), router.clearance_gradient(at).unwrap());
            if clearance > 0.0 {
                assert_close(vector(gradient).length(), 1.0, 1e-9);
                assert_close(
                    router.clearance(at - gradient * 0.01 * clearance).unwrap(),
                    0.99 * clearance,
                    1e-5,
                );
                seen += 1;
            } else {
                assert_eq!(gradient, Position::default());
            }
        }
        crate::support::assert_saw(seen, 10, "free positions");
    }
}

#[test]
fn a_disc_that_doubles_back_turns_at_a_finite_rate_and_says_that_it_slides() {
    let router = ptopp::Router::new(&ptopp::Scene::new(ptopp::Bounds::new((0.0, 0.0), (14.0, 6.0)))).unwrap();
    let [start, goal] = [6.0, 2.0].map(|x| ptopp::Position::new(x, 3.0, 0.0));
    let route = router.route(start, goal, &ptopp::RouteSettings::new(0.2)).unwrap();
    for sideways in [0.0, 0.01] {
        let mut limits = ptopp::TrajectorySettings::new(2.0, 3.0);
        limits.start_velocity = Some(ptopp::Position::new(1.0, sideways, 0.0));
        let timed = router.with_trajectory(&route, &limits).unwrap();
        assert!(timed.findings.iter().any(|own| own.code == ptopp::FindingCode::Slides));
        let states: Vec<_> = timed.trajectory.unwrap().states().collect();
        assert!(states.array_windows().all(|[one, next]| (next.yaw - one.yaw).cos() >= 0.041_f64.cos()));
    }
}

#[test]
fn a_drone_whose_goal_is_where_it_stands_takes_no_time() {
    let scene = ptopp::Scene::load(crate::support::project_file("scenes/house.ron")).unwrap();
    let (router, start) = (ptopp::Router::new(&scene).unwrap(), scene.start.unwrap());
    let route = router.route(start, start, &ptopp::RouteSettings::new(0.3)).unwrap();
    let timed = router.with_trajectory(&route, &ptopp::TrajectorySettings::new(2.0, 3.0)).unwrap();
    assert_eq!(timed.trajectory.unwrap().duration(), 0.0);
}
