//! Random bodies in random worlds.

use std::sync::Arc;

use ptopp::{Passages, Position, Score, Settings, Status};

use super::*;
use crate::support::{Random, assert_saw, seeds};

/// A polygon that is star-shaped about `centre`, and often not convex.
fn star(random: &mut Random, centre: Point, [least, most]: [f64; 2]) -> Vec<Point> {
    let count = 3 + random.below(6);
    let corner = |index| {
        let (angle, reach) =
            (TAU * (index as f64 + random.between(0.0, 0.45)) / count as f64, random.between(least, most));
        centre + Point::new(angle.cos(), angle.sin()) * reach
    };
    (0..count).map(corner).collect()
}

pub fn field(random: &mut Random, count: usize) -> Scene {
    let obstacle = |index| {
        let centre = Point::new(random.between(0.0, 16.0), random.between(0.0, 12.0));
        Obstacle::new(star(random, centre, if index % 3 == 0 { [0.002, 0.004] } else { [0.3, 1.5] }))
    };
    world((16.0, 12.0), (0..count).map(obstacle).collect::<Vec<_>>())
}

/// A rectangle, a disc, or any polygon, whose origin may be outside it.
pub fn any_vehicle(random: &mut Random) -> Vehicle {
    let off = Point::new(random.between(-0.2, 0.7), random.between(-0.2, 0.2));
    let mut vehicle = match random.below(6) {
        0 => Vehicle::default(),
        1..=3 => body(random.between(0.1, 0.5), random.between(0.3, 1.3), random.between(0.3, 0.8)),
        _ => Vehicle::new(Footprint::new(star(random, off, [0.2, 0.8])).unwrap()),
    };
    let drive = DRIVES[random.below(3)];
    (vehicle.drive, vehicle.turning_radius) =
        (Some(drive), (drive == Drive::Car).then(|| random.between(0.3, 2.0)));
    (vehicle.forward_only, vehicle.reverse_cost) = (random.below(5) == 0, [1.0, 2.0, 5.0][random.below(3)]);
    vehicle
}

pub fn any_pose(random: &mut Random, scene: &Scene, vehicle: &Vehicle, least: f64) -> Pose {
    let pose = || [random.between(0.0, 16.0), random.between(0.0, 12.0), random.between(-PI, PI)];
    std::iter::repeat_with(pose).find(|&pose| clearance(scene, vehicle, pose) > least).unwrap()
}

/// One that the vehicle can make.
fn any_motion(random: &mut Random, vehicle: &Vehicle) -> [f64; 3] {
    let forward =
        random.between(0.2, 1.5) * if vehicle.forward_only || random.below(4) > 0 { 1.0 } else { -1.0 };
    let lock = [-1.0, -0.3, 0.0, 0.3, 1.0][random.below(5)];
    match (vehicle.drive(), random.below(4)) {
        (Drive::Omni, 0) => [forward, random.between(-1.0, 1.0), lock],
        (Drive::Omni | Drive::Differential, 1) => [0.0, 0.0, lock],
        _ => [forward, 0.0, lock * forward / vehicle.turning_radius.unwrap_or(0.5)],
    }
}

#[test]
fn the_clearance_of_a_swept_body_is_that_of_brute_force() {
    let (mut clear, mut blocked) = (0, 0);
    for seed in seeds(50) {
        let mut random = Random::new(seed);
        let (scene, run) = (field(&mut random, 14), Settings::default());
        let passages = Arc::new(Passages::new(&scene, run.detection()).unwrap());
        for _ in 0..15 {
            let vehicle = any_vehicle(&mut random);
            let from = any_pose(&mut random, &scene, &vehicle, 0.0);
            let turn = [0.0, 1e-9, 1e-6, 1e-3, 1.0, 3.0][random.below(6)] * random.between(-1.0, 1.0);
            let motion = [
                random.between(-2.0, 2.0) * random.below(3) as f64,
                random.between(-1.0, 1.0) * random.below(2) as f64,
                turn,
            ];
            let poses = [from, moved(from, motion)].map(|[x, y, yaw]| (Position::new(x, y, 0.0), yaw));
            let score = Score::of_vehicle(&scene, passages.clone(), &run, &vehicle, &poses).unwrap();
            let (found, sampled) =
                (score.path.clearance, sampled_clearance(&scene, &vehicle, from, motion, 0.002));
            assert!(
                (-1e-6..=0.00101).contains(&(sampled - found)),
                "seed {seed}: {found}, and by samples {sampled}"
            );
            assert_eq!(score.is_free, found > 0.0);
            let closest = score.handling.unwrap().closest;
            assert!(
                found == 0.0
                    || clearance(&scene, &vehicle, [closest.at.x, closest.at.y, closest.yaw]) < found + 2e-3
            );
            *(if found > 0.0 { &mut clear } else { &mut blocked }) += 1;
        }
    }
    assert_saw(clear.min(blocked), 150, "motions of each kind");
}

