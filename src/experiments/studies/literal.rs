//! What the paper's literal method gets wrong, and which of its parts is the cause.

use std::sync::Arc;

use serde::Serialize;

use super::{PLANNERS, Space, USUAL_SIDES};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::statistics::{greatest, median, percent_over};
use crate::experiments::table::{Table, fixed};
use crate::passages::Passages;
use crate::path::Path;
use crate::planning::{Search, plan};
use crate::scene::{Detector, ObjectiveKind, Planner, Rule, Settings};

const FIELDS: [(Space, usize); 3] = [(Space::Planar, 40), (Space::Planar, 100), (Space::Spatial, 40)];
const SAMPLES: usize = 5_000;
/// Widths that differ by less than this share are the same gate's.
const SAME: f64 = 1e-9;

/// A name, and what it changes in the literal method.
type Variant = (&'static str, fn(Settings) -> Settings);
const VARIANTS: [Variant; 4] = [
    ("literal", |run| run),
    ("+ disc rule", with_disc_rule),
    ("+ sealed gates", |run| Settings { open_gates: Some(false), ..with_disc_rule(run) }),
    ("default", |run| Settings { paper: false, ..run }),
];

fn with_disc_rule(run: Settings) -> Settings {
    Settings { rule: Some(Rule::Disc), detector: Some(Detector::Exact), ..run }
}

/// One MPW run. The widths and length are missing if it found no path.
#[derive(Serialize)]
struct Trial {
    space: Space,
    obstacles: usize,
    seed: u64,
    planner: Planner,
    variant: &'static str,
    reported_width: Option<f64>,
    /// The same path's narrowest gate by the disc rule, with sealed gates.
    true_width: Option<f64>,
    length: Option<f64>,
    best_width: f64,
    best_length: f64,
}

impl Trial {
    /// The reported width over the true one, if that is too much.
    fn overstatement(&self) -> Option<f64> {
        Some(self.reported_width? / self.true_width?).filter(|&ratio| ratio > 1.0 + SAME)
    }

    fn claims_the_impossible(&self) -> bool {
        self.reported_width.is_some_and(|width| width > self.best_width * (1.0 + SAME))
    }

    /// Per cent over the best length. Only a path with the best width can be held to that length.
    fn detour(&self) -> Option<f64> {
        let is_widest = self.true_width? >= self.best_width * (1.0 - SAME);
        is_widest.then_some(percent_over(self.length?, self.best_length))
    }
}

pub(in crate::experiments) fn run(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(100);
    let jobs = pairs(FIELDS, seeds.clone());
    let trials = lab.in_parallel(&jobs, |&((space, obstacles), seed)| measure(space, obstacles, seed))?;
    let mut table = Table::new([
        "",
        "solved",
        "width overstated",
        "no gate reported",
        "worst other, times",
        "above the possible",
        "truly widest",
        "over 5% longer",
        "median %",
        "worst %",
    ]);
    let mut charts = Vec::new();
    for ((space, obstacles), planner) in pairs(FIELDS, PLANNERS) {
        let title = format!("{}, {obstacles}, {}", space.label(), planner.label());
        let heading = format!("{}, {obstacles} obstacles", space.title(planner));
        let mut chart = Chart::new(heading, "percentile of the truly widest paths", "% longer than needed");
        for (variant, _) in VARIANTS {
            let matches = |trial: &&Trial| {
                (trial.space, trial.obstacles, trial.planner, trial.variant)
                    == (space, obstacles, planner, variant)
            };
            let runs: Vec<&Trial> = trials.iter().filter(matches).collect();
            let mut detours: Vec<f64> = runs.iter().filter_map(|trial| trial.detour()).collect();
            detours.sort_by(f64::total_cmp);
            if !runs.is_empty() {
                table.row(format!("{title}, {variant}"), summary(&runs, &detours));
            }
            let percentiles = (1..=detours.len()).map(|rank| 100.0 * rank as f64 / detours.len() as f64);
            chart.line(variant, percentiles.zip(detours.iter().copied()));
        }
        charts.push(chart);
    }
    Ok(Report::new("What the literal method gets wrong", &trials, &charts)?
        .say(format!(
            "MPW with 5,000 samples in {} fields for each row; the paper has no such study. Each variant repairs one more \
             part of the literal method, and the default adds true length regulation and samples aimed at gates. A path's \
             true width is its narrowest gate by the disc rule, with sealed gates. Lengths are of the truly widest paths \
             alone, against the cells planner's: the optimum in 2D, and an upper bound on it in 3D.",
            seeds.count()
        ))
        .say(table))
}

/// In the plane no gate is in mid-air, so sealing changes nothing.
fn variants(space: Space) -> Vec<Variant> {
    let [literal, disc, _, default] = VARIANTS;
    if space == Space::Planar { vec![literal, disc, default] } else { VARIANTS.into() }
}

fn summary(runs: &[&Trial], detours: &[f64]) -> [String; 9] {
    let count = |holds: fn(&Trial) -> bool| runs.iter().filter(|trial| holds(trial)).count().to_string();
    [
        count(|trial| trial.length.is_some()),
        count(|trial| trial.overstatement().is_some()),
        count(|trial| trial.overstatement().is_some_and(f64::is_infinite)),
        fixed(
            greatest(runs.iter().filter_map(|trial| trial.overstatement()).filter(|ratio| ratio.is_finite())),
            2,
        ),
        count(Trial::claims_the_impossible),
        detours.len().to_string(),
        detours.iter().filter(|&&detour| detour > 5.0).count().to_string(),
        fixed(median(detours.iter().copied()), 1),
        fixed(greatest(detours.iter().copied()), 1),
    ]
}

fn measure(space: Space, obstacles: usize, seed: u64) -> Result<Vec<Trial>> {
    let scene = space.field(obstacles, USUAL_SIDES, seed)?;
    let exact = Settings::new(Planner::Cells, ObjectiveKind::Mpw);
    let gabriel = Search::new(&scene, Arc::new(Passages::new(&scene, exact.detection())?), &exact)?;
    let narrowest = |path: &Path| path.crossings.iter().map(|gate| gate.width).fold(f64::INFINITY, f64::min);
    let best = gabriel.plan()?.path.map(|path| (narrowest(&path), path.length));
    let (best_width, best_length) = best.unwrap_or((f64::NAN, f64::NAN));
    let trials = pairs(PLANNERS, variants(space)).into_iter().map(|(planner, (variant, adjust))| {
        let path = plan(&scene, &adjust(space.paper_run(planner, ObjectiveKind::Mpw, SAMPLES, seed)))?.path;
        Ok(Trial {
            space,
            obstacles,
            seed,
            planner,
            variant,
            reported_width: path.as_ref().map(narrowest),
            true_width: path.as_ref().map(|path| narrowest(&gabriel.describe(&path.points))),
            length: path.map(|path| path.length),
            best_width,
            best_length,
        })
    });
    trials.collect()
}
