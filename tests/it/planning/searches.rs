//! Driving a search: steps, history, roadmaps, objectives of one's own, and refusals.

use std::cmp::Ordering;
use std::sync::Arc;

use ptopp::ObjectiveKind::{Gpw, Length, Mpw};
use ptopp::Planner::{PrmStar, RrtStar};
use ptopp::{Move, Objective, Position, Roadmap, Rule, Scene, Search, Settings, Status};

use super::{PLANNERS, SAMPLING, across, example, planned, solved, with};
use crate::support::{assert_refused, passages, rect};

fn search(scene: &Scene, settings: &Settings) -> Search {
    Search::new(scene, Arc::new(passages(scene)), settings).unwrap()
}

#[test]
fn a_seed_gives_one_path_however_the_work_is_split() {
    let scene = example("random-field");
    for planner in SAMPLING {
        for k_nearest in [false, true] {
            let mut settings =
                with(planner, Gpw, |run| (run.samples, run.k_nearest) = (Some(1500), k_nearest));
            let (whole, mut stepped) = (solved(&scene, &settings), search(&scene, &settings).recording());
            while stepped.step() {
                if stepped.samples().is_multiple_of(400) {
                    stepped.plan().unwrap();
                }
            }
            assert_eq!((stepped.plan().unwrap().path.as_ref(), stepped.samples()), (Some(&whole), 1500));
            assert!(stepped.improvements().len() > 2, "{planner:?} reports as it goes");
            assert!(stepped.improvements().windows(2).all(|pair| pair[1].cost <= pair[0].cost));
            settings.seed = 1;
            assert_ne!(solved(&scene, &settings), whole);
        }
    }
}

#[test]
fn a_recorded_tree_is_a_tree_at_every_moment() {
    let mut search =
        search(&example("hidden-gap"), &with(RrtStar, Mpw, |run| run.samples = Some(600))).recording();
    search.run();
    let graph = search.graph();
    assert!(graph.edges.iter().any(|edge| edge.removed.is_some()));
    for moment in [1, 50, 333, 600] {
        let standing = graph
            .edges
            .iter()
            .filter(|edge| edge.added <= moment && edge.removed.is_none_or(|at| at > moment));
        let mut children: Vec<_> = standing.map(|edge| edge.to).collect();
        children.sort_unstable();
        assert!(children.len() >= moment as usize && children.iter().copied().eq(1..=children.len() as u32));
    }
}

#[test]
fn too_few_samples_are_not_a_proof() {
    let scene = across([rect(49.0, 0.0, 51.0, 70.0), rect(49.0, 70.01, 51.0, 100.0)]);
    for planner in SAMPLING {
        let plan =
            planned(&scene, &with(planner, Gpw, |run| (run.samples, run.gate_bias) = (Some(20), Some(0.0))));
        assert_eq!((plan.status, plan.samples), (Status::NotFound, 20));
        assert!(plan.optimum.is_some() && plan.notes[0].contains("A path exists"));
    }
}

#[test]
fn one_roadmap_answers_many_queries_and_objectives() {
    let scene = example("hidden-gap");
    let roadmap = Roadmap::new(&scene, &with(PrmStar, Gpw, |run| run.samples = Some(3000))).unwrap();
    let (start, goal, third) = (scene.start.unwrap(), scene.goal.unwrap(), Position::new(990.0, 10.0, 0.0));
    for (from, to) in [(start, goal), (goal, third), (third, start)] {
        for objective in [Length, Mpw, Gpw] {
            let plan = roadmap.plan(from, to, &Settings::new(PrmStar, objective)).unwrap();
            assert!(plan.gap.unwrap().length.unwrap() < 0.04, "{objective:?}: {:?}", plan.gap);
            assert_eq!((plan.samples, plan.path.unwrap().points[0]), (3000, from));
        }
    }
    let gates = |toll| roadmap.plan_with(start, goal, Toll(toll)).unwrap().path.unwrap().crossings.len();
    assert!(gates(1e4) < gates(0.0));
    assert_eq!(roadmap.graph().vertices.len(), 3000);
    assert_refused(
        roadmap.plan(Position::new(-5.0, 0.0, 0.0), goal, &Settings::default()),
        &["start", "outside"],
    );
}

