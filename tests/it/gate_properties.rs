//! What holds of the gates and cells of any world.

use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;
use ptopp::{Bounds, Detection, Detector, Gate, Obstacle, Passages, Point, Rule, Scene};

use crate::support::{Random, assert_saw, passages, rect, room};
use crate::worlds::{self, every_kind, far_away, mapped};

const SEEDS: u64 = 12;

/// Asserts that `found`, with its ends moved `back`, has the places and heights of `expected`.
#[track_caller]
fn assert_same_gates(name: &str, expected: &[Gate], found: &[Gate], back: impl Fn(Point) -> Point) {
    assert!(!expected.is_empty(), "{name}: there is no gate to compare");
    let near = |one: Point, other: Point| back(one).distance(other) < 1e-5;
    let same = |one: &Gate, other: &Gate| {
        (one.bottom, one.top) == (other.bottom, other.top)
            && (near(one.a, other.a) && near(one.b, other.b) || near(one.a, other.b) && near(one.b, other.a))
    };
    let missing: Vec<_> = expected.iter().filter(|gate| !found.iter().any(|ours| same(ours, gate))).collect();
    let extra: Vec<_> = found.iter().filter(|ours| !expected.iter().any(|gate| same(ours, gate))).collect();
    assert!(missing.is_empty() && extra.is_empty(), "{name}:\nmissing {missing:?}\nextra {extra:?}");
    assert_eq!(found.len(), expected.len(), "{name}: a gate is there twice");
}

fn detect(scene: &Scene, rule: Rule, detector: Detector) -> Vec<Gate> {
    let mut detection = Detection::default();
    (detection.rule, detection.detector) = (rule, detector);
    Passages::new(scene, detection).unwrap().gates().to_vec()
}

#[test]
fn the_fast_detector_equals_brute_force() {
    for (name, scene) in every_kind(SEEDS) {
        let expected = detect(&scene, Rule::Disc, Detector::BruteForce);
        assert!(expected.len() > 3, "{name}");
        assert_same_gates(&name, &expected, passages(&scene).gates(), |end| end);
    }
}

/// The segment rule's brute force pairs whole obstacles and uses no mesh, so it shares nothing with the default.
#[test]
fn on_convex_fields_the_gates_are_those_of_whole_obstacles() {
    for seed in 0..2 * SEEDS {
        let (name, scene) = (format!("seed {seed}"), worlds::convex(seed, seed % 2 == 1));
        let by_pairs = detect(&scene, Rule::Segment, Detector::BruteForce);
        assert_same_gates(&name, &by_pairs, passages(&scene).gates(), |end| end);
        let by_region = detect(&scene, Rule::Region, Detector::BruteForce);
        assert_same_gates(&name, &by_region, &detect(&scene, Rule::Region, Detector::Exact), |end| end);
    }
}

#[test]
fn the_gates_at_a_height_are_those_of_the_planar_layer() {
    for (name, scene) in every_kind(SEEDS).filter(|(_, scene)| scene.is_spatial()) {
        let all = passages(&scene);
        for z in [0.0, 10.0, 15.0, 25.0] {
            let mut layer = scene.clone();
            layer.altitude = None;
            layer.obstacles.retain(|obstacle| obstacle.height.unwrap() > z);
            let mut cut = all.gates().to_vec();
            cut.retain(|gate| (gate.bottom..gate.top).contains(&z));
            cut.iter_mut().for_each(|gate| (gate.bottom, gate.top) = (0.0, f64::INFINITY));
            assert_same_gates(&format!("{name}, at {z}"), passages(&layer).gates(), &cut, |end| end);
        }
    }
}

