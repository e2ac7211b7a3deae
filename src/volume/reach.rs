//! Whether a robot gets from one place to another, and the largest that does.
//!
//! The network answers if it can. Where it has no way, the [proof](super::proof) decides, and may find one that it
//! lacks. All that may take a proof must run [before a deadline](interrupt::before).

use std::collections::VecDeque;
use std::sync::{Arc, MutexGuard, PoisonError};

use super::Volume;
use super::network::{Access, Ball, Chain, Flooded};
use super::proof::{ALLOWANCE, Proof, prove};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::{interrupt, limits};

/// How many pockets and how many witnesses are remembered.
const REMEMBERED: usize = 16;
/// A point is looked for as a ball of these shares of the resolution. The second is given up after [`FEW_BOXES`].
const POINT_SHARES: [f64; 2] = [0.5, 0.125];
const FEW_BOXES: usize = 100_000;
/// A radius is the largest once this many times it is proven too large. With the [`ALLOWANCE`] twice, that is under 2%.
const JUST_LARGER: f64 = 1.009;
/// A gate is to blame for a bottleneck if it is no more than this many times as wide.
const AS_NARROW: f64 = 1.03;

/// What recent proofs have shown, since one query asks much the same many times.
#[derive(Default)]
pub(super) struct Proofs {
    /// A radius, and boxes that no larger ball can leave.
    pockets: VecDeque<(f64, Arc<[Extent]>)>,
    /// Two ends, a radius, and a path between them that keeps it.
    witnesses: VecDeque<([Position; 2], f64, Vec<Vector>)>,
}

/// The bottleneck of the widest path.
#[derive(Clone, Copy)]
pub(crate) struct Narrowest {
    /// Infinite if nothing lies between the ends.
    pub radius: f64,
    pub at: Position,
    pub gate: Option<u32>,
}

