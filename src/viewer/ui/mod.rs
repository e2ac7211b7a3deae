//! The panels. Each is a system that is handed the room to draw in, and asks for changes with messages.

mod chooser;
mod commands;
mod dialogs;
mod facts;
mod import_options;
mod inspector;
mod menu;
mod plots;
mod random_field;
mod route_settings;
mod run_settings;
mod run_table;
mod scene_panel;
#[cfg(test)]
mod tests;
mod transport;
mod view;
mod widgets;

use bevy::prelude::*;
use bevy_egui::egui::{self, CentralPanel, Frame, Margin, Panel, ScrollArea, Ui, UiBuilder};

use super::camera::Lens;
use super::model::Step;
use super::model::dialog::Dialog;
use super::model::document::Document;
use super::model::edit::runs_of;
use super::model::focus::Focus;
use super::model::look::PanelsShown;
use super::model::selection::{PointerHeld, Selection};
use super::theme::Theme;

/// In a window narrower than this, in points, the side panels share one place, and so do the table and the plot.
const ROOM_FOR_ALL: f32 = 1100.0;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Framing { lens: None, window: egui::Rect::ZERO, pixels_per_point: 1.0 })
        .init_resource::<Probe>()
        .init_resource::<Tabs>()
        .add_plugins((facts::plugin, view::plugin))
        .add_systems(Update, turn_to_details.in_set(Step::Present));
}

/// Where the panels have left room for the scene.
#[derive(Resource)]
pub(super) struct Framing {
    pub lens: Option<Lens>,
    pub window: egui::Rect,
    pub pixels_per_point: f32,
}

/// A picture that must be the same every time shows no timings.
#[derive(Resource)]
pub(super) struct Still;

/// The distance along the focused path that the pointer is on, in the plot and in the view.
#[derive(Resource, Default)]
struct Probe {
    in_plot: Option<f64>,
    in_view: Option<f64>,
}

/// Which of two panels that share a place is on show.
#[derive(Resource, Clone, Copy, Default)]
struct Tabs {
    details: bool,
    plot: bool,
}

/// Brings the plot forward where it shares its place with the table.
pub(super) fn turn_to_plot(world: &mut World) {
    world.resource_mut::<Tabs>().plot = true;
}

fn turn_to_details(selection: Res<Selection>, focus: Res<Focus>, mut tabs: ResMut<Tabs>) {
    tabs.details |= (selection.is_changed() && *selection != Selection::Nothing)
        || (focus.is_changed() && !focus.is_added());
}

/// Runs the system of one part of the interface.
fn run<I: SystemInput + 'static, O: 'static, M>(
    world: &mut World,
    system: impl IntoSystem<I, O, M> + 'static,
    input: I::Inner<'_>,
) -> O {
    world.run_system_cached_with(system, input).expect("the plugins add every resource that the panels need")
}

/// Lays everything out.
pub(super) fn show(root: &mut Ui, world: &mut World) {
    run(world, set_style, root);
    world.resource_mut::<Probe>().in_plot = None;
    world
        .resource_mut::<PointerHeld>()
        .set_if_neq(PointerHeld(root.input(|input| input.pointer.primary_down())));
    let is_asking = *world.resource::<Dialog>() != Dialog::None;
    if !is_asking && !root.ctx().text_edit_focused() && !egui::Popup::is_any_open(root.ctx()) {
        run(world, view::take_keys, root);
        run(world, commands::take_shortcuts, root);
    }
    if world.resource::<PanelsShown>().0 {
        panels(root, world);
    }
    CentralPanel::no_frame().show(root, |ui| view::show(ui, world));
    dialogs::show(root.ctx(), world);
}

/// Text grows in a very large window, and never shrinks. Ctrl + and Ctrl - hold until the next such change.
fn set_style(InMut(root): InMut<Ui>, theme: Res<Theme>, mut last_zoom: Local<f32>) {
    let context = root.ctx().clone();
    if theme.is_changed() {
        theme.install(&context);
        root.set_style(context.global_style());
    }
    let size = context.viewport_rect().size() * context.zoom_factor();
    let zoom = ((4.0 * (size / egui::vec2(1920.0, 1080.0)).min_elem() + 0.01).floor() / 4.0).max(1.0);
    if std::mem::replace(&mut *last_zoom, zoom) != zoom {
        context.set_zoom_factor(zoom);
    }
}

