//! A disc among footprints, where every answer is exact.

mod centre;
mod dead_ends;
mod medium;
mod widest;

use std::sync::{Arc, OnceLock};

use smallvec::{SmallVec, smallvec};

use self::dead_ends::DeadEnds;
use self::medium::GroundMedium;
use self::widest::{Door, WidestWays};
use super::tangents::{Landmarks, Sightlines, Terminal};
use super::widening::Widening;
use super::{Bottleneck, Closures, FoundPath, FreeSpace, SearchEnd, SearchRequest, TakeOff};
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Splice, Triangle, with_capacity_for};
use crate::passages::Passages;
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::Site;
use crate::prisms::navmesh::Navmesh;
use crate::routing::TightPlace;

/// A search is long if a square on the line between its ends would hold this many corners.
const MANY_CORNERS: f64 = 100.0;

pub(crate) struct Ground {
    navmesh: Navmesh,
    cells: Arc<Regions>,
    widest_ways: WidestWays,
    /// The gates in the widest spanning forest and the others, for the dead ends to be found from when first needed.
    doors: [Vec<Door>; 2],
    dead_ends: OnceLock<DeadEnds>,
    sightlines: Sightlines,
    landmarks: OnceLock<Landmarks>,
}

impl Ground {
    pub fn new(passages: &Passages) -> Self {
        let navmesh = Navmesh::new(passages.space.clone());
        let openings = navmesh.mesh().triangles().flat_map(|triangle| openings(&navmesh, triangle)).collect();
        let sightlines = Sightlines::new(&navmesh, openings);
        Self::on(passages, navmesh, sightlines)
    }

    fn on(passages: &Passages, navmesh: Navmesh, sightlines: Sightlines) -> Self {
        let ((widest_ways, doors), cells) = (WidestWays::new(passages), passages.regions.clone());
        Self {
            navmesh,
            cells,
            widest_ways,
            doors,
            dead_ends: OnceLock::new(),
            sightlines,
            landmarks: OnceLock::new(),
        }
    }

    /// Whether a search between two ends is likely to meet many corners. What speeds only such a search is prepared
    /// for the first of them.
    fn is_long(&self, [start, goal]: [SearchEnd; 2]) -> bool {
        let size = self.navmesh.mesh().bounds.size();
        start.at.distance_squared(goal.at) * self.navmesh.corners.len() as f64
            > MANY_CORNERS * size.x * size.y
    }

    /// Out of line, since most searches go by width alone.
    #[inline(never)]
    fn is_shut(&self, exit: Edge, shut: &Closures) -> bool {
        self.navmesh
            .space
            .gate_on(exit)
            .is_some_and(|gate| shut.has_gate(gate as usize, self.sightlines.openings[exit]))
    }

    fn sites(&self, at: Position) -> Vec<Site> {
        self.navmesh.sites(at, f64::INFINITY)
    }

    /// The narrowest gate on the widest way between any of two ends' sites, and its width.
    fn widest(&self, [starts, goals]: &[Vec<Site>; 2]) -> (Option<usize>, f64) {
        let cell = |site: &Site| self.cells.of(site.triangle);
        let from =
            |first| goals.iter().filter_map(cell).map(move |last| self.widest_ways.between(first, last));
        let ways = starts.iter().filter_map(cell).flat_map(from);
        ways.max_by(|one, other| one.1.total_cmp(&other.1)).unwrap_or_default()
    }

    /// Where a search for circles of this radius may begin.
    fn terminals(&self, end: SearchEnd, sites: &[Site], circle: f64) -> SmallVec<[Terminal; 2]> {
        let terminal = |site: &Site| {
            let (point, triangle) = (site.position.ground(), site.triangle);
            // A point may be on a face, and then begins just off it.
            if end.room < self.navmesh.tolerances.stand_off {
                let room = self.navmesh.clearance_from(&Frame::at(point), triangle, 0.0, circle);
                return Terminal { point, triangle, clearance: room };
            }
            Terminal { point: end.at.ground(), triangle, clearance: end.room }
        };
        sites.iter().map(terminal).collect()
    }
}

