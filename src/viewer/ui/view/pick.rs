//! What is under the pointer.

use bevy::prelude::{Commands, InRef, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::{CursorIcon, Pos2, Tooltip};

use super::gesture::CurrentGesture;
use super::handles::{self, Handle};
use super::{Sight, ViewArea};
use crate::geometry::Position;
use crate::passages::compound::CompoundCell;
use crate::scene::view::Layer;
use crate::viewer::camera::Lens;
use crate::viewer::model::edit::{Edit, End};
use crate::viewer::model::focus::{Focus, FocusedPath};
use crate::viewer::model::runs::Routes;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::selection::{Selection, Tool};
use crate::viewer::ui::widgets::figure;
use crate::viewer::ui::{Probe, facts, route_settings};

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
    /// One of the route's options.
    RouteOption(usize),
}

#[derive(Resource, Default)]
pub(super) struct Hovered(pub Option<Target>);

pub(super) fn hover(
    InRef(ViewArea { response, overlay }): InRef<ViewArea>,
    (sight, gesture): (Sight, Res<CurrentGesture>),
    (focus, focused, routes): (Res<Focus>, Res<FocusedPath>, Routes),
    (mut hovered, mut probe): (ResMut<Hovered>, ResMut<Probe>),
) {
    (hovered.0, probe.in_view) = (None, None);
    let Some(pointer) = response.hover_pos().filter(|_| *sight.tool == Tool::Select && gesture.0.is_none())
    else {
        return;
    };
    let (lens, shows_paths) = (&overlay.lens, sight.layers.shows(Layer::Paths));
    let path = focused.as_ref().as_ref().filter(|_| shows_paths);
    probe.in_view =
        path.and_then(|measured| nearest(along(&measured.path.points, lens, pointer), MARKER_REACH));
    // Where an option runs with the route, there is nothing to choose.
    let can_choose = *focus == Focus::Route && shows_paths && probe.in_view.is_none();
    let options = routes.options().iter().enumerate().filter(|_| can_choose);
    let gaps = options
        .flat_map(|(index, option)| along(&option.points, lens, pointer).map(move |(_, gap)| (index, gap)));
    hovered.0 = match target(&sight, lens, pointer) {
        marker @ Some(Target::Handle(_) | Target::End(_)) => marker,
        other => nearest(gaps, LINE_REACH).map(Target::RouteOption).or(other),
    };
}

pub(super) fn click(
    InRef(ViewArea { response, .. }): InRef<ViewArea>,
    (sight, hovered, routes): (Sight, Res<Hovered>, Routes),
    mut edits: MessageWriter<Edit>,
    mut commands: Commands,
) {
    if !response.clicked() || *sight.tool != Tool::Select {
        return;
    }
    let keys = response.ctx.input(|input| input.modifiers);
    let toggled = |cell| {
        if *sight.selection == Selection::Cell(cell) { Selection::Nothing } else { Selection::Cell(cell) }
    };
    commands.insert_resource(match hovered.0 {
        Some(Target::Handle(_)) => return,
        Some(Target::RouteOption(index)) => {
            edits.write(route_settings::take(routes.options(), index, sight.scene()));
            return;
        }
        Some(Target::Obstacle(index)) if keys.shift => {
            let (same, mut indices): (Vec<_>, Vec<_>) =
                sight.selection.obstacles().iter().partition(|&&selected| selected == index);
            indices.extend(same.is_empty().then_some(index));
            if indices.is_empty() { Selection::Nothing } else { Selection::Obstacles(indices) }
        }
        Some(Target::Obstacle(index)) => {
            let above =
                sight.scenery.as_ref().filter(|_| keys.command).and_then(|scenery| scenery.cell_above(index));
            above.map_or(Selection::Obstacles(vec![index]), toggled)
        }
        Some(Target::End(end)) => Selection::End(end),
        Some(Target::Gate(index)) => Selection::Gate(index),
        Some(Target::Cell(index)) => toggled(CompoundCell::Free(index)),
        None => Selection::Nothing,
    });
}

