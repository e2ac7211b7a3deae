//! Cutting the faces of a finished terrain: to stand gates on them, and to keep searches along them short.

use super::Terrain;
use crate::gate::Gate;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::{Edge, Triangle, Vertex};
use crate::geometry::{Point, segment};

/// More edges than this at the end of a face make a fan of slivers.
const CROWDED: u32 = 16;
/// A triangle this many times as long as wide is a needle.
const NEEDLE: f64 = 24.0;

/// Where an end of a gate is in the terrain that it was found in.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Corner(Vertex),
    /// Within the edge between two vertices.
    Face([Vertex; 2]),
}

impl Anchor {
    /// A vertex at or beside one end of a gate.
    pub fn landmark(anchors: [Self; 2]) -> Vertex {
        match anchors {
            [Self::Corner(vertex), _] | [_, Self::Corner(vertex)] | [Self::Face([vertex, _]), _] => vertex,
        }
    }
}

/// A gate, with the anchors of its `a` and `b`.
pub(crate) type Anchored = (Gate, [Anchor; 2]);

impl Terrain {
    /// Halves the faces that many small things stand along, since every search from there would cross all the slivers
    /// between them and the face's far ends.
    pub(super) fn break_fans(&mut self) {
        loop {
            let mesh = &self.mesh;
            let mut degrees = mesh.per_vertex(0u32);
            mesh.edges().for_each(|edge| degrees[mesh.origin(edge)] += 1);
            let is_overlong = |&edge: &Edge| {
                let ([from, to], apex) = (mesh.segment(edge), mesh.point(mesh.apex(edge)));
                mesh.twin(edge).is_none_or(|twin| self.roofs[twin.triangle()] != self.roofs[edge.triangle()])
                    && (from - apex).dot(to - apex) < 0.0
            };
            let around =
                mesh.vertices().filter(|&vertex| degrees[vertex] > CROWDED).flat_map(|hub| mesh.fan(hub));
            let faces: Vec<_> = around
                .flat_map(|edge| [edge, edge.previous()])
                .filter(is_overlong)
                .map(|edge| mesh.ends(edge))
                .collect();
            if !self.halve_all(faces) {
                return;
            }
        }
    }

    /// A copy for searching, if a dense row of corners faces open ground. A search across that ground would cut through
    /// all the needles that span it, so the copy has vertices there that thin out with distance from the row.
    pub(crate) fn graded(&self) -> Option<Self> {
        let mut needles = self.needles();
        if needles.len() < 64 + self.roofs.len() / 100 {
            return None;
        }
        let mut graded = self.clone();
        while graded.halve_all(needles) {
            needles = graded.needles();
        }
        Some(graded)
    }

    /// The edges between two thin triangles of ground that have no face for a long side.
    fn needles(&self) -> Vec<[Vertex; 2]> {
        let mesh = &self.mesh;
        let is_needle = |edge: Edge| {
            let ([from, to], apex) = (mesh.segment(edge), mesh.point(mesh.apex(edge)));
            let (next, previous) = ((to - apex).length_squared(), (from - apex).length_squared());
            next.min(previous) * NEEDLE * NEEDLE < (to - from).length_squared()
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
    /// are vertices. `None` if rounding prevents that for one, and then the gates must be drawn.
    pub(crate) fn with_gates(mut self, gates: &[Anchored]) -> Option<Self> {
        let mut ends = vec![[Vertex(0); 2]; gates.len()];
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
            // Middle first: in order along the face, each foot would take over the whole fan of the one before.
            while let Some(([from, to], feet)) = pending.pop() {
                let Some((before, [(_, foot, index, end), after @ ..])) =
                    feet.split_at_checked(feet.len() / 2)
                else {
                    continue;
                };
                let vertex = self.split([from, to], *foot)?;
                ends[*index][*end] = vertex;
                pending.extend([([from, vertex], before), ([vertex, to], after)]);
            }
        }
        self.gate_edges.reserve(2 * gates.len());
        for (index, _) in on_ground() {
            let edge = self.mesh.edge_between(ends[index])?;
            self.gate_edges.extend([(edge, index as u32), (self.mesh.twin(edge)?, index as u32)]);
        }
        Some(self)
    }

    /// Whether any was split. Very short edges are not, so that refinement ends even in the sharpest wedge.
    fn halve_all(&mut self, edges: Vec<[Vertex; 2]>) -> bool {
        let (shortest, mut any_split) = (100.0 * self.mesh.bounds.stand_off(), false);
        for ends in edges {
            let [from, to] = ends.map(|end| self.mesh.point(end));
            any_split |= from.distance(to) > shortest && self.split(ends, from.midpoint(to)).is_some();
        }
        any_split
    }

    fn split(&mut self, ends: [Vertex; 2], point: Point) -> Option<Vertex> {
        let near = MERGING * self.mesh.bounds.touching();
        let is_apart = ends.iter().all(|&end| (self.mesh.point(end) - point).length_squared() > near * near);
        let edge = self.mesh.edge_between(ends).filter(|_| is_apart)?;
        self.mesh.split(edge, point, &mut self.roofs)
    }
}
