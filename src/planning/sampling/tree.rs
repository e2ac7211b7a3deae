//! RRT*: a tree in which each new vertex takes its best parent, and its neighbours are rewired through it.

use std::collections::VecDeque;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::Neighbours;
use crate::geometry::Position;
use crate::geometry::kd_tree::Found;
use crate::planning::GraphEdge;
use crate::planning::objective::{FreeMove, Objective, outranks};
use crate::planning::query::PlanQuery;
use crate::planning::robot_space::RobotSpace;
use crate::scene::Settings;
use crate::space::Site;

const NONE: u32 = u32::MAX;
/// After this many tries, the remaining candidates for a parent are worth sorting.
const FEW_TRIES: usize = 4;

/// A vertex's place in the tree.
struct Branch {
    parent: u32,
    first_child: u32,
    next_sibling: u32,
    /// The number of samples at which it got this parent.
    since: u32,
    link: FreeMove,
}

pub(super) struct Tree<O: Objective> {
    pub sites: Vec<Site>,
    costs: Vec<O::Cost>,
    branches: Vec<Branch>,
    neighbours: Neighbours,
    samples: u32,
    /// The paper drops a sample that is not visible from its nearest vertex, does not propagate a better rank to
    /// neighbours, and rewires even where that cannot improve the path to the goal.
    as_in_paper: bool,
    missing_goals: Vec<Site>,
    /// Each goal's vertex, and its cost when its path was last reported.
    goals: Vec<(u32, Option<O::Cost>)>,
    goal: Position,
    pub removed: Option<Vec<GraphEdge>>,
    scratch: Scratch<O::Cost>,
}

/// Kept between samples, so that none allocates.
struct Scratch<C> {
    found: Vec<Found>,
    candidates: Vec<(C, Found)>,
    crossed: Vec<u32>,
    pending: Vec<u32>,
    /// Vertices whose rank has improved, and whose neighbours have not yet been rewired through them.
    promoted: VecDeque<u32>,
}

impl<O: Objective> Tree<O> {
    pub fn new(objective: &O, query: &PlanQuery, neighbours: Neighbours, settings: &Settings) -> Self {
        // Reallocating these vectors would touch twice the memory, which shows in a short search.
        let capacity = settings.samples.unwrap_or(0).min(1 << 16) + query.starts.len() + query.goals.len();
        let mut tree = Self {
            sites: Vec::with_capacity(capacity),
            costs: Vec::with_capacity(capacity),
            branches: Vec::with_capacity(capacity),
            neighbours,
            samples: 0,
            as_in_paper: settings.paper,
            missing_goals: query.goals.clone(),
            goals: Vec::new(),
            goal: query.goal,
            removed: None,
            scratch: Scratch {
                found: vec![],
                candidates: vec![],
                crossed: vec![],
                pending: vec![],
                promoted: VecDeque::new(),
            },
        };
        for &start in &query.starts {
            tree.push(start, objective.start(), NONE, FreeMove::new(0.0, &[]));
        }
        tree
    }

    pub fn record(&mut self) {
        self.removed.get_or_insert_default();
    }

    /// How many neighbours the last draw had.
    pub fn last_neighbours(&self) -> usize {
        self.scratch.found.len()
    }

    /// The goal, until it is in the tree.
    pub fn missing_goal(&self) -> Option<Site> {
        self.missing_goals.first().copied().filter(|_| self.goals.is_empty())
    }

    pub fn grow(&mut self, objective: &O, query: &PlanQuery, target: Site) -> bool {
        let free = &query.free;
        let site_of = |id: u32| self.sites[id as usize];
        let Some((site, nearest)) = self.neighbours.steer(target, free, site_of, &mut self.scratch.found)
        else {
            return false;
        };
        if self.as_in_paper && free.link(site_of(nearest.id), site, 0.0, &mut self.scratch.crossed).is_none()
        {
            return false;
        }
        self.samples += 1;
        let Some(id) = self.insert(objective, free, site) else {
            self.samples -= 1;
            return false;
        };
        if !self.missing_goals.is_empty() {
            self.reach_goals(objective, free, id);
        }
        true
    }

    fn reach_goals(&mut self, objective: &O, free: &RobotSpace, from: u32) {
        for goal in std::mem::take(&mut self.missing_goals) {
            let distance_squared = self.sites[from as usize].position.distance_squared(goal.position);
            let id = (distance_squared.sqrt() <= self.neighbours.step).then(|| {
                self.neighbours.of(goal.position, &mut self.scratch.found);
                if let Some(same) = self.scratch.found.iter().find(|entry| entry.distance_squared == 0.0) {
                    return Some(same.id);
                }
                self.scratch.found.push(Found { id: from, distance_squared });
                self.insert(objective, free, goal)
            });
            match id.flatten() {
                Some(id) => self.goals.push((id, None)),
                None => self.missing_goals.push(goal),
            }
        }
    }

