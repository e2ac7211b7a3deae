//! A plan or a score as a summary for people.

use super::counted;
use crate::figures::brief;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::{Path, Status};
use crate::planning::{Gap, Optimum, Plan, Score};
use crate::routing::Router;
use crate::scene::{RouteSettings, Settings};

/// A path this many times as long as the shortest is one that few would drive.
const MUCH_LONGER: f64 = 1.3;

/// A line that points to `route`, if the plan's path is much longer than the robot's shortest.
pub(super) fn about_detour(
    plan: &Plan,
    settings: &Settings,
    passages: std::sync::Arc<Passages>,
    [start, goal]: [Position; 2],
) -> Option<String> {
    let length =
        Some(plan.path.as_ref()?.length).filter(|&length| length > MUCH_LONGER * start.distance(goal))?;
    let robot = RouteSettings { margin: Some(0.0), ..RouteSettings::new(settings.radius) };
    let shortest = Router::from_passages(passages).ok()?.route(start, goal, &robot).ok()?.shortest?;
    (length > MUCH_LONGER * shortest).then(|| {
        format!(
            "This path is {:.1} times as long as the shortest, {}. For a way with room to spare and no long detour, use ptopp route.\n",
            length / shortest,
            brief(shortest)
        )
    })
}

type Row = (&'static str, String);

pub(super) fn summary(plan: &Plan, settings: &Settings) -> String {
    let status = match plan.status {
        Status::Solved => "solved",
        Status::NotFound => "no path found",
        Status::Unreachable => "unreachable",
    };
    // An exact path stands off corners by a stand-off, which is no room at all to a reader.
    let clearance = |path: &Path| match path.clearance < 1e-5 * path.length {
        true => "0 (it grazes a corner; see --refine and --radius)".into(),
        false => brief(path.clearance),
    };
    let mut rows: Vec<_> =
        plan.path.iter().flat_map(|path| about_path(path, clearance(path), settings)).collect();
    if let Some(refined) = &plan.refined {
        rows.push((
            "refined",
            format!("length {}, clearance {}", brief(refined.length), brief(refined.clearance)),
        ));
    }
    rows.extend(plan.optimum.iter().flat_map(|optimum| about_optimum(optimum, plan.gap, settings)));
    let samples =
        if plan.samples > 0 { format!(" with {}", counted(plan.samples, "sample")) } else { String::new() };
    let [gates, planning] = [plan.seconds.gates, plan.seconds.plan].map(|seconds| seconds * 1e3);
    rows.push(("time", format!("{gates:.1} ms for gates, {planning:.1} ms to plan{samples}")));
    laid_out(&format!("{}: {status}", crate::text::one_line(&settings.label())), rows, &plan.notes)
}

pub(super) fn score_summary(score: &Score, settings: &Settings) -> String {
    let mut rows = about_path(&score.path, brief(score.path.clearance), settings);
    rows.extend(score.optimum.iter().flat_map(|optimum| about_optimum(optimum, score.gap, settings)));
    let mut title = String::from(if score.is_free { "The path is free" } else { "The path is not free" });
    if let Some(handling) = &score.handling {
        rows.push(("reversals", handling.reversals.to_string()));
        rows.extend(
            handling
                .tightest_turn
                .map(|radius| ("turns", format!("the tightest has a radius of {}", brief(radius)))),
        );
        title +=
            if handling.is_drivable { "; the vehicle can drive it" } else { "; the vehicle CANNOT drive it" };
    }
    laid_out(&title, rows, &score.notes)
}

fn listed(widths: &[f64]) -> String {
    match widths {
        [] => "none".into(),
        _ => widths.iter().take(12).copied().map(brief).collect::<Vec<_>>().join(", "),
    }
}

fn about_path(path: &Path, clearance: String, settings: &Settings) -> Vec<Row> {
    let narrowest = listed(&path.narrowest(settings.ranked_widths().max(3)));
    let rows = [
        Some(("length", brief(path.length))),
        Some(("narrowest", format!("{narrowest} (of {} crossed)", counted(path.crossings.len(), "gate")))),
        (settings.min_width > 0.0).then(|| ("violations", path.violations.to_string())),
        Some(("clearance", clearance)),
    ];
    rows.into_iter().flatten().collect()
}

fn about_optimum(optimum: &Optimum, gap: Option<Gap>, settings: &Settings) -> Vec<Row> {
    let best = [
        (settings.min_width > 0.0).then(|| counted(optimum.violations, "violation")),
        (settings.ranked_widths() > 0).then(|| format!("narrowest {}", listed(&optimum.narrowest))),
        optimum.clearance.map(|clearance| format!("clearance {}", brief(clearance))),
        optimum.length.map(|length| format!("length {}", brief(length))),
    ];
    let best: Vec<_> = best.into_iter().flatten().collect();
    if best.is_empty() {
        return Vec::new();
    }
    [("optimum", best.join("; "))].into_iter().chain(gap.map(|gap| ("this path", gap.to_string()))).collect()
}

pub(super) fn laid_out(title: &str, rows: Vec<Row>, notes: &[String]) -> String {
    let rows = rows.into_iter().map(|(name, value)| format!("  {name:<11}{value}\n"));
    format!("{title}\n") + &rows.chain(notes.iter().map(|note| format!("{note}\n"))).collect::<String>()
}
