//! From any free point to a ball of the network.

use super::link::NO_DIP;
use super::{Ball, Network};
use crate::geometry::vector::Vector;

/// The most steps of one ascent: enough to grow from a stand-off by doubling, and then to follow a long, thin wedge.
const MOST_STEPS: usize = 200;
/// How many balls a point tries to link to.
const MOST_TRIES: usize = 6;
/// A point looks at the classes of the balls that have at least this share of its clearance.
const NEARLY_AS_LARGE: f64 = 0.95;

/// The path that connects a point to the network, by climbing to more clearance.
pub(in crate::volume) struct Access {
    /// From the place itself to the last point before the ball's centre.
    pub ascent: Vec<Ball>,
    pub ball: u32,
    /// The clearance from where the climb ends to that centre.
    pub clearance: f64,
}

impl Network {
    /// The ball that a free point is assigned to. If balls contain the point, that is by their power diagram. If none
    /// does, the point first climbs until one does. `None` in a pocket too small for any ball.
    pub fn owner(&self, mut own: Ball) -> Option<u32> {
        let solids = &self.solids;
        for _ in 0..MOST_STEPS {
            let power = |ball: Ball| ball.centre.distance_squared(own.centre) - ball.radius * ball.radius;
            let mut best = (f64::INFINITY, None);
            self.for_each_overlapping(
                Ball { radius: 0.0, ..own },
                self.class_for(own.radius)..=u8::MAX,
                |ball, number| {
                    best = if power(ball) < best.0 { (power(ball), Some(number)) } else { best };
                },
            );
            if best.1.is_some() {
                return best.1;
            }
            let summit = solids.climb(own.centre, solids.climb_within(own.radius.max(solids.stand_off)));
            if summit.clearance <= own.radius.max(0.0) {
                break;
            }
            own = Ball { centre: summit.at, radius: summit.clearance };
        }
        self.best_link_from(own).map(|found| found.0)
    }

    pub fn owner_of_centre(&self, ball: u32) -> Option<u32> {
        *crate::volume::cached(&self.node(ball).owner, || self.owner(self.ball(ball)))
    }

    /// Climbs until the segment to a ball does not dip, or else to a peak. `None` in the solid, and in a pocket too
    /// small for any ball.
    pub fn access(&self, from: Vector) -> Option<Access> {
        let (solids, first) = (&self.solids, self.solids.ball_at(from));
        let (mut ascent, mut last) = (vec![first], first);
        loop {
            let found = self.best_link_from(last);
            let has_no_dip = |(_, clearance): (u32, f64)| {
                clearance >= first.radius - solids.rounding && clearance >= NO_DIP * last.radius
            };
            let may_go_on = !found.is_some_and(has_no_dip) && ascent.len() < MOST_STEPS;
            let Some(next) = may_go_on.then(|| solids.step_up(first.radius, last, f64::INFINITY)).flatten()
            else {
                return found
                    .map(|(ball, clearance)| self.past_stragglers(Access { ascent, ball, clearance }));
            };
            last = next;
            ascent.push(last);
        }
    }

    /// Slopes among flat faces have no balls. So one at the foot of such a slope, a straggler, would look like a peak.
    /// This is the larger ball to link it to, which does not have it as a neighbour in return.
    pub(super) fn ball_up_the_slope(&self, ball: u32) -> Option<u32> {
        let (solids, own) = (&self.solids, self.ball(ball));
        let steps = std::iter::successors(Some(own), |&last| solids.step_up(own.radius, last, f64::INFINITY));
        steps.skip(1).take(MOST_STEPS).find_map(|step| {
            let near = self.overlapping(step, self.class_for(step.radius)..=u8::MAX).into_iter();
            let mut larger = near.filter(|&(_, other)| self.order(other) > self.order(ball));
            larger
                .find(|&(other, _)| solids.pinch_between(own, other).0 >= NEARLY_AS_LARGE * own.radius)
                .map(|near| near.1)
        })
    }

    /// A search cannot come down to a straggler, so an access that leads up to one goes on past it.
    fn past_stragglers(&self, mut access: Access) -> Access {
        let up = |&last: &u32| {
            self.edges(last).next().filter(|_| !self.is_on_ridge(last)).map(|edge| edge.ends()[1])
        };
        let way: Vec<_> = std::iter::successors(Some(access.ball), up).collect();
        let is_apart = |pair: &[u32; 2]| !self.ball(pair[0]).is_within(self.ball(pair[1]), 0.0);
        for &[from, to] in
            way.array_windows().take(way.array_windows().rposition(is_apart).map_or(0, |last| last + 1))
        {
            let clearance = self.edge(from, to).map_or(0.0, |edge| edge.straight_clearance());
            if clearance < access.ascent[0].radius {
                break;
            }
            access.ascent.push(self.ball(from));
            (access.ball, access.clearance) = (to, access.clearance.min(clearance));
        }
        access
    }

    /// Of the few nearest balls that overlap this one, larger ones first, the one whose link would have most clearance.
    fn best_link_from(&self, from: Ball) -> Option<(u32, f64)> {
        let solids = &self.solids;
        if from.radius <= solids.rounding {
            return None;
        }
        let mut classes = (0..=self.class_for(NEARLY_AS_LARGE * from.radius)).rev().take(2);
        let mut near = classes.find_map(|finest| {
            Some(self.overlapping(from, finest..=u8::MAX)).filter(|near| !near.is_empty())
        })?;
        near.sort_by_cached_key(|(ball, _)| {
            let separation = ball.centre.distance(from.centre) / (ball.radius + from.radius);
            (ball.radius < from.radius, separation.to_bits())
        });
        let mut best: Option<(u32, f64)> = None;
        for (ball, number) in near.into_iter().take(MOST_TRIES) {
            let clearance = solids.clearance_along([from.centre, ball.centre], from.radius.min(ball.radius));
            best = best.filter(|best| best.1 >= clearance).or(Some((number, clearance)));
            if clearance >= from.radius - solids.rounding {
                break;
            }
        }
        best
    }
}