/// The width of the way out by each edge: 0 at a face, and infinite where there is no gate.
fn openings(navmesh: &Navmesh, triangle: Triangle) -> [f64; 4] {
    let [a, b, c] = triangle.edges().map(|edge| match navmesh.space.gate_on(edge) {
        _ if navmesh.height_beyond(edge) > 0.0 => 0.0,
        Some(gate) => navmesh.space.gates[gate as usize].width,
        None => f64::INFINITY,
    });
    [a, b, c, 0.0]
}

impl FreeSpace for Ground {
    fn spliced(&self, passages: &Passages, splice: &Splice) -> Option<Box<dyn FreeSpace>> {
        let navmesh = self.navmesh.spliced(passages.space.clone(), splice);
        let mut widths = with_capacity_for(&self.sightlines.openings, 4 * splice.most_added());
        splice.apply(&mut widths, |_, triangle| openings(&navmesh, triangle));
        let sightlines = Sightlines::on_demand(&navmesh, widths);
        Some(Box::new(Self::on(passages, navmesh, sightlines)))
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.navmesh.clearance(along.map(Position::ground), 0.0, enough)
    }

    fn surface_under(&self, _: Position) -> f64 {
        0.0
    }

    fn take_off(&self, place: Position, _: f64, _: f64) -> Option<TakeOff> {
        let (mesh, point) = (self.navmesh.mesh(), place.ground());
        let is_in_the_open = mesh.bounds.contains(point) && self.navmesh.height(mesh.locate(point)) == 0.0;
        (is_in_the_open || !self.sites(place).is_empty()).then(|| smallvec![place])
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

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let (shut, circle) = (request.shut, self.navmesh.tolerances.circle(radius));
        let (fits_above, is_by_width) = (2.0 * circle, shut.is_by_width());
        let all_shut = if shut.except.is_empty() { shut.up_to.max(fits_above) } else { fits_above };
        let sites = request.ends.map(|end| self.sites(end.at));
        if self.widest(&sites).1 <= all_shut {
            return None;
        }
        let is_open = |exit: Edge| {
            self.sightlines.openings[exit] > all_shut && (is_by_width || !self.is_shut(exit, shut))
        };
        let [starts, goals] = [0, 1].map(|end| self.terminals(request.ends[end], &sites[end], circle));
        let (is_long, is_prepared) = (self.is_long(request.ends), self.sightlines.is_prepared());
        let dead_ends = (is_long || is_prepared)
            .then(|| {
                self.dead_ends.get_or_init(|| DeadEnds::new(self.cells.count, &self.doors[0], &self.doors[1]))
            })
            .and_then(|dead_ends| dead_ends.pruned_cells(&self.cells, [&starts, &goals], all_shut));
        // A world that is being edited would never earn what landmarks cost.
        let landmarks =
            (is_long && is_prepared).then(|| self.landmarks.get_or_init(|| Landmarks::new(&self.navmesh)));
        let to_goal =
            landmarks.and_then(|marks| marks.to_goal(&self.navmesh, &self.sightlines, &goals, all_shut));
        let mut plane = GroundMedium::new(&self.navmesh, circle, is_open);
        (plane.dead_ends, plane.to_goal) = (dead_ends.as_ref(), to_goal.as_ref());
        plane.sightlines = is_by_width.then_some((&self.sightlines, all_shut));
        let (track, corners) = plane.shortest([&starts, &goals], limit)?;
        let points = corners.into_iter().map(|corner| corner.at(0.0)).collect();
        // A taut track touches its circles.
        let clearance = (!track.bends.is_empty()).then_some(circle);
        Some(FoundPath { radius, points, length: track.length, clearance })
    }

    fn widened(&self, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Vec<Position> {
        let track: Vec<_> = way.points.iter().map(|point| point.ground()).collect();
        let widened = Widening::of(&self.navmesh, request, way, tightest).widen(&track);
        widened.into_iter().map(|corner| corner.at(0.0)).collect()
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.navmesh.crossings(points, radius, f64::INFINITY)
    }
}
