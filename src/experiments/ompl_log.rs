//! A comparison in OMPL's benchmark log format, which `ompl_benchmark_statistics` and Planner Arena read.

use std::fmt::{self, Display, Formatter};
use std::time::UNIX_EPOCH;

use super::compare::{Comparison, Outcome};
use crate::export::text::one_line;
use crate::path::Status;
use crate::scene::{Scene, Settings};

/// OMPL's own list, since a database keeps only the first list that it meets under this name.
const STATUSES: &str = "status|Unknown status|Invalid start|Invalid goal|Unrecognized goal type|Timeout|\
                        Approximate solution|Exact solution|Crash|Abort";

/// A column's name and SQL type, and its value. The names are OMPL's where it has one.
type Column = (&'static str, fn(&Outcome) -> Option<f64>);
const COLUMNS: [Column; 11] = [
    ("time REAL", |run| Some(run.seconds)),
    ("solved BOOLEAN", |run| Some(f64::from(run.status == Status::Solved))),
    ("status ENUM", |run| {
        Some(match run.status {
            Status::Solved => 6.0,
            Status::NotFound => 4.0,
            Status::Unreachable => 8.0,
        })
    }),
    ("solution length REAL", |run| run.length),
    ("least clearance REAL", |run| run.clearance),
    ("narrowest gate REAL", |run| run.narrowest),
    ("violations INTEGER", |run| run.violations.map(|count| count as f64)),
    ("best rank BOOLEAN", |run| run.best_rank.map(f64::from)),
    ("percent over optimum REAL", |run| run.percent_over_optimum),
    ("graph states INTEGER", |run| Some(run.samples as f64)),
    ("seed INTEGER", |run| Some(run.seed as f64)),
];

pub(crate) struct OmplLog<'a> {
    pub comparison: &'a Comparison,
    pub scene: &'a Scene,
    /// The experiment's name.
    pub name: &'a str,
}

impl Display for OmplLog<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Comparison { runs, outcomes, began, seconds } = self.comparison;
        writeln!(out, "ptopp version {}", env!("CARGO_PKG_VERSION"))?;
        // The reader takes the last word of this line.
        writeln!(out, "Experiment {}", one_line(self.name).replace(char::is_whitespace, "_"))?;
        writeln!(
            out,
            "0 experiment properties\nRunning on {}-{}",
            std::env::consts::OS,
            std::env::consts::ARCH
        )?;
        writeln!(out, "Starting at {}", utc(began.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()))?;
        let description = one_line(self.scene.description.as_deref().unwrap_or_default());
        writeln!(out, "<<<|\nObstacles: {}\nDescription: {description}\n|>>>", self.scene.obstacles.len())?;
        writeln!(out, "{} is the random seed", outcomes.first().map_or(0, |first| first.seed))?;
        // Runs end by samples. Plots take this limit for their time axis, so it is the longest run.
        writeln!(out, "{} seconds per run", outcomes.iter().map(|run| run.seconds).fold(0.0, f64::max))?;
        writeln!(out, "0 MB per run\n{} runs per planner", outcomes.len() / runs.len().max(1))?;
        writeln!(out, "{seconds} seconds spent to collect the data")?;
        writeln!(out, "1 enum type\n{STATUSES}\n{} planners", runs.len())?;
        runs.iter()
            .try_for_each(|(name, run)| write_planner(out, name, run, &self.comparison.outcomes_of(name)))
    }
}

fn write_planner(out: &mut Formatter, name: &str, settings: &Settings, outcomes: &[&Outcome]) -> fmt::Result {
    let fields = serde_json::to_value(settings).map_err(|_| fmt::Error)?;
    let common: Vec<_> = (fields.as_object().into_iter().flatten())
        .filter(|(key, value)| !value.is_null() && !["name", "seed"].contains(&key.as_str()))
        .collect();
    writeln!(out, "{name}\n{} common properties", common.len())?;
    common
        .iter()
        .try_for_each(|(key, value)| writeln!(out, "{key} = {}", value.to_string().trim_matches('"')))?;
    writeln!(out, "{} properties for each run", COLUMNS.len())?;
    COLUMNS.iter().try_for_each(|(column, _)| writeln!(out, "{column}"))?;
    writeln!(out, "{} runs", outcomes.len())?;
    for outcome in outcomes {
        for (_, value) in COLUMNS {
            write!(out, "{}; ", value(outcome).map(|value| value.to_string()).unwrap_or_default())?;
        }
        writeln!(out)?;
    }
    writeln!(
        out,
        "4 progress properties for each run\ntime REAL\niterations INTEGER\nbest cost REAL\nbest length REAL"
    )?;
    writeln!(out, "{} runs", outcomes.len())?;
    for outcome in outcomes {
        // Time is a key in the database, so of those at one time only the last is kept.
        for best in outcome.progress.chunk_by(|a, b| a.seconds == b.seconds).filter_map(<[_]>::last) {
            write!(out, "{},{},{},{},;", best.seconds, best.samples, best.cost, best.length)?;
        }
        writeln!(out)?;
    }
    writeln!(out, ".")
}

/// `YYYY-MM-DD hh:mm:ss` for the seconds since 1970.
fn utc(seconds: u64) -> String {
    let days_in = |year: u64, month: u64| match month {
        2 => {
            28 + u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)))
        }
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let (mut year, mut month, mut day) = (1970, 1, seconds / 86_400);
    while day >= days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = (year + month / 12, month % 12 + 1);
    }
    format!(
        "{year}-{month:02}-{:02} {:02}:{:02}:{:02}",
        day + 1,
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_count_leap_days() {
        assert_eq!(super::utc(0), "1970-01-01 00:00:00");
        assert_eq!(super::utc(951_868_799), "2000-02-29 23:59:59");
        assert_eq!(super::utc(1_735_689_600), "2025-01-01 00:00:00");
    }
}
