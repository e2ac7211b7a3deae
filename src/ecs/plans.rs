//! Plan requests: a search for each, which grows a little in every frame.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::coordinates::WorldFrame;
use super::job::{Job, Work, is_still};
use super::world::{Basis, Epoch, Worlds, publish};
use super::{Deadline, InWorld, Paused, PlanningStatus, PlanningWorld, RouteRequest};
use crate::error::Result;
use crate::passages::Passages;
use crate::path::Path;
use crate::planning::{Graph, Improvement, Optimum, Plan, Search};
use crate::scene::{Scene, Settings};

/// The time allowed for a task to end its last step and report.
const HANDOVER: Duration = Duration::from_micros(400);
/// A search gets this much in each frame even when the budget is spent, so that none starves.
const LEAST_SLICE: Duration = Duration::from_micros(200);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(|removal: On<Remove, PlanRequest>, mut commands: Commands| {
        let mut entity = commands.entity(removal.entity);
        entity
            .try_remove::<(Tasks, PlanSearch, PlanProgress, BestPath, PlanResult)>()
            .queue_silenced(super::reset_status);
    });
}

/// Asks for a search by one of the paper's planners. It starts again whenever this or its world changes.
///
/// An entity holds one request, of either kind.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[require(PlanningStatus, Tasks)]
#[non_exhaustive]
pub struct PlanRequest {
    /// Where the path begins.
    pub start: DVec3,
    /// Where it ends.
    pub goal: DVec3,
    /// The planner, the objective and the rest.
    pub settings: Settings,
}

impl PlanRequest {
    /// The ends may be `Vec3`s or `DVec3`s.
    pub fn new(start: impl Into<DVec3>, goal: impl Into<DVec3>, settings: Settings) -> Self {
        Self { start: start.into(), goal: goal.into(), settings }
    }
}

/// Holds a [`PlanRequest`]'s search at this many samples. Raise it, or remove it, to go on.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, no_auto_register)]
pub struct SampleLimit(pub usize);

/// How far a [`PlanRequest`]'s search has come.
#[derive(Component, Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanProgress {
    /// How many valid vertices have been sampled.
    pub samples: usize,
    /// How many will be.
    pub sample_budget: usize,
    /// The time spent searching.
    pub seconds: f64,
    /// The cost history: each better path, in the order found.
    pub improvements: Vec<Improvement>,
    /// The best that any path can do, if that is known.
    pub optimum: Option<Optimum>,
}

/// The best path that a [`PlanRequest`]'s search has found so far.
#[derive(Component, Clone, Debug, Deref)]
pub struct BestPath(#[deref] Path, WorldFrame);

impl BestPath {
    /// Its corners, from the start to the goal.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.0.points.iter().map(|&point| self.1.to_bevy(point))
    }
}

/// The result of a [`PlanRequest`], once its search has finished.
#[derive(Component, Clone, Debug, Deref)]
pub struct PlanResult(Plan);

/// A [`PlanRequest`]'s search. It is marked as changed when another takes its place, not as it grows.
#[derive(Component, Clone, Debug)]
#[component(clone_behavior = Ignore)]
pub struct PlanSearch {
    /// A search is not `Sync`.
    search: Arc<Mutex<Search>>,
    passages: Arc<Passages>,
    pub(super) frame: WorldFrame,
}

impl PlanSearch {
    /// The gates and cells that its paths refer to.
    pub fn passages(&self) -> &Arc<Passages> {
        &self.passages
    }

    /// The tree or roadmap, built on each call. `None` while a step that has outlasted the frame holds the search.
    pub fn graph(&self) -> Option<Graph> {
        self.read(Search::graph)
    }

    /// What `look` makes of the search, without copying it. `None` as for [`PlanSearch::graph`].
    pub fn read<T>(&self, look: impl FnOnce(&Search) -> T) -> Option<T> {
        self.search.try_lock().ok().map(|search| look(&search))
    }
}

