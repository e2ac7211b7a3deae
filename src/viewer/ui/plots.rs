//! The plots and their controls.

use bevy::prelude::{Commands, InMut, MessageWriter, Res, ResMut};
use bevy_egui::egui::{Align, Color32, ComboBox, FontId, Layout, RichText, Ui, vec2};
use clap::ValueEnum;
use egui_plot::{
    AxisHints, Bar, BarChart, GridInput, GridMark, HLine, HoverPosition, Line, LineStyle, Plot, PlotUi,
    Points, VLine,
};

use super::widgets::{figure, help_of, name_of, plain, swatch};
use super::{Probe, route_settings};
use crate::figures::round_above;
use crate::scene::Planner;
use crate::viewer::model::action::Action;
use crate::viewer::model::edit::{Edit, runs_of};
use crate::viewer::model::file_task::FileTask;
use crate::viewer::model::focus::Focus;
use crate::viewer::model::plot::{Chart, Graph, Measure, PlotData, PlotKind, Plots, Series, Style};
use crate::viewer::theme::{Palette, Theme};

const TABS: [(PlotKind, &str); 4] = [
    (PlotKind::Cost, "Cost"),
    (PlotKind::Options, "Options"),
    (PlotKind::Path, "Along the path"),
    (PlotKind::Widths, "Widths"),
];
/// How near a click must be to an option's dot, in points.
const DOT_REACH: f32 = 24.0;

/// The first axis. Most of a search's gains come early, so its cost is plotted against a logarithm.
#[derive(Clone, Copy)]
enum Scale {
    Linear,
    /// From this value up.
    Logarithmic(f64),
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        if let Self::Logarithmic(least) = self { value.max(least).log10() } else { value }
    }

    fn value(self, place: f64) -> f64 {
        if let Self::Logarithmic(_) = self { 10f64.powf(place) } else { place }
    }
}

/// Where the pointer is on a graph.
struct Pointed {
    x: f64,
    is_clicked: bool,
    /// The index of the choice that it is on.
    choice: Option<usize>,
}

pub(super) fn panel(
    InMut(ui): InMut<Ui>,
    plots: Plots,
    theme: Res<Theme>,
    mut probe: ResMut<Probe>,
    (mut actions, mut edits): (MessageWriter<Action>, MessageWriter<Edit>),
    mut commands: Commands,
) {
    let (chart, mut data, palette) = (*plots.chart, plots.data(), theme.palette());
    let (wanted, exports) = controls_ui(ui, &plots, &data, palette);
    if wanted != chart {
        commands.insert_resource(wanted);
    }
    actions.write_batch(exports.then_some(Action::ChooseFile(FileTask::Plot)));
    if let Some(reason) = reason_for_no_plot(&plots, &data) {
        ui.centered_and_justified(|ui| ui.weak(reason));
        return;
    }
    data.cursor = if chart.kind == PlotKind::Path { probe.in_view } else { data.cursor };
    let pointed = ui.columns(data.graphs.len(), |columns| {
        let shown = columns
            .iter_mut()
            .zip(&data.graphs)
            .map(|(ui, graph)| graph_ui(ui, graph, &data, &plots, palette));
        shown.fold(None, Option::or)
    });
    match (chart.kind, pointed) {
        (PlotKind::Path, pointed) => probe.in_plot = pointed.map(|pointed| pointed.x),
        (PlotKind::Cost, Some(Pointed { x, is_clicked: true, .. })) if !chart.by_time => {
            actions.write(Action::StepBy(x.round() as isize - plots.timeline.now() as isize));
        }
        (PlotKind::Options, Some(Pointed { choice: Some(index), is_clicked: true, .. })) => {
            edits.write(route_settings::take(plots.routes.options(), index, plots.document.scene()));
        }
        _ => {}
    }
}

