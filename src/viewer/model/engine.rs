//! Keeps the gates and the searches in step with the scene, redoing only what an edit has changed.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::job::{Job, Reporter};
use super::{Run, Survey, Timeline, runs_of};
use crate::error::Result;
use crate::passages::{Clearance, Passages};
use crate::scene::{Detection, Planner, Scene, Settings};

/// How long a frame waits for new gates before leaving them to the background.
const PATIENCE: Duration = Duration::from_millis(14);
/// Gates that took longer than this to find are shown without waiting for the runs.
const SLOW: Duration = Duration::from_millis(200);
/// With more obstacles than this, only the selected run follows a drag.
const OBSTACLES_FOR_ALL_RUNS: usize = 100;

/// What the engine is asked to show.
#[derive(Clone)]
pub(super) struct Request {
    pub scene: Arc<Scene>,
    pub slice: Option<f64>,
    pub selected_run: usize,
    /// The pointer is changing something, so another request will follow soon.
    pub dragging: bool,
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.scene, &other.scene)
            && (self.slice, self.selected_run, self.dragging)
                == (other.slice, other.selected_run, other.dragging)
    }
}

/// What has been worked out for one world.
#[derive(Clone, Default)]
struct Findings {
    passages: Vec<(Detection, Result<Arc<Passages>, String>)>,
    survey: Option<Arc<Survey>>,
    clearance: Arc<OnceLock<Clearance>>,
}

impl Findings {
    fn passages(&mut self, scene: &Scene, detection: Detection) -> Result<Arc<Passages>, String> {
        if let Some((_, found)) = self.passages.iter().find(|(known, _)| *known == detection) {
            return found.clone();
        }
        let found = Passages::new(scene, detection).map(Arc::new).map_err(|cause| cause.to_string());
        self.passages.push((detection, found.clone()));
        found
    }
}

enum Slot {
    Kept(usize),
    New(Box<Run>),
}

pub(in crate::viewer) struct Prepared {
    scene: Arc<Scene>,
    findings: Findings,
    slots: Vec<Slot>,
    /// The runs are left for another job.
    is_partial: bool,
}

#[derive(Default)]
pub(in crate::viewer) struct Engine {
    pub runs: Vec<Run>,
    pub job: Option<Job<Prepared>>,
    /// Set by Cancel, until the next request.
    pub cancelled: bool,
    asked: Option<Request>,
    /// The scene of `findings` and `runs`, which lags the document's while a job is at work.
    scene: Option<Arc<Scene>>,
    findings: Findings,
}

impl Engine {
    pub fn survey(&self) -> Option<&Arc<Survey>> {
        self.findings.survey.as_ref()
    }

    pub fn scene(&self) -> Option<&Arc<Scene>> {
        self.scene.as_ref()
    }

    pub fn clearance(&self) -> Option<&Clearance> {
        self.scene.as_ref().map(|scene| self.findings.clearance.get_or_init(|| Clearance::new(scene)))
    }

    pub(super) fn cancel(&mut self) {
        self.cancelled |= self.job.take().is_some();
    }

    pub(super) fn resume(&mut self) {
        self.asked = None;
    }

    pub(super) fn is_busy(&self) -> bool {
        self.job.is_some() || self.asked.is_none()
    }

    pub(super) fn is_behind(&self, now: usize) -> bool {
        self.runs.iter().any(|run| run.is_behind(now))
    }

    /// Starts whatever `request` needs, and takes in whatever is ready.
    pub(super) fn follow(&mut self, request: &Request) -> Result<()> {
        self.collect(Duration::ZERO)?;
        // During a drag a job is left to finish, or a slow one would never show anything.
        if self.asked.as_ref() != Some(request) && (self.job.is_none() || !request.dragging) {
            let reusable = self.runs.iter().map(|run| (!run.is_waiting()).then(|| run.settings.clone()));
            let work = Preparation {
                request: request.clone(),
                earlier: self.scene.clone(),
                findings: self.findings.clone(),
                reusable: reusable.collect(),
            };
            (self.asked, self.cancelled) = (Some(request.clone()), false);
            self.job = Some(Job::start(move |reporter| work.run(reporter)));
            self.collect(PATIENCE)?;
        }
        Ok(())
    }

    pub(super) fn collect(&mut self, patience: Duration) -> Result<()> {
        let Some(result) = self.job.as_ref().and_then(|job| job.finish(patience)) else { return Ok(()) };
        self.job = None;
        let Prepared { scene, findings, slots, is_partial } = result?;
        self.asked.take_if(|_| is_partial);
        let mut earlier: Vec<_> = self.runs.drain(..).map(Some).collect();
        self.runs.extend(slots.into_iter().filter_map(|slot| match slot {
            Slot::Kept(index) => earlier[index].take(),
            Slot::New(run) => Some(*run),
        }));
        (self.scene, self.findings) = (Some(scene), findings);
        Ok(())
    }