impl Volume {
    /// Whether a robot that fits at both ends gets from one to the other.
    pub fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        !self.is_known_to_part(ends, radius.max(POINT_SHARES[1] * self.resolution()))
            && self.seems_to_join(ends, radius, usize::MAX)
            || self.witness(ends, radius).is_some()
    }

    /// The same by the network alone, in a search of at most this many balls from each end.
    pub fn seems_to_join(&self, ends: [Position; 2], radius: f64, most_balls: usize) -> bool {
        let least = self.solids.less_rounding(radius.max(self.solids.stand_off));
        let flood =
            |[start, goal]: [Access; 2]| self.network.widest([start.ball, goal.ball], [least; 2], most_balls);
        self.solids.is_clear(ends.map(Position::vector), least)
            || matches!(
                self.accesses(ends, radius.max(self.solids.stand_off)).map(flood),
                Some(Flooded::Joined(..))
            )
    }

    /// The ends' paths onto the network, if a robot of this radius fits along them.
    pub(super) fn accesses(&self, ends: [Position; 2], radius: f64) -> Option<[Access; 2]> {
        let access = |end: Position| {
            let access = self.network.access(self.escape(end.vector(), radius)?.pop()?)?;
            (access.clearance >= self.solids.less_rounding(radius)).then_some(access)
        };
        Some([access(ends[0])?, access(ends[1])?])
    }

    /// A path from a point up to this much clearance, which never has less than it starts with.
    pub fn escape(&self, from: Vector, clearance: f64) -> Option<Vec<Vector>> {
        let steps = self.ascent(from, clearance);
        let has_clearance = steps[steps.len() - 1].radius >= self.solids.less_rounding(clearance);
        has_clearance.then(|| steps.iter().map(|ball| ball.centre).collect())
    }

    /// The same, as far as it gets.
    fn ascent(&self, from: Vector, clearance: f64) -> Vec<Ball> {
        let first = self.solids.ball_at(from);
        let step = |last: &Ball| {
            (last.radius < self.solids.less_rounding(clearance))
                .then(|| self.solids.step_up(first.radius, *last, clearance))?
        };
        std::iter::successors(Some(first), step).take(100).collect()
    }

    fn proofs(&self) -> MutexGuard<'_, Proofs> {
        self.proofs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_known_to_part(&self, ends: [Position; 2], radius: f64) -> bool {
        let pockets = self.proofs().pockets.clone();
        let holds = |boxes: &[Extent], end: Position| {
            boxes.iter().any(|own| own.distance_squared(end.vector()) == 0.0)
        };
        // An end with less clearance may be in a box that was dropped, though on the inside of the pocket.
        let has_room =
            |least: f64| ends.iter().all(|end| self.solids.clearance_at(end.vector()) >= ALLOWANCE * least);
        pockets.iter().any(|(least, boxes)| {
            ALLOWANCE * least <= radius * JUST_LARGER
                && holds(boxes, ends[0]) != holds(boxes, ends[1])
                && has_room(*least)
        })
    }

    /// One that [`Volume::witness`] has found already.
    pub(super) fn known_witness(&self, ends: [Position; 2], radius: f64) -> Option<Vec<Vector>> {
        self.proofs().witnesses.iter().filter(|known| known.1 == radius).find_map(|(own, _, path)| {
            let back = || path.iter().rev().copied().collect();
            (*own == ends).then(|| path.clone()).or_else(|| (*own == [ends[1], ends[0]]).then(back))
        })
    }

    /// A path that keeps the radius, from the top of one end's [escape](Volume::escape) to that of the other's. `None`
    /// if it is proven that there is none, which for a point holds down to the resolution.
    pub(super) fn witness(&self, ends: [Position; 2], radius: f64) -> Option<Vec<Vector>> {
        if let Some(known) = self.known_witness(ends, radius) {
            return Some(known);
        }
        let [coarse, fine] = POINT_SHARES.map(|share| share * self.resolution());
        let path = if radius > self.solids.stand_off {
            self.proven_path(ends, radius, radius, None)
        } else {
            self.proven_path(ends, radius, coarse, None)
                .or_else(|| self.proven_path(ends, radius, fine, Some(FEW_BOXES)))
        }?;
        let mut proofs = self.proofs();
        proofs.witnesses.truncate(REMEMBERED - 1);
        proofs.witnesses.push_front((ends, radius, path.clone()));
        Some(path)
    }

    /// The same for a ball of radius `ball`, between ends where one of radius `at_ends` fits. With `most_boxes`, `None`
    /// may also mean that those were not enough.
    pub(super) fn proven_path(
        &self,
        ends: [Position; 2],
        at_ends: f64,
        ball: f64,
        most_boxes: Option<usize>,
    ) -> Option<Vec<Vector>> {
        // An end that only just fits would be in a blocked box.
        let [from, to] = ends.map(|end| self.ascent(end.vector(), JUST_LARGER * JUST_LARGER * ball));
        let tops = [&from, &to].map(|steps| steps[steps.len() - 1]);
        let has_no_room = tops.iter().any(|top| top.radius < self.solids.less_rounding(ball));
        if has_no_room || self.is_known_to_part(tops.map(|top| Position::of(top.centre)), ball) {
            return None;
        }
        match prove(&self.solids, tops.map(|top| top.centre), ball, most_boxes.unwrap_or(limits::PROOF_BOXES))
        {
            Proof::Route(path) => {
                let least = self.solids.less_rounding(at_ends.max(self.solids.stand_off));
                let [from, to] = [from, to].map(|steps| {
                    steps.into_iter().filter(move |step| step.radius >= least).map(|step| step.centre)
                });
                Some(from.chain(path).chain(to.rev()).collect())
            }
            Proof::Pocket(boxes) => {
                let mut proofs = self.proofs();
                proofs.pockets.truncate(REMEMBERED - 1);
                proofs.pockets.push_front((ball, boxes.into()));
                None
            }
            Proof::Undecided if most_boxes.is_some() => None,
            Proof::Undecided => interrupt::give_up(),
        }
    }

    /// By the network alone. The robot need not fit at the ends, and any radius from `enough` up may be given as
    /// infinite.
    pub fn seeming_narrowest(&self, ends: [Position; 2], enough: f64) -> Option<Narrowest> {
        let direct = self.solids.clearance_along(ends.map(Position::vector), f64::INFINITY);
        let direct =
            (direct > self.solids.stand_off).then_some(Narrowest { radius: direct, at: ends[0], gate: None });
        let on_network = || {
            let peaks = [self.peak_above(ends[0])?, self.peak_above(ends[1])?];
            let Flooded::Joined(radius, balls) = self.network.widest(peaks, [0.0, enough], usize::MAX) else {
                return None;
            };
            let pinches = self.edges_along(&balls).filter(|_| radius < enough).map(|edge| edge.pinch());
            let Some(pinch) = pinches.min_by(|one, other| one.radius.total_cmp(&other.radius)) else {
                return Some(Narrowest { radius: f64::INFINITY, at: ends[0], gate: None });
            };
            let tight =
                self.edges_along(&balls).filter(|edge| edge.straight_clearance() <= AS_NARROW * radius);
            let gates = tight.flat_map(|edge| match self.crossed_by(edge) {
                Some(gates) => gates.to_vec(),
                None => {
                    self.gate_in_sleeve(edge.balls().map(|ball| ball.centre).into()).into_iter().collect()
                }
            });
            Some(self.blaming(Ball { radius, ..pinch }, gates))
        };
        [direct, on_network()].into_iter().flatten().max_by(|one, other| one.radius.total_cmp(&other.radius))
    }

    fn peak_above(&self, end: Position) -> Option<u32> {
        Some(self.network.peak_above(self.network.access(end.vector())?.ball))
    }

    fn blaming(&self, pinch: Ball, gates: impl Iterator<Item = u32>) -> Narrowest {
        let width = |gate: &u32| self.gate(*gate).width;
        let narrowest = gates.min_by(|one, other| width(one).total_cmp(&width(other)));
        let gate = narrowest.filter(|gate| width(gate) <= AS_NARROW * 2.0 * pinch.radius);
        Narrowest { radius: pinch.radius, at: Position::of(pinch.centre), gate }
    }

    /// The same, and proven to within 2% if it is at least half the resolution. `None` if no opening joins the ends.
    pub fn narrowest(&self, ends: [Position; 2], enough: f64) -> Option<Narrowest> {
        let mut best = match self.seeming_narrowest(ends, enough) {
            Some(found) => found,
            None => self.narrowest_on(self.any_way(ends, enough)?),
        };
        if JUST_LARGER * best.radius >= enough {
            return Some(best);
        }
        // What the ends themselves allow is no part of the answer, so the search is between the peaks above them.
        let peaks = ends.map(|end| {
            let from = self.peak_above(end).map_or(end.vector(), |peak| self.network.ball(peak).centre);
            self.ascent(from, enough).pop().unwrap_or(Ball { centre: from, radius: 0.0 })
        });
        let mut too_large = peaks[0].radius.min(peaks[1].radius);
        let (peaks, sure) =
            (peaks.map(|peak| Position::of(peak.centre)), POINT_SHARES[0] * self.resolution());
        let mut radius = JUST_LARGER * best.radius;
        // Below half the resolution a proof can be too long, so the least radius that it is sure of comes first.
        if radius < sure.min(enough) && sure < too_large {
            radius = sure;
        }
        for is_halving in [true, false].into_iter().cycle() {
            if JUST_LARGER * best.radius >= too_large.min(enough) {
                break;
            }
            match self.proven_path(peaks, radius, radius, (radius < sure).then_some(FEW_BOXES)) {
                Some(path) => {
                    let found = self.narrowest_on(path);
                    best = Narrowest { radius: found.radius.max(radius / ALLOWANCE), ..found };
                }
                None => too_large = radius,
            }
            // The best so far is likely to be the best of all, which a radius just larger proves. But every other try
            // halves the range, so that a way which widens little by little takes few proofs.
            let middle = if is_halving { (best.radius * too_large).sqrt() } else { 0.0 };
            radius = middle.max(JUST_LARGER * best.radius);
        }
        Some(best)
    }

    /// A witness for a point, or for a ball smaller than a robot of this radius, where the network has no way at all.
    fn any_way(&self, ends: [Position; 2], radius: f64) -> Option<Vec<Vector>> {
        // A robot far below the resolution is a hint that the world has openings of its size.
        let radii = POINT_SHARES.map(|share| share * radius).into_iter();
        let mut radii = radii.filter(|&radius| radius < POINT_SHARES[1] * self.resolution());
        self.witness(ends, 0.0)
            .or_else(|| radii.find_map(|radius| self.proven_path(ends, 0.0, radius, Some(FEW_BOXES))))
    }

    /// That of a witness, once widened. The radius leaves the allowance that a proof needs to find the way again.
    fn narrowest_on(&self, path: Vec<Vector>) -> Narrowest {
        let balls = path.into_iter().map(|at| self.solids.ball_at(at)).collect();
        let chain = Chain::new(&self.solids, balls).shortened(&self.solids).widened(&self.solids);
        let points: Vec<_> = chain.balls.iter().map(|ball| Position::of(ball.centre)).collect();
        let gates = self.gates_along(&points).into_iter().map(|crossing| crossing.gate as u32);
        self.blaming(Ball { radius: chain.clearance() / ALLOWANCE, ..chain.pinch().0 }, gates)
    }
}