    /// Adds `site`, whose neighbours are in the scratch space, if any of them sees it.
    fn insert(&mut self, objective: &O, free: &RobotSpace, site: Site) -> Option<u32> {
        let (cost, parent, link) = self.best_parent(objective, free, site)?;
        let id = self.push(site, cost, parent, link);
        self.rewire_through(objective, free, id);
        // Propagate a better rank now. Later samples would spread it by only one neighbourhood each.
        while let Some(promoted) = self.scratch.promoted.pop_front() {
            self.neighbours.of(self.sites[promoted as usize].position, &mut self.scratch.found);
            self.rewire_through(objective, free, promoted);
        }
        Some(id)
    }

    /// Whether a path that has this cost at `site` can still beat the best one to the goal.
    #[inline]
    fn is_promising(&self, objective: &O, cost: &O::Cost, site: Site) -> bool {
        let lower_bound = objective.bound(cost, site.position.distance(self.goal));
        let beats =
            |(goal, _): &(u32, _)| objective.compare(&lower_bound, &self.costs[*goal as usize]).is_le();
        self.as_in_paper || self.goals.iter().all(beats)
    }

    /// The widest gate at which a path of this cost is sure to lose to `rival`, or to cease to be promising.
    #[inline]
    fn pruning_width(&self, objective: &O, cost: &O::Cost, rival: &O::Cost) -> f64 {
        let goals =
            self.goals.iter().filter(|_| !self.as_in_paper).map(|(goal, _)| &self.costs[*goal as usize]);
        goals.chain([rival]).map(|rival| objective.fatal_width(cost, rival)).fold(0.0, f64::max)
    }

    /// Makes `id` the parent of each of its neighbours that gains by it.
    fn rewire_through(&mut self, objective: &O, free: &RobotSpace, id: u32) {
        let (site, own) = (self.sites[id as usize], self.costs[id as usize].clone());
        if !self.is_promising(objective, &own, site) {
            return;
        }
        // A small gain is not worth updating a subtree for. The threshold tends to 0, so the tree still converges.
        let stretch = if self.as_in_paper { 1.0 } else { 1.0 + (self.sites.len() as f64).sqrt().recip() };
        let found = std::mem::take(&mut self.scratch.found);
        for &Found { id: child, distance_squared } in &found {
            let (length, old_cost) = (distance_squared.sqrt(), &self.costs[child as usize]);
            let lower_bound = objective.bound(&own, stretch * length);
            if objective.compare(&lower_bound, old_cost).is_ge() {
                continue;
            }
            let other = self.sites[child as usize];
            if !self.is_promising(objective, &lower_bound, other) {
                continue;
            }
            let pruning = self.pruning_width(objective, &own, old_cost);
            let Some(link) = free.link_wider(site, other, length, pruning, &mut self.scratch.crossed) else {
                continue;
            };
            let cost = free.along(site, other, &link).added_to(&own, objective);
            if objective.compare(&cost, old_cost).is_lt() && self.is_promising(objective, &cost, other) {
                if !self.as_in_paper && outranks(objective, &cost, old_cost) {
                    self.scratch.promoted.push_back(child);
                }
                self.set_parent(child, id, link);
                self.costs[child as usize] = cost;
                self.update_subtree(objective, free, child);
            }
        }
        self.scratch.found = found;
    }

