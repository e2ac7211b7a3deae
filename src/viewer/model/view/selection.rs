//! What is selected in the view, and what the pointer does there.

use bevy::prelude::*;

use crate::prisms::compound::CompoundCell;
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::End;
use crate::viewer::model::document::source::SceneReplaced;
use crate::viewer::model::frame::Step;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Selection>().init_resource::<Tool>().add_systems(Update, react.in_set(Step::React));
}

#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub(in crate::viewer) enum Selection {
    #[default]
    Nothing,
    End(End),
    /// Indices into the document's scene.
    Obstacles(Vec<usize>),
    /// An index into the scenery.
    Gate(usize),
    /// One of the scenery's.
    Cell(CompoundCell),
}

impl Selection {
    pub fn obstacles(&self) -> &[usize] {
        if let Self::Obstacles(indices) = self { indices } else { &[] }
    }
}

fn react(
    mut actions: MessageReader<Action>,
    mut replaced: MessageReader<SceneReplaced>,
    document: Res<Document>,
    mut selection: ResMut<Selection>,
    mut tool: ResMut<Tool>,
) {
    for action in actions.read() {
        match *action {
            Action::SelectNothing => *selection = Selection::Nothing,
            Action::UseTool(wanted) => *tool = wanted,
            _ => {}
        }
    }
    let is_gone = |&index: &usize| index >= document.scene().obstacles.len();
    if replaced.read().count() > 0 || selection.obstacles().iter().any(is_gone) {
        *selection = Selection::Nothing;
    }
}
