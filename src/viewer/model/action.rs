//! What a menu, a toolbar or a shortcut can ask for. Each feature reads the actions that concern it.

use bevy::prelude::*;

use super::file_task::FileTask;
use super::selection::Tool;
use crate::scene::view::Projection;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Action>();
}

#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Action {
    New,
    ChooseFile(FileTask),
    ChooseImportOptions,
    Save,
    Quit,
    Undo,
    Redo,
    Duplicate,
    Delete,
    SelectNothing,
    UseTool(Tool),
    FocusNext,
    LookFrom(Projection),
    FrameAll,
    SwitchTheme,
    SwitchPanels,
    Help,
    Restart,
    PlayOrPause,
    /// By this many samples.
    StepBy(isize),
    ToTheEnd,
    CancelWork,
    ResumeWork,
}
