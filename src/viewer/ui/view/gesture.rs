//! Drags and the wheel: moving the camera, the ends and the selected obstacles.

use bevy::prelude::{Commands, InRef, MessageWriter, ResMut, Resource};
use bevy_egui::egui::{CursorIcon, InputState, PointerButton, Pos2};

use super::handles::{self, Handle};
use super::pick::{self, Target};
use super::{Sight, ViewArea, place};
use crate::geometry::Position;
use crate::geometry::twist::bearing;
use crate::geometry::vector::Matrix;
use crate::scene::surface::vertical_span;
use crate::scene::view::Projection;
use crate::scene::{Obstacle, Scene};
use crate::viewer::camera::Lens;
use crate::viewer::model::action::Tool;
use crate::viewer::model::document::edit::{Edit, End, height_range, tidy, tidy_point};
use crate::viewer::model::document::placement::{as_body, is_round, lifted, rotated, with_body};
use crate::viewer::model::document::pose::Pose;
use crate::viewer::model::view::look::{Viewpoint, drawn_height};
use crate::viewer::model::view::selection::Selection;

/// The step of a turn while Shift is held.
const TURN_STEP: f64 = std::f64::consts::PI / 12.0;

/// The tilt for one point of a drag, in radians.
const TILT_RATE: f64 = TURN_STEP / 30.0;

/// A drag, with things as they were when it began, so that rounding does not add up.
pub(in crate::viewer::ui) struct Gesture {
    grabbed: Pos2,
    last: Pos2,
    kind: Kind,
}

enum Kind {
    Orbit,
    Pan,
    End { end: End, from: Position, raises: bool },
    Heading { end: End, at: Position },
    Obstacles(Hold),
}

#[derive(Resource, Default)]
pub(in crate::viewer::ui) struct CurrentGesture(pub Option<Gesture>);

pub(super) fn follow(
    InRef(ViewArea { response, overlay }): InRef<ViewArea>,
    sight: Sight,
    mut gesture: ResMut<CurrentGesture>,
    mut viewpoint: ResMut<Viewpoint>,
    mut edits: MessageWriter<Edit>,
    mut commands: Commands,
) {
    let (sight, lens, gesture) = (&sight, &overlay.lens, &mut gesture.0);
    let input = |input: &InputState| {
        let zoom = input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp();
        (input.pointer.press_origin(), input.pointer.latest_pos(), input.modifiers.shift, zoom)
    };
    let (grabbed, pointer, shift, zoom) = response.ctx.input(input);
    if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0 && gesture.is_none()) {
        *viewpoint = Viewpoint::Free(lens.zoomed(f64::from(zoom), pointer, sight.scene().bounds));
    }
    if let Some(grabbed) = grabbed.filter(|_| response.drag_started()) {
        let kind = match response.dragged_by(PointerButton::Primary) {
            true => (*sight.tool == Tool::Select).then(|| begin(sight, lens, grabbed, shift)),
            false => Some(Kind::Pan),
        };
        if let Some(Kind::End { end, .. } | Kind::Heading { end, .. }) = kind {
            commands.insert_resource(Selection::End(end));
        }
        *gesture = kind.map(|kind| Gesture { grabbed, last: grabbed, kind });
    }
    if let Some((Gesture { grabbed, last, kind }, pointer)) = gesture.as_mut().zip(pointer) {
        response.ctx.set_cursor_icon(CursorIcon::Grabbing);
        let moved = pointer - std::mem::replace(last, pointer);
        let drag = Drag { scene: sight.scene(), lens, from: *grabbed, to: pointer, snaps: shift };
        match kind {
            _ if moved.length() == 0.0 => {}
            Kind::Orbit => *viewpoint = Viewpoint::Free(lens.orbited(moved)),
            Kind::Pan => *viewpoint = Viewpoint::Free(lens.panned(moved)),
            Kind::End { end, from, .. } if sight.scene().ground_robot.is_some() => {
                // The marker keeps its place under the pointer, wherever on it that took hold.
                let marker = lens.project(*from).map_or(pointer, |marker| marker + (pointer - *grabbed));
                edits
                    .write_batch(place::dragged(sight, lens, marker, *end).map(|to| Edit::MoveEnd(*end, to)));
            }
            Kind::End { end, from, raises } => {
                edits.write_batch(drag.end(*from, *raises).map(|to| Edit::MoveEnd(*end, to)));
            }
            Kind::Heading { end, at } => {
                _ = edits.write_batch(drag.heading(*at).map(|yaw| Edit::TurnEnd(*end, Some(yaw))))
            }
            Kind::Obstacles(hold) => {
                let change =
                    |(index, original): &(usize, Obstacle)| Some((*index, drag.obstacle(original, hold)?));
                let changed: Option<_> = hold.originals.iter().map(change).collect();
                edits.write_batch(changed.map(Edit::ReplaceObstacles));
            }
        }
    }
    // Indices held by a drag mean nothing once a shortcut has changed the selection.
    let is_stale = |gesture: &Gesture| {
        matches!(gesture.kind, Kind::Obstacles(_)) && sight.selection.obstacles().is_empty()
    };
    gesture.take_if(|gesture| !response.dragged() || is_stale(gesture));
}

