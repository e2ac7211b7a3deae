//! RRT*: a tree in which each new vertex takes its best parent and offers itself to its neighbours.

use std::ops::Range;

use std::collections::VecDeque;

use super::Neighbours;
use crate::geometry::kd_tree::Found;
use crate::passages::space::Site;
use crate::planning::GraphEdge;
use crate::planning::objective::{Link, Objective};
use crate::planning::query::{Arena, Query};
use crate::scene::Settings;

const NONE: u32 = u32::MAX;

/// A vertex's place in the tree.
struct Branch {
    parent: u32,
    first_child: u32,
    next_sibling: u32,
    /// The number of samples at which it got this parent.
    since: u32,
    link: Link,
}

/// A neighbour of the vertex that is being added.
struct Candidate {
    id: u32,
    length: f64,
    is_checked: bool,
    /// The move, if it has been checked and is free.
    link: Option<Link>,
}

pub(super) struct Tree<O: Objective> {
    pub sites: Vec<Site>,
    costs: Vec<O::Cost>,
    branches: Vec<Branch>,
    neighbours: Neighbours,
    samples: u32,
    /// The paper drops a sample that its nearest vertex does not see, and passes no better rank on.
    is_literal: bool,
    missing_goals: Vec<Site>,
    /// Each goal's vertex, and its cost when its path was last given.
    goals: Vec<(u32, Option<O::Cost>)>,
    pub removed: Option<Vec<GraphEdge>>,
    scratch: Scratch<O::Cost>,
}

/// Kept between samples, so that none allocates.
struct Scratch<C> {
    found: Vec<Found>,
    candidates: Vec<Candidate>,
    hopes: Vec<(C, usize)>,
    crossed: Vec<u32>,
    pending: Vec<u32>,
    /// Vertices whose rank has improved, and whose neighbours have not been told.
    promoted: VecDeque<u32>,
}

impl<C> Scratch<C> {
    #[inline]
    fn list_candidates(&mut self) {
        self.candidates.clear();
        self.candidates.extend(self.found.iter().map(|entry| Candidate {
            id: entry.id,
            length: entry.distance_squared.sqrt(),
            is_checked: false,
            link: None,
        }));
    }
}

/// Whether `one` is better than `other` by more than any length could make up for.
#[inline]
fn outranks<O: Objective>(objective: &O, one: &O::Cost, other: &O::Cost) -> bool {
    let endless = objective.bound(one, f64::INFINITY);
    objective.compare(&endless, other).is_lt() && objective.compare(&endless, one).is_gt()
}

impl<O: Objective> Tree<O> {
    pub fn new(objective: &O, query: &Query, neighbours: Neighbours, settings: &Settings) -> Self {
        let mut tree = Self {
            sites: Vec::new(),
            costs: Vec::new(),
            branches: Vec::new(),
            neighbours,
            samples: 0,
            is_literal: settings.paper,
            missing_goals: query.goals.clone(),
            goals: Vec::new(),
            removed: None,
            scratch: Scratch {
                found: vec![],
                candidates: vec![],
                hopes: vec![],
                crossed: vec![],
                pending: vec![],
                promoted: VecDeque::new(),
            },
        };
        for &start in &query.starts {
            tree.push(start, objective.start(), NONE, Link::new(0.0, &[]));
        }
        tree
    }

    pub fn record(&mut self) {
        self.removed.get_or_insert_default();
    }

    /// The goal, until it is in the tree.
    pub fn missing_goal(&self) -> Option<Site> {
        self.missing_goals.first().copied().filter(|_| self.goals.is_empty())
    }

    pub fn grow(&mut self, objective: &O, query: &Query, target: Site) -> bool {
        let arena = &query.arena;
        let site_of = |id: u32| self.sites[id as usize];
        let Some((site, nearest)) = self.neighbours.steer(target, arena, site_of, &mut self.scratch.found)
        else {
            return false;
        };
        if self.is_literal && arena.link(site_of(nearest.id), site, 0.0, &mut self.scratch.crossed).is_none()
        {
            return false;
        }
        self.samples += 1;
        let Some(id) = self.insert(objective, arena, site) else {
            self.samples -= 1;
            return false;
        };
        if !self.missing_goals.is_empty() {
            self.reach_goals(objective, arena, id);
        }
        true
    }

