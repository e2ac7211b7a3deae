//! The plot and its controls.

use bevy_egui::egui::{Align, Color32, FontId, Layout, RichText, Ui, vec2};
use egui_plot::{
    AxisHints, Bar, BarChart, GridInput, GridMark, HLine, HoverPosition, Line, LineStyle, Plot, PlotUi,
    Points, VLine,
};

use super::Memory;
use super::commands::choose_file;
use super::widgets::{figure, help_of, plain, round_above, swatch};
use crate::scene::{Planner, Settings};
use crate::viewer::model::{Action, FileTask, Mark, PlotKind, Series, Workbench};

const TABS: [(PlotKind, &str); 3] =
    [(PlotKind::Cost, "Cost"), (PlotKind::Path, "Along the path"), (PlotKind::Widths, "Widths")];

pub(super) fn plots_ui(ui: &mut Ui, bench: &Workbench, memory: &mut Memory, actions: &mut Vec<Action>) {
    let (chart, mut data, palette) = (bench.chart, bench.plot(), bench.palette());
    controls_ui(ui, bench, &data.series, actions);
    if let Some(reason) = reason_for_no_plot(bench, &data.series) {
        ui.centered_and_justified(|ui| ui.weak(reason));
        return;
    }
    // The selected run's line is the widest, so where lines coincide it goes underneath.
    data.series.sort_by_key(|series| series.mark == Mark::Line && series.run != Some(bench.selected_run));
    let [x_label, y_label] = data.axes;
    let axis = |hints: AxisHints<'static>, label: &str| {
        let hints = hints.label(RichText::new(label).small()).formatter(|mark, _| plain(mark.value));
        hints
            .label_spacing(1.0..=2.0)
            .tick_label_color(palette.weak)
            .tick_label_font(FontId::proportional(11.5))
    };
    let mut plot = Plot::new((chart.kind as u8, chart.by_time, chart.normalised))
        .custom_x_axes(vec![axis(AxisHints::new_x(), x_label)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), y_label).min_thickness(30.0)])
        .y_grid_spacer(|input| round_marks(input, 2.0))
        .x_grid_spacer(|input| round_marks(input, 8.0))
        .grid_color(palette.header)
        .grid_fade(0.0)
        .set_margin_fraction(vec2(0.04, 0.1))
        .allow_scroll(false)
        .show_crosshair(false)
        .include_x(0.0)
        .label_formatter(|hover| match hover {
            HoverPosition::NearDataPoint { plot_name, position, .. } => Some(format!(
                "{plot_name}\n{x_label}: {}\n{y_label}: {}",
                plain(position.x),
                figure(position.y)
            )),
            HoverPosition::Elsewhere { .. } => None,
        });
    plot = match chart.kind {
        PlotKind::Cost if chart.by_time => plot,
        PlotKind::Cost => plot.include_x(bench.timeline.end().max(1) as f64),
        _ => plot.include_y(0.0),
    };
    // Levels alone have no extent to scale the axis to.
    for series in data.series.iter().filter(|series| series.mark == Mark::Level) {
        plot = plot.include_y(series.points[0][1] * 0.99).include_y(series.points[0][1] * 1.01);
    }
    let cursor = if chart.kind == PlotKind::Path { memory.view_probe } else { data.cursor };
    let shown = plot.show(ui, |plot| {
        data.series.into_iter().for_each(|series| draw(plot, bench, series));
        let hovered = plot.pointer_coordinate().filter(|_| plot.response().hovered()).map(|point| point.x);
        if let Some(x) = cursor {
            plot.vline(VLine::new("", x).color(palette.text).width(1.0).allow_hover(false));
        }
        hovered
    });
    match (chart.kind, shown.inner) {
        (PlotKind::Path, hovered) => memory.plot_probe = hovered,
        (PlotKind::Cost, Some(samples)) if shown.response.clicked() && !chart.by_time => {
            actions.push(Action::Seek(samples.round() as usize));
        }
        _ => {}
    }
}

fn reason_for_no_plot(bench: &Workbench, series: &[Series]) -> Option<&'static str> {
    let is_exact = |run: &Settings| run.planner == Planner::Cells;
    match bench.chart.kind {
        PlotKind::Cost if bench.runs().iter().all(is_exact) => {
            Some("Exact runs take no samples, so their cost does not evolve.")
        }
        PlotKind::Cost if series.is_empty() => Some("No run has begun."),
        PlotKind::Path if series.is_empty() => Some("The selected run has no path."),
        PlotKind::Widths if series.is_empty() => Some("There are no gates."),
        _ => None,
    }
}

/// Grid lines at the roundest step that is at least `spacing` times the finest that the plot would draw.
fn round_marks(input: GridInput, spacing: f64) -> Vec<GridMark> {
    let least = input.base_step_size.abs() * spacing;
    let step_size = round_above(least);
    let (first, last) =
        ((input.bounds.0 / step_size).ceil() as i64, (input.bounds.1 / step_size).floor() as i64);
    (first..=last).take(200).map(|at| GridMark { value: at as f64 * step_size, step_size }).collect()
}

fn controls_ui(ui: &mut Ui, bench: &Workbench, series: &[Series], actions: &mut Vec<Action>) {
    let mut chart = bench.chart;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (kind, name) in TABS {
            ui.selectable_value(&mut chart.kind, kind, name).on_hover_text(help_of(&kind));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("CSV").on_hover_text("Export this plot's numbers").clicked() {
                actions.push(choose_file(FileTask::Plot));
            }
            ui.add_space(4.0);
            if chart.kind == PlotKind::Cost {
                ui.checkbox(&mut chart.normalised, "normalised").on_hover_text(
                    "Divide each run's cost by its final cost, as in the paper. Dashed lines are the optima",
                );
                ui.checkbox(&mut chart.by_time, "by time")
                    .on_hover_text("Against planning time, not samples");
            }
            let keyed =
                series.iter().filter(|series| chart.kind == PlotKind::Path && series.mark != Mark::Level);
            for series in keyed {
                ui.small(&series.name);
                swatch(ui, colour_of(bench, series));
            }
        });
    });
    if chart != bench.chart {
        actions.push(Action::Chart(chart));
    }
}

fn colour_of(bench: &Workbench, series: &Series) -> Color32 {
    let palette = bench.palette();
    series.run.map_or(if series.mark == Mark::Level { palette.danger } else { palette.weak }, |run| {
        palette.run(run)
    })
}

fn draw(plot: &mut PlotUi, bench: &Workbench, series: Series) {
    let colour = colour_of(bench, &series);
    let Series { name, run, mark, points } = series;
    match mark {
        Mark::Line => {
            // Under two pixels, a level line can blend into what is behind it and lose its colour.
            let width = if run == Some(bench.selected_run) { 4.5 } else { 2.0 };
            plot.line(Line::new(name, points).color(colour).width(width));
        }
        Mark::Level => {
            for [_, level] in points {
                plot.hline(
                    HLine::new(&name, level)
                        .color(colour)
                        .width(1.0)
                        .style(LineStyle::Dashed { length: 6.0 }),
                );
            }
        }
        Mark::Dots => plot.points(Points::new(name, points).color(colour).radius(3.0)),
        Mark::Bars(width) => {
            let bar = |[middle, count]: [f64; 2]| {
                let share = bench.engine.survey().map_or(0.0, |survey| survey.width_share(middle));
                let colour = bench.palette().width(share);
                Bar::new(middle, count).width(width * 0.88).fill(colour).stroke((0.0, colour))
            };
            plot.bar_chart(BarChart::new(name, points.into_iter().map(bar).collect()));
        }
    }
}
