//! Another chain of links between two balls, on the same side of every obstacle as a given point.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::link::Rank;
use super::{Ball, Edge, Network};
use crate::geometry::vector::Vector;

impl Network {
    /// The shortest chain between two balls, as its balls, of those that overlap `around`. Each link must be in sight of
    /// the centre of `around`, by a line with a clearance of `sight`, unless that is 0. That is tested at two points of
    /// it, so it can miss a thin obstacle. It uses the classes of the balls that have a radius of at least `least`. With
    /// `wider_than`, the links must outrank that one.
    pub fn chain_in_sight(
        &self,
        [from, to]: [u32; 2],
        around: Ball,
        [sight, least]: [f64; 2],
        wider_than: Option<Edge>,
    ) -> Option<Vec<u32>> {
        let rank: Option<Rank> = wider_than.map(Edge::rank);
        let mut balls = self.overlapping(around, self.class_for(least)..=u8::MAX);
        balls.retain(|&(ball, number)| ball.radius >= 0.99 * least && number != from && number != to);
        balls.splice(0..0, [from, to].map(|end| (self.ball(end), end)));
        let sees = |at: Vector| sight == 0.0 || self.solids.is_clear([around.centre, at], sight);
        let will_do = |edge: Edge| {
            let [a, b] = edge.balls().map(|ball| ball.centre);
            let share = (around.centre - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
            rank.is_none_or(|rank| edge.outranks(rank))
                && (!edge.dips() || sees(edge.pinch().centre))
                && (edge.straight_clearance() < least || sees(a.lerp(b, share.clamp(0.0, 1.0))))
        };
        let (mut before, mut queue) = (vec![None; balls.len()], BinaryHeap::from([Reverse((0, 0, 0, 0))]));
        while let Some(Reverse((_, length, own, last))) = queue.pop() {
            if before[own].is_some()
                || own != 0 && !self.edge(balls[last].1, balls[own].1).is_some_and(will_do)
            {
                continue;
            }
            before[own] = Some(last);
            if own == 1 {
                let back = std::iter::successors(Some(own), |&own| before[own].filter(|_| own != 0));
                return Some(back.map(|own| balls[own].1).collect::<Vec<_>>().into_iter().rev().collect());
            }
            let here = balls[own].0;
            for (next, (ball, _)) in balls.iter().enumerate() {
                if before[next].is_none() && here.is_within(*ball, here.radius.min(ball.radius)) {
                    let length = f64::from_bits(length) + here.centre.distance(ball.centre);
                    let estimate = length + ball.centre.distance(balls[1].0.centre);
                    queue.push(Reverse((estimate.to_bits(), length.to_bits(), next, own)));
                }
            }
        }
        None
    }
}
