//! What holds among random bodies of every form.

use std::collections::BinaryHeap;

use parry3d_f64::math::Vector;
use ptopp::{Form, Obstacle, Position, Router, Scene, TriangleMesh, Voxels};

use super::{assert_within, block, body, hall, robot, route, true_clearance, true_room, vector};
use crate::support::{Random, assert_saw, seeds, valid_route};

/// A heap across the middle of the hall, under a roof. `kinds` says how many of the forms it is made of.
pub fn rubble(seed: u64, kinds: usize) -> Scene {
    let mut random = Random::new(seed);
    let mut one = |index: usize| -> Obstacle {
        let [x, y, z, roll, pitch, yaw] =
            [(4.3, 5.7), (0.0, 6.0), (0.0, 4.0), (0.0, 360.0), (0.0, 360.0), (0.0, 360.0)]
                .map(|(low, high)| random.between(low, high));
        let size = [(); 3].map(|()| random.between(0.6, 2.4));
        let mut points = |count: usize| -> Vec<_> {
            (0..count)
                .map(|_| <(_, _, _)>::from([(); 3].map(|()| random.between(-1.1, 1.1))).into())
                .collect()
        };
        let form = match index % kinds {
            0 => Form::Box { size },
            1 => Form::Sphere { radius: size[0] / 2.0 },
            2 => Form::Cylinder { radius: size[0] / 3.0, length: size[1] },
            3 => Form::Capsule { radius: size[0] / 4.0, length: size[1] },
            4 => Form::Mesh(
                TriangleMesh::new(points(5), vec![[0, 1, 2], [1, 2, 3], [2, 3, 4], [0, 0, 1]]).unwrap(),
            ),
            5 => Form::Voxels(
                Voxels::from_grid(0.4, [3; 3], |[i, j, k]| !(i + 2 * j + k + index).is_multiple_of(4))
                    .unwrap(),
            ),
            _ => Form::Hull(points(9)),
        };
        body(form, (x, y, z), [roll, pitch, yaw])
    };
    hall((0..16).map(&mut one).chain([block([0.0, 0.0, 3.9], [10.0, 6.0, 9.0])]))
}

/// The radius that surely gets from the start to the goal along a lattice, by Dijkstra's search for the widest way.
pub(super) fn sure_radius(scene: &Scene, step: f64) -> f64 {
    let (room, start) = (true_room(scene), vector(scene.start.unwrap()));
    let goal = ((vector(scene.goal.unwrap()) - start) / step).round().to_array().map(|steps| steps as i32);
    let (mut rooms, mut settled) = (rustc_hash::FxHashMap::default(), rustc_hash::FxHashSet::default());
    let mut room_at = |at: [i32; 3]| {
        *rooms.entry(at).or_insert_with(|| room(start + Vector::from(at.map(f64::from)) * step))
    };
    let mut queue = BinaryHeap::from([(room_at([0; 3]).to_bits(), [0; 3])]);
    while let Some((kept, at)) = queue.pop() {
        if at == goal {
            return f64::from_bits(kept);
        }
        for offset in (0..if settled.insert(at) { 27 } else { 0 })
            .map(|code| [code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1])
        {
            let (next, length) = (
                [0, 1, 2].map(|axis| at[axis] + offset[axis]),
                Vector::from(offset.map(f64::from)).length() * step,
            );
            let least = room_at(at).min(room_at(next));
            if least > length / 2.0 && !settled.contains(&next) {
                queue.push((kept.min((least * least - length * length / 4.0).sqrt().to_bits()), next));
            }
        }
    }
    0.0
}

#[test]
fn every_route_keeps_its_radius_and_reports_its_true_clearance() {
    let mut solved = 0;
    for seed in seeds(4) {
        let (scene, mut random) = (rubble(seed, 7), Random::new(seed));
        let (router, room) = (Router::new(&scene).unwrap(), true_room(&scene));
        for _ in 0..12 {
            let (radius, margin) = (random.between(-0.05, 0.3).max(0.0), random.between(-0.3, 0.4).max(0.0));
            let mut place = |x: f64| {
                Position::new(random.between(x, x + 4.0), random.between(0.0, 6.0), random.between(0.0, 3.9))
            };
            let mut roomy = |x| {
                std::iter::repeat_with(|| place(x))
                    .find(|&at| room(vector(at)) > radius + margin + 0.01)
                    .unwrap()
            };
            let (start, goal, settings) = (roomy(0.5), roomy(5.5), robot(radius, margin));
            let route = valid_route(&router, start, goal, &settings);
            assert_eq!(route.path.is_some(), router.connects(start, goal, radius).unwrap(), "seed {seed}");
            assert_within(router.clearance(start).unwrap(), room(vector(start)), 1e-6);
            let Some(path) = route.path else { continue };
            solved += 1;
            let kept = true_clearance(&scene, &path);
            assert!(kept >= radius - 1e-7 && kept > 0.0, "seed {seed}: {kept} for {settings:?}");
            assert!(
                (-1e-6..0.006).contains(&(kept - path.clearance)),
                "seed {seed}: {kept} is not {}",
                path.clearance
            );
            assert!(
                path.widths().iter().all(|&width| width >= 1.96 * path.clearance),
                "seed {seed}: {path:?}"
            );
            let back = valid_route(&router, goal, start, &settings).path.unwrap();
            assert_within(back.length, path.length, if margin == 0.0 { 1e-3 } else { 0.02 });
        }
    }
    assert_saw(solved, 40, "routes");
}

