//! A ball over obstacles that stand on the ground. Rising never brings it nearer to one, so it can reach a place exactly
//! if it can get there along the ceiling.

mod flight_path;
mod lift;
mod margin;
mod medium;
mod profile;
mod slide;
mod surfaces;

use std::sync::{Arc, OnceLock};

use super::ground::Ground;
use super::{
    BallSearch, Bottleneck, Budget, Closures, Constriction, FoundPath, NarrowPlace, SearchEnd, SearchRequest,
    TightPlace,
};
use crate::geometry::{Point, Position};
use crate::path;
use crate::prisms::navmesh::Navmesh;
use crate::prisms::{Airspace, Prisms};
use crate::scene::{Detection, Relief, RouteSettings};
use crate::space::{FreeSpace, Space};

pub(crate) use self::flight_path::BallInAir;

/// A corner counts as straight if it is within this fraction of the clearance from the line between its neighbours.
const STRAIGHT: f64 = 0.003;
/// The relative precision to which a radius is found by bisection.
const PRECISION: f64 = 1e-3;

pub(crate) struct Air {
    airspace: Airspace,
    navmesh: Arc<Navmesh>,
    relief: Option<Arc<Relief>>,
    ceiling: f64,
    /// The widths of the gates that reach the ceiling, in ascending order.
    tall_gates: Vec<f64>,
    /// What reaches the ceiling, as a planar scene. It is prepared once a search has failed, and then shows which
    /// others would.
    ceiling_layer: OnceLock<Option<Ground>>,
}

impl Air {
    pub fn new(prisms: Arc<Prisms>, space: &Space) -> Self {
        let (navmesh, relief, ceiling) = (prisms.navmesh().clone(), space.relief.clone(), space.band.1);
        let mut tall_gates: Vec<_> =
            prisms.space.gates.iter().filter(|gate| gate.top >= ceiling).map(|gate| gate.width).collect();
        tall_gates.sort_unstable_by(f64::total_cmp);
        let airspace = Airspace::new(prisms, space.band);
        Self { airspace, navmesh, relief, ceiling, tall_gates, ceiling_layer: OnceLock::new() }
    }

    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.airspace.clearance(along, enough)
    }

    /// The shortest path among the buildings, with the ground taken as flat.
    fn over_roofs(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let ends = request.ends.map(|end| self.flown_from(end));
        let clearances = request.ends.map(|end| if radius > 0.0 { end.clearance } else { f64::INFINITY });
        let found = self.in_airspace(request, radius, |ball| ball.shortest(ends, clearances, limit))?;
        Some(FoundPath::approximate(radius, found.length, found.points))
    }

    /// A point may be on a face or a roof, and then begins just off it.
    fn flown_from(&self, end: SearchEnd) -> Position {
        let is_touching = end.clearance < self.navmesh.tolerances.stand_off;
        is_touching
            .then(|| self.airspace.sites(end.at).first().map(|site| site.position))
            .flatten()
            .unwrap_or(end.at)
    }

    fn in_airspace<T>(&self, request: &SearchRequest, radius: f64, fly: impl FnOnce(&BallInAir) -> T) -> T {
        let (navmesh, tolerances, ceiling) = (&self.navmesh, self.navmesh.tolerances, self.ceiling);
        let SearchRequest { ends, settings, closed, budget } = *request;
        // The ball is a little smaller than the robot, so a gate of exactly the robot's size must be closed explicitly.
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
            ((is_too_narrow || closed.has_gate(index as usize, gate.width)) && gate.bottom < ceiling)
                .then_some(gate.top)
        };
        let height = |constriction: &Constriction| {
            if let Constriction::Roof(height) = *constriction { Some(height) } else { None }
        };
        let open_roofs: Vec<_> = closed.except.iter().filter_map(height).collect();
        let minds_roofs = closed.up_to > 2.0 * settings.radius;
        let headroom = if minds_roofs { settings.clearance().min(closed.up_to / 2.0) } else { 0.0 };
        let minds_gates = has_exact || closed.up_to > 0.0 || closed.corridor.is_some();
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

    /// Calls `with` on a request for any path along the ceiling, where the fewest obstacles are in the path.
    fn at_ceiling<T>(&self, ends: [Position; 2], radius: f64, with: impl FnOnce(&SearchRequest) -> T) -> T {
        let ends = ends.map(|end| {
            let at = Position { z: self.ceiling, ..end };
            SearchEnd { at, clearance: self.clearance([at; 2], f64::INFINITY) }
        });
        let (settings, closed, budget) =
            (&RouteSettings::bare(radius), &Closures::default(), &Budget::none());
        with(&SearchRequest { ends, settings, closed, budget })
    }

    /// The place on a path along the ceiling that stops a robot of this radius.
    fn too_narrow_for(&self, radius: f64, request: &SearchRequest, path: &FoundPath) -> Option<TightPlace> {
        let gates =
            self.airspace.crossings(&path.points, path.radius).into_iter().map(|crossing| TightPlace {
                gate: Some(crossing.gate),
                width: crossing.width,
                at: self.navmesh.space.gates[crossing.gate].middle().at(self.ceiling),
            });
        let constrictions = self.gateless_constrictions(
            &SearchRequest { settings: &RouteSettings::bare(radius), ..*request },
            path,
        );
        let roofs = constrictions.into_iter().map(|NarrowPlace { width, at, .. }| TightPlace {
            gate: None,
            width,
            at,
        });
        let narrow = gates.chain(roofs).filter(|place| place.width <= 2.0 * radius);
        // A ball can overhang a low gate that is narrower than itself, so it is the widest of these that stops it.
        narrow.max_by(|one, other| one.width.total_cmp(&other.width))
    }
}

