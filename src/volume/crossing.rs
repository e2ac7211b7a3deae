//! The gates that a move crosses: those of the links between the balls that own its points.
//!
//! A route may pass an opening that the network lacks, such as one below the resolution. That opening is then measured
//! on the route itself, and kept as a [`Sleeve`], so that later moves through it cross its gate too.

use std::ops::Range;

use super::Volume;
use super::network::{Ball, Chain};
use super::patches::toggle;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// A chain between the owners of two nearby points is looked for within these many times the clearance there.
const REACHES: [f64; 2] = [1.0, 4.0];

/// A patch that is met again within this many patches, or by the next link that has any, has been crossed back.
const LOOK_BACK: usize = 3;

/// A free point, and the ball of the network that it belongs to: its owner.
#[derive(Clone, Copy)]
pub(crate) struct Owned {
    pub at: Vector,
    pub ball: u32,
}

/// A way between two balls that no chain of links stands for.
pub(super) struct Sleeve {
    ends: [u32; 2],
    /// Along its middle.
    points: Vec<Position>,
    /// How far along those its pinch is.
    to_pinch: f64,
    patch: Option<u32>,
}

/// What a path meets.
#[derive(Default)]
struct Traced {
    /// Each patch, with a point near where it is met.
    met: Vec<(u32, Vector)>,
    /// The gates that any one move crosses an odd number of times.
    by_moves: Vec<u32>,
    /// The parts of it whose gates are not known, by their distances along it.
    unknown: Vec<Range<f64>>,
}

impl Volume {
    /// `None` in the solid, and in a pocket too small for the resolution.
    pub fn owned(&self, at: Vector) -> Option<Owned> {
        self.owned_centre(self.solids.ball_at(at))
    }

    fn owned_centre(&self, own: Ball) -> Option<Owned> {
        let by_sleeve = || {
            let (sleeve, along) = self.sleeves_at(own).next()?;
            Some(sleeve.ends[usize::from(along > sleeve.to_pinch)])
        };
        self.network.owner(own).or_else(by_sleeve).map(|ball| Owned { at: own.centre, ball })
    }

    /// Those that a free point is in, each with how far along it that is.
    fn sleeves_at(&self, own: Ball) -> impl Iterator<Item = (&Sleeve, f64)> {
        self.sleeves.iter().filter_map(move |(_, sleeve)| {
            let along = crate::path::distance_to_nearest(&sleeve.points, Position::of(own.centre));
            let middle = self.solids.ball_at(crate::path::position_at(&sleeve.points, along).vector());
            let is_near = middle.centre.distance(own.centre) < 2.0 * middle.radius + self.resolution();
            (is_near && self.solids.is_clear([middle.centre, own.centre], own.radius / 2.0))
                .then_some((sleeve, along))
        })
    }

    /// Adds the gates that a free move crosses an odd number of times, in order. False if it goes through an opening
    /// that has no gate yet.
    pub fn gates_between(&self, from: Owned, to: Owned, crossed: &mut Vec<u32>) -> bool {
        let (begin, mut is_known) = (crossed.len(), true);
        self.follow(from, to, &mut |patches, _| {
            is_known &= patches.is_some();
            toggle(crossed, begin, patches.unwrap_or_default());
        });
        self.replace_by_gates(crossed, begin);
        is_known
    }

