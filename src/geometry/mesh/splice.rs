//! Replacing some triangles of a mesh with others that cover the same ground.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edge, HalfEdge, Mesh, OUTSIDE, Triangle, Vertex};
use crate::geometry::Point;

/// What a splice has changed. Every other triangle and vertex has the handle and the surroundings that it had.
pub(crate) struct Splice {
    /// Each triangle that was taken from the patch, and its handle here.
    pub placed: Vec<(Triangle, Triangle)>,
    /// Slots that were left over, highest first. Each was filled with the last triangle, as by `swap_remove`.
    spare: Vec<Triangle>,
    /// The vertices that are new or have moved to another slot, or whose triangles have changed; in ascending order.
    pub vertices: Vec<Vertex>,
}

impl Splice {
    /// Brings up to date a list with `N` entries for each triangle. `from_patch` gives those of a patch's triangle.
    pub fn apply<T: Copy, const N: usize>(
        &self,
        list: &mut Vec<T>,
        from_patch: impl Fn(Triangle, Triangle) -> [T; N],
    ) {
        for &(theirs, ours) in &self.placed {
            match list.as_chunks_mut::<N>().0.get_mut(ours.0 as usize) {
                Some(entries) => *entries = from_patch(theirs, ours),
                None => list.extend(from_patch(theirs, ours)),
            }
        }
        for slot in &self.spare {
            let last = list.len() - N;
            list.copy_within(last.., N * slot.0 as usize);
            list.truncate(last);
        }
    }

    /// How many triangles it may add, for a list to reserve capacity for.
    pub fn most_added(&self) -> usize {
        self.placed.len()
    }
}

/// A copy with capacity for `more` entries.
pub(crate) fn with_capacity_for<T: Copy>(list: &[T], more: usize) -> Vec<T> {
    let mut copy = Vec::with_capacity(list.len() + more);
    copy.extend_from_slice(list);
    copy
}

impl Mesh {
    /// The mesh with the triangles in `region`, which ascend, replaced by those of `patch` that lie within the `seam`.
    /// That gives each edge round the region, from inside, with the same edge in the patch.
    ///
    /// ```text
    ///   ┌───┬───┬───┐        ┌───┬───┬───┐
    ///   ├───╔═══╗───┤        ├───╔═══╗───┤
    ///   │ ╱ ║ ╱ ║ ╱ │   ──▶  │ ╱ ║ ╳ ║ ╱ │      the seam ═ stays as it is
    ///   └───╚═══╝───┘        └───╚═══╝───┘
    /// ```
    pub fn spliced(&self, region: &[Triangle], patch: &Self, seam: &[(Edge, Edge)]) -> (Self, Splice) {
        let outer: FxHashMap<Edge, Edge> =
            seam.iter().map(|&(ours, theirs)| (theirs, self.half_edges[ours].twin)).collect();
        let inside = patch
            .enclosed(seam.iter().map(|(_, theirs)| theirs.triangle()), |edge| outer.contains_key(&edge));
        let mut mesh = Self {
            points: with_capacity_for(&self.points, patch.points.len()),
            half_edges: with_capacity_for(&self.half_edges, 4 * inside.len()),
            first_out: with_capacity_for(&self.first_out, patch.points.len()),
            hints: self.hints.clone(),
            ..*self
        };
        let mut vertex_of = patch.per_vertex(None);
        for &(ours, theirs) in seam {
            for (ours, theirs) in self.ends(ours).into_iter().zip(patch.ends(theirs)) {
                vertex_of[theirs] = Some(ours);
            }
        }
        let on_seam: FxHashSet<_> = vertex_of.iter().flatten().copied().collect();
        let mut unused: Vec<_> =
            region.iter().flat_map(|triangle| triangle.edges()).map(|edge| self.origin(edge)).collect();
        unused.retain(|vertex| !on_seam.contains(vertex));
        unused.sort_unstable_by(|one, other| other.cmp(one));
        unused.dedup();

        let slots = region.iter().copied().chain((self.triangles().len() as u32..).map(Triangle));
        let placed: Vec<_> = inside.iter().copied().zip(slots).collect();
        let mut slot_of = patch.per_triangle(Triangle(0));
        placed.iter().for_each(|&(theirs, ours)| slot_of[theirs] = ours);
        let edge_of = |theirs: Edge| slot_of[theirs.triangle()].edges()[theirs.0 as usize & 3];
        let added = inside.len().saturating_sub(region.len());
        mesh.half_edges
            .resize(self.half_edges.len() + 4 * added, HalfEdge { origin: Vertex(0), twin: OUTSIDE });
        for theirs in inside.iter().flat_map(|triangle| triangle.edges()) {
            let origin = *vertex_of[patch.origin(theirs)]
                .get_or_insert_with(|| mesh.put_vertex(unused.pop(), patch.point(patch.origin(theirs))));
            let twin = outer.get(&theirs).copied().or_else(|| patch.twin(theirs).map(edge_of));
            mesh.half_edges[edge_of(theirs)].origin = origin;
            mesh.join(edge_of(theirs), twin.unwrap_or(OUTSIDE));
            mesh.first_out[origin] = edge_of(theirs);
        }
        let mut vertices: Vec<_> = vertex_of.into_iter().flatten().collect();
        vertices.iter().for_each(|&vertex| mesh.rewind(vertex));

        let spare: Vec<_> = region.iter().skip(inside.len()).rev().copied().collect();
        spare.iter().for_each(|&slot| mesh.swap_remove_triangle(slot));
        unused.iter().for_each(|&slot| mesh.swap_remove_vertex(slot));
        vertices.extend(unused);
        vertices.retain(|vertex| (vertex.0 as usize) < mesh.points.len());
        vertices.sort_unstable();
        mesh.mend_hints(region, &vertices);
        (mesh, Splice { placed, spare, vertices })
    }

