//! A route is found wherever there is one, and "no route" is true.

use parry3d_f64::math::Vector;
use ptopp::{
    Body, Bounds, FindingCode, Form, ObjectiveKind, Obstacle, Opened, Planner, Position, Router, Scene,
    Settings, Status, TriangleMesh, Voxels,
};

use super::properties::{rubble, sure_radius};
use super::{assert_within, block, body, hall, pierced, robot, route, true_clearance, true_room};
use crate::support::{Random, assert_saw, passages, seeds};

/// Points 0.01 apart along a zigzag from the hall's start to its goal.
fn hidden_path(random: &mut Random) -> Vec<Vector> {
    let turns =
        [3.5, 4.5, 5.5, 6.5].map(|x| Vector::new(x, random.between(1.0, 5.0), random.between(0.8, 3.2)));
    let corners: Vec<_> =
        [Vector::new(1.5, 3.0, 2.0)].into_iter().chain(turns).chain([Vector::new(8.5, 3.0, 2.0)]).collect();
    let along = |&[from, to]: &[Vector; 2]| {
        let steps = (from.distance(to) / 0.01).ceil();
        (0..=steps as u32).map(move |step| from.lerp(to, f64::from(step) / steps))
    };
    corners.array_windows().flat_map(along).collect()
}

/// Bodies of one form across the middle of the hall, packed as closely round the path as `room` allows.
fn packed_round(path: &[Vector], room: f64, form: u64, random: &mut Random) -> Vec<Obstacle> {
    if form == 2 {
        let is_solid = |[i, j, k]: [usize; 3]| {
            let low = Vector::new(4.0 + 0.125 * i as f64, 0.125 * j as f64, 0.125 * k as f64);
            path.iter().all(|&at| at.distance(at.clamp(low, low + 0.125)) >= room)
        };
        let voxels = Voxels::from_grid(0.125, [16, 48, 36], is_solid).unwrap();
        return vec![body(Form::Voxels(voxels), (4.0, 0.0, 0.0), [0.0; 3])];
    }
    let one = |_| {
        let centre = (random.between(4.0, 6.0), random.between(0.0, 6.0), random.between(0.0, 4.0));
        let (turn, size) =
            ([(); 3].map(|()| random.between(0.0, 360.0)), [(); 3].map(|()| random.between(1.0, 3.0)));
        let scaled = |scale: f64| {
            let [x, y, z] = size.map(|side| scale * side);
            let corners =
                [(x, 0.0, 0.0), (-x, y, 0.0), (-x, -y, 0.0), (0.0, 0.0, z / 2.0)].map(Position::from);
            let sheets = || TriangleMesh::new(corners.into(), vec![[0, 1, 2], [0, 1, 3]]).unwrap();
            body(if form == 0 { Form::Box { size: [x, y, z] } } else { Form::Mesh(sheets()) }, centre, turn)
        };
        let leaves_room = |obstacle: &Obstacle| {
            let clearance = true_room(&hall([obstacle.clone()]));
            path.iter().all(|&at| clearance(at) >= room)
        };
        (0..16).map(|step| scaled(0.9f64.powi(step))).find(leaves_room)
    };
    (0..150).filter_map(one).collect()
}

#[test]
fn a_route_is_found_through_a_world_that_is_built_round_a_hidden_path() {
    for seed in seeds(18) {
        let mut random = Random::new(seed);
        let (path, radius) = (hidden_path(&mut random), random.between(0.08, 0.3));
        // Between two of its points the path may be nearer by 0.005.
        let mut scene = hall(packed_round(&path, 1.02 * radius + 0.005, seed % 3, &mut random));
        // At the coarse one, the network has no ball as small as the robot.
        scene.resolution = Some([0.15, 1.2][seed as usize / 3 % 2]);
        let router = Router::new(&scene).unwrap();
        let found = route(&router, &scene, &robot(radius, 0.0));
        let path = found.path.unwrap_or_else(|| panic!("seed {seed}: {:?}", found.notes));
        assert!(true_clearance(&scene, &path) >= radius - 1e-7, "seed {seed}");
        assert!(
            path.widths().iter().all(|&width| width >= 1.96 * radius),
            "seed {seed}: {:?}",
            path.widths()
        );
    }
}

