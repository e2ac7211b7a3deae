//! Route requests, which are answered in batches from their world's router.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, TaskPool};

use super::coordinates::Hierarchy;
use super::current_route::{CurrentRoute, Progress};
use super::follow::Following;
use super::job::{Job, is_still};
use super::world::{Basis, Epoch, Worlds, publish};
use super::{Deadline, InWorld, Paused, PlanningStatus, PlanningWorld};
use crate::error::{Error, Result};
use crate::geometry::twist::bearing;
use crate::routing::Route;
use crate::scene::{RouteSettings, Stop, TrajectorySettings, Vehicle};
use crate::trajectory::RobotState;

/// A batch hands in what it has after this long: about half a frame, which leaves the pool time for a rebuild.
const BATCH_TIME: Duration = Duration::from_millis(8);
/// More requests than a batch can usually answer in that time.
const BATCH_SIZE: usize = 1024;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(|removal: On<Remove, RouteRequest>, mut commands: Commands| {
        commands
            .entity(removal.entity)
            .try_remove::<(RouteState, CurrentRoute)>()
            .queue_silenced(super::reset_status);
    });
}

/// Asks for a route. It is answered again whenever this changes, or its world does in a way that can affect it, but
/// not merely because its entity moves.
///
/// An entity holds one request, of either kind.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[require(PlanningStatus, RouteState, Transform)]
#[non_exhaustive]
pub struct RouteRequest {
    /// Where the route begins. `None` is wherever the entity stands at the time.
    pub start: Option<DVec3>,
    /// Where it ends.
    pub goal: DVec3,
    /// The places to pass on the way, in order. While the request stays as it is, an agent that follows
    /// [`CurrentRoute::ahead_of`] passes each once. Otherwise remove each when it has been passed, or a new answer goes
    /// back to it.
    pub stops: Vec<RouteStop>,
    /// The robot's radius and margin, and the rest.
    pub settings: RouteSettings,
    /// Whether a new answer keeps to the way of the last, unless that is blocked or clearly worse. It does by default,
    /// so that an agent does not waver between two doors.
    pub keeps_way: bool,
    /// If the robot has an outline or a turning radius. The x of its footprint is its entity's forward, which is -z.
    #[reflect(default)]
    pub vehicle: Option<Vehicle>,
    /// Its heading at the start, in radians about the world's y axis, from its +x. With `None`, a vehicle that begins
    /// where its entity stands faces as that does, and one with a fixed start may face any way.
    #[reflect(default)]
    pub start_yaw: Option<f64>,
    /// Its heading at the goal. With `None`, any will do.
    #[reflect(default)]
    pub goal_yaw: Option<f64>,
    /// With these, the answer has a [`trajectory`](Route::trajectory). Their vectors are in the library's coordinates.
    #[reflect(default)]
    pub trajectory: Option<TrajectorySettings>,
}

/// A place that a [`RouteRequest`] passes on its way.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(no_auto_register)]
#[non_exhaustive]
pub struct RouteStop {
    /// Where it is.
    pub at: DVec3,
    /// Whether its y is left to the route.
    pub is_at_any_height: bool,
    /// A vehicle's heading there. With `None`, any will do.
    #[reflect(default)]
    pub yaw: Option<f64>,
}

/// A scene's stop, in a world with no `Transform`.
impl From<Stop> for RouteStop {
    fn from(Stop { at, z, yaw }: Stop) -> Self {
        Self { at: super::to_bevy_exactly(at.at(z.unwrap_or_default())), is_at_any_height: z.is_none(), yaw }
    }
}

impl RouteRequest {
    /// From where the entity stands. The goal may be a `Vec3` or a `DVec3`.
    pub fn to(goal: impl Into<DVec3>, settings: RouteSettings) -> Self {
        let (vehicle, start_yaw, goal_yaw) = default();
        Self {
            start: None,
            goal: goal.into(),
            stops: Vec::new(),
            settings,
            keeps_way: true,
            vehicle,
            start_yaw,
            goal_yaw,
            trajectory: None,
        }
    }

    /// Between two fixed ends.
    pub fn between(start: impl Into<DVec3>, goal: impl Into<DVec3>, settings: RouteSettings) -> Self {
        Self { start: Some(start.into()), ..Self::to(goal, settings) }
    }

    /// The same request for a vehicle, which arrives facing `goal_yaw` if one is given.
    #[must_use]
    pub fn driving(self, vehicle: Vehicle, goal_yaw: Option<f64>) -> Self {
        Self { vehicle: Some(vehicle), goal_yaw, ..self }
    }

