//! Each run's path, the route with its options, and the gates that the focused one crosses.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass};
use crate::geometry::{Point, Position};
use crate::routing::Path;
use crate::scene::view::Projection;
use crate::viewer::model::focus::{Focus, FocusedPath, Measured, Remark};
use crate::viewer::model::look::{Layers, Viewpoint};
use crate::viewer::model::runs::{Routes, Runs, Shown};
use crate::viewer::model::scenery::Scenery;
use crate::viewer::theme::{Palette, Theme};

/// The distance on screen between paths that would otherwise lie on one another, in points.
const LANE: f32 = 4.0;
/// Paths nearer than this share of the scene lie on one another.
const COINCIDENT: f64 = 0.002;
/// How many places on a path are tried, to see whether it lies on another.
const PROBES: u8 = 24;

pub(super) fn draw(
    scenery: Option<Res<Scenery>>,
    (runs, routes): (Runs, Routes),
    (focus, focused): (Res<Focus>, Res<FocusedPath>),
    (theme, layers, viewpoint): (Res<Theme>, Res<Layers>, Res<Viewpoint>),
    mut canvas: Canvas,
) {
    canvas.clear();
    let Some(scenery) = scenery else { return };
    let (palette, mut sketch) = (theme.palette(), canvas.sketch());
    let from_above = viewpoint.projection() == Projection::Top;
    if let Some(measured) = focused.as_ref().as_ref().filter(|_| scenery.slice.is_none()) {
        crossed_gates(measured, &scenery, &layers, (palette, from_above), &mut sketch);
    }
    // Options share long stretches, where many would add up to a line as strong as the route's.
    let opacity = (0.7 / routes.options().len() as f32).sqrt().min(0.5) * 0.6 * palette.veil;
    for option in routes.options().iter().filter(|_| *focus == Focus::Route) {
        sketch.polyline(&option.points, LineStyle::new(palette.text, opacity, 1.5));
    }
    if let Some((route, path)) = routes.current().and_then(|route| Some((route, route.path.as_ref()?))) {
        let colour = tint(palette.of(Focus::Route), 0.2 * palette.veil.sqrt());
        ribbon(&path.points, route.settings.radius, colour, &mut sketch);
    }
    let mut rows: Vec<(Focus, &Shown)> =
        runs.in_order().iter().map(|state| (Focus::Run(state.run.index), state.outcome.shown)).collect();
    rows.extend(routes.outcome().map(|outcome| (Focus::Route, outcome.shown)));
    rows.sort_by_key(|(row, _)| *row != *focus);
    let paths: Vec<_> =
        rows.iter().map(|(_, shown)| shown.refined.as_ref().or(shown.path.as_ref())).collect();
    let lanes = lanes(&paths, COINCIDENT * scenery.world().bounds.diagonal());
    for ((row, shown), lane) in rows.into_iter().zip(lanes).rev() {
        let (Some(points), colour) = (shown.points(), palette.of(row)) else { continue };
        if let Some(rough) = shown.refined.as_ref().and(shown.path.as_ref()) {
            sketch.polyline(&rough.points, LineStyle::new(colour, 0.9, 1.5).dashed(6.0));
        }
        let width = if row == *focus && row != Focus::Route { 3.8 } else { 2.4 };
        if row != Focus::Route {
            sketch.polyline(points, LineStyle::new(palette.backdrop, 0.8, width + 2.0).shifted(LANE * lane));
        }
        sketch.polyline(points, LineStyle::new(colour, 1.0, width).shifted(LANE * lane));
    }
    canvas.put(sketch, &[Pass::HiddenPaths, Pass::Paths]);
}

