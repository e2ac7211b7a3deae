//! Drawing new obstacles on the ground.

use bevy::prelude::{InRef, MessageWriter, Res, ResMut, Resource};
use bevy_egui::egui::{CursorIcon, PointerButton, Pos2, Stroke};

use super::ViewArea;
use crate::geometry::{Bounds, Point, polygon};
use crate::scene::{CYLINDER_SIDES, Obstacle, Scene};
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, tidy, tidy_point};
use crate::viewer::model::view::look::drawn_height;

/// A click this near a footprint's first or last corner closes it, in points.
const CLOSING_REACH: f32 = 8.0;
/// Half the size on screen of what a plain click adds, in points.
const USUAL_HALF_SIZE: f64 = 20.0;

/// Those placed so far, of the obstacle being drawn.
#[derive(Resource, Default)]
pub(in crate::viewer::ui) struct Corners(pub Vec<Point>);

impl Corners {
    /// The footprint, once it has enough corners.
    pub fn close(&mut self) -> Option<Obstacle> {
        (self.0.len() >= 3).then(|| Obstacle::new(polygon::without_repeats(std::mem::take(&mut self.0))))
    }
}

pub(super) fn follow(
    InRef(ViewArea { response, overlay }): InRef<ViewArea>,
    (document, tool): (Res<Document>, Res<Tool>),
    mut corners: ResMut<Corners>,
    (mut actions, mut edits): (MessageWriter<Action>, MessageWriter<Edit>),
) {
    let (scene, bounds) = (document.scene(), document.scene().bounds);
    let level = scene.start.filter(|_| *tool == Tool::Outline).map_or(scene.ground, |start| start.z);
    let mut add = |obstacle| add(obstacle, *tool, scene, &mut actions, &mut edits);
    let ground =
        |pointer: Pos2| Some(tidy_point(overlay.lens.ray(pointer).at_height(level)?.ground(), bounds));
    if *tool == Tool::Select {
        return corners.0.clear();
    }
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let Some(point) = ground(pointer) else { return };
    response.ctx.set_cursor_icon(CursorIcon::Crosshair);
    let stroke = Stroke::new(2.0, overlay.palette.selection);
    if matches!(*tool, Tool::Footprint | Tool::Outline) {
        let is_near = |corner: &Point| {
            overlay.lens.project(corner.at(level)).is_some_and(|at| at.distance(pointer) < CLOSING_REACH)
        };
        if response.clicked() || response.drag_stopped_by(PointerButton::Primary) {
            match corners.0.first().into_iter().chain(corners.0.last()).any(is_near) {
                true => corners.close().into_iter().for_each(&mut add),
                false => corners.0.push(point),
            }
        }
        overlay.ring(&[&corners.0[..], &[point]].concat(), level, stroke);
        return corners.0.iter().for_each(|corner| overlay.dot(corner.at(level), 4.0, stroke.color));
    }
    let is_released = response.drag_stopped_by(PointerButton::Primary);
    if response.drag_started_by(PointerButton::Primary) {
        corners.0 =
            response.ctx.input(|input| input.pointer.press_origin()).and_then(ground).into_iter().collect();
    } else if !response.dragged() && !is_released {
        corners.0.clear();
    }
    let half_size = tidy(USUAL_HALF_SIZE * overlay.lens.units_per_point(), bounds);
    let obstacle =
        match (*tool, corners.0.first().copied().filter(|from| (point - *from).length() > half_size / 4.0)) {
            (Tool::Box, Some(from)) => Obstacle::new(Bounds::around([from, point]).corners()),
            (Tool::Box, None) => Obstacle::new(Bounds::new(point, point).grown(half_size).corners()),
            (_, Some(centre)) => {
                Obstacle::cylinder(centre, tidy(centre.distance(point), bounds), CYLINDER_SIDES)
            }
            (_, None) => Obstacle::cylinder(point, half_size, CYLINDER_SIDES),
        };
    overlay.ring(&obstacle.footprint, level, stroke);
    if response.clicked() || is_released {
        add(obstacle);
    }
}

pub(super) fn add(
    mut obstacle: Obstacle,
    tool: Tool,
    scene: &Scene,
    actions: &mut MessageWriter<Action>,
    edits: &mut MessageWriter<Edit>,
) {
    actions.write(Action::UseTool(Tool::Select));
    if tool == Tool::Outline {
        edits.write(Edit::DrawOutline(obstacle.footprint));
        return;
    }
    // Taller than the ceiling, so that a new obstacle is in the way.
    obstacle.height = scene
        .is_spatial()
        .then(|| tidy(scene.ground + (drawn_height(scene) - scene.ground) * 1.2, scene.bounds))
        .filter(|&tall| tall > scene.ground);
    edits.write(Edit::AddObstacles(vec![obstacle]));
}