#[test]
fn no_drive_in_the_open_is_shorter_than_the_route() {
    let scene = world((60.0, 60.0), []);
    let router = Router::new(&scene).unwrap();
    let mut by_count = [0; 6];
    for seed in seeds(3000) {
        let (mut random, mut car) = (Random::new(seed), cart(Drive::Car));
        (car.reverse_cost, car.forward_only) = (1.0, seed % 4 == 0);
        let start = [30.0, 30.0, random.between(-PI, PI)];
        // Arcs at full lock, of which some are quarter turns or as long as the last, make all the shortest curves.
        let (mut goal, mut driven, mut last) = (start, 0.0, 0.5);
        for _ in 0..1 + random.below(5) {
            last = [last, PI / 2.0, random.between(0.0, 1.0), random.between(0.0, 3.0)][random.below(4)];
            let forward = if car.forward_only || random.below(2) == 0 { last } else { -last };
            (goal, driven) =
                (moved(goal, [forward, 0.0, forward * (random.below(3) as f64 - 1.0)]), driven + last);
        }
        let route = |from, to| router.drive(&car, at(from), &[], at(to), &settings(0.0, 0.0), None).unwrap();
        let there = route(start, goal);
        assert!(length(&there) <= driven + 1e-6, "seed {seed}: {} for {driven}", length(&there));
        assert!(
            car.forward_only || (length(&route(goal, start)) - length(&there)).abs() < 1e-6,
            "seed {seed}"
        );
        by_count[there.driving.as_ref().unwrap().motions.len()] += 1;
        if seed % 10 == 0 {
            assert_drives(&scene, &car, &[at(start), at(goal)], &there);
        }
    }
    by_count[1..].iter().for_each(|&count| assert_saw(count, 10, "curves of each number of motions"));
}

#[test]
fn a_vehicle_gets_wherever_a_random_drive_has_been() {
    let mut far = 0;
    for seed in seeds(150) {
        let mut random = Random::new(seed);
        let (scene, vehicle) = (field(&mut random, 24), any_vehicle(&mut random));
        let radius = [0.0, 0.05, 0.2][random.below(3)];
        let mut poses = vec![any_pose(&mut random, &scene, &vehicle, radius + 0.07)];
        for _ in 0..80 {
            let (from, motion) = (poses[poses.len() - 1], any_motion(&mut random, &vehicle));
            poses.extend(
                (sampled_clearance(&scene, &vehicle, from, motion, 0.06) > radius + 0.07)
                    .then(|| moved(from, motion)),
            );
        }
        let (stops, last) = (random.below(6).saturating_sub(3), poses.len() - 1);
        let mut ends: Vec<_> = (0..=stops + 1).map(|index| at(poses[index * last / (stops + 1)])).collect();
        ends.iter_mut().filter(|_| random.below(4) == 0).for_each(|end| end.yaw = None);
        let mut settings = RouteSettings::new(radius);
        settings.margin = (seed % 2 == 0).then_some(0.0);
        println!("seed {seed}");
        far += usize::from(length(&drive(&scene, &vehicle, &ends, &settings)) > 5.0);
    }
    assert_saw(far, 50, "long trips");
}

