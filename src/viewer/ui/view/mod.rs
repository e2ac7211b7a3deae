//! The room between the panels: what the pointer does there, and what is drawn over the scene.

mod gesture;
mod handles;
mod legend;
mod marks;
mod notices;
mod pen;
mod pick;
mod toolbar;
mod tools;

use bevy_egui::egui::{Align2, Area, CursorIcon, Frame, Id, Key, Modifiers, Rect, Sense, Tooltip, Ui, Vec2};

use self::gesture::Gesture;
use self::pen::Pen;
use self::pick::Target;
use super::{Memory, facts};
use crate::geometry::Point;
use crate::viewer::camera::Lens;
use crate::viewer::model::{Action, Selection, Tool, Workbench};

/// What the pointer is in the middle of.
#[derive(Default)]
pub(super) struct Pointer {
    gesture: Option<Gesture>,
    /// Those placed so far, of the obstacle being drawn.
    corners: Vec<Point>,
}

pub(super) fn view_ui(
    ui: &mut Ui,
    bench: &Workbench,
    memory: &mut Memory,
    actions: &mut Vec<Action>,
) -> Lens {
    let rect = ui.max_rect();
    let rect = Rect::from_min_size(rect.min, rect.size().max(Vec2::splat(32.0)));
    let response = ui.interact(rect, Id::new("view"), Sense::CLICK | Sense::DRAG);
    let lens = bench.look.lens(bench.scene(), rect);
    let pen = Pen { painter: ui.painter_at(rect), lens, palette: bench.palette() };

    let is_pointing = bench.tool == Tool::Select && memory.pointer.gesture.is_none();
    let hovered = response.hover_pos().filter(|_| is_pointing);
    let target = hovered.and_then(|pointer| pick::target(bench, &lens, pointer));
    memory.view_probe = hovered.and_then(|pointer| pick::along_path(bench, &lens, pointer));
    if response.clicked() && is_pointing {
        actions.push(Action::Select(selection_after(bench, target, ui.input(|input| input.modifiers.shift))));
    }
    gesture::follow(&response, bench, &lens, &mut memory.pointer.gesture, actions);

    marks::draw(&pen, bench, target, memory);
    tools::follow(&response, bench, &pen, &mut memory.pointer.corners, actions);
    match (target, bench.engine.survey()) {
        (Some(Target::Gate(index)), Some(survey)) if !ui.input(|input| input.pointer.any_down()) => {
            Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), response.id, rect)
                .at_pointer()
                .gap(18.0)
                .show(|ui| {
                    ui.set_max_width(250.0);
                    facts::gate_ui(ui, survey, index, &survey.passages.gates()[index]);
                });
        }
        (Some(Target::End(_) | Target::Handle(_)), _) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
        (Some(Target::Obstacle(index)), _) if bench.selection.obstacles().contains(&index) => {
            ui.ctx().set_cursor_icon(CursorIcon::Move);
        }
        _ => {}
    }
    legend::draw(&pen, bench);
    if bench.look.panels {
        toolbar::toolbar_ui(ui, rect, bench, actions);
    }
    notices::notices_ui(ui, rect, bench, actions);
    lens
}

fn selection_after(bench: &Workbench, clicked: Option<Target>, adds: bool) -> Selection {
    match clicked {
        Some(Target::Obstacle(index)) if adds => {
            let (same, mut indices): (Vec<_>, Vec<_>) =
                bench.selection.obstacles().iter().partition(|&&selected| selected == index);
            indices.extend(same.is_empty().then_some(index));
            if indices.is_empty() { Selection::Nothing } else { Selection::Obstacles(indices) }
        }
        Some(Target::Handle(_)) => bench.selection.clone(),
        Some(Target::Obstacle(index)) => Selection::Obstacles(vec![index]),
        Some(Target::End(end)) => Selection::End(end),
        Some(Target::Gate(index)) => Selection::Gate(index),
        Some(Target::Cell(index)) if bench.selection != Selection::Cell(index) => Selection::Cell(index),
        Some(Target::Cell(_)) | None => Selection::Nothing,
    }
}

/// The keys that finish or abandon what the pointer has begun.
pub(super) fn take_keys(ui: &Ui, bench: &Workbench, pointer: &mut Pointer, actions: &mut Vec<Action>) {
    let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    if bench.is_dragging() && pointer.gesture.is_some() && pressed(Key::Escape) {
        pointer.gesture = None;
        actions.push(Action::Undo);
    }
    if bench.tool != Tool::Select {
        if pressed(Key::Escape) {
            actions.push(Action::UseTool(Tool::Select));
        } else if pressed(Key::Backspace) {
            pointer.corners.pop();
        } else if pressed(Key::Enter) {
            tools::close_footprint(bench, &mut pointer.corners, actions);
        }
    }
}

/// A card that floats over the scene, at a corner or a side of `rect`.
fn card(ui: &Ui, name: &str, rect: Rect, place: Align2, margin: i8, contents: impl FnOnce(&mut Ui)) {
    let area = Area::new(Id::new(name)).pivot(place).fixed_pos(place.pos_in_rect(&rect.shrink(8.0)));
    let frame = Frame::new().fill(ui.visuals().panel_fill).stroke(ui.visuals().window_stroke);
    area.fade_in(false).show(ui.ctx(), |ui| frame.corner_radius(6).inner_margin(margin).show(ui, contents));
}