fn panels(root: &mut Ui, world: &mut World) {
    let (palette, room) = (world.resource::<Theme>().palette(), root.available_size());
    let (flush, is_roomy) = (Frame::new().fill(palette.panel), room.x >= ROOM_FOR_ALL);
    let (padded, mut tabs) = (flush.inner_margin(Margin::symmetric(10, 5)), *world.resource::<Tabs>());
    Panel::top("menu").frame(padded).show(root, |ui| run(world, menu::bar, ui));

    let heights = (room.y * 0.3).min(150.0)..=room.y * 0.6;
    let results =
        Panel::bottom(egui::Id::new(("results", is_roomy))).frame(flush).resizable(true).size_range(heights);
    results.default_size((room.y * 0.34).min(330.0)).show(root, |ui| {
        let has_runs = !runs_of(world.resource::<Document>().scene()).is_empty();
        let bar = |ui: &mut Ui| {
            if !is_roomy {
                tabs_ui(ui, &mut tabs.plot, ["Table", "Plot"]);
                ui.separator();
            }
            if has_runs {
                run(world, transport::bar, ui);
            }
        };
        if has_runs || !is_roomy {
            Panel::top("transport").frame(padded.fill(palette.header)).show(ui, |ui| ui.horizontal(bar));
        }
        let table = |ui: &mut Ui| {
            _ = ScrollArea::both().auto_shrink(false).show(ui, |ui| run(world, run_table::table, ui))
        };
        if is_roomy {
            Panel::left("table")
                .frame(padded)
                .resizable(false)
                .exact_size((room.x * 0.52).min(720.0))
                .show(ui, table);
        } else if !tabs.plot {
            CentralPanel::no_frame().frame(padded).show(ui, table);
            return;
        }
        CentralPanel::no_frame().frame(padded).show(ui, |ui| run(world, plots::panel, ui));
    });

    let side = |panel: Panel, width| panel.frame(flush).default_size(width).size_range(width..=420.0);
    if is_roomy {
        side(Panel::left("scene"), 232.0).show(root, |ui| column(ui, world, scene_sections));
        side(Panel::right("details"), 256.0).show(root, |ui| column(ui, world, detail_sections));
    } else {
        side(Panel::left("both"), 244.0).show(root, |ui| {
            padded.show(ui, |ui| {
                ui.horizontal(|ui| tabs_ui(ui, &mut tabs.details, ["Scene and layers", "Details"]))
            });
            ui.push_id(tabs.details, |ui| {
                column(ui, world, if tabs.details { detail_sections } else { scene_sections })
            });
        });
    }
    world.insert_resource(tabs);
}

fn tabs_ui(ui: &mut Ui, is_second: &mut bool, [first, second]: [&str; 2]) {
    ui.selectable_value(is_second, false, first);
    ui.selectable_value(is_second, true, second);
}

/// Whatever changes its height as the scene changes comes last, so that no control moves from under the pointer.
fn scene_sections(ui: &mut Ui, world: &mut World) {
    run(world, scene_panel::summary, ui);
    run(world, route_settings::robot, ui);
    run(world, scene_panel::layers, ui);
    run(world, random_field::recipe, ui);
    run(world, scene_panel::world, ui);
    run(world, scene_panel::about, ui);
}

fn detail_sections(ui: &mut Ui, world: &mut World) {
    run(world, inspector::selection, ui);
    run(world, route_settings::route, ui);
    run(world, run_settings::settings, ui);
}

/// The sections are given the panel's width, and nothing in them can widen it.
fn column(ui: &mut Ui, world: &mut World, sections: fn(&mut Ui, &mut World)) {
    let room = ui.available_rect_before_wrap();
    let mut inside = ui.new_child(UiBuilder::new().max_rect(room));
    inside.shrink_clip_rect(room);
    ScrollArea::vertical().auto_shrink(false).show(&mut inside, |ui| sections(ui, world));
    ui.advance_cursor_after_rect(room);
}
