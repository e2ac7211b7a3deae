//! The floors as free space. Distances are as seen from above, to the walls and drops of the floor that a position is on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::{Floors, Spot};
use crate::gate::{Cell, Crossing, Gate, Solid};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point, Position};
use crate::prisms::cells;
use crate::prisms::ends::{Candidates, Surroundings};
use crate::prisms::gated_mesh::CrossingRule;
use crate::prisms::navmesh::Step;
use crate::scene::Scene;
use crate::space::{Clearing, Distances, FreeSpace, Partition, Site, TakeOff};

impl Floors {
    /// Whether a move that begins in a triangle is nowhere nearer than `least` to a wall or drop.
    pub fn keeps(&self, along: &Frame, first: Triangle, least: f64) -> bool {
        let step = |edge, _, _| if self.mesh().twin(edge).is_some() { Step::Cross } else { Step::Stop };
        self.navmesh.flood(along, first, least, step)
    }

    /// The distance from such a move, or `enough` if that is less. The nearest edges are crossed first: a flood that
    /// went further could come back over the move on another floor.
    pub fn clearance_from(&self, along: &Frame, first: Triangle, enough: f64) -> f64 {
        if enough.is_finite() && self.keeps(along, first, enough) {
            return enough;
        }
        let mesh = self.mesh();
        let queued = |edge: Edge| {
            let squared = along.gap_squared(mesh.segment(edge).map(|end| along.local(end)), enough)?;
            Some(Reverse((squared.to_bits(), edge)))
        };
        let mut pending: BinaryHeap<_> = first.edges().into_iter().filter_map(queued).collect();
        let (mut seen, mut furthest) = (FxHashSet::from_iter([first]), 0);
        while let Some(Reverse((squared, edge))) = pending.pop() {
            // The edges at the nearest corner tie with its walls, and may lead round it first.
            furthest = squared.max(furthest);
            let Some(entry) = mesh.twin(edge) else { return f64::from_bits(furthest).sqrt() };
            if seen.insert(entry.triangle()) {
                pending.extend([entry.next(), entry.previous()].into_iter().filter_map(queued));
            }
        }
        enough
    }

    /// The site at a position that is on a floor.
    pub fn site(&self, at: Position) -> Option<Site> {
        self.spot(at).map(|spot| Site::over(spot.triangle, spot.at))
    }

    /// The sites that stand for an end: see [`GatedMesh::snapped_ends`](crate::prisms::gated_mesh::GatedMesh).
    pub fn sites(&self, at: Position) -> Vec<Site> {
        self.spot(at)
            .map(|spot| self.navmesh.space.snapped_in(spot.triangle, spot.at, f64::INFINITY))
            .unwrap_or_default()
    }

    /// Points within `reach` of a position where a disc may just fit, on any floor.
    fn candidates(&self, from: Position, radius: f64, reach: f64) -> Vec<Position> {
        let (mesh, point) = (self.mesh(), from.ground());
        let near = Extent::over(Bounds::new(point, point).grown(reach), [from.z - reach, from.z + reach]);
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for (seed, _) in self.atlas.tree.meeting(near).map(|index| self.atlas.overlaps[index]) {
            if !seen.insert(seed) {
                continue;
            }
            // Each floor on its own, since the walls of one are nothing to another.
            let (mut faces, mut triangles) = (Vec::new(), vec![seed]);
            self.navmesh.flood(&Frame::at(point), seed, reach + 2.0 * radius, |edge, _, _| {
                match mesh.twin(edge).map(Edge::triangle) {
                    Some(next) => triangles.extend(seen.insert(next).then_some(next)),
                    None => faces.push(edge),
                }
                Step::Cross
            });
            let offsets =
                self.navmesh.fits_beside(faces, point, radius, reach).into_iter().chain([Point::default()]);
            for at in offsets.map(|offset| point + offset) {
                let holding = triangles.iter().filter(|&&triangle| mesh.holds(triangle, at));
                found.extend(holding.map(|&triangle| self.spot_in(triangle, at).at));
            }
        }
        found
    }
}

impl FreeSpace for Floors {
    fn clearance(&self, [from, to]: [Position; 2], enough: f64) -> f64 {
        let Some(first) = self.spot(from) else { return 0.0 };
        let clearance =
            self.clearance_from(&Frame::new([from.ground(), to.ground()]), first.triangle, enough);
        if from == to || self.arrives(first, to) { clearance } else { 0.0 }
    }

