//! From tagged segments that may cross, overlap or nearly touch to a mesh in which each is a chain of edges.
//!
//! The triangulation is its own spatial index: it is built, asked what crosses or nearly touches, and built again
//! from the mended segments. Clean input takes one round, and long diagonal segments cost no more than short ones.

use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{
    ConstrainedDelaunayTriangulation, Intersection, LineIntersectionIterator, Point2, Triangulation,
};

use super::mesh::{Edge, Mesh, Triangle, Vertex};
use super::predicates::crossing;
use super::{Bounds, Point, crossings, segment};
use crate::error::{Error, Result, ensure};
use crate::interrupt::checkpoint;
use crate::limits;

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

const MOST_ROUNDS: usize = 64;

/// Points this many touching distances apart become one. Well above 1, so that snapping cannot go in circles.
pub(crate) const MERGING: f64 = 4.0;

/// An edge of the mesh that lies on a drawn segment.
#[derive(Clone, Copy)]
pub(crate) struct TaggedEdge<T> {
    pub edge: Edge,
    pub tag: T,
    /// Whether the edge runs the way the segment was drawn.
    pub forward: bool,
}

pub(crate) struct MeshBuilder<T> {
    pub bounds: Bounds,
    touching: f64,
    points: Vec<Point>,
    known: FxHashMap<[u64; 2], Vertex>,
    segments: Vec<([Vertex; 2], T)>,
    /// Vertices to insert into the segments between two ends, the lower end first.
    splits: Vec<([Vertex; 2], Vertex)>,
}

impl<T: Copy> MeshBuilder<T> {
    pub fn new(bounds: Bounds, expected_points: usize) -> Self {
        let mut builder = Self {
            bounds,
            touching: bounds.touching(),
            points: Vec::with_capacity(expected_points),
            known: FxHashMap::with_capacity_and_hasher(expected_points, Default::default()),
            segments: Vec::with_capacity(expected_points),
            splits: Vec::new(),
        };
        for corner in bounds.corners() {
            builder.vertex(corner);
        }
        builder
    }

    /// The same for a part of a larger world, whose tolerance holds here too.
    pub fn with_touching(self, touching: f64) -> Self {
        Self { touching: self.touching.max(touching), ..self }
    }

    /// The vertex at `point`, moved onto the border if it is outside or nearly on it. The mesh has the same handles.
    pub fn vertex(&mut self, point: Point) -> Vertex {
        let (Bounds { min, max }, near) = (self.bounds, MERGING * self.touching);
        let snap = |value: f64, low: f64, high: f64| {
            let snapped = match value {
                _ if value <= low + near => low,
                _ if value >= high - near => high,
                _ => value,
            };
            // spade refuses numbers so small that its predicates would underflow.
            if snapped.abs() < 1e-30 { 0.0 } else { snapped }
        };
        let point = Point::new(snap(point.x, min.x, max.x), snap(point.y, min.y, max.y));
        *self.known.entry([point.x.to_bits(), point.y.to_bits()]).or_insert_with(|| {
            self.points.push(point);
            Vertex(self.points.len() as u32 - 1)
        })
    }

    pub fn segment(&mut self, ends: [Vertex; 2], tag: T) {
        if ends[0] != ends[1] {
            self.segments.push((ends, tag));
        }
    }

    /// Routes every segment between `ends` through `vertex`.
    fn split(&mut self, ends: [Vertex; 2], vertex: Vertex) {
        if !ends.contains(&vertex) {
            self.splits.push((lower_first(ends), vertex));
        }
    }

    /// The mesh, and a mark for each of its edges on each segment.
    pub fn triangulate(&mut self) -> Result<(Mesh, Vec<TaggedEdge<T>>)> {
        let mut is_counted = false;
        for _ in 0..MOST_ROUNDS {
            self.apply_splits();
            let most = 3 * limits::CORNERS;
            ensure!(
                self.points.len() <= most,
                "the outlines cross each other too often: at over {most} points"
            );
            let cdt = self.load()?;
            // One round of untangling can take all the memory, so the crossings are counted before the first.
            if cdt.has_crossings && !std::mem::replace(&mut is_counted, true) {
                self.ensure_few_crossings()?;
            }
            let mesh = self.flatten(&cdt);
            if self.merge_near_vertices(&mesh) {
                continue;
            }
            let marks = self.mark(&cdt, &mesh);
            if let Some(marks) = marks.filter(|_| self.splits.is_empty()) {
                return Ok((mesh, marks));
            }
        }
        Err(Error::Internal("outlines that nearly touch could not be untangled".into()))
    }

