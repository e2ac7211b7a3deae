//! A* under any objective, on a graph whose edges are checked as they are needed.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::passages::space::Site;
use crate::planning::objective::Objective;
use crate::planning::query::Query;

/// Sites, and which may be joined.
pub(crate) trait Adjacency {
    fn sites(&self) -> &[Site];

    /// The candidates for an edge from a vertex, or from the start.
    fn near(&self, vertex: Option<usize>) -> impl Iterator<Item = u32>;

    fn is_near_goal(&self, vertex: usize) -> bool;
}

/// The best path. If `regulates`, a second search finds the shortest one that has the first one's rank.
pub(crate) fn best_path<O: Objective>(
    graph: &impl Adjacency,
    objective: &O,
    query: &Query,
    regulates: bool,
) -> Option<(Vec<Site>, O::Cost)> {
    let (sites, cost) = search(graph, objective, query)?;
    let Some(regulated) = objective.regulated(&cost).filter(|_| regulates) else {
        return Some((sites, cost));
    };
    let (sites, _) = search(graph, &regulated, query)?;
    query.arena.cost(objective, &sites).map(|cost| (sites, cost))
}

struct Queued<'a, O: Objective> {
    estimate: O::Cost,
    vertex: u32,
    objective: &'a O,
}

impl<O: Objective> Ord for Queued<'_, O> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.objective.compare(&other.estimate, &self.estimate)
    }
}

impl<O: Objective> PartialOrd for Queued<'_, O> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<O: Objective> PartialEq for Queued<'_, O> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<O: Objective> Eq for Queued<'_, O> {}

/// The graph's vertices come first, then the query's starts, then its goals.
fn search<O: Objective>(
    graph: &impl Adjacency,
    objective: &O,
    query: &Query,
) -> Option<(Vec<Site>, O::Cost)> {
    let sites = [graph.sites(), &query.starts, &query.goals].concat();
    let (first_start, first_goal) = (graph.sites().len(), sites.len() - query.goals.len());
    let mut costs: Vec<Option<O::Cost>> = vec![None; sites.len()];
    let (mut parents, mut settled) = (vec![None; sites.len()], vec![false; sites.len()]);
    let (mut queue, mut crossed) = (BinaryHeap::new(), Vec::new());
    for (start, cost) in costs.iter_mut().enumerate().take(first_goal).skip(first_start) {
        *cost = Some(objective.start());
        queue.push(Queued { estimate: objective.start(), vertex: start as u32, objective });
    }
    while let Some(Queued { vertex, .. }) = queue.pop() {
        let here = vertex as usize;
        if std::mem::replace(&mut settled[here], true) {
            continue;
        }
        let cost = costs[here].clone()?;
        if here >= first_goal {
            let back = std::iter::successors(Some(vertex), |&child| parents[child as usize]);
            let mut path: Vec<_> = back.map(|vertex| sites[vertex as usize]).collect();
            path.reverse();
            return Some((path, cost));
        }
        let own = (here < first_start).then_some(here);
        let goals =
            (first_goal as u32..sites.len() as u32).filter(|_| own.is_none_or(|own| graph.is_near_goal(own)));
        graph.near(own).chain(goals).for_each(|next| {
            let there = next as usize;
            if settled[there] {
                return;
            }
            let improves =
                |new: &O::Cost| costs[there].as_ref().is_none_or(|old| objective.compare(new, old).is_lt());
            let length = sites[here].position.distance(sites[there].position);
            if !improves(&objective.bound(&cost, length)) {
                return;
            }
            let Some(link) = query.arena.link(sites[here], sites[there], length, &mut crossed) else {
                return;
            };
            let extended = query.arena.along(sites[here], sites[there], &link).added_to(&cost, objective);
            if improves(&extended) {
                let estimate = objective.bound(&extended, sites[there].position.distance(query.goal));
                queue.push(Queued { estimate, vertex: next, objective });
                (costs[there], parents[there]) = (Some(extended), Some(vertex));
            }
        });
    }
    None
}
