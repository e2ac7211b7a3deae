//! The exact place, size and name of the selected obstacles.

use bevy_egui::egui::{Id, ScrollArea, Ui, UiBuilder};

use super::commands::{Controls, EDIT};
use super::inspector::point_ui;
use super::widgets::{fact, fields, hint, name_ui, number, number_row, row};
use crate::figures::counted;
use crate::limits::COORDINATE;
use crate::scene::surface::vertical_span;
use crate::scene::{Body, Form, Obstacle, Scene};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::document::placement::{as_body, is_round, lifted, with_body};
use crate::viewer::model::document::pose::Pose;
use crate::viewer::model::view::look::drawn_height;

pub(super) fn obstacles_ui(
    ui: &mut Ui,
    document: &Document,
    indices: &[usize],
    controls: &mut Controls,
) -> Option<Edit> {
    let scene = document.scene();
    let originals = || indices.iter().map(|&index| &scene.obstacles[index]);
    let mut changed: Vec<_> = originals().cloned().collect();
    let mut name = changed.first()?.name.clone();
    ui.push_id(indices, |ui| {
        name_ui(
            ui,
            &mut name,
            "none",
            "Messages use it. In a volume, obstacles in a row with one name fade together",
        )
    });
    if name != changed[0].name {
        changed.iter_mut().for_each(|obstacle| obstacle.name.clone_from(&name));
    }
    match &mut changed[..] {
        [obstacle] if let Some(mut body) = obstacle.body().cloned() => {
            body_ui(ui, document, &mut body);
            if obstacle.body() != Some(&body) {
                *obstacle = with_body(obstacle, body);
            }
        }
        several => {
            pose_ui(ui, document, several);
            if scene.is_spatial() {
                heights_ui(ui, document, several);
            }
        }
    }
    ui.horizontal(|ui| {
        let [_, _, duplicate, delete, _] = EDIT;
        controls.bind(duplicate, ui.button(duplicate.name), "Add a copy beside it");
        controls.bind(delete, ui.button(delete.name), "Remove it from the scene");
    });
    if let [obstacle] = &mut changed[..]
        && obstacle.body().is_none()
    {
        ui.collapsing("Corners", |ui| corners_ui(ui, document, obstacle));
        if !scene.is_volume() {
            hint(ui, "Shift-click another obstacle to see what lies between the two.");
        }
    }
    (!changed.iter().eq(originals()))
        .then(|| Edit::ReplaceObstacles(indices.iter().copied().zip(changed).collect()))
}

fn pose_ui(ui: &mut Ui, document: &Document, obstacles: &mut [Obstacle]) {
    let (Some(before), size) = (Pose::of(obstacles.iter()), document.scene().bounds.diagonal()) else {
        return;
    };
    let (mut pose, least) = (before, size * 1e-5);
    point_ui(
        ui,
        document,
        "Centre",
        "x and y of the middle of the box around it",
        &mut pose.centre,
        -COORDINATE,
    );
    if matches!(obstacles, [only] if is_round(only)) {
        let mut radius = before.size.y / 2.0;
        let field = number(&mut radius, size / 2000.0, least..=COORDINATE).suffix(document.unit());
        if number_row(ui, "Radius", "From its centre to its sides", [field]).changed() {
            pose.size = before.size * (2.0 * radius / before.size.y);
        }
    } else {
        if obstacles.iter().all(|obstacle| obstacle.body().is_none()) {
            point_ui(ui, document, "Size", "Along its first side, and across", &mut pose.size, least);
        }
        let turn = 180.0 - (180.0 - before.radians.to_degrees()).rem_euclid(360.0);
        let mut degrees = (turn * 1e6).round() / 1e6 + 0.0;
        let field = number(&mut degrees, 0.5, -360.0..=360.0).suffix("°");
        if number_row(ui, "Turn", "Its first side's angle, counter-clockwise from east", [field]).changed() {
            pose.radians = degrees.to_radians();
        }
    }
    if pose != before {
        obstacles.iter_mut().for_each(|obstacle| *obstacle = before.carry(obstacle, pose));
    }
}

