//! A mesh with the corners at which a shortest path can bend, and queries for what lies near a segment.

mod fence;
mod fit;

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::gated_mesh::{CrossingRule, GatedMesh};
use crate::gate::Crossing;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Mesh, Splice, Triangle, Vertex, Visited};
use crate::geometry::predicates::side;
use crate::geometry::tolerances::Tolerances;
use crate::geometry::{Bounds, Point, Position, segment};
use crate::space::Site;

/// Rounding at both ends turns a face by up to two rounding errors over its length. This allows twice that.
const FACE_SKEW: f64 = 4.0;

/// In radians. A border that bends by less is straight.
const SLIGHTEST_BEND: f64 = 1e-10;

/// A vertex at which the solid is convex, up to some height.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    /// The unit directions of the two faces that meet there.
    pub faces: [Point; 2],
    /// The angle by which rounding may have turned those.
    pub doubt: f64,
    pub top: f64,
}

impl Corner {
    /// The corner at `point`, if the free sector from the first of its neighbours to the second is over half a turn: it
    /// sticks out by more than `least`.
    fn between(
        ends @ [before, after]: [Point; 2],
        point: Point,
        top: f64,
        [least, rounding]: [f64; 2],
    ) -> Option<Self> {
        (protrusion(before, point, after) > least).then(|| {
            let doubt = FACE_SKEW * rounding / point.distance(before).min(point.distance(after));
            Self { faces: ends.map(|end| (end - point).unit()), doubt, top }
        })
    }

    /// For a path along `between` that turns right here, and for one that turns left: how far a face, extended to
    /// `length`, would cross its line, less the allowance for rounding. The path is tangent if that is not above 0.
    #[inline]
    pub fn overlaps(&self, between: Point, length: f64, rounding: f64) -> [f64; 2] {
        let ([one, other], doubt) =
            (self.faces.map(|face| between.cross(face)), self.doubt * length + rounding);
        let (least, most) = if one < other { (one, other) } else { (other, one) };
        [most - doubt, -least - doubt]
    }
}

pub(crate) struct Navmesh {
    pub space: Arc<GatedMesh>,
    pub corners: Vec<Corner>,
    /// Where each vertex's corners begin, and last, where they all end.
    first_corner: Vec<u32>,
    pub tolerances: Tolerances,
    /// The faces around the free ground and a spatial index of them, built on first use.
    faces: OnceLock<(Vec<Edge>, BoxTree)>,
}

/// What [`Navmesh::flood`] does about an edge that is within reach.
pub(crate) enum Step {
    Cross,
    Stay,
    /// Do not cross, and reduce the reach to this.
    Narrow(f64),
    Stop,
}

/// An edge that a flood fill has reached, with its right and left ends in the segment's frame.
type Reached = (Edge, [Point; 2]);

thread_local! {
    /// Reused between flood fills, so that each costs only as much as it visits.
    static FLOOD: RefCell<(Visited, Vec<Reached>)> = RefCell::new((Visited::new(0), Vec::new()));
}

impl Navmesh {
    pub fn new(space: Arc<GatedMesh>) -> Self {
        let tolerances = Tolerances::of(space.terrain.mesh.bounds);
        let count = space.terrain.mesh.vertices().len();
        let (mut corners, mut first_corner, mut fan) = (Vec::with_capacity(count), vec![0], Vec::new());
        first_corner.reserve(count);
        for vertex in space.terrain.mesh.vertices() {
            add_corners(&space, vertex, tolerances.rounding, &mut fan, &mut corners);
            first_corner.push(corners.len() as u32);
        }
        Self { space, corners, first_corner, tolerances, faces: OnceLock::new() }
    }

    /// The navmesh of a `space` whose mesh was spliced from this one's. Only changed vertices get new corners.
    pub fn spliced(&self, space: Arc<GatedMesh>, splice: &Splice) -> Self {
        let (count, mut fan) = (space.terrain.mesh.vertices().len(), Vec::new());
        let mut corners = Vec::with_capacity(self.corners.len() + splice.vertices.len());
        let mut first_corner = Vec::with_capacity(count + 1);
        for changed in splice.vertices.iter().copied().map(Some).chain([None]) {
            let (first, end) = (first_corner.len(), changed.map_or(count, |vertex| vertex.0 as usize));
            if first < end {
                let (kept, at) = (self.first_corner[first]..self.first_corner[end], corners.len() as u32);
                first_corner.extend(self.first_corner[first..end].iter().map(|&old| old - kept.start + at));
                corners.extend_from_slice(&self.corners[kept.start as usize..kept.end as usize]);
            }
            first_corner.push(corners.len() as u32);
            if let Some(vertex) = changed {
                add_corners(&space, vertex, self.tolerances.rounding, &mut fan, &mut corners);
            }
        }
        Self { space, corners, first_corner, tolerances: self.tolerances, faces: OnceLock::new() }
    }

