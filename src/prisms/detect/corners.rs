//! Proposes the gates that have a corner at one end, by flooding the mesh outward from each corner.
//!
//! Take the corner c as the origin, and let p be a point of the solid that is at least as tall. The disc on c-x holds p
//! exactly if the angle c-p-x is not acute, that is if x · p ≥ |p|². So no gate from c ends beyond the line through p
//! that is perpendicular to c-p:
//!
//! ```text
//!               |   x      p is in the disc on c-x,
//!   c - - - - - p          and not in the disc on c-y
//!          y    |
//! ```
//!
//! Each such p that the flood meets adds a half-plane, and the flood stops at edges outside their intersection.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::gabriel::{GabrielTest, GateEnd};
use super::height_index::{Contents, HeightIndex, Node, STEP_BUDGET};
use crate::geometry::mesh::{Edge, Vertex, Visited};
use crate::geometry::{Bounds, Point, segment};
use crate::prisms::terrain::Terrain;

/// Past this many half-planes, a new one is kept only if its point is inside all the others. Otherwise a long row of
/// points would make every test slow.
const MANY_HALF_PLANES: usize = 24;
/// How far outside a half-plane a candidate may be and still be proposed, in touching distances. It is far above the
/// tolerances of the Gabriel test, so that pruning never decides a close case.
const PRUNING_SLACK: f64 = 1e4;

/// The points `x` with `x · normal < offset`, with the corner as the origin.
#[derive(Clone, Copy, Default)]
struct HalfPlane {
    normal: Point,
    offset: f64,
}

impl HalfPlane {
    /// The far ends of the gates whose discs do not hold `point`.
    #[inline]
    fn unblocked_by(point: Point) -> Self {
        Self { normal: point, offset: point.length_squared() }
    }

    /// Positive outside: the distance from the boundary, times the length of `normal`.
    #[inline]
    fn excess(&self, point: Point) -> f64 {
        point.dot(self.normal) - self.offset
    }
}

/// The directions in which a gate may leave a corner: those at 90° or more to both of the corner's own faces. At an
/// acute angle the face would enter the gate's disc.
#[derive(Clone, Copy)]
struct NormalCone([HalfPlane; 2]);

impl NormalCone {
    /// For the faces that reach `height`, and widened by `slack`.
    fn at(terrain: &Terrain, vertex: Vertex, height: f64, slack: f64) -> Self {
        let (mesh, here) = (&terrain.mesh, terrain.mesh.point(vertex));
        let is_tall_face = |&edge: &Edge| {
            (terrain.height(edge.triangle()) >= height) != (terrain.beyond(edge).height >= height)
        };
        let arriving =
            mesh.is_layered.then(|| mesh.border_at(vertex)).flatten().map(|[_, edge]| mesh.origin(edge));
        let far_ends =
            mesh.fan(vertex).filter(is_tall_face).map(|edge| mesh.origin(edge.next())).chain(arriving);
        let mut faces =
            far_ends.map(|end| HalfPlane { normal: (mesh.point(end) - here).unit(), offset: slack });
        let first = faces.next().unwrap_or(HalfPlane { offset: slack, ..HalfPlane::default() });
        Self([first, faces.next().unwrap_or(first)])
    }

    #[inline]
    fn contains(&self, toward: Point) -> bool {
        (self.0[0].excess(toward) <= 0.0) & (self.0[1].excess(toward) <= 0.0)
    }
}

/// The search from one corner, with buffers that the next reuses.
struct CornerSearch<'a> {
    terrain: &'a Terrain,
    /// By vertex, the height of the tallest solid there.
    heights: Vec<f64>,
    cones: Vec<NormalCone>,
    touching: f64,
    slack: f64,
    corner: Vertex,
    /// The triangles entered, and the vertices seen, so far.
    entered: Visited,
    seen: Visited,
    /// The normal cone's two, then one for each vertex seen that is at least as tall as the corner.
    half_planes: Vec<HalfPlane>,
    frontier: Vec<Edge>,
    /// The candidates for a gate's other end, each with the vector to it from the corner.
    targets: Vec<(GateEnd, Point)>,
}