#[derive(Component, Default)]
pub(super) struct Tasks {
    preparing: Work<(PlanSearch, Report)>,
    /// One step can outlast many frames, so steps are taken off the main thread too.
    stepping: Option<Job<Option<Report>>>,
    /// When the step under way began.
    step_began: Option<Instant>,
    /// The world's epoch as last seen, and that of the passages that the latest search was begun on or found outdated.
    seen: Option<Epoch>,
    known: Epoch,
    /// What the last outcome stands for.
    status: PlanningStatus,
}

/// What a search has done since the last report.
struct Report {
    /// With only the new improvements.
    progress: PlanProgress,
    best: Option<BestPath>,
    result: Option<PlanResult>,
}

impl Report {
    /// `known` improvements have been reported before.
    fn of(search: &Search, known: usize, frame: WorldFrame) -> Result<Self> {
        let improvements = search.improvements()[known..].to_vec();
        Ok(Self {
            best: improvements.last().map(|best| BestPath(search.describe(&best.points), frame)),
            result: search.is_finished().then(|| search.plan()).transpose()?.map(PlanResult),
            progress: PlanProgress {
                samples: search.samples(),
                sample_budget: search.sample_budget(),
                seconds: search.seconds(),
                improvements,
                optimum: None,
            },
        })
    }