#[test]
fn no_lattice_finds_a_way_where_there_is_said_to_be_none() {
    let mut refusals = 0;
    for seed in seeds(6) {
        let mut scene = rubble(seed, [4, 7][seed as usize % 2]);
        let sure = sure_radius(&scene, 0.1);
        for resolution in [0.15, 1.0] {
            scene.resolution = Some(resolution);
            let router = Router::new(&scene).unwrap();
            for radius in [0.97, 1.03, 1.1, 1.4].map(|share| share * sure) {
                let (found, name) = (
                    route(&router, &scene, &robot(radius, 0.0)),
                    format!("seed {seed}, {resolution}, {radius}"),
                );
                if let Some(path) = &found.path {
                    assert!(true_clearance(&scene, path) >= radius - 1e-7, "{name}");
                    continue;
                }
                refusals += 1;
                assert_eq!(found.status, Status::Unreachable, "{name}");
                assert!(found.findings.iter().any(|finding| finding.code == FindingCode::Proven), "{name}");
                assert!(1.02 * radius > sure, "{name}: {sure} gets through");
                let largest = found.largest_radius.unwrap();
                assert!(largest >= 0.98 * sure, "{name}: {largest}, and {sure} gets through");
                assert!(route(&router, &scene, &robot(largest, 0.0)).keeps_radius, "{name}: {largest}");
            }
        }
    }
    assert_saw(refusals, 12, "refusals");
}

#[test]
fn each_hatch_of_a_tower_is_a_gate_on_the_way_up() {
    for seed in seeds(3) {
        let (mut random, mut scene) = (Random::new(seed), Scene::new(Bounds::new((0.0, 0.0), (8.0, 8.0))));
        for storey in 1..20 {
            let (z, x, y) = (3.0 * f64::from(storey), random.between(0.5, 6.0), random.between(0.5, 6.0));
            let parts = [
                [0.0, 0.0, x, 8.0],
                [x + 0.9, 0.0, 8.0, 8.0],
                [x, 0.0, x + 0.9, y],
                [x, y + 1.2, x + 0.9, 8.0],
            ];
            scene
                .obstacles
                .extend(parts.map(|[left, near, right, far]| block([left, near, z - 0.3], [right, far, z])));
        }
        scene.altitude = Some((0.0, 60.0));
        (scene.start, scene.goal) = (Some(Position::new(4.0, 4.0, 1.4)), Some(Position::new(4.0, 4.0, 58.6)));
        let widths = route(&Router::new(&scene).unwrap(), &scene, &robot(0.4, 0.0)).widths();
        assert_eq!((widths.len(), passages(&scene).gates().len()), (19, 19), "seed {seed}");
        widths.into_iter().for_each(|width| assert_within(width, 0.9, 0.005));
    }
}

#[test]
fn a_stray_body_far_away_loses_no_door() {
    for [x, y, z] in [[1.0, 1.0, 300_000.0], [100_000.0, 1.0, 1.0]] {
        let mut scene = hall(pierced([0.0, 0.7, 1.5, 6.0], [1.0, 1.8]));
        scene.obstacles.extend([
            block([0.0, 0.0, 4.0], [10.0, 6.0, 4.2]),
            block([x, y, z], [x + 0.2, y + 0.2, z + 0.1]),
        ]);
        (scene.bounds, scene.altitude, scene.resolution) =
            (Bounds::new((0.0, 0.0), (x + 9.0, 6.0)), Some((0.0, z + 3.0)), None);
        let router = Router::new(&scene).unwrap();
        assert_within(route(&router, &scene, &robot(0.3, 0.0)).widths()[0], 0.8, 0.005);
        assert_within(route(&router, &scene, &robot(0.45, 0.0)).largest_radius.unwrap(), 0.4, 0.005);
        assert!(passages(&scene).gates().iter().any(|gate| (gate.width - 0.8).abs() < 0.004));
    }
}

