//! What holds for every scene.

use std::cmp::Ordering;
use std::sync::Arc;

use ptopp::ObjectiveKind::Gpw;
use ptopp::Planner::{Cells, PrmStar};
use ptopp::{Move, Objective, Path, Point, Scene, Search, Settings, Status, Traversal};

use super::{PLANNERS, SAMPLING, planned, queries, queries_named, solved, widths_by_brute_force, with};
use crate::support::{assert_close, assert_saw, passages};
use crate::worlds::{far_away, mapped};

/// k and the minimum width, in turn.
fn ranks() -> impl Iterator<Item = (usize, f64)> {
    [(3, 0.0), (0, 0.0), (1, 0.0), (5, 12.3), (0, 12.3), (2, 7.7), (40, 0.0)].into_iter().cycle()
}

fn ranked(planner: ptopp::Planner, (k, min_width): (usize, f64)) -> Settings {
    with(planner, Gpw, |run| (run.k, run.min_width, run.samples) = (k, min_width, Some(500)))
}

/// Less is better.
fn rank_of(violations: usize, mut widths: Vec<f64>, k: usize) -> (usize, Vec<i64>) {
    widths.sort_by(f64::total_cmp);
    widths.resize(k, 1e9);
    (violations, widths.into_iter().map(|width| (0.123 - width * 1e5).round() as i64).collect())
}

fn rank(path: &Path, k: usize) -> (usize, Vec<i64>) {
    rank_of(path.violations, path.widths(), k)
}

#[test]
fn no_planner_beats_cells_and_each_reports_its_gap() {
    let mut compared = 0;
    for ((name, scene), wanted) in queries(8).zip(ranks()) {
        let (exact, k) = (planned(&scene, &ranked(Cells, wanted)), wanted.0);
        for planner in SAMPLING {
            let plan = planned(&scene, &ranked(planner, wanted));
            assert_eq!(plan.status == Status::Unreachable, exact.status == Status::Unreachable, "{name}");
            let (Some(path), Some(best)) = (&plan.path, &exact.path) else { continue };
            assert!(rank(best, k) <= rank(path, k), "{name}, {planner:?}");
            assert_eq!(plan.gap.unwrap().best_rank, rank(best, k) == rank(path, k), "{name}, {planner:?}");
            if rank(best, k) == rank(path, k) && !scene.is_spatial() {
                assert!(best.length <= path.length * (1.0 + 1e-5), "{name}, {planner:?}");
            }
            compared += 1;
        }
    }
    assert_saw(compared, 151, "pairs of paths");
}

#[test]
fn reported_widths_are_those_of_testing_every_gate() {
    let (mut paths, mut crossings) = ([0; PLANNERS.len()], 0);
    // An end on a gate crosses it or not by a rule of its own, so the grid's are left out.
    for ((name, scene), wanted) in queries(6).zip(ranks()).filter(|((name, _), _)| !name.starts_with("grid"))
    {
        let passages = passages(&scene);
        for (planner, count) in PLANNERS.into_iter().zip(&mut paths) {
            let Some(path) = planned(&scene, &ranked(planner, wanted)).path else { continue };
            *count += 1;
            crossings += path.crossings.len();
            let sorted = |widths| rank_of(0, widths, 200);
            assert_eq!(
                sorted(path.widths()),
                sorted(widths_by_brute_force(&path.points, passages.gates(), &scene)),
                "{name}"
            );
            assert!(path.crossings.is_sorted_by_key(|crossing| crossing.distance));
            assert_eq!(
                (path.points.first(), path.points.last()),
                (scene.start.as_ref(), scene.goal.as_ref())
            );
            let (floor, ceiling) = scene.altitude.unwrap_or_default();
            assert!(
                path.points
                    .iter()
                    .all(|at| scene.bounds.contains(at.ground()) && (floor..=ceiling).contains(&at.z))
            );
        }
    }
    paths.into_iter().for_each(|count| assert_saw(count, 35, "paths of one planner"));
    assert_saw(crossings, 200, "crossings");
}

#[test]
fn flights_clear_the_rims_and_faces_that_a_grid_lines_them_up_with() {
    let mut bent = 0;
    for (name, scene) in queries_named(190, |name| name.starts_with("grid") && name.ends_with("true")) {
        let plan = planned(&scene, &ranked(Cells, (1, 0.0)));
        assert!(plan.status == Status::Unreachable || plan.gap.unwrap().best_rank, "{name}");
        bent += usize::from(plan.path.is_some_and(|path| path.points.len() > 2));
    }
    assert_saw(bent, 80, "flights with something in the way");
}

/// The rank, written again from its definition.
struct PlainRank {
    k: usize,
    min_width: f64,
    /// Gates at least this wide are not noted.
    ample: f64,
}

impl Objective for PlainRank {
    type Cost = (usize, Vec<f64>, f64);

    fn start(&self) -> Self::Cost {
        (0, Vec::new(), 0.0)
    }