    fn ensure_few_crossings(&self) -> Result<()> {
        let mut distinct: Vec<_> = self.segments.iter().map(|&(ends, _)| lower_first(ends)).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let lines: Vec<_> = distinct.into_iter().map(|ends| ends.map(|end| self.points[end])).collect();
        ensure!(
            !crossings::exceed(&lines, limits::CORNERS),
            "the outlines cross each other in more corners than the limit of {}",
            limits::CORNERS
        );
        Ok(())
    }

    /// The points, and those of the segments that cross no earlier one. spade's bulk loading is no quicker than this
    /// order of insertion, and is quadratic on rows of points.
    fn load(&self) -> Result<Loaded> {
        let refused = |cause| Error::Internal(format!("the triangulation refused a point ({cause})"));
        let count = self.points.len();
        let place = |index: usize| Point2::new(self.points[index].x, self.points[index].y);
        let mut cdt = Cdt::with_capacity(count, 3 * count, 2 * count);
        let (mut theirs, mut ours) =
            (vec![FixedVertexHandle::from_index(0); count], Vec::with_capacity(count));
        for index in (0..4).chain(coarse_to_fine(count - 4).map(|index| index + 4)) {
            checkpoint();
            theirs[index] = cdt.insert(place(index)).map_err(refused)?;
            ours.push(Vertex(index as u32));
        }
        let mut has_crossings = false;
        for index in coarse_to_fine(self.segments.len()) {
            checkpoint();
            let [from, to] = self.segments[index].0;
            has_crossings |= cdt.try_add_constraint(theirs[from], theirs[to]).is_empty();
        }
        Ok(Loaded { cdt, theirs, ours, has_crossings })
    }

    /// The triangles are put in the order of their vertices, which keeps neighbours near each other in memory.
    fn flatten(&self, Loaded { cdt, ours, .. }: &Loaded) -> Mesh {
        let mut lowest = Vec::with_capacity(cdt.num_inner_faces());
        let mut next_free = vec![0u32; self.points.len() + 1];
        for face in cdt.inner_faces() {
            let [a, b, c] = face.vertices();
            let vertex = ours[a.index()].min(ours[b.index()]).min(ours[c.index()]).0 as usize;
            lowest.push(vertex as u32);
            next_free[vertex + 1] += 1;
        }
        for vertex in 1..next_free.len() {
            next_free[vertex] += next_free[vertex - 1];
        }
        const NONE: Edge = Edge(u32::MAX);
        let mut edge_of = vec![NONE; cdt.num_directed_edges()];
        for (face, vertex) in cdt.inner_faces().zip(lowest) {
            let [a, b, c] = face.adjacent_edges();
            [edge_of[a.index()], edge_of[b.index()], edge_of[c.index()]] =
                Triangle(next_free[vertex as usize]).edges();
            next_free[vertex as usize] += 1;
        }
        let edge_at = |index: usize| Some(edge_of[index]).filter(|&edge| edge != NONE);
        let edges = cdt.directed_edges().filter_map(|edge| {
            Some((edge_at(edge.index())?, ours[edge.from().index()], edge_at(edge.rev().index())))
        });
        Mesh::new(self.bounds, self.points.clone(), cdt.num_inner_faces(), edges)
    }

    /// Whether any vertices were near enough to merge. The earliest of each cluster stays.
    fn merge_near_vertices(&mut self, mesh: &Mesh) -> bool {
        let limit = (MERGING * self.touching).powi(2);
        let is_short = |&edge: &Edge| {
            let [from, to] = mesh.segment(edge);
            (to - from).length_squared() <= limit
        };
        let mut pairs: Vec<_> =
            mesh.edges().filter(is_short).map(|edge| lower_first(mesh.ends(edge))).collect();
        if pairs.is_empty() {
            return false;
        }
        pairs.sort_unstable();
        let mut kept: Vec<Vertex> = mesh.vertices().collect();
        for [earlier, later] in pairs {
            kept[later] = kept[later].min(kept[earlier]);
        }
        let old = std::mem::replace(self, Self::new(self.bounds, kept.len()).with_touching(self.touching));
        let renamed: Vec<Vertex> = kept.into_iter().map(|vertex| self.vertex(old.points[vertex])).collect();
        for (ends, tag) in old.segments {
            self.segment(ends.map(|end| renamed[end]), tag);
        }
        true
    }

