//! Every planner and objective in a volume.

use std::cmp::Ordering;
use std::sync::Arc;

use ptopp::{
    Form, Move, Objective, ObjectiveKind, Planner, Position, Roadmap, Router, Search, Settings, Status,
    TriangleMesh,
};

use super::{assert_within, block, body, hall, true_clearance, two_windows};
use crate::support::{Random, passages, seeds};

const PLANNERS: [Planner; 4] = [Planner::Cells, Planner::RrtStar, Planner::PrmStar, Planner::Rrg];

fn settings(planner: Planner, objective: ObjectiveKind) -> Settings {
    let mut settings = Settings::new(planner, objective);
    settings.samples = Some(1500);
    settings
}

#[test]
fn each_planner_takes_the_window_that_its_objective_asks_for() {
    use ObjectiveKind::{Clearance, Gpw, Length, LengthMinusWidth, LengthMinusWidths, LengthOverWidth, Mpw};
    let scene = two_windows();
    let passages = Arc::new(passages(&scene));
    for planner in PLANNERS {
        for objective in [Length, Mpw, Gpw, Clearance, LengthMinusWidth, LengthOverWidth, LengthMinusWidths] {
            let mut settings = settings(planner, objective);
            (settings.radius, settings.weight, settings.refine) = (0.05, 10.0, objective == Mpw);
            let mut search = Search::new(&scene, passages.clone(), &settings).unwrap();
            search.run();
            let plan = search.plan().unwrap();
            let path = plan.path.unwrap();
            assert_eq!(path.crossings.len(), 1, "{}", settings.label());
            assert!(true_clearance(&scene, &path) >= 0.05 - 1e-9, "{}", settings.label());
            if matches!(objective, Length | Mpw | Gpw) || planner == Planner::Cells {
                assert_within(path.widths()[0], if objective == Length { 0.6 } else { 1.2 }, 0.005);
            }
            plan.refined.iter().for_each(|refined| assert_within(refined.clearance, 0.6, 0.02));
        }
    }
}

#[test]
fn the_gap_behind_a_pillar_is_a_gate_with_one_cell_on_both_sides() {
    let mut scene = hall([block([0.0, 0.0, 2.5], [10.0, 6.0, 9.0]), block([4.5, 0.6, 0.0], [5.5, 1.6, 2.5])]);
    (scene.start, scene.goal) = (Some(Position::new(3.0, 0.3, 1.2)), Some(Position::new(7.0, 0.3, 1.2)));
    assert_eq!((passages(&scene).gates().len(), passages(&scene).cells().len()), (1, 1));
    for planner in PLANNERS {
        let mut settings = settings(planner, ObjectiveKind::Length);
        if planner == Planner::Cells {
            assert_within(ptopp::plan(&scene, &settings).unwrap().path.unwrap().widths()[0], 0.6, 0.005);
        }
        settings.min_width = 1.0;
        let round = ptopp::plan(&scene, &settings).unwrap().path.unwrap();
        assert!(round.crossings.is_empty() && round.points.iter().any(|point| point.y >= 1.6), "{round:?}");
    }
}

#[test]
fn among_loose_triangles_the_widest_plan_s_narrowest_gate_is_the_one_that_stops_a_ball() {
    for seed in seeds(16) {
        let mut random = Random::new(seed);
        let mut triangle = || {
            let centre = (random.between(3.5, 6.5), random.between(0.0, 6.0), random.between(0.0, 4.0));
            let mut corner = || <(_, _, _)>::from([(); 3].map(|()| random.between(-1.5, 1.5))).into();
            let mesh = TriangleMesh::new(vec![corner(), corner(), corner()], vec![[0, 1, 2]]).unwrap();
            body(Form::Mesh(mesh), centre, [0.0; 3])
        };
        let mut scene = hall((0..70).map(|_| triangle()).chain([block([0.0, 0.0, 4.0], [10.0, 6.0, 9.0])]));
        let [start, goal] = [1.0, 9.0].map(|x| Position::new(x, 3.0, 2.0));
        (scene.start, scene.goal, scene.resolution) = (Some(start), Some(goal), Some(0.08));
        let largest = Router::new(&scene).unwrap().largest_radius(start, goal).unwrap().unwrap();
        let path = ptopp::plan(&scene, &settings(Planner::Cells, ObjectiveKind::Mpw)).unwrap().path.unwrap();
        let narrowest = path.widths().into_iter().fold(f64::INFINITY, f64::min);
        // A bottleneck with 0.9 of the clearance beside it is no gate.
        let share = 2.0 * largest / narrowest;
        assert!((0.88..1.04).contains(&share), "seed {seed}: {narrowest} for a radius of {largest}");
    }
}

#[test]
fn a_plan_that_cannot_be_made_gives_the_largest_radius_and_the_resolution() {
    let mut settings = settings(Planner::RrtStar, ObjectiveKind::Mpw);
    settings.radius = 0.7;
    let plan = ptopp::plan(&two_windows(), &settings).unwrap();
    assert_eq!((plan.status, plan.samples), (Status::Unreachable, 0));
    assert_within(plan.largest_radius.unwrap(), 0.6, 0.005);
    assert!(plan.notes.iter().any(|note| note.contains("resolution of 0.15")), "{:?}", plan.notes);
}

/// Written as for prisms: length, and much more for a narrow gate.
struct Toll;

impl Objective for Toll {
    type Cost = f64;

    fn start(&self) -> f64 {
        0.0
    }
    fn extend(&self, cost: &f64, by: &Move) -> f64 {
        cost + by.length() + 50.0 * by.gates().filter(|gate| gate.a.distance(gate.b) < 1.0).count() as f64
    }
    fn compare(&self, one: &f64, other: &f64) -> Ordering {
        one.total_cmp(other)
    }
    fn score(&self, cost: &f64) -> f64 {
        *cost
    }
}

#[test]
fn an_objective_of_one_s_own_and_a_roadmap_work_unchanged() {
    let scene = two_windows();
    let passages = Arc::new(passages(&scene));
    for planner in PLANNERS {
        let settings = settings(planner, ObjectiveKind::Length);
        let mut search = Search::with_objective(&scene, passages.clone(), &settings, Toll).unwrap();
        search.run();
        assert_within(search.plan().unwrap().path.unwrap().widths()[0], 1.2, 0.005);
    }
    let roadmap = Roadmap::new(&scene, &settings(Planner::PrmStar, ObjectiveKind::Length)).unwrap();
    let plan = roadmap.plan_with(scene.start.unwrap(), scene.goal.unwrap(), Toll).unwrap();
    assert_within(plan.path.unwrap().widths()[0], 1.2, 0.005);
}
