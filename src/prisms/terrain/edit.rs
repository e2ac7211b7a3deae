//! Splitting edges of a finished terrain: to make the ends of gates vertices, and to remove slivers that slow searches.

use super::Terrain;
use crate::gate::Gate;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::{Edge, Triangle, Vertex};
use crate::geometry::{Point, segment};

/// A vertex with more edges than this is the hub of a fan of slivers.
const FAN_DEGREE: u32 = 16;
/// A triangle this many times as long as wide is a needle.
const NEEDLE_ASPECT: f64 = 24.0;
/// Refining a copy of the mesh costs more than it saves below this many needles, plus one for every so many triangles.
const FEW_NEEDLES: usize = 64;
const TRIANGLES_PER_NEEDLE: usize = 100;
/// No edge shorter than this many stand-offs is halved, so that refinement ends even in the sharpest wedge.
const SHORTEST_HALVED: f64 = 100.0;

/// Where an end of a gate is in the terrain that it was found in.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Corner(Vertex),
    /// Within the edge between two vertices.
    Face([Vertex; 2]),
}

impl Anchor {
    /// A vertex at or beside one end of a gate, from which point location can start.
    pub fn landmark(anchors: [Self; 2]) -> Vertex {
        match anchors {
            [Self::Corner(vertex), _] | [_, Self::Corner(vertex)] | [Self::Face([vertex, _]), _] => vertex,
        }
    }
}

/// A gate, with the anchors of its `a` and `b`.
pub(crate) type Anchored = (Gate, [Anchor; 2]);

impl Terrain {
    /// Removes the fans of slivers between a long face and many small obstacles along it, which every search from there
    /// would cross. As in Ruppert's refinement, an outline's edge is halved while the opposite corner of its triangle
    /// is inside its diametral circle, but here only at the hub of a fan.
    pub(super) fn break_fans(&mut self) {
        loop {
            let mesh = &self.mesh;
            let mut degrees = mesh.per_vertex(0u32);
            mesh.edges().for_each(|edge| degrees[mesh.origin(edge)] += 1);
            let is_encroached = |&edge: &Edge| {
                let ([from, to], apex) = (mesh.segment(edge), mesh.point(mesh.apex(edge)));
                mesh.twin(edge).is_none_or(|twin| self.roofs[twin.triangle()] != self.roofs[edge.triangle()])
                    && (from - apex).dot(to - apex) < 0.0
            };
            let around =
                mesh.vertices().filter(|&vertex| degrees[vertex] > FAN_DEGREE).flat_map(|hub| mesh.fan(hub));
            let faces: Vec<_> = around
                .flat_map(|edge| [edge, edge.previous()])
                .filter(is_encroached)
                .map(|edge| mesh.ends(edge))
                .collect();
            if !self.halve_all(faces) {
                return;
            }
        }
    }

    /// A refined copy for the detector, or `None` if the mesh needs none. Where a dense row of corners borders open
    /// ground, needles span that ground, and a search would cross them all. The copy has extra vertices there, so that
    /// triangles grow gradually with the distance from the row.
    pub(crate) fn graded(&self) -> Option<Self> {
        let mut needles = self.needles();
        if needles.len() < FEW_NEEDLES + self.roofs.len() / TRIANGLES_PER_NEEDLE {
            return None;
        }
        let mut graded = self.clone();
        while graded.halve_all(needles) {
            needles = graded.needles();
        }
        Some(graded)
    }

    /// The edges that are a long side of two needles of free ground, unless either's other long side is a face.
    fn needles(&self) -> Vec<[Vertex; 2]> {
        let mesh = &self.mesh;
        let is_needle = |edge: Edge| {
            let ([from, to], apex) = (mesh.segment(edge), mesh.point(mesh.apex(edge)));
            let (next, previous) = ((to - apex).length_squared(), (from - apex).length_squared());
            next.min(previous) * NEEDLE_ASPECT * NEEDLE_ASPECT < (to - from).length_squared()
                && !self.rises(if next > previous { edge.next() } else { edge.previous() })
        };
        let is_between_needles = |&edge: &Edge| {
            is_needle(edge)
                && mesh
                    .twin(edge)
                    .is_some_and(|twin| edge < twin && self.is_free(twin.triangle()) && is_needle(twin))
        };
        let ground = mesh.triangles().filter(|&triangle| self.is_free(triangle));
        ground.flat_map(Triangle::edges).filter(is_between_needles).map(|edge| mesh.ends(edge)).collect()
    }

