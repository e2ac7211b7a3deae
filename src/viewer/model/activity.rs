//! What is going on in the background, cancelling it, and how much of a frame planning may take.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::Step;
use super::action::Action;
use super::document::Document;
use super::edit::{Edit, runs_of};
use super::editing::Dragging;
use super::file_task::{Browse, Browsing, FileChosen, FileConfirmed};
use super::leaving::{Answer, Leave};
use super::loading::Loading;
use super::look::Slice;
use super::mirror::{OnShow, SceneOptions};
use super::runs::{Run, Runs, run_names};
use super::scenery::SceneryWork;
use super::timeline::Timeline;
use crate::ecs::{InWorld, Paused, PlanningBudget, PlanningStatus};
use crate::scene::Scene;

/// The time that the planners share in each frame.
const BUDGET: Duration = Duration::from_millis(8);
/// More during a drag, so that the gates and paths are those of the frame that shows the pointer.
const DRAG_BUDGET: Duration = Duration::from_millis(14);
/// Work that is over sooner than this is not worth showing.
const NOTICEABLE: Duration = Duration::from_millis(300);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Activity>()
        .init_resource::<LastFrame>()
        .add_systems(Update, begin_frame.before(Step::Listen))
        .add_systems(Update, set_budget.after(Step::Edit).before(Step::Files))
        .add_systems(Update, cancel_or_resume.after(Step::Edit).before(Step::Files))
        .add_systems(Update, track.in_set(Step::Present))
        .add_systems(Update, (look_ahead, look_for_mail).after(Step::Interface).before(Step::Pace));
}

/// Makes each frame do all the work that is due and play the timeline to its end, however long that takes.
#[derive(Resource)]
pub(in crate::viewer) struct Unhurried;

#[derive(Resource, Default)]
pub(in crate::viewer) struct Activity {
    /// The next frame will differ from this one. Any system may say so.
    pub is_moving: bool,
    /// A task will have something to show.
    pub is_waiting: bool,
    /// By Cancel, until the next edit.
    pub is_cancelled: bool,
    /// Set once work has taken long enough to be worth showing.
    pub progress: Option<Progress>,
}

pub(in crate::viewer) struct Progress {
    pub stage: String,
    /// The share of the stages that are done.
    pub done: f32,
    pub elapsed: Duration,
}

impl Activity {
    pub fn is_idle(&self) -> bool {
        !self.is_moving && !self.is_waiting
    }
}

fn begin_frame(mut activity: ResMut<Activity>, time: Res<Time<Real>>, mut frame: ResMut<LastFrame>) {
    frame.0 = if activity.is_moving { time.delta() } else { Duration::ZERO };
    (activity.is_moving, activity.is_waiting) = (false, false);
}

/// How long the last frame took, unless the window slept after it.
#[derive(Resource, Default)]
struct LastFrame(Duration);

fn set_budget(
    frame: Res<LastFrame>,
    dragging: Res<Dragging>,
    unhurried: Option<Res<Unhurried>>,
    mut budget: ResMut<PlanningBudget>,
) {
    // Where drawing is slow, the planners get a share of the frame rather than starve.
    let share = frame.0.min(Duration::from_millis(400)) / 4;
    budget.0 = if unhurried.is_some() {
        Duration::MAX
    } else {
        share.max(if dragging.0 { DRAG_BUDGET } else { BUDGET })
    };
}

fn cancel_or_resume(
    mut actions: MessageReader<Action>,
    world: Single<Entity, With<OnShow>>,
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

type Request = (&'static PlanningStatus, &'static InWorld, Option<&'static Run>, Has<SceneOptions>);

pub(super) fn track(
    world: Single<(Entity, &PlanningStatus, &SceneryWork, Has<Paused>), With<OnShow>>,
    requests: Query<Request, Without<Paused>>,
    loading: Query<(), With<Loading>>,
    (document, dragging): (Res<Document>, Res<Dragging>),
    mut activity: ResMut<Activity>,
    mut began: Local<Option<Instant>>,
) {
    let (world, status, scenery, is_cancelled) = *world;
    let requests: Vec<_> = requests.iter().filter(|(_, place, ..)| place.0 == world).collect();
    let mut open: Vec<_> =
        requests.iter().filter(|(status, ..)| **status == PlanningStatus::Outdated).collect();
    open.sort_by_key(|(.., run, is_for_options)| (*is_for_options, run.map(|run| run.index)));
    let stages = requests.len() + 2;
    let stage = match open.first() {
        _ if !loading.is_empty() => Some(("Loading the scene".into(), 0)),
        _ if is_cancelled => None,
        _ if *status == PlanningStatus::Outdated => Some(("Finding gates and cells".into(), 0)),
        _ if scenery.work.is_running() => Some(("Building the picture".into(), 1)),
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
        done: done as f32 / stages as f32,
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
fn look_for_mail(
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
