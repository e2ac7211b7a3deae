//! The workbench's state and behaviour, a plugin for each feature. None of it needs a window.
//!
//! Each module uses only those before it: `frame`, `action`, `notices`, `document`, `view`, `scenery`, `runs`, `files`,
//! `editing`, `standing`, `progress`.

pub(super) mod action;
pub(super) mod document;
mod editing;
pub(super) mod files;
pub(super) mod frame;
pub(super) mod notices;
mod progress;
pub(super) mod runs;
pub(super) mod scenery;
mod standing;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod view;

use bevy::prelude::*;

use self::document::Document;
use self::document::source::{Loaded, SceneReplaced};
use self::frame::Step;
use self::notices::Notices;
use crate::ecs::{PlanningPlugin, PlanningSystems};

/// Adds every feature, with this scene open.
pub(super) fn install(app: &mut App, loaded: Loaded) {
    use PlanningSystems as Planning;
    let before =
        (Step::Listen, Step::Edit, Step::Files, Planning::Generate, Step::Load, Step::React, Step::Mirror);
    let planning = (Planning::Collect, Planning::Rebuild, Step::Scenery, Planning::Step, Planning::Publish);
    let after = (Step::Present, Step::Interface, Step::Draw, Step::Pace);
    app.insert_resource(Document::new(loaded))
        .configure_sets(Update, (before.chain(), planning.chain(), after.chain()).chain())
        .init_resource::<Notices>()
        .add_message::<action::Action>()
        .add_message::<SceneReplaced>()
        .add_plugins((PlanningPlugin, frame::plugin, view::plugin, scenery::plugin))
        .add_plugins((runs::plugin, files::plugin, editing::plugin, standing::plugin, progress::plugin));
}
