//! The shortest flight of a ball: over or round, for each obstacle on its own.
//!
//! Obstacles stand on the ground, so rising never hurts: the goal can be reached exactly if it can at the ceiling, and
//! above any track the shortest flight is the upper hull of what it must clear. The search finds the tracks whose
//! hulls are shortest, and sliding then adds the turns at the edges of roofs.

mod air;
mod lift;
mod profile;
mod slide;

use std::cell::Cell;

use self::air::Air;
use self::lift::Lifted;
use super::frame::Frame;
use super::margin::Widening;
use super::navmesh::Navmesh;
use super::search::{TangentSearch, Terminal, Veto};
use super::track::{ARC_BULGE, Bend, Track};
use crate::geometry::{Point, Position};

/// Sliding gains most on the steepest flights, so the search is run again with heights counting for less.
const CLIMBS: [f64; 2] = [1.0, 0.7];
/// Each search gives at most this many tracks for sliding.
const TRACKS: usize = 3;
/// Sliding is taken to win back at most this share of what a flight is longer than the straight line.
const MOST_REGAINED: f64 = 0.2;
/// A further track is not looked for unless it could be shorter by this share, once it has slid.
const WORTH_A_SEARCH: f64 = 0.008;
/// Nor if it is dearer than the best flight by more than this share.
const DEARER: f64 = 0.02;
/// How many edges one query may look at for the sake of a better flight, which is a few seconds' work. Each search may
/// use half of what is left.
pub(crate) const ALLOWANCE: usize = 40_000_000;

/// Where a ball may fly.
#[derive(Clone, Copy)]
pub(crate) struct Airspace<'a> {
    pub navmesh: &'a Navmesh,
    /// For a point, its stand-off.
    pub radius: f64,
    pub ceiling: f64,
    /// For a gate that may not be crossed, the height from which it may be flown over, as a roof is.
    pub shut_gates: Option<&'a dyn Fn(u32) -> Option<f64>>,
    /// Roofs this high may not be flown over, but for those at the heights that are spared.
    pub shut_roofs: (f64, &'a [f64]),
    /// What is left of the [`ALLOWANCE`].
    pub allowance: &'a Cell<usize>,
}

pub(crate) struct Flight {
    pub points: Vec<Position>,
    pub(super) length: f64,
    pub(super) bends: Vec<Bend>,
    lifted: Lifted,
}

