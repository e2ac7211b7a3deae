//! From a track on the ground to the shortest path above it.

use super::BallInAir;
use super::profile::{self, Hurdle, Summit};
use crate::geometry::frame::{Frame, stretch_near};
use crate::geometry::mesh::Triangle;
use crate::geometry::predicates::crossing;
use crate::geometry::{Point, Position};
use crate::prisms::navmesh::Step;
use crate::search::SLANT;

/// A track, and what must be cleared along each of its legs.
#[derive(Clone)]
pub(super) struct LiftedPath {
    pub track: Vec<Point>,
    /// Each with its distances from its own beginning, in order.
    pub hurdles: Vec<Vec<Hurdle>>,
    /// The heights at the two ends.
    pub heights: [f64; 2],
}

impl BallInAir<'_> {
    /// How high a ball must be to clear a roof whose edge it passes at this squared distance, if it may be.
    #[inline]
    pub(super) fn height_over(&self, roof: f64, gap: f64, reach: f64) -> Option<f64> {
        let share = (1.0 - gap / (reach * reach)).max(0.0).sqrt();
        let fits = self.is_flyable(roof) && roof + self.headroom() * share <= self.ceiling;
        fits.then(|| self.ceiling.min(roof + self.radius * share))
    }

    /// Adds what a leg must clear above `lowest`, in no set order. False if something within `reach` is too tall.
    ///
    /// A roof's edge is cleared for the whole stretch that is within reach of it. Those square shoulders keep a
    /// flight's waypoints few.
    pub(super) fn add_hurdles(
        &self,
        leg: &Frame,
        near: Triangle,
        reach: f64,
        lowest: f64,
        hurdles: &mut Vec<Hurdle>,
    ) -> bool {
        let (navmesh, space) = (self.navmesh, &self.navmesh.space);
        let mut gates: Vec<u32> = Vec::new();
        let minds_gates = self.shut_gates.is_some();
        gates.extend(space.gates_over(near).filter(|_| minds_gates));
        let mut add = |roof: f64, gap: f64, stretch: Option<[f64; 2]>, side: [Point; 2]| {
            let Some(z) = self.height_over(roof, gap, reach) else { return false };
            let edge = side[1] - side[0];
            let hurdle = |x: f64| Hurdle { at: Point::new(x.clamp(0.0, leg.length), z), roof, edge };
            hurdles.extend(stretch.filter(|_| z > lowest).into_iter().flatten().map(hurdle));
            true
        };
        let is_flyable = navmesh.flood(leg, near, reach, |edge, side, gap| {
            self.budget.spend(1);
            let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
            let roof = own.max(beyond);
            if own != beyond
                && (roof + self.radius.max(self.headroom()) > lowest || !self.is_flyable(roof))
                && !add(roof, gap, stretch_near(side, reach), navmesh.mesh().segment(edge))
            {
                return Step::Stop;
            }
            if minds_gates && gap == 0.0 {
                gates.extend(space.gate_on(edge));
                gates.extend(
                    navmesh
                        .mesh()
                        .twin(edge)
                        .into_iter()
                        .flat_map(|entry| space.gates_over(entry.triangle())),
                );
            }
            Step::Cross
        });
        is_flyable
            && gates.into_iter().all(|index| {
                let (Some(top), ends) = (self.shut_up_to(index), space.gates[index as usize].ends()) else {
                    return true;
                };
                crossing([leg.origin, leg.along(leg.length)], ends).is_none_or(|share| {
                    add(top, 0.0, Some([share * leg.length - reach, share * leg.length + reach]), ends)
                })
            })
    }

    /// What one leg must clear, in order, if it can be flown.
    pub(super) fn hurdles_of(&self, leg: [Point; 2], lowest: f64) -> Option<Vec<Hurdle>> {
        let (mut hurdles, near) = (Vec::new(), self.navmesh.mesh().locate(leg[0]));
        let is_open =
            self.navmesh.mesh().bounds.contains(leg[0]) && self.is_flyable(self.navmesh.height(near));
        (is_open && self.add_hurdles(&Frame::new(leg), near, self.radius, lowest, &mut hurdles)).then(|| {
            hurdles.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
            hurdles
        })
    }

    pub(super) fn lifted(&self, track: Vec<Point>, heights: [f64; 2]) -> Option<LiftedPath> {
        let hurdles =
            track.windows(2).map(|leg| self.hurdles_of([leg[0], leg[1]], heights[0].min(heights[1])));
        Some(LiftedPath { hurdles: hurdles.collect::<Option<_>>()?, track, heights })
    }

    /// Raises a flight to keep `wanted` from the roofs that it passes over, as far as the ceiling and the slant from
    /// the `rooms` at its ends allow.
    pub(super) fn raise(&self, lifted: &mut LiftedPath, wanted: f64, rooms: [f64; 2]) {
        let (navmesh, hull, mut travelled) = (self.navmesh, lifted.hull(), 0.0);
        let length = hull[hull.len() - 1].hurdle.at.x;
        for (leg, hurdles) in lifted.track.windows(2).zip(&mut lifted.hurdles) {
            let frame = Frame::new([leg[0], leg[1]]);
            navmesh.flood(&frame, navmesh.mesh().locate(leg[0]), wanted, |edge, side, gap| {
                let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
                let roof = own.max(beyond);
                for x in stretch_near(side, wanted).filter(|_| own != beyond).into_iter().flatten() {
                    let x = x.clamp(0.0, frame.length);
                    let from_ends = [travelled + x, length - travelled - x];
                    let here =
                        (0..2).fold(wanted, |least, end| least.min(rooms[end] + SLANT * from_ends[end]));
                    let is_below = gap == 0.0 || roof <= self.level(profile::height_at(&hull, travelled + x));
                    let z = self.ceiling.min(roof + (here * here - gap).max(0.0).sqrt());
                    if is_below && from_ends.iter().all(|&distance| distance > navmesh.tolerances.stand_off) {
                        hurdles.push(Hurdle { at: Point::new(x, z), roof, edge: Point::default() });
                    }
                }
                Step::Cross
            });
            hurdles.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
            travelled += frame.length;
        }
    }
}