    /// The same request with a trajectory, which [`FollowTrajectory`](super::FollowTrajectory) can follow.
    #[must_use]
    pub fn timed(self, limits: TrajectorySettings) -> Self {
        Self { trajectory: Some(limits), ..self }
    }

    /// The same request with one more stop, which may be a `Vec3` or a `DVec3`.
    #[must_use]
    pub fn via(mut self, stop: impl Into<DVec3>) -> Self {
        self.stops.push(RouteStop { at: stop.into(), is_at_any_height: false, yaw: None });
        self
    }

    /// Like [`RouteRequest::via`], for a stop that is passed in flight at whatever height suits the route. On floors it
    /// is on the lowest that the start leads to.
    #[must_use]
    pub fn over(mut self, stop: impl Into<DVec3>) -> Self {
        self.stops.push(RouteStop { at: stop.into(), is_at_any_height: true, yaw: None });
        self
    }

    pub(super) fn ends(&self, entity: Entity, hierarchy: &Hierarchy) -> [DVec3; 2] {
        [self.start.unwrap_or_else(|| hierarchy.global(entity).translation), self.goal]
    }
}

/// What a request has been answered for, and its place in the queue.
#[derive(Component, Default)]
pub(super) struct RouteState {
    /// The request's own epoch, and that of its world as last seen.
    asked: Epochs,
    /// The same for the last answer, and the status that it stands for.
    answered: Option<(Epochs, PlanningStatus)>,
    /// The epoch of the passages that it last had, or found outdated. Only later ones are worth an answer.
    known: Epoch,
    /// The frame since which it has waited. A changed request has 0, and so goes before those that have a route to
    /// follow meanwhile.
    waiting_since: u64,
    /// When it or its world last changed.
    changed: Option<Instant>,
    /// How many of its batches in a row were dropped.
    dropped: u32,
    progress: Arc<Progress>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Epochs {
    request: Epoch,
    world: Epoch,
}

impl RouteState {
    fn status(&self) -> PlanningStatus {
        self.answered
            .filter(|(epochs, _)| *epochs == self.asked)
            .map_or(PlanningStatus::Outdated, |(_, status)| status)
    }

    /// As if the request had changed, but with the stops that have been passed. It does nothing while an answer is due.
    pub fn ask_again(&mut self) {
        if self.status() != PlanningStatus::Outdated {
            self.asked.request = Epoch::next();
        }
    }

    /// Whether a batch with these epochs is working on a question that is no longer asked.
    fn has_overtaken(&self, epochs: Epochs) -> bool {
        epochs != self.asked && self.changed.is_some_and(|changed| is_still(changed, self.dropped))
    }
}

struct Question {
    basis: Basis,
    request: RouteRequest,
    ends: [DVec3; 2],
    /// The forward of a robot that begins where its entity stands.
    forward: Option<DVec3>,
    /// The state of a follower that is on the move, and its clock.
    handover: Option<(RobotState, f64)>,
    previous: Option<CurrentRoute>,
    /// The world's epoch when `previous` was the answer to this same request.
    previous_epoch: Option<Epoch>,
    progress: Arc<Progress>,
    /// How many of the first stops are behind an agent whose route begins where it stands.
    left_out: usize,
}

enum Answer {
    New(Result<CurrentRoute>),
    /// The previous route, which the changes have not touched, with the latest router.
    Same(CurrentRoute),
}

impl Question {
    fn answer(self) -> Answer {
        self.untouched().map_or_else(|| Answer::New(self.search()), Answer::Same)
    }

    fn untouched(&self) -> Option<CurrentRoute> {
        let passages = self.basis.passages.as_ref().ok()?;
        let (changes, router) = (passages.changes_since(self.previous_epoch?)?, passages.router().ok()?);
        let previous = self.previous.as_ref()?;
        let (route, progress) = (Arc::new(router.carried_over(previous, changes)?), self.progress.clone());
        Some(CurrentRoute {
            route,
            router,
            frame: self.basis.frame,
            progress,
            left_out: previous.left_out,
            takes_over: None,
        })
    }

