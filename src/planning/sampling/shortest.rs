//! A* under any objective, on a graph whose edges are checked as they are needed.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::planning::objective::{Objective, outranks};
use crate::planning::query::PlanQuery;
use crate::space::Site;

/// A queue no longer than this is not worth purging of stale entries.
const FEW_QUEUED: usize = 256;

/// The vertices of a graph, and its candidate edges.
pub(crate) trait Adjacency {
    fn sites(&self) -> &[Site];

    /// The candidates for an edge from a vertex, or from the start.
    fn near(&self, vertex: Option<usize>) -> impl Iterator<Item = u32>;

    fn is_near_goal(&self, vertex: usize) -> bool;
}

/// How a planner makes sure that its path is the shortest of those with the best rank.
pub(crate) enum ShortestOfBest<O: Objective> {
    /// It does not: one label per vertex, as in the paper.
    None,
    /// By searching again, once the best rank on the graph is known.
    Afterward,
    /// The best cost of any path is known; this is the objective regulated by it.
    Known(O::Cost, O),
}

impl<O: Objective> ShortestOfBest<O> {
    pub fn knowing(objective: &O, best: Option<O::Cost>) -> Self {
        let known =
            best.and_then(|best| objective.regulated(&best).map(|regulated| Self::Known(best, regulated)));
        known.unwrap_or(Self::Afterward)
    }

    /// What a tree, which cannot search again, should minimise.
    #[inline]
    pub fn in_place_of<'a>(&'a self, objective: &'a O) -> &'a O {
        if let Self::Known(_, regulated) = self { regulated } else { objective }
    }
}

pub(crate) fn best_path<O: Objective>(
    graph: &impl Adjacency,
    objective: &O,
    query: &PlanQuery,
    shortest_of_best: &ShortestOfBest<O>,
) -> Option<(Vec<Site>, O::Cost)> {
    let shortest_of = |best: &O::Cost, regulated: &O| {
        let (sites, _) = search(graph, regulated, query, Some(best))?;
        query.free.cost(objective, &sites).map(|cost| (sites, cost))
    };
    if let ShortestOfBest::Known(best, regulated) = shortest_of_best
        && let Some(found) = shortest_of(best, regulated).filter(|(_, cost)| !outranks(objective, best, cost))
    {
        return Some(found);
    }
    let (sites, cost) = search(graph, objective, query, None)?;
    let regulated = objective.regulated(&cost).filter(|_| !matches!(shortest_of_best, ShortestOfBest::None));
    regulated.and_then(|regulated| shortest_of(&cost, &regulated)).or(Some((sites, cost)))
}

struct Queued<'a, O: Objective> {
    estimate: O::Cost,
    vertex: u32,
    parent: Option<u32>,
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

/// It prunes paths that `best` outranks. The graph's vertices come first, then the query's starts, then its goals.
fn search<O: Objective>(
    graph: &impl Adjacency,
    objective: &O,
    query: &PlanQuery,
    best: Option<&O::Cost>,
) -> Option<(Vec<Site>, O::Cost)> {
    let sites = [graph.sites(), &query.starts, &query.goals].concat();
    let (first_start, first_goal) = (graph.sites().len(), sites.len() - query.goals.len());
    let mut costs: Vec<Option<O::Cost>> = vec![None; sites.len()];
    let (mut parents, mut settled) = (vec![None; sites.len()], vec![false; sites.len()]);
    let (mut queue, mut crossed) = (BinaryHeap::new(), Vec::new());
    for (start, cost) in costs.iter_mut().enumerate().take(first_goal).skip(first_start) {
        *cost = Some(objective.start());
        queue.push(Queued { estimate: objective.start(), vertex: start as u32, parent: None, objective });
    }
    let mut purge_above = FEW_QUEUED;
    while let Some(Queued { vertex, .. }) = queue.pop() {
        crate::interrupt::checkpoint();
        let here = vertex as usize;
        if std::mem::replace(&mut settled[here], true) {
            continue;
        }
        // A vertex is queued again for each better parent. Purging the stale entries is cheaper than popping them.
        if queue.len() > purge_above {
            queue.retain(|queued| queued.parent == parents[queued.vertex as usize]);
            purge_above = FEW_QUEUED + queue.len() * 3 / 2;
        }
        let cost = costs[here].clone()?;
        if here >= first_goal {
            let back = std::iter::successors(Some(vertex), |&child| parents[child as usize]);
            let mut path: Vec<_> = back.map(|vertex| sites[vertex as usize]).collect();
            path.reverse();
            return Some((path, cost));
        }
        let pruning = best.map_or(0.0, |best| objective.fatal_width(&cost, best));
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
            let pruning =
                costs[there].as_ref().map_or(pruning, |old| objective.fatal_width(&cost, old).max(pruning));
            let Some(link) = query.free.link_wider(sites[here], sites[there], length, pruning, &mut crossed)
            else {
                return;
            };
            let extended = query.free.along(sites[here], sites[there], &link).added_to(&cost, objective);
            if improves(&extended) && best.is_none_or(|best| !outranks(objective, best, &extended)) {
                let estimate = objective.bound(&extended, sites[there].position.distance(query.goal));
                queue.push(Queued { estimate, vertex: next, parent: Some(vertex), objective });
                (costs[there], parents[there]) = (Some(extended), Some(vertex));
            }
        });
    }
    None
}
