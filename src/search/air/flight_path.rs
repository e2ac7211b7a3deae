//! The shortest flight of a ball: over or round, for each obstacle on its own.
//!
//! Obstacles stand on the ground, so rising never hurts: the goal can be reached exactly if it can at the ceiling, and
//! above any track the shortest flight is the upper hull of what it must clear. The search finds the tracks whose
//! hulls are shortest, and sliding then adds the turns at the edges of roofs.

use super::lift::LiftedPath;
use super::medium::AirMedium;
use super::profile;
use crate::geometry::frame::Frame;
use crate::geometry::{Point, Position, segment};
use crate::prisms::navmesh::Navmesh;
use crate::search::Budget;
use crate::search::tangent_path::{ARC_BULGE, TangentPath};
use crate::search::tangents::{TangentSearch, Terminal};
use crate::search::widening::Widening;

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

/// Where a ball may fly.
#[derive(Clone, Copy)]
pub(crate) struct BallInAir<'a> {
    pub navmesh: &'a Navmesh,
    /// For a point, its stand-off.
    pub radius: f64,
    pub ceiling: f64,
    /// For a gate that may not be crossed, the height from which it may be flown over, as a roof is.
    pub shut_gates: Option<&'a dyn Fn(u32) -> Option<f64>>,
    /// Roofs this high may not be flown over, but for those at the heights that are spared.
    pub shut_roofs: (f64, &'a [f64]),
    pub budget: &'a Budget,
}

pub(crate) struct FlightPath {
    pub points: Vec<Position>,
    pub(super) length: f64,
}

