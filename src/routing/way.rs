//! The shortest way between a query's ends for one radius, on the ground or in the air.

use std::cell::Cell;

use super::ends::End;
use super::flight::{Airspace, Flight};
use super::margin::Widening;
use super::plane::Plane;
use super::search::Veto;
use super::track::Bend;
use super::{Router, path};
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, Position};
use crate::scene::RouteSettings;

/// One query, with its ends where the robot fits.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub router: &'a Router,
    pub ends: &'a [End; 2],
    pub settings: &'a RouteSettings,
    pub veto: Veto<'a>,
    /// See [`Airspace::allowance`].
    pub allowance: &'a Cell<usize>,
}

/// A place where there may be less room than is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Narrows {
    Gate(u32),
    /// The gap between the ceiling and the roofs of this height.
    Roof(f64),
}

/// Such a place on a way. A gap under the ceiling is as wide as the gate that leaves the same clearance.
#[derive(Clone, Copy)]
pub(super) struct Passed {
    pub narrows: Narrows,
    pub width: f64,
    pub at: Point,
}

/// What a way may not pass.
#[derive(Clone, Default)]
pub(super) struct Shut {
    pub up_to: f64,
    pub spared: Vec<Narrows>,
}

pub(super) struct Way {
    /// The clearance that it was found for.
    pub radius: f64,
    /// From one end's `at` to the other's.
    pub points: Vec<Position>,
    /// With true arcs, and with the ends' leads.
    pub length: f64,
    pub bends: Vec<Bend>,
    flight: Option<Flight>,
}

