//! The numbers behind the plots, which the panel draws and the CSV export writes.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Step;
use super::document::Document;
use super::edit::runs_of;
use super::focus::{self, Focus, FocusedPath};
use super::runs::{Moment, Routes, RunStateItem, Runs, run_names};
use super::scenery::Scenery;
use super::timeline::Timeline;
use crate::ecs::PlanProgress;
use crate::error::{Error, Result};
use crate::export::text::inert;
use crate::figures::round_above;
use crate::planning::Improvement;

/// The most bars of widths.
const BINS: f64 = 32.0;
/// The narrowest gates that are plotted for the selected run; the others get only their first.
const RANKS: [&str; 3] = ["narrowest gate", "second narrowest", "third narrowest"];

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Chart>().add_systems(
        Update,
        follow_focus.run_if(resource_changed::<Focus>).after(focus::react).in_set(Step::React),
    );
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum PlotKind {
    /// The narrowest gates and the length of the best path as the search goes on
    #[default]
    Cost,
    /// The ways that no other beats in both length and narrowest gate
    Options,
    /// Gate widths and clearance along the selected path
    Path,
    /// The distribution of gate widths
    Widths,
}

/// What the cost is plotted as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(in crate::viewer) enum Measure {
    /// The narrowest gates and the length, each on its own axis
    #[default]
    #[value(name = "widths, length")]
    Parts,
    /// The number that each run's objective makes least
    Cost,
    /// Each run's cost divided by its final cost, as in the paper
    #[value(name = "cost / final")]
    Normalised,
}

/// Which plot is shown, and how.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::viewer) struct Chart {
    pub kind: PlotKind,
    pub by_time: bool,
    pub measure: Measure,
}

