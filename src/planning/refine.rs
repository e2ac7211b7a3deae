//! A path made smooth and moved toward the middle of its gates.

use std::cell::Cell;

use super::objective::Judge;
use super::problem::Problem;
use super::robot_space::{PlannerSpace, RobotSpace, in_space};
use crate::geometry::Position;
use crate::path::Path;

/// A cruise that is shorter than this many stand-offs is left as it is.
const SHORTEST: f64 = 100.0;

/// What a kind of space needs to refine a cruise.
pub(super) struct Refinement<'a> {
    /// A point's space, with the robot's rule for crossing gates.
    pub free: RobotSpace,
    pub path: Path,
    /// The width of its narrowest gate, or a twentieth of the world's diagonal if it has none.
    pub narrowest: f64,
    /// More clearance than this is not worth a detour.
    pub most_wanted: f64,
    problem: &'a Problem,
    judge: Option<&'a dyn Judge>,
    is_overruled: Cell<bool>,
}

impl Refinement<'_> {
    /// The path with these corners, if it crosses the same gates in the same order, has no less clearance, and is no
    /// worse to the judge.
    pub fn accepted(&self, points: Vec<Position>) -> Option<Path> {
        let gates = |path: &Path| path.crossings.iter().map(|crossing| crossing.gate).collect::<Vec<_>>();
        Some(self.problem.measure_cruise(points)).filter(|refined| {
            gates(refined) == gates(&self.path)
                && refined.clearance >= self.path.clearance - self.free.passages.world.bounds.rounding()
                && self.problem.keeps_clear(refined, &refined.points, 0.0)
                && self.is_allowed(refined)
        })
    }

    fn is_allowed(&self, refined: &Path) -> bool {
        let is_allowed =
            self.judge.is_none_or(|judge| judge.allows(refined, &self.path, &self.free.passages));
        self.is_overruled.set(!is_allowed || self.is_overruled.get());
        is_allowed
    }
}

/// The whole path with its cruise refined, or as it is if no refinement is accepted. The flag is true if only the
/// `judge` stood in the way. A built-in objective needs none, since what it ranks by is kept anyway.
pub(super) fn refine(cruise: &[Position], problem: &Problem, judge: Option<&dyn Judge>) -> (Path, bool) {
    let free = RobotSpace { rule: problem.query.free.rule, ..problem.point.clone() };
    let (path, diagonal) = (problem.measure_cruise(cruise.to_vec()), free.passages.world.bounds.diagonal());
    let narrowest = path.narrowest(1).first().copied().unwrap_or(diagonal / 20.0);
    // In proportion to the narrowest gate and to the world, and enough to reach the middle of that gate.
    let most_wanted = (1.5 * narrowest).clamp(diagonal / 100.0, diagonal / 20.0).max(narrowest / 2.0);
    let is_long = path.length > SHORTEST * free.stand_off();
    let refinement =
        Refinement { free, path, narrowest, most_wanted, problem, judge, is_overruled: Cell::new(false) };
    let refined = is_long.then(|| in_space!(refinement.free, space => space.refined(&refinement))).flatten();
    let is_overruled = refined.is_none() && refinement.is_overruled.get();
    (problem.measure(refined.as_ref().map_or(cruise, |refined| &refined.points)), is_overruled)
}