pub(super) fn propose(terrain: &Terrain, gabriel: &mut GabrielTest) {
    let mesh = &terrain.mesh;
    let heights: Vec<f64> = mesh.vertices().map(|vertex| gabriel.peak_height(vertex)).collect();
    let slack = PRUNING_SLACK * gabriel.touching;
    let mut search = CornerSearch {
        terrain,
        cones: mesh
            .vertices()
            .map(|vertex| NormalCone::at(terrain, vertex, heights[vertex], slack))
            .collect(),
        touching: gabriel.touching,
        slack,
        corner: Vertex(0),
        entered: Visited::new(mesh.triangles().len()),
        seen: Visited::new(heights.len()),
        heights,
        half_planes: Vec::new(),
        frontier: Vec::new(),
        targets: Vec::new(),
    };
    // A gate from a vertex on the wall is found from its other end, or is between parallel faces.
    for corner in mesh.vertices().filter(|&vertex| !mesh.is_on_wall(vertex)) {
        crate::interrupt::checkpoint();
        // Either search can be slow where the other is quick, so they take turns with a growing budget.
        // The tree knows nothing of layers.
        let mut budget = if mesh.is_layered { usize::MAX } else { STEP_BUDGET };
        while !search.flood(corner, budget) && !search.query_tree(corner, gabriel.height_index(), budget) {
            budget *= 4;
        }
        search.likely_targets().for_each(|target| gabriel.consider(GateEnd::Corner(corner), target));
    }
}

