//! Openings whose widths are known.

use ptopp::{Form, Obstacle, Position, Router, Scene, Status, TriangleMesh, Voxels};

use super::{assert_within, block, body, hall, pierced, robot, route, true_clearance, two_windows};
use crate::support::{assert_close, passages, project_file, rect};

/// A wall of two sheets with no thickness, and a slit between them.
fn slit(width: f64) -> Obstacle {
    let sheet = |low: f64, high: f64| [(low, -1.0), (high, -1.0), (high, 9.0), (low, 9.0)];
    let corners = [sheet(-1.0, 4.0), sheet(4.0 + width, 7.0)]
        .concat()
        .into_iter()
        .map(|(y, z)| Position::new(5.0, y, z));
    let mesh =
        TriangleMesh::new(corners.collect(), vec![[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]).unwrap();
    body(Form::Mesh(mesh), (0.0, 0.0, 0.0), [0.0; 3])
}

fn widest_openings() -> Vec<(&'static str, Scene, f64)> {
    let (sin, cos) = 30f64.to_radians().sin_cos();
    let slab = |side: f64| {
        body(
            Form::Box { size: [0.5, 20.0, 10.0] },
            (5.0, 3.0 - side * 5.35 * sin, 2.0 + side * 5.35 * cos),
            [30.0, 0.0, 0.0],
        )
    };
    let ball = |turn: f64| {
        let (sin, cos) = (60.0 * turn + 10.0).to_radians().sin_cos();
        body(Form::Sphere { radius: 0.9 }, (5.0, 3.0 + 1.25 * cos, 2.0 + 1.25 * sin), [0.0; 3])
    };
    let ring =
        pierced([0.0, 2.2, 3.8, 6.0], [1.2, 2.8]).into_iter().chain([0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(ball));
    let wall =
        Voxels::from_grid(0.25, [1, 24, 20], |[_, j, k]| !((15..17).contains(&j) && (3..6).contains(&k)))
            .unwrap();
    let mut floor = rect(0.0, 0.0, 10.0, 6.0).with_base(2.0).with_height(2.2);
    floor.holes.push(rect(6.0, 1.0, 6.8, 2.5).footprint);
    let mut storeys = hall([floor]);
    (storeys.start, storeys.goal) = (Some(Position::new(2.0, 3.0, 1.0)), Some(Position::new(2.0, 3.0, 3.3)));
    vec![
        ("a window", hall(pierced([0.0, 0.7, 2.5, 6.0], [2.6, 3.3])), 0.7),
        ("a letterbox", hall(pierced([0.0, 3.5, 4.5, 6.0], [1.03, 1.23])), 0.2),
        ("under a beam", hall([block([4.0, 0.0, 0.9], [6.0, 6.0, 9.0])]), 0.9),
        (
            "two rims",
            hall([block([4.0, 0.0, 0.0], [4.7, 6.0, 2.0]), block([5.1, 0.0, 2.3], [6.0, 6.0, 9.0])]),
            0.5,
        ),
        ("a tilted slot", hall([slab(-1.0), slab(1.0)]), 0.7),
        ("a ring of balls", hall(ring), 0.7),
        ("a slit in a mesh", hall([slit(0.4)]), 0.4),
        ("a hole in voxels", hall([body(Form::Voxels(wall), (5.0, 0.0, 0.0), [0.0; 3])]), 0.5),
        ("a hatch", storeys, 0.8),
    ]
}

#[test]
fn each_opening_is_one_gate_that_its_ball_gets_through_in_the_middle() {
    for (name, scene, width) in widest_openings() {
        let router = Router::new(&scene).unwrap();
        let widths: Vec<_> = router.passages().gates().iter().map(|gate| gate.width).collect();
        assert!(matches!(widths[..], [found] if (found / width - 1.0).abs() < 0.005), "{name}: {widths:?}");
        assert_eq!(router.passages().cells().len(), 2, "{name}");

        let stopped = route(&router, &scene, &robot(0.51 * width, 0.0));
        assert_eq!(stopped.status, Status::Unreachable, "{name}");
        assert!(stopped.notes.iter().any(|note| note.contains("resolution")), "{name}");
        let largest = stopped.largest_radius.unwrap();
        assert_within(largest, width / 2.0, 0.005);
        let snug = route(&router, &scene, &robot(largest, 0.0)).path.expect(name);
        assert!(snug.clearance >= largest - 1e-9 && snug.widths() == widths, "{name}: {snug:?}");
        assert_within(
            route(&router, &scene, &robot(width / 4.0, width)).path.unwrap().clearance,
            width / 2.0,
            0.02,
        );
    }
}

#[test]
fn a_window_s_ring_is_in_its_middle_and_faces_through_it() {
    let passages = passages(&two_windows());
    for gate in passages.gates() {
        let centre = (5.0, if gate.width < 1.0 { 3.0 } else { 4.9 }, 2.0);
        let ring = gate.ring().unwrap();
        assert!(ring.centre.distance(centre.into()) < 0.03 && ring.normal.x > 0.99, "{ring:?}");
    }
    let cell = |x: f64| passages.cell_containing(Position::new(x, 1.0, 3.0));
    assert!(
        cell(0.01).is_some() && cell(0.01) == cell(4.89) && cell(4.89) != cell(5.11) && cell(5.0).is_none()
    );
    assert!(passages.cells().iter().all(|cell| cell.gates == [0, 1]));
}

#[test]
fn a_move_through_a_window_crosses_its_gate_once_wherever_it_is_cut() {
    let router = Router::new(&two_windows()).unwrap();
    // The cut at x = 5 is on the gate itself.
    let xs = (42..58).flat_map(|tenths| [0.0, 0.013].map(|past| f64::from(tenths) / 10.0 + past));
    for cut in xs.map(|x| Position::new(x, 3.0, 2.0)) {
        let widths = |x: f64| router.route(Position { x, ..cut }, cut, &robot(0.0, 0.0)).unwrap().widths();
        let widths = [widths(4.0), widths(6.0)].concat();
        assert!(matches!(widths[..], [width] if (width - 0.6).abs() < 0.003), "{cut:?}: {widths:?}");
    }
}

#[test]
fn the_detour_buys_the_wider_window() {
    let scene = two_windows();
    let router = Router::new(&scene).unwrap();
    let mut settings = robot(0.25, 0.25);
    settings.options = true;
    let wide = route(&router, &scene, &settings);
    assert_within(wide.widths()[0], 1.2, 0.005);
    let options: Vec<_> =
        wide.options.iter().map(|option| (option.narrowest.unwrap() * 100.0).round()).collect();
    assert_eq!(options, [60.0, 120.0]);
    settings.detour = 0.02;
    assert_within(route(&router, &scene, &settings).widths()[0], 0.6, 0.005);
}

#[test]
fn a_way_under_a_beam_is_as_long_as_its_tangents_and_arcs() {
    let (scene, radius) = (hall([block([4.0, 0.0, 1.0], [6.0, 6.0, 9.0])]), 0.3);
    let to_corner = 2.5f64.hypot(1.0);
    let turn = 1f64.atan2(2.5) + (radius / to_corner).asin();
    let best = 2.0 + 2.0 * ((to_corner * to_corner - radius * radius).sqrt() + radius * turn);
    let router = Router::new(&scene).unwrap();
    let path = route(&router, &scene, &robot(radius, 0.0)).path.unwrap();
    assert!((best..1.003 * best).contains(&path.length), "{} for {best}", path.length);
    assert_within(
        route(&router, &scene, &robot(0.0, 0.0)).path.unwrap().length,
        2.0 + 2.0 * to_corner,
        0.002,
    );
    for corners in path.points.windows(3) {
        let [a, b, c] = [0, 1, 2].map(|at| super::vector(corners[at]));
        assert!((b - a).angle_between(c - b).to_degrees() <= 10.0, "{corners:?}");
    }
}

#[test]
fn nothing_gets_through_a_sheet_and_a_small_robot_finds_a_slit_below_the_resolution() {
    let sheet = hall([body(Form::Box { size: [1e-4, 30.0, 30.0] }, (5.0, 3.0, 2.0), [0.0, 15.0, 10.0])]);
    for scene in [sheet, hall([slit(0.0)])] {
        let stopped = route(&Router::new(&scene).unwrap(), &scene, &robot(0.0, 0.0));
        assert_eq!((stopped.status, stopped.largest_radius), (Status::Unreachable, None));
    }
    let scene = hall([slit(0.06)]);
    let router = Router::new(&scene).unwrap();
    assert!(true_clearance(&scene, &route(&router, &scene, &robot(0.02, 0.0)).path.unwrap()) >= 0.02);
    assert_within(route(&router, &scene, &robot(0.2, 0.0)).largest_radius.unwrap(), 0.03, 0.02);
}

#[test]
fn a_take_off_from_under_a_table_first_moves_out() {
    let table = block([0.5, 1.5, 0.8], [3.0, 4.5, 0.9]);
    for floor in [0.0, 1.5] {
        let mut scene = hall([table.clone()]);
        (scene.start, scene.altitude) = (Some(Position::new(2.0, 3.0, 0.0)), Some((floor, 4.0)));
        let route = route(&Router::new(&scene).unwrap(), &scene, &robot(0.2, 0.2));
        let mut path = route.path.unwrap();
        assert_eq!(path.points.remove(0), Position::new(2.0, 3.0, 0.0));
        assert_close(path.points[0].distance(Position::new(2.0, 3.0, 0.4)), 0.0, 1e-6);
        assert!(true_clearance(&scene, &path) >= 0.39, "{path:?}");
    }
}

#[test]
fn the_margin_raises_no_take_off_past_a_ledge() {
    // The ledge is 0.1 beside the line straight up from the start.
    let mut scene = hall([block([1.6, 2.0, 1.0], [3.0, 4.0, 1.2])]);
    for z in [0.0, 0.25] {
        scene.start = Some(Position::new(1.5, 3.0, z));
        let route = route(&Router::new(&scene).unwrap(), &scene, &robot(0.3, 1.0));
        assert!(route.keeps_radius, "{:?}", route.notes);
        // Where the ground and the ledge's edge are equally far.
        let path = route.path.unwrap();
        assert_within(path.points[1].z, 0.505, 0.005);
        assert_within(path.clearance, 0.505, 0.02);
    }
    // From here the robot is aloft, so it has no take-off, and the ledge leaves it no less than the ground does.
    scene.start = Some(Position::new(1.5, 3.0, 0.35));
    let route = route(&Router::new(&scene).unwrap(), &scene, &robot(0.3, 1.0));
    assert!(route.keeps_radius, "{:?}", route.notes);
    assert_close(true_clearance(&scene, &route.path.unwrap()), 0.35, 1e-6);
}

#[test]
fn an_end_stands_on_a_mesh_floor_that_is_not_level_and_takes_off_from_it() {
    // One mesh: a floor that rises along x, and a wall across a part of it at x = 5.
    let scene = |rise: f64| {
        let floor = [(0.0, 0.0, 0.1), (10.0, 0.0, 0.1 + rise), (10.0, 6.0, 0.1 + rise), (0.0, 6.0, 0.1)];
        let wall = [(5.0, 0.0, 0.0), (5.0, 2.0, 0.0), (5.0, 2.0, 4.0), (5.0, 0.0, 4.0)];
        let corners = floor.into_iter().chain(wall).map(Position::from).collect();
        let mesh =
            ptopp::TriangleMesh::new(corners, vec![[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]).unwrap();
        hall([body(Form::Mesh(mesh), (0.0, 0.0, 0.0), [0.0; 3])])
    };
    for rise in [3e-6, 0.2] {
        let router = Router::new(&scene(rise)).unwrap();
        let [start, goal, by_the_wall] = [1.5, 8.5, 5.2].map(|x| router.surface_at((x, 1.0).into()));
        for end in [start, goal, by_the_wall] {
            assert_close(end.z, 0.1 + rise * end.x / 10.0, 1e-7);
        }
        let route = router.route(start, goal, &robot(0.3, 0.2)).unwrap();
        assert!(route.keeps_radius && route.path.unwrap().clearance > 0.49, "{rise}: {:?}", route.notes);
        assert!(!router.route(start, by_the_wall, &robot(0.3, 0.2)).unwrap().keeps_radius);
    }
    // A ball does not rest on a slope of 31°.
    let router = Router::new(&scene(6.0)).unwrap();
    let steep = router
        .route(Position::new(1.0, 4.0, 0.7 + 1e-9), Position::new(2.0, 4.0, 3.5), &robot(0.3, 0.2))
        .unwrap();
    assert!(steep.path.is_some() && !steep.keeps_radius);
}

#[test]
fn an_end_with_no_height_stands_on_a_crate_and_not_on_the_roof_over_it() {
    let scene = hall([rect(1.0, 1.0, 2.0, 2.0).with_height(0.8), block([0.0, 0.0, 2.5], [5.0, 6.0, 2.7])]);
    let router = Router::new(&scene).unwrap();
    assert_close(router.surface_at((1.5, 1.5).into()).z, 0.8, 1e-7);
    assert_eq!(router.surface_at((3.5, 1.5).into()).z, 0.0);
}

#[test]
fn the_tolerance_moves_a_goal_out_of_a_body_by_the_shortest_way() {
    let mut scene = hall([body(Form::Sphere { radius: 1.0 }, (7.0, 3.0, 2.0), [0.0; 3])]);
    scene.goal = Some(Position::new(7.3, 3.4, 2.0));
    let (router, mut settings) = (Router::new(&scene).unwrap(), robot(0.2, 0.0));
    crate::support::assert_refused(
        router.route(scene.start.unwrap(), scene.goal.unwrap(), &settings),
        &["goal", "obstacle 0"],
    );
    settings.tolerance = 1.0;
    let path = route(&router, &scene, &settings).path.unwrap();
    assert_within(path.points.last().unwrap().distance(scene.goal.unwrap()), 0.7, 0.02);
}

#[test]
fn a_least_width_shuts_each_narrower_window_and_the_way_stays_taut() {
    let scene = Scene::load(project_file("scenes/windows.ron")).unwrap();
    let router = Router::new(&scene).unwrap();
    for (least, width) in [(0.5, 1.0), (1.2, 1.6), (2.0, 2.2), (3.0, 3.2)] {
        let mut settings = robot(0.0, 0.0);
        settings.min_width = least;
        assert_within(route(&router, &scene, &settings).widths()[0], width, 0.02);
    }
    let widest = ptopp::Settings::new(ptopp::Planner::Cells, ptopp::ObjectiveKind::Mpw);
    // Round the window's near side, which is 10.4 from the ends along the wall and 4.8 from them across it.
    assert_within(
        ptopp::plan(&scene, &widest).unwrap().path.unwrap().length,
        2.0 * 10.4f64.hypot(4.8) + 0.4,
        0.02,
    );
}

#[test]
fn the_examples_have_a_gate_for_each_door_hatch_and_window() {
    assert_eq!(passages(&Scene::load(project_file("scenes/house.ron")).unwrap()).gates().len(), 11);
    assert_eq!(passages(&Scene::load(project_file("scenes/windows.ron")).unwrap()).gates().len(), 5);
}

#[test]
fn rounding_a_route_does_not_cut_it_back_through_a_closed_gate() {
    let mut followed = 0;
    for seed in crate::support::seeds(6) {
        let (scene, mut settings) = (super::properties::rubble(seed, 4), robot(0.1, 0.0));
        let router = Router::new(&scene).unwrap();
        settings.options = true;
        for width in route(&router, &scene, &settings).options.iter().filter_map(|option| option.narrowest) {
            (settings.options, settings.min_width) = (false, width);
            let widths = route(&router, &scene, &settings).path.unwrap().widths();
            assert!(widths.iter().all(|&own| own >= width - 1e-9), "seed {seed}: {widths:?} for {width}");
            followed += 1;
        }
    }
    crate::support::assert_saw(followed, 6, "options");
}

#[test]
fn a_slot_under_a_beam_has_one_gate_in_its_middle_that_faces_through_it() {
    for seed in crate::support::seeds(30) {
        let mut random = crate::support::Random::new(seed);
        let (depth, height) = (random.between(0.1, 3.0), random.between(0.3, 1.2));
        let passages = passages(&hall([block([3.5, 0.0, height], [3.5 + depth, 6.0, 9.0])]));
        let [gate] = passages.gates() else { panic!("seed {seed}: {:?}", passages.gates()) };
        assert_within(gate.width, height, 0.005);
        let ring = gate.ring().unwrap();
        assert!(ring.normal.x > 0.95, "seed {seed}: {gate:?}");
        assert!((ring.centre.x - 3.5 - depth / 2.0).abs() < 0.1 * height, "seed {seed}: {gate:?}");
    }
}

#[test]
fn a_route_takes_a_small_opening_in_a_corner_of_a_tall_wall_rather_than_go_over_it() {
    for seed in crate::support::seeds(40) {
        let mut random = crate::support::Random::new(seed);
        let [x, depth, height] =
            [(4.0, 5.0), (0.1, 1.0), (0.25, 0.6)].map(|(low, high)| random.between(low, high));
        // A slot all along the floor, or a square hole beside the side wall too.
        let mut scene = hall([block([x, 0.0, height], [x + depth, 6.0, 12.0])]);
        scene.obstacles.extend((seed % 2 == 1).then(|| block([x, height, 0.0], [x + depth, 6.0, 12.0])));
        scene.altitude = Some((0.0, 15.0));
        let radius = height * random.between(0.2, 0.45);
        let widths = route(&Router::new(&scene).unwrap(), &scene, &robot(radius, 0.0)).widths();
        assert!(
            matches!(widths[..], [width] if (width / height - 1.0).abs() < 0.01),
            "seed {seed}: {widths:?}"
        );
    }
}

#[test]
fn two_beams_of_one_height_have_a_gate_each() {
    for gap in [1.0, 2.0, 4.0] {
        let scene = hall([2.5, 3.0 + gap].map(|x| block([x, 0.0, 0.6], [x + 0.5, 6.0, 9.0])));
        let widths = route(&Router::new(&scene).unwrap(), &scene, &robot(0.1, 0.0)).widths();
        assert_eq!((widths.len(), passages(&scene).gates().len()), (2, 2), "{gap} apart: {widths:?}");
    }
}

#[test]
fn a_route_out_of_a_duct_below_the_resolution_lists_the_window_that_it_passes() {
    let (low, high) = (-0.005, 0.005);
    let duct = [
        block([0.0, 2.7, 1.7], [2.0, 3.0 + low, 2.3]),
        block([0.0, 3.0 + high, 1.7], [2.0, 3.3, 2.3]),
        block([0.0, 2.7, 1.7], [2.0, 3.3, 2.0 + low]),
        block([0.0, 2.7, 2.0 + high], [2.0, 3.3, 2.3]),
    ];
    let mut scene = hall(pierced([0.0, 2.5, 3.5, 6.0], [1.5, 2.5]).into_iter().chain(duct));
    let ends = [Position::new(0.5, 3.0, 2.0), Position::new(9.0, 3.0, 2.0)];
    for [start, goal] in [ends, [ends[1], ends[0]]] {
        (scene.start, scene.goal) = (Some(start), Some(goal));
        let widths = route(&Router::new(&scene).unwrap(), &scene, &robot(0.002, 0.0)).widths();
        assert!(widths.iter().any(|width| (width - 1.0).abs() < 0.01), "from {start:?}: {widths:?}");
    }
}
