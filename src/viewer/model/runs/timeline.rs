//! The moment of the search that is shown, counted in samples.

use std::time::Duration;

use bevy::prelude::*;

use super::playback::plays_route;
use super::rows::{Run, Runs, ShowResults};
use crate::ecs::{PlanningStatus, SampleLimit};
use crate::viewer::model::action::Action;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::{SceneReplaced, Source};
use crate::viewer::model::frame::{Dragging, RunToEnd, Step};
use crate::viewer::model::view::focus::Focus;

/// A frame that took longer than this was a hitch, and is not played in full.
const LONGEST_FRAME: Duration = Duration::from_millis(400);
/// How long a whole search takes to play at normal speed.
const PLAYING_SECONDS: f64 = 20.0;
/// The samples played grow as this power of the time, since the first few are where most happens.
const EASE: f64 = 2.5;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Timeline::at_speed(1.0))
        .add_systems(Update, steer.in_set(Step::React))
        .add_systems(Update, (play, limit_searches).chain().in_set(Step::Scenery))
        .add_systems(Update, wait_for_searches.in_set(Step::Present).before(ShowResults));
}

fn steer(
    mut actions: MessageReader<Action>,
    mut replaced: MessageReader<SceneReplaced>,
    (document, focus): (Res<Document>, Res<Focus>),
    mut timeline: ResMut<Timeline>,
) {
    if replaced.read().filter(|new| !matches!(new.source, Source::Reload(..))).count() > 0 {
        *timeline = Timeline::at_speed(timeline.speed);
    }
    for action in actions.read().filter(|_| !plays_route(*focus, document.scene())) {
        let (now, end) = (timeline.now(), timeline.end);
        match *action {
            Action::Restart => timeline.restart(),
            Action::PlayOrPause if now >= end => timeline.restart(),
            Action::PlayOrPause => timeline.playing = !timeline.playing,
            Action::StepBy(samples) => timeline.seek(now.saturating_add_signed(samples)),
            Action::ToTheEnd => timeline.seek(end),
            _ => {}
        }
    }
}

fn play(
    runs: Runs,
    (time, dragging, run_to_end): (Res<Time<Real>>, Res<Dragging>, Option<Res<RunToEnd>>),
    mut timeline: ResMut<Timeline>,
    mut was_running: Local<bool>,
) {
    timeline.before = timeline.now();
    timeline.is_held = dragging.0 || runs.iter().any(|run| *run.status == PlanningStatus::Outdated);
    if !timeline.is_held {
        let budgets = runs.iter().filter_map(|run| Some(run.progress?.sample_budget));
        if let Some(end) = budgets.max().or(runs.is_empty().then_some(0)) {
            timeline.set_end(end);
        }
        // Time spent idle is not played.
        let frame = if *was_running { time.delta().min(LONGEST_FRAME) } else { Duration::ZERO };
        timeline.play(if run_to_end.is_some() { f64::INFINITY } else { frame.as_secs_f64() });
    }
    *was_running = timeline.is_running() && !timeline.is_held;
}

fn limit_searches(
    mut limits: Query<&mut SampleLimit, With<Run>>,
    timeline: Res<Timeline>,
    dragging: Res<Dragging>,
) {
    for mut limit in &mut limits {
        limit.set_if_neq(SampleLimit(if dragging.0 { 0 } else { timeline.now() }));
    }
}

/// Playing does not run ahead of what the planners have done.
fn wait_for_searches(runs: Runs, mut timeline: ResMut<Timeline>) {
    let behind = runs.iter().filter(|run| run.is_behind(timeline.now()));
    if let Some(reached) = behind.filter_map(|run| Some(run.progress?.samples)).min() {
        timeline.now = timeline.now.min(reached.max(timeline.before) as f64);
    }
}

#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Timeline {
    now: f64,
    /// Where it stood as this frame began.
    before: usize,
    /// By a drag, or by a run that is being set up.
    pub is_held: bool,
    /// The largest sample budget of any run.
    end: usize,
    pub playing: bool,
    /// An animation stops it at each frame, but should look as it does when it plays.
    pub is_filmed: bool,
    /// A multiple of normal speed. Infinity goes as fast as the frame's budget allows.
    pub speed: f64,
}

impl Timeline {
    fn at_speed(speed: f64) -> Self {
        Self { now: 0.0, before: 0, is_held: false, end: 0, playing: true, is_filmed: false, speed }
    }

    pub fn now(&self) -> usize {
        self.now as usize
    }

    pub fn end(&self) -> usize {
        self.end
    }

    pub fn is_running(&self) -> bool {
        self.playing && self.now() < self.end
    }

    /// A timeline that was at its end stays there.
    fn set_end(&mut self, end: usize) {
        let was_over = self.end > 0 && self.now() >= self.end;
        self.now = if was_over { end as f64 } else { self.now.min(end as f64) };
        self.end = end;
    }

    pub fn seek(&mut self, samples: usize) {
        (self.now, self.playing) = (samples.min(self.end) as f64, false);
    }

    /// The sample count after this share of the time that playing takes.
    pub fn samples_after(&self, share: f64) -> usize {
        (share.powf(EASE) * self.end as f64).round() as usize
    }

    fn restart(&mut self) {
        (self.now, self.playing) = (0.0, true);
    }

    fn play(&mut self, seconds: f64) {
        if self.is_running() && seconds > 0.0 {
            let end = self.end as f64;
            let played = (self.now / end).powf(EASE.recip()) + self.speed * seconds / PLAYING_SECONDS;
            self.now = (played.powf(EASE) * end).clamp(self.now, end);
        }
    }
}