    /// Reports the patches of each part of a move, or `None` if they are not known. A move along a gate's surface may meet
    /// it many times.
    fn follow(&self, from: Owned, to: Owned, report: &mut impl FnMut(Option<&[u32]>, [Vector; 2])) {
        let (network, along) = (&self.network, [from.at, to.at]);
        let patches_of = |edge| Some(&self.crossed(edge)?.patches[..]);
        // A move that stays within two linked balls crosses the patches of their link. One that leaves them may pass
        // through a different opening from the link.
        let of_link = || match from.ball == to.ball {
            true => Some(&[][..]),
            false => patches_of(network.edge(from.ball, to.ball)?),
        };
        if contain_move([from, to].map(|end| network.ball(end.ball)), along)
            && let Some(patches) = of_link()
        {
            return report(Some(patches), along);
        }
        let middle = self.solids.ball_at(from.at.midpoint(to.at));
        let is_long = from.at.distance(to.at) > middle.radius.max(self.resolution() / 2.0);
        let off_middle = || [0.3, 0.7].into_iter().find_map(|share| self.owned(from.at.lerp(to.at, share)));
        if is_long && let Some(between) = self.owned_centre(middle).or_else(off_middle) {
            self.follow(from, between, report);
            return self.follow(between, to, report);
        }
        // Small openings can be anywhere, also between two places of one cell.
        let is_small = middle.radius < self.resolution() / 2.0;
        if !is_long && (from.ball == to.ball || !is_small && of_link().is_some_and(<[u32]>::is_empty)) {
            return report(Some(&[]), along);
        }
        let summit =
            self.solids.climb(middle.centre, self.solids.climb_within(self.resolution().max(middle.radius)));
        let sight = summit.clearance.min(self.resolution()) / 8.0;
        let by_chain = |(reach, least): (f64, f64)| {
            let around = Ball { centre: summit.at, radius: reach * summit.clearance.max(self.resolution()) };
            let balls = network.chain_in_sight([from.ball, to.ball], around, [sight, least], None)?;
            let lists = self.edges_along(&balls).map(patches_of);
            Some(lists.collect::<Option<Vec<_>>>()?.concat())
        };
        let by_sleeve = || Some(self.sleeves_at(middle).next()?.0.patch.into_iter().collect());
        // The small balls are the most, and may not have been surveyed, so the first try is without them.
        let large = network.detail.cube(network.class_for(middle.radius)).max(sight);
        let tries = std::iter::once((REACHES[0], large)).chain(REACHES.map(|reach| (reach, sight)));
        let patches = tries.filter(|_| !is_long).find_map(by_chain).or_else(by_sleeve);
        report(patches.as_deref(), along);
    }

    /// The gates that a path crosses, in order. An opening that has none gets one.
    pub fn gates_along(&self, points: &[Position]) -> Vec<Crossing> {
        let mut traced = self.traced(points);
        if self.add_sleeves(points, &traced) {
            traced = self.traced(points);
        }
        let mut found: Vec<_> = traced
            .met
            .into_iter()
            .map(|(patch, near)| self.crossing_near(self.gate_of(patch), near, points))
            .collect();
        found.sort_by(|one, other| one.distance.total_cmp(&other.distance));
        // A path may meet two patches of one gate.
        found.dedup_by(|next, last| next.gate == last.gate && next.distance - last.distance < last.width);
        found
    }

    /// Gives a gate to each opening on a path that has none. Returns whether there were any.
    pub(super) fn add_gates_along(&self, points: &[Position]) -> bool {
        self.add_sleeves(points, &self.traced(points))
    }

    fn add_sleeves(&self, points: &[Position], traced: &Traced) -> bool {
        for part in traced.unknown.iter().cloned() {
            self.gate_in_sleeve(crate::path::between(points, part).iter().map(|at| at.vector()).collect());
        }
        !traced.unknown.is_empty()
    }

    /// The gates that each move of a path crosses, even if the next crosses it back, as planners count them. `None` if
    /// the path goes through an opening that has no gate yet.
    pub(super) fn known_gates_along(&self, points: &[Position]) -> Option<Vec<u32>> {
        let traced = self.traced(points);
        traced.unknown.is_empty().then_some(traced.by_moves)
    }

