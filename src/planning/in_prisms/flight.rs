//! Turns the best planar path at the ceiling into a 3D path of the same rank.

use crate::geometry::{Point, Position};
use crate::planning::objective::Objective;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::planning::robot_space::Effort;
use crate::prisms::navmesh::Navmesh;
use crate::search::Budget;
use crate::search::air::BallInAir;
use crate::space::Site;

/// `best` is the list of narrowest widths of the path `at_ceiling` under `rank`.
pub(super) fn over_roofs<L: Narrowest>(
    navmesh: &Navmesh,
    query: &PlanQuery,
    (rank, best): (&Rank<L>, &L),
    at_ceiling: &[Site],
    effort: Effort,
) -> Option<Vec<Site>> {
    let (free, gates, ceiling) = (&query.free, query.free.passages.gates(), query.free.rule.ceiling);
    let mut ground_path: Vec<Point> = at_ceiling.iter().map(|site| site.position.ground()).collect();
    ground_path.dedup();
    if ground_path.len() == 1 {
        return Some(vec![query.starts[0], query.goals[0]]);
    }
    let heights = [query.starts[0].position.z, query.goals[0].position.z];
    let ends = [ground_path[0].at(heights[0]), ground_path[ground_path.len() - 1].at(heights[1])];

    // The 3D search treats the point as a tiny ball, which must fit at the ends and along the path at the ceiling.
    let at_ends =
        ends.iter().fold(free.stand_off(), |least, end| navmesh.clearance([end.ground(); 2], end.z, least));
    let along_ceiling = ground_path
        .array_windows()
        .fold(at_ends, |least, &segment| navmesh.clearance(segment, ceiling.next_down(), least));
    let airspace = BallInAir {
        navmesh,
        radius: at_ends / 2.0,
        ceiling,
        closed_gates: None,
        closed_roofs: (ceiling, &[]),
        budget: &Budget::default(),
    };
    let top = |gate: u32| gates[gate as usize].top + free.radius();
    let affects_rank = |gate: u32| rank.minds(gate) && gates[gate as usize].bottom < ceiling;
    let checked = |points: Vec<Position>| {
        let sites = free.follow(free.site(points[0])?, points[1..].iter().copied())?;
        free.cost(rank, &sites).filter(|cost| cost.0 <= *best).map(|cost| (sites, cost))
    };

    let flown_over = |gate: u32| Some(top(gate)).filter(|&top| affects_rank(gate) && top < ceiling);
    let lifted = BallInAir { radius: along_ceiling / 2.0, closed_gates: Some(&flown_over), ..airspace }
        .lift(ground_path.clone(), heights);
    let mut found: Vec<_> = lifted.and_then(|flight| checked(flight.points)).into_iter().collect();
    if effort == Effort::Shorten || found.is_empty() {
        let is_crossed = |&gate: &u32| {
            let crosses = |[from, to]: &[Point; 2]| {
                free.rule.crosses([from.at(ceiling), to.at(ceiling)], &gates[gate as usize])
            };
            affects_rank(gate) && top(gate) >= ceiling && ground_path.array_windows().any(crosses)
        };
        let crossed: Vec<_> = (0..gates.len() as u32).filter(is_crossed).collect();
        let cost_of = |gate: u32| rank.after(&L::empty(), &[gate]);
        // Opening the other gates of equal cost may allow a shorter path. That may cross one gate too many, which
        // `checked` rejects, and then only the gates of the path at the ceiling are opened.
        let shortest = [true, false].into_iter().find_map(|allows_ties| {
            let is_open = |gate: u32| {
                crossed.iter().any(|&other| other == gate || allows_ties && cost_of(other) == cost_of(gate))
            };
            let closed = |gate: u32| (affects_rank(gate) && !is_open(gate)).then(|| top(gate));
            checked(BallInAir { closed_gates: Some(&closed), ..airspace }.shortest_between(ends)?.points)
        });
        found.extend(shortest);
    }
    found.into_iter().min_by(|one, other| rank.compare(&one.1, &other.1)).map(|(sites, _)| sites)
}
