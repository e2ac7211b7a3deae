//! What is selected in the view, and what the pointer does there.

use bevy::prelude::*;

use super::Step;
use super::action::Action;
use super::document::Document;
use super::edit::End;
use super::loading::SceneReplaced;
use super::scenery::Scenery;
use crate::passages::compound::CompoundCell;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Selection>()
        .init_resource::<Tool>()
        .init_resource::<PointerHeld>()
        .add_systems(Update, react.in_set(Step::React))
        .add_systems(
            Update,
            forget_gates.run_if(resource_exists_and_changed::<Scenery>).in_set(Step::Present),
        );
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

/// What the primary button does in the view.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::viewer) enum Tool {
    #[default]
    Select,
    Box,
    Cylinder,
    Footprint,
}

/// Whether the primary button is down.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct PointerHeld(pub bool);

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

/// New gates and cells have new indices.
fn forget_gates(mut selection: ResMut<Selection>) {
    if matches!(*selection, Selection::Gate(_) | Selection::Cell(_)) {
        *selection = Selection::Nothing;
    }
}
