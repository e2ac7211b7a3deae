//! The numbers behind the plots, which the panel draws and the CSV export writes.

use super::Workbench;
use crate::error::{Error, Result};
use crate::export::text::inert;
use crate::planning::Improvement;

const BINS: usize = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum PlotKind {
    /// The best cost as the search goes on
    #[default]
    Cost,
    /// Gate widths and clearance along the selected path
    Path,
    /// The distribution of gate widths
    Widths,
}

/// Which plot is shown, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) struct Chart {
    pub kind: PlotKind,
    pub by_time: bool,
    pub normalised: bool,
}

impl Default for Chart {
    fn default() -> Self {
        // Different objectives' costs share an axis only once normalised.
        Self { kind: PlotKind::default(), by_time: false, normalised: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Mark {
    Line,
    /// A level line through the only point.
    Level,
    Dots,
    /// Of this width.
    Bars(f64),
}

pub(in crate::viewer) struct Series {
    pub name: String,
    /// The run whose colour it takes.
    pub run: Option<usize>,
    pub mark: Mark,
    pub points: Vec<[f64; 2]>,
}

pub(in crate::viewer) struct PlotData {
    pub axes: [&'static str; 2],
    pub series: Vec<Series>,
    /// Where the timeline stands on the first axis.
    pub cursor: Option<f64>,
}

impl PlotData {
    pub(super) fn to_csv(&self) -> Result<Vec<u8>> {
        let failed = |cause: &dyn std::error::Error| Error::Internal(cause.to_string());
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(["series", self.axes[0], self.axes[1]]).map_err(|cause| failed(&cause))?;
        for series in &self.series {
            let name = inert(&series.name);
            for [x, y] in &series.points {
                table.serialize((&name, x, y)).map_err(|cause| failed(&cause))?;
            }
        }
        table.into_inner().map_err(|cause| failed(&cause))
    }
}

impl Workbench {
    pub fn plot(&self) -> PlotData {
        match self.chart.kind {
            PlotKind::Cost => self.cost_plot(),
            PlotKind::Path => self.path_plot(),
            PlotKind::Widths => self.width_plot(),
        }
    }

    fn cost_plot(&self) -> PlotData {
        let Chart { by_time, normalised, .. } = self.chart;
        let (mut series, mut cursor) = (Vec::new(), (!by_time).then_some(self.timeline.now() as f64));
        for (index, run) in self.engine.runs.iter().enumerate() {
            let Some(record) = &run.record else { continue };
            let x = |samples: usize, seconds: f64| if by_time { seconds * 1e3 } else { samples as f64 };
            let found: Vec<&Improvement> =
                record.improvements.iter().filter(|at| at.cost.is_finite()).collect();
            let optimum = record.optimum.as_ref().map(|optimum| optimum.cost).filter(|cost| cost.is_finite());
            let last = found.last().map(|last| last.cost).or(optimum);
            let unit = last.filter(|&cost| normalised && cost != 0.0).unwrap_or(1.0);
            // The best cost holds until the next improvement, so the line is a staircase.
            let starts = || found.iter().map(|at| x(at.samples, at.seconds));
            let stops = starts().skip(1).chain([x(record.samples, record.seconds)]);
            let steps = found.iter().zip(starts().zip(stops));
            let points = steps.flat_map(|(at, (from, to))| [[from, at.cost / unit], [to, at.cost / unit]]);
            let name = run.settings.label();
            series.extend(optimum.map(|cost| Series {
                name: format!("{name}, optimum"),
                run: Some(index),
                mark: Mark::Level,
                points: vec![[0.0, cost / unit]],
            }));
            series.push(Series { name, run: Some(index), mark: Mark::Line, points: points.collect() });
            if by_time && index == self.selected_run {
                let now = self.timeline.now();
                let shown = found.iter().rfind(|at| at.samples <= now).map_or(0.0, |at| at.seconds);
                cursor = Some(x(now, if now >= record.samples { record.seconds } else { shown }));
            }
        }
        let axes =
            [if by_time { "time (ms)" } else { "samples" }, if normalised { "cost / final" } else { "cost" }];
        PlotData { axes, series, cursor }
    }

    fn path_plot(&self) -> PlotData {
        let mut series = Vec::new();
        if let (Some(run), Some(clearance)) = (self.run(), self.engine.clearance())
            && let Some(path) = &run.outcome.path
        {
            let points = run.outcome.clearances(clearance).to_vec();
            series.push(Series { name: "clearance".into(), run: None, mark: Mark::Line, points });
            let points = path.crossings.iter().map(|crossing| [crossing.distance, crossing.width]).collect();
            series.push(Series {
                name: "gate width".into(),
                run: Some(self.selected_run),
                mark: Mark::Dots,
                points,
            });
            if run.settings.min_width > 0.0 {
                let points = vec![[0.0, run.settings.min_width]];
                series.push(Series { name: "minimum width".into(), run: None, mark: Mark::Level, points });
            }
        }
        PlotData { axes: ["distance along the path", "width"], series, cursor: None }
    }

    fn width_plot(&self) -> PlotData {
        let widths = self.engine.survey().map_or(&[][..], |survey| &survey.widths);
        let bars = widths.last().map(|widest| {
            let bin = widest / BINS as f64;
            let below = |edge: usize| match edge {
                BINS => widths.len(),
                _ => widths.partition_point(|&width| width < bin * edge as f64),
            };
            let points = (0..BINS).map(|at| [(at as f64 + 0.5) * bin, (below(at + 1) - below(at)) as f64]);
            Series { name: "gates".into(), run: None, mark: Mark::Bars(bin), points: points.collect() }
        });
        PlotData { axes: ["gate width", "gates"], series: bars.into_iter().collect(), cursor: None }
    }
}
