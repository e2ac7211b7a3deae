//! One run of one planner, which advances a sample at a time.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::objective::rank::{Listed, PACKED_WIDTHS, Packed, Rank};
use super::objective::{Judge, MostClearance, Objective, Scalar};
use super::problem::{Problem, ensure_suits};
use super::query::PlanQuery;
use super::robot_space::{PlannerSpace, RobotSpace, in_space};
use super::sampling::roadmap_graph::RoadmapGraph;
use super::sampling::shortest::ShortestOfBest;
use super::sampling::{self, SamplingPlanner, Solution};
use super::{Gap, Graph, GraphEdge, Improvement, Optimum, Plan, Seconds, notes, refine};
use crate::error::{Error, Result, invalid};
use crate::finding::Finding;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::{self, Path, Status};
use crate::scene::{ObjectiveKind, Planner, Scene, Settings};
use crate::space::Site;

/// A search gives up when it has drawn this many samples for each one in its budget.
const DRAWS_PER_SAMPLE: usize = 50;
/// A step returns after this many draws even if none became a vertex.
const DRAWS_PER_STEP: usize = 100;
/// A default budget that holds no path is doubled up to this many times.
const EXTENSIONS: u32 = 4;
/// With a default budget, a search ends after this many checks of a neighbour, which take a few seconds. In a maze
/// most draws are behind a wall, and the rest crowd into the part that has been reached.
const MOST_WORK: usize = 30_000_000;

/// A planner at work. The caller decides when to advance it and when to stop; the result does not depend on that.
///
/// ```
/// use std::sync::Arc;
/// use ptopp::{Passages, Scene, Search, Settings};
///
/// let scene = Scene::load("scenes/hidden-gap.ron")?;
/// let settings = Settings::default();
/// let passages = Arc::new(Passages::new(&scene, settings.detection())?);
/// let mut search = Search::new(&scene, passages, &settings)?;
/// while search.improvements().is_empty() && search.step() {}
/// println!("a first path after {} samples", search.samples());
/// assert!(search.plan()?.path.is_some());
/// # Ok::<(), ptopp::Error>(())
/// ```
pub struct Search {
    problem: Problem,
    /// `None` if there is nothing to sample for.
    planner: Option<Box<dyn SamplingPlanner>>,
    /// The objective, if there is no planner to hold it.
    objective: Option<Box<dyn Judge>>,
    is_built_in: bool,
    /// What the scene asks for that only a route heeds: its stops and its vehicle.
    ignored: Vec<Finding>,
    is_recording: bool,
    improvements: Vec<Improvement>,
    samples: usize,
    budget: usize,
    extensions: u32,
    draws: usize,
    /// The number of samples at which a recording search next asks a roadmap for its best path.
    next_search: usize,
    is_finished: bool,
    seconds: f64,
}

/// The default is some 30 samples for each cell, and twice that in 3D.
pub(super) fn budget(passages: &Passages, settings: &Settings) -> usize {
    let suited = (3000 + 30 * passages.cell_count()).min(100_000) * (passages.world.dimensions() - 1);
    settings.samples.unwrap_or(suited.next_multiple_of(1000))
}

impl Search {
    /// Prepares a search from the scene's start to its goal. With [`Planner::Cells`], or if there is no path, it is
    /// finished at once. From an end on a surface or under the altitude band, the path takes off as a route does.
    ///
    /// # Errors
    /// If the settings, the start or the goal are missing or not valid, or `passages` are not those of the scene
    /// and of [`Settings::detection`].
    pub fn new(scene: &Scene, passages: Arc<Passages>, settings: &Settings) -> Result<Self> {
        let began = Instant::now();
        let search = Self::built_in(query(scene, passages, settings)?, settings, None, began)?;
        Ok(Self { ignored: notes::about_ignored(scene), ..search })
    }

