//! Routes and plans in random buildings, held to the buildings' own triangles.

use std::sync::Arc;

use ptopp::{
    Body, Form, GroundRobot, ObjectiveKind, Planner, Position, RouteSettings, Router, Scene, Search,
    Settings, Voxels,
};

use super::buildings::{HEIGHT, Judge, Lattice, building, robot};
use super::{as_mesh, bare, block, length_from_above, world};
use crate::support::{Random, assert_close, assert_saw, passages, seeds, valid_route};

struct Trial {
    scene: Scene,
    router: Router,
    judge: Judge,
    lattice: Lattice,
    random: Random,
}

impl Trial {
    /// Every other building is one mesh, and the rest are solids.
    fn new(seed: u64) -> Self {
        let bodies = building(seed);
        let scene =
            world(&if seed.is_multiple_of(2) { vec![as_mesh(&bodies)] } else { bodies.clone() }, robot());
        let (passages, judge) = (passages(&scene), Judge::new(&bodies));
        passages.assert_valid();
        let router = Router::from_passages(Arc::new(passages)).unwrap();
        Self { scene, router, lattice: Lattice::new(&judge), judge, random: Random::new(seed) }
    }

    /// A radius, two places that it surely joins, and the length of a way between them.
    fn query(&mut self) -> (f64, [Position; 2], f64) {
        let (radius, lattice) = (self.random.between(0.05, 0.4), &self.lattice);
        let fits = |place: usize| lattice.room[place] >= radius + 0.01;
        let roomy: Vec<_> = (0..lattice.places.len()).filter(|&place| fits(place)).collect();
        let start = roomy[self.random.below(roomy.len())];
        let distances = lattice.distances(&[start], fits);
        let reached: Vec<_> = roomy.into_iter().filter(|&place| distances[place].is_finite()).collect();
        let goal = reached[self.random.below(reached.len())];
        (radius, [start, goal].map(|place| lattice.places[place]), distances[goal])
    }
}

#[test]
fn a_route_keeps_to_the_floors_and_is_no_longer_than_a_lattice_path() {
    let mut between_storeys = 0;
    for seed in seeds(12) {
        let mut trial = Trial::new(seed);
        for turn in 0..6 {
            let (radius, [start, goal], known) = trial.query();
            let context = format!("seed {seed}, radius {radius}, from {start:?} to {goal:?}");
            let route = valid_route(&trial.router, start, goal, &bare(radius));
            let shortest = route.shortest.unwrap_or_else(|| panic!("{context}: {:?}", route.notes));
            assert!(route.keeps_radius && shortest <= known + 1e-6, "{context}: {shortest} is over {known}");
            let back = valid_route(&trial.router, goal, start, &bare(radius));
            assert_close(back.shortest.unwrap(), shortest, 1e-4);

            let with_margin = valid_route(&trial.router, start, goal, &RouteSettings::new(radius));
            let path = if turn % 2 == 0 { &route } else { &with_margin }.path.as_ref().unwrap();
            assert!(with_margin.keeps_radius && path.clearance >= radius - 1e-6, "{context}");
            assert!(path.points[path.points.len() - 1].distance(goal) < 1e-4, "{context}");
            assert!(
                path.length >= length_from_above(&path.points)
                    && length_from_above(&path.points) >= shortest - 1e-4
            );
            // The clearance that it claims is held to the triangles too.
            assert_eq!(trial.judge.fault(&path.points, path.clearance.min(2.0 * radius)), None, "{context}");
            between_storeys += usize::from((start.z - goal.z).abs() > HEIGHT);
        }
    }
    assert_saw(between_storeys, 15, "routes between storeys");
}

#[test]
fn the_largest_radius_is_the_last_that_has_a_route() {
    let mut at_gates = 0;
    for seed in seeds(12) {
        let mut trial = Trial::new(seed + 1000);
        for _ in 0..6 {
            let (radius, [start, goal], _) = trial.query();
            let largest = trial.router.largest_radius(start, goal).unwrap().unwrap();
            let context = format!("seed {}, radius {largest}, from {start:?} to {goal:?}", seed + 1000);
            assert!(
                largest >= radius && !trial.router.connects(start, goal, 1.001 * largest).unwrap(),
                "{context}"
            );
            let route = valid_route(&trial.router, start, goal, &bare(0.999 * largest));
            assert!(route.keeps_radius, "{context}: {:?}", route.notes);
            assert_eq!(
                trial.judge.fault(&route.path.as_ref().unwrap().points, 0.999 * largest),
                None,
                "{context}"
            );
            at_gates += usize::from(route.widths().iter().any(|width| (width / 2.0 - largest).abs() < 1e-4));
        }
    }
    assert_saw(at_gates, 10, "routes that a gate limits");
}