    fn search(self) -> Result<CurrentRoute> {
        let ([start, goal], settings) = (self.ends.map(|end| self.basis.end(end)), &self.request.settings);
        let yaw = self
            .forward
            .map(|forward| bearing((self.basis.frame.to_world(self.ends[0] + forward) - start).ground()));
        let stop = |stop: &RouteStop| {
            let at = self.basis.end(stop.at);
            Stop { yaw: stop.yaw, ..if stop.is_at_any_height { Stop::new(at.ground()) } else { at.into() } }
        };
        let stops: Vec<_> = self.request.stops.iter().skip(self.left_out).map(stop).collect();
        let is_driven =
            self.request.vehicle.is_some() || self.request.start_yaw.or(self.request.goal_yaw).is_some();
        let facing = match self.handover {
            Some((state, _)) => is_driven.then_some(state.yaw),
            None => self.request.start_yaw.or(yaw.filter(|_| self.request.vehicle.is_some())),
        };
        let (router, vehicle) = (self.basis.passages?.router()?, self.request.vehicle.as_ref());
        // A follower's `Transform` has only single precision.
        let start = self.handover.map_or(start, |(state, _)| router.space().as_given(state.position));
        let ends =
            [(start, facing), (goal, self.request.goal_yaw)].map(|(at, yaw)| Stop { yaw, ..at.into() });
        let is_for_same_robot = |previous: &&Route| match &previous.driving {
            Some(old) => {
                vehicle.is_none_or(|new| *new == old.vehicle)
                    && previous.settings == old.vehicle.settings(settings)
            }
            None => previous.settings == *settings,
        };
        let previous = self.previous.as_deref().filter(|_| self.request.keeps_way).filter(is_for_same_robot);
        let mut route = router.answer(vehicle, ends, &stops, settings, previous)?;
        if let Some(mut limits) = self.request.trajectory {
            let moving = self.handover.map(|(state, _)| state);
            if let Some(state) = moving {
                limits.start_velocity = Some(state.velocity);
                limits.start_accel = route.driving.is_none().then_some(state.acceleration);
            }
            if router.space().world.is_flown() && limits.hold_yaw.is_none() {
                limits.first_yaw = moving.map(|state| state.yaw).or(limits.first_yaw).or(yaw);
            }
            route = router.with_trajectory(&route, &limits)?;
        }
        let (route, frame, takes_over) =
            (Arc::new(route.measured_from(0.0)), self.basis.frame, self.handover.map(|own| own.1));
        Ok(CurrentRoute {
            route,
            router,
            frame,
            progress: self.progress,
            left_out: self.left_out,
            takes_over,
        })
    }
}

struct Batch {
    /// Each request, and what it is being answered for.
    asked: Vec<(Entity, Epochs)>,
    /// Answers for as many of the first requests as there was time for.
    job: Job<Vec<Answer>>,
}

#[derive(Default)]
pub(super) struct Queue {
    frame: u64,
    batches: Vec<Batch>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct RouteToAnswer {
    entity: Entity,
    request: Ref<'static, RouteRequest>,
    place: Ref<'static, InWorld>,
    route: Option<&'static mut CurrentRoute>,
    state: &'static mut RouteState,
    following: Option<&'static Following>,
    status: &'static mut PlanningStatus,
    is_paused: Has<Paused>,
    is_disabled: Has<Disabled>,
}

impl RouteToAnswerReadOnlyItem<'_, '_> {
    fn is_held(&self, worlds: &Worlds) -> bool {
        self.is_paused || self.is_disabled || worlds.is_paused(self.place.0)
    }
}

type Requests<'w, 's> = Query<'w, 's, RouteToAnswer, Without<PlanningWorld>>;

pub(super) fn answer(
    mut requests: Requests,
    (worlds, hierarchy): (Worlds, Hierarchy),
    deadline: Res<Deadline>,
    mut queue: Local<Queue>,
    mut commands: Commands,
) {
    queue.frame += 1;
    let (frame, now) = (queue.frame, Some(Instant::now()));
    for mut item in &mut requests {
        let (world, is_new) = (item.place.0, item.state.changed.is_none());
        let state = &mut *item.state;
        if item.request.is_changed() {
            std::mem::take(&mut state.progress).supersede();
        }
        if is_new || item.request.is_changed() || item.place.is_changed() || worlds.has_moved(world) {
            // A request that changes in every frame must not keep waiting for the next passages.
            if state.status() != PlanningStatus::Outdated || is_new || item.place.is_changed() {
                state.known = worlds.built(world);
            }
            (state.asked.request, state.waiting_since, state.changed) = (Epoch::next(), 0, now);
        }
        if std::mem::replace(&mut state.asked.world, worlds.epoch(world)) != state.asked.world {
            state.changed = now;
        }
        item.status.set_if_neq(state.status());
    }
    queue
        .batches
        .retain_mut(|batch| !batch.settle(Duration::ZERO, frame, &mut requests, &worlds, &mut commands));

    let threads = AsyncComputeTaskPool::get_or_init(TaskPool::default).thread_num().max(1);
    let idle_threads = threads - queue.batches.len();
    if idle_threads == 0 {
        return;
    }
    let busy: EntityHashSet =
        queue.batches.iter().flat_map(|batch| &batch.asked).map(|asked| asked.0).collect();
    let is_due = |item: &RouteToAnswerReadOnlyItem| {
        item.state.status() == PlanningStatus::Outdated
            && !busy.contains(&item.entity)
            && !item.is_held(&worlds)
    };
    let mut due: Vec<_> = requests.iter().filter(is_due).collect();
    due.sort_by_key(|item| item.state.waiting_since);
    let ask = |item: RouteToAnswerReadOnlyItem| {
        let basis = worlds.basis(item.place.0, item.state.known)?;
        let epochs = Epochs { world: basis.epoch, ..item.state.asked };
        let answered = item.state.answered.filter(|&(_, status)| status == PlanningStatus::Ready);
        let answered = answered.map(|(epochs, _)| epochs);
        let handover = item.following.and_then(Following::handover).filter(|_| item.request.start.is_none());
        let question = Question {
            basis,
            request: (*item.request).clone(),
            ends: item.request.ends(item.entity, &hierarchy),
            forward: item
                .request
                .start
                .is_none()
                .then(|| hierarchy.global(item.entity).transform_vector3(DVec3::NEG_Z)),
            handover,
            previous: item.route.cloned(),
            previous_epoch: answered.filter(|old| old.request == epochs.request).map(|old| old.world),
            progress: item.state.progress.clone(),
            left_out: item.request.start.map_or(item.state.progress.stops_passed(), |_| 0),
        };
        Some(((item.entity, epochs), question))
    };
    let mut shares: Vec<(Vec<_>, Vec<_>)> = (0..idle_threads).map(|_| default()).collect();
    for (index, asked) in due.into_iter().filter_map(ask).take(idle_threads * BATCH_SIZE).enumerate() {
        shares[index % idle_threads].extend([asked]);
    }
    shares.retain(|(asked, _)| !asked.is_empty());
    let begun: Vec<_> = shares.into_iter().map(|(asked, questions)| Batch::start(asked, questions)).collect();
    for mut batch in begun {
        if !batch.settle(deadline.time_left(), frame, &mut requests, &worlds, &mut commands) {
            queue.batches.push(batch);
        }
    }
}

impl Batch {
    fn start(asked: Vec<(Entity, Epochs)>, questions: Vec<Question>) -> Self {
        let job = Job::start(move || {
            let (began, mut answers) = (Instant::now(), Vec::new());
            for question in questions {
                crate::interrupt::checkpoint();
                answers.push(question.answer());
                if began.elapsed() > BATCH_TIME {
                    break;
                }
            }
            Ok(answers)
        });
        Self { asked, job }
    }