    /// Whether `vertex` is on the solid and strictly inside the segment from `eye` to `eye + along`. A path past
    /// collinear corners can go from each to the next, so a search needs only the segment to the nearest.
    #[inline]
    pub fn is_on_line(&self, vertex: Vertex, eye: Point, along: Point) -> bool {
        let (offset, squared) = (self.mesh().point(vertex) - eye, along.length_squared());
        along.cross(offset).powi(2) <= self.tolerances.touching.powi(2) * squared
            && (1e-6 * squared..(1.0 - 1e-6) * squared).contains(&along.dot(offset))
            && self.is_solid(vertex)
    }

    /// Whether a vertex is on a face, and not where gates cross in the open.
    #[inline]
    pub fn is_solid(&self, vertex: Vertex) -> bool {
        self.corners_at(vertex).all(|place| self.corners[place as usize].faces[0] != Point::default())
    }

    #[inline]
    pub fn mesh(&self) -> &Mesh {
        &self.space.terrain.mesh
    }

    #[inline]
    pub fn height(&self, triangle: Triangle) -> f64 {
        self.space.terrain.height(triangle)
    }

    /// The height on the other side of `edge`; unlimited at a wall.
    #[inline]
    pub fn height_beyond(&self, edge: Edge) -> f64 {
        self.mesh().twin(edge).map_or(f64::INFINITY, |twin| self.height(twin.triangle()))
    }

    /// Indices into `corners`.
    #[inline]
    pub fn corners_at(&self, vertex: Vertex) -> std::ops::Range<u32> {
        self.first_corner[vertex]..self.first_corner[Vertex(vertex.0 + 1)]
    }

    /// The sites that represent a position; none if it is in the solid or outside the bounds.
    pub fn sites(&self, position: Position, ceiling: f64) -> Vec<Site> {
        if !self.mesh().bounds.contains(position.ground()) {
            return Vec::new();
        }
        let mut sites = self.space.snapped_ends(position, ceiling);
        sites.retain(|site| site.position.z - position.z < self.tolerances.stepped());
        sites
    }

    /// The triangle at the end of a move that begins in `first`, whatever it passes. `None` if it leaves the mesh.
    pub fn walk_to(&self, ends: [Point; 2], first: Triangle) -> Option<Triangle> {
        let (mesh, walk) = (self.mesh(), |first| self.mesh().walk(ends, first, None, |_, _| true));
        // A move that begins on an edge may miss its triangle by rounding.
        let is_at_start =
            |&edge: &Edge| segment::distance(mesh.segment(edge), ends[0]) <= self.tolerances.touching;
        let mut beside = first.edges().into_iter().filter(is_at_start).filter_map(|edge| mesh.twin(edge));
        walk(first).or_else(|| beside.find_map(|entry| walk(entry.triangle())))
    }

    /// The same for a move from a vertex.
    pub fn beside_corner(&self, vertex: Vertex, to: Point) -> Option<Triangle> {
        let (mesh, from) = (self.mesh(), self.mesh().point(vertex));
        let is_toward = |out: &Edge| matches!(mesh.segment(out.next()).map(|end| side(from, to, end)), [right, left] if right < 0.0 && left >= 0.0);
        mesh.walk([from, to], mesh.fan(vertex).find(is_toward)?.triangle(), None, |_, _| true)
    }

    /// `ceiling` is infinite in a planar scene.
    pub fn crossings(&self, points: &[Position], radius: f64, ceiling: f64) -> Vec<Crossing> {
        // A ball that only just clears a gate's top has not crossed it.
        let radius = (radius - self.tolerances.tie() / 2.0).max(0.0);
        self.space.crossings(points, &CrossingRule::new(ceiling, radius))
    }

    /// Flood fills from `first`, breadth first, over the edges that are nearer than `reach` to the segment. `visit`
    /// gets each edge, its ends in the segment's frame, and its squared distance. False if `visit` stops the fill.
    #[inline]
    pub fn flood(
        &self,
        segment: &Frame,
        first: Triangle,
        mut reach: f64,
        mut visit: impl FnMut(Edge, [Point; 2], f64) -> Step,
    ) -> bool {
        let mesh = self.mesh();
        FLOOD.with_borrow_mut(|(visited, edges)| {
            visited.clear_for(mesh.triangles().len());
            visited.insert(first.0);
            edges.clear();
            let [a, b, c] = mesh.corners(first).map(|corner| segment.local(corner));
            edges.extend(first.edges().into_iter().zip([[a, b], [b, c], [c, a]]));
            let mut next = 0;
            while let Some(&(edge, side @ [right, left])) = edges.get(next) {
                next += 1;
                match segment.gap_squared(side, reach).map(|gap| visit(edge, side, gap)) {
                    Some(Step::Cross) => {
                        if let Some(entry) =
                            mesh.twin(edge).filter(|entry| visited.insert(entry.triangle().0))
                        {
                            let apex = segment.local(mesh.point(mesh.apex(entry)));
                            edges.extend([(entry.next(), [right, apex]), (entry.previous(), [apex, left])]);
                        }
                    }
                    Some(Step::Narrow(smaller)) => reach = smaller,
                    Some(Step::Stop) => return false,
                    Some(Step::Stay) | None => {}
                }
            }
            true
        })
    }

