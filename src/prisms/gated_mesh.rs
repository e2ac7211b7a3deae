//! What a straight move hits and which gates it crosses, from one walk through the cells.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::terrain::{Outlines, Terrain};
use crate::error::Result;
use crate::gate::{Crossing, Gate};
use crate::geometry::mesh::{Edge, Splice, Triangle, Vertex};
use crate::geometry::predicates::{crossing, side};
use crate::geometry::rows::Rows;
use crate::geometry::{Point, Position};
use crate::path;
use crate::scene::{Scene, Traversal};
use crate::space::Site;

const NO_GATE: u32 = u32::MAX;
/// An end within this many touching distances of an edge or roof is on it. A stand-off is far longer, so it gets clear.
const ON_SURFACE: f64 = 2.0;

impl Site {
    #[inline]
    pub fn over(triangle: Triangle, position: Position) -> Self {
        Self { position, piece: triangle.0 }
    }

    /// The triangle under a site among prisms.
    #[inline]
    pub fn triangle(self) -> Triangle {
        Triangle(self.piece)
    }
}

/// The rule that decides whether a move crosses a gate.
#[derive(Clone, Copy)]
pub(crate) struct CrossingRule {
    /// Infinite in a planar scene.
    pub ceiling: f64,
    /// A ball is clear of a gate only when its underside is above the gate's top.
    pub radius: f64,
    /// Whether a move may pass under a mid-air gate without crossing it.
    pub open_gates: bool,
    pub traversal: Traversal,
    /// A gate no wider than this stops a move as an obstacle would, which saves the rest of the walk.
    pub closed_up_to: f64,
}

impl CrossingRule {
    /// The usual rule: passing under a gate counts as crossing it, and none is closed.
    pub fn new(ceiling: f64, radius: f64) -> Self {
        Self { ceiling, radius, open_gates: false, traversal: Traversal::Cells, closed_up_to: 0.0 }
    }

    /// Whether a move crosses the gate's line at a height at which the gate applies.
    #[inline]
    pub fn crosses(&self, [from, to]: [Position; 2], gate: &Gate) -> bool {
        crossing([from.ground(), to.ground()], gate.ends())
            .is_some_and(|share| self.applies_at(gate, from.lerp(to, share).z))
    }

    #[inline]
    fn applies_at(&self, gate: &Gate, z: f64) -> bool {
        let top = gate.top + self.radius;
        (z < top || top >= self.ceiling)
            && if self.open_gates { z >= gate.bottom } else { gate.bottom < self.ceiling }
    }
}

/// A mid-air gate above a triangle. Its ends and top are copied here so that a walk can reject it without a look-up.
#[derive(Clone, Copy, Default)]
struct Overhead {
    gate: u32,
    ends: [Point; 2],
    top: f64,
}

/// A terrain in which some gates are edges of the mesh, and others are listed over the triangles below them.
pub(crate) struct GatedMesh {
    pub terrain: Terrain,
    pub gates: Arc<[Gate]>,
    gate_on: Vec<u32>,
    /// A row for each triangle, the highest gate first.
    overhead: Rows<Overhead>,
    rounding: f64,
}

impl GatedMesh {
    /// The obstacles of `scene`, cut by the gates for which `is_drawn` holds. The gates may be another scene's.
    pub fn new(
        scene: &Scene,
        gates: &Arc<[Gate]>,
        is_drawn: impl Fn(&Gate) -> bool,
        is_overhead: impl Fn(&Gate) -> bool,
    ) -> Result<Self> {
        let mut outlines = Outlines::of(scene);
        outlines.draw_gates(gates, is_drawn);
        Ok(Self::on(outlines.terrain()?, gates.clone(), is_overhead, &[]))
    }

