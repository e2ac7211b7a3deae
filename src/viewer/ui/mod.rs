//! The panels. Each is a system that is handed the room to draw in, and asks for changes with messages.

mod chooser;
mod commands;
mod dialogs;
mod facts;
mod graph;
mod ground_robot;
mod import_options;
mod inspector;
mod key;
mod menu;
mod mission;
mod motion;
mod obstacle_settings;
mod plots;
mod random_field;
mod route_settings;
mod run_settings;
mod run_table;
mod scale;
mod scene_panel;
#[cfg(test)]
mod tests;
mod transport;
mod vehicle;
mod view;
mod widgets;

use bevy::prelude::*;
use bevy_egui::egui::epaint::ClippedShape;
use bevy_egui::egui::{self, CentralPanel, Frame, Margin, Panel, ScrollArea, Ui, UiBuilder};

use super::camera::Lens;
use super::figure::{Figure, Subject};
use super::model::document::Document;
use super::model::document::edit::runs_of;
use super::model::files::dialog::Dialog;
use super::model::frame::{PointerHeld, Step};
use super::model::runs::playback::plays_route;
use super::model::view::focus::Focus;
use super::model::view::look::PanelsShown;
use super::model::view::selection::Selection;
use super::theme::Theme;

/// In a window narrower than this, in points, the table and the plot share one place.
const ROOM_FOR_ALL: f32 = 1100.0;
const SIDE_WIDTH: f32 = 244.0;
const MENU_HEIGHT: f32 = 32.0;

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
    /// The route's option whose dot the pointer is on.
    option: Option<usize>,
}

/// Which of two panels that share a place is on show.
#[derive(Resource, Clone, Copy, Default)]
struct Tabs {
    details: bool,
    plot: bool,
    /// What the table took when it was last shown.
    table_width: f32,
}

/// Brings the plot forward where it shares its place with the table.
pub(super) fn turn_to_plot(world: &mut World) {
    world.resource_mut::<Tabs>().plot = true;
}

fn turn_to_details(selection: Res<Selection>, mut tabs: ResMut<Tabs>) {
    tabs.details |= selection.is_changed() && *selection != Selection::Nothing;
}

/// Runs the system of one part of the interface.
pub(super) fn run<I: SystemInput + 'static, O: 'static, M>(
    world: &mut World,
    system: impl IntoSystem<I, O, M> + 'static,
    input: I::Inner<'_>,
) -> O {
    world.run_system_cached_with(system, input).expect("the plugins add every resource that the panels need")
}