    /// Puts the path and the result on the entity, and gives back the rest.
    fn deliver(self, entity: &mut EntityCommands) -> PlanProgress {
        if let Some(best) = self.best {
            entity.try_insert(best);
        }
        if let Some(result) = self.result {
            entity.try_insert(result);
        }
        self.progress
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct PlanToPrepare {
    entity: Entity,
    request: Ref<'static, PlanRequest>,
    place: Ref<'static, InWorld>,
    search: Option<&'static PlanSearch>,
    tasks: &'static mut Tasks,
    status: &'static mut PlanningStatus,
    is_paused: Has<Paused>,
    is_disabled: Has<Disabled>,
    has_route: Has<RouteRequest>,
}

pub(super) fn prepare(
    mut requests: Query<PlanToPrepare, Without<PlanningWorld>>,
    worlds: Worlds,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for mut item in &mut requests {
        let (world, Tasks { preparing, stepping, step_began, seen, known, status }) =
            (item.place.0, &mut *item.tasks);
        let (epoch, is_new) = (worlds.epoch(world), seen.is_none() || item.place.is_changed());
        // A step that was ended half way leaves the search unfit to go on. Begun again, it comes to the same result.
        let is_spoilt =
            item.search.is_some_and(|search| search.search.is_poisoned()) && preparing.is_current();
        let is_another = item.request.is_changed() || worlds.has_moved(world) || is_spoilt;
        if is_new || (is_another && preparing.is_current() && *known == epoch) {
            *known = worlds.built(world);
        }
        if seen.replace(epoch) != Some(epoch) || is_new || is_another {
            preparing.invalidate();
        }
        let is_paused = item.is_paused || item.is_disabled || worlds.is_paused(world);
        if is_paused {
            preparing.pause();
            // A short step is left to finish, which keeps the search.
            stepping.take_if(|_| step_began.is_some_and(|began| is_still(began, 0)));
        }
        let start = || {
            let (basis, request) =
                (worlds.basis(world, *known).filter(|_| !is_paused)?, (*item.request).clone());
            *known = basis.epoch;
            let passages = basis.passages.as_ref().ok().map(|found| found.passages().clone());
            let work = move || begin(basis, &request);
            Some(match passages {
                Some(passages) => Job::start_with_gates(&passages, work),
                None => Job::start(work),
            })
        };
        let (outcome, mut entity) =
            (preparing.advance(deadline.time_left(), start), commands.entity(item.entity));
        if preparing.is_current() && *known != epoch {
            // It was begun on passages that the world has outgrown.
            preparing.invalidate();
        }
        if outcome.is_some() {
            *stepping = None;
            entity.try_remove::<(BestPath, PlanResult)>();
        }
        let outcome =
            outcome.map(|begun| begun.map(|(search, report)| (search, report.deliver(&mut entity))));
        *status = publish(entity, outcome).unwrap_or(*status);
        if !item.has_route {
            item.status.set_if_neq(if preparing.is_current() { *status } else { PlanningStatus::Outdated });
        }
    }
}

fn begin(basis: Basis, request: &PlanRequest) -> Result<(PlanSearch, Report)> {
    let (start, goal) = (Some(basis.end(request.start)), Some(basis.end(request.goal)));
    let (world, frame) = (basis.passages?, basis.frame);
    request.settings.validate()?;
    let passages = world.detected(request.settings.detection())?;
    let scene = Scene { start, goal, ..Scene::clone(&passages.world) };
    let search = Search::new(&scene, passages.clone(), &request.settings)?.recording();
    let mut report = Report::of(&search, 0, frame)?;
    report.progress.optimum = search.optimum().cloned();
    Ok((PlanSearch { search: Arc::new(Mutex::new(search)), passages, frame }, report))
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct PlanToStep {
    entity: Entity,
    place: &'static InWorld,
    search: &'static PlanSearch,
    limit: Option<&'static SampleLimit>,
    progress: &'static mut PlanProgress,
    tasks: &'static mut Tasks,
    status: &'static mut PlanningStatus,
}

type Growing = (Without<PlanResult>, Without<Paused>, Without<PlanningWorld>);

pub(super) fn step(
    mut requests: Query<PlanToStep, Growing>,
    worlds: Worlds,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    let mut sharing = requests.iter().len() as u32 + 1;
    for mut item in &mut requests {
        sharing -= 1;
        if worlds.is_paused(item.place.0) {
            continue;
        }
        let limit = item.limit.map_or(usize::MAX, |limit| limit.0);
        // A search at its budget has only its conclusion left.
        let limit = if limit >= item.progress.sample_budget { usize::MAX } else { limit };
        let (tasks, mut patience) = (&mut *item.tasks, Duration::ZERO);
        if tasks.stepping.is_none() && item.progress.samples < limit && !tasks.preparing.is_running() {
            patience = deadline.time_left() / sharing;
            let (search, known) = (item.search.clone(), item.progress.improvements.len());
            let slice = patience.saturating_sub(HANDOVER).max(LEAST_SLICE);
            tasks.stepping = Some(Job::start(move || advance(&search, known, limit, slice)));
            tasks.step_began = Some(Instant::now());
        }
        let Some(outcome) = tasks.stepping.as_mut().and_then(|job| job.finish(patience)) else {
            continue;
        };
        tasks.stepping = None;
        let mut entity = commands.entity(item.entity);
        match outcome {
            Ok(None) => {}
            Ok(Some(report)) => {
                let (new, all) = (report.deliver(&mut entity), &mut *item.progress);
                (all.samples, all.sample_budget, all.seconds) = (new.samples, new.sample_budget, new.seconds);
                all.improvements.extend(new.improvements);
            }
            Err(cause) => {
                publish::<(PlanSearch, BestPath)>(entity, Some(Err(cause)));
                (tasks.status, *item.status) = (PlanningStatus::Failed, PlanningStatus::Failed);
            }
        }
    }
}

/// Takes at least one step, unless it is at the limit. `None` if an earlier step was ended half way.
fn advance(plan: &PlanSearch, known: usize, limit: usize, slice: Duration) -> Result<Option<Report>> {
    let began = Instant::now();
    loop {
        // Outside the lock, so that ending the work between two steps spoils nothing.
        crate::interrupt::checkpoint();
        let Ok(mut search) = plan.search.lock() else { return Ok(None) };
        if search.samples() >= limit || !search.step() || began.elapsed() >= slice {
            return Report::of(&search, known, plan.frame).map(Some);
        }
    }
}