    /// Checks neighbours in the order of their bounds, and only while one can still be better and promising.
    fn best_parent(
        &mut self,
        objective: &O,
        free: &RobotSpace,
        site: Site,
    ) -> Option<(O::Cost, u32, FreeMove)> {
        if !self.goals.is_empty() && !self.as_in_paper && !self.may_lead_to_better(objective, site) {
            return self.nearest_parent(objective, free, site);
        }
        let mut candidates = std::mem::take(&mut self.scratch.candidates);
        let lower_bound =
            |near: &Found| objective.bound(&self.costs[near.id as usize], near.distance_squared.sqrt());
        candidates.extend(self.scratch.found.iter().map(|near| (lower_bound(near), *near)));
        let mut best: Option<(O::Cost, u32, FreeMove)> = None;
        // The comparison is unpredictable, so the lesser is selected without a branch.
        let least = |candidates: &[(O::Cost, Found)]| {
            (0..candidates.len()).reduce(|least, next| {
                let is_less = objective.compare(&candidates[next].0, &candidates[least].0).is_lt();
                select_unpredictable(is_less, next, least)
            })
        };
        for tries in 0.. {
            // Beside a wall most neighbours may be blocked, and picking the least each time would be quadratic.
            if tries == FEW_TRIES {
                candidates.sort_unstable_by(|one, other| objective.compare(&other.0, &one.0));
            }
            let next = if tries < FEW_TRIES { least(&candidates) } else { candidates.len().checked_sub(1) };
            let Some((lower_bound, near)) = next.map(|next| candidates.swap_remove(next)) else { break };
            if best.is_some() && !self.is_promising(objective, &lower_bound, site) {
                break;
            }
            let (other, length) = (self.sites[near.id as usize], near.distance_squared.sqrt());
            let pruning =
                best.as_ref().map_or(0.0, |(least, ..)| self.pruning_width(objective, &lower_bound, least));
            let Some(link) = free.link_wider(other, site, length, pruning, &mut self.scratch.crossed) else {
                continue;
            };
            let cost = free.along(other, site, &link).added_to(&self.costs[near.id as usize], objective);
            if objective.compare(&cost, &lower_bound).is_le() {
                best = Some((cost, near.id, link));
                break;
            }
            if best.as_ref().is_none_or(|(least, ..)| objective.compare(&cost, least).is_lt()) {
                candidates.retain(|(lower_bound, _)| objective.compare(lower_bound, &cost).is_lt());
                best = Some((cost, near.id, link));
            }
        }
        candidates.clear();
        self.scratch.candidates = candidates;
        best
    }

    /// Whether a path to `site` by one of its neighbours might be promising.
    fn may_lead_to_better(&self, objective: &O, site: Site) -> bool {
        let to_goal = site.position.distance(self.goal);
        let beats = |lower_bound: O::Cost| {
            self.goals
                .iter()
                .all(|&(goal, _)| objective.compare(&lower_bound, &self.costs[goal as usize]).is_le())
        };
        let by = |near: &Found| {
            objective.bound(&self.costs[near.id as usize], near.distance_squared.sqrt() + to_goal)
        };
        self.scratch.found.iter().map(by).any(beats)
    }

    /// For a vertex that cannot yet improve the path to the goal: the nearest visible neighbour, the cheapest to check.
    fn nearest_parent(
        &mut self,
        objective: &O,
        free: &RobotSpace,
        site: Site,
    ) -> Option<(O::Cost, u32, FreeMove)> {
        let Scratch { found, crossed, .. } = &mut self.scratch;
        for next in 0..found.len() {
            let distance = |near: &Found| near.distance_squared.to_bits();
            if next < FEW_TRIES {
                let nearest = (next..found.len()).min_by_key(|&place| distance(&found[place]))?;
                found.swap(next, nearest);
            } else if next == FEW_TRIES {
                found[next..].sort_unstable_by_key(distance);
            }
            let Found { id, distance_squared } = found[next];
            let other = self.sites[id as usize];
            if let Some(link) = free.link(other, site, distance_squared.sqrt(), crossed) {
                let cost = free.along(other, site, &link).added_to(&self.costs[id as usize], objective);
                return Some((cost, id, link));
            }
        }
        None
    }

    fn push(&mut self, site: Site, cost: O::Cost, parent: u32, link: FreeMove) -> u32 {
        let id = self.sites.len() as u32;
        let first_child = self.branches.get_mut(parent as usize).map(|branch| &mut branch.first_child);
        let next_sibling = first_child.map_or(NONE, |first| std::mem::replace(first, id));
        self.branches.push(Branch { parent, first_child: NONE, next_sibling, since: self.samples, link });
        self.sites.push(site);
        self.costs.push(cost);
        self.neighbours.insert(site.position, id);
        id
    }

    fn set_parent(&mut self, child: u32, parent: u32, link: FreeMove) {
        let Branch { parent: former, next_sibling, since, .. } = self.branches[child as usize];
        if let Some(removed) = &mut self.removed {
            removed.push(GraphEdge { from: former, to: child, added: since, removed: Some(self.samples) });
        }
        let mut before = self.branches[former as usize].first_child;
        if before == child {
            self.branches[former as usize].first_child = next_sibling;
        } else {
            while self.branches[before as usize].next_sibling != child {
                before = self.branches[before as usize].next_sibling;
            }
            self.branches[before as usize].next_sibling = next_sibling;
        }
        let next_sibling = std::mem::replace(&mut self.branches[parent as usize].first_child, child);
        let branch = &mut self.branches[child as usize];
        *branch = Branch { parent, next_sibling, since: self.samples, link, first_child: branch.first_child };
    }