    /// `landmarks` may give a vertex near each gate, from which point location starts.
    pub(crate) fn on(
        mut terrain: Terrain,
        gates: Arc<[Gate]>,
        is_overhead: impl Fn(&Gate) -> bool,
        landmarks: &[Vertex],
    ) -> Self {
        let mut gate_on = terrain.mesh.per_edge(NO_GATE);
        for (edge, gate) in std::mem::take(&mut terrain.gate_edges) {
            // Gates that overlap on an edge are one passage, as narrow as the narrowest.
            if gates.get(gate_on[edge] as usize).is_none_or(|other| gates[gate as usize].width < other.width)
            {
                gate_on[edge] = gate;
            }
        }
        let mesh = &terrain.mesh;
        let mut found = Vec::new();
        for gate in (0..gates.len() as u32).filter(|&gate| is_overhead(&gates[gate as usize])) {
            crate::interrupt::checkpoint();
            let ends = gates[gate as usize].ends();
            // From just beside the gate's middle, since the gate itself may run along edges and through vertices.
            let beside = (ends[1] - ends[0]).unit().left() * mesh.bounds.rounding();
            let middle = ends[0].midpoint(ends[1]) + beside;
            let first = landmarks
                .get(gate as usize)
                .map_or_else(|| mesh.locate(middle), |&near| mesh.locate_from(near, middle));
            found.push((first, gate));
            for end in ends {
                mesh.walk([middle, end], first, None, |entry, _| {
                    found.push((entry.triangle(), gate));
                    true
                });
            }
        }
        let rows = if found.is_empty() { 0 } else { mesh.triangles().len() };
        let entry =
            |gate| Overhead { gate, ends: gates[gate as usize].ends(), top: gates[gate as usize].top };
        let pairs = found.iter().rev().map(|&(triangle, gate)| (triangle.0 as usize, entry(gate)));
        let mut overhead = Rows::grouped(rows, pairs);
        (0..rows).for_each(|row| overhead.row_mut(row).sort_unstable_by(|a, b| b.top.total_cmp(&a.top)));
        Self { rounding: mesh.bounds.rounding(), terrain, gates, gate_on, overhead }
    }

    /// The planar space on a `terrain` that was spliced from this one's. `kept` is the new index of each old gate, and
    /// `in_patch` the gate on each edge of the patch.
    pub(crate) fn spliced(
        &self,
        terrain: Terrain,
        gates: Arc<[Gate]>,
        splice: &Splice,
        kept: &[u32],
        in_patch: &[Option<u32>],
    ) -> Self {
        let mut gate_on = Vec::with_capacity(self.gate_on.len() + 4 * splice.most_added());
        gate_on.extend(self.gate_on.iter().map(|&gate| *kept.get(gate as usize).unwrap_or(&NO_GATE)));
        splice.apply(&mut gate_on, |theirs, _| {
            let [a, b, c] = theirs.edges().map(|edge| in_patch[edge.0 as usize].unwrap_or(NO_GATE));
            [a, b, c, NO_GATE]
        });
        Self { terrain, gates, gate_on, overhead: Rows::new(), rounding: self.rounding }
    }

    /// Each edge that lies on a gate, with that gate.
    pub fn gate_edges(&self) -> impl Iterator<Item = (Edge, u32)> {
        (0..).map(Edge).zip(self.gate_on.iter().copied()).filter(|&(_, gate)| gate != NO_GATE)
    }

    #[inline]
    pub fn gate_on(&self, edge: Edge) -> Option<u32> {
        Some(self.gate_on[edge]).filter(|&gate| gate != NO_GATE)
    }

    /// The mid-air gates above a triangle.
    pub fn gates_over(&self, triangle: Triangle) -> impl Iterator<Item = u32> {
        self.overhead_of(triangle).iter().map(|entry| entry.gate)
    }

    #[inline]
    fn overhead_of(&self, triangle: Triangle) -> &[Overhead] {
        self.overhead.row(triangle.0 as usize)
    }

    /// Whether height `z` is in free space above the triangle.
    #[inline]
    pub fn is_clear(&self, triangle: Triangle, z: f64) -> bool {
        self.terrain.is_free(triangle) || z > self.terrain.height(triangle)
    }

    /// `None` if `position` is not free.
    pub fn site(&self, position: Position) -> Option<Site> {
        let mesh = &self.terrain.mesh;
        let triangle = mesh.locate(position.ground());
        let is_inside = mesh.bounds.distance_to_border(position.ground()) > 0.0;
        (is_inside && self.is_clear(triangle, position.z)).then_some(Site::over(triangle, position))
    }

    /// Whether the move is free. If so, the gates that it crosses have been added to `crossed`, in no set order.
    #[inline]
    pub fn passes(&self, from: Site, to: Site, rule: &CrossingRule, crossed: &mut Vec<u32>) -> bool {
        self.walk(from, to.position, Some(to.triangle()), rule, crossed).is_some()
    }

