//! What is drawn over the scene: the selection and its explanation, the ends, and the labels.

use bevy::prelude::{InRef, Res};
use bevy_egui::egui::{Align2, Color32, FontId, Rect, Stroke, Vec2};

use super::overlay::Overlay;
use super::pick::{Hovered, Target};
use super::{Sight, ViewArea, handles};
use crate::figures::{brief_at_most, counted};
use crate::gate::{Gate, Solid};
use crate::geometry::{Position, polygon};
use crate::prisms::explain;
use crate::routing::Route;
use crate::scene::Form;
use crate::scene::view::{Layer, Projection};
use crate::viewer::camera::Ray;
use crate::viewer::model::document::edit::End;
use crate::viewer::model::runs::focused_path::{FocusedPath, Measured, Remark};
use crate::viewer::model::runs::rows::Routes;
use crate::viewer::model::runs::sample::{LatestSample, Sample};
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::surface::creases;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::selection::Selection;
use crate::viewer::ui::Probe;
use crate::viewer::ui::facts::{Pair, SelectedPair};
use crate::viewer::ui::widgets::figure;

/// The most gates on the path that are labelled.
const LABELS: usize = 12;

pub(super) fn draw(
    InRef(ViewArea { overlay, .. }): InRef<ViewArea>,
    sight: Sight,
    (hovered, pair, pointed): (Res<Hovered>, Res<SelectedPair>, Res<Probe>),
    (focus, focused, routes): (Res<Focus>, Res<FocusedPath>, Routes),
    latest: Res<LatestSample>,
) {
    let (sight, hovered, colour) = (&sight, hovered.0, overlay.palette.of(*focus));
    let ends = End::all(sight.scene()).filter_map(|end| overlay.lens.project(end.of(sight.scene())?));
    let mut taken: Vec<_> = ends.map(|centre| Rect::from_center_size(centre, Vec2::splat(15.0))).collect();
    // The toolbars and the legend.
    let view = overlay.lens.rect;
    taken.extend([view.with_max_y(view.top() + 38.0), view.with_min_y(view.bottom() - 46.0)]);
    for &index in sight.selection.obstacles() {
        obstacle(overlay, sight, index, Stroke::new(2.0, overlay.palette.selection));
    }
    if let Some(scenery) = sight.scenery.as_deref() {
        match *sight.selection {
            Selection::Gate(index) => gate(overlay, sight, scenery, index, &mut taken),
            _ => pair.0.iter().for_each(|pair| gap(overlay, sight, scenery, pair, &mut taken)),
        }
        match hovered.or(pointed.option.map(Target::RouteOption)) {
            Some(Target::Gate(index)) if *sight.selection != Selection::Gate(index) => {
                gate(overlay, sight, scenery, index, &mut taken);
            }
            Some(Target::Obstacle(index)) => {
                obstacle(overlay, sight, index, Stroke::new(1.2, overlay.palette.selection))
            }
            Some(Target::RouteOption(index)) => {
                let sides = routes.options()[index].points.windows(2);
                sides.for_each(|side| overlay.line(side[0], side[1], Stroke::new(2.0, colour)));
            }
            _ => {}
        }
    }
    super::vehicle::bodies(overlay, sight);
    handles::draw(overlay, sight, hovered);
    if let Some(measured) = &**focused {
        probe(overlay, measured, &pointed, sight.document.unit(), &mut taken);
        if sight.layers.shows(Layer::Labels)
            && sight.layers.shows(Layer::Paths)
            && !matches!(*sight.selection, Selection::Cell(_))
        {
            remarks(overlay, measured, colour, sight.document.unit(), &mut taken);
        }
    }
    if let Some(route) = routes.current().filter(|route| route.path.is_none() && *focus == Focus::Route) {
        obstruction(overlay, route, sight.document.unit(), &mut taken);
    }
    super::vehicle::remarks(overlay, sight, routes.current().map(|route| &**route), &mut taken);
    if let Some(sample) = latest.0.as_ref().filter(|_| sight.layers.shows(Layer::Search)) {
        new_sample(overlay, sample, &mut taken);
    }
    let radius =
        focus.radius(sight.scene()).filter(|_| *focus != Focus::Route || sight.scene().vehicle.is_none());
    for which in End::all(sight.scene()) {
        if let Some((at, radius)) = which.of(sight.scene()).zip(radius.filter(|&radius| radius > 0.0)) {
            overlay.disc(at.ground(), radius, at.z, colour);
        }
        end(overlay, sight, which, hovered == Some(Target::End(which)));
    }
}

