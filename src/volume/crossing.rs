//! The gates that a move crosses: those of the links between the balls that own its points.

use super::Volume;
use super::network::{Ball, Neighbour};
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// A chain between the owners of two nearby points is searched for among this many balls. If there is none, the move
/// between the points goes through an opening that the network lacks.
const MOST_BALLS: usize = 150;

/// A free point, and the ball of the network that it belongs to: its owner.
#[derive(Clone, Copy)]
pub(crate) struct Owned {
    pub at: Vector,
    pub ball: u32,
}

impl Volume {
    /// `None` in the solid, and in a pocket too small for the resolution.
    pub fn owned(&self, at: Vector) -> Option<Owned> {
        self.coarse.network.owner(&self.solids, at).map(|ball| Owned { at, ball })
    }

    /// Adds the gates that a free move crosses an odd number of times, in order. False if it goes through an opening
    /// that the network lacks.
    pub fn gates_between(&self, from: Owned, to: Owned, crossed: &mut Vec<u32>) -> bool {
        let begin = crossed.len();
        self.follow(from, to, &mut |gate, _| match crossed[begin..].iter().position(|&other| other == gate) {
            Some(earlier) => drop(crossed.remove(begin + earlier)),
            None => crossed.push(gate),
        })
    }

    /// Reports each gate with a point near where it is met. A move along a gate's surface may meet it many times.
    fn follow(&self, from: Owned, to: Owned, report: &mut impl FnMut(u32, Vector)) -> bool {
        let (network, middle) = (&self.coarse.network, from.at.midpoint(to.at));
        let ([one, other], length) = ([from, to].map(|end| network.ball(end.ball)), from.at.distance(to.at));
        let crossed = |link: u32| self.watershed.crossed[link as usize].iter();
        // A move that stays within two linked balls crosses the gates of their link. One that leaves them may pass
        // through a different opening from the link.
        let (link, is_contained) =
            (network.link_between(from.ball, to.ball), contain_move([one, other], [from.at, to.at]));
        if is_contained && (link.is_some() || from.ball == to.ball) {
            link.into_iter().flat_map(crossed).for_each(|&gate| report(gate, middle));
            return true;
        }
        let clearance = self.solids.clearance_at(middle).max(self.resolution() / 2.0);
        let mut shares = [0.5, 0.3, 0.7].into_iter().filter(|_| length > clearance);
        if let Some(between) = shares.find_map(|share| self.owned(from.at.lerp(to.at, share))) {
            return self.follow(from, between, report) & self.follow(between, to, report);
        }
        if from.ball == to.ball || link.is_some_and(|link| crossed(link).len() == 0) {
            return true;
        }
        // Large balls reach into a small opening from both sides, so the chain must keep near the move.
        let link_cost = |next: &Neighbour| {
            let [a, b] = network.centres(network.links[next.link as usize]);
            let share =
                ((middle - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            Some(
                (1.0 + a.lerp(b, share).distance_squared(middle) / (clearance * clearance))
                    * (clearance / next.clearance).max(1.0).powi(2),
            )
        };
        let Some(chain) = network.chain([from.ball, to.ball], MOST_BALLS, link_cost) else { return false };
        chain.iter().flat_map(|step| crossed(step.link)).for_each(|&gate| report(gate, middle));
        true
    }

    /// The gates that a path crosses, in order, and whether those are all the openings that it goes through. One that
    /// the network lacks has no gate.
    pub fn gates_along(&self, points: &[Position]) -> (Vec<Crossing>, bool) {
        let (mut met, mut is_complete) = (Vec::<(u32, Vector)>::new(), true);
        // An end on a surface is replaced by a point just off it. A free end must stay where it is, so that of two
        // paths that meet on a gate, exactly one crosses it.
        let inner = crate::path::off_ends(points, self.solids.stand_off);
        let free = points.iter().zip(inner).map(|(&point, off)| {
            if point == off || self.solids.clearance_at(point.vector()) > self.solids.stand_off {
                point
            } else {
                off
            }
        });
        let owned: Vec<_> = free.filter_map(|point| self.owned(point.vector())).collect();
        for pair in owned.windows(2) {
            is_complete &= self.follow(pair[0], pair[1], &mut |gate, near| {
                // A link's gates come in no set order, so a gate that is crossed back need not be the last one met.
                match met.iter().rev().take(3).position(|&(other, _)| other == gate) {
                    Some(back) => drop(met.remove(met.len() - 1 - back)),
                    None => met.push((gate, near)),
                }
            });
        }
        let mut found: Vec<_> =
            met.into_iter().map(|(gate, near)| self.crossing_near(gate, near, points)).collect();
        found.sort_by(|one, other| one.distance.total_cmp(&other.distance));
        (found, is_complete)
    }

    /// Where the path goes through the plane of the gate's ring, if it does so near where it meets the gate.
    fn crossing_near(&self, gate: u32, near: Vector, points: &[Position]) -> Crossing {
        let (ring, width) =
            (self.gates[gate as usize].ring().unwrap_or_default(), self.gates[gate as usize].width);
        let (mut best, mut travelled) = ((f64::INFINITY, Position::of(near), 0.0, false), 0.0);
        for pair in points.windows(2) {
            let [from, to] = [pair[0].vector(), pair[1].vector()];
            let [before, after] =
                [from, to].map(|end| (end - ring.centre.vector()).dot(ring.normal.vector()));
            let nearest = ((near - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            let through = (before * after <= 0.0).then(|| before / (before - after));
            for (share, penalty) in
                through.map(|share| (share, 0.0)).into_iter().chain([(nearest, 2.0 * width)])
            {
                let cost = from.lerp(to, share).distance(near) + penalty;
                if cost < best.0 {
                    let distance = travelled + share * from.distance(to);
                    best = (cost, pair[0].lerp(pair[1], share), distance, after > before);
                }
            }
            travelled += from.distance(to);
        }
        Crossing { gate: gate as usize, width, at: best.1, distance: best.2, is_forward: best.3 }
    }
}

/// Whether a move begins in the first ball, ends in the second, and never leaves their union.
fn contain_move([one, other]: [Ball; 2], [from, to]: [Vector; 2]) -> bool {
    let heading = (to - from).normalize_or_zero();
    let ahead = (one.centre - from).dot(heading);
    let to_exit =
        ahead + (ahead * ahead + one.radius * one.radius - one.centre.distance_squared(from)).sqrt();
    one.holds(from) && other.holds(to) && (one.holds(to) || other.holds(from + heading * to_exit))
}
