//! The best chain of links under any cost that depends on the gates crossed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::volume::Volume;

impl Volume {
    /// As [`Volume::joins`]. If it is true, [`Volume::best_chain`] has a path, and each opening on that has its gate.
    pub fn joins_by_gates(&self, ends: [Position; 2], radius: f64) -> bool {
        let has_chain = || self.best_chain(ends, radius, ((), |(), _| ())).is_some();
        self.joins(ends, radius) && (has_chain() || self.witness(ends, radius).is_some() && has_chain())
    }

    /// The path with the least cost, and then the least length, as its cost, gates and corners. `after` gives the cost
    /// after crossing some more gates, and must never lower it. If the network has no way, it is that of a proof which
    /// has been made for these ends and this radius.
    pub fn best_chain<C: Ord + Clone>(
        &self,
        ends: [Position; 2],
        radius: f64,
        (empty, after): (C, impl Fn(&C, &[u32]) -> C),
    ) -> Option<(C, Vec<u32>, Vec<Position>)> {
        let by_witness = || {
            let points = self.known_witness(ends, radius)?;
            let crossings = self.gates_along(&points.iter().copied().map(Position::of).collect::<Vec<_>>());
            Some((crossings.iter().map(|crossing| crossing.gate as u32).collect(), points))
        };
        let on_network = self.best_links(ends, radius.max(self.solids.stand_off), (empty.clone(), &after));
        let (gates, points): (Vec<_>, _) = on_network.or_else(by_witness)?;
        Some((after(&empty, &gates), gates, points.into_iter().map(Position::of).collect()))
    }

    /// Dijkstra's search.
    fn best_links<C: Ord + Clone>(
        &self,
        ends: [Position; 2],
        radius: f64,
        (empty, after): (C, impl Fn(&C, &[u32]) -> C),
    ) -> Option<(Vec<u32>, Vec<Vector>)> {
        let (network, [start, goal]) = (&self.network, self.accesses(ends, radius)?);
        let (least, mut before) = (self.solids.less_rounding(radius), FxHashMap::default());
        let mut best = FxHashMap::<u32, (C, u64)>::default();
        let mut queue = BinaryHeap::from([Reverse((empty, 0, 0, start.ball))]);
        while let Some(Reverse((cost, length, _, ball))) = queue.pop().filter(|next| next.0.3 != goal.ball) {
            crate::interrupt::checkpoint();
            if best.get(&ball).is_some_and(|known| (&known.0, known.1) < (&cost, length)) {
                continue;
            }
            for next in network.neighbours(ball, network.class_for(radius)).filter(|&next| next != start.ball)
            {
                let length =
                    f64::from_bits(length) + network.ball(ball).centre.distance(network.ball(next).centre);
                let is_better = |cost: &C| {
                    best.get(&next).is_none_or(|known| (cost, length.to_bits()) < (&known.0, known.1))
                };
                let edge = (network.ball(next).radius >= least && is_better(&cost))
                    .then(|| network.edge(ball, next));
                let gates = edge
                    .flatten()
                    .filter(|edge| edge.clearance_up_to(least) >= least)
                    .and_then(|edge| self.crossed_by(edge));
                if let Some(cost) = gates.map(|gates| after(&cost, gates)).filter(is_better) {
                    best.insert(next, (cost.clone(), length.to_bits()));
                    before.insert(next, ball);
                    queue.push(Reverse((cost, length.to_bits(), network.order(next), next)));
                }
            }
        }
        let mut balls: Vec<_> =
            std::iter::successors(Some(goal.ball), |ball| before.get(ball).copied()).collect();
        balls.reverse();
        let (mut gates, mut corners) = (Vec::new(), start.ascent);
        corners.push(network.ball(*balls.first().filter(|&&first| first == start.ball)?));
        for (edge, &[from, to]) in self.edges_along(&balls).zip(balls.array_windows()) {
            gates.extend(self.crossed_by(edge)?);
            corners.extend(edge.corners_from(from, least)?.into_iter().chain([network.ball(to)]));
        }
        Some((
            gates,
            corners.into_iter().chain(goal.ascent.into_iter().rev()).map(|ball| ball.centre).collect(),
        ))
    }
}
