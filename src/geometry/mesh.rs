//! A triangulation of a rectangle in flat arrays, and walks through it.

mod layered;
mod splice;
mod split;

pub(crate) use self::splice::{Splice, with_capacity_for};
use super::predicates::side;
use super::{Bounds, Point};

/// A typed index that stands in for `usize` on a `Vec`.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            #[inline]
            fn index(&self, handle: $name) -> &T {
                &self[handle.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, handle: $name) -> &mut T {
                &mut self[handle.0 as usize]
            }
        }
    };
}

handle!(Vertex);
handle!(Triangle);
handle!(
    /// One side of one triangle, directed so that the triangle is on its left.
    Edge
);

impl Triangle {
    /// Counter-clockwise.
    #[inline]
    pub fn edges(self) -> [Edge; 3] {
        [Edge(4 * self.0), Edge(4 * self.0 + 1), Edge(4 * self.0 + 2)]
    }
}

// Four slots a triangle make these shifts and masks, not divisions.
impl Edge {
    #[inline]
    pub fn triangle(self) -> Triangle {
        Triangle(self.0 >> 2)
    }

    #[inline]
    pub fn next(self) -> Self {
        Self(if self.0 & 3 == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    #[inline]
    pub fn previous(self) -> Self {
        Self(if self.0 & 3 == 0 { self.0 + 2 } else { self.0 - 1 })
    }
}

const OUTSIDE: Edge = Edge(u32::MAX);

#[derive(Clone, Copy)]
struct HalfEdge {
    origin: Vertex,
    twin: Edge,
}

#[derive(Clone)]
pub(crate) struct Mesh {
    pub bounds: Bounds,
    /// A line that passes this near to something touches it. Three points that a user lined up are only this exact.
    pub grazing: f64,
    /// Whether it is [layered](Mesh::layered). Its border is then any outline, and not the rectangle of the bounds.
    pub is_layered: bool,
    points: Vec<Point>,
    half_edges: Vec<HalfEdge>,
    /// An edge out of each vertex; on the border, the one from which all the others are counter-clockwise.
    first_out: Vec<Edge>,
    /// A triangle in or near each square of a grid, row by row.
    hints: Vec<Triangle>,
    /// Columns and rows.
    hint_grid: [usize; 2],
}

impl Mesh {
    /// `edges` gives each edge of the `triangles` with its origin and its twin, in any order.
    pub(super) fn new(
        bounds: Bounds,
        points: Vec<Point>,
        triangles: usize,
        edges: impl Iterator<Item = (Edge, Vertex, Option<Edge>)>,
    ) -> Self {
        // With capacity for the feet of gates.
        let mut half_edges = Vec::with_capacity(7 * triangles);
        half_edges.resize(4 * triangles, HalfEdge { origin: Vertex(0), twin: OUTSIDE });
        let mut first_out = vec![OUTSIDE; points.len()];
        let mut border = Vec::new();
        for (edge, origin, twin) in edges {
            half_edges[edge] = HalfEdge { origin, twin: twin.unwrap_or(OUTSIDE) };
            first_out[origin] = edge;
            border.extend(twin.is_none().then_some(edge));
        }
        for edge in border {
            first_out[half_edges[edge].origin] = edge;
        }
        let squares = (points.len() / 4).max(1);
        let columns =
            ((squares as f64 * bounds.size().x / bounds.size().y).sqrt() as usize).clamp(1, squares);
        let hint_grid = [columns, squares / columns];
        let grazing = 1.25 * bounds.rounding();
        let mut mesh = Self {
            bounds,
            grazing,
            is_layered: false,
            points,
            half_edges,
            first_out,
            hints: Vec::new(),
            hint_grid,
        };
        let mut hints = vec![None; hint_grid[0] * hint_grid[1]];
        for vertex in mesh.vertices() {
            hints[mesh.hint_square(mesh.point(vertex))] = Some(mesh.first_out[vertex].triangle());
        }
        let mut last = Triangle(0);
        mesh.hints.extend(hints.into_iter().map(|hint| {
            last = hint.unwrap_or(last);
            last
        }));
        mesh
    }

    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex> + use<> {
        (0..self.points.len() as u32).map(Vertex)
    }

    pub fn triangles(&self) -> impl ExactSizeIterator<Item = Triangle> + use<> {
        (0..self.half_edges.len() as u32 / 4).map(Triangle)
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        (0..self.half_edges.len() as u32).filter(|slot| slot & 3 != 3).map(Edge)
    }

    pub fn per_vertex<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.points.len()]
    }

