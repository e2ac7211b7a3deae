//! Paths through a volume: whether there is one, the shortest, and the same with a margin.

mod alternatives;
mod band;
mod best;
mod margin;
mod newton;
mod theta;

use self::alternatives::alternatives;
use self::band::Band;
use self::margin::Margin;
use super::network::{Access, Ball};
use super::{Level, Volume};
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// A point robot is planned as a ball of this share of the resolution, since a distance of 0 has no gradient.
const POINT_SHARE: f64 = 1.0 / 50.0;

/// A path through the centres of balls is seldom more than this many times as long as it is once tightened.
const NETWORK_STRETCH: f64 = 1.3;

/// A search that took fewer steps than this is also run backward. The second number applies where the network misjudges
/// lengths more: for a robot smaller than the resolution, and on a winding path.
const STEPS_TO_SEARCH_BACK: [usize; 2] = [5_000, 300_000];
/// A path is winding if it is more than this many times as long as the straight line.
const WINDING: f64 = 1.04;
/// In radius per width: a ball 1% wider than a gate, whose measured width can be a little too small, cannot pass it.
const OVER_HALF: f64 = 0.505;
/// A point robot may start on a surface, so this many stand-offs at each end of a straight path are not tested.
const UNTESTED_STAND_OFFS: f64 = 100.0;

/// The gates that a path may cross.
#[derive(Clone, Copy)]
pub(crate) struct Passable<'a> {
    pub is_open: &'a dyn Fn(u32) -> bool,
    /// No closed gate is wider than this.
    pub widest_closed: f64,
}

