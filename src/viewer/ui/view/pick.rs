//! What is under the pointer.

use bevy::prelude::{Commands, InRef, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::{CursorIcon, Pos2, Tooltip};

use super::gesture::CurrentGesture;
use super::handles::{self, Handle};
use super::{Sight, ViewArea};
use crate::geometry::Position;
use crate::prisms::compound::CompoundCell;
use crate::scene::Scene;
use crate::scene::view::Layer;
use crate::viewer::camera::{Lens, Ray};
use crate::viewer::model::action::Tool;
use crate::viewer::model::document::edit::{Edit, End};
use crate::viewer::model::document::placement::has_bodies;
use crate::viewer::model::runs::focused_path::FocusedPath;
use crate::viewer::model::runs::options::{DistinctOptions, take_option};
use crate::viewer::model::runs::rows::Routes;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::bodies::Hit;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::selection::Selection;
use crate::viewer::ui::widgets::figure;
use crate::viewer::ui::{Probe, facts};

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
    (focus, focused, routes, distinct): (Res<Focus>, Res<FocusedPath>, Routes, Res<DistinctOptions>),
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
    let options =
        routes.options().iter().enumerate().filter(|(index, _)| can_choose && distinct.0.contains(index));
    let gaps = options
        .flat_map(|(index, option)| along(&option.points, lens, pointer).map(move |(_, gap)| (index, gap)));
    hovered.0 = match target(&sight, lens, pointer) {
        marker @ Some(Target::Handle(_) | Target::End(_)) => marker,
        other => nearest(gaps, LINE_REACH).map(Target::RouteOption).or(other),
    };
}

pub(super) fn click(
    InRef(ViewArea { response, overlay }): InRef<ViewArea>,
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
            edits.write(take_option(routes.options(), index, sight.scene()));
            return;
        }
        Some(Target::Obstacle(index)) if keys.shift => {
            let (same, mut indices): (Vec<_>, Vec<_>) =
                sight.selection.obstacles().iter().partition(|&&selected| selected == index);
            indices.extend(same.is_empty().then_some(index));
            if indices.is_empty() { Selection::Nothing } else { Selection::Obstacles(indices) }
        }
        Some(Target::Obstacle(index)) => {
            let before_it = |scenery: &Scenery| {
                let ray = overlay.lens.ray(response.interact_pointer_pos()?);
                cell_before(scenery, &ray, solid_hit(&sight, &ray)?.1).map(CompoundCell::Free)
            };
            let scenery = sight.scenery.as_deref().filter(|_| keys.command);
            let above = scenery.and_then(|scenery| scenery.cell_above(index).or_else(|| before_it(scenery)));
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
                ui.label(format!(
                    "Click to take this way: {}{unit} long before the margin, {narrowest}",
                    figure(option.length)
                ))
            });
            context.set_cursor_icon(CursorIcon::PointingHand);
        }
        (Some(Target::Handle(handle)), _) => {
            tooltip().show(|ui| ui.label(handle.tip()));
            context.set_cursor_icon(CursorIcon::Grab);
        }
        (Some(Target::End(_)), _) => context.set_cursor_icon(CursorIcon::Grab),
        (Some(Target::Obstacle(index)), _) if sight.selection.obstacles().contains(&index) => {
            context.set_cursor_icon(CursorIcon::Move)
        }
        _ => {}
    }
}

pub(super) fn target(sight: &Sight, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ends = End::all(sight.scene())
        .filter_map(|end| Some((Target::End(end), lens.project(end.of(sight.scene())?)?)));
    let grips =
        handles::stalks(sight, lens).into_iter().map(|(handle, [_, tip])| (Target::Handle(handle), tip));
    let marker = nearest(grips.chain(ends).map(|(target, at)| (target, at.distance(pointer))), MARKER_REACH);
    marker.or_else(|| in_world(sight, lens, pointer))
}

