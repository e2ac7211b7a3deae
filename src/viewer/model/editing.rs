//! Carrying out edits, and undoing them.

use bevy::prelude::*;

use super::action::Action;
use super::document::Document;
use super::document::edit::{Edit, End, runs_of, tidy};
use super::document::placement::{has_bodies, shifted};
use super::frame::{Activity, Dragging, PointerHeld, Step};
use super::notices::Notices;
use super::scenery::Scenery;
use super::view::focus::Focus;
use super::view::selection::Selection;
use crate::geometry::Point;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Edit>()
        .add_systems(Update, (edit_selection, apply, travel, end_step).chain().in_set(Step::Edit))
        .add_systems(Update, suggest_ends.in_set(Step::Present));
}

fn suggest_ends(scenery: If<Res<Scenery>>, mut document: ResMut<Document>, mut activity: ResMut<Activity>) {
    let (scene, is_due) = (document.scene(), scenery.0.is_changed() || document.is_changed());
    if is_due
        && scene.start.and(scene.goal).is_none()
        && has_bodies(scene)
        && scenery.0.is_of(scene)
        && let Some((start, goal)) = scenery.0.whole.suggest_ends(scene)
    {
        document.suggest_ends(start, goal);
        activity.is_moving = true;
    }
}

fn edit_selection(
    mut actions: MessageReader<Action>,
    document: Res<Document>,
    selection: Res<Selection>,
    mut edits: MessageWriter<Edit>,
) {
    let (scene, selected) = (document.scene(), selection.obstacles());
    // One at most, since the selection that a second would act on is not known yet.
    let wanted = actions.read().filter(|action| matches!(action, Action::Duplicate | Action::Delete)).last();
    match wanted {
        Some(Action::Duplicate) => {
            let step = tidy(scene.bounds.diagonal() / 60.0, scene.bounds);
            let copy = |&index: &usize| shifted(&scene.obstacles[index], Point::new(step, -step));
            edits.write(Edit::AddObstacles(selected.iter().map(copy).collect()));
        }
        Some(_)
            if let Selection::End(End::Stop(index)) = *selection
                && index < scene.stops.len() =>
        {
            edits.write(Edit::SetStops([&scene.stops[..index], &scene.stops[index + 1..]].concat()));
        }
        Some(_) => _ = edits.write(Edit::DeleteObstacles(selected.to_vec())),
        None => {}
    }
}

/// A refused edit is shown in the window and changes nothing.
fn apply(
    mut edits: MessageReader<Edit>,
    mut document: ResMut<Document>,
    mut selection: ResMut<Selection>,
    mut focus: ResMut<Focus>,
    mut notices: ResMut<Notices>,
) {
    for edit in edits.read() {
        let scene = document.scene();
        let (obstacles, stops, runs, had_route) =
            (scene.obstacles.len(), scene.stops.len(), runs_of(scene).len(), scene.route.is_some());
        if notices.report(document.edit(edit.clone())).is_none() {
            continue;
        }
        *notices = Notices::default();
        match (edit, *focus) {
            (Edit::AddObstacles(added), _) if !added.is_empty() => {
                *selection = Selection::Obstacles((obstacles..obstacles + added.len()).collect());
            }
            (Edit::DeleteObstacles(_), _) => *selection = Selection::Nothing,
            (Edit::AddRun(_), _) => *focus = Focus::Run(runs),
            (&Edit::RemoveRun(removed), Focus::Run(index)) if removed < index => {
                *focus = Focus::Run(index - 1)
            }
            (Edit::SetRoute(Some(_)), _) if !had_route => *focus = Focus::Route,
            (Edit::SetStops(now), _) if now.len() != stops => {
                let last = now.len().checked_sub(1).filter(|_| now.len() > stops);
                (*focus, *selection) =
                    (Focus::Route, last.map(End::Stop).map_or(Selection::Nothing, Selection::End));
            }
            _ => {}
        }
    }
}

fn travel(
    mut actions: MessageReader<Action>,
    mut document: ResMut<Document>,
    mut selection: ResMut<Selection>,
) {
    for action in actions.read() {
        let count = document.scene().obstacles.len();
        match action {
            Action::Undo => document.undo(),
            Action::Redo => document.redo(),
            _ => continue,
        }
        if count != document.scene().obstacles.len() {
            *selection = Selection::Nothing;
        }
    }
}

/// Edits made while the pointer is down are one step of the history.
fn end_step(held: Res<PointerHeld>, mut document: ResMut<Document>, mut dragging: ResMut<Dragging>) {
    if !held.0 && document.is_in_step() {
        document.settle();
    }
    dragging.set_if_neq(Dragging(document.is_in_step()));
}
