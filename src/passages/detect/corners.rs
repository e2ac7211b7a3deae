//! Proposes the gates that have a corner at one end, by flooding the mesh outward from each corner.
//!
//! A point of the solid that is as tall as the corner lies in the disc of every gate that would end beyond it. So each
//! such point cuts away a half-plane, and the flood stops at edges that lie wholly in what has been cut away.

use super::judge::{End, Judge};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Vertex, Visited};
use crate::passages::terrain::Terrain;

const MANY_LIMITS: usize = 16;

/// The points `x` with `(x - anchor) · outward < 0`.
#[derive(Clone, Copy)]
struct HalfPlane {
    anchor: Point,
    outward: Point,
}

impl HalfPlane {
    #[inline]
    fn excess(&self, point: Point) -> f64 {
        (point - self.anchor).dot(self.outward)
    }
}

/// Where a gate from a corner may lead: nowhere that one of the corner's own faces leans toward.
#[derive(Clone, Copy)]
struct Outlook([HalfPlane; 2]);

impl Outlook {
    /// Wider than the truth by `slack`, which leaves the close calls to the judge.
    fn from(terrain: &Terrain, vertex: Vertex, height: f64, slack: f64) -> Self {
        let (mesh, here) = (&terrain.mesh, terrain.mesh.point(vertex));
        let is_tall_face = |&edge: &Edge| {
            (terrain.height(edge.triangle()) >= height) != (terrain.beyond(edge).height >= height)
        };
        let mut faces = mesh.fan(vertex).filter(is_tall_face).map(|edge| {
            let outward = (mesh.segment(edge)[1] - here).unit();
            HalfPlane { anchor: here + outward * slack, outward }
        });
        let everywhere = HalfPlane { anchor: here, outward: Point::default() };
        let first = faces.next().unwrap_or(everywhere);
        Self([first, faces.next().unwrap_or(first)])
    }

    #[inline]
    fn admits(&self, point: Point) -> bool {
        self.0.iter().all(|limit| limit.excess(point) <= 0.0)
    }
}

pub(super) fn propose(terrain: &Terrain, judge: &mut Judge) {
    let mesh = &terrain.mesh;
    let heights: Vec<f64> = judge.peaks().iter().map(|peak| peak.height).collect();
    let slack = 1e4 * judge.touching;
    let outlooks: Vec<_> =
        mesh.vertices().map(|vertex| Outlook::from(terrain, vertex, heights[vertex], slack)).collect();
    let (mut entered, mut seen) = (Visited::new(mesh.triangles().len()), Visited::new(heights.len()));
    let (mut limits, mut frontier, mut targets) = (Vec::new(), Vec::new(), Vec::new());
    // A gate from a vertex on the wall is found from its other end, or is between parallel faces.
    for corner in mesh.vertices().filter(|&vertex| !mesh.is_on_border(vertex)) {
        let (here, height, outlook) = (mesh.point(corner), heights[corner], outlooks[corner]);
        entered.clear();
        seen.clear();
        limits.clear();
        limits.extend(outlook.0);
        frontier.clear();
        for edge in mesh.fan(corner).filter(|edge| terrain.height(edge.triangle()) < height) {
            entered.insert(edge.triangle().0);
            frontier.push(edge.next());
        }
        let mut next = 0;
        while let Some(&edge) = frontier.get(next) {
            next += 1;
            for other in mesh.ends(edge) {
                if heights[other] < height || !seen.insert(other.0) {
                    continue;
                }
                let there = mesh.point(other);
                // Each pair once: from its lower end, or of equals, from the earlier.
                let is_ours = heights[other] > height || other > corner || mesh.is_on_border(other);
                if is_ours && outlook.admits(there) && outlooks[other].admits(here) {
                    targets.push((End::Corner(other), there));
                }
                // A point that is itself cut away adds little, and a row of them would make every test slow.
                if limits.len() < MANY_LIMITS || limits[2..].iter().all(|limit| limit.excess(there) < 0.0) {
                    limits.push(HalfPlane { anchor: there, outward: there - here });
                }
            }
            let beyond = terrain.beyond(edge).height;
            if beyond > terrain.height(edge.triangle())
                && let Some(foot @ End::Face(_, point)) = End::foot(mesh, edge, here, judge.touching)
                && outlook.admits(point)
            {
                targets.push((foot, point));
            }
            let [right, left] = mesh.segment(edge);
            if beyond < height
                && (left - right).cross(here - right) >= 0.0
                && let Some(entry) = mesh.twin(edge).filter(|entry| !entered.contains(entry.triangle().0))
                && survives([right, left], &limits)
            {
                entered.insert(entry.triangle().0);
                frontier.extend([entry.next(), entry.previous()]);
            }
        }
        for (target, point) in targets.drain(..) {
            // Most targets have a limit's anchor well inside their disc, which is cheaper to see here.
            let margin = slack * here.distance(point);
            if limits[2..].iter().all(|limit| limit.excess(point) <= margin) {
                judge.consider(End::Corner(corner), target);
            }
        }
    }
}

/// Whether some of the segment is inside all the half-planes.
#[inline]
fn survives([from, to]: [Point; 2], limits: &[HalfPlane]) -> bool {
    let (mut first, mut last) = (0.0f64, 1.0f64);
    limits.iter().all(|limit| {
        let (before, after) = (limit.excess(from), limit.excess(to));
        match (before < 0.0, after < 0.0) {
            (false, false) => return false,
            (false, true) => first = first.max(before / (before - after)),
            (true, false) => last = last.min(before / (before - after)),
            (true, true) => {}
        }
        first <= last
    })
}
