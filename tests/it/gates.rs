//! Gates and cells of scenes small enough to work out on paper.

use ptopp::{Detection, Detector, Gate, Obstacle, Passages, Point, Rule, Scene, Solid};

use crate::support::{assert_refused, passages, rect, room};

fn between(scene: &Scene, one: usize, other: usize) -> Vec<Gate> {
    let pair = [Solid::Obstacle(one), Solid::Obstacle(other)];
    let mut gates = passages(scene).gates().to_vec();
    gates.retain(|gate| gate.between == pair || gate.between == [pair[1], pair[0]]);
    gates
}

fn ends(gates: &[Gate]) -> Vec<[f64; 4]> {
    gates.iter().map(|gate| [gate.a.x, gate.a.y, gate.b.x, gate.b.y]).collect()
}

fn detection(rule: Rule, detector: Detector) -> Detection {
    let mut detection = Detection::default();
    (detection.rule, detection.detector) = (rule, detector);
    detection
}

#[test]
fn an_empty_world_is_one_cell() {
    let found = passages(&room([]));
    assert!(found.gates().is_empty());
    assert_eq!(found.cells().iter().map(|cell| cell.area).collect::<Vec<_>>(), [10_000.0]);
}

#[test]
fn a_covered_world_has_no_cell() {
    let found = passages(&room([rect(-5.0, -5.0, 105.0, 105.0)]));
    assert!(found.gates().is_empty() && found.cells().is_empty());
}

#[test]
fn a_box_has_a_gate_to_each_wall() {
    let found = passages(&room([rect(30.0, 40.0, 60.0, 60.0)]));
    let expected = [[0., 50., 30., 50.], [45., 0., 45., 40.], [45., 60., 45., 100.], [60., 50., 100., 50.]];
    assert_eq!(ends(found.gates()), expected);
    let mut areas: Vec<_> = found.cells().iter().map(|cell| cell.area.round()).collect();
    areas.sort_by(f64::total_cmp);
    assert_eq!(areas, [2100.0, 2100.0, 2600.0, 2600.0]);
}

#[test]
fn between_parallel_faces_the_gate_is_in_the_middle_of_their_overlap() {
    let scene = room([rect(20.0, 20.0, 40.0, 60.0), rect(46.0, 50.0, 70.0, 80.0)]);
    assert_eq!(ends(&between(&scene, 0, 1)), [[40.0, 55.0, 46.0, 55.0]]);
}

#[test]
fn a_doorway_in_one_obstacle_is_a_gate() {
    let outside = [(48., 24.), (48., 20.), (20., 20.), (20., 80.), (80., 80.), (80., 20.), (53., 20.)];
    let inside = [(53., 24.), (76., 24.), (76., 76.), (24., 76.), (24., 24.)];
    let mut doors = between(&room([Obstacle::new(outside.into_iter().chain(inside))]), 0, 0);
    doors.retain(|gate| gate.width < 10.0);
    assert_eq!(ends(&doors), [[48.0, 22.0, 53.0, 22.0]]);
}

#[test]
fn an_obstacle_in_a_hole_has_gates_to_its_sides() {
    let mut frame = rect(10.0, 10.0, 90.0, 90.0);
    frame.holes.push(rect(20.0, 20.0, 80.0, 80.0).footprint);
    let gates = between(&room([frame, rect(40.0, 45.0, 60.0, 55.0)]), 0, 1);
    assert_eq!(gates.iter().map(|gate| gate.width).collect::<Vec<_>>(), [20.0, 25.0, 25.0, 20.0]);
}

#[test]
fn boxes_that_meet_at_a_corner_leave_no_gate_and_no_way_through() {
    let scene = room([rect(40.0, 0.0, 50.0, 50.0), rect(50.0, 50.0, 60.0, 100.0)]);
    assert!(between(&scene, 0, 1).is_empty());
    let found = passages(&scene);
    assert!(found.cells().len() >= 2 && found.cells().iter().all(|cell| cell.area <= 4500.0));
}