#[test]
fn an_opening_below_the_resolution_gets_its_gate_from_a_route_or_a_plan() {
    let mut scene = hall(pierced([0.0, 1.0, 1.2, 6.0], [2.6, 2.9]));
    scene.resolution = Some(1.0);
    let router = Router::from_passages(passages(&scene).into()).unwrap();
    assert!(router.passages().gates().is_empty());
    let path = route(&router, &scene, &robot(0.08, 0.0)).path.unwrap();
    assert_within(path.widths()[0], 0.2, 0.005);
    assert_within(path.length, 2.0 * Vector::new(3.5, 1.88, 0.68).length(), 0.02);
    assert_eq!(router.passages().gates().len(), 1);
    let stopped = route(&router, &scene, &robot(0.11, 0.0));
    assert_within(stopped.largest_radius.unwrap(), 0.1, 0.02);
    assert_eq!(stopped.tight_places().map(|place| place.gate).collect::<Vec<_>>(), [Some(0)]);

    let mut settings = Settings::new(Planner::Cells, ObjectiveKind::Mpw);
    settings.radius = 0.08;
    assert_within(ptopp::plan(&scene, &settings).unwrap().path.unwrap().widths()[0], 0.2, 0.005);
}

#[test]
fn a_sealed_wall_is_proven_for_a_robot_far_below_the_resolution() {
    let scene = hall([block([5.0, 0.0, 0.0], [5.0001, 6.0, 9.0]), block([1.0, 1.0, 3.0], [2.0, 2.0, 3.5])]);
    let stopped = route(&Router::new(&scene).unwrap(), &scene, &robot(1e-4, 0.0));
    let codes: Vec<_> = stopped.findings.iter().map(|finding| finding.code).collect();
    assert_eq!(
        (stopped.status, &codes[..]),
        (Status::Unreachable, &[FindingCode::CutOff, FindingCode::Proven][..])
    );
}

#[test]
fn bounds_that_can_grow_make_no_gate_and_cost_no_clearance() {
    let pillar = |x: f64| Body::new(Form::Box { size: [1.0, 4.0, 6.0] }).at((x, 0.0, 3.0));
    let scene = Opened::from_bodies([pillar(-1.0), pillar(1.0)], None, &Default::default()).unwrap().scene;
    let router = Router::new(&scene).unwrap();
    assert!(router.passages().gates().iter().all(|gate| gate.ring().unwrap().centre.x.abs() < 0.01));
    let [start, goal] = [-2.5, 2.5].map(|y| Position::new(scene.bounds.max.x - 0.01, y, 3.0));
    let path = router.route(start, goal, &robot(0.2, 0.0)).unwrap().path.unwrap();
    assert!(path.crossings.is_empty());
    assert_within(path.clearance, start.x - 1.5, 1e-6);
}

#[test]
fn a_least_width_is_had_through_an_opening_below_the_resolution() {
    for seed in seeds(8) {
        let mut random = Random::new(seed);
        let (narrow, y, z) = (random.between(0.1, 0.2), random.between(4.2, 5.2), random.between(0.5, 3.0));
        let wide = narrow * random.between(1.3, 2.0);
        let mut scene = hall(pierced([0.0, 3.0, 3.0 + narrow, 4.0], [1.9, 2.1 + narrow]));
        scene.obstacles.extend(pierced([4.0, y, y + wide, 6.0], [z, z + 1.2 * wide]));
        scene.resolution = Some(1.0);
        let (router, mut settings) = (Router::new(&scene).unwrap(), robot(0.03, 0.0));
        settings.min_width = 0.97 * wide;
        let path = route(&router, &scene, &settings).path.unwrap_or_else(|| panic!("seed {seed}"));
        assert_eq!(path.widths().len(), 1, "seed {seed}");
        assert_within(path.widths()[0], wide, 0.02);
        assert!(true_clearance(&scene, &path) >= 0.03 - 1e-9, "seed {seed}");
        settings.min_width = 1.03 * wide;
        let refused = route(&router, &scene, &settings);
        assert_eq!(refused.status, Status::Unreachable, "seed {seed}");
        assert_within(refused.tight_places().next().unwrap().width, wide, 0.02);
    }
}

fn sheets(corners: Vec<Vector>, triangles: Vec<[u32; 3]>) -> Obstacle {
    let corners = corners.into_iter().map(|at| Position::new(at.x, at.y, at.z)).collect();
    body(Form::Mesh(TriangleMesh::new(corners, triangles).unwrap()), (0.0, 0.0, 0.0), [0.0; 3])
}