#[test]
fn from_any_end_more_margin_costs_no_room_and_makes_no_tour_and_backwards_is_the_same() {
    let mut solved = 0;
    for seed in seeds(3) {
        let (scene, mut random) = (rubble(seed, 4), Random::new(seed));
        let (router, room) = (Router::new(&scene).unwrap(), true_room(&scene));
        for _ in 0..12 {
            let radius = random.between(0.05, 0.3);
            // In and round the heap, where most ends have something over or under them.
            let mut place = || {
                Position::new(random.between(3.0, 7.0), random.between(0.0, 6.0), random.between(0.0, 3.9))
            };
            let [start, goal] = [(); 2]
                .map(|()| std::iter::repeat_with(&mut place).find(|&at| room(vector(at)) > radius).unwrap());
            let mut kept = 0.0;
            for margin in [0.0, 0.2, 0.5, 1.5] {
                let (settings, name) =
                    (robot(radius, margin), format!("seed {seed}, {start:?}, {goal:?}, {radius}, {margin}"));
                let route = valid_route(&router, start, goal, &settings);
                assert_eq!(route.keeps_radius, router.connects(start, goal, radius).unwrap(), "{name}");
                let (Some(path), Some(shortest)) = (route.path, route.shortest) else { continue };
                assert!(path.clearance >= 0.97 * kept, "{name}: {} after {kept}", path.clearance);
                kept = path.clearance.min(radius + margin);
                // The detour, and a whole turn at the margin's distance.
                let longest = (1.0 + settings.detour) * shortest + std::f64::consts::TAU * margin;
                assert!(path.length <= longest, "{name}: {} for {shortest}", path.length);
                assert_within(
                    valid_route(&router, goal, start, &settings).path.unwrap().length,
                    path.length,
                    0.02,
                );
                solved += 1;
            }
        }
    }
    assert_saw(solved, 120, "routes");
}

#[test]
fn the_largest_radius_is_no_less_than_brute_force_finds_and_gets_through() {
    for seed in seeds(5) {
        let scene = rubble(seed, 4);
        let (router, sure) = (Router::new(&scene).unwrap(), sure_radius(&scene, 0.125));
        let largest = router.largest_radius(scene.start.unwrap(), scene.goal.unwrap()).unwrap().unwrap();
        assert!(
            (0.98 * sure..sure + 0.125).contains(&largest),
            "seed {seed}: {largest}, and {sure} gets through"
        );
        let snug = route(&router, &scene, &robot(0.995 * largest, 0.0)).path.unwrap();
        assert!(true_clearance(&scene, &snug) >= 0.995 * largest - 1e-7, "seed {seed}");
        let mut roomy = robot(0.3 * largest, 0.4 * largest);
        roomy.detour = 9.0;
        assert!(
            route(&router, &scene, &roomy).path.unwrap().clearance >= 0.99 * 0.7 * largest,
            "seed {seed}"
        );
    }
}

#[test]
fn each_gate_is_as_wide_as_the_largest_ball_in_its_ring() {
    let mut seen = 0;
    for seed in seeds(4) {
        let scene = rubble(seed, 7);
        let room = true_room(&scene);
        for gate in crate::support::passages(&scene).gates() {
            let ring = gate.ring().unwrap();
            let (centre, radius, (a, b)) =
                (vector(ring.centre), gate.width / 2.0, vector(ring.normal).any_orthonormal_pair());
            assert_within(room(centre), radius, 0.02);
            let across = (0..121)
                .map(|at| centre + (a * f64::from(at % 11 - 5) + b * f64::from(at / 11 - 5)) * radius / 50.0);
            assert_within(across.map(&room).fold(0.0, f64::max), radius, 0.02);
            seen += 1;
        }
    }
    assert_saw(seen, 20, "gates");
}

