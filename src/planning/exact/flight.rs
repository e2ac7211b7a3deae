//! From the best path at the ceiling to one in space that has the same rank.

use super::Effort;
use crate::geometry::Point;
use crate::planning::objective::Objective;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::prisms::gated_mesh::Site;
use crate::prisms::navmesh::Navmesh;
use crate::search::Budget;
use crate::search::air::BallInAir;

/// `highest` is the path at the ceiling, and `best` its narrowest widths under `rank`.
pub(super) fn over_roofs<L: Narrowest>(
    query: &PlanQuery,
    rank: &Rank<L>,
    best: &L,
    highest: &[Site],
    effort: Effort,
) -> Option<Vec<Site>> {
    let (free, gates, ceiling) = (&query.free, &query.free.space.gates, query.free.counting.ceiling);
    let mut track: Vec<Point> = highest.iter().map(|site| site.position.ground()).collect();
    track.dedup();
    if track.len() == 1 {
        return Some(vec![query.starts[0], query.goals[0]]);
    }
    let heights = [query.starts[0].position.z, query.goals[0].position.z];
    let ends = [track[0].at(heights[0]), track[track.len() - 1].at(heights[1])];
    let navmesh = Navmesh::new(free.space.clone());
    // The stand-off must leave the ends free, and the track at the ceiling too.
    let room =
        ends.iter().fold(free.stand_off(), |least, end| navmesh.clearance([end.ground(); 2], end.z, least));
    let track_room = track
        .windows(2)
        .fold(room, |least, leg| navmesh.clearance([leg[0], leg[1]], ceiling.next_down(), least));
    let airspace = BallInAir {
        navmesh: &navmesh,
        radius: room / 2.0,
        ceiling,
        closed_gates: None,
        closed_roofs: (ceiling, &[]),
        budget: &Budget::default(),
    };
    let top = |gate: u32| gates[gate as usize].top + free.radius;
    let minds = |gate: u32| rank.minds(gate) && gates[gate as usize].bottom < ceiling;
    let walked = |points: Vec<crate::Position>| {
        let sites = free.follow(free.space.site(points[0])?, points[1..].iter().copied())?;
        free.cost(rank, &sites).filter(|cost| cost.0 <= *best).map(|cost| (sites, cost))
    };

    let flown_over = |gate: u32| Some(top(gate)).filter(|&top| minds(gate) && top < ceiling);
    let lifted = BallInAir { radius: track_room / 2.0, closed_gates: Some(&flown_over), ..airspace }
        .lift(track.clone(), heights);
    let mut found: Vec<_> = lifted.and_then(|flight| walked(flight.points)).into_iter().collect();
    if effort == Effort::Shorten || found.is_empty() {
        let is_crossed = |&gate: &u32| {
            let crosses = |leg: &[Point]| {
                free.counting.crosses([leg[0].at(ceiling), leg[1].at(ceiling)], &gates[gate as usize])
            };
            minds(gate) && top(gate) >= ceiling && track.windows(2).any(crosses)
        };
        let crossed: Vec<_> = (0..gates.len() as u32).filter(is_crossed).collect();
        let cost_of = |gate: u32| rank.after(&L::empty(), &[gate]);
        // Another gate that costs the same may make a shorter way, but the path may then cross one too many.
        let shortest = [true, false].into_iter().find_map(|allows_ties| {
            let is_spared = |gate: u32| {
                crossed.iter().any(|&own| own == gate || allows_ties && cost_of(own) == cost_of(gate))
            };
            let shut = |gate: u32| (minds(gate) && !is_spared(gate)).then(|| top(gate));
            walked(BallInAir { closed_gates: Some(&shut), ..airspace }.shortest_between(ends)?.points)
        });
        found.extend(shortest);
    }
    found.into_iter().min_by(|one, other| rank.compare(&one.1, &other.1)).map(|(sites, _)| sites)
}
