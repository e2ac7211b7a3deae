//! The questions that stop everything else: which file, whether to overwrite, whether to save; and the help.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{
    Align, Button, Context, Frame, Grid, Id, Key, Layout, Modal, ScrollArea, TextEdit, Ui,
};

use super::commands::GROUPS;
use super::widgets::hint;
use crate::files;
use crate::viewer::model::{Action, Answer, Dialog, FileTask, Leave, Source, Workbench};

const GESTURES: [(&str, &str); 10] = [
    ("Orbit, or pan from the top", "Drag"),
    ("Pan", "Right or middle drag"),
    ("Zoom", "Wheel or pinch"),
    ("Move the start or goal", "Drag it"),
    ("Raise it", "Drag its arrow"),
    ("Ask about a gate or cell", "Click it"),
    ("Select several obstacles", "Shift+click"),
    ("Move the selection", "Drag it"),
    ("Resize, turn, raise", "Drag a handle"),
    ("Larger or smaller text", "Ctrl+Plus, Ctrl+Minus"),
];

/// The state of the file dialog.
#[derive(Default)]
pub(super) struct Chooser {
    task: Option<FileTask>,
    typed: String,
    /// Whether the path field has been given the keyboard.
    is_ready: bool,
    /// The folder that was last listed, and its entries' names. Those of folders end in a separator.
    listing: Option<(PathBuf, Vec<String>)>,
}

pub(super) fn dialog_ui(
    context: &Context,
    bench: &Workbench,
    chooser: &mut Chooser,
    actions: &mut Vec<Action>,
) {
    if !matches!(bench.dialog, Some(Dialog::File(_))) {
        chooser.task = None;
    }
    let Some(dialog) = &bench.dialog else { return };
    let frame = Frame::popup(&context.global_style()).inner_margin(18).corner_radius(8);
    let id = Id::new(("dialog", std::mem::discriminant(dialog)));
    let modal = Modal::new(id).frame(frame).show(context, |ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.set_width(match dialog {
            Dialog::Help => 800.0,
            Dialog::File(_) => 560.0,
            _ => 420.0,
        });
        match dialog {
            Dialog::File(task) => chooser.ui(ui, bench, *task, actions),
            Dialog::Overwrite(task, path) => {
                ui.heading("Replace the file?");
                ui.label(format!("{} exists already.", path.display()));
                let replace = Action::Overwrite(*task, path.clone());
                buttons_ui(ui, [("Replace", replace), ("Cancel", Action::Show(None))], actions);
                error_ui(ui, bench);
            }
            Dialog::Unsaved(leave) => unsaved_ui(ui, bench, leave, actions),
            Dialog::Help => help_ui(ui, actions),
        }
    });
    if modal.should_close() {
        actions.push(Action::Show(None));
    }
}

/// From the right; the first is the one to prefer.
fn buttons_ui<const N: usize>(ui: &mut Ui, buttons: [(&str, Action); N], actions: &mut Vec<Action>) {
    let line = [ui.available_width(), 26.0].into();
    ui.allocate_ui_with_layout(line, Layout::right_to_left(Align::Center), |ui| {
        for (index, (name, action)) in buttons.into_iter().enumerate() {
            let fill = if index == 0 {
                ui.visuals().selection.bg_fill
            } else {
                ui.visuals().widgets.inactive.bg_fill
            };
            if ui.add(Button::new(name).fill(fill).min_size([72.0, 26.0].into())).clicked() {
                actions.push(action);
            }
        }
    });
}

fn error_ui(ui: &mut Ui, bench: &Workbench) {
    if let Some(error) = &bench.error {
        ui.colored_label(bench.palette().danger, error);
    }
}

fn unsaved_ui(ui: &mut Ui, bench: &Workbench, leave: &Leave, actions: &mut Vec<Action>) {
    let name = &bench.document.origin.name;
    let [save, discard, cancel] = [Answer::Save, Answer::Discard, Answer::Cancel].map(Action::Answer);
    if let Leave::Load(Source::Reload(_)) = leave {
        ui.heading("The file has changed");
        ui.label(format!("{name} has changed on disk, and there are unsaved edits here."));
        buttons_ui(ui, [("Keep my edits", cancel), ("Reload", discard)], actions);
    } else {
        ui.heading("Save the edits?");
        ui.label(format!("{name} has edits that have not been saved."));
        buttons_ui(ui, [("Save edits", save), ("Discard", discard), ("Cancel", cancel)], actions);
    }
}

fn help_ui(ui: &mut Ui, actions: &mut Vec<Action>) {
    ui.heading("Shortcuts and gestures");
    let list = |ui: &mut Ui, title: &str, lines: Vec<(&str, String)>| {
        ui.strong(title);
        Grid::new(title).min_row_height(17.0).min_col_width(100.0).spacing([12.0, 2.0]).show(ui, |ui| {
            for (name, keys) in lines {
                ui.label(name);
                ui.weak(keys);
                ui.end_row();
            }
        });
    };
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 24.0;
        ui.vertical(|ui| list(ui, "Pointer", GESTURES.map(|(name, how)| (name, how.to_owned())).into()));
        for groups in GROUPS.chunks(3) {
            ui.vertical(|ui| {
                for (title, commands) in groups {
                    let lines = commands.iter().map(|command| (command.name, command.keys(ui))).collect();
                    list(ui, title, lines);
                }
            });
        }
    });
    buttons_ui(ui, [("Close", Action::Show(None))], actions);
}

