//! The selection: what it is, and exact values to type.

use bevy_egui::egui::{ScrollArea, Ui};

use super::commands::EDIT;
use super::facts::{self, PairCache};
use super::widgets::{fact, fields, figure, hint, number, row, section};
use crate::geometry::Point;
use crate::limits::COORDINATE;
use crate::scene::{Obstacle, Scene};
use crate::viewer::model::{Action, Edit, End, Pose, Selection, Workbench, drawn_height};

pub(super) fn inspector_ui(ui: &mut Ui, bench: &Workbench, pair: &mut PairCache, actions: &mut Vec<Action>) {
    section(ui, "Selection", true, |ui| match (&bench.selection, bench.engine.survey()) {
        (Selection::End(end), _) => end_ui(ui, bench, *end, actions),
        (Selection::Obstacles(indices), survey) => {
            let title = match indices[..] {
                [index] => bench.scene().obstacles[index].label(index).replacen('o', "O", 1),
                [one, other] => format!("Obstacles {one} and {other}"),
                _ => format!("{} obstacles", indices.len()),
            };
            ui.strong(title);
            if let Some((survey, pair)) = survey.zip(pair.of(bench)) {
                facts::pair_ui(ui, survey, pair, actions);
                ui.separator();
            }
            obstacles_ui(ui, bench, indices, actions);
        }
        (&Selection::Gate(index), Some(survey)) => {
            let Some(gate) = survey.passages.gates().get(index) else { return };
            facts::gate_ui(ui, survey, index, gate);
            hint(
                ui,
                "The circle is its disc, which nothing may enter. The dashed outline is the paper's shadow region, where both sides are convex.",
            );
        }
        (&Selection::Cell(index), Some(survey)) => facts::cell_ui(ui, survey, index, actions),
        _ => hint(
            ui,
            "Drag the start or the goal. Click an obstacle to change it, or a gate or a cell to ask about it.",
        ),
    });
}

fn point_ui(ui: &mut Ui, scene: &Scene, label: &str, tip: &str, point: &mut Point, least: f64) {
    let field = |value| number(value, scene.bounds.diagonal() / 1000.0, least..=COORDINATE);
    row(ui, label, tip, |ui| fields(ui, [field(&mut point.x), field(&mut point.y)]));
}

fn end_ui(ui: &mut Ui, bench: &Workbench, end: End, actions: &mut Vec<Action>) {
    let scene = bench.scene();
    let Some(before) = end.of(scene) else { return };
    let (mut place, mut height, (floor, ceiling)) = (before.ground(), before.z, scene.band());
    ui.strong(end.label());
    point_ui(ui, scene, "Position", "x and y", &mut place, -COORDINATE);
    if scene.is_spatial() {
        let field = number(&mut height, ceiling / 400.0, floor..=ceiling);
        row(ui, "Height", "Within the altitude band", |ui| fields(ui, [field]));
    }
    if place.at(height) != before {
        actions.push(Action::Edit(Edit::MoveEnd(end, place.at(height))));
    }
    if let Some(clearance) = bench.engine.clearance() {
        let is_free = scene.validate_end("end", before).is_ok();
        fact(ui, "Clearance", if is_free { figure(clearance.at(before)) } else { "none".into() });
    }
}

fn obstacles_ui(ui: &mut Ui, bench: &Workbench, indices: &[usize], actions: &mut Vec<Action>) {
    let scene = bench.scene();
    let originals = || indices.iter().map(|&index| &scene.obstacles[index]);
    let Some(before) = Pose::of(originals()) else { return };
    let turn = 180.0 - (180.0 - before.radians.to_degrees()).rem_euclid(360.0);
    let (mut pose, mut degrees) = (before, (turn * 1e6).round() / 1e6 + 0.0);
    point_ui(
        ui,
        scene,
        "Centre",
        "x and y of the middle of the box around it",
        &mut pose.centre,
        -COORDINATE,
    );
    let least = scene.bounds.diagonal() * 1e-5;
    point_ui(ui, scene, "Size", "Along its first side, and across", &mut pose.size, least);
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
        duplicate.bind(ui.button(duplicate.name), "Add a copy beside it", bench, actions);
        delete.bind(ui.button(delete.name), "Remove it from the scene", bench, actions);
    });
    if let [obstacle] = &mut changed[..] {
        ui.collapsing("Corners", |ui| corners_ui(ui, scene, obstacle));
        hint(ui, "Shift-click another obstacle to see what lies between the two.");
    }
    if !changed.iter().eq(originals()) {
        actions.push(Action::Edit(Edit::ReplaceObstacles(indices.iter().copied().zip(changed).collect())));
    }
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

fn corners_ui(ui: &mut Ui, scene: &Scene, obstacle: &mut Obstacle) {
    let (line, count) = (ui.spacing().interact_size.y, obstacle.footprint.len());
    ScrollArea::vertical().max_height(150.0).min_scrolled_height(150.0).show_rows(
        ui,
        line,
        count,
        |ui, rows| {
            for index in rows {
                point_ui(
                    ui,
                    scene,
                    &format!("Corner {index}"),
                    "x and y",
                    &mut obstacle.footprint[index],
                    -COORDINATE,
                );
            }
        },
    );
}