fn graph_ui(
    ui: &mut Ui,
    graph: &Graph,
    data: &PlotData,
    plots: &Plots,
    palette: &Palette,
) -> Option<Pointed> {
    let chart = *plots.chart;
    let scale = match chart.kind {
        PlotKind::Cost => Scale::Logarithmic(if chart.by_time { 0.1 } else { 10.0 }),
        _ => Scale::Linear,
    };
    let axis = |hints: AxisHints<'static>, label: &str, scale: Scale| {
        let hints = hints
            .label(RichText::new(label).small())
            .formatter(move |mark, _| plain(scale.value(mark.value)));
        hints
            .label_spacing(1.0..=2.0)
            .tick_label_color(palette.weak)
            .tick_label_font(FontId::proportional(11.5))
    };
    let mut plot = Plot::new((chart, &graph.y_axis))
        .custom_x_axes(vec![axis(AxisHints::new_x(), &data.x_axis, scale)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), &graph.y_axis, Scale::Linear).min_thickness(30.0)])
        .y_grid_spacer(|input| marks(&input, round_above(2.2 * input.base_step_size.abs())))
        .x_grid_spacer(move |input| match scale {
            Scale::Linear => marks(&input, round_above(7.0 * input.base_step_size.abs())),
            Scale::Logarithmic(_) => marks(&input, (4.0 * input.base_step_size.abs()).ceil()),
        })
        .link_axis(ui.layer_id().id.with(chart), [true, false])
        .grid_color(palette.header)
        .grid_fade(0.0)
        .set_margin_fraction(vec2(if chart.kind == PlotKind::Options { 0.1 } else { 0.07 }, 0.1))
        .allow_scroll(false)
        .show_crosshair(false)
        .label_formatter(|hover| match hover {
            HoverPosition::NearDataPoint { plot_name, position, .. } => {
                let (x, y) = (figure(scale.value(position.x)), figure(position.y));
                Some(format!("{plot_name}\n{}: {x}\n{}: {y}", data.x_axis, graph.y_axis))
            }
            HoverPosition::Elsewhere { .. } => None,
        });
    plot = match chart.kind {
        PlotKind::Cost if chart.by_time => plot,
        PlotKind::Cost => {
            plot.include_x(scale.place(0.0)).include_x(scale.place(plots.timeline.end() as f64))
        }
        PlotKind::Options => plot,
        _ => plot.include_x(0.0).include_y(0.0),
    };
    // Levels and single dots have no extent to scale the axes to.
    for series in &graph.series {
        for &[x, y] in series.points.iter().take(1) {
            plot = match series.style {
                Style::Level => plot.include_y(y * 0.99).include_y(y * 1.01),
                Style::Choices => plot.include_x(x * 0.98).include_x(x * 1.02),
                _ => plot,
            };
        }
    }
    let shown = plot.show(ui, |plot| {
        // The focused run's line is the widest, so where lines coincide it goes underneath.
        let mut ordered: Vec<_> = graph.series.iter().collect();
        ordered.sort_by_key(|series| {
            (series.style != Style::Level, series.style == Style::Line && series.owner != Some(*plots.focus))
        });
        ordered.into_iter().for_each(|series| draw(plot, series, scale, plots, palette));
        if let Some(x) = data.cursor {
            plot.vline(VLine::new("", scale.place(x)).color(palette.weak).width(1.0).allow_hover(false));
        }
    });
    let pointer = shown.response.hover_pos()?;
    let choices =
        graph.series.iter().filter(|series| series.style == Style::Choices).flat_map(|series| &series.points);
    let gaps = choices
        .map(|&point| shown.transform.position_from_point(&point.into()).distance(pointer))
        .enumerate();
    let choice = gaps
        .filter(|(_, gap)| *gap < DOT_REACH)
        .min_by(|one, other| one.1.total_cmp(&other.1))
        .map(|(index, _)| index);
    Some(Pointed {
        x: scale.value(shown.transform.value_from_position(pointer).x),
        is_clicked: shown.response.clicked(),
        choice,
    })
}

fn reason_for_no_plot(plots: &Plots, data: &PlotData) -> Option<&'static str> {
    let (runs, is_empty) =
        (runs_of(plots.document.scene()), data.graphs.iter().all(|graph| graph.series.is_empty()));
    match plots.chart.kind {
        PlotKind::Cost if runs.is_empty() => Some("Add a run with + to watch its cost evolve."),
        PlotKind::Cost if runs.iter().all(|run| run.planner == Planner::Cells) => {
            Some("Exact runs take no samples, so their cost does not evolve.")
        }
        _ if !is_empty => None,
        PlotKind::Cost => Some("No run has begun."),
        PlotKind::Options if plots.routes.are_options_due() => Some("The options follow the route."),
        PlotKind::Options if plots.routes.options().is_empty() => Some("There are no options to show."),
        PlotKind::Options => Some("The shortest way crosses no gate, so there is nothing to trade."),
        PlotKind::Path => Some("The selected run has no path."),
        PlotKind::Widths => Some("There are no gates."),
    }
}