impl Chooser {
    fn ui(&mut self, ui: &mut Ui, bench: &Workbench, task: FileTask, actions: &mut Vec<Action>) {
        let field_id = Id::new("file path");
        if self.task.replace(task) != Some(task) {
            let (folder, name) = bench.suggestion(task);
            (self.typed, self.listing, self.is_ready) =
                (folder.join(name).display().to_string(), None, false);
        }
        if !ui.is_enabled() {
            // The dialog is only being measured; what is typed next must find it there.
            ui.ctx().request_discard("a dialog is opening");
        } else if !std::mem::replace(&mut self.is_ready, true) {
            self.select(ui, field_id, 0);
        }
        ui.heading(task.title());
        let label = ui.weak(format!("Path (.{})", task.extensions().join(", .")));
        let field = TextEdit::singleline(&mut self.typed).id(field_id).desired_width(f32::INFINITY).margin(5);
        let field = ui.add(field).labelled_by(label.id);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            field.request_focus();
        }
        let path = expanded(&self.typed);
        let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
        if is_entered && !path.is_dir() {
            actions.push(Action::Choose(task, path.clone()));
        }
        if let Some((picked, is_confirmed)) = self.listing_ui(ui, task, folder) {
            self.typed = picked.display().to_string();
            self.select(ui, field_id, self.typed.chars().count());
            actions.extend(is_confirmed.then_some(Action::Choose(task, picked)));
        }
        if task == FileTask::Open {
            hint(
                ui,
                "Scenes, ROS maps, GeoJSON buildings and Moving AI grids. A file can also be dropped on the window.",
            );
        }
        error_ui(ui, bench);
        let confirm = (if task == FileTask::Open { "Open" } else { "Save" }, Action::Choose(task, path));
        buttons_ui(
            ui,
            [confirm, ("Cancel", Action::Show(None)), ("System dialog…", Action::Browse(task))],
            actions,
        );
    }

    /// Focuses the typed path, and selects it from a character to its end.
    fn select(&self, ui: &Ui, field: Id, from: usize) {
        let mut state = TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
        let range = CCursorRange::two(CCursor::new(from), CCursor::new(self.typed.chars().count()));
        state.cursor.set_char_range(Some(range));
        state.store(ui.ctx(), field);
        ui.memory_mut(|memory| memory.request_focus(field));
    }

    /// The entry that was clicked, and whether it is a file that was clicked twice.
    fn listing_ui(&mut self, ui: &mut Ui, task: FileTask, folder: &Path) -> Option<(PathBuf, bool)> {
        self.listing.take_if(|(listed, _)| listed != folder);
        let (_, names) = self.listing.get_or_insert_with(|| (folder.to_owned(), list(folder, task)));
        let (mut picked, line) = (None, ui.spacing().interact_size.y);
        Frame::new().fill(ui.visuals().extreme_bg_color).inner_margin(4).corner_radius(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = ScrollArea::vertical().auto_shrink(false).max_height(220.0).min_scrolled_height(220.0);
            area.id_salt(folder).show_rows(ui, line, names.len(), |ui, rows| {
                for name in &names[rows] {
                    let entry = Button::selectable(self.typed.ends_with(name.as_str()), name).right_text("");
                    let entry = ui.add(entry.truncate().min_size([ui.available_width(), line].into()));
                    if entry.clicked() {
                        let up =
                            folder.parent().filter(|_| name.starts_with("..")).map(|parent| parent.join(""));
                        let is_file = !name.ends_with(MAIN_SEPARATOR);
                        picked = Some((up.unwrap_or(folder.join(name)), is_file && entry.double_clicked()));
                    }
                }
            });
        });
        picked
    }
}

/// The path as a shell would take it: without quotes around it, and with `~` for the home folder.
fn expanded(typed: &str) -> PathBuf {
    let path = Path::new(typed.trim().trim_matches(['"', '\'']));
    let in_home = path.strip_prefix("~").ok().zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    in_home.or_else(|| std::path::absolute(path).ok()).unwrap_or_default()
}

/// The folder above, the folders inside, then the files that suit the task.
fn list(folder: &Path, task: FileTask) -> Vec<String> {
    let name_of = |entry: std::fs::DirEntry| {
        let (name, path) =
            (entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?, entry.path());
        match path.is_dir() {
            true => Some(format!("{name}{MAIN_SEPARATOR}")),
            false => task.extensions().contains(&files::extension(&path).as_str()).then_some(name),
        }
    };
    let mut names: Vec<_> = folder.read_dir().into_iter().flatten().flatten().filter_map(name_of).collect();
    names.sort_by_cached_key(|name| (!name.ends_with(MAIN_SEPARATOR), name.to_lowercase()));
    folder.parent().map(|_| format!("..{MAIN_SEPARATOR}")).into_iter().chain(names).collect()
}