    pub fn per_triangle<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.half_edges.len() / 4]
    }

    pub fn per_edge<T: Clone>(&self, value: T) -> Vec<T> {
        vec![value; self.half_edges.len()]
    }

    #[inline]
    pub fn point(&self, vertex: Vertex) -> Point {
        self.points[vertex]
    }

    #[inline]
    pub fn origin(&self, edge: Edge) -> Vertex {
        self.half_edges[edge].origin
    }

    #[inline]
    pub fn ends(&self, edge: Edge) -> [Vertex; 2] {
        [self.origin(edge), self.origin(edge.next())]
    }

    /// The corner of the edge's triangle that is not on it.
    #[inline]
    pub fn apex(&self, edge: Edge) -> Vertex {
        self.origin(edge.previous())
    }

    #[inline]
    pub fn segment(&self, edge: Edge) -> [Point; 2] {
        [self.point(self.origin(edge)), self.point(self.origin(edge.next()))]
    }

    /// The same side, seen from the next triangle. `None` on the border.
    #[inline]
    pub fn twin(&self, edge: Edge) -> Option<Edge> {
        Some(self.half_edges[edge].twin).filter(|&twin| twin != OUTSIDE)
    }

    #[inline(always)]
    pub fn corners(&self, triangle: Triangle) -> [Point; 3] {
        let [a, b, c] = triangle.edges();
        [self.point(self.origin(a)), self.point(self.origin(b)), self.point(self.origin(c))]
    }

    pub fn area(&self, triangle: Triangle) -> f64 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a) / 2.0
    }

    /// Its sides count.
    #[inline]
    pub fn holds(&self, triangle: Triangle, point: Point) -> bool {
        let [a, b, c] = self.corners(triangle);
        side(a, b, point) >= 0.0 && side(b, c, point) >= 0.0 && side(c, a, point) >= 0.0
    }

    /// Whether a vertex is on the rectangle of the bounds, where no corner can be.
    pub fn is_on_wall(&self, vertex: Vertex) -> bool {
        !self.is_layered && self.is_on_border(vertex)
    }

    pub fn is_on_border(&self, vertex: Vertex) -> bool {
        self.twin(self.first_out[vertex]).is_none()
    }

    /// One edge out of `vertex` for each triangle around it, counter-clockwise.
    #[inline]
    pub fn fan(&self, vertex: Vertex) -> impl Iterator<Item = Edge> {
        let first = self.first_out[vertex];
        std::iter::successors(Some(first), move |edge| {
            self.twin(edge.previous()).filter(|&next| next != first)
        })
    }

    /// The edge from one vertex to the other. On the border only one direction has an edge.
    #[inline]
    pub fn edge_between(&self, [from, to]: [Vertex; 2]) -> Option<Edge> {
        // From both ends in step, since one of them may have very many edges.
        let mut backward = self.fan(to);
        for edge in self.fan(from) {
            if self.origin(edge.next()) == to {
                return Some(edge);
            }
            let back = backward.next()?.previous();
            if self.origin(back) == from {
                return Some(back);
            }
        }
        None
    }

    fn hint_square(&self, point: Point) -> usize {
        let (offset, size, [columns, rows]) = (point - self.bounds.min, self.bounds.size(), self.hint_grid);
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        index(offset.y / size.y, rows) * columns + index(offset.x / size.x, columns)
    }

    /// A triangle that holds `point`, or the nearest point within the bounds.
    pub fn locate(&self, point: Point) -> Triangle {
        let point = self.bounds.clamp(point);
        self.walk_to(point, self.hints[self.hint_square(point)])
    }

    /// Like [`Mesh::locate`], for a point within the bounds that few edges part from `vertex`.
    pub fn locate_from(&self, vertex: Vertex, point: Point) -> Triangle {
        self.walk_to(point, self.first_out[vertex].triangle())
    }

    fn walk_to(&self, point: Point, mut triangle: Triangle) -> Triangle {
        // In a constrained triangulation a fixed order of tests can circle for ever; a scrambled one cannot.
        let mut scramble = 0x9e37_79b9_u32;
        loop {
            scramble = scramble.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let first = triangle.edges()[(scramble >> 16) as usize % 3];
            let edges = [first, first.next(), first.previous()];
            let is_beyond = |&edge: &Edge| {
                let [from, to] = self.segment(edge);
                side(from, to, point) < 0.0
            };
            match edges.into_iter().find(is_beyond).and_then(|edge| self.twin(edge)) {
                Some(twin) => triangle = twin.triangle(),
                None => return triangle,
            }
        }
    }

    /// Adds the triangles that can be seen from `eye`, in `first`, through those that are open. One may be added
    /// several times.
    pub fn add_in_sight(
        &self,
        eye: Point,
        first: Triangle,
        is_open: impl Fn(Triangle) -> bool,
        seen: &mut Vec<Triangle>,
    ) {
        seen.push(first);
        let mut pending = first.edges().map(|exit| (exit, self.segment(exit))).to_vec();
        while let Some((exit, [right, left])) = pending.pop() {
            let Some(entry) = self.twin(exit).filter(|entry| is_open(entry.triangle())) else { continue };
            seen.push(entry.triangle());
            let apex = self.point(self.apex(entry));
            let (is_past_right, is_past_left) = (side(eye, right, apex) <= 0.0, side(eye, left, apex) >= 0.0);
            if !is_past_right {
                pending.push((entry.next(), [right, if is_past_left { left } else { apex }]));
            }
            if !is_past_left {
                pending.push((entry.previous(), [if is_past_right { right } else { apex }, left]));
            }
        }
    }

    /// Follows the line from `from`, in `first`, toward `to`. It ends in `last`, or if that is not known, in the
    /// first triangle that holds `to`. A vertex on the line is passed as if it were to the left.
    ///
    /// `pass` is told of each edge that is entered, and of a vertex that the line grazes there; it ends the walk
    /// with `None` by returning false.
    #[inline]
    pub fn walk(
        &self,
        [from, to]: [Point; 2],
        first: Triangle,
        last: Option<Triangle>,
        mut pass: impl FnMut(Edge, Option<Vertex>) -> bool,
    ) -> Option<Triangle> {
        if last == Some(first) || from == to {
            return Some(first);
        }
        let [a, b, c] = self.corners(first);
        let sides = [side(from, to, a), side(from, to, b), side(from, to, c)];
        let leaves_by = (0..3).find(|&corner| sides[corner] < 0.0 && sides[(corner + 1) % 3] >= 0.0)?;
        let (mut exit, near) =
            (first.edges()[leaves_by], self.grazing * ((to.x - from.x).abs() + (to.y - from.y).abs()));
        let mut grazed = [(leaves_by + 1) % 3, leaves_by]
            .into_iter()
            .find(|&corner| sides[corner].abs() <= near)
            .map(|corner| self.origin(first.edges()[corner]));
        loop {
            if last.is_none() {
                let [right, left] = self.segment(exit);
                if side(right, left, to) >= 0.0 {
                    return Some(exit.triangle());
                }
            }
            let entry = self.twin(exit)?;
            if !pass(entry, grazed) {
                return None;
            }
            if last == Some(entry.triangle()) {
                return last;
            }
            let apex = self.apex(entry);
            let apex_side = side(from, to, self.point(apex));
            exit = if apex_side >= 0.0 { entry.next() } else { entry.previous() };
            grazed = (apex_side.abs() <= near).then_some(apex);
        }
    }
}