#[test]
fn a_roadmap_serves_every_end_that_its_robot_fits_at_and_no_larger_robot() {
    let scene = across([rect(40.0, 40.0, 60.0, 60.0)]);
    let robot = |radius| with(PrmStar, Length, |run| (run.samples, run.radius) = (Some(500), radius));
    let (roadmap, goal) = (Roadmap::new(&scene, &robot(5.0)).unwrap(), scene.goal.unwrap());
    for degrees in (1..90).step_by(7) {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let from = |distance: f64| {
            let start = Position::new(60.0 + distance * cos, 60.0 + distance * sin, 0.0);
            roadmap.plan(start, goal, &robot(5.0)).unwrap()
        };
        assert!(from(5.001).path.unwrap().clearance >= 5.0, "{degrees}");
        assert_eq!(from(4.999).status, Status::Unreachable);
    }
    assert_eq!(roadmap.passages().gates(), passages(&scene).gates());
    assert_refused(roadmap.plan(goal, goal, &robot(6.0)), &["radius of 5", "another for 6"]);
}

#[test]
fn a_roadmap_says_what_it_does_for_a_smaller_robot() {
    let scene = across([rect(40.0, 0.0, 60.0, 47.0), rect(40.0, 53.0, 60.0, 100.0)]);
    let robot = |radius| with(PrmStar, Length, |run| (run.samples, run.radius) = (Some(500), radius));
    let (roadmap, start) = (Roadmap::new(&scene, &robot(5.0)).unwrap(), scene.start.unwrap());
    let through = |radius| roadmap.plan(start, scene.goal.unwrap(), &robot(radius)).unwrap();
    assert_eq!([0.0, 2.0].map(|radius| through(radius).status), [Status::NotFound; 2]);
    assert_eq!([4.0, 5.0].map(|radius| through(radius).status), [Status::Unreachable; 2]);
    assert!(through(2.0).notes[0].contains("exists for a radius of 2"));
    let near = roadmap.plan(start, Position::new(20.0, 20.0, 0.0), &robot(2.0)).unwrap();
    assert!(near.path.unwrap().clearance >= 5.0 && near.notes[0].contains("roadmap's radius of 5"));
}

#[test]
fn a_default_search_gives_up_in_a_maze_and_says_what_would_work() {
    let wall = |row: u32| {
        let (x, low) = (10.5 + 0.2 * f64::from(row), if row.is_multiple_of(2) { 0.0 } else { 0.1 });
        rect(x, low, x + 0.1, low + 99.9)
    };
    let scene = across((0..390).map(wall));
    let mut search = search(&scene, &Settings::default());
    let budget = search.sample_budget();
    search.run();
    let plan = search.plan().unwrap();
    assert!(plan.status == Status::NotFound && plan.notes[0].contains("cells planner"), "{:?}", plan.notes);
    assert!(search.sample_budget() < 16 * budget, "it went on to {} samples", plan.samples);
    assert!(plan.optimum.is_some());
}

#[test]
fn a_search_that_is_stopped_gives_the_path_of_its_samples() {
    let scene = example("hidden-gap");
    for planner in SAMPLING {
        let mut stopped = search(&scene, &Settings::new(planner, Mpw));
        while stopped.samples() < 1000 && stopped.step() {}
        stopped.stop();
        assert!(!stopped.step());
        let whole = solved(&scene, &with(planner, Mpw, |run| run.samples = Some(1000)));
        assert_eq!(stopped.plan().unwrap().path, Some(whole), "{planner:?}");
    }
}

#[test]
fn the_papers_samples_stay_independent_in_a_long_search() {
    let (scene, settings) =
        (example("hidden-gap"), with(PrmStar, Length, |run| (run.paper, run.samples) = (true, Some(10_000))));
    let vertices = Roadmap::new(&scene, &settings).unwrap().graph().vertices;
    let mean_step = |from: usize| {
        vertices[from..from + 1000].windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>() / 999.0
    };
    assert!((mean_step(9000) / mean_step(0) - 1.0).abs() < 0.1, "{} {}", mean_step(0), mean_step(9000));
}

struct Toll(f64);

impl Objective for Toll {
    type Cost = f64;

    fn start(&self) -> f64 {
        0.0
    }

    fn extend(&self, cost: &f64, by: &Move) -> f64 {
        cost + by.length() + self.0 * by.gates().count() as f64
    }

    fn compare(&self, one: &f64, other: &f64) -> Ordering {
        one.total_cmp(other)
    }

    fn score(&self, cost: &f64) -> f64 {
        *cost
    }
}

