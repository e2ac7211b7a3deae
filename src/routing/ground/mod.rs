//! A disc among footprints, where every answer is exact.

mod centre;
mod dead_ends;
mod plane;
mod widest;

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use self::dead_ends::DeadEnds;
use self::plane::Plane;
use self::widest::WidestWays;
use super::TightPlace;
use super::mesh::Navmesh;
use super::mesh::frame::Frame;
use super::mesh::margin::Widening;
use super::search::{Sightlines, Terminal};
use super::space::{Bottleneck, FreeSpace, Leg, SearchEnd, Way, WayRequest};
use crate::geometry::Position;
use crate::geometry::mesh::Edge;
use crate::passages::Passages;
use crate::passages::cells::Regions;
use crate::passages::space::Located;
use crate::path::Crossing;

pub(super) struct Ground {
    navmesh: Navmesh,
    cells: Arc<Regions>,
    /// The width of the way out by each edge: 0 at a face, and infinite where there is no gate.
    openings: Vec<f64>,
    widest_ways: WidestWays,
    dead_ends: DeadEnds,
    sightlines: Sightlines,
}

impl Ground {
    pub fn new(passages: &Passages) -> Self {
        let (navmesh, space) = (Navmesh::new(passages.space.clone()), &passages.space);
        let mut openings = navmesh.mesh().per_edge(0.0);
        for edge in navmesh.mesh().edges().filter(|&edge| navmesh.height_beyond(edge) == 0.0) {
            openings[edge] =
                space.gate_on(edge).map_or(f64::INFINITY, |gate| space.gates[gate as usize].width);
        }
        let (widest_ways, [spanning, spare]) = WidestWays::new(passages);
        let dead_ends = DeadEnds::new(passages.regions.count, &spanning, &spare);
        let sightlines = Sightlines::new(&navmesh, &openings);
        Self { navmesh, cells: passages.regions.clone(), openings, widest_ways, dead_ends, sightlines }
    }

    fn sites(&self, at: Position) -> Vec<Located> {
        self.navmesh.sites(at, f64::INFINITY)
    }

    /// The narrowest gate on the widest way between any of two ends' sites, and its width.
    fn widest(&self, [starts, goals]: &[Vec<Located>; 2]) -> (Option<usize>, f64) {
        let cell = |site: &Located| self.cells.of(site.triangle);
        let from =
            |first| goals.iter().filter_map(cell).map(move |last| self.widest_ways.between(first, last));
        let ways = starts.iter().filter_map(cell).flat_map(from);
        ways.max_by(|one, other| one.1.total_cmp(&other.1)).unwrap_or_default()
    }

    /// Where a search for circles of this radius may begin.
    fn terminals(&self, end: SearchEnd, sites: &[Located], circle: f64) -> SmallVec<[Terminal; 2]> {
        let terminal = |site: &Located| {
            let (point, triangle) = (site.position.ground(), site.triangle);
            // A point may be on a face, and then begins just off it.
            if end.room < self.navmesh.tolerances.stand_off {
                let room = self.navmesh.clearance_from(&Frame::at(point), triangle, 0.0, circle);
                return Terminal { point, triangle, room };
            }
            Terminal { point: end.at.ground(), triangle, room: end.room }
        };
        sites.iter().map(terminal).collect()
    }
}

impl FreeSpace for Ground {
    fn is_exact(&self) -> bool {
        true
    }

    fn room(&self, along: [Position; 2], enough: f64) -> f64 {
        self.navmesh.clearance(along.map(Position::ground), 0.0, enough)
    }

    fn surface_under(&self, _: Position) -> f64 {
        0.0
    }

    fn take_off(&self, place: Position, _: f64, _: f64) -> Option<Leg> {
        (!self.sites(place).is_empty()).then(|| smallvec![place])
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let found =
            self.navmesh.nearest_fit(from.ground(), (radius, 0.0), most, |point| is_wanted(point.at(0.0)));
        found.map(|point| point.at(0.0))
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        let (tolerances, (gate, width)) =
            (self.navmesh.tolerances, self.widest(&ends.map(|end| self.sites(end))));
        let place = |gate: usize| TightPlace {
            gate: Some(gate),
            width,
            at: self.navmesh.space.gates[gate].middle().at(0.0),
        };
        (width > 2.0 * tolerances.circle(0.0))
            .then(|| Bottleneck { radius: tolerances.largest_through(width), place: gate.map(place) })
    }

    fn shortest(&self, request: &WayRequest, radius: f64, limit: f64) -> Option<Way> {
        let (shut, circle) = (request.shut, self.navmesh.tolerances.circle(radius));
        let (fits_above, is_by_width) = (2.0 * circle, shut.is_by_width());
        let all_shut = if shut.except.is_empty() { shut.up_to.max(fits_above) } else { fits_above };
        let sites = request.ends.map(|end| self.sites(end.at));
        if self.widest(&sites).1 <= all_shut {
            return None;
        }
        let is_open = |exit: Edge| {
            let width = self.openings[exit];
            let is_let = |gate: u32| !shut.has_gate(gate as usize, width);
            width > all_shut && (is_by_width || self.navmesh.space.gate_on(exit).is_none_or(is_let))
        };
        let [starts, goals] = [0, 1].map(|end| self.terminals(request.ends[end], &sites[end], circle));
        let dead_ends = self.dead_ends.off_the_way(&self.cells, [&starts, &goals], all_shut);
        let mut plane = Plane::new(&self.navmesh, circle, is_open);
        plane.dead_ends = dead_ends.as_ref();
        plane.sightlines = is_by_width.then_some(&self.sightlines);
        let (track, corners) = plane.shortest([&starts, &goals], limit)?;
        let points = corners.into_iter().map(|corner| corner.at(0.0)).collect();
        // A taut track touches its circles.
        let clearance = (!track.bends.is_empty()).then_some(circle);
        Some(Way { radius, points, length: track.length, bends: track.bends.len(), clearance })
    }

    fn widened(&self, request: &WayRequest, way: &Way, tightest: f64) -> Vec<Position> {
        let track: Vec<_> = way.points.iter().map(|point| point.ground()).collect();
        let widened = Widening::of(&self.navmesh, request, way, tightest).widen(&track);
        widened.into_iter().map(|corner| corner.at(0.0)).collect()
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.navmesh.crossings(points, radius, f64::INFINITY)
    }
}