    /// The triangles that can be reached from the `first` without leaving by an edge that `is_shut`.
    fn enclosed(
        &self,
        first: impl Iterator<Item = Triangle>,
        is_shut: impl Fn(Edge) -> bool,
    ) -> Vec<Triangle> {
        let (mut is_reached, mut pending, mut found) =
            (self.per_triangle(false), Vec::from_iter(first), Vec::new());
        while let Some(triangle) = pending.pop() {
            if !std::mem::replace(&mut is_reached[triangle], true) {
                found.push(triangle);
                let exits = triangle.edges().into_iter().filter(|&edge| !is_shut(edge));
                pending.extend(exits.filter_map(|edge| self.twin(edge)).map(Edge::triangle));
            }
        }
        found
    }

    pub(super) fn put_vertex(&mut self, slot: Option<Vertex>, point: Point) -> Vertex {
        let vertex = slot.unwrap_or_else(|| {
            self.points.push(point);
            self.first_out.push(OUTSIDE);
            Vertex(self.points.len() as u32 - 1)
        });
        self.points[vertex] = point;
        vertex
    }

    /// Makes a vertex on the border begin its fan there.
    fn rewind(&mut self, vertex: Vertex) {
        let first = self.first_out[vertex];
        while let Some(earlier) =
            self.twin(self.first_out[vertex]).map(Edge::next).filter(|&edge| edge != first)
        {
            self.first_out[vertex] = earlier;
        }
    }

    fn swap_remove_triangle(&mut self, slot: Triangle) {
        let last = Triangle(self.triangles().len() as u32 - 1);
        if last != slot {
            last.edges().into_iter().zip(slot.edges()).for_each(|(from, to)| self.relocate(from, to));
        }
        self.half_edges.truncate(4 * last.0 as usize);
    }

    fn swap_remove_vertex(&mut self, slot: Vertex) {
        let last = Vertex(self.points.len() as u32 - 1);
        if last != slot {
            for edge in self.fan(last).collect::<Vec<_>>() {
                self.half_edges[edge].origin = slot;
            }
        }
        self.points.swap_remove(slot.0 as usize);
        self.first_out.swap_remove(slot.0 as usize);
    }

    /// A triangle in one of the `replaced` slots may lie anywhere, and the last slots may be gone.
    fn mend_hints(&mut self, replaced: &[Triangle], vertices: &[Vertex]) {
        let (mut is_stale, mut last) = (self.per_triangle(false), Triangle(0));
        for slot in replaced.iter().filter(|slot| (slot.0 as usize) < self.triangles().len()) {
            is_stale[*slot] = true;
        }
        for hint in &mut self.hints {
            if is_stale.get(hint.0 as usize) == Some(&false) {
                last = *hint;
            }
            *hint = last;
        }
        for &vertex in vertices {
            let square = self.hint_square(self.point(vertex));
            self.hints[square] = self.first_out[vertex].triangle();
        }
    }
}