#[test]
fn a_hole_just_wider_than_the_resolution_is_found_wherever_it_is() {
    for seed in seeds(8) {
        let mut random = Random::new(seed);
        let (y, z, thickness) =
            (random.between(-1.5, 1.5), random.between(-1.0, 1.0), [0.002, 0.3][seed as usize % 2]);
        let turn = [random.between(0.0, 90.0), random.between(-20.0, 20.0), random.between(-20.0, 20.0)];
        // Four slabs in a pinwheel, round a square hole of 0.16.
        let slab = |(across, up): (f64, f64)| {
            let corner = |bits: u32| {
                let [x, a, b] = [0, 1, 2].map(|bit| f64::from(bits >> bit & 1));
                let (a, b) = (0.08 + 20.0 * a, -0.08 + 20.0 * b);
                Position::new(x * thickness, a * across - b * up, a * up + b * across)
            };
            body(Form::Hull((0..8).map(corner).collect()), (5.0, 3.0 + y, 2.0 + z), turn)
        };
        let passages =
            crate::support::passages(&hall([(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(slab)));
        assert_eq!(passages.gates().len(), 1, "seed {seed}");
        assert_within(passages.gates()[0].width, 0.16, 0.02);
    }
}

#[test]
fn through_many_rooms_all_but_one_route_in_fifty_are_within_two_percent_of_the_exact_one() {
    let mut ratios = Vec::new();
    for seed in seeds(4) {
        let (mut random, mut plane) =
            (Random::new(seed), Scene::new(ptopp::Bounds::new((0.0, 0.0), (16.0, 16.0))));
        for (line, room) in
            (1..4).flat_map(|line| (0..4).map(move |room| (4.0 * f64::from(line), 4.0 * f64::from(room))))
        {
            for is_turned in [false, true] {
                let door = room + random.between(0.4, 2.6);
                for [from, to] in [[room, door], [door + 1.0, room + 4.0]] {
                    let [left, bottom, right, top] = if is_turned {
                        [from, line - 0.1, to, line + 0.1]
                    } else {
                        [line - 0.1, from, line + 0.1, to]
                    };
                    plane.obstacles.push(crate::support::rect(left, bottom, right, top));
                }
            }
        }
        let mut volume = plane.clone();
        volume.altitude = Some((0.0, 3.0));
        volume.obstacles.push(block([0.0, 0.0, 2.9], [16.0, 16.0, 9.0]));
        let (exact, router, settings) =
            (Router::new(&plane).unwrap(), Router::new(&volume).unwrap(), robot(0.25, 0.0));
        for _ in 0..50 {
            let mut in_a_room = || 4.0 * random.between(0.0, 4.0).floor() + random.between(0.5, 3.5);
            let [start, goal] = [(); 2].map(|()| Position::new(in_a_room(), in_a_room(), 0.0));
            let best = exact.route(start, goal, &settings).unwrap().shortest.unwrap();
            let found = router.route(start.ground().at(1.5), goal.ground().at(1.5), &settings).unwrap();
            ratios.push(found.path.unwrap().length / best);
        }
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios[0] > 1.0 - 1e-9 && ratios[ratios.len() - 1 - ratios.len() / 50] <= 1.02, "{ratios:?}");
}

#[test]
fn the_shorter_way_round_four_rooms_is_taken_though_it_turns_sharply_in_a_narrow_door() {
    let walls = [
        [0.0, 3.9, 8.0, 4.1],
        [3.9, 4.0, 4.1, 4.7],
        [3.9, 5.96, 4.1, 9.63],
        [3.9, 11.02, 4.1, 12.0],
        [0.0, 7.9, 1.3, 8.1],
        [2.1, 7.9, 6.23, 8.1],
        [6.98, 7.9, 8.0, 8.1],
        [0.0, 11.9, 8.0, 12.1],
        [7.9, 4.0, 8.1, 12.0],
    ];
    let mut plane = Scene::new(ptopp::Bounds::new((0.0, 0.0), (16.0, 16.0)));
    plane
        .obstacles
        .extend(walls.map(|[left, bottom, right, top]| crate::support::rect(left, bottom, right, top)));
    let mut volume = plane.clone();
    volume.altitude = Some((0.0, 3.0));
    volume.obstacles.push(block([0.0, 0.0, 3.0], [16.0, 16.0, 4.0]));
    let length = |scene: &Scene, z: f64| {
        let (start, goal) = (Position::new(5.54, 5.95, z), Position::new(3.12, 9.76, z));
        valid_route(&Router::new(scene).unwrap(), start, goal, &robot(0.25, 0.0)).path.unwrap().length
    };
    assert_within(length(&volume, 1.5), length(&plane, 0.0), 0.005);
}

#[test]
fn a_route_is_within_two_percent_of_the_exact_one_among_walls_that_reach_the_ceiling() {
    for seed in seeds(4) {
        let mut random = Random::new(seed);
        let mut pillar = || {
            let (x, y, half) =
                (random.between(3.0, 7.0), random.between(0.0, 6.0), random.between(0.1, 0.45));
            crate::support::rect(x - half, y - 0.4, x + half, y + 0.4)
        };
        let (mut plane, mut volume) = (hall((0..10).map(|_| pillar())), hall([]));
        volume.obstacles =
            [&plane.obstacles[..], &[body(Form::Sphere { radius: 0.05 }, (0.1, 0.1, 3.9), [0.0; 3])]]
                .concat();
        (plane.altitude, plane.resolution) = (None, None);
        let (exact, router) = (Router::new(&plane).unwrap(), Router::new(&volume).unwrap());
        for radius in [0.0, 0.1, 0.2] {
            let [start, goal] = [1.0, 9.0].map(|x| Position::new(x, random.between(0.5, 5.5), 0.0));
            let best = exact.route(start, goal, &robot(radius, 0.0)).unwrap().shortest.unwrap();
            let found =
                router.route(start.ground().at(1.0), goal.ground().at(3.0), &robot(radius, 0.0)).unwrap();
            assert_within(found.path.unwrap().length, best.hypot(2.0), 0.02);
        }
    }
}