    fn extend(&self, (violations, widths, length): &Self::Cost, by: &Move) -> Self::Cost {
        let crossed = || by.gates().map(|gate| gate.width);
        let widths = widths.iter().copied().chain(crossed().filter(|&width| width < self.ample)).collect();
        (violations + crossed().filter(|&width| width < self.min_width).count(), widths, length + by.length())
    }

    fn compare(&self, one: &Self::Cost, other: &Self::Cost) -> Ordering {
        let rank = |cost: &Self::Cost| rank_of(cost.0, cost.1.clone(), self.k);
        rank(one).cmp(&rank(other)).then(one.2.total_cmp(&other.2))
    }

    fn score(&self, cost: &Self::Cost) -> f64 {
        cost.2
    }

    fn regulated(&self, (_, widths, _): &Self::Cost) -> Option<Self> {
        let mut widths = widths.clone();
        widths.sort_by(f64::total_cmp);
        Some(Self { ample: widths.get(self.k.checked_sub(1)?)? - 1e-6, ..*self })
    }
}

fn with_plain_rank(scene: &Scene, settings: &Settings) -> Option<Path> {
    let objective = PlainRank { k: settings.k, min_width: settings.min_width, ample: f64::INFINITY };
    let mut search = Search::with_objective(scene, Arc::new(passages(scene)), settings, objective).unwrap();
    search.run();
    search.plan().unwrap().path
}

#[test]
fn cells_equals_a_search_over_all_pairs_of_corners() {
    let mut through_gates = 0;
    for ((name, scene), wanted) in queries(8).filter(|(_, scene)| !scene.is_spatial()).zip(ranks()) {
        let settings = ranked(Cells, wanted);
        let (exact, plain) = (planned(&scene, &settings).path, with_plain_rank(&scene, &settings));
        let key = |path: &Path| {
            rank_of(path.widths().iter().filter(|&&width| width < wanted.1).count(), path.widths(), wanted.0)
        };
        assert_eq!(exact.as_ref().map(key), plain.as_ref().map(key), "{name}");
        if let Some((exact, plain)) = exact.zip(plain) {
            assert!(
                (exact.length - plain.length).abs() < 2e-3,
                "{name}: {} and {}",
                exact.length,
                plain.length
            );
            through_gates += usize::from(!exact.crossings.is_empty());
        }
    }
    assert_saw(through_gates, 20, "paths through gates");
}

#[test]
fn a_roadmap_gives_the_same_path_for_a_rank_of_the_users_own() {
    let mut crossings = 0;
    for (_, scene) in queries_named(2, |name| name.starts_with("convex")) {
        let settings = with(PrmStar, Gpw, |run| (run.samples, run.gate_bias) = (Some(400), Some(0.0)));
        let path = solved(&scene, &settings);
        assert_eq!(with_plain_rank(&scene, &settings).unwrap().points, path.points);
        crossings += path.crossings.len();
    }
    assert_saw(crossings, 5, "crossings");
}

#[test]
fn both_traversals_give_the_same_path() {
    let mut through_gates = 0;
    for (_, scene) in queries_named(2, |name| !name.contains("grid")) {
        let mut settings = ranked(ptopp::Planner::RrtStar, (3, 0.0));
        let by_cells = planned(&scene, &settings).path;
        settings.traversal = Traversal::AllGates;
        assert_eq!(planned(&scene, &settings).path, by_cells);
        through_gates += usize::from(by_cells.is_some_and(|path| !path.crossings.is_empty()));
    }
    assert_saw(through_gates, 6, "paths through gates");
}

#[test]
fn moving_scaling_and_reordering_keep_the_optimum() {
    let (mut optima, mut widths) = (0, 0);
    // The ninth spatial grid has its goal on a mid-air gate.
    for ((name, scene), (k, _)) in queries(9).zip(ranks()).filter(|((name, _), _)| !name.starts_with("far")) {
        let moved = |map: &dyn Fn(Point) -> Point| {
            let mut moved = mapped(&scene, map);
            [moved.start, moved.goal] =
                [scene.start, scene.goal].map(|end| end.map(|end| map(end.ground()).at(end.z)));
            moved
        };
        let mut reordered = scene.clone();
        reordered.obstacles.reverse();
        let mirrored = moved(&|at| Point::new(-at.x / 1024.0, at.y / 1024.0));
        let best = |scene: &Scene| planned(scene, &ranked(Cells, (k, 0.0))).optimum;
        let original = best(&scene);
        for (other, scale) in [(moved(&far_away), 1.0), (mirrored, 1024.0), (reordered, 1.0)] {
            assert_eq!(best(&other).is_some(), original.is_some(), "{name}");
            let Some((other, original)) = best(&other).zip(original.as_ref()) else { continue };
            assert_eq!(other.narrowest.len(), original.narrowest.len(), "{name}");
            other
                .narrowest
                .iter()
                .zip(&original.narrowest)
                .for_each(|(one, other)| assert_close(one * scale, *other, 1e-6));
            assert_close(other.length.unwrap_or(0.0) * scale, original.length.unwrap_or(0.0), 2e-3);
            optima += usize::from(original.length.is_some());
            widths += original.narrowest.len();
        }
    }
    assert_saw(optima, 30, "optima with a length");
    assert_saw(widths, 60, "widths");
}
