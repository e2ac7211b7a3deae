//! The order of a frame, what is going on in it, and how much of it planning may take.

use std::time::Duration;

use bevy::prelude::*;

use crate::ecs::PlanningBudget;

/// The time that the planners share in each frame.
const BUDGET: Duration = Duration::from_millis(8);
/// More during a drag, so that the gates and paths are those of the frame that shows the pointer.
const DRAG_BUDGET: Duration = Duration::from_millis(14);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Activity>()
        .init_resource::<Dragging>()
        .init_resource::<PointerHeld>()
        .add_systems(Update, begin_frame.before(Step::Listen))
        .add_systems(Update, set_budget.after(Step::Edit).before(Step::Files));
}

/// The order of a frame. The planning plugin's own sets run in between.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::viewer) enum Step {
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

/// Whether the pointer is changing the scene, so that another edit will follow soon.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct Dragging(pub bool);

/// Whether the primary button is down.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct PointerHeld(pub bool);

/// Makes each frame do all the work that is due and play the timeline to its end, however long that takes.
#[derive(Resource)]
pub(in crate::viewer) struct RunToEnd;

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
    /// How long the last frame took, unless the window slept after it.
    last_frame: Duration,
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

fn begin_frame(mut activity: ResMut<Activity>, time: Res<Time<Real>>) {
    activity.last_frame = if activity.is_moving { time.delta() } else { Duration::ZERO };
    (activity.is_moving, activity.is_waiting) = (false, false);
}

fn set_budget(
    activity: Res<Activity>,
    dragging: Res<Dragging>,
    run_to_end: Option<Res<RunToEnd>>,
    mut budget: ResMut<PlanningBudget>,
) {
    // Where drawing is slow, the planners get a share of the frame rather than starve.
    let share = activity.last_frame.min(Duration::from_millis(400)) / 4;
    budget.0 = if run_to_end.is_some() {
        Duration::MAX
    } else {
        share.max(if dragging.0 { DRAG_BUDGET } else { BUDGET })
    };
}