/// Lays everything out.
pub(super) fn show(root: &mut Ui, world: &mut World) {
    run(world, set_style, root);
    let mut probe = world.resource_mut::<Probe>();
    (probe.in_plot, probe.option) = (None, None);
    match world.get_resource::<Figure>() {
        Some(Figure(Subject::Plot)) => return plot_page(root, world),
        Some(Figure(Subject::Scene)) => {
            CentralPanel::no_frame().show(root, |ui| view::show(ui, world));
            return;
        }
        None => {}
    }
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

fn plot_page(root: &mut Ui, world: &mut World) {
    let frame = Frame::new().fill(world.resource::<Theme>().palette().backdrop).inner_margin(10);
    CentralPanel::no_frame().frame(frame).show(root, |ui| run(world, plots::figure, ui));
}

/// The plot alone on a page of this many pixels, and the page's size in points.
pub(super) fn plot_shapes(world: &mut World, pixels: UVec2) -> (Vec<ClippedShape>, egui::Vec2) {
    let (context, size) = (egui::Context::default(), egui::vec2(pixels.x as f32, pixels.y as f32));
    let page = egui::Rect::from_min_size(egui::Pos2::ZERO, size / figure_zoom(size));
    world.resource::<Theme>().install(&context);
    // The axes take a pass or two to find their widths.
    let passes = (0..4).map(|_| {
        let input = egui::RawInput { screen_rect: Some(page), ..default() };
        let mut output = context.run_ui(input, |root| plot_page(root, world));
        output.textures_delta.clear();
        output.shapes
    });
    (passes.reduce(|_, later| later).unwrap_or_default(), page.size())
}

/// A larger figure is the same figure in more pixels.
fn figure_zoom(pixels: egui::Vec2) -> f32 {
    ((4.0 * (pixels.x * pixels.y).sqrt() / 720.0).floor() / 4.0).max(1.0)
}

/// Text grows in a very large window, and never shrinks. Ctrl + and Ctrl - hold until the next such change.
fn set_style(
    InMut(root): InMut<Ui>,
    theme: Res<Theme>,
    figure: Option<Res<Figure>>,
    mut last_zoom: Local<f32>,
) {
    let context = root.ctx().clone();
    if theme.is_changed() {
        theme.install(&context);
        root.set_style(context.global_style());
    }
    let size = context.viewport_rect().size() * context.zoom_factor();
    let zoom = ((4.0 * (size / egui::vec2(1920.0, 1080.0)).min_elem() + 0.01).floor() / 4.0).max(1.0);
    let zoom = if figure.is_some() { figure_zoom((size + egui::Vec2::splat(0.5)).floor()) } else { zoom };
    if std::mem::replace(&mut *last_zoom, zoom) != zoom {
        context.set_zoom_factor(zoom);
    }
}

/// The scene has at least half of the window, unless the user drags the panels wider.
fn panels(root: &mut Ui, world: &mut World) {
    let (palette, room) = (world.resource::<Theme>().palette(), root.available_size());
    let flush = Frame::new().fill(palette.panel);
    let (padded, height) = (flush.inner_margin(Margin::symmetric(10, 5)), (room.y * 0.32).min(280.0));
    Panel::top("menu").frame(padded).show(root, |ui| run(world, menu::bar, ui));

    let side = |panel: Panel| panel.frame(flush).default_size(SIDE_WIDTH).size_range(SIDE_WIDTH..=420.0);
    if (room.x - 2.0 * SIDE_WIDTH) * (room.y - MENU_HEIGHT - height) >= 0.51 * room.x * room.y {
        side(Panel::left("scene")).show(root, |ui| column(ui, world, scene_sections));
        side(Panel::right("details")).show(root, |ui| column(ui, world, detail_sections));
    } else {
        side(Panel::left("both")).show(root, |ui| {
            let mut tabs = world.resource_mut::<Tabs>();
            padded.show(ui, |ui| {
                ui.horizontal(|ui| tabs_ui(ui, &mut tabs.details, ["Scene", "Selection and run"]))
            });
            let details = tabs.details;
            ui.push_id(details, |ui| {
                column(ui, world, if details { detail_sections } else { scene_sections })
            });
        });
    }
    let is_roomy = room.x >= ROOM_FOR_ALL;
    let results = Panel::bottom(egui::Id::new(("results", is_roomy))).frame(flush).resizable(true);
    let results = results.size_range(height.min(120.0)..=room.y * 0.6).default_size(height);
    results.show(root, |ui| results_ui(ui, world, padded, is_roomy));
}

fn results_ui(ui: &mut Ui, world: &mut World, padded: Frame, is_roomy: bool) {
    let (header, scene) = (world.resource::<Theme>().palette().header, world.resource::<Document>().scene());
    let (has_runs, is_timed) = (!runs_of(scene).is_empty(), plays_route(*world.resource::<Focus>(), scene));
    let bar = |ui: &mut Ui| {
        if !is_roomy {
            tabs_ui(ui, &mut world.resource_mut::<Tabs>().plot, ["Table", "Plot"]);
            ui.separator();
        }
        if is_timed {
            run(world, transport::route_bar, ui);
        } else if has_runs {
            run(world, transport::bar, ui);
        }
    };
    if has_runs || is_timed || !is_roomy {
        Panel::top("transport").frame(padded.fill(header)).show(ui, |ui| ui.horizontal(bar));
    }
    let tabs = *world.resource::<Tabs>();
    let table = |ui: &mut Ui| {
        _ = ScrollArea::both().auto_shrink(false).show(ui, |ui| run(world, run_table::table, ui))
    };
    if is_roomy {
        let width = (tabs.table_width + 24.0).clamp(200.0, ui.available_width().max(400.0) * 0.66);
        Panel::left("table").frame(padded).resizable(false).exact_size(width).show(ui, table);
    } else if !tabs.plot {
        CentralPanel::no_frame().frame(padded).show(ui, table);
        return;
    }
    CentralPanel::no_frame().frame(padded).show(ui, |ui| run(world, plots::panel, ui));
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
    run(world, motion::settings, ui);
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