    fn reach_goals(&mut self, objective: &O, arena: &Arena, from: u32) {
        for goal in std::mem::take(&mut self.missing_goals) {
            let distance_squared = self.sites[from as usize].position.distance_squared(goal.position);
            let id = (distance_squared.sqrt() <= self.neighbours.step).then(|| {
                self.neighbours.of(goal.position, &mut self.scratch.found);
                if let Some(same) = self.scratch.found.iter().find(|entry| entry.distance_squared == 0.0) {
                    return Some(same.id);
                }
                self.scratch.found.push(Found { id: from, distance_squared });
                self.insert(objective, arena, goal)
            });
            match id.flatten() {
                Some(id) => self.goals.push((id, None)),
                None => self.missing_goals.push(goal),
            }
        }
    }

    /// Adds `site`, whose neighbours are in the scratch space, if any of them sees it.
    fn insert(&mut self, objective: &O, arena: &Arena, site: Site) -> Option<u32> {
        let (cost, parent, link) = self.best_parent(objective, arena, site)?;
        let id = self.push(site, cost, parent, link);
        self.offer(objective, arena, id);
        // Left to later samples, a better rank would creep through a corridor one neighbourhood at a time.
        while let Some(promoted) = self.scratch.promoted.pop_front() {
            self.neighbours.of(self.sites[promoted as usize].position, &mut self.scratch.found);
            self.scratch.list_candidates();
            self.offer(objective, arena, promoted);
        }
        Some(id)
    }

    /// Makes `id` the parent of each candidate that gains by it.
    fn offer(&mut self, objective: &O, arena: &Arena, id: u32) {
        let site = self.sites[id as usize];
        for place in 0..self.scratch.candidates.len() {
            let candidate = &mut self.scratch.candidates[place];
            let (own, theirs) = (&self.costs[id as usize], &self.costs[candidate.id as usize]);
            if objective.compare(&objective.bound(own, candidate.length), theirs).is_ge() {
                continue;
            }
            let (child, other) = (candidate.id, self.sites[candidate.id as usize]);
            let link = match candidate.is_checked {
                true => candidate.link.take(),
                false => arena.link(site, other, candidate.length, &mut self.scratch.crossed),
            };
            let Some(link) = link else { continue };
            let cost = arena.along(site, other, &link).added_to(own, objective);
            if objective.compare(&cost, theirs).is_lt() {
                if !self.is_literal && outranks(objective, &cost, theirs) {
                    self.scratch.promoted.push_back(child);
                }
                self.rewire(child, id, link);
                self.costs[child as usize] = cost;
                self.update_subtree(objective, arena, child);
            }
        }
    }

    /// Checks neighbours in the order of their bounds, and only while one can still be best.
    fn best_parent(&mut self, objective: &O, arena: &Arena, site: Site) -> Option<(O::Cost, u32, Link)> {
        self.scratch.list_candidates();
        let Scratch { candidates, hopes, crossed, .. } = &mut self.scratch;
        hopes.clear();
        hopes.extend(
            candidates
                .iter()
                .map(|near| objective.bound(&self.costs[near.id as usize], near.length))
                .zip(0..),
        );
        let mut best: Option<(O::Cost, usize)> = None;
        while let Some(next) = (0..hopes.len()).min_by(|&a, &b| objective.compare(&hopes[a].0, &hopes[b].0)) {
            let (hope, place) = hopes.swap_remove(next);
            let candidate = &mut candidates[place];
            let other = self.sites[candidate.id as usize];
            (candidate.is_checked, candidate.link) =
                (true, arena.link(other, site, candidate.length, crossed));
            let Some(link) = &candidate.link else { continue };
            let cost = arena.along(other, site, link).added_to(&self.costs[candidate.id as usize], objective);
            if best.as_ref().is_none_or(|(least, _)| objective.compare(&cost, least).is_lt()) {
                if objective.compare(&cost, &hope).is_le() {
                    hopes.clear();
                }
                hopes.retain(|(hope, _)| objective.compare(hope, &cost).is_lt());
                best = Some((cost, place));
            }
        }
        let (cost, place) = best?;
        Some((cost, candidates[place].id, candidates[place].link.take()?))
    }

