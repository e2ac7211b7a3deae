//! Paths through a volume: the shortest, and the same with a margin.

mod alternatives;
mod band;
mod best;
mod margin;
mod newton;
mod theta;

use self::alternatives::{NEARLY_AS_SHORT, alternatives};
use self::band::Band;
use self::margin::Margin;
use self::theta::Scope;
use super::Volume;
use super::network::Access;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// A point robot is planned as a ball of this share of the resolution, since a distance of 0 has no gradient.
const POINT_SHARE: f64 = 1.0 / 50.0;

/// A path through the centres of balls is seldom more than this many times as long as it is once tightened.
const NETWORK_STRETCH: f64 = 1.3;

/// A search that took fewer steps than this is also run backward. The second number applies where the network misjudges
/// lengths more: for a robot smaller than the resolution, and on a winding path.
const STEPS_TO_SEARCH_BACK: [usize; 2] = [5_000, 300_000];
/// A path that is at most this many times as long as the straight line is near enough to the best. Before it is
/// tightened, its estimate is at most the second number.
const NEARLY_STRAIGHT: f64 = 1.018;
const STRAIGHT_STRETCH: f64 = 1.09;
/// The weights of A*'s heuristic. The careful one still saves most of the search, and the length so far overestimates
/// the tightened length about as much.
const GREEDY: f64 = 1.2;
const CAREFUL: f64 = 1.08;

/// A path is long if its ends are this many of the finest cubes apart.
const LONG_IN_CUBES: f64 = 150.0;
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

