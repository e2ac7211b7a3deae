//! Adding a vertex on an edge of a finished mesh, which is far cheaper than triangulating again.

use smallvec::SmallVec;

use super::{Edge, HalfEdge, Mesh, OUTSIDE, Triangle, Vertex};
use crate::geometry::Point;
use crate::geometry::predicates::{is_surely_in_circle, side};

impl Mesh {
    /// Puts a vertex at `point`, which is on `edge` to within rounding. `None` if a triangle would fold over.
    ///
    /// `labels` has an entry for each triangle and is kept so. Edges between different labels stay where they are; the
    /// others around the new vertex are made Delaunay. Handles of edges do not survive.
    pub fn split<T: Copy + PartialEq>(
        &mut self,
        edge: Edge,
        point: Point,
        labels: &mut Vec<T>,
    ) -> Option<Vertex> {
        let twin = self.twin(edge);
        let stays_upright = |edge: Edge| {
            let ([from, to], apex) = (self.segment(edge), self.point(self.apex(edge)));
            side(from, point, apex) > 0.0 && side(point, to, apex) > 0.0
        };
        if !stays_upright(edge) || !twin.is_none_or(stays_upright) {
            return None;
        }
        let vertex = self.put_vertex(None, point);
        let mut suspects = SmallVec::<[Edge; 16]>::new();
        let [onward, back] = [Some(edge), twin].map(|half| {
            let Some(half) = half else { return OUTSIDE };
            labels.push(labels[half.triangle()]);
            let rest = self.cut_triangle(half, vertex);
            suspects.extend([half.previous(), rest.next()]);
            rest
        });
        self.join(edge, back);
        self.join(onward, twin.unwrap_or(OUTSIDE));
        self.first_out[vertex] = onward;
        while let Some(suspect) = suspects.pop() {
            let [from, to] = self.segment(suspect);
            if let Some(beyond) = self.twin(suspect)
                && labels[beyond.triangle()] == labels[suspect.triangle()]
                && is_surely_in_circle([from, to, point], self.point(self.apex(beyond)))
            {
                self.flip(suspect, beyond);
                suspects.extend([suspect, beyond.next()]);
            }
        }
        Some(vertex)
    }

    /// Ends `edge` at `vertex`, and gives the rest of it, which is a side of a new triangle. Neither is joined yet.
    fn cut_triangle(&mut self, edge: Edge, vertex: Vertex) -> Edge {
        let [rest, outer, inner] = Triangle(self.half_edges.len() as u32 / 4).edges();
        let origins = [vertex, self.origin(edge.next()), self.apex(edge), vertex];
        self.half_edges.extend(origins.map(|origin| HalfEdge { origin, twin: OUTSIDE }));
        self.relocate(edge.next(), outer);
        self.half_edges[edge.next()].origin = vertex;
        self.join(edge.next(), inner);
        rest
    }

    /// Swaps the diagonal. `edge` and `twin.next()` are then the sides across from what was the apex of `edge`.
    pub fn flip(&mut self, edge: Edge, twin: Edge) {
        let (near, far) = (self.apex(edge), self.apex(twin));
        for (diagonal, other) in [(edge, twin.next()), (twin, edge.next())] {
            if self.first_out[self.half_edges[diagonal].origin] == diagonal {
                self.first_out[self.half_edges[diagonal].origin] = other;
            }
        }
        self.relocate(twin.next(), edge);
        self.relocate(twin.previous(), twin.next());
        self.relocate(edge.next(), twin.previous());
        (self.half_edges[edge.next()].origin, self.half_edges[twin].origin) = (far, near);
        self.join(edge.next(), twin);
    }

    /// Moves a side to another slot.
    pub(super) fn relocate(&mut self, from: Edge, to: Edge) {
        let HalfEdge { origin, twin } = self.half_edges[from];
        self.half_edges[to].origin = origin;
        self.join(to, twin);
        if self.first_out[origin] == from {
            self.first_out[origin] = to;
        }
    }

    pub(super) fn join(&mut self, edge: Edge, twin: Edge) {
        self.half_edges[edge].twin = twin;
        if twin != OUTSIDE {
            self.half_edges[twin].twin = edge;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::builder::MeshBuilder;
    use crate::geometry::random::Random;
    use crate::geometry::{Bounds, Point};

    #[test]
    fn splits_keep_the_mesh_whole_and_each_labels_area() {
        let mut random = Random::new(3);
        let mut builder = MeshBuilder::<()>::new(Bounds::new((0.0, 0.0), (1.0, 1.0)), 0);
        for _ in 0..30 {
            builder.vertex(Point::new(random.unit(), random.unit()));
        }
        let (mut mesh, _) = builder.triangulate().unwrap();
        let mut labels: Vec<bool> =
            mesh.triangles().map(|triangle| mesh.corners(triangle)[0].x < 0.5).collect();
        let marked_area = |mesh: &super::Mesh, labels: &Vec<bool>| -> f64 {
            mesh.triangles().filter(|&triangle| labels[triangle]).map(|triangle| mesh.area(triangle)).sum()
        };
        let before = marked_area(&mesh, &labels);
        for _ in 0..300 {
            let edge = mesh.edges().nth(random.below(3 * labels.len())).unwrap();
            let [from, to] = mesh.segment(edge);
            mesh.split(edge, from.lerp(to, random.between((0.1, 0.9))), &mut labels).unwrap();
        }
        assert!((marked_area(&mesh, &labels) - before).abs() < 1e-12);
        mesh.validate();
    }
}
