//! One planner at work, and its result at the moment that the timeline shows.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::job::Job;
use crate::error::Result;
use crate::geometry::Position;
use crate::passages::{Clearance, Passages};
use crate::planning::{Gap, Improvement, Optimum, Plan, Search};
use crate::routing::{Path, Status};
use crate::scene::{Scene, Settings};

/// The time allowed for a thread to end its last step and hand the search back.
const HANDOVER: Duration = Duration::from_micros(400);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Moment {
    /// The exact optimum, standing in for the search during a drag.
    Preview,
    /// After this many improvements.
    After(usize),
    Final,
}

pub(in crate::viewer) struct Outcome {
    moment: Moment,
    pub path: Option<Path>,
    pub refined: Option<Path>,
    pub gap: Option<Gap>,
    clearances: OnceLock<Vec<[f64; 2]>>,
}

impl Outcome {
    fn new(moment: Moment, path: Option<Path>, refined: Option<Path>, gap: Option<Gap>) -> Arc<Self> {
        Arc::new(Self { moment, path, refined, gap, clearances: OnceLock::new() })
    }

    /// Distance along the path and clearance there.
    pub fn clearances(&self, clearance: &Clearance) -> &[[f64; 2]] {
        self.clearances.get_or_init(|| {
            let Some(path) = &self.path else { return Vec::new() };
            let mut distances: Vec<f64> =
                (0..=300).map(|step| path.length * f64::from(step) / 300.0).collect();
            // The least clearance is often at a corner.
            distances.extend(path.points.windows(2).scan(0.0, |so_far, pair| {
                *so_far += pair[0].distance(pair[1]);
                Some(*so_far)
            }));
            distances.sort_by(f64::total_cmp);
            distances.into_iter().map(|along| [along, clearance.at(position_along(path, along))]).collect()
        })
    }
}

pub(in crate::viewer) fn position_along(path: &Path, mut distance: f64) -> Position {
    for pair in path.points.windows(2) {
        let length = pair[0].distance(pair[1]);
        if distance < length {
            return pair[0].lerp(pair[1], distance.max(0.0) / length);
        }
        distance -= length;
    }
    path.points.last().copied().unwrap_or_default()
}

/// How far a search has come, for the panels to read even while the search is away.
#[derive(Default)]
pub(in crate::viewer) struct Record {
    pub samples: usize,
    pub budget: usize,
    pub seconds: f64,
    pub improvements: Vec<Improvement>,
    pub optimum: Option<Optimum>,
    pub is_finished: bool,
}

pub(in crate::viewer) struct Run {
    pub settings: Settings,
    /// Tells this search from every other for as long as a copy is held.
    pub identity: Arc<()>,
    pub passages: Option<Arc<Passages>>,
    /// Missing while it is away.
    pub search: Option<Search>,
    /// The search at work on another thread, and its result if it finishes. One step can outlast many frames.
    away: Option<Job<(Search, Option<Result<Plan>>)>>,
    pub record: Option<Record>,
    /// Why there is no search or no result.
    pub error: Option<String>,
    /// The result, once the search has finished.
    pub plan: Option<Plan>,
    pub outcome: Arc<Outcome>,
}

impl Run {
    /// A run that has not been set up, because a drag leaves no time for it.
    pub(super) fn waiting(settings: Settings) -> Self {
        let outcome = Outcome::new(Moment::After(0), None, None, None);
        let (identity, passages, search, away, record, error, plan) = Default::default();
        Self { settings, identity, passages, search, away, record, error, plan, outcome }
    }

    /// `concludes` takes the result of a search that needs no samples at once.
    pub(super) fn new(
        scene: &Scene,
        passages: Result<Arc<Passages>, String>,
        settings: Settings,
        concludes: bool,
    ) -> Self {
        let mut run = Self::waiting(settings);
        run.passages = passages.clone().ok();
        match passages
            .and_then(|found| Search::new(scene, found, &run.settings).map_err(|why| why.to_string()))
        {
            Ok(search) => {
                let plan = (concludes && search.is_finished()).then(|| search.plan());
                run.receive(search.recording(), plan);
            }
            Err(cause) => run.error = Some(cause),
        }
        run
    }

