//! The `cells` planner: the best rank from the cells, then the shortest path that has it.

mod corners;
mod flight;
mod funnel;
mod geodesic;
mod layer;
mod route;
mod survey;

pub(super) use self::corners::best_over_corners;
use self::layer::Layer;
use super::objective::Objective;
use super::objective::rank::{Narrowest, Packed, Rank};
use super::query::Query;
use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::passages::space::Located;

/// How many heights between the lower end and the ceiling are tried for a shorter way.
const FLIGHT_LEVELS: u32 = 5;

/// Whether a spatial path should be made as short as we can, or only have the best rank.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    RankOnly,
    Shorten,
}

/// The best list of narrowest widths, if the goal can be reached.
pub(super) fn best_widths<L: Narrowest>(query: &Query, rank: &Rank<L>) -> Result<Option<L>> {
    let top = Layer::top(query)?;
    Ok(top.graph().best(rank, top.ends()))
}

/// The best list of narrowest widths and a path that has it, with gates sealed. In the plane, the path is the shortest such.
pub(super) fn solve<L: Narrowest>(
    query: &Query,
    rank: &Rank<L>,
    effort: Effort,
) -> Result<Option<(L, Vec<Located>)>> {
    let top = Layer::top(query)?;
    let graph = top.graph();
    let Some(best) = graph.best(rank, top.ends()) else { return Ok(None) };
    let ignoring = rank.ignoring_wider(&best);
    let Some((least, sites)) = top.shortest(&graph, &ignoring)? else { return Ok(None) };
    if !query.free.passages.world.is_spatial() {
        return Ok(Some((best, sites)));
    }
    let query = Query { free: query.free.sealed(), ..query.clone() };
    let lifted = |sites: &[Located]| {
        let mut track: Vec<Point> = sites.iter().map(|site| site.position.ground()).collect();
        track.dedup();
        let path = match track[..] {
            [_] => vec![query.starts[0], query.goals[0]],
            _ => flight::lift(&query, &ignoring, &track)?,
        };
        query.free.cost(&ignoring, &path).filter(|cost| cost.0 <= least).map(|cost| (path, cost))
    };
    let mut found: Vec<_> = lifted(&sites).into_iter().collect();
    if effort == Effort::Shorten {
        // The track at the ceiling may climb over what a lower one goes round.
        let (low, ceiling) = (query.start.z.min(query.goal.z), query.free.counting.ceiling);
        for level in 0..FLIGHT_LEVELS {
            let z = low + (ceiling - low) * f64::from(level) / f64::from(FLIGHT_LEVELS);
            let layer = Layer::at(&query, z, |gate| ignoring.minds(gate))?;
            let track = layer.shortest(&layer.graph(), &ignoring).ok().flatten();
            found.extend(track.and_then(|(_, sites)| lifted(&sites)));
        }
        for (path, cost) in &mut found {
            let shorter = flight::shorten(&query.free, &ignoring, path.clone());
            let checked = query.free.cost(&ignoring, &shorter).map(|cost| (shorter.clone(), cost));
            for (candidate, its_cost) in checked.into_iter().chain(lifted(&shorter)) {
                if ignoring.compare(&its_cost, cost).is_le() {
                    (*path, *cost) = (candidate, its_cost);
                }
            }
        }
    }
    let (path, _) = (found.into_iter().min_by(|one, other| ignoring.compare(&one.1, &other.1)))
        .ok_or_else(|| Error::Internal("the exact planner could not lift its path over the roofs".into()))?;
    Ok(Some((best, path)))
}

/// The largest radius at which some path has no more than `violations`, and the query at that radius. `widest`
/// ranks by violations and the narrowest width.
pub(super) fn largest_radius(point: &Query, widest: &Rank<Packed>, violations: usize) -> Result<Query> {
    let stand_off = point.free.stand_off();
    let narrowest = best_widths(point, widest)?.filter(|best| best.violations() == violations);
    let narrowest = narrowest.and_then(|best| widest.widths(&best).next()).unwrap_or(f64::INFINITY);
    let fitting = |radius: f64| -> Result<Option<Query>> {
        let query = point.with_radius(radius)?;
        Ok(best_widths(&query, widest)?.filter(|best| best.violations() <= violations).map(|_| query))
    };
    // With sound gates the first try fits. Otherwise it is an upper bound.
    let mut too_large = point.room_at_ends().min(narrowest / 2.0);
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
