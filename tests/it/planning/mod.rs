//! Tests of the planners, and what they share.

mod known_answers;
mod properties;
mod robots;
mod scores;
mod searches;

use ptopp::{Gate, ObjectiveKind, Obstacle, Path, Plan, Planner, Point, Position, Scene, Settings};

use crate::support::{project_file, room};
use crate::worlds::{queries, queries_named};

const SAMPLING: [Planner; 3] = [Planner::RrtStar, Planner::PrmStar, Planner::Rrg];
const PLANNERS: [Planner; 4] = [Planner::RrtStar, Planner::PrmStar, Planner::Rrg, Planner::Cells];

fn example(name: &str) -> Scene {
    Scene::load(project_file(&format!("scenes/{name}.ron"))).unwrap()
}

/// A query across a planar world of 100 by 100.
fn across(obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    between(room(obstacles), (11.0, 47.0, 0.0), (91.0, 53.0, 0.0))
}

fn between(mut scene: Scene, start: (f64, f64, f64), goal: (f64, f64, f64)) -> Scene {
    [scene.start, scene.goal] = [start, goal].map(|(x, y, z)| Some(Position::new(x, y, z)));
    scene
}

fn with(planner: Planner, objective: ObjectiveKind, change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::new(planner, objective);
    change(&mut settings);
    settings
}

#[track_caller]
fn planned(scene: &Scene, settings: &Settings) -> Plan {
    ptopp::plan(scene, settings).unwrap_or_else(|cause| panic!("{cause}\n{settings:?}\n{}", scene.to_ron()))
}

#[track_caller]
fn solved(scene: &Scene, settings: &Settings) -> Path {
    planned(scene, settings).path.unwrap_or_else(|| panic!("no path\n{settings:?}\n{}", scene.to_ron()))
}

/// The widths that a path crosses, by testing each of its moves against every sealed gate.
fn widths_by_brute_force(points: &[Position], gates: &[Gate], scene: &Scene) -> Vec<f64> {
    let side = |from: Point, to: Point, point: Point| {
        (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x)
    };
    let ceiling = scene.altitude.map_or(f64::INFINITY, |(_, ceiling)| ceiling);
    let along = |pair: &[Position]| {
        let (from, to) = (pair[0].ground(), pair[1].ground());
        let crossing = |gate: &Gate| {
            let (before, after) = (side(gate.a, gate.b, from), side(gate.a, gate.b, to));
            let share = before / (before - after);
            let z = pair[0].z + share * (pair[1].z - pair[0].z);
            let meets = before * after < 0.0 && side(from, to, gate.a) * side(from, to, gate.b) < 0.0;
            (meets && gate.bottom < ceiling && (z < gate.top || gate.top >= ceiling))
                .then_some((share, gate.width))
        };
        let mut crossed: Vec<_> = gates.iter().filter_map(crossing).collect();
        crossed.sort_by(|one, other| one.0.total_cmp(&other.0));
        crossed.into_iter().map(|(_, width)| width)
    };
    points.windows(2).flat_map(along).collect()
}
