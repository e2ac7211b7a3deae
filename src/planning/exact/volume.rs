//! The best rank in a volume, from its network, and a taut path that has it.

use crate::geometry::Position;
use crate::planning::objective::Objective;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::prisms::gated_mesh::Site;
use crate::volume::{Passable, Volume};

/// The ways that are tried for an objective with no exact method: the shortest, and then ever wider ones.
const MOST_WAYS: usize = 30;

fn ends(query: &PlanQuery) -> Option<[Position; 2]> {
    Some([query.starts.first()?.position, query.goals.first()?.position])
}

/// A taut path through the gates that are open.
fn shortest(volume: &Volume, query: &PlanQuery, is_open: &dyn Fn(u32) -> bool) -> Option<Vec<Site>> {
    let shut =
        (0..).zip(volume.gates.iter()).filter(|&(index, _)| !is_open(index)).map(|(_, gate)| gate.width);
    // An opening too small to have a gate is shut too.
    let passable = Passable { is_open, widest_shut: shut.fold(volume.resolution(), f64::max) };
    let points = volume.shortest(ends(query)?, query.free.radius, passable, f64::INFINITY, &mut 0)?;
    query.free.follow(query.starts[0], points[1..].iter().copied())
}

pub(super) fn best_widths<L: Narrowest>(volume: &Volume, query: &PlanQuery, rank: &Rank<L>) -> Option<L> {
    let after = |cost: &L, gates: &[u32]| rank.after(cost, gates);
    volume.best_chain(ends(query)?, query.free.radius, (L::empty(), after)).map(|(best, ..)| best)
}

pub(super) fn solve<L: Narrowest>(
    volume: &Volume,
    query: &PlanQuery,
    rank: &Rank<L>,
) -> Option<(L, Vec<Site>)> {
    let ignoring = rank.ignoring_wider(&best_widths(volume, query, rank)?);
    let after = |cost: &L, gates: &[u32]| ignoring.after(cost, gates);
    let (_, mut gates, corners) = volume.best_chain(ends(query)?, query.free.radius, (L::empty(), after))?;
    let chain = query.free.follow(query.starts[0], corners);
    // An end near a gate may be on the other side of it from the ball that it is joined to.
    for pair in chain.iter().flat_map(|sites| sites.windows(2)) {
        query.free.passes(pair[0], pair[1], &mut gates);
    }
    let taut = shortest(volume, query, &|gate| !ignoring.minds(gate) || gates.contains(&gate));
    let costed =
        [taut, chain].into_iter().flatten().filter_map(|sites| Some((query.free.cost(rank, &sites)?, sites)));
    costed.min_by(|one, other| rank.compare(&one.0, &other.0)).map(|(cost, sites)| (cost.0, sites))
}

/// The corners of the ways that no other beats in both length and narrowest gate.
pub(super) fn corners_of_ways(volume: &Volume, query: &PlanQuery) -> Vec<Site> {
    let (mut corners, mut shut_up_to) = (Vec::new(), 0.0);
    for _ in 0..MOST_WAYS {
        let Some(sites) = shortest(volume, query, &|gate| volume.gates[gate as usize].width > shut_up_to)
        else {
            break;
        };
        let crossings = volume.crossings(&sites.iter().map(|site| site.position).collect::<Vec<_>>()).0;
        corners.extend(sites);
        let Some(narrowest) = crossings.iter().map(|crossing| crossing.width).reduce(f64::min) else { break };
        shut_up_to = 1.02 * narrowest;
    }
    corners
}