    fn update_subtree(&mut self, objective: &O, free: &RobotSpace, top: u32) {
        // Breadth first and without branches, so that the processor can work on several vertices at once.
        let pending = &mut self.scratch.pending;
        pending.resize(self.sites.len() + 2, NONE);
        pending[0] = self.branches[top as usize].first_child;
        let (mut next, mut end) = (0, usize::from(pending[0] != NONE));
        while next < end {
            let child = pending[next] as usize;
            let (branch, parent) = (&self.branches[child], self.branches[child].parent as usize);
            let step = free.along(self.sites[parent], self.sites[child], &branch.link);
            self.costs[child] = step.added_to(&self.costs[parent], objective);
            for relative in [branch.next_sibling, branch.first_child] {
                pending[end] = relative;
                end += usize::from(relative != NONE);
            }
            next += 1;
        }
    }

    /// From a root to `id`.
    fn ancestry(&self, id: u32) -> Vec<usize> {
        let parent =
            |&child: &usize| Some(self.branches[child].parent).filter(|&id| id != NONE).map(|id| id as usize);
        let mut ids: Vec<_> = std::iter::successors(Some(id as usize), parent).collect();
        ids.reverse();
        ids
    }

    fn cost_from_root(&self, objective: &O, free: &RobotSpace, ids: &[usize]) -> O::Cost {
        ids.windows(2).fold(objective.start(), |cost, pair| {
            let link = &self.branches[pair[1]].link;
            free.along(self.sites[pair[0]], self.sites[pair[1]], link).added_to(&cost, objective)
        })
    }

    /// The best path to a goal, its gates and its cost by `objective`, if any goal's cost has changed since the last
    /// call.
    #[inline]
    pub fn changed_path(
        &mut self,
        objective: &O,
        free: &RobotSpace,
    ) -> Option<(Vec<Site>, Vec<u32>, O::Cost)> {
        let mut has_changed = false;
        for (id, reported) in &mut self.goals {
            let cost = &self.costs[*id as usize];
            if reported.as_ref().is_none_or(|reported| objective.compare(cost, reported).is_ne()) {
                (*reported, has_changed) = (Some(cost.clone()), true);
            }
        }
        let paths = self.goals.iter().filter(|_| has_changed).map(|(id, _)| self.ancestry(*id));
        let with_costs = paths.map(|ids| (self.cost_from_root(objective, free, &ids), ids));
        let (cost, ids) = with_costs.min_by(|one, other| objective.compare(&one.0, &other.0))?;
        let gates = ids.iter().flat_map(|&id| &self.branches[id].link.gates).copied().collect();
        Some((ids.into_iter().map(|id| self.sites[id]).collect(), gates, cost))
    }

    pub fn edges_into(&self, vertices: Range<usize>) -> Vec<GraphEdge> {
        let children = vertices.map(|to| (&self.branches[to], to as u32));
        let children = children.filter(|(branch, _)| branch.parent != NONE);
        children
            .map(|(branch, to)| GraphEdge { from: branch.parent, to, added: branch.since, removed: None })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planning::objective::Scalar;
    use crate::planning::objective::rank::{Listed, Packed, Rank, WidthRanks};
    use crate::planning::sampling::Sampler;
    use crate::planning::testing::random_query;
    use crate::scene::{ObjectiveKind, Planner};

    fn assert_costs_hold<O: Objective>(objective: &O, query: &PlanQuery, settings: &Settings) {
        let free = &query.free;
        let mut sampler = Sampler::new(free, None, settings, None);
        let mut tree =
            Tree::new(objective, query, Neighbours::new(free, settings, sampler.volume()), settings);
        tree.record();
        for _ in 0..2000 {
            tree.grow(objective, query, sampler.draw(free, tree.missing_goal()));
        }
        assert!(tree.samples >= 1500, "only {} of the draws grew the tree", tree.samples);
        assert!(tree.removed.as_ref().unwrap().len() > 50, "the tree must have been rewired");
        for (id, stored) in (0..).zip(&tree.costs) {
            let sites: Vec<_> = tree.ancestry(id).into_iter().map(|id| tree.sites[id]).collect();
            let walked = free.cost(objective, &sites).expect("every edge is free");
            assert!(objective.compare(stored, &walked).is_eq(), "vertex {id}");
        }
    }

    #[test]
    fn each_stored_cost_equals_the_cost_walked_from_the_root() {
        for seed in 0..6 {
            let settings =
                Settings { seed, ..Settings::new(Planner::RrtStar, ObjectiveKind::LengthOverWidth) };
            let query = random_query(seed, seed % 2 == 1, &settings);
            let ranks = WidthRanks::new(&query.free.passages, 40.0);
            assert_costs_hold(&Rank::<Packed>::new(&ranks, 3), &query, &settings);
            assert_costs_hold(&Rank::<Listed>::new(&ranks, 7), &query, &settings);
            assert_costs_hold(&Scalar::new(&settings, &query.free.passages), &query, &settings);
        }
    }
}
