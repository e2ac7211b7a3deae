//! The bar at the top.

use bevy_egui::egui::{Align, Label, Layout, MenuBar, RichText, Ui};

use super::commands::{Command, EDIT, FILE, VIEWS, WINDOW, choose_file};
use super::widgets::icon;
use crate::scene::examples::EXAMPLES;
use crate::viewer::model::{Action, FileTask, Source, Workbench};
use crate::viewer::theme::Theme;

const EXPORTS: [(&str, FileTask); 4] = [
    ("Path as CSV, JSON or GeoJSON…", FileTask::Path),
    ("Search graph as JSON…", FileTask::Graph),
    ("Top view as SVG…", FileTask::Svg),
    ("Plot as CSV…", FileTask::Plot),
];

pub(super) fn menu_ui(ui: &mut Ui, bench: &Workbench, actions: &mut Vec<Action>) {
    let items = |ui: &mut Ui, commands: &[Command], actions: &mut Vec<Action>| {
        commands.iter().for_each(|command| command.menu_item_ui(ui, bench, actions));
    };
    MenuBar::new().ui(ui, |ui| {
        ui.label(RichText::new("ptopp").size(16.0).strong());
        ui.add_space(6.0);
        ui.spacing_mut().button_padding.x = 6.0;
        ui.menu_button("File", |ui| {
            let (usual, quit) = FILE.split_at(FILE.len() - 1);
            items(ui, usual, actions);
            ui.menu_button("Export", |ui| {
                let clicked = EXPORTS.iter().filter(|(name, _)| ui.button(*name).clicked());
                actions.extend(clicked.map(|&(_, task)| choose_file(task)));
            });
            ui.separator();
            items(ui, quit, actions);
        });
        ui.menu_button("Edit", |ui| items(ui, &EDIT, actions));
        ui.menu_button("View", |ui| {
            items(ui, &VIEWS, actions);
            ui.separator();
            items(ui, &WINDOW, actions);
        });
        ui.menu_button("Examples", |ui| {
            let clicked = (0..EXAMPLES.len()).filter(|&index| ui.button(EXAMPLES[index].0).clicked());
            actions.extend(clicked.map(|index| Action::Load(Source::Example(index))));
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let [theme, _, help] = WINDOW;
            help.bind(icon(ui, "?", help.name), "Shortcuts and gestures", bench, actions);
            let symbol = if bench.look.theme == Theme::Dark { "☀" } else { "🌙" };
            theme.bind(icon(ui, symbol, theme.name), theme.name, bench, actions);
            ui.separator();
            if bench.document.is_modified() {
                ui.colored_label(bench.palette().warning, "unsaved");
            }
            ui.add(Label::new(&bench.document.origin.name).truncate());
            if let Some(message) = &bench.message {
                ui.separator();
                ui.add(Label::new(RichText::new(message).weak()).truncate());
            }
        });
    });
}
