//! A ball over obstacles that stand on the ground. Rising never hurts there, so the layer at the ceiling decides
//! what can be reached.

mod flight_path;
mod lift;
mod margin;
mod medium;
mod profile;
mod slide;

use std::sync::{Arc, OnceLock};

use smallvec::smallvec;

pub(crate) use self::flight_path::BallInAir;
use super::ground::Ground;
use super::tangent_path::ARC_BULGE;
use super::{
    Bottleneck, Budget, Closures, Constriction, FoundPath, FreeSpace, NarrowPlace, SearchEnd, SearchRequest,
    TakeOff, TightPlace, is_as_wide,
};
use crate::gate::Crossing;
use crate::geometry::frame::Frame;
use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::prisms::gated_mesh::Site;
use crate::prisms::navmesh::{Navmesh, Step};
use crate::scene::{Detection, RouteSettings};

/// A corner that is within this share of the clearance from the line past it adds nothing.
const IDLE: f64 = 0.003;
/// The share to within which a radius or a height is found by halving.
const PRECISION: f64 = 1e-3;

pub(crate) struct Air {
    passages: Arc<Passages>,
    navmesh: Navmesh,
    floor: f64,
    ceiling: f64,
    /// The widths of the gates that reach the ceiling, in ascending order.
    tall_gates: Vec<f64>,
    /// What reaches the ceiling, as a planar scene. It is prepared once a search has failed, and spares further ones.
    ceiling_layer: OnceLock<Option<Ground>>,
}

impl Air {
    pub fn new(passages: Arc<Passages>, (floor, ceiling): (f64, f64)) -> Self {
        let mut tall_gates: Vec<_> =
            passages.gates().iter().filter(|gate| gate.top >= ceiling).map(|gate| gate.width).collect();
        tall_gates.sort_unstable_by(f64::total_cmp);
        let navmesh = Navmesh::new(passages.space.clone());
        Self { navmesh, passages, floor, ceiling, tall_gates, ceiling_layer: OnceLock::new() }
    }

    fn sites(&self, at: Position) -> Vec<Site> {
        if (0.0..=self.ceiling).contains(&at.z) { self.navmesh.sites(at, self.ceiling) } else { Vec::new() }
    }

    /// The lowest of the surfaces that a position is over; `None` if it is not free.
    fn surface(&self, at: Position) -> Option<f64> {
        self.sites(at).iter().map(|site| self.navmesh.height(site.triangle)).reduce(f64::min)
    }

    /// A point may be on a face or a roof, and then begins just off it.
    fn flown_from(&self, end: SearchEnd) -> Position {
        let is_touching = end.room < self.navmesh.tolerances.stand_off;
        is_touching.then(|| self.sites(end.at).first().map(|site| site.position)).flatten().unwrap_or(end.at)
    }

    fn in_airspace<T>(&self, request: &SearchRequest, radius: f64, fly: impl FnOnce(&BallInAir) -> T) -> T {
        let (navmesh, tolerances, ceiling) = (&self.navmesh, self.navmesh.tolerances, self.ceiling);
        let SearchRequest { ends, settings, shut, budget } = *request;
        // The ball is a little smaller than the robot, so a gate of exactly the robot's size must be shut to it.
        let exact = 2.0 * tolerances.circle(radius);
        let next = self.tall_gates.partition_point(|&width| width < exact - tolerances.tie());
        let has_exact = self.tall_gates.get(next).is_some_and(|&width| width <= exact);
        let stand_off = |end| self.clearance([self.flown_from(end); 2], tolerances.stepped()) / 2.0;
        let radius = match radius > tolerances.stand_off {
            true => tolerances.flown(radius),
            false => {
                ends.map(stand_off).into_iter().fold(tolerances.stand_off, f64::min).max(tolerances.rounding)
            }
        };
        let closed_gates = |index: u32| {
            let gate = &navmesh.space.gates[index as usize];
            let is_too_narrow = gate.width <= exact && gate.top >= ceiling;
            ((is_too_narrow || shut.has_gate(index as usize, gate.width)) && gate.bottom < ceiling)
                .then_some(gate.top)
        };
        let height = |narrows: &Constriction| {
            if let Constriction::Roof(height) = *narrows { Some(height) } else { None }
        };
        let open_roofs: Vec<_> = shut.except.iter().filter_map(height).collect();
        let minds_roofs = shut.up_to > 2.0 * settings.radius;
        let headroom = if minds_roofs { settings.clearance().min(shut.up_to / 2.0) } else { 0.0 };
        let minds_gates = has_exact || shut.up_to > 0.0 || shut.corridor.is_some();
        let closed_gates: Option<&dyn Fn(u32) -> Option<f64>> =
            if minds_gates { Some(&closed_gates) } else { None };
        fly(&BallInAir {
            navmesh,
            radius,
            ceiling,
            closed_gates,
            closed_roofs: (ceiling - headroom, &open_roofs),
            budget,
        })
    }

