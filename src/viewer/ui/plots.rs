//! The plots and their controls.

use bevy::prelude::{Commands, InMut, MessageWriter, Res, ResMut, World};
use bevy_egui::egui::{Align, ComboBox, Layout, Sense, Ui};

use super::Probe;
use super::graph::{Pointed, colour_of, graph_ui};
use super::key::{Key, Symbol};
use super::widgets::{help_of, name_of, values_ui};
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::edit::{Edit, runs_of};
use crate::viewer::model::runs::options::take_option;
use crate::viewer::model::runs::playback::{Playback, plays_route};
use crate::viewer::model::runs::plot::{Chart, PlotData, PlotKind, Plots, Style};
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::{Palette, Theme};

const TABS: [(PlotKind, &str); 5] = [
    (PlotKind::Cost, "Cost"),
    (PlotKind::Options, "Options"),
    (PlotKind::Path, "Along the path"),
    (PlotKind::Motion, "In time"),
    (PlotKind::Widths, "Widths"),
];

pub(super) fn panel(
    InMut(ui): InMut<Ui>,
    plots: Plots,
    theme: Res<Theme>,
    mut probe: ResMut<Probe>,
    (mut actions, mut edits): (MessageWriter<Action>, MessageWriter<Edit>),
    mut commands: Commands,
) {
    let (chart, mut data, palette) = (*plots.chart, plots.data(), theme.palette());
    let (wanted, exports) = controls_ui(ui, &plots);
    if wanted != chart {
        commands.insert_resource(wanted);
    }
    actions.write_batch(exports.then_some(Action::ChooseFile(FileTask::Plot)));
    data.cursor = if chart.kind == PlotKind::Path { probe.in_view } else { data.cursor };
    // The table beside it has the runs' colours.
    let pointed = plot_ui(ui, &plots, &data, symbols(&data, &plots, palette), palette);
    match (chart.kind, pointed) {
        (PlotKind::Path, pointed) => probe.in_plot = pointed.map(|pointed| pointed.x),
        (PlotKind::Cost, Some(Pointed { x, is_clicked: true, .. })) if !chart.by_time => {
            actions.write(Action::StepBy(x.round() as isize - plots.timeline.now() as isize));
        }
        (PlotKind::Motion, Some(Pointed { x, is_clicked: true, .. })) => {
            commands.queue(move |world: &mut World| world.resource_mut::<Playback>().seek(x));
        }
        (PlotKind::Options, Some(Pointed { choice: Some(index), is_clicked, .. })) => {
            probe.option = Some(index);
            edits.write_batch(
                is_clicked.then(|| take_option(plots.routes.options(), index, plots.document.scene())),
            );
        }
        _ => {}
    }
}

/// The plot with no controls, and with the runs' names.
pub(super) fn figure(InMut(ui): InMut<Ui>, plots: Plots, theme: Res<Theme>) {
    let (data, palette, mut entries) =
        (PlotData { cursor: None, ..plots.data() }, theme.palette(), Vec::new());
    for series in data.series().filter(|_| plots.chart.kind == PlotKind::Cost) {
        let colour = colour_of(series, palette);
        let symbol = match series.style {
            Style::Stairs => Symbol::Line(colour, 3.0),
            Style::Exact => Symbol::Diamond(colour),
            _ => continue,
        };
        if entries.iter().all(|(_, name)| *name != series.run) {
            entries.push((symbol, series.run.clone()));
        }
    }
    entries.extend(symbols(&data, &plots, palette));
    plot_ui(ui, &plots, &data, entries, palette);
}

