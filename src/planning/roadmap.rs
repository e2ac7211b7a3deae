//! A PRM* roadmap that is sampled once and then answers many queries.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Instant;

use super::query::PlanQuery;
use super::sampling::roadmap_graph::RoadmapGraph;
use super::sampling::{Neighbours, Sampler};
use super::{Graph, Objective, Plan, Search, search};
use crate::error::{Result, ensure};
use crate::finding::FindingCode;
use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::path::Status;
use crate::planning::query::take_offs;
use crate::planning::robot_space::RobotSpace;
use crate::scene::{Planner, Scene, Settings};
use crate::space::Site;

/// How many directions an end tries, to step out of a grown corner.
const DIRECTIONS: u32 = 12;

/// A PRM* roadmap of a whole world, for any start, goal and objective.
///
/// ```
/// use ptopp::{ObjectiveKind, Planner, Roadmap, Scene, Settings};
///
/// let scene = Scene::load("scenes/hidden-gap.ron")?;
/// let (start, goal) = (scene.start.unwrap(), scene.goal.unwrap());
/// let roadmap = Roadmap::new(&scene, &Settings::default())?;
/// let widest = roadmap.plan(start, goal, &Settings::new(Planner::PrmStar, ObjectiveKind::Mpw))?;
/// let back = roadmap.plan(goal, start, &Settings::new(Planner::PrmStar, ObjectiveKind::Length))?;
/// assert!(back.path.unwrap().length <= widest.path.unwrap().length);
/// # Ok::<(), ptopp::Error>(())
/// ```
pub struct Roadmap {
    free: RobotSpace,
    roadmap_graph: RoadmapGraph,
    settings: Settings,
}

impl Roadmap {
    /// Samples the scene's world. The settings' planner and objective, and the scene's start and goal, play no part.
    ///
    /// # Errors
    /// If the world or the settings are not valid, or the world has no free space.
    pub fn new(scene: &Scene, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        let settings = Settings { planner: Planner::PrmStar, ..settings.clone() };
        let passages = Arc::new(Passages::new(scene, settings.detection())?);
        let free = RobotSpace::new(passages, &settings)?.with_radius(settings.radius, &[])?;
        let mut sampler = Sampler::new(&free, None, &settings, None);
        ensure!(sampler.volume() > 0.0, "the world has no free space for a robot of this radius");
        let mut roadmap_graph = RoadmapGraph::scattered(Neighbours::new(&free, &settings, sampler.volume()));
        for _ in 0..search::budget(&free.passages, &settings) {
            roadmap_graph.grow(&free, sampler.draw(&free, None));
        }
        Ok(Self { free, roadmap_graph, settings })
    }

    /// The best path on the roadmap. Of `wanted`, only `objective`, `k`, `weight`, `min_width` and `refine` count.
    ///
    /// The path keeps the roadmap's radius. If `wanted` has a smaller one, a note says so, and where only the smaller
    /// robot gets through the status is [`Status::NotFound`]. A [`Router`](crate::Router) serves every radius.
    ///
    /// # Errors
    /// If the start, the goal or those settings are not valid, or `wanted` has a larger radius than the roadmap.
    pub fn plan(&self, start: Position, goal: Position, wanted: &Settings) -> Result<Plan> {
        let (began, Settings { objective, k, weight, min_width, refine, .. }) =
            (Instant::now(), wanted.clone());
        let settings = Settings { objective, k, weight, min_width, refine, ..self.settings.clone() };
        settings.validate()?;
        let (built, asked) = (settings.radius, wanted.radius);
        ensure!(asked <= built, "the roadmap is for a radius of {built}; build another for {asked}");
        let mut plan =
            Search::built_in(self.query(start, goal)?, &settings, Some(&self.roadmap_graph), began)?
                .plan()?;
        if asked < built && plan.largest_radius.is_some_and(|largest| asked <= largest) {
            (plan.status, plan.largest_radius, plan.notes, plan.findings) =
                (Status::NotFound, None, vec![], vec![]);
            plan.add_findings([FindingCode::NotFound.with(format!(
                "A path exists for a radius of {asked}, but none for the roadmap's {built}. Build a roadmap for {asked}."
            ))]);
        } else if asked < built && plan.path.is_some() {
            plan.add_findings([FindingCode::NotOptimal.with(format!(
                "The path and the optimum are for the roadmap's radius of {built}. A radius of {asked} may do better."
            ))]);
        }
        Ok(plan)
    }

    /// The best path on the roadmap for an objective of your own.
    ///
    /// # Errors
    /// If the start or the goal is not valid.
    pub fn plan_with(&self, start: Position, goal: Position, objective: impl Objective) -> Result<Plan> {
        let began = Instant::now();
        Search::custom(self.query(start, goal)?, &self.settings, objective, Some(&self.roadmap_graph), began)?
            .plan()
    }

    /// The gates and cells, which a path's crossings refer to.
    pub fn passages(&self) -> &Passages {
        &self.free.passages
    }

    /// The vertices and the free edges. It is built on each call.
    pub fn graph(&self) -> Graph {
        let sites = &self.roadmap_graph.sites;
        let edges = self.roadmap_graph.edges_into(&self.free, 0..sites.len());
        Graph { vertices: sites.iter().map(|site| site.position).collect(), edges }
    }

    fn query(&self, start: Position, goal: Position) -> Result<PlanQuery> {
        let take_offs = take_offs(&self.free.passages, self.free.radius(), [start, goal])?;
        let mut query = PlanQuery::in_space(self.free.clone(), take_offs);
        for (snapped_ends, end) in [(&mut query.starts, query.start), (&mut query.goals, query.goal)] {
            if snapped_ends.is_empty() && end.z >= self.free.passages.world.planning_band().0 {
                *snapped_ends = self.snapped_near(end);
            }
        }
        Ok(query)
    }

    /// The obstacles were grown before the ends were known. An end where the robot only just fits can therefore lie
    /// between a true arc and the polygon that stands for it. That gap is under 1% of the radius, so a step of 2%
    /// leaves it.
    fn snapped_near(&self, end: Position) -> Vec<Site> {
        let (radius, passages) = (self.free.radius(), &self.free.passages);
        let around = (0..DIRECTIONS).map(|turn| TAU * f64::from(turn) / f64::from(DIRECTIONS));
        around
            .map(|angle| end + Point::new(0.02 * radius, 0.0).turned(angle).at(0.0))
            .filter(|&near| passages.distances().along(end, near) >= radius - self.free.stand_off())
            .filter_map(|near| self.free.site(near))
            .collect()
    }
}

impl std::fmt::Debug for Roadmap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Roadmap").field("samples", &self.roadmap_graph.samples()).finish()
    }
}