fn obstacle(overlay: &Overlay, sight: &Sight, index: usize, stroke: Stroke) {
    let scene = sight.scene();
    let Some(obstacle) = scene.obstacles.get(index) else { return };
    if let Some(body) = obstacle.body() {
        // The edges of a mesh or of voxels are too many to find in each frame, so those have their box.
        let faces: Vec<_> = match body.form {
            Form::Mesh(_) | Form::Voxels(_) => Vec::new(),
            _ => body.triangles().into_iter().map(|face| face.map(Position::vector)).collect(),
        };
        let edges = creases(&faces);
        edges.iter().for_each(|&[from, to]| overlay.line(Position::of(from), Position::of(to), stroke));
        if !edges.is_empty() {
            return overlay.dashes(
                body.centre,
                body.centre.ground().at(scene.ground),
                Stroke::new(1.0, stroke.color),
            );
        }
    }
    let (base, top) = sight.span(obstacle);
    let faint = Stroke::new(1.0, stroke.color.gamma_multiply(0.55));
    for ring in obstacle.rings() {
        if overlay.lens.camera.projection != Projection::Top {
            overlay.ring(ring, base, faint);
            ring.iter()
                .step_by(ring.len().div_ceil(12))
                .for_each(|at| overlay.line(at.at(base), at.at(top), faint));
        }
        overlay.ring(ring, top, stroke);
    }
}

fn solids(overlay: &Overlay, sight: &Sight, scenery: &Scenery, solids: &[Solid], colour: Color32) {
    for index in solids.iter().filter_map(|&solid| scenery.obstacle_of(solid)) {
        obstacle(overlay, sight, index, Stroke::new(1.6, colour));
    }
}

/// A gate's face, or its line where the face has no height.
fn face(overlay: &Overlay, scenery: &Scenery, gate: &Gate, colour: Color32) {
    let Some([a, b, c, d]) = scenery.gate_face(gate) else { return };
    overlay.fill([[a, b, c], [a, c, d]], colour.gamma_multiply(0.16));
    [[b, c], [c, d], [d, a]]
        .into_iter()
        .for_each(|[from, to]| overlay.line(from, to, Stroke::new(1.0, colour)));
    overlay.line(a, b, Stroke::new(3.0, colour));
}

/// A gate with its disc, its shadow region, its two sides and what ends it.
fn gate(overlay: &Overlay, sight: &Sight, scenery: &Scenery, index: usize, taken: &mut Vec<Rect>) {
    let Some(gate) = scenery.passages.gates().get(index) else { return };
    let width = figure(gate.width) + sight.document.unit();
    if let Some((ring, rim)) = gate.ring().zip(scenery.gate_outline(gate)) {
        let (colour, sides) =
            (overlay.palette.selection, (0..rim.len()).map(|at| [rim[at], rim[(at + 1) % rim.len()]]));
        overlay.fill(sides.clone().map(|[from, to]| [ring.centre, from, to]), colour.gamma_multiply(0.2));
        sides.for_each(|[from, to]| overlay.line(from, to, Stroke::new(2.5, colour)));
        return overlay.label(ring.centre, width, colour, taken);
    }
    let (palette, foot) = (overlay.palette, gate.centre(scenery.slice.unwrap_or(gate.bottom)).z);
    solids(overlay, sight, scenery, &gate.between, palette.selection);
    solids(overlay, sight, scenery, gate.blocker.as_slice(), palette.danger);
    let shadow = gate.floor().is_none().then(|| explain::shadow_region(scenery.scene(), gate));
    for [from, to] in polygon::sides(&shadow.flatten().unwrap_or_default()) {
        overlay.dashes(from.at(foot), to.at(foot), Stroke::new(1.2, palette.warning));
    }
    overlay.disc(gate.middle(), gate.width / 2.0, foot, palette.selection);
    face(overlay, scenery, gate, palette.strong);
    overlay.label(gate.middle().at(foot), width, palette.strong, taken);
}

/// The gates between two obstacles, or else the disc that would be theirs and what is in it.
fn gap(overlay: &Overlay, sight: &Sight, scenery: &Scenery, (gap, gates): &Pair, taken: &mut Vec<Rect>) {
    let (palette, level) = (overlay.palette, scenery.level());
    let gates = || gates.iter().map(|&index| &scenery.passages.gates()[index]);
    gates().for_each(|gate| face(overlay, scenery, gate, palette.strong));
    if gap.touching || gates().any(Gate::is_ground) {
        return;
    }
    solids(overlay, sight, scenery, &gap.blockers[..gap.blockers.len().min(200)], palette.danger);
    overlay.disc(gap.a.midpoint(gap.b), gap.width / 2.0, level, palette.danger);
    overlay.dashes(gap.a.at(level), gap.b.at(level), Stroke::new(2.0, palette.danger));
    overlay.label(gap.a.midpoint(gap.b).at(level), "blocked".into(), palette.danger, taken);
}

