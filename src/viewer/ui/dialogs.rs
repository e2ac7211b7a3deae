//! The questions that stop everything else: whether to overwrite, to save or to recover; and the help.

use std::time::SystemTime;

use bevy::prelude::*;
use bevy_egui::egui::{Align, Button, Context, Frame, Grid, Id, Layout, Modal, ScrollArea, Ui};

use super::commands::GROUPS;
use super::widgets::hint;
use super::{chooser, import_options, mission, run};
use crate::figures::counted;
use crate::viewer::model::action::FileTask;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::Source;
use crate::viewer::model::files::choosing::FileConfirmed;
use crate::viewer::model::files::dialog::{Answer, Dialog, Leave};
use crate::viewer::model::files::recovery::LeftBehind;
use crate::viewer::model::notices::Notices;

const GESTURES: [(&str, &str); 13] = [
    ("Orbit, or pan from the top", "Drag"),
    ("Pan", "Right or middle drag"),
    ("Zoom", "Wheel or pinch"),
    ("Move the start or goal", "Drag it"),
    ("Raise it", "Drag its arrow"),
    ("Put an end or a stop on a floor", "Right-click"),
    ("Take another route", "Click its faint line"),
    ("Ask about a gate or cell", "Click it"),
    ("See the cell above a roof", "Ctrl+click"),
    ("Select several obstacles", "Shift+click"),
    ("Move the selection", "Drag it"),
    ("Resize, turn, lift, tilt", "Drag a handle"),
    ("Larger or smaller text", "Ctrl+Plus, Ctrl+Minus"),
];

pub(super) fn show(context: &Context, world: &mut World) {
    let dialog = world.resource::<Dialog>().clone();
    let width: f32 = match dialog {
        Dialog::None => return,
        Dialog::Help => 800.0,
        Dialog::File(_) | Dialog::Recovery => 560.0,
        _ => 420.0,
    };
    let frame = Frame::popup(&context.global_style()).inner_margin(18).corner_radius(8);
    let modal =
        Modal::new(Id::new(("dialog", std::mem::discriminant(&dialog)))).frame(frame).show(context, |ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.set_width(width.min(context.viewport_rect().width() - 60.0));
            match dialog {
                Dialog::None => {}
                Dialog::File(task) => {
                    ui.heading(task.title());
                    if task == FileTask::Mission {
                        ui.scope(|ui| run(world, mission::form, ui));
                    }
                    run(world, chooser::dialog, ui);
                }
                Dialog::Overwrite(..) => run(world, overwrite, ui),
                Dialog::Unsaved(_) => run(world, unsaved, ui),
                Dialog::Import(..) => run(world, import_options::dialog, ui),
                Dialog::Recovery => run(world, recovery, ui),
                Dialog::Help => run(world, help, ui),
            }
        });
    if modal.should_close() {
        world.insert_resource(Dialog::None);
    }
    if dialog.shows_errors() && *world.resource::<Dialog>() == Dialog::None {
        world.resource_mut::<Notices>().error = None;
    }
}

/// From the right; the first is the one to prefer. Whether each was clicked.
pub(super) fn buttons_ui<const N: usize>(ui: &mut Ui, names: [&str; N]) -> [bool; N] {
    let line = [ui.available_width(), 26.0].into();
    let buttons = |ui: &mut Ui| {
        names.map(|name| {
            let visuals = ui.visuals();
            let fill =
                if name == names[0] { visuals.selection.bg_fill } else { visuals.widgets.inactive.bg_fill };
            ui.add(Button::new(name).fill(fill).min_size([72.0, 26.0].into())).clicked()
        })
    };
    ui.allocate_ui_with_layout(line, Layout::right_to_left(Align::Center), buttons).inner
}

pub(super) fn error_ui(ui: &mut Ui, notices: &Notices) {
    if let Some(error) = &notices.error {
        ui.colored_label(ui.visuals().error_fg_color, import_options::with_labels(error));
    }
}

/// What may be too tall for a small window.
pub(super) fn scrolled(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().viewport_rect().height() - 170.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, contents);
}

