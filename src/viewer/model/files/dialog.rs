//! What the user is asked.

use std::path::PathBuf;

use bevy::prelude::*;

use crate::scene::ImportOptions;
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::Source;
use crate::viewer::model::frame::Step;
use crate::viewer::model::notices::Notices;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Dialog>().add_systems(Update, open.in_set(Step::Edit));
}

/// The question that stops everything else.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub(in crate::viewer) enum Dialog {
    #[default]
    None,
    File(FileTask),
    Overwrite(FileTask, PathBuf),
    Unsaved(Leave),
    /// How to read this map.
    Import(PathBuf, Box<ImportOptions>),
    Recovery,
    Help,
}

impl Dialog {
    /// Whether a failure is shown in it, where it can be put right.
    pub fn shows_errors(&self) -> bool {
        matches!(self, Self::File(_) | Self::Overwrite(..) | Self::Import(..))
    }
}

/// A wish to leave the open scene.
#[derive(Message, Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Leave {
    Load(Source),
    Quit,
}

/// To the question about unsaved edits. Closing the dialog cancels.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Answer {
    Save,
    Discard,
}

/// Nothing stands in the way of quitting any more.
#[derive(Resource)]
pub(in crate::viewer) struct Quitting;

fn open(
    mut actions: MessageReader<Action>,
    document: Res<Document>,
    mut dialog: ResMut<Dialog>,
    mut notices: ResMut<Notices>,
) {
    for action in actions.read() {
        *dialog = match (action, document.origin.map()) {
            (Action::ChooseFile(task), _) => Dialog::File(*task),
            (Action::ChooseImportOptions, Some((file, options))) => {
                Dialog::Import(file.into(), options.clone().into())
            }
            (Action::Help, _) => Dialog::Help,
            _ => continue,
        };
        notices.error.take_if(|_| dialog.shows_errors());
    }
}