/// The place on the selected path that the pointer is on, in the plot or in the view.
fn probe(overlay: &Overlay, measured: &Measured, pointed: &Probe, unit: &str, taken: &mut Vec<Rect>) {
    let Some(distance) = pointed.in_plot.or(pointed.in_view) else { return };
    let (at, colour) = (measured.path.position_at(distance), overlay.palette.strong);
    if let Some((route, driving)) =
        measured.route.as_ref().and_then(|route| Some((route, route.driving.as_ref()?)))
    {
        let pose = route.drawn_poses().into_iter().find(|pose| pose.distance >= distance);
        let outline =
            pose.map(|pose| driving.vehicle.outline(pose.position.ground(), pose.yaw, route.settings.radius));
        overlay.ring(&outline.unwrap_or_default(), at.z, Stroke::new(1.5, colour));
    } else if pointed.in_plot.is_some() {
        let clearance = measured.passages.distances().at(at);
        overlay.disc(at.ground(), clearance, at.z, colour);
        overlay.label(at, format!("clearance {}{unit}", figure(clearance)), colour, taken);
    }
    overlay.dot(at, 5.0, colour);
}

/// A dot on each crossing that is remarked on, and a label for the narrowest of them.
fn remarks(overlay: &Overlay, measured: &Measured, colour: Color32, unit: &str, taken: &mut Vec<Rect>) {
    let dots = measured.remarks.iter().filter_map(|(crossing, _)| overlay.lens.project(crossing.at));
    taken.extend(dots.map(|centre| Rect::from_center_size(centre, Vec2::splat(14.0))));
    for (rank, (crossing, remark)) in measured.remarks.iter().enumerate() {
        let (word, colour) = match remark {
            Remark::Violation => ("too narrow: ", overlay.palette.danger),
            Remark::Tight => ("tight: ", overlay.palette.warning),
            Remark::Narrowest => (if rank == 0 { "narrowest " } else { "" }, colour),
        };
        if rank < LABELS {
            overlay.label(crossing.at, format!("{word}{}{unit}", figure(crossing.width)), colour, taken);
        }
        overlay.dot(crossing.at, 4.0, colour);
    }
    for roof in &measured.tight_roofs {
        let text = format!("tight: {}{unit} clear", figure(roof.width / 2.0));
        overlay.label(roof.at, text, overlay.palette.warning, taken);
        overlay.dot(roof.at, 4.0, overlay.palette.warning);
    }
}

/// What stops the robot, and which robot would get through.
fn obstruction(overlay: &Overlay, route: &Route, unit: &str, taken: &mut Vec<Rect>) {
    let largest = route
        .largest_radius
        .map_or(String::new(), |radius| format!("; the largest radius is {}{unit}", brief_at_most(radius)));
    for place in route.tight_places() {
        let text = format!("stops the robot: {}{unit} wide{largest}", figure(place.width));
        overlay.label(place.at, text, overlay.palette.danger, taken);
        overlay.dot(place.at, 4.5, overlay.palette.danger);
    }
}

fn new_sample(overlay: &Overlay, sample: &Sample, taken: &mut Vec<Rect>) {
    let palette = overlay.palette;
    sample.removed.iter().for_each(|&[from, to]| overlay.dashes(from, to, Stroke::new(1.5, palette.danger)));
    sample.added.iter().for_each(|&[from, to]| overlay.line(from, to, Stroke::new(1.8, palette.selection)));
    let text = match sample.removed.len() {
        0 => format!("sample {}", sample.number),
        count => format!("sample {}, rewired {}", sample.number, counted(count, "edge")),
    };
    overlay.label(sample.at, text, palette.selection, taken);
    overlay.dot(sample.at, 5.0, palette.selection);
}

/// A lettered marker, on a plumb line to the floor below it.
fn end(overlay: &Overlay, sight: &Sight, end: End, is_hovered: bool) {
    let (Some(at), palette) = (end.of(sight.scene()), overlay.palette) else { return };
    let (ground, down) = (sight.scene().ground, Ray { origin: at, direction: Position::new(0.0, 0.0, -1.0) });
    let floor = sight
        .bodies
        .as_ref()
        .and_then(|bodies| Some(at.z - bodies.hits(&down, f64::INFINITY).first()?.distance));
    let foot = at.ground().at(floor.unwrap_or(ground).max(ground));
    if at.z > foot.z
        && sight.scene().ground_robot.is_none()
        && overlay.lens.camera.projection != Projection::Top
    {
        overlay.dashes(foot, at, Stroke::new(1.0, palette.text));
        overlay.dot(foot, 2.5, palette.text);
    }
    let letter =
        if let End::Stop(index) = end { (index + 1).to_string() } else { end.label()[..1].to_owned() };
    let is_lit = is_hovered || *sight.selection == Selection::End(end);
    overlay.dot(at, if is_lit { 10.5 } else { 9.0 }, if is_lit { palette.selection } else { palette.strong });
    if let Some(centre) = overlay.lens.project(at) {
        // Twice, since the font has no bold.
        for nudge in [-0.3, 0.3] {
            let (place, font) = (centre + Vec2::new(nudge, 0.0), FontId::monospace(12.5));
            overlay.painter.text(place, Align2::CENTER_CENTER, &letter, font, palette.backdrop);
        }
    }
}