    /// The marks, or `None` if a segment is not one edge of the mesh. Notes the splits that are needed.
    fn mark(&mut self, cdt: &Loaded, mesh: &Mesh) -> Option<Vec<TaggedEdge<T>>> {
        let mut marks = Vec::with_capacity(2 * self.segments.len());
        let mut complete = true;
        for index in 0..self.segments.len() {
            checkpoint();
            let (ends, tag) = self.segments[index];
            let along = mesh.edge_between(ends);
            let against = along.map_or_else(|| mesh.edge_between([ends[1], ends[0]]), |edge| mesh.twin(edge));
            if along.or(against).is_none() {
                complete = false;
                self.untangle(cdt, ends);
            }
            for (edge, forward) in [(along, true), (against, false)] {
                if let Some(edge) = edge {
                    marks.push(TaggedEdge { edge, tag, forward });
                    self.split_if_near(ends, mesh.apex(edge));
                }
            }
        }
        complete.then_some(marks)
    }

    /// Splits a segment that the triangulation lacks wherever it meets a vertex or another segment.
    fn untangle(&mut self, Loaded { cdt, theirs, ours, .. }: &Loaded, ends: [Vertex; 2]) {
        let [from, to] = ends.map(|end| theirs[end]);
        for met in LineIntersectionIterator::new_from_handles(cdt, from, to) {
            match met {
                Intersection::VertexIntersection(vertex) => self.split(ends, ours[vertex.index()]),
                Intersection::EdgeIntersection(edge) if edge.is_constraint_edge() => {
                    self.split_crossing(ends, edge.vertices().map(|end| ours[end.index()]));
                }
                _ => {}
            }
        }
    }

    fn split_crossing(&mut self, one: [Vertex; 2], other: [Vertex; 2]) {
        let mut near = false;
        for (ends, vertex) in [(one, other[0]), (one, other[1]), (other, one[0]), (other, one[1])] {
            near |= self.split_if_near(ends, vertex);
        }
        // In a fixed order, so that the same two segments always give the same point.
        let mut pair = [one, other].map(|ends| lower_first(ends).map(|end| self.points[end]));
        pair.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        if !near && let Some(share) = crossing(pair[0], pair[1]) {
            let vertex = self.vertex(pair[0][0].lerp(pair[0][1], share));
            self.split(one, vertex);
            self.split(other, vertex);
        }
    }

    fn split_if_near(&mut self, ends: [Vertex; 2], vertex: Vertex) -> bool {
        let (line, point) = ([self.points[ends[0]], self.points[ends[1]]], self.points[vertex]);
        let along = line[1] - line[0];
        let is_near = along.cross(point - line[0]).powi(2) <= self.touching.powi(2) * along.length_squared()
            && !ends.contains(&vertex)
            && (0.0..=1.0).contains(&segment::foot_share(line, point));
        if is_near {
            self.split(ends, vertex);
        }
        is_near
    }

    fn apply_splits(&mut self) {
        let mut splits = std::mem::take(&mut self.splits);
        let along = |&(ends, vertex): &([Vertex; 2], Vertex)| {
            segment::foot_share(ends.map(|end| self.points[end]), self.points[vertex])
        };
        splits.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| along(a).total_cmp(&along(b))).then(a.1.cmp(&b.1))
        });
        splits.dedup();
        let by_ends: FxHashMap<_, _> =
            splits.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run)).collect();
        for index in 0..self.segments.len() {
            let ([from, to], tag) = self.segments[index];
            let Some(run) = by_ends.get(&lower_first([from, to])) else { continue };
            let mut last = from;
            for step in 0..run.len() {
                let (_, vertex) = run[if from < to { step } else { run.len() - 1 - step }];
                self.segments.push(([last, vertex], tag));
                last = vertex;
            }
            self.segments[index].0[0] = last;
        }
    }
}

fn lower_first([a, b]: [Vertex; 2]) -> [Vertex; 2] {
    [a.min(b), a.max(b)]
}

/// The indices in rounds, each a pseudo-random sample several times as large as the last, and in order within itself.
fn coarse_to_fine(count: usize) -> impl Iterator<Item = usize> {
    let round = |index: usize| ((index as u32 + 1).wrapping_mul(0x9e37_79b9).leading_zeros() / 2) as u8;
    let rounds = count.max(1).ilog2() as u8 / 2;
    (0..=rounds).rev().flat_map(move |now| (0..count).filter(move |&index| round(index).min(rounds) == now))
}

/// A triangulation, with its vertex for each of the drawing's and the reverse.
struct Loaded {
    cdt: Cdt,
    theirs: Vec<FixedVertexHandle>,
    ours: Vec<Vertex>,
    /// Whether it lacks a segment that would cross another.
    has_crossings: bool,
}
