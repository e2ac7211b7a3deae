//! Drawing new obstacles on the ground.

use bevy_egui::egui::{CursorIcon, PointerButton, Pos2, Response, Stroke};

use super::pen::Pen;
use crate::geometry::{Bounds, Point, polygon};
use crate::scene::Obstacle;
use crate::viewer::model::{Action, Edit, Tool, Workbench, drawn_height, tidy};

const CYLINDER_SIDES: usize = 24;
/// A click this near a footprint's first or last corner closes it, in points.
const CLOSING_REACH: f32 = 8.0;
/// Half the size on screen of what a plain click adds, in points.
const USUAL_REACH: f64 = 20.0;

pub(super) fn follow(
    response: &Response,
    bench: &Workbench,
    pen: &Pen,
    corners: &mut Vec<Point>,
    actions: &mut Vec<Action>,
) {
    let bounds = bench.scene().bounds;
    let ground = |pointer: Pos2| {
        let point = pen.lens.ray(pointer).at_height(0.0)?;
        Some(Point::new(tidy(point.x, bounds), tidy(point.y, bounds)))
    };
    if bench.tool == Tool::Select {
        return corners.clear();
    }
    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let Some(point) = ground(pointer) else { return };
    response.ctx.set_cursor_icon(CursorIcon::Crosshair);
    let stroke = Stroke::new(2.0, pen.palette.selection);
    if bench.tool == Tool::Footprint {
        let is_near = |corner: &Point| {
            pen.lens.project(corner.at(0.0)).is_some_and(|at| at.distance(pointer) < CLOSING_REACH)
        };
        if response.clicked() || response.drag_stopped_by(PointerButton::Primary) {
            match corners.first().into_iter().chain(corners.last()).any(is_near) {
                true => close_footprint(bench, corners, actions),
                false => corners.push(point),
            }
        }
        pen.ring(&[&corners[..], &[point]].concat(), 0.0, stroke);
        return corners.iter().for_each(|corner| pen.dot(corner.at(0.0), 4.0, stroke.color));
    }
    let is_released = response.drag_stopped_by(PointerButton::Primary);
    if response.drag_started_by(PointerButton::Primary) {
        *corners =
            response.ctx.input(|input| input.pointer.press_origin()).and_then(ground).into_iter().collect();
    } else if !response.dragged() && !is_released {
        corners.clear();
    }
    let reach = tidy(USUAL_REACH * pen.lens.units_per_point(), bounds);
    let obstacle =
        match (bench.tool, corners.first().copied().filter(|from| (point - *from).length() > reach / 4.0)) {
            (Tool::Box, Some(from)) => Obstacle::new(Bounds::around([from, point]).corners()),
            (Tool::Box, None) => Obstacle::new(Bounds::new(point, point).grown(reach).corners()),
            (_, Some(centre)) => Obstacle::cylinder(centre, centre.distance(point), CYLINDER_SIDES),
            (_, None) => Obstacle::cylinder(point, reach, CYLINDER_SIDES),
        };
    pen.ring(&obstacle.footprint, 0.0, stroke);
    if response.clicked() || is_released {
        add(bench, obstacle, actions);
    }
}

/// Adds the footprint, once it has enough corners.
pub(super) fn close_footprint(bench: &Workbench, corners: &mut Vec<Point>, actions: &mut Vec<Action>) {
    if corners.len() >= 3 {
        add(bench, Obstacle::new(polygon::without_repeats(std::mem::take(corners))), actions);
    }
}

fn add(bench: &Workbench, mut obstacle: Obstacle, actions: &mut Vec<Action>) {
    let scene = bench.scene();
    // Taller than the ceiling, so that a new obstacle is in the way.
    obstacle.height =
        scene.is_spatial().then(|| tidy(drawn_height(scene) * 1.2, scene.bounds)).filter(|&tall| tall > 0.0);
    actions.extend([Action::Edit(Edit::AddObstacles(vec![obstacle])), Action::UseTool(Tool::Select)]);
}