#[test]
fn moving_scaling_or_mirroring_changes_no_gate() {
    type Map = fn(Point) -> Point;
    let maps: [(&str, Map, Map); 4] = [
        ("moved", far_away, |point| point - far_away(Point::default())),
        ("shrunk", |point| point * 1e-3, |point| point * 1e3),
        ("grown", |point| point * 7e3, |point| point * 7e3f64.recip()),
        ("mirrored", |point| Point::new(point.y, point.x), |point| Point::new(point.y, point.x)),
    ];
    for (name, scene) in every_kind(SEEDS).filter(|(name, _)| !name.starts_with("far")) {
        let original = passages(&scene);
        for (change, forth, back) in maps {
            let (name, changed) = (format!("{name}, {change}"), passages(&mapped(&scene, forth)));
            assert_same_gates(&name, original.gates(), changed.gates(), back);
            assert_eq!(changed.cells().len(), original.cells().len(), "{name}");
        }
    }
}

#[test]
fn reordering_obstacles_and_corners_changes_no_gate() {
    let mut random = Random::new(0);
    for (name, scene) in every_kind(SEEDS) {
        let mut shuffled = scene.clone();
        for index in 0..scene.obstacles.len() {
            let ring = &mut shuffled.obstacles[index].footprint;
            ring.rotate_left(random.below(3));
            ring.reverse();
            shuffled.obstacles.swap(index, random.below(index + 1));
        }
        assert_same_gates(&name, passages(&scene).gates(), passages(&shuffled).gates(), |end| end);
    }
}

#[test]
fn cutting_an_obstacle_in_two_changes_no_gate() {
    for seed in 0..2 * SEEDS {
        let whole = worlds::on_grid(seed, seed % 2 == 1);
        let halves = |obstacle: &Obstacle| match obstacle.footprint[..] {
            [low, _, high, _] => {
                [rect(low.x, low.y, low.x + 3.0, high.y), rect(low.x + 3.0, low.y, high.x, high.y)]
                    .map(|half| half.with_height(obstacle.height.unwrap()))
                    .to_vec()
            }
            _ => vec![obstacle.clone()],
        };
        let mut cut = whole.clone();
        cut.obstacles = whole.obstacles.iter().flat_map(halves).collect();
        let name = format!("seed {seed}");
        assert_same_gates(&name, passages(&whole).gates(), passages(&cut).gates(), |end| end);
    }
}

/// By polygon clipping, which shares nothing with the mesh.
fn free_area(scene: &Scene) -> f64 {
    let local = |ring: &Vec<Point>| -> Vec<[f64; 2]> {
        ring.iter().map(|&corner| corner - scene.bounds.min).map(|corner| [corner.x, corner.y]).collect()
    };
    let size = scene.bounds.size();
    let mut free = vec![vec![vec![[0.0, 0.0], [size.x, 0.0], [size.x, size.y], [0.0, size.y]]]];
    for obstacle in &scene.obstacles {
        let rings: Vec<_> = std::iter::once(&obstacle.footprint).chain(&obstacle.holes).map(local).collect();
        free = free.overlay(&rings, OverlayRule::Difference, FillRule::EvenOdd);
    }
    let sides = free.iter().flatten().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    sides.map(|(from, to)| from[0] * to[1] - from[1] * to[0]).sum::<f64>().abs() / 2.0
}

#[test]
fn cells_tile_the_free_ground_and_compound_cells_the_world() {
    let (mut ground, mut mid_air) = (0, 0);
    for (name, scene) in every_kind(SEEDS) {
        let (found, world) = (passages(&scene), scene.bounds.size().x * scene.bounds.size().y);
        found.assert_valid();
        let [free, solid] = [found.cells(), found.footprint_cells()]
            .map(|cells| cells.iter().map(|cell| cell.area).sum::<f64>());
        assert!((free - free_area(&scene)).abs() < 1e-6 * world, "{name}: {free}, not {}", free_area(&scene));
        assert!((free + solid - world).abs() < 1e-9 * world, "{name}");
        assert!(found.cells().iter().all(|cell| cell.area > 1e-12 * world), "{name}: a sliver is a cell");
        for (index, gate) in found.gates().iter().enumerate() {
            let beside = found.cells().iter().filter(|cell| cell.gates.contains(&index)).count();
            let compound = found.cells().iter().chain(found.footprint_cells());
            let below = compound.filter(|cell| cell.virtual_sides.contains(&index)).count();
            let is_listed = if gate.is_ground() { (1..=2).contains(&beside) } else { below > 0 };
            assert!(is_listed, "{name}: {gate:?} is beside {beside} cells and above {below}");
            *if gate.is_ground() { &mut ground } else { &mut mid_air } += 1;
        }
    }
    assert_saw(ground, 1000, "ground gates");
    assert_saw(mid_air, 200, "mid-air gates");
}

