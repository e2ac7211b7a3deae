//! What is under the pointer.

use bevy_egui::egui::Pos2;

use super::handles::{self, Handle};
use crate::geometry::Position;
use crate::scene::view::Layer;
use crate::viewer::camera::Lens;
use crate::viewer::model::{End, Survey, Workbench};

/// How near the pointer must be to a marker, and to a line, in points.
const MARKER_REACH: f32 = 11.0;
const LINE_REACH: f32 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Handle(Handle),
    End(End),
    Obstacle(usize),
    Gate(usize),
    Cell(usize),
}

pub(super) fn target(bench: &Workbench, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ends = End::BOTH
        .into_iter()
        .filter_map(|end| Some((Target::End(end), lens.project(end.of(bench.scene())?)?)));
    let markers =
        handles::all(bench, lens).into_iter().map(|(handle, at)| (Target::Handle(handle), at)).chain(ends);
    let marker = nearest(markers.map(|(target, at)| (target, at.distance(pointer))), MARKER_REACH);
    marker.or_else(|| in_world(bench, bench.engine.survey()?, lens, pointer))
}

fn in_world(bench: &Workbench, survey: &Survey, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ray = lens.ray(pointer);
    // The picture can lag behind an edit, and its obstacles' indices with it.
    let is_current = survey.world.obstacles.len() == bench.scene().obstacles.len();
    let hit = (is_current && bench.look.shows(Layer::Obstacles)).then(|| survey.relief.hit(&ray)).flatten();
    let sight = hit.map_or(f64::INFINITY, |(_, distance)| distance);
    let gates = survey.passages.gates().iter().enumerate().filter_map(|(index, gate)| {
        let layer = if gate.is_ground() { Layer::Gates } else { Layer::MidAirGates };
        let [from, to, ..] = survey.gate_face(gate).filter(|_| bench.look.shows(layer))?;
        let (distance, share) = reach(lens, pointer, from, to)?;
        (distance <= LINE_REACH && ray.origin.distance(from.lerp(to, share)) < sight)
            .then_some((index, distance))
    });
    let cell = || survey.passages.cell_at(ray.at_height(survey.level())?.ground());
    nearest(gates, LINE_REACH)
        .map(Target::Gate)
        .or(hit.map(|(obstacle, _)| Target::Obstacle(obstacle)))
        .or_else(|| cell().filter(|_| bench.look.shows(Layer::Cells)).map(Target::Cell))
}

/// How far along the selected path the pointer is, if it is on it.
pub(super) fn along_path(bench: &Workbench, lens: &Lens, pointer: Pos2) -> Option<f64> {
    let path = bench.run()?.outcome.path.as_ref().filter(|_| bench.look.shows(Layer::Paths))?;
    let mut so_far = 0.0;
    let places = path.points.windows(2).filter_map(|pair| {
        let length = pair[0].distance(pair[1]);
        so_far += length;
        reach(lens, pointer, pair[0], pair[1])
            .map(|(distance, share)| (so_far - length * (1.0 - share), distance))
    });
    nearest(places, MARKER_REACH)
}

/// The pointer's distance from a segment on screen, and the share of the way along it that is nearest.
fn reach(lens: &Lens, pointer: Pos2, from: Position, to: Position) -> Option<(f32, f64)> {
    let [from, to] = lens.project_segment(from, to)?;
    let share = ((pointer - from).dot(to - from) / from.distance_sq(to).max(1e-6)).clamp(0.0, 1.0);
    Some((pointer.distance(from.lerp(to, share)), f64::from(share)))
}

fn nearest<T>(candidates: impl Iterator<Item = (T, f32)>, within: f32) -> Option<T> {
    let near = candidates.filter(|(_, distance)| *distance <= within);
    near.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(candidate, _)| candidate)
}