fn overwrite(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<Dialog>,
    (notices, document): (Res<Notices>, Res<Document>),
    mut confirmed: MessageWriter<FileConfirmed>,
) {
    let Dialog::Overwrite(task, path) = dialog.clone() else { return };
    let [rename, replace, cancel] = if document.own_file() == Some(&path) {
        ui.heading("The file has changed");
        ui.label(format!(
            "{} has been changed on disk since it was read. Saving over it loses those changes.",
            document.origin.name
        ));
        error_ui(ui, &notices);
        buttons_ui(ui, ["Save as…", "Save over it", "Cancel"])
    } else {
        ui.heading("Replace the file?");
        ui.label(format!("{} exists already.", path.display()));
        error_ui(ui, &notices);
        let [replace, cancel] = buttons_ui(ui, ["Replace", "Cancel"]);
        [false, replace, cancel]
    };
    confirmed.write_batch(replace.then_some(FileConfirmed(task, path)));
    if rename || cancel {
        *dialog = if rename { Dialog::File(FileTask::SaveAs) } else { Dialog::None };
    }
}

fn unsaved(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<Dialog>,
    document: Res<Document>,
    mut answers: MessageWriter<Answer>,
) {
    let name = &document.origin.name;
    let [save, discard, cancel] = if let Dialog::Unsaved(Leave::Load(Source::Reload(_))) = *dialog {
        ui.heading("The file has changed");
        ui.label(format!("{name} has changed on disk, and there are unsaved edits here."));
        let [keep, reload] = buttons_ui(ui, ["Keep my edits", "Reload"]);
        [false, reload, keep]
    } else {
        ui.heading("Save the edits?");
        ui.label(format!("{name} has edits that have not been saved."));
        buttons_ui(ui, ["Save edits", "Discard", "Cancel"])
    };
    answers.write_batch(save.then_some(Answer::Save).or(discard.then_some(Answer::Discard)));
    if cancel {
        *dialog = Dialog::None;
    }
}

fn recovery(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<Dialog>,
    mut copies: ResMut<LeftBehind>,
    mut wishes: MessageWriter<Leave>,
) {
    ui.heading("Recover unsaved edits");
    hint(
        ui,
        "ptopp was ended before these were saved. Restoring opens them, and writes nothing until you save.",
    );
    let mut discarded = None;
    scrolled(ui, |ui| {
        for copy in &copies.0 {
            ui.label(format!("{}, {}", copy.of, age(copy.written)));
            match buttons_ui(ui, ["Restore", "Discard"]) {
                [true, _] => _ = wishes.write(Leave::Load(Source::Recovered(copy.path.clone()))),
                [_, true] => discarded = Some(copy.path.clone()),
                _ => {}
            }
            ui.separator();
        }
    });
    discarded.into_iter().for_each(|copy| copies.discard(&copy));
    if ui.button("Decide later").clicked() || copies.0.is_empty() {
        *dialog = Dialog::None;
    }
}

fn age(written: SystemTime) -> String {
    match written.elapsed().unwrap_or_default().as_secs() as usize / 60 {
        0 => "just now".into(),
        minutes @ ..120 => counted(minutes, "minute") + " ago",
        minutes @ ..2880 => counted(minutes / 60, "hour") + " ago",
        minutes => counted(minutes / 1440, "day") + " ago",
    }
}

fn help(InMut(ui): InMut<Ui>, mut dialog: ResMut<Dialog>) {
    ui.heading("Shortcuts and gestures");
    let list = |ui: &mut Ui, title: &str, lines: Vec<(&str, String)>| {
        ui.strong(title);
        Grid::new(title).min_row_height(17.0).min_col_width(80.0).spacing([12.0, 2.0]).show(ui, |ui| {
            for (name, keys) in lines {
                ui.label(name);
                ui.weak(keys);
                ui.end_row();
            }
        });
    };
    let gestures =
        |ui: &mut Ui| list(ui, "Pointer", GESTURES.map(|(name, how)| (name, how.to_owned())).into());
    scrolled(ui, |ui| {
        let is_narrow = ui.available_width() < 780.0;
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 24.0;
            if !is_narrow {
                ui.vertical(gestures);
            }
            for groups in GROUPS.chunks(3) {
                ui.vertical(|ui| {
                    for (title, commands) in groups {
                        let lines = commands.iter().map(|command| (command.name, command.keys(ui))).collect();
                        list(ui, title, lines);
                    }
                });
            }
        });
        if is_narrow {
            gestures(ui);
        }
    });
    if buttons_ui(ui, ["Close"]) == [true] {
        *dialog = Dialog::None;
    }
}
