//! The importers, on small files made here.

mod city;
mod city_files;
mod clouds;
mod commands;
mod gazebo;
mod gazebo_quirks;
mod gltf_at_rest;
mod ground_robots;
mod heightmaps;
mod meshes;
mod moving_ai;
mod mutations;
pub mod outlines;
mod queries;
mod ros;
mod slopes;
mod voxels;
mod zones;
mod zones_in_metres;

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

/// Asserts the least and greatest corner of the upright box round an obstacle.
#[track_caller]
fn assert_spans(obstacle: &ptopp::Obstacle, expected: [f64; 6], tolerance: f64) {
    let range = |along: fn(&Point) -> f64| {
        let values = obstacle.footprint.iter().map(along);
        (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max))
    };
    let ((west, east), (south, north)) = (range(|at| at.x), range(|at| at.y));
    let found = [west, south, obstacle.base.unwrap(), east, north, obstacle.height.unwrap()];
    let is_close = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_close, "{:?} spans {found:?}, expected {expected:?}", obstacle.name);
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