    /// Plays `seconds` of the timeline, and lets the searches share `budget` to keep up with it.
    pub(super) fn advance(
        &mut self,
        timeline: &mut Timeline,
        seconds: f64,
        budget: Duration,
        dragging: bool,
    ) {
        if !dragging && self.job.is_none() {
            let sampling = self
                .runs
                .iter()
                .filter_map(|run| run.record.as_ref())
                .filter(|record| record.samples > 0 || !record.is_finished);
            if let Some(end) = sampling.map(|record| record.budget).max() {
                timeline.set_end(end);
            }
            let before = timeline.now();
            timeline.play(seconds);
            let (now, deadline) = (timeline.now(), Instant::now() + budget);
            let mut behind: Vec<_> = self.runs.iter_mut().filter(|run| run.is_behind(now)).collect();
            while let Some(run) = behind.pop() {
                let share = deadline.saturating_duration_since(Instant::now()) / (behind.len() as u32 + 1);
                run.catch_up(now, share);
            }
            let sampling =
                self.runs.iter().filter_map(|run| run.record.as_ref().filter(|_| run.is_behind(now)));
            if let Some(reached) = sampling.map(|record| record.samples).min() {
                timeline.wait_at(reached.max(before));
            }
        }
        self.runs.iter_mut().for_each(|run| run.show(timeline.now(), dragging));
    }
}

/// In 3D, `cells` shortens its path for longer than a frame. A sampling run starts from one of the same rank.
fn hurried(settings: Settings) -> Settings {
    match settings.planner {
        Planner::Cells => Settings { name: Some(settings.label()), planner: Planner::RrtStar, ..settings },
        _ => settings,
    }
}

struct Preparation {
    request: Request,
    earlier: Option<Arc<Scene>>,
    findings: Findings,
    /// The settings of the present runs.
    reusable: Vec<Option<Settings>>,
}

impl Preparation {
    fn run(self, reporter: &Reporter) -> Result<Prepared> {
        let Self {
            request: Request { scene, slice, selected_run, dragging },
            earlier,
            mut findings,
            mut reusable,
        } = self;
        let same_world = earlier.filter(|old| {
            (old.bounds, old.altitude) == (scene.bounds, scene.altitude) && old.obstacles == scene.obstacles
        });
        if same_world.is_none() {
            findings = Findings::default();
        }
        if same_world.is_none_or(|old| (old.start, old.goal) != (scene.start, scene.goal)) {
            reusable.clear();
        }
        let runs = runs_of(&scene).into_owned();
        let stages = runs.len() as f32 + 2.0;
        findings.passages.retain(|(detection, _)| runs.iter().any(|run| run.detection() == *detection));

        let began = Instant::now();
        reporter.begin("Finding gates and cells", 0.0)?;
        let wanted = runs.get(selected_run).map(Settings::detection).unwrap_or_default();
        // A rule that is not defined on this scene fails its run, but the scene is still drawn.
        let detection = if findings.passages(&scene, wanted).is_ok() { wanted } else { Detection::default() };
        let is_new =
            findings.survey.as_ref().is_none_or(|old| (old.detection, old.slice) != (detection, slice));
        if is_new {
            let passages = findings.passages(&scene, detection).map_err(crate::Error::Invalid)?;
            reporter.begin("Building the picture", 1.0 / stages)?;
            findings.survey = Some(Arc::new(Survey::new(scene.clone(), passages, detection, slice)?));
        }
        if let Some(survey) = findings.survey.as_ref().filter(|_| !dragging) {
            survey.relief.target();
        }

        let (mut slots, is_partial) = (Vec::new(), is_new && !dragging && began.elapsed() > SLOW);
        let is_crowded = dragging && scene.obstacles.len() > OBSTACLES_FOR_ALL_RUNS;
        for (index, settings) in runs.into_iter().enumerate() {
            reporter.begin(format!("Preparing {}", settings.label()), (index as f32 + 2.0) / stages)?;
            if let Some(kept) = reusable.iter().position(|old| old.as_ref() == Some(&settings)) {
                reusable[kept] = None;
                slots.push(Slot::Kept(kept));
            } else if is_partial || (is_crowded && index != selected_run) {
                slots.push(Slot::New(Box::new(Run::waiting(settings))));
            } else {
                let settings = if dragging && scene.is_spatial() { hurried(settings) } else { settings };
                let run =
                    Run::new(&scene, findings.passages(&scene, settings.detection()), settings, !dragging);
                slots.push(Slot::New(Box::new(run)));
            }
        }
        Ok(Prepared { scene, findings, slots, is_partial })
    }
}