fn plot_ui(
    ui: &mut Ui,
    plots: &Plots,
    data: &PlotData,
    key: Vec<(Symbol, String)>,
    palette: &Palette,
) -> Option<Pointed> {
    if let Some(reason) = reason_for_no_plot(plots, data) {
        ui.centered_and_justified(|ui| ui.weak(reason));
        return None;
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let key = Key::new(key, ui.painter(), ui.available_width(), palette);
    let (room, _) = ui.allocate_exact_size(key.size, Sense::hover());
    key.paint(ui.painter(), room.min, palette);
    ui.add_space(4.0);
    ui.columns(data.graphs.len(), |columns| {
        let graphs = columns.iter_mut().zip(&data.graphs);
        graphs.map(|(ui, graph)| graph_ui(ui, graph, data, plots, palette)).fold(None, Option::or)
    })
}

/// What each kind of line or mark stands for.
fn symbols(data: &PlotData, plots: &Plots, palette: &Palette) -> Vec<(Symbol, String)> {
    let mut entries: Vec<(Symbol, String)> = Vec::new();
    for series in data.series().filter(|series| !series.points.is_empty()) {
        let (colour, quantity) = (colour_of(series, palette), series.quantity.as_str());
        let (symbol, meaning) = match series.style {
            Style::Stairs | Style::Bars(_) => continue,
            Style::Line if plots.chart.kind == PlotKind::Motion => continue,
            Style::Thin => (Symbol::Line(colour, 1.0), "next narrowest gates"),
            Style::Exact => (Symbol::Diamond(palette.text), "exact run"),
            Style::Level if plots.chart.kind == PlotKind::Cost => (Symbol::Dashes(palette.text), "optimum"),
            Style::Level => (Symbol::Dashes(colour), quantity),
            Style::Line => (Symbol::Line(colour, 2.0), quantity),
            Style::Dots | Style::Choices => (Symbol::Dot(colour), quantity),
        };
        if entries.iter().all(|(_, known)| known != meaning) {
            entries.push((symbol, meaning.into()));
        }
    }
    entries
}

fn reason_for_no_plot(plots: &Plots, data: &PlotData) -> Option<&'static str> {
    let (runs, is_empty) = (runs_of(plots.document.scene()), data.series().next().is_none());
    match plots.chart.kind {
        PlotKind::Cost if runs.is_empty() => Some("Add a run with + to watch its cost evolve."),
        _ if !is_empty => None,
        PlotKind::Cost => Some("No run has begun."),
        PlotKind::Options if plots.routes.are_options_due() => Some("The options follow the route."),
        PlotKind::Options if plots.routes.options().is_empty() => Some("There are no options to show."),
        PlotKind::Options => Some("The shortest way crosses no gate, so there is nothing to trade."),
        PlotKind::Path => Some("The selected run has no path."),
        PlotKind::Motion => Some("The route has no trajectory. Give it limits under Motion."),
        PlotKind::Widths => Some("There are no gates."),
    }
}

/// The chart as the user now wants it, and whether it is to be exported.
fn controls_ui(ui: &mut Ui, plots: &Plots) -> (Chart, bool) {
    let (mut chart, mut exports) = (*plots.chart, false);
    // One tab serves for the cost of a run and the options of a route.
    let hidden = match chart.kind {
        PlotKind::Cost => PlotKind::Options,
        PlotKind::Options => PlotKind::Cost,
        _ if *plots.focus == Focus::Route => PlotKind::Cost,
        _ => PlotKind::Options,
    };
    let is_timed = chart.kind == PlotKind::Motion || plays_route(*plots.focus, plots.document.scene());
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for (kind, name) in
            TABS.into_iter().filter(|tab| tab.0 != hidden && (tab.0 != PlotKind::Motion || is_timed))
        {
            ui.selectable_value(&mut chart.kind, kind, name).on_hover_text(help_of(&kind));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            exports = ui
                .button("Export")
                .on_hover_text("Write this plot as SVG or PNG, or its numbers as CSV")
                .clicked();
            if plots.chart.kind == PlotKind::Cost {
                let list = ComboBox::from_id_salt("measure").selected_text(name_of(&chart.measure));
                let list = list.show_ui(ui, |ui| {
                    values_ui(ui, &mut chart.measure, name_of);
                    ui.separator();
                    ui.checkbox(&mut chart.by_time, "by time")
                        .on_hover_text("Against planning time, not samples");
                });
                list.response.on_hover_text("What is plotted, and against what");
            }
        });
    });
    (chart, exports)
}
