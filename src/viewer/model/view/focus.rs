//! The run or route that the panels describe.

use bevy::prelude::*;

use crate::scene::Scene;
use crate::viewer::model::action::Action;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::runs_of;
use crate::viewer::model::document::source::{SceneReplaced, Source};
use crate::viewer::model::frame::Step;

pub(super) fn plugin(app: &mut App) {
    let focus = Focus::usual(app.world().resource::<Document>().scene());
    app.insert_resource(focus).add_systems(Update, react.in_set(Step::React));
}

#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Focus {
    Route,
    Run(usize),
}

impl Focus {
    /// Every row of the table; never none.
    pub fn all(scene: &Scene) -> Vec<Self> {
        scene.route.map(|_| Self::Route).into_iter().chain((0..runs_of(scene).len()).map(Self::Run)).collect()
    }

    fn usual(scene: &Scene) -> Self {
        if scene.route.is_some() { Self::Route } else { Self::Run(runs_of(scene).len() - 1) }
    }

    pub fn radius(self, scene: &Scene) -> Option<f64> {
        match self {
            Self::Route => scene.route.map(|route| route.radius + scene.body_width() / 2.0),
            Self::Run(index) => runs_of(scene).get(index).map(|run| run.radius),
        }
    }

    pub fn run(self) -> Option<usize> {
        if let Self::Run(index) = self { Some(index) } else { None }
    }
}

pub(in crate::viewer) fn react(
    mut actions: MessageReader<Action>,
    mut replaced: MessageReader<SceneReplaced>,
    document: Res<Document>,
    mut focus: ResMut<Focus>,
) {
    let rows = Focus::all(document.scene());
    let is_another = |new: &&SceneReplaced| !matches!(new.source, Source::Reload(_) | Source::Random { .. });
    if replaced.read().filter(is_another).count() > 0 {
        *focus = Focus::usual(document.scene());
    }
    let row = rows.iter().position(|row| *row == *focus).unwrap_or(rows.len() - 1);
    let steps = actions.read().filter(|&&action| action == Action::FocusNext).count();
    focus.set_if_neq(rows[(row + steps) % rows.len()]);
}