    /// `with` is given the request for any way at all along the ceiling, where there is least to search.
    fn at_ceiling<T>(&self, ends: [Position; 2], radius: f64, with: impl FnOnce(&SearchRequest) -> T) -> T {
        let ends = ends.map(|end| {
            let at = Position { z: self.ceiling, ..end };
            SearchEnd { at, room: self.clearance([at; 2], f64::INFINITY) }
        });
        let (settings, shut, budget) = (&RouteSettings::bare(radius), &Closures::default(), &Budget::none());
        with(&SearchRequest { ends, settings, shut, budget })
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
        let fits = |z: f64| self.clearance([Position { z, ..from }; 2], radius) >= radius;
        let (mut low, mut high) = (from.z, Some(self.ceiling).filter(|&z| fits(z))?);
        while high - low > (PRECISION * radius).max(self.navmesh.tolerances.stand_off) {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut high } else { &mut low }) = middle;
        }
        Some(Position { z: high, ..from })
    }

    /// Where a way along the ceiling has no room for a robot of this radius.
    fn too_narrow_for(&self, radius: f64, request: &SearchRequest, way: &FoundPath) -> Option<TightPlace> {
        let gates = self.crossings(&way.points, way.radius).into_iter().map(|crossing| TightPlace {
            gate: Some(crossing.gate),
            width: crossing.width,
            at: self.navmesh.space.gates[crossing.gate].middle().at(self.ceiling),
        });
        let squeezes =
            self.squeezes(&SearchRequest { settings: &RouteSettings::bare(radius), ..*request }, way);
        let roofs =
            squeezes.into_iter().map(|NarrowPlace { width, at, .. }| TightPlace { gate: None, width, at });
        let narrow = gates.chain(roofs).filter(|place| place.width <= 2.0 * radius);
        // A ball can overhang a low gate that is narrower than itself, so the nearest to its size is what stops it.
        narrow.max_by(|one, other| one.width.total_cmp(&other.width))
    }
}

impl FreeSpace for Air {
    fn clearance(&self, [from, to]: [Position; 2], enough: f64) -> f64 {
        let is_inside = self.navmesh.height(self.navmesh.mesh().locate(from.ground())) > from.z;
        if is_inside { 0.0 } else { self.passages.clearance().along_below(from, to, enough) }
    }

    fn surface_under(&self, at: Position) -> f64 {
        self.surface(at).unwrap_or_else(|| self.navmesh.height(self.navmesh.mesh().locate(at.ground())))
    }