/// Each path takes the innermost lane of 0, 1, -1, 2 and so on that no earlier path has where the two run together.
fn lanes(paths: &[Option<&Path>], near: f64) -> Vec<f32> {
    let runs_along = |one: &Path, other: &Path| {
        let places =
            (1..PROBES).map(|probe| one.position_at(one.length * f64::from(probe) / f64::from(PROBES)));
        places.filter(|&at| other.position_at(other.distance_to_nearest(at)).distance(at) < near).count() >= 3
    };
    let mut lanes: Vec<f32> = Vec::new();
    for path in paths {
        let is_beside = |(other, _): &(&Option<&Path>, _)| {
            path.zip(**other).is_some_and(|(one, other)| runs_along(one, other))
        };
        let taken: Vec<_> = paths.iter().zip(&lanes).filter(is_beside).map(|(_, &lane)| lane).collect();
        lanes.extend(
            (0..=i16::MAX).flat_map(|lane| [lane, -lane]).map(f32::from).find(|lane| !taken.contains(lane)),
        );
    }
    lanes
}

/// A level band that reaches `radius` to either side of a path. A vertical leg has none.
fn ribbon(points: &[Position], radius: f64, tint: [u8; 4], sketch: &mut Sketch) {
    let across = |pair: &[Position]| {
        Some((pair[1] - pair[0]).ground()).filter(|way| way.length() > 0.0).map(|way| way.unit().left())
    };
    let normals: Vec<Option<Point>> = points.windows(2).map(across).collect();
    for (index, pair) in points.windows(2).enumerate().filter(|_| radius > 0.0) {
        let Some(own) = normals[index] else { continue };
        // Neighbours meet in a mitre, so that no overlap shows. At a sharp turn that would reach too far.
        let reach =
            |beside: usize| match normals.get(beside).copied().flatten().filter(|other| other.dot(own) > 0.0)
            {
                Some(other) => ((own + other) * (radius / (1.0 + other.dot(own)))).at(0.0),
                None => (own * radius).at(0.0),
            };
        let (first, last) = (reach(index.wrapping_sub(1)), reach(index + 1));
        sketch.face([pair[0] + first, pair[0] - first, pair[1] - last, pair[1] + last], [tint; 4]);
    }
}

/// They are drawn in no path's colour, so that they are not taken for part of one.
fn crossed_gates(
    measured: &Measured,
    scenery: &Scenery,
    layers: &Layers,
    (palette, from_above): (&Palette, bool),
    sketch: &mut Sketch,
) {
    for (crossing, remark) in &measured.remarks {
        let gate = &measured.passages.gates()[crossing.gate];
        let Some(mut face) = scenery.gate_face(gate).filter(|_| layers.shows_gate(gate)) else { continue };
        let colour: Color32 = match remark {
            Remark::Violation => palette.danger,
            Remark::Tight => palette.warning,
            Remark::Narrowest => palette.strong,
        };
        if from_above {
            let style = LineStyle::new(colour, 0.9, 2.4);
            sketch.line(face[0], face[1], if gate.is_ground() { style } else { style.dashed(7.0) });
        } else {
            // A sealed gate can be crossed below its foot.
            let foot = face[0].z.min(crossing.at.z);
            (face[0].z, face[1].z) = (foot, foot);
            sketch.face(face, [tint(colour, 0.03 * palette.veil); 4]);
            sketch
                .polyline(&[face[0], face[1], face[2], face[3], face[0]], LineStyle::new(colour, 0.45, 1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{ObjectiveKind, Planner, Scene, Settings};

    #[test]
    fn only_paths_that_lie_on_others_are_moved_aside() {
        let scene = Scene::load("scenes/two-doors.ron").unwrap();
        let path = |objective| crate::plan(&scene, &Settings::new(Planner::Cells, objective)).unwrap().path;
        let [wide, short] = [ObjectiveKind::Mpw, ObjectiveKind::Length].map(path);
        let paths = [wide.as_ref(), short.as_ref(), None, wide.as_ref(), wide.as_ref()];
        assert_eq!(lanes(&paths, 0.05), [0.0, 0.0, 0.0, 1.0, -1.0]);
    }
}
