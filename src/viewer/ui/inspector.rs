//! The selection: what it is, and exact values to type.

use bevy::prelude::{Commands, InMut, MessageWriter, Res};
use bevy_egui::egui::{ScrollArea, Ui};

use super::commands::{Controls, EDIT};
use super::facts::{self, SelectedPair};
use super::widgets::{fact, fields, figure, hint, number, row, section};
use crate::geometry::Point;
use crate::limits::COORDINATE;
use crate::scene::{Obstacle, Scene};
use crate::viewer::model::document::Document;
use crate::viewer::model::edit::{Edit, End, height_range};
use crate::viewer::model::look::drawn_height;
use crate::viewer::model::pose::Pose;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::selection::Selection;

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
            hint(
                ui,
                "The circle is its disc, which nothing may enter. The dashed outline is the paper's shadow region, where both sides are convex.",
            );
        }
        (&Selection::Cell(cell), Some(scenery)) => facts::cell_ui(ui, scenery, cell, unit, &mut commands),
        _ => {
            ui.label("A gate is a place where the free space narrows between two obstacles.");
            hint(
                ui,
                "Drag the start or the goal. Click an obstacle to change it, or a gate or a cell to ask about it.",
            );
        }
    });
}

fn point_ui(ui: &mut Ui, document: &Document, label: &str, tip: &str, point: &mut Point, least: f64) {
    let field = |value| {
        number(value, document.scene().bounds.diagonal() / 1000.0, least..=COORDINATE).suffix(document.unit())
    };
    row(ui, label, tip, |ui| fields(ui, [field(&mut point.x), field(&mut point.y)]));
}

fn end_ui(ui: &mut Ui, document: &Document, scenery: Option<&Scenery>, end: End) -> Option<Edit> {
    let scene = document.scene();
    let before = end.of(scene)?;
    let (mut place, mut height, (floor, ceiling)) = (before.ground(), before.z, height_range(scene));
    ui.strong(end.label());
    point_ui(ui, document, "Position", "x and y", &mut place, -COORDINATE);
    if scene.is_spatial() {
        let field = number(&mut height, ceiling / 400.0, floor..=ceiling).suffix(document.unit());
        row(ui, "Height", "Within the altitude band, or for a route down to the ground", |ui| {
            fields(ui, [field])
        });
    }
    if let Some(scenery) = scenery {
        let clearance = || figure(scenery.whole.clearance().at(before)) + document.unit();
        fact(
            ui,
            "Clearance",
            if scene.validate_end("end", before).is_ok() { clearance() } else { "none".into() },
        );
    }
    (place.at(height) != before).then(|| Edit::MoveEnd(end, place.at(height)))
}

fn obstacles_ui(
    ui: &mut Ui,
    document: &Document,
    indices: &[usize],
    controls: &mut Controls,
) -> Option<Edit> {
    let scene = document.scene();
    let originals = || indices.iter().map(|&index| &scene.obstacles[index]);
    let before = Pose::of(originals())?;
    let turn = 180.0 - (180.0 - before.radians.to_degrees()).rem_euclid(360.0);
    let (mut pose, mut degrees) = (before, (turn * 1e6).round() / 1e6 + 0.0);
    point_ui(
        ui,
        document,
        "Centre",
        "x and y of the middle of the box around it",
        &mut pose.centre,
        -COORDINATE,
    );
    let least = scene.bounds.diagonal() * 1e-5;
    point_ui(ui, document, "Size", "Along its first side, and across", &mut pose.size, least);
    let field = number(&mut degrees, 0.5, -360.0..=360.0).suffix("°");
    if row(ui, "Turn", "Its first side's angle, counter-clockwise from east", |ui| fields(ui, [field]))
        .changed()
    {
        pose.radians = degrees.to_radians();
    }
    let mut changed: Vec<_> = originals().map(|obstacle| before.carry(obstacle, pose)).collect();
    if scene.is_spatial() {
        height_ui(ui, scene, &mut changed);
    }
    ui.horizontal(|ui| {
        let [_, _, duplicate, delete, _] = EDIT;
        controls.bind(duplicate, ui.button(duplicate.name), "Add a copy beside it");
        controls.bind(delete, ui.button(delete.name), "Remove it from the scene");
    });
    if let [obstacle] = &mut changed[..] {
        ui.collapsing("Corners", |ui| corners_ui(ui, document, obstacle));
        hint(ui, "Shift-click another obstacle to see what lies between the two.");
    }
    (!changed.iter().eq(originals()))
        .then(|| Edit::ReplaceObstacles(indices.iter().copied().zip(changed).collect()))
}

fn height_ui(ui: &mut Ui, scene: &Scene, obstacles: &mut [Obstacle]) {
    let (before, ceiling) = (obstacles[0].height, drawn_height(scene));
    let (mut is_unlimited, mut height) = (before.is_none(), before.unwrap_or(ceiling / 2.0));
    row(ui, "Height", "A path may pass over it above this height", |ui| {
        let toggle = ui.checkbox(&mut is_unlimited, "unlimited");
        if is_unlimited {
            toggle
        } else {
            fields(ui, [number(&mut height, ceiling / 200.0, ceiling * 1e-3..=COORDINATE)])
        }
    });
    let height = (!is_unlimited).then_some(height);
    if height != before {
        obstacles.iter_mut().for_each(|obstacle| obstacle.height = height);
    }
}

fn corners_ui(ui: &mut Ui, document: &Document, obstacle: &mut Obstacle) {
    let (line, count) = (ui.spacing().interact_size.y, obstacle.footprint.len());
    ScrollArea::vertical().max_height(150.0).min_scrolled_height(150.0).show_rows(
        ui,
        line,
        count,
        |ui, rows| {
            for index in rows {
                point_ui(
                    ui,
                    document,
                    &format!("Corner {index}"),
                    "x and y",
                    &mut obstacle.footprint[index],
                    -COORDINATE,
                );
            }
        },
    );
}
