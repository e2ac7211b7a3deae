//! Each run's path, the route with its options, and the gates that the focused one crosses.

use bevy::prelude::*;

use super::gates::GateArtist;
use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass, trajectory, vehicle};
use crate::geometry::{Point, Position};
use crate::path::Path;
use crate::scene::view::Layer;
use crate::viewer::model::action::Ride;
use crate::viewer::model::document::Document;
use crate::viewer::model::runs::focused_path::{FocusedPath, Measured, Remark};
use crate::viewer::model::runs::options::DistinctOptions;
use crate::viewer::model::runs::rows::{Routes, Runs, Shown};
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::{Layers, Slice, Viewpoint};
use crate::viewer::theme::{Palette, Theme};

/// The distance on screen between paths that would otherwise lie on one another, in points.
const LANE: f32 = 4.0;
/// Paths nearer than this share of the scene lie on one another.
const COINCIDENT: f64 = 0.002;
/// How many places on a path are tried, to see whether it lies on another.
const PROBES: u8 = 24;

pub(super) fn draw(
    (scenery, document): (Option<Res<Scenery>>, Res<Document>),
    (runs, routes, distinct): (Runs, Routes, Res<DistinctOptions>),
    (focus, focused, ride): (Res<Focus>, Res<FocusedPath>, Res<Ride>),
    (theme, layers, viewpoint, slice): (Res<Theme>, Res<Layers>, Res<Viewpoint>, Res<Slice>),
    mut canvas: Canvas,
) {
    canvas.clear();
    // A route does not wait for the survey of a volume.
    let world = scenery.as_deref().map_or(&**document.scene(), Scenery::world);
    let (palette, mut sketch) = (theme.palette(), canvas.sketch());
    if let Some(scenery) = scenery.as_deref() {
        let (artist, mut gates) = (GateArtist::new(scenery, palette, *viewpoint, *slice), canvas.sketch());
        if let Some(measured) =
            focused.as_ref().as_ref().filter(|_| scenery.slice.is_none() && layers.shows(Layer::Gates))
        {
            crossed_gates(measured, &artist, palette, &mut gates);
        }
        if let Some(route) = routes.current().filter(|route| route.path.is_none() && *focus == Focus::Route) {
            for (gate, at) in route.tight_places().filter_map(|place| Some((place.gate?, place.at))) {
                artist.bold(route.router().passages().gate(gate), at, palette.danger, &mut gates);
            }
        }
        canvas.put(gates, &[Pass::CrossedGates]);
    }
    let options = distinct.0.iter().filter_map(|&index| routes.options().get(index));
    for option in options.filter(|_| *focus == Focus::Route && distinct.0.len() > 1) {
        sketch.polyline(&option.points, LineStyle::new(palette.text, 0.25 * palette.veil, 1.3));
    }
    if let Some((route, path)) = routes.current().and_then(|route| Some((route, route.path.as_ref()?))) {
        let colour = tint(palette.of(Focus::Route), 0.2 * palette.veil.sqrt());
        let mut swept = canvas.sketch();
        match (&route.driving, &route.trajectory) {
            (Some(_), _) => vehicle::body(route, palette, [&mut swept, &mut sketch]),
            // From on board, the band would fill half the view.
            (_, Some(_)) if *ride == Ride::OnBoard && *focus == Focus::Route => {}
            (_, Some(own)) => {
                let points: Vec<_> = own.drawn_states().map(|state| state.position).collect();
                ribbon(&points, route.settings.radius, colour, &mut sketch);
            }
            _ => ribbon(&path.points, route.settings.radius, colour, &mut sketch),
        }
        canvas.put(swept, &[Pass::Swept]);
    }
    let mut rows: Vec<(Focus, &Shown)> =
        runs.in_order().iter().map(|state| (Focus::Run(state.run.index), state.outcome.shown)).collect();
    rows.extend(routes.outcome().map(|outcome| (Focus::Route, outcome.shown)));
    rows.sort_by_key(|(row, _)| *row != *focus);
    let paths: Vec<_> = rows.iter().map(|(_, shown)| shown.best()).collect();
    let lanes = lanes(&paths, COINCIDENT * world.bounds.diagonal());
    for ((row, shown), lane) in rows.into_iter().zip(lanes).rev() {
        let (Some(Path { points, .. }), colour) = (shown.best(), palette.of(row)) else { continue };
        if let Some(rough) = shown.refined.as_ref().and(shown.path.as_ref()) {
            sketch.polyline(&rough.points, LineStyle::new(colour, 0.9, 1.5).dashed(6.0));
        }
        let width = if row == *focus && (row != Focus::Route || world.is_spatial()) { 3.8 } else { 2.4 };
        if row != Focus::Route {
            sketch.polyline(points, LineStyle::new(palette.backdrop, 0.8, width + 2.0).shifted(LANE * lane));
        }
        let route = routes.current().filter(|_| row == Focus::Route);
        let reverse = match route.and_then(|route| route.trajectory.as_ref()).filter(|_| row == *focus) {
            Some(timed) => {
                sketch.polyline(points, LineStyle::new(colour, 0.8, 1.2).dashed(6.0));
                trajectory::line(timed, palette, 3.8, &mut sketch);
                LineStyle::new(palette.reverse, 1.0, 2.0).shifted(LANE)
            }
            None => {
                sketch.polyline(points, LineStyle::new(colour, 1.0, width).shifted(LANE * lane));
                LineStyle::new(palette.reverse, 1.0, width + 0.6).shifted(LANE * lane)
            }
        };
        route.into_iter().for_each(|route| vehicle::reversing(route, reverse, &mut sketch));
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

/// Every one is bold, in the colour of its width unless something is wrong with it.
fn crossed_gates(measured: &Measured, artist: &GateArtist, palette: &Palette, sketch: &mut Sketch) {
    for crossing in &measured.path.crossings {
        let gate = measured.passages.gate(crossing.gate);
        let colour = match measured.remarks.iter().find(|(remarked, _)| remarked.gate == crossing.gate) {
            Some((_, Remark::Violation)) => palette.danger,
            Some((_, Remark::Tight)) => palette.warning,
            _ => artist.colour_of(gate),
        };
        artist.bold(gate, crossing.at, colour, sketch);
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