#[test]
fn an_objective_of_ones_own_works_with_every_planner_even_if_it_pays_for_gates() {
    let scene = example("hidden-gap");
    for planner in PLANNERS {
        let gates_crossed = |toll| {
            let settings = with(planner, Length, |run| run.samples = Some(2000));
            let mut search =
                Search::with_objective(&scene, Arc::new(passages(&scene)), &settings, Toll(toll)).unwrap();
            search.run();
            search.plan().unwrap().path.unwrap().crossings.len()
        };
        assert!(gates_crossed(1e4) < gates_crossed(0.0), "{planner:?}");
        assert!(gates_crossed(-1e4) > 0, "a reward must not hang {planner:?}");
    }
}

#[test]
fn a_search_refuses_what_does_not_fit_together() {
    let (scene, settings) = (across([rect(40.0, 40.0, 60.0, 60.0)]), Settings::default());
    let found = Arc::new(passages(&scene));
    assert_refused(Search::new(&across([]), found.clone(), &settings), &["another world"]);
    assert_refused(
        Search::new(&scene, found, &with(RrtStar, Gpw, |run| run.rule = Some(Rule::Region))),
        &["rule"],
    );
    assert_refused(ptopp::plan(&scene, &with(RrtStar, Gpw, |run| run.radius = f64::NAN)), &["radius"]);
    assert_refused(
        ptopp::plan(&scene, &with(RrtStar, Gpw, |run| run.samples = Some(usize::MAX))),
        &["samples"],
    );
    let mut endless = scene.clone();
    endless.goal = None;
    assert_refused(ptopp::plan(&endless, &settings), &["no goal"]);
    endless.goal = Some(Position::new(50.0, 50.0, 0.0));
    assert_refused(ptopp::plan(&endless, &settings), &["goal", "inside obstacle 0"]);
    endless.obstacles =
        vec![rect(40.0, 40.0, 50.0, 60.0).with_height(5.0), rect(50.0, 40.0, 60.0, 60.0).with_height(5.0)];
    for altitude in [None, Some((0.0, 10.0))] {
        endless.altitude = altitude;
        assert_refused(ptopp::plan(&endless, &settings), &["goal", "inside the solid"]);
    }
}

/// Length, which costs a hundred times as much south of this y.
struct KeepNorth(f64);

impl Objective for KeepNorth {
    type Cost = f64;

    fn start(&self) -> f64 {
        0.0
    }

    fn extend(&self, cost: &f64, by: &Move) -> f64 {
        cost + by.length() * if by.ends().iter().any(|end| end.y < self.0) { 100.0 } else { 1.0 }
    }

    fn compare(&self, one: &f64, other: &f64) -> Ordering {
        one.total_cmp(other)
    }

    fn score(&self, cost: &f64) -> f64 {
        *cost
    }
}

#[test]
fn refining_keeps_out_of_what_an_objective_of_ones_own_avoids_and_is_otherwise_as_usual() {
    let wall = rect(40.0, 30.0, 60.0, 100.0);
    for (band, base) in [(None, None), (Some((0.0, 20.0)), None), (Some((0.0, 20.0)), Some(0.01))] {
        let mut scene = across([wall.clone()]);
        (scene.altitude, scene.obstacles[0].base) = (band, base);
        scene.start.iter_mut().chain(&mut scene.goal).for_each(|end| end.z = band.map_or(0.0, |_| 10.0));
        let found = Arc::new(passages(&scene));
        for planner in [ptopp::Planner::Cells, RrtStar] {
            let settings = with(planner, Length, |run| (run.samples, run.refine) = (Some(3000), true));
            let [free, bound] = [0.0, 25.0].map(|y| {
                let mut search =
                    Search::with_objective(&scene, found.clone(), &settings, KeepNorth(y)).unwrap();
                search.run();
                search.plan().unwrap()
            });
            let south = |path: &Option<ptopp::Path>| {
                path.iter().flat_map(|path| &path.points).fold(100.0, |y, at| at.y.min(y))
            };
            let is_noted = |plan: &ptopp::Plan| {
                plan.findings.iter().any(|finding| finding.code == ptopp::FindingCode::NotRefined)
            };
            assert!(
                south(&free.refined) < 25.0 && !is_noted(&free),
                "{planner:?} {band:?} {base:?}: {}",
                south(&free.refined)
            );
            assert!(
                south(&bound.path) >= 25.0 && south(&bound.refined) >= 25.0,
                "{planner:?} {band:?} {base:?}"
            );
            assert_eq!(is_noted(&bound), bound.refined == bound.path);
        }
    }
}
