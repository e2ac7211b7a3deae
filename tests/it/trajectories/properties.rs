//! Random trajectories in each kind of space, held to the true distances and to their limits.

use ptopp::{RouteSettings, Scene, Stop};

use super::*;
use crate::floors::buildings::{Judge, Lattice, building, robot};
use crate::routing::properties::each_query;
use crate::routing::room_at;
use crate::support::{assert_saw, seeds};
use crate::vehicles::properties::{any_pose, any_vehicle, field};
use crate::volumes::properties::rubble;
use crate::volumes::true_room;
use crate::{floors, vehicles};

fn any_margin(random: &mut Random, radius: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some([0.0, 0.3, 1.0, 3.0][random.below(4)] * radius);
    settings
}

/// How many trajectories there were, and how many of them halted for lack of room.
#[derive(Default)]
struct Tally([usize; 2]);

impl Tally {
    fn add(&mut self, timed: &Route, name: &str) {
        // An end on a face has no room round it, so the robot leaves it in a straight line.
        let halts = has(timed, FindingCode::TrajectoryHalts) && timed.path.as_ref().unwrap().clearance > 1e-9;
        self.0 = [self.0[0] + 1, self.0[1] + usize::from(halts)];
        if halts {
            eprintln!(
                "{name} halts: {:?}, {:?}",
                timed.settings,
                timed.trajectory.as_ref().unwrap().settings
            );
        }
    }

    #[track_caller]
    fn assert_few_halt(&self, least: usize) {
        assert_saw(self.0[0], least, "trajectories");
        assert!(50 * self.0[1] <= self.0[0], "{} of {} halt on their way", self.0[1], self.0[0]);
    }
}

fn among_prisms(is_spatial: bool) {
    let (mut random, mut tally) = (Random::new(5), Tally::default());
    each_query(4, is_spatial, false, |name, scene, router, [start, goal], radius| {
        let route = router.route(start, goal, &any_margin(&mut random, radius)).unwrap();
        if route.path.is_some() {
            let timed = timed(router, &route, &any_limits(&mut random, 40.0, is_spatial), name);
            let room = |at: Position| room_at(scene, at).min(if is_spatial { at.z } else { f64::INFINITY });
            assert_safe(&timed, room, 1e-4, name);
            tally.add(&timed, name);
        }
    });
    tally.assert_few_halt(50);
}

#[test]
fn in_the_plane_a_disc_keeps_its_limits_and_its_room() {
    among_prisms(false);
}

#[test]
fn over_prisms_a_drone_keeps_its_limits_and_its_room() {
    among_prisms(true);
}

fn in_hall(random: &mut Random, scene: &Scene, side: f64) -> Position {
    let room = true_room(scene);
    let place = || {
        Position::new(
            5.0 + side * random.between(1.5, 4.5),
            random.between(0.5, 5.5),
            random.between(0.5, 3.4),
        )
    };
    std::iter::repeat_with(place).find(|&at| room(vector(at)) > 0.3).unwrap()
}

#[test]
fn among_bodies_a_drone_keeps_its_limits_and_its_room_from_the_ground_and_through_stops() {
    let mut tally = Tally::default();
    for seed in seeds(8) {
        let (scene, mut random) = (rubble(seed, 7), Random::new(seed));
        let (router, room) = (Router::new(&scene).unwrap(), true_room(&scene));
        for turn in 0..8 {
            let [start, stop, goal] = [-1.0, 1.0, 1.0].map(|side| in_hall(&mut random, &scene, side));
            let [start, goal] = [start, goal].map(|end| Position {
                z: if random.below(2) == 0 && room(vector(end).with_z(0.2)) > 0.19 { 0.0 } else { end.z },
                ..end
            });
            let (stops, radius) = (&[Stop::from(stop)][..turn % 2], random.between(0.05, 0.25));
            let route = router.route_via(start, stops, goal, &any_margin(&mut random, radius)).unwrap();
            let name = format!("seed {seed}, turn {turn}");
            if route.keeps_radius {
                let timed = timed(&router, &route, &any_limits(&mut random, 10.0, true), &name);
                assert_safe(&timed, |at| room(vector(at)), 1e-5, &name);
                let states = sampled(timed.trajectory.as_ref().unwrap(), 2000);
                let is_upright = |at: Position| [start, goal].iter().any(|end| end.ground() == at.ground());
                assert!(
                    states
                        .iter()
                        .all(|state| state.position.z >= radius - 1e-6 || is_upright(state.position)),
                    "{name}"
                );
                tally.add(&timed, &name);
            }
        }
    }
    tally.assert_few_halt(45);
}

