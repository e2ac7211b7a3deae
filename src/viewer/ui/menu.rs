//! The bar at the top.

use bevy::prelude::*;
use bevy_egui::egui::{Align, Button, Label, Layout, MenuBar, RichText, Ui};

use super::commands::{Controls, EDIT, FILE, RIDES, VIEWS, WINDOW};
use super::widgets::icon;
use crate::scene::examples::EXAMPLES;
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::Source;
use crate::viewer::model::files::dialog::{Dialog, Leave};
use crate::viewer::model::files::recovery::LeftBehind;
use crate::viewer::model::notices::Notices;
use crate::viewer::theme::Theme;

const EXPORTS: [(&str, FileTask); 7] = [
    ("Path as CSV, JSON, GeoJSON, TUM or a ROS bag…", FileTask::Path),
    ("Mission for a drone…", FileTask::Mission),
    ("Polynomials for a Crazyflie…", FileTask::Polynomials),
    ("Search graph as JSON…", FileTask::Graph),
    ("Scene as PNG or SVG…", FileTask::Picture),
    ("Animation as GIF or APNG…", FileTask::Animation),
    ("Plot as SVG, PNG or CSV…", FileTask::Plot),
];

pub(super) fn bar(
    InMut(ui): InMut<Ui>,
    mut controls: Controls,
    (document, notices, theme): (Res<Document>, Res<Notices>, Res<Theme>),
    left_behind: Option<Res<LeftBehind>>,
    mut dialog: ResMut<Dialog>,
    mut wishes: MessageWriter<Leave>,
) {
    MenuBar::new().ui(ui, |ui| {
        ui.label(RichText::new("ptopp").size(16.0).strong());
        ui.add_space(6.0);
        ui.spacing_mut().button_padding.x = 6.0;
        ui.menu_button("File", |ui| {
            let (usual, quit) = FILE.split_at(FILE.len() - 1);
            controls.menu_ui(ui, usual);
            ui.menu_button("Export", |ui| exports_ui(ui, &mut controls));
            ui.separator();
            controls.menu_ui(ui, quit);
        });
        ui.menu_button("Edit", |ui| controls.menu_ui(ui, &EDIT));
        ui.menu_button("View", |ui| {
            controls.menu_ui(ui, &VIEWS);
            controls.menu_ui(ui, &RIDES);
            ui.separator();
            controls.menu_ui(ui, &WINDOW);
        });
        ui.menu_button("Examples", |ui| {
            let clicked = (0..EXAMPLES.len()).filter(|&index| ui.button(EXAMPLES[index].0).clicked());
            wishes.write_batch(clicked.map(|index| Leave::Load(Source::Example(index))));
        });
        let offer = RichText::new("Recover unsaved edits…").color(theme.palette().warning);
        if left_behind.is_some_and(|copies| !copies.0.is_empty()) && ui.button(offer).clicked() {
            *dialog = Dialog::Recovery;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let [switch_theme, _, help] = WINDOW;
            controls.bind(help, icon(ui, "?", help.name), "Shortcuts and gestures");
            let symbol = if *theme == Theme::Dark { "☀" } else { "🌙" };
            controls.bind(switch_theme, icon(ui, symbol, switch_theme.name), switch_theme.name);
            ui.separator();
            if document.is_modified() {
                ui.colored_label(theme.palette().warning, "unsaved");
            }
            ui.add(Label::new(&document.origin.name).truncate());
            if let Some(message) = &notices.message {
                ui.separator();
                ui.add(Label::new(RichText::new(message).weak()).truncate());
            }
        });
    });
}

fn exports_ui(ui: &mut Ui, controls: &mut Controls) {
    for (name, task) in EXPORTS {
        let action = Action::ChooseFile(task);
        let item = ui.add_enabled(controls.can(action), Button::new(name));
        let needs = match task {
            FileTask::Mission => {
                "A mission needs a scene with a place on Earth, and a route that gets through"
            }
            _ => "Polynomials need a flight with a trajectory. Give the route limits under Motion",
        };
        if item.on_disabled_hover_text(needs).clicked() {
            controls.actions.write(action);
        }
    }
}
