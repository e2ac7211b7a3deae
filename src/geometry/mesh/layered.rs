//! A mesh that may lie over itself, as the storeys of a building do. Every vertex is on its border.
//!
//! Walks from a triangle to its neighbours work as in any mesh. A point may be in several triangles, so
//! [`Mesh::locate`] does not.

use super::{Edge, HalfEdge, Mesh, OUTSIDE, Triangle, Vertex};
use crate::geometry::predicates::{is_surely_in_circle, side};
use crate::geometry::{Bounds, Point};

impl Mesh {
    /// The constrained Delaunay triangulation of what these triangles cover, when each pair of `twins` is one edge. It
    /// also gives, for each vertex, the index of one of the given triangles that has it. `None` if a triangle is not upright.
    pub fn layered(
        bounds: Bounds,
        triangles: &[[Point; 3]],
        twins: &[[Edge; 2]],
    ) -> Option<(Self, Vec<u32>)> {
        let unknown = HalfEdge { origin: Vertex(u32::MAX), twin: OUTSIDE };
        let mut mesh = Self {
            bounds,
            grazing: 1.25 * bounds.rounding(),
            is_layered: true,
            points: Vec::new(),
            half_edges: vec![unknown; 4 * triangles.len()],
            first_out: Vec::new(),
            hints: Vec::new(),
            hint_grid: [0; 2],
        };
        twins.iter().for_each(|&[one, other]| mesh.join(one, other));
        // Each fan is a vertex. Those on the border come first, so the others can be cut off the end.
        let (on_border, inside): (Vec<_>, Vec<_>) = mesh.edges().partition(|&edge| mesh.twin(edge).is_none());
        let (kept, mut sources) = (on_border.len(), Vec::new());
        for first in on_border.into_iter().chain(inside) {
            if mesh.origin(first) == unknown.origin {
                let vertex = mesh.put_vertex(None, triangles[first.0 as usize / 4][first.0 as usize % 4]);
                mesh.first_out[vertex] = first;
                for out in mesh.fan(vertex).collect::<Vec<_>>() {
                    mesh.half_edges[out].origin = vertex;
                }
                sources.push(first.triangle().0);
            }
        }
        let mut is_gone = mesh.per_triangle(false);
        mesh.vertices().skip(kept).try_for_each(|vertex| mesh.remove(vertex, &mut is_gone))?;
        mesh.points.truncate(kept);
        mesh.first_out.truncate(kept);
        sources.truncate(kept);
        mesh.drop_triangles(&is_gone);
        mesh.make_delaunay();
        Some((mesh, sources))
    }

    /// Flips edges away from a vertex in the open until it has three, and makes one triangle of those round it.
    fn remove(&mut self, vertex: Vertex, is_gone: &mut [bool]) -> Option<()> {
        let centre = self.point(vertex);
        loop {
            let fan: Vec<_> = self.fan(vertex).collect();
            if let [kept, second, third] = fan[..] {
                self.relocate(second.next(), kept.previous());
                self.relocate(third.next(), kept);
                // A corner's first edge may have been one of those that led to the vertex.
                for edge in kept.triangle().edges() {
                    let corner = self.origin(edge);
                    if self.twin(self.first_out[corner]).is_some() {
                        self.first_out[corner] = edge;
                    }
                }
                [second, third].into_iter().for_each(|edge| is_gone[edge.triangle().0 as usize] = true);
                return Some(());
            }
            let is_ear = |&(out, twin): &(Edge, Edge)| {
                let [before, tip, after] =
                    [self.apex(twin), self.origin(twin), self.apex(out)].map(|corner| self.point(corner));
                side(before, tip, after) > 0.0 && side(before, after, centre) >= 0.0
            };
            let (out, twin) = fan.into_iter().filter_map(|out| Some((out, self.twin(out)?))).find(is_ear)?;
            self.flip(out, twin);
        }
    }

    fn drop_triangles(&mut self, is_gone: &[bool]) {
        let kept: Vec<_> = self.triangles().filter(|&triangle| !is_gone[triangle.0 as usize]).collect();
        let mut renumbered = self.per_triangle(0);
        (0..).zip(&kept).for_each(|(new, &old)| renumbered[old] = new);
        let moved = |edge: Edge| match edge {
            OUTSIDE => OUTSIDE,
            _ => Edge(4 * renumbered[edge.triangle()] + edge.0 % 4),
        };
        let slots = kept.iter().flat_map(|&Triangle(old)| &self.half_edges[4 * old as usize..][..4]);
        self.half_edges = slots.map(|slot| HalfEdge { twin: moved(slot.twin), ..*slot }).collect();
        self.first_out.iter_mut().for_each(|edge| *edge = moved(*edge));
    }

    /// Lawson's flips. Two triangles that share an edge are always side by side, so they work as in the plane.
    fn make_delaunay(&mut self) {
        let mut suspects: Vec<_> = self.edges().filter(|&edge| self.twin(edge) > Some(edge)).collect();
        while let Some(edge) = suspects.pop() {
            if let Some(twin) = self.twin(edge)
                && is_surely_in_circle(self.corners(edge.triangle()), self.point(self.apex(twin)))
            {
                crate::interrupt::checkpoint();
                self.flip(edge, twin);
                suspects.extend([edge, edge.previous(), twin.next(), twin.previous()]);
            }
        }
    }

    /// The edges of the border that leave a vertex and arrive at it. `None` if it is not on the border.
    pub fn border_at(&self, vertex: Vertex) -> Option<[Edge; 2]> {
        let leaving = Some(self.first_out[vertex]).filter(|&edge| self.twin(edge).is_none())?;
        Some([leaving, self.fan(vertex).last()?.previous()])
    }
}