    fn traced(&self, points: &[Position]) -> Traced {
        // An end on a surface is replaced by a point just off it. A free end must stay where it is, so that of two
        // paths that meet on a gate, exactly one crosses it.
        let inner = crate::path::off_ends(points, self.solids.stand_off);
        let corners = points.iter().zip(inner).map(|(&point, off)| {
            let is_free = point == off || self.solids.clearance_at(point.vector()) > self.solids.stand_off;
            let at = if is_free { point } else { off }.vector();
            (at, self.owned(at))
        });
        let (mut traced, mut travelled, mut followed_to) = (Traced::default(), 0.0, None);
        for &[from, to] in corners.collect::<Vec<_>>().array_windows() {
            let begin = travelled;
            travelled += from.0.distance(to.0);
            let along = |at: Vector| begin + at.distance(from.0);
            // A corner in an opening that is too small for the resolution has no owner, but most of its move may have.
            let Some(first) = from.1.or_else(|| self.first_owned(from.0, to.0)).or(to.1) else { continue };
            let last = to.1.or_else(|| self.first_owned(to.0, first.at)).unwrap_or(first);
            if let Some(end) = followed_to.replace(along(last.at)).filter(|_| from.1.is_none()) {
                traced.add(None, first.at, end..along(first.at));
            }
            let first_of_move = traced.by_moves.len();
            self.follow(first, last, &mut |patches, [one, other]| {
                toggle(&mut traced.by_moves, first_of_move, patches.unwrap_or_default());
                traced.add(patches, one.midpoint(other), along(one)..along(other));
            });
            self.replace_by_gates(&mut traced.by_moves, first_of_move);
        }
        traced
    }

    /// A point near the beginning of a move that has an owner. It is looked for in growing steps.
    fn first_owned(&self, from: Vector, to: Vector) -> Option<Owned> {
        let steps = std::iter::successors(Some(self.resolution() / 2.0), |step| Some(1.5 * step));
        steps
            .take_while(|&step| step < from.distance(to))
            .find_map(|step| self.owned(from.move_towards(to, step)))
    }

    /// Keeps a free polyline as a sleeve, and gives the gate in it, if it is narrow anywhere.
    pub(super) fn gate_in_sleeve(&self, points: Vec<Vector>) -> Option<u32> {
        let (network, solids) = (&self.network, &self.solids);
        let [before, after] = [points[0], points[points.len() - 1]].map(|end| {
            let access = network.access(end)?;
            let peak = std::iter::successors(Some(access.ball), |&last| network.uphill(last)).take(3);
            Some((
                access.ball,
                access.ascent.into_iter().chain(peak.map(|ball| network.ball(ball))).collect::<Vec<_>>(),
            ))
        });
        let ((first, before), (last, after)) = before.zip(after)?;
        let between = points.iter().map(|&at| solids.ball_at(at));
        let chain = Chain::new(solids, before.into_iter().rev().chain(between).chain(after).collect());
        // The path of an old route may lead through what has been built since.
        let chain = Some(chain)
            .filter(|chain| chain.clearance() > solids.rounding)?
            .shortened(solids)
            .widened(solids);
        let gate = self.dips(&chain).then(|| self.gate_on(&chain)).flatten();
        let patch = gate.map(|gate| self.new_patch(&gate));
        let points: Vec<_> = chain.balls.iter().map(|ball| Position::of(ball.centre)).collect();
        let to_pinch = crate::path::distance_to_nearest(&points, Position::of(chain.pinch().0.centre));
        self.sleeves.push(Sleeve { ends: [first, last], points, to_pinch, patch });
        patch.map(|patch| self.gate_of(patch))
    }

    /// Where the path goes through the plane of the gate's ring, if it does so near where it meets the gate.
    fn crossing_near(&self, gate: u32, near: Vector, points: &[Position]) -> Crossing {
        let (ring, width) = (self.gate(gate).ring().unwrap_or_default(), self.gate(gate).width);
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

impl Traced {
    fn add(&mut self, patches: Option<&[u32]>, near: Vector, part: Range<f64>) {
        match (patches, self.unknown.last_mut()) {
            (None, Some(last)) if last.end >= part.start * (1.0 - 1e-9) => last.end = part.end,
            (None, _) => self.unknown.push(part),
            _ => {}
        }
        let last_link = self.met.last().map(|&(_, near)| near);
        for &patch in patches.unwrap_or_default() {
            // A link's patches come in no set order, so a patch that is crossed back need not be the last one met.
            let is_recent = |&(back, &(_, at)): &(usize, &(u32, Vector))| {
                back < LOOK_BACK || at == near || Some(at) == last_link
            };
            match self
                .met
                .iter()
                .rev()
                .enumerate()
                .take_while(is_recent)
                .position(|(_, &(other, _))| other == patch)
            {
                Some(back) => drop(self.met.remove(self.met.len() - 1 - back)),
                None => self.met.push((patch, near)),
            }
        }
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