    fn take_off(&self, place: Position, _: f64, wanted: f64) -> Option<TakeOff> {
        let z = self.floor.max(self.surface(place)? + wanted).min(self.ceiling);
        Some(if z > place.z { smallvec![place, Position { z, ..place }] } else { smallvec![place] })
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let (tolerances, z) = (self.navmesh.tolerances, from.z.clamp(0.0, self.ceiling));
        // A flight's search is for a slightly larger ball.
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
        // In flight the robot keeps from all that reaches its underside, and on a roof only from what is taller.
        let (flying, is_on_roof) =
            ((z - radius).max(0.0), z > 0.0 && self.is_near_roof(from.ground().at(z), most));
        beside(flying)
            .into_iter()
            .chain(is_on_roof.then(|| beside(z)).flatten())
            .chain(above)
            .min_by(|one, other| one.distance(from).total_cmp(&other.distance(from)))
    }

    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        let is_parted = |layer: &Ground| !layer.joins(ends.map(|end| end.ground().at(0.0)), radius);
        if self.ceiling_layer.get().and_then(Option::as_ref).is_some_and(is_parted) {
            return false;
        }
        let way = self.at_ceiling(ends, radius, |request| self.shortest(request, radius, f64::INFINITY));
        if way.is_none() {
            let layer = || {
                Passages::new(&self.passages.world.layer(self.ceiling.next_down()).0, Detection::default())
            };
            self.ceiling_layer.get_or_init(|| layer().ok().as_ref().map(Ground::new));
        }
        way.is_some()
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.at_ceiling(ends, 0.0, |request| {
            let mut way = self.shortest(request, 0.0, f64::INFINITY)?;
            let most = request.ends[0].room.min(request.ends[1].room);
            if self.shortest(request, most, f64::INFINITY).is_some() {
                return Some(Bottleneck { radius: most, place: None });
            }
            let mut fails = most;
            while fails - way.radius > (PRECISION * fails).max(self.navmesh.tolerances.stand_off) {
                let middle = way.radius.midpoint(fails);
                match self.shortest(request, middle, f64::INFINITY) {
                    Some(wider) => way = wider,
                    None => fails = middle,
                }
            }
            Some(Bottleneck { radius: way.radius, place: self.too_narrow_for(fails, request, &way) })
        })
    }

    fn widest_gate(&self, _: [Position; 2]) -> f64 {
        f64::INFINITY
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let ends = request.ends.map(|end| self.flown_from(end));
        let rooms = request.ends.map(|end| if radius > 0.0 { end.room } else { f64::INFINITY });
        let flight = self.in_airspace(request, radius, |airspace| airspace.shortest(ends, rooms, limit))?;
        Some(FoundPath { radius, points: flight.points, length: flight.length, clearance: None })
    }

    fn widened(&self, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Vec<Position> {
        self.with_margin(request, way, tightest)
    }

    /// Takes out the corners that a straight leg can pass with as much room, or as good as straight through.
    fn tidied(&self, points: Vec<Position>, settings: &RouteSettings) -> Vec<Position> {
        let tolerances = self.navmesh.tolerances;
        let idle = IDLE * settings.clearance() + 2.0 * tolerances.stepped();
        let (mut kept, mut last) = (vec![points[0]], 0);
        for corner in 1..points.len() - 1 {
            let (old, leg @ [from, to]) = (&points[last..corner + 2], [points[last], points[corner + 1]]);
            let is_on_leg = |point: &Position| {
                let offset = (from.distance(*point) + point.distance(to) - from.distance(to)).max(0.0);
                let [before, after] = [from, to].map(|end| end.distance(*point));
                // The distance from the leg, for small offsets.
                2.0 * offset * before * after <= idle * idle * (before + after)
            };
            let room = || {
                old.windows(2)
                    .fold(settings.clearance(), |least, pair| self.clearance([pair[0], pair[1]], least))
            };
            let least = if old.iter().all(is_on_leg) {
                settings.radius.max((1.0 - IDLE) * room())
            } else {
                settings.clearance()
            };
            let least = tolerances.kept(least).max(tolerances.stand_off / 100.0);
            if self.clearance(leg, least) < least || !is_as_wide(self, &leg, old, settings) {
                kept.push(points[corner]);
                last = corner;
            }
        }
        kept.push(points[points.len() - 1]);
        kept
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.navmesh.crossings(points, radius, self.ceiling)
    }

    /// The roofs over which the ceiling leaves less than the margin.
    fn squeezes(&self, request: &SearchRequest, way: &FoundPath) -> Vec<NarrowPlace> {
        let (tolerances, settings) = (self.navmesh.tolerances, request.settings);
        let lowest = self.ceiling - settings.clearance() + tolerances.touching;
        let request = SearchRequest { shut: &Closures::default(), ..*request };
        let roofs =
            self.in_airspace(&request, way.radius, |airspace| airspace.roofs_under(&way.points, lowest));
        let passed = |(height, at): (f64, Point)| NarrowPlace {
            narrows: Constriction::Roof(height),
            width: 2.0 * (self.ceiling - height).max(tolerances.circle(way.radius.min(settings.radius))),
            at: at.at(self.ceiling),
        };
        roofs.into_iter().map(passed).collect()
    }
}
