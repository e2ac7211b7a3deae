//! Small worlds whose answers are known.

use std::f64::consts::TAU;

use ptopp::{
    Body, FindingCode, Form, GroundRobot, ImportOptions, Obstacle, Opened, Point, Position, RouteSettings,
    Router, Scene, Solid, Status, Stop, TriangleMesh,
};

use super::{as_mesh, bare, block, drive, length_from_above, wedge, world};
use crate::support::{assert_close, assert_refused, passages, valid_route};

fn wheels() -> GroundRobot {
    GroundRobot::new(1.0).with_step_height(0.03).with_max_slope(20.0)
}

/// As solids, and as one mesh.
fn routers(bodies: &[Body], robot: GroundRobot) -> [Router; 2] {
    [bodies, &[as_mesh(bodies)]].map(|bodies| Router::new(&world(bodies, robot)).unwrap())
}

/// Two landings, joined by a ramp that is 4 long.
pub fn ramp(degrees: f64, width: f64) -> Vec<Body> {
    let rise = 4.0 * degrees.to_radians().tan();
    vec![
        block([0.0, 0.0, -0.2], [4.0, 6.0, 0.0]),
        wedge([4.0, 2.0 - width / 2.0, -0.2], [8.0, 2.0 + width / 2.0, 0.0], rise),
        block([8.0, 0.0, -0.2], [12.0, 6.0, rise]),
    ]
}

/// A ramp up to a deck, which reaches back over the ground floor.
pub fn storeys() -> Vec<Body> {
    vec![
        block([0.0, 0.0, -0.2], [16.0, 8.0, 0.0]),
        wedge([4.0, 0.0, -0.2], [14.0, 2.0, 0.0], 2.5),
        block([14.0, 0.0, 2.3], [16.0, 8.0, 2.5]),
        block([0.0, 3.0, 2.3], [14.0, 8.0, 2.5]),
    ]
}

/// Terrain of 40 by 20 at z = 2, with a round hill in the middle and a pit in one corner.
fn hill() -> Body {
    let vertex = |index: u32| {
        let at = Point::new(f64::from(index / 21), f64::from(index % 21));
        let share = (at.distance(Point::new(20.0, 10.0)) / 7.0).min(1.0);
        at.at(if index == 0 { 0.0 } else { 2.0 + 6.0 * (share * TAU / 4.0).cos().powi(2) })
    };
    let squares = (0..40 * 21).filter(|index| index % 21 < 20);
    let triangles = squares.flat_map(|at| [[at, at + 21, at + 22], [at, at + 22, at + 1]]);
    Body::new(Form::Mesh(TriangleMesh::new((0..41 * 21).map(vertex).collect(), triangles.collect()).unwrap()))
}

#[test]
fn a_ramp_between_two_drops_is_a_gate_and_its_length_is_along_the_floor() {
    for router in routers(&ramp(10.0, 0.8), wheels()) {
        let route = drive(&router, (2.0, 2.0), (10.0, 2.0), 0.3);
        let path = route.path.as_ref().unwrap();
        assert_close(path.length, 4.0 + 4.0 / 10f64.to_radians().cos(), 1e-3);
        assert_close(route.shortest.unwrap(), 8.0, 1e-6);
        let narrowest = path.crossings.iter().min_by(|one, other| one.width.total_cmp(&other.width)).unwrap();
        let gate = router.passages().gate(narrowest.gate);
        assert_close(gate.width, 0.8, 1e-4);
        assert_close(gate.floor().unwrap()[1], 2.0 * 10f64.to_radians().tan(), 1e-4);
        assert_eq!(gate.between, [Solid::Drop; 2]);
        assert_close(drive(&router, (2.0, 2.0), (10.0, 2.0), 0.45).largest_radius.unwrap(), 0.4, 1e-4);
    }
}

