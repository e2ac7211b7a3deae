//! The `cells` planner: the best rank from the cells, then the shortest path that has it.

mod cell_graph;
mod corners;
mod flight;
mod layer;
mod volume;

pub(super) use self::corners::best_over_corners;
use self::layer::TopLayer;
use super::objective::rank::{Narrowest, Packed, Rank};
use super::query::PlanQuery;
use crate::error::{Error, Result};
use crate::prisms::gated_mesh::Site;

/// Whether a spatial path should be made as short as we can, or only have the best rank.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    RankOnly,
    Shorten,
}

/// The best list of narrowest widths, if the goal can be reached.
pub(super) fn best_widths<L: Narrowest>(query: &PlanQuery, rank: &Rank<L>) -> Result<Option<L>> {
    if let Some(volume) = query.free.volume() {
        return Ok(volume::best_widths(volume, query, rank));
    }
    let top = TopLayer::top(query)?;
    Ok(top.graph().best(rank, top.ends()))
}

/// The best list of narrowest widths and a path that has it, with gates sealed. In the plane, the path is the shortest such.
pub(super) fn solve<L: Narrowest>(
    query: &PlanQuery,
    rank: &Rank<L>,
    effort: Effort,
) -> Result<Option<(L, Vec<Site>)>> {
    if let Some(volume) = query.free.volume() {
        let found = volume::solve(volume, query, rank).map(Some);
        return found
            .ok_or_else(|| Error::Internal("the cells planner lost its way through the volume".into()));
    }
    let top = TopLayer::top(query)?;
    let graph = top.graph();
    let Some(best) = graph.best(rank, top.ends()) else { return Ok(None) };
    let ignoring = rank.ignoring_wider(&best);
    let Some((least, sites)) = top.shortest(&graph, &ignoring)? else { return Ok(None) };
    if !query.free.passages.world.is_spatial() {
        return Ok(Some((best, sites)));
    }
    let query = PlanQuery { free: query.free.sealed(), ..query.clone() };
    let path = flight::over_roofs(&query, &ignoring, &least, &sites, effort)
        .ok_or_else(|| Error::Internal("the exact planner could not lift its path over the roofs".into()))?;
    Ok(Some((best, path)))
}

/// The largest radius at which some path has no more than `violations`, and the query at that radius. `widest`
/// ranks by violations and the narrowest width.
pub(super) fn largest_radius(
    point: &PlanQuery,
    widest: &Rank<Packed>,
    violations: usize,
) -> Result<PlanQuery> {
    let stand_off = point.free.stand_off();
    let narrowest = best_widths(point, widest)?.filter(|best| best.violations() == violations);
    let narrowest = narrowest.and_then(|best| widest.widths(&best).next()).unwrap_or(f64::INFINITY);
    let fitting = |radius: f64| -> Result<Option<PlanQuery>> {
        let query = point.with_radius(radius)?;
        Ok(best_widths(&query, widest)?.filter(|best| best.violations() <= violations).map(|_| query))
    };
    // With sound gates the first try fits. Otherwise it is an upper bound.
    let mut too_large = point.clearance_at_ends().min(narrowest / 2.0);
    let (mut best, mut radius) = (point.clone(), too_large - 4.0 * stand_off);
    while radius > stand_off {
        match fitting(radius)? {
            Some(query) => best = query,
            None => too_large = radius,
        }
        if too_large - best.free.radius <= (1e-4 * too_large).max(5.0 * stand_off) {
            break;
        }
        radius = best.free.radius.midpoint(too_large);
    }
    Ok(best)
}