fn begin(sight: &Sight, lens: &Lens, grabbed: Pos2, shift: bool) -> Kind {
    let scene = sight.scene();
    let end = |end: End, raises| Some(Kind::End { end, from: end.of(scene)?, raises });
    let obstacles = |handle| {
        let (pose, level) = handles::selected_pose(sight)?;
        let originals = sight.selection.obstacles().iter().copied().zip(sight.selected().cloned()).collect();
        let spans = sight.selected().map(|obstacle| vertical_span(obstacle, scene));
        let span = spans.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
        Some(Kind::Obstacles(Hold { handle, pose, level, span, originals }))
    };
    let edit = match pick::target(sight, lens, grabbed) {
        Some(Target::End(which)) => end(which, false),
        Some(Target::Handle(Handle::RaiseEnd(which))) => end(which, true),
        Some(Target::Handle(Handle::TurnEnd(end))) => end.of(scene).map(|at| Kind::Heading { end, at }),
        Some(Target::Handle(handle)) => obstacles(Some(handle)),
        Some(Target::Obstacle(index)) if sight.selection.obstacles().contains(&index) => obstacles(None),
        _ => None,
    };
    edit.unwrap_or(if shift || lens.camera.projection == Projection::Top { Kind::Pan } else { Kind::Orbit })
}

/// How the selected obstacles are held.
struct Hold {
    handle: Option<Handle>,
    pose: Pose,
    /// The height of the grips.
    level: f64,
    /// From the lowest base to the highest top.
    span: (f64, f64),
    originals: Vec<(usize, Obstacle)>,
}

/// The pointer's way from where it went down, read as a change in the world.
struct Drag<'a> {
    scene: &'a Scene,
    lens: &'a Lens,
    from: Pos2,
    to: Pos2,
    snaps: bool,
}

impl Drag<'_> {
    /// Where the drag began and is now: on the level plane through `anchor`, or else on the upright one.
    fn ends(&self, anchor: Position, upright: bool) -> Option<[Position; 2]> {
        let upright = upright || self.lens.camera.projection == Projection::Side;
        let [from, to] = [self.from, self.to].map(|pointer| match upright {
            true => self.lens.ray(pointer).at_upright(anchor),
            false => self.lens.ray(pointer).at_height(anchor.z),
        });
        Some([from?, to?])
    }

    fn end(&self, end: Position, raises: bool) -> Option<Position> {
        let ([from, to], bounds, (floor, ceiling)) =
            (self.ends(end, raises)?, self.scene.bounds, height_range(self.scene));
        let moved = end + (to - from);
        let place = if raises { end.ground() } else { bounds.clamp(tidy_point(moved.ground(), bounds)) };
        Some(place.at(if from.z == to.z { end.z } else { tidy(moved.z, bounds).clamp(floor, ceiling) }))
    }

    /// In whole degrees, unless it snaps.
    fn heading(&self, end: Position) -> Option<f64> {
        let ([_, to], step) = (self.ends(end, false)?, if self.snaps { TURN_STEP } else { TURN_STEP / 15.0 });
        Some((bearing((to - end).ground()) / step).round() * step)
    }

    fn obstacle(&self, original: &Obstacle, hold: &Hold) -> Option<Obstacle> {
        let &Hold { handle, pose, level, span: (base, top), .. } = hold;
        let step = if self.snaps { TURN_STEP } else { TURN_STEP / 15.0 };
        if handle == Some(Handle::Tilt) {
            let way = self.lens.level_way(self.to - self.from);
            let radians = (way.length() * TILT_RATE / step).round() * step;
            if radians == 0.0 {
                return Some(original.clone());
            }
            let tilt = Matrix::from_axis_angle(way.unit().left().at(0.0).vector(), radians);
            let body = rotated(&as_body(original, self.scene)?, pose.centre.at(base.midpoint(top)), tilt);
            return Some(with_body(original, body));
        }
        let [from, to] =
            self.ends(pose.centre.at(level), matches!(handle, Some(Handle::Raise | Handle::Lift)))?;
        let (bounds, moved) = (self.scene.bounds, tidy_point((to - from).ground(), self.scene.bounds));
        let changed = match handle {
            None => Pose { centre: pose.centre + moved, ..pose },
            Some(Handle::Corner(shares)) => {
                let keeps_shape = hold.originals.len() == 1 && is_round(original);
                pose.stretched(shares, pose.point(shares) + moved, bounds.diagonal() * 1e-4, keeps_shape)
            }
            Some(Handle::Turn) => {
                let radians =
                    pose.radians + (from.ground() - pose.centre).angle_to(to.ground() - pose.centre);
                Pose { radians: (radians / step).round() * step, ..pose }
            }
            Some(Handle::Lift) => {
                let rise = tidy(to.z - from.z, bounds).max((self.scene.ground - base).min(0.0));
                return Some(lifted(original, rise, self.scene));
            }
            Some(Handle::Raise | Handle::RaiseEnd(_) | Handle::Tilt | Handle::TurnEnd(_)) => {
                // The grip is at the ceiling for anything taller, so that is where lowering starts from.
                let (tall, rise) = (self.scene.height_of(original), to.z - from.z);
                let start =
                    if rise < 0.0 || tall.is_infinite() { tall.min(drawn_height(self.scene)) } else { tall };
                let least = vertical_span(original, self.scene).0
                    + (drawn_height(self.scene) - self.scene.ground) / 100.0;
                let height = tidy(start + rise, bounds).max(least);
                return Some(original.clone().with_height(height));
            }
        };
        Some(pose.carry(original, changed))
    }
}
