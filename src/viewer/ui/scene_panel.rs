//! The left panel: what the scene is, and what is drawn of it.

use bevy::prelude::{DetectChangesMut, InMut, MessageWriter, Res, ResMut};
use bevy_egui::egui::{
    Checkbox, Frame, Label, Margin, RichText, Slider, SliderClamping, TextStyle, Ui, WidgetText,
};

use super::commands::{Controls, FILE};
use super::widgets::{fields, hint, number, number_row, section};
use crate::figures::{counted, round_above};
use crate::limits::COORDINATE;
use crate::scene::Scene;
use crate::scene::view::Layer;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, tidy};
use crate::viewer::model::document::placement::has_bodies;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::look::{Layers, SeeThrough, Slice};

const LAYERS: [(Layer, &str, &str); 10] = [
    (Layer::Obstacles, "Obstacles", "The solid. What stands on the ground is drawn up to the ceiling"),
    (Layer::Cells, "Cells", "The pieces into which the ground gates cut the free ground"),
    (
        Layer::Gates,
        "Gates",
        "The narrowings, coloured by width. Those that the selected path crosses are bold",
    ),
    (Layer::Search, "Search", "The selected run's tree or roadmap"),
    (Layer::Paths, "Paths", "Each run's best path, and the route"),
    (Layer::Labels, "Labels", "The widths of the narrowest gates that the selected path crosses"),
    (Layer::PathCells, "Path's cells", "The cells that the selected path passes through"),
    (Layer::MidAirGates, "Mid-air", "The gates that begin above a lower obstacle, drawn dashed"),
    (Layer::Reach, "Reach", "Where the robot can go from the start, and the doors that stop it"),
    (
        Layer::Corridor,
        "Corridor",
        "The convex regions that hold the trajectory. The robot is safe anywhere in them",
    ),
];

/// One line, however long the counts are.
pub(super) fn summary(InMut(ui): InMut<Ui>, document: Res<Document>, scenery: Option<Res<Scenery>>) {
    let mut counts = vec![counted(document.scene().obstacles.len(), "obstacle")];
    if let Some(scenery) = scenery {
        counts
            .extend([counted(scenery.widths.len(), "gate"), counted(scenery.passages.cell_count(), "cell")]);
    }
    let text = RichText::new(counts.join(", "));
    Frame::new().inner_margin(Margin::symmetric(10, 2)).show(ui, |ui| {
        let whole = WidgetText::from(text.clone()).into_galley(ui, None, f32::INFINITY, TextStyle::Body);
        let text = if whole.size().x > ui.available_width() { text.small() } else { text };
        ui.horizontal(|ui| ui.add(Label::new(text).truncate()));
    });
}

pub(super) fn about(InMut(ui): InMut<Ui>, document: Res<Document>, mut controls: Controls) {
    let (description, notes) = (&document.scene().description, &document.origin.notes);
    if description.is_none() && notes.is_empty() {
        return;
    }
    section(ui, "About", true, |ui| {
        let [_, _, import, ..] = FILE;
        if controls.can(import.action) {
            controls.bind(import, ui.button(import.name), "Read the map in another way");
        }
        description.iter().for_each(|description| hint(ui, description));
        notes.iter().for_each(|note| hint(ui, format!("• {}", super::import_options::with_labels(note))));
    });
}

