//! What a user should be told about a result.

use super::Plan;
use super::problem::Problem;
use crate::figures::{brief, brief_at_most, counted};
use crate::gate::Crossing;
use crate::path::{Path, Status};
use crate::scene::Planner;

/// More gates than this are counted, not listed.
const MOST_LISTED: usize = 5;

pub(super) const SKIPS_STOPS: &str = "A plan does not pass the scene's stops; a route does.";

pub(super) fn about(plan: &Plan, problem: &Problem, is_built_in: bool) -> Vec<String> {
    let settings = &problem.settings;
    let mut notes = Vec::new();
    match plan.status {
        Status::Unreachable => {
            notes.push(why_unreachable(plan, problem));
            let resolution = problem.point.volume().map(|volume| volume.resolution_for(settings.radius));
            notes.extend(resolution.map(crate::volume::about_resolution));
        }
        Status::NotFound => notes.push(format!(
            "A path exists, but {} did not find one. The cells planner will, with no samples, and so will a route. More samples might.",
            counted(plan.samples, "sample")
        )),
        Status::Solved => {}
    }
    notes.extend(
        plan.path.as_ref().filter(|path| path.violations > 0).map(|path| too_narrow(path, plan, problem)),
    );
    if is_built_in && !settings.objective.is_order_preserving() {
        notes.push(
            "This objective is not order-preserving, so a planner need not converge to its optimum.".into(),
        );
    }
    if settings.planner == Planner::Cells && plan.status == Status::Solved {
        if !is_built_in || !settings.objective.is_order_preserving() {
            notes.push(
                "The objective has no exact method; this is the best path found over the corners.".into(),
            );
        } else if problem.point.counting.open_gates {
            notes.push(
                "The cells planner does not duck under gates; this path is optimal for sealed ones.".into(),
            );
        }
    }
    notes.extend(problem.fault.iter().map(|fault| format!("The optimum is not known: {fault}.")));
    notes
}

fn why_unreachable(plan: &Plan, problem: &Problem) -> String {
    let (query, radius) = (&problem.query, problem.settings.radius);
    let Some(largest) = plan.largest_radius else {
        return "No path exists: obstacles cut the goal off from the start.".into();
    };
    let cramped = [("start", &query.starts), ("goal", &query.goals)]
        .into_iter()
        .find(|(_, snapped_ends)| snapped_ends.is_empty());
    let cause =
        cramped.map_or(String::new(), |(name, _)| format!(": the {name} is too near an obstacle or wall"));
    let largest = brief_at_most(largest);
    format!("No path keeps {radius} from everything{cause}. The largest radius that fits is {largest}.")
}

fn too_narrow(path: &Path, plan: &Plan, problem: &Problem) -> String {
    let gates = problem.point.passages.gates();
    let narrow = path.crossings.iter().filter(|crossing| problem.limit.is_broken_by(crossing.width));
    let place = |crossing: &Crossing| {
        let middle = gates[crossing.gate].middle();
        format!("{} wide at ({}, {})", brief(crossing.width), brief(middle.x), brief(middle.y))
    };
    let mut listed = narrow.take(MOST_LISTED).map(place).collect::<Vec<_>>().join("; ");
    if path.violations > MOST_LISTED {
        listed += &format!("; and {} more", path.violations - MOST_LISTED);
    }
    let (gates, min_width) = (counted(path.violations, "gate"), problem.settings.min_width);
    let verdict = match (plan.widest_possible, &plan.optimum) {
        (Some(widest), _) => format!(" No path keeps to it: the widest possible is {}.", brief(widest)),
        (None, Some(_)) => {
            " A path that keeps to it exists; take more samples, or use the cells planner.".into()
        }
        (None, None) => String::new(),
    };
    format!("The path crosses {gates} narrower than the minimum width {min_width}: {listed}.{verdict}")
}