    /// Like [`GatedMesh::passes`], to a position that has not been located.
    pub fn move_to(
        &self,
        from: Site,
        to: Position,
        rule: &CrossingRule,
        crossed: &mut Vec<u32>,
    ) -> Option<Site> {
        let triangle =
            self.walk(from, to, None, rule, crossed).filter(|&triangle| self.is_clear(triangle, to.z))?;
        Some(Site::over(triangle, to))
    }

    #[inline]
    fn walk(
        &self,
        from: Site,
        to: Position,
        last: Option<Triangle>,
        rule: &CrossingRule,
        crossed: &mut Vec<u32>,
    ) -> Option<Triangle> {
        let (terrain, mesh) = (&self.terrain, &self.terrain.mesh);
        let (line, begin) = ([from.position.ground(), to.ground()], crossed.len());
        let (z, rise) = (from.position.z, to.z - from.position.z);
        let z_over = |edge: Edge| {
            let [a, b] = mesh.segment(edge);
            if rise == 0.0 {
                z
            } else {
                z + rise * (b - a).cross(line[0] - a) / (b - a).cross(line[0] - line[1])
            }
        };
        let by_cells = rule.traversal == Traversal::Cells;
        let has_overhead = by_cells && !self.overhead.entries.is_empty();
        let passes_overhead = |triangle: Triangle, crossed: &mut Vec<u32>| {
            !has_overhead || self.cross_overhead([from.position, to], triangle, rule, (crossed, begin))
        };
        if !passes_overhead(from.triangle(), crossed) {
            crossed.truncate(begin);
            return None;
        }
        let mut below = terrain.height(from.triangle());
        let end = mesh.walk(line, from.triangle(), last, |entry, touched: Option<Vertex>| {
            let ahead = terrain.height(entry.triangle());
            if ahead != below || touched.is_some() {
                let step = touched.map_or(ahead.max(below), |vertex| terrain.peak_height(vertex));
                let grazed = step + mesh.grazing;
                if step > 0.0 && (grazed >= z.max(to.z) || grazed >= z_over(entry)) {
                    return false;
                }
                below = ahead;
            }
            if let Some(gate) = self.gate_on(entry).filter(|_| by_cells) {
                let found = &self.gates[gate as usize];
                let top = found.top + rule.radius;
                let is_below_top = top >= rule.ceiling || z < top && to.z < top;
                if found.is_ground() && is_below_top
                    || (z < top || to.z < top || is_below_top) && rule.applies_at(found, z_over(entry))
                {
                    if found.width <= rule.closed_up_to {
                        return false;
                    }
                    crossed.push(gate);
                }
            }
            passes_overhead(entry.triangle(), crossed)
        });
        if end.is_none() {
            crossed.truncate(begin);
        } else if !by_cells {
            let is_crossed = |&gate: &u32| rule.crosses([from.position, to], &self.gates[gate as usize]);
            crossed.extend((0..self.gates.len() as u32).filter(is_crossed));
        }
        end
    }

    /// Adds the gates over `triangle` that a move crosses to those `crossed` since `begin`. False if one is closed.
    #[inline]
    fn cross_overhead(
        &self,
        ends: [Position; 2],
        triangle: Triangle,
        rule: &CrossingRule,
        (crossed, begin): (&mut Vec<u32>, usize),
    ) -> bool {
        let (line, lowest) =
            (ends.map(Position::ground), if ends[0].z < ends[1].z { ends[0].z } else { ends[1].z });
        let is_beside = |[one, other]: [Point; 2], points: [Point; 2]| {
            // True only beyond the rounding error. The exact predicate decides the other cases.
            let along = other - one;
            let error = self.rounding * (along.x.abs() + along.y.abs());
            let (first, second) = (along.cross(points[0] - one), along.cross(points[1] - one));
            (first > error) & (second > error) | (first < -error) & (second < -error)
        };
        for entry in self.overhead_of(triangle).iter().take_while(|entry| entry.top + rule.radius >= lowest) {
            if is_beside(line, entry.ends) | is_beside(entry.ends, line)
                || crossed[begin..].contains(&entry.gate)
            {
                continue;
            }
            let gate = &self.gates[entry.gate as usize];
            if rule.crosses(ends, gate) {
                if gate.width <= rule.closed_up_to {
                    return false;
                }
                crossed.push(entry.gate);
            }
        }
        true
    }

