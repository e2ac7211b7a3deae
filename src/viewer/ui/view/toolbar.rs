//! The tools and the views, which float at the top of the scene.

use bevy::prelude::{InMut, Local, Res};
use bevy_egui::egui::{Align2, Button, Ui};

use super::card;
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::view::look::Viewpoint;
use crate::viewer::ui::commands::{Command, Controls, TOOLS, VIEWS};

const TOOL_TIPS: [&str; 4] = [
    "Select and move things, and ask about gates and cells",
    "Add a box",
    "Add a cylinder",
    "Draw an obstacle corner by corner",
];
const VIEW_TIPS: [&str; 4] = [
    "Look in perspective",
    "Look straight down, to scale",
    "Look from the side, to scale",
    "Bring the whole scene into view",
];

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    (tool, viewpoint): (Res<Tool>, Res<Viewpoint>),
    mut controls: Controls,
    mut views_width: Local<f32>,
) {
    let in_effect = [Action::UseTool(*tool), Action::LookFrom(viewpoint.projection())];
    let mut group = |name, room, place, commands: [Command; 4], tips: [&str; 4]| {
        card(ui, name, room, place, 2, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for (command, tip) in commands.into_iter().zip(tips) {
                    controls.bind(
                        command,
                        ui.add(Button::selectable(in_effect.contains(&command.action), command.name)),
                        tip,
                    );
                }
            });
        })
    };
    let view = ui.max_rect();
    let tools = group("tools", view, Align2::LEFT_TOP, TOOLS, TOOL_TIPS);
    // Where the two do not fit side by side, the views go underneath.
    let (room, place) = match tools.right() + *views_width + 12.0 > view.right() {
        true => (view.with_min_y(tools.bottom() - 4.0), Align2::LEFT_TOP),
        false => (view, Align2::RIGHT_TOP),
    };
    *views_width = group("views", room, place, VIEWS, VIEW_TIPS).width();
}
