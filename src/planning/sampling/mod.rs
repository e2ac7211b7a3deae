//! The sampling planners, behind one interface that hides the objective's type.

mod neighbours;
pub(super) mod roadmap_graph;
mod sampler;
pub(super) mod shortest;
mod tree;

use std::cmp::Ordering;
use std::ops::Range;

use self::roadmap_graph::RoadmapGraph;
use self::shortest::ShortestOfBest;
use self::tree::Tree;
use super::GraphEdge;
use super::objective::{Judge, Objective};
use super::query::PlanQuery;
use crate::planning::robot_space::RobotSpace;
use crate::scene::{Planner, Settings};
use crate::space::Site;

pub(super) use self::neighbours::Neighbours;
pub(super) use self::sampler::{Region, Sampler};

/// Drawing a sample and finding its neighbours takes about as long as checking this many of them.
const CHECKS_PER_DRAW: usize = 20;

pub(super) struct Solution {
    pub sites: Vec<Site>,
    /// The gates that it crosses, in no set order.
    pub gates: Vec<u32>,
    pub score: f64,
}

impl Solution {
    /// `None` if the path is not free.
    pub fn walked<O: Objective>(sites: Vec<Site>, objective: &O, free: &RobotSpace) -> Option<Self> {
        Some(Self {
            score: objective.score(&free.cost(objective, &sites)?),
            gates: free.gates_along(&sites)?,
            sites,
        })
    }
}

/// A planner with its objective.
pub(super) trait SamplingPlanner: Send {
    /// Draws one sample, and returns whether it became a vertex.
    fn grow(&mut self, query: &PlanQuery) -> bool;

    /// The work that the draws have taken, in checks of a neighbour. Unlike a time, it is the same in every run.
    fn work(&self) -> usize;

    /// The planner's answer, if it has changed. A roadmap is searched only if `thorough`.
    fn improvement(&mut self, query: &PlanQuery, thorough: bool) -> Option<Solution>;

    fn objective(&self) -> &dyn Judge;

    fn sites(&self) -> &[Site];

    /// The edges that now lead into these vertices.
    fn edges_into(&self, query: &PlanQuery, vertices: Range<usize>) -> Vec<GraphEdge>;

    /// The recorded edges that rewiring has removed, in that order.
    fn removed(&self) -> &[GraphEdge];

    /// From now on, keep the edges that rewiring removes.
    fn record(&mut self);
}

enum Method<O: Objective> {
    Tree(Tree<O>),
    RoadmapGraph(RoadmapGraph),
}

struct Planning<O: Objective> {
    objective: O,
    shortest_of_best: ShortestOfBest<O>,
    sampler: Sampler,
    method: Method<O>,
    best: Option<O::Cost>,
    work: usize,
}

pub(super) fn planner<O: Objective>(
    objective: O,
    query: &PlanQuery,
    settings: &Settings,
    sampler: Sampler,
    shortest_of_best: ShortestOfBest<O>,
) -> Box<dyn SamplingPlanner> {
    let neighbours = Neighbours::new(&query.free, settings, sampler.volume());
    let method = match settings.planner {
        Planner::RrtStar => {
            Method::Tree(Tree::new(shortest_of_best.in_place_of(&objective), query, neighbours, settings))
        }
        Planner::Rrg => Method::RoadmapGraph(RoadmapGraph::grown_from(&query.starts, neighbours, settings)),
        Planner::PrmStar | Planner::Cells => Method::RoadmapGraph(RoadmapGraph::scattered(neighbours)),
    };
    Box::new(Planning { objective, shortest_of_best, sampler, method, best: None, work: 0 })
}

impl<O: Objective> SamplingPlanner for Planning<O> {
    fn grow(&mut self, query: &PlanQuery) -> bool {
        let first_new = self.sites().len();
        let has_grown = match &mut self.method {
            Method::Tree(tree) => {
                let target = self.sampler.draw(&query.free, tree.missing_goal());
                tree.grow(self.shortest_of_best.in_place_of(&self.objective), query, target)
            }
            Method::RoadmapGraph(roadmap_graph) => {
                let target = self.sampler.draw(&query.free, roadmap_graph.missing_goal(&query.goals));
                roadmap_graph.grow(&query.free, target)
            }
        };
        if has_grown {
            self.sampler.landed(self.sites()[first_new]);
        }
        self.work += CHECKS_PER_DRAW
            + match &self.method {
                Method::Tree(tree) => tree.last_neighbours(),
                Method::RoadmapGraph(roadmap_graph) => roadmap_graph.last_neighbours(),
            };
        has_grown
    }

    fn work(&self) -> usize {
        self.work
    }

    fn improvement(&mut self, query: &PlanQuery, thorough: bool) -> Option<Solution> {
        let against_best = |cost: &O::Cost| self.best.as_ref().map(|best| self.objective.compare(cost, best));
        match &mut self.method {
            Method::Tree(tree) => {
                let (sites, gates, cost) = tree.changed_path(&self.objective, &query.free)?;
                self.sampler.follow(&sites);
                let is_better = against_best(&cost).is_none_or(Ordering::is_lt);
                is_better.then(|| Solution {
                    sites,
                    gates,
                    score: self.objective.score(self.best.insert(cost)),
                })
            }
            Method::RoadmapGraph(roadmap_graph) if thorough => {
                let (sites, cost) =
                    roadmap_graph.best_path(&self.objective, query, &self.shortest_of_best)?;
                // With one label per vertex, a larger roadmap can give a worse path. It is still returned, since
                // keeping the better one would make the result depend on how often it was asked for.
                against_best(&cost).is_none_or(Ordering::is_ne).then_some(())?;
                self.best = Some(cost);
                Solution::walked(sites, &self.objective, &query.free)
            }
            Method::RoadmapGraph(_) => None,
        }
    }

    fn objective(&self) -> &dyn Judge {
        &self.objective
    }

    fn sites(&self) -> &[Site] {
        match &self.method {
            Method::Tree(tree) => &tree.sites,
            Method::RoadmapGraph(roadmap_graph) => &roadmap_graph.sites,
        }
    }

    fn edges_into(&self, query: &PlanQuery, vertices: Range<usize>) -> Vec<GraphEdge> {
        match &self.method {
            Method::Tree(tree) => tree.edges_into(vertices),
            Method::RoadmapGraph(roadmap_graph) => roadmap_graph.edges_into(&query.free, vertices),
        }
    }

    fn removed(&self) -> &[GraphEdge] {
        match &self.method {
            Method::Tree(tree) => tree.removed.as_deref().unwrap_or_default(),
            Method::RoadmapGraph(_) => &[],
        }
    }

    fn record(&mut self) {
        if let Method::Tree(tree) = &mut self.method {
            tree.record();
        }
    }
}