    /// Hands out the answers if they come within `patience`. Whether the batch is over, which it also is when nobody
    /// wants its answers.
    fn settle(
        &mut self,
        patience: Duration,
        frame: u64,
        requests: &mut Requests,
        worlds: &Worlds,
        commands: &mut Commands,
    ) -> bool {
        let is_wanted = |&(entity, epochs): &(Entity, Epochs)| {
            requests.get(entity).is_ok_and(|item| !item.is_held(worlds) && !item.state.has_overtaken(epochs))
        };
        let answers = match self.asked.iter().any(is_wanted).then(|| self.job.finish(patience)) {
            Some(None) => return false,
            Some(Some(Ok(answers))) => answers,
            Some(Some(Err(fault))) => {
                self.asked.iter().map(|_| Answer::New(Err(Error::Invalid(fault.to_string())))).collect()
            }
            None => Vec::new(),
        };
        let mut answers = answers.into_iter();
        for &(entity, epochs) in &self.asked {
            let answer =
                answers.next().filter(|_| requests.get(entity).is_ok_and(|item| !item.is_held(worlds)));
            let Ok(mut item) = requests.get_mut(entity) else { continue };
            let state = &mut *item.state;
            let status = match (answer, item.route.as_mut()) {
                (Some(Answer::Same(route)), Some(current)) => {
                    *current.bypass_change_detection() = route;
                    Some(PlanningStatus::Ready)
                }
                (Some(Answer::Same(route)), None) => publish(commands.entity(entity), Some(Ok(route))),
                (Some(Answer::New(outcome)), current) => {
                    // The next question may be put before the command has run, and must start from this answer.
                    if let Some((current, route)) = current.zip(outcome.as_ref().ok()) {
                        **current = route.clone();
                    }
                    publish(commands.entity(entity), Some(outcome))
                }
                (None, _) => None,
            };
            let Some(status) = status else {
                state.dropped += u32::from(state.has_overtaken(epochs));
                continue;
            };
            (state.answered, state.known, state.dropped) = (Some((epochs, status)), epochs.world, 0);
            state.waiting_since = if epochs.request == state.asked.request { frame } else { 0 };
            item.status.set_if_neq(state.status());
        }
        true
    }
}
