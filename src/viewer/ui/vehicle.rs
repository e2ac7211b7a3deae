//! The robot's outline, its drive, and the way that it faces at an end.

use bevy_egui::egui::{ComboBox, DragValue, Ui};

use super::widgets::{choice, fields, name_of, number, row};
use crate::geometry::{Bounds, Point};
use crate::limits::{COORDINATE, HIGHEST_REVERSE_COST};
use crate::scene::{Drive, Footprint, Scene, Vehicle};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, End};

/// Each with how far it reaches behind and ahead of its origin, its width, and its drive and turning radius, in metres.
const PRESETS: [(&str, [f64; 3], Drive, Option<f64>); 4] = [
    ("Cart", [0.3, 0.7, 0.6], Drive::Differential, None),
    ("Omni base", [0.45, 0.45, 0.55], Drive::Omni, None),
    ("Forklift", [0.4, 1.6, 0.9], Drive::Car, Some(1.2)),
    ("Car", [0.9, 3.6, 1.8], Drive::Car, Some(4.0)),
];
/// A scene that is not in metres, and has a longer diagonal than this, gets presets that are scaled up.
const LARGEST_IN_METRES: f64 = 100.0;

fn presets(document: &Document) -> [(&'static str, Vehicle); 4] {
    let size = document.scene().bounds.diagonal() / LARGEST_IN_METRES;
    let metre = if document.unit().is_empty() { size.floor().max(1.0) } else { 1.0 };
    PRESETS.map(|(name, [behind, ahead, width], drive, turning_radius)| {
        let corners = Bounds::new((-behind, -width / 2.0), (ahead, width / 2.0)).corners();
        let footprint = Footprint::new(corners.map(|corner| corner * metre)).ok();
        let (drive, turning_radius) =
            ((drive == Drive::Omni).then_some(drive), turning_radius.map(|radius| radius * metre));
        (name, Vehicle { footprint, drive, turning_radius, ..Vehicle::default() })
    })
}

/// The choice of a robot. `draws` is set if the user asks to draw an outline.
pub(super) fn shape_ui(ui: &mut Ui, document: &Document, draws: &mut bool) -> Option<Edit> {
    let (before, presets) = (&document.scene().vehicle, presets(document));
    let (mut chosen, footprint) = (before.clone(), before.as_ref().and_then(|own| own.footprint.as_ref()));
    let preset = presets.iter().find(|(_, preset)| preset.footprint.as_ref() == footprint);
    let name = preset.map_or(if footprint.is_some() { "Own outline" } else { "Disc" }, |preset| preset.0);
    row(ui, "Shape", "A disc, or a vehicle that has an outline and a heading", |ui| {
        let list = ComboBox::from_id_salt("shape").width(ui.available_width()).selected_text(name);
        let entries = |ui: &mut Ui| {
            ui.selectable_value(&mut chosen, None, "Disc");
            presets
                .iter()
                .for_each(|(name, preset)| _ = ui.selectable_value(&mut chosen, Some(preset.clone()), *name));
            *draws = ui
                .button("Draw an outline")
                .on_hover_text("Draw it round the start, as the robot stands there")
                .clicked();
        };
        list.show_ui(ui, entries).response
    });
    (chosen != *before).then_some(Edit::SetVehicle(chosen))
}

fn length<'a>(value: &'a mut f64, pace: f64, unit: &str) -> DragValue<'a> {
    number(value, pace, pace..=COORDINATE).suffix(unit)
}

/// The rows of a scene that has a vehicle.
pub(super) fn drive_ui(ui: &mut Ui, document: &Document, pace: f64) -> Option<Edit> {
    let before = document.scene().vehicle.as_ref()?;
    let (mut vehicle, mut drive) = (before.clone(), before.drive());
    let unit = document.unit();
    let size = Bounds::around(before.outline(Point::default(), 0.0, 0.0)).size();
    let [mut long, mut wide] = [size.x, size.y];
    let mut radius = before.turning_radius.unwrap_or(size.x.max(100.0 * pace));
    if let Some(footprint) = &before.footprint
        && row(ui, "Size", "Its length and its width", |ui| {
            fields(ui, [length(&mut long, pace, unit), length(&mut wide, pace, unit)])
        })
        .changed()
    {
        let stretched =
            footprint.corners().iter().map(|corner| (corner.x * long / size.x, corner.y * wide / size.y));
        vehicle.footprint = Footprint::new(stretched).ok().or(vehicle.footprint);
    }
    row(ui, "Drive", "How its wheels let it move", |ui| choice(ui, &mut drive, name_of));
    if drive == Drive::Car {
        row(ui, "Turn radius", "That of the tightest circle which its origin can follow", |ui| {
            fields(ui, [length(&mut radius, pace, unit)])
        });
    }
    vehicle.turning_radius = (drive == Drive::Car).then_some(radius);
    vehicle.drive = if drive == before.drive() { before.drive } else { Some(drive) };
    let tip =
        "A metre backward counts as this many forward, and each change of gear as one less vehicle lengths";
    let cost = number(&mut vehicle.reverse_cost, 0.02, 1.0..=HIGHEST_REVERSE_COST);
    ui.add_enabled_ui(!before.forward_only, |ui| row(ui, "Reverse cost", tip, |ui| fields(ui, [cost])));
    ui.checkbox(&mut vehicle.forward_only, "Forward only");
    (vehicle != *before).then_some(Edit::SetVehicle(Some(vehicle)))
}

/// The heading of an end, in a scene that has a vehicle.
pub(super) fn heading_ui(ui: &mut Ui, scene: &Scene, end: End) -> Option<Edit> {
    scene.driven()?;
    let (mut degrees, mut is_free) =
        (end.yaw(scene).unwrap_or_default().to_degrees(), end.yaw(scene).is_none());
    let tip = "The way that it faces, counter-clockwise from east. Drag its arrow to turn it";
    let is_turned = !is_free
        && row(ui, "Heading", tip, |ui| fields(ui, [number(&mut degrees, 0.5, -360.0..=360.0).suffix("°")]))
            .changed();
    let is_switched = ui.checkbox(&mut is_free, "Any heading").changed();
    (is_turned || is_switched).then(|| Edit::TurnEnd(end, (!is_free).then_some(degrees.to_radians())))
}