/// Such rows make fans and needles, so the detector refines its mesh.
#[test]
fn dense_rows_beside_open_ground_equal_brute_force() {
    for (seed, spatial) in [(0, false), (1, true)] {
        let mut random = Random::new(seed);
        let mut row: Vec<_> =
            (0..70).map(|index| f64::from(index) * 0.25).map(|y| rect(0.0, y, 30.0, y + 0.1)).collect();
        row.iter_mut().for_each(|wall| wall.height = Some(random.between(1.0, 30.0)));
        let place = |Point { x, y }| Point::new(45.0 + 0.8 * x - 0.6 * y, 30.0 + 0.6 * x + 0.8 * y);
        for mut scene in
            [mapped(&room(row.clone()), place), mapped(&room(row), |at| at + Point::new(2.0, 40.0))]
        {
            (scene.bounds, scene.altitude) = (room([]).bounds, spatial.then_some((0.0, 25.0)));
            let expected = detect(&scene, Rule::Disc, Detector::BruteForce);
            assert_same_gates(&format!("seed {seed}"), &expected, passages(&scene).gates(), |end| end);
        }
    }
}

/// Floods downhill would cover the world, so the detector turns to its tree of heights.
#[test]
fn fields_that_slope_equal_whole_obstacles() {
    for seed in 0..3 {
        let mut field = ptopp::RandomField::default();
        (field.seed, field.count, field.sides) = (seed, 400, (8.0, 30.0));
        let mut scene = Scene::paper_world(true);
        scene.scatter(&field).unwrap();
        let summit = Point::new(500.0 * seed as f64, 300.0);
        scene
            .obstacles
            .iter_mut()
            .for_each(|one| one.height = Some(1200.0 - one.footprint[0].distance(summit)));
        let by_pairs = detect(&scene, Rule::Segment, Detector::BruteForce);
        assert_same_gates(&format!("seed {seed}"), &by_pairs, passages(&scene).gates(), |end| end);
    }
}

/// Between parallel and plainly askew, rounding decides where the gate stands, but there must be one.
#[test]
fn a_corridor_has_its_gate_however_nearly_parallel_its_sides() {
    let mut random = Random::new(0);
    for round in 0..10_000 {
        let (wobble, (sin, cos)) =
            (10f64.powf(random.between(-15.0, -3.0)), (f64::from(round % 3) * 0.4).sin_cos());
        let mut side = |from: f64, near: f64, far: f64| {
            let pieces = 1 + random.below(4) as u32;
            let along = (0..=pieces).map(|piece| from + 40.0 * f64::from(piece) / f64::from(pieces));
            let face: Vec<_> = along.map(|x| (x, near + wobble * random.between(-1.0, 1.0))).collect();
            Obstacle::new(face.into_iter().chain([(from + 40.0, far), (from, far)]))
        };
        let shift = [0.0, 5.0, 40.0 - wobble, 40.0][round as usize % 4];
        let sides = [side(-20.0, -1.0, -9.0), side(shift - 20.0, 1.0, 9.0)];
        let mut scene = mapped(&room(sides), |Point { x, y }| {
            Point::new(50.0 + cos * x - sin * y, 50.0 + sin * x + cos * y)
        });
        (scene.bounds, scene.altitude) = (Bounds::new((-50.0, -50.0), (150.0, 150.0)), Some((0.0, 25.0)));
        scene.obstacles[random.below(2)].height = Some(10.0);
        let scene = if round % 5 == 0 { mapped(&scene, far_away) } else { scene };
        let has_gate =
            passages(&scene).gates().iter().any(|gate| (gate.width - 2.0).abs() < 2.0 * wobble + 1e-6);
        assert!(has_gate, "round {round}, wobble {wobble:e}: {}", scene.to_ron());
    }
}
