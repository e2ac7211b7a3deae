//! A disc among footprints, where every answer is exact.

mod centre;
mod dead_ends;
mod medium;
mod widest;

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use self::dead_ends::DeadEnds;
use self::medium::GroundMedium;
use self::widest::{Door, WidestPaths};
use super::tangents::{Landmarks, Sightlines, Terminal};
use super::widening::Widening;
use super::{BallSearch, Bottleneck, Closures, FoundPath, SearchEnd, SearchRequest};
use crate::gate::TightPlace;
use crate::geometry::Position;
use crate::geometry::mesh::{Edge, Splice, Triangle, with_capacity_for};
use crate::passages::Passages;
use crate::prisms::cells::Regions;
use crate::prisms::navmesh::Navmesh;
use crate::space::Site;

/// A search is long if a square on the line between its ends would hold this many corners.
const MANY_CORNERS: f64 = 100.0;

pub(crate) struct Ground {
    navmesh: Arc<Navmesh>,
    cells: Arc<Regions>,
    widest_paths: WidestPaths,
    /// The gates in the widest spanning forest and the others, kept until the dead ends are needed.
    doors: [Vec<Door>; 2],
    dead_ends: OnceLock<DeadEnds>,
    sightlines: Sightlines,
    landmarks: OnceLock<Landmarks>,
}

impl Ground {
    pub fn new(navmesh: &Arc<Navmesh>, cells: &Arc<Regions>) -> Self {
        let openings = navmesh.mesh().triangles().flat_map(|triangle| openings(navmesh, triangle)).collect();
        Self::on(navmesh, cells, Sightlines::new(navmesh, openings))
    }

    fn on(navmesh: &Arc<Navmesh>, cells: &Arc<Regions>, sightlines: Sightlines) -> Self {
        let (widest_paths, doors) = WidestPaths::new(&navmesh.space, cells);
        Self {
            navmesh: navmesh.clone(),
            cells: cells.clone(),
            widest_paths,
            doors,
            dead_ends: OnceLock::new(),
            sightlines,
            landmarks: OnceLock::new(),
        }
    }

    /// Whether a search between two ends is likely to meet many corners. The indexes that help only such a search are
    /// built when the first one comes.
    fn is_long(&self, [start, goal]: [SearchEnd; 2]) -> bool {
        let size = self.navmesh.mesh().bounds.size();
        // On floors, a goal straight above the start may be far away.
        self.navmesh.mesh().is_layered
            || start.at.distance_squared(goal.at) * self.navmesh.corners.len() as f64
                > MANY_CORNERS * size.x * size.y
    }

    /// Out of line, since most searches go by width alone.
    #[inline(never)]
    fn is_closed(&self, exit: Edge, closed: &Closures) -> bool {
        self.navmesh
            .space
            .gate_on(exit)
            .is_some_and(|gate| closed.has_gate(gate as usize, self.sightlines.openings[exit]))
    }

    fn sites(&self, at: Position) -> Vec<Site> {
        self.navmesh.sites(at, f64::INFINITY)
    }

    /// The narrowest gate on the widest path between any of two ends' sites, and its width.
    fn widest(&self, [starts, goals]: &[Vec<Site>; 2]) -> (Option<usize>, f64) {
        let cell = |site: &Site| self.cells.of(site.triangle());
        let from =
            |first| goals.iter().filter_map(cell).map(move |last| self.widest_paths.between(first, last));
        let paths = starts.iter().filter_map(cell).flat_map(from);
        paths.max_by(|one, other| one.1.total_cmp(&other.1)).unwrap_or_default()
    }

    /// [`BallSearch::bottleneck`], for ends that have been located.
    pub fn bottleneck_between(&self, sites: &[Vec<Site>; 2]) -> Option<Bottleneck> {
        let (tolerances, (gate, width)) = (self.navmesh.tolerances, self.widest(sites));
        let place = |gate: usize| TightPlace {
            gate: Some(gate),
            width,
            at: self.navmesh.space.gates[gate].centre(0.0),
        };
        (width > 2.0 * tolerances.circle(0.0))
            .then(|| Bottleneck { radius: tolerances.largest_through(width), place: gate.map(place) })
    }