#[test]
fn no_route_names_the_least_step_slope_or_height_that_gets_through() {
    let needs = |bodies: &[Body]| {
        let route = drive(&routers(bodies, wheels())[1], (2.0, 2.0), (10.0, 2.0), 0.2);
        assert_eq!(route.status, Status::Unreachable);
        let (needs, codes) = (route.needs.unwrap(), route.findings.iter().map(|finding| finding.code));
        (
            [needs.step_height, needs.max_slope, needs.robot_height],
            needs.together,
            codes.skip(1).collect::<Vec<_>>(),
        )
    };
    let slab = block([0.0, 0.0, -0.2], [12.0, 6.0, 0.0]);
    let kerb = block([9.0, 0.0, 0.0], [12.0, 6.0, 0.17]);
    assert_eq!(
        needs(&[slab.clone(), kerb]),
        ([Some(0.17), None, None], false, vec![FindingCode::StepTooHigh])
    );
    assert_eq!(needs(&ramp(24.5, 2.0)), ([None, Some(25.0), None], false, vec![FindingCode::SlopeTooSteep]));
    let beam = block([5.0, 0.0, 0.8], [6.0, 6.0, 3.0]);
    assert_eq!(needs(&[slab, beam]), ([None, None, Some(0.8)], false, vec![FindingCode::HeadroomTooLow]));
    let both = [ramp(24.5, 2.0), vec![block([3.0, 0.0, 0.0], [3.5, 6.0, 0.1])]].concat();
    assert!(matches!(needs(&both), ([Some(0.1), Some(25.0), None], true, _)));
}

#[test]
fn a_spiral_stair_with_no_post_is_climbed_for_three_turns() {
    let tread = |step: u32| {
        let rim = [step, step + 1]
            .map(|at| (TAU * f64::from(at) / 12.0).sin_cos())
            .map(|(sin, cos)| Point::new(cos, sin) * 2.0);
        let top = 0.15 * f64::from(step);
        Body::new(Form::Hull(
            [rim[0], rim[1], Point::default()]
                .into_iter()
                .flat_map(|at| [at.at(top), at.at(top - 0.1)])
                .collect(),
        ))
    };
    for router in
        routers(&(0..37).map(tread).collect::<Vec<_>>(), GroundRobot::new(1.5).with_step_height(0.2))
    {
        router.passages().assert_valid();
        let [start, goal] = [0.0, 5.4].map(|z| Position::new(1.2, 0.32, z));
        let route = valid_route(&router, start, goal, &bare(0.25));
        // Three circles round the axis, less what the tangents from the ends cut off, and those tangents.
        let out = start.ground().distance(Point::default());
        let round = |core: f64| {
            core * (3.0 * TAU - 2.0 * (core / out).acos()) + 2.0 * (out * out - core * core).sqrt()
        };
        // Near the axis the treads are narrower than the gap, 0.03, and make a post of up to four gaps.
        assert!(
            route.keeps_radius && (round(0.25)..round(0.37)).contains(&route.shortest.unwrap()),
            "{:?}",
            route.shortest
        );
        let heights = route.path.unwrap().points.into_iter().map(|at| at.z);
        assert!(
            heights
                .clone()
                .zip(heights.skip(1))
                .all(|(lower, upper)| (-1e-6..0.16).contains(&(upper - lower)))
        );
    }
}

#[test]
fn a_crack_is_driven_over_up_to_the_gap_but_not_under_a_thin_wall() {
    let halves = |gap: f64| {
        vec![block([0.0, 0.0, 2.8], [6.0, 6.0, 3.0]), block([6.0 + gap, 0.0, 2.8], [12.0, 6.0, 3.0])]
    };
    let joins = |bodies: &[Body], robot| {
        routers(bodies, robot)
            .map(|router| router.connects((2.0, 2.0, 3.0).into(), (10.0, 2.0, 3.0).into(), 0.0).unwrap())
    };
    assert_eq!((joins(&halves(0.014), wheels()), joins(&halves(0.016), wheels())), ([true; 2], [false; 2]));
    let mut long_wheels = wheels();
    long_wheels.max_gap = Some(0.1);
    assert_eq!(joins(&halves(0.09), long_wheels), [true; 2]);
    let parted = [halves(0.01), vec![block([6.004, -1.0, 2.0], [6.006, 7.0, 5.0])]].concat();
    assert_eq!(joins(&parted, wheels()), [false; 2]);
}

#[test]
fn a_chamfered_kerb_with_nothing_under_it_is_a_step() {
    let joins = |rise: f64| {
        let profile = [(0.0, 0.0), (5.0, 0.0), (5.05, rise), (10.0, rise)];
        let vertices = profile.into_iter().flat_map(|(x, z)| [0.0, 4.0].map(|y| Position::new(x, y, z)));
        let triangles = [0, 2, 4].into_iter().flat_map(|at| [[at, at + 2, at + 3], [at, at + 3, at + 1]]);
        let street =
            Body::new(Form::Mesh(TriangleMesh::new(vertices.collect(), triangles.collect()).unwrap()));
        drive(&Router::new(&world(&[street], wheels())).unwrap(), (1.0, 2.0), (9.0, 2.0), 0.3).keeps_radius
    };
    assert_eq!((joins(0.029), joins(0.035)), (true, false));
}