pub(super) fn layers(
    InMut(ui): InMut<Ui>,
    document: Res<Document>,
    mut layers: ResMut<Layers>,
    (mut slice, mut see_through): (ResMut<Slice>, ResMut<SeeThrough>),
) {
    let scene = document.scene();
    section(ui, "Layers", true, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.columns(2, |columns| {
            // These two share a place, since no scene has both.
            let unused = if scene.is_flown() { Layer::Reach } else { Layer::MidAirGates };
            let has_corridor = scene.trajectory.is_some() && scene.driven().is_none();
            let offered =
                LAYERS.iter().filter(|row| row.0 != unused && (row.0 != Layer::Corridor || has_corridor));
            for (index, &(layer, name, tip)) in offered.enumerate() {
                let mut is_shown = layers.shows(layer);
                let has_any = match layer {
                    Layer::MidAirGates => !scene.is_volume(),
                    Layer::Cells => !(scene.is_volume() && scene.is_flown()),
                    _ => true,
                };
                if columns[index % 2]
                    .add_enabled(has_any, Checkbox::new(&mut is_shown, name))
                    .on_hover_text(tip)
                    .changed()
                {
                    layers.0.retain(|&other| other != layer);
                    layers.0.extend(is_shown.then_some(layer));
                }
            }
        });
        if has_bodies(scene) {
            let mut fades = see_through.0;
            ui.checkbox(&mut fades, "Fade what hides the path")
                .on_hover_text("See into a building from any side");
            see_through.set_if_neq(SeeThrough(fades));
        }
        let wanted = ui
            .add_enabled_ui(scene.is_spatial(), |ui| {
                ui.horizontal(|ui| slice_ui(ui, &document, slice.0)).inner
            })
            .inner;
        if wanted != slice.0 {
            slice.0 = wanted;
        }
    });
}

fn slice_ui(ui: &mut Ui, document: &Document, slice: Option<f64>) -> Option<f64> {
    let (ground, ceiling) = (document.scene().ground, document.scene().band().1);
    let tip = match has_bodies(document.scene()) {
        true => "Cut away all that is above a height",
        false => "Cut the world at a height, and show that layer's gates and cells",
    };
    let steps = round_above(100.0 / (ceiling - ground).max(f64::EPSILON));
    let round = |height: f64| (height * steps).round() / steps + 0.0;
    let (mut is_cut, mut height) = (slice.is_some(), slice.unwrap_or(round(ground.midpoint(ceiling))));
    ui.checkbox(&mut is_cut, "Slice").on_hover_text(tip);
    ui.spacing_mut().slider_width = ui.available_width() - 64.0;
    let slider = Slider::new(&mut height, ground..=ceiling).clamping(SliderClamping::Edits).show_value(false);
    if ui.add(slider).on_hover_text(tip).changed() {
        (is_cut, height) = (true, round(height));
    }
    is_cut |= fields(
        ui,
        [number(&mut height, (ceiling - ground) / 200.0, ground..=ceiling).suffix(document.unit())],
    )
    .changed();
    is_cut.then_some(height)
}

pub(super) fn world(InMut(ui): InMut<Ui>, document: Res<Document>, mut edits: MessageWriter<Edit>) {
    section(ui, "World", false, |ui| world_ui(ui, document.scene(), &mut edits));
}

fn world_ui(ui: &mut Ui, scene: &Scene, edits: &mut MessageWriter<Edit>) {
    let (mut bounds, pace) = (scene.bounds, scene.bounds.diagonal() / 1000.0);
    let coordinate = |value| number(value, pace, -COORDINATE..=COORDINATE);
    let xs = [coordinate(&mut bounds.min.x), coordinate(&mut bounds.max.x)];
    number_row(ui, "Bounds x", "The west and east walls", xs);
    let ys = [coordinate(&mut bounds.min.y), coordinate(&mut bounds.max.y)];
    number_row(ui, "Bounds y", "The south and north walls", ys);
    if bounds != scene.bounds {
        edits.write(Edit::SetBounds(bounds));
    }
    let mut is_spatial = scene.is_spatial();
    let (mut floor, mut ceiling) = scene.altitude.unwrap_or((0.0, tidy(bounds.diagonal() / 6.0, bounds)));
    ui.checkbox(&mut is_spatial, "Altitude band")
        .on_hover_text("Without one the scene is planar, and heights are ignored");
    if is_spatial {
        let band = [&mut floor, &mut ceiling].map(|value| number(value, pace, scene.ground..=COORDINATE));
        number_row(ui, "Altitude", "The floor and ceiling that a path stays between", band);
    }
    let altitude = is_spatial.then_some((floor, ceiling));
    if altitude != scene.altitude {
        edits.write(Edit::SetAltitude(altitude));
    }
}
