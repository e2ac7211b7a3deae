//! The workbench's state and behaviour, a plugin for each feature. None of it needs a window.

pub(super) mod action;
pub(super) mod activity;
pub(super) mod dialog;
pub(super) mod document;
pub(super) mod edit;
pub(super) mod editing;
pub(super) mod export;
pub(super) mod file_task;
pub(super) mod focus;
pub(super) mod leaving;
pub(super) mod loading;
pub(super) mod look;
pub(super) mod mirror;
pub(super) mod obstacle_mesh;
pub(super) mod plot;
pub(super) mod pose;
pub(super) mod recovery;
pub(super) mod runs;
pub(super) mod scenery;
pub(super) mod selection;
pub(super) mod source;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod timeline;

use bevy::prelude::*;

use self::document::Document;
use self::source::Loaded;
use crate::ecs::{PlanningPlugin, PlanningSystems};

/// The order of a frame. The planning plugin's own sets run in between.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// The window's events become messages.
    Listen,
    /// What the panels asked for in the last frame is carried out.
    Edit,
    Files,
    /// A scene that has been read or generated replaces the document.
    Load,
    /// Each feature answers the actions that concern it, and a new scene.
    React,
    /// The document becomes a world, obstacles and requests.
    Mirror,
    /// What is drawn of the world is worked out, before searches can take up the task pool.
    Scenery,
    /// The results at the moment that the timeline shows.
    Present,
    Interface,
    Draw,
    /// Whether another frame is needed.
    Pace,
}

/// Adds every feature, with this scene open.
pub(super) fn install(app: &mut App, loaded: Loaded) {
    use PlanningSystems as Planning;
    let before =
        (Step::Listen, Step::Edit, Step::Files, Planning::Generate, Step::Load, Step::React, Step::Mirror);
    let planning = (Planning::Collect, Planning::Rebuild, Step::Scenery, Planning::Step, Planning::Publish);
    let after = (Step::Present, Step::Interface, Step::Draw, Step::Pace);
    app.insert_resource(Document::new(loaded))
        .configure_sets(Update, (before.chain(), planning.chain(), after.chain()).chain())
        .add_plugins((PlanningPlugin, action::plugin, dialog::plugin, editing::plugin, selection::plugin))
        .add_plugins((file_task::plugin, export::plugin, leaving::plugin, loading::plugin))
        .add_plugins((look::plugin, mirror::plugin, scenery::plugin, runs::plugin, focus::plugin))
        .add_plugins((timeline::plugin, plot::plugin, activity::plugin));
}