#[test]
fn a_robot_goes_over_a_hill_or_round_it_and_a_drone_takes_off_from_it() {
    let across = |slope: f64| {
        let router = Router::new(&world(&[hill()], wheels().with_max_slope(slope))).unwrap();
        drive(&router, (8.0, 10.0), (32.0, 10.0), 0.2).path.unwrap().points
    };
    let [over, round] = [60.0, 20.0].map(across);
    let highest = |points: &[Position]| points.iter().map(|at| at.z).fold(0.0, f64::max);
    assert_close(length_from_above(&over), 24.0, 1e-6);
    assert!(highest(&over) > 7.99 && highest(&round) < 2.5 && length_from_above(&round) > 27.0);

    let mut flown = world(&[hill(), as_mesh(&[block([2.0, 2.0, 1.9], [4.0, 4.0, 5.0])])], wheels());
    flown.ground_robot = None;
    let router = Router::new(&flown).unwrap();
    for (at, z) in [((8.0, 10.0), 2.0), ((20.0, 10.0), 8.0), ((3.0, 3.1), 5.0)] {
        assert_close(router.surface_at(at.into()).z, z, 1e-4);
    }
}

#[test]
fn an_end_stands_on_the_nearest_floor_or_the_lowest_that_the_start_reaches() {
    let pen = [[1.0, 5.0, 1.1, 7.0], [2.9, 5.0, 3.0, 7.0], [1.0, 5.0, 3.0, 5.1], [1.0, 6.9, 3.0, 7.0]];
    let mut bodies = storeys();
    bodies.extend(pen.map(|[x0, y0, x1, y1]| block([x0, y0, 0.0], [x1, y1, 1.5])));
    for router in routers(&bodies, wheels()) {
        let arrives = |goal: Stop| {
            let route = router.try_route_from(Stop::new((2.0, 1.0)), &[], goal, &bare(0.2), None).unwrap();
            let has_note = route.findings.iter().any(|finding| finding.code == FindingCode::OtherFloors);
            (route.path.unwrap_or_else(|| panic!("{:?}", route.notes)).points.last().unwrap().z, has_note)
        };
        assert_eq!(arrives(Stop::new((8.0, 6.0))), (0.0, true));
        assert_eq!(arrives(Stop::new((2.0, 6.0))), (2.5, true));
        assert_eq!(arrives(Position::new(8.0, 6.0, 1.9).into()), (2.5, false));
        let refusal =
            router.try_route((2.0, 1.0, 0.0).into(), &[], (1.05, 6.0, 0.0).into(), &bare(0.2), None);
        assert!(
            refusal.map_or_else(|cause| cause.code == FindingCode::EndInSolid, |route| route.path.is_none())
        );
    }
}

#[test]
fn stops_options_and_the_tolerance_work_between_storeys() {
    let mut bodies = storeys();
    bodies.push(block([6.0, 3.6, 2.5], [6.2, 6.5, 4.0]));
    let [router, _] = routers(&bodies, wheels());
    let (start, mut settings) = (Position::new(2.0, 6.0, 0.0), RouteSettings::new(0.2));
    (settings.options, settings.tolerance) = (true, 1.0);
    let route = router
        .route_via(start, &[Position::new(15.0, 7.0, 0.0).into()], (2.0, 3.05, 2.5).into(), &settings)
        .unwrap();
    route.assert_valid(&router);
    let points = &route.path.as_ref().unwrap().points;
    assert!(route.keeps_radius && points[route.stops[0]] == Position::new(15.0, 7.0, 0.0));
    assert!(points[points.len() - 1].distance((2.0, 3.2, 2.5).into()) < 1e-3);
    let widths: Vec<_> =
        route.options.iter().map(|option| (10.0 * option.narrowest.unwrap()).round()).collect();
    assert_eq!(widths, [6.0, 15.0]);
    assert!(route.options.iter().all(|option| option.points.last() == points.last()));
}

