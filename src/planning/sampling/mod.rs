//! The sampling planners, behind one interface that hides the objective's type.

mod neighbours;
pub(super) mod network;
mod sampler;
pub(super) mod shortest;
mod tree;

use std::ops::Range;

pub(super) use self::neighbours::Neighbours;
use self::network::Network;
pub(super) use self::sampler::Sampler;
use self::tree::Tree;
use super::GraphEdge;
use super::objective::Objective;
use super::query::Query;
use crate::passages::space::Site;
use crate::scene::{Planner, Settings};

/// A planner with its objective.
pub(super) trait Engine: Send {
    /// Draws one sample. Whether it became a vertex.
    fn grow(&mut self, query: &Query) -> bool;

    /// A path that is better than all given before, and its score. A roadmap searches itself only if `thorough`.
    fn improvement(&mut self, query: &Query, thorough: bool) -> Option<(Vec<Site>, f64)>;

    fn sites(&self) -> &[Site];

    /// The edges that now lead into these vertices.
    fn edges_into(&self, query: &Query, vertices: Range<usize>) -> Vec<GraphEdge>;

    /// The recorded edges that rewiring has removed, in that order.
    fn removed(&self) -> &[GraphEdge];

    /// From now on, keep the edges that rewiring removes.
    fn record(&mut self);
}

enum Method<O: Objective> {
    Tree(Tree<O>),
    Network(Network),
}

struct Run<O: Objective> {
    objective: O,
    /// The objective that a tree minimises in its place, if length is regulated.
    regulated: Option<O>,
    regulates: bool,
    sampler: Sampler,
    method: Method<O>,
    best: Option<O::Cost>,
}

/// `optimal` is a path of the best rank, if one is known.
pub(super) fn engine<O: Objective>(
    objective: O,
    query: &Query,
    settings: &Settings,
    sampler: Sampler,
    optimal: Option<&[Site]>,
) -> Box<dyn Engine> {
    let regulates = !settings.paper;
    let best = optimal.filter(|_| regulates).and_then(|sites| query.arena.cost(&objective, sites));
    let regulated = best.and_then(|best| objective.regulated(&best));
    let neighbours = Neighbours::new(&query.arena, settings, sampler.volume());
    let method = match settings.planner {
        Planner::RrtStar => {
            Method::Tree(Tree::new(regulated.as_ref().unwrap_or(&objective), query, neighbours, settings))
        }
        Planner::Rrg => Method::Network(Network::grown_from(&query.starts, neighbours, settings)),
        Planner::PrmStar | Planner::Cells => Method::Network(Network::scattered(neighbours)),
    };
    Box::new(Run { objective, regulated, regulates, sampler, method, best: None })
}

impl<O: Objective> Engine for Run<O> {
    fn grow(&mut self, query: &Query) -> bool {
        let first_new = self.sites().len();
        let has_grown = match &mut self.method {
            Method::Tree(tree) => {
                let target = self.sampler.draw(&query.arena, tree.missing_goal());
                tree.grow(self.regulated.as_ref().unwrap_or(&self.objective), query, target)
            }
            Method::Network(network) => {
                let target = self.sampler.draw(&query.arena, network.missing_goal(&query.goals));
                network.grow(&query.arena, target)
            }
        };
        if has_grown {
            self.sampler.landed(self.sites()[first_new]);
        }
        has_grown
    }

    fn improvement(&mut self, query: &Query, thorough: bool) -> Option<(Vec<Site>, f64)> {
        let (sites, cost) = match &mut self.method {
            Method::Tree(tree) => tree.changed_path(&self.objective, &query.arena)?,
            Method::Network(network) if thorough => {
                network.best_path(&self.objective, query, self.regulates)?
            }
            Method::Network(_) => return None,
        };
        if self.best.as_ref().is_some_and(|best| self.objective.compare(&cost, best).is_ge()) {
            return None;
        }
        Some((sites, self.objective.score(self.best.insert(cost))))
    }

    fn sites(&self) -> &[Site] {
        match &self.method {
            Method::Tree(tree) => &tree.sites,
            Method::Network(network) => &network.sites,
        }
    }

    fn edges_into(&self, query: &Query, vertices: Range<usize>) -> Vec<GraphEdge> {
        match &self.method {
            Method::Tree(tree) => tree.edges_into(vertices),
            Method::Network(network) => network.edges_into(&query.arena, vertices),
        }
    }

    fn removed(&self) -> &[GraphEdge] {
        match &self.method {
            Method::Tree(tree) => tree.removed.as_deref().unwrap_or_default(),
            Method::Network(_) => &[],
        }
    }

    fn record(&mut self) {
        if let Method::Tree(tree) = &mut self.method {
            tree.record();
        }
    }
}
