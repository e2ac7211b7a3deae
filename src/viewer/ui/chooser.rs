//! The dialog that asks for a file.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use bevy::prelude::{InMut, Local, MessageWriter, Res, ResMut, UVec2};
use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{Button, Frame, Id, Key, ScrollArea, TextEdit, Ui};

use super::dialogs::{buttons_ui, error_ui};
use super::widgets::{hint, number, number_row};
use crate::files;
use crate::viewer::figure::{FigureSize, SIDES};
use crate::viewer::model::action::FileTask;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::origin::Origin;
use crate::viewer::model::files::choosing::{Browse, FileChosen};
use crate::viewer::model::files::dialog::Dialog;
use crate::viewer::model::notices::Notices;

/// The state of the file dialog.
#[derive(Default)]
pub(super) struct Chooser {
    /// What it was last shown for, and in which of the panels' passes.
    shown: Option<(FileTask, u64)>,
    typed: String,
    /// Whether the path field has been given the keyboard.
    is_ready: bool,
    /// The folder that was last listed, and its entries' names. Those of folders end in a separator.
    listing: Option<(PathBuf, Vec<String>)>,
}

pub(super) fn dialog(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<Dialog>,
    (document, notices): (Res<Document>, Res<Notices>),
    (mut chosen, mut browse): (MessageWriter<FileChosen>, MessageWriter<Browse>),
    mut size: ResMut<FigureSize>,
    mut chooser: Local<Chooser>,
) {
    let Dialog::File(task) = *dialog else { return };
    let (path, is_chosen) = chooser.ui(ui, task, &document.origin);
    if task == FileTask::Open {
        hint(
            ui,
            "Scenes, ROS maps, GeoJSON buildings and Moving AI grids. A file can also be dropped on the window.",
        );
    }
    if matches!(task, FileTask::Picture | FileTask::Plot | FileTask::Animation) {
        let UVec2 { x, y } = &mut size.0;
        let sides = [x, y].map(|side| number(side, 4.0, SIDES).suffix(" px"));
        number_row(ui, "Size", "Its width and height. Text and lines grow with it", sides);
    }
    if task == FileTask::Picture {
        hint(
            ui,
            "A .png is the view as it stands, without the panels. An .svg is a top view. Both name every run.",
        );
    }
    if task == FileTask::Animation {
        hint(
            ui,
            "The selected route's robot, or else the searches as they grow. The window's title counts the frames, and Esc cancels.",
        );
    }
    error_ui(ui, &notices);
    let [confirms, cancels, browses] =
        buttons_ui(ui, [if task == FileTask::Open { "Open" } else { "Save" }, "Cancel", "System dialog…"]);
    chosen.write_batch((confirms || is_chosen).then_some(FileChosen(task, path)));
    browse.write_batch(browses.then_some(Browse(task)));
    if cancels {
        *dialog = Dialog::None;
    }
}

impl Chooser {
    /// The path so far, and whether Enter or a double click has chosen it.
    fn ui(&mut self, ui: &mut Ui, task: FileTask, origin: &Origin) -> (PathBuf, bool) {
        let (field_id, pass) = (Id::new("file path"), ui.ctx().cumulative_pass_nr());
        if self.shown.replace((task, pass)) != Some((task, pass.wrapping_sub(1))) {
            let (folder, name) = origin.suggestion(task);
            (self.typed, self.listing, self.is_ready) =
                (folder.join(name).display().to_string(), None, false);
        }
        if !ui.is_enabled() {
            // The dialog is only being measured; what is typed next must find it there.
            ui.ctx().request_discard("a dialog is opening");
        } else if !std::mem::replace(&mut self.is_ready, true) {
            self.select(ui, field_id, 0);
        }
        let label = ui.weak(format!("Path ({})", task.kinds()));
        let field = TextEdit::singleline(&mut self.typed).id(field_id).desired_width(f32::INFINITY).margin(5);
        let field = ui.add(field).labelled_by(label.id);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            field.request_focus();
        }
        let path = expanded(&self.typed);
        let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
        let Some((picked, is_confirmed)) = self.listing_ui(ui, task, folder) else {
            return (path.clone(), is_entered && !path.is_dir());
        };
        self.typed = picked.display().to_string();
        self.select(ui, field_id, self.typed.chars().count());
        (picked, is_confirmed)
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
            let height = (ui.ctx().viewport_rect().height()
                - if task == FileTask::Mission { 520.0 } else { 340.0 })
            .clamp(40.0, 220.0);
            let area =
                ScrollArea::vertical().auto_shrink(false).max_height(height).min_scrolled_height(height);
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