impl BallInAir<'_> {
    /// How far the ceiling must be above a roof. A point can fly over any roof below it.
    #[inline]
    pub(super) fn headroom(&self) -> f64 {
        if self.radius <= self.navmesh.tolerances.stand_off {
            0.0
        } else {
            self.navmesh.tolerances.headroom(self.radius)
        }
    }

    /// Whether a ball may be above any part of a roof.
    #[inline]
    pub(super) fn is_flyable(&self, roof: f64) -> bool {
        roof < self.shut_roofs.0 || roof == 0.0 || self.shut_roofs.1.contains(&roof)
    }

    pub(super) fn shut_up_to(&self, gate: u32) -> Option<f64> {
        self.shut_gates?(gate)
    }

    /// Whether a ground gate lets the ball through at no height.
    #[inline]
    pub(super) fn is_barred(&self, index: u32) -> bool {
        let gate = &self.navmesh.space.gates[index as usize];
        gate.top >= self.ceiling && (gate.width < 2.0 * self.radius || self.shut_up_to(index).is_some())
    }

    /// What is taller than this is beside a ball at height `z`, and not below it.
    pub(super) fn level(&self, z: f64) -> f64 {
        (z - 0.99 * self.radius).max(0.0)
    }

    /// The shortest flight above a track, if it can be flown.
    pub(crate) fn lift(&self, track: Vec<Point>, heights: [f64; 2]) -> Option<FlightPath> {
        Some(self.flight(self.lifted(track, heights)?))
    }

    /// The shortest flight between two ends that have room for the ball.
    pub(crate) fn shortest_between(&self, ends: [Position; 2]) -> Option<FlightPath> {
        self.shortest(ends, [f64::INFINITY; 2], f64::INFINITY)
    }

    /// The shortest flight, if one is no longer than `limit`. `rooms` are the ends' clearances.
    pub(super) fn shortest(&self, ends: [Position; 2], rooms: [f64; 2], limit: f64) -> Option<FlightPath> {
        let (heights, goal) = (ends.map(|end| end.z), ends[1].ground());
        let [start_at, goal_at] = [0, 1].map(|end| self.terminals(ends[end], rooms[end]));
        let search = |air, limit| TangentSearch::new(self.navmesh, air, [&start_at, &goal_at], limit);
        let mut best = match self.lifted(vec![ends[0].ground(), goal], heights) {
            Some(straight) => straight,
            None => {
                let mut air = AirMedium::new(self, goal, [self.ceiling; 2], self.radius, 1.0);
                // Only a caller that has a flight already sets a limit, so only that search may give up.
                air.reserve = usize::from(limit.is_finite());
                let mut highest = search(air, limit);
                std::iter::from_fn(|| highest.next_track())
                    .take(TRACKS)
                    .find_map(|track| self.lift_track(track, heights, 1.0))?
            }
        };
        let mut shortest = best.length();
        let (mut tried, least) = (Vec::new(), ends[0].distance(ends[1]));
        let granted = self.budget.left();
        let regained = |length: f64| MOST_REGAINED * (1.0 - least / length) - WORTH_A_SEARCH;
        for climb in CLIMBS {
            let is_straight = shortest <= 1.001 * least && best.hull().len() == 2;
            if is_straight
                || granted - self.budget.left() > self.long_stretch()
                || !tried.is_empty() && regained(shortest) < 0.0
            {
                break;
            }
            // With this reach, the corners of the straight sides round an arc lie within the arc that was searched.
            let mut air = AirMedium::new(self, goal, heights, ARC_BULGE * self.radius, climb);
            air.reserve = self.budget.left() / 2 + 1;
            air.to_beat = self.limit_for(shortest.min(limit), heights, climb);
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
                let Some(lifted) = self.lift_track(track, heights, ARC_BULGE) else { continue };
                let lifted = self.slide(lifted);
                if lifted.length() < shortest {
                    (shortest, best) = (lifted.length(), lifted);
                }
            }
        }
        (shortest <= limit).then(|| self.flight(best))
    }

    /// Several times the steps that most searches take.
    pub(super) fn long_stretch(&self) -> usize {
        (15 * self.navmesh.mesh().triangles().len()).max(150_000)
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
    fn lift_track(&self, mut track: TangentPath, heights: [f64; 2], bulge: f64) -> Option<LiftedPath> {
        track.bends.iter_mut().for_each(|bend| bend.offset /= bulge);
        let is_flyable = |side| self.hurdles_of(side, self.ceiling).is_some();
        let tiny = self.navmesh.tolerances.stepped();
        let corners = track.polyline(tiny, |_| bulge == 1.0, is_flyable)?;
        self.lifted(corners, heights)
    }

    fn flight(&self, lifted: LiftedPath) -> FlightPath {
        FlightPath { points: lifted.positions(self.navmesh.tolerances.touching), length: lifted.length() }
    }

    /// The heights of the roofs above `lowest` that a flight passes over, each with a place where it does.
    pub(super) fn roofs_under(&self, flight: &[Position], lowest: f64) -> Vec<(f64, Point)> {
        let over_leg = |leg: &[Point]| {
            let frame = Frame::new([leg[0], leg[1]]);
            let hurdles = self.hurdles_of([leg[0], leg[1]], lowest).into_iter().flatten();
            hurdles
                .filter(|hurdle| hurdle.roof > lowest)
                .map(move |hurdle| (hurdle.roof, frame.along(hurdle.at.x)))
        };
        self.track_under(flight).windows(2).flat_map(over_leg).collect()
    }

    /// A flight seen from above, without the corners at which it only bends up or down.
    fn track_under(&self, flight: &[Position]) -> Vec<Point> {
        let mut track = vec![flight[0].ground()];
        for pair in flight[1..].windows(2) {
            let (before, corner) = (track[track.len() - 1], pair[0].ground());
            let aside = segment::distance([before, pair[1].ground()], corner);
            track.extend((aside > self.navmesh.tolerances.rounding).then_some(corner));
        }
        track.push(flight[flight.len() - 1].ground());
        track
    }

    /// The flight moved away from the walls that it passes, and raised above the roofs. `widening`'s `level` is
    /// replaced.
    pub(super) fn widen(&self, flight: &[Position], widening: &Widening) -> Option<Vec<Position>> {
        let narrow = self.lifted(self.track_under(flight), [flight[0].z, flight[flight.len() - 1].z])?;
        let hull = narrow.hull();
        let level = |distance| self.level(profile::height_at(&hull, distance));
        let track = Widening { level: &level, ..*widening }.widen(&narrow.track);
        let smaller = Self { radius: widening.least, ..*self };
        let mut lifted = smaller.lifted(track, narrow.heights).unwrap_or(narrow);
        smaller.raise(&mut lifted, widening.wanted, widening.rooms);
        Some(lifted.positions(self.navmesh.tolerances.touching))
    }
}
