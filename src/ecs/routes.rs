//! Route requests, which are answered in batches from their world's router.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, TaskPool};

use super::job::{Job, is_still};
use super::world::{Worlds, publish};
use super::{
    Deadline, InWorld, Paused, PlanningError, PlanningStatus, PlanningWorld, WorldPassages, from_bevy,
    to_bevy,
};
use crate::error::{Error, Result};
use crate::routing::{Route, Router};
use crate::scene::{RouteSettings, Stop};

/// A batch hands in what it has after this long: about half a frame, which leaves the pool time for a rebuild.
const BATCH_TIME: Duration = Duration::from_millis(8);
/// More requests than a batch can usually answer in that time.
const BATCH_SIZE: usize = 256;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(|removal: On<Remove, RouteRequest>, mut commands: Commands| {
        commands.entity(removal.entity).try_remove::<(Turn, CurrentRoute, PlanningStatus, PlanningError)>();
    });
}

/// Asks for a route. It is answered again whenever this or its world changes, but not merely because its entity moves.
///
/// An entity holds one request, of either kind.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(PlanningStatus, Turn, Transform)]
#[non_exhaustive]
pub struct RouteRequest {
    /// Where the route begins. `None` is wherever the entity stands at the time.
    pub start: Option<DVec3>,
    /// Where it ends.
    pub goal: DVec3,
    /// The places to pass on the way, in the library's coordinates.
    pub stops: Vec<Stop>,
    /// The robot's radius and margin, and the rest.
    pub settings: RouteSettings,
    /// Whether a new answer keeps to the way of the last, unless that is blocked or clearly worse. It does by default,
    /// so that an agent does not waver between two doors.
    pub keeps_way: bool,
}

impl RouteRequest {
    /// From where the entity stands. The goal may be a `Vec3` or a `DVec3`.
    pub fn to(goal: impl Into<DVec3>, settings: RouteSettings) -> Self {
        Self { start: None, goal: goal.into(), stops: Vec::new(), settings, keeps_way: true }
    }

    /// Between two fixed ends.
    pub fn between(start: impl Into<DVec3>, goal: impl Into<DVec3>, settings: RouteSettings) -> Self {
        Self { start: Some(start.into()), ..Self::to(goal, settings) }
    }

    pub(super) fn ends(&self, entity: Entity, transforms: &TransformHelper) -> [DVec3; 2] {
        let standing =
            || transforms.compute_global_transform(entity).unwrap_or_default().translation().into();
        [self.start.unwrap_or_else(standing), self.goal]
    }
}

/// The latest answer to a [`RouteRequest`]. If the goal cannot be reached, it has no path, and its notes say why.
#[derive(Component, Clone, Debug)]
pub struct CurrentRoute(Arc<Route>, Arc<Router>);

impl std::ops::Deref for CurrentRoute {
    type Target = Route;

    fn deref(&self) -> &Route {
        &self.0
    }
}

impl CurrentRoute {
    /// The router that gave it, whose passages its crossings refer to. The world may have a newer one.
    pub fn router(&self) -> &Arc<Router> {
        &self.1
    }

    /// Its corners, from the start to the goal; none if there is no way.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.0.path.iter().flat_map(|path| &path.points).copied().map(to_bevy)
    }

    /// The point `distance` further along the route than its point nearest to `position`, or the goal if that is
    /// sooner. `None` if there is no way. In a planar world its y is 0.
    ///
    /// An agent that moves there in each frame follows the route, and carries on when a new one arrives.
    pub fn ahead_of(&self, position: Vec3, distance: f32) -> Option<Vec3> {
        let path = self.0.path.as_ref()?;
        Some(to_bevy(path.position_at(path.distance_to_nearest(from_bevy(position)) + f64::from(distance))))
    }
}

/// A request's place in the queue.
#[derive(Component, Default)]
pub(super) struct Turn {
    /// The frame since which it has needed an answer that no batch is working on. A changed request has 0, and so goes
    /// before those that have a route to follow meanwhile.
    due: Option<u64>,
    is_in_batch: bool,
    /// When it or its world last changed.
    changed: Option<Instant>,
    /// How many of its batches in a row were dropped.
    dropped: u32,
}

impl Turn {
    /// Whether a batch is working on a question that is no longer asked.
    fn is_overtaken(&self) -> bool {
        self.due.is_some() && self.changed.is_some_and(|changed| is_still(changed, self.dropped))
    }
}

struct Question {
    passages: Result<WorldPassages>,
    ends: [DVec3; 2],
    stops: Vec<Stop>,
    settings: RouteSettings,
    previous: Option<CurrentRoute>,
}

impl Question {
    fn answer(self) -> Result<CurrentRoute> {
        let passages = self.passages?;
        let (router, [start, goal]) = (passages.router()?, self.ends.map(|end| passages.end(end)));
        let route = match &self.previous {
            Some(previous) => router.reroute_via(start, &self.stops, goal, &self.settings, previous),
            None => router.route_via(start, &self.stops, goal, &self.settings),
        };
        Ok(CurrentRoute(Arc::new(route?), router))
    }
}