/// The tooltip and the cursor.
pub(super) fn explain(
    InRef(ViewArea { response, .. }): InRef<ViewArea>,
    sight: Sight,
    hovered: Res<Hovered>,
    routes: Routes,
) {
    let (context, unit) = (&response.ctx, sight.document.unit());
    let tooltip = || {
        Tooltip::always_open(context.clone(), response.layer_id, response.id, response.rect)
            .at_pointer()
            .gap(18.0)
    };
    match (hovered.0, sight.scenery.as_deref()) {
        (Some(Target::Gate(index)), Some(scenery)) if !context.input(|input| input.pointer.any_down()) => {
            tooltip().show(|ui| {
                ui.set_max_width(250.0);
                facts::gate_ui(ui, scenery, index, &scenery.passages.gates()[index], unit);
            });
        }
        (Some(Target::RouteOption(index)), _) => {
            let option = &routes.options()[index];
            let narrowest = option
                .narrowest
                .map_or("no gate".into(), |width| format!("narrowest gate {}{unit}", figure(width)));
            tooltip().show(|ui| {
                ui.label(format!("Click to take this way: {}{unit} long, {narrowest}", figure(option.length)))
            });
            context.set_cursor_icon(CursorIcon::PointingHand);
        }
        (Some(Target::End(_) | Target::Handle(_)), _) => context.set_cursor_icon(CursorIcon::Grab),
        (Some(Target::Obstacle(index)), _) if sight.selection.obstacles().contains(&index) => {
            context.set_cursor_icon(CursorIcon::Move)
        }
        _ => {}
    }
}

pub(super) fn target(sight: &Sight, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ends = End::BOTH
        .into_iter()
        .filter_map(|end| Some((Target::End(end), lens.project(end.of(sight.scene())?)?)));
    let markers =
        handles::all(sight, lens).into_iter().map(|(handle, at)| (Target::Handle(handle), at)).chain(ends);
    let marker = nearest(markers.map(|(target, at)| (target, at.distance(pointer))), MARKER_REACH);
    marker.or_else(|| in_world(sight, sight.scenery.as_deref()?, lens, pointer))
}

fn in_world(sight: &Sight, scenery: &Scenery, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ray = lens.ray(pointer);
    // The picture can lag behind an edit, and its obstacles' indices with it.
    let is_current = scenery.world().obstacles.len() == sight.scene().obstacles.len();
    let hit =
        (is_current && sight.layers.shows(Layer::Obstacles)).then(|| scenery.obstacles.hit(&ray)).flatten();
    let unhidden = hit.map_or(f64::INFINITY, |(_, distance)| distance);
    let faded = f64::from(scenery.least_gate_length()) * lens.units_per_point();
    let gates = scenery.passages.gates().iter().enumerate().filter_map(|(index, gate)| {
        let [from, to, ..] =
            scenery.gate_face(gate).filter(|_| gate.width > faded && sight.layers.shows_gate(gate))?;
        let (distance, share) = distance_to(lens, pointer, from, to)?;
        (distance <= LINE_REACH && ray.origin.distance(from.lerp(to, share)) < unhidden)
            .then_some((index, distance))
    });
    let cell = || scenery.passages.cell_at(ray.at_height(scenery.level())?.ground());
    nearest(gates, LINE_REACH)
        .map(Target::Gate)
        .or(hit.map(|(obstacle, _)| Target::Obstacle(obstacle)))
        .or_else(|| cell().filter(|_| sight.layers.shows(Layer::Cells)).map(Target::Cell))
}

/// For each side of a path: how far along the path its point nearest the pointer is, and how near that is.
fn along(points: &[Position], lens: &Lens, pointer: Pos2) -> impl Iterator<Item = (f64, f32)> {
    let mut so_far = 0.0;
    points.windows(2).filter_map(move |pair| {
        let length = pair[0].distance(pair[1]);
        so_far += length;
        distance_to(lens, pointer, pair[0], pair[1])
            .map(|(distance, share)| (so_far - length * (1.0 - share), distance))
    })
}

/// The pointer's distance from a segment on screen, and the share of the way along it that is nearest.
fn distance_to(lens: &Lens, pointer: Pos2, from: Position, to: Position) -> Option<(f32, f64)> {
    let [from, to] = lens.project_segment(from, to)?;
    let share = ((pointer - from).dot(to - from) / from.distance_sq(to).max(1e-6)).clamp(0.0, 1.0);
    Some((pointer.distance(from.lerp(to, share)), f64::from(share)))
}

fn nearest<T>(candidates: impl Iterator<Item = (T, f32)>, within: f32) -> Option<T> {
    let near = candidates.filter(|(_, distance)| *distance <= within);
    near.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(candidate, _)| candidate)
}
