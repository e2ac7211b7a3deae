//! The numbers behind the plots, which the panel draws and the CSV export writes.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::focused_path::FocusedPath;
use super::names::row_name;
use super::options::comparable_length;
use super::playback::Playback;
use super::rows::{Moment, Routes, RunStateItem, Runs};
use super::timeline::Timeline;
use crate::ecs::PlanProgress;
use crate::error::{Error, Result};
use crate::export::text::inert;
use crate::figures::round_above;
use crate::planning::Improvement;
use crate::trajectory::RobotState;
use crate::viewer::model::document::Document;
use crate::viewer::model::frame::Step;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::focus;
use crate::viewer::model::view::focus::Focus;

/// The most bars of widths.
const BINS: f64 = 32.0;
/// The narrowest gates that are plotted for the selected run; the others get only their first.
const RANKS: [&str; 3] = ["narrowest gate", "second narrowest gate", "third narrowest gate"];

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
    /// The speed, acceleration and clearance of the route's trajectory, with their limits
    Motion,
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
    if matches!(chart.kind, PlotKind::Cost | PlotKind::Options)
        || chart.kind == PlotKind::Motion && *focus != Focus::Route
    {
        chart.kind = if *focus == Focus::Route { PlotKind::Options } else { PlotKind::Cost };
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Style {
    Line,
    /// Each value holds until the next.
    Stairs,
    /// Stairs that matter less.
    Thin,
    /// The one result of a run that takes no samples.
    Exact,
    /// A level line through the only point.
    Level,
    Dots,
    /// Dots that can be chosen between, joined in order.
    Choices,
    /// Of this width.
    Bars(f64),
}

pub(in crate::viewer) struct Series {
    /// The name of the run or route, if it belongs to one.
    pub run: String,
    pub quantity: String,
    /// Whose colour it takes.
    pub owner: Option<Focus>,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
}

impl Series {
    fn new(quantity: &str, style: Style, points: Vec<[f64; 2]>) -> Self {
        Self { run: String::new(), quantity: quantity.into(), owner: None, style, points }
    }

    fn level(quantity: &str, value: f64) -> Self {
        Self::new(quantity, Style::Level, vec![[0.0, value]])
    }
}

/// One pair of axes.
pub(in crate::viewer) struct Graph {
    pub y_axis: String,
    /// Of the values; empty if they have none.
    pub unit: &'static str,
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
    pub fn series(&self) -> impl Iterator<Item = &Series> {
        self.graphs.iter().flat_map(|graph| &graph.series)
    }

    /// One row for each observation. A level has no place on the first axis.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let failed = |cause: &dyn std::error::Error| Error::Internal(cause.to_string());
        let mut table = csv::Writer::from_writer(Vec::new());
        table
            .write_record(["run", "quantity", &self.x_axis, "value", "unit"])
            .map_err(|cause| failed(&cause))?;
        for graph in &self.graphs {
            for series in &graph.series {
                for &[x, y] in &series.points {
                    let x = (series.style != Style::Level).then_some(x);
                    let row = (inert(&series.run), &series.quantity, x, y, graph.unit);
                    table.serialize(row).map_err(|cause| failed(&cause))?;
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
    playback: Res<'w, Playback>,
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
            PlotKind::Motion => self.motion(),
            PlotKind::Widths => self.widths(),
        }
    }

    fn axis(&self, quantity: &str) -> String {
        match self.document.unit().trim() {
            "" => quantity.into(),
            unit => format!("{quantity} ({unit})"),
        }
    }

    /// A graph of lengths.
    fn graph(&self, quantity: &str, series: Vec<Series>) -> Graph {
        Graph { y_axis: self.axis(quantity), unit: self.document.unit().trim(), series }
    }

    fn owned(&self, owner: Focus, series: Series) -> Series {
        Series { run: row_name(self.document.scene(), owner), owner: Some(owner), ..series }
    }

    fn x_of(&self, samples: usize, seconds: f64) -> f64 {
        if self.chart.by_time { seconds * 1e3 } else { samples as f64 }
    }

    /// The value at each improvement, and where the search has got to.
    fn history(&self, progress: &PlanProgress, value: impl Fn(&Improvement) -> Option<f64>) -> Vec<[f64; 2]> {
        let found = progress.improvements.iter().map(|at| (self.x_of(at.samples, at.seconds), at));
        let latest = progress.improvements.last().filter(|last| last.samples < progress.samples);
        let all = found.chain(latest.map(|last| (self.x_of(progress.samples, progress.seconds), last)));
        all.filter_map(|(x, at)| Some([x, value(at).filter(|value| value.is_finite())?])).collect()
    }

    fn cost(&self) -> PlotData {
        let plain = |y_axis: &str| vec![Graph { y_axis: y_axis.into(), unit: "", series: Vec::new() }];
        let mut graphs = match self.chart.measure {
            Measure::Parts => [RANKS[0], "length"].map(|quantity| self.graph(quantity, Vec::new())).into(),
            Measure::Cost => plain("cost"),
            Measure::Normalised => plain("cost / final"),
        };
        for state in
            self.runs.in_order().iter().filter(|state| state.outcome.shown.moment != Moment::Withheld)
        {
            self.add_run(state, &mut graphs);
        }
        let now = self.timeline.now();
        let seconds = self.runs.of(*self.focus).and_then(|state| state.seconds_at(now));
        let x_axis = if self.chart.by_time { "time (ms)" } else { "samples" }.into();
        PlotData { x_axis, graphs, cursor: Some(self.x_of(now, seconds.unwrap_or_default())) }
    }

    fn add_run(&self, state: &RunStateItem, graphs: &mut [Graph]) {
        let Some(progress) = state.progress else { return };
        let (owner, optimum) = (Focus::Run(state.run.index), progress.optimum.as_ref());
        let (first_axis, is_exact) = (graphs[0].y_axis.clone(), progress.sample_budget == 0);
        let mut add = |graph: usize,
                       quantity: &str,
                       style,
                       best: Option<f64>,
                       value: &dyn Fn(&Improvement) -> Option<f64>| {
            let best = best.filter(|best| best.is_finite());
            let level = best.map(|best| Series::level(&format!("optimal {quantity}"), best));
            let found = Series::new(
                quantity,
                if is_exact { Style::Exact } else { style },
                self.history(progress, value),
            );
            graphs[graph]
                .series
                .extend(level.into_iter().chain([found]).map(|series| self.owned(owner, series)));
        };
        if self.chart.measure == Measure::Parts {
            let ranks = if owner == *self.focus { state.run.settings.ranked_widths().max(1) } else { 1 };
            for (rank, quantity) in RANKS.iter().enumerate().take(ranks) {
                let best = optimum.and_then(|optimum| optimum.narrowest.get(rank).copied());
                let style = if rank == 0 { Style::Stairs } else { Style::Thin };
                add(0, quantity, style, best, &|at| at.narrowest.get(rank).copied());
            }
            add(1, "length", Style::Stairs, optimum.and_then(|optimum| optimum.length), &|at| {
                Some(at.length)
            });
        } else {
            let best = optimum.map(|optimum| optimum.cost);
            let last = progress.improvements.last().map(|last| last.cost).or(best);
            let unit = last
                .filter(|cost| self.chart.measure == Measure::Normalised && cost.is_normal())
                .unwrap_or(1.0);
            add(0, &first_axis, Style::Stairs, best.map(|cost| cost / unit), &|at| Some(at.cost / unit));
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
            let taken = route.path.iter().filter_map(|path| {
                Some([comparable_length(path, self.document.scene()), width(path.narrowest(1).pop())?])
            });
            series.extend([
                Series::level(
                    "width with the margin",
                    self.document.scene().body_width() + 2.0 * route.settings.clearance(),
                ),
                Series::new("options, with no margin", Style::Choices, points),
                self.owned(Focus::Route, Series::new("route, with its margin", Style::Dots, taken.collect())),
            ]);
        }
        let name = if self.document.scene().ground_robot.is_some() { "length from above" } else { "length" };
        PlotData { x_axis: self.axis(name), graphs: vec![self.graph(RANKS[0], series)], cursor: None }
    }

    fn along_path(&self) -> PlotData {
        let mut graphs = Vec::new();
        if let Some(measured) = &**self.path {
            let (path, own) = (&measured.path, |series| self.owned(*self.focus, series));
            let gates = path.crossings.iter().map(|crossing| [crossing.distance, crossing.width]).collect();
            let (name, limit) = match self.runs.of(*self.focus) {
                Some(state) => ("minimum width", state.run.settings.min_width),
                None => ("robot's radius", self.document.scene().route.map_or(0.0, |route| route.radius)),
            };
            let clearance = own(Series::new("clearance", Style::Line, measured.clearances().to_vec()));
            let mut series =
                vec![Series { owner: None, ..clearance }, own(Series::new("gate width", Style::Dots, gates))];
            series.extend((limit > 0.0).then(|| Series::level(name, limit)));
            graphs.push(self.graph("width", series));
            if self.document.scene().is_spatial() {
                let heights = path.points.iter().scan((0.0, path.points[0]), |(along, last), &point| {
                    *along += std::mem::replace(last, point).distance(point);
                    Some([*along, point.z])
                });
                graphs.push(
                    self.graph("height", vec![own(Series::new("height", Style::Line, heights.collect()))]),
                );
            }
        }
        PlotData { x_axis: self.axis("distance along the path"), graphs, cursor: None }
    }

    fn motion(&self) -> PlotData {
        let (states, scene) =
            (self.path.iter().flat_map(|measured| measured.in_time()), self.document.scene());
        let graph =
            |quantity: &str, metric, (name, limit): (&str, f64), value: fn(&RobotState, f64) -> f64| {
                let points: Vec<_> =
                    states.clone().map(|(state, clearance)| [state.time, value(state, *clearance)]).collect();
                let unit = if self.document.unit().is_empty() { "" } else { metric };
                let series = vec![
                    self.owned(Focus::Route, Series::new(quantity, Style::Line, points)),
                    Series::level(name, limit),
                ];
                Graph {
                    y_axis: if unit.is_empty() { quantity.into() } else { format!("{quantity} ({unit})") },
                    unit,
                    series,
                }
            };
        let graphs = scene.trajectory.zip(scene.route).filter(|_| states.clone().next().is_some()).map(
            |(limits, route)| {
                [
                    graph("speed", "m/s", ("limit", limits.max_speed), |state, _| state.speed()),
                    graph("acceleration", "m/s²", ("limit", limits.max_accel), |state, _| {
                        state.acceleration.vector().length()
                    }),
                    graph("clearance", "m", ("limit", route.radius), |_, clearance| clearance),
                ]
            },
        );
        PlotData {
            x_axis: "time (s)".into(),
            graphs: graphs.into_iter().flatten().collect(),
            cursor: Some(self.playback.now()),
        }
    }

    fn widths(&self) -> PlotData {
        let widths = self.scenery.as_ref().map_or(&[][..], |scenery| &scenery.widths);
        let bars = widths.last().map(|widest| {
            let bin = round_above(widest / BINS);
            let below = |edge: usize| widths.partition_point(|&width| width < bin * edge as f64);
            let points = (0..=(widest / bin) as usize)
                .map(|at| [(at as f64 + 0.5) * bin, (below(at + 1) - below(at)) as f64]);
            Series::new("gates", Style::Bars(bin), points.collect())
        });
        let graph = Graph { y_axis: "gates".into(), unit: "", series: bars.into_iter().collect() };
        PlotData { x_axis: self.axis("gate width"), graphs: vec![graph], cursor: None }
    }
}
