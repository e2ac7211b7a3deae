//! Plan requests: a search for each, which grows a little in every frame.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::job::{Job, Work};
use super::world::{Worlds, publish};
use super::{
    Deadline, InWorld, Paused, PlanningError, PlanningStatus, PlanningWorld, WorldPassages, to_bevy,
};
use crate::error::{Error, Result};
use crate::passages::Passages;
use crate::planning::{Graph, Improvement, Optimum, Plan, Search};
use crate::routing::Path;
use crate::scene::{Scene, Settings};

/// The time allowed for a task to end its last step and report.
const HANDOVER: Duration = Duration::from_micros(400);
/// A search gets this much in each frame even when the budget is spent, so that none starves.
const LEAST_SLICE: Duration = Duration::from_micros(200);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(|removal: On<Remove, PlanRequest>, mut commands: Commands| {
        let mut entity = commands.entity(removal.entity);
        entity.try_remove::<(Tasks, PlanSearch, PlanProgress, BestPath, PlanResult, PlanningStatus, PlanningError)>();
    });
}

/// Asks for a search by one of the paper's planners. It starts again whenever this or its world changes.
///
/// An entity holds one request, of either kind.
#[derive(Component, Clone, Debug, PartialEq)]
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
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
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
pub struct BestPath(Path);

impl BestPath {
    /// Its corners, from the start to the goal.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.0.points.iter().copied().map(to_bevy)
    }
}

/// The result of a [`PlanRequest`], once its search has finished.
#[derive(Component, Clone, Debug, Deref)]
pub struct PlanResult(Plan);

/// A [`PlanRequest`]'s search. It is marked as changed when another takes its place, not as it grows.
#[derive(Component, Clone, Debug)]
pub struct PlanSearch {
    /// A search is not `Sync`.
    search: Arc<Mutex<Search>>,
    passages: Arc<Passages>,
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

    pub(crate) fn read<T>(&self, look: impl FnOnce(&Search) -> T) -> Option<T> {
        self.search.try_lock().ok().map(|search| look(&search))
    }
}

#[derive(Component, Default)]
pub(super) struct Tasks {
    preparing: Work<(PlanSearch, Report)>,
    /// One step can outlast many frames, so steps are taken off the main thread too.
    stepping: Option<Job<Report>>,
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
    fn of(search: &Search, known: usize) -> Result<Self> {
        let improvements = search.improvements()[known..].to_vec();
        Ok(Self {
            best: improvements.last().map(|best| BestPath(search.describe(&best.points))),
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
    tasks: &'static mut Tasks,
    status: &'static mut PlanningStatus,
    is_paused: Has<Paused>,
}

pub(super) fn prepare(
    mut requests: Query<PlanToPrepare, Without<PlanningWorld>>,
    worlds: Worlds,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for mut item in &mut requests {
        let (world, Tasks { preparing, stepping }) = (item.place.0, &mut *item.tasks);
        if item.request.is_changed() || item.place.is_changed() || worlds.has_changed(world) {
            preparing.invalidate();
        }
        let is_paused = item.is_paused || worlds.is_paused(world);
        if is_paused {
            preparing.pause();
        }
        let start = || {
            let (passages, request) =
                (worlds.passages(world).filter(|_| !is_paused)?, (*item.request).clone());
            Some(Job::start(move || begin(&passages?, &request)))
        };
        let (outcome, mut entity) =
            (preparing.advance(deadline.time_left(), start), commands.entity(item.entity));
        if outcome.is_some() {
            *stepping = None;
            entity.try_remove::<(BestPath, PlanResult)>();
        }
        let outcome =
            outcome.map(|begun| begun.map(|(search, report)| (search, report.deliver(&mut entity))));
        let is_current = preparing.is_current() && !worlds.is_outdated(world);
        publish(entity, outcome, is_current, &mut item.status);
    }
}

fn begin(world: &WorldPassages, request: &PlanRequest) -> Result<(PlanSearch, Report)> {
    request.settings.validate()?;
    let passages = world.detected(request.settings.detection())?;
    let (start, goal) = (Some(world.end(request.start)), Some(world.end(request.goal)));
    let scene = Scene { start, goal, ..passages.world.clone() };
    let search = Search::new(&scene, passages.clone(), &request.settings)?.recording();
    let mut report = Report::of(&search, 0)?;
    report.progress.optimum = search.optimum().cloned();
    Ok((PlanSearch { search: Arc::new(Mutex::new(search)), passages }, report))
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
        let limit = item.limit.map_or(usize::MAX, |limit| limit.0);
        // A search at its budget has only its conclusion left.
        let limit = if limit >= item.progress.sample_budget { usize::MAX } else { limit };
        let is_held = item.tasks.preparing.is_running() || worlds.is_paused(item.place.0);
        let mut patience = Duration::ZERO;
        if item.tasks.stepping.is_none() && item.progress.samples < limit && !is_held {
            patience = deadline.time_left() / sharing;
            let (search, known) = (item.search.search.clone(), item.progress.improvements.len());
            let slice = patience.saturating_sub(HANDOVER).max(LEAST_SLICE);
            item.tasks.stepping = Some(Job::start(move || advance(&search, known, limit, slice)));
        }
        let Some(outcome) = item.tasks.stepping.as_mut().and_then(|job| job.finish(patience)) else {
            continue;
        };
        item.tasks.stepping = None;
        let mut entity = commands.entity(item.entity);
        match outcome {
            Ok(report) => {
                let (new, all) = (report.deliver(&mut entity), &mut *item.progress);
                (all.samples, all.sample_budget, all.seconds) = (new.samples, new.sample_budget, new.seconds);
                all.improvements.extend(new.improvements);
            }
            Err(cause) => publish::<(PlanSearch, BestPath)>(entity, Some(Err(cause)), true, &mut item.status),
        }
    }
}

/// Takes at least one step.
fn advance(search: &Mutex<Search>, known: usize, limit: usize, slice: Duration) -> Result<Report> {
    let mut search = search.lock().map_err(|_| Error::Internal("the search has failed before".into()))?;
    let began = Instant::now();
    while search.step() && search.samples() < limit && began.elapsed() < slice {
        crate::interrupt::checkpoint();
    }
    Report::of(&search, known)
}