#[test]
fn every_planner_keeps_to_the_floors_and_none_beats_the_exact_one() {
    let mut sampled = 0;
    for seed in seeds(6) {
        let mut trial = Trial::new(seed + 2000);
        let (radius, [start, goal], _) = trial.query();
        (trial.scene.start, trial.scene.goal) = (Some(start), Some(goal));
        let radius = if seed % 3 == 0 { 0.0 } else { radius };
        let runs = [
            (Planner::Cells, ObjectiveKind::Mpw),
            (Planner::Cells, ObjectiveKind::Clearance),
            (Planner::RrtStar, ObjectiveKind::Mpw),
            (Planner::PrmStar, ObjectiveKind::Mpw),
        ];
        let mut widest = None;
        for (planner, objective) in runs {
            let mut settings = Settings::new(planner, objective);
            (settings.radius, settings.refine, settings.samples) = (radius, true, Some(2500));
            let context = format!("seed {}, {planner:?} {objective:?}, radius {radius}", seed + 2000);
            let mut search = Search::new(&trial.scene, trial.router.passages().clone(), &settings)
                .unwrap_or_else(|cause| panic!("{context}, from {start:?} to {goal:?}: {cause}"));
            search.run();
            let plan = search.plan().unwrap_or_else(|cause| panic!("{context}: {cause}"));
            assert!(plan.path.is_some() || planner != Planner::Cells, "{context}: {:?}", plan.notes);
            for path in plan.path.iter().chain(&plan.refined) {
                assert_eq!(trial.judge.fault(&path.points, radius), None, "{context}");
                assert!(path.points[path.points.len() - 1].distance(goal) < 1e-4, "{context}");
                let narrowest = path.narrowest(1).first().copied().unwrap_or(f64::INFINITY);
                assert!(narrowest <= *widest.get_or_insert(narrowest) + 1e-9, "{context}");
            }
            sampled += usize::from(planner != Planner::Cells && plan.path.is_some());
        }
    }
    assert_saw(sampled, 9, "sampled paths");
}

#[test]
fn any_heap_of_shapes_is_prepared_and_routes_keep_their_promises() {
    let mut solved = 0;
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        // On a coarse grid, faces touch and lie in each other.
        let grid = [0.5, 0.1, 1e-9][random.below(3)];
        let mut number = |low: f64, high: f64| (random.between(low, high) / grid).round() * grid;
        let mut bodies = vec![block([0.0, 0.0, -0.5], [8.0, 8.0, 0.0])];
        for index in 0..40 {
            let size = [number(0.5, 4.0), number(0.5, 2.0), number(0.5, 1.0) / 4.0];
            let form = match index % 8 {
                0 => Form::Cylinder { radius: size[1] / 2.0, length: size[2] },
                1 => Form::Voxels(
                    Voxels::new(0.125, (0..9).map(|at| [at, at % 2, at, 2, 8, 1]).collect()).unwrap(),
                ),
                _ => Form::Box { size },
            };
            let turn = [
                0.0,
                15.0 * number(-1.5, 1.5) * f64::from(index % 2),
                90.0 * number(0.0, 2.0) * f64::from(index % 3),
            ];
            bodies.push(
                Body::new(form).at((number(0.0, 8.0), number(0.0, 8.0), number(0.0, 2.0))).turned(turn),
            );
        }
        let robot =
            GroundRobot::new(0.5).with_step_height([0.0, 0.125, 0.3][random.below(3)]).with_max_slope(30.0);
        let passages = passages(&world(&if seed % 2 == 0 { vec![as_mesh(&bodies)] } else { bodies }, robot));
        passages.assert_valid();
        let router = Router::from_passages(Arc::new(passages)).unwrap();
        for _ in 0..10 {
            let radius = random.between(-0.05, 0.2).max(0.0);
            let mut place = || {
                Position::new(random.between(0.0, 8.0), random.between(0.0, 8.0), random.between(0.0, 2.0))
            };
            let [start, goal] = [place(), place()].map(|at| router.nearest_fit(at, radius).unwrap().unwrap());
            if router.connects(start, goal, radius).unwrap() {
                let route = valid_route(&router, start, goal, &RouteSettings::new(radius));
                let last = route.path.as_ref().and_then(|path| path.points.last());
                let context =
                    format!("seed {seed}, radius {radius}, from {start:?} to {goal:?}: {:?}", route.notes);
                assert!(
                    route.keeps_radius && last.is_some_and(|last| last.distance(goal) < 1e-3),
                    "{context}"
                );
                solved += 1;
            }
        }
    }
    assert_saw(solved, 30, "routes");
}