impl LiftedPath {
    /// From the start to the goal.
    pub fn hull(&self) -> Vec<Summit> {
        let (mut hull, mut travelled) = (vec![Summit::start(self.heights[0])], 0.0);
        for (leg, hurdles) in self.track.windows(2).zip(&self.hurdles) {
            for hurdle in hurdles {
                let at = hurdle.at + Point::new(travelled, 0.0);
                profile::extend(&mut hull, Hurdle { at, ..*hurdle });
            }
            travelled += leg[0].distance(leg[1]);
        }
        profile::extend(
            &mut hull,
            Hurdle { at: Point::new(travelled, self.heights[1]), ..Hurdle::default() },
        );
        hull
    }

    pub fn length(&self) -> f64 {
        self.hull().last().map_or(0.0, |goal| goal.flown)
    }

    /// The corners of the track, at the flight's heights.
    pub fn corners(&self) -> Vec<Position> {
        let (hull, mut before, mut travelled) = (self.hull(), self.track[0], 0.0);
        let lift = |&corner: &Point| {
            travelled += std::mem::replace(&mut before, corner).distance(corner);
            corner.at(profile::height_at(&hull, travelled))
        };
        self.track.iter().map(lift).collect()
    }

    /// The corners of the track and of the hull, in order. Those within `touching` of each other are one.
    pub fn positions(&self, touching: f64) -> Vec<Position> {
        let hull = self.hull();
        let (mut positions, mut summits) =
            (Vec::new(), hull.iter().map(|summit| summit.hurdle.at).peekable());
        let mut travelled = 0.0;
        for (place, leg) in self.track.windows(2).enumerate() {
            let (length, is_last) = (leg[0].distance(leg[1]), place + 2 == self.track.len());
            while let Some(summit) = summits.next_if(|summit| is_last || summit.x <= travelled + length) {
                let share = if length > 0.0 { (summit.x - travelled) / length } else { 0.0 };
                positions.push(if share < 1.0 { leg[0].lerp(leg[1], share) } else { leg[1] }.at(summit.y));
            }
            travelled += length;
            positions.extend((!is_last).then(|| leg[1].at(profile::height_at(&hull, travelled))));
        }
        positions.dedup_by(|later, earlier| later.distance(*earlier) <= touching);
        positions.truncate(positions.len().max(2) - 1);
        positions.push(self.track[self.track.len() - 1].at(self.heights[1]));
        positions
    }
}
