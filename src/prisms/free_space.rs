//! The free space among prisms: the plane for a disc, and the air for a ball.

use std::sync::Arc;

use smallvec::smallvec;

use super::Prisms;
use super::navmesh::{Navmesh, Step};
use crate::gate::Crossing;
use crate::geometry::frame::Frame;
use crate::geometry::tolerances::ARC_BULGE;
use crate::geometry::{Point, Position};
use crate::space::{Clearing, FreeSpace, Partition, Site, TakeOff, straight_up};

/// The relative precision to which a height is found by bisection.
const PRECISION: f64 = 1e-3;

pub(super) struct Plane(pub Arc<Navmesh>);

impl FreeSpace for Plane {
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.0.clearance(along.map(Position::ground), 0.0, enough)
    }

    fn surface_under(&self, _: Position) -> f64 {
        0.0
    }

    fn take_off(&self, place: Position, _: f64, _: f64) -> Option<TakeOff> {
        let (mesh, point) = (self.0.mesh(), place.ground());
        let is_in_the_open = mesh.bounds.contains(point) && self.0.height(mesh.locate(point)) == 0.0;
        (is_in_the_open || !self.0.sites(place, f64::INFINITY).is_empty()).then(|| smallvec![place])
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let found = self.0.nearest_fit(from.ground(), (radius, 0.0), most, |point| is_wanted(point.at(0.0)));
        found.map(|point| point.at(0.0))
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.0.crossings(points, radius, f64::INFINITY)
    }

    fn fence(&self, _: Position, clearing: &mut Clearing) {
        // An end of the seed may lie on a face, and so in a solid triangle.
        let middle = Position::of(clearing.seed[0].midpoint(clearing.seed[1]));
        self.0.fence(self.0.mesh().locate(middle.ground()), false, clearing);
    }
}

pub(crate) struct Airspace {
    pub prisms: Arc<Prisms>,
    navmesh: Arc<Navmesh>,
    pub floor: f64,
    pub ceiling: f64,
}

impl Airspace {
    pub fn new(prisms: Arc<Prisms>, (floor, ceiling): (f64, f64)) -> Self {
        Self { navmesh: prisms.navmesh().clone(), prisms, floor, ceiling }
    }

    pub fn sites(&self, at: Position) -> Vec<Site> {
        if (0.0..=self.ceiling).contains(&at.z) { self.navmesh.sites(at, self.ceiling) } else { Vec::new() }
    }

    /// The lowest of the surfaces that a position is over; `None` if it is not free.
    fn surface(&self, at: Position) -> Option<f64> {
        self.sites(at).iter().map(|site| self.navmesh.height(site.triangle())).reduce(f64::min)
    }

    /// Whether a roof at a position's own height lies within `most` of it.
    fn is_near_roof(&self, at: Position, most: f64) -> bool {
        let (navmesh, point) = (&self.navmesh, at.ground());
        let is_level = |roof: f64| (roof - at.z).abs() <= navmesh.tolerances.stepped();
        let (first, reach) = (navmesh.mesh().locate(point), most.min(navmesh.mesh().bounds.diagonal()));
        let step = |edge, _, _| if is_level(navmesh.height_beyond(edge)) { Step::Stop } else { Step::Cross };
        is_level(navmesh.height(first)) || !navmesh.flood(&Frame::at(point), first, reach, step)
    }

    /// The lowest place straight above `from` where a robot fits.
    fn lowest_fit(&self, from: Position, radius: f64) -> Option<Position> {
        let fits = |z: f64| z >= radius && self.clearance([Position { z, ..from }; 2], radius) >= radius;
        let (mut low, mut high) = (from.z, Some(self.ceiling).filter(|&z| fits(z))?);
        while high - low > (PRECISION * radius).max(self.navmesh.tolerances.stand_off) {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut high } else { &mut low }) = middle;
        }
        Some(Position { z: high, ..from })
    }
}

impl FreeSpace for Airspace {
    fn clearance(&self, [from, to]: [Position; 2], enough: f64) -> f64 {
        let is_inside = self.navmesh.height(self.navmesh.mesh().locate(from.ground())) > from.z;
        if is_inside { 0.0 } else { self.prisms.distances().along_below(from, to, enough) }
    }

    fn surface_under(&self, at: Position) -> f64 {
        self.surface(at).unwrap_or_else(|| self.navmesh.height(self.navmesh.mesh().locate(at.ground())))
    }

    fn take_off(&self, place: Position, _: f64, wanted: f64) -> Option<TakeOff> {
        Some(straight_up(place, self.floor.max(self.surface(place)? + wanted).min(self.ceiling)))
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let (tolerances, z) = (self.navmesh.tolerances, from.z.clamp(0.0, self.ceiling));
        // The search in the air is for a slightly larger ball, which must fit too.
        let radius = ARC_BULGE * ARC_BULGE * radius;
        let beside = |level: f64| {
            let is_wanted = |point: Point| is_wanted(point.at(z));
            self.navmesh.nearest_fit(from.ground(), (radius, level), most, is_wanted).map(|point| point.at(z))
        };
        let standing = from.ground().at(z.max(self.surface_under(from.ground().at(z))));
        let above =
            [Some(standing), self.lowest_fit(standing, tolerances.circle(radius))].into_iter().flatten();
        let above = above
            .filter(|&place| place.distance(from) <= most + tolerances.stepped())
            .find(|&place| is_wanted(place));
        // In flight the robot must avoid all that reaches its underside. On a roof it must avoid only what is taller.
        let (flying, is_on_roof) =
            ((z - radius).max(0.0), z > 0.0 && self.is_near_roof(from.ground().at(z), most));
        beside(flying)
            .into_iter()
            .chain(is_on_roof.then(|| beside(z)).flatten())
            .chain(above)
            .min_by(|one, other| one.distance(from).total_cmp(&other.distance(from)))
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.navmesh.crossings(points, radius, self.ceiling)
    }

    fn fence(&self, from: Position, clearing: &mut Clearing) {
        self.navmesh.fence(self.navmesh.mesh().locate(from.ground()), true, clearing);
    }
}