/// The rooms have no two faces that are parallel, so each has a single peak of clearance.
#[test]
fn a_slit_in_a_slanted_wall_is_a_gate_on_the_route() {
    for seed in seeds(24) {
        let mut random = Random::new(seed);
        let through = Vector::new(1.0, random.between(-0.3, 0.3), random.between(-0.3, 0.3)).normalize();
        let across =
            through.cross(Vector::new(0.0, random.between(-1.0, 1.0), random.between(-1.0, 1.0))).normalize();
        let (centre, along, width) =
            (Vector::new(5.0, 3.0, 2.0), 60.0 * through.cross(across), random.between(0.3, 0.9));
        let scene = hall([-1.0, 1.0].map(|side| {
            let edge = centre + across * side * width / 2.0;
            sheets(vec![edge - along, edge + along, centre + across * side * 60.0], vec![[0, 1, 2]])
        }));
        let router = Router::new(&scene).unwrap();
        let mut anywhere = |x: f64| Position::new(x, random.between(0.5, 5.5), random.between(0.5, 3.5));
        let found = router.route(anywhere(1.0), anywhere(9.0), &robot(0.48 * width, 0.0)).unwrap();
        let widths = found.path.unwrap().widths();
        assert_eq!(widths.len(), 1, "seed {seed}");
        assert_within(widths[0], width, 0.02);
    }
}

/// Gates between loose sheets meet in the open, where a small change to a path takes it from one to another.
#[test]
fn among_loose_sheets_each_option_is_had_and_no_sampler_beats_cells() {
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let scene = hall((0..30).map(|_| {
            let centre =
                Vector::new(random.between(4.0, 6.0), random.between(0.0, 6.0), random.between(0.0, 4.0));
            let corner = |_| centre + Vector::from_array([(); 3].map(|()| random.between(-1.8, 1.8)));
            sheets((0..3).map(corner).collect(), vec![[0, 1, 2]])
        }));
        let (router, mut settings) = (Router::new(&scene).unwrap(), robot(0.1, 0.0));
        let narrowest = |path: &ptopp::Path| path.widths().into_iter().fold(f64::INFINITY, f64::min);
        settings.options = true;
        let options = route(&router, &scene, &settings).options;
        for width in options.iter().filter_map(|option| option.narrowest) {
            (settings.options, settings.min_width) = (false, 0.999 * width);
            assert!(
                narrowest(&route(&router, &scene, &settings).path.unwrap()) >= 0.999 * width,
                "seed {seed}"
            );
        }
        let [exact, sampled] = [Planner::Cells, Planner::PrmStar].map(|planner| {
            let mut settings = Settings::new(planner, ObjectiveKind::Mpw);
            settings.samples = Some(600);
            ptopp::plan(&scene, &settings).unwrap().path.unwrap()
        });
        assert!(narrowest(&sampled) <= 1.02 * narrowest(&exact), "seed {seed}");
        assert!(
            narrowest(&sampled) < narrowest(&exact) || exact.length <= 1.02 * sampled.length,
            "seed {seed}"
        );
    }
}

/// Inside it only flat faces are near, so nothing but the ridge itself leads from its mouth to the room.
#[test]
fn the_mouth_of_a_long_funnel_is_a_gate() {
    for seed in seeds(16) {
        let mut random = Random::new(seed);
        let (half, length) = (random.between(0.15, 0.4), random.between(1.5, 3.0));
        let ring = |x: f64, half: f64| {
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(|(y, z)| Position::new(x, 3.0 + half * y, 2.0 + half * z))
        };
        let far = half + length * random.between(0.05, 0.45);
        let rings = [ring(4.0, half), ring(4.0 + length, far), ring(4.0, 20.0), ring(4.0 + length, 20.0)];
        let scene = hall((0..4).map(|side| {
            let points = rings.iter().flat_map(|ring| [ring[side], ring[(side + 1) % 4]]).collect();
            body(Form::Hull(points), (0.0, 0.0, 0.0), [0.0; 3])
        }));
        let passages = passages(&scene);
        let [gate] = passages.gates() else { panic!("seed {seed}: {:?}", passages.gates()) };
        assert_within(gate.width, 2.0 * half, 0.02);
    }
}