#[test]
fn equal_storeys_each_have_their_own_gates_and_a_zone_blocks_them_all() {
    let storey =
        |z: f64| [block([0.0, 0.0, z - 0.2], [12.0, 6.0, z]), block([5.0, 0.0, z], [5.2, 4.0, z + 2.8])];
    let mut scene = world(&[0.0, 3.0, 6.0].map(storey).concat(), wheels());
    let doors = passages(&scene).gates().iter().filter(|gate| (gate.width - 2.0).abs() < 1e-3).count();
    assert_eq!(doors, 3);
    scene.obstacles.push(Obstacle::new([(4.0, 4.0), (6.0, 4.0), (6.0, 7.0), (4.0, 7.0)]));
    let router = Router::new(&scene).unwrap();
    assert!(
        [0.0, 3.0, 6.0]
            .iter()
            .all(|&z| !router.connects((2.0, 2.0, z).into(), (10.0, 2.0, z).into(), 0.0).unwrap())
    );
    let open = router.updated(&[], &[6]).unwrap();
    assert!(open.connects((2.0, 2.0, 3.0).into(), (10.0, 2.0, 3.0).into(), 0.9).unwrap());
}

#[test]
fn a_floor_is_assumed_only_under_walls_alone_and_a_roof_is_never_taken_for_one() {
    let mut options = ImportOptions::default();
    options.robot_height = Some(1.0);
    let opened = |bodies: &[Body]| Opened::from_bodies([as_mesh(bodies)], None, &options).unwrap();
    let is_assumed = |notes: &[String]| notes.iter().any(|note| note.contains("assumed"));
    let mut bodies =
        vec![block([0.0, -0.2, 0.0], [12.0, 0.0, 2.5]), block([0.0, 6.0, 0.0], [12.0, 6.2, 2.5])];
    let walls = opened(&bodies);
    assert!(is_assumed(&walls.notes) && walls.scene.plan_height() == Some(0.0));

    // A narrow deck covers little of its world, but the start is on it.
    let mut deck =
        opened(&[block([0.0, 0.0, 1.0], [1.0, 12.0, 1.2]), block([1.0, 0.0, 1.0], [12.0, 1.0, 1.2])]).scene;
    let notes = deck.choose_floors(&[Stop::new((0.5, 11.0)), Stop::new((11.0, 0.5))]).unwrap().unwrap();
    assert!(
        !is_assumed(&notes)
            && !Router::new(&deck)
                .unwrap()
                .connects((0.5, 11.0, 0.0).into(), (6.0, 6.0, 0.0).into(), 0.0)
                .unwrap()
    );

    bodies.push(block([0.0, -0.2, 2.5], [12.0, 6.2, 2.7]));
    let mut shed = opened(&bodies).scene;
    assert_refused(shed.choose_floors(&[Stop::new((2.0, 2.0))]), &["may be a roof", "`ground_height`"]);
    for (z, is_indoors) in [(0.0, true), (2.7, false)] {
        let start = Position::new(2.0, 2.0, z);
        shed.choose_floors(&[start.into()]).unwrap();
        let route =
            valid_route(&Router::new(&shed).unwrap(), start, Position { x: 10.0, ..start }, &bare(0.2));
        assert_eq!((shed.bottomless, route.path.unwrap().points[1].z < 1.0), (!is_indoors, is_indoors));
    }
}

#[test]
fn a_scene_with_floors_is_saved_as_version_3_and_a_bad_robot_is_refused() {
    let mut scene = world(&storeys(), wheels());
    scene.storey = Some(2.5);
    let text = scene.to_ron();
    assert!(text.contains("version: 3") && Scene::from_ron(&text).unwrap() == scene);
    assert_eq!(Router::new(&scene).unwrap().surface_at((8.0, 6.0).into()).z, 2.5);
    assert_refused(
        Scene::from_ron(&text.replace("max_slope: 20.0", "max_slope: 90.0")),
        &["max_slope", "90"],
    );
    assert_refused(Scene::from_ron(&text.replace("step_height: 0.03", "step_height: 1.0")), &["step_height"]);
}

#[test]
fn a_trim_that_is_narrower_than_the_gap_does_not_open_the_side_of_a_ramp() {
    for width in [0.002, 0.01, 0.015, 0.02] {
        let mut bodies = storeys();
        bodies.push(block([4.0, 2.0, 0.0], [7.0, 2.0 + width, 0.02]));
        for router in routers(&bodies, wheels()) {
            let route = valid_route(&router, (6.0, 2.5, 0.0).into(), (6.0, 1.5, 0.5).into(), &bare(0.2));
            assert!(route.shortest > Some(3.8), "{width}: {:?}", route.shortest);
        }
    }
}
