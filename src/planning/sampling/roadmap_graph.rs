//! PRM* and RRG: a roadmap that is independent of the objective. Its edges are checked lazily, during a search.

use std::ops::Range;

use super::Neighbours;
use super::shortest::{Adjacency, ShortestOfBest, best_path};
use crate::geometry::kd_tree::Found;
use crate::geometry::rows::Rows;
use crate::planning::GraphEdge;
use crate::planning::objective::Objective;
use crate::planning::query::PlanQuery;
use crate::planning::robot_space::RobotSpace;
use crate::scene::Settings;
use crate::space::Site;

#[derive(Clone, Copy, PartialEq)]
enum Growth {
    /// Every free sample is a vertex.
    Scattered,
    /// A sample must be visible from a neighbour.
    Connected,
    /// A sample must be visible from its nearest vertex, as in the paper.
    FromNearest,
}

pub(crate) struct RoadmapGraph {
    growth: Growth,
    pub sites: Vec<Site>,
    /// How many of the first sites are not samples.
    roots: usize,
    /// Each vertex's neighbours at the time when it was added.
    earlier: Rows<u32>,
    neighbours: Neighbours,
    has_goal: bool,
    found: Vec<Found>,
    crossed: Vec<u32>,
}

impl RoadmapGraph {
    pub fn scattered(neighbours: Neighbours) -> Self {
        Self {
            growth: Growth::Scattered,
            sites: Vec::new(),
            roots: 0,
            earlier: Rows::new(),
            neighbours,
            has_goal: true,
            found: Vec::new(),
            crossed: Vec::new(),
        }
    }

    pub fn grown_from(roots: &[Site], neighbours: Neighbours, settings: &Settings) -> Self {
        let growth = if settings.paper { Growth::FromNearest } else { Growth::Connected };
        let mut roadmap_graph =
            Self { growth, roots: roots.len(), has_goal: false, ..Self::scattered(neighbours) };
        roots.iter().for_each(|&root| roadmap_graph.push(root));
        roadmap_graph
    }

    pub fn samples(&self) -> usize {
        self.sites.len() - self.roots
    }

    /// How many neighbours the last draw had.
    pub fn last_neighbours(&self) -> usize {
        self.found.len()
    }

    /// The goal, while goal biasing is needed to make it a vertex.
    pub fn missing_goal(&mut self, goals: &[Site]) -> Option<Site> {
        let is_last = |goal: &Site| self.sites.last().is_some_and(|last| last.position == goal.position);
        self.has_goal = self.has_goal || goals.iter().any(is_last);
        goals.first().copied().filter(|_| !self.has_goal)
    }

    pub fn grow(&mut self, free: &RobotSpace, target: Site) -> bool {
        let site = if self.growth == Growth::Scattered {
            self.neighbours.of(target.position, &mut self.found);
            Some(target).filter(|_| self.found.iter().all(|entry| entry.distance_squared > 0.0))
        } else {
            self.connected_toward(free, target)
        };
        site.map(|site| self.push(site)).is_some()
    }

    fn connected_toward(&mut self, free: &RobotSpace, target: Site) -> Option<Site> {
        let site_of = |id: u32| self.sites[id as usize];
        let (site, nearest) = self.neighbours.steer(target, free, site_of, &mut self.found)?;
        let mut sees = |entry: &Found| free.link(site_of(entry.id), site, 0.0, &mut self.crossed).is_some();
        (sees(&nearest) || self.growth == Growth::Connected && self.found.iter().any(sees)).then_some(site)
    }

    /// Adds `site` with the neighbours last found.
    fn push(&mut self, site: Site) {
        self.earlier.push(self.found.iter().map(|entry| entry.id));
        self.neighbours.insert(site.position, self.sites.len() as u32);
        self.sites.push(site);
    }

    /// The best path on the roadmap. `shortest_of_best` says whether it must be the shortest with the best rank.
    pub fn best_path<O: Objective>(
        &self,
        objective: &O,
        query: &PlanQuery,
        shortest_of_best: &ShortestOfBest<O>,
    ) -> Option<(Vec<Site>, O::Cost)> {
        let [near_start, near_goal] =
            [query.start, query.goal].map(|end| self.neighbours.of_end(end, &self.sites));
        let reversed = |to: usize| self.earlier.row(to).iter().map(move |&from| (from as usize, to as u32));
        let later = Rows::grouped(self.sites.len(), (0..self.sites.len()).flat_map(reversed));
        let joined = Joined { roadmap_graph: self, later, near_start, near_goal };
        best_path(&joined, objective, query, shortest_of_best)
    }

    pub fn edges_into(&self, free: &RobotSpace, vertices: Range<usize>) -> Vec<GraphEdge> {
        let (mut edges, mut crossed) = (Vec::new(), Vec::new());
        for (to, &site) in
            self.sites.iter().enumerate().take(vertices.end).skip(vertices.start.max(self.roots))
        {
            let is_free =
                |from: &&u32| free.link(self.sites[**from as usize], site, 0.0, &mut crossed).is_some();
            let (to, added) = (to as u32, (to + 1 - self.roots) as u32);
            let free = self.earlier.row(to as usize).iter().filter(is_free);
            edges.extend(free.map(|&from| GraphEdge { from, to, added, removed: None }));
        }
        edges
    }
}

/// The roadmap with the ends of one query.
struct Joined<'a> {
    roadmap_graph: &'a RoadmapGraph,
    later: Rows<u32>,
    near_start: Vec<u32>,
    near_goal: Vec<u32>,
}

impl Adjacency for Joined<'_> {
    fn sites(&self) -> &[Site] {
        &self.roadmap_graph.sites
    }

    fn near(&self, vertex: Option<usize>) -> impl Iterator<Item = u32> {
        let rows = vertex.map_or([&self.near_start[..], &[]], |vertex| {
            [self.roadmap_graph.earlier.row(vertex), self.later.row(vertex)]
        });
        rows[0].iter().chain(rows[1]).copied()
    }

    fn is_near_goal(&self, vertex: usize) -> bool {
        self.near_goal.binary_search(&(vertex as u32)).is_ok()
    }
}
