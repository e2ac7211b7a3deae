//! From a polyline on the ground to the shortest flight path above it.

use super::BallInAir;
use super::profile::{self, Constraint, HullVertex};
use crate::geometry::frame::{Frame, stretch_near};
use crate::geometry::mesh::Triangle;
use crate::geometry::predicates::crossing;
use crate::geometry::{Point, Position};
use crate::prisms::navmesh::Step;
use crate::search::SLANT;

/// A path that rises straight up beside a roof goes this many times as far above the roof as it is from its edge. It
/// then loses only 3% of its clearance when it moves across.
const RISE_BESIDE_ROOF: f64 = 4.0;

/// A ground path, and the heights that must be cleared along each of its segments.
#[derive(Clone)]
pub(super) struct LiftedPath {
    pub ground: Vec<Point>,
    /// By segment, in order of their distance from the beginning of that segment.
    pub constraints: Vec<Vec<Constraint>>,
    /// The heights at the two ends.
    pub heights: [f64; 2],
}

impl BallInAir<'_> {
    /// How high a ball must be to clear a roof whose edge it passes at this squared distance; `None` if it cannot.
    #[inline]
    pub(super) fn height_over(&self, roof: f64, gap_squared: f64, reach: f64) -> Option<f64> {
        let share = (1.0 - gap_squared / (reach * reach)).max(0.0).sqrt();
        let fits = self.is_flyable(roof) && roof + self.headroom() * share <= self.ceiling;
        fits.then(|| self.ceiling.min(roof + self.radius * share))
    }

    /// Adds what a segment must clear above `lowest`, unsorted. False if something within `reach` is too tall.
    ///
    /// One height holds for the whole stretch that is within reach of a roof's edge. That is a little more than a ball
    /// needs, but gives far fewer waypoints.
    ///
    /// ```text
    ///   ●───────●     the two constraints of one edge are at the ends of its stretch
    ///       ┌───────
    ///       │#######
    /// ```
    pub(super) fn add_constraints(
        &self,
        segment: &Frame,
        near: Triangle,
        reach: f64,
        lowest: f64,
        constraints: &mut Vec<Constraint>,
    ) -> bool {
        let (navmesh, space) = (self.navmesh, &self.navmesh.space);
        let mut gates: Vec<u32> = Vec::new();
        let checks_gates = self.closed_gates.is_some();
        gates.extend(space.gates_over(near).filter(|_| checks_gates));
        let mut add = |roof: f64, gap_squared: f64, stretch: Option<[f64; 2]>, side: [Point; 2]| {
            let Some(z) = self.height_over(roof, gap_squared, reach) else { return false };
            let edge = side[1] - side[0];
            let constraint =
                |x: f64| Constraint { at: Point::new(x.clamp(0.0, segment.length), z), roof, edge };
            constraints.extend(stretch.filter(|_| z > lowest).into_iter().flatten().map(constraint));
            true
        };
        let is_flyable = navmesh.flood(segment, near, reach, |edge, side, gap_squared| {
            self.budget.spend(1);
            let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
            let roof = own.max(beyond);
            if own != beyond
                && (roof + self.radius.max(self.headroom()) > lowest || !self.is_flyable(roof))
                && !add(roof, gap_squared, stretch_near(side, reach), navmesh.mesh().segment(edge))
            {
                return Step::Stop;
            }
            if checks_gates && gap_squared == 0.0 {
                gates.extend(space.gate_on(edge));
                let entry = navmesh.mesh().twin(edge);
                gates.extend(entry.into_iter().flat_map(|entry| space.gates_over(entry.triangle())));
            }
            Step::Cross
        });
        is_flyable
            && gates.into_iter().all(|index| {
                let Some(top) = self.closed_gate_top(index) else { return true };
                let ends = space.gates[index as usize].ends();
                crossing([segment.origin, segment.along(segment.length)], ends).is_none_or(|share| {
                    let x = share * segment.length;
                    add(top, 0.0, Some([x - reach, x + reach]), ends)
                })
            })
    }

    /// The constraints of one segment, in order; `None` if it cannot be flown.
    pub(super) fn constraints_of(&self, segment: [Point; 2], lowest: f64) -> Option<Vec<Constraint>> {
        let (mut constraints, near) = (Vec::new(), self.navmesh.mesh().locate(segment[0]));
        let is_open =
            self.navmesh.mesh().bounds.contains(segment[0]) && self.is_flyable(self.navmesh.height(near));
        (is_open && self.add_constraints(&Frame::new(segment), near, self.radius, lowest, &mut constraints))
            .then(|| {
                constraints.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
                constraints
            })
    }

    pub(super) fn lifted(&self, ground: Vec<Point>, heights: [f64; 2]) -> Option<LiftedPath> {
        let lowest = heights[0].min(heights[1]);
        let constraints = ground.windows(2).map(|pair| self.constraints_of([pair[0], pair[1]], lowest));
        Some(LiftedPath { constraints: constraints.collect::<Option<_>>()?, ground, heights })
    }

    /// Raises a path to keep `wanted` from the roofs that it passes over, as far as the ceiling allows. From the
    /// clearance at each end, it gains no faster than [`SLANT`]. But if it must rise straight up there to clear a roof,
    /// it rises so far that it keeps the clearance which it has there.
    pub(super) fn raise(&self, lifted: &mut LiftedPath, wanted: f64, end_clearances: [f64; 2]) {
        let (hull, stand_off) = (lifted.hull(), self.navmesh.tolerances.stand_off);
        let risen_for = [0, 1].map(|end| {
            let x = [0.0, hull[hull.len() - 1].constraint.at.x][end];
            let is_over_end =
                |at: Point| (at.x - x).abs() <= stand_off && at.y > lifted.heights[end] + stand_off;
            let over_end =
                hull.iter().map(|vertex| vertex.constraint).filter(|constraint| is_over_end(constraint.at));
            over_end.fold(f64::NEG_INFINITY, |highest, constraint| highest.max(constraint.roof))
        });
        self.raise_over_roofs_below(lifted, wanted, end_clearances, risen_for);
        // Raising it may have put more roofs below it.
        if lifted.length() != hull[hull.len() - 1].length {
            self.raise_over_roofs_below(lifted, wanted, end_clearances, risen_for);
        }
    }

    /// One round of raising. `risen_for` has, for each end, the height of the roof that the path rises straight up to
    /// clear there, or minus infinity. Over roofs up to that height, the slant begins at the top of the rise.
    fn raise_over_roofs_below(
        &self,
        lifted: &mut LiftedPath,
        wanted: f64,
        end_clearances: [f64; 2],
        risen_for: [f64; 2],
    ) {
        let (navmesh, hull, mut travelled) = (self.navmesh, lifted.hull(), 0.0);
        let (length, stand_off) = (hull[hull.len() - 1].constraint.at.x, navmesh.tolerances.stand_off);
        // The clearance wanted at the top of each rise. The square root is the end's distance from the roof's edge.
        let at_tops = [0, 1].map(|end| {
            let above = (lifted.heights[end] - risen_for[end]).clamp(0.0, end_clearances[end]);
            end_clearances[end].max(RISE_BESIDE_ROOF * (end_clearances[end].powi(2) - above * above).sqrt())
        });
        for (segment, constraints) in lifted.ground.windows(2).zip(&mut lifted.constraints) {
            let frame = Frame::new([segment[0], segment[1]]);
            navmesh.flood(&frame, navmesh.mesh().locate(segment[0]), wanted, |edge, side, gap_squared| {
                let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
                let roof = own.max(beyond);
                for x in stretch_near(side, wanted).filter(|_| own != beyond).into_iter().flatten() {
                    let x = x.clamp(0.0, frame.length);
                    let from_ends = [travelled + x, length - travelled - x];
                    let is_slanting = |end: usize| roof > risen_for[end];
                    let gained = |end: usize| {
                        let at_end = if is_slanting(end) { end_clearances[end] } else { at_tops[end] };
                        at_end + SLANT * from_ends[end]
                    };
                    let here = wanted.min(gained(0)).min(gained(1));
                    let is_below = gap_squared == 0.0
                        || roof <= self.underside(profile::height_at(&hull, travelled + x));
                    let z = self.ceiling.min(roof + (here * here - gap_squared).max(0.0).sqrt());
                    if is_below && (0..2).all(|end| !is_slanting(end) || from_ends[end] > stand_off) {
                        constraints.push(Constraint { at: Point::new(x, z), roof, edge: Point::default() });
                    }
                }
                Step::Cross
            });
            constraints.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
            travelled += frame.length;
        }
    }
}

