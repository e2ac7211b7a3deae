//! What is going on in the background, and cancelling it.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::action::Action;
use super::document::Document;
use super::document::edit::{Edit, runs_of};
use super::files::choosing::{Browse, Browsing, FileChosen, FileConfirmed};
use super::files::dialog::{Answer, Leave};
use super::files::loading::Loading;
use super::frame::{Activity, Dragging, Progress, Step};
use super::runs::mirror::DocumentWorld;
use super::runs::names::run_names;
use super::runs::rows::{Run, Runs, SceneOptions, ShowResults};
use super::runs::timeline::Timeline;
use super::scenery::SceneryWork;
use super::view::look::Slice;
use crate::ecs::{InWorld, Paused, PlanningStatus};
use crate::scene::Scene;

/// Work that is over sooner than this is not worth showing.
const NOTICEABLE: Duration = Duration::from_millis(300);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, cancel_or_resume.after(Step::Edit).before(Step::Files))
        .add_systems(Update, track.before(ShowResults).in_set(Step::Present))
        .add_systems(Update, (look_ahead, notice_messages).after(Step::Interface).before(Step::Pace));
}

fn cancel_or_resume(
    mut actions: MessageReader<Action>,
    world: Single<Entity, With<DocumentWorld>>,
    loading: Query<(), With<Loading>>,
    (document, slice): (Res<Document>, Res<Slice>),
    mut cancelled_on: Local<Weak<Scene>>,
    mut commands: Commands,
) {
    let is_edited = document.is_changed() && cancelled_on.as_ptr() != Arc::as_ptr(document.scene());
    if is_edited || slice.is_changed() {
        commands.entity(*world).remove::<Paused>();
    }
    for action in actions.read() {
        match action {
            Action::CancelWork if loading.is_empty() => {
                *cancelled_on = Arc::downgrade(document.scene());
                commands.entity(*world).insert(Paused);
            }
            Action::ResumeWork => _ = commands.entity(*world).remove::<Paused>(),
            _ => {}
        }
    }
}

type Shown = (Entity, &'static PlanningStatus, &'static SceneryWork, Has<Paused>);
type Request = (&'static PlanningStatus, &'static InWorld, Option<&'static Run>, Has<SceneOptions>);

fn track(
    world: Single<Shown, With<DocumentWorld>>,
    requests: Query<Request, Without<Paused>>,
    loading: Query<(), With<Loading>>,
    (document, dragging): (Res<Document>, Res<Dragging>),
    mut activity: ResMut<Activity>,
    mut began: Local<Option<Instant>>,
) {
    let (world, status, scenery, is_cancelled) = *world;
    let surveyed = scenery.surveyed();
    let requests: Vec<_> = requests.iter().filter(|(_, place, ..)| place.0 == world).collect();
    let mut open: Vec<_> =
        requests.iter().filter(|(status, ..)| **status == PlanningStatus::Outdated).collect();
    open.sort_by_key(|(.., run, is_for_options)| (*is_for_options, run.map(|run| run.index)));
    let stages = requests.len() + 2;
    let stage = match open.first() {
        _ if !loading.is_empty() => Some(("Loading the scene".into(), 0)),
        _ if is_cancelled => scenery.bodies.is_running().then(|| ("Building the picture".into(), 0)),
        _ if *status == PlanningStatus::Outdated || surveyed > 0.0 => {
            Some(("Finding gates and cells".into(), 0))
        }
        _ if scenery.is_running() => Some(("Building the picture".into(), 1)),
        Some((_, _, Some(run), _)) => Some((
            format!("Preparing {}", run_names(&runs_of(document.scene()))[run.index]),
            stages - open.len(),
        )),
        Some((.., true)) => Some(("Listing the route's options".into(), stages - 1)),
        Some(_) => Some(("Routing".into(), stages - open.len())),
        None => None,
    };
    activity.is_waiting |= stage.is_some();
    activity.is_cancelled = is_cancelled;
    *began = stage.as_ref().filter(|_| !dragging.0).map(|_| began.unwrap_or_else(Instant::now));
    let elapsed = began.map(|began| began.elapsed()).filter(|&elapsed| elapsed > NOTICEABLE);
    let progress = |((stage, done), elapsed): ((String, usize), _)| Progress {
        stage,
        // Beside surveying a volume, the other stages take no time.
        done: if surveyed > 0.0 { surveyed } else { done as f32 / stages as f32 },
        elapsed,
    };
    activity.progress = stage.zip(elapsed).map(progress);
}

fn look_ahead(
    runs: Runs,
    (timeline, dragging, browsing): (Res<Timeline>, Res<Dragging>, Option<Res<Browsing>>),
    mut activity: ResMut<Activity>,
) {
    let is_set_up = runs.iter().all(|run| *run.status != PlanningStatus::Outdated);
    let is_behind = runs.iter().any(|run| run.is_behind(timeline.now()));
    let has_work = is_behind || (is_set_up && (timeline.is_running() || timeline.is_held));
    activity.is_moving |= has_work && !dragging.0 && !activity.is_cancelled;
    activity.is_waiting |= browsing.is_some();
}

/// What the panels have asked for is carried out in the next frame.
fn notice_messages(
    (mut actions, mut edits): (MessageReader<Action>, MessageReader<Edit>),
    (mut wishes, mut answers): (MessageReader<Leave>, MessageReader<Answer>),
    mut files: (MessageReader<Browse>, MessageReader<FileChosen>, MessageReader<FileConfirmed>),
    mut activity: ResMut<Activity>,
) {
    let scene =
        actions.read().count() + edits.read().count() + wishes.read().count() + answers.read().count();
    activity.is_moving |=
        scene + files.0.read().count() + files.1.read().count() + files.2.read().count() > 0;
}