/// A request in a batch, and since when it was due.
struct Ticket {
    entity: Entity,
    due: u64,
}

struct Batch {
    tickets: Vec<Ticket>,
    /// Answers for as many of the first tickets as there was time for.
    job: Job<Vec<Result<CurrentRoute>>>,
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
    route: Option<&'static CurrentRoute>,
    turn: &'static mut Turn,
    status: &'static mut PlanningStatus,
    is_paused: Has<Paused>,
}

type Requests<'w, 's> = Query<'w, 's, RouteToAnswer, Without<PlanningWorld>>;

pub(super) fn answer(
    mut requests: Requests,
    (worlds, transforms): (Worlds, TransformHelper),
    deadline: Res<Deadline>,
    mut queue: Local<Queue>,
    mut commands: Commands,
) {
    queue.frame += 1;
    let now = Some(Instant::now());
    for mut item in &mut requests {
        if item.request.is_changed() || item.place.is_changed() {
            (item.turn.due, item.turn.changed) = (Some(0), now);
        } else if worlds.has_changed(item.place.0) {
            (item.turn.due, item.turn.changed) = (item.turn.due.or(Some(queue.frame)), now);
        }
        if item.turn.due.is_some() {
            item.status.set_if_neq(PlanningStatus::Outdated);
        }
    }
    queue.batches.retain_mut(|batch| !batch.settle(Duration::ZERO, &mut requests, &worlds, &mut commands));

    let idle_threads =
        AsyncComputeTaskPool::get_or_init(TaskPool::default).thread_num().max(1) - queue.batches.len();
    let mut due: Vec<_> = requests
        .iter()
        .filter(|item| !item.turn.is_in_batch && !item.is_paused && !worlds.is_paused(item.place.0))
        .filter_map(|item| Some(Ticket { entity: item.entity, due: item.turn.due? }))
        .collect();
    due.sort_by_key(|ticket| ticket.due);
    let mut shares: Vec<(Vec<_>, Vec<_>)> = (0..idle_threads).map(|_| default()).collect();
    let mut ask = |ticket: Ticket| {
        let mut item = requests.get_mut(ticket.entity).ok()?;
        let passages = worlds.passages(item.place.0)?;
        let (ends, settings) = (item.request.ends(item.entity, &transforms), item.request.settings);
        let previous =
            item.route.filter(|route| item.request.keeps_way && route.settings == settings).cloned();
        (item.turn.due, item.turn.is_in_batch) = (None, true);
        Some((ticket, Question { passages, ends, stops: item.request.stops.clone(), settings, previous }))
    };
    for (index, asked) in due.into_iter().filter_map(&mut ask).take(idle_threads * BATCH_SIZE).enumerate() {
        shares[index % idle_threads].extend([asked]);
    }
    shares.retain(|(tickets, _)| !tickets.is_empty());
    let begun: Vec<_> =
        shares.into_iter().map(|(tickets, questions)| Batch::start(tickets, questions)).collect();
    for mut batch in begun {
        if !batch.settle(deadline.time_left(), &mut requests, &worlds, &mut commands) {
            queue.batches.push(batch);
        }
    }
}

impl Batch {
    fn start(tickets: Vec<Ticket>, questions: Vec<Question>) -> Self {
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
        Self { tickets, job }
    }

    /// Hands out the answers if they come within `patience`, and puts the rest back in the queue. Whether the batch is
    /// over, which it also is when nobody wants its answers.
    fn settle(
        &mut self,
        patience: Duration,
        requests: &mut Requests,
        worlds: &Worlds,
        commands: &mut Commands,
    ) -> bool {
        let is_wanted = |ticket: &Ticket| {
            requests.get(ticket.entity).is_ok_and(|item| {
                !item.is_paused && !worlds.is_paused(item.place.0) && !item.turn.is_overtaken()
            })
        };
        let answers = match self.tickets.iter().any(is_wanted).then(|| self.job.finish(patience)) {
            Some(None) => return false,
            Some(Some(Ok(answers))) => answers,
            Some(Some(Err(fault))) => {
                self.tickets.iter().map(|_| Err(Error::Invalid(fault.to_string()))).collect()
            }
            None => Vec::new(),
        };
        let mut answers = answers.into_iter();
        for ticket in &self.tickets {
            let answer = answers.next();
            let Ok(mut item) = requests.get_mut(ticket.entity) else { continue };
            item.turn.is_in_batch = false;
            item.turn.dropped =
                if answer.is_some() { 0 } else { item.turn.dropped + u32::from(item.turn.is_overtaken()) };
            if answer.is_none() {
                item.turn.due = Some(item.turn.due.map_or(ticket.due, |due| due.min(ticket.due)));
            }
            let is_current = item.turn.due.is_none() && !worlds.is_outdated(item.place.0);
            publish(commands.entity(ticket.entity), answer, is_current, &mut item.status);
        }
        true
    }
}