impl Mesh {
    /// Panics unless upright triangles tile the bounds, and twins and fans agree with them.
    pub fn validate(&self) {
        assert!(self.triangles().all(|triangle| self.area(triangle) > 0.0));
        let (area, size) =
            (self.triangles().map(|triangle| self.area(triangle)).sum::<f64>(), self.bounds.size());
        assert!(self.is_layered || (area / (size.x * size.y) - 1.0).abs() < 1e-9);
        for (edge, twin) in self.edges().filter_map(|edge| Some((edge, self.twin(edge)?))) {
            assert_eq!((self.twin(twin), self.origin(twin)), (Some(edge), self.origin(edge.next())));
        }
        assert!(self.vertices().all(|vertex| self.fan(vertex).all(|edge| self.origin(edge) == vertex)));
        assert_eq!(self.vertices().flat_map(|vertex| self.fan(vertex)).count(), self.edges().count());
    }
}

/// A set of small indices that empties in constant time, for searches that are repeated many times.
pub(crate) struct Visited {
    marks: Vec<u32>,
    round: u32,
}

impl Visited {
    pub fn new(count: usize) -> Self {
        Self { marks: vec![0; count], round: 1 }
    }

    pub fn clear(&mut self) {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.marks.fill(0);
            1
        });
    }

    /// Empties the set, and grows it to hold indices below `count`.
    #[inline]
    pub fn clear_for(&mut self, count: usize) {
        if self.marks.len() < count {
            *self = Self::new(count);
        }
        self.clear();
    }

    #[inline]
    pub fn contains(&self, index: u32) -> bool {
        self.marks[index as usize] == self.round
    }

    /// Whether the index is new.
    #[inline]
    pub fn insert(&mut self, index: u32) -> bool {
        std::mem::replace(&mut self.marks[index as usize], self.round) != self.round
    }
}
