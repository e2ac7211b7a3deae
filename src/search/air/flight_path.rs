//! The shortest path of a ball that may go over or round each obstacle.
//!
//! Obstacles stand on the ground, so rising never causes a collision. The goal can therefore be reached exactly if it
//! can at the ceiling, and above any ground path the shortest flight path is the upper convex hull of the heights that
//! it must clear. The search finds the ground paths whose hulls are shortest, and [sliding](super::slide) then adds the
//! turns at the edges of roofs.

use super::lift::LiftedPath;
use super::medium::AirMedium;
use super::profile;
use crate::geometry::frame::Frame;
use crate::geometry::tolerances::ARC_BULGE;
use crate::geometry::{Point, Position, segment};
use crate::prisms::navmesh::Navmesh;
use crate::search::Budget;
use crate::search::tangent_path::TangentPath;
use crate::search::tangents::{TangentSearch, Terminal};
use crate::search::widening::Widening;

/// Sliding gains most on the steepest paths, so the search is run again with heights scaled down.
const Z_SCALES: [f64; 2] = [1.0, 0.7];
/// Each search gives at most this many ground paths for sliding.
const PATHS_PER_SEARCH: usize = 3;
/// Sliding is assumed to remove at most this share of a path's excess over the straight line.
const MOST_SLIDING_GAIN: f64 = 0.2;
/// A further ground path is searched for only if sliding could make it shorter than the best by this share.
const WORTH_A_SEARCH: f64 = 0.008;
/// Before sliding, it may cost at most this share more than the best.
const MOST_EXTRA_COST: f64 = 0.02;
/// A path that clears no roof and is within this factor of the straight line is not worth improving.
const NEARLY_STRAIGHT: f64 = 1.001;
/// A ball's underside is put this share of the radius below its centre, so that a roof that it skims is below it.
const UNDERSIDE: f64 = 0.99;