    /// [`BallSearch::shortest`], for ends that have been located.
    pub fn shortest_between(
        &self,
        request: &SearchRequest,
        sites: &[Vec<Site>; 2],
        radius: f64,
        limit: f64,
    ) -> Option<FoundPath> {
        let (closed, circle) = (request.closed, self.navmesh.tolerances.circle(radius));
        let (fits_above, is_by_width) = (2.0 * circle, closed.is_by_width());
        let closed_up_to = if closed.except.is_empty() { closed.up_to.max(fits_above) } else { fits_above };
        if self.widest(sites).1 <= closed_up_to {
            return None;
        }
        let is_open = |exit: Edge| {
            self.sightlines.openings[exit] > closed_up_to && (is_by_width || !self.is_closed(exit, closed))
        };
        let [starts, goals] = [0, 1].map(|end| self.terminals(request.ends[end], &sites[end], circle));
        let (is_long, is_prepared) = (self.is_long(request.ends), self.sightlines.is_prepared());
        let dead_ends = (is_long || is_prepared)
            .then(|| {
                self.dead_ends.get_or_init(|| DeadEnds::new(self.cells.count, &self.doors[0], &self.doors[1]))
            })
            .and_then(|dead_ends| dead_ends.pruned_cells(&self.cells, [&starts, &goals], closed_up_to));
        // A world that is being edited gets too few queries to repay the cost of landmarks.
        let landmarks =
            (is_long && is_prepared).then(|| self.landmarks.get_or_init(|| Landmarks::new(&self.navmesh)));
        let to_goal =
            landmarks.and_then(|marks| marks.to_goal(&self.navmesh, &self.sightlines, &goals, closed_up_to));
        let mut medium = GroundMedium::new(&self.navmesh, circle, is_open);
        (medium.dead_ends, medium.to_goal) = (dead_ends.as_ref(), to_goal.as_ref());
        medium.sightlines = is_by_width.then_some((&self.sightlines, closed_up_to));
        let (found, corners) = medium.shortest([&starts, &goals], limit)?;
        let points = corners.into_iter().map(|corner| corner.at(0.0)).collect();
        // A shortest path touches the circle at each of its bends.
        let clearance = (!found.bends.is_empty()).then_some(circle);
        let arcs = found.bends.iter().filter(|_| radius > 0.0).map(|bend| bend.arc()).collect();
        Some(FoundPath { radius, points, length: found.length, clearance, arcs, is_proven: true })
    }

    /// Where a search for circles of this radius may begin.
    fn terminals(&self, end: SearchEnd, sites: &[Site], circle: f64) -> SmallVec<[Terminal; 2]> {
        let terminal = |site: &Site| {
            let (point, triangle) = (site.position.ground(), site.triangle());
            // A point may be on a face, and then begins just off it.
            if end.clearance < self.navmesh.tolerances.stand_off {
                return self.navmesh.terminal(point, triangle, circle);
            }
            Terminal { point: end.at.ground(), triangle, clearance: end.clearance }
        };
        sites.iter().map(terminal).collect()
    }
}

/// The width of the exit through each edge: 0 at a face, and infinite where there is no gate.
fn openings(navmesh: &Navmesh, triangle: Triangle) -> [f64; 4] {
    let [a, b, c] = triangle.edges().map(|edge| match navmesh.space.gate_on(edge) {
        _ if navmesh.height_beyond(edge) > 0.0 => 0.0,
        Some(gate) => navmesh.space.gates[gate as usize].width,
        None => f64::INFINITY,
    });
    [a, b, c, 0.0]
}

impl BallSearch for Ground {
    fn spliced(&self, passages: &Passages, splice: &Splice) -> Option<Box<dyn BallSearch>> {
        let prisms = passages.prisms()?;
        let mut widths = with_capacity_for(&self.sightlines.openings, 4 * splice.most_added());
        splice.apply(&mut widths, |_, triangle| openings(prisms.navmesh(), triangle));
        Some(Box::new(Self::on(
            prisms.navmesh(),
            &prisms.regions,
            Sightlines::on_demand(prisms.navmesh(), widths),
        )))
    }

    fn has_gate_at_every_constriction(&self) -> bool {
        true
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.bottleneck_between(&ends.map(|end| self.sites(end)))
    }

    fn widest_gate(&self, ends: [Position; 2], _: f64) -> f64 {
        self.bottleneck(ends).map_or(0.0, Bottleneck::width)
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        self.shortest_between(request, &request.ends.map(|end| self.sites(end.at)), radius, limit)
    }

    fn widened(&self, request: &SearchRequest, path: &FoundPath, tightest: f64) -> Vec<Position> {
        let polyline: Vec<_> = path.points.iter().map(|point| point.ground()).collect();
        let widened = Widening::of(&self.navmesh, request, path, tightest).widen(&polyline);
        widened.into_iter().map(|corner| corner.at(0.0)).collect()
    }
}