/// A route has options where a run has a cost.
fn follow_focus(focus: Res<Focus>, mut chart: ResMut<Chart>) {
    if matches!(chart.kind, PlotKind::Cost | PlotKind::Options) {
        chart.kind = if *focus == Focus::Route { PlotKind::Options } else { PlotKind::Cost };
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Style {
    Line,
    /// A line that matters less.
    Thin,
    /// A level line through the only point.
    Level,
    Dots,
    /// Dots that can be chosen between, joined in order.
    Choices,
    /// Of this width.
    Bars(f64),
}

pub(in crate::viewer) struct Series {
    pub name: String,
    /// Whose colour it takes.
    pub owner: Option<Focus>,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
}

/// One pair of axes.
pub(in crate::viewer) struct Graph {
    pub y_axis: String,
    pub series: Vec<Series>,
}

/// Graphs side by side, with the same first axis.
pub(in crate::viewer) struct PlotData {
    pub x_axis: String,
    pub graphs: Vec<Graph>,
    /// Where the timeline stands on the first axis.
    pub cursor: Option<f64>,
}

impl PlotData {
    fn single(x_axis: String, y_axis: String, series: Vec<Series>) -> Self {
        Self { x_axis, graphs: vec![Graph { y_axis, series }], cursor: None }
    }

    /// A column for each graph, of which a row fills one.
    pub(super) fn to_csv(&self) -> Result<Vec<u8>> {
        let failed = |cause: &dyn std::error::Error| Error::Internal(cause.to_string());
        let mut table = csv::Writer::from_writer(Vec::new());
        let titles =
            ["series", &self.x_axis].into_iter().chain(self.graphs.iter().map(|graph| graph.y_axis.as_str()));
        table.write_record(titles).map_err(|cause| failed(&cause))?;
        for (column, graph) in self.graphs.iter().enumerate() {
            for series in &graph.series {
                for &[x, y] in &series.points {
                    let values: Vec<_> =
                        (0..self.graphs.len()).map(|at| (at == column).then_some(y)).collect();
                    table.serialize((inert(&series.name), x, values)).map_err(|cause| failed(&cause))?;
                }
            }
        }
        table.into_inner().map_err(|cause| failed(&cause))
    }
}

#[derive(SystemParam)]
pub(in crate::viewer) struct Plots<'w, 's> {
    pub chart: Res<'w, Chart>,
    pub document: Res<'w, Document>,
    pub focus: Res<'w, Focus>,
    pub scenery: Option<Res<'w, Scenery>>,
    pub timeline: Res<'w, Timeline>,
    pub routes: Routes<'w, 's>,
    path: Res<'w, FocusedPath>,
    runs: Runs<'w, 's>,
}

impl Plots<'_, '_> {
    pub fn data(&self) -> PlotData {
        match self.chart.kind {
            PlotKind::Cost => self.cost(),
            PlotKind::Options => self.options(),
            PlotKind::Path => self.along_path(),
            PlotKind::Widths => self.widths(),
        }
    }

    fn axis(&self, quantity: &str) -> String {
        match self.document.unit().trim() {
            "" => quantity.into(),
            unit => format!("{quantity} ({unit})"),
        }
    }

    fn x_of(&self, samples: usize, seconds: f64) -> f64 {
        if self.chart.by_time { seconds * 1e3 } else { samples as f64 }
    }

    /// A value holds until the next improvement, so its line is a staircase.
    fn staircase(
        &self,
        progress: &PlanProgress,
        value: impl Fn(&Improvement) -> Option<f64>,
    ) -> Vec<[f64; 2]> {
        let starts = || progress.improvements.iter().map(|at| self.x_of(at.samples, at.seconds));
        let stops = starts().skip(1).chain([self.x_of(progress.samples, progress.seconds)]);
        let step = |(at, (from, to))| {
            value(at).filter(|value| value.is_finite()).map(|value| [[from, value], [to, value]])
        };
        progress.improvements.iter().zip(starts().zip(stops)).filter_map(step).flatten().collect()
    }

    fn cost(&self) -> PlotData {
        let axes = match self.chart.measure {
            Measure::Parts => vec![self.axis("narrowest gate"), self.axis("length")],
            Measure::Cost => vec!["cost".into()],
            Measure::Normalised => vec!["cost / final".into()],
        };
        let mut graphs: Vec<_> =
            axes.into_iter().map(|y_axis| Graph { y_axis, series: Vec::new() }).collect();
        let names = run_names(&runs_of(self.document.scene()));
        for state in
            self.runs.in_order().iter().filter(|state| state.outcome.shown.moment != Moment::Withheld)
        {
            self.add_run(state, names.get(state.run.index).map_or("", String::as_str), &mut graphs);
        }
        let now = self.timeline.now();
        let seconds = self.focus.run().and_then(|index| self.runs.at(index)?.progress).map(|progress| {
            let shown =
                progress.improvements.iter().rfind(|at| at.samples <= now).map_or(0.0, |at| at.seconds);
            if now >= progress.samples { progress.seconds } else { shown }
        });
        let x_axis = if self.chart.by_time { "time (ms)" } else { "samples" }.into();
        PlotData { x_axis, graphs, cursor: Some(self.x_of(now, seconds.unwrap_or_default())) }
    }

    fn add_run(&self, state: &RunStateItem, name: &str, graphs: &mut [Graph]) {
        let Some(progress) = state.progress else { return };
        let (owner, optimum) = (Focus::Run(state.run.index), progress.optimum.as_ref());
        let mut add = |graph: usize,
                       name: String,
                       style,
                       best: Option<f64>,
                       value: &dyn Fn(&Improvement) -> Option<f64>| {
            let level = best.filter(|best| best.is_finite()).map(|best| Series {
                name: format!("{name}, optimum"),
                owner: Some(owner),
                style: Style::Level,
                points: vec![[0.0, best]],
            });
            let line = Series { name, owner: Some(owner), style, points: self.staircase(progress, value) };
            graphs[graph].series.extend(level.into_iter().chain([line]));
        };
        if self.chart.measure == Measure::Parts {
            let ranks = if owner == *self.focus { state.run.settings.ranked_widths().max(1) } else { 1 };
            for (rank, title) in RANKS.iter().enumerate().take(ranks) {
                let best = optimum.and_then(|optimum| optimum.narrowest.get(rank).copied());
                let style = if rank == 0 { Style::Line } else { Style::Thin };
                add(0, format!("{name}: {title}"), style, best, &|at| at.narrowest.get(rank).copied());
            }
            add(1, name.into(), Style::Line, optimum.and_then(|optimum| optimum.length), &|at| {
                Some(at.length)
            });
        } else {
            let best = optimum.map(|optimum| optimum.cost);
            let last = progress.improvements.last().map(|last| last.cost).or(best);
            let unit = last
                .filter(|cost| self.chart.measure == Measure::Normalised && cost.is_normal())
                .unwrap_or(1.0);
            add(0, name.into(), Style::Line, best.map(|cost| cost / unit), &|at| Some(at.cost / unit));
        }
    }

    fn options(&self) -> PlotData {
        let (options, mut series) = (self.routes.options(), Vec::new());
        let widest = options.iter().filter_map(|option| option.narrowest).reduce(f64::max);
        // A way through no gate is wider than any other.
        let width = |narrowest: Option<f64>| Some(narrowest.unwrap_or(1.25 * widest?));
        let points: Vec<_> =
            options.iter().filter_map(|option| Some([option.length, width(option.narrowest)?])).collect();
        if let Some(route) = self.routes.current().filter(|_| !points.is_empty()) {
            let taken =
                route.path.iter().filter_map(|path| Some([path.length, width(path.narrowest(1).pop())?]));
            let enough = vec![[0.0, 2.0 * route.settings.clearance()]];
            series.extend([
                Series { name: "robot and margin".into(), owner: None, style: Style::Level, points: enough },
                Series { name: "options".into(), owner: None, style: Style::Choices, points },
                Series {
                    name: "route".into(),
                    owner: Some(Focus::Route),
                    style: Style::Dots,
                    points: taken.collect(),
                },
            ]);
        }
        PlotData::single(self.axis("length"), self.axis("narrowest gate"), series)
    }

    fn along_path(&self) -> PlotData {
        let mut series = Vec::new();
        if let Some(measured) = &**self.path {
            let gates =
                measured.path.crossings.iter().map(|crossing| [crossing.distance, crossing.width]).collect();
            let (name, limit) = match self.focus.run().and_then(|index| self.runs.at(index)) {
                Some(state) => ("minimum width", state.run.settings.min_width),
                None => ("robot's radius", self.document.scene().route.map_or(0.0, |route| route.radius)),
            };
            series.extend([
                Series {
                    name: "clearance".into(),
                    owner: None,
                    style: Style::Line,
                    points: measured.clearances().to_vec(),
                },
                Series {
                    name: "gate width".into(),
                    owner: Some(*self.focus),
                    style: Style::Dots,
                    points: gates,
                },
            ]);
            let level =
                Series { name: name.into(), owner: None, style: Style::Level, points: vec![[0.0, limit]] };
            series.extend((limit > 0.0).then_some(level));
        }
        PlotData::single(self.axis("distance along the path"), self.axis("width"), series)
    }

    fn widths(&self) -> PlotData {
        let widths = self.scenery.as_ref().map_or(&[][..], |scenery| &scenery.widths);
        let bars = widths.last().map(|widest| {
            let bin = round_above(widest / BINS);
            let below = |edge: usize| widths.partition_point(|&width| width < bin * edge as f64);
            let points = (0..=(widest / bin) as usize)
                .map(|at| [(at as f64 + 0.5) * bin, (below(at + 1) - below(at)) as f64]);
            Series { name: "gates".into(), owner: None, style: Style::Bars(bin), points: points.collect() }
        });
        PlotData::single(self.axis("gate width"), "gates".into(), bars.into_iter().collect())
    }
}
