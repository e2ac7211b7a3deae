//! Choosing a file, making sure that writing it loses nothing, and saving the scene.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::dialog::Dialog;
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::Document;
use crate::viewer::model::frame::Step;
use crate::viewer::model::notices::Notices;
use crate::viewer::model::view::look::Look;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Browse>().add_message::<FileChosen>().add_message::<FileConfirmed>().add_systems(
        Update,
        (browse, take_browsed, confirm, save).chain().in_set(FileSystems).in_set(Step::Files),
    );
}

/// From a file being chosen to the scene being saved.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::viewer) struct FileSystems;

/// Opens the system's own file dialog.
#[derive(Message, Clone, Copy)]
pub(in crate::viewer) struct Browse(pub FileTask);

/// A name that has yet to be checked.
#[derive(Message, Clone)]
pub(in crate::viewer) struct FileChosen(pub FileTask, pub PathBuf);

/// A file to open, or one that may be written.
#[derive(Message, Clone)]
pub(in crate::viewer) struct FileConfirmed(pub FileTask, pub PathBuf);

/// The system's dialog, while it is open.
#[derive(Resource)]
pub(in crate::viewer) struct Browsing(FileTask, Task<Option<PathBuf>>);

fn browse(mut requests: MessageReader<Browse>, document: Res<Document>, mut commands: Commands) {
    let Some(&Browse(task)) = requests.read().last() else { return };
    let (folder, name) = document.origin.suggestion(task);
    let dialog = rfd::AsyncFileDialog::new().set_title(task.title()).set_directory(folder);
    let dialog = dialog.add_filter(task.kinds(), task.extensions()).set_file_name(name);
    let chosen = IoTaskPool::get().spawn(async move {
        let file = if task == FileTask::Open { dialog.pick_file().await } else { dialog.save_file().await };
        Some(file?.path().to_owned())
    });
    commands.insert_resource(Browsing(task, chosen));
}

fn take_browsed(
    mut browsing: If<ResMut<Browsing>>,
    dialog: Res<Dialog>,
    mut notices: ResMut<Notices>,
    mut chosen: MessageWriter<FileChosen>,
    mut commands: Commands,
) {
    if *dialog == Dialog::File(browsing.0.0) {
        match check_ready(&mut browsing.0.1) {
            None => return,
            Some(Some(path)) => _ = chosen.write(FileChosen(browsing.0.0, path)),
            // A desktop without the dialog service looks the same as Cancel.
            Some(None) => {
                notices.error = Some("The system dialog gave no file. Type or pick one here.".into())
            }
        }
    }
    commands.remove_resource::<Browsing>();
}

fn confirm(
    (mut actions, mut chosen): (MessageReader<Action>, MessageReader<FileChosen>),
    document: Res<Document>,
    mut dialog: ResMut<Dialog>,
    mut notices: ResMut<Notices>,
    mut confirmed: MessageWriter<FileConfirmed>,
) {
    let mut named: Vec<_> = chosen
        .read()
        .filter_map(|FileChosen(task, path)| match task {
            FileTask::Open => Some((*task, path.clone())),
            _ => Some((*task, notices.report(task.completed(path.clone()))?)),
        })
        .collect();
    if actions.read().filter(|&&action| action == Action::Save).count() > 0 {
        match document.own_file() {
            Some(file) => named.push((FileTask::SaveAs, file.into())),
            None => (*dialog, notices.error) = (Dialog::File(FileTask::SaveAs), None),
        }
    }
    for (task, path) in named {
        let is_as_read = || document.own_file() == Some(&path) && document.origin.is_as_on_disk();
        if task != FileTask::Open && path.exists() && !is_as_read() {
            (*dialog, notices.error) = (Dialog::Overwrite(task, path), None);
        } else {
            confirmed.write(FileConfirmed(task, path));
        }
    }
}

fn save(
    mut confirmed: MessageReader<FileConfirmed>,
    look: Look,
    mut document: ResMut<Document>,
    mut dialog: ResMut<Dialog>,
    mut notices: ResMut<Notices>,
) {
    for FileConfirmed(_, path) in confirmed.read().filter(|file| file.0 == FileTask::SaveAs) {
        let view = look.saved(document.scene());
        if notices.report(document.save(path, view)).is_some() {
            (*dialog, *notices) = (Dialog::None, Notices::saved(path));
        }
    }
}
