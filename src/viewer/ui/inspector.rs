//! The selection: what it is, and exact values to type.

use bevy::prelude::{Commands, InMut, MessageWriter, Res};
use bevy_egui::egui::{Button, Ui};

use super::commands::Controls;
use super::facts::{self, SelectedPair};
use super::obstacle_settings::obstacles_ui;
use super::widgets::{fact, figure, hint, number, number_row, plain, section};
use crate::geometry::Point;
use crate::limits::COORDINATE;
use crate::prisms::compound::CompoundCell;
use crate::scene::Scene;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, End, height_range};
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::selection::Selection;

pub(super) fn selection(
    InMut(ui): InMut<Ui>,
    (document, selection): (Res<Document>, Res<Selection>),
    (scenery, pair): (Option<Res<Scenery>>, Res<SelectedPair>),
    mut controls: Controls,
    mut edits: MessageWriter<Edit>,
    mut commands: Commands,
) {
    let (scene, unit) = (document.scene(), document.unit());
    section(ui, "Selection", true, |ui| match (&*selection, scenery.as_deref()) {
        (Selection::End(end), scenery) => _ = edits.write_batch(end_ui(ui, &document, scenery, *end)),
        (Selection::Obstacles(indices), scenery) => {
            let title = match indices[..] {
                [index] => scene.obstacles[index].label(index).replacen('o', "O", 1),
                [one, other] => format!("Obstacles {one} and {other}"),
                _ => format!("{} obstacles", indices.len()),
            };
            ui.strong(title);
            if let Some((scenery, pair)) = scenery.zip(pair.0.as_ref()) {
                facts::pair_ui(ui, scenery, pair, unit, &mut commands);
                ui.separator();
            }
            edits.write_batch(obstacles_ui(ui, &document, indices, &mut controls));
            if let Some(cell) =
                scenery.filter(|_| indices.len() == 1).and_then(|scenery| scenery.cell_above(indices[0]))
                && ui
                    .button("Show the cell above it")
                    .on_hover_text("Its footprint cell (Ctrl+click)")
                    .clicked()
            {
                commands.insert_resource(Selection::Cell(cell));
            }
        }
        (&Selection::Gate(index), Some(scenery)) => {
            let Some(gate) = scenery.passages.gates().get(index) else { return };
            facts::gate_ui(ui, scenery, index, gate, unit);
            if gate.floor().is_some() {
                return hint(ui, "The circle is its disc, which no wall or drop may enter.");
            }
            if gate.ring().is_none() {
                return hint(
                    ui,
                    "The circle is its disc, which nothing may enter. The dashed outline is the paper's shadow region, where both sides are convex.",
                );
            }
            hint(ui, "The ring is the largest ball that gets through.");
            ui.horizontal(|ui| {
                for (cell, _) in scenery
                    .passages
                    .cells()
                    .iter()
                    .enumerate()
                    .filter(|(_, cell)| cell.gates.contains(&index))
                {
                    if ui.button(format!("Show cell {cell}")).clicked() {
                        commands.insert_resource(Selection::Cell(CompoundCell::Free(cell)));
                    }
                }
            });
        }
        (&Selection::Cell(cell), Some(scenery)) => facts::cell_ui(ui, scenery, cell, unit, &mut commands),
        _ => {
            ui.label("A gate is a place where the free space narrows between two obstacles.");
            hint(
                ui,
                "Drag the start or the goal. Click an obstacle to change it, or a gate or a cell to ask about it. Right-click to put an end or a stop there.",
            );
        }
    });
}

pub(super) fn point_ui(
    ui: &mut Ui,
    document: &Document,
    label: &str,
    tip: &str,
    point: &mut Point,
    least: f64,
) {
    // Two long numbers fill the row as they are.
    let unit = if plain(point.x).len().max(plain(point.y).len()) > 6 { "" } else { document.unit() };
    let field =
        |value| number(value, document.scene().bounds.diagonal() / 1000.0, least..=COORDINATE).suffix(unit);
    number_row(ui, label, tip, [field(&mut point.x), field(&mut point.y)]);
}

fn end_ui(ui: &mut Ui, document: &Document, scenery: Option<&Scenery>, end: End) -> Option<Edit> {
    let scene = document.scene();
    let before = end.of(scene)?;
    let (mut place, mut height, (floor, ceiling)) = (before.ground(), before.z, height_range(scene));
    ui.strong(end.label());
    point_ui(ui, document, "Position", "x and y", &mut place, -COORDINATE);
    if let Some(origin) = scene.geo_origin {
        let (mut longitude, mut latitude) = origin.to_degrees(before.ground());
        let mut degrees_ui = |label, value, most: f64| {
            let field = number(value, 1e-5, -most..=most).custom_formatter(|value, _| format!("{value:.7}"));
            number_row(ui, label, "In WGS 84", [field.suffix("°")]).changed()
        };
        if degrees_ui("Longitude", &mut longitude, 180.0) | degrees_ui("Latitude", &mut latitude, 90.0) {
            place = origin.to_local(longitude, latitude);
        }
    }
    if scene.is_spatial() {
        let field = number(&mut height, (ceiling - floor) / 400.0, floor..=ceiling).suffix(document.unit());
        let tip = match scene.is_flown() {
            true => "Within the altitude band, or for a route down to the ground",
            false => "It stands on the floor that is nearest to this",
        };
        number_row(ui, "Height", tip, [field]);
    }
    // The clearance of a body's origin would pass for the body's.
    if let Some(scenery) = scenery.filter(|_| scene.body_width() == 0.0) {
        let clearance = scenery.whole.distances().at(before);
        fact(
            ui,
            "Clearance",
            if clearance > 0.0 { figure(clearance) + document.unit() } else { "none".into() },
        );
    }
    let turned = super::vehicle::heading_ui(ui, scene, end);
    let reordered = if let End::Stop(index) = end { stop_ui(ui, scene, index) } else { None };
    turned
        .or(reordered)
        .or_else(|| (place.at(height) != before).then(|| Edit::MoveEnd(end, place.at(height))))
}

fn stop_ui(ui: &mut Ui, scene: &Scene, index: usize) -> Option<Edit> {
    let (mut stops, mut is_free) = (scene.stops.clone(), scene.stops[index].z.is_none());
    let tip = "It is passed in flight, at whatever height suits the route";
    if scene.is_flown() && ui.checkbox(&mut is_free, "At any height").on_hover_text(tip).changed() {
        stops[index].z = (!is_free).then_some(scene.band().0.midpoint(scene.band().1));
    }
    ui.horizontal(|ui| {
        if ui.add_enabled(index > 0, Button::new("Make it earlier")).clicked() {
            stops.swap(index - 1, index);
        }
        if ui.button("Remove the stop").clicked() {
            stops.remove(index);
        }
    });
    (stops != scene.stops).then_some(Edit::SetStops(stops))
}