#[test]
fn a_drone_that_replans_from_any_state_of_its_flight_goes_on_from_it_and_loses_little() {
    let (mut flown, mut slower, mut stuck) = (0, 0, 0);
    for seed in seeds(8) {
        let (scene, mut random) = (rubble(seed, 7), Random::new(seed));
        let (router, room) = (Router::new(&scene).unwrap(), true_room(&scene));
        for turn in 0..8 {
            let [start, goal, other] = [-1.0, 1.0, -1.0].map(|side| in_hall(&mut random, &scene, side));
            let (drone, mut limits) = (RouteSettings::new(0.12), usual());
            limits.max_jerk = (turn % 4 >= 2).then_some(15.0);
            let (route, name) =
                (router.route(start, goal, &drone).unwrap(), format!("seed {seed}, turn {turn}"));
            let first = timed(&router, &route, &limits, &name).trajectory.unwrap();
            let now = first.state_at(random.between(0.0, first.duration()));
            (limits.start_velocity, limits.start_accel) = (Some(now.velocity), Some(now.acceleration));
            let onward = router.reroute(now.position, [goal, other][turn % 2], &drone, &route).unwrap();
            // With a new goal behind it, a drone at full speed in a gap may find no room to stop.
            if turn % 2 == 1 && router.with_trajectory(&onward, &limits).unwrap().trajectory.is_none() {
                eprintln!("{name} is stuck");
                stuck += 1;
                continue;
            }
            let second = timed(&router, &onward, &limits, &name);
            assert_safe(&second, |at| room(vector(at)), 1e-5, &name);
            let (second, left) = (second.trajectory.unwrap(), first.duration() - now.time);
            let begun = second.state_at(0.0);
            assert_eq!((begun.velocity, begun.acceleration), (now.velocity, now.acceleration), "{name}");
            flown += 1;
            slower += usize::from(turn % 2 == 0 && second.duration() > 1.1 * left + 0.1);
        }
    }
    assert!(
        20 * slower.max(stuck) <= flown,
        "of {flown}, {slower} are slower for replanning and {stuck} have no trajectory"
    );
}

#[test]
fn on_floors_a_disc_keeps_its_limits_and_stays_on_floors_that_join() {
    let (mut tally, mut between_storeys) = (Tally::default(), 0);
    for seed in seeds(8) {
        let (bodies, mut random) = (building(seed), Random::new(seed));
        let (router, judge) = (Router::new(&floors::world(&bodies, robot())).unwrap(), Judge::new(&bodies));
        let lattice = Lattice::new(&judge);
        let roomy: Vec<_> = (0..lattice.places.len()).filter(|&place| lattice.room[place] > 0.3).collect();
        for turn in 0..8 {
            let ([start, goal], radius) = (
                [(); 2].map(|()| lattice.places[roomy[random.below(roomy.len())]]),
                random.between(0.05, 0.25),
            );
            let (route, name) = (
                router.route(start, goal, &any_margin(&mut random, radius)).unwrap(),
                format!("seed {seed}, turn {turn}"),
            );
            if route.keeps_radius {
                let timed = timed(&router, &route, &any_limits(&mut random, 10.0, false), &name);
                let trajectory = timed.trajectory.as_ref().unwrap();
                let points: Vec<_> = sampled(trajectory, 1500).iter().map(|state| state.position).collect();
                assert!(trajectory.clearance >= radius - 1e-6, "{name}");
                assert_eq!(judge.fault(&points, trajectory.clearance.min(2.0 * radius)), None, "{name}");
                let climbs = (start.z - goal.z).abs() > 1.0;
                assert!(!climbs || has(&timed, FindingCode::LevelLimits), "{name}");
                between_storeys += usize::from(climbs);
                tally.add(&timed, &name);
            }
        }
    }
    tally.assert_few_halt(30);
    assert_saw(between_storeys, 8, "trajectories between storeys");
}

#[test]
fn a_vehicle_keeps_its_limits_and_its_route_and_does_not_dawdle() {
    let mut driven = 0;
    for seed in seeds(80) {
        let mut random = Random::new(seed);
        let (scene, vehicle) = (field(&mut random, 8), any_vehicle(&mut random));
        let [start, goal] = [(); 2].map(|()| vehicles::at(any_pose(&mut random, &scene, &vehicle, 0.6)));
        let router = Router::new(&scene).unwrap();
        let route = router.drive(&vehicle, start, &[], goal, &RouteSettings::new(0.05), None).unwrap();
        let (limits, name) = (any_limits(&mut random, 10.0, false), format!("seed {seed}"));
        let Some(path) = &route.path else { continue };
        let trajectory = timed(&router, &route, &limits, &name).trajectory.unwrap();
        let (states, poses) = (sampled(&trajectory, 300), route.poses(Some(0.01)).unwrap());
        for RobotState { position, yaw, .. } in &states {
            assert!(
                vehicles::clearance(&scene, &vehicle, [position.x, position.y, *yaw])
                    >= path.clearance - 1e-6,
                "{name}"
            );
            let is_there = |pose: &ptopp::Pose| {
                pose.position.distance(*position) < 0.01 && (pose.yaw - yaw).cos() > 0.999
            };
            assert!(poses.iter().any(is_there), "{name}: {position:?} is off its route");
        }
        // The quickest timing is always at one of its limits.
        let is_at_limit = |state: &&RobotState| {
            let shares = [
                state.speed() / limits.max_speed,
                vector(state.acceleration).length() / limits.max_accel,
                state.yaw_rate.abs() / limits.max_yaw_rate.unwrap_or(f64::INFINITY),
            ];
            shares.iter().any(|&share| share > 0.95)
        };
        if vehicle.drive() == ptopp::Drive::Car && limits.max_jerk.is_none() {
            assert!(states.iter().filter(is_at_limit).count() >= 295, "{name}");
        }
        driven += 1;
    }
    assert_saw(driven, 60, "drives");
}
