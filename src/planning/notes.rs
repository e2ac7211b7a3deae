//! What a user should be told about a result.

use super::Plan;
use super::problem::Problem;
use crate::figures::{brief, brief_at_most, counted};
use crate::finding::{Finding, FindingCode};
use crate::gate::Crossing;
use crate::path::{Path, Status};
use crate::scene::Planner;
use crate::scene::Scene;
use crate::search;
use crate::search::enclosure::why_cut_off;
use crate::space::Which;

/// More gates than this are counted, not listed.
const MOST_LISTED: usize = 5;

/// What only a route heeds, of all that a scene asks for.
pub(super) fn about_ignored(scene: &Scene) -> Vec<Finding> {
    let of_stops = FindingCode::StopsSkipped.with("A plan does not pass the scene's stops; a route does.");
    (!scene.stops.is_empty()).then_some(of_stops).into_iter().chain(about_vehicle(scene)).collect()
}

pub(super) fn about_vehicle(scene: &Scene) -> Option<Finding> {
    let words = "This is for a disc. The scene's vehicle may not fit along it, or be able to drive it; a route is for the vehicle.";
    scene.driven().map(|_| FindingCode::VehicleIgnored.with(words))
}

pub(super) fn about_unrefined() -> Finding {
    FindingCode::NotRefined
        .with("The path was not refined, since each smoother shape of it is worse by the objective.")
}

pub(super) fn about(plan: &Plan, problem: &Problem, is_built_in: bool) -> Vec<Finding> {
    let (settings, mut findings) = (&problem.settings, Vec::new());
    match plan.status {
        Status::Unreachable => {
            findings.push(why_unreachable(plan, problem));
            findings.extend(problem.point.passages.space().about_resolution(settings.radius));
        }
        Status::NotFound => findings.push(FindingCode::NotFound.with(format!(
            "A path exists, but {} did not find one. The cells planner will, with no samples, and so will a route. More samples might.",
            counted(plan.samples, "sample")
        ))),
        Status::Solved => {}
    }
    let violating = plan.path.as_ref().filter(|path| path.violations > 0);
    findings.extend(violating.map(|path| FindingCode::BelowMinWidth.with(too_narrow(path, plan, problem))));
    let is_exact = is_built_in && settings.objective.is_order_preserving();
    let is_by_cells = settings.planner == Planner::Cells && plan.status == Status::Solved;
    let caveats = [
        (is_built_in && !is_exact).then_some(
            "This objective is not order-preserving, so a planner need not converge to its optimum.",
        ),
        (is_by_cells && !is_exact)
            .then_some("The objective has no exact method; this is the best path found over the corners."),
        (is_by_cells && is_exact && problem.point.rule.open_gates)
            .then_some("The cells planner does not duck under gates; this path is optimal for sealed ones."),
    ];
    findings.extend(caveats.into_iter().flatten().map(|caveat| FindingCode::NotOptimal.with(caveat)));
    let about_fault = |fault| FindingCode::OptimumUnknown.with(format!("The optimum is not known: {fault}."));
    findings.extend(problem.fault.as_ref().map(about_fault));
    findings
}

fn why_unreachable(plan: &Plan, problem: &Problem) -> Finding {
    let radius = problem.settings.radius;
    let cause =
        problem.query.blocked_end().map(|which| format!(": the {which} is too near an obstacle or wall"));
    let Some(largest) = plan.largest_radius else {
        return match cause.filter(|_| radius == 0.0) {
            Some(cause) => {
                FindingCode::EndTooNear.with(format!("No path exists{cause}, and has no clear take-off."))
            }
            None => {
                let (passages, query) = (&problem.point.passages, &problem.query);
                let (space, ends) =
                    (passages.space(), [(Which::Start, query.start), (Which::Goal, query.goal)]);
                let cause = why_cut_off(space, &*search::for_space(passages, space), ends);
                FindingCode::CutOff.with(format!("No path exists: {cause}"))
            }
        };
    };
    let cause = cause.unwrap_or_default();
    let largest = brief_at_most(largest);
    FindingCode::RobotTooLarge.with(format!(
        "No path keeps {radius} from everything{cause}. The largest radius that fits is {largest}."
    ))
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
