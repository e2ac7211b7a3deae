//! The panels. Each is a plain function that reads the workbench and asks for changes as actions.

mod commands;
mod dialogs;
mod facts;
mod inspector;
mod menu;
mod plots;
mod run_settings;
mod run_table;
mod scene_panel;
#[cfg(test)]
mod tests;
mod transport;
mod view;
mod widgets;

use bevy_egui::egui::{self, CentralPanel, Frame, Margin, Panel, ScrollArea, Ui};

use super::camera::Lens;
use super::model::{Action, Workbench};
use super::theme::Theme;

/// What the panels keep from frame to frame. None of it is part of the scene.
#[derive(bevy::prelude::Resource, Default)]
pub(super) struct Memory {
    /// A picture that must be the same every time shows no timings.
    is_still: bool,
    theme: Option<Theme>,
    zoom: Option<f32>,
    recipe: scene_panel::Recipe,
    chooser: dialogs::Chooser,
    pair: facts::PairCache,
    pointer: view::Pointer,
    /// The distance along the selected path that the pointer is on, in the plot and in the view.
    plot_probe: Option<f64>,
    view_probe: Option<f64>,
}

impl Memory {
    pub fn still() -> Self {
        Self { is_still: true, ..Self::default() }
    }
}

/// Shows everything, and returns the lens of the room that is left for the scene.
pub(super) fn workbench_ui(
    root: &mut Ui,
    bench: &Workbench,
    memory: &mut Memory,
    actions: &mut Vec<Action>,
) -> Lens {
    if memory.theme.replace(bench.look.theme) != Some(bench.look.theme) {
        bench.look.theme.install(root.ctx());
        root.set_style(root.ctx().global_style());
    }
    fit_to_window(root.ctx(), bench.look.panels, memory);
    let is_held = root.input(|input| input.pointer.primary_down());
    if is_held && !bench.held {
        actions.push(Action::Hold(true));
    }
    if bench.dialog.is_none() && !root.ctx().text_edit_focused() && !egui::Popup::is_any_open(root.ctx()) {
        view::take_keys(root, bench, &mut memory.pointer, actions);
        commands::take_shortcuts(root, bench, actions);
    }
    memory.plot_probe = None;
    if bench.look.panels {
        panels_ui(root, bench, memory, actions);
    }
    let lens = CentralPanel::no_frame().show(root, |ui| view::view_ui(ui, bench, memory, actions)).inner;
    dialogs::dialog_ui(root.ctx(), bench, &mut memory.chooser, actions);
    if !is_held && bench.held {
        actions.push(Action::Hold(false));
    }
    lens
}

/// Scales the panels to a very small or very large window. Ctrl + and Ctrl - hold until the next such change.
fn fit_to_window(context: &egui::Context, has_panels: bool, memory: &mut Memory) {
    let size = context.viewport_rect().size() * context.zoom_factor();
    let fit = (size / egui::vec2(1280.0, 720.0)).min_elem() + 0.01;
    let zoom = match fit < 1.0 && has_panels {
        true => ((fit * 8.0).floor() / 8.0).max(0.5),
        false => ((fit / 1.5 * 4.0).floor() / 4.0).max(1.0),
    };
    if memory.zoom.replace(zoom) != Some(zoom) {
        context.set_zoom_factor(zoom);
    }
}

fn panels_ui(root: &mut Ui, bench: &Workbench, memory: &mut Memory, actions: &mut Vec<Action>) {
    let flush = Frame::new().fill(bench.palette().panel);
    let padded = flush.inner_margin(Margin::symmetric(10, 5));
    let room = root.available_size();
    Panel::top("menu").frame(padded).show(root, |ui| menu::menu_ui(ui, bench, actions));
    let results = Panel::bottom("results").frame(flush).resizable(true);
    results.default_size(196.0).size_range(150.0..=(room.y * 0.6).max(150.0)).show(root, |ui| {
        let transport = Panel::top("transport").frame(padded.fill(bench.palette().header));
        transport.show(ui, |ui| transport::transport_ui(ui, bench, actions));
        let table = Panel::left("table").frame(padded).resizable(false);
        table.exact_size((room.x * 0.61).min(880.0)).show(ui, |ui| {
            ScrollArea::both().auto_shrink(false).show(ui, |ui| {
                run_table::table_ui(ui, bench, !memory.is_still, actions);
            });
        });
        CentralPanel::no_frame().frame(padded).show(ui, |ui| plots::plots_ui(ui, bench, memory, actions));
    });
    let side = |panel: Panel, width| panel.frame(flush).default_size(width).size_range(width..=420.0);
    side(Panel::left("scene"), 232.0).show(root, |ui| {
        column(ui, |ui| scene_panel::scene_ui(ui, bench, &mut memory.recipe, actions));
    });
    side(Panel::right("details"), 256.0).show(root, |ui| {
        column(ui, |ui| {
            inspector::inspector_ui(ui, bench, &mut memory.pair, actions);
            run_settings::settings_ui(ui, bench, actions);
        });
    });
}

fn column(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, contents);
}