impl BallSearch for Air {
    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        let is_parted = |layer: &Ground| !layer.joins(ends.map(|end| end.ground().at(0.0)), radius);
        if self.ceiling_layer.get().and_then(Option::as_ref).is_some_and(is_parted) {
            return false;
        }
        let path = self.at_ceiling(ends, radius, |request| self.over_roofs(request, radius, f64::INFINITY));
        if path.is_none() {
            let layer = || Arc::new(self.airspace.prisms.world.layer(self.ceiling.next_down()).0);
            self.ceiling_layer.get_or_init(|| {
                Prisms::new(layer(), Detection::default())
                    .ok()
                    .map(|top| Ground::new(top.navmesh(), &top.regions))
            });
        }
        path.is_some()
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.at_ceiling(ends, 0.0, |request| {
            let mut path = self.over_roofs(request, 0.0, f64::INFINITY)?;
            let most = request.ends[0].clearance.min(request.ends[1].clearance);
            if self.over_roofs(request, most, f64::INFINITY).is_some() {
                return Some(Bottleneck { radius: most, place: None });
            }
            let mut fails = most;
            while fails - path.radius > (PRECISION * fails).max(self.navmesh.tolerances.stand_off) {
                let middle = path.radius.midpoint(fails);
                match self.over_roofs(request, middle, f64::INFINITY) {
                    Some(wider) => path = wider,
                    None => fails = middle,
                }
            }
            Some(Bottleneck { radius: path.radius, place: self.too_narrow_for(fails, request, &path) })
        })
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        request.search_symmetrically(|request| {
            let flat = self.over_roofs(request, radius, limit)?;
            if self.relief.is_none() {
                return Some(flat);
            }
            let (before, points) = (path::length(&flat.points), self.over_surfaces(flat.points, radius));
            let length = flat.length + path::length(&points) - before;
            (length <= limit).then(|| FoundPath::approximate(radius, length, points))
        })
    }

    fn widened(&self, request: &SearchRequest, path: &FoundPath, tightest: f64) -> Vec<Position> {
        request.widen_symmetrically(path, |request, path| self.with_margin(request, path, tightest))
    }

    /// Drops each corner whose neighbours can be joined directly with no less clearance. A corner that is almost on that
    /// line may cost a little.
    fn smoothed(&self, points: Vec<Position>, settings: &RouteSettings, _: &Closures) -> Vec<Position> {
        let tolerances = self.navmesh.tolerances;
        let tolerated = STRAIGHT * settings.clearance() + 2.0 * tolerances.stepped();
        let (mut kept, mut last) = (vec![points[0]], 0);
        for corner in 1..points.len() - 1 {
            let (old, shortcut @ [from, to]) =
                (&points[last..corner + 2], [points[last], points[corner + 1]]);
            let is_on_shortcut = |point: &Position| {
                let offset = (from.distance(*point) + point.distance(to) - from.distance(to)).max(0.0);
                let [before, after] = [from, to].map(|end| end.distance(*point));
                // The distance from the shortcut, for small offsets.
                2.0 * offset * before * after <= tolerated * tolerated * (before + after)
            };
            let clearance = || {
                old.windows(2)
                    .fold(settings.clearance(), |least, pair| self.clearance([pair[0], pair[1]], least))
            };
            let least = if old.iter().all(is_on_shortcut) {
                settings.radius.max((1.0 - STRAIGHT) * clearance())
            } else {
                settings.clearance()
            };
            let least = tolerances.kept(least).max(tolerances.apart());
            if self.clearance(shortcut, least) < least || !self.airspace.is_as_wide(&shortcut, old, settings)
            {
                kept.push(points[corner]);
                last = corner;
            }
        }
        kept.push(points[points.len() - 1]);
        self.over_surfaces(kept, settings.clearance())
    }

    /// The roofs over which the ceiling leaves less than the margin.
    fn gateless_constrictions(&self, request: &SearchRequest, path: &FoundPath) -> Vec<NarrowPlace> {
        let (tolerances, settings) = (self.navmesh.tolerances, request.settings);
        let lowest = self.ceiling - settings.clearance() + tolerances.touching;
        let request = SearchRequest { closed: &Closures::default(), ..*request };
        let roofs =
            self.in_airspace(&request, path.radius, |airspace| airspace.roofs_under(&path.points, lowest));
        let passed = |(height, at): (f64, Point)| NarrowPlace {
            constriction: Constriction::Roof(height),
            width: 2.0 * (self.ceiling - height).max(tolerances.circle(path.radius.min(settings.radius))),
            at: at.at(self.ceiling),
        };
        roofs.into_iter().map(passed).collect()
    }
}