impl Passable<'_> {
    fn is_wider_than_closed_gates(&self, solids: &super::Solids, along: [Vector; 2]) -> bool {
        self.widest_closed.is_finite() && solids.is_clear(along, OVER_HALF * self.widest_closed)
    }

    /// Whether a ball of this radius might fit through a closed gate. If not, gates need no checking.
    fn can_block(&self, radius: f64) -> bool {
        self.widest_closed >= 2.0 * radius
    }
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
        let radius = radius.max(self.solids.stand_off);
        self.solids.is_clear(ends.map(Position::vector), radius - self.solids.rounding)
            || self.connecting_level(ends, radius).is_some()
    }

    /// The robot need not fit at the ends. `None` if no opening joins them.
    pub fn narrowest(&self, ends: [Position; 2]) -> Option<Narrowest> {
        let on = |level: &Level| {
            let network = &level.network;
            let [one, other] = ends.map(|end| {
                network.access(&self.solids, end.vector()).map(|access| network.peak_above(access.ball))
            });
            let Some(index) = level.widest.narrowest(network, [one?, other?])? else {
                return Some(Narrowest { radius: f64::INFINITY, at: ends[0], gate: None });
            };
            let link = network.links[index as usize];
            let at = Position::of(network.tightest_point(&self.solids, link));
            let gates = std::ptr::eq(level, &self.coarse)
                .then(|| self.watershed.crossed[index as usize].first().copied());
            Some(Narrowest { radius: link.clearance, at, gate: gates.flatten() })
        };
        let coarse = on(&self.coarse);
        let finer = self.finer_for(coarse.map_or(0.0, |found| found.radius)).and_then(on);
        let direct = self.solids.clearance_along(ends.map(Position::vector), f64::INFINITY);
        let direct =
            (direct > self.solids.stand_off).then_some(Narrowest { radius: direct, at: ends[0], gate: None });
        [direct, finer, coarse].into_iter().flatten().max_by(|one, other| one.radius.total_cmp(&other.radius))
    }

    /// The coarsest level whose network joins the ends for this radius, and the ends' paths onto it.
    fn connecting_level(&self, ends: [Position; 2], radius: f64) -> Option<(&Level, [Access; 2])> {
        let [from, to] = ends.map(|end| self.escape(end.vector(), radius));
        let (from, to) = (from?.pop()?, to?.pop()?);
        let on = |Level { network, widest, .. }: &Level| {
            let accesses = [network.access(&self.solids, from)?, network.access(&self.solids, to)?];
            let link = widest.narrowest(network, [accesses[0].ball, accesses[1].ball])?;
            let clearance = link.map_or(f64::INFINITY, |link| network.links[link as usize].clearance);
            let clearance = clearance.min(accesses[0].clearance).min(accesses[1].clearance);
            (clearance >= self.solids.less_rounding(radius)).then_some(accesses)
        };
        let finer = std::iter::once_with(|| self.finer_for(radius)).flatten();
        std::iter::once(&self.coarse).chain(finer).find_map(|level| Some((level, on(level)?)))
    }

    /// A path from a point up to this much clearance, which never has less than it starts with.
    pub fn escape(&self, from: Vector, clearance: f64) -> Option<Vec<Vector>> {
        let first = self.solids.ball_at(from);
        let has_clearance = |ball: &Ball| ball.radius >= self.solids.less_rounding(clearance);
        let step = |last: &Ball| {
            (!has_clearance(last)).then(|| self.solids.step_up(first.radius, *last, clearance))?
        };
        let steps: Vec<_> = std::iter::successors(Some(first), step).take(100).collect();
        steps.last().is_some_and(has_clearance).then(|| steps.iter().map(|ball| ball.centre).collect())
    }

    /// A short path with a clearance of `radius`, and no longer than `limit`. From an end with less clearance it begins
    /// with an [escape](Volume::escape). `steps` counts the work.
    pub fn shortest(
        &self,
        ends: [Position; 2],
        radius: f64,
        passable: Passable,
        limit: f64,
        steps: &mut usize,
    ) -> Option<Vec<Position>> {
        let least = radius.max(self.solids.stand_off);
        let off_ends = |points: &[Position]| {
            crate::path::off_ends(points, if radius > 0.0 { 0.0 } else { UNTESTED_STAND_OFFS * least })
        };
        let is_direct = |points: &[Position]| {
            let inner = off_ends(points);
            self.solids.is_clear([inner[0].vector(), inner[1].vector()], self.solids.less_rounding(least))
        };
        let mut points =
            if is_direct(&ends) && self.avoids_closed_gates(&ends.map(Position::vector), least, passable) {
                ends.to_vec()
            } else {
                // A tiny robot is first tried as a larger ball, and at its own size only if that fails.
                let larger = (POINT_SHARE * self.resolution()).max(least);
                let mut search = |radius| self.search_and_tighten(ends, radius, passable, limit, steps);
                let found = search(larger).or_else(|| if larger > least { search(least) } else { None });
                found?.into_iter().map(Position::of).collect()
            };
        for _ in 0..2 {
            while points.len() > 2
                && points[0].distance(points[1]) < self.resolution()
                && is_direct(&[points[0], points[2]])
            {
                points.remove(1);
            }
            points.reverse();
        }
        Some(points).filter(|points| crate::path::length(points) <= limit)
    }

    fn search_and_tighten(
        &self,
        ends: [Position; 2],
        radius: f64,
        passable: Passable,
        limit: f64,
        steps: &mut usize,
    ) -> Option<Vec<Vector>> {
        let (level, accesses) = self.connecting_level(ends, radius)?;
        let is_allowed = |points: &[Vector]| self.avoids_closed_gates(points, radius, passable);
        let margin =
            Margin::uniform(&self.solids, radius, accesses.each_ref().map(|access| access.ascent[0].centre));
        let shortest_of = |paths: Vec<Vec<Vector>>, known: Option<Vec<Vector>>| {
            let allowed = paths.into_iter().filter(|path| is_allowed(path));
            let tightened =
                allowed.map(|path| Band::new(&self.solids, &margin, radius, path).tightened(&is_allowed));
            let candidates = known.into_iter().chain(tightened);
            candidates.min_by(|one, other| band::length(one).total_cmp(&band::length(other)))
        };
        let limit = NETWORK_STRETCH * limit + 8.0 * radius;
        let search = |accesses: [&Access; 2], steps: &mut usize| {
            theta::search(self, level, accesses, radius, passable, limit, steps)
        };
        let (before, [start, goal]) = (*steps, &accesses);
        let (paths, forward) = search([start, goal], steps);
        let mut best = shortest_of(paths, None)?;
        // Which side of an obstacle is shorter shows only once tightened. A backward search often takes the other.
        let is_winding = band::length(&best) > WINDING * ends[0].distance(ends[1]);
        if *steps - before
            < STEPS_TO_SEARCH_BACK[usize::from(is_winding || radius < level.network.resolution)]
        {
            let (mut paths, back) = search([goal, start], steps);
            paths.iter_mut().for_each(|path| path.reverse());
            if is_winding {
                let known: Vec<_> = paths.iter().chain([&best]).map(Vec::as_slice).collect();
                paths.extend(alternatives(&self.solids, radius, [&forward, &back], &known));
            }
            best = shortest_of(paths, Some(best))?;
        }
        let [mut before, mut after] = ends.map(|end| self.escape(end.vector(), radius).unwrap_or_default());
        before.pop();
        after.pop();
        Some(before.into_iter().chain(best).chain(after.into_iter().rev()).collect())
    }

    /// The same path, pushed out to a clearance of `wanted`, or to the middle of the gap where that is too narrow.
    /// Leaving a narrow place, it regains clearance at the slope `slant`. It keeps `radius`, and all the clearance that
    /// it had up to `wanted`.
    pub fn widened(
        &self,
        points: &[Position],
        [radius, wanted]: [f64; 2],
        slant: f64,
        passable: Passable,
    ) -> Vec<Position> {
        let mut points: Vec<_> = points.iter().map(|point| point.vector()).collect();
        // The band needs some clearance to work with, so an end that touches the solid is set aside and put back after.
        let mut touching = [None; 2];
        for end in &mut touching {
            let clearance = POINT_SHARE * self.resolution();
            if points.len() > 1 && self.solids.clearance_at(points[0]) < self.solids.stand_off {
                let off = points[0].lerp(points[1], (clearance / points[0].distance(points[1])).min(0.4));
                *end = Some(std::mem::replace(&mut points[0], off));
            }
            points.reverse();
        }
        let least = radius.max(self.solids.stand_off);
        let is_allowed = |points: &[Vector]| self.avoids_closed_gates(points, least, passable);
        // A path that crosses an opening obliquely overestimates its clearance, so a second round measures it again.
        for _ in 0..2 {
            let margin = Margin::along(&self.solids, &points, wanted, slant);
            let is_uniform = margin.is_uniform();
            points = Band::new(&self.solids, &margin, least, points).tightened(&is_allowed);
            if is_uniform {
                break;
            }
        }
        touching[0].into_iter().chain(points).chain(touching[1]).map(Position::of).collect()
    }

    /// The same path with corners cut until none turns by more than `most` radians, where the solid allows that. A cut
    /// keeps the clearance of the two segments that it joins, up to `wanted`.
    pub fn rounded(&self, points: &[Position], wanted: f64, most: f64) -> Vec<Position> {
        let mut points: Vec<_> = points.iter().map(|point| point.vector()).collect();
        let solids = &self.solids;
        for _ in 0..5 {
            for corner in (1..points.len().saturating_sub(1)).rev() {
                let [before, at, after] = [corner - 1, corner, corner + 1].map(|index| points[index]);
                if (at - before).angle_between(after - at) > most {
                    let clearance = solids.clearance_along([at, after], wanted);
                    let clearance = solids.clearance_along([before, at], clearance);
                    // This leaves about a third of a segment between two cuts, which spaces an arc's corners evenly.
                    let mut cuts =
                        band::cuts([before, at, after]).map(|cut| cut.map(|end| at.lerp(end, 0.7)));
                    if let Some(cut) =
                        cuts.find(|&cut| clearance > solids.stand_off && solids.is_clear(cut, clearance))
                    {
                        points.splice(corner..=corner, cut);
                    }
                }
            }
        }
        points.into_iter().map(Position::of).collect()
    }

    fn avoids_closed_gates(&self, points: &[Vector], radius: f64, passable: Passable) -> bool {
        let is_wide =
            || points.array_windows().all(|&along| passable.is_wider_than_closed_gates(&self.solids, along));
        !passable.can_block(radius) || is_wide() || {
            let points: Vec<_> = points.iter().map(|&point| Position::of(point)).collect();
            let (crossings, is_whole) = self.gates_along(&points);
            is_whole && crossings.iter().all(|crossing| (passable.is_open)(crossing.gate as u32))
        }
    }
}