impl Query<'_> {
    pub fn shortest(&self, radius: f64, shut: &Shut, limit: f64) -> Option<Way> {
        let (router, [start, goal]) = (self.router, self.ends);
        let (circle, leads) = (router.circle(radius), start.lead() + goal.lead());
        let (fits_above, limit) = (2.0 * circle, limit - leads + router.navmesh.stand_off);
        let all_shut = if shut.spared.is_empty() { shut.up_to.max(fits_above) } else { fits_above };
        if router.widest(start, goal) <= all_shut {
            return None;
        }
        if router.passages.world.is_spatial() {
            let ends = self.ends.each_ref().map(|end| self.flown_from(end));
            let rooms = self.ends.each_ref().map(|end| if radius > 0.0 { end.room() } else { f64::INFINITY });
            let mut flight =
                self.in_airspace(radius, shut, |airspace| airspace.shortest(ends, rooms, limit, self.veto))?;
            let (points, bends) = (std::mem::take(&mut flight.points), std::mem::take(&mut flight.bends));
            return Some(Way { radius, points, length: flight.length + leads, bends, flight: Some(flight) });
        }
        let (openings, open_above) = (&router.openings, shut.up_to.max(fits_above));
        let is_spared = |exit| {
            router.navmesh.space.gate_on(exit).is_some_and(|gate| shut.spared.contains(&Narrows::Gate(gate)))
        };
        let is_open =
            |exit: Edge| openings[exit] > open_above || openings[exit] > fits_above && is_spared(exit);
        let [starts, goals] = [start, goal].map(|end| router.terminals(end, circle));
        let (cells, dead_ends) = (&router.passages.regions, router.dead_ends.as_ref());
        let shunned = dead_ends.and_then(|dead_ends| dead_ends.shunned(cells, [&starts, &goals], all_shut));
        let mut plane = Plane::new(&router.navmesh, circle, is_open);
        plane.shunned = shunned.as_ref();
        plane.sightlines = router.sightlines.as_ref().filter(|_| shut.spared.is_empty());
        let (track, corners) = plane.shortest([&starts, &goals], limit, self.veto)?;
        let points = corners.into_iter().map(|corner| corner.at(0.0)).collect();
        Some(Way { radius, points, length: track.length + leads, bends: track.bends, flight: None })
    }

    /// Whether a search in space has had to give up, or as good as.
    pub fn is_spent(&self) -> bool {
        self.allowance.get() <= super::ALLOWANCE / 2
    }

    /// A point may be on a face or a roof, and then begins just off it.
    fn flown_from(&self, end: &End) -> Position {
        if end.room() < self.router.navmesh.stand_off { end.sites[0].position } else { end.at }
    }

    fn in_airspace<T>(&self, radius: f64, shut: &Shut, fly: impl FnOnce(&Airspace) -> T) -> T {
        let (router, navmesh, ceiling) = (self.router, &self.router.navmesh, self.router.ceiling());
        let stand_off =
            |end: &End| router.room(self.flown_from(end), end.sites[0], 2.0 * navmesh.stand_off) / 2.0;
        let radius = match radius > navmesh.stand_off {
            true => radius - 2.0 * navmesh.touching,
            false => self.ends.iter().map(stand_off).fold(navmesh.stand_off, f64::min).max(navmesh.rounding),
        };
        let shut_gates = |index: u32| {
            let gate = &navmesh.space.gates[index as usize];
            let is_shut = gate.width <= shut.up_to && !shut.spared.contains(&Narrows::Gate(index));
            (is_shut && gate.bottom < ceiling).then_some(gate.top)
        };
        let height =
            |narrows: &Narrows| if let Narrows::Roof(height) = *narrows { Some(height) } else { None };
        let spared: Vec<_> = shut.spared.iter().filter_map(height).collect();
        let minds = shut.up_to > 2.0 * self.settings.radius;
        let headroom = if minds { self.settings.clearance().min(shut.up_to / 2.0) } else { 0.0 };
        let shut_gates: Option<&dyn Fn(u32) -> Option<f64>> = if minds { Some(&shut_gates) } else { None };
        fly(&Airspace {
            navmesh,
            radius,
            ceiling,
            shut_gates,
            shut_roofs: (ceiling - headroom, &spared),
            allowance: self.allowance,
        })
    }

    /// The gates that a way crosses, and the roofs over which the ceiling leaves less than the margin.
    pub fn passed(&self, way: &Way) -> Vec<Passed> {
        let (router, radius, ceiling) = (self.router, self.settings.radius, self.router.ceiling());
        let crossings = router.crossings(&way.points, radius).into_iter();
        let gate = |crossing: path::Crossing| Passed {
            narrows: Narrows::Gate(crossing.gate as u32),
            width: crossing.width,
            at: crossing.at.ground(),
        };
        let lowest = ceiling - self.settings.clearance() + router.navmesh.touching;
        let under = |flight| {
            self.in_airspace(way.radius, &Shut::default(), |airspace| airspace.roofs_under(flight, lowest))
        };
        let roof = |(height, at)| Passed {
            narrows: Narrows::Roof(height),
            width: 2.0 * f64::max(ceiling - height, router.circle(radius)),
            at,
        };
        crossings.map(gate).chain(way.flight.iter().flat_map(under).map(roof)).collect()
    }

    /// The way with as much of the margin as there is room for. `tightest` is the clearance at its tightest place.
    pub fn widened(&self, way: &Way, shut: &Shut, tightest: f64) -> Vec<Position> {
        let navmesh = &self.router.navmesh;
        let widening = Widening {
            navmesh,
            ample: self.settings.clearance() * super::track::ARC_BULGE,
            tightest,
            has: way.radius,
            least: Widening::least_for(
                way.radius,
                (self.settings.radius - 4.0 * navmesh.touching).max(navmesh.rounding),
            ),
            rooms: self.ends.each_ref().map(End::room),
            level: &|_| 0.0,
        };
        match &way.flight {
            Some(flight) => self.in_airspace(way.radius, shut, |airspace| airspace.widen(flight, &widening)),
            None => {
                let track: Vec<_> = way.points.iter().map(|point| point.ground()).collect();
                widening.widen(&track).into_iter().map(|corner| corner.at(0.0)).collect()
            }
        }
    }
}
