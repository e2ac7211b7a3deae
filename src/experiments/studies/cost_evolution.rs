//! How soon each objective reaches its final cost.

use std::sync::Arc;

use plotters::prelude::SeriesLabelPosition;
use serde::Serialize;

use super::{PLANNERS, SPACES, Space, USUAL_SIDES};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::statistics::median;
use crate::experiments::table::{Table, fixed};
use crate::passages::Passages;
use crate::planning::Search;
use crate::scene::{ObjectiveKind, Planner};

const OBJECTIVES: [(ObjectiveKind, &str); 3] = [
    (ObjectiveKind::Length, "length"),
    (ObjectiveKind::Clearance, "clearance"),
    (ObjectiveKind::Mpw, "narrowest gate (MPW)"),
];
const POINTS_A_CURVE: usize = 200;

/// A new best path of one run.
#[derive(Serialize)]
struct Step {
    space: Space,
    planner: Planner,
    objective: ObjectiveKind,
    seed: u64,
    samples: usize,
    /// The length, the clearance or the narrowest width.
    value: f64,
    /// The value over the run's last.
    normalised: f64,
}

fn budget(space: Space) -> usize {
    if space == Space::Planar { 5_000 } else { 15_000 }
}

pub(in crate::experiments) fn run(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(20);
    let jobs = pairs(pairs(pairs(SPACES, PLANNERS), OBJECTIVES), seeds.clone());
    let steps = lab.in_parallel(&jobs, |&(((space, planner), (objective, _)), seed)| {
        measure(space, planner, objective, seed)
    })?;
    let mut table = Table::new([""].into_iter().chain(OBJECTIVES.map(|(_, name)| name)));
    let mut charts = Vec::new();
    for (space, planner) in pairs(SPACES, PLANNERS) {
        let title = space.title(planner);
        let mut chart = Chart::new(&title, "samples", "best value / final value")
            .zoomed()
            .legend_at(SeriesLabelPosition::LowerRight);
        let settled = OBJECTIVES.map(|(objective, name)| {
            let matches =
                |step: &&Step| (step.space, step.planner, step.objective) == (space, planner, objective);
            let steps: Vec<&Step> = steps.iter().filter(matches).collect();
            let runs: Vec<&[&Step]> = steps.chunk_by(|a, b| a.seed == b.seed).collect();
            chart.line(name, median_curve(&runs, budget(space)));
            fixed(median(runs.iter().map(|run| settled_at(run) as f64)), 0)
        });
        table.row(title, settled);
        charts.push(chart);
    }
    Ok(Report::new("Cost evolution", &steps, &charts)?
        .say(format!(
            "The literal method in {} fields of 40 obstacles, to 5,000 samples in 2D and 15,000 in 3D. The paper prints \
             no figures; it finds that MPW settles first, and PRM* before RRT*.\n\n\
             Median samples after which a run stays within 1% of its final value:",
            seeds.count()
        ))
        .say(table)
        .say(
            "The ends are 20 from the walls, which caps the clearance; in 3D a path soon reaches that cap. There an MPW \
             path can also duck under every gate, and its width is then infinite.",
        ))
}

fn measure(space: Space, planner: Planner, objective: ObjectiveKind, seed: u64) -> Result<Vec<Step>> {
    let scene = space.field(40, USUAL_SIDES, seed)?;
    let settings = space.paper_run(planner, objective, budget(space), seed);
    let passages = Arc::new(Passages::new(&scene, settings.detection())?);
    let mut search = Search::new(&scene, passages, &settings)?.recording();
    search.run();
    let values = search.improvements().iter().map(|best| {
        let value = match objective {
            ObjectiveKind::Length => best.length,
            ObjectiveKind::Clearance => search.describe(&best.points).clearance,
            _ => best.narrowest.first().copied().unwrap_or(f64::INFINITY),
        };
        (best.samples, value)
    });
    let values: Vec<_> = values.collect();
    let last = values.last().map_or(f64::NAN, |&(_, value)| value);
    let step = |(samples, value)| {
        let normalised = if value == last { 1.0 } else { value / last };
        Step { space, planner, objective, seed, samples, value, normalised }
    };
    Ok(values.into_iter().map(step).collect())
}

/// The median over the runs that have a path, from where half of them do.
fn median_curve(runs: &[&[&Step]], budget: usize) -> Vec<(f64, f64)> {
    let point = |samples: usize| {
        let best_by_then = runs.iter().filter_map(|run| run.iter().rfind(|step| step.samples <= samples));
        let values: Vec<f64> = best_by_then.map(|step| step.normalised).collect();
        (2 * values.len() >= runs.len()).then(|| (samples as f64, median(values)))
    };
    (1..=POINTS_A_CURVE).filter_map(|index| point(index * budget / POINTS_A_CURVE)).collect()
}

fn settled_at(run: &[&Step]) -> usize {
    let settled = run.iter().rev().take_while(|step| (step.normalised - 1.0).abs() <= 0.01);
    settled.last().map_or(0, |step| step.samples)
}
