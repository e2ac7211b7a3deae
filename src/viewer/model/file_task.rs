//! The things done with a file that the user names.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::Step;
use super::action::Action;
use super::dialog::{Dialog, Notices};
use super::document::{Document, Origin};
use super::look::Look;
use crate::error::{Result, ensure};
use crate::files;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Browse>().add_message::<FileChosen>().add_message::<FileConfirmed>().add_systems(
        Update,
        (browse, take_browsed, confirm, save).chain().in_set(FileSystems).in_set(Step::Files),
    );
}

/// From a file being chosen to the scene being saved.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileSystems;

/// Opens the system's own file dialog.
#[derive(Message, Clone, Copy)]
pub(in crate::viewer) struct Browse(pub FileTask);

/// A name that has yet to be checked.
#[derive(Message, Clone)]
pub(in crate::viewer) struct FileChosen(pub FileTask, pub PathBuf);

/// A file to open, or one that may be written.
#[derive(Message, Clone)]
pub(in crate::viewer) struct FileConfirmed(pub FileTask, pub PathBuf);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum FileTask {
    Open,
    SaveAs,
    Picture,
    Path,
    Mission,
    Graph,
    Svg,
    Plot,
}

impl FileTask {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a scene or a map",
            Self::SaveAs => "Save the scene",
            Self::Picture => "Save a picture",
            Self::Path => "Export the path",
            Self::Mission => "Export a mission",
            Self::Graph => "Export the search graph",
            Self::Svg => "Export the top view",
            Self::Plot => "Export the plot",
        }
    }

    /// The first is added to a name that has none.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => crate::scene::import::EXTENSIONS,
            Self::SaveAs => &["ron"],
            Self::Picture => &["png"],
            Self::Path => &["csv", "json", "geojson"],
            Self::Mission => &["plan", "waypoints", "kml"],
            Self::Graph => &["json"],
            Self::Svg => &["svg"],
            Self::Plot => &["csv"],
        }
    }

    /// The files that suit it, in a few words.
    pub fn kinds(self) -> String {
        match self {
            Self::Open => "a scene or a map".into(),
            _ => format!(".{}", self.extensions().join(", .")),
        }
    }

    /// The folder and file name that a dialog starts with.
    pub fn suggestion(self, origin: &Origin) -> (PathBuf, String) {
        let file =
            std::path::absolute(origin.file.as_deref().unwrap_or(Path::new("scene"))).unwrap_or_default();
        let stem = Path::new(&origin.name).file_stem().unwrap_or_default().display();
        let suffix = match self {
            Self::Path => "-path",
            Self::Graph => "-graph",
            Self::Plot => "-plot",
            _ => "",
        };
        let name = (self != Self::Open).then(|| format!("{stem}{suffix}.{}", self.extensions()[0]));
        (file.parent().unwrap_or(&file).to_owned(), name.unwrap_or_default())
    }

    /// The name of a file to write, with its extension.
    fn completed(self, mut path: PathBuf) -> Result<PathBuf> {
        let allowed = self.extensions();
        if path.extension().is_none() {
            path.set_extension(allowed[0]);
        }
        let fits = allowed.contains(&files::extension(&path).as_str());
        ensure!(fits, "{}: the name must end in .{}", path.display(), allowed.join(" or ."));
        Ok(path)
    }
}

/// The system's dialog, while it is open.
#[derive(Resource)]
pub(super) struct Browsing(FileTask, Task<Option<PathBuf>>);

fn browse(mut requests: MessageReader<Browse>, document: Res<Document>, mut commands: Commands) {
    let Some(&Browse(task)) = requests.read().last() else { return };
    let (folder, name) = task.suggestion(&document.origin);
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
    if actions.read().filter(|&&action| action == Action::Save).count() > 0 {
        match document.own_file() {
            Some(file) => _ = confirmed.write(FileConfirmed(FileTask::SaveAs, file.into())),
            None => (*dialog, notices.error) = (Dialog::File(FileTask::SaveAs), None),
        }
    }
    for FileChosen(task, path) in chosen.read().cloned() {
        if task == FileTask::Open {
            confirmed.write(FileConfirmed(task, path));
        } else if let Some(path) = notices.report(task.completed(path)) {
            match path.exists() && document.own_file() != Some(&path) {
                true => *dialog = Dialog::Overwrite(task, path),
                false => _ = confirmed.write(FileConfirmed(task, path)),
            }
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
