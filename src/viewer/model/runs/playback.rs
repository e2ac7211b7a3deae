//! The moment of the route's trajectory that is shown, in seconds, and how the camera goes with the robot.

use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::plot::{Chart, PlotKind};
use super::rows::{Routes, ShowResults};
use crate::scene::Scene;
use crate::scene::view::{Camera, Projection};
use crate::trajectory::{RobotState, Trajectory};
use crate::viewer::camera::Lens;
use crate::viewer::model::action::{Action, Ride};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::{SceneReplaced, Source};
use crate::viewer::model::frame::{Activity, RunToEnd, Step};
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::{Viewpoint, drawn_height};

/// A frame that took longer than this was a hitch, and is not played in full.
const LONGEST_FRAME: Duration = Duration::from_millis(400);
/// How far the arrow keys step, in seconds.
const STEP: f64 = 0.1;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Playback>()
        .init_resource::<Ride>()
        .add_systems(Update, (steer, ride).in_set(Step::React))
        .add_systems(Update, play.after(ShowResults).in_set(Step::Present));
}

#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Playback {
    now: f64,
    /// The duration of the latest trajectory. `None` until the scene has had one.
    end: Option<f64>,
    playing: bool,
    /// A multiple of real time.
    pub speed: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self { now: 0.0, end: None, playing: true, speed: 1.0 }
    }
}

impl Playback {
    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn end(&self) -> f64 {
        self.end.unwrap_or_default()
    }

    pub fn is_running(&self) -> bool {
        self.playing && self.now < self.end()
    }

    pub fn seek(&mut self, seconds: f64) {
        (self.now, self.playing) = (seconds.clamp(0.0, self.end()), false);
    }
}

/// Whether the transport is the route's, and not the searches'.
pub(in crate::viewer) fn plays_route(focus: Focus, scene: &Scene) -> bool {
    focus == Focus::Route && scene.trajectory.is_some()
}

/// The robot on its way.
#[derive(SystemParam)]
pub(in crate::viewer) struct Motion<'w, 's> {
    pub routes: Routes<'w, 's>,
    pub ride: Res<'w, Ride>,
    playback: Res<'w, Playback>,
    focus: Res<'w, Focus>,
}

impl Motion<'_, '_> {
    /// `None` unless the route is selected.
    pub fn trajectory(&self) -> Option<&Trajectory> {
        self.routes.current().filter(|_| *self.focus == Focus::Route)?.trajectory.as_ref()
    }

    pub fn state(&self) -> Option<RobotState> {
        Some(self.trajectory()?.state_at(self.playback.now))
    }

    /// The `usual` lens, unless the camera goes with the robot.
    pub fn lens(&self, usual: Lens, scene: &Scene) -> Lens {
        let (Some(state), size) = (self.state(), robot_size(scene)) else { return usual };
        match *self.ride {
            Ride::Apart => usual,
            Ride::Following => usual.centred_on(state.position),
            Ride::OnBoard => {
                // Above the route's own line, which would otherwise fill the view.
                let height = match scene.ground_robot {
                    Some(robot) => 0.8 * robot.height,
                    None if scene.is_flown() => 0.4 * size,
                    None => 0.6 * drawn_height(scene),
                };
                usual.looking_from(
                    state.position.ground().at(state.position.z + height),
                    state.yaw,
                    10.0 * size,
                )
            }
        }
    }
}

/// About the robot's radius, or for a point what can be seen.
fn robot_size(scene: &Scene) -> f64 {
    Focus::Route.radius(scene).unwrap_or_default().max(scene.bounds.diagonal() / 2000.0)
}

fn steer(
    (mut actions, mut replaced): (MessageReader<Action>, MessageReader<SceneReplaced>),
    (document, focus): (Res<Document>, Res<Focus>),
    mut playback: ResMut<Playback>,
) {
    let is_another = replaced.read().filter(|new| !matches!(new.source, Source::Reload(..))).count() > 0;
    if is_another || document.scene().trajectory.is_none() {
        playback.set_if_neq(Playback { speed: playback.speed, ..default() });
    }
    for action in actions.read().filter(|_| plays_route(*focus, document.scene())) {
        let (now, end) = (playback.now, playback.end());
        match *action {
            Action::PlayOrPause if now < end => playback.playing = !playback.playing,
            Action::Restart | Action::PlayOrPause => (playback.now, playback.playing) = (0.0, true),
            Action::StepBy(steps) => playback.seek(now + STEP * steps as f64),
            Action::ToTheEnd => playback.seek(end),
            _ => {}
        }
    }
}

fn ride(
    (mut actions, mut replaced): (MessageReader<Action>, MessageReader<SceneReplaced>),
    document: Res<Document>,
    (mut ride, mut viewpoint): (ResMut<Ride>, ResMut<Viewpoint>),
) {
    if replaced.read().filter(|new| !new.keeps_look).count() > 0 {
        ride.set_if_neq(Ride::Apart);
    }
    for action in actions.read() {
        *ride = match *action {
            Action::Ride(wanted) if wanted != *ride => wanted,
            Action::Ride(_) | Action::FrameAll => Ride::Apart,
            Action::LookFrom(_) if *ride == Ride::OnBoard => Ride::Apart,
            _ => continue,
        };
        if *ride == Ride::Following {
            *viewpoint = close_by(*viewpoint, document.scene());
        }
    }
}

/// From the same side, and near enough to see the robot by.
pub(in crate::viewer) fn close_by(viewpoint: Viewpoint, scene: &Scene) -> Viewpoint {
    let (Viewpoint::Framing { projection, yaw, pitch }
    | Viewpoint::Free(Camera { projection, yaw, pitch, .. })) = viewpoint;
    let (centre, size) = (scene.bounds.centre(), scene.bounds.diagonal());
    let distance = (40.0 * robot_size(scene)).clamp(size / 50.0, size);
    let pitch = if projection == Projection::Perspective { pitch.max(35.0) } else { pitch };
    Viewpoint::Free(Camera { projection, target: (centre.x, centre.y, scene.ground), distance, yaw, pitch })
}

fn play(
    (routes, focus): (Routes, Res<Focus>),
    (time, run_to_end): (Res<Time<Real>>, Option<Res<RunToEnd>>),
    (mut playback, mut chart, mut activity): (ResMut<Playback>, ResMut<Chart>, ResMut<Activity>),
    mut was_running: Local<bool>,
) {
    let trajectory =
        routes.current().and_then(|route| route.trajectory.as_ref()).filter(|_| *focus == Focus::Route);
    let Some(duration) = trajectory.map(Trajectory::duration) else { return *was_running = false };
    if playback.end.is_none() && chart.kind == PlotKind::Options {
        chart.kind = PlotKind::Motion;
    }
    // A robot that had arrived stays at its goal when that is moved. A still picture has it at the start.
    let had_arrived = playback.end.is_some_and(|end| playback.now >= end && end > 0.0);
    let frame =
        if *was_running && playback.playing { time.delta().min(LONGEST_FRAME).as_secs_f64() } else { 0.0 };
    let now = if had_arrived { duration } else { (playback.now + playback.speed * frame).min(duration) };
    let playing = playback.playing && run_to_end.is_none();
    playback.set_if_neq(Playback { now, end: Some(duration), playing, ..*playback });
    *was_running = playback.is_running();
    activity.is_moving |= *was_running;
}