/// Where a ball may fly.
#[derive(Clone, Copy)]
pub(crate) struct BallInAir<'a> {
    pub navmesh: &'a Navmesh,
    /// For a point, its stand-off.
    pub radius: f64,
    pub ceiling: f64,
    /// For a closed gate, the height above which it may be flown over, like a roof. `None` for an open one.
    pub closed_gates: Option<&'a dyn Fn(u32) -> Option<f64>>,
    /// Roofs of at least this height may not be flown over, except those whose heights are listed.
    pub closed_roofs: (f64, &'a [f64]),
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
        roof < self.closed_roofs.0 || roof == 0.0 || self.closed_roofs.1.contains(&roof)
    }

    pub(super) fn closed_gate_top(&self, gate: u32) -> Option<f64> {
        self.closed_gates?(gate)
    }

    /// Whether a ground gate lets the ball through at no height.
    #[inline]
    pub(super) fn is_barred(&self, index: u32) -> bool {
        let gate = &self.navmesh.space.gates[index as usize];
        gate.top >= self.ceiling && (gate.width < 2.0 * self.radius || self.closed_gate_top(index).is_some())
    }

    /// A solid that is taller than this is beside a ball at height `z`, and not below it.
    pub(super) fn underside(&self, z: f64) -> f64 {
        (z - UNDERSIDE * self.radius).max(0.0)
    }

    /// The shortest flight path above a ground path, if there is one.
    pub(crate) fn lift(&self, ground: Vec<Point>, heights: [f64; 2]) -> Option<FlightPath> {
        Some(self.flight_path(self.lifted(ground, heights)?))
    }

    /// The shortest flight path between two ends where the ball fits.
    pub(crate) fn shortest_between(&self, ends: [Position; 2]) -> Option<FlightPath> {
        self.shortest(ends, [f64::INFINITY; 2], f64::INFINITY)
    }

    /// The shortest flight path, if one is no longer than `limit`. The `clearances` are those of the ends.
    pub(super) fn shortest(
        &self,
        ends: [Position; 2],
        clearances: [f64; 2],
        limit: f64,
    ) -> Option<FlightPath> {
        let (heights, goal) = (ends.map(|end| end.z), ends[1].ground());
        let [start_at, goal_at] = [0, 1].map(|end| self.terminals(ends[end], clearances[end]));
        let search = |air, limit| TangentSearch::new(self.navmesh, air, [&start_at, &goal_at], limit);
        // First any path at all: above the straight line, or else above the shortest one along the ceiling.
        let mut best = match self.lifted(vec![ends[0].ground(), goal], heights) {
            Some(straight) => straight,
            None => {
                let mut air = AirMedium::new(self, goal, [self.ceiling; 2], self.radius, 1.0);
                // Only a caller that has a path already sets a limit, so only then may the search give up.
                air.reserve = usize::from(limit.is_finite());
                let mut highest = search(air, limit);
                std::iter::from_fn(|| highest.next_path())
                    .take(PATHS_PER_SEARCH)
                    .find_map(|path| self.lift_tangents(path, heights, 1.0))?
            }
        };
        let mut shortest = best.length();
        let (mut tried, straight_line) = (Vec::new(), ends[0].distance(ends[1]));
        let granted = self.budget.left();
        let gain = |length: f64| MOST_SLIDING_GAIN * (1.0 - straight_line / length) - WORTH_A_SEARCH;
        for z_scale in Z_SCALES {
            let is_straight = shortest <= NEARLY_STRAIGHT * straight_line && best.hull().len() == 2;
            if is_straight
                || granted - self.budget.left() > self.long_search_steps()
                || !tried.is_empty() && gain(shortest) < 0.0
            {
                break;
            }
            // With this larger radius, the polyline round a true arc lies within the arc that was searched.
            let mut air = AirMedium::new(self, goal, heights, ARC_BULGE * self.radius, z_scale);
            air.reserve = self.budget.left() / 2 + 1;
            air.to_beat = self.scaled_cost(shortest.min(limit), heights, z_scale);
            let mut search = search(air, f64::INFINITY);
            for _ in 0..PATHS_PER_SEARCH {
                // Scaled heights already account for part of what sliding gains.
                let extra = match (tried.is_empty(), z_scale < 1.0) {
                    (true, _) => MOST_EXTRA_COST,
                    (false, true) => gain(shortest) - WORTH_A_SEARCH,
                    (false, false) => gain(shortest),
                };
                search.limit = self.scaled_cost(shortest.min(limit), heights, z_scale)
                    * (1.0 + extra.min(MOST_EXTRA_COST));
                let Some(path) = search.next_path() else { break };
                if tried.contains(&path.length) {
                    continue;
                }
                tried.push(path.length);
                let Some(lifted) = self.lift_tangents(path, heights, ARC_BULGE) else { continue };
                let lifted = self.slide(lifted);
                if lifted.length() < shortest {
                    (shortest, best) = (lifted.length(), lifted);
                }
            }
        }
        (shortest <= limit).then(|| self.flight_path(best))
    }

    /// Several times the steps that most searches take.
    pub(super) fn long_search_steps(&self) -> usize {
        (15 * self.navmesh.mesh().triangles().len()).max(150_000)
    }

    /// An end above an edge or a vertex of the mesh has a terminal in each triangle there.
    fn terminals(&self, end: Position, clearance: f64) -> Vec<Terminal> {
        let (point, sites) = (end.ground(), self.navmesh.space.snapped_ends(end, self.ceiling));
        let mut triangles: Vec<_> = sites.into_iter().map(|site| site.triangle()).collect();
        triangles.extend(triangles.is_empty().then(|| self.navmesh.mesh().locate(point)));
        triangles.into_iter().map(|triangle| Terminal { point, triangle, clearance }).collect()
    }

    /// What a path of this length and of constant slope costs once heights are scaled by `z_scale`.
    fn scaled_cost(&self, length: f64, [first, last]: [f64; 2], z_scale: f64) -> f64 {
        (length * length - (1.0 - z_scale * z_scale) * (last - first).powi(2)).max(0.0).sqrt()
    }

    /// `bulge` is the ratio of the radius of the path's arcs to the ball's.
    fn lift_tangents(&self, mut path: TangentPath, heights: [f64; 2], bulge: f64) -> Option<LiftedPath> {
        path.bends.iter_mut().for_each(|bend| bend.offset /= bulge);
        let is_flyable = |side| self.constraints_of(side, self.ceiling).is_some();
        let tiny = self.navmesh.tolerances.stepped();
        let corners = path.polyline(tiny, |_| bulge == 1.0, |_, side| is_flyable(side))?;
        self.lifted(corners, heights)
    }

    fn flight_path(&self, lifted: LiftedPath) -> FlightPath {
        FlightPath { points: lifted.positions(self.navmesh.tolerances.touching), length: lifted.length() }
    }

    /// The heights of the roofs above `lowest` that a path passes over, each with a place where it does.
    pub(super) fn roofs_under(&self, points: &[Position], lowest: f64) -> Vec<(f64, Point)> {
        let over_segment = |segment: &[Point]| {
            let frame = Frame::new([segment[0], segment[1]]);
            let constraints = self.constraints_of([segment[0], segment[1]], lowest).into_iter().flatten();
            constraints
                .filter(|constraint| constraint.roof > lowest)
                .map(move |constraint| (constraint.roof, frame.along(constraint.at.x)))
        };
        self.ground_path(points).windows(2).flat_map(over_segment).collect()
    }

    /// A path seen from above, without the corners at which it only bends up or down.
    fn ground_path(&self, points: &[Position]) -> Vec<Point> {
        let mut ground = vec![points[0].ground()];
        for pair in points[1..].windows(2) {
            let (before, corner) = (ground[ground.len() - 1], pair[0].ground());
            let aside = segment::distance([before, pair[1].ground()], corner);
            ground.extend((aside > self.navmesh.tolerances.rounding).then_some(corner));
        }
        ground.push(points[points.len() - 1].ground());
        ground
    }

    /// The path moved away from the walls that it passes, and raised above the roofs. `widening.level` is ignored.
    pub(super) fn widen(&self, points: &[Position], widening: &Widening) -> Option<Vec<Position>> {
        let narrow = self.lifted(self.ground_path(points), [points[0].z, points[points.len() - 1].z])?;
        // What the raised path passes over is no reason to move aside, which would only bring it nearer to something
        // else.
        let mut raised = narrow.clone();
        self.raise(&mut raised, widening.wanted, widening.end_clearances);
        let hull = raised.hull();
        let level = |distance| self.underside(profile::height_at(&hull, distance));
        let ground = Widening { level: &level, ..*widening }.widen(&narrow.ground);
        let smaller = Self { radius: widening.required, ..*self };
        let mut lifted = smaller.lifted(ground, narrow.heights).unwrap_or(narrow);
        smaller.raise(&mut lifted, widening.wanted, widening.end_clearances);
        Some(lifted.positions(self.navmesh.tolerances.touching))
    }
}
