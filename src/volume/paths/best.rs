//! The best chain of links under any cost that depends on the gates crossed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::Position;
use crate::volume::Volume;

impl Volume {
    /// Whether the coarse network, which alone has gates, joins two places for this radius.
    pub fn joins_by_gates(&self, ends: [Position; 2], radius: f64) -> bool {
        let connecting_level = self.connecting_level(ends, radius.max(self.solids.stand_off));
        connecting_level.is_some_and(|(level, _)| std::ptr::eq(level, &self.coarse))
    }

    /// Dijkstra's search for the chain of links with the least cost, and then the least length. Returns its cost, gates
    /// and corners. `after` gives the cost after crossing some more gates, and must never lower it.
    pub fn best_chain<C: Ord + Clone>(
        &self,
        ends: [Position; 2],
        radius: f64,
        (empty, after): (C, impl Fn(&C, &[u32]) -> C),
    ) -> Option<(C, Vec<u32>, Vec<Position>)> {
        let radius = radius.max(self.solids.stand_off);
        let (network, connecting_level) = (&self.coarse.network, self.connecting_level(ends, radius)?);
        let [start, goal] =
            Some(connecting_level.1).filter(|_| std::ptr::eq(connecting_level.0, &self.coarse))?;
        let mut before = vec![None; network.balls.len()];
        let mut queue = BinaryHeap::from([Reverse((empty, 0, start.ball, None))]);
        let cost = loop {
            crate::interrupt::checkpoint();
            let Reverse((cost, length, ball, step)) = queue.pop()?;
            if before[ball as usize].is_some() {
                continue;
            }
            before[ball as usize] = Some(step);
            if ball == goal.ball {
                break cost;
            }
            let onward = network.neighbours(ball).iter().filter(|next| before[next.ball as usize].is_none());
            for next in onward.filter(|next| next.clearance >= self.solids.less_rounding(radius)) {
                let length = f64::from_bits(length)
                    + network.ball(ball).centre.distance(network.ball(next.ball).centre);
                let cost = after(&cost, &self.watershed.crossed[next.link as usize]);
                queue.push(Reverse((cost, length.to_bits(), next.ball, Some((ball, next.link)))));
            }
        };
        let steps: Vec<(u32, u32)> =
            std::iter::successors(before[goal.ball as usize]?, |step| before[step.0 as usize]?).collect();
        let gates = steps.iter().flat_map(|step| &self.watershed.crossed[step.1 as usize]).copied().collect();
        let balls = steps.iter().rev().map(|step| step.0).chain([goal.ball]).map(|ball| network.ball(ball));
        let corners = start.ascent.into_iter().chain(balls).chain(goal.ascent.into_iter().rev());
        Some((cost, gates, corners.map(|ball| Position::of(ball.centre)).collect()))
    }
}
