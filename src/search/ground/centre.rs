//! A path moved to the middle of the gates that it crosses.

use super::medium::GroundMedium;
use crate::geometry::Position;
use crate::geometry::mesh::Edge;
use crate::path::{self, Path};
use crate::prisms::navmesh::Navmesh;
use crate::search::NEARLY;
use crate::search::widening::{Trail, Widening};
use crate::space::Site;

impl Navmesh {
    /// The path that a route with the `wanted` clearance would take through the gates of a planar path, and no others.
    /// Its inner corners are at z = 0.
    pub(crate) fn centred(
        &self,
        path: &Path,
        wanted: f64,
        locate: impl Fn(Position) -> Option<Site>,
    ) -> Option<Vec<Position>> {
        let inner = path::off_ends(&path.points, self.tolerances.stand_off);
        let terminal = |end: usize| {
            let triangle = locate(inner[end])?.triangle();
            let at = |position: Position| self.terminal(position.ground(), triangle, 2.0 * wanted);
            let given = at(path.points[end]);
            // An end on a face begins just off it.
            Some([if given.clearance < self.tolerances.stand_off { at(inner[end]) } else { given }])
        };
        let (start, goal) = (terminal(0)?, terminal(inner.len() - 1)?);
        let mut gates: Vec<_> = path.crossings.iter().map(|crossing| crossing.gate as u32).collect();
        gates.sort_unstable();
        let is_open = |exit: Edge| {
            self.height_beyond(exit) == 0.0
                && self.space.gate_on(exit).is_none_or(|gate| gates.binary_search(&gate).is_ok())
        };
        let tightest = path.widths().into_iter().fold(2.0 * wanted, f64::min) / 2.0;
        let end_clearances = [start[0].clearance, goal[0].clearance];
        let at_ends = end_clearances[0].min(end_clearances[1]);
        let radius = (NEARLY * tightest.min(at_ends)).max(path.clearance).max(self.tolerances.stand_off);
        let (_, polyline) =
            GroundMedium::new(self, radius, is_open).shortest([&start, &goal], f64::INFINITY)?;
        let required = Widening::required_for(radius.min(at_ends), path.clearance);
        let trail =
            if self.mesh().is_layered { Some(Trail::new(self, &polyline, start[0].triangle)?) } else { None };
        let widening = Widening {
            trail: trail.as_ref(),
            navmesh: self,
            wanted,
            tightest,
            current: radius,
            required,
            end_clearances,
            level: &|_| 0.0,
        };
        let mut points: Vec<_> = widening.widen(&polyline).into_iter().map(|corner| corner.at(0.0)).collect();
        let last = points.len() - 1;
        (points[0], points[last]) = (path.points[0], path.points[inner.len() - 1]);
        Some(points)
    }
}
