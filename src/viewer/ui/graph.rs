//! One pair of axes, and the series on it.

use bevy_egui::egui::{Color32, FontId, RichText, Ui, vec2};
use egui_plot::{
    AxisHints, Bar, BarChart, GridInput, GridMark, HLine, HoverPosition, Line, LineStyle, MarkerShape, Plot,
    PlotUi, Points, VLine,
};

use super::scale::Scale;
use super::widgets::{figure, plain};
use crate::figures::round_above;
use crate::viewer::model::runs::plot::{Graph, PlotData, PlotKind, Plots, Series, Style};
use crate::viewer::theme::Palette;

/// How near a click must be to an option's dot, in points.
const DOT_REACH: f32 = 24.0;

/// Where the pointer is on a graph.
pub(super) struct Pointed {
    pub x: f64,
    pub is_clicked: bool,
    /// The index of the choice that it is on.
    pub choice: Option<usize>,
}

pub(super) fn graph_ui(
    ui: &mut Ui,
    graph: &Graph,
    data: &PlotData,
    plots: &Plots,
    palette: &Palette,
) -> Option<Pointed> {
    let chart = *plots.chart;
    let scale = match chart.kind {
        PlotKind::Cost if chart.by_time => Scale::Logarithmic(0.1),
        PlotKind::Cost => Scale::SAMPLES,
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
        .show_background(false)
        .x_grid_spacer(move |input| match scale {
            Scale::Linear => marks(&input, round_above(7.0 * input.base_step_size.abs())),
            Scale::Logarithmic(_) => marks(&input, (4.5 * input.base_step_size.abs()).ceil()),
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
                Style::Level | Style::Exact => plot.include_y(y * 0.99).include_y(y * 1.01),
                Style::Choices => plot.include_x(x * 0.98).include_x(x * 1.02),
                _ => plot,
            };
        }
    }
    let shown = plot.show(ui, |plot| {
        stacked(graph).into_iter().for_each(|series| draw(plot, series, scale, plots, palette));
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

fn marks(input: &GridInput, step_size: f64) -> Vec<GridMark> {
    let (first, last) =
        ((input.bounds.0 / step_size).ceil() as i64, (input.bounds.1 / step_size).floor() as i64);
    (first..=last).take(200).map(|at| GridMark { value: at as f64 * step_size, step_size }).collect()
}

pub(super) fn colour_of(series: &Series, palette: &Palette) -> Color32 {
    series.owner.map_or(if series.style == Style::Level { palette.warning } else { palette.weak }, |owner| {
        palette.of(owner)
    })
}

/// Whether two series of one style run along each other anywhere.
fn coincide(one: &Series, other: &Series) -> bool {
    let holds = |series: &Series, [x, y]: [f64; 2]| {
        let held = series.points.partition_point(|point| point[0] <= x).checked_sub(1);
        held.is_some_and(|index| (series.points[index][1] - y).abs() <= 2e-3 * y.abs())
    };
    let meets = |one: &Series, other| one.points.iter().any(|&point| holds(other, point));
    one.style == other.style && (meets(one, other) || meets(other, one))
}

/// In drawing order, each with how much wider it is than those drawn over it, so that all of them show.
pub(super) fn stacked(graph: &Graph) -> Vec<(&Series, f32)> {
    let mut ordered: Vec<_> = graph.series.iter().map(|series| (series, 0.0)).collect();
    ordered.sort_by_key(|(series, _)| {
        (series.style != Style::Level, series.style != Style::Thin, series.style == Style::Exact)
    });
    for index in (0..ordered.len()).rev() {
        let (series, _) = ordered[index];
        let over = ordered[index + 1..]
            .iter()
            .filter(|(other, _)| other.owner != series.owner && coincide(series, other));
        ordered[index].1 = over.map(|(_, widening)| widening + 1.0).fold(0.0, f32::max);
    }
    let deepest = ordered.iter().map(|(_, depth)| *depth).fold(1.0, f32::max);
    ordered.into_iter().map(|(series, depth)| (series, depth * (10.0 / deepest).min(2.5))).collect()
}

fn draw(
    plot: &mut PlotUi,
    (series, widening): (&Series, f32),
    scale: Scale,
    plots: &Plots,
    palette: &Palette,
) {
    let colour = colour_of(series, palette);
    let name = &if series.run.is_empty() {
        series.quantity.clone()
    } else {
        format!("{}: {}", series.run, series.quantity)
    };
    let points: Vec<_> = series.points.iter().map(|&[x, y]| [scale.place(x), y]).collect();
    let stairs = || {
        let steps = points.windows(2).flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]]]);
        let mut corners: Vec<_> = steps.chain(points.last().copied()).collect();
        corners.dedup();
        corners
    };
    let line = |points: Vec<[f64; 2]>, width: f32| Line::new(name, points).color(colour).width(width);
    let dots = |radius: f32| Points::new(name, points.clone()).color(colour).radius(radius);
    match series.style {
        // Under two pixels, a level line can blend into what is behind it and lose its colour.
        Style::Line => plot.line(line(points, 2.0)),
        Style::Stairs if stairs().len() > 1 => plot.line(line(stairs(), 2.0 + widening)),
        Style::Stairs => plot.points(dots(3.0 + widening)),
        Style::Thin => plot.line(line(stairs(), 1.0)),
        Style::Exact => plot.points(dots(5.5 + widening).shape(MarkerShape::Diamond)),
        Style::Level => {
            let level =
                HLine::new(name, points[0][1]).color(colour.gamma_multiply(0.7)).width(1.0 + widening * 0.7);
            plot.hline(level.style(LineStyle::Dashed { length: 6.0 }));
        }
        Style::Dots => plot.points(dots(if points.len() == 1 { 5.5 } else { 3.0 })),
        Style::Choices => {
            plot.line(line(points.clone(), 1.0).color(colour.gamma_multiply(0.4)).allow_hover(false));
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