impl Volume {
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
                let by_witness =
                    || self.along_witness(ends, self.known_witness(ends, radius)?, radius, passable, steps);
                let found = found.or_else(by_witness);
                found?.into_iter().map(Position::of).collect()
            };
        for _ in 0..2 {
            while points.len() > 2
                && points[0].distance(points[1]) < self.resolution()
                && is_direct(&[points[0], points[2]])
                && self.avoids_closed_gates(&[points[0].vector(), points[2].vector()], least, passable)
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
        let accesses = self.accesses(ends, radius)?;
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
        let (finest, straight) = (self.network.class_for(radius), ends[0].distance(ends[1]));
        let is_nearly_straight = |path: &Vec<Vector>| band::length(path) <= NEARLY_STRAIGHT * straight;
        let [start, goal] = &accesses;
        // A path that is nearly straight cannot be much improved, however it was found. So for a long way, first comes a
        // greedy search without the finest class, where most of the balls are.
        let (scope, most) = (
            Scope { radius, finest: finest + 1, greed: GREEDY, overrun: 1.0 },
            (STRAIGHT_STRETCH * straight).min(NETWORK_STRETCH * limit),
        );
        let is_long = straight > LONG_IN_CUBES * self.network.detail.cube(finest);
        let greedy = is_long
            .then(|| shortest_of(theta::search(self, [start, goal], scope, passable, most, steps).0, None))
            .flatten();
        if let Some(best) = greedy.clone().filter(is_nearly_straight) {
            return Some(self.with_escapes(ends, radius, best));
        }
        let limit = NETWORK_STRETCH * limit + 8.0 * radius;
        let search = |accesses: [&Access; 2], overrun: f64, steps: &mut usize| {
            theta::search(
                self,
                accesses,
                Scope { radius, finest, greed: CAREFUL, overrun },
                passable,
                limit,
                steps,
            )
        };
        let before = *steps;
        let (paths, forward) = search([start, goal], 1.0, steps);
        let mut best = shortest_of(paths, greedy)?;
        // Which side of an obstacle is shorter shows only once tightened. A backward search often takes the other.
        let is_winding = band::length(&best) > WINDING * straight;
        if !is_nearly_straight(&best)
            && *steps - before < STEPS_TO_SEARCH_BACK[usize::from(is_winding || radius < self.resolution())]
        {
            // The network misjudges a path at its bends, so the more it winds, the further alternatives are looked for.
            let overrun =
                (1.0 + (band::length(&best) / straight - WINDING) / 2.0).clamp(1.0, NEARLY_AS_SHORT);
            let (mut paths, back) = search([goal, start], overrun, steps);
            paths.iter_mut().for_each(|path| path.reverse());
            if is_winding {
                let known: Vec<_> = paths.iter().chain([&best]).map(Vec::as_slice).collect();
                paths.extend(alternatives(&self.solids, radius, [&forward, &back], &known));
            }
            best = shortest_of(paths, Some(best))?;
        }
        Some(self.with_escapes(ends, radius, best))
    }

    fn with_escapes(&self, ends: [Position; 2], radius: f64, between: Vec<Vector>) -> Vec<Vector> {
        let [mut before, mut after] = ends.map(|end| self.escape(end.vector(), radius).unwrap_or_default());
        before.pop();
        after.pop();
        before.into_iter().chain(between).chain(after.into_iter().rev()).collect()
    }

    /// A path on which a ball as wide as the closed gates gets through, by a proof. It finds the openings that the
    /// network lacks, such as those below the resolution.
    pub fn proven_wide(
        &self,
        ends: [Position; 2],
        radius: f64,
        passable: Passable,
        steps: &mut usize,
    ) -> Option<Vec<Position>> {
        let witness = self.proven_path(ends, radius, radius.max(OVER_HALF * passable.widest_closed), None)?;
        Some(
            self.along_witness(ends, witness, radius, passable, steps)?
                .into_iter()
                .map(Position::of)
                .collect(),
        )
    }

    /// The path of a proof, pulled tight. Away from its tightest places, the network may know a shorter way.
    fn along_witness(
        &self,
        ends: [Position; 2],
        witness: Vec<Vector>,
        radius: f64,
        passable: Passable,
        steps: &mut usize,
    ) -> Option<Vec<Vector>> {
        let radius = radius.max(self.solids.stand_off);
        let positions = |points: &[Vector]| points.iter().copied().map(Position::of).collect::<Vec<_>>();
        // The small openings on it may have no gates yet, and would count as closed.
        let is_allowed = |points: &[Vector]| {
            self.avoids_closed_gates(points, radius, passable)
                || self.add_gates_along(&positions(points))
                    && self.avoids_closed_gates(points, radius, passable)
        };
        let margin = Margin::uniform(&self.solids, radius, [witness[0], witness[witness.len() - 1]]);
        let mut best = Band::new(&self.solids, &margin, radius, witness).tightened(&is_allowed);
        let (taut, mut corners, mut from) = (positions(&best), Vec::new(), 0.0);
        let crossings =
            self.gates_along(&taut).into_iter().filter(|crossing| crossing.width < self.resolution());
        let small =
            crossings.map(|Crossing { distance, width, .. }| (distance - width).max(0.0)..distance + width);
        let whole = band::length(&best);
        for opening in small.chain(std::iter::once(whole..whole)) {
            let part = crate::path::between(&taut, from..opening.start.max(from));
            let (part_ends, limit) = ([part[0], part[part.len() - 1]], crate::path::length(&part));
            let found = self.search_and_tighten(part_ends, radius, passable, limit, steps);
            corners.extend(
                found.filter(|found| band::length(found) < limit).map_or(part, |found| positions(&found)),
            );
            corners.extend(crate::path::between(&taut, opening.start.max(from)..opening.end.max(from)));
            from = opening.end.max(from);
        }
        best = Band::new(&self.solids, &margin, radius, corners.into_iter().map(Position::vector).collect())
            .tightened(&is_allowed);
        is_allowed(&best).then(|| self.with_escapes(ends, radius, best))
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
    /// keeps the clearance of the two segments that it joins, up to `wanted`, and opens no closed gate.
    pub fn rounded(&self, points: &[Position], wanted: f64, most: f64, passable: Passable) -> Vec<Position> {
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
                    // Near the edge of a gate, a part of a move may count as crossing it though the whole does not.
                    let will_do = |&cut: &[Vector; 2]| {
                        clearance > solids.stand_off
                            && solids.is_clear(cut, clearance)
                            && self.avoids_closed_gates(&[before, cut[0], cut[1], after], clearance, passable)
                    };
                    if let Some(cut) = cuts.find(will_do) {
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
            self.known_gates_along(&points).is_some_and(|gates| gates.into_iter().all(passable.is_open))
        }
    }
}