    fn push(&mut self, site: Site, cost: O::Cost, parent: u32, link: Link) -> u32 {
        let id = self.sites.len() as u32;
        let first_child = self.branches.get_mut(parent as usize).map(|branch| &mut branch.first_child);
        let next_sibling = first_child.map_or(NONE, |first| std::mem::replace(first, id));
        self.branches.push(Branch { parent, first_child: NONE, next_sibling, since: self.samples, link });
        self.sites.push(site);
        self.costs.push(cost);
        self.neighbours.insert(site.position, id);
        id
    }

    fn rewire(&mut self, child: u32, parent: u32, link: Link) {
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

    fn update_subtree(&mut self, objective: &O, arena: &Arena, top: u32) {
        self.scratch.pending.push(top);
        while let Some(parent) = self.scratch.pending.pop() {
            let mut child = self.branches[parent as usize].first_child;
            while let Some(branch) = self.branches.get(child as usize) {
                let step = arena.along(self.sites[parent as usize], self.sites[child as usize], &branch.link);
                self.costs[child as usize] = step.added_to(&self.costs[parent as usize], objective);
                if branch.first_child != NONE {
                    self.scratch.pending.push(child);
                }
                child = branch.next_sibling;
            }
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

    fn cost_from_root(&self, objective: &O, arena: &Arena, ids: &[usize]) -> O::Cost {
        ids.windows(2).fold(objective.start(), |cost, pair| {
            let link = &self.branches[pair[1]].link;
            arena.along(self.sites[pair[0]], self.sites[pair[1]], link).added_to(&cost, objective)
        })
    }

    /// The best path to a goal and its cost by `judge`, if any goal's cost has changed since the last call.
    #[inline]
    pub fn changed_path(&mut self, judge: &O, arena: &Arena) -> Option<(Vec<Site>, O::Cost)> {
        let mut has_changed = false;
        for (id, given) in &mut self.goals {
            let cost = &self.costs[*id as usize];
            if given.as_ref().is_none_or(|given| judge.compare(cost, given).is_ne()) {
                (*given, has_changed) = (Some(cost.clone()), true);
            }
        }
        let paths = self.goals.iter().filter(|_| has_changed).map(|(id, _)| self.ancestry(*id));
        let judged = paths.map(|ids| (self.cost_from_root(judge, arena, &ids), ids));
        let (cost, ids) = judged.min_by(|one, other| judge.compare(&one.0, &other.0))?;
        Some((ids.into_iter().map(|id| self.sites[id]).collect(), cost))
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
    use crate::planning::objective::rank::{Ladder, Listed, Packed, Rank};
    use crate::planning::sampling::Sampler;
    use crate::planning::testing::random_query;
    use crate::scene::{ObjectiveKind, Planner};

    fn assert_costs_hold<O: Objective>(objective: &O, query: &Query, settings: &Settings) {
        let arena = &query.arena;
        let mut sampler = Sampler::new(arena, settings, |_| true, Vec::new());
        let mut tree =
            Tree::new(objective, query, Neighbours::new(arena, settings, sampler.volume()), settings);
        tree.record();
        while tree.samples < 600 {
            tree.grow(objective, query, sampler.draw(arena, tree.missing_goal()));
        }
        assert!(tree.removed.as_ref().unwrap().len() > 50, "the tree must have been rewired");
        for (id, stored) in (0..).zip(&tree.costs) {
            let sites: Vec<_> = tree.ancestry(id).into_iter().map(|id| tree.sites[id]).collect();
            let walked = arena.cost(objective, &sites).expect("every edge is free");
            assert!(objective.compare(stored, &walked).is_eq(), "vertex {id}");
        }
    }

    #[test]
    fn each_stored_cost_equals_the_cost_walked_from_the_root() {
        for seed in 0..6 {
            let settings =
                Settings { seed, ..Settings::new(Planner::RrtStar, ObjectiveKind::LengthOverWidth) };
            let query = random_query(seed, seed % 2 == 1, &settings);
            let ladder = Ladder::new(&query.arena.passages, 40.0);
            assert_costs_hold(&Rank::<Packed>::new(&ladder, 3), &query, &settings);
            assert_costs_hold(&Rank::<Listed>::new(&ladder, 7), &query, &settings);
            assert_costs_hold(&Scalar::new(&settings, &query.arena.passages), &query, &settings);
        }
    }
}