    fn surface_under(&self, at: Position) -> f64 {
        at.z
    }

    fn take_off(&self, place: Position, _: f64, _: f64) -> Option<TakeOff> {
        self.spot(place).map(|_| smallvec![place])
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let (bounds, (low, high)) = (self.world.bounds, self.world.band());
        let furthest = bounds.diagonal() + high - low + from.distance(bounds.centre().at(low));
        let (radius, ranges) = self.navmesh.ranges_for(radius, most.min(furthest));
        let enough = radius - self.navmesh.tolerances.touching;
        ranges.into_iter().find_map(|range| {
            let mut places = self.candidates(from, radius, range.end);
            places.retain(|place| *place != from && range.contains(&place.distance(from)));
            places.sort_by(|one, other| one.distance(from).total_cmp(&other.distance(from)));
            places.into_iter().find(|&at| self.clearance([at; 2], enough) >= enough && is_wanted(at))
        })
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.navmesh.space.crossings_by(points, &CrossingRule::new(f64::INFINITY, radius), |at| self.site(at))
    }

    fn fence(&self, from: Position, clearing: &mut Clearing) {
        match self.spot(from) {
            Some(spot) => self.navmesh.fence(spot.triangle, false, clearing),
            None => clearing.block(),
        }
    }

    fn laid(&self, points: Vec<Position>) -> Vec<Position> {
        Self::laid(self, points)
    }
}

impl Distances for Floors {
    fn along_below(&self, from: Position, to: Position, enough: f64) -> f64 {
        self.clearance([from, to], enough)
    }

    fn of_take_off(&self, take_off: &[Position], _: f64, enough: f64) -> f64 {
        self.clearance([take_off[0]; 2], enough)
    }

    fn to_obstacles(&self, position: Position) -> f64 {
        self.at(position)
    }

    fn nearest_obstacle(&self, _: Position) -> Option<usize> {
        None
    }

    /// It walks on from the first corner's floor, and must end on the last one's.
    fn is_kept_in_bulk(&self, points: &[Position], least: f64) -> Option<bool> {
        let (first, last) = (self.spot(*points.first()?), *points.last().filter(|_| points.len() > 1)?);
        let onward = |triangle: Triangle, &[from, to]: &[Position; 2]| {
            let ends = [from.ground(), to.ground()];
            self.keeps(&Frame::new(ends), triangle, least).then(|| self.navmesh.walk_to(ends, triangle))?
        };
        let end = first.and_then(|first| points.array_windows().try_fold(first.triangle, onward));
        let is_there =
            |end| (self.spot_in(end, last.ground()).at.z - last.z).abs() <= self.limits().between_floors();
        Some(end.is_some_and(is_there))
    }
}

impl Partition for Floors {
    fn gates(&self) -> &[Gate] {
        &self.navmesh.space.gates
    }

    fn cells(&self) -> Vec<Cell> {
        cells::describe(&self.navmesh.space, self.cells.count, |triangle| self.cells.of(triangle))
    }

    fn cell_count(&self) -> usize {
        self.cells.count
    }

    fn cell_containing(&self, position: Position) -> Option<usize> {
        self.cells.of(self.spot(position)?.triangle)
    }

    fn obstacle_at(&self, position: Position) -> Option<usize> {
        self.shapes.solid_beside(position, Point::default()).obstacle()
    }

    fn suggest_ends(&self, scene: &Scene) -> Option<[Position; 2]> {
        let place = |triangle, point| self.spot_in(triangle, point).at;
        let is_wall = |edge: Edge| {
            let [from, to] = self.mesh().segment(edge);
            let beside = self
                .shapes
                .solid_beside(place(edge.triangle(), from.midpoint(to)), -(to - from).unit().left());
            matches!(beside, Solid::Obstacle(_))
        };
        let is_usable = |triangle, point| !self.shapes.is_in_closed_mesh(place(triangle, point));
        let candidates = Candidates::new(&self.navmesh, scene.route.unwrap_or_default());
        let ends = candidates.for_a_drive(&Surroundings { is_wall: &is_wall, is_usable: &is_usable })?;
        Some(ends.map(|(triangle, point)| place(triangle, point)))
    }

    fn distances(&self) -> &dyn Distances {
        self
    }

    fn free_space(self: Arc<Self>, _: (f64, f64)) -> Arc<dyn FreeSpace> {
        self
    }
}

impl Spot {
    pub fn frame(&self) -> Frame {
        Frame::at(self.at.ground())
    }
}