    /// Makes each ground gate an edge of the mesh. A gate's disc is empty, so it is a Delaunay edge as soon as its ends
    /// are vertices. `None` if rounding prevents that for one; the caller must then triangulate again, with the gates
    /// as constraints.
    pub(crate) fn with_gates(mut self, gates: &[Anchored]) -> Option<Self> {
        let (ends, are_exact) = self.with_feet(gates);
        are_exact.then_some(())?;
        self.gate_edges.reserve(2 * gates.len());
        for (index, _) in gates.iter().enumerate().filter(|(_, (gate, _))| gate.is_ground()) {
            let edge = self.mesh.edge_between(ends[index])?;
            self.gate_edges.extend([(edge, index as u32), (self.mesh.twin(edge)?, index as u32)]);
        }
        Some(self)
    }

    /// Makes a vertex of each end of a ground gate, and gives those. The flag is false if an end was too near to another
    /// vertex, and so has been given that.
    pub(super) fn with_feet(&mut self, gates: &[Anchored]) -> (Vec<[Vertex; 2]>, bool) {
        let (mut ends, mut are_exact) = (vec![[Vertex(0); 2]; gates.len()], true);
        let mut feet = Vec::with_capacity(gates.len());
        let on_ground = || gates.iter().enumerate().filter(|(_, (gate, _))| gate.is_ground());
        for (index, (gate, anchors)) in on_ground() {
            for (end, (anchor, point)) in anchors.iter().zip(gate.ends()).enumerate() {
                match *anchor {
                    Anchor::Corner(vertex) => ends[index][end] = vertex,
                    Anchor::Face(face) => feet.push((face, point, index, end)),
                }
            }
        }
        let along = |face: [Vertex; 2], foot| segment::foot_share(face.map(|end| self.mesh.point(end)), foot);
        feet.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| along(a.0, a.1).total_cmp(&along(b.0, b.1))));
        self.roofs.reserve_exact(2 * feet.len());
        let mut pending = Vec::new();
        for on_one_face in feet.chunk_by(|a, b| a.0 == b.0) {
            pending.push((on_one_face[0].0, on_one_face));
            // The median foot first. In order along the face, each split would flip all the edges of the one before.
            while let Some(([from, to], feet)) = pending.pop() {
                let Some((before, [(_, foot, index, end), after @ ..])) =
                    feet.split_at_checked(feet.len() / 2)
                else {
                    continue;
                };
                let made = self.split([from, to], *foot);
                let is_nearer_to_first =
                    self.mesh.point(from).distance(*foot) < self.mesh.point(to).distance(*foot);
                ends[*index][*end] = made.unwrap_or(if is_nearer_to_first { from } else { to });
                are_exact &= made.is_some();
                match made {
                    Some(vertex) => pending.extend([([from, vertex], before), ([vertex, to], after)]),
                    None if is_nearer_to_first => {
                        before.iter().for_each(|&(.., index, end)| ends[index][end] = from);
                        pending.push(([from, to], after));
                    }
                    None => {
                        after.iter().for_each(|&(.., index, end)| ends[index][end] = to);
                        pending.push(([from, to], before));
                    }
                }
            }
        }
        (ends, are_exact)
    }

    /// Splits each edge at its midpoint, and says whether any was split.
    fn halve_all(&mut self, edges: Vec<[Vertex; 2]>) -> bool {
        let (shortest, mut any_split) = (SHORTEST_HALVED * self.mesh.bounds.stand_off(), false);
        for ends in edges {
            let [from, to] = ends.map(|end| self.mesh.point(end));
            any_split |= from.distance(to) > shortest && self.split(ends, from.midpoint(to)).is_some();
        }
        any_split
    }

    /// Inserts `point` into the edge. `None` if there is no such edge, or the point is too near an end or
    /// would invert a triangle.
    fn split(&mut self, ends: [Vertex; 2], point: Point) -> Option<Vertex> {
        let near = MERGING * self.mesh.bounds.touching();
        let is_apart = ends.iter().all(|&end| (self.mesh.point(end) - point).length_squared() > near * near);
        let edge = self.mesh.edge_between(ends).filter(|_| is_apart)?;
        self.mesh.split(edge, point, &mut self.roofs)
    }
}
