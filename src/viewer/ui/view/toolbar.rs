//! The tools and the views, which float at the top of the scene.

use bevy_egui::egui::{Align2, Button, Rect, Ui};

use super::card;
use crate::scene::view::Projection;
use crate::viewer::model::{Action, Tool, Workbench};
use crate::viewer::ui::commands::{Command, TOOLS, VIEWS};

pub(super) fn toolbar_ui(ui: &Ui, rect: Rect, bench: &Workbench, actions: &mut Vec<Action>) {
    let mut group = |name, place, commands: [Command; 4], buttons: [(bool, &str); 4]| {
        card(ui, name, rect, place, 2, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for (command, (is_on, tip)) in commands.iter().zip(buttons) {
                    command.bind(ui.add(Button::selectable(is_on, command.name)), tip, bench, actions);
                }
            });
        });
    };
    let tools = [
        (Tool::Select, "Select and move things, and ask about gates and cells"),
        (Tool::Box, "Add a box"),
        (Tool::Cylinder, "Add a cylinder"),
        (Tool::Footprint, "Draw an obstacle corner by corner"),
    ];
    group("tools", Align2::LEFT_TOP, TOOLS, tools.map(|(tool, tip)| (tool == bench.tool, tip)));
    let views = [
        (Some(Projection::Perspective), "Look in perspective"),
        (Some(Projection::Top), "Look straight down, to scale"),
        (Some(Projection::Side), "Look from the side, to scale"),
        (None, "Bring the whole scene into view"),
    ];
    group(
        "views",
        Align2::RIGHT_TOP,
        VIEWS,
        views.map(|(view, tip)| (view == Some(bench.look.projection), tip)),
    );
}