    /// Whether a face of the free ground is nearer than `reach` to a segment. It uses the index, not a mesh walk.
    pub fn has_face_near(&self, segment: &Frame, reach: f64) -> bool {
        let mesh = self.mesh();
        let (faces, tree) = self.faces.get_or_init(|| {
            let is_face =
                |&edge: &Edge| self.height(edge.triangle()) == 0.0 && self.height_beyond(edge) > 0.0;
            let faces: Vec<_> = mesh.edges().filter(is_face).collect();
            let tree = BoxTree::new(faces.iter().map(|&face| Bounds::around(mesh.segment(face))));
            (faces, tree)
        });
        let may_be_near = |extent: Bounds| {
            let local = Bounds::around(extent.corners().map(|corner| segment.local(corner)));
            let padded = local.grown(reach + self.tolerances.touching);
            padded.meets(&Bounds::new((0.0, 0.0), (segment.length, 0.0)))
        };
        let is_near =
            |face: usize| segment.gap_squared(mesh.segment(faces[face]).map(|end| segment.local(end)), reach);
        tree.within(may_be_near).any(|face| is_near(face).is_some())
    }

    /// The distance from a segment to what is taller than `z`, or `enough` if that is less. `first` is no taller, and
    /// lies under the segment or within that distance of it.
    pub fn clearance_from(&self, segment: &Frame, first: Triangle, z: f64, enough: f64) -> f64 {
        let mut least = enough;
        self.flood(segment, first, enough, |edge, _, squared| {
            if self.height_beyond(edge) <= z {
                return Step::Cross;
            }
            least = squared.sqrt();
            Step::Narrow(least)
        });
        least
    }

    /// The same for a segment that has not been located; 0 if it begins in the solid.
    pub fn clearance(&self, segment: [Point; 2], z: f64, enough: f64) -> f64 {
        let first = self.mesh().locate(segment[0]);
        if self.height(first) > z || !self.mesh().bounds.contains(segment[0]) {
            return 0.0;
        }
        self.clearance_from(&Frame::new(segment), first, z, enough)
    }
}

/// How far `corner` sticks out to the right of the line between its neighbours on an outline.
#[inline]
pub(crate) fn protrusion(before: Point, corner: Point, after: Point) -> f64 {
    (corner - before).cross(after - corner) / (before.distance(corner).max(corner.distance(after)))
}

/// At each height around the vertex, the solid is convex if the triangles below that span more than half a turn.
/// `fan` is scratch space.
fn add_corners(
    space: &GatedMesh,
    vertex: Vertex,
    rounding: f64,
    fan: &mut Vec<(Edge, f64)>,
    corners: &mut Vec<Corner>,
) {
    let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
    if let Some([leaving, arriving]) = mesh.border_at(vertex) {
        let ends = [mesh.segment(leaving)[1], mesh.segment(arriving)[0]];
        // A gate's foot may lie so near to a slight bend that the bend sticks out by less than the rounding error.
        let point = mesh.point(vertex);
        let shorter = point.distance(ends[0]).min(point.distance(ends[1]));
        let least = rounding.min(SLIGHTEST_BEND * shorter + 2.0 * f64::EPSILON * point.length());
        return corners.extend(Corner::between(ends, point, f64::INFINITY, [least, rounding]));
    }
    fan.clear();
    fan.extend(mesh.fan(vertex).map(|out| (out, terrain.height(out.triangle()))));
    let (point, count, first) = (mesh.point(vertex), fan.len(), corners.len());
    let end_of = |place: usize| mesh.point(mesh.origin(fan[place % count].0.next()));
    // Where gates cross, some of their halves may be closed and others open, so a path may turn in any direction.
    if fan.iter().all(|&(_, height)| height == 0.0)
        && fan.iter().any(|&(out, _)| space.gate_on(out).is_some())
    {
        corners.push(Corner { faces: [Point::default(); 2], doubt: 0.0, top: f64::INFINITY });
    }
    for (place, &(_, behind)) in fan.iter().enumerate() {
        let ahead = fan[if place + 1 == count { 0 } else { place + 1 }].1;
        if behind <= ahead {
            continue;
        }
        // Below each height between the two, a sector of lower triangles begins here.
        let mut tops: SmallVec<[f64; 4]> =
            fan.iter().map(|&(_, height)| height).filter(|&top| ahead < top && top <= behind).collect();
        tops.dedup();
        for top in tops {
            let span = (1..=count).take_while(|step| fan[(place + step) % count].1 < top).count();
            let ends = [end_of(place + 1), end_of(place + 1 + span)];
            let Some(corner) = Corner::between(ends, point, top, [rounding; 2]) else { continue };
            match corners[first..].iter_mut().find(|known| known.faces == corner.faces) {
                Some(known) => known.top = known.top.max(top),
                None => corners.push(corner),
            }
        }
    }
}