    /// The gates that a path crosses, in order.
    pub fn crossings(&self, points: &[Position], rule: &CrossingRule) -> Vec<Crossing> {
        self.crossings_by(points, rule, |position| self.site(position))
    }

    /// The same, given how to `locate` a position.
    pub fn crossings_by(
        &self,
        points: &[Position],
        rule: &CrossingRule,
        locate: impl Fn(Position) -> Option<Site>,
    ) -> Vec<Crossing> {
        let (mut found, mut crossed, mut travelled, mut site) = (Vec::new(), Vec::new(), 0.0, None);
        let inner = path::off_ends(points, self.terrain.mesh.bounds.stand_off());
        for (&[first, last], &[from, to]) in inner.array_windows().zip(points.array_windows()) {
            site =
                site.or_else(|| locate(first)).and_then(|site| self.move_to(site, last, rule, &mut crossed));
            if site.is_none() && !self.terrain.mesh.is_layered {
                // The walk cannot follow a move that is blocked, or lies exactly along an edge of the mesh.
                let is_crossed = |&gate: &u32| rule.crosses([first, last], &self.gates[gate as usize]);
                crossed = (0..self.gates.len() as u32).filter(is_crossed).collect();
            }
            let (length, begin) = (from.distance(to), found.len());
            found.extend(crossed.drain(..).map(|index| {
                let gate = &self.gates[index as usize];
                let (share, is_forward) =
                    (gate.share_along([from, to]), (gate.b - gate.a).cross((to - from).ground()) > 0.0);
                let (at, distance) = (from.lerp(to, share), travelled + share * length);
                Crossing { gate: index as usize, width: gate.width, at, distance, is_forward }
            }));
            found[begin..].sort_by(|one, other| one.distance.total_cmp(&other.distance));
            travelled += length;
        }
        found
    }

    /// The sites that represent an end of a query: itself, or if it is on a face, a gate or a roof, a site one
    /// stand-off into each free triangle that it touches. An end below a roof is moved straight up, to just above it.
    pub fn snapped_ends(&self, position: Position, ceiling: f64) -> Vec<Site> {
        self.snapped_in(self.terrain.mesh.locate(position.ground()), position, ceiling)
    }

    /// The same for an end that is in this triangle.
    pub fn snapped_in(&self, first: Triangle, position: Position, ceiling: f64) -> Vec<Site> {
        let (mesh, point) = (&self.terrain.mesh, position.ground());
        let (stand_off, near) = (mesh.bounds.stand_off(), ON_SURFACE * mesh.bounds.touching());
        let is_near = |edge: Edge| crate::geometry::segment::distance(mesh.segment(edge), point) <= near;
        let mut around: SmallVec<[Triangle; 8]> = smallvec![first];
        let mut next = 0;
        while let Some(&triangle) = around.get(next) {
            next += 1;
            for twin in
                triangle.edges().into_iter().filter(|&edge| is_near(edge)).filter_map(|edge| mesh.twin(edge))
            {
                if !around.contains(&twin.triangle()) {
                    around.push(twin.triangle());
                }
            }
        }
        let lowest =
            around.iter().map(|&triangle| self.terrain.height(triangle)).fold(f64::INFINITY, f64::min);
        let is_at_rim = |&triangle: &Triangle| {
            !self.terrain.is_free(triangle) && (self.terrain.height(triangle) - position.z).abs() <= near
        };
        let z = if lowest > 0.0 && position.z <= lowest + near || around.iter().any(is_at_rim) {
            (lowest.max(position.z) + stand_off).min(ceiling)
        } else {
            position.z
        };
        let site_in = |triangle: Triangle| {
            let [a, b, c] = mesh.corners(triangle);
            // Unequal weights keep the step off the lines of a regular grid.
            let inward = (a - point) * 0.29 + (b - point) * 0.34 + (c - point) * 0.37;
            let on_edge = triangle.edges().into_iter().any(is_near);
            let point = if on_edge { point + inward * (stand_off / inward.length()).min(1.0) } else { point };
            let is_inside = [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| side(from, to, point) > 0.0);
            (is_inside && self.is_clear(triangle, z)).then_some(Site::over(triangle, point.at(z)))
        };
        around.into_iter().filter_map(site_in).collect()
    }
}

#[cfg(test)]
mod tests;
