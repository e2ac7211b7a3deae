//! The gates that a move crosses: those of the links between the balls that own its points.

use super::Volume;
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::path::Crossing;

/// A free point, and the ball whose share of space it is in.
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

    /// Adds the gates that a free move crosses, in order. False if it goes through an opening that the network lacks.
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
        let is_short = length <= one.radius.min(other.radius);
        if from.ball == to.ball && (is_short || one.holds(from.at) && one.holds(to.at)) {
            return true;
        }
        let link = is_short.then(|| network.link_between(from.ball, to.ball)).flatten();
        if link.is_none()
            && length > one.radius.min(other.radius) / 2.0
            && let Some(between) =
                [0.5, 0.3, 0.7].into_iter().find_map(|share| self.owned(from.at.lerp(to.at, share)))
        {
            return self.follow(from, between, report) & self.follow(between, to, report);
        }
        let mut cross =
            |link: u32| self.watershed.crossed[link as usize].iter().for_each(|&gate| report(gate, middle));
        if let Some(link) = link {
            cross(link);
            return true;
        }
        let room = one.radius.min(other.radius);
        let chain = network.chain([from.ball, to.ball], 40, |next| Some((room / next.room).max(1.0).powi(2)));
        chain.map(|chain| chain.iter().for_each(|step| cross(step.link))).is_some()
    }

    /// The gates that a path crosses, in order. Also whether
    /// those are all the openings that it goes through.
    pub fn crossings(&self, points: &[Position]) -> (Vec<Crossing>, bool) {
        let (mut met, mut is_whole) = (Vec::<(u32, Vector)>::new(), true);
        let inner = crate::path::off_ends(points, self.solids.stand_off);
        let owned: Vec<_> = inner.iter().filter_map(|point| self.owned(point.vector())).collect();
        for pair in owned.windows(2) {
            is_whole &= self.follow(pair[0], pair[1], &mut |gate, near| {
                // A link's gates come in no set order, so the one that it crosses back need not be the last.
                match met.iter().rev().take(3).position(|&(other, _)| other == gate) {
                    Some(back) => drop(met.remove(met.len() - 1 - back)),
                    None => met.push((gate, near)),
                }
            });
        }
        let mut found: Vec<_> = met.into_iter().map(|(gate, near)| self.placed(gate, near, points)).collect();
        found.sort_by(|one, other| one.distance.total_cmp(&other.distance));
        (found, is_whole)
    }

    /// Where the path goes through the plane of the gate's ring, if it does so near where it meets the gate.
    fn placed(&self, gate: u32, near: Vector, points: &[Position]) -> Crossing {
        let (ring, width) =
            (self.gates[gate as usize].ring().unwrap_or_default(), self.gates[gate as usize].width);
        let (mut best, mut travelled) = ((f64::INFINITY, Position::of(near), 0.0), 0.0);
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
                    best = (cost, pair[0].lerp(pair[1], share), travelled + share * from.distance(to));
                }
            }
            travelled += from.distance(to);
        }
        Crossing { gate: gate as usize, width, at: best.1, distance: best.2 }
    }
}