fn marks(input: &GridInput, step_size: f64) -> Vec<GridMark> {
    let (first, last) =
        ((input.bounds.0 / step_size).ceil() as i64, (input.bounds.1 / step_size).floor() as i64);
    (first..=last).take(200).map(|at| GridMark { value: at as f64 * step_size, step_size }).collect()
}

/// The chart as the user now wants it, and whether its numbers are to be exported.
fn controls_ui(ui: &mut Ui, plots: &Plots, data: &PlotData, palette: &Palette) -> (Chart, bool) {
    let (mut chart, mut exports) = (*plots.chart, false);
    // One tab serves for the cost of a run and the options of a route.
    let hidden = match chart.kind {
        PlotKind::Cost => PlotKind::Options,
        PlotKind::Options => PlotKind::Cost,
        _ if *plots.focus == Focus::Route => PlotKind::Cost,
        _ => PlotKind::Options,
    };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (kind, name) in TABS.into_iter().filter(|tab| tab.0 != hidden) {
            ui.selectable_value(&mut chart.kind, kind, name).on_hover_text(help_of(&kind));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            exports = ui.button("CSV").on_hover_text("Export this plot's numbers").clicked();
            ui.add_space(4.0);
            if plots.chart.kind == PlotKind::Cost {
                let list = ComboBox::from_id_salt("measure").selected_text(name_of(&chart.measure)).show_ui(
                    ui,
                    |ui| {
                        for measure in Measure::value_variants() {
                            ui.selectable_value(&mut chart.measure, *measure, name_of(measure))
                                .on_hover_text(help_of(measure));
                        }
                    },
                );
                list.response.on_hover_text("What is plotted. Dashed lines are the optima");
                ui.checkbox(&mut chart.by_time, "by time")
                    .on_hover_text("Against planning time, not samples");
            } else if chart.kind != PlotKind::Widths {
                for series in data.graphs[0].series.iter().filter(|series| series.style != Style::Level) {
                    ui.small(&series.name);
                    swatch(ui, colour_of(series, palette));
                }
            }
        });
    });
    (chart, exports)
}

fn colour_of(series: &Series, palette: &Palette) -> Color32 {
    series.owner.map_or(if series.style == Style::Level { palette.warning } else { palette.weak }, |owner| {
        palette.of(owner)
    })
}

fn draw(plot: &mut PlotUi, series: &Series, scale: Scale, plots: &Plots, palette: &Palette) {
    let (colour, name) = (colour_of(series, palette), series.name.as_str());
    let points: Vec<_> = series.points.iter().map(|&[x, y]| [scale.place(x), y]).collect();
    match series.style {
        // Under two pixels, a level line can blend into what is behind it and lose its colour.
        Style::Line => {
            let width = if series.owner == Some(*plots.focus) { 4.5 } else { 2.0 };
            plot.line(Line::new(name, points).color(colour).width(width));
        }
        Style::Thin => plot.line(Line::new(name, points).color(colour.gamma_multiply(0.7)).width(1.5)),
        Style::Level => {
            let level = HLine::new(name, points[0][1]).color(colour.gamma_multiply(0.7)).width(1.0);
            plot.hline(level.style(LineStyle::Dashed { length: 6.0 }));
        }
        Style::Dots => {
            plot.points(Points::new(name, points).color(colour).radius(if series.points.len() == 1 {
                5.5
            } else {
                3.0
            }))
        }
        Style::Choices => {
            plot.line(
                Line::new(name, points.clone())
                    .color(colour.gamma_multiply(0.4))
                    .width(1.0)
                    .allow_hover(false),
            );
            plot.points(Points::new("option: click to take it", points).color(colour).radius(4.0));
        }
        Style::Bars(width) => {
            let bar = |[middle, count]: [f64; 2]| {
                let colour =
                    palette.width(plots.scenery.as_ref().map_or(0.0, |scenery| scenery.width_share(middle)));
                Bar::new(middle, count).width(width * 0.88).fill(colour).stroke((0.0, colour))
            };
            plot.bar_chart(BarChart::new(name, points.into_iter().map(bar).collect()));
        }
    }
}