/// The obstacle that is seen along a ray, and how far along it. One that is seen through gives way to what it shows.
fn solid_hit(sight: &Sight, ray: &Ray) -> Option<(usize, f64)> {
    // The picture can lag behind an edit, and its obstacles' indices with it.
    let is_current = |drawn: &Scene| {
        drawn.obstacles.len() == sight.scene().obstacles.len() && sight.layers.shows(Layer::Obstacles)
    };
    let Some(bodies) = &sight.bodies else {
        return sight.scenery.as_ref().filter(|scenery| is_current(scenery.world()))?.obstacles.hit(ray);
    };
    let hits = is_current(&bodies.scene).then(|| bodies.hits(ray, sight.cap()))?;
    let is_solid = |hit: &&Hit| {
        sight.faded.0.get(hit.part) != Some(&true) || sight.selection.obstacles().contains(&hit.obstacle)
    };
    let seen_through = || hits.first().map(|hit| (hit.obstacle, f64::INFINITY));
    hits.iter().find(is_solid).map(|hit| (hit.obstacle, hit.distance)).or_else(seen_through)
}

/// The cell of a volume that a ray is in just before it has gone this far, or reaches the ground. On floors, it is
/// the cell at that place.
fn cell_before(scenery: &Scenery, ray: &Ray, distance: f64) -> Option<usize> {
    let world = Some(scenery.world()).filter(|world| has_bodies(world))?;
    let to_ground = ray.at_height(world.ground).map_or(f64::INFINITY, |at| at.distance(ray.origin));
    let before = if world.is_flown() { world.bounds.diagonal() / 50.0 } else { 0.0 };
    let at = ray.at(Some(distance.min(to_ground)).filter(|far| far.is_finite())? - before);
    world.bounds.contains(at.ground()).then(|| scenery.passages.cell_containing(at)).flatten()
}

fn in_world(sight: &Sight, lens: &Lens, pointer: Pos2) -> Option<Target> {
    let ray = lens.ray(pointer);
    let hit = solid_hit(sight, &ray);
    let obstacle = hit.map(|(obstacle, _)| Target::Obstacle(obstacle));
    let Some(scenery) = sight.scenery.as_deref() else { return obstacle };
    // A gate on a floor is as far away as that floor, to within the pointer's reach.
    let slack = if scenery.world().ground_robot.is_some() {
        4.0 * f64::from(LINE_REACH) * lens.units_per_point()
    } else {
        0.0
    };
    let unhidden = hit.map_or(f64::INFINITY, |(_, distance)| distance + slack);
    let faded = f64::from(scenery.least_gate_length()) * lens.units_per_point();
    let gap_to = |from: Position, to: Position| {
        let (distance, share) = distance_to(lens, pointer, from, to)?;
        (distance <= LINE_REACH && ray.origin.distance(from.lerp(to, share)) < unhidden).then_some(distance)
    };
    let shown = scenery
        .passages
        .gates()
        .iter()
        .enumerate()
        .filter(|(_, gate)| gate.width > faded && sight.layers.shows_gate(gate))
        .filter(|&(index, gate)| {
            sight.reached.has_gate(index) && gate.floor().is_none_or(|floor| floor[1] <= sight.cap())
        });
    let gates = shown.filter_map(|(index, gate)| {
        let Some(ring) = gate.ring() else {
            let [from, to, ..] = scenery.gate_face(gate)?;
            return Some((index, gap_to(from, to)?));
        };
        let aside = (ring.centre - ray.origin).vector().cross(ray.direction.vector()).length();
        let is_near = ring.centre.z <= sight.cap()
            && aside < gate.width + f64::from(LINE_REACH) * lens.units_per_point();
        let rim = is_near.then(|| scenery.gate_outline(gate))??;
        let gaps = (0..rim.len()).filter_map(|at| gap_to(rim[at], rim[(at + 1) % rim.len()]));
        Some((index, gaps.reduce(f32::min)?))
    });
    let cell = || match has_bodies(scenery.world()) {
        true => cell_before(scenery, &ray, f64::INFINITY),
        false => scenery.passages.cell_at(ray.at_height(scenery.level())?.ground()),
    };
    nearest(gates, LINE_REACH).map(Target::Gate).or(obstacle).or_else(|| cell().map(Target::Cell))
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