#[test]
fn a_door_is_passed_if_it_is_wider_than_the_body_and_else_is_named() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let (vehicle, radius) = (cart(DRIVES[random.below(3)]), random.between(0.0, 0.1));
        let (spare, thick, turn) = (
            [-0.1, -1e-4, 0.004, 0.05][random.below(4)],
            random.between(0.01, 1.5) * [1.0, 8.0][random.below(2)],
            random.between(-0.3, 0.3),
        );
        let (width, turned) = (0.6 + 2.0 * radius + spare, |(x, y): (f64, f64)| {
            (6.0 + x * turn.cos() - y * turn.sin(), 6.0 + x * turn.sin() + y * turn.cos())
        });
        let wall = |side: f64| {
            Obstacle::new(
                [(0.0, width / 2.0), (thick, width / 2.0), (thick, 12.0), (0.0, 12.0)]
                    .map(|(x, y)| turned((x, y * side))),
            )
        };
        let scene = world((26.0, 12.0), [wall(1.0), wall(-1.0)]);
        let ends = [1.5, 23.5].map(|x| at([x, random.between(2.0, 10.0), random.between(-PI, PI)]));
        let route = drive(&scene, &vehicle, &ends, &RouteSettings::new(radius));
        assert_eq!(
            route.status,
            if spare > 0.0 { Status::Solved } else { Status::Unreachable },
            "seed {seed}"
        );
        assert_close(route.tight_places().next().unwrap().width, width, 1e-9);
    }
}

#[test]
fn a_route_is_as_good_far_from_the_origin_and_in_other_units() {
    for (seed, (scale, shift)) in
        seeds(12).zip([(1000.0, 0.0), (0.01, 0.0), (1.0, 4.5e6)].into_iter().cycle())
    {
        let (mut random, drive_kind) = (Random::new(seed), DRIVES[seed as usize / 3 % 3]);
        let (scene, vehicle) = (field(&mut random, 8), cart(drive_kind));
        let ends = [(); 2].map(|()| any_pose(&mut random, &scene, &vehicle, 1.0));
        let placed = |at: Point| at * scale + Point::new(shift, -shift);
        let mut other = Scene::new(Bounds::new(placed(scene.bounds.min), placed(scene.bounds.max)));
        other.obstacles.extend(
            scene.obstacles.iter().map(|own| Obstacle::new(own.footprint.iter().copied().map(placed))),
        );
        let mut large = body(0.4 * scale, scale, 0.6 * scale);
        (large.drive, large.turning_radius) =
            (vehicle.drive, vehicle.turning_radius.map(|radius| radius * scale));
        let [start, goal] = ends.map(|[x, y, yaw]| Stop::new(placed(Point::new(x, y))).facing(yaw));
        let there = Router::new(&other)
            .unwrap()
            .drive(&large, start, &[], goal, &RouteSettings::default(), None)
            .unwrap();
        let here = drive(&scene, &vehicle, &ends.map(at), &RouteSettings::default());
        assert_close(length(&there) / scale / length(&here), 1.0, 0.03);
    }
}

#[test]
fn the_margin_is_kept_where_there_is_room() {
    let (mut near, mut worst) = (0, Vec::new());
    for seed in seeds(90) {
        let (mut random, vehicle) = (Random::new(seed), cart(DRIVES[seed as usize % 3]));
        // There is room to pass between any two, and to turn round at each end.
        let centres = [(7.0, 6.0), (12.0, 4.0), (12.0, 11.0), (17.0, 7.0)];
        let scene = world(
            (24.0, 15.0),
            centres.map(|centre| Obstacle::new(star(&mut random, centre.into(), [0.5, 1.5]))),
        );
        let (ends, margin) = (
            [2.3, 21.9].map(|x| at([x, random.between(3.0, 12.0), random.between(-PI, PI)])),
            random.between(0.05, 0.4),
        );
        let route = drive(&scene, &vehicle, &ends, &settings(0.0, margin));
        let share = route.path.as_ref().unwrap().clearance / margin;
        worst.extend((share < 0.95).then_some((seed, share)));
        near += usize::from(share < 1.5);
    }
    assert_eq!(worst, []);
    assert_saw(near, 45, "routes that pass an obstacle");
}