    /// Like [`Search::new`], for an objective of your own. It replaces the settings' `objective`, `k`, `weight`
    /// and `min_width`. [`Planner::Cells`] takes the best path over the obstacles' corners for it. With
    /// `refine`, a smoother path is taken only if the objective finds it no worse, apart from its added length.
    ///
    /// # Errors
    /// As [`Search::new`].
    pub fn with_objective(
        scene: &Scene,
        passages: Arc<Passages>,
        settings: &Settings,
        objective: impl Objective,
    ) -> Result<Self> {
        let began = Instant::now();
        let search = Self::custom(query(scene, passages, settings)?, settings, objective, None, began)?;
        Ok(Self { ignored: notes::about_ignored(scene), ..search })
    }

    pub(super) fn custom(
        query: PlanQuery,
        settings: &Settings,
        objective: impl Objective,
        roadmap: Option<&RoadmapGraph>,
        began: Instant,
    ) -> Result<Self> {
        let problem = Problem::new(query, &Settings { min_width: 0.0, ..settings.clone() }, None)?;
        Self::start(problem, objective, false, roadmap, began)
    }

    pub(super) fn built_in(
        query: PlanQuery,
        settings: &Settings,
        roadmap: Option<&RoadmapGraph>,
        began: Instant,
    ) -> Result<Self> {
        let problem = Problem::new(query, settings, Some(settings.objective))?;
        let (k, ranks) = (settings.ranked_widths(), problem.ranks.clone());
        let is_ranked = settings.objective.is_order_preserving() && (k == 0 || !settings.paper);
        if settings.objective == ObjectiveKind::Clearance {
            let objective = MostClearance { limit: problem.limit, enough: problem.query.clearance_at_ends() };
            Self::start(problem, objective, true, roadmap, began)
        } else if !is_ranked {
            let objective = Scalar::new(settings, &problem.point.passages);
            Self::start(problem, objective, true, roadmap, began)
        } else if k <= PACKED_WIDTHS {
            Self::start(problem, Rank::<Packed>::new(&ranks, k), true, roadmap, began)
        } else {
            Self::start(problem, Rank::<Listed>::new(&ranks, k), true, roadmap, began)
        }
    }

    fn start<O: Objective>(
        mut problem: Problem,
        objective: O,
        is_built_in: bool,
        roadmap: Option<&RoadmapGraph>,
        began: Instant,
    ) -> Result<Self> {
        let (query, settings) = (&problem.query, &problem.settings);
        let walked = |sites| Solution::walked(sites, &objective, &query.free);
        let guide = problem.guide.clone().and_then(walked);
        if let Some((optimum, guide)) = problem.optimum.as_mut().zip(guide.as_ref()) {
            optimum.cost = guide.score;
        }
        let is_exact = is_built_in && settings.objective.is_order_preserving();
        let optimal = problem.guide.as_ref().filter(|_| problem.optimum.is_some());
        let shortest_of_best = match settings.paper {
            true => ShortestOfBest::None,
            false => ShortestOfBest::knowing(
                &objective,
                optimal.and_then(|sites| query.free.cost(&objective, sites)),
            ),
        };
        let (mut is_sampled, mut found) = (false, None);
        if !problem.is_reachable || problem.is_trivial() || settings.planner == Planner::Cells && is_exact {
            found = guide;
        } else if let Some(roadmap) = roadmap {
            found =
                roadmap.best_path(&objective, query, &shortest_of_best).and_then(|(sites, _)| walked(sites));
        } else if settings.planner == Planner::Cells {
            found = guide
                .map(|known| in_space!(query.free, space => space.best_over_corners(&objective, query, known.sites)))
                .transpose()?
                .and_then(walked);
        } else {
            is_sampled = true;
        }
        let (planner, objective) = match is_sampled {
            true => (
                Some(sampling::planner(objective, query, settings, problem.sampler(), shortest_of_best)),
                None,
            ),
            false => (None, Some(Box::new(objective) as Box<dyn Judge>)),
        };
        let samples = roadmap.map_or(0, RoadmapGraph::samples);
        let mut search = Self {
            budget: if planner.is_some() { budget(&problem.point.passages, settings) } else { samples },
            is_finished: planner.is_none(),
            problem,
            planner,
            objective,
            is_built_in,
            ignored: Vec::new(),
            is_recording: false,
            improvements: Vec::new(),
            samples,
            extensions: 0,
            draws: 0,
            next_search: 0,
            seconds: 0.0,
        };
        found.into_iter().for_each(|found| search.note(found, began));
        search.seconds = began.elapsed().as_secs_f64();
        Ok(search)
    }

