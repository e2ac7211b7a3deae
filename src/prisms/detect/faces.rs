//! The straight faces of the solid, and which are parallel. A face is a longest chain of collinear
//! [rising](Terrain::rises) edges, whatever their heights and obstacles.

use std::ops::Range;

use crate::geometry::Point;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::Edge;
use crate::prisms::terrain::Terrain;

/// The greatest angle between parallel faces, in radians.
const PARALLEL_ANGLE: f64 = 1e-6;
/// The same as a difference of pseudo-angles, which grow up to twice as fast as angles.
pub(super) const BEARING_TOLERANCE: f64 = 2.0 * PARALLEL_ANGLE;

pub(super) type FaceId = u32;

struct Face {
    /// Going from the first to the second, the solid is on the right and the face's normal points left.
    ends: [Point; 2],
    edges: Range<usize>,
    /// The number of its group of nearly parallel faces. `None` if no face of the group can be opposite it.
    bearing: Option<u32>,
}

pub(super) struct Faces {
    faces: Vec<Face>,
    edges: Vec<Edge>,
    face_of: Vec<FaceId>,
    touching: f64,
    any_parallel: bool,
}

impl Faces {
    pub fn of(terrain: &Terrain) -> Self {
        let (mesh, touching) = (&terrain.mesh, terrain.mesh.bounds.touching());
        let collinear_successor = |edge: Edge| {
            let [from, joint] = mesh.segment(edge);
            mesh.fan(mesh.origin(edge.next())).find(|&onward| {
                let (to, first) = (mesh.segment(onward)[1], joint - from);
                first.cross(to - from).powi(2) <= touching * touching * (to - from).length_squared()
                    && first.dot(to - joint) > 0.0
                    && terrain.rises(onward)
            })
        };
        let rising: Vec<Edge> = mesh.edges().filter(|&edge| terrain.rises(edge)).collect();
        let (mut onward, mut continues) = (mesh.per_edge(None), mesh.per_edge(false));
        for &edge in &rising {
            onward[edge] =
                collinear_successor(edge).filter(|&next| !std::mem::replace(&mut continues[next], true));
        }
        let mut all = Self {
            faces: Vec::new(),
            edges: Vec::new(),
            face_of: mesh.per_edge(0),
            touching,
            any_parallel: false,
        };
        for first in rising.into_iter().filter(|&edge| !continues[edge]) {
            let (begin, mut last) = (all.edges.len(), first);
            for edge in std::iter::successors(Some(first), |&edge| onward[edge]) {
                all.face_of[edge] = all.faces.len() as FaceId;
                all.edges.push(edge);
                last = edge;
            }
            let ends = [mesh.segment(first)[0], mesh.segment(last)[1]];
            all.faces.push(Face { ends, edges: begin..all.edges.len(), bearing: None });
        }
        all.group_by_bearing(terrain);
        all
    }

    /// Groups the faces by direction, modulo a half turn.
    ///
    /// In a field of randomly turned obstacles no face gets a bearing, and the search for parallels costs nothing.
    fn group_by_bearing(&mut self, terrain: &Terrain) {
        let bounds = terrain.mesh.bounds;
        let mut angles: Vec<(f64, bool, usize)> = (self.faces.iter().zip(0..))
            .map(|(face, index)| {
                // Angles start at an arbitrary direction, so that the wrap-around splits no group along an axis.
                let (odd, along) = (Point::new(0.9, 0.137), face.ends[1] - face.ends[0]);
                let (x, y) = (odd.dot(along), odd.cross(along));
                // A pseudo-angle, which needs no arctangent, then whether the face runs backward, then its index.
                (-2.0 * x * y.signum() / (x.abs() + y.abs()), y.is_sign_negative(), index)
            })
            .collect();
        angles.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (group, bearing) in angles.chunk_by(|a, b| b.0 - a.0 <= BEARING_TOLERANCE).zip(0..) {
            if group.iter().all(|face| face.1 == group[0].1) {
                continue;
            }
            let [from, to] = self.faces[group[0].2].ends;
            let left = (to - from).unit().left() * if group[0].1 { -1.0 } else { 1.0 };
            // A face's position along its own normal. Two with opposite normals are in front of each other exactly if
            // their depths add up to less than 0, so it is enough to test each against the least depth of the others.
            let depth = |face: &Face, reversed: bool| {
                left.dot(face.ends[0] - from) * if reversed { -1.0 } else { 1.0 }
            };
            let slack = (group[group.len() - 1].0 - group[0].0) * bounds.diagonal();
            let (mut least_depth, mut has_obstacle) = ([f64::INFINITY; 2], false);
            for &(_, reversed, index) in group {
                let (face, slot) = (&self.faces[index], usize::from(reversed));
                least_depth[slot] = least_depth[slot].min(depth(face, reversed));
                has_obstacle |=
                    terrain.mesh.is_layered || terrain.mesh.twin(self.edges[face.edges.start]).is_some();
            }
            for &(_, reversed, index) in group {
                let face = &mut self.faces[index];
                if has_obstacle && depth(face, reversed) + least_depth[usize::from(!reversed)] < slack {
                    face.bearing = Some(bearing);
                    self.any_parallel = true;
                }
            }
        }
    }

    pub fn ids(&self) -> Range<FaceId> {
        0..self.faces.len() as FaceId
    }

    /// False only if no two faces are parallel, the walls aside.
    pub fn any_parallel(&self) -> bool {
        self.any_parallel
    }

    pub fn may_have_parallel(&self, face: FaceId) -> bool {
        self.faces[face as usize].bearing.is_some()
    }

    /// The face of a rising edge.
    pub fn of_edge(&self, edge: Edge) -> FaceId {
        self.face_of[edge]
    }

    /// In order along the face.
    pub fn edges(&self, face: FaceId) -> &[Edge] {
        &self.edges[self.faces[face as usize].edges.clone()]
    }

    pub fn ends(&self, face: FaceId) -> [Point; 2] {
        self.faces[face as usize].ends
    }

    /// Whether the faces overlap, are in front of each other, and have a gap that varies by at most the touching
    /// distance along the overlap.
    pub fn are_parallel(&self, one: FaceId, other: FaceId) -> bool {
        let (one, other) = (&self.faces[one.min(other) as usize], &self.faces[one.max(other) as usize]);
        if one.bearing.is_none() || one.bearing != other.bearing {
            return false;
        }
        let (origin, length) = (one.ends[0], one.ends[0].distance(one.ends[1]));
        let along = (one.ends[1] - origin).unit();
        let [far, near] =
            other.ends.map(|end| Point::new(along.dot(end - origin), along.cross(end - origin)));
        let overlap = far.x.min(length) - near.x.max(0.0);
        overlap > MERGING * self.touching
            && near.y.min(far.y) > 0.0
            && (far.y - near.y).abs() / (far.x - near.x) <= (self.touching / overlap).min(PARALLEL_ANGLE)
    }
}
