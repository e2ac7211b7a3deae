//! Several runs on one scene, each over many seeds.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::lab::{Lab, pairs, timed};
use super::statistics::median;
use super::table::{self, Table, fixed};
use crate::error::Result;
use crate::export::text;
use crate::passages::Passages;
use crate::path::Status;
use crate::planning::Search;
use crate::scene::{Scene, Settings};

const USUAL_SEEDS: u32 = 30;

pub(crate) struct Comparison {
    /// Each run's settings, under a name that no other has.
    pub(super) runs: Vec<(String, Settings)>,
    pub(super) outcomes: Vec<Outcome>,
    pub(super) began: SystemTime,
    pub(super) seconds: f64,
}

/// One run with one seed. What describes the path is missing if there is none.
#[derive(Clone, Serialize)]
pub(super) struct Outcome {
    pub run: String,
    pub seed: u64,
    pub status: Status,
    pub length: Option<f64>,
    pub narrowest: Option<f64>,
    pub violations: Option<usize>,
    pub clearance: Option<f64>,
    /// Whether no path has fewer violations or better widths.
    pub best_rank: Option<bool>,
    pub percent_over_optimum: Option<f64>,
    pub samples: usize,
    /// Without finding the gates, which the seeds share.
    pub seconds: f64,
    #[serde(skip)]
    pub progress: Vec<Progress>,
    /// With no path, why not.
    #[serde(skip)]
    pub failure: Option<String>,
}

/// A new best path.
#[derive(Clone)]
pub(super) struct Progress {
    pub seconds: f64,
    pub samples: usize,
    pub cost: f64,
    pub length: f64,
}

impl Comparison {
    /// Runs one at a time unless `parallel`, which is quicker and distorts the times.
    pub fn new(scene: &Scene, runs: &[Settings], lab: &Lab, parallel: bool) -> Result<Self> {
        let began = SystemTime::now();
        let mut passages = FxHashMap::default();
        for run in runs {
            if let Entry::Vacant(entry) = passages.entry(run.detection()) {
                entry.insert(Arc::new(Passages::new(scene, run.detection())?));
            }
        }
        let runs = with_distinct_names(runs);
        let jobs = pairs(lab.seeds(USUAL_SEEDS), &runs);
        let work = |&(seed, (name, run)): &(u64, &(String, Settings))| {
            let settings = Settings { seed, ..run.clone() };
            Ok(vec![measure(scene, passages[&run.detection()].clone(), name, &settings)?])
        };
        let (outcomes, milliseconds) =
            timed(|| if parallel { lab.in_parallel(&jobs, work) } else { lab.in_turn(&jobs, work) });
        Ok(Self { outcomes: outcomes?, runs, began, seconds: milliseconds / 1e3 })
    }

    pub(super) fn outcomes_of(&self, name: &str) -> Vec<&Outcome> {
        self.outcomes.iter().filter(|outcome| outcome.run == name).collect()
    }

    pub fn has_a_path(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.status == Status::Solved)
    }

    /// Counts over the seeds, and medians over those that have the value.
    pub fn summary(&self) -> Table {
        let mut table = Table::new([
            "run",
            "solved",
            "best rank",
            "length",
            "% over optimum",
            "narrowest",
            "violations",
            "clearance",
            "ms",
        ]);
        for (name, _) in &self.runs {
            let outcomes = self.outcomes_of(name);
            let count = |holds: fn(&Outcome) -> bool| {
                format!("{}/{}", outcomes.iter().filter(|outcome| holds(outcome)).count(), outcomes.len())
            };
            let middle = |value: fn(&Outcome) -> Option<f64>, decimals| {
                fixed(median(outcomes.iter().filter_map(|outcome| value(outcome))), decimals)
            };
            let is_ranked = outcomes.iter().any(|outcome| outcome.best_rank.is_some());
            let cells = [
                count(|outcome| outcome.status == Status::Solved),
                if is_ranked { count(|outcome| outcome.best_rank == Some(true)) } else { "-".into() },
                middle(|outcome| outcome.length, 2),
                middle(|outcome| outcome.percent_over_optimum, 2),
                middle(|outcome| outcome.narrowest, 3),
                middle(|outcome| outcome.violations.map(|count| count as f64), 0),
                middle(|outcome| outcome.clearance, 3),
                middle(|outcome| Some(1e3 * outcome.seconds), 2),
            ];
            table.row(name, cells);
        }
        table
    }

    /// A line for each run that solved nothing, which says why.
    pub fn about_failures(&self) -> String {
        let why = |(name, _): &(String, Settings)| {
            let failures: Option<Vec<_>> =
                self.outcomes_of(name).iter().map(|outcome| outcome.failure.clone()).collect();
            Some(format!("{name} solved nothing. {}\n", failures?.first()?))
        };
        self.runs.iter().filter_map(why).collect()
    }

    /// A row for each run and seed.
    pub fn csv(&self) -> Result<String> {
        table::csv(
            self.outcomes.iter().map(|outcome| Outcome { run: text::inert(&outcome.run), ..outcome.clone() }),
        )
    }
}

fn with_distinct_names(runs: &[Settings]) -> Vec<(String, Settings)> {
    let mut named: Vec<(String, Settings)> = Vec::new();
    for run in runs {
        let label = text::one_line(&run.label());
        let mut name = label.clone();
        for copy in 2.. {
            if named.iter().all(|(taken, _)| *taken != name) {
                break;
            }
            name = format!("{label} ({copy})");
        }
        named.push((name, run.clone()));
    }
    named
}

fn measure(scene: &Scene, passages: Arc<Passages>, name: &str, settings: &Settings) -> Result<Outcome> {
    let mut search = Search::new(scene, passages, settings)?;
    search.run();
    let plan = search.plan()?;
    let (path, gap) = (plan.path.as_ref(), plan.gap.as_ref());
    let progress = search.improvements().iter().map(|best| Progress {
        seconds: best.seconds,
        samples: best.samples,
        cost: best.cost,
        length: best.length,
    });
    Ok(Outcome {
        run: name.into(),
        seed: settings.seed,
        status: plan.status,
        length: path.map(|path| path.length),
        narrowest: path
            .and_then(|path| path.crossings.iter().map(|crossing| crossing.width).reduce(f64::min)),
        violations: path.map(|path| path.violations),
        clearance: path.map(|path| path.clearance),
        best_rank: gap.map(|gap| gap.best_rank),
        percent_over_optimum: gap.and_then(|gap| gap.length).map(|share| 100.0 * share),
        samples: plan.samples,
        seconds: plan.seconds.plan,
        progress: progress.collect(),
        failure: path.is_none().then(|| plan.notes.join(" ")),
    })
}
