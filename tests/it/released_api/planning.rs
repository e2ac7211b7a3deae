//! The first release's planners.

use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::Arc;

use ptopp::{
    Crossing, Detector, Gap, Gate, Graph, GraphEdge, Improvement, Move, Objective, ObjectiveKind, Optimum,
    Passages, Path, Plan, Planner, Position, Result, Roadmap, Rule, Search, Seconds, Settings, Status,
    Traversal, plan,
};

use super::{GOAL, START, two_gaps};
use crate::support::assert_close;

/// Through the upper gap.
fn longer_way() -> f64 {
    2.0 + 14.0 * 2f64.sqrt()
}

#[test]
fn every_setting_is_a_field() -> Result<()> {
    let mut run = Settings::new(Planner::RrtStar, ObjectiveKind::Gpw);
    assert_eq!(run.label(), "RRT* 3-GPW");
    run.paper = true;
    assert_eq!((run.detection().rule, run.detection().detector), (Rule::Region, Detector::Delaunay));
    (run.name, run.planner, run.objective) =
        (Some(String::from("mine")), Planner::Rrg, ObjectiveKind::Length);
    (run.k, run.weight, run.min_width, run.radius, run.refine) = (2usize, 1f64, 2f64, 0.1f64, true);
    (run.samples, run.step, run.k_nearest, run.seed) = (Some(800usize), Some(3f64), true, 5u64);
    (run.goal_bias, run.gate_bias, run.open_gates) = (Some(0.1f64), Some(0.1f64), Some(false));
    (run.rule, run.detector, run.hops) = (Some(Rule::Disc), Some(Detector::Exact), 1usize);
    (run.ground_only, run.traversal) = (true, Traversal::AllGates);
    let found = plan(&two_gaps(), &run)?;
    assert_eq!((run.label().as_str(), found.samples), ("mine", 800));
    assert_eq!(found.refined.unwrap().narrowest(1), [3.0]);
    Ok(())
}

#[test]
fn a_plan_has_its_path_its_optimum_and_its_gap() -> Result<()> {
    let Plan { status, path, refined, optimum, gap, widest_possible, largest_radius, notes, seconds, .. } =
        plan(&two_gaps(), &Settings::new(Planner::Cells, ObjectiveKind::Mpw))?;
    assert_eq!((status, refined, widest_possible, largest_radius), (Status::Solved, None, None, None));
    assert_eq!(notes, Vec::<String>::new());
    let path: Path = path.unwrap();
    assert_eq!((path.widths(), path.narrowest(1), path.violations), (vec![9.0, 3.0, 9.0], vec![3.0], 0usize));
    assert_eq!((path.points.len(), path.points[0], path.points[3]), (4, START, GOAL));
    assert_close(path.length, longer_way(), 1e-4);
    assert_close(path.clearance, 0.0, 1e-4);
    let Crossing { gate, width, at, distance, .. } = path.crossings[1];
    assert_eq!(Passages::new(&two_gaps(), Default::default())?.gates()[gate].width, width);
    assert_close(at.distance(Position::new(10.0, 9.0, 0.0)), 0.0, 1e-4);
    assert_close(distance, longer_way() / 2.0, 1e-4);

    let Optimum { violations, narrowest, clearance, length, cost, points, .. } = optimum.unwrap();
    assert_eq!(
        (violations, narrowest, clearance, cost, points),
        (0usize, vec![3.0], None::<f64>, -3.0, path.points)
    );
    assert_close(length.unwrap(), longer_way(), 1e-4);
    let gap: Gap = gap.unwrap();
    assert_eq!((gap.best_rank, gap.violations, gap.width, gap.length), (true, 0usize, 0.0, Some(0.0)));
    assert_eq!(gap.to_string(), "optimal");
    assert_eq!(
        serde_json::to_string(&gap).unwrap(),
        r#"{"best_rank":true,"violations":0,"width":0.0,"length":0.0}"#
    );
    let Seconds { gates, plan, .. } = seconds;
    assert_eq!(serde_json::to_value(seconds).unwrap(), serde_json::json!({ "gates": gates, "plan": plan }));
    Ok(())
}

#[test]
fn a_plan_says_what_would_get_through() -> Result<()> {
    let mut run = Settings::new(Planner::Cells, ObjectiveKind::Length);
    run.min_width = 4.0;
    let too_narrow = plan(&two_gaps(), &run)?;
    assert_eq!((too_narrow.widest_possible, too_narrow.path.unwrap().violations), (Some(3.0), 1));
    run.radius = 1.8;
    let too_large = plan(&two_gaps(), &run)?;
    assert_eq!((too_large.status, too_large.path), (Status::Unreachable, None));
    assert_close(too_large.largest_radius.unwrap(), 1.5, 1e-3);
    Ok(())
}