impl Airspace<'_> {
    /// How far the ceiling must be above a roof. A point can fly over any roof below it.
    #[inline]
    fn headroom(&self) -> f64 {
        if self.radius <= self.navmesh.stand_off { 0.0 } else { self.radius }
    }

    /// Whether a ball may be above any part of a roof.
    #[inline]
    fn is_flyable(&self, roof: f64) -> bool {
        roof < self.shut_roofs.0 || roof == 0.0 || self.shut_roofs.1.contains(&roof)
    }

    fn shut_up_to(&self, gate: u32) -> Option<f64> {
        self.shut_gates?(gate)
    }

    /// Whether a ground gate lets the ball through at no height.
    #[inline]
    fn is_barred(&self, index: u32) -> bool {
        let gate = &self.navmesh.space.gates[index as usize];
        gate.top >= self.ceiling && (gate.width < 2.0 * self.radius || self.shut_up_to(index).is_some())
    }

    /// What is taller than this is beside a ball at height `z`, and not below it.
    fn level(&self, z: f64) -> f64 {
        (z - 0.99 * self.radius).max(0.0)
    }

    /// The shortest flight above a track, if it can be flown.
    pub(crate) fn lift(&self, track: Vec<Point>, heights: [f64; 2]) -> Option<Flight> {
        Some(self.flight(self.lifted(track, heights)?, Vec::new()))
    }

    /// The shortest flight between two ends that have room for the ball.
    pub(crate) fn shortest_between(&self, ends: [Position; 2]) -> Option<Flight> {
        self.shortest(ends, [f64::INFINITY; 2], f64::INFINITY, None)
    }

    /// The shortest flight, if one is no longer than `limit`. `rooms` are the ends' clearances.
    pub(super) fn shortest(
        &self,
        ends: [Position; 2],
        rooms: [f64; 2],
        limit: f64,
        veto: Veto,
    ) -> Option<Flight> {
        let (heights, goal) = (ends.map(|end| end.z), ends[1].ground());
        let [start_at, goal_at] = [0, 1].map(|end| self.terminals(ends[end], rooms[end]));
        let search = |air, limit| TangentSearch::new(self.navmesh, air, [&start_at, &goal_at], limit, veto);
        let mut best = match self.lifted(vec![ends[0].ground(), goal], heights) {
            Some(straight) => (straight, Vec::new()),
            None => {
                let mut air = Air::new(self, goal, [self.ceiling; 2], self.radius, 1.0);
                // Only a caller that has a flight already sets a limit, so only that search may give up.
                air.reserve = usize::from(limit.is_finite());
                let mut highest = search(air, limit);
                std::iter::from_fn(|| highest.next_track())
                    .take(TRACKS)
                    .find_map(|track| self.lift_track(track, heights, 1.0))?
            }
        };
        let mut shortest = best.0.length();
        let (mut tried, least) = (Vec::new(), ends[0].distance(ends[1]));
        let regained = |length: f64| MOST_REGAINED * (1.0 - least / length) - WORTH_A_SEARCH;
        for climb in CLIMBS {
            let is_straight = shortest <= 1.001 * least && best.0.hull().len() == 2;
            if is_straight || !tried.is_empty() && regained(shortest) < 0.0 {
                break;
            }
            // With this reach, the corners of the straight sides round an arc lie within the arc that was searched.
            let mut air = Air::new(self, goal, heights, ARC_BULGE * self.radius, climb);
            air.reserve = self.allowance.get() / 2 + 1;
            let mut search = search(air, f64::INFINITY);
            for _ in 0..TRACKS {
                // Lower heights already allow for a part of what sliding regains.
                let dearer = match (tried.is_empty(), climb < 1.0) {
                    (true, _) => DEARER,
                    (false, true) => regained(shortest) - WORTH_A_SEARCH,
                    (false, false) => regained(shortest),
                };
                search.limit =
                    self.limit_for(shortest.min(limit), heights, climb) * (1.0 + dearer.min(DEARER));
                let Some(track) = search.next_track() else { break };
                if tried.contains(&track.length) {
                    continue;
                }
                tried.push(track.length);
                let Some((lifted, bends)) = self.lift_track(track, heights, ARC_BULGE) else { continue };
                let lifted = self.slide(lifted);
                if lifted.length() < shortest {
                    (shortest, best) = (lifted.length(), (lifted, bends));
                }
            }
        }
        (shortest <= limit).then(|| self.flight(best.0, best.1))
    }

    #[inline]
    fn spend(&self, edges: usize) {
        self.allowance.set(self.allowance.get().saturating_sub(edges));
    }

    /// An end above an edge or a vertex of the mesh looks out through each triangle there.
    fn terminals(&self, end: Position, room: f64) -> Vec<Terminal> {
        let (point, sites) = (end.ground(), self.navmesh.space.snapped_ends(end, self.ceiling));
        let mut triangles: Vec<_> = sites.into_iter().map(|site| site.triangle).collect();
        triangles.extend(triangles.is_empty().then(|| self.navmesh.mesh().locate(point)));
        triangles.into_iter().map(|triangle| Terminal { point, triangle, room }).collect()
    }

    /// The cost of a flight of this length with no climb to spare, if heights count for the share `climb`.
    fn limit_for(&self, length: f64, [first, last]: [f64; 2], climb: f64) -> f64 {
        (length * length - (1.0 - climb * climb) * (last - first).powi(2)).max(0.0).sqrt()
    }

    /// `bulge` is how much larger than the ball the track's arcs are.
    fn lift_track(&self, mut track: Track, heights: [f64; 2], bulge: f64) -> Option<(Lifted, Vec<Bend>)> {
        track.bends.iter_mut().for_each(|bend| bend.offset /= bulge);
        let is_flyable = |side| self.hurdles_of(side, self.ceiling).is_some();
        let tiny = 2.0 * self.navmesh.stand_off;
        let corners = track.polyline(tiny, |_| bulge == 1.0, is_flyable)?;
        Some((self.lifted(corners, heights)?, track.bends))
    }

    fn flight(&self, lifted: Lifted, bends: Vec<Bend>) -> Flight {
        Flight { points: lifted.positions(self.navmesh.touching), length: lifted.length(), bends, lifted }
    }

    /// The heights of the roofs above `lowest` that a flight passes over, each with a place where it does.
    pub(super) fn roofs_under(&self, flight: &Flight, lowest: f64) -> Vec<(f64, Point)> {
        let over_leg = |leg: &[Point]| {
            let frame = Frame::new([leg[0], leg[1]]);
            let hurdles = self.hurdles_of([leg[0], leg[1]], lowest).into_iter().flatten();
            hurdles
                .filter(|hurdle| hurdle.roof > lowest)
                .map(move |hurdle| (hurdle.roof, frame.along(hurdle.at.x)))
        };
        flight.lifted.track.windows(2).flat_map(over_leg).collect()
    }

    /// The flight moved away from the walls that it passes, and raised above the roofs. `widening`'s `level` is
    /// replaced.
    pub(super) fn widen(&self, flight: &Flight, widening: &Widening) -> Vec<Position> {
        let hull = flight.lifted.hull();
        let level = |distance| self.level(profile::height_at(&hull, distance));
        let track = Widening { level: &level, ..*widening }.widen(&flight.lifted.track);
        let smaller = Self { radius: widening.least, ..*self };
        let mut lifted =
            smaller.lifted(track, flight.lifted.heights).unwrap_or_else(|| flight.lifted.clone());
        smaller.raise(&mut lifted, widening.ample, widening.rooms);
        lifted.positions(self.navmesh.touching)
    }
}
