//! What the user is asked, and told.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::Step;
use super::action::Action;
use super::document::Document;
use super::file_task::FileTask;
use super::leaving::Leave;
use crate::error::Result;
use crate::scene::ImportOptions;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Dialog>().init_resource::<Notices>().add_systems(Update, open.in_set(Step::Edit));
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

#[derive(Resource, Default)]
pub(in crate::viewer) struct Notices {
    /// The last failure, until it is dismissed or put right.
    pub error: Option<String>,
    /// The last success worth a mention.
    pub message: Option<String>,
}

impl Notices {
    pub fn saved(file: &Path) -> Self {
        Self { error: None, message: Some(format!("Saved {}", file.display())) }
    }

    /// Shows a failure, or gives back the success.
    pub fn report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|cause| self.error = Some(cause.to_string())).ok()
    }
}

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