impl CornerSearch<'_> {
    fn begin(&mut self, corner: Vertex) {
        self.corner = corner;
        self.entered.clear();
        self.seen.clear();
        self.frontier.clear();
        self.targets.clear();
        self.half_planes.clear();
        self.half_planes.extend(self.cones[corner].0);
    }

    /// Collects the targets by a breadth-first flood of the lower triangles. False if that takes over `budget` steps.
    fn flood(&mut self, corner: Vertex, budget: usize) -> bool {
        let (terrain, mesh) = (self.terrain, &self.terrain.mesh);
        let (here, height, cone) = (mesh.point(corner), self.heights[corner], self.cones[corner]);
        self.begin(corner);
        for edge in mesh.fan(corner).filter(|edge| terrain.height(edge.triangle()) < height) {
            self.entered.insert(edge.triangle().0);
            self.frontier.push(edge.next());
            self.visit_vertex(mesh.origin(edge.next()));
            self.visit_vertex(mesh.apex(edge));
        }
        let mut next = 0;
        while let Some(&edge) = self.frontier.get(next).filter(|_| next < budget) {
            next += 1;
            let [right, left] = mesh.segment(edge);
            let (right, left) = (right - here, left - here);
            let excludes = |plane: HalfPlane| (plane.excess(right) > 0.0) & (plane.excess(left) > 0.0);
            if excludes(cone.0[0]) | excludes(cone.0[1]) {
                continue;
            }
            let beyond = terrain.beyond(edge).height;
            // Whether the perpendicular from the corner falls within the edge.
            let has_foot = (right.dot(left - right) < 0.0) & (left.dot(left - right) > 0.0);
            if has_foot & (beyond > terrain.height(edge.triangle())) {
                self.visit_face(edge);
            }
            if let Some(entry) = mesh.twin(edge)
                && (beyond < height) & (right.cross(left) >= 0.0) & !self.entered.contains(entry.triangle().0)
                && meets_intersection([right, left], &self.half_planes)
            {
                self.entered.insert(entry.triangle().0);
                self.frontier.extend([entry.next(), entry.previous()]);
                self.visit_vertex(mesh.apex(entry));
            }
        }
        next == self.frontier.len()
    }

    /// Collects the targets from the tree instead, nearest first. False if that takes over half of `budget` in nodes.
    /// Here a lower point gives a half-plane too, which excludes only the gates whose tops are no higher than it.
    fn query_tree(&mut self, corner: Vertex, height_index: &HeightIndex, budget: usize) -> bool {
        let (terrain, mesh, slack) = (self.terrain, &self.terrain.mesh, self.slack);
        let (here, height, cone) = (mesh.point(corner), self.heights[corner], self.cones[corner]);
        self.begin(corner);
        let mut cuts: Vec<(HalfPlane, f64)> = cone.0.map(|plane| (plane, height)).into();
        // Whether a box of height `top` is wholly outside a half-plane that applies up to that height.
        let is_excluded = |cuts: &[(HalfPlane, f64)], Bounds { min, max }: Bounds, top: f64| {
            let (min, max, top) = (min - here, max - here, top.min(height));
            let margin = slack * (min.length() + max.length());
            cuts.iter().any(|&(HalfPlane { normal: Point { x, y }, offset }, up_to)| {
                let least = x * if x > 0.0 { min.x } else { max.x } + y * if y > 0.0 { min.y } else { max.y };
                up_to >= top && least - offset > margin
            })
        };
        let mut pending = BinaryHeap::from([Reverse((0, 0))]);
        for _ in 0..budget / 2 {
            let Some(Reverse((_, index))) = pending.pop() else { return true };
            let &Node { extent, height: top, .. } = height_index.node(index);
            match height_index.contents(index) {
                _ if is_excluded(&cuts, extent, top) => {}
                Contents::Nodes(children) => pending.extend(children.map(|child| {
                    Reverse((height_index.node(child).extent.distance_squared(here).to_bits(), child))
                })),
                Contents::Edges(edges) => {
                    for &edge in edges {
                        let (side, top) = (mesh.segment(edge), terrain.beyond(edge).height);
                        mesh.ends(edge)
                            .into_iter()
                            .filter(|&end| end != corner)
                            .for_each(|end| self.visit_vertex(end));
                        if !is_excluded(&cuts, Bounds::around(side), top) {
                            self.visit_face(edge);
                        }
                        let nearest = segment::nearest(side, here);
                        if !is_excluded(&cuts[2..], Bounds::new(nearest, nearest), top) {
                            cuts.push((HalfPlane::unblocked_by(nearest - here), top));
                        }
                    }
                }
            }
        }
        false
    }

    #[inline]
    fn visit_face(&mut self, edge: Edge) {
        let (mesh, here) = (&self.terrain.mesh, self.terrain.mesh.point(self.corner));
        if let Some(foot @ GateEnd::Face(_, point)) = GateEnd::foot(mesh, edge, here, self.touching)
            && self.cones[self.corner].contains(point - here)
        {
            self.targets.push((foot, point - here));
        }
    }

    #[inline]
    fn visit_vertex(&mut self, other: Vertex) {
        let (mesh, corner) = (&self.terrain.mesh, self.corner);
        if self.heights[other] < self.heights[corner] || !self.seen.insert(other.0) {
            return;
        }
        let toward = mesh.point(other) - mesh.point(corner);
        // Each pair is proposed once: from its lower end, or at equal heights from the one with the lower index.
        if self.cones[corner].contains(toward) & self.cones[other].contains(-toward)
            && (self.heights[other] > self.heights[corner] || other > corner || mesh.is_on_wall(other))
        {
            self.targets.push((GateEnd::Corner(other), toward));
        }
        if self.half_planes.len() < MANY_HALF_PLANES
            || self.half_planes[2..].iter().all(|plane| plane.excess(toward) < 0.0)
        {
            self.half_planes.push(HalfPlane::unblocked_by(toward));
        }
    }

    /// The targets, except those with a tall vertex well inside their disc. That is cheaper than the Gabriel test.
    fn likely_targets(&self) -> impl Iterator<Item = GateEnd> {
        let is_likely = |&&(_, toward): &&(GateEnd, Point)| {
            let margin = self.slack * toward.length();
            self.half_planes[2..].iter().fold(true, |so_far, plane| so_far & (plane.excess(toward) <= margin))
        };
        self.targets.iter().filter(is_likely).map(|&(target, _)| target)
    }
}

/// Whether some of the segment is inside all the half-planes.
#[inline]
fn meets_intersection([from, to]: [Point; 2], half_planes: &[HalfPlane]) -> bool {
    // Nearly always one half-plane excludes both ends, or one end is inside them all. This loop finds out which with no
    // branch to mispredict. Only otherwise is the segment clipped to each half-plane.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (mut from_out, mut to_out, mut both_out) = (-1.0, -1.0, -1.0);
    for plane in half_planes {
        let (before, after) = (plane.excess(from), plane.excess(to));
        (from_out, to_out) = (larger(from_out, before), larger(to_out, after));
        both_out = larger(both_out, if before < after { before } else { after });
    }
    if (both_out >= 0.0) | (from_out < 0.0) | (to_out < 0.0) {
        return both_out < 0.0;
    }
    let (mut first, mut last) = (0.0f64, 1.0f64);
    for plane in half_planes {
        let (before, after) = (plane.excess(from), plane.excess(to));
        if before >= 0.0 {
            first = first.max(before / (before - after));
        } else if after >= 0.0 {
            last = last.min(before / (before - after));
        }
    }
    first <= last
}