    fn receive(&mut self, search: Search, plan: Option<Result<Plan>>) {
        let record = self
            .record
            .get_or_insert_with(|| Record { optimum: search.optimum().cloned(), ..Record::default() });
        (record.samples, record.budget) = (search.samples(), search.sample_budget());
        (record.seconds, record.is_finished) = (search.seconds(), search.is_finished());
        record.improvements.extend_from_slice(&search.improvements()[record.improvements.len()..]);
        self.search = Some(search);
        match plan.transpose() {
            Ok(plan) => self.plan = plan,
            Err(cause) => self.error = Some(cause.to_string()),
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.record.is_none() && self.error.is_none()
    }

    /// Whether the search has work to do before it can show the sample count `now`.
    pub(super) fn is_behind(&self, now: usize) -> bool {
        let is_open = self.plan.is_none() && self.error.is_none();
        let is_short = |record: &Record| record.is_finished || record.samples < now || record.budget <= now;
        self.away.is_some() || (is_open && self.record.as_ref().is_some_and(is_short))
    }

    /// Steps toward `now` for about `budget`, and at least once, so that no run starves.
    pub(super) fn catch_up(&mut self, now: usize, budget: Duration) {
        if let Some(mut search) = self.search.take() {
            let deadline = Instant::now() + budget.saturating_sub(HANDOVER);
            self.away = Some(Job::start(move |_| {
                while search.step()
                    && (search.samples() < now || search.sample_budget() <= now)
                    && Instant::now() < deadline
                {}
                let plan = search.is_finished().then(|| search.plan());
                Ok((search, plan))
            }));
        }
        let Some(result) = self.away.as_ref().and_then(|job| job.finish(budget)) else { return };
        self.away = None;
        match result {
            Ok((search, plan)) => self.receive(search, plan),
            Err(cause) => self.error = Some(cause.to_string()),
        }
    }

    pub(super) fn show(&mut self, now: usize, preview: bool) {
        let Some(search) = &self.search else { return };
        let moment = match &self.plan {
            Some(_) if now >= search.samples() => Moment::Final,
            _ if preview && search.samples() == 0 => Moment::Preview,
            _ => Moment::After(search.improvements().partition_point(|found| found.samples <= now)),
        };
        if moment == self.outcome.moment {
            return;
        }
        self.outcome = if let (Moment::Final, Some(plan)) = (moment, &self.plan) {
            Outcome::new(moment, plan.path.clone(), plan.refined.clone(), plan.gap)
        } else {
            let points = match moment {
                Moment::After(count) => search.improvements()[..count].last().map(|found| &found.points),
                _ => search.optimum().map(|optimum| &optimum.points),
            };
            let path = points.map(|points| search.describe(points));
            let gap = path.as_ref().and_then(|path| search.gap(path));
            Outcome::new(moment, path, None, gap)
        };
    }

    pub fn status(&self) -> &'static str {
        match (self.outcome.moment, &self.plan) {
            _ if self.error.is_some() => "error",
            _ if self.is_waiting() => "waiting",
            (Moment::Final, Some(plan)) => match plan.status {
                Status::Solved => "solved",
                Status::NotFound => "not found",
                Status::Unreachable => "unreachable",
            },
            (Moment::Preview, _) => "exact",
            _ if self.outcome.path.is_some() => "improving",
            _ => "searching",
        }
    }

    /// What the planner has to say about the result on show.
    pub fn notes(&self) -> &[String] {
        self.plan.as_ref().filter(|_| self.outcome.moment == Moment::Final).map_or(&[], |plan| &plan.notes)
    }
}
