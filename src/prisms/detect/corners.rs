//! Proposes the gates that have a corner at one end, by flooding the mesh outward from each corner.
//!
//! A point of the solid that is as tall as the corner lies in the disc of every gate that would end beyond it. So each
//! such point cuts away a half-plane, and the flood stops at edges that lie wholly in what has been cut away.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::gabriel::{GabrielTest, GateEnd};
use super::height_index::{Contents, HeightIndex, Node, PATIENCE};
use crate::geometry::mesh::{Edge, Vertex, Visited};
use crate::geometry::{Bounds, Point, segment};
use crate::prisms::terrain::Terrain;

/// Past this many, a half-plane is kept only if its point is not itself cut away. A long row of points would make
/// every test slow.
const MANY_LIMITS: usize = 24;

/// The points `x` with `x · outward < reach`, measured from a corner.
#[derive(Clone, Copy, Default)]
struct HalfPlane {
    outward: Point,
    reach: f64,
}

impl HalfPlane {
    /// Cuts away the ends of the gates that would have the point in their disc.
    #[inline]
    fn before(point: Point) -> Self {
        Self { outward: point, reach: point.length_squared() }
    }

    #[inline]
    fn excess(&self, point: Point) -> f64 {
        point.dot(self.outward) - self.reach
    }
}

/// Where a gate from a corner may lead: nowhere that one of the corner's own faces leans toward.
#[derive(Clone, Copy)]
struct Outlook([HalfPlane; 2]);

impl Outlook {
    /// Wider than the truth by `slack`, which leaves the close calls to the Gabriel test.
    fn from(terrain: &Terrain, vertex: Vertex, height: f64, slack: f64) -> Self {
        let (mesh, here) = (&terrain.mesh, terrain.mesh.point(vertex));
        let is_tall_face = |&edge: &Edge| {
            (terrain.height(edge.triangle()) >= height) != (terrain.beyond(edge).height >= height)
        };
        let mut faces = (mesh.fan(vertex).filter(is_tall_face))
            .map(|edge| HalfPlane { outward: (mesh.segment(edge)[1] - here).unit(), reach: slack });
        let first = faces.next().unwrap_or(HalfPlane { reach: slack, ..HalfPlane::default() });
        Self([first, faces.next().unwrap_or(first)])
    }

    #[inline]
    fn admits(&self, toward: Point) -> bool {
        (self.0[0].excess(toward) <= 0.0) & (self.0[1].excess(toward) <= 0.0)
    }
}

/// The search from one corner, with buffers that the next reuses.
struct Flood<'a> {
    terrain: &'a Terrain,
    heights: Vec<f64>,
    outlooks: Vec<Outlook>,
    touching: f64,
    slack: f64,
    corner: Vertex,
    entered: Visited,
    seen: Visited,
    /// The outlook's two half-planes, then those of the tall points that have been seen.
    limits: Vec<HalfPlane>,
    frontier: Vec<Edge>,
    /// Each with the way to it from the corner.
    targets: Vec<(GateEnd, Point)>,
}

pub(super) fn propose(terrain: &Terrain, gabriel: &mut GabrielTest) {
    let mesh = &terrain.mesh;
    let heights: Vec<f64> = mesh.vertices().map(|vertex| gabriel.peak_height(vertex)).collect();
    let slack = 1e4 * gabriel.touching;
    let mut flood = Flood {
        terrain,
        outlooks: mesh
            .vertices()
            .map(|vertex| Outlook::from(terrain, vertex, heights[vertex], slack))
            .collect(),
        touching: gabriel.touching,
        slack,
        corner: Vertex(0),
        entered: Visited::new(mesh.triangles().len()),
        seen: Visited::new(heights.len()),
        heights,
        limits: Vec::new(),
        frontier: Vec::new(),
        targets: Vec::new(),
    };
    // A gate from a vertex on the wall is found from its other end, or is between parallel faces.
    for corner in mesh.vertices().filter(|&vertex| !mesh.is_on_border(vertex)) {
        crate::interrupt::checkpoint();
        // Either search can be slow where the other is quick, so they take turns with growing patience.
        let mut patience = PATIENCE;
        while !flood.spread_from(corner, patience) && !flood.look_up(corner, gabriel.height_index(), patience)
        {
            patience *= 4;
        }
        flood.likely_targets().for_each(|target| gabriel.consider(GateEnd::Corner(corner), target));
    }
}

