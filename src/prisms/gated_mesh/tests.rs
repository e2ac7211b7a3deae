use super::*;
use crate::geometry::Bounds;
use crate::geometry::random::Random;
use crate::passages::Passages;
use crate::prisms::cells::{self, Regions};
use crate::prisms::detect;
use crate::scene::{Detection, Obstacle};

/// Boxes that overlap each other and the walls. Unturned, they stand on a grid and have few heights.
fn boxes(random: &mut Random, turned: bool, spatial: bool) -> Scene {
    let obstacle = |_| {
        let [x, y, width, depth] = [20, 20, 2, 3].map(|count| 5.0 * random.below(count) as f64);
        let turn = if turned { random.unit() * 3.0 } else { 0.0 };
        Obstacle::rectangle(Point::new(x, y), Point::new(width + 5.0, depth + 5.0) * 2.0, turn)
            .with_height(10.0 * (1 + random.below(3)) as f64 + turn)
    };
    Scene {
        obstacles: (0..12).map(obstacle).collect(),
        altitude: spatial.then_some((0.0, 25.0)),
        ..Scene::new(Bounds::new((0.0, 0.0), (100.0, 100.0)))
    }
}

#[test]
fn the_walk_equals_testing_every_gate_and_every_face() {
    let (mut free_moves, mut crossings) = (0, 0);
    for seed in 0..48 {
        let mut random = Random::new(seed);
        let scene = boxes(&mut random, seed & 1 == 0, seed & 2 == 0);
        let passages = Passages::new(&scene, Detection::default()).unwrap();
        let ceiling = scene.altitude.map_or(f64::INFINITY, |band| band.1);
        let by_cells = CrossingRule {
            ceiling,
            radius: 0.0,
            open_gates: seed & 4 == 0,
            traversal: Traversal::Cells,
            closed_up_to: 0.0,
        };
        let by_all = CrossingRule { traversal: Traversal::AllGates, ..by_cells };
        let space = &passages.prisms().unwrap().space;
        let mut position =
            || (Point::new(random.unit(), random.unit()) * 100.0).at(random.between(scene.band()));
        for _ in 0..600 {
            let (Some(from), to) = (space.site(position()), position()) else { continue };
            let (mut walked, mut tested, mut between_sites) = (Vec::new(), Vec::new(), Vec::new());
            let reached = space.move_to(from, to, &by_cells, &mut walked);
            let clearance = passages.distances().along(from.position, to);
            assert_eq!(reached.is_some(), clearance > 1e-9, "seed {seed}: {from:?} to {to:?}");
            let Some(to) = reached else { continue };
            assert!(space.passes(from, to, &by_all, &mut tested));
            assert!(space.passes(to, from, &by_cells, &mut between_sites));
            for gates in [&mut walked, &mut tested, &mut between_sites] {
                gates.sort_unstable();
            }
            assert_eq!((&walked, &between_sites), (&tested, &tested), "seed {seed}: {from:?} to {to:?}");
            (free_moves, crossings) = (free_moves + 1, crossings + walked.len());
        }
    }
    assert!(free_moves > 3000 && crossings > 3000, "{free_moves} moves crossed {crossings} gates");
}

#[test]
fn no_move_slips_between_boxes_that_meet_at_a_corner() {
    let square = |x: f64| Obstacle::rectangle(Point::new(x, x), Point::new(20.0, 20.0), 0.0);
    let scene = Scene {
        obstacles: vec![square(40.0), square(60.0)],
        ..Scene::new(Bounds::new((0.0, 0.0), (100.0, 100.0)))
    };
    let space = Passages::new(&scene, Detection::default()).unwrap().prisms().unwrap().space.clone();
    let rule = CrossingRule {
        radius: 0.0,
        ceiling: f64::INFINITY,
        open_gates: false,
        traversal: Traversal::Cells,
        closed_up_to: 0.0,
    };
    let ends = [(42.0, 58.0), (58.0, 42.0)].map(|(x, y)| space.site(Position::new(x, y, 0.0)).unwrap());
    assert!(!space.passes(ends[0], ends[1], &rule, &mut Vec::new()));
    assert!(!space.passes(ends[1], ends[0], &rule, &mut Vec::new()));
}

#[test]
fn standing_gates_in_the_mesh_equals_drawing_them() {
    for seed in 0..48 {
        let scene = boxes(&mut Random::new(seed), seed & 1 == 0, seed & 2 == 0);
        let terrain = Outlines::of(&scene).terrain().unwrap();
        let found = detect::fast(&terrain);
        let gates: Arc<[Gate]> = found.iter().map(|(gate, _)| gate.clone()).collect();
        let stood = GatedMesh::on(
            terrain.with_gates(&found).expect("no need to draw"),
            gates.clone(),
            |_| false,
            &[],
        );
        let drawn = GatedMesh::new(&scene, &gates, Gate::is_ground, |_| false).unwrap();
        let [stood, drawn] = [stood, drawn].map(|space| {
            let regions = Regions::cells(&space);
            let cells = cells::describe(&space, regions.count, |triangle| regions.of(triangle));
            let mut cells: Vec<_> =
                cells.into_iter().map(|cell| (cell.gates, (cell.area * 997.3) as u64)).collect();
            cells.sort();
            cells
        });
        assert!(!gates.is_empty(), "seed {seed} has no gate to stand");
        assert_eq!(stood, drawn, "seed {seed}");
    }
}