    /// Keeps the search's history: the edges that rewiring removes, and every improvement's path. PRM* and RRG
    /// then also search their roadmap as it grows, and not only at the end, which about doubles their time.
    #[must_use]
    pub fn recording(mut self) -> Self {
        self.is_recording = true;
        self.planner.iter_mut().for_each(|planner| planner.record());
        self
    }

    /// Tries to add one sample. Whether there is more to do.
    pub fn step(&mut self) -> bool {
        self.take_steps(1)
    }

    /// Steps until the search is finished.
    pub fn run(&mut self) {
        while self.take_steps(usize::MAX) {}
    }

    /// Whether there is more to do after them.
    pub(crate) fn take_steps(&mut self, steps: usize) -> bool {
        let began = Instant::now();
        for _ in 0..steps {
            if self.is_finished {
                break;
            }
            self.advance(began);
        }
        self.seconds += began.elapsed().as_secs_f64();
        !self.is_finished
    }

    /// Ends the search early, with the best path that its samples hold. For PRM* and RRG that searches the roadmap.
    pub fn stop(&mut self) {
        let began = Instant::now();
        let planner = self.planner.as_mut().filter(|_| !self.is_finished);
        if let Some(found) = planner.and_then(|planner| planner.improvement(&self.problem.query, true)) {
            self.note(found, began);
        }
        (self.budget, self.is_finished) = (self.samples, true);
        self.seconds += began.elapsed().as_secs_f64();
    }

    fn advance(&mut self, began: Instant) {
        let Some(planner) = self.planner.as_mut().filter(|_| !self.is_finished) else { return };
        let query = &self.problem.query;
        let draws = (1..=DRAWS_PER_STEP).find(|_| planner.grow(query));
        self.samples += usize::from(draws.is_some());
        self.draws += draws.unwrap_or(DRAWS_PER_STEP);
        let is_default = self.problem.settings.samples.is_none();
        let is_too_long = is_default && planner.work() >= MOST_WORK;
        let is_spent = is_too_long
            || self.samples >= self.budget
            || self.draws >= DRAWS_PER_SAMPLE * self.budget.max(1000);
        let is_due = self.is_recording && self.samples >= self.next_search;
        if is_due {
            self.next_search = self.samples + (self.samples / 4).max(20);
        }
        if let Some(found) = planner.improvement(query, is_spent || is_due) {
            self.note(found, began);
        }
        if is_spent {
            let may_extend = is_default && !is_too_long && self.extensions < EXTENSIONS;
            if may_extend && self.improvements.is_empty() {
                (self.budget, self.extensions) = (2 * self.budget, self.extensions + 1);
            } else {
                self.is_finished = true;
            }
        }
    }

    fn note(&mut self, Solution { sites, gates, score: cost }: Solution, began: Instant) {
        let problem = &self.problem;
        let points = problem.query.whole(&problem.query.cruise(&sites));
        let widths: Vec<_> =
            gates.into_iter().map(|gate| problem.point.passages.gates()[gate as usize].width).collect();
        if let Some(former) = self.improvements.last_mut().filter(|_| !self.is_recording) {
            former.points = Vec::new();
        }
        self.improvements.push(Improvement {
            samples: self.samples,
            seconds: self.seconds + began.elapsed().as_secs_f64(),
            cost,
            length: path::length(&points),
            violations: widths.iter().filter(|&&width| problem.limit.is_broken_by(width)).count(),
            narrowest: path::narrowest(widths, problem.settings.ranked_widths().max(3)),
            points,
        });
    }

    /// Whether the samples are spent, or none are needed.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// How many valid vertices have been sampled.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// How many will be. If the settings leave that open, it grows while no path is found.
    pub fn sample_budget(&self) -> usize {
        self.budget
    }