impl LiftedPath {
    /// The height profile from the start to the goal.
    pub fn hull(&self) -> Vec<HullVertex> {
        let (mut hull, mut travelled) = (vec![HullVertex::start(self.heights[0])], 0.0);
        for (segment, constraints) in self.ground.windows(2).zip(&self.constraints) {
            for constraint in constraints {
                let at = constraint.at + Point::new(travelled, 0.0);
                profile::extend(&mut hull, Constraint { at, ..*constraint });
            }
            travelled += segment[0].distance(segment[1]);
        }
        profile::extend(
            &mut hull,
            Constraint { at: Point::new(travelled, self.heights[1]), ..Constraint::default() },
        );
        hull
    }

    pub fn length(&self) -> f64 {
        self.hull().last().map_or(0.0, |goal| goal.length)
    }

    /// The corners of the ground path, lifted to the profile.
    pub fn corners(&self) -> Vec<Position> {
        let (hull, mut before, mut travelled) = (self.hull(), self.ground[0], 0.0);
        let lift = |&corner: &Point| {
            travelled += std::mem::replace(&mut before, corner).distance(corner);
            corner.at(profile::height_at(&hull, travelled))
        };
        self.ground.iter().map(lift).collect()
    }

    /// The corners of the ground path and of the profile, in order. Those within `touching` of each other are merged.
    pub fn positions(&self, touching: f64) -> Vec<Position> {
        let hull = self.hull();
        let (mut positions, mut vertices) =
            (Vec::new(), hull.iter().map(|vertex| vertex.constraint.at).peekable());
        let mut travelled = 0.0;
        for (place, segment) in self.ground.windows(2).enumerate() {
            let (length, is_last) = (segment[0].distance(segment[1]), place + 2 == self.ground.len());
            while let Some(vertex) = vertices.next_if(|vertex| is_last || vertex.x <= travelled + length) {
                let share = if length > 0.0 { (vertex.x - travelled) / length } else { 0.0 };
                positions.push(
                    if share < 1.0 { segment[0].lerp(segment[1], share) } else { segment[1] }.at(vertex.y),
                );
            }
            travelled += length;
            positions.extend((!is_last).then(|| segment[1].at(profile::height_at(&hull, travelled))));
        }
        positions.dedup_by(|later, earlier| later.distance(*earlier) <= touching);
        positions.truncate(positions.len().max(2) - 1);
        positions.push(self.ground[self.ground.len() - 1].at(self.heights[1]));
        positions
    }
}