impl Flood<'_> {
    fn begin(&mut self, corner: Vertex) {
        self.corner = corner;
        self.entered.clear();
        self.seen.clear();
        self.frontier.clear();
        self.targets.clear();
        self.limits.clear();
        self.limits.extend(self.outlooks[corner].0);
    }

    /// Whether the flood ended within `patience` steps.
    fn spread_from(&mut self, corner: Vertex, patience: usize) -> bool {
        let (terrain, mesh) = (self.terrain, &self.terrain.mesh);
        let (here, height, outlook) = (mesh.point(corner), self.heights[corner], self.outlooks[corner]);
        self.begin(corner);
        for edge in mesh.fan(corner).filter(|edge| terrain.height(edge.triangle()) < height) {
            self.entered.insert(edge.triangle().0);
            self.frontier.push(edge.next());
            self.see(mesh.origin(edge.next()));
            self.see(mesh.apex(edge));
        }
        let mut next = 0;
        while let Some(&edge) = self.frontier.get(next).filter(|_| next < patience) {
            next += 1;
            let [right, left] = mesh.segment(edge);
            let (right, left) = (right - here, left - here);
            let is_shut_out = |limit: HalfPlane| (limit.excess(right) > 0.0) & (limit.excess(left) > 0.0);
            if is_shut_out(outlook.0[0]) | is_shut_out(outlook.0[1]) {
                continue;
            }
            let beyond = terrain.beyond(edge).height;
            let is_abreast = (right.dot(left - right) < 0.0) & (left.dot(left - right) > 0.0);
            if is_abreast & (beyond > terrain.height(edge.triangle())) {
                self.aim_at_face(edge);
            }
            if let Some(entry) = mesh.twin(edge)
                && (beyond < height) & (right.cross(left) >= 0.0) & !self.entered.contains(entry.triangle().0)
                && survives([right, left], &self.limits)
            {
                self.entered.insert(entry.triangle().0);
                self.frontier.extend([entry.next(), entry.previous()]);
                self.see(mesh.apex(entry));
            }
        }
        next == self.frontier.len()
    }

    /// The same targets from the tree, nearest first. Here a low point cuts away what is no taller than itself.
    fn look_up(&mut self, corner: Vertex, height_index: &HeightIndex, patience: usize) -> bool {
        let (terrain, mesh, slack) = (self.terrain, &self.terrain.mesh, self.slack);
        let (here, height, outlook) = (mesh.point(corner), self.heights[corner], self.outlooks[corner]);
        self.begin(corner);
        let mut cuts: Vec<(HalfPlane, f64)> = outlook.0.map(|limit| (limit, height)).into();
        let is_cut_away = |cuts: &[(HalfPlane, f64)], Bounds { min, max }: Bounds, top: f64| {
            let (min, max, top) = (min - here, max - here, top.min(height));
            let margin = slack * (min.length() + max.length());
            cuts.iter().any(|&(HalfPlane { outward: Point { x, y }, reach }, up_to)| {
                let least = x * if x > 0.0 { min.x } else { max.x } + y * if y > 0.0 { min.y } else { max.y };
                up_to >= top && least - reach > margin
            })
        };
        let mut pending = BinaryHeap::from([Reverse((0, 0))]);
        for _ in 0..patience / 2 {
            let Some(Reverse((_, index))) = pending.pop() else { return true };
            let &Node { extent, height: top, .. } = height_index.node(index);
            match height_index.contents(index) {
                _ if is_cut_away(&cuts, extent, top) => {}
                Contents::Nodes(children) => pending.extend(children.map(|child| {
                    Reverse((height_index.node(child).extent.distance_squared(here).to_bits(), child))
                })),
                Contents::Edges(edges) => {
                    for &edge in edges {
                        let (side, top) = (mesh.segment(edge), terrain.beyond(edge).height);
                        mesh.ends(edge)
                            .into_iter()
                            .filter(|&end| end != corner)
                            .for_each(|end| self.see(end));
                        if !is_cut_away(&cuts, Bounds::around(side), top) {
                            self.aim_at_face(edge);
                        }
                        let nearest = segment::nearest(side, here);
                        if !is_cut_away(&cuts[2..], Bounds::new(nearest, nearest), top) {
                            cuts.push((HalfPlane::before(nearest - here), top));
                        }
                    }
                }
            }
        }
        false
    }

    #[inline]
    fn aim_at_face(&mut self, edge: Edge) {
        let (mesh, here) = (&self.terrain.mesh, self.terrain.mesh.point(self.corner));
        if let Some(foot @ GateEnd::Face(_, point)) = GateEnd::foot(mesh, edge, here, self.touching)
            && self.outlooks[self.corner].admits(point - here)
        {
            self.targets.push((foot, point - here));
        }
    }

    #[inline]
    fn see(&mut self, other: Vertex) {
        let (mesh, corner) = (&self.terrain.mesh, self.corner);
        if self.heights[other] < self.heights[corner] || !self.seen.insert(other.0) {
            return;
        }
        let toward = mesh.point(other) - mesh.point(corner);
        // Each pair once: from its lower end, or of equals, from the earlier.
        if self.outlooks[corner].admits(toward) & self.outlooks[other].admits(-toward)
            && (self.heights[other] > self.heights[corner] || other > corner || mesh.is_on_border(other))
        {
            self.targets.push((GateEnd::Corner(other), toward));
        }
        if self.limits.len() < MANY_LIMITS || self.limits[2..].iter().all(|limit| limit.excess(toward) < 0.0)
        {
            self.limits.push(HalfPlane::before(toward));
        }
    }

    /// Leaves out those with a tall point well inside their disc, which is cheaper to see here than in the Gabriel test.
    fn likely_targets(&self) -> impl Iterator<Item = GateEnd> {
        let is_likely = |&&(_, toward): &&(GateEnd, Point)| {
            let margin = self.slack * toward.length();
            self.limits[2..].iter().fold(true, |so_far, limit| so_far & (limit.excess(toward) <= margin))
        };
        self.targets.iter().filter(is_likely).map(|&(target, _)| target)
    }
}

/// Whether some of the segment is inside all the half-planes.
#[inline]
fn survives([from, to]: [Point; 2], limits: &[HalfPlane]) -> bool {
    // The ends settle nearly every case, and with no branch to mispredict.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (mut from_out, mut to_out, mut both_out) = (-1.0, -1.0, -1.0);
    for limit in limits {
        let (before, after) = (limit.excess(from), limit.excess(to));
        (from_out, to_out) = (larger(from_out, before), larger(to_out, after));
        both_out = larger(both_out, if before < after { before } else { after });
    }
    if (both_out >= 0.0) | (from_out < 0.0) | (to_out < 0.0) {
        return both_out < 0.0;
    }
    let (mut first, mut last) = (0.0f64, 1.0f64);
    for limit in limits {
        let (before, after) = (limit.excess(from), limit.excess(to));
        if before >= 0.0 {
            first = first.max(before / (before - after));
        } else if after >= 0.0 {
            last = last.min(before / (before - after));
        }
    }
    first <= last
}