#[test]
fn a_point_on_the_rim_of_the_disc_removes_the_gate() {
    let with_tip = |y: f64| {
        room([
            Obstacle::new([(40.0, 50.0), (20.0, 55.0), (20.0, 45.0)]),
            Obstacle::new([(60.0, 50.0), (80.0, 55.0), (80.0, 45.0)]),
            Obstacle::new([(50.0, y), (55.0, 80.0), (45.0, 80.0)]),
        ])
    };
    assert!(between(&with_tip(60.0), 0, 1).is_empty());
    assert_eq!(ends(&between(&with_tip(60.001), 0, 1)), [[40.0, 50.0, 60.0, 50.0]]);
}

#[test]
fn a_mid_air_gate_stands_on_its_blocker_and_ends_with_its_lower_side() {
    let mut scene = room([
        rect(20.0, 40.0, 30.0, 60.0).with_height(50.0),
        rect(70.0, 40.0, 80.0, 60.0).with_height(35.0),
        rect(45.0, 45.0, 55.0, 55.0).with_height(12.0),
    ]);
    assert!(between(&scene, 0, 1).is_empty(), "a planar scene ignores heights");
    scene.altitude = Some((0.0, 30.0));
    let [gate] = &between(&scene, 0, 1)[..] else { panic!("not one gate") };
    assert_eq!((gate.a, gate.width, gate.bottom, gate.top), (Point::new(30.0, 50.0), 40.0, 12.0, 35.0));
    assert_eq!(gate.blocker, Some(Solid::Obstacle(2)));
    let found = passages(&scene);
    let index = found.gates().iter().position(|other| other == gate).unwrap();
    assert!(found.footprint_cells()[2].virtual_sides.contains(&index));

    let mut ground_only = Detection::default();
    ground_only.ground_only = true;
    let ground: Vec<_> = found.gates().iter().filter(|gate| gate.is_ground()).cloned().collect();
    assert!(!ground.is_empty());
    assert_eq!(Passages::new(&scene, ground_only).unwrap().gates(), ground);
}

#[test]
fn the_rules_differ_in_what_must_be_free() {
    let has_gate = |third: Obstacle, rule: Rule| {
        let scene = room([rect(30.0, 20.0, 45.0, 80.0), rect(55.0, 20.0, 70.0, 80.0), third]);
        let found = Passages::new(&scene, detection(rule, Detector::Exact)).unwrap();
        found.gates().iter().any(|gate| gate.between == [Solid::Obstacle(0), Solid::Obstacle(1)])
    };
    let rules = [Rule::Region, Rule::Disc, Rule::Segment, Rule::Visibility];
    let by_rule = |y: f64| rules.map(|rule| has_gate(rect(49.0, y, 51.0, y + 2.0), rule));
    assert_eq!(by_rule(85.0), [true, true, true, true]);
    assert_eq!(by_rule(70.0), [false, true, true, true]);
    assert_eq!(by_rule(52.0), [false, false, false, true]);
    assert_eq!(by_rule(49.0), [false, false, false, false]);
}

#[test]
fn the_papers_variants_refuse_what_they_are_not_defined_for() {
    let ell = Obstacle::new([(20., 20.), (60., 20.), (60., 30.), (30., 30.), (30., 60.), (20., 60.)]);
    let scenes = [
        (room([ell]), "obstacle 0 is not convex"),
        (room([rect(20.0, 20.0, 40.0, 40.0), rect(40.0, 40.0, 60.0, 60.0)]), "obstacle 0 touches obstacle 1"),
        (room([rect(0.0, 20.0, 40.0, 40.0)]), "obstacle 0 touches a wall"),
    ];
    let variants = [
        (detection(Rule::Region, Detector::Exact), "region rule"),
        (detection(Rule::Segment, Detector::Exact), "segment rule"),
        (detection(Rule::Visibility, Detector::BruteForce), "visibility rule"),
        (detection(Rule::Disc, Detector::Delaunay), "Delaunay detector"),
    ];
    for (scene, fault) in &scenes {
        for (detection, variant) in variants {
            assert_refused(Passages::new(scene, detection), &[variant, fault]);
        }
    }
}
