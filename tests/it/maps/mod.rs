//! The importers, on small files made here.

mod city;
mod city_files;
mod commands;
mod moving_ai;
mod mutations;
mod outlines;
mod queries;
mod ros;

use ptopp::{ImportOptions, ObjectiveKind, Opened, Plan, Planner, Point, Position, Scene, Settings};

fn options(change: impl FnOnce(&mut ImportOptions)) -> ImportOptions {
    let mut options = ImportOptions::default();
    change(&mut options);
    options
}

#[track_caller]
fn assert_noted(opened: &Opened, words: &str) {
    assert!(
        opened.notes.iter().any(|note| note.contains(words)),
        "expected {words:?} in {:#?}",
        opened.notes
    );
}

fn is_free(scene: &Scene, point: Point) -> bool {
    let mut probe = scene.clone();
    probe.start = Some(Position::new(point.x, point.y, 0.0));
    probe.validate().is_ok()
}

#[track_caller]
fn exact(scene: &Scene, objective: ObjectiveKind, ends: [(f64, f64); 2]) -> Plan {
    let mut scene = scene.clone();
    [scene.start, scene.goal] = ends.map(|(x, y)| Some(Position::new(x, y, 0.0)));
    ptopp::plan(&scene, &Settings::new(Planner::Cells, objective)).unwrap()
}