#[test]
fn a_search_steps_on_another_thread_and_keeps_its_history() -> Result<()> {
    let (scene, mut run) = (two_gaps(), Settings::new(Planner::RrtStar, ObjectiveKind::Mpw));
    run.samples = Some(900);
    let passages = Arc::new(Passages::new(&scene, run.detection())?);
    let mut search: Search = Search::new(&scene, passages.clone(), &run)?.recording();
    assert!(search.step() && !search.is_finished());
    let search = std::thread::spawn(move || {
        search.run();
        search
    });
    let search = search.join().unwrap();
    assert_eq!((search.is_finished(), search.samples(), search.sample_budget()), (true, 900usize, 900usize));
    assert_eq!(search.optimum(), search.plan()?.optimum.as_ref());
    let last: &Improvement = search.improvements().last().unwrap();
    let path = search.plan()?.path.unwrap();
    assert_eq!(
        (&last.points, last.narrowest[0], last.cost, last.violations),
        (&path.points, 3.0, -3.0, 0usize)
    );
    assert_close(last.length, path.length, 1e-9);
    assert!(last.samples <= 900usize && last.seconds <= search.seconds());
    let Graph { vertices, edges, .. } = search.graph();
    let GraphEdge { from, to, added, .. } = edges[0];
    assert_eq!((vertices[0], from, to, added), (START, 0u32, 1u32, 1u32));
    assert!(edges.iter().any(|edge| edge.removed > Some(edge.added)));

    let mut stopped = Search::new(&scene, passages, &run)?;
    stopped.stop();
    assert!(stopped.is_finished() && !stopped.step());
    Ok(())
}

/// Length, and a toll at narrow gates. It has only the required methods, and is not `Sync` or `Clone`.
struct Toll(Cell<f64>);

/// A cost with only the traits that it must have.
#[derive(Clone)]
struct Paid(Cell<f64>);

impl Objective for Toll {
    type Cost = Paid;

    fn start(&self) -> Paid {
        Paid(Cell::new(0.0))
    }

    fn extend(&self, cost: &Paid, by: &Move) -> Paid {
        let [from, to]: [Position; 2] = by.ends();
        assert_close(by.length(), from.distance(to), 1e-9);
        assert!((0.0..=6.0).contains(&by.clearance()));
        let narrow = by.gates().filter(|gate: &&Gate| gate.width < 2.0).count();
        Paid(Cell::new(cost.0.get() + by.length() + self.0.get() * narrow as f64))
    }

    fn compare(&self, one: &Paid, other: &Paid) -> Ordering {
        one.0.get().total_cmp(&other.0.get())
    }

    fn score(&self, cost: &Paid) -> f64 {
        cost.0.get()
    }
}

/// Length, with every optional method.
struct Shortest;

impl Objective for Shortest {
    type Cost = f64;

    fn start(&self) -> f64 {
        0.0
    }

    fn extend(&self, cost: &f64, by: &Move<'_>) -> f64 {
        cost + by.length()
    }

    fn compare(&self, one: &f64, other: &f64) -> Ordering {
        one.total_cmp(other)
    }

    fn score(&self, cost: &f64) -> f64 {
        *cost
    }

    fn bound(&self, cost: &f64, length: f64) -> f64 {
        cost + length
    }

    fn fatal_width(&self, _cost: &f64, _rival: &f64) -> f64 {
        0.0
    }

    fn regulated(&self, _best: &f64) -> Option<Self> {
        None
    }
}

#[test]
fn objectives_of_ones_own_drive_a_search_and_a_roadmap() -> Result<()> {
    let (scene, run) = (two_gaps(), Settings::new(Planner::Cells, ObjectiveKind::Length));
    let passages = Arc::new(Passages::new(&scene, run.detection())?);
    let mut search = Search::with_objective(&scene, passages.clone(), &run, Toll(Cell::new(50.0)))?;
    search.run();
    assert_close(search.plan()?.path.unwrap().length, longer_way(), 1e-3);

    let roadmap = Roadmap::new(&scene, &Settings::default())?;
    let narrowest = |found: Plan| found.path.unwrap().narrowest(1);
    assert_eq!(narrowest(roadmap.plan(START, GOAL, &Settings::default())?), [3.0]);
    assert_eq!(narrowest(roadmap.plan_with(START, GOAL, Toll(Cell::new(50.0)))?), [3.0]);
    assert_eq!(narrowest(roadmap.plan_with(GOAL, START, Shortest)?), [1.0]);
    assert_eq!(roadmap.passages().gates(), passages.gates());
    let graph: Graph = roadmap.graph();
    assert!(graph.edges.len() > graph.vertices.len());

    let dynamic: &dyn Objective<Cost = f64> = &Shortest;
    assert_eq!(dynamic.bound(&1.0, 2.0), 3.0);
    Ok(())
}