fn heights_ui(ui: &mut Ui, document: &Document, obstacles: &mut [Obstacle]) {
    let scene = document.scene();
    if obstacles.iter().all(|obstacle| obstacle.body().is_none()) {
        top_ui(ui, scene, obstacles);
    }
    let lowest =
        obstacles.iter().map(|obstacle| vertical_span(obstacle, scene).0).fold(f64::INFINITY, f64::min);
    let mut base = lowest;
    let field = number(&mut base, (drawn_height(scene) - scene.ground) / 200.0, scene.ground..=COORDINATE);
    let tip = "The height of its underside. Changing it lifts all of it";
    number_row(ui, "Base", tip, [field.suffix(document.unit())]);
    if base != lowest {
        obstacles.iter_mut().for_each(|obstacle| *obstacle = lifted(obstacle, base - lowest, scene));
    }
    let mut turn = [0.0; 3];
    if let [obstacle] = obstacles
        && tilt_ui(ui, &mut turn)
        && let Some(mut body) = as_body(obstacle, scene)
    {
        body.turn[..2].copy_from_slice(&turn[..2]);
        *obstacle = with_body(obstacle, body);
    }
}

fn top_ui(ui: &mut Ui, scene: &Scene, obstacles: &mut [Obstacle]) {
    let (before, base) = (obstacles[0].height, vertical_span(&obstacles[0], scene).0);
    let room = drawn_height(scene) - scene.ground;
    let (mut is_unlimited, mut height) = (before.is_none(), before.unwrap_or(base + room / 2.0));
    row(ui, "Height", "The height of its top. A path may pass over it above that", |ui| {
        let toggle = ui.checkbox(&mut is_unlimited, "unlimited");
        if is_unlimited {
            toggle
        } else {
            fields(ui, [number(&mut height, room / 200.0, base + room * 1e-3..=COORDINATE)])
        }
    });
    let height = (!is_unlimited).then_some(height);
    if height != before {
        obstacles.iter_mut().for_each(|obstacle| obstacle.height = height);
    }
}

/// Whether it has changed.
fn tilt_ui(ui: &mut Ui, [roll, pitch, _]: &mut [f64; 3]) -> bool {
    let degrees = |value, name| number(value, 0.5, -180.0..=180.0).prefix(name).suffix("°");
    let tip = "Its roll about its own x, then its pitch about y. A tilted obstacle makes the scene a volume";
    // The same field for a prism and for the body that it becomes, so that a drag goes on.
    let id = UiBuilder::new().id(Id::new("tilt"));
    let before = (*roll, *pitch);
    ui.scope_builder(id, |ui| {
        number_row(ui, "Tilt", tip, [degrees(&mut *roll, "x "), degrees(&mut *pitch, "y ")])
    });
    before != (*roll, *pitch)
}

fn body_ui(ui: &mut Ui, document: &Document, body: &mut Body) {
    let size = document.scene().bounds.diagonal();
    let length = |value| number(value, size / 2000.0, size * 1e-5..=COORDINATE);
    let coordinate = |value| number(value, size / 1000.0, -COORDINATE..=COORDINATE);
    let Body { form, centre, turn } = body;
    number_row(ui, "Centre", "x and y", [coordinate(&mut centre.x), coordinate(&mut centre.y)]);
    number_row(ui, "Centre z", "Changing it lifts the body", [coordinate(&mut centre.z)]);
    let is_ball = matches!(form, Form::Sphere { .. });
    match form {
        Form::Box { size } => {
            _ = number_row(ui, "Size", "Along its own x, y and z", size.each_mut().map(length))
        }
        Form::Sphere { radius } => _ = number_row(ui, "Radius", "Of the ball", [length(radius)]),
        Form::Cylinder { radius, length: axis } | Form::Capsule { radius, length: axis } => {
            number_row(ui, "Radius", "About its axis", [length(radius)]);
            number_row(ui, "Length", "Along its axis", [length(axis)]);
        }
        Form::Hull(points) => fact(ui, "Hull of", counted(points.len(), "point")),
        Form::Mesh(mesh) => fact(ui, "Mesh of", counted(mesh.triangles().len(), "triangle")),
        Form::Voxels(voxels) => fact(ui, "Voxels in", counted(voxels.blocks().len(), "block")),
    }
    if !is_ball {
        tilt_ui(ui, turn);
        let field = number(&mut turn[2], 0.5, -360.0..=360.0).suffix("°");
        number_row(ui, "Turn", "About the vertical, counter-clockwise", [field]);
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