    /// The time spent so far, without finding the gates.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The best that any path can do, if that is known.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.problem.optimum.as_ref()
    }

    /// Each better path, in the order found. PRM* and RRG find one before the end only when [`Search::recording`].
    pub fn improvements(&self) -> &[Improvement] {
        &self.improvements
    }

    /// The tree or roadmap. It is built on each call.
    pub fn graph(&self) -> Graph {
        let mut edges = [self.removed_edges(), &self.edges_into(0..self.sites().len())].concat();
        edges.sort_by_key(|edge| edge.added);
        Graph { vertices: self.sites().iter().map(|site| site.position).collect(), edges }
    }

    pub(crate) fn sites(&self) -> &[Site] {
        self.planner.as_ref().map_or(&[], |planner| planner.sites())
    }

    /// The edges that now lead into these vertices: a part of the graph, for a picture that grows with it.
    pub(crate) fn edges_into(&self, vertices: Range<usize>) -> Vec<GraphEdge> {
        self.planner
            .as_ref()
            .map(|planner| planner.edges_into(&self.problem.query, vertices))
            .unwrap_or_default()
    }

    /// The recorded edges that rewiring has removed, in that order.
    pub(crate) fn removed_edges(&self) -> &[GraphEdge] {
        self.planner.as_ref().map_or(&[], |planner| planner.removed())
    }

    /// The result so far: that of the latest improvement. To break off PRM* or RRG, [`Search::stop`] it first.
    ///
    /// # Errors
    /// [`Error::Internal`] if the path fails the last check that it is free.
    pub fn plan(&self) -> Result<Plan> {
        let (began, problem) = (Instant::now(), &self.problem);
        let path = self.improvements.last().map(|best| self.describe(&best.points));
        let wanted = path.as_ref().filter(|_| problem.settings.refine);
        let objective =
            self.planner.as_ref().map(|planner| planner.objective()).or(self.objective.as_deref());
        let judge = objective.filter(|_| !self.is_built_in);
        let (refined, is_overruled) =
            wanted.map(|path| refine::refine(&problem.query.cruise_of(&path.points), problem, judge)).unzip();
        let is_clear = |path: &Path| {
            problem.keeps_clear(path, &problem.query.cruise_of(&path.points), problem.settings.radius)
        };
        if !path.iter().chain(&refined).all(is_clear) {
            return Err(Error::Internal("the path failed its last check for clearance".into()));
        }
        let mut plan = Plan {
            status: match &path {
                Some(_) => Status::Solved,
                None if problem.is_reachable => Status::NotFound,
                None => Status::Unreachable,
            },
            gap: path.as_ref().and_then(|path| self.gap(path)),
            path,
            refined,
            optimum: problem.optimum.clone(),
            samples: self.samples,
            widest_possible: problem.widest_possible,
            largest_radius: problem.largest_radius,
            notes: Vec::new(),
            findings: Vec::new(),
            seconds: Seconds { gates: problem.point.passages.seconds, plan: self.seconds },
        };
        plan.add_findings(notes::about(&plan, problem, self.is_built_in));
        plan.add_findings((is_overruled == Some(true)).then(notes::about_unrefined));
        plan.add_findings(self.ignored.clone());
        plan.seconds.plan += began.elapsed().as_secs_f64();
        Ok(plan)
    }

    /// Measures one of this search's paths.
    pub(crate) fn describe(&self, points: &[Position]) -> Path {
        self.problem.measure(&self.problem.query.cruise_of(points))
    }

    pub(crate) fn gap(&self, path: &Path) -> Option<Gap> {
        let (k, tolerance) = (self.problem.settings.ranked_widths(), self.problem.point.stand_off());
        self.optimum().map(|optimum| Gap::between(path, optimum, k, tolerance))
    }
}

fn query(scene: &Scene, passages: Arc<Passages>, settings: &Settings) -> Result<PlanQuery> {
    let point = RobotSpace::new(passages, settings)?;
    ensure_suits(scene, &point.passages, settings)?;
    let given = |name: &str, end: Option<Position>| {
        end.ok_or_else(|| invalid!("the scene has no {name}; set its {name} field"))
    };
    PlanQuery::new(&point, settings.radius, [given("start", scene.start)?, given("goal", scene.goal)?])
}

impl std::fmt::Debug for Search {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let run = self.problem.settings.label();
        formatter.debug_struct("Search").field("run", &run).field("samples", &self.samples).finish()
    }
}
